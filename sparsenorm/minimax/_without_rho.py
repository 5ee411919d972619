"""Two estimators that are not told rho: the clipped count, and its refinement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import WIDTH, Bands, clipped_count_norm
from sparsenorm._core.excess import midpoint
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.minimax._known_sigma import known_sigma


class RefinementConstants(NamedTuple):
    """What finite sizes need. `python -m tuning without-rho` repeats the fit."""

    floor: float = 1.4  # The guess at rho is at least this many times sqrt(d),
    gain: float = 2.0  # and at least this many times the sum that was clipped away.
    narrowing: float = 2.0  # The larger this is, the less is added for spikes that may be hidden.


FITTED = RefinementConstants()


def refined(
    bands: Bands, excess: FloatArray, constants: RefinementConstants = FITTED
) -> FloatArray:
    """`estimate_without_rho` in units of sigma, from the excesses over the bands' edges."""
    known = bands.known
    room = bands.room
    p = bands.chances
    kept, last, clipped_away = bands.split(excess)
    rho = np.maximum(constants.floor * known.norm, constants.gain * clipped_away)
    noise = np.multiply.outer(p * (1 - p), rho.T**2).T  # The variance of the count in each band.
    np.minimum(noise, ((known.trace - room) * p) ** 2, out=noise)
    doubt = noise / (noise + room**2)
    trusted = np.sum((1 - doubt) * kept, axis=-1) + last
    hidden = WIDTH * doubt.sum(axis=-1)  # The length of the levels in doubt: nearly 2 log M.
    return midpoint(trusted, room * hidden**1.25 / (constants.narrowing + hidden**0.25))


@takes_scores
def estimate_by_clipping(
    y: ArrayLike, *, s: int, sigma: float | None = None, variances: ArrayLike | None = None
) -> FloatArray:
    r"""Estimate the norm of theta at the minimax rate, with no rho and no tuning.

    This is the part of `sparsenorm.estimate_norm` that serves when `rho` is left out.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    sigma : float, optional
        The noise level. By default it is that of `sparsenorm.estimate_sigma`, and `s` is at most
        d / 4.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2. By default they are 1.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`.

    See Also
    --------
    estimate_without_rho : The refinement, whose worst error is smaller.

    Notes
    -----
    Let :math:`N(t)` count the scores with :math:`Y_i^2 > \sigma^2 t`, and let
    :math:`p(t) = P(Z^2 > t)`. The squared norm over :math:`\sigma^2` is estimated by

    .. math:: \int_0^\infty \mathrm{clip}\big(N(t) - d\,p(t),\; -s\,p(t),\; s\,(1 - p(t))\big)\,dt,

    where the clipping is applied to bands of levels of width 2. The mean squared error of its root
    is at most :math:`20 \sigma^2 \phi`, with :math:`\phi` taken at the true Frobenius norm of any
    covariance whose variances are at most 1 (Theorem S20).

    Without sigma, the estimate allows for spikes that pass for louder noise, and is kept below the
    root of the `s` largest squares. It then has the rate :math:`\phi^*` for unit variances
    (Theorem S29).

    Examples
    --------
    >>> from sparsenorm import covariance, minimax
    >>> y = covariance.Blocks(10_000, 10).sample(1, rng=0)[0]
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> round(minimax.estimate_by_clipping(y, s=25, sigma=1))
    37
    """
    y = scores(y, variances)
    checks.require_no_column(y.shape)
    s = checks.sparsity(s, y.d)
    if sigma is None and 4 * s > y.d:
        raise ValueError(f"without sigma, s must be at most d / 4 = {y.d / 4:g}, got {s}")
    return clipped_count_norm(y, s, None if sigma is None else checks.positive("sigma", sigma))


@takes_scores
def estimate_without_rho(
    y: ArrayLike, *, s: int, sigma: float | None = None, variances: ArrayLike | None = None
) -> FloatArray:
    r"""Estimate the norm of theta with nearly the least worst-case error, with no rho.

    This is our rule for the worst case.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch. The data is read once, and is not copied.
    s : int
        An upper bound on the number of non-zero entries of theta.
    sigma : float
        The noise level, which must be given. If it is unknown, use `estimate_by_clipping`.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2. By default they are 1.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`. On pure noise it is up to half of the length that a
        signal could hide there.

    See Also
    --------
    estimate_by_clipping : The plain rule, which has an explicit bound, and can answer 0.
    estimate : The rule that is told rho.

    Notes
    -----
    The amount that `estimate_by_clipping` clips away gives a rough :math:`\rho`, and so the levels
    at which noise could outweigh :math:`s` spikes. Let :math:`T` be the length of those levels, and
    :math:`A` the clipped total of the others. The estimate is nearly

    .. math:: \sigma \big(\sqrt{A} + \sqrt{A + s T}\big) / 2.

    For unit variances it has the rate :math:`\phi` under every covariance. Its worst mean
    squared error over :math:`\sigma^2` is at most :math:`1 + o(1)` times `limit`, as
    :math:`\min(\rho^2 / s^2, d / s)` grows (Theorem S21).

    Examples
    --------
    >>> from sparsenorm import covariance, minimax
    >>> y = covariance.Blocks(10_000, 10).sample(1, rng=0)[0]
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> round(minimax.estimate_without_rho(y, s=25, sigma=1))
    36
    """
    y = scores(y, variances)
    sigma = known_sigma(sigma)
    checks.require_no_column(y.shape)
    bands = Bands(checks.sparsity(s, y.d), y.known)
    return np.asarray(sigma * refined(bands, bands.excesses(y, sigma)))[()]
