"""What a notebook shows: its settings, tables and computed conclusions.

Numbers are printed to a few significant digits, so that nbval can compare them across machines.
They are also kept in the output's metadata, where the supplement and the README read them.
"""

import re
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from sparsenorm import __version__
from sparsenorm.inference._analysis import format_pvalue


def _markdown(text: str, **record: Any) -> None:
    metadata = {"sparsenorm": record} if record else {}
    display({"text/markdown": text, "text/plain": text}, raw=True, metadata=metadata)


def literal(text: object) -> str:
    """A fenced block that shows any text as it is, never as Markdown, HTML or mathematics."""
    longest = max((len(run) for run in re.findall("`+", str(text))), default=0)
    fence = "`" * max(3, longest + 1)
    return f"{fence}text\n{text}\n{fence}"


def number(x: Any) -> str:
    """A number to three significant digits, or a table row as its `risk` and `se`."""
    if isinstance(x, pd.Series):
        return with_error(x["risk"], x["se"])
    if isinstance(x, bool | np.bool_):
        return "yes" if x else "no"
    if isinstance(x, Integral) or not isinstance(x, Real):
        return str(x)
    size = float(x)
    return f"{size:.0f}" if 999.5 <= abs(size) < 1e6 else f"{size + 0.0:.3g}"


def with_error(estimate: float, se: float) -> str:
    """An estimate, plus or minus its standard error, to the digits that the error justifies."""
    if not np.isfinite(estimate + se) or se < 1e-5 * abs(estimate) or se < 1e-12:
        return number(estimate)
    places = -int(np.floor(np.log10(se / 1.95)))  # Two digits of the error if it starts with 1.
    return " ± ".join(f"{round(x, places):.{max(places, 0)}f}" for x in (estimate, se))


def pvalue(result: Any) -> str:
    """A result's p-value as text, however small it is."""
    return format_pvalue(result.log10_pvalue)


def start(**parameters: Any) -> None:
    """Record the package version and the parameters of this run."""
    settings = ", ".join(f"{name}={value!r}" for name, value in parameters.items())
    _markdown(literal(f"sparsenorm {__version__}: {settings}"))


def table(frame: pd.DataFrame, name: str | None = None) -> None:
    """Show every row. Columns `risk` and `se` become one. The supplement can ask for it by name."""
    if {"risk", "se"} <= set(frame.columns):
        frame = frame.assign(risk=list(map(with_error, frame.risk, frame.se))).drop(columns="se")
    rows = [[str(column) for column in frame.columns]]
    rows += [[number(x) for x in row] for row in frame.itertuples(index=False)]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    lines.insert(1, "|" + "---|" * len(frame.columns))
    _markdown("\n".join(lines), **({"tables": {name: rows}} if name else {}))


def pivot(
    frame: pd.DataFrame, rows: str | Sequence[str], columns: str, name: str | None = None
) -> None:
    """Show `risk` ± `se` with one column for each value of `columns`, in order of appearance."""
    keys = [rows] if isinstance(rows, str) else list(rows)
    entries = frame.assign(entry=list(map(with_error, frame.risk, frame.se)))
    wide = entries.pivot(index=keys, columns=columns, values="entry")[frame[columns].unique()]
    wide.columns = [x if isinstance(x, str) else f"{columns} = {number(x)}" for x in wide.columns]
    table(frame[keys].drop_duplicates().merge(wide.fillna("").reset_index()), name)


def conclude(template: str, **values: Any) -> None:
    """Show a sentence whose `{fields}` are filled with computed values."""
    texts = {name: number(x) for name, x in values.items()}
    _markdown(template.format(**texts), values=texts)


def relative(frame: pd.DataFrame, rate: Any) -> pd.DataFrame:
    """The table with `risk` and `se` divided by a rate."""
    return frame.assign(risk=frame.risk / rate, se=frame.se / rate)


def largest(frame: pd.DataFrame) -> "pd.Series[Any]":
    """The row with the largest risk."""
    return frame.iloc[int(frame.risk.argmax())]


def smallest(frame: pd.DataFrame) -> "pd.Series[Any]":
    """The row with the smallest risk."""
    return frame.iloc[int(frame.risk.argmin())]


def largest_by(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The row with the largest risk in each group."""
    frame = frame.reset_index(drop=True)
    return frame.loc[frame.groupby(list(keys), sort=False).risk.idxmax()]


def divided(above: pd.DataFrame, below: pd.DataFrame) -> pd.DataFrame:
    """Row by row, one table's risk over another's, with the error for independent estimates."""
    risk, se = below.risk.to_numpy(), below.se.to_numpy()
    ratio = above.risk / risk
    return above.assign(risk=ratio, se=ratio * np.hypot(above.se / above.risk, se / risk))


def quotient(frame: pd.DataFrame, method: str, *rivals: str) -> pd.DataFrame:
    """One method's risk over the smallest of its rivals', in each cell.

    The standard error treats the two as independent. They share their draws, so it is usually
    too large.
    """
    ours = frame[frame.method == method].set_index("cell")
    others = frame[frame.method.isin(rivals)].reset_index(drop=True)
    best = others.loc[others.groupby("cell").risk.idxmin()].set_index("cell")
    return divided(ours, best.loc[ours.index]).reset_index()


def geometric_mean(frame: pd.DataFrame) -> "pd.Series[Any]":
    """The geometric mean of the risks of independent cells, as a row with `risk` and `se`."""
    mean = np.exp(np.log(frame.risk.to_numpy()).mean())
    return pd.Series(
        {"risk": mean, "se": mean * np.linalg.norm(frame.se / frame.risk) / len(frame)}
    )


def at_most(frame: pd.DataFrame, bound: Any) -> bool:
    """Whether there are rows, and no risk is over the bound by more than four standard errors."""
    return len(frame) > 0 and bool(np.all(frame.risk - 4 * frame.se <= bound))


def at_least(frame: pd.DataFrame, bound: Any) -> bool:
    """Whether there are rows, and no risk is under the bound by more than four standard errors."""
    return len(frame) > 0 and bool(np.all(frame.risk + 4 * frame.se >= bound))
