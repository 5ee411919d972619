"""Checks whose verdict is "Holds" only if the draws rule out the alternative."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm.simulation import tables

HOLDS = "Holds"
UNDECIDED = "Undecided"
FAILS = "Fails"


def of_trends(
    frame: pd.DataFrame, level: Sequence[str], growing: Sequence[str]
) -> tuple[pd.DataFrame, str]:
    """Each method's growth and trend, and the verdict on the claims about them."""
    claims = dict.fromkeys(level, "level") | dict.fromkeys(growing, "growing")
    rows = []
    for method in dict.fromkeys([*claims, *frame.method]):
        first, last = tables.last_stretch(frame, method)
        growth = tables.divided(last, first).iloc[0]
        row = {"method": method, "from d": first.d.iloc[0], "to d": last.d.iloc[0]}
        row |= {"risk": growth.risk, "se": growth.se, "trend": tables.trend(frame, method)}
        rows.append(row | {"claim": claims.get(method, "none")})
    found = pd.DataFrame(rows)
    claimed = found[found.claim != "none"]
    wrong = claimed.trend[claimed.trend != claimed.claim]
    return found, HOLDS if wrong.empty else UNDECIDED if all(wrong == "undecided") else FAILS


def of_bound(frame: pd.DataFrame, bound: Any) -> str:
    """The verdict on the claim that every risk is at most the bound."""
    if len(frame) and not tables.at_most(frame, bound):
        return FAILS
    return HOLDS if len(frame) and np.all(frame.risk + 3 * frame.se <= bound) else UNDECIDED
