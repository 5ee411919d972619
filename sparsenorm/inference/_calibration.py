"""Monte Carlo p-values under a known covariance (Proposition S6)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm import _checks
from sparsenorm._blocks import accumulate
from sparsenorm._checks import FloatArray, Seed
from sparsenorm._scores import order_statistic
from sparsenorm.covariance import NoiseModel
from sparsenorm.inference._norm import excesses
from sparsenorm.inference._setting import Setting

_CHUNK = 2**20  # Random numbers held at once.
_PILOT = 1000  # Draws that put the statistics on one scale.
_THRESHOLDS = (0.0, 2.0, 5.0, 9.0, 14.0)


def _add_but_last(a: FloatArray, b: FloatArray) -> FloatArray:
    """Merge totals whose last column is a maximum."""
    merged = a + b
    merged[..., -1] = np.maximum(a[..., -1], b[..., -1])
    return merged


def _common_factor(cov: NoiseModel) -> FloatArray | None:
    """A unit vector that carries much of the correlation but not all of the noise, if there is one.

    It only has to be fixed in advance, not exact, so a few power iterations do.
    """
    vector = np.random.default_rng(0).standard_normal(cov.d)
    for _ in range(12):
        vector = cov._multiply(vector / np.linalg.norm(vector))
    strength, rho = float(np.linalg.norm(vector)), math.sqrt(cov._square_sum(np.ones(cov.d)))
    return vector / strength if 0.5 * rho < strength < 0.999 * cov.d else None


def _under_null(
    statistic: Callable[[FloatArray], FloatArray], cov: NoiseModel, n: int, rng: np.random.Generator
) -> FloatArray:
    step = max(1, _CHUNK // cov.d)
    return np.concatenate([statistic(cov.sample(min(step, n - i), rng)) for i in range(0, n, step)])


class NullSample:
    """The null distribution of a statistic under `cov`, simulated once and then reused.

    `statistic` maps an (n, d) array to n numbers, of which large ones count against the null.
    Calling the object on data gives exact p-values, the smallest being 1 / (n_resamples + 1).
    """

    def __init__(
        self,
        statistic: Callable[[FloatArray], FloatArray],
        cov: NoiseModel,
        *,
        n_resamples: int = 9999,
        rng: Seed = None,
    ) -> None:
        n = _checks.integer("n_resamples", n_resamples)
        self._statistic, self._d = statistic, cov.d
        self._null = np.sort(_under_null(statistic, cov, n, np.random.default_rng(rng)))
        self._scale = 0.0  # The statistic's natural unit, where one is known.

    def __call__(self, y: ArrayLike) -> FloatArray:
        y = _checks.finite_array("y", y)
        if y.shape[-1:] != (self._d,):
            raise ValueError(f"y must have {self._d} coordinates on its last axis, got {y.shape}")
        observed = self._statistic(y.reshape(-1, self._d)).reshape(y.shape[:-1])
        # Values that differ only by rounding are ties, and ties count in favour of the null.
        below = np.searchsorted(self._null, observed - 1e-7 * (self._scale + np.abs(observed)))
        return np.asarray((1 + len(self._null) - below) / (1 + len(self._null)))[()]

    @classmethod
    def of_signal_test(
        cls,
        cov: NoiseModel,
        *,
        s: int | None = None,
        sigma: float | None = None,
        n_resamples: int = 9999,
        rng: Seed = None,
    ) -> "NullSample":
        """The null sample that `signal_test` draws when it is given `cov`.

        The statistic is the most extreme of a few thresholded sums, the largest score and, where
        one factor dominates the noise, the sum of squares without that factor. A separate pilot
        sample lines up their upper tails, so the combination is one fixed function.
        """
        _checks.integer("n_resamples", n_resamples)
        setting = Setting.of(cov.d, cov.frobenius_norm, s, sigma, cov.variances)
        rng = np.random.default_rng(rng)
        thresholds = [t for t in _THRESHOLDS if cov.d * math.erfc(math.sqrt(t / 2)) >= 1]
        factor = _common_factor(cov)

        def kernel(z: FloatArray, _: FloatArray) -> FloatArray:
            largest = np.maximum(z.max(axis=1), -z.min(axis=1))
            return np.column_stack([excesses(z, np.ones(()), 1.0, thresholds), largest**2])

        def parts(y: FloatArray, level: float | None) -> FloatArray:
            z = setting.standardize(y)
            if level is None:
                unit = order_statistic(np.abs(z), setting.rank)[:, None]
                z = np.clip(z / np.where(unit > 0, unit, np.inf), -1e140, 1e140)
            elif level != 1:
                z = z / level
            found = accumulate(kernel, z, np.ones(()), merge=_add_but_last)
            if factor is None:
                return found
            return np.column_stack([found, found[:, 0] - (z @ factor) ** 2])

        null_level = None if sigma is None else setting.unit
        pilot = _under_null(lambda y: parts(y, null_level), cov, _PILOT, rng)
        edge = np.quantile(pilot, 0.95, axis=0)
        reach = np.maximum(pilot - edge, 0).mean(axis=0) / 0.05
        reach = np.where(reach > 1e-9 * (1 + edge), reach, 1e3 * (1 + edge))

        def combined(level: float | None) -> Callable[[FloatArray], FloatArray]:
            def statistic(y: FloatArray) -> FloatArray:
                found = parts(y, level)  # An empty sum is left out: it would create ties.
                return np.asarray(
                    np.max((found - edge) / reach, 1, where=found > 0, initial=-1e300)
                )

            return statistic

        sample = cls(combined(null_level), cov, n_resamples=n_resamples, rng=rng)
        sample._statistic = combined(setting.sigma)  # The draws had sigma = 1; the data need not.
        sample._scale = 1.0
        return sample
