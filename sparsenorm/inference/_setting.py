"""What is known about the noise and the signal, checked and brought to a largest variance of 1."""

import math
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm._core import checks
from sparsenorm._core.checks import Diagonal, FloatArray
from sparsenorm._core.margins import GAUSSIAN, Margin


def eigenvalue_bound(d: int, trace: float, rho: float) -> float:
    """The largest that one of d eigenvalues can be, given their sum and a bound on their norm."""
    spread = max(0.0, rho**2 - trace**2 / d)
    return min(rho, trace / d + math.sqrt(spread * (d - 1) / d))


class Tails(Enum):
    """Where the law of the noise comes from."""

    KNOWN = "the reader has named it, or has given sigma, which says that it is Gaussian"
    FITTED = "it is fitted to the scores"
    BOTH = "of the Gaussian answer and the fitted one, the safer is taken"

    @classmethod
    def of(cls, margins: str | None, sigma: float | None, knows_dependence: bool) -> "Tails":
        """What these arguments ask for."""
        if margins is None and sigma is None:  # With no rho, the Gaussian answer says nothing.
            return cls.BOTH if knows_dependence else cls.FITTED
        return cls.FITTED if str(margins).strip().lower() == "fit" else cls.KNOWN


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
        margins: str | None = None,
    ) -> "Setting":
        """Check the arguments that all the recommended functions share."""
        known = checks.diagonal(variances, d)
        rho = checks.frobenius_bound(rho, known) / known.largest
        unit = math.sqrt(known.largest)
        if known.smallest >= known.largest * (1 - 1e-12):
            known = checks.diagonal(None, d)
        elif known.largest != 1:
            known = checks.diagonal(known.values / known.largest, d)
        is_named = margins is not None and str(margins).strip().lower() != "fit"
        margin = Margin.named(margins) if is_named else GAUSSIAN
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

    def among(self, kept: NDArray[np.bool_]) -> "Setting":
        """The setting of some of the scores. A bound on the whole matrix bounds a part of it."""
        d = int(kept.sum())
        known = checks.diagonal(self.known.values[kept] if self.known.values.ndim else None, d)
        return replace(
            self, known=known, rho=min(self.rho, known.trace), s=self.s and min(self.s, d)
        )

    def standardize(self, y: FloatArray) -> FloatArray:
        """The data with equal noise variances."""
        return y / np.sqrt(self.known.values) if self.known.values.ndim else y

    def sparsity_assumption(self) -> str:
        """The sentence that goes with every result that measures sigma from the data."""
        return (
            f"At most {self.assumed_s} of the {self.d} scores carry signal. A shift in most of "
            "them would pass for noise."
        )
