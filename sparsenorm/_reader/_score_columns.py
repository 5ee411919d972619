"""Find the scores in a table: a named column, a usual name, or the only numbers there are."""

import shlex
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader.files import (
    COLUMNS,
    LIKE_PVALUES,
    LOGARITHM,
    MISSING,
    Table,
    is_number,
    key,
    numbers_or_nan,
    open_table,
)

_SCORE_ROLES = ("z", "effect", "ratio", "statistic", "chi-square", "score", "p", "log p")


class PValues(NamedTuple):
    """A column of p-values. `logs` are to base 10, and NaN where a cell is no p-value.

    Where a cell such as <.0001 gives only a bound, it is `censored`, and `logs` has that bound.
    """

    name: str
    logs: FloatArray
    censored: NDArray[np.bool_]
    absent: NDArray[np.bool_]  # Where the file leaves the p-value out.
    certain: bool  # Whether the user, or a usual name, says that they belong to the scores.
    any_base: bool  # Whether the file has logarithms, and does not say that their base is 10.

    @property
    def argument(self) -> str:
        """The name, as it can be typed in a shell after an option."""
        return shlex.quote(self.name.lstrip("-"))


class ScoreColumn(NamedTuple):
    """A column of a file as it stands, and the columns that say how to read it."""

    values: "pd.Series[float]"
    lines: "pd.Index[int] | None" = None  # None for a list that runs across the page.
    name: str = ""
    role: str = ""  # A key of `COLUMNS`, if the name is known.
    errors: FloatArray | None = None
    errors_name: str = ""
    pvalues: PValues | None = None
    freedom: FloatArray | None = None  # The file's degrees of freedom.
    repeated: NDArray[np.bool_] | None = None  # Where an identifier has occurred before.
    student: bool = False  # Whether the file has a column of t-statistics.
    # Beside z-scores: the names of a column of effects and of their errors, and their quotient.
    effects: tuple[str, str, FloatArray] | None = None
    names: "NDArray[Any] | None" = None  # What the file calls each row.
    dates: "pd.Series[Any] | None" = None  # The column that is named like one of dates.

    def label(self, i: int) -> Any:
        """The name of the score at this position, or else that position."""
        if self.names is not None and isinstance(self.values.index, pd.RangeIndex):
            return self.names[i].strip() or i
        return self.values.index[i : i + 1].item()

    def place(self, i: int) -> str:
        """Where the file has the score at this position."""
        if self.lines is None:
            return f"position {i + 1}"
        return f"line {self.lines[i]} (data row {i + 1})"


def _usual(table: Table, role: str) -> list[int]:
    """The columns of numbers that are named for this role. Catalogues leave many of them empty."""
    found = [i for i in table.find(role) if table.holds_numbers(i)]
    if {"x", "y", "z"} <= set(table.keys):
        found = [i for i in found if table.keys[i] != "z"]  # That one is a coordinate.
    return [i for i in found if not table.first_rows or any(map(is_number, table.first_cells(i)))]


def _pvalue_column(table: Table, name: str | None) -> tuple[int | None, bool]:
    """The column of p-values, and whether it surely belongs to the scores."""
    if name:
        return table.column(name), True
    usual = [
        i
        for i in table.find("p") + table.find("log p")
        if table.holds_numbers(i) or any(cell.startswith("<") for cell in table.first_cells(i))
    ]
    like = [i for i, own in enumerate(table.keys) if LIKE_PVALUES.fullmatch(own)]
    return next(iter(usual or filter(table.holds_numbers, like)), None), bool(usual)


def _pvalues(table: Table, frame: pd.DataFrame, i: int, certain: bool) -> PValues:
    """Column i, whether it holds p-values or their logarithms."""
    odd = pd.concat(table.odd_cells[i])
    bounds = numbers_or_nan(odd.str.extract("^<=? *(.*)")[0])
    values = frame[i].fillna(bounds.dropna()) if bounds.notna().any() else frame[i]
    name, improper = table.keys[i], values.min() < 0 or values.max() > 1
    logged = bool(LOGARITHM.search(name) or ("log" in name and improper))
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = -values.abs() if logged else np.log10(values)
    return PValues(
        table.names[i],
        np.where(logs <= 0, logs, np.nan),
        censored=frame.index.isin(odd.index[bounds.notna()]),
        absent=frame.index.isin(odd.index[odd.str.casefold().isin(MISSING)]),
        certain=certain,
        any_base=logged and "10" not in name and name != "lp",
    )


def _is_row_names(table: Table) -> bool:
    """Whether the first column has no name, or just counts the rows."""
    cells = [row[0] for row in table.first_rows]
    counts = any(cells == list(map(str, range(i, i + len(cells)))) for i in (0, 1))
    return not table.names[0] or (counts and len(cells) > 1)


def _choose(table: Table, column: str | None, se: str | None, pvalues: int | None) -> list[int]:
    """The column of scores, or the columns of effects and of standard errors."""
    usual = {role: _usual(table, role) for role in (*_SCORE_ROLES, "error")}
    if column:
        if not se and key(column) in COLUMNS["effect"] and usual["error"]:
            table.notes.append("The standard errors were not used. Name them with --se to divide.")
        return [table.column(name) for name in (column, se) if name]
    effects = usual["effect"] or usual["ratio"]
    if se:
        if len(effects) != 1:
            raise ValueError(f"name the column of effects with --column. {table.listing()}")
        return [*effects, table.column(se)]
    if len(usual["z"]) == 1:
        return usual["z"]
    if not usual["z"]:
        if len(effects) == len(usual["error"]) == 1:
            return effects + usual["error"]
        # These are not z-scores as they stand, but the file's p-values say what they are worth.
        checked = () if pvalues is None else ("statistic", "chi-square", "effect", "ratio")
        for role in ("score", *checked):
            if len(usual[role]) == 1:
                return usual[role]
    numeric = [
        i for i, is_numeric in enumerate(table.numeric) if is_numeric and i not in table.ignored
    ]
    if len(table.names) == 1 and len(table.first_rows) > 1:
        return [0]  # Reading it will name the first cell that is no number.
    if len(numeric) > 1 and _is_row_names(table):
        numeric = [i for i in numeric if i]
    if not numeric:
        raise ValueError("it has no rows of numbers")
    if len(numeric) > 1:
        raise ValueError(
            "choose the column of scores with --column, or give --groups if this is a data matrix. "
            f"A plain list needs one number a line. {table.listing()}"
        )
    return numeric


def _one_row(table: Table) -> ScoreColumn | None:
    """A list of numbers written across the page, with or without names above them."""
    recognised = any(_usual(table, role) for role in (*_SCORE_ROLES, "error", "place"))
    if len(table.names) == 1 or not all(table.numeric) or len(table.first_rows) > 1 or recognised:
        return None
    columns = range(not table.names[0], len(table.names))  # An empty corner is over a row name.
    frame, _ = table.read(columns)
    if len(frame) > 1:
        return None
    table.notes.append("The file's one row was read as the list of scores.")
    row = frame.iloc[0]
    return ScoreColumn(
        row.set_axis(table.names[columns[0] :]) if table.named else row.reset_index(drop=True)
    )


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


def _tells_rows_apart(table: Table, i: int) -> bool:
    """Whether column i names rows, as most of its first cells differ, and not classes of rows."""
    cells = table.first_cells(i)
    return 2 * len(set(cells)) > len(cells) or not cells


def _from_columns(
    table: Table,
    chosen: list[int],
    p: int | None,
    certain: bool,
    labels: Collection[str],
    spare: list[int],
) -> ScoreColumn:
    """`spare` holds a column of effects and one of their errors, to compare the scores with."""
    first = chosen[0]
    rest = [i for i in range(len(table.names)) if i not in {*chosen, *table.ignored}]
    role = next((role for role in _SCORE_ROLES if table.keys[first] in COLUMNS[role]), "")
    if not chosen[1:] and (role in ("p", "log p") or LIKE_PVALUES.fullmatch(table.keys[first])):
        p, certain = first, True
    freedom = [i for i in _usual(table, "freedom") if i in rest][:1]
    lenient = [*freedom, *spare, *([] if p is None else [p])]
    others = [i for i in rest if i not in lenient] if labels else []
    tests = [i for i in table.find("test") if i in rest and not table.numeric[i]]
    texts = [i for i in rest[:1] if not table.numeric[i] and table.names[i] not in ("CHR", "CHROM")]
    named = [i for i in table.find("identifier") if i in rest][:1]
    numbers = [i for i in chosen if i != p]
    identifiers = named or texts
    worded = [i for i in rest if i < first and not table.numeric[i] and i not in lenient]
    naming = named or [i for i in [*worded, *texts] if _tells_rows_apart(table, i)][:1]
    dated = [i for i in table.find("date") if i in rest and i not in lenient][:1]
    frame, hashes = table.read(
        numbers,
        [*others, *dated],
        lenient=lenient,
        hashed=[*tests, *identifiers, *naming],
        naming=next(iter(naming), None),
    )
    for i in tests:  # Covariates repeat their variant's name. plink calls the variant's row ADD.
        adds = "ADD" in table.first_cells(i)
        if adds or not identifiers or hashes[identifiers[0]].duplicated().any():
            _require_one_test(table.names[i], hashes[i])

    label = _labels(table, frame, others, labels)
    values = pd.Series(frame[first].to_numpy(copy=True))
    name = table.names[first] if table.named or len(table.names) > 1 else ""
    found = ScoreColumn(
        values if label is None else values.set_axis(frame[label].to_list()),
        frame.index,
        name,
        role,
        pvalues=None if p is None else _pvalues(table, frame, p, certain),
        freedom=frame[freedom[0]].to_numpy() if freedom else None,
        student=bool(_usual(table, "student")),
        names=np.concatenate(table.row_names) if table.row_names else None,
    )
    for i in dated:  # Of numbers such as 20190801, only the order counts.
        ranks = numbers_or_nan(frame[i]).rank()
        found = found._replace(dates=pd.to_datetime(ranks) if table.numeric[i] else frame[i])
    if chosen[1:]:
        errors = frame[chosen[1]]
        if (errors < 0).any():
            raise ValueError(f"line {(errors < 0).idxmax()} has a negative standard error")
        found = found._replace(
            errors=errors.to_numpy(copy=True), errors_name=table.names[chosen[1]]
        )
    if spare:
        quotient = (frame[spare[0]] / frame[spare[1]]).to_numpy()
        found = found._replace(effects=(table.names[spare[0]], table.names[spare[1]], quotient))
    for i in identifiers:
        if np.diff(np.sort(hashes[i])).all():  # The usual case, which a sort shows fastest.
            continue
        again = hashes[i].duplicated() & (hashes[i] != 0)
        if named or 2 * again.sum() < len(frame):  # Otherwise the text names a class, not a row.
            found = found._replace(repeated=again.to_numpy())
    return found


def read_scores(
    source: str,
    *,
    column: str | None = None,
    se: str | None = None,
    pvalues: str | None = None,
    ignore: Collection[str] = (),
    labels: Collection[str] = (),
) -> tuple[ScoreColumn, list[str]]:
    """The scores in a file, with NaN for missing ones, and notes.

    Given the `labels` of a matrix, they are indexed by the column that matches those best.
    """
    usual = {name for role in ("z", "score", "effect") for name in COLUMNS[role]}
    named = {key(name) for name in (column, se, pvalues) if name}
    with open_table(source, named or usual) as table:
        table.ignored = set(map(table.column, ignore))
        if not (column or se or pvalues) and (across := _one_row(table)):
            return across, table.notes
        p, certain = _pvalue_column(table, pvalues)
        try:
            chosen = _choose(table, column, se, p)
        except ValueError:
            if column or se or not pvalues:
                raise
            chosen = [table.column(pvalues)]
        # A column that is only called z has no p-values to vouch for it, but may have effects.
        effects, errors = _usual(table, "effect"), _usual(table, "error")
        by_name = not (column or certain) and chosen == _usual(table, "z")
        spare = effects + errors if by_name and len(effects) == len(errors) == 1 else []
        return _from_columns(table, chosen, p, certain, labels, spare), table.notes
