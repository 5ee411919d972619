"""A confidence interval for the norm that covers for the whole class (Propositions S7, S8, S28)."""

import math
from dataclasses import replace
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
from sparsenorm.inference import _measured, _tails
from sparsenorm.inference._energy import BoundedEnergy, HeavyEnergy, energy_law
from sparsenorm.inference._inputs import aligned, dependence
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import Shape, fit_shape
from sparsenorm.inference._sigma import past_masked_zeros

_PART = 2**16  # Scores.
_SELDOM = 1e-4  # Noise of the given sigma is taken for narrow with at most this chance.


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


class Ends(NamedTuple):
    """An interval, with what was seen on the way to it.

    With chance at least 1 - alpha, all the `clear` scores carry signal. `refuted` says that the
    signal does not fit in s scores, and `narrow` that the noise is smaller than the given sigma.
    """

    low: FloatArray
    high: FloatArray
    clear: NDArray[np.bool_]
    refuted: NDArray[np.bool_]
    narrow: NDArray[np.bool_]


class _Limits(NamedTuple):
    """Limits on the noise, in units of sigma, that hold together with chance 1 - 0.85 alpha."""

    along: float  # Its component in the direction of theta.
    against: float  # Its component in the opposite direction.
    largest: float  # Its largest standardized coordinate.
    most_energy: float  # Its squared norm, from above.


def checked_alpha(alpha: float) -> float:
    """One minus the confidence, within the range where the quantiles have their digits."""
    if (result := checks.probability("alpha", alpha)) < 1e-50:
        raise ValueError(f"alpha must be at least 1e-50, got {result:g}")
    return result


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


def _without_the_largest(squares: FloatArray, most: int) -> FloatArray:
    """The sum of the squares less the m largest, for m = 0, 1, ... up to `most`."""
    rest = max(0, squares.shape[-1] - most - 1)
    squares = np.partition(squares, rest, axis=-1)
    rising = np.cumsum(np.sort(squares[..., rest:], axis=-1), axis=-1)
    return np.asarray((squares[..., :rest].sum(axis=-1, keepdims=True) + rising)[..., ::-1])


def _sigma_ceiling(
    y: FloatArray, energies: FloatArray, setting: Setting, largest: float, alpha: float
) -> FloatArray:
    """An upper bound on sigma, from the energy without the top sizes y, or from a quantile."""
    d = setting.d
    s = setting.assumed_s
    quiet = BoundedEnergy(setting.known.trace - s, setting.rho, setting.rho)
    least = _with_margin(quiet, setting).least(0.12 * alpha)
    # What the noise off the support must still supply, once m = 0, 1, ... scores are dropped.
    needed = least - largest**2 * np.arange(min(d, least / largest**2 + 1))
    needed = needed[needed > 0]
    ceiling = np.sqrt(np.min(energies[..., : len(needed)] / needed, axis=-1, initial=np.inf))
    k = max(setting.rank, (d + 1) // 2)
    if k > s:
        q = _tails.count_quantile(0.2 * alpha, k - s, d - s, setting.correlation_norm)
        q = np.maximum(setting.margin.from_normal(q), 1e-100)  # At a tiny alpha it has no digits.
        ceiling = np.minimum(ceiling, order_statistic(setting.standardize(y), k) / q)
    return np.where(ceiling > 0, ceiling, np.inf)  # Exact zeros say that the model is wrong.


def _known_law(y: FloatArray, setting: Setting, model: NoiseModel | None, alpha: float) -> Ends:
    """The proved interval. Where the scores contradict s or sigma, its high end is raised."""
    # Work in units of the largest number in play, so that no square overflows.
    error = rounding_error(y, setting, always=setting.margin != GAUSSIAN)[..., None]
    sizes = np.abs(y)
    unit = np.maximum(sizes.max(axis=-1), setting.sigma or np.finfo(float).tiny)
    sizes /= unit[..., None]
    least = most = sizes
    if error.any():
        least = np.maximum(least - error / unit[..., None], 0)
        most = most + error / unit[..., None]
    s = setting.assumed_s if setting.sigma is None else setting.s or setting.d
    law = _with_margin(energy_law(setting, model), setting)
    limits = _limits(law, setting.d, s, 0.8 * alpha if setting.sigma is None else alpha)
    squares = most**2
    squares.partition(setting.d - s, axis=-1)
    total = squares.sum(axis=-1)
    top = squares[..., -s:].sum(axis=-1)
    if setting.sigma is None:
        energies = _without_the_largest(squares, int(law.trace / limits.largest**2) + 1)
        ceiling = _sigma_ceiling(most, energies, setting, limits.largest, alpha)
        room = total
    else:
        ceiling = setting.sigma / unit
        room = total - law.least(0.15 * alpha) * ceiling**2
    bounded = np.isfinite(ceiling)
    ceiling = np.where(bounded, ceiling, 1.0)

    box = limits.largest * ceiling[..., None] * np.sqrt(setting.known.values)
    beyond = least - box
    np.maximum(beyond, 0, out=beyond)
    outside = np.sqrt(np.einsum("...i,...i", beyond, beyond))
    count = np.count_nonzero(beyond, axis=-1)
    along = limits.along * ceiling
    surplus = np.einsum("...i,...i", least, least) - limits.most_energy * ceiling**2
    low = np.maximum(outside, np.hypot(along, np.sqrt(np.maximum(surplus, 0))) - along)

    narrow = np.zeros(count.shape, bool)
    if setting.sigma is not None:  # What the noise lacks must not be taken from the signal.
        quiet = np.einsum("...i,...i,...i", most, most, beyond == 0) + count * ceiling**2
        narrow = quiet < law.least(_SELDOM) * ceiling**2
        room = np.where(narrow, total - quiet * law.least(0.15 * alpha) / law.trace, room)
    against = limits.against * ceiling
    high = against + np.sqrt(np.clip(against**2 + room, 0, top))
    refuted = bounded & ((count > s) | ((low > against + np.sqrt(top)) & (s < setting.d)))
    if refuted.any():
        level = 0.8 * alpha if setting.sigma is None else alpha
        against = np.where(
            refuted, _limits(law, setting.d, setting.d, level).against * ceiling, against
        )
        high = against + np.sqrt(np.clip(against**2 + room, 0, np.where(refuted, total, top)))
    # Without sigma, scores that are mostly 0 show no noise to measure.
    bounded = bounded & (
        (setting.sigma is not None) | (np.count_nonzero(y, axis=-1) > setting.d - setting.rank)
    )
    # The ends cross only if a limit failed. The low end is the one to keep, and the noise
    # along the signal is a doubt that always remains.
    crossed = bounded & (high <= low)
    high = unit * np.where(crossed, low + against, high)
    low = unit * low
    high = np.maximum(high, np.nextafter(low, np.inf))  # Beside a huge signal, it has no digits.
    ends = np.where(bounded, low, 0.0)[()], np.where(bounded, high, np.inf)[()]
    if setting.sigma is not None:  # No other limit is needed, so this one can have all of alpha.
        box = box * (setting.margin.quantile(alpha / setting.d) / limits.largest)
    return Ends(*ends, bounded[..., None] & (least > box), refuted, narrow)


def interval_of(
    y: FloatArray,
    setting: Setting,
    model: NoiseModel | None,
    alpha: float,
    tails: Tails = Tails.KNOWN,
    shape: Shape | None = None,
) -> Ends:
    """`norm_interval` for arguments that are already checked. `shape` is the fit, if it is made."""
    if tails is Tails.KNOWN:
        return _known_law(y, setting, model, alpha)
    if tails is Tails.FITTED:
        setting = replace(setting, rho=setting.known.trace)
    low, high, clear = _measured.interval(y, setting, shape or fit_shape(y, setting), alpha)
    refuted = np.count_nonzero(clear, axis=-1) > setting.assumed_s
    if tails is Tails.FITTED:
        return Ends(low[()], high[()], clear, refuted, np.zeros_like(refuted))
    proved = _known_law(y, setting, model, alpha)
    low = np.minimum(low, proved.low)
    high = np.maximum(high, proved.high)
    return Ends(low, high, clear & proved.clear, refuted, proved.narrow)


def norm_interval(
    y: ArrayLike,
    *,
    rho: float | None = None,
    cov: Any = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    alpha: float = 0.05,
    margins: str | None = None,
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
    margins : str, optional
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", like
        "student:5", or "fit". By default it is Gaussian if `sigma` is given. Otherwise its tails
        are fitted to the middle of the scores, and the result is approximate; given `rho` or `cov`
        it is still proved valid for Gaussian noise. Many moderate spikes then pass for heavy tails,
        and a few scores that are noisier than the rest pass for signal.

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
    cov = aligned(y, cov)[0]
    variances = by_label(y, -1, "variances", variances)
    tails = Tails.of(margins, sigma, rho is not None or cov is not None)
    rho, model, variances = dependence(values.shape, rho, cov, variances)
    with checks.naming_rows(values.shape):
        setting = Setting.of(values.shape[-1], rho, s, sigma, variances, margins)
    alpha = checked_alpha(alpha)
    # A batch goes in parts that fit the cache. A model's eigenvalues are found only once.
    rows = values.reshape(-1, setting.d)
    parts = np.array_split(rows, 1 if model else min(1 + rows.size // _PART, max(len(rows), 1)))
    found = [interval_of(part, setting, model, alpha, tails)[:2] for part in parts]
    ends = np.concatenate(found, axis=1).reshape(2, *values.shape[:-1])
    return Interval(
        *past_masked_zeros(
            lambda x, its: interval_of(x, its, None, alpha, tails)[:2], values, setting, ends
        )
    )
