"""From bytes to labelled tables, as people save them. There is no statistics here."""

from sparsenorm._reader.files._cells import MISSING, is_missing, is_number, key, plain_number
from sparsenorm._reader.files._known import (
    ADJUSTED,
    COLUMNS,
    INTERCEPTS,
    LEFTOVERS,
    LIKE_PVALUES,
    LIKE_Z,
    LOGARITHM,
    READS,
    REPLICATE,
    ROW_NAMES,
)
from sparsenorm._reader.files._matrices import label_columns, read_matrix, without_alleles
from sparsenorm._reader.files._numbers import numbers_or_nan, to_numbers
from sparsenorm._reader.files._table import LEADING_ZERO, Table, open_table

__all__ = [
    "ADJUSTED",
    "COLUMNS",
    "INTERCEPTS",
    "LEADING_ZERO",
    "LEFTOVERS",
    "LIKE_PVALUES",
    "LIKE_Z",
    "LOGARITHM",
    "MISSING",
    "READS",
    "REPLICATE",
    "ROW_NAMES",
    "Table",
    "is_missing",
    "is_number",
    "key",
    "label_columns",
    "numbers_or_nan",
    "open_table",
    "plain_number",
    "read_matrix",
    "to_numbers",
    "without_alleles",
]
