"""What is known about the noise and the signal, checked and brought to a largest variance of 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import Diagonal, FloatArray
from sparsenorm._core.margins import GAUSSIAN, Margin


def eigenvalue_bound(d: int, trace: float, rho: float) -> float:
    """The largest that one of d eigenvalues can be, given their sum and a bound on their norm."""
    spread = max(0.0, rho**2 - trace**2 / d)
    return min(rho, trace / d + math.sqrt(spread * (d - 1) / d))


def is_fit(margins: str) -> bool:
    """Whether the argument `margins` asks for a law fitted to the scores."""
    return str(margins).strip().lower() == "fit"


@dataclass(frozen=True)
class Setting:
    """`known`, `rho` and `sigma` describe the same noise as the user's arguments, rescaled."""

    known: Diagonal
    rho: float
    s: int | None
    sigma: float | None
    unit: float  # The user's largest standard deviation.
    margin: Margin = GAUSSIAN

    @classmethod
    def of(
        cls,
        d: int,
        rho: float,
        s: int | None,
        sigma: float | None,
        variances: ArrayLike | None,
        margins: str = "gaussian",
    ) -> "Setting":
        """Check the arguments that all the recommended functions share."""
        known = checks.diagonal(variances, d)
        rho, unit = checks.frobenius_bound(rho, known) / known.largest, math.sqrt(known.largest)
        if known.smallest >= known.largest * (1 - 1e-12):
            known = checks.diagonal(None, d)
        elif known.largest != 1:
            known = checks.diagonal(known.values / known.largest, d)
        margin = GAUSSIAN if is_fit(margins) else Margin.named(margins)
        s = None if s is None else checks.sparsity(s, d)
        sigma = None if sigma is None else checks.positive("sigma", sigma) * unit
        return cls(known, min(rho, known.trace), s, sigma, unit, margin)

    @property
    def d(self) -> int:
        return self.known.d

    @property
    def assumed_s(self) -> int:
        """s, or what is assumed in its place when sigma is unknown too."""
        return self.s or max(1, self.d // 10)

    @property
    def max_eigenvalue(self) -> float:
        """A bound on the covariance's largest eigenvalue."""
        return eigenvalue_bound(self.d, self.known.trace, self.rho)

    @property
    def correlation_norm(self) -> float:
        """A bound on the Frobenius norm of the correlation matrix."""
        # Strong correlation among tiny variances can hide in the last digits of rho.
        rho = self.rho * (1 + checks.ROUNDING * (self.known.smallest < 1))
        off_diagonal = math.sqrt(max(0.0, rho**2 - self.known.norm**2))
        return min(self.d, math.hypot(math.sqrt(self.d), off_diagonal / self.known.smallest))

    @property
    def rank(self) -> int:
        """The rank of an absolute score that s large spikes leave well inside the noise."""
        return max(1, math.ceil(0.8 * (self.d - self.assumed_s)))

    def standardize(self, y: FloatArray) -> FloatArray:
        """The data with equal noise variances."""
        return y / np.sqrt(self.known.values) if self.known.values.ndim else y

    def sparsity_assumption(self) -> str:
        """The sentence that goes with every result that measures sigma from the data."""
        origin = "as given" if self.s else "assumed, since s is not given"
        return (
            f"sigma is unknown, so sparsity tells signal from noise: at most {self.assumed_s} of "
            f"the {self.d} scores carry signal ({origin}). A shift in most of them would pass "
            "for noise."
        )
