"""One entry point for the three estimators of the squared norm, and one for their roots."""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks
from sparsenorm._checks import FloatArray
from sparsenorm._scores import scores, takes_scores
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
    s, rho = _checks.sparsity(s, y.d), _checks.frobenius_bound(rho, y.known)
    if sigma is None:
        return q_star(y, s, rho, eta, correlation_norm), 1.0
    if eta is not None or correlation_norm is not None:
        raise ValueError("eta and correlation_norm apply only when sigma is unknown (sigma=None)")
    sigma = _checks.positive("sigma", sigma)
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
    """Estimate the squared norm of theta. The result can be negative.

    This is Q-hat of Section 2 if `sigma` is given, Q* of Section 4 if not, and Q*_eta if `eta` is
    given. The paper defines Q*_eta for s <= rho only; beyond that the dense Q* is returned.
    Variances may be zero when sigma is known. See `noise_variance_dense` for `correlation_norm`.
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
    """Estimate the norm of theta by the root of the absolute value of `squared_norm`."""
    q, unit = _in_units(y, s, rho, sigma, variances, eta, correlation_norm)
    return unit * np.sqrt(np.abs(q))
