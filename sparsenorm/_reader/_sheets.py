"""Read a sample sheet, and match its rows with the samples of a data matrix."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import compress, product
from typing import NamedTuple

import pandas as pd

from sparsenorm._core.labels import labels_of, listed, positions
from sparsenorm._reader._request import Request
from sparsenorm._reader.files import COLUMNS, READS, Table, key, plain_number


def _cells(table: Table) -> tuple[pd.DataFrame, bool]:
    """A sample sheet or a list of labels, and whether the first row was surely a header."""
    cells = table.cells().reset_index(drop=True)
    named = table.named
    if len(cells) == 1:
        return pd.DataFrame({"1": cells.iloc[0].to_list()}), named
    if named and table.headers:
        # Where most names are numbers, samples with other names pass for titles and a header.
        every = pd.concat([pd.DataFrame(table.headers), cells], ignore_index=True)
        if any(
            (every[i] == name).sum() > 1 for i, name in enumerate(table.names) if name[:1].isalpha()
        ):
            cells = every
            named = False
            table.notes[:] = [note for note in table.notes if note != table.skipped]
    if not named and (titles := int(((cells != "").sum(axis=1) > 1).argmax())):
        table.notes.append(f"Skipped {titles} title(s) above the sample sheet.")
        cells = cells.iloc[titles:]
    return cells.set_axis(table.names if named else cells.iloc[0].to_list(), axis=1), named


def _named_column(sheet: pd.DataFrame, name: str) -> int:
    """The position of the one column with this name."""
    found = [i for i, own in enumerate(sheet.columns) if key(own) == key(name)]
    if len(found) != 1:
        shown = listed(sheet.columns, 20)
        problem = "several columns" if found else "no column"
        raise ValueError(f"it has {problem} called {name!r}. Its columns are {shown}")
    return found[0]


def _group_column(sheet: pd.DataFrame, name: str | None, taken: int | None) -> int:
    """The position of the groups: as named, under a usual name, or the only labels that repeat."""
    if name:
        return _named_column(sheet, name)
    free = [i for i in range(sheet.shape[1]) if i != taken]
    named = [i for i in free if key(sheet.columns[i]) in COLUMNS["group"]]
    repeating = [i for i in free if 1 < sheet.iloc[:, i].nunique() < len(sheet)]
    found = free if len(free) == 1 else named or repeating
    if len(found) != 1:
        shown = listed(sheet.columns, 20)
        raise ValueError(
            f"it is not clear which column has the groups: name one of {shown} with --group-column"
        )
    return found[0]


def _unmangled(name: str) -> str:
    """A sample's name without what tools do to it: a file's path, R's X and dots, 01 or 1.0."""
    name = re.sub(r"^X(?=\d)", "", READS.sub("", name))
    return re.sub(r"[\W_]", ".", plain_number(name).casefold())


class _Match(NamedTuple):
    """The matrix with `samples` as rows, the sheet's column of `ids`, and both, as spelled."""

    samples: pd.DataFrame
    ids: "pd.Series[str]"
    own: list[str]
    listed: list[str]


def _best_match(
    matrix: pd.DataFrame, ids: list["pd.Series[str]"], spell: Callable[[str], str]
) -> _Match | None:
    """The side of the matrix, and the first of the `ids`, that share most of their names."""
    views = [view for view in (matrix, matrix.T) if not isinstance(view.index, pd.RangeIndex)]
    best = None
    most = 0.0
    for samples, cells in product(views, ids):
        own = [spell(str(name)) for name in samples.index]
        names = list(map(spell, cells))
        share = len(set(own) & set(names)) / len(set(own))
        # Features that are numbered can share some names with the sheet by chance.
        if share > most and (labels_of(own) or (share == 1 and len(names) <= len(own) + 1)):
            best = _Match(samples, cells, own, names)
            most = share
    return best


def _by_name(match: _Match, has_header: bool, notes: list[str]) -> tuple[pd.DataFrame, list[int]]:
    """The samples that the sheet chooses, and their rows in it."""
    samples, _, own, names = match
    if len(set(own)) < len(own):
        raise ValueError(f"the matrix has the sample {Counter(own).most_common(1)[0][0]!r} twice")
    first = 0 if has_header else 1  # Otherwise the first row may be a header, or a sample.
    wanted = set(names[first:])
    if wanted < set(own) and (has_header or names[0] in own or len(wanted) >= 4):
        chosen = pd.Index(own).isin(names)
        if len(left := samples.index[~chosen]):
            notes.append(
                f"{len(left)} sample(s) are not in the sheet, and were left out: {listed(left)}."
            )
        samples = samples.loc[chosen]
        own = list(compress(own, chosen))
    try:
        rows = positions(own, names, "it")
    except ValueError as error:
        extra = listed(sorted(wanted - set(own)))
        raise ValueError(
            f"{error}. The matrix in turn lacks {extra}. Correct the spelling, or give --ignore "
            "with the names that only the sheet has"
        ) from error
    if spare := len(set(range(first, len(names))) - set(rows)):
        notes.append(f"{spare} sample(s) of the sheet are not in the matrix.")
    return samples, rows


class Sheet:
    """A sample sheet's `rows`, and the positions of its columns of groups and of strata.

    `ignored` has the names, in lower case, that were asked to be left out, and were found here.
    `ids` are the columns that could hold the samples' names. R's or pandas' row names come last.
    `notes` start as the table's, and grow as the samples are matched.
    """

    def __init__(self, table: Table, request: Request) -> None:
        rows, self.has_header = _cells(table)
        self.notes = list(table.notes)
        unwanted = set(map(str.casefold, request.ignore))
        names = rows.map(str.casefold).loc[:, [cells.is_unique for _, cells in rows.items()]]
        self.ignored = unwanted & {*map(str.casefold, rows.columns), *names.to_numpy().ravel()}
        rows = rows[~names.isin(unwanted).any(axis=1)]
        self.rows = rows.drop(columns=[own for own in rows.columns if own.casefold() in unwanted])
        self.layer = _named_column(self.rows, request.strata) if request.strata else None
        self.group = _group_column(self.rows, request.group_column, self.layer)
        columns = enumerate(cells for _, cells in self.rows.items())
        self.ids = [cells for i, cells in columns if cells.is_unique and i != self.group]
        self.ids.sort(key=lambda cells: key(str(cells.name)) in ("", *COLUMNS["index"]))

    def columns_of(self, table: Table, label: int | None) -> tuple[list[int], bool]:
        """The columns that this sheet names, if samples are columns, and whether it finds all."""
        header = [_unmangled(name) for name in table.names] if table.named else []
        side = set() if label is None else set(map(_unmangled, table.first_cells(label)))
        for cells in self.ids:
            names = set(map(_unmangled, cells))
            found = [i for i, name in enumerate(header) if name in names and i != label]
            # Features that are numbered can share some names with the sheet by chance.
            if 2 * len(found) >= len(names) and len(found) > len(names & side):
                surely = cells if self.has_header else cells.iloc[1:]
                return found, set(map(_unmangled, surely)) <= set(header)
        return [], False

    def matched(self, matrix: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The matrix with samples as rows, and the sheet's row for each, by name or position."""
        errors = []
        notes = self.notes
        for spell in (str.casefold, _unmangled):
            if not (match := _best_match(matrix, self.ids, spell)):
                continue
            try:
                samples, rows = _by_name(match, self.has_header, notes)
            except ValueError as error:
                errors.append(error)
                continue
            if len(self.ids) > 1:
                notes.append(f"The samples' names are in the sheet's column {match.ids.name!r}.")
            if spell is _unmangled:
                own = str(samples.index[0])
                theirs = match.ids.iloc[rows[0]]
                notes.append(f"Names were matched despite their spelling: {own!r} is {theirs!r}.")
            return samples, self.rows.iloc[rows]
        if errors:
            raise errors[0]
        return self._by_position(matrix)

    def _by_position(self, matrix: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        sheet = self.rows
        labels = self.rows.iloc[:, self.group].to_list()
        one_too_many = len(sheet) not in matrix.shape and len(sheet) - 1 in matrix.shape
        if (
            one_too_many
            and not self.has_header
            and (labels[0] not in labels[1:] or labels[0] == "0")
        ):
            sheet = sheet.iloc[1:]  # A header: a label that is never used again, or pandas' 0.
        if len(sheet) not in matrix.shape:
            raise ValueError(
                f"it has {len(sheet)} labels, but the data is {len(matrix)} x {matrix.shape[1]}"
            )
        samples = matrix if len(sheet) == len(matrix) else matrix.T
        if labels_of(samples.index) and any(labels_of(ids.tail(len(sheet))) for ids in self.ids):
            raise ValueError(
                f"none of its columns has the samples' names, such as {samples.index[0]!r}"
            )
        self.notes.append(
            "The samples and their groups share no names, so they were matched by position."
        )
        if len(matrix) == matrix.shape[1]:
            self.notes.append("The data matrix is square. Its rows were taken to be the samples.")
        return samples, sheet
