"""A confidence interval for the norm that covers for the whole class (Propositions S7, S8, S28)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import by_label
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm._core.scores import order_statistic
from sparsenorm.covariance import NoiseModel
from sparsenorm.inference import _tails
from sparsenorm.inference._energy import BoundedEnergy, HeavyEnergy, energy_law
from sparsenorm.inference._inputs import aligned, dependence
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting, is_fit
from sparsenorm.inference._shape import with_fitted_margins


class Interval(NamedTuple):
    """The two ends of an interval for the norm.

    Attributes
    ----------
    low : float or ndarray of shape (...)
        The low end.
    high : float or ndarray of shape (...)
        The high end, which may be infinite.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> low, high = sn.norm_interval([0.3, -1.1, 0.7, 9.0], sigma=1)
    >>> print(low < 9 < high)
    True
    """

    low: FloatArray
    high: FloatArray


class _Limits(NamedTuple):
    """Limits on the noise, in units of sigma, that hold together with chance 1 - 0.85 alpha."""

    along: float  # Its component in the direction of theta.
    against: float  # Its component in the opposite direction.
    largest: float  # Its largest standardized coordinate.
    most_energy: float  # Its squared norm, from above.


def _with_margin(law: BoundedEnergy, setting: Setting) -> BoundedEnergy:
    gaussian = setting.margin == GAUSSIAN
    return law if gaussian else HeavyEnergy(law.trace, law.rho, law.eigenvalue, setting.margin)


def _limits(law: BoundedEnergy, d: int, s: int, alpha: float) -> _Limits:
    if isinstance(law, HeavyEnergy):
        by_variance = math.sqrt(min(law.eigenvalue, s) * (1 / (0.35 * alpha) - 1))
        return _Limits(
            along=math.sqrt(law.eigenvalue * (1 / (0.15 * alpha) - 1)),
            against=min(by_variance, math.sqrt(s) * float(law.margin.quantile(0.7 * alpha / s))),
            largest=float(law.margin.quantile(0.15 * alpha / d)),
            most_energy=law.most_within(0.2 * alpha, 0.15 * alpha / d),
        )
    return _Limits(
        along=-special.ndtri(0.15 * alpha) * math.sqrt(law.eigenvalue),
        against=-special.ndtri(0.35 * alpha) * math.sqrt(min(law.eigenvalue, s)),
        largest=-special.ndtri(0.15 * alpha / (2 * d)),
        most_energy=law.most(0.2 * alpha),
    )


def _sigma_ceiling(
    y: FloatArray, energies: FloatArray, setting: Setting, largest: float, alpha: float
) -> FloatArray:
    """An upper bound on sigma, from the energy without the top scores, or from a quantile."""
    d, s = setting.d, setting.assumed_s
    quiet = BoundedEnergy(setting.known.trace - s, setting.rho, setting.rho)
    least = _with_margin(quiet, setting).least(0.12 * alpha)
    # What the noise off the support must still supply, once m = 0, 1, ... scores are dropped.
    needed = least - largest**2 * np.arange(d)
    needed = needed[needed > 0]
    ceiling = np.sqrt(np.min(energies[..., : len(needed)] / needed, axis=-1, initial=np.inf))
    k = max(setting.rank, (d + 1) // 2)
    if k > s:
        q = _tails.count_quantile(0.2 * alpha, k - s, d - s, setting.correlation_norm)
        q = setting.margin.from_normal(q)
        ceiling = np.minimum(ceiling, order_statistic(np.abs(setting.standardize(y)), k) / q)
    return np.where(ceiling > 0, ceiling, np.inf)  # Exact zeros say that the model is wrong.


def interval_of(
    y: FloatArray, setting: Setting, model: NoiseModel | None, alpha: float
) -> tuple[Interval, bool, NDArray[np.bool_]]:
    """`norm_interval` for arguments that are already checked, and whether its two ends crossed.

    The third result marks the scores that stand clear of the noise. With chance at least
    1 - alpha, all of those carry signal.
    """
    # Work in units of the largest number in play, so that no square overflows.
    error = rounding_error(y, setting, always=setting.margin != GAUSSIAN)[..., None]
    unit = np.maximum(np.abs(y).max(axis=-1), setting.sigma or np.finfo(float).tiny)
    least = most = np.abs(y) / unit[..., None]
    if error.any():
        least, most = np.maximum(least - error / unit[..., None], 0), most + error / unit[..., None]
    s = setting.assumed_s if setting.sigma is None else setting.s or setting.d
    squares = np.sort(most**2, axis=-1)
    total, top = squares.sum(axis=-1), squares[..., -s:].sum(axis=-1)
    law = _with_margin(energy_law(setting, model), setting)
    if setting.sigma is None:
        limits = _limits(law, setting.d, s, 0.8 * alpha)
        energies = np.cumsum(squares, axis=-1)[..., ::-1]
        ceiling, room = _sigma_ceiling(most, energies, setting, limits.largest, alpha), total
    else:
        limits = _limits(law, setting.d, s, alpha)
        ceiling = setting.sigma / unit
        room = total - law.least(0.15 * alpha) * ceiling**2
    bounded = np.isfinite(ceiling)
    ceiling = np.where(bounded, ceiling, 1.0)

    box = limits.largest * ceiling[..., None] * np.sqrt(setting.known.values)
    outside = np.linalg.norm(np.maximum(least - box, 0), axis=-1)
    along = limits.along * ceiling
    surplus = np.einsum("...i,...i", least, least) - limits.most_energy * ceiling**2
    low = np.maximum(outside, np.hypot(along, np.sqrt(np.maximum(surplus, 0))) - along)

    against = limits.against * ceiling
    high = against + np.sqrt(np.clip(against**2 + room, 0, top))
    # Without sigma, scores that are mostly 0 show no noise to measure.
    bounded = bounded & (
        (setting.sigma is not None) | (np.count_nonzero(y, axis=-1) > setting.d - setting.rank)
    )
    # The ends cross only if a limit failed or s is wrong. The low end is the one to keep, and the
    # noise along the signal is a doubt that always remains.
    crossed = bounded & (high <= low)
    low, high = unit * low, unit * np.where(crossed, low + against, high)
    high = np.maximum(high, np.nextafter(low, np.inf))  # Beside a huge signal, it has no digits.
    ends = np.where(bounded, low, 0.0)[()], np.where(bounded, high, np.inf)[()]
    if setting.sigma is not None:  # No other limit is needed, so this one can have all of alpha.
        box = box * (setting.margin.quantile(alpha / setting.d) / limits.largest)
    return Interval(*ends), bool(crossed.any()), bounded[..., None] & (least > box)


def norm_interval(
    y: ArrayLike,
    *,
    rho: float | None = None,
    cov: Any = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    alpha: float = 0.05,
    margins: str = "gaussian",
) -> Interval:
    r"""Give an interval that holds the norm of theta with probability at least 1 - alpha.

    The interval is (0, inf) if sigma is unknown and the data cannot bound it, as when s = d, or
    when most scores are exactly 0.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    rho : float or RhoEstimate, optional
        A bound on the Frobenius norm of the covariance: from sqrt(d) to d, for unit variances. If
        nothing is given about the dependence, every correlation is allowed for.
    cov : covariance.NoiseModel or array_like of shape (d, d), optional
        The covariance itself, in place of `rho` and `variances`.
    s : int, optional
        An upper bound on the number of scores that carry signal. With `sigma`, only the high end
        relies on it. Without `sigma` both ends do, and the default is a tenth of the scores.
    sigma : float, optional
        The noise level: 1 for z-scores. By default it is measured from the scores.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2, on any scale. By default they are 1.
    alpha : float
        One minus the confidence of the interval.
    margins : str
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", or like
        "student:5". The dependence is that of `covariance.Copula`. With "fit" the law is taken from
        the middle of the scores, and the result is approximate.

    Returns
    -------
    Interval
        The `low` and the `high` end, in the units of `y`.

    Notes
    -----
    The interval keeps the norms that agree with the largest score, and with the identity

    .. math::

       \|Y\|^2 = \|\theta\|^2 + 2 \sigma \, \theta^\top \varepsilon + \sigma^2 \|\varepsilon\|^2,

    once each noise term is bounded for the whole class (Propositions S7 and S8). Given `cov`, its
    eigenvalues make the bounds tighter. Proposition S28 covers other known margins.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> [round(end) for end in sn.norm_interval(y, rho=317, s=25, sigma=1)]
    [14, 49]
    """
    values = checks.finite_array("y", checks.observations(y))
    cov, variances = aligned(y, cov)[0], by_label(y, -1, "variances", variances)
    rho, model, variances = dependence(values.shape, rho, cov, variances)
    setting = Setting.of(values.shape[-1], rho, s, sigma, variances, margins)
    alpha = checks.probability("alpha", alpha)
    if is_fit(margins):
        return Interval(
            *with_fitted_margins(
                lambda x, law: interval_of(x, law, None, alpha)[0], values, setting
            )
        )
    return interval_of(values, setting, model, alpha)[0]
