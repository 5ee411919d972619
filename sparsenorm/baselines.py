"""What a user would pick instead. Each takes z-scores along the last axis.

The first four return p-values. Only Bonferroni's is valid under every correlation.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from sparsenorm import _checks
from sparsenorm._blocks import REDUCTIONS, Reduction, sum_of_squares
from sparsenorm._checks import FloatArray

__all__ = ["acat", "bonferroni", "chi_square", "fisher", "higher_criticism", "mad"]


def _two_sided(z: FloatArray) -> FloatArray:
    """Two-sided p-values, kept above 0. NaN and infinite scores give NaN."""
    return np.asarray(np.maximum(special.erfc(np.abs(z) / np.sqrt(2)), 1e-290) + 0 * z)


def _apply(test: Callable[..., FloatArray], z: ArrayLike) -> FloatArray:
    z = _checks.observations(z)
    reduction = REDUCTIONS[test](z.shape[-1])
    assert reduction is not None
    return np.asarray(reduction(z))[()]


def chi_square(z: ArrayLike) -> FloatArray:
    """The sum of squares against the chi-square law, as if the scores were independent."""
    return _apply(chi_square, z)


def bonferroni(z: ArrayLike) -> FloatArray:
    """The smallest two-sided p-value, multiplied by the number of scores."""
    return _apply(bonferroni, z)


def fisher(z: ArrayLike) -> FloatArray:
    """Fisher's combination of the two-sided p-values, as if they were independent."""
    return _apply(fisher, z)


def acat(z: ArrayLike) -> FloatArray:
    """The Cauchy combination of the two-sided p-values, with equal weights."""
    return _apply(acat, z)


REDUCTIONS[chi_square] = lambda d: Reduction(
    lambda z, _: sum_of_squares(z),
    lambda total: special.chdtrc(d, total),
    _checks.diagonal(None, d),
)
REDUCTIONS[bonferroni] = lambda d: Reduction(
    lambda z, _: np.abs(z).max(axis=1),
    lambda largest: np.minimum(1, d * _two_sided(largest)),
    _checks.diagonal(None, d),
    np.maximum,
)
REDUCTIONS[fisher] = lambda d: Reduction(
    lambda z, _: np.log(_two_sided(z)).sum(axis=1),
    lambda total: special.chdtrc(2 * d, -2 * total),
    _checks.diagonal(None, d),
)
REDUCTIONS[acat] = lambda d: Reduction(
    lambda z, _: (1 / np.tan(np.pi * _two_sided(z))).sum(axis=1),
    lambda total: np.arctan2(1, total / d) / np.pi,
    _checks.diagonal(None, d),
)


def higher_criticism(z: ArrayLike) -> FloatArray:
    """The higher criticism statistic over the smaller half of the two-sided p-values.

    It is not a p-value. Calibrate it with `sparsenorm.inference.NullSample`.
    """
    z = _checks.finite_array("y", _checks.observations(z))
    d = z.shape[-1]
    p = _two_sided(np.sort(np.abs(z), axis=-1)[..., d // 2 :])
    share = np.arange(p.shape[-1], 0, -1) / d
    return np.asarray(np.max((share - p) / np.sqrt(p * (1 - p) / d + 1e-300), axis=-1))[()]


def mad(y: ArrayLike) -> FloatArray:
    """The median absolute deviation about the median, scaled to estimate sigma."""
    y = _checks.finite_array("y", _checks.observations(y))
    return np.asarray(stats.median_abs_deviation(y, axis=-1, scale="normal"))[()]
