"""Section 3, and the quantile estimator of Section 4: the noise variance sigma^2."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm import _checks
from sparsenorm._checks import FloatArray
from sparsenorm._scores import Scores, scores, takes_scores

_LOWEST, _HIGHEST = -1022, 1023  # The exponents of normal doubles.


def _dyadic_median(y: Scores) -> tuple[FloatArray, FloatArray]:
    """t-hat and the empirical distribution function there, by counting instead of sorting.

    The exponent of t-hat is kept in (low, high]. Three probes around a guess nearly always
    settle it in one pass over the data; otherwise bisection takes at most eleven more.
    """
    with np.errstate(all="ignore"):
        guess = np.log2(y.rough_median())
    centre = np.clip(np.nan_to_num(guess), _LOWEST + 1, _HIGHEST - 1).round().astype(int)
    low, high = np.full_like(centre, _LOWEST - 1), np.full_like(centre, _HIGHEST)
    level = np.ones(centre.shape)
    probes = [centre - 1, centre, centre + 1]
    while np.any(high - low > 1):
        fractions = y.count(*(np.ldexp(1.0, probe) for probe in probes)) / y.d
        for probe, fraction in zip(probes, fractions, strict=True):
            tighter = (fraction >= 0.5) & (probe <= high)
            high, level = np.where(tighter, probe, high), np.where(tighter, fraction, level)
            low = np.where(fraction < 0.5, np.maximum(low, probe), low)
        probes = [(low + high + 1) // 2]
    vanishes = high == _LOWEST
    if vanishes.any() and np.any(np.count_nonzero(y, axis=-1)[vanishes] > y.d / 2):
        raise ValueError("y is too small: its squares underflow. Express it in smaller units")
    return np.where(vanishes, 0.0, np.ldexp(1.0, high)), level


def chi2_quantile(p: FloatArray | float) -> FloatArray:
    """The inverse of F, the chi-square distribution function with one degree of freedom."""
    return np.asarray(2 * special.erfinv(p) ** 2)


@takes_scores
def t_hat(y: ArrayLike, *, variances: ArrayLike | None = None) -> FloatArray:
    """The least power of two that is at least as large as half of the squared normalized data.

    When half of `y` is zero there is no least one. The result is then the infimum, 0, and so is
    every noise estimate built on it.
    """
    return _dyadic_median(scores(y, variances))[0][()]


@takes_scores
def noise_variance_sparse(
    y: ArrayLike, *, variances: ArrayLike | None = None, t: float | None = None
) -> FloatArray:
    """The estimate of sigma^2 in Theorem 4, or that of Lemma 1 at a fixed threshold `t`.

    If no squared normalized observation is above the threshold, the formula divides by an infinite
    quantile and the result is 0. If all are, it is the mean of y^2, as the paper prescribes.
    """
    y = scores(y, variances)
    if t is None:
        threshold, level = _dyadic_median(y)
        return threshold / chi2_quantile(level)
    t = _checks.positive("t", t)
    (level,) = y.count(t) / y.d
    estimate = t / chi2_quantile(np.where(level > 0, level, 1))
    return estimate if level.all() else np.where(level > 0, estimate, y.energy() / y.d)[()]


def _cosines(y: FloatArray, variances: FloatArray, u: FloatArray) -> FloatArray:
    return np.asarray(np.cos(y * (u / np.sqrt(variances))).sum(axis=1))


@takes_scores
def characteristic_function(
    y: ArrayLike, u: ArrayLike, *, variances: ArrayLike | None = None
) -> FloatArray:
    """The mean of cos(u y_i / sigma_i). `u` is one number, or one for each vector of the batch."""
    y = scores(y, variances)
    u = _checks.finite_array("u", u)
    if u.ndim and u.shape != y.shape[:-1]:
        raise ValueError(f"u must be one number or have shape {y.shape[:-1]}, got {u.shape}")
    if np.abs(u).max() > y.highest_frequency:
        y = scores(np.asarray(y)).given(y.known)
    return y.total(_cosines, u if u.ndim else float(u)) / y.d


@takes_scores
def noise_variance_dense(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    variances: ArrayLike | None = None,
    correlation_norm: float | None = None,
) -> FloatArray:
    """The estimate of sigma^2 in Theorem 5.

    Its frequency depends on the Frobenius norm of the correlation matrix, which `rho` and unequal
    variances do not determine. `correlation_norm` defaults to min(d, rho / smallest variance).
    Where the characteristic function is 0, the cap at twice the sparse estimate applies.
    """
    y = scores(y, variances)
    s, rho = _checks.sparsity(s, y.d), _checks.frobenius_bound(rho, y.known)
    if correlation_norm is None:
        correlation_norm = min(y.d, rho / y.known.smallest)
    unit = _checks.diagonal(None, y.d)
    correlation_norm = _checks.frobenius_bound(correlation_norm, unit, "correlation_norm")
    lam = max(1, np.log(s / correlation_norm)) / 6
    t, level = _dyadic_median(y)
    value = y.total(_cosines, np.sqrt(lam / np.where(t > 0, t, np.inf))) / y.d
    with np.errstate(divide="ignore"):
        uncapped = 2 * t / lam * np.abs(np.log(np.abs(value)))
    return np.asarray(np.minimum(uncapped, 2 * t / chi2_quantile(level)))[()]


@takes_scores
def noise_variance_quantile(
    y: ArrayLike, *, eta: float, variances: ArrayLike | None = None
) -> FloatArray:
    """The estimate of Lemma 10, which is below sigma^2 with probability 1 - eta / 4 or more."""
    y = scores(y, variances)
    upper = special.chdtri(1, _checks.probability("eta", eta) / 20)
    _dyadic_median(y)  # Refuses data that is not finite, or whose squares are out of range.
    return np.asarray(y.order_statistic((y.d + 1) // 2) / upper)[()]
