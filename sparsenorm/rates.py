"""The paper's rates and theorem-level bounds. All arguments broadcast.

`rho` is the Frobenius norm of the covariance, or a bound on it. A constant that the paper
leaves unnamed is the argument `constant`.
"""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray

__all__ = [
    "gamma_eta",
    "lemma1_bound",
    "lemma1_half_bound",
    "phi",
    "phi_star",
    "proposition1_bound",
    "psi",
    "psi_bar",
    "psi_star",
    "psi_tilde",
    "separation_radius",
    "testing_gamma",
    "theorem1_norm_bound",
    "theorem1_squared_norm_bound",
    "theorem4_bound",
    "theorem5_bound",
    "theorem6_bound",
]


def _positive(name: str, value: ArrayLike) -> FloatArray:
    return checks.at_least(name, value, 0, strict=True)


def _sparsity(s: ArrayLike, d: ArrayLike = np.inf) -> FloatArray:
    s = checks.at_least("s", s, 1)
    if np.any(s > np.asarray(d)):
        raise ValueError("s must lie between 1 and d")
    return s


def _fractions(s: ArrayLike, d: ArrayLike, rho: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """s / d and rho / d, where rho belongs to a correlation matrix."""
    d = checks.at_least("d", d, 1)
    rho = _positive("rho", rho)
    slack = 1 + checks.ROUNDING
    if np.any(rho * slack < np.sqrt(d)) or np.any(rho > d * slack):
        raise ValueError("rho must lie between sqrt(d) and d for a correlation matrix")
    return _sparsity(s, d) / d, rho / d


def phi(s: ArrayLike, t: ArrayLike) -> FloatArray:
    r"""Give the minimax rate for the norm when sigma is known (Theorems 2 and 3).

    It takes the square of rho, as the paper does. `psi` is the same rate, and takes rho itself.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    t : array_like
        The square of the Frobenius norm, rho^2.

    Returns
    -------
    float or ndarray
        The order of the least worst-case squared error, over sigma^2.

    Notes
    -----
    .. math::

       \phi = s \log(1 + t / s^2) \text{ if } s \le \sqrt t, \qquad \phi = \sqrt t \text{
       otherwise}.

    At :math:`s = \sqrt t` the value steps up from :math:`\sqrt t \log 2` to :math:`\sqrt t`.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.phi(10, 200**2):.4g}")
    59.94
    """
    s = _sparsity(s)
    t = _positive("t", t)
    return np.where(s <= np.sqrt(t), s * np.log1p(t / s**2), np.sqrt(t))[()]


def phi_star(s: ArrayLike, t: ArrayLike) -> FloatArray:
    r"""Give the minimax rate for the norm when sigma is unknown (Theorem 8).

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    t : array_like
        The square of the Frobenius norm, rho^2.

    Returns
    -------
    float or ndarray
        The order of the least worst-case squared error, over sigma^2.

    Notes
    -----
    It equals `phi` for :math:`s \le \sqrt t`. Beyond that,

    .. math:: \phi^* = s / \max(1, \log(s / \sqrt t)).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.phi_star(2000, 200**2):.4g}")
    868.6
    """
    s = _sparsity(s)
    t = _positive("t", t)
    return np.where(s <= np.sqrt(t), phi(s, t), s / np.maximum(1, np.log(s / np.sqrt(t))))[()]


def psi(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    r"""Give the rate `phi` as a function of rho.

    The paper's psi takes the covariance matrix. This one takes that matrix's Frobenius norm, rho,
    whereas `phi` takes its square: `psi(s, rho)` is `phi(s, rho**2)`.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float or ndarray
        The order of the least worst-case squared error, over sigma^2.

    Notes
    -----
    .. math::

       \psi = s \log(1 + \rho^2 / s^2) \text{ if } s \le \rho, \qquad \psi = \rho \text{ otherwise}.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.psi(10, 200):.4g}")
    59.94
    """
    return phi(s, _positive("rho", rho) ** 2)


def psi_star(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    r"""Give the rate `phi_star` as a function of rho, in place of the paper's matrix.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    float or ndarray
        The order of the squared error over sigma^2, when sigma is unknown.

    Notes
    -----
    It equals `psi` for :math:`s \le \rho`. Beyond that,

    .. math:: \psi^* = s / \max(1, \log(s / \rho)).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.psi_star(2000, 200):.4g}")
    868.6
    """
    return phi_star(s, _positive("rho", rho) ** 2)


def psi_bar(s: ArrayLike, max_eigenvalue: ArrayLike) -> FloatArray:
    r"""Bound the noise variance along a unit vector with s entries, as Theorem 1 does.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    max_eigenvalue : array_like
        The largest eigenvalue of the covariance.

    Returns
    -------
    float or ndarray
        The bound.

    Notes
    -----
    .. math:: \bar\psi = \min(\lambda_{\max}, s).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.psi_bar(10, 3.5):.4g}")
    3.5
    """
    return np.minimum(_positive("max_eigenvalue", max_eigenvalue), _sparsity(s))


def psi_tilde(s: ArrayLike, d: ArrayLike, rho: ArrayLike) -> FloatArray:
    r"""Give the rate for the relative error of an estimate of sigma^2 (Section 3).

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the correlation matrix, from sqrt(d) to d.

    Returns
    -------
    float or ndarray
        The order of the mean relative error.

    Notes
    -----
    .. math::

       \tilde\psi = \frac{\rho}{d} \text{ if } s \le \rho, \qquad \tilde\psi = \frac{s}{d \max(1,
       \log(s / \rho))} \text{ otherwise}.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.psi_tilde(10, 4000, 200):.4g}")
    0.05
    """
    signal, noise = _fractions(s, d, rho)
    return np.where(signal <= noise, noise, signal / np.maximum(1, np.log(signal / noise)))[()]


def theorem1_squared_norm_bound(
    s: ArrayLike,
    rho: ArrayLike,
    *,
    norm: ArrayLike,
    max_eigenvalue: ArrayLike,
    sigma: ArrayLike = 1.0,
    constant: ArrayLike = 1.0,
) -> FloatArray:
    r"""Give Theorem 1's bound for the estimate of the squared norm.

    With the largest eigenvalue of the covariance on the support, this is the bound at one theta.
    With that of the whole covariance, it is the bound over the ball of radius `norm`.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.
    norm : array_like
        The norm of theta.
    max_eigenvalue : array_like
        The largest eigenvalue of the covariance.
    sigma : array_like
        The noise level.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on the mean squared error of Q-hat.

    Notes
    -----
    .. math:: C \, (\sigma^2 \|\theta\|^2 \bar\psi + \sigma^4 \psi^2).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.theorem1_squared_norm_bound(10, 200, norm=20, max_eigenvalue=10):.4g}")
    7593
    """
    variance = _positive("sigma", sigma) ** 2
    linear = variance * checks.at_least("norm", norm, 0) ** 2 * psi_bar(s, max_eigenvalue)
    return _positive("constant", constant) * (linear + (variance * psi(s, rho)) ** 2)


def theorem1_norm_bound(
    s: ArrayLike, rho: ArrayLike, *, sigma: ArrayLike = 1.0, constant: ArrayLike = 1.0
) -> FloatArray:
    r"""Give the bound of Theorems 1 and 3 for the estimate of the norm.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.
    sigma : array_like
        The noise level.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on the mean squared error of N-hat.

    Notes
    -----
    .. math:: C \sigma^2 \psi.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.theorem1_norm_bound(10, 200, sigma=2):.4g}")
    239.8
    """
    return _positive("constant", constant) * _positive("sigma", sigma) ** 2 * psi(s, rho)


def lemma1_bound(
    s: ArrayLike,
    d: ArrayLike,
    rho: ArrayLike,
    *,
    t: ArrayLike,
    u: ArrayLike,
    sigma: ArrayLike = 1.0,
    constant: ArrayLike = 1.0,
) -> FloatArray:
    r"""Bound the chance that counting at a fixed level misses sigma^2 (Lemma 1(i)).

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the correlation matrix, from sqrt(d) to d.
    t : array_like
        The level below which squared scores are counted.
    u : array_like
        The relative error, at most 1/2.
    sigma : array_like
        The noise level.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        A bound on the chance that the relative error is `u` or more.

    Notes
    -----
    With :math:`x = t / \sigma^2`, the bound is

    .. math:: C \, \frac{s^2 + \rho^2 (x^2 + 1) e^{-x / 3}}{d^2 u^2} \, \frac{e^{2 x}}{x}.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.lemma1_bound(10, 4000, 200, t=1, u=0.5):.4g}")
    0.1061
    """
    signal, noise = _fractions(s, d, rho)
    x = _positive("t", t) / _positive("sigma", sigma) ** 2
    u = _positive("u", u)
    if u.max() > 0.5:
        raise ValueError(f"u must be at most 1/2, got {u.max():g}")
    error = signal**2 + noise**2 * (x**2 + 1) * np.exp(-x / 3)
    return np.asarray(_positive("constant", constant) / u**2 * error * np.exp(2 * x) / x)[()]


def lemma1_half_bound(d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    r"""Bound the chance that counting misses sigma^2 by half (Lemma 1(ii)).

    Parameters
    ----------
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the correlation matrix, from sqrt(d) to d.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on that chance.

    Notes
    -----
    If the level is near :math:`\sigma^2` and :math:`s \le d / 100`, the bound is

    .. math:: C \rho^2 / d^2.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.lemma1_half_bound(4000, 200):.4g}")
    0.0025
    """
    return _positive("constant", constant) * _fractions(1, d, rho)[1] ** 2


def theorem4_bound(
    s: ArrayLike, d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0
) -> FloatArray:
    r"""Give Theorem 4's bound for the estimate of sigma^2 by counting.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the correlation matrix, from sqrt(d) to d.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on the mean relative error.

    Notes
    -----
    .. math:: C \, (s + \rho) / d.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.theorem4_bound(10, 4000, 200):.4g}")
    0.0525
    """
    signal, noise = _fractions(s, d, rho)
    return _positive("constant", constant) * (signal + noise)


def theorem5_bound(
    s: ArrayLike, d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0
) -> FloatArray:
    r"""Give Theorem 5's bound for the estimate of sigma^2 from the mean cosine.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the correlation matrix, from sqrt(d) to d.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on the mean relative error.

    Notes
    -----
    .. math:: C \left( \frac{s}{d \max(1, \log(s / \rho))} + \frac{\rho}{d} \right).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.theorem5_bound(400, 4000, 64):.4g}")
    0.07057
    """
    signal, noise = _fractions(s, d, rho)
    gain: FloatArray = np.maximum(1, np.log(signal / noise))
    return _positive("constant", constant) * (signal / gain + noise)


def theorem6_bound(
    s: ArrayLike,
    d: ArrayLike,
    rho: ArrayLike,
    *,
    min_eigenvalue: ArrayLike,
    sigma: ArrayLike = 1.0,
    constant: ArrayLike = 1.0,
) -> FloatArray:
    r"""Give Theorem 6(iii)'s bound for the estimate of the norm without sigma.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    d : array_like
        The number of scores.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.
    min_eigenvalue : array_like
        The smallest eigenvalue of the covariance.
    sigma : array_like
        The noise level.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound on the mean squared error of N*, for a positive definite covariance.

    Notes
    -----
    .. math::

       C \sigma^2 \left( (1 + \lambda_{\min}^{-1/2}) \, \psi^* + \frac{\rho^2}{d} \log(1 + \rho^2 /
       s^2) \right).

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.theorem6_bound(10, 4000, 200, min_eigenvalue=0.25):.4g}")
    239.8
    """
    d = checks.at_least("d", d, 1)
    s = _sparsity(s, d)
    rho = _positive("rho", rho)
    conditioning = _positive("min_eigenvalue", min_eigenvalue) ** -0.5 + 1
    total: FloatArray = conditioning * psi_star(s, rho) + rho**2 / d * np.log1p(rho**2 / s**2)
    return _positive("constant", constant) * _positive("sigma", sigma) ** 2 * total


def separation_radius(
    s: ArrayLike, rho: ArrayLike, *, gamma: ArrayLike, sigma: ArrayLike = 1.0
) -> FloatArray:
    r"""Give the length of signal that Section 5's test is to detect.

    Parameters
    ----------
    s : array_like
        An upper bound on the number of non-zero entries of theta.
    rho : array_like
        The Frobenius norm of the noise covariance, or a bound on it.
    gamma : array_like
        The critical value of the test, in units of sigma sqrt(phi).
    sigma : array_like
        The noise level.

    Returns
    -------
    float or ndarray
        The radius, which is twice the test's threshold.

    Notes
    -----
    .. math:: 2 \gamma \sigma \sqrt{\psi}.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.separation_radius(1000, 100, gamma=1.5):.4g}")
    30
    """
    return 2 * _positive("gamma", gamma) * _positive("sigma", sigma) * np.sqrt(psi(s, rho))


def testing_gamma(eta: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    r"""Give the gamma at which the bound on the test's risk equals eta (Section 5).

    Parameters
    ----------
    eta : array_like
        The total risk: the chance of a false alarm plus that of a miss.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The critical value, in units of sigma sqrt(phi).

    Notes
    -----
    Chebyshev's inequality bounds the risk by :math:`C^* / \gamma^2`, so

    .. math:: \gamma = \sqrt{C^* / \eta}.

    This is a correction: Section 5 prints the reciprocal.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.testing_gamma(0.5, constant=18):.4g}")
    6
    """
    return np.sqrt(_positive("constant", constant) / _positive("eta", eta))


def proposition1_bound(gamma: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    r"""Give Proposition 1's lower bound on the risk of every test, as printed.

    Parameters
    ----------
    gamma : array_like
        The critical value of the test, in units of sigma sqrt(phi).
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The bound. It is false for large gamma: see the errata in the supplement.

    Notes
    -----
    .. math:: \exp(1 - e^{c \gamma^2}) / 2.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.proposition1_bound(0.5):.4g}")
    0.3764
    """
    exponent = _positive("constant", constant) * _positive("gamma", gamma) ** 2
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-np.expm1(exponent)) / 2)[()]


def gamma_eta(eta: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    r"""Give the gamma at which Proposition 1's bound equals eta.

    Parameters
    ----------
    eta : array_like
        The total risk: the chance of a false alarm plus that of a miss.
    constant : array_like
        The constant that the paper leaves unnamed.

    Returns
    -------
    float or ndarray
        The value of gamma.

    Notes
    -----
    For :math:`0 < \eta < 1/2`,

    .. math:: \gamma_\eta = \sqrt{\log(1 - \log(2 \eta)) / c}.

    Examples
    --------
    >>> from sparsenorm import rates
    >>> print(f"{rates.gamma_eta(0.25):.4g}")
    0.7257
    """
    eta = _positive("eta", eta)
    if eta.max() >= 0.5:
        raise ValueError(f"eta must be below 1/2, got {eta.max():g}")
    return np.sqrt(np.log1p(-np.log(2 * eta)) / _positive("constant", constant))
