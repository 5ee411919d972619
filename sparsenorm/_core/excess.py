"""The two statistics behind all our estimates of the norm: the excess, and the largest squares."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import PerRow, Scores


class Moments(NamedTuple):
    """Of (Z^2 - t)_+, for a standard normal Z. `tail` is the chance that it is positive."""

    mean: float
    sd: float
    tail: float


@lru_cache(maxsize=1024)
def null_moments(t: float) -> Moments:
    """What one score of pure noise adds to the excess over t."""
    tail = math.erfc(math.sqrt(t / 2))
    edge = math.sqrt(2 * t / math.pi) * math.exp(-t / 2)
    mean = edge + (1 - t) * tail
    return Moments(mean, math.sqrt((3 - t) * edge + (3 - 2 * t + t**2) * tail - mean**2), tail)


def row_excesses(
    z: FloatArray, variances: FloatArray, sigma: PerRow, thresholds: Sequence[float]
) -> FloatArray:
    """`excesses`, for the rows of a matrix."""
    remainder = z / sigma
    remainder *= remainder
    totals = np.empty((len(z), len(thresholds)))
    for column, (below, t) in enumerate(zip([0.0, *thresholds], thresholds, strict=False)):
        if t > below:
            remainder -= (t - below) * variances
            remainder.clip(0, np.inf, out=remainder)  # This and einsum are numpy's quick ways.
        totals[:, column] = np.einsum("ij->i", remainder)
    return totals


def excesses(y: Scores, sigma: PerRow, thresholds: Sequence[float]) -> FloatArray:
    """The sum of (y_i^2 / sigma^2 - t v_i)_+, with the rising thresholds t on the last axis."""
    breaks = [sigma * math.sqrt(t) for t in thresholds]
    return y.total(row_excesses, sigma, tuple(thresholds), breaks=breaks)


def midpoint(x: FloatArray, width: FloatArray | float) -> FloatArray:
    """The middle of the norms whose squares lie between x and x + width."""
    x = np.maximum(x, 0)
    return np.asarray((np.sqrt(x) + np.sqrt(x + width)) / 2)


def clipped(estimate: FloatArray, y: Scores, s: int, sigma: FloatArray) -> FloatArray:
    """Keep an estimate at most the root of the s largest squares, and within noise's reach of it.

    That root is a norm of the data, so it is right to within the same norm of the noise. This
    holds however wrong the estimate `sigma` is, and limits the harm that it can do.
    """
    reach = sigma * math.sqrt(2 * s * math.log(math.e * y.d / s))
    top = y.top_norm(s)
    return np.asarray(np.clip(estimate, top - reach, top))[()]
