"""Read a matrix with its labels, and a data matrix with its groups in either orientation."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from sparsenorm.compendium.files._layout import MISSING, key
from sparsenorm.compendium.files._table import Table, open_table, to_numbers
from sparsenorm.inference._inputs import labels_of, positions

_ROW_NAMES = ("id", "sample", "sampleid", "subject", "rownames")


def _labelled(table: Table, square: bool) -> pd.DataFrame:
    """The columns of numbers, indexed by the column of row names if there is one."""
    every = range(len(table.names))
    first = {row[0] for row in table.first_rows}
    texts = [
        i
        for i in every
        if not table.holds_numbers(i) and any(r[i:] and r[i] for r in table.first_rows)
    ]
    # Row names can be numbers: then their header is empty, or they repeat the other headers.
    repeated = square and table.named and first and first <= set(table.names[1:])
    if len(every) > 1 and (not table.names[0] or repeated) and any(first):
        texts = list(dict.fromkeys([0, *texts]))
    columns = [i for i in every if table.holds_numbers(i) and i not in texts]
    if not columns:
        raise ValueError("it has no rows of numbers")
    table.note_ignored(texts[1:])
    frame = table.read(columns, texts[:1])
    return pd.DataFrame(
        frame[columns].to_numpy(),
        index=frame[texts[0]].to_list() if texts else range(1, len(frame) + 1),
        columns=[table.names[i] for i in columns] if table.named else range(1, len(columns) + 1),
    )


def read_matrix(source: str, notes: list[str], *, square: bool = False) -> pd.DataFrame:
    """A matrix of numbers. Rows and columns without names are numbered from 1."""
    with open_table(source, notes) as table:
        return _labelled(table, square)


def _labels_from_file(
    source: str, matrix: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The matrix with samples as rows, and their groups from a file of labels or of name, label."""
    with open_table(source, notes) as table:
        cells = table.read([], range(len(table.names)))
        cells = cells.loc[:, (cells != "").any()]
        if len(cells) == 1:
            cells = cells.T
        names, labels = cells.iloc[:, 0].to_list(), cells.iloc[:, -1].to_list()
        if cells.shape[1] > 1:
            for samples in (matrix, matrix.T):
                own = labels_of(samples.index)
                if own and set(own) & set(names):
                    return samples, [labels[i] for i in positions(own, names, "it")]
        if not table.named and Counter(labels)[labels[0]] == 1 and len(labels) - 1 in matrix.shape:
            labels = labels[1:]  # A header: a label that is never used again.
        if len(labels) not in matrix.shape:
            raise ValueError(
                f"it has {len(labels)} labels, but the data is {len(matrix)} x {matrix.shape[1]}"
            )
        if len(matrix) == matrix.shape[1]:
            notes.append("The data matrix is square. Its rows were taken to be the samples.")
        return (matrix if len(labels) == len(matrix) else matrix.T), labels


def _labels_inside(table: Table, name: str) -> tuple[pd.DataFrame, list[str]]:
    """The matrix with samples as rows, and their groups from its column or row of that name."""
    cells = table.read([], range(len(table.names)))
    grid, rows = cells.to_numpy(object), np.arange(len(cells))
    columns = [j for j in range(grid.shape[1]) if table.holds_numbers(j) and table.names[j]]
    corner = next((j for j in range(grid.shape[1]) if j not in columns), 0)
    across = [j for j in columns if j != corner]
    headers = table.headers or [table.names]
    # Each reading is the labels, the rows and columns of data, and whether samples run across.
    readings = [
        (list(grid[:, j]), rows, [k for k in columns if k != j], False)
        for header in headers
        for j, cell in enumerate(header)
        if key(cell) == key(name)
    ]
    for i, row in enumerate([*headers, *grid], -len(headers)):
        if key(row[corner]) == key(name) and across:
            readings.append(([row[j] for j in across], rows[rows != i], across, True))
    if not readings:
        raise ValueError(f"it has no column or row called {name!r}, and there is no such file")
    # A name in the corner could head either. Group labels are the ones that repeat.
    labels, rows, columns, transposed = min(readings, key=lambda r: len(set(r[0])) / len(r[0]))
    if not transposed and (key(table.names[0]) in _ROW_NAMES or labels_of(grid[:, 0]) is None):
        columns = [j for j in columns if j]
    if not (len(rows) and columns):
        raise ValueError("it has no columns of numbers")
    unused = set(range(1, grid.shape[1])) - set(columns)
    table.note_ignored([j for j in sorted(unused) if key(table.names[j]) != key(name)])
    lines = np.repeat(cells.index[rows], len(columns))
    values = to_numbers(pd.Series(grid[np.ix_(rows, np.array(columns))].ravel(), lines), "the data")
    values = values.reshape(len(rows), len(columns))
    if transposed:
        return pd.DataFrame(values.T, columns=grid[rows, corner]), labels
    return pd.DataFrame(values, columns=[table.names[j] for j in columns]), labels


def read_groups(source: str, groups: str, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """A data matrix with one row a sample, and each sample's group.

    `groups` names a file of labels, or a column or a row of the matrix itself.
    """
    if groups == "-" or Path(groups).expanduser().is_file():
        samples, labels = _labels_from_file(groups, read_matrix(source, notes), notes)
    else:
        with open_table(source, notes) as table:
            samples, labels = _labels_inside(table, groups)
    unlabelled = [
        i for i, label in enumerate(labels, 1) if label.casefold() in MISSING - {"none", "-"}
    ]
    if unlabelled:
        raise ValueError(
            f"{len(unlabelled)} sample(s) have no group, the first being number {unlabelled[0]}"
        )
    return samples, labels
