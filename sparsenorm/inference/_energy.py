"""The law of the noise's squared norm, its energy: bounded from rho, or exact from eigenvalues."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.margins import Margin
from sparsenorm.covariance import NoiseModel, Structure
from sparsenorm.inference import _tails
from sparsenorm.inference._setting import Setting

# The trapezoidal rule along a ray, after a substitution that thins out both of its ends.
_GRID, _SPACING = np.linspace(-2.8, 5.2, 51, retstep=True)
_RAY = np.exp(_GRID - np.exp(-_GRID) + 3j * math.pi / 8)
_RAY_WEIGHTS = _SPACING * _RAY * (1 + np.exp(-_GRID))
_ONE_BY_ONE = 200  # More energies than this are interpolated.


@dataclass(frozen=True)
class BoundedEnergy:
    """Any noise with this trace, and these bounds on its Frobenius norm and top eigenvalue."""

    trace: float
    rho: float
    eigenvalue: float

    def log_tail(self, energy: FloatArray) -> FloatArray:
        """The log of a bound on the chance of this much energy or more."""
        return _tails.log_energy_tail(energy - self.trace, self.rho, self.eigenvalue)

    def most(self, level: float) -> float:
        """An energy that is exceeded with at most this chance."""
        return self.trace + _tails.energy_quantile(level, self.rho, self.eigenvalue)

    def least(self, level: float) -> float:
        """An energy that is undercut with at most this chance."""
        return float(_tails.least_energy(math.log(level), self.trace, self.rho))


@dataclass(frozen=True)
class ExactEnergy(BoundedEnergy):
    """Noise whose positive eigenvalues are `values`, each with so many `copies`."""

    values: FloatArray
    copies: FloatArray

    def _log_chance(self, x: float) -> float:
        """The chance of an energy beyond x, on the side away from the mean (Proposition S12).

        It is the inverse Laplace transform, along a ray from the saddlepoint.
        """
        ratio = self.values / self.eigenvalue
        x = x / self.eigenvalue
        upper = x >= self.trace / self.eigenvalue
        sd = math.sqrt(2) * self.rho / self.eigenvalue
        # The gap is 1 - 2 c, for a saddlepoint c. Newton's method reaches it from below.
        gap = 1 / x
        for _ in range(100):
            tilted = ratio / (1 - ratio + ratio * gap)
            mean = float(self.copies @ (tilted / x))
            slope = float(self.copies @ (tilted / x) ** 2)
            gap += (mean - 1) * mean / slope / x
            if mean - 1 < 1e-3 * math.sqrt(slope):
                break
        gap = min(gap, 1 - 0.6 / sd) if upper else max(gap, 1 + 0.6 / sd)  # Keep clear of the pole.
        c = (1 - gap) / 2
        shrink = 1 - ratio + ratio * gap
        share = ratio / shrink / x
        step = _RAY / math.sqrt(2 * self.copies @ share**2)  # In units of 1 / x.
        real = 1 - 2 * np.outer(step.real, share)
        imaginary = -2 * np.outer(step.imag, share)
        logs = np.log(real**2 + imaginary**2) @ self.copies / 2
        logs = logs + 1j * (np.arctan2(imaginary, real) @ self.copies)
        terms = np.exp(-logs / 2 - step) / (c * x + step) * step / _RAY
        integral = abs(float((_RAY_WEIGHTS @ terms).imag)) / math.pi
        return float(-self.copies @ np.log(shrink) / 2 - c * x + math.log(integral))

    def log_tail(self, energy: FloatArray) -> FloatArray:
        """The log of the exact chance of this much energy or more, or 0 below the mean."""
        result = np.zeros(np.shape(energy))
        above = energy > self.trace
        x = np.minimum(np.asarray(energy)[above], 1e300)
        if len(x) <= _ONE_BY_ONE:
            result[above] = [self._log_chance(one) for one in x]
            return result
        # On these scales the curve is nearly straight.
        at = np.log1p((x - self.trace) / self.rho)
        knots = 0.05 * np.unique(np.maximum(np.unique(at // 0.05)[:, None] + np.arange(-3, 6), 0))
        logs = [self._log_chance(self.trace + self.rho * math.expm1(knot)) for knot in knots]
        result[above] = -np.exp(
            scipy.interpolate.make_interp_spline(knots, np.log(-np.array(logs)), 5)(at)
        )
        return result

    def _quantile(self, level: float, bound: float) -> float:
        """The x between the mean and a valid `bound` beyond which the chance is `level`."""

        def surplus(log_x: float) -> float:
            return self._log_chance(math.exp(log_x)) - math.log(level)

        near = math.log(self.trace) + math.copysign(1e-12, bound - self.trace)
        if bound < 1e-100 or not surplus(math.log(bound)) < 0 < surplus(near):
            return bound
        return math.exp(scipy.optimize.brentq(surplus, near, math.log(bound), xtol=1e-12))

    def most(self, level: float) -> float:
        return self._quantile(level, super().most(level))

    def least(self, level: float) -> float:
        return self._quantile(level, super().least(level))


@lru_cache(maxsize=64)
def _capped(margin: Margin, chance: float) -> tuple[FloatArray, FloatArray]:
    """The mean, and a bound on the SD, for caps up to the level that has this chance."""
    chances = np.geomspace(1, chance, 400)
    caps = margin.quantile(chances) ** 2
    means = 1 - margin.mean_excess(caps[1:])
    return means, np.sqrt(np.cumsum(np.diff(caps**2) * chances[:-1]) - means**2)


@dataclass(frozen=True)
class HeavyEnergy(BoundedEnergy):
    """Noise with other margins (Proposition S28). Each square is capped, at some level t."""

    margin: Margin

    def most_within(self, level: float, chance: float) -> float:
        """`most`, on the event that no size is beyond the margin's quantile at this chance."""
        means, sds = _capped(self.margin, chance)
        return float(self.trace * means[-1] + self.rho * sds[-1] * math.sqrt(1 / level - 1))

    def least(self, level: float) -> float:
        means, sds = _capped(self.margin, 1e-6)
        return float(
            np.max(self.trace * means - self.rho * sds * math.sqrt(1 / level - 1), initial=0)
        )


def energy_law(setting: Setting, model: NoiseModel | None) -> BoundedEnergy:
    """All that is known of the energy, in the setting's units."""
    trace = setting.known.trace
    rho = setting.rho
    unit = setting.unit**2
    if model is None:
        return BoundedEnergy(trace, rho, setting.max_eigenvalue)
    if (
        spectrum := Structure(model).eigenvalues()
    ) is None:  # The margin covers the tolerance of the iteration.
        return BoundedEnergy(trace, rho, min(rho, 1.0001 * model.max_eigenvalue / unit))
    values, copies = spectrum
    kept = values > 1e-12 * values.max()
    return ExactEnergy(
        trace,
        rho,
        min(rho, float(values.max()) / unit),
        np.minimum(values[kept] / unit, rho),
        copies[kept],
    )
