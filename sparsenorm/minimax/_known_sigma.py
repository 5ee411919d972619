"""The exact constant with sigma known, and a rule in closed form that attains it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.excess import excesses, midpoint, null_moments
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.minimax._room import most_blocks, spare


class ThresholdConstants(NamedTuple):
    """What finite sizes need. `python -m tuning minimax` repeats the fit."""

    lowering: float = 0.71  # The threshold is 2 log M, less this many times its logarithm.
    lift: float = 0.71  # The share of the largest block's mean excess that is not subtracted.
    drop: float = 0.088  # What is subtracted instead, for each spike and each unit of sqrt(t).
    cap: float = 8.0  # The distance to the second threshold.


FITTED = ThresholdConstants()


def _log_hiding_places(s: int, d: int, rho: float) -> float:
    """log M, where M = min(rho^2 / s^2, d / s), or 0 past the elbow."""
    return math.log(max(1, min((rho / s) ** 2, d / s)))


class Rule(NamedTuple):
    """The estimate over sigma, as a function of the excesses over two thresholds."""

    s: int
    d: int
    thresholds: tuple[float, float]
    shift: float
    width: float

    @classmethod
    def of(cls, s: int, d: int, rho: float, constants: ThresholdConstants = FITTED) -> "Rule":
        level = 2 * _log_hiding_places(s, d, rho)
        t = max(0.0, level - constants.lowering * math.log1p(level))
        lift = constants.lift * math.sqrt(spare(d, rho)) * null_moments(t).mean
        shift = lift - constants.drop * s * math.sqrt(t)
        return cls(s, d, (t, t + constants.cap), shift, s * t**1.25 / (1 + t**0.25))

    def __call__(self, excess: FloatArray) -> FloatArray:
        low, high = self.thresholds
        centred = excess[..., 0] - self.d * null_moments(low).mean
        # Spikes add at most s (high - low) between the thresholds. The rest is a block of noise.
        cap = excess[..., 1] - self.d * null_moments(high).mean + self.s * (high - low)
        return midpoint(np.minimum(centred, cap) + self.shift, self.width)


@takes_scores
def estimate(y: ArrayLike, *, s: int, rho: float, sigma: float | None = None) -> FloatArray:
    r"""Estimate the norm of theta with nearly the least worst-case error, given rho.

    This is the part of our theory that `estimate_without_rho` builds on: the same midpoint, with
    the threshold computed from `rho`.

    On pure noise it reports up to half of the length that could hide there. Where no signal is a
    real possibility, prefer `sparsenorm.estimate_norm`.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    sigma : float
        The noise level, which must be given: 1 for z-scores.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`.

    See Also
    --------
    estimate_without_rho : The same aim, with no rho.

    Notes
    -----
    Let :math:`M = \min(\rho^2 / s^2, d / s)` and :math:`t = 2 \log M`. Let :math:`A` be the sum of
    :math:`(Y_i^2 / \sigma^2 - t)_+`, less its mean under pure noise. Apart from four fitted
    constants, the estimate is

    .. math:: \sigma \left( \sqrt{A_+} + \sqrt{A_+ + s t} \right) / 2.

    For unit variances its risk is at most `upper_bound`, and tends to `limit` (Theorem S14).

    Examples
    --------
    >>> from sparsenorm import covariance, minimax
    >>> y = covariance.Blocks(10_000, 10).sample(1, rng=0)[0]
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> round(minimax.estimate(y, s=25, rho=317, sigma=1))
    37
    """
    y = scores(y)
    sigma = known_sigma(sigma)
    rule = Rule.of(*checks.sizes(s, y.d, rho))
    return np.asarray(sigma * rule(excesses(y, sigma, rule.thresholds)))[()]


def limit(*, s: int, d: int, rho: float) -> float:
    r"""Give the limit of the minimax risk for the norm (Theorem S14).

    Parameters
    ----------
    s : int
        An upper bound on the number of non-zero entries of theta.
    d : int
        The number of scores.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float
        The limit. From s = rho on it describes nothing, and the result is 0.

    Notes
    -----
    With :math:`M = \min(\rho^2 / s^2, d / s)`, the limit is

    .. math:: (s / 2) \log M.

    The minimax risk over this tends to 1 as :math:`M` grows, if :math:`\rho^2 \ge 2 d`. The
    approach is slow.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> round(minimax.limit(s=100, d=10_000, rho=1000))
    230
    """
    s, d, rho = checks.sizes(s, d, rho)
    return s / 2 * _log_hiding_places(s, d, rho)


def upper_bound(*, s: int, d: int, rho: float) -> float:
    r"""Give a proved bound on the risk of `estimate`, on the whole class and at every size.

    Parameters
    ----------
    s : int
        An upper bound on the number of non-zero entries of theta.
    d : int
        The number of scores.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float
        The bound on the mean squared error over sigma^2.

    Notes
    -----
    For :math:`s \ge \rho` the bound is :math:`9 \rho`. Otherwise it is

    .. math:: \left( \sqrt{s t} - \sqrt{W} / 2 + \sqrt s + \sqrt{D} \right)^2,

    where :math:`t` is the rule's threshold, :math:`W` its width, and :math:`D` bounds its shift and
    the noise that it lets in. This is the proof of Theorem S14 for the rule in the code, in the
    supplement.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> round(minimax.upper_bound(s=100, d=10_000, rho=1000))
    1724
    """
    s, d, rho = checks.sizes(s, d, rho)
    if s >= rho:
        return 9 * rho
    rule = Rule.of(s, d, rho)
    moments = map(null_moments, rule.thresholds)
    let_in = sum(s * mean + min(2 * d * mean, rho * sd) for mean, sd, _ in moments)
    lost = math.sqrt(s * rule.thresholds[0]) - math.sqrt(rule.width) / 2
    return (lost + math.sqrt(s) + math.sqrt(abs(rule.shift) + let_in)) ** 2


def radius_bounds(*, s: int, d: int, rho: float, eta: float) -> tuple[float, float]:
    r"""Bound the least length of signal that a test can detect (Theorem S15).

    Parameters
    ----------
    s : int
        An upper bound on the number of non-zero entries of theta.
    d : int
        The number of scores.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    eta : float
        The chance of a false alarm plus the chance of a miss.

    Returns
    -------
    tuple of float
        A lower and an upper bound on that length over sigma.

    Notes
    -----
    With :math:`n` the number of blocks of size s that the class has room for, :math:`x = 10 s /
    \eta`, and :math:`M = \min(\rho^2 / s^2, d / s)`, the bounds are

    .. math::

       \sqrt s \left( \sqrt{2 \log n} - \sqrt{-2 \log(1 - \eta)} \right) \quad \text{and} \quad
       \sqrt x + \sqrt{2 s \log M + 2 x}.

    The first is replaced by 0 for small :math:`n`. Over :math:`\sqrt{2 s \log M}`, both tend to 1
    where `limit` applies.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> [round(x) for x in minimax.radius_bounds(s=100, d=10**8, rho=10**6, eta=0.1)]
    [48, 251]
    """
    s, d, rho = checks.sizes(s, d, rho)
    eta = checks.probability("eta", eta)
    tallest = math.sqrt(2 * math.log(max(1, most_blocks(s, d, spare(d, rho)))))
    margin = math.sqrt(-2 * math.log1p(-eta))
    low = math.sqrt(s) * (tallest - margin) if tallest >= 2 * margin else 0.0
    critical = 10 * s / eta
    return low, math.sqrt(critical) + math.sqrt(4 * limit(s=s, d=d, rho=rho) + 2 * critical)


def known_sigma(sigma: float | None) -> float:
    """The noise level, for a rule that cannot measure it."""
    if sigma is None:
        raise ValueError(
            "this rule needs sigma, which is 1 for z-scores. To have sigma measured, use "
            "estimate_norm"
        )
    return checks.positive("sigma", sigma)
