"""The tails of the noise, judged from the middle of the scores. All of this is empirical.

Spikes are few, so the scores within four median-based standard deviations show the law of the
noise. Student's law, cut off there, is fitted to their histogram by likelihood, with a free scale.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import MEDIAN_SIZE
from sparsenorm._core.margins import GAUSSIAN, Margin
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting

_EDGES = np.linspace(0, 4, 49)
_HEAVINESS = np.arange(0, 0.47, 0.02)  # One over the degrees of freedom.
_SCALES = np.geomspace(0.45, 1.35, 110)
_MOST = 20_000  # More scores would show only that the grid, or Student's law, is not exact.
_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples, modulo 1, fill the unit interval evenly.
_CAUTION = 1.5  # The law that is used is the heaviest within this much of the best `evidence`.
FITTED_TAILS = (
    "The tails and the noise level were fitted to the middle of the scores, so the results are "
    "approximate. They need about 1000 scores that are not strongly correlated, and tails no "
    "heavier than Student's on 2.2 degrees of freedom. Rare outliers that do not show in the "
    "middle pass for signal. Only tall spikes can be found in this way, and a given rho or "
    "covariance is not used."
)


@cache
def _log_chances() -> FloatArray:
    """For each heaviness, scale and bin."""
    with np.errstate(divide="ignore"):
        tails = special.stdtr(1 / _HEAVINESS[:, None, None], -_EDGES / _SCALES[:, None])
    return np.asarray(np.log(-np.diff(tails) / (0.5 - tails[..., -1:])))


class Shape(NamedTuple):
    """`evidence` is twice the log likelihood ratio of the best law against the normal one.

    `sigma` is the best law's standard deviation, and `setting` has a heavier law, to be safe.
    """

    evidence: float
    sigma: float
    setting: Setting


def fit_shape(y: FloatArray, setting: Setting) -> Shape:
    """For one vector. rho plays no part, since a loose bound would hide the tails."""
    if 2 * np.count_nonzero(y) < len(y):
        raise ValueError("half of the scores are exactly 0, so no law can be fitted to them")
    if error := rounding_error(y, setting, always=True):
        # Spread rounded scores evenly over their steps, or the histogram would be a comb.
        y = y + error * (2 * (np.arange(len(y)) * _GOLDEN % 1) - 1)
    sizes = np.abs(setting.standardize(y))
    spread = float(np.median(sizes)) / MEDIAN_SIZE
    bins = np.minimum(sizes, 4.01 * spread) / spread // _EDGES[1]
    counts = np.bincount(bins.astype(np.intp), minlength=len(_EDGES))[: len(_EDGES) - 1]
    fits = 2 * (_log_chances() @ counts) * min(1, _MOST / setting.d)
    profile = fits.max(axis=1)
    best, safe = profile.argmax(), np.flatnonzero(profile >= profile.max() - _CAUTION)[-1]
    sigmas = spread * _SCALES[fits.argmax(axis=1)] / np.sqrt(1 - 2 * _HEAVINESS)
    margin = Margin("student", 1 / _HEAVINESS[safe]) if safe else GAUSSIAN
    sigma = max(sigmas[safe], setting.sigma or 0)
    # A slightly wrong law would pass for a broad signal, unless every correlation is allowed for.
    fitted = replace(setting, margin=margin, sigma=float(sigma), rho=setting.known.trace)
    return Shape(float(profile[best] - profile[0]), float(sigmas[best]) / setting.unit, fitted)


def with_fitted_margins(
    function: Callable[[FloatArray, Setting], Any], y: FloatArray, setting: Setting
) -> FloatArray:
    """The function's number, or its numbers on a first axis, under each vector's own fitted law."""
    found = np.apply_along_axis(lambda row: function(row, fit_shape(row, setting).setting), -1, y)
    return np.asarray(np.moveaxis(found, -1, 0) if found.ndim == y.ndim else found)[()]
