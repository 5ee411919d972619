"""The one field of rivals. They run wherever a notebook says that a method is better."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from sparsenorm import baselines, minimax
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import MEDIAN_SIZE, Bands
from sparsenorm._core.scores import scores, takes_scores

__all__ = ["estimates", "median_alone", "tests"]


def estimates(s: int, d: int, sigma: float = 1.0) -> dict[str, Callable[[Any], Any]]:
    """Six estimates of the norm. None of them is told rho.

    Parameters
    ----------
    s, d : int
        The most spikes, and the dimension.
    sigma : float
        The noise level.

    Returns
    -------
    dict
        By name: the paper's estimator with no threshold and with three usual thresholds, the root
        of the s largest squares, and `minimax.estimate_without_rho`.
    """
    logarithms = {
        "no threshold": 0.0,
        "threshold √(2 log d)": math.log(d),
        "threshold √(2 log(d / s))": math.log(d / s),
        "threshold √(2 log(1 + d / s²))": math.log1p(d / s**2),
    }
    field: dict[str, Callable[[Any], Any]] = {
        name: partial(baselines.thresholded_norm, tau=math.sqrt(2 * x), sigma=sigma)
        for name, x in logarithms.items()
    }
    field["s largest squares"] = partial(baselines.largest_squares, s=s)
    field["our rule without ρ"] = partial(minimax.estimate_without_rho, s=s, sigma=sigma)
    return field


def tests(rho: float) -> dict[str, Callable[[Any], Any]]:
    """Three tests of theta = 0, each a function from z-scores to a p-value.

    Parameters
    ----------
    rho : float
        The Frobenius norm of the correlation matrix. Only Brown's test uses it.

    Returns
    -------
    dict
        By name: Bonferroni's test, the Cauchy combination, and the scaled chi-square.
    """
    return {
        "Bonferroni": baselines.bonferroni,
        "ACAT": baselines.acat,
        "Brown": partial(baselines.brown, rho=rho),
    }


@takes_scores
def median_alone(y: Any, *, s: int) -> FloatArray:
    """The estimator of Theorem S22: the clipped count, with sigma from the median square alone."""
    y = scores(y)
    level = y.median_size() / MEDIAN_SIZE
    bands = Bands(s, y.known)
    kept, last, _ = bands.split(bands.excesses(y, level))
    return np.asarray(
        np.minimum(level * np.sqrt(np.maximum(kept.sum(-1) + last, 0)), y.top_norm(s))
    )
