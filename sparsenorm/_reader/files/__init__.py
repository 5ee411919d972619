"""From bytes to labelled tables, as people save them. There is no statistics here."""

from sparsenorm._reader.files._known import COLUMNS, LIKE_PVALUES, LOGARITHM, READS, ROW_NAMES
from sparsenorm._reader.files._layout import MISSING, is_number, key, plain_number
from sparsenorm._reader.files._matrices import label_columns, read_matrix, without_alleles
from sparsenorm._reader.files._table import (
    LEADING_ZERO,
    Table,
    numbers_or_nan,
    open_table,
    to_numbers,
)

__all__ = [
    "COLUMNS",
    "LEADING_ZERO",
    "LIKE_PVALUES",
    "LOGARITHM",
    "MISSING",
    "READS",
    "ROW_NAMES",
    "Table",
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
