"""Read the scores of a table, with the columns that say how to take them and what each row is."""

import shlex
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader._choice import SCORE_ROLES, Choice, Named, choose, role_of, usual
from sparsenorm._reader._pvalues import PValues, read_pvalues
from sparsenorm._reader.files import COLUMNS, Table, key, numbers_or_nan, open_table


class Column(NamedTuple):
    """A column of numbers."""

    name: str
    values: FloatArray


class ScoreColumn(NamedTuple):
    """A column of a file as it stands, and the columns that say how to read it."""

    values: "pd.Series[float]"
    lines: "pd.Index[int] | None" = None  # None for a list that runs across the page.
    name: str = ""
    role: str = ""  # A key of `COLUMNS`, if the name is known.
    errors: Column | None = None
    are_variances: bool = False  # Whether `errors` holds the squares of the standard errors.
    pvalues: tuple[PValues, ...] = ()
    freedom: FloatArray | None = None
    limits: tuple[Column, ...] = ()  # The two ends of a confidence interval.
    effects: tuple[Column, ...] = ()  # Beside z-scores: effects and their standard errors.
    unused_errors: str = ""  # The name of a column of standard errors that was not asked for.
    student: bool = False  # Whether the file has a column of t-statistics.
    many_samples: bool = False  # Whether it says that there are hundreds, so that t is as z.
    identifiers: NDArray[np.int64] | None = None  # Equal where two rows have the same one.
    names: NDArray[Any] | None = None  # What the file calls each row.
    dates: "pd.Series[Any] | None" = None  # The column that is named like one of dates.

    @property
    def numbers(self) -> FloatArray:
        """The values, without their labels."""
        return np.asarray(self.values, np.float64)

    @property
    def title(self) -> str:
        """What a message calls the column."""
        return f"column {self.name!r}" if self.name else "the list"

    @property
    def standard_errors(self) -> FloatArray | None:
        """Those that the scores are to be divided by."""
        if self.errors is None:
            return None
        return np.sqrt(self.errors.values) if self.are_variances else self.errors.values

    def label(self, i: int) -> Any:
        """The name of the score at this position, or else that position."""
        if self.names is not None and isinstance(self.values.index, pd.RangeIndex):
            return self.names[i].strip() or i
        return self.values.index[i : i + 1].item()

    def first(self, rows: NDArray[np.bool_]) -> str:
        """Where the file has the first of these rows."""
        i = int(rows.argmax())
        return (
            f"position {i + 1}"
            if self.lines is None
            else f"line {self.lines[i]} (data row {i + 1})"
        )


class _Texts(NamedTuple):
    """The positions of the columns that describe the rows. A list is empty if there is none."""

    identifier: list[int]
    naming: list[int]
    tests: list[int]
    date: list[int]


def _tells_rows_apart(table: Table, i: int) -> bool:
    """Whether column i names rows, as most of its first cells differ, and not classes of rows."""
    cells = table.first_cells(i)
    return 2 * len(set(cells)) > len(cells) or not cells


def _texts(table: Table, rest: list[int], scores: int) -> _Texts:
    words = [i for i in rest if not table.numeric[i] and table.keys[i] not in ("chr", "chrom")]
    named = [i for i in table.find("identifier") if i in rest][:1]
    leading = [i for i in words if i < scores or i == rest[0]]
    naming = named or [i for i in leading if _tells_rows_apart(table, i)][:1]
    tests = [i for i in table.find("test") if i in words]
    date = [i for i in table.find("date") if i in rest][:1]
    return _Texts(named or naming or leading[:1], naming, tests, date)


def _one_row(table: Table) -> ScoreColumn | None:
    """A list of numbers written across the page, with or without names above them."""
    if len(table.names) == 1 or len(table.first_rows) > 1 or not all(table.numeric):
        return None
    if any(usual(table, role) for role in (*SCORE_ROLES, "error", "place")):
        return None
    columns = list(range(not table.names[0], len(table.names)))  # An empty corner: a row name.
    frame = table.matrix(columns, None)
    if len(frame) > 1:
        return None
    table.notes.append("The file's one row was read as the list of scores.")
    return ScoreColumn(frame.iloc[0])


def _require_one_test(name: str, cells: "pd.Series[int]") -> None:
    """A regression's output has a row for each covariate too, and those are no scores."""
    kinds = cells.nunique()
    if kinds > 1 and (kinds < len(cells) or name == "TEST"):
        raise ValueError(
            f"its column {name} has several values, as when covariates have rows of their own (see "
            f"line {cells.ne(cells.iloc[0]).idxmax()}): keep the rows of one test only. If it only "
            f"describes the rows, give --ignore {shlex.quote(name)}"
        )


def _labels(
    table: Table, frame: pd.DataFrame, others: list[int], labels: Collection[str]
) -> int | None:
    """The column that matches these labels best."""
    # With no match at all, text still counts as labels, so that the mismatch is reported.
    matches = {i: frame[i].isin(labels).sum() for i in others}
    counts = all(label.isdecimal() and int(label) <= len(frame) for label in labels)
    candidates = [
        i for i in others if not table.numeric[i] or (matches[i] and (i == 0 or not counts))
    ]
    return max(candidates, key=matches.__getitem__, default=None)


def _has_many_samples(table: Table) -> bool:
    cells = [cell for i in usual(table, "size") for cell in table.first_cells(i)]
    return bool(numbers_or_nan(pd.Series(cells, dtype=object)).min() >= 300)


def _from_columns(table: Table, choice: Choice, labels: Collection[str]) -> ScoreColumn:
    strict = [i for i in (choice.scores, *choice.errors) if i not in choice.pvalues]
    lenient = [*choice.pvalues, *choice.freedom, *choice.limits, *choice.effects]
    rest = [i for i in range(len(table.names)) if i not in {*strict, *lenient, *table.ignored}]
    texts = _texts(table, rest, choice.scores)
    frame, hashes = table.read(
        strict,
        rest if labels else texts.date,
        lenient=lenient,
        hashed=[*texts.tests, *texts.identifier],
        naming=next(iter(texts.naming), None),
    )
    identifiers = hashes[texts.identifier[0]] if texts.identifier else None
    for i in texts.tests:  # Covariates repeat their variant's name. plink calls its own row ADD.
        if "ADD" in table.first_cells(i) or identifiers is None or identifiers.duplicated().any():
            _require_one_test(table.names[i], hashes[i])

    def columns(positions: list[int]) -> tuple[Column, ...]:
        return tuple(Column(table.names[i], frame[i].to_numpy(copy=True)) for i in positions)

    values = pd.Series(frame[choice.scores].to_numpy(copy=True))
    if labels and (label := _labels(table, frame, rest, labels)) is not None:
        values = values.set_axis(frame[label].to_list())
    unused = [] if choice.errors else usual(table, "error") + usual(table, "variance")
    return ScoreColumn(
        values,
        frame.index,
        name=table.names[choice.scores] if table.named or len(table.names) > 1 else "",
        role=role_of(table, choice.scores),
        errors=next(iter(columns(choice.errors)), None),
        are_variances=choice.are_variances,
        pvalues=tuple(read_pvalues(table, frame, *pair) for pair in choice.pvalues.items()),
        freedom=frame[choice.freedom[0]].to_numpy() if choice.freedom else None,
        limits=columns(choice.limits),
        effects=columns(choice.effects),
        unused_errors=table.names[unused[0]] if unused else "",
        student=bool(usual(table, "student")),
        many_samples=_has_many_samples(table),
        identifiers=None if identifiers is None else identifiers.to_numpy(),
        names=np.concatenate(table.row_names) if table.row_names else None,
        dates=frame[texts.date[0]] if texts.date else None,
    )


def read_scores(
    source: str,
    named: Named | None = None,
    *,
    sheet: str | None = None,
    ignore: Collection[str] = (),
    labels: Collection[str] = (),
) -> tuple[ScoreColumn, list[str]]:
    """The scores in a file, with NaN for missing ones, and notes.

    Given the `labels` of a matrix, they are indexed by the column that matches those best.
    """
    named = named or Named()
    usual_names = {name for role in ("z", "score", "effect") for name in COLUMNS[role]}
    hints = {key(name) for name in named if name} or usual_names
    with open_table(source, hints, sheet) as table:
        table.ignored = set(map(table.column, ignore))
        if not any(named) and (across := _one_row(table)):
            return across, table.notes
        choice = choose(table, named)
        found = _from_columns(table, choice, labels)
        if choice.scores in choice.pvalues:  # Its role may follow from the option alone.
            found = found._replace(role="p")
        return found, table.notes
