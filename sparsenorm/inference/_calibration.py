"""Monte Carlo p-values under a known covariance (Proposition S6)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.excess import row_excesses
from sparsenorm._core.scores import order_statistic
from sparsenorm._core.sums import accumulate, sum_of_squares
from sparsenorm.covariance import NoiseModel, Structure
from sparsenorm.inference._inputs import require_order
from sparsenorm.inference._setting import Setting

_CHUNK = 2**20  # Random numbers held at once.
_PILOT = 1000  # Draws that put the statistics on one scale.
_THRESHOLDS = (0.0, 2.0, 5.0, 9.0, 14.0)


def _add_but_last(a: FloatArray, b: FloatArray) -> FloatArray:
    """Merge totals whose last column is a maximum."""
    merged = a + b
    merged[..., -1] = np.maximum(a[..., -1], b[..., -1])
    return merged


def correlation_norm(cov: NoiseModel) -> float:
    """The Frobenius norm of the model's correlation matrix."""
    if Structure(cov).unit_variances:
        return cov.frobenius_norm
    return min(cov.d, math.sqrt(Structure(cov).square_sum(np.ones(cov.d))))


def _common_factor(cov: NoiseModel) -> FloatArray | None:
    """A unit vector that carries much of the correlation but not all of the noise, if there is one.

    It only has to be fixed in advance, not exact, so a few power iterations do.
    """
    vector = np.random.default_rng(0).standard_normal(cov.d)
    for _ in range(12):
        vector = Structure(cov).multiply(vector / np.linalg.norm(vector))
    strength = float(np.linalg.norm(vector))
    rho = correlation_norm(cov)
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

    _scale = 0.0  # The statistic's natural unit, where one is known.

    def __init__(
        self,
        statistic: Callable[[FloatArray], FloatArray],
        cov: NoiseModel,
        *,
        n_resamples: int = 9999,
        rng: Seed = None,
    ) -> None:
        n = checks.integer("n_resamples", n_resamples)
        self._statistic = statistic
        self._d = cov.d
        self._labels = cov.labels
        self._null = np.sort(_under_null(statistic, cov, n, np.random.default_rng(rng)))

    def _observed(self, y: ArrayLike) -> FloatArray:
        require_order(self._labels, y)
        y = checks.finite_array("y", y)
        if y.shape[-1:] != (self._d,):
            raise ValueError(f"y must have {self._d} coordinates on its last axis, got {y.shape}")
        return self._statistic(y.reshape(-1, self._d)).reshape(y.shape[:-1])

    def __call__(self, y: ArrayLike) -> FloatArray:
        observed = self._observed(y)
        return np.asarray(
            (1 + _reaching(self._null, observed, self._scale)) / (1 + len(self._null))
        )[()]

    @classmethod
    def of_signal_test(
        cls,
        cov: NoiseModel,
        *,
        s: int | None = None,
        sigma: float | None = None,
        n_resamples: int = 9999,
        rng: Seed = None,
        trust_signs: bool = False,
    ) -> "NullSample":
        """The null sample that `signal_test` draws when it is given `cov`.

        Its p-values are exact. Those of `signal_test` are up to 0.002 larger, which pays for their
        analytic far tail.
        """
        setting = Setting.of(cov.d, cov.frobenius_norm, s, sigma, cov.variances)
        return SignalSample(
            cov, setting, checks.integer("n_resamples", n_resamples), rng, trust_signs
        )


def _reaching(null: FloatArray, observed: FloatArray, scale: float) -> FloatArray:
    """How many sorted null values reach each observed one. A difference of rounding is a tie."""
    return np.asarray(
        len(null) - np.searchsorted(null, observed - 1e-7 * (scale + np.abs(observed)))
    )


def is_one_factor(cov: NoiseModel) -> bool:
    """Whether the scores are all one variable, as far as the digits of a matrix can be trusted.

    Without sigma, a statistic then depends on nothing but the last digits of the matrix.
    """
    return correlation_norm(cov) > 0.99 * cov.d


class SignalSample(NullSample):
    """The null sample of the most extreme of a few thresholded sums and the largest score.

    A separate pilot sample lines up their upper tails, so the combination is one fixed function.
    With `trust_signs`, and one dominant factor, the sum of squares without that factor joins them.
    """

    _scale = 1.0

    def __init__(
        self, cov: NoiseModel, setting: Setting, n: int, rng: Seed, trust_signs: bool
    ) -> None:
        self._setting = setting
        sigma = setting.sigma
        self._labels = cov.labels
        self._d = cov.d
        rng = np.random.default_rng(rng)
        self._thresholds = [t for t in _THRESHOLDS if cov.d * math.erfc(math.sqrt(t / 2)) >= 1]
        self._factor = _common_factor(cov) if trust_signs else None
        self._mute = sigma is None and is_one_factor(cov)
        # The draws have sigma = 1; the data need not.
        level = None if sigma is None else setting.unit

        pilot = _under_null(lambda y: self._parts(y, level), cov, _PILOT, rng)
        self._edge = np.quantile(pilot, 0.95, axis=0)
        reach = np.maximum(pilot - self._edge, 0).mean(axis=0) / 0.05
        self._reach = np.where(reach > 1e-9 * (1 + self._edge), reach, 1e3 * (1 + self._edge))
        self._statistic = self._of_data

        def summary(y: FloatArray) -> FloatArray:
            parts = self._parts(y, level)
            energy = sum_of_squares(y) / setting.unit**2
            return np.column_stack([self._combined(parts), parts[:, len(self._thresholds)], energy])

        drawn = _under_null(summary, cov, n, rng)
        self._null, self._largest, self._energy = drawn[np.argsort(drawn[:, 0])].T

    def _of_data(self, y: FloatArray) -> FloatArray:
        return self._combined(self._parts(y, self._setting.sigma))

    def _kernel(self, z: FloatArray, _: FloatArray) -> FloatArray:
        largest = np.maximum(z.max(axis=1), -z.min(axis=1))
        return np.column_stack([row_excesses(z, np.ones(()), 1.0, self._thresholds), largest**2])

    def _parts(
        self, y: FloatArray, level: float | None, high: FloatArray | None = None
    ) -> FloatArray:
        z = self._setting.standardize(y)
        if level is None:
            unit = order_statistic(np.abs(z) if high is None else high, self._setting.rank)[:, None]
            z = np.clip(z / np.where(unit > 0, unit, np.inf), -1e140, 1e140)
        elif level != 1:
            z = z / level
        found = accumulate(self._kernel, z, np.ones(()), merge=_add_but_last)
        if self._factor is None:
            return found
        return np.column_stack([found, found[:, 0] - (z @ self._factor) ** 2])

    def _combined(self, parts: FloatArray) -> FloatArray:
        counted = (parts > 0) & (not self._mute)  # An empty sum is left out: it would create ties.
        return np.asarray(
            np.max((parts - self._edge) / self._reach, 1, where=counted, initial=-1e300)
        )

    def rank(
        self,
        y: FloatArray,
        high: FloatArray | None,
        largest: float = np.inf,
        energy: float = np.inf,
    ) -> FloatArray:
        """The p-value, when draws beyond this `largest` score or this `energy` do not count.

        `high` bounds the absolute standardized scores, where rounding makes them uncertain.
        """
        high = None if high is None else high.reshape(-1, self._d)
        parts = self._parts(y.reshape(-1, self._d), self._setting.sigma, high)
        null = self._null[(self._largest <= largest**2) & (self._energy <= energy)]
        count = _reaching(null, self._combined(parts).reshape(y.shape[:-1]), self._scale)
        return np.asarray((1 + count) / (1 + len(self._null)))
