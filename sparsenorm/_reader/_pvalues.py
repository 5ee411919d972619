"""A column of p-values, or of their logarithms."""

import shlex
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader import _digits
from sparsenorm._reader.files import (
    ADJUSTED,
    LOGARITHM,
    Table,
    is_missing,
    is_number,
    numbers_or_nan,
)


def implied(log10_pvalues: FloatArray, sides: int = 2) -> FloatArray:
    """The z-scores with these p-values. From two sides they are absolute values."""
    return np.asarray(-special.ndtri_exp(log10_pvalues * np.log(10) - np.log(sides)))


class PValues(NamedTuple):
    """`logs` are to base 10, and NaN where a cell is no p-value.

    Where a cell such as <.0001 gives only a bound, it is `censored`, and `logs` has that bound.
    """

    name: str
    logs: FloatArray
    censored: NDArray[np.bool_]
    absent: NDArray[np.bool_]  # Where the file leaves the p-value out.
    certain: bool  # Whether the user, or a usual name, says that they belong to the scores.
    logged: bool
    any_base: bool  # Whether the file has logarithms, and does not say that their base is 10.
    adjusted: bool  # Whether their name says that they allow for many tests.

    @property
    def option(self) -> str:
        """The option that makes this column decide."""
        return f"--pvalues {shlex.quote(self.name.lstrip('-'))}"

    def sizes(self) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest absolute z-score that each printed p-value allows."""
        if self.logged:
            slack = _digits.slack(self.logs, self.logs)
            return implied(np.minimum(self.logs + slack, 0)), implied(self.logs - slack)
        values = 10**self.logs
        slack = np.where(self.censored, 0, _digits.slack(values, values[~self.censored]))
        with np.errstate(divide="ignore"):
            most = np.fmax(np.log10(np.minimum(values + slack, 1)), self.logs)
            least = np.log10(np.maximum(values - slack, 0) * ~self.censored)
        return implied(most), implied(least)


def read_pvalues(table: Table, frame: pd.DataFrame, i: int, certain: bool) -> PValues:
    """Column i, which `Table.read` has read leniently."""
    name = table.keys[i]
    odd = pd.concat(table.odd_cells[i])
    bounds = numbers_or_nan(odd.str.extract("^<=? *(.*)")[0]).dropna()
    values = frame[i].fillna(bounds) if len(bounds) else frame[i]
    logged = bool(LOGARITHM.search(name))
    logged |= "log" in name and (values.min() < 0 or values.max() > 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = -values.abs() if logged else np.log10(values)
    absent = odd.isin(list(filter(is_missing, odd.unique())))
    tiny = odd[~absent].loc[lambda cells: cells.map(is_number).astype(bool)]
    if len(tiny) and not logged:  # A double has no room for 1e-400.
        logs[tiny.index] = [float(abs(Decimal(x.replace(",", "."))).log10()) for x in tiny]
    return PValues(
        table.names[i],
        np.where(logs <= 0, logs, np.nan),
        censored=frame.index.isin(bounds.index) if len(bounds) else np.zeros(len(frame), bool),
        absent=frame.index.isin(odd.index[absent]) if len(odd) else np.zeros(len(frame), bool),
        certain=certain,
        logged=logged,
        any_base=logged and "10" not in name and name != "lp",
        adjusted=bool(ADJUSTED.search(name)),
    )
