"""Read a matrix with its labels."""

from collections.abc import Collection

import pandas as pd

from sparsenorm._core.labels import labels_of
from sparsenorm._reader.files._known import ALLELES, COLUMNS, ROW_NAMES
from sparsenorm._reader.files._layout import plain_number
from sparsenorm._reader.files._pairs import from_pairs, is_list_of_pairs
from sparsenorm._reader.files._table import Table, open_table


def label_columns(table: Table, hints: Collection[str], *, square: bool = False) -> list[int]:
    """The columns that could name the rows, the likeliest first."""
    cells = [table.first_cells(i) for i in range(len(table.names))]
    # Row names can be numbers. Then their header is empty or says so, or they occur elsewhere too.
    first = set(map(plain_number, cells[0]))
    repeated = square and table.named and set(cells[0]) <= set(table.names[1:])
    expected = len(first) == len(cells[0]) > 2 and first <= set(hints)
    texts = [
        i
        for i, name in enumerate(table.names)
        if any(cells[i])
        and len(cells) > 1
        and (
            not table.numeric[i]
            or ROW_NAMES.fullmatch(name)
            or (
                i == 0
                and (repeated or expected or not name or table.keys[i] in COLUMNS["identifier"])
            )
        )
    ]
    texts.sort(key=lambda i: labels_of(cells[i]) is None)  # Real names before a mere count.
    return texts


def read_matrix(source: str, *, square: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """A matrix, and notes. An axis without names has a RangeIndex."""
    with open_table(source) as table:
        if square and is_list_of_pairs(table):
            return from_pairs(table), table.notes
        texts = label_columns(table, (), square=square)
        columns = [i for i in range(len(table.names)) if table.holds_numbers(i) and i not in texts]
        return table.matrix(columns, texts[0] if texts else None), table.notes


def without_alleles(label: object) -> str:
    """A variant's label without the alleles that some tools append, as in rs12_A_G."""
    return ALLELES.sub("", str(label))
