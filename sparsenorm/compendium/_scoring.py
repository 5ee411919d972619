"""Notebook D's targets and losses, and the lower bound that goes with each."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.compendium import _own, experiments
from sparsenorm.compendium._released import TargetAndTruth
from sparsenorm.compendium.examples import Example
from sparsenorm.simulation import Study, Truth, squared_error, tables


def power_of(target: str) -> int:
    """The power of the norm that the parameter `target` names."""
    powers = {"norm": 1, "squarednorm": 2}
    key = "".join(filter(str.isalpha, str(target).lower()))
    if key not in powers:
        raise ValueError(f"target must be norm or squared-norm, got {target!r}")
    return powers[key]


def _error(estimate: FloatArray, truth: Truth, *, target: int, power: int) -> FloatArray:
    return np.asarray(np.abs((estimate - truth.norm**target) / truth.sigma**target) ** power)


def _own_loss(estimate: Any, truth: Truth, *, function: _own.Function, target: int) -> Any:
    value = TargetAndTruth(truth.norm**target)
    value.norm, value.sigma = truth
    return function(estimate, value)


def _least_squared_error(study: Study, s: int, d: int, rho: float) -> pd.DataFrame:
    return experiments.lower_bounds_for(study, pd.DataFrame([{"s": s, "d": d, "rho": rho}]))


def _half_the_gap(study: Study, s: int, d: int, rho: float) -> pd.DataFrame:
    """Any estimate is at distances from 0 and from the norm that add up to the norm, at least."""
    games = dict.fromkeys(map(experiments.computable, experiments.instances(s, d, rho).values()))
    rows = pd.concat(
        game.testing_risk(study, game.bayes_risk(study).height * 0.8) for game in games
    )
    return tables.relative(rows, 2 / rows.norm)


class Scoring(NamedTuple):
    """A loss, whose rate is phi to the `power`. Without a `floor` it has no rate and no bound."""

    label: str
    function: Callable[[FloatArray, Truth], FloatArray]
    power: float = np.nan
    floor: Callable[[Study, int, int, float], pd.DataFrame] | None = None


def loss(name: str, target: str = "norm", **offered: Any) -> Scoring:
    """The loss that notebook D's parameters ask for.

    Parameters
    ----------
    name : str
        "squared", "absolute", or module:function. Such a function takes the estimates and the
        true value of the target, and returns one loss for each estimate.
    target : str
        "norm" or "squared-norm".
    **offered
        Values, such as `sigma`, for a reader's function that names them.

    Returns
    -------
    Scoring
        With a `label`, a `function` for a `Cell`, and the `power` of the rate phi.
    """
    name, degree = str(name).strip(), power_of(target)
    if _own.is_named(name):
        function = _own.load("loss", name)
        values = {key: offered[key] for key in _own.asked_for(function, name, 2, offered)}
        function = _own.told(function, values, offered.get("d", 0))
        return Scoring("your loss", partial(_own_loss, function=function, target=degree))
    absolute, squared = (partial(_error, target=degree, power=power) for power in (1, 2))
    known = {
        ("squared", 1): Scoring("squared error / σ²", squared_error, 1, _least_squared_error),
        ("absolute", 1): Scoring("absolute error / σ", absolute, 0.5, _half_the_gap),
        ("squared", 2): Scoring("squared error of the squared length / σ⁴", squared),
        ("absolute", 2): Scoring("absolute error of the squared length / σ²", absolute),
    }
    if (name.lower(), degree) not in known:
        raise ValueError(f"loss must be squared or absolute, or module:function, got {name!r}")
    return known[name.lower(), degree]


def lower_bound(study: Study, s: int, d: int, rho: float, chosen: Scoring) -> "pd.Series[Any]":
    """A `risk` that no method stays under on the whole class, and its `se`. NaN if none is known.

    The class is Gaussian noise with unit variances, so it is empty for `rho` below sqrt(d).
    """
    if chosen.floor is None or rho < d**0.5 * (1 - 1e-7):
        return pd.Series({"risk": np.nan, "se": np.nan})
    return tables.largest(chosen.floor(study, s, d, rho))


def limits(example: Example, chosen: Scoring) -> list[str]:
    """A sentence for each way in which this experiment is outside the lower bound's class."""
    if chosen.floor is None:
        return [
            "**There is no rate and no lower bound for this target and loss.** The worst case is "
            "over the lengths in the picture. The error of a squared length grows without limit "
            "as the signal does."
        ]
    found = []
    if getattr(example.noise, "margins", "gaussian") != "gaussian":
        found.append("is not Gaussian")
    if checks.diagonal(example.noise.variances, example.d).smallest < 1:
        found.append("has unequal variances, which the method `minimax` is not told")
    if not example.in_class:
        found.append("has a larger Frobenius norm than the ρ told")
    return [f"**The lower bound does not apply here: your noise {what}.**" for what in found]
