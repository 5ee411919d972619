"""A confidence interval for the norm that covers for the whole class (Propositions S7 and S8)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm import _checks
from sparsenorm._checks import FloatArray
from sparsenorm._scores import order_statistic
from sparsenorm.inference import _tails
from sparsenorm.inference._setting import Setting


class Interval(NamedTuple):
    """The two ends of an interval for the norm, each with the batch's shape."""

    low: FloatArray
    high: FloatArray


class _Limits(NamedTuple):
    """Five limits on the noise, in units of sigma, that hold together with chance 1 - alpha."""

    along: float  # Its component in the direction of theta.
    against: float  # Its component in the opposite direction.
    largest: float  # Its largest standardized coordinate.
    most_energy: float  # Its squared norm, from above.
    least_energy: float  # Its squared norm, from below.


def _limits(setting: Setting, s: int, alpha: float) -> _Limits:
    rho, eigenvalue, trace = setting.rho, setting.max_eigenvalue, setting.known.trace
    return _Limits(
        along=-special.ndtri(0.15 * alpha) * math.sqrt(eigenvalue),
        against=-special.ndtri(0.35 * alpha) * math.sqrt(min(eigenvalue, s)),
        largest=-special.ndtri(0.15 * alpha / (2 * setting.d)),
        most_energy=trace + _tails.energy_quantile(0.2 * alpha, rho, eigenvalue),
        least_energy=max(0, trace - _tails.shortfall_quantile(0.15 * alpha, rho)),
    )


def _sigma_ceiling(
    y: FloatArray, energies: FloatArray, setting: Setting, limits: _Limits, level: float
) -> FloatArray:
    """An upper bound on sigma, from the energy without the top scores, or from a quantile."""
    d, s = setting.d, setting.assumed_s
    # What the noise off the support must still supply, once m = 0, 1, ... scores are dropped.
    needed = limits.least_energy - s - limits.largest**2 * np.arange(d)
    needed = needed[needed > 0]
    ceiling = np.sqrt(np.min(energies[..., : len(needed)] / needed, axis=-1, initial=np.inf))
    k = max(setting.rank, (d + 1) // 2)
    if k > s:
        q = _tails.count_quantile(level, k - s, d - s, setting.correlation_norm)
        ceiling = np.minimum(ceiling, order_statistic(np.abs(setting.standardize(y)), k) / q)
    return np.where(ceiling > 0, ceiling, np.inf)  # Exact zeros say that the model is wrong.


def norm_interval(
    y: ArrayLike,
    *,
    rho: float,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Interval:
    """An interval that holds the norm of theta with probability at least 1 - alpha.

    With `sigma` known, the low end never uses `s`. The high end relies on `s` being right, if it
    is given. With `sigma` unknown, both ends rely on `s`, which defaults to a tenth of the scores.
    The interval is then (0, inf) if the data cannot bound sigma, as when s = d, or when most
    scores are exactly 0.
    """
    y = _checks.finite_array("y", _checks.observations(y))
    setting = Setting.of(y.shape[-1], rho, s, sigma, variances)
    alpha = _checks.probability("alpha", alpha)
    # Work in units of the largest number in play, so that no square overflows.
    unit = np.maximum(np.abs(y).max(axis=-1), setting.sigma or np.finfo(float).tiny)
    y = y / unit[..., None]
    s = setting.assumed_s if setting.sigma is None else setting.s or setting.d
    squares = np.sort(y**2, axis=-1)
    total, top = squares.sum(axis=-1), squares[..., -s:].sum(axis=-1)
    if setting.sigma is None:
        limits = _limits(setting, s, 0.8 * alpha)
        energies = np.cumsum(squares, axis=-1)[..., ::-1]
        ceiling, floor = _sigma_ceiling(y, energies, setting, limits, 0.2 * alpha), np.zeros(())
    else:
        limits = _limits(setting, s, alpha)
        ceiling = floor = setting.sigma / unit
    bounded = np.isfinite(ceiling)
    ceiling = np.where(bounded, ceiling, 1.0)

    box = limits.largest * ceiling[..., None] * np.sqrt(setting.known.values)
    outside = np.linalg.norm(np.maximum(np.abs(y) - box, 0), axis=-1)
    along, surplus = limits.along * ceiling, total - limits.most_energy * ceiling**2
    low = np.maximum(outside, np.hypot(along, np.sqrt(np.maximum(surplus, 0))) - along)

    against, room = limits.against * ceiling, total - limits.least_energy * floor**2
    high = against + np.sqrt(np.clip(against**2 + room, 0, top))
    # The ends cross only if a limit failed or s is wrong. The low end is the one to keep.
    return Interval(
        np.where(bounded, unit * low, 0.0)[()],
        np.where(bounded, unit * np.maximum(low, high), np.inf)[()],
    )
