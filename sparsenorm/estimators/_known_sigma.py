"""Section 2: the squared norm when sigma is known."""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks, gaussian
from sparsenorm._blocks import Reduction, sum_beyond, sum_of_squares
from sparsenorm._checks import Diagonal, FloatArray


def tau(s: ArrayLike, rho: ArrayLike) -> FloatArray:
    """The threshold of Sections 2 and 4, in noise standard deviations."""
    ratio = _checks.at_least("rho", rho, 0, strict=True) / _checks.at_least("s", s, 1)
    return 3 * np.sqrt(np.log1p(ratio**2))


def q_hat(s: int, rho: float, sigma: float, known: Diagonal) -> Reduction[FloatArray]:
    """Q-hat / sigma^2, as a function of the data."""
    if s > rho:
        return Reduction(
            lambda y, _: sum_of_squares(y / sigma), lambda total: total - known.trace, known
        )
    threshold = tau(s, rho)
    centre = gaussian.beta(threshold)

    def term(y: FloatArray, variances: FloatArray) -> FloatArray:
        return (y / sigma) ** 2 - variances * centre

    def kernel(y: FloatArray, variances: FloatArray) -> FloatArray:
        return sum_beyond(y, sigma * threshold * np.sqrt(variances), variances, term)

    return Reduction(kernel, lambda total: total[()], known)
