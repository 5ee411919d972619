"""What a notebook shows: its settings, tables and computed conclusions.

Numbers are printed to a few significant digits, so that nbval can compare them across machines.
The numbers themselves are kept in the output's metadata, where `results.read` finds them.
"""

import json
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm import __version__
from sparsenorm._storage.ipynb import MOST_REPLICATIONS, require_within_limits
from sparsenorm.compendium import _display, _guard, _numbers, _private, _signs, _style, _verdicts
from sparsenorm.compendium._numbers import TextOfNumber, as_numbers, brief, value_and_error
from sparsenorm.compendium._record import packed
from sparsenorm.inference import format_pvalue
from sparsenorm.simulation.tables import relative

__all__ = [
    "bounded",
    "checking",
    "conclude",
    "literal",
    "names",
    "number",
    "pivot",
    "plain",
    "progress",
    "pvalue",
    "start",
    "table",
    "trends",
    "watch",
    "with_error",
    "without_warnings",
]

_ENOUGH = 50  # With fewer replications, the standard errors that the checks rely on are unreliable.
_SETTING = ("d", "s", "rho", "norm", "few", "eta")  # These are given, and are not listed.
_LINE = 50  # Settings go on a new line after so many characters, or a page would cut them off.
_TOO_FEW = "**Too few replications** ({}) to {}. Rerun with at least {}."
_started: list[str] = []  # The names that `start` was last given.
_named: dict[str, str] = {}  # What each table and number is, since `start`.


def _markdown(text: str, **record: Any) -> None:
    _display.show({"text/markdown": text, "text/plain": text}, **record)


def _folded(summary: str, text: str, **record: Any) -> None:
    details = f"<details><summary>{summary}</summary>\n\n{text}\n\n</details>"
    _display.show({"text/markdown": details, "text/plain": text}, **record)


def literal(text: object) -> str:
    """A fenced block that shows any text as it is, never as Markdown, HTML or mathematics."""
    longest = max((len(run) for run in re.findall("`+", str(text))), default=0)
    fence = "`" * max(3, longest + 1)
    return f"{fence}text\n{text}\n{fence}"


def plain(text: object) -> str:
    """Text for a sentence or a table, with a backslash before all that Markdown would act on."""
    return re.sub(r"[\\`*_\[\]<>$|&~]", r"\\\g<0>", str(text))


def notice(text: str) -> None:
    """Show a line of plain text. `sparsenorm reproduce` repeats it on the terminal."""
    text = _private.without_folders(text)
    _markdown(literal(text), notice=text)


def progress(text: str) -> None:
    """Say how far a long cell is. `sparsenorm reproduce` says it on the terminal instead."""
    _display.show({"text/plain": text}, progress=text)


def pvalue(result: Any) -> str:
    """A result's p-value as text, however small it is."""
    text = TextOfNumber(format_pvalue(result.log10_pvalue))
    return text.standing_for(10.0**result.log10_pvalue, math.nan)


def with_error(estimate: float, se: float) -> str:
    """An estimate, plus or minus its standard error, to the digits that the error justifies."""
    return TextOfNumber(_numbers.with_error(estimate, se)).standing_for(estimate, se)


def number(x: Any) -> str:
    """A number to three significant digits, or a table row as its `risk` and `se`."""
    return with_error(x["risk"], x["se"]) if isinstance(x, pd.Series) else _numbers.number(x)


def start(**parameters: Any) -> None:
    """Record the package version and the parameters of this run, and set the style of figures."""
    _style.apply()
    _named.clear()
    lines = [f"sparsenorm {__version__}:"]
    for name, value in parameters.items():
        if len(lines[-1]) > _LINE:
            lines.append("")
        lines[-1] += f" {name}={value!r},"
    recorded = json.dumps(parameters, default=str, ensure_ascii=False)
    _markdown(literal("\n".join(lines).removesuffix(",")), parameters=recorded)
    if shell := _display.kernel():
        _private.hide_folders(shell)
        _started[:] = parameters
        # Only an export to LaTeX uses this output. Every viewer prefers its empty HTML.
        _display.show({"text/latex": _signs.for_code(), "text/html": "<span></span>"})
    if (replications := parameters.get("replications", _ENOUGH)) < _ENOUGH:
        _markdown(_TOO_FEW.format(number(replications), "trust this run's figures", _ENOUGH))
    if replications > MOST_REPLICATIONS:  # A reader's copy, or bare papermill, has no other check.
        require_within_limits("replications", replications)


def watch() -> None:
    """Mark the cell that builds the notebook's setting from the parameters given to `start`.

    From then on, a cell that uses the setting is refused if a parameter, or the file of a reader's
    function, has changed since this cell ran. So is one that uses a result of an earlier setting.
    """
    if shell := _display.kernel():
        _guard.of(shell).parameters = tuple(_started)


@contextmanager
def checking(replications: int) -> Iterator[None]:
    """Run asserts on simulated figures. If one fails on very few draws, say that, and go on."""
    try:
        yield
    except AssertionError:
        if replications >= _ENOUGH:
            raise
        _markdown(_TOO_FEW.format(number(replications), "decide this check", _ENOUGH))


@contextmanager
def without_warnings() -> Iterator[None]:
    """Hide the library's warnings about data, in a loop over many simulated data sets."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


def _show_table(
    shown: pd.DataFrame, numbers: pd.DataFrame, name: str | None, *, folded: bool = False
) -> None:
    rows = [[str(column) for column in shown.columns]]
    for column in {"method", "noise"} & set(shown):  # The reader may have chosen these labels.
        shown = shown.assign(**{column: shown[column].map(plain)})
    rows += [[number(x) for x in row] for row in shown.itertuples(index=False)]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.insert(1, "|" + "---|" * len(shown.columns))
    record = {"tables": {name or "": rows}, "numbers": packed(as_numbers(numbers))}
    if name:
        _named[name] = "the table of " + "; ".join(map(plain, rows[0][:3]))
    if folded:
        _folded("The numbers", "\n".join(lines), **record)
    else:
        _markdown("\n".join(lines), **record)


def table(frame: pd.DataFrame, name: str | None = None) -> None:
    """Show every row of a table. A run also saves it as tables/NAME.csv and tables/NAME.tex.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table. Columns `risk` and `se` are shown as one, with a ± between them. So are `NAME`
        and `NAME_se`. A column `risk_label` with one value becomes the heading of `risk`,
        and `length_label` that of `length`.
    name : str, optional
        The name of the files. By default the tables of a notebook are numbered.
    """
    shown = _numbers.with_errors_joined(frame)
    for column in ("risk", "length"):
        if len(set(shown.get(f"{column}_label", ()))) == 1:
            heading = shown.pop(f"{column}_label").iloc[0]
            shown = shown.rename(columns={column: heading})
    _show_table(shown, frame, name)


def pivot(
    frame: pd.DataFrame, rows: str | Sequence[str], columns: str, name: str | None = None
) -> None:
    """Show `risk` ± `se` in a grid. The saved table has one row for each entry of the grid.

    Parameters
    ----------
    frame : pandas.DataFrame
        A table with the columns `risk` and `se`.
    rows : str or sequence of str
        The columns of `frame` that label the rows of the grid.
    columns : str
        The column of `frame` whose values, in order of appearance, head the columns of the grid.
    name : str, optional
        As in `table`.
    """
    keys = [rows] if isinstance(rows, str) else list(rows)
    entries = frame.assign(entry=list(map(with_error, frame.risk, frame.se)))
    wide = entries.pivot(index=keys, columns=columns, values="entry")[frame[columns].unique()]
    wide.columns = [x if isinstance(x, str) else f"{columns} = {number(x)}" for x in wide.columns]
    shown = frame[keys].drop_duplicates().merge(wide.fillna("").reset_index())
    _show_table(shown, frame[[*keys, columns, "risk", "se"]], name)


def conclude(template: str, **values: Any) -> None:
    """Show a sentence with computed values. A run also saves its numbers in values.csv.

    Parameters
    ----------
    template : str
        Markdown, with a `{field}` for each value.
    **values
        Numbers, text, or rows of a table with a `risk` and an `se`.
    """
    texts = {name: brief(x) for name, x in values.items()}
    pairs = {name: value_and_error(x) for name, x in values.items()}
    rows = [(name, *pair) for name, pair in pairs.items() if pair]
    numbers = pd.DataFrame(rows, columns=["name", "value", "se"])
    for name, *_ in rows:
        if f"{{{name}}}" in template and name not in _SETTING:
            _named[name] = texts[name]
    _markdown(template.format(**texts), values=texts, numbers=packed(numbers))


def names() -> None:
    """Show a folded list of the tables and numbers so far, by the names that a run gives them."""
    entries = [f"- `{name}`: {what}" for name, what in _named.items()]
    _folded("The names of the tables and numbers, in order", "\n".join(entries))


def _announce(verdict: str, name: str, claim: str, shown: pd.DataFrame) -> None:
    assert verdict != _verdicts.FAILS, f"the draws contradict the claim that {claim}:\n{shown}"
    more = " Rerun with more replications." if verdict == _verdicts.UNDECIDED else ""
    line = f"*Claim:* {claim}. *Verdict:* **{verdict}**.{more}"
    _markdown(line, values={f"{name}_verdict": verdict})


def trends(
    frame: pd.DataFrame,
    name: str,
    *,
    level: Sequence[str] = (),
    growing: Sequence[str] = (),
    of: str = "the ratio",
) -> None:
    """Show each method's `tables.trend`, and a verdict on what is claimed about them.

    Parameters
    ----------
    frame : pandas.DataFrame
        Ratios of error to rate, with the columns `method`, `d`, `risk` and `se`.
    name : str
        The table is saved as NAME_trend, and the verdict is recorded as NAME_verdict.
    level, growing : sequence of str
        The methods whose ratio is claimed to be steady, and to grow. `tables.trend` and the saved
        table say "level" for what the page calls steady.
    of : str
        What the claim calls the quantity in `risk`.

    Raises
    ------
    AssertionError
        If the draws contradict a claim. If they are too few to decide, the verdict says so.
    """
    found, verdict = _verdicts.of_trends(frame, level, growing)
    claims = [
        f"{words} for " + " and ".join(f"“{method}”" for method in methods)
        for words, methods in (("is steady", level), ("grows", growing))
        if methods
    ]
    claim = f"{of} " + ", and ".join(claims)
    shown = found.assign(risk=list(map(with_error, found.risk, found.se)))
    shown = shown.drop(columns=["se", "claim"]).rename(columns={"risk": "growth factor"})
    shown["trend"] = shown.trend.replace("level", "steady")
    _announce(verdict, name, claim, shown)
    _show_table(shown, found.rename(columns={"risk": "growth"}), f"{name}_trend", folded=True)


def bounded(frame: pd.DataFrame, bound: Any, name: str, claim: str) -> None:
    """Show a verdict on the claim that every `risk` is at most a bound.

    Parameters
    ----------
    frame : pandas.DataFrame
        With the columns `risk` and `se`.
    bound : float or array_like
        The claim holds if every risk is three standard errors below this.
    name : str
        The verdict is recorded as NAME_verdict, and the numbers behind it are kept.
    claim : str
        The claim, in words.

    Raises
    ------
    AssertionError
        If a risk is four standard errors above the bound. In between, the verdict is "Undecided".
    """
    share = relative(frame, bound)
    closest = share.iloc[np.argsort(-(share.risk + 3 * share.se).to_numpy(), kind="stable")[:1]]
    entries = list(map(with_error, closest.risk, closest.se))
    shown = pd.DataFrame({"measured value / claimed bound, at its largest": entries})
    _announce(_verdicts.of_bound(frame, bound), name, claim, shown)
    if len(frame):
        _show_table(shown, closest[["d", "risk", "se"]], f"{name}_bound", folded=True)
