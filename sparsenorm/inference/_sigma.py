"""The noise level, from the empirical characteristic function at a tuned frequency."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import MEDIAN_SIZE, noise_levels
from sparsenorm._core.labels import by_label
from sparsenorm._core.scores import order_statistic, scores
from sparsenorm._core.sums import accumulate, sum_of_squares
from sparsenorm.inference._constants import FITTED, InferenceConstants
from sparsenorm.inference._inputs import dependence
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting

REPEATED = (
    "{} of the {} scores are exactly {:.10g}, far more than any value nearby. If they are masked, "
    "filled in or a code for missing, remove them: they distort the noise, or pass for signal."
)


def masked_zeros(y: FloatArray) -> int:
    """The number of zeros in one vector, if noise cannot explain them, and otherwise 0.

    Rounded noise is 0 less often than it has the next size, or not much more often. The
    exception is noise finer than the rounding, whose other values nearly all have that next size.
    """
    zeros = len(y) - np.count_nonzero(y)
    if zeros < max(5, len(y) / 100):
        return 0
    size = np.abs(y[(y != 0) & np.isfinite(y)], dtype=np.float64)
    next_size = np.count_nonzero(size <= 1.5 * size.min(initial=np.inf))
    if 2 * next_size > len(size):
        return 0
    return int(zeros) if zeros > 2 * next_size + 3 * math.sqrt(zeros) else 0


def past_masked_zeros(
    function: Callable[[FloatArray, Setting], Any], y: FloatArray, setting: Setting, found: Any
) -> Any:
    """`found`, with the function's result on the other scores for each vector with masked zeros.

    If the zeros are ties after all, the noise then comes out too large, which is safe.
    """
    if setting.sigma is not None or y.all():
        return found
    found = np.array(found)
    for at in map(tuple, np.argwhere(np.count_nonzero(y == 0, axis=-1) >= 5)):
        if has_masked_zeros(y[at]):
            found[(..., *at)] = function(y[at][y[at] != 0], setting.among(y[at] != 0))
    return found[()]


def has_masked_zeros(y: FloatArray) -> bool:
    """Whether one vector has masked zeros, and enough other scores to show the noise."""
    return bool(masked_zeros(y) and np.count_nonzero(y) >= 20)


class NoiseFit(NamedTuple):
    """A normal law fitted to the bulk of the scores. The last three are in units of `scale`^2."""

    scale: FloatArray  # From the median. It is 0 when half of the scores are.
    squared_frequency: float
    variance: FloatArray
    squared_mean: FloatArray
    clipped_power: FloatArray  # The mean square, with scores clipped at 3.


def fit_noise(y: FloatArray, setting: Setting, constants: InferenceConstants) -> NoiseFit:
    """Match the modulus and the phase of the characteristic function at one frequency.

    Spikes bias the variance upward by at most about 4 s / (d u^2), while the sampling error grows
    like exp(u^2 / 2) rho / d. The frequency u balances the two.
    """
    standard = setting.standardize(y)
    scale = order_statistic(np.abs(standard), (setting.d + 1) // 2) / MEDIAN_SIZE
    # Without s, go as high as leaves the sampling error below that of the median.
    rho = setting.correlation_norm
    s = setting.s or min(setting.assumed_s, rho / 2)
    u2 = constants.lowest_frequency + math.log1p(constants.frequency * s / rho)

    def kernel(block: FloatArray, _: FloatArray, unit: FloatArray) -> FloatArray:
        z = np.clip(block / unit, -1e6, 1e6)  # Further out, rounding would decide the phase.
        tangent = np.tan(z * (math.sqrt(u2) / 2))  # One half-angle gives both cosine and sine.
        weight = 2 / (1 + tangent**2)
        sines = np.einsum("ij,ij->i", weight, tangent)
        power = sum_of_squares(z.clip(-3, 3, out=z))
        return np.column_stack([weight.sum(axis=1), sines, power])

    totals = accumulate(kernel, standard, np.ones(()), np.where(scale > 0, scale, 1.0)) / setting.d
    cosine = totals[..., 0] - 1
    sine = totals[..., 1]
    modulus = np.clip(cosine**2 + sine**2, math.exp(-2 * u2), 1)
    return NoiseFit(
        scale, u2, -np.log(modulus) / u2, np.arctan2(sine, cosine) ** 2 / u2, totals[..., 2]
    )


def tuned_sigma(
    y: FloatArray, *, setting: Setting, constants: InferenceConstants = FITTED
) -> FloatArray:
    """`estimate_sigma`, for arguments that are already checked."""
    return sigma_from(fit_noise(y, setting, constants), setting, constants)


def sigma_from(
    fit: NoiseFit, setting: Setting, constants: InferenceConstants = FITTED
) -> FloatArray:
    """The noise level, with part of the spikes' bias taken out of the fit."""
    share = min(setting.assumed_s / setting.d, 1 / 3)
    noise = setting.correlation_norm / setting.d
    # Spikes only ever bias the fit upward. Remove a typical amount, but no more than the excess
    # power in the data supports, since s may be a loose bound.
    typical = (
        -constants.bias
        / fit.squared_frequency
        * math.log1p(-share)
        / (1 + constants.bias_damping * noise / share)
    )
    excess = fit.clipped_power / np.maximum(fit.variance + fit.squared_mean, 1e-300) - 1
    # Without s, read the excess as tall spikes, each of which adds 8 / d to it.
    supported = excess + 3 * noise if setting.s else excess / (4 * fit.squared_frequency)
    bias = np.clip(supported, 0, typical)
    # A shift common to all scores is a single draw of the noise, so it gets a reduced weight.
    variance = (fit.variance + constants.shift_weight * fit.squared_mean) / (1 + bias)
    return np.asarray(fit.scale / setting.unit * np.sqrt(variance))[()]


def sigma_of(y: FloatArray, setting: Setting, *, told_rho: bool) -> FloatArray:
    """From nested intervals if s is all that is known, and otherwise from one tuned frequency."""
    if told_rho or setting.s is None or 4 * setting.s > setting.d:
        return tuned_sigma(y, setting=setting)
    data = scores(y).given(setting.known)
    _, high = noise_levels(data, setting.s, rounding=rounding_error(y, setting))
    return np.asarray(high / setting.unit)[()]


def estimate_sigma(
    y: ArrayLike,
    *,
    rho: float | None = None,
    s: int | None = None,
    variances: ArrayLike | None = None,
) -> FloatArray:
    r"""Estimate the noise level sigma (not its square).

    A change of units changes nothing else. Zeros that are too many for rounding are left out.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    rho : float, optional
        The Frobenius norm of the noise covariance, or a bound on it. Given `s`, it may be left out.
    s : int, optional
        An upper bound on the number of scores that carry signal, well under half of them. Without
        it the tuning is a compromise for anything up to a tenth.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2, on any scale. By default they are 1.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`.

    Notes
    -----
    Given only an `s` of at most d / 4, the estimate is that of Theorem S29. The median square and
    the mean of :math:`\cos(u Y_j)`, at a few frequencies :math:`u`, each give an interval for
    :math:`\sigma^2`. It is clipped into each in turn, from the narrowest to the widest.

    Otherwise it uses `rho`, which by default is the largest possible. As in the paper's Theorem 5,
    the estimate solves

    .. math:: \left| \frac1d \sum_j e^{i u Y_j} \right| = e^{-u^2 \sigma^2 / 2},

    but at a higher frequency :math:`u`, and with part of the spikes' bias removed. The tuning is
    empirical.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> print(round(sn.estimate_sigma(3 * y, s=25), 1))
    2.9
    """
    variances = by_label(y, -1, "variances", variances)
    y = checks.finite_array("y", checks.observations(y))
    bound = dependence(y.shape, rho, None, variances)[0]
    with checks.naming_rows(y.shape):
        setting = Setting.of(y.shape[-1], bound, s, None, variances)
    estimate = partial(sigma_of, told_rho=rho is not None)
    sigma = past_masked_zeros(estimate, y, setting, estimate(y, setting))
    if not sigma.all():
        warnings.warn("Most scores are exactly 0, so there is no noise to measure.", stacklevel=2)
    return np.asarray(sigma)[()]
