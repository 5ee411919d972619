"""Read a matrix with its labels, and a data matrix with its groups in either orientation."""

import re
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from sparsenorm._labels import labels_of, positions
from sparsenorm.files._layout import MISSING, key
from sparsenorm.files._table import Table, open_table, to_numbers

_IDENTIFIER = re.compile(
    r"[fi]?id|.*[_ .]id|(sample|subject|patient|donor|gene|entrez)(id)?|rownames|index|bp|pos",
    re.IGNORECASE,
)
_COVARIATES = ("age", "sex", "batch", "length")
_GROUPS = ("group", "groups", "label", "condition", "class", "status", "treatment", "phenotype")


def _labelled(table: Table, square: bool) -> pd.DataFrame:
    """The columns of numbers, indexed by the column of row names if there is one."""
    every = range(len(table.names))
    cells = [[row[i] for row in table.first_rows if row[i:]] for i in every]
    # Row names can be numbers. Then their header is empty, says so, or goes on to repeat them.
    repeated = square and table.named and set(cells[0]) <= set(table.names[1:])
    texts = [
        i
        for i, name in enumerate(table.names)
        if any(cells[i])
        and len(every) > 1
        and (
            not table.holds_numbers(i)
            or _IDENTIFIER.fullmatch(name)
            or (i == 0 and (repeated or not name))
        )
    ]
    texts.sort(key=lambda i: labels_of(cells[i]) is None)  # Real names before a mere count.
    columns = [i for i in every if table.holds_numbers(i) and i not in texts]
    if not columns:
        raise ValueError("it has no rows of numbers")
    table.note_ignored(texts[1:])
    frame = table.read(columns, texts[:1])
    return pd.DataFrame(
        frame[columns].to_numpy(),
        index=frame[texts[0]].to_list() if texts else None,
        columns=[table.names[i] for i in columns] if table.named else None,
    )


def read_matrix(source: str, notes: list[str], *, square: bool = False) -> pd.DataFrame:
    """A matrix of numbers. An axis without names has a RangeIndex."""
    with open_table(source, notes) as table:
        return _labelled(table, square)


def _group_column(table: Table, columns: list[list[str]]) -> list[str]:
    """The column of a sample sheet that holds the groups."""
    names = table.names if table.named else [column[0] for column in columns]
    named = [column for name, column in zip(names, columns, strict=True) if key(name) in _GROUPS]
    repeating = [column for column in columns if 1 < len(set(column)) < len(column)]
    if len(named or repeating) != 1:
        raise ValueError("it is not clear which column has the groups: call that one 'group'")
    return (named or repeating)[0]


def _labels_from_file(
    source: str, matrix: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The matrix with samples as rows, and their groups from a list of labels or a sample sheet."""
    with open_table(source, notes) as table:
        cells = table.read([], range(len(table.names))).to_numpy(object)
        columns = [list(cells[0])] if len(cells) == 1 else [list(column) for column in cells.T]
        labels = columns[0] if len(columns) == 1 else _group_column(table, columns)
        ids = [
            [cell.casefold() for cell in column]
            for column in columns
            if len(set(column)) == len(column) and column is not labels
        ]
        views = [view for view in (matrix, matrix.T) if not isinstance(view.index, pd.RangeIndex)]
        for samples, names in product(views, ids):
            own = [str(name).casefold() for name in samples.index]
            shared = set(own) & set(names)
            if (shared and labels_of(own)) or (shared == set(own) and len(names) <= len(own) + 1):
                return samples, [labels[i] for i in positions(own, names, "it")]
        lone = Counter(labels)[labels[0]] == 1 or labels[0] == "0"
        if (
            not table.named
            and lone
            and len(labels) not in matrix.shape
            and len(labels) - 1 in matrix.shape
        ):
            labels = labels[1:]  # A header: a label that is never used again, or pandas' 0.
        if len(labels) not in matrix.shape:
            raise ValueError(
                f"it has {len(labels)} labels, but the data is {len(matrix)} x {matrix.shape[1]}"
            )
        samples = matrix if len(labels) == len(matrix) else matrix.T
        if any(labels_of(names[-len(labels) :]) for names in ids):
            if labels_of(samples.index):
                raise ValueError(
                    f"none of its columns has the samples' names, such as {samples.index[0]!r}"
                )
            notes.append("The samples have no names, so their groups were matched by position.")
        if len(matrix) == matrix.shape[1]:
            notes.append("The data matrix is square. Its rows were taken to be the samples.")
        return samples, labels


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
    if not transposed and labels_of(grid[:, 0]) is None:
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


def _features_only(samples: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The matrix without numeric columns whose names show that they describe the samples."""
    names = [str(name) for name in samples.columns]
    other = np.array(
        [bool(_IDENTIFIER.fullmatch(name)) or key(name) in _COVARIATES for name in names]
    )
    if other.any():
        notes.append(
            f"Not used as features: {', '.join(map(repr, np.array(names)[other].tolist()))}."
        )
    return samples.iloc[:, np.flatnonzero(~other)]


def read_groups(source: str, groups: str, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """A data matrix with one row a sample, and each sample's group.

    `groups` names a file of labels, or a column or a row of the matrix itself.
    """
    if groups == "-" or Path(groups).expanduser().is_file():
        matrix = _features_only(read_matrix(source, notes), notes)
        samples, labels = _labels_from_file(groups, matrix, notes)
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
    return _features_only(samples, notes), labels
