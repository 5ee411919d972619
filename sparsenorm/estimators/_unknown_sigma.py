"""Section 4: the squared norm when sigma is unknown."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm import gaussian
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import Scores
from sparsenorm.estimators._fast import sums_beyond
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
    eta = checks.probability("eta", eta)
    q_high = special.chdtri(1, eta / 20)  # The quantile at 1 - eta / 20.
    q_low = chi2_quantile(eta / 20)
    return np.asarray(tau(s, rho) * np.sqrt(q_high / q_low))[()]


def q_star(
    y: Scores, s: int, rho: float, eta: float | None, correlation_norm: float | None
) -> FloatArray:
    """Q*, or Q*_eta if `eta` is given and s <= rho."""
    trace = y.known.trace  # The sum of the Sigma_ii.
    threshold = tau(s, rho) if eta is None else tau_eta(s, rho, eta)
    if s > rho:  # Q* is the sum of the Y_i^2, less sigma_D^2 times the trace.
        sigma2_d = noise_variance_dense(y, s=s, rho=rho, correlation_norm=correlation_norm)
        return y.energy() - sigma2_d * trace

    # Q* is the sum of the Y_i^2 over |Y_i| > sigma_S sqrt(Sigma_ii) tau, less its null mean.
    sigma2_s = noise_variance_sparse(y)
    sigma2 = sigma2_s
    if eta is not None:  # Theorem 7 puts a floor under the noise level in the threshold.
        sigma2 = np.maximum(sigma2_s, noise_variance_quantile(y, eta=eta))
    squares, _ = sums_beyond(y, np.sqrt(sigma2) * threshold)
    return squares - sigma2_s * gaussian.alpha(threshold) * trace
