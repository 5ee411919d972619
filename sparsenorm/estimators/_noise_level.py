"""Section 3, and the quantile estimator of Section 4: the noise variance sigma^2."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.estimators._fast import dyadic_median, mean_cosine


def chi2_quantile(p: FloatArray | float) -> FloatArray:
    """The inverse of F, the chi-square distribution function with one degree of freedom."""
    return np.asarray(2 * special.erfinv(p) ** 2)


@takes_scores
def t_hat(y: ArrayLike, *, variances: ArrayLike | None = None) -> FloatArray:
    r"""Round the median squared score up to a power of two (Section 3).

    When half of `y` is zero, no power of two is the least. The result is then 0, and so is
    every noise estimate built on it.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Returns
    -------
    float or ndarray of shape (...)
        The level at which the noise estimators of Theorems 4 and 5 work.

    Notes
    -----
    With :math:`\hat F` the empirical distribution function of :math:`Y_i^2 / \Sigma_{ii}`,

    .. math:: \hat t = \min \{ 2^k : \hat F(2^k) \ge 1/2 \}.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.t_hat(y):.4g}")
    0.5
    """
    return dyadic_median(scores(y, variances))[0][()]


@takes_scores
def noise_variance_sparse(
    y: ArrayLike, *, variances: ArrayLike | None = None, t: float | None = None
) -> FloatArray:
    r"""Estimate sigma^2 by counting small scores (Theorem 4 and Lemma 1).

    If no squared normalized observation is above the threshold, the formula divides by an infinite
    quantile and the result is 0. If all are, it is the mean of y^2, as the paper prescribes.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.
    t : float, optional
        A fixed level, as in Lemma 1. By default it is `t_hat`.

    Returns
    -------
    float or ndarray of shape (...)
        The estimate of sigma^2.

    Notes
    -----
    With :math:`\hat F` the empirical distribution function of :math:`Y_i^2 / \Sigma_{ii}`, and
    :math:`F` that of a squared standard normal,

    .. math:: \hat\sigma_S^2 = t / F^{-1}(\hat F(t)).

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.noise_variance_sparse(y):.4g}")
    1.099
    """
    y = scores(y, variances)
    if t is None:
        t_hat, f_hat = dyadic_median(y)
        return t_hat / chi2_quantile(f_hat)

    t = checks.positive("t", t)
    (f_hat,) = y.count(t) / y.d
    if f_hat.all():
        return t / chi2_quantile(f_hat)
    mean_square = y.energy() / y.d
    return np.where(f_hat > 0, t / chi2_quantile(np.where(f_hat > 0, f_hat, 1)), mean_square)[()]


@takes_scores
def characteristic_function(
    y: ArrayLike, u: ArrayLike, *, variances: ArrayLike | None = None
) -> FloatArray:
    r"""Average a cosine over the scores (Theorem 5 and Lemma 6).

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    u : float or array_like of shape (...)
        The frequency: one number, or one for each vector of the batch.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Returns
    -------
    float or ndarray of shape (...)
        The mean cosine, which for pure noise is near exp(-u^2 sigma^2 / 2).

    Notes
    -----
    .. math:: \hat\varphi_d(u) = \frac1d \sum_i \cos(u Y_i / \sqrt{\Sigma_{ii}}).

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.characteristic_function(y, 1.0):.4g}")
    0.6835
    """
    y = scores(y, variances)
    u = checks.finite_array("u", u)
    if u.ndim and u.shape != y.shape[:-1]:
        raise ValueError(f"u must be one number or have shape {y.shape[:-1]}, got {u.shape}")
    if np.abs(u).max() > y.highest_frequency:
        y = scores(np.asarray(y)).given(y.known)
    return mean_cosine(y, u if u.ndim else float(u))


@takes_scores
def noise_variance_dense(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    variances: ArrayLike | None = None,
    correlation_norm: float | None = None,
) -> FloatArray:
    r"""Estimate sigma^2 from the mean cosine (Theorem 5).

    Where the mean cosine is 0, the cap at twice the estimate by counting applies.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    s : int
        An upper bound on the number of non-zero entries of theta.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.
    correlation_norm : float, optional
        The Frobenius norm of the correlation matrix. By default it is min(d, rho / smallest
        variance).

    Returns
    -------
    float or ndarray of shape (...)
        The estimate of sigma^2.

    Notes
    -----
    With :math:`\lambda = \max(1, \log(s / \rho)) / 6`, where :math:`\rho` is `correlation_norm`,

    .. math::

       \hat\sigma_D^2 = \min \left( -\frac{2 \hat t}{\lambda} \log \left| \hat\varphi_d \left(
       \sqrt{\lambda / \hat t} \right) \right|, \; 2 \hat\sigma_S^2 \right).

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.noise_variance_dense(y, s=1, rho=3):.4g}")
    0.8603
    """
    y = scores(y, variances)
    s = checks.sparsity(s, y.d)
    rho = checks.frobenius_bound(rho, y.known)
    if correlation_norm is None:
        correlation_norm = min(y.d, rho / y.known.smallest)
    unit = checks.diagonal(None, y.d)
    correlation_norm = checks.frobenius_bound(correlation_norm, unit, "correlation_norm")

    lam = max(1, np.log(s / correlation_norm)) / 6
    t_hat, f_hat = dyadic_median(y)
    u = np.sqrt(lam / np.where(t_hat > 0, t_hat, np.inf))
    phi_hat = mean_cosine(y, u)
    with np.errstate(divide="ignore"):  # The logarithm is at most 0, so its size is its negative.
        uncapped = 2 * t_hat / lam * np.abs(np.log(np.abs(phi_hat)))
    sigma2_s = t_hat / chi2_quantile(f_hat)
    return np.asarray(np.minimum(uncapped, 2 * sigma2_s))[()]


@takes_scores
def noise_variance_quantile(
    y: ArrayLike, *, eta: float, variances: ArrayLike | None = None
) -> FloatArray:
    r"""Estimate sigma^2 from below (Lemma 10).

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    eta : float
        The chance of failure that is allowed, between 0 and 1.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Returns
    -------
    float or ndarray of shape (...)
        A value that is below sigma^2 with chance 1 - eta / 4 or more.

    Notes
    -----
    With :math:`q_p` the p-quantile of a squared standard normal,

    .. math:: \hat\sigma_\eta^2 = \mathrm{median}(Y_i^2 / \Sigma_{ii}) / q_{1 - \eta / 20}.

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> y = [0.3, -1.1, 0.7, 1.6, -0.2, 0.9, -0.5, 12.0]
    >>> print(f"{estimators.noise_variance_quantile(y, eta=0.1):.4g}")
    0.06219
    """
    y = scores(y, variances)
    eta = checks.probability("eta", eta)

    median = y.order_statistic((y.d + 1) // 2)
    q_high = special.chdtri(1, eta / 20)  # The quantile at 1 - eta / 20.
    return np.asarray(median / q_high)[()]
