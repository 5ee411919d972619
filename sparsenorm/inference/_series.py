"""rho for one stationary series, from its periodogram."""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.inference._dates import out_of_order
from sparsenorm.inference._inputs import RhoEstimate

_SHORTEST = 50
_ENOUGH = 10**5  # Values, to show the spread.


class NotCentred(UserWarning):
    """The series does not seem to vary around 0, or to be in order."""


def _normal_scores(y: FloatArray) -> FloatArray:
    """The normal quantiles of the ranks, which spikes hardly change. Ties share their mean rank."""
    d = len(y)
    order = np.argsort(y)
    ordered = y.take(order).astype(np.float64, copy=False)
    if np.any(ordered[1:] == ordered[:-1]):
        counts = np.unique(ordered, return_counts=True)[1]
        ordered = np.repeat(special.ndtri((np.cumsum(counts) - counts / 2) / d), counts)
    else:  # The upper half mirrors the lower.
        lower = special.ndtri(np.arange(0.5, (d + 1) // 2) / d)
        ordered[: len(lower)] = lower
        ordered[-len(lower) :] = -lower[::-1]
    z = np.empty(d)
    z.put(order, ordered)
    return z


def _periodogram(y: FloatArray) -> FloatArray:
    """That of the normal scores, scaled to mean 1."""
    waves = np.fft.rfft(_normal_scores(y))[1:]
    power = waves.real**2 + waves.imag**2
    return np.asarray(power / power.mean())


def off_centre(y: FloatArray) -> bool:
    """Whether the series is further from 0 than its own slow movements explain."""
    some = y[:: 1 + len(y) // _ENOUGH]
    spread = np.median(np.abs(some - np.median(some))) / special.ndtri(0.75)
    allowed = 5 * spread / math.sqrt(len(y))
    # Spikes move only the mean, and skewed noise only the median.
    if abs(y.mean()) <= allowed:
        return False
    slow = max(1.0, _periodogram(y)[: math.isqrt(len(y))].mean())
    return bool(min(abs(np.median(y)), abs(y.mean())) > allowed * math.sqrt(slow))


def series_warnings(y: FloatArray, labels: Any) -> list[str]:
    """A warning if the series is off centre, and one if its labels are dates out of order."""
    found = []
    if np.ptp(y) > 0 and off_centre(y):
        found.append(
            f"The series is not centred: its median is {np.median(y):.3g}. The noise is assumed to "
            "have mean 0, so this offset passes for noise or for signal, and can hide a large "
            "event. Subtract the median, or the known baseline, first."
        )
    if out_of_order(labels):
        found.append(
            "The dates of the series are out of order. Shuffled values look independent, so rho "
            "comes out too small, and false alarms follow. Sort the rows by date first."
        )
    return found


def estimate_series_rho(y: ArrayLike) -> RhoEstimate:
    r"""Estimate rho from the one stationary series that is to be analysed.

    Parameters
    ----------
    y : array_like of shape (d,)
        At least 50 equally spaced values, in order. A few spikes among them do no harm.

    Returns
    -------
    RhoEstimate
        The Frobenius norm of the correlation matrix, and an approximate 95% upper value. Pass it
        as `rho` to `analyze` or `signal_test`, which use the upper value.

    Warns
    -----
    UserWarning
        If the series is not centred at 0, or its index has dates that are out of order.

    See Also
    --------
    sparsenorm.estimate_rho : The same from replicate samples.

    Notes
    -----
    :math:`\rho^2 / d` is nearly the mean of :math:`f^2`, where the spectral density :math:`f` has
    mean 1. The periodogram :math:`I` is nearly :math:`f` times an exponential variable, so

    .. math:: \hat\rho^2 = d \cdot \mathrm{mean}(I^2) / 2.

    This is empirical, and needs short memory. Long memory, or spikes at many positions, make the
    estimate too low. Strong correlation needs about 1000 values. A smooth or periodic signal makes
    it too high, which costs power. Heavy tails need `margins`, whatever rho is. Notebook H measures
    these.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> noise = sn.covariance.AR1(4000, 0.6)
    >>> round(noise.frobenius_norm), round(sn.estimate_series_rho(noise.sample(1, rng=0)[0]).rho)
    (92, 91)
    """
    values = checks.finite_array("y", checks.as_vector(checks.observations(y)))
    if values.ndim != 1 or len(values) < _SHORTEST:
        raise ValueError(
            f"y must be one series of at least {_SHORTEST} values, got shape {values.shape}"
        )
    if values.min() == values.max():
        raise ValueError("y is constant, so it says nothing about its correlation")
    for text in series_warnings(values, getattr(y, "index", None)):
        warnings.warn(text, NotCentred, stacklevel=2)
    d = len(values)
    power = _periodogram(values)
    squared = power**2
    squares = squared.mean()
    rho = math.sqrt(d * max(1.0, squares / 2))
    # The delta method, for the logarithm of rho. A low draw understates this error too, so 95%
    # coverage needs about three standard errors.
    se = np.std(squared / (2 * squares) - power) / math.sqrt(len(power))
    return RhoEstimate(min(rho, d), min(rho * math.exp(3 * se), d), d, 0)
