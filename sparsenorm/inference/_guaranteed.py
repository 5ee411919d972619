"""Log p-values that need no simulation (Propositions S4, S5 and S27)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import Scores, order_statistic, scores
from sparsenorm.inference import _tails
from sparsenorm.inference._energy import BoundedEnergy
from sparsenorm.inference._setting import Setting, eigenvalue_bound

# The ways of splitting the blame that are tried: log levels, and multiples of rho.
_SHORTFALLS = -np.geomspace(0.5, 1e5, 128)
_SURPLUSES = np.geomspace(1, 2000, 48)

_HALVINGS = 12
_POWER = 1.5  # The mean of |y|^power, against the mean square, measures the weight of the tails.
_MOMENT, _DOUBLE = (
    2 ** (p / 2) * math.gamma((p + 1) / 2) / math.sqrt(math.pi) for p in (_POWER, 2 * _POWER)
)


def _combine(*parts: tuple[float, FloatArray]) -> FloatArray:
    """Bonferroni's rule, for pairs of a share of the level and a log p-value."""
    return np.asarray(np.minimum(0, np.min([log_p - math.log(w) for w, log_p in parts], axis=0)))


def with_known_sigma(
    y: Scores, setting: Setting, law: BoundedEnergy, sparse_share: float
) -> FloatArray:
    """From the largest score, which gets the given share of the level, and the sum of squares."""
    assert setting.sigma is not None
    y = y.given(setting.known)
    sparse = _tails.log_max_tail(np.minimum(y.largest(setting.sigma), 1e154), setting.d)
    return _combine(
        (sparse_share, sparse), (1 - sparse_share, law.log_tail(y.energy(setting.sigma)))
    )


def with_unknown_sigma(
    low: FloatArray, high: FloatArray, setting: Setting, rho: float
) -> FloatArray:
    """From ratios that are free of sigma. It is 0 where most of the scores are exactly 0.

    Each absolute standardized score lies between `low` and `high`, and `rho` bounds the norm of
    their correlation matrix. A large ratio needs a large numerator or a small denominator. Every
    way of splitting the blame bounds its tail, so the best of a fixed list of splits does too.
    """
    d = setting.d
    k = setting.rank
    exact = low is high
    unit = np.maximum(high.max(axis=-1, keepdims=True), np.finfo(float).tiny)
    low = low / unit
    high = low if exact else high / unit
    short, long = (
        np.maximum(np.sqrt(np.einsum("...i,...i", x, x)), 1e-150)[..., None] for x in (low, high)
    )
    largest = low.max(axis=-1, keepdims=True)
    bulk = order_statistic(high, k)[..., None]

    least = _tails.least_energy(_SHORTFALLS, d, rho)
    sparse = np.logaddexp(_tails.log_max_tail(np.sqrt(least) * largest / long, d), _SHORTFALLS)
    dense = np.logaddexp(
        _tails.log_energy_tail(rho * _SURPLUSES, rho, eigenvalue_bound(d, d, rho)),
        _tails.log_count_tail(np.sqrt(d + rho * _SURPLUSES) * bulk / short, k, d, rho),
    )
    parts = [(0.6, sparse.min(axis=-1)), (0.4, dense.min(axis=-1))]
    # Strong correlation makes the weight of the tails too uncertain, and many spikes lighten it.
    if rho <= d / 8 and setting.assumed_s <= d / 5:
        # Here high times its root is high to the _POWER.
        ratio = (
            np.einsum("...i,...i", high, np.sqrt(high))
            / d
            / _MOMENT
            / (short[..., 0] / math.sqrt(d)) ** _POWER
        )
        excess = d * _MOMENT * (1 - _POWER / 2) * (1 - np.minimum(ratio, 1) ** (2 / (2 - _POWER)))
        variance = rho**2 * (_DOUBLE - _MOMENT**2 * (1 + _POWER**2 / 2))
        parts = [
            (0.35, parts[0][1]),
            (0.05, parts[1][1]),
            (0.6, _tails.log_cantelli(excess, variance)),
        ]
    shows_noise = bulk[..., 0] > 0 if exact else order_statistic(low, k) > 0
    return np.where(shows_noise, _combine(*parts), 0.0)


def with_other_margins(
    low: FloatArray, high: FloatArray, setting: Setting, law: BoundedEnergy, rho: float
) -> FloatArray:
    """Without sigma (Proposition S27). The first two arguments and `rho` are as above.

    At a level alpha, half is spent on an upper bound for sigma, and half on the test with that
    sigma. The least alpha that rejects is found by bisection, always from above.
    """
    low = low.reshape(-1, setting.d)
    bulk = order_statistic(high.reshape(-1, setting.d), setting.rank)
    unit = np.where(bulk > 0, bulk, np.inf)[:, None]
    sd = np.sqrt(setting.known.values)
    gaussian = replace(setting, sigma=1.0)

    def normal_scores(ratios: FloatArray, log_level: FloatArray) -> FloatArray:
        q = _tails.count_quantile(np.exp(log_level) / 2, setting.rank, setting.d, rho)
        return setting.margin.to_normal(ratios * setting.margin.from_normal(q)[:, None])

    def largest_rejects(ratios: FloatArray, log_level: FloatArray) -> NDArray[np.bool_]:
        z = np.minimum(normal_scores(ratios, log_level)[:, 0], 1e154)
        return np.asarray(
            _combine((0.6, _tails.log_max_tail(z, setting.d))) <= log_level - math.log(2)
        )

    def either_rejects(ratios: FloatArray, log_level: FloatArray) -> NDArray[np.bool_]:
        z = scores(sd * normal_scores(ratios, log_level))
        return np.asarray(with_known_sigma(z, gaussian, law, 0.6) <= log_level - math.log(2))

    # The largest score is quick to judge, and the sum of squares seldom does better.
    ratios = low / unit
    accepted, rejected = _bisected(largest_rejects, ratios.max(axis=1, keepdims=True))
    better = either_rejects(ratios, accepted)
    if better.any():
        rejected[better] = _bisected(either_rejects, ratios[better])[1]
    return rejected.reshape(high.shape[:-1])


def _bisected(
    rejects: Callable[[FloatArray, FloatArray], NDArray[np.bool_]], rows: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each row, close log levels at which the test does not reject, and does."""
    accepted = np.full(len(rows), -600.0)
    rejected = np.zeros(len(rows))
    for _ in range(_HALVINGS):
        trial = 1 - np.sqrt((1 - accepted) * (1 - rejected))
        found = rejects(rows, trial)
        accepted = np.where(found, accepted, trial)
        rejected = np.where(found, trial, rejected)
    return accepted, rejected
