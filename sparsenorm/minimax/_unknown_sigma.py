"""An estimator without sigma that has the paper's rate in mean square."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import baselines, estimators
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.excess import clipped, excesses, midpoint, null_moments
from sparsenorm._core.scores import scores, takes_scores


@takes_scores
def estimate_without_sigma(y: ArrayLike, *, s: int, rho: float) -> FloatArray:
    r"""Estimate the norm of theta at the rate phi* in mean square, with no sigma.

    It is built for its proof. Its clipping is a part of `sparsenorm.estimate_norm`, which is the
    one to use on data. For s > rho this is the paper's estimator, which has the rate there if s is
    a small enough share of d.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta. It must be at most d / 4.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`.

    Notes
    -----
    Let :math:`U` be the root of the sum of the s largest squares, and let :math:`\hat\sigma` come
    from the median square. A thresholded estimate at the noise level :math:`\hat\sigma` is clipped
    to the interval

    .. math:: \left[ U - \hat\sigma \sqrt{2 s \log(e d / s)}, \; U \right].

    Theorem S16 gives the rate for unit variances and :math:`s \le \min(\rho, d / 4)`.

    Examples
    --------
    >>> from sparsenorm import covariance, minimax
    >>> y = covariance.Blocks(10_000, 10).sample(1, rng=0)[0]
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> round(minimax.estimate_without_sigma(y, s=25, rho=317))
    36
    """
    y = scores(y)
    s, d, rho = checks.sizes(s, y.d, rho)
    if 4 * s > d:
        raise ValueError(f"without sigma, s must be at most d / 4 = {d / 4:g}, got {s}")
    if s > rho:
        return estimators.norm(y, s=s, rho=rho)
    sigma = np.sqrt(baselines.median_square(y))
    t = 3 * math.log1p((rho / s) ** 2)
    centred = excesses(y, sigma + (sigma == 0), [t])[..., 0] - d * null_moments(t).mean
    return clipped(sigma * midpoint(centred, s * t), y, s, sigma)
