"""Beyond the paper: the printed Q-hat's risk without simulation, and constants for Theorem 1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import estimators, gaussian
from sparsenorm._core import checks
from sparsenorm.covariance import Matrix, NoiseModel, Structure
from sparsenorm.gaussian import TailQuadratic

__all__ = ["NORM_CONSTANT", "SQUARED_NORM_CONSTANT", "squared_norm_mse"]

#: Valid as `constant` in `rates.theorem1_norm_bound` if no variance is above 1 (Proposition S9).
NORM_CONSTANT = 37.0
#: Valid as `constant` in `rates.theorem1_squared_norm_bound`, on the same terms.
SQUARED_NORM_CONSTANT = 183.0


def squared_norm_mse(
    theta: ArrayLike, cov: Any, *, s: int, rho: float | None = None, sigma: float = 1.0
) -> float:
    """The mean squared error of Q-hat at this signal and covariance (a model or a matrix).

    `rho` defaults to the covariance's Frobenius norm. The sparse regime takes one quadrature for
    each distinct pair of signal values and correlation, so structure makes it much faster.
    Memory is O(d) and time O(d^2).
    """
    model = cov if isinstance(cov, NoiseModel) else Matrix(cov)
    sigma = checks.positive("sigma", sigma)
    signal = checks.finite_array("theta", theta) / sigma
    if signal.shape != (model.d,):
        raise ValueError(f"theta must have shape ({model.d},), got {signal.shape}")
    known = checks.diagonal(model.variances, model.d, allow_zero=True)
    rho = checks.frobenius_bound(model.frobenius_norm if rho is None else rho, known)
    s = checks.sparsity(s, model.d)
    v = model.variances
    if s > rho:
        scaled = signal * np.sqrt(v)
        along = scaled @ Structure(model).multiply(scaled)
        return sigma**4 * float(2 * model.frobenius_norm**2 + 4 * along)

    tau = estimators.tau(s, rho)
    shifts = np.divide(signal, np.sqrt(v), out=np.zeros(model.d), where=v > 0)
    term = TailQuadratic(tau, -gaussian.beta(tau), shift=shifts)
    bias = v @ (term.mean() - shifts**2)
    levels, level_of = np.unique(shifts, return_inverse=True)
    variance = 0.0
    step = max(1, 2**21 // model.d)
    for top in range(0, model.d, step):
        index = np.arange(top, min(top + step, model.d))
        nu = np.clip(model.correlation_rows(index), -1, 1)
        rows, columns = np.nonzero((np.abs(nu) > 1e-13) & (np.arange(model.d) >= index[:, None]))
        i = index[rows]
        # A complex key lets one sort find the distinct (pair of levels, correlation).
        pair = level_of[i] * len(levels) + level_of[columns]
        keys, key_of = np.unique(pair + 1j * nu[rows, columns], return_inverse=True)
        weights = np.bincount(key_of, v[i] * v[columns] * np.where(i == columns, 1, 2))
        for start in range(0, len(keys), 200):
            some = keys[start : start + 200]
            ends = np.divmod(some.real.astype(int), len(levels))
            f, g = (term._replace(shift=levels[end]) for end in ends)
            covariances = gaussian.tail_covariance(f, g, some.imag)
            variance += float(weights[start : start + 200] @ covariances)
    return sigma**4 * float(variance + bias**2)
