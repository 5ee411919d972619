"""Tail bounds that hold for every Gaussian covariance with a given Frobenius norm.

Each docstring names the proposition of the supplement that proves it. Probabilities are logs.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.roots import root


def _laguerre_rule(n: int) -> tuple[FloatArray, FloatArray]:
    """Gauss's nodes and weights for x^2 exp(-x). scipy's own would import scipy.linalg."""
    k = np.arange(n)
    nodes = np.linalg.eigvalsh(np.diag(2.0 * k + 3) + np.diag(np.sqrt(k * (k + 2))[1:], -1))
    weights = (n + 2) * nodes / ((n + 1) * special.eval_genlaguerre(n + 1, 2, nodes) ** 2)
    return np.asarray(nodes, np.float64), weights


_NODES, _WEIGHTS = _laguerre_rule(40)


def log_max_tail(x: FloatArray, d: int) -> FloatArray:
    """The chance that the largest of d absolute standard normals reaches x: the union bound."""
    return np.asarray(math.log(2 * d) + special.log_ndtr(-x))


def _log_gamma_excess(shape: float, h: FloatArray) -> FloatArray:
    """log E (G - h)_+^2 for a standard gamma variable G, where h is at least its mean.

    The density at h is taken out, and what remains is integrated by a Gauss-Laguerre rule.
    """
    rate = (h - shape + 1 + 3 * math.sqrt(max(shape - 1, 0))) / h
    u = _NODES / rate[..., None]
    rest = np.exp((shape - 1) * np.log1p(u / h[..., None]) - u + _NODES) @ _WEIGHTS
    log_density = (shape - 1) * np.log(h) - h - math.lgamma(shape)
    return np.asarray(log_density + np.log(rest) - 3 * np.log(rate))


def log_energy_tail(x: FloatArray, rho: float, max_eigenvalue: float) -> FloatArray:
    """The chance that the noise's squared norm is x or more above its mean (Proposition S2)."""
    shape = (rho / max_eigenvalue) ** 2 / 2
    excess = np.maximum(x / (2 * max_eigenvalue), 1e-9)
    # Any step up to `excess` gives a valid bound. Two mean overshoots is close to the best.
    step = np.minimum(excess, 2 * ((shape + excess) / (excess + 1)))
    bound = _log_gamma_excess(shape, shape + (excess - step)) + np.log(4 / 9 / step**2)
    return np.asarray(np.minimum(bound, 0))


@lru_cache(maxsize=4096)
def _energy_quantile(level: float, steps: int) -> float:
    def gap(x: float) -> float:
        return float(log_energy_tail(np.array(x), 1.0, 2 ** (-steps / 16))) - math.log(level)

    return root(gap, 0, 10 - 3 * math.log(level), 1e-10) + 1e-9


def energy_quantile(level: float, rho: float, max_eigenvalue: float) -> float:
    """An x whose `log_energy_tail` is at most log(level).

    The eigenvalue is rounded up to a grid. It stays a bound, and the root can be cached.
    """
    return rho * _energy_quantile(level, math.floor(16 * math.log2(rho / max_eigenvalue)))


def least_energy(log_level: FloatArray | float, trace: float, rho: float) -> FloatArray:
    """An energy that is undercut with at most this chance, given its mean (Proposition S3).

    It is u times the mean, where (u exp(1 - u))^(k / 2) is the level and k = (trace / rho)^2.
    """
    if trace <= 0:
        return np.zeros(np.shape(log_level))
    share = -special.lambertw(-np.exp(2 * (rho / trace) ** 2 * log_level - 1)).real
    return np.asarray(trace * share)


def log_cantelli(excess: FloatArray, variance: FloatArray | float) -> FloatArray:
    """The chance that a variable with this variance is so far above its mean, or further."""
    return np.asarray(np.log(variance) - np.log(variance + np.maximum(excess, 0) ** 2))


def log_count_tail(q: FloatArray, k: int, d: int, rho: float) -> FloatArray:
    """The chance that k or more of d standard normals lie within [-q, q] (Proposition S3)."""
    p = np.clip(special.erf(q / math.sqrt(2)), 1e-300, k / d)
    return log_cantelli(k - d * p, rho**2 * p * (1 - p) + 1e-300)


def count_quantile(level: FloatArray | float, k: int, d: int, rho: float) -> FloatArray:
    """The q at which `log_count_tail` is log(level): the smaller root of a quadratic in p."""
    share = k / d
    spread = (rho / d) ** 2 * (1 - level) / level
    p = (
        2
        * share**2
        / (2 * share + spread + np.sqrt(spread) * np.sqrt(spread + 4 * share * (1 - share)))
    )
    return np.asarray(math.sqrt(2) * special.erfinv(p))
