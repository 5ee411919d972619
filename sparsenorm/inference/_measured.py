"""The test and the interval under a law that was fitted to the scores. They are approximate.

They assume nothing about the dependence, but that it lets the fit see the law.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import largest_of
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._shape import Shape

_SHARES = {1: 0.5, 3: 0.2, 8: 0.1}  # Of the level, for the k-th largest. The rest is for the fit.
_TALL = 8  # Median-based standard deviations.
APPROXIMATE = (
    "The answer is approximate: all scores are taken to share one law, fitted to their middle."
)
PROVED_IF_GAUSSIAN = "Its tails are fitted. If it is Gaussian, the answer is proved valid."


def log_pvalue(y: FloatArray, setting: Setting, shape: Shape) -> FloatArray:
    """By Markov's inequality, k scores pass t with chance at most d p(t) / k.

    To reject at a level, every law that counts at that level must reject.
    """
    ranks = np.array([k for k in _SHARES if k <= setting.d])
    error = shape.rounding[..., None]
    sizes = setting.standardize(np.maximum(np.abs(y) - error, 0) if error.any() else np.abs(y))
    sizes = np.sort(largest_of(sizes, max(_SHARES)), axis=-1)
    allowed = np.array([k * _SHARES[k] / setting.d for k in ranks])
    top = sizes[..., -ranks]
    log_p = np.array(np.minimum(np.min(shape.log_tail(top) - np.log(allowed), axis=-1), 0))
    # Only a law that counts at a level above the p-value so far can raise it.
    *rows, laws = np.nonzero(shape.log_levels > log_p[..., None])
    at = tuple(rows)
    tails = shape.log_tails(top[at], at, laws) - np.log(allowed)
    by_law = np.full(shape.log_levels.shape, -np.inf)
    by_law[*at, laws] = np.minimum(tails.min(axis=-1), shape.log_levels[*at, laws])
    return np.asarray(np.maximum(log_p, by_law.max(axis=-1)))


def interval(
    y: FloatArray, setting: Setting, shape: Shape, alpha: float
) -> tuple[FloatArray, FloatArray, NDArray[np.bool_]]:
    """The two ends, and the scores that stand clear of the noise. Each end gets half of alpha.

    The signal is at least what lies beyond the largest noise. It is at most the length of the s
    largest scores, plus what the noise can have taken away from them.
    """
    shape = shape.at_level(alpha)
    error = shape.rounding[..., None]
    sizes = np.abs(y)
    unit = np.maximum(sizes.max(axis=-1, keepdims=True), np.finfo(float).tiny)  # No overflow.
    sizes /= unit
    box = shape.quantile(alpha / 2 / setting.d)[..., None] * np.sqrt(setting.known.values)
    beyond = sizes - (box + error) / unit
    np.maximum(beyond, 0, out=beyond)
    clear = beyond > 0
    low = np.sqrt(np.einsum("...i,...i", beyond, beyond))

    s = setting.assumed_s
    squares = sizes  # They are no longer needed as they were.
    squares += error / unit
    squares *= squares
    squares.partition(setting.d - s, axis=-1)
    refuted = np.count_nonzero(clear, axis=-1) > s  # Then s is no bound on the signal.
    top = squares[..., -s:].sum(axis=-1)
    # A short vector's fit is so cautious that nothing is clear. Its tall scores still count here.
    tall = np.sqrt(squares[..., -s]) * unit[..., 0] > _TALL * shape.width
    tall = tall & (setting.s is None)
    if np.any(refuted | tall):
        top = np.where(refuted | tall, squares.sum(axis=-1), top)
    along = np.minimum(setting.max_eigenvalue, np.where(refuted, setting.d, s))
    high = unit[..., 0] * np.sqrt(top) + np.sqrt(along) * shape.quantile(alpha)
    shows_noise = (shape.scale > 0) & (2 * s <= setting.d or setting.sigma is not None)
    low = np.where(shows_noise, unit[..., 0] * low, 0.0)
    return low, np.where(shows_noise, high, math.inf), clear & shows_noise[..., None]
