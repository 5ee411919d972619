"""The norm, from the excess of the squared scores over a threshold.

Every rule here is built on T(t) = sum (y_i^2 / sigma^2 - t v_i)_+, less its mean under pure noise.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import rates
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import clipped_count_norm
from sparsenorm._core.excess import clipped, excesses, null_moments
from sparsenorm._core.labels import by_label
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm._core.roots import root
from sparsenorm._core.scores import PerRow, Scores, Vectors, scores, takes_scores
from sparsenorm.inference._constants import FITTED, InferenceConstants
from sparsenorm.inference._inputs import dependence
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import fit_shape
from sparsenorm.inference._sigma import NoiseFit, fit_noise, past_masked_zeros, sigma_from, sigma_of

# A rule is a rising list of thresholds, and the squared norm as a function of their T's.
ExcessRule = tuple[list[float], Callable[[FloatArray], FloatArray]]

_REACH = 6.0  # A square of pure noise that passes t passes t + 6 only one time in twenty.
_STEP = 0.4  # Between the thresholds that are tried without s, in standard deviations.


@lru_cache(maxsize=1024)
def _balanced(s: int, rho: float, trace: float, sigma_error: float, balance: float) -> float:
    """The t at which the noise let in is a fixed share of s t, which bounds the signal lost.

    Pure noise lifts T above its mean by no more than its spread, nor than that mean, on average.
    An error in sigma^2 moves T in proportion to E[Z^2; Z^2 > t].
    """

    def surplus(t: float) -> float:
        mean, sd, tail = null_moments(t)
        let_in = min(rho * sd + sigma_error * trace * (mean + t * tail), trace * mean)
        return let_in - balance * s * t

    return root(surplus, 0, 200, 2e-13)


@lru_cache(maxsize=1024)
def _rate(s: int, rho: float, sigma_known: bool) -> float:
    return float((rates.psi if sigma_known else rates.psi_star)(s, rho))


def _sigma_error(setting: Setting, constants: InferenceConstants) -> float:
    """The relative error of the estimate of sigma^2: Theorem 5's rate."""
    if setting.sigma is not None:
        return 0.0
    s = setting.assumed_s
    rho = setting.correlation_norm
    return constants.sigma_error * (rho + s / max(1, math.log(s / rho))) / setting.d


def _threshold(setting: Setting, s: int, constants: InferenceConstants) -> float:
    error = _sigma_error(setting, constants)
    return _balanced(s, setting.rho, setting.known.trace, error, constants.balance)


def _given_s(setting: Setting, s: int, constants: InferenceConstants) -> ExcessRule:
    """Centre T, cap it at what s spikes can add, and give back part of what they lost."""
    t = _threshold(setting, s, constants)
    centre = setting.known.trace * null_moments(t).mean
    share = constants.refund_without_sigma if setting.sigma is None else constants.refund
    refund = share * _rate(s, setting.rho, setting.sigma is not None)

    def squared_norm(total: FloatArray) -> FloatArray:
        capped = np.minimum(total[..., 0] - centre, s * _REACH + total[..., 1])
        return np.asarray(capped + np.minimum(constants.refund_slope * total[..., 0], refund))

    return [t, t + _REACH], squared_norm


def tuned_rule(s: int, d: int, rho: float) -> ExcessRule:
    """`estimate_norm` given s, rho and sigma = 1: its thresholds, and the norm from their T's."""
    thresholds, squared_norm = _given_s(Setting.of(d, rho, s, 1.0, None), s, FITTED)
    return thresholds, lambda total: np.sqrt(np.maximum(squared_norm(total), 0))


def _any_s(setting: Setting, constants: InferenceConstants) -> ExcessRule:
    """Take the largest centred T, after a penalty that keeps pure noise near zero."""
    rho = setting.rho
    lowest = 0.0
    floor = math.log1p(setting.d)
    if setting.sigma is None:  # Measuring sigma on the same scores adds about as much noise again.
        rho = min(2 * rho, setting.known.trace)
        lowest = _threshold(setting, setting.assumed_s, constants)
    ladder = [(_STEP * k) ** 2 for k in range(2, 1 + int(math.sqrt(2 * floor + 1) / _STEP))]
    thresholds = [lowest, *(t for t in ladder if t > lowest)]
    mean, sd, _ = np.array([null_moments(t) for t in thresholds]).T
    mean = setting.known.trace * mean
    sd = rho * sd
    scale = constants.penalty_scale
    spread = constants.penalty * sd * np.log1p(scale * sd / floor)
    factor = rho * np.maximum(0, math.log(rho / (scale * floor)) - np.array(thresholds) / 2)
    cap = constants.penalty_cap * mean * np.log1p(mean / floor)
    centre = mean + np.minimum(spread + constants.factor_penalty * factor, cap)
    return thresholds, lambda total: np.max(total - centre, axis=-1)


def _noise_level(y: FloatArray, fit: NoiseFit) -> FloatArray:
    """sigma without the correction for bias, so that a loose s cannot turn noise into signal."""
    level = fit.scale * np.sqrt(fit.variance + fit.squared_mean)
    # Where there is no noise to measure, the estimate tends to the norm of the data.
    return np.where(level > 0, level, 1e-12 * np.abs(y).max(axis=-1))


@takes_scores
def tuned_norm(
    y: ArrayLike, *, setting: Setting, constants: InferenceConstants = FITTED
) -> FloatArray:
    """`estimate_norm`, for arguments that are already checked."""
    data: Scores = scores(y).given(setting.known)
    if setting.sigma is not None:
        return _at_level(data, setting.sigma, setting, constants)
    values = checks.finite_array("y", data)
    level = _noise_level(values, fit_noise(values, setting, constants))
    return _at_level(data, level, setting, constants)


def _at_level(
    data: Scores, level: PerRow, setting: Setting, constants: InferenceConstants
) -> FloatArray:
    """The tuned estimate, for this noise level."""
    unit = level + (level == 0)
    if setting.s is None:
        thresholds, squared_norm = _any_s(setting, constants)
    else:
        thresholds, squared_norm = _given_s(setting, setting.s, constants)
    total = excesses(data, unit, thresholds)
    estimate = np.asarray(level * np.sqrt(np.maximum(squared_norm(total), 0)))[()]
    if setting.sigma is None and setting.s is not None:
        # One large block can make the level collapse, and all other noise would pass for signal.
        return clipped(estimate, data, setting.s, np.asarray(level))
    return estimate


def _is_tuned(setting: Setting, told_rho: bool) -> bool:
    usable = setting.s is not None and (setting.sigma is not None or 4 * setting.s <= setting.d)
    return setting.margin == GAUSSIAN and (told_rho or not usable)


def norm_and_sigma(y: FloatArray, setting: Setting, *, told_rho: bool) -> tuple[float, float]:
    """Both estimates, for one vector with Gaussian noise. The tuned ones share their fit."""
    if not _is_tuned(setting, told_rho):
        return float(norm_of(y, setting)), float(sigma_of(y, setting, told_rho=False))
    fit = fit_noise(y, setting, FITTED)
    norm = _at_level(scores(y).given(setting.known), _noise_level(y, fit), setting, FITTED)
    return float(norm), float(sigma_from(fit, setting))


def norm_of(y: ArrayLike, setting: Setting, *, told_rho: bool = False) -> FloatArray:
    """The clipped count, or for Gaussian noise the tuned rule if it has rho or no usable s."""
    if _is_tuned(setting, told_rho):
        return tuned_norm(y, setting=setting)
    data = scores(y).given(setting.known)
    rounding = np.zeros(())
    if setting.sigma is None and isinstance(data, Vectors):
        rounding = rounding_error(np.asarray(data), setting)
    return clipped_count_norm(data, setting.s, setting.sigma, setting.margin, setting.rho, rounding)


def _under_fitted_laws(y: FloatArray, setting: Setting) -> FloatArray:
    """Each vector's estimate under its own law. Those that share a law are served together."""
    rows = y.reshape(-1, setting.d)
    shape = fit_shape(rows, setting)
    sigmas = shape.cautious_sigma
    kinds = np.where(sigmas > 0, shape.law, -1 - shape.law)
    units = np.where(sigmas > 0, sigmas, 1.0)
    found = np.empty(len(rows))
    for kind in np.unique(kinds):
        at = np.flatnonzero(kinds == kind)
        own = shape.as_setting(setting, (int(at[0]),))
        own = replace(own, sigma=own.sigma and 1.0)
        found[at] = units[at] * norm_of(rows[at] / units[at, None], own)
    return found.reshape(y.shape[:-1])[()]


@takes_scores
def estimate_norm(
    y: ArrayLike,
    *,
    rho: float | None = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    margins: str = "gaussian",
) -> FloatArray:
    r"""Estimate the Euclidean norm of theta.

    This is our estimate for data. If `sigma` is left out it is estimated from the scores.

    Pure noise can give a positive value, so use `signal_test` to decide whether there is a signal.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    rho : float or RhoEstimate, optional
        A bound on the Frobenius norm of the covariance. Given `s`, it may be left out.
    s : int, optional
        An upper bound on the number of scores that carry signal. With neither `s` nor `sigma`, it
        is a tenth of the scores.
    sigma : float, optional
        The noise level: 1 for z-scores. By default it is measured from the scores.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2, on any scale. By default they are 1.
    margins : str
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", or like
        "student:5". The dependence is that of `covariance.Copula`. With "fit" the law is taken from
        the middle of the scores, and the result is approximate.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`. Data clearly smaller than the noise gives 0.

    See Also
    --------
    analyze : The estimate together with its assumptions.

    Notes
    -----
    Given `rho`, the squared norm is estimated from

    .. math:: \sum_i (Y_i^2 / \sigma^2 - t)_+,

    less its mean under pure noise, at a threshold :math:`t` that balances the noise let in against
    the signal lost. Given `s` and `sigma` too, the mean squared error is at most :math:`16 \sigma^2
    \phi` (Proposition S11), if the largest variance is 1 and `rho` is at most the sum of the
    variances. Without `sigma`, the estimate is kept near the root of the `s` largest squares, and
    nothing is proved.

    Given `s` without `rho`, it is `minimax.estimate_by_clipping` (Theorem S20). Told nothing but
    an `s` of at most d / 4, that has the paper's rate for unknown sigma, under every covariance
    with unit variances (Theorem S29). Many low spikes can then pass for louder noise. The estimate
    allows for part of their length, so a loose `s` raises it on pure noise.

    Without `rho`, and without either `s` or, for s > d / 4, `sigma`,
    the largest possible `rho` is used.

    For other margins it is the clipped count with their tail probability, whose risk is bounded
    given `s` and `sigma` (Theorem S25). It uses `rho` only to guess an `s` that is not given.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> round(sn.estimate_norm(y, s=25, sigma=1)), round(sn.estimate_norm(y, s=25, rho=317))
    (37, 37)
    """
    variances = by_label(y, -1, "variances", variances)
    y = scores(y)
    bound = dependence(y.shape, rho, None, variances)[0]
    with checks.naming_rows(y.shape):
        setting = Setting.of(y.d, bound, s, sigma, variances, margins)
    if margins is not None and Tails.of(margins, sigma, True) is Tails.FITTED:
        return _under_fitted_laws(checks.finite_array("y", y), setting)
    estimate = partial(norm_of, told_rho=rho is not None)
    if sigma is not None or not isinstance(y, Vectors):
        return estimate(y, setting)
    return np.asarray(past_masked_zeros(estimate, np.asarray(y), setting, estimate(y, setting)))[()]
