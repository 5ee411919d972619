"""The law of one score's noise: symmetric, with variance 1, and Gaussian, Laplace's or Student's.

Noise with such margins is G(Z) in each coordinate, where Z is Gaussian noise. The odd, increasing
function G takes each normal quantile to the same quantile of the margin.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.excess import null_moments

_MOST_DEGREES = 1e6  # A lighter law is served by this one. Its own moments would lose their digits.
_STEPS = 2**15
_STEP = 8 / _STEPS


def student_log_tail(t: ArrayLike, degrees: ArrayLike) -> FloatArray:
    """log P(|T| > t) for Student's T. If that underflows, its bound E[|T|; |T| > t] / t."""
    t, nu = np.broadcast_arrays(np.minimum(t, 1e150), np.asarray(degrees, np.float64))
    tail = 2 * special.stdtr(nu, -t)
    logs = np.array(np.log(np.maximum(tail, 1e-300)))
    if np.any(far := tail < 1e-300):
        t = t[far]
        nu = nu[far]
        constant = np.log(2 * np.sqrt(nu) / (nu - 1)) - special.betaln(nu / 2, 0.5)
        logs[far] = constant - (nu - 1) / 2 * np.log1p(t**2 / nu) - np.log(t)
    return logs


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
                return cls(kind, min(float(value), _MOST_DEGREES))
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
        """The inverse of G. The usual sizes are read from a table, to eight digits."""
        table, slopes = _table(self)
        place = np.abs(y)
        place *= 1 / (self._scale * _STEP)
        far = ~(place < len(slopes))
        place[far] = 0
        below = place.astype(np.intp)
        place -= below
        place *= slopes.take(below)
        place += table.take(below)
        place[far] = self.exactly_to_normal(np.abs(y[far]))
        return np.asarray(np.copysign(place, y, out=place))

    def exactly_to_normal(self, size: FloatArray) -> FloatArray:
        """The inverse of G, for sizes."""
        if self.kind == "laplace":
            log_tail = -math.sqrt(2) * size
        else:
            log_tail = student_log_tail(size / self._scale, self.degrees)
        return np.asarray(-special.ndtri_exp(log_tail - math.log(2)))


@lru_cache(maxsize=16)
def _table(margin: Margin) -> tuple[FloatArray, FloatArray]:
    """The inverse of G at even steps, and its rise over each.

    It is concave, so a straight line between two steps errs on the safe side.
    """
    values = margin.exactly_to_normal(
        margin._scale * _STEP * np.arange(_STEPS + 1, dtype=np.float64)
    )
    return values, np.diff(values)


GAUSSIAN = Margin()
