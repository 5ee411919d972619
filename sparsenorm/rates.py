"""The paper's rates and theorem-level bounds. All arguments broadcast.

`rho` is the Frobenius norm of the covariance, or a bound on it. A constant that the paper
leaves unnamed is the argument `constant`.
"""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks
from sparsenorm._checks import FloatArray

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
    return _checks.at_least(name, value, 0, strict=True)


def _sparsity(s: ArrayLike, d: ArrayLike = np.inf) -> FloatArray:
    s = _checks.at_least("s", s, 1)
    if np.any(s > np.asarray(d)):
        raise ValueError("s must lie between 1 and d")
    return s


def _fractions(s: ArrayLike, d: ArrayLike, rho: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """s / d and rho / d, where rho belongs to a correlation matrix."""
    d, rho = _checks.at_least("d", d, 1), _positive("rho", rho)
    slack = 1 + _checks.ROUNDING
    if np.any(rho * slack < np.sqrt(d)) or np.any(rho > d * slack):
        raise ValueError("rho must lie between sqrt(d) and d for a correlation matrix")
    return _sparsity(s, d) / d, rho / d


def phi(s: ArrayLike, t: ArrayLike) -> FloatArray:
    """The rate for the norm's squared error when sigma is known, divided by sigma^2.

    Theorems 2 and 3 use t = rho^2. At s = sqrt(t) the value steps up from sqrt(t) log 2 to sqrt(t).
    """
    s, t = _sparsity(s), _positive("t", t)
    return np.where(s <= np.sqrt(t), s * np.log1p(t / s**2), np.sqrt(t))[()]


def phi_star(s: ArrayLike, t: ArrayLike) -> FloatArray:
    """The same rate when sigma is unknown (Theorem 8). It differs only for s > sqrt(t)."""
    s, t = _sparsity(s), _positive("t", t)
    return np.where(s <= np.sqrt(t), phi(s, t), s / np.maximum(1, np.log(s / np.sqrt(t))))[()]


def psi(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    """phi(s, rho^2): the rate of Theorem 1."""
    return phi(s, _positive("rho", rho) ** 2)


def psi_star(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    """phi_star(s, rho^2): the rate of Theorems 6 and 7."""
    return phi_star(s, _positive("rho", rho) ** 2)


def psi_bar(s: ArrayLike, max_eigenvalue: ArrayLike) -> FloatArray:
    """The largest noise variance along an s-sparse unit vector, as Theorem 1 bounds it."""
    return np.minimum(_positive("max_eigenvalue", max_eigenvalue), _sparsity(s))


def psi_tilde(s: ArrayLike, d: ArrayLike, rho: ArrayLike) -> FloatArray:
    """The rate for the relative error of sigma^2; rho is the correlation matrix's norm."""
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
    """Theorem 1's bound on the mean squared error of Q-hat.

    With the largest eigenvalue of the covariance on the support, this is the bound at one theta.
    With that of the whole covariance, it is the bound over the ball of radius `norm`.
    """
    variance = _positive("sigma", sigma) ** 2
    linear = variance * _checks.at_least("norm", norm, 0) ** 2 * psi_bar(s, max_eigenvalue)
    return _positive("constant", constant) * (linear + (variance * psi(s, rho)) ** 2)


def theorem1_norm_bound(
    s: ArrayLike, rho: ArrayLike, *, sigma: ArrayLike = 1.0, constant: ArrayLike = 1.0
) -> FloatArray:
    """Theorem 1's bound on the mean squared error of N-hat, and Theorem 3's."""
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
    """Lemma 1(i): the chance that the estimate of sigma^2 at fixed t errs by a fraction u."""
    signal, noise = _fractions(s, d, rho)
    x, u = _positive("t", t) / _positive("sigma", sigma) ** 2, _positive("u", u)
    if u.max() > 0.5:
        raise ValueError(f"u must be at most 1/2, got {u.max():g}")
    error = signal**2 + noise**2 * (x**2 + 1) * np.exp(-x / 3)
    return np.asarray(_positive("constant", constant) / u**2 * error * np.exp(2 * x) / x)[()]


def lemma1_half_bound(d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    """Lemma 1(ii): the same chance at u = 1/2, when t is near sigma^2 and s <= d / 100."""
    return _positive("constant", constant) * _fractions(1, d, rho)[1] ** 2


def theorem4_bound(
    s: ArrayLike, d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0
) -> FloatArray:
    """Theorem 4's bound on the mean relative error of the sparse estimate of sigma^2."""
    signal, noise = _fractions(s, d, rho)
    return _positive("constant", constant) * (signal + noise)


def theorem5_bound(
    s: ArrayLike, d: ArrayLike, rho: ArrayLike, *, constant: ArrayLike = 1.0
) -> FloatArray:
    """Theorem 5's bound on the mean relative error of the dense estimate of sigma^2."""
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
    """Theorem 6(iii): the mean squared error of N* under a positive definite covariance."""
    d = _checks.at_least("d", d, 1)
    s, rho = _sparsity(s, d), _positive("rho", rho)
    conditioning = _positive("min_eigenvalue", min_eigenvalue) ** -0.5 + 1
    total: FloatArray = conditioning * psi_star(s, rho) + rho**2 / d * np.log1p(rho**2 / s**2)
    return _positive("constant", constant) * _positive("sigma", sigma) ** 2 * total


def separation_radius(
    s: ArrayLike, rho: ArrayLike, *, gamma: ArrayLike, sigma: ArrayLike = 1.0
) -> FloatArray:
    """Section 5's radius, which is twice the test's threshold."""
    return 2 * _positive("gamma", gamma) * _positive("sigma", sigma) * np.sqrt(psi(s, rho))


def testing_gamma(eta: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    """The gamma at which Chebyshev's bound C* / gamma^2 on the test's risk equals eta.

    Corrected: Section 5 prints the reciprocal, sqrt(eta / C*).
    """
    return np.sqrt(_positive("constant", constant) / _positive("eta", eta))


def proposition1_bound(gamma: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    """Proposition 1's lower bound on the testing risk, as printed. It fails for large gamma."""
    exponent = _positive("constant", constant) * _positive("gamma", gamma) ** 2
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-np.expm1(exponent)) / 2)[()]


def gamma_eta(eta: ArrayLike, *, constant: ArrayLike = 1.0) -> FloatArray:
    """The gamma at which Proposition 1's bound equals eta, for 0 < eta < 1/2."""
    eta = _positive("eta", eta)
    if eta.max() >= 0.5:
        raise ValueError(f"eta must be below 1/2, got {eta.max():g}")
    return np.sqrt(np.log1p(-np.log(2 * eta)) / _positive("constant", constant))
