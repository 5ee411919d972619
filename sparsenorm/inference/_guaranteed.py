"""Log p-values that are valid for every covariance in the class (Propositions S4 and S5)."""

import math

import numpy as np

from sparsenorm._checks import FloatArray
from sparsenorm._scores import Scores, order_statistic
from sparsenorm.inference import _tails
from sparsenorm.inference._setting import Setting, eigenvalue_bound

_STEPS = np.linspace(0, 1, 48)  # Exponents that space the splits evenly on a log scale.


def _combine(sparse: FloatArray, dense: FloatArray) -> FloatArray:
    """Bonferroni's rule for two tests, with 60% of the level spent on the largest score."""
    return np.asarray(np.minimum(0, np.minimum(sparse - math.log(0.6), dense - math.log(0.4))))


def with_known_sigma(y: Scores, setting: Setting, sigma: float) -> FloatArray:
    """From the largest score and the sum of squares."""
    y = y.given(setting.known)
    excess = y.energy(sigma) - setting.known.trace
    return _combine(
        _tails.log_max_tail(np.minimum(y.largest(sigma), 1e154), setting.d),
        _tails.log_energy_tail(excess, setting.rho, setting.max_eigenvalue),
    )


def with_unknown_sigma(y: FloatArray, setting: Setting) -> FloatArray:
    """From two ratios that are free of sigma. It is 0 where most of the scores are exactly 0.

    A large ratio needs a large numerator or a small denominator. Every way of splitting the blame
    gives a bound on its tail, so the best of a fixed list of splits does too.
    """
    d, rho, k = setting.d, setting.correlation_norm, setting.rank
    size = np.abs(setting.standardize(y))
    largest, bulk = size.max(axis=-1, keepdims=True), order_statistic(size, k)[..., None]
    unit = np.where(largest > 0, largest, 1.0)
    length = np.sqrt(np.maximum(1, np.sum((size / unit) ** 2, axis=-1, keepdims=True)))

    shortfall = 0.5 * rho * (0.999 * d / (0.5 * rho)) ** _STEPS
    sparse = np.logaddexp(
        _tails.log_max_tail(np.sqrt(d - shortfall) / length, d),
        _tails.log_shortfall_tail(shortfall, rho),
    )
    surplus = rho * 2000**_STEPS
    dense = np.logaddexp(
        _tails.log_energy_tail(surplus, rho, eigenvalue_bound(d, d, rho)),
        _tails.log_count_tail(np.sqrt(d + surplus) * (bulk / unit) / length, k, d, rho),
    )
    return np.where(bulk[..., 0] > 0, _combine(sparse.min(axis=-1), dense.min(axis=-1)), 0.0)
