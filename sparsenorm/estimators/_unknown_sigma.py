"""Section 4: the squared norm when sigma is unknown."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm import gaussian
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import Scores
from sparsenorm._core.sums import sum_beyond
from sparsenorm.estimators._known_sigma import tau
from sparsenorm.estimators._noise_level import (
    chi2_quantile,
    noise_variance_dense,
    noise_variance_quantile,
    noise_variance_sparse,
)


def tau_eta(s: ArrayLike, rho: ArrayLike, eta: float) -> FloatArray:
    r"""Give the raised threshold of Theorem 7.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.
    eta : float
        The chance of failure that is allowed, between 0 and 1.

    Returns
    -------
    float or ndarray
        The threshold, in estimated standard deviations of the noise.

    Notes
    -----
    With :math:`q_p` the p-quantile of a squared standard normal,

    .. math:: \tau_\eta = \tau \sqrt{q_{1 - \eta / 20} / q_{\eta / 20}}.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> print(f"{estimators.tau_eta(10, 200, 0.1):.4g}")
    3290
    """
    tail = checks.probability("eta", eta) / 20
    return np.asarray(tau(s, rho) * np.sqrt(special.chdtri(1, tail) / chi2_quantile(tail)))[()]


def _energy_beyond(y: FloatArray, variances: FloatArray, cutoff: FloatArray) -> FloatArray:
    return sum_beyond(y, cutoff * np.sqrt(variances), variances, lambda y, _: y**2)


def q_star(
    y: Scores, s: int, rho: float, eta: float | None, correlation_norm: float | None
) -> FloatArray:
    """Q*, or Q*_eta if `eta` is given and the regime is sparse."""
    threshold = tau(s, rho) if eta is None else tau_eta(s, rho, eta)
    if s > rho:
        level = noise_variance_dense(y, s=s, rho=rho, correlation_norm=correlation_norm)
        return y.energy() - level * y.known.trace

    level = floored = noise_variance_sparse(y)
    if eta is not None:
        floored = np.maximum(level, noise_variance_quantile(y, eta=eta))
    cutoff = np.sqrt(floored) * threshold
    energy = y.total(_energy_beyond, cutoff, breaks=[cutoff])
    return energy - level * gaussian.alpha(threshold) * y.known.trace
