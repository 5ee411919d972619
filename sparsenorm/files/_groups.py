"""Read a data matrix in either orientation, with its samples' groups and strata."""

from collections import Counter
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sparsenorm._labels import labels_of, positions
from sparsenorm.files._known import COLUMNS, ROW_NAMES
from sparsenorm.files._layout import MISSING, is_number, key
from sparsenorm.files._matrices import read_matrix
from sparsenorm.files._table import Table, open_table, to_numbers


class Grouped(NamedTuple):
    """One row for each sample, its group and stratum, and the `unused` columns that describe it."""

    samples: pd.DataFrame
    groups: list[str]
    strata: list[str] | None
    unused: pd.DataFrame


def _sheet(table: Table) -> pd.DataFrame:
    """A sample sheet or a list of labels, as text. A first row may still be its header."""
    cells = table.read([], range(len(table.names))).reset_index(drop=True)
    if len(cells) == 1:
        return pd.DataFrame({"1": cells.iloc[0].to_list()})
    if not table.named and (titles := int(((cells != "").sum(axis=1) > 1).argmax())):
        table.notes.append(f"Skipped {titles} title(s) above the sample sheet.")
        cells = cells.iloc[titles:]
    return cells.set_axis(table.names if table.named else cells.iloc[0].to_list(), axis=1)


def _named(sheet: pd.DataFrame, name: str) -> int:
    found = [i for i, own in enumerate(sheet.columns) if key(own) == key(name)]
    if len(found) != 1:
        shown = ", ".join(map(repr, sheet.columns[:20]))
        problem = "several columns" if found else "no column"
        raise ValueError(f"it has {problem} called {name!r}. Its columns are {shown}")
    return found[0]


def _group_column(sheet: pd.DataFrame, name: str | None, taken: int | None) -> int:
    if name:
        return _named(sheet, name)
    free = [i for i in range(sheet.shape[1]) if i != taken]
    named = [i for i in free if key(sheet.columns[i]) in COLUMNS["group"]]
    repeating = [i for i in free if 1 < sheet.iloc[:, i].nunique() < len(sheet)]
    found = free if len(free) == 1 else named or repeating
    if len(found) != 1:
        shown = ", ".join(map(repr, sheet.columns[:20]))
        raise ValueError(
            f"it is not clear which column has the groups: name one of {shown} with --group-column"
        )
    return found[0]


def _matched(
    matrix: pd.DataFrame, sheet: pd.DataFrame, group: int, has_header: bool, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The matrix with samples as rows, and the sheet's row for each: by name, or by position."""
    columns = [sheet.iloc[:, i].to_list() for i in range(sheet.shape[1])]
    ids = [
        [cell.casefold() for cell in c]
        for i, c in enumerate(columns)
        if len(set(c)) == len(c) and i != group
    ]
    views = [view for view in (matrix, matrix.T) if not isinstance(view.index, pd.RangeIndex)]
    for samples, names in product(views, ids):
        own = [str(name).casefold() for name in samples.index]
        shared = set(own) & set(names)
        if (shared and labels_of(own)) or (shared == set(own) and len(names) <= len(own) + 1):
            if len(set(own)) < len(own):
                raise ValueError(
                    f"the matrix has the sample {Counter(own).most_common(1)[0][0]!r} twice"
                )
            if spare := sum(name not in shared for name in names[not has_header :]):
                notes.append(f"{spare} sample(s) of the sheet are not in the matrix.")
            return samples, sheet.iloc[positions(own, names, "it")]
    labels = columns[group]
    lone = Counter(labels)[labels[0]] == 1 or labels[0] == "0"
    if (
        not has_header
        and lone
        and len(sheet) not in matrix.shape
        and len(sheet) - 1 in matrix.shape
    ):
        sheet = sheet.iloc[1:]  # A header: a label that is never used again, or pandas' 0.
    if len(sheet) not in matrix.shape:
        raise ValueError(
            f"it has {len(sheet)} labels, but the data is {len(matrix)} x {matrix.shape[1]}"
        )
    samples = matrix if len(sheet) == len(matrix) else matrix.T
    if any(labels_of(names[-len(sheet) :]) for names in ids) and labels_of(samples.index):
        raise ValueError(
            f"none of its columns has the samples' names, such as {samples.index[0]!r}"
        )
    notes.append("The samples and their groups share no names, so they were matched by position.")
    if len(matrix) == matrix.shape[1]:
        notes.append("The data matrix is square. Its rows were taken to be the samples.")
    return samples, sheet


def _from_sheet(
    source: str, sheet_source: str, notes: list[str], group: str | None, strata: str | None
) -> Grouped:
    with open_table(sheet_source, notes, {key(name) for name in (group, strata) if name}) as table:
        sheet, has_header = _sheet(table), table.named
        layer = _named(sheet, strata) if strata else None
        column = _group_column(sheet, group, layer)
    # Sample names that are numbers can be told from data only with the sheet's help.
    numbers = {
        cell for _, cells in sheet.items() if cells.is_unique for cell in cells if cell.isdecimal()
    }
    matrix = _features_only(read_matrix(source, notes, hints=numbers), notes)
    try:
        samples, sheet = _matched(matrix, sheet, column, has_header, notes)
    except ValueError as error:
        raise ValueError(f"{sheet_source}: {error}") from error
    rest = [i for i in range(sheet.shape[1]) if i not in (column, layer)]
    layers = None if layer is None else sheet.iloc[:, layer].to_list()
    return Grouped(samples, sheet.iloc[:, column].to_list(), layers, sheet.iloc[:, rest])


def _inside(table: Table, name: str, strata: str | None) -> Grouped:
    """The groups and the strata are columns of the matrix itself, or rows of it."""
    cells = table.read([], range(len(table.names)))
    grid, headers = cells.to_numpy(object), table.headers or [table.names]
    columns = [j for j in range(grid.shape[1]) if table.holds_numbers(j) and table.names[j]]
    corner = next((j for j in range(grid.shape[1]) if j not in columns), 0)
    across = [j for j in columns if j != corner]
    # Each column, and each row, as its name, its place and its cells.
    down = [(cell, j, list(grid[:, j])) for header in headers for j, cell in enumerate(header)]
    every_row = enumerate([*headers, *grid], -len(headers))
    wanted = {key(name), key(strata or name)}
    along = [
        (row[corner], i, [row[j] for j in across])
        for i, row in every_row
        if across and (key(row[corner]) in wanted or not is_number(row[across[0]]))
    ]
    readings = [
        (line, lines) for lines in (down, along) for line in lines if key(line[0]) == key(name)
    ]
    if not readings:
        raise ValueError(f"it has no column or row called {name!r}, and there is no such file")
    # A name in the corner could head either. Group labels are the ones that repeat.
    (_, place, labels), lines = min(readings, key=lambda r: len(set(r[0][2])) / len(r[0][2]))
    layers = [line for line in lines if strata and key(line[0]) == key(strata)][:1]
    if strata and not layers:
        raise ValueError(f"it has no {'column' if lines is down else 'row'} called {strata!r}")
    taken, rows = {place, *(line[1] for line in layers)}, np.arange(len(cells))
    if lines is down:
        columns = [j for j in columns if j not in taken and (j or labels_of(grid[:, 0]))]
        table.note_ignored(sorted(set(range(1, grid.shape[1])) - set(columns) - taken))
        others = [
            line
            for line in down
            if line[1] not in taken
            and (
                line[1] not in columns
                or ROW_NAMES.fullmatch(line[0])
                or key(line[0]) in COLUMNS["annotation"]
            )
        ]
    else:
        others = [
            line
            for line in along
            if line[1] not in taken
            and not any(map(is_number, line[2]))
            and set(map(str.casefold, line[2])) - MISSING
        ]
        rows, columns = np.setdiff1d(rows, [*taken, *(line[1] for line in others)]), across
        table.note_ignored(sorted(set(range(1, grid.shape[1])) - set(columns)))
        table.notes += [f"Row {line[0]!r} was not used as data." for line in others if line[1] >= 0]
    if not (len(rows) and columns):
        raise ValueError("it has no columns of numbers")
    numbers = pd.Series(
        grid[np.ix_(rows, np.array(columns))].ravel(), np.repeat(cells.index[rows], len(columns))
    )
    values = to_numbers(numbers, "the data").reshape(len(rows), len(columns))
    if lines is down:
        samples = pd.DataFrame(values, columns=[table.names[j] for j in columns])
    else:
        samples = pd.DataFrame(values.T, columns=grid[rows, corner])
    unused = pd.DataFrame({line[0]: line[2] for line in others}, range(len(labels)))
    return Grouped(samples, labels, layers[0][2] if layers else None, unused)


def _features_only(samples: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The matrix without numeric columns whose names show that they describe the samples."""
    names = [str(name) for name in samples.columns]
    other = np.array(
        [bool(ROW_NAMES.fullmatch(name)) or key(name) in COLUMNS["annotation"] for name in names]
    )
    if other.any():
        notes.append(
            f"Not used as features: {', '.join(map(repr, np.array(names)[other].tolist()))}."
        )
    return samples.iloc[:, np.flatnonzero(~other)]


def read_groups(
    source: str, groups: str, notes: list[str], group_column: str | None, strata: str | None
) -> Grouped:
    """A data matrix with one row a sample, and what is known of each sample.

    `groups` names a sample sheet or a file of labels, or a column or a row of the matrix itself.
    `group_column` and `strata` are then columns of the sheet, or `strata` is in the matrix too.
    """
    if groups == "-" or Path(groups).expanduser().is_file():
        found = _from_sheet(source, groups, notes, group_column, strata)
    elif group_column:
        raise ValueError(f"--group-column needs a sample sheet, and there is no file {groups!r}")
    else:
        with open_table(source, notes) as table:
            found = _inside(table, groups, strata)
    for what, labels in (("group", found.groups), ("stratum", found.strata or [])):
        unlabelled = [
            i for i, label in enumerate(labels, 1) if label.casefold() in MISSING - {"none", "-"}
        ]
        if unlabelled:
            raise ValueError(
                f"{len(unlabelled)} sample(s) have no {what}, "
                f"the first being number {unlabelled[0]}"
            )
    return found._replace(samples=_features_only(found.samples, notes))
