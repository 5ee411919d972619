"""Read a data matrix in either orientation, with its samples' groups and strata."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.labels import labels_of, listed
from sparsenorm._reader._request import Request
from sparsenorm._reader._sheets import Sheet
from sparsenorm._reader.files import (
    COLUMNS,
    LEFTOVERS,
    REPLICATE,
    ROW_NAMES,
    Table,
    is_missing,
    is_number,
    key,
    label_columns,
    open_table,
    plain_number,
    to_numbers,
)


class Grouped(NamedTuple):
    """One row for each sample, its group and stratum, and the `unused` columns that describe it.

    The `doubtful` columns hold numbers, but were not taken for features.
    """

    samples: pd.DataFrame
    groups: list[str]
    strata: list[str] | None
    unused: pd.DataFrame
    remarks: list[str]
    doubtful: pd.DataFrame

    @property
    def first(self) -> NDArray[np.bool_]:
        """Which samples are in the same group as the first."""
        return np.asarray(np.array(self.groups) == self.groups[0])

    def rows(self, positions: Sequence[int] | IntArray) -> "Grouped":
        """These samples alone. Their frames are then indexed by position."""
        samples, unused, doubtful = (
            frame.iloc[list(positions)].reset_index(drop=True)
            for frame in (self.samples, self.unused, self.doubtful)
        )
        groups = [self.groups[i] for i in positions]
        strata = self.strata and [self.strata[i] for i in positions]
        return Grouped(samples, groups, strata, unused, self.remarks, doubtful)


class _Line(NamedTuple):
    """A column or a row of a table."""

    kind: Literal["column", "row"]
    name: str
    place: int  # The rows of the header count back from -1.
    cells: NDArray[np.object_]

    @property
    def share_distinct(self) -> float:
        return len(set(self.cells)) / len(self.cells)

    @property
    def is_text(self) -> bool:
        """Whether it has no numbers, and is not empty."""
        return not any(map(is_number, self.cells)) and not all(map(is_missing, self.cells))


def _describes(name: str) -> bool:
    """Whether a column's name says that it identifies or describes the rows, and is no data."""
    is_known = key(name) in COLUMNS["annotation"] + COLUMNS["batch"]
    return is_known or bool(ROW_NAMES.fullmatch(name) or LEFTOVERS.fullmatch(name))


def _lower(names: Iterable[object]) -> set[str]:
    return {str(name).casefold() for name in names}


def _among(names: Iterable[object], wanted: Iterable[str]) -> NDArray[np.bool_]:
    """Which of the names are wanted, whatever their case. Punctuation counts, as in CD4+."""
    wanted = _lower(wanted)
    return np.array([str(name).casefold() in wanted for name in names], bool)


def _data_columns(table: Table, sheet: Sheet, hints: set[str], request: Request) -> pd.DataFrame:
    """The matrix. If the sheet names its columns, it is those alone."""
    table.ignored = set(np.flatnonzero(_among(table.names, request.ignore)).tolist())
    kept = _among(table.names, request.keep)
    texts = [i for i in label_columns(table, hints) if not kept[i]]
    label = texts[0] if texts else None
    named, complete = sheet.columns_of(table, label)
    if complete:
        return table.matrix(named, label)
    columns = [i for i in range(len(table.names)) if table.holds_numbers(i) and i != label]
    plain = [i for i in columns if not _describes(table.names[i])]
    if named or len(sheet.rows) - len(plain) in (0, not sheet.has_header):
        columns = plain  # Samples are columns, so the others describe the features.
    return table.matrix(columns, label)


def _from_sheet(source: str, page: str | None, request: Request, absent: set[str]) -> Grouped:
    names = [name for name in (request.group_column, request.strata) if name]
    with open_table(str(request.groups), set(map(key, names))) as table:
        sheet = Sheet(table, request)
    absent -= sheet.ignored
    # Sample names that are numbers can be told from data only with the sheet's help.
    numbers = {plain_number(cell) for cells in sheet.ids for cell in cells if is_number(cell)}
    with open_table(source, numbers, page) as table:
        matrix = _data_columns(table, sheet, numbers, request)
    sheet.notes += table.notes
    absent -= _lower(table.names[i] for i in table.ignored)
    try:
        samples, rows = sheet.matched(matrix)
    except ValueError as error:
        raise ValueError(f"{request.groups}: {error}") from error
    layers = None if sheet.layer is None else rows.iloc[:, sheet.layer].to_list()
    rest = [i for i in range(rows.shape[1]) if i not in (sheet.group, sheet.layer)]
    groups = rows.iloc[:, sheet.group].to_list()
    return Grouped(samples, groups, layers, rows.iloc[:, rest], sheet.notes, samples.iloc[:, :0])


def _number_columns(table: Table) -> list[int]:
    """The columns that have a name and hold numbers."""
    return [j for j, name in enumerate(table.names) if name and table.holds_numbers(j)]


def _names_and_samples(table: Table) -> tuple[int, list[int]]:
    """If the samples are columns: the column that names the rows, and those of the samples."""
    numbers = _number_columns(table)
    texts = set(range(len(table.names))) - {*numbers, *table.ignored}
    corner = min(texts, default=0)
    return corner, [j for j in numbers if j != corner]


def _column_lines(table: Table, grid: NDArray[np.object_]) -> list[_Line]:
    """Every column, once under each row of the header."""
    return [
        _Line("column", name, j, grid[:, j])
        for header in table.headers or [table.names]
        for j, name in enumerate(header)
    ]


def _row_lines(table: Table, grid: NDArray[np.object_], wanted: set[str]) -> list[_Line]:
    """The rows that could describe the samples: those with a wanted name, or that start as text."""
    corner, columns = _names_and_samples(table)
    if not columns:
        return []
    headers = table.headers or [table.names]
    return [
        _Line("row", row[corner], i, np.array(row, object)[columns])
        for i, row in enumerate([*headers, *grid], start=-len(headers))
        if key(row[corner]) in wanted or not is_number(row[columns[0]])
    ]


def _group_line(lines: list[_Line], name: str) -> _Line:
    """The column or the row that has each sample's group."""
    wanted = key(name)
    found = [line for line in lines if key(line.name) == wanted]
    if not found:
        raise ValueError(
            f"it has no column or row called {name!r}, and there is no such file. Add one with "
            "each sample's group, or give a file that lists the groups, one on each line"
        )
    # A name in the corner could head either. Group labels are the ones that repeat.
    return min(found, key=lambda line: line.share_distinct)


def _stratum_line(lines: list[_Line], name: str) -> _Line:
    """The line that has each sample's stratum, among those that run as the groups do."""
    for line in lines:
        if key(line.name) == key(name):
            return line
    raise ValueError(f"it has no {lines[0].kind} called {name!r}")


def _numbers(table: Table, cells: pd.DataFrame, rows: IntArray, columns: list[int]) -> FloatArray:
    """The numbers in these rows and columns."""
    if not len(rows) or not columns:
        raise ValueError("it has no columns of numbers")
    return to_numbers(cells.iloc[rows, columns], [table.names[j] for j in columns])


def _samples_in_rows(
    table: Table, cells: pd.DataFrame, lines: list[_Line], taken: set[int]
) -> tuple[pd.DataFrame, list[_Line]]:
    """The samples, if each is a row, and the columns that describe them but are not `taken`."""
    columns = [j for j in _number_columns(table) if j not in taken]
    if 0 in columns and not labels_of(cells.iloc[:, 0].to_numpy(object)):
        columns.remove(0)  # It only numbers the rows.
    table.note_ignored(sorted(set(range(1, len(table.names))) - {*columns, *taken}))
    values = _numbers(table, cells, np.arange(len(cells)), columns)
    samples = pd.DataFrame(values, columns=[table.names[j] for j in columns])
    features = {j for j in columns if not _describes(table.names[j])}
    used = features | taken
    return samples, [line for line in lines if line.place not in used]


def _samples_in_columns(
    table: Table, cells: pd.DataFrame, lines: list[_Line], taken: set[int]
) -> tuple[pd.DataFrame, list[_Line]]:
    """The samples, if each is a column, and the rows that describe them but are not `taken`."""
    corner, columns = _names_and_samples(table)
    others = [line for line in lines if line.place not in taken and line.is_text]
    table.note_ignored(sorted(set(range(1, len(table.names))) - set(columns)))
    for line in others:
        if line.place >= 0:
            table.notes.append(f"Row {line.name!r} was not used as data.")
    not_features = [*taken, *(line.place for line in others)]
    rows = np.setdiff1d(np.arange(len(cells)), not_features)
    values = _numbers(table, cells, rows, columns)
    features = cells.iloc[rows, corner].to_numpy(object)
    return pd.DataFrame(values.T, columns=features), others


def _inside(table: Table, name: str, strata: str | None) -> Grouped:
    """The groups and the strata are columns of the matrix itself, or rows of it."""
    cells = table.cells()
    grid = cells.to_numpy(object)
    wanted = {key(name), key(strata or name)}
    lines = _column_lines(table, grid) + _row_lines(table, grid, wanted)
    group = _group_line(lines, name)
    parallel = [line for line in lines if line.kind == group.kind]

    taken = {group.place}
    layers = None
    if strata:
        stratum = _stratum_line(parallel, strata)
        taken.add(stratum.place)
        layers = list(stratum.cells)

    if group.kind == "column":
        samples, others = _samples_in_rows(table, cells, parallel, taken)
    else:
        samples, others = _samples_in_columns(table, cells, parallel, taken)
    unused = pd.DataFrame({line.name: line.cells for line in others}, range(len(group.cells)))
    return Grouped(samples, list(group.cells), layers, unused, table.notes, samples.iloc[:, :0])


def _without_samples(found: Grouped, absent: set[str]) -> Grouped:
    """Leave out the samples that have these names, unless a feature has, and strike them off."""
    names = absent - _lower(found.samples.columns)
    if not names:
        return found
    wanted = np.ones(len(found.groups), bool)
    for cells in (found.samples.index, *(cells for _, cells in found.unused.items())):
        if cells.is_unique and not isinstance(cells, pd.RangeIndex):
            wanted &= ~_among(cells, names)
            absent -= names & _lower(cells)
    found.remarks.append(f"{np.sum(~wanted)} sample(s) were ignored, as asked.")
    return found.rows(np.flatnonzero(wanted))


def _count_rows(values: FloatArray) -> NDArray[np.bool_]:
    """Which columns rise in whole steps: of 1, or of any size if chance would hardly do that."""
    steps = np.diff(values, axis=0)
    n, d = values.shape
    if special.factorial(n) > 100 * d:
        return np.asarray(np.all((steps >= 1) & (steps == np.rint(steps)), axis=0) & (n > 5))
    return np.asarray(np.all(steps == 1, axis=0) & (n > 5))


def _number_subjects(values: FloatArray, groups: list[str]) -> NDArray[np.bool_]:
    """Which columns number subjects or epochs: each value has equally many rows, in one group."""
    found = np.zeros(values.shape[1], bool)
    codes = pd.factorize(np.array(groups))[0]
    repeats = np.sum(values == values[0], axis=0)
    whole = np.all(values == np.rint(values), axis=0)
    for j in np.flatnonzero(whole & (repeats >= 3) & (4 * repeats <= len(values))):
        sizes = np.unique(values[:, j], return_counts=True)[1]
        nested = len(set(zip(values[:, j], codes, strict=True))) == len(sizes)
        found[j] = nested and np.all(sizes == repeats[j])
    return found


def _features_only(found: Grouped, request: Request, absent: set[str]) -> Grouped:
    """Set aside the numeric columns that are to be ignored, or describe or count the samples."""
    samples = found.samples
    names = [str(name) for name in found.samples.columns]
    if unknown := (absent | _lower(request.keep)) - _lower(names):
        name = next(name for name in (*request.keep, *request.ignore) if name.casefold() in unknown)
        raise ValueError(
            f"--keep and --ignore need the name of a column or a sample: {name!r} is none"
        )
    kept = _among(names, request.keep)
    ignored = _among(names, request.ignore)
    subjects = _number_subjects(samples.to_numpy(), found.groups) & ~kept & ~ignored
    counts = _count_rows(samples.to_numpy()) | subjects
    aside = (np.array(list(map(_describes, names)), bool) | counts) & ~kept & ~ignored
    remarks = list(found.remarks)
    if aside.any():
        remarks.append(
            f"Not used as features, since they seem to describe or count the samples: "
            f"{listed(samples.columns[aside], 10)}. --keep NAME keeps one."
        )
    unused = found.unused.loc[:, ~_among(found.unused.columns, request.ignore)]
    unused = unused.assign(**{names[j]: samples.to_numpy()[:, j] for j in np.flatnonzero(subjects)})
    return found._replace(
        samples=samples.loc[:, ~aside & ~ignored],
        doubtful=samples.loc[:, aside & ~counts],
        unused=unused,
        remarks=remarks,
    )


def _require_labels(found: Grouped, compared: Sequence[str] | None) -> None:
    """Each sample that takes part needs a group, and a stratum if there are strata."""
    for what, labels in (("group", found.groups), ("stratum", found.strata or [])):
        unlabelled = [
            i + 1
            for i, label in enumerate(labels)
            if is_missing(label)
            and label.casefold() not in ("none", "-")
            and found.groups[i] in (compared or found.groups)
        ]
        if unlabelled:
            raise ValueError(
                f"{len(unlabelled)} sample(s) have no {what}, the first being number "
                f"{unlabelled[0]}. Fill that in, or leave them out with --ignore or --compare"
            )


def read_groups(source: str, request: Request, page: str | None = None) -> Grouped:
    """A data matrix with one row a sample, and what is known of each sample.

    `groups` names a sample sheet or a file of labels, or a column or a row of the matrix itself.
    `group_column` and `strata` are then columns of the sheet, or `strata` is in the matrix too.
    `page` is the sheet to read, if `source` is a workbook.
    """
    groups = str(request.groups)
    strata = request.strata
    absent = _lower(request.ignore) if request.is_data_matrix else set()  # Not found yet.
    if groups == "-" or any(
        Path(x).expanduser().is_file() for x in (groups, groups.split("::")[0])
    ):
        found = _from_sheet(source, page, request, absent)
    elif request.group_column:
        raise ValueError(f"--group-column needs a sample sheet, and there is no file {groups!r}")
    else:
        with open_table(source, {key(groups)}, page) as table:
            table.ignored = set(np.flatnonzero(_among(table.names, absent)).tolist())
            found = _inside(table, groups, strata)
        absent -= _lower(table.names[i] for i in table.ignored)
    found = _without_samples(found, absent)
    _require_labels(found, request.compare)
    # Rows called M0_rep1 and M0_rep2 are of one subject, and the other checks must see that.
    subjects = found.unused.map(lambda cell: REPLICATE.sub("", str(cell)))
    return _features_only(found._replace(unused=subjects), request, absent)
