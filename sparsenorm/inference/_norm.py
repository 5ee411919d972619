"""The norm, from the excess of the squared scores over a tuned threshold.

Every rule here is built on T(t) = sum (y_i^2 / sigma^2 - t v_i)_+. The form of each tuning formula
comes from the worst case over the class. Its few constants were fitted by simulation, to the
geometric mean of the worst-case risk over many dimensions, sparsities and covariances.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks, rates
from sparsenorm._checks import FloatArray
from sparsenorm._scores import PerRow, scores, takes_scores
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._sigma import fit_noise

# A rule is a rising list of thresholds, and the squared norm as a function of their T's.
Rule = tuple[list[float], Callable[[FloatArray], FloatArray]]

_LADDER = (0.0, 1.0, 2.0, 3.0, 4.5, 6.0, 9.0, 12.0, 15.0, 18.0, 22.0, 27.0, 33.0)


@lru_cache(maxsize=1024)
def _null_moments(t: float) -> tuple[float, float]:
    """The mean and the standard deviation of (Z^2 - t)_+."""
    tail, edge = math.erfc(math.sqrt(t / 2)), math.sqrt(2 * t / math.pi) * math.exp(-t / 2)
    mean = edge + (1 - t) * tail
    return mean, math.sqrt((3 - t) * edge + (3 - 2 * t + t**2) * tail - mean**2)


@lru_cache(maxsize=1024)
def _cached(rate: Callable[[int, float], FloatArray], s: int, rho: float) -> float:
    return float(rate(s, rho))


def excesses(
    z: FloatArray, variances: FloatArray, sigma: PerRow, thresholds: Sequence[float]
) -> FloatArray:
    """T(t) for each row of z and each of the rising thresholds."""
    remainder = z / sigma
    remainder *= remainder
    totals = np.empty((len(z), len(thresholds)))
    for column, rise in enumerate(np.diff([0.0, *thresholds])):
        if rise:
            remainder -= rise * variances
            np.maximum(remainder, 0, out=remainder)
        totals[:, column] = remainder.sum(axis=1)
    return totals


def _threshold(setting: Setting, s: int) -> float:
    """High enough that either the spread of the null T, or its mean, is about s."""
    ratio, room = setting.rho / s, math.log(max(1, setting.known.trace / s))
    if setting.sigma is None:  # A higher threshold feels the error in sigma less.
        return min(1.5 * math.log1p(ratio**2) + 4 * min(ratio, 1) ** (1 / 3), 1.4 * room)
    return min(1.5 * math.log1p(ratio**2) + min(ratio, 1) ** 0.5, 1.5 * room)


def _given_s(setting: Setting, s: int) -> Rule:
    """Centre T, and give back part of what the threshold takes from the spikes."""
    t = _threshold(setting, s)
    centre = setting.known.trace * _null_moments(t)[0]
    share, rate = (0.45, rates.psi_star) if setting.sigma is None else (0.35, rates.psi)
    refund = share * _cached(rate, s, setting.rho)
    return [t], lambda total: total[..., 0] - centre + np.minimum(5 * total[..., 0], refund)


def _any_s(setting: Setting) -> Rule:
    """Take the largest centred T, after a penalty that keeps pure noise near zero."""
    rho, lowest, floor = setting.rho, 0.0, math.log1p(setting.d)
    if setting.sigma is None:
        rho, lowest = min(2 * rho, setting.known.trace), _threshold(setting, setting.assumed_s)
    thresholds = [lowest] + [t for t in _LADDER if lowest < t <= 2 * floor + 1]
    mean, sd = np.array([_null_moments(t) for t in thresholds]).T
    mean, sd = setting.known.trace * mean, rho * sd
    spread = 0.12 * sd * np.log1p(10 * sd / floor)
    one_factor = 1.5 * rho * np.maximum(0, math.log(rho / (10 * floor)) - np.array(thresholds) / 2)
    centre = mean + np.minimum(spread + one_factor, 9 * mean * np.log1p(mean / floor))
    return thresholds, lambda total: np.max(total - centre, axis=-1)


def _rule(setting: Setting) -> Rule:
    return _any_s(setting) if setting.s is None else _given_s(setting, setting.s)


def _noise_level(y: FloatArray, setting: Setting) -> FloatArray:
    """sigma without the correction for bias, so that a loose s cannot turn noise into signal."""
    fit = fit_noise(y, setting)
    level = fit.scale * np.sqrt(fit.variance + fit.squared_mean)
    # Where there is no noise to measure, the estimate tends to the norm of the data.
    return np.where(level > 0, level, 1e-12 * np.abs(y).max(axis=-1))


@takes_scores
def estimate_norm(
    y: ArrayLike,
    *,
    rho: float,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
) -> FloatArray:
    """Estimate the Euclidean norm of theta, in the units of `y`.

    Data clearly smaller than the noise gives 0. Pure noise can give a small positive value, so
    use `signal_test` to decide whether there is a signal.

    With neither `s` nor `sigma`, at most a tenth of the scores are assumed to carry signal.
    `analyze` returns the estimate together with that assumption.
    """
    y = scores(y)
    setting = Setting.of(y.d, rho, s, sigma, variances)
    level = setting.sigma or _noise_level(_checks.finite_array("y", y), setting)
    unit = level + (level == 0)
    thresholds, squared_norm = _rule(setting)
    breaks = [unit * math.sqrt(t) for t in thresholds]
    total = y.given(setting.known).total(excesses, unit, tuple(thresholds), breaks=breaks)
    return np.asarray(level * np.sqrt(np.maximum(squared_norm(total), 0)))[()]
