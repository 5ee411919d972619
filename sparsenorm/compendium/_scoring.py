"""Notebook D's targets and losses, and the lower bound that goes with each."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm import rates
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.compendium import _own, experiments
from sparsenorm.compendium.examples import Example
from sparsenorm.simulation import (
    Study,
    Truth,
    as_estimates,
    rejection,
    squared_error,
    tables,
    variance_error,
)

TARGETS = ("norm", "squared-norm", "noise-level", "test")
_ALWAYS_GROWS = (
    " Every method's error for a squared length grows with the signal, so the worst case is over "
    "the lengths in the picture. A method is called unbounded if the error of its root grows too."
)


def target_of(text: str) -> str:
    """The target that the parameter names. Case, spaces, hyphens and underscores do not matter."""
    for target in TARGETS:
        if re.sub(r"[-_\s]", "", str(text).lower()) == target.replace("-", ""):
            return target
    raise ValueError(f"target must be norm or squared-norm, noise-level or test, got {text!r}")


def _true_value(truth: Truth, target: str) -> float:
    return {"norm": truth.norm, "squared-norm": truth.norm**2, "noise-level": truth.sigma}[target]


def _error(output: Any, truth: Truth, *, target: str, power: int) -> FloatArray:
    estimate = as_estimates(output)
    if target == "noise-level":  # The paper measures the error of sigma^2.
        return variance_error(estimate * np.abs(estimate), truth) ** power
    unit = truth.sigma if target == "norm" else truth.sigma**2
    return np.asarray(np.abs((estimate - _true_value(truth, target)) / unit) ** power)


def _own_loss(output: Any, truth: Truth, *, function: _own.Function, target: str) -> Any:
    return function(output, _true_value(truth, target))


def _least_squared_error(study: Study, s: int, d: int, rho: float) -> pd.DataFrame:
    return experiments.lower_bounds_for(study, pd.DataFrame([{"s": s, "d": d, "rho": rho}]))


def _half_the_gap(study: Study, s: int, d: int, rho: float) -> pd.DataFrame:
    """Any estimate is at distances from 0 and from the norm that add up to the norm, at least."""
    games = dict.fromkeys(map(experiments.computable, experiments.instances(s, d, rho).values()))
    rows = pd.concat(
        game.testing_risk(study, game.bayes_risk(study).height * 0.8) for game in games
    )
    return tables.relative(rows, 2 / rows.norm)


def _least_length(study: Study, s: int, d: int, rho: float, *, alpha: float) -> pd.DataFrame:
    """Below this length, every test's false alarms and misses add up to over alpha + 0.2."""
    games = dict.fromkeys(map(experiments.computable, experiments.instances(s, d, rho).values()))
    return pd.concat(experiments.critical_radius(study, game, alpha + 0.2) for game in games)


class Scoring(NamedTuple):
    """A loss, whose rate is the paper's to the `power`. Without a `floor` it has no lower bound."""

    label: str
    function: Callable[[FloatArray, Truth], FloatArray]
    power: float = np.nan
    floor: Callable[[Study, int, int, float], pd.DataFrame] | None = None
    target: str = "norm"

    def rate(self, example: Example) -> float:
        """The order of the least worst-case loss, or NaN if the paper gives none."""
        if self.target != "noise-level":
            return float(rates.psi(example.s, example.rho) ** self.power) if self.floor else np.nan
        known = checks.diagonal(example.noise.variances, example.d)
        rho = np.clip(example.rho / known.smallest, example.d**0.5, example.d)
        return float(rates.psi_tilde(example.s, example.d, rho)) if self.power == 1 else np.nan


def loss(name: str, target: str = "norm", *, alpha: float = 0.05, **offered: Any) -> Scoring:
    """The loss that notebook D's parameters ask for.

    Parameters
    ----------
    name : str
        "squared", "absolute", or module:function. Such a function takes the estimates and the
        true value of the target, and returns one loss for each estimate. "default" is the loss of
        the paper's theorems: absolute for the noise level, and otherwise squared.
    target : str
        "norm", "squared-norm", "noise-level" or "test". A test takes only the default loss.
    alpha : float
        The level of a test. Its lower bound is for the length that has power 0.8 at that level.
    **offered
        Values, such as `sigma`, for a reader's function that names them.

    Returns
    -------
    Scoring
        With a `label`, a `function` for a `Cell`, and a method `rate`.
    """
    name = str(name).strip()
    target = target_of(target)
    if target == "test" and name.lower() != "default":
        raise ValueError(
            f"a test is judged by false alarms and power, so it takes no loss {name!r}"
        )
    if _own.is_named(name):
        function = _own.load("loss", name)
        values = {key: offered[key] for key in _own.asked_for(function, name, 2, offered)}
        function = _own.told(function, values, offered.get("d", 0))
        return Scoring(
            "your loss", partial(_own_loss, function=function, target=target), target=target
        )
    absolute, squared = (partial(_error, target=target, power=power) for power in (1, 2))
    least_length = partial(_least_length, alpha=alpha)
    known = {
        "norm": {
            "squared": Scoring("squared error / σ²", squared_error, 1, _least_squared_error),
            "absolute": Scoring("absolute error / σ", absolute, 0.5, _half_the_gap),
        },
        "squared-norm": {
            "squared": Scoring("squared error of the squared length / σ⁴", squared),
            "absolute": Scoring("absolute error of the squared length / σ²", absolute),
        },
        "noise-level": {
            "absolute": Scoring("relative error of σ²", absolute, 1),
            "squared": Scoring("squared relative error of σ²", squared),
        },
        "test": {"default": Scoring("rejections", rejection, 0.5, least_length)},
    }[target]
    if name.lower() not in (*known, "default"):
        raise ValueError(f"loss must be squared or absolute, or module:function, got {name!r}")
    return known.get(name.lower(), next(iter(known.values())))._replace(target=target)


def lower_bound(study: Study, s: int, d: int, rho: float, chosen: Scoring) -> "pd.Series[Any]":
    """A `risk` that no method stays under on the whole class, and its `se`. NaN if none is known.

    The class is Gaussian noise with unit variances, so it is empty for `rho` below sqrt(d).
    """
    if chosen.floor is None or rho < d**0.5 * (1 - 1e-7):
        return pd.Series({"risk": np.nan, "se": np.nan})
    return tables.largest(chosen.floor(study, s, d, rho))


def limits(example: Example, chosen: Scoring) -> list[str]:
    """A sentence for each way in which this experiment is outside the lower bound's class."""
    if chosen.target == "noise-level":
        return [
            "**The paper has no lower bound for the noise level.** Its rate, from Theorems 4 and "
            "5, is for the absolute loss and Gaussian noise, with s a small enough share of d."
        ]
    if chosen.floor is None:
        return [
            "**There is no rate and no lower bound for this target and loss.**"
            + (chosen.target == "squared-norm") * _ALWAYS_GROWS
        ]
    found = []
    if getattr(example.noise, "margins", "gaussian") != "gaussian":
        found.append("is not Gaussian")
    if checks.diagonal(example.noise.variances, example.d).smallest < 1:
        found.append("has unequal variances, which the method `minimax` is not told")
    if not example.in_class:
        found.append("has a larger Frobenius norm than the ρ told")
    return [f"**The lower bound does not apply here: your noise {what}.**" for what in found]
