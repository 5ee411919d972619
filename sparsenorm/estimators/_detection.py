"""Section 5: the test of theta = 0."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm import _checks, rates
from sparsenorm._blocks import REDUCTIONS, Reduction
from sparsenorm.estimators._norm import norm


def _test(
    d: int, *, s: int, rho: float, sigma: float, gamma: float, variances: ArrayLike | None = None
) -> Reduction[NDArray[np.bool_]]:
    sigma, gamma = _checks.positive("sigma", sigma), _checks.positive("gamma", gamma)
    estimator = REDUCTIONS[norm](d, s=s, rho=rho, sigma=sigma, variances=variances)
    assert estimator is not None
    rho = _checks.frobenius_bound(rho, estimator.known)
    threshold = rates.separation_radius(s, rho, gamma=gamma, sigma=sigma) / 2
    return replace(estimator, finish=lambda total: estimator.finish(total) > threshold)


def detect(
    y: ArrayLike,
    *,
    s: int,
    rho: float,
    sigma: float,
    gamma: float,
    variances: ArrayLike | None = None,
) -> NDArray[np.bool_]:
    """Reject theta = 0 where the estimated norm exceeds gamma sigma sqrt(phi(s, rho^2)).

    The estimator uses `rho`, since the Frobenius norm itself is unknown under the null.
    """
    y = _checks.observations(y)
    return _test(y.shape[-1], s=s, rho=rho, sigma=sigma, gamma=gamma, variances=variances)(y)


REDUCTIONS[detect] = _test
