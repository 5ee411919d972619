"""Section 5: the test of theta = 0."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm import _checks, rates
from sparsenorm._scores import scores, takes_scores
from sparsenorm.estimators._norm import norm


@takes_scores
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
    y = scores(y, variances, allow_zero=True)
    sigma, gamma = _checks.positive("sigma", sigma), _checks.positive("gamma", gamma)
    s, rho = _checks.sparsity(s, y.d), _checks.frobenius_bound(rho, y.known)
    threshold = rates.separation_radius(s, rho, gamma=gamma, sigma=sigma) / 2
    return norm(y, s=s, rho=rho, sigma=sigma) > threshold
