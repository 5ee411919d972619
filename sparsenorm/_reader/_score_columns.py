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


class _Descriptions(NamedTuple):
    """The positions of the columns that describe the rows."""

    identifier: int | None  # Its repeats show rows that belong together.
    naming: int | None  # Messages call the rows by it.
    date: int | None
    tests: list[int]  # They say which term of a regression each row is for.


def _tells_rows_apart(table: Table, i: int) -> bool:
    """Whether column i names rows, as most of its first cells differ, and not classes of rows."""
    cells = table.first_cells(i)
    return 2 * len(set(cells)) > len(cells) or not cells


def _first_among(positions: list[int], allowed: list[int]) -> int | None:
    return next((i for i in positions if i in allowed), None)


def _descriptions(table: Table, others: list[int], scores: int) -> _Descriptions:
    """Which of the `others` describe the rows: by their names, or as text left of the scores."""
    texts = [i for i in others if not table.numeric[i] and table.keys[i] not in ("chr", "chrom")]
    tests = [i for i in table.find("test") if i in texts]
    date = _first_among(table.find("date"), others)
    leading = [i for i in texts if i < scores or i == others[0]]
    naming = _first_among(table.find("identifier"), others)
    if naming is None:
        naming = next((i for i in leading if _tells_rows_apart(table, i)), None)
    identifier = naming
    if identifier is None and leading:
        identifier = leading[0]
    return _Descriptions(identifier, naming, date, tests)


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


def _refuse_covariates(table: Table, about: _Descriptions, hashes: pd.DataFrame) -> None:
    """Covariates repeat their variant's name. plink calls the variant's own row ADD."""
    for i in about.tests:
        may_repeat = about.identifier is None or hashes[about.identifier].duplicated().any()
        if may_repeat or "ADD" in table.first_cells(i):
            _require_one_test(table.names[i], hashes[i])


def _label_column(
    table: Table, frame: pd.DataFrame, others: list[int], labels: Collection[str]
) -> int | None:
    """The column that matches these labels best."""
    matches = {i: frame[i].isin(labels).sum() for i in others}
    like_row_numbers = all(label.isdecimal() and int(label) <= len(frame) for label in labels)

    def could_be_labels(i: int) -> bool:
        if not table.numeric[i]:
            return True  # Even with no match at all, so that the mismatch is reported.
        return matches[i] > 0 and (i == 0 or not like_row_numbers)

    return max(filter(could_be_labels, others), key=matches.__getitem__, default=None)


def _has_many_samples(table: Table) -> bool:
    cells = [cell for i in usual(table, "size") for cell in table.first_cells(i)]
    return bool(numbers_or_nan(pd.Series(cells, dtype=object)).min() >= 300)


def _unused_errors(table: Table, choice: Choice) -> str:
    """The name of a column of standard errors or variances, if none was chosen."""
    if choice.errors:
        return ""
    found = usual(table, "error") + usual(table, "variance")
    return table.names[found[0]] if found else ""


def _given(position: int | None) -> list[int]:
    return [] if position is None else [position]


def _read(
    table: Table, choice: Choice, about: _Descriptions, label_columns: list[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The columns that are needed, and the hashes of those that need only be told apart."""
    return table.read(
        numbers=[i for i in (choice.scores, *choice.errors) if i not in choice.pvalues],
        texts=label_columns or _given(about.date),
        lenient=choice.witnesses,
        hashed=about.tests + _given(about.identifier),
        naming=about.naming,
    )


def _from_columns(table: Table, choice: Choice, labels: Collection[str]) -> ScoreColumn:
    """The chosen columns, with what the others say about the rows."""
    taken = {choice.scores, *choice.errors, *choice.witnesses, *table.ignored}
    others = [i for i in range(len(table.names)) if i not in taken]
    about = _descriptions(table, others, choice.scores)
    frame, hashes = _read(table, choice, about, label_columns=others if labels else [])
    _refuse_covariates(table, about, hashes)

    def column(i: int) -> Column:
        return Column(table.names[i], frame[i].to_numpy(copy=True))

    values = pd.Series(column(choice.scores).values)
    if labels:
        label = _label_column(table, frame, others, labels)
        if label is not None:
            values = values.set_axis(frame[label].to_list())
    is_bare_list = not table.named and len(table.names) == 1
    return ScoreColumn(
        values,
        frame.index,
        name="" if is_bare_list else table.names[choice.scores],
        role=role_of(table, choice.scores),
        errors=column(choice.errors[0]) if choice.errors else None,
        are_variances=choice.are_variances,
        pvalues=tuple(read_pvalues(table, frame, i, sure) for i, sure in choice.pvalues.items()),
        freedom=frame[choice.freedom[0]].to_numpy() if choice.freedom else None,
        limits=tuple(map(column, choice.limits)),
        effects=tuple(map(column, choice.effects)),
        unused_errors=_unused_errors(table, choice),
        student=bool(usual(table, "student")),
        many_samples=_has_many_samples(table),
        identifiers=None if about.identifier is None else hashes[about.identifier].to_numpy(),
        names=np.concatenate(table.row_names) if table.row_names else None,
        dates=None if about.date is None else frame[about.date],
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
