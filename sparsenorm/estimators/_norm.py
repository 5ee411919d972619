"""One entry point for the three estimators of the squared norm, and one for their roots."""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.estimators._known_sigma import q_hat
from sparsenorm.estimators._unknown_sigma import q_star


def _in_units(
    y: ArrayLike,
    s: int,
    rho: float,
    sigma: float | None,
    variances: ArrayLike | None,
    eta: float | None,
    correlation_norm: float | None,
) -> tuple[FloatArray, float]:
    """The estimate of the squared norm over unit^2, and the unit. Their product could overflow."""
    y = scores(y, variances, allow_zero=sigma is not None)
    s = checks.sparsity(s, y.d)
    rho = checks.frobenius_bound(rho, y.known)
    if sigma is None:
        return q_star(y, s, rho, eta, correlation_norm), 1.0
    if eta is not None or correlation_norm is not None:
        raise ValueError("eta and correlation_norm apply only when sigma is unknown (sigma=None)")
    sigma = checks.positive("sigma", sigma)
    return q_hat(y, s, rho, sigma), sigma


@takes_scores
def squared_norm(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    eta: float | None = None,
    correlation_norm: float | None = None,
) -> FloatArray:
    r"""Estimate the squared norm of theta, as the paper prints it.

    This is a part of `norm`, which is the root of its absolute value.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    sigma : float, optional
        The noise level. If it is left out, the estimator of Section 4 is used.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.
    eta : float, optional
        Without sigma, use the estimator of Theorem 7, with this chance of failure.
    correlation_norm : float, optional
        The Frobenius norm of the correlation matrix. By default it is min(d, rho / smallest
        variance).

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, which can be negative.

    See Also
    --------
    tau, alpha, beta : The constants in the formulas.

    Notes
    -----
    With sigma known and unit variances (Theorems 1 and 3), and :math:`s \le \rho`,

    .. math:: \hat Q = \sum_i (Y_i^2 - \sigma^2 \beta) \, 1\{ |Y_i| > \sigma \tau \}.

    For :math:`s > \rho` it is :math:`\|Y\|^2 - d \sigma^2`. Without sigma (Theorems 6 to 8), and
    for :math:`s \le \rho`,

    .. math::

       \hat Q^* = \sum_i Y_i^2 \, 1\{ |Y_i| > \hat\sigma_S \tau \} - d \, \alpha \, \hat\sigma_S^2.

    For :math:`s > \rho` it is :math:`\|Y\|^2 - d \hat\sigma_D^2`, with or without `eta`. Variances
    may be zero when sigma is known.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.squared_norm(y, s=1, rho=3, sigma=1):.4g}")
    121.4
    """
    q, unit = _in_units(y, s, rho, sigma, variances, eta, correlation_norm)
    return unit * q * unit


@takes_scores
def norm(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    eta: float | None = None,
    correlation_norm: float | None = None,
) -> FloatArray:
    r"""Estimate the norm of theta, as the paper prints it.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    sigma : float, optional
        The noise level. If it is left out, the estimator of Section 4 is used.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.
    eta : float, optional
        Without sigma, use the estimator of Theorem 7, with this chance of failure.
    correlation_norm : float, optional
        The Frobenius norm of the correlation matrix. By default it is min(d, rho / smallest
        variance).

    Returns
    -------
    float or ndarray of shape (...)
        The estimate, in the units of `y`.

    See Also
    --------
    squared_norm : The estimate Q-hat.
    sparsenorm.estimate_norm : Our estimate, whose constants suit data.

    Notes
    -----
    .. math:: \hat N = \sqrt{|\hat Q|}.

    Its mean squared error is of order :math:`\sigma^2 \phi` with sigma known (Theorems 1 and 3).
    Theorems 6 to 8 cover an unknown sigma.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.norm(y, s=1, rho=3, sigma=1):.4g}")
    11.02
    """
    q, unit = _in_units(y, s, rho, sigma, variances, eta, correlation_norm)
    return unit * np.sqrt(np.abs(q))
