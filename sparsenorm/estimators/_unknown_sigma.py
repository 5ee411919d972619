"""Section 4: the squared norm when sigma is unknown."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sparsenorm import _checks, gaussian
from sparsenorm._blocks import accumulate, sum_beyond, sum_of_squares
from sparsenorm._checks import FloatArray
from sparsenorm.estimators._known_sigma import tau
from sparsenorm.estimators._noise_level import (
    chi2_quantile,
    noise_variance_dense,
    noise_variance_quantile,
    noise_variance_sparse,
)


def tau_eta(s: ArrayLike, rho: ArrayLike, eta: float) -> FloatArray:
    """The threshold of Theorem 7: tau, inflated by a ratio of chi-square quantiles."""
    tail = _checks.probability("eta", eta) / 20
    return np.asarray(tau(s, rho) * np.sqrt(special.chdtri(1, tail) / chi2_quantile(tail)))[()]


def q_star(
    y: NDArray[Any],
    s: int,
    rho: float,
    variances: ArrayLike | None,
    eta: float | None,
    correlation_norm: float | None,
) -> FloatArray:
    """Q*, or Q*_eta if `eta` is given and the regime is sparse."""
    known = _checks.diagonal(variances, y.shape[-1])
    s, rho = _checks.sparsity(s, known.d), _checks.frobenius_bound(rho, known)
    threshold = tau(s, rho) if eta is None else tau_eta(s, rho, eta)
    if s > rho:
        level = noise_variance_dense(
            y, s=s, rho=rho, variances=variances, correlation_norm=correlation_norm
        )
        energy = accumulate(lambda block, _: sum_of_squares(block), y, known.values)
        return energy - level * known.trace

    level = floored = noise_variance_sparse(y, variances=variances)
    if eta is not None:
        floored = np.maximum(level, noise_variance_quantile(y, eta=eta, variances=variances))

    def kernel(block: FloatArray, variances: FloatArray, cutoff: FloatArray) -> FloatArray:
        return sum_beyond(block, cutoff * np.sqrt(variances), variances, lambda x, _: x**2)

    energy = accumulate(kernel, y, known.values, np.sqrt(floored) * threshold)
    return energy - level * gaussian.alpha(threshold) * known.trace
