"""Section 5: the test of theta = 0."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm import rates
from sparsenorm._core import checks
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.estimators._norm import norm


@takes_scores
def detect(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    sigma: float,
    gamma: float,
    variances: ArrayLike | None = None,
) -> NDArray[np.bool_]:
    r"""Test theta = 0, as Section 5 prints it.

    The estimator uses `rho`, since the Frobenius norm itself is unknown under the null.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    sigma : float
        The noise level.
    gamma : float
        The critical value of the test, in units of sigma sqrt(phi).
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Returns
    -------
    bool or ndarray of shape (...)
        Whether the test rejects.

    See Also
    --------
    sparsenorm.signal_test : Our test, which gives a p-value.

    Notes
    -----
    The test of Corollary 1 rejects when

    .. math:: \hat N > \gamma \sigma \sqrt{\psi}.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(estimators.detect(y, s=1, rho=3, sigma=1, gamma=2))
    True
    """
    y = scores(y, variances, allow_zero=True)
    sigma = checks.positive("sigma", sigma)
    gamma = checks.positive("gamma", gamma)
    s = checks.sparsity(s, y.d)
    rho = checks.frobenius_bound(rho, y.known)

    n_hat = norm(y, s=s, rho=rho, sigma=sigma)
    return n_hat > gamma * sigma * np.sqrt(rates.psi(s, rho))
