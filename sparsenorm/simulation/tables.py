"""Arithmetic on tables of risks, which carries the standard errors along."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

__all__ = [
    "at_least",
    "at_most",
    "divided",
    "geometric_mean",
    "largest",
    "largest_by",
    "quotient",
    "reciprocal",
    "relative",
    "smallest",
    "smallest_by",
    "summary",
    "trend",
]


def relative(frame: pd.DataFrame, rate: Any) -> pd.DataFrame:
    """The table with `risk` and `se` divided by a rate."""
    return frame.assign(risk=frame.risk / rate, se=frame.se / rate)


def reciprocal(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with 1 / `risk`, and its standard error. A bound that sinks then grows."""
    return frame.assign(risk=1 / frame.risk, se=frame.se / frame.risk**2)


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


def smallest_by(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The row with the smallest risk in each group."""
    frame = frame.reset_index(drop=True)
    return frame.loc[frame.groupby(list(keys), sort=False).risk.idxmin()]


def divided(above: pd.DataFrame, below: pd.DataFrame) -> pd.DataFrame:
    """Row by row, one table's risk over another's, with the error for independent estimates."""
    risk = below.risk.to_numpy()
    se = below.se.to_numpy()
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


def summary(ratios: Mapping[str, pd.DataFrame], heading: str) -> pd.DataFrame:
    """The geometric mean, the least and the largest of each table's risks."""
    ways = {"mean": geometric_mean, "best": smallest, "worst": largest}
    return pd.DataFrame(
        {heading: name, "over cells": label, **way(rows)[["risk", "se"]]}
        for name, rows in ratios.items()
        for label, way in ways.items()
    )


def at_most(frame: pd.DataFrame, bound: Any) -> bool:
    """Whether there are rows, and no risk is over the bound by more than four standard errors."""
    return len(frame) > 0 and bool(np.all(frame.risk - 4 * frame.se <= bound))


def at_least(frame: pd.DataFrame, bound: Any) -> bool:
    """Whether there are rows, and no risk is under the bound by more than four standard errors."""
    return len(frame) > 0 and bool(np.all(frame.risk + 4 * frame.se >= bound))


def last_stretch(frame: pd.DataFrame, method: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The method's worst row at the two dimensions that `trend` compares, the smaller one first."""
    rows = largest_by(frame[frame.method == method], "d").sort_values("d")
    if rows.empty:
        raise ValueError(
            f"the table has no method {method!r}: it has {list(frame.method.unique())}"
        )
    earlier = rows[rows.d <= rows.d.max() / 10**4]
    return earlier.tail(1) if len(earlier) else rows.head(1), rows.tail(1)


def trend(frame: pd.DataFrame, method: str) -> str:
    """Say whether a ratio of error to rate is level in d, or grows like a logarithm or faster.

    Parameters
    ----------
    frame : pandas.DataFrame
        With the columns `method`, `d`, `risk` and `se`. Of several rows for one `d`, the one with
        the largest risk counts.
    method : str
        The method whose rows are used.

    Returns
    -------
    {"level", "growing", "undecided"}
        "undecided" means that the draws are too few, or that there is only one dimension.

    Notes
    -----
    The ratio at the largest d is divided by the ratio at the last d that is 10^4 times smaller (or
    else at the smallest d). A level ratio gives 1. A missing logarithm gives the quotient of the
    two values of log d, which is 1.5 for 10^12 and 10^8. The answer is "level" if the growth is
    three standard errors below the midpoint of those two, and "growing" if it is three above.

    So "level" rules out growth by a full logarithm, and no more. A ratio that falls, or that grows
    like the root of log d, can be called level too.

    Examples
    --------
    >>> import pandas as pd
    >>> path = pd.DataFrame({"method": "mine", "d": [1e8, 1e12], "risk": [2.0, 2.1], "se": 0.02})
    >>> trend(path, "mine"), trend(path.assign(se=0.5), "mine")
    ('level', 'undecided')
    >>> trend(path.assign(risk=[2.0, 3.0]), "mine")
    'growing'
    """
    first, last = last_stretch(frame, method)
    (small,) = first.d
    (large,) = last.d
    with np.errstate(all="ignore"):
        growth = divided(last, first).iloc[0]
        margin = np.exp(3 * growth.se / growth.risk)
    if not (1 < small < large and 0 < growth.risk < np.inf and np.isfinite(margin)):
        return "undecided"
    midpoint = (1 + np.log(float(large)) / np.log(float(small))) / 2
    if growth.risk * margin < midpoint:
        return "level"
    return "growing" if growth.risk / margin > midpoint else "undecided"
