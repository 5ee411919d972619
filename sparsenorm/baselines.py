"""What a user would pick instead. Each takes z-scores along the last axis.

The first five return p-values. Only Bonferroni's is valid under every correlation.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm import gaussian
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.estimators import sums_beyond

__all__ = [
    "acat",
    "bonferroni",
    "brown",
    "chi_square",
    "fisher",
    "higher_criticism",
    "largest_squares",
    "mad",
    "mean_square",
    "median_square",
    "thresholded_norm",
]


def _two_sided(z: FloatArray) -> FloatArray:
    """Two-sided p-values, kept above 0. NaN and infinite scores give NaN."""
    return np.asarray(np.maximum(special.erfc(np.abs(z) / np.sqrt(2)), 1e-290) + 0 * z)


def _log_pvalues(z: FloatArray, _: FloatArray) -> FloatArray:
    return np.asarray(np.log(_two_sided(z)).sum(axis=1))


def _cauchy_scores(z: FloatArray, _: FloatArray) -> FloatArray:
    return np.asarray((1 / np.tan(np.pi * _two_sided(z))).sum(axis=1))


@takes_scores
def chi_square(z: ArrayLike) -> FloatArray:
    """The sum of squares against the chi-square law, as if the scores were independent.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.chi_square([0.3, -1.1, 0.7, 3.0]):.3g}")
    0.029
    """
    z = scores(z)
    return np.asarray(special.chdtrc(z.d, z.energy()))[()]


@takes_scores
def brown(z: ArrayLike, *, rho: float) -> FloatArray:
    r"""The sum of squares against a scaled chi-square law with the right mean and variance.

    Parameters
    ----------
    z : array_like of shape (..., d)
        Scores of unit variance. Leading axes are a batch.
    rho : float
        The Frobenius norm of their correlation matrix.

    Returns
    -------
    float or ndarray of shape (...)
        The p-value for no signal. It is exact for equal all-ones blocks, and otherwise approximate.
        Far in the tail it is too small when one eigenvalue dominates.

    Notes
    -----
    The law is :math:`c \chi^2_{d / c}` with :math:`c = \rho^2 / d`. This is Satterthwaite's
    approximation, which Brown used to combine dependent p-values.

    Examples
    --------
    >>> round(float(brown([2.0, 2.0, 2.0, 2.0], rho=4)), 4)  # Four copies of one score
    0.0455
    """
    z = scores(z)
    scale = checks.frobenius_bound(rho, z.known) ** 2 / z.d
    return np.asarray(special.chdtrc(z.d / scale, z.energy() / scale))[()]


@takes_scores
def bonferroni(z: ArrayLike) -> FloatArray:
    """The smallest two-sided p-value, multiplied by the number of scores.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.bonferroni([0.3, -1.1, 0.7, 3.0]):.3g}")
    0.0108
    """
    z = scores(z)
    return np.asarray(np.minimum(1, z.d * _two_sided(z.largest())))[()]


@takes_scores
def fisher(z: ArrayLike) -> FloatArray:
    """Fisher's combination of the two-sided p-values, as if they were independent.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.fisher([0.3, -1.1, 0.7, 3.0]):.3g}")
    0.0367
    """
    z = scores(z)
    return np.asarray(special.chdtrc(2 * z.d, -2 * z.reduce(_log_pvalues)))[()]


@takes_scores
def acat(z: ArrayLike) -> FloatArray:
    """The Cauchy combination of the two-sided p-values, with equal weights.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.acat([0.3, -1.1, 0.7, 3.0]):.3g}")
    0.0108
    """
    z = scores(z)
    return np.asarray(np.arctan2(1, z.reduce(_cauchy_scores) / z.d) / np.pi)[()]


def higher_criticism(z: ArrayLike) -> FloatArray:
    """The higher criticism statistic over the smaller half of the two-sided p-values.

    It is not a p-value. Calibrate it with `sparsenorm.inference.NullSample`.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.higher_criticism([0.3, -1.1, 0.7, 3.0]):.3g}")
    9.53
    """
    z = checks.finite_array("y", checks.observations(z))
    d = z.shape[-1]
    p = _two_sided(np.sort(np.abs(z), axis=-1)[..., d // 2 :])
    share = np.arange(p.shape[-1], 0, -1) / d
    return np.asarray(np.max((share - p) / np.sqrt(p * (1 - p) / d + 1e-300), axis=-1))[()]


def _median(x: FloatArray) -> FloatArray:
    """Along the last axis. It is several times quicker than numpy's."""
    d = x.shape[-1]
    x = np.partition(x, d // 2, axis=-1)
    return np.asarray(x[..., : (d + 1) // 2].max(axis=-1) / 2 + x[..., d // 2] / 2)


def mad(y: ArrayLike) -> FloatArray:
    """The median absolute deviation about the median, scaled to estimate sigma.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.mad([0.3, -1.1, 0.7, 3.0]):.3g}")
    1.33
    """
    y = checks.finite_array("y", checks.observations(y))
    deviations = np.abs(y - _median(y)[..., None])
    return np.asarray(_median(deviations) / special.ndtri(0.75))[()]


@takes_scores
def mean_square(y: ArrayLike) -> FloatArray:
    """The mean of y^2: the estimate of sigma^2 that would be right if there were no signal.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.mean_square([0.3, -1.1, 0.7, 3.0]):.3g}")
    2.7
    """
    y = scores(y)
    return np.asarray(y.energy() / y.d)[()]


@takes_scores
def median_square(y: ArrayLike) -> FloatArray:
    """The median of y^2, the lower one if there are two, scaled to estimate sigma^2.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.median_square([0.3, -1.1, 0.7, 3.0]):.3g}")
    1.08
    """
    y = scores(y)
    return np.asarray(y.order_statistic((y.d + 1) // 2) / special.chdtri(1, 0.5))[()]


@takes_scores
def thresholded_norm(y: ArrayLike, *, tau: float, sigma: float = 1.0) -> FloatArray:
    """The paper's estimate of the norm, at a threshold of your choice. It is told no s and no rho.

    This is a part of `estimators.norm`, offered for comparisons.

    At `tau` = 0 it is the obvious estimate: the root of the sum of squares, less its null mean.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.thresholded_norm([0.3, -1.1, 0.7, 3.0], tau=2):.3g}")
    1.8
    """
    y = scores(y)
    sigma = checks.positive("sigma", sigma)
    tau = checks.number("tau", tau)
    if tau:
        squares, count = sums_beyond(y, sigma * tau, unit=sigma)
        q = squares - gaussian.beta(tau) * count
    else:
        q = y.energy(sigma) - y.d
    return np.asarray(sigma * np.sqrt(np.abs(q)))[()]


@takes_scores
def largest_squares(y: ArrayLike, *, s: int) -> FloatArray:
    """The root of the sum of the s largest squares: an estimate of the norm that needs no sigma.

    This is a part of `sparsenorm.estimate_norm`, which it caps when sigma is unknown.

    Examples
    --------
    >>> from sparsenorm import baselines
    >>> print(f"{baselines.largest_squares([0.3, -1.1, 0.7, 3.0], s=1):.3g}")
    3
    """
    y = scores(y)
    return np.asarray(y.top_norm(checks.sparsity(s, y.d)))[()]
