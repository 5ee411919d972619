"""One entry point for the three estimators of the squared norm, and one for their roots."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks
from sparsenorm._blocks import REDUCTIONS, Reduction
from sparsenorm._checks import FloatArray
from sparsenorm.estimators._known_sigma import q_hat
from sparsenorm.estimators._unknown_sigma import q_star


def _with_known_sigma(
    d: int,
    *,
    root: bool,
    s: int,
    rho: float,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    eta: float | None = None,
    correlation_norm: float | None = None,
) -> Reduction[FloatArray] | None:
    if sigma is None:
        return None
    if eta is not None or correlation_norm is not None:
        raise ValueError("eta and correlation_norm apply only when sigma is unknown (sigma=None)")
    known = _checks.diagonal(variances, d, allow_zero=True)
    level = _checks.positive("sigma", sigma)
    scaled = q_hat(_checks.sparsity(s, d), _checks.frobenius_bound(rho, known), level, known)

    def finish(total: FloatArray) -> FloatArray:
        q = scaled.finish(total)
        return level * np.sqrt(np.abs(q)) if root else level * q * level

    return replace(scaled, finish=finish)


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
    """Estimate the squared norm of theta. The result can be negative.

    This is Q-hat of Section 2 if `sigma` is given, Q* of Section 4 if not, and Q*_eta if `eta` is
    given. The paper defines Q*_eta for s <= rho only; beyond that the dense Q* is returned.
    Variances may be zero when sigma is known. See `noise_variance_dense` for `correlation_norm`.
    """
    y = _checks.observations(y)
    estimator = _with_known_sigma(
        y.shape[-1], root=False, s=s, rho=rho, sigma=sigma, variances=variances, eta=eta,
        correlation_norm=correlation_norm,
    )  # fmt: skip
    return estimator(y) if estimator else q_star(y, s, rho, variances, eta, correlation_norm)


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
    """Estimate the norm of theta by the root of the absolute value of `squared_norm`."""
    y = _checks.observations(y)
    estimator = _with_known_sigma(
        y.shape[-1], root=True, s=s, rho=rho, sigma=sigma, variances=variances, eta=eta,
        correlation_norm=correlation_norm,
    )  # fmt: skip
    if estimator:
        return estimator(y)
    return np.sqrt(np.abs(q_star(y, s, rho, variances, eta, correlation_norm)))


REDUCTIONS[squared_norm] = lambda d, **options: _with_known_sigma(d, root=False, **options)
REDUCTIONS[norm] = lambda d, **options: _with_known_sigma(d, root=True, **options)
