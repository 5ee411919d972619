"""The law of one score's noise: symmetric, with variance 1, and Gaussian, Laplace's or Student's.

Noise with such margins is G(Z) in each coordinate, where Z is Gaussian noise. The odd, increasing
function G takes each normal quantile to the same quantile of the margin.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.excess import null_moments


@dataclass(frozen=True)
class Margin:
    """The `kind` is "gaussian", "laplace" or "student". Only the last has `degrees` of freedom."""

    kind: str = "gaussian"
    degrees: float = math.inf

    @classmethod
    def named(cls, text: object) -> "Margin":
        """The margin that the argument `margins` names."""
        kind, colon, value = (part.strip() for part in str(text).lower().partition(":"))
        if kind in ("gaussian", "laplace") and not colon:
            return cls(kind)
        with suppress(ValueError):
            if kind == "student" and 2 < float(value) < math.inf:
                return cls(kind, float(value))
        raise ValueError(
            "margins must be gaussian, laplace, or like student:4 with over 2 degrees of freedom "
            f"(else there is no variance). On data it may also be fit. Got {text!r}"
        )

    def __str__(self) -> str:
        student = f"Student's law on {self.degrees:.3g} degrees of freedom"
        return {"gaussian": "the normal law", "laplace": "Laplace's law"}.get(self.kind, student)

    @property
    def _scale(self) -> float:
        return math.sqrt(1 - 2 / self.degrees)

    def tail(self, x: ArrayLike) -> FloatArray:
        """The chance that the size of the noise is above x."""
        if self.kind == "laplace":
            return np.asarray(np.exp(-math.sqrt(2) * np.asarray(x)))
        return np.asarray(2 * special.stdtr(self.degrees, -np.asarray(x) / self._scale))

    def quantile(self, chance: ArrayLike) -> FloatArray:
        """The size that the noise exceeds with this chance."""
        if self.kind == "gaussian":
            return np.asarray(-special.ndtri(np.asarray(chance) / 2))
        if self.kind == "laplace":
            return np.asarray(-np.log(chance) / math.sqrt(2))
        return np.asarray(-special.stdtrit(self.degrees, np.asarray(chance) / 2) * self._scale)

    def mean_excess(self, t: FloatArray) -> FloatArray:
        """The mean of (noise^2 - t)_+."""
        if self.kind == "gaussian":
            return np.array([null_moments(level).mean for level in t])
        if self.kind == "laplace":
            return np.asarray((1 + np.sqrt(2 * t)) * self.tail(np.sqrt(t)))
        energy = special.betainc(self.degrees / 2 - 1, 1.5, 1 / (1 + t / (self.degrees - 2)))
        return np.asarray(energy - t * self.tail(np.sqrt(t)))

    def from_normal(self, z: ArrayLike) -> FloatArray:
        """G(z), for z >= 0."""
        z = np.asarray(z, np.float64)
        return z if self.kind == "gaussian" else self.quantile(2 * special.ndtr(-z))

    def to_normal(self, y: FloatArray) -> FloatArray:
        """The inverse of G. It stops at about 37, where the chances underflow."""
        chances = np.maximum(self.tail(np.abs(y)), 1e-300)
        return np.asarray(np.copysign(special.ndtri(chances / 2), y))


GAUSSIAN = Margin()
