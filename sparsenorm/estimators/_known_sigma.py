"""Section 2: the squared norm when sigma is known."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import gaussian
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import Scores
from sparsenorm.estimators._fast import sums_beyond


def tau(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    r"""Give the threshold of Sections 2 and 4.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float or ndarray
        The threshold, in standard deviations of the noise.

    Notes
    -----
    .. math:: \tau = 3 \sqrt{\log(1 + \rho^2 / s^2)}.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> print(f"{estimators.tau(10, 200):.4g}")
    7.345
    """
    ratio = checks.at_least("rho", rho, 0, strict=True) / checks.at_least("s", s, 1)
    return 3 * np.sqrt(np.log1p(ratio**2))


@lru_cache(maxsize=256)
def _tau_and_beta(s: int, rho: float) -> tuple[float, float]:
    return float(tau(s, rho)), float(gaussian.beta(tau(s, rho)))


def q_hat(y: Scores, s: int, rho: float, sigma: float) -> FloatArray:
    """Q-hat / sigma^2."""
    if s > rho:  # Q-hat is the sum of Y_i^2 - sigma^2 Sigma_ii.
        return y.energy(sigma) - y.known.trace

    # Q-hat is the sum of Y_i^2 - sigma^2 Sigma_ii beta, over |Y_i| > sigma sqrt(Sigma_ii) tau.
    tau, beta = _tau_and_beta(s, rho)
    squares, variances = sums_beyond(y, sigma * tau, unit=sigma)
    return squares - beta * variances
