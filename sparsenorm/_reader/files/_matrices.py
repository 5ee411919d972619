"""Read a matrix with its labels."""

from collections.abc import Collection

import pandas as pd

from sparsenorm._core.labels import labels_of
from sparsenorm._reader.files._cells import plain_number
from sparsenorm._reader.files._known import ALLELES, COLUMNS, ROW_NAMES
from sparsenorm._reader.files._pairs import from_pairs, is_list_of_pairs
from sparsenorm._reader.files._table import Table, open_table
from sparsenorm._reader.files._text import opened
from sparsenorm._reader.files._triangles import from_ragged, is_ragged, mirrored

MATRIX_LIMIT = 20_000  # Rows of a square matrix. It then takes 3.2 GB.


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


def _check_size(rows: int) -> None:
    if rows > MATRIX_LIMIT:
        raise ValueError(
            f"the matrix has more than {MATRIX_LIMIT:,} rows, which is the limit. Give its "
            "Frobenius norm with --rho instead"
        )


def _square(table: Table) -> pd.DataFrame:
    if is_list_of_pairs(table):
        return from_pairs(table, _check_size)
    texts = label_columns(table, (), square=True)
    # A triangle's last columns are empty in its first rows.
    columns = [
        i
        for i in range(len(table.names))
        if i not in texts and (table.holds_numbers(i) or not table.named)
    ]
    _check_size(len(columns))
    matrix = table.matrix(columns, texts[0] if texts else None)
    blank = [
        j for j, i in enumerate(columns) if not table.holds_numbers(i) and matrix[j].isna().all()
    ]
    if blank:  # Spare separators made these.
        matrix = matrix.drop(columns=blank).set_axis(range(len(columns) - len(blank)), axis=1)
    return matrix


def read_matrix(source: str, *, square: bool = False) -> tuple[pd.DataFrame, list[str]]:
    """A matrix, and notes. An axis without names has a RangeIndex.

    A `square` one may be given as one triangle, or as a list of pairs.
    """
    if square:
        with opened(source, check_width=_check_size) as (content, notes):
            if not isinstance(content, pd.DataFrame) and is_ragged(content):
                matrix = from_ragged(content, _check_size)
            else:
                matrix = _square(Table(content, (), notes))
            return mirrored(matrix, notes), notes
    with open_table(source) as table:
        texts = label_columns(table, ())
        columns = [i for i in range(len(table.names)) if table.holds_numbers(i) and i not in texts]
        return table.matrix(columns, texts[0] if texts else None), table.notes


def without_alleles(label: object) -> str:
    """A variant's label without the alleles that some tools append, as in rs12_A_G."""
    return ALLELES.sub("", str(label))
