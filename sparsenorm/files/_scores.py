"""Find the scores in a table: a named column, a usual name, or the only numbers there are."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sparsenorm.files._layout import key
from sparsenorm.files._table import Table, open_table

_SCORES = ("z", "zscore", "zscores", "zstat", "zvalue", "zval")
_VAGUE = ("score", "scores")
_EFFECTS = (
    "beta",
    "b",
    "effect",
    "effectsize",
    "estimate",
    "coef",
    "logor",
    "logfc",
    "log2foldchange",
)
_PLACES = ("chr", "chrom", "bp", "pos", "id")
_ERRORS = ("se", "stderr", "stderror", "standarderror", "sebeta", "lfcse")


def _listing(table: Table) -> str:
    if not table.named:
        return f"It has no header, so its columns are called 1 to {len(table.names)}"
    shown = ", ".join(repr(name) for name in table.names[:20])
    return f"Its columns are {shown}{', ...' * (len(table.names) > 20)}"


def find_column(table: Table, name: str) -> int:
    """The position of a column, whatever the case and spacing of its name."""
    exact = [i for i, own in enumerate(table.names) if own == name]
    found = exact or [i for i, own in enumerate(table.names) if key(own) == key(name)]
    if len(found) != 1:
        problem = "several columns" if found else "no column"
        raise ValueError(f"it has {problem} called {name!r}. {_listing(table)}")
    return found[0]


def _usual(table: Table, names: Collection[str]) -> list[int]:
    return [
        i for i, name in enumerate(table.names) if key(name) in names and table.holds_numbers(i)
    ]


def _is_row_names(table: Table) -> bool:
    """Whether the first column has no name, or just counts the rows."""
    cells = [row[0] for row in table.first_rows]
    counts = any(cells == list(map(str, range(i, i + len(cells)))) for i in (0, 1))
    return not table.names[0] or (counts and len(cells) > 1)


def _choose(table: Table, column: str | None, se: str | None) -> list[int]:
    """The column of scores, or the columns of effects and of standard errors."""
    for i in (i for i, name in enumerate(table.names) if name == "TEST"):
        if len({row[i] for row in table.first_rows if row[i:]}) > 1:
            raise ValueError("its column TEST has several values: keep the rows of one test only")
    if column:
        if se and key(column) in ("or", "oddsratio", "hr", "hazardratio"):
            raise ValueError(
                f"{column!r} is a ratio, centred at 1: give a column with its logarithm"
            )
        if not se and key(column) in _EFFECTS and _usual(table, _ERRORS):
            table.notes.append("The standard errors were not used. Name them with --se to divide.")
        return [find_column(table, name) for name in (column, se) if name]
    scores, effects, errors = (_usual(table, names) for names in (_SCORES, _EFFECTS, _ERRORS))
    if se:
        if len(effects) != 1:
            raise ValueError(f"name the column of effects with --column. {_listing(table)}")
        return [*effects, find_column(table, se)]
    if len(scores) == 1:
        return scores
    if not scores and len(effects) == len(errors) == 1:
        return effects + errors
    if not scores and len(vague := _usual(table, _VAGUE)) == 1:
        return vague
    numeric = [i for i, is_numeric in enumerate(table.numeric) if is_numeric]
    if len(table.names) == 1 and len(table.first_rows) > 1:
        return [0]  # Reading it will name the first cell that is no number.
    if len(numeric) > 1 and _is_row_names(table):
        numeric = [i for i in numeric if i]
    if not numeric:
        raise ValueError("it has no rows of numbers")
    if len(numeric) > 1:
        raise ValueError(
            "choose the column of scores with --column, or give --groups if this is a data matrix. "
            f"A plain list needs one number a line. {_listing(table)}"
        )
    return numeric


def _one_row(table: Table) -> "pd.Series[float] | None":
    """A list of numbers written across the page, with or without names above them."""
    recognised = any(
        _usual(table, names) for names in (_SCORES, _VAGUE, _EFFECTS, _ERRORS, _PLACES)
    )
    if len(table.names) == 1 or not all(table.numeric) or len(table.first_rows) > 1 or recognised:
        return None
    columns = range(not table.names[0], len(table.names))  # An empty corner is over a row name.
    frame = table.read(columns)
    if len(frame) > 1:
        return None
    table.notes.append("The file's one row was read as the list of scores.")
    return (
        frame.iloc[0].set_axis(table.names[columns[0] :])
        if table.named
        else frame.iloc[0].reset_index(drop=True)
    )


def read_scores(
    source: str,
    notes: list[str],
    *,
    column: str | None = None,
    se: str | None = None,
    drop_missing: bool = False,
    labels: Collection[str] | None = None,
) -> "pd.Series[float]":
    """The scores in a file. Missing ones are an error, or with `drop_missing` become NaN.

    Given the `labels` of a matrix, the result is indexed by the column that matches them best.
    It is named "ratio" if it is a column of effects divided by one of standard errors.
    """
    hints = {key(name) for name in (column, se) if name} or {*_SCORES, *_VAGUE, *_EFFECTS}
    with open_table(source, notes, hints) as table:
        scores = None if column or se else _one_row(table)
        place = "position"
        if scores is None:
            chosen, place = _choose(table, column, se), "line"
            others = [i for i in range(len(table.names)) if i not in chosen] if labels else []
            frame = table.read(chosen, others)
            scores = frame[chosen[0]]
            if len(chosen) == 2:
                errors = frame[chosen[1]]
                if (errors < 0).any():
                    raise ValueError(f"line {(errors < 0).idxmax()} has a negative standard error")
                scores = (scores / errors.where(np.isfinite(errors))).rename("ratio")
            if len(table.names) > 1:
                used = " divided by ".join(f"column {table.names[i]!r}" for i in chosen)
                notes.append(f"The scores are {used}.")
        bad = ~np.isfinite(scores.to_numpy())
        if bad.any() and not drop_missing:
            first = int(bad.argmax())
            where = (
                f"line {scores.index[first]} (data row {first + 1})"
                if place == "line"
                else f"position {first + 1}"
            )
            raise ValueError(
                f"{bad.sum()} score(s) are missing or infinite, the first at {where}. "
                "Use --drop-missing to leave them out"
            )
        if place == "position":
            return scores
        # With no match at all, text still counts as labels, so that the mismatch is reported.
        matches = {i: frame[i].isin(labels or ()).sum() for i in others}
        counts = all(label.isdecimal() and int(label) <= len(frame) for label in labels or ())
        candidates = [
            i for i in others if not table.numeric[i] or (matches[i] and (i == 0 or not counts))
        ]
        if not candidates:
            return scores.reset_index(drop=True)
        return scores.set_axis(frame[max(candidates, key=matches.__getitem__)].to_list())
