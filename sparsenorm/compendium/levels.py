"""How often tests reject pure noise, at ordinary levels and far out."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from sparsenorm._core.checks import FloatArray
from sparsenorm.covariance import NoiseModel

__all__ = ["false_alarms", "rare_false_alarms"]

# Given draws and their noise model, the name and the p-values of each test.
Tests = Callable[[FloatArray, NoiseModel], Iterable[tuple[str, FloatArray]]]


def _rates(
    tests: Tests,
    name: str,
    noise: NoiseModel,
    y: FloatArray,
    level: float,
    weight: FloatArray | float,
) -> list[dict[str, object]]:
    alarms = {method: weight * (p <= level) for method, p in tests(y, noise)}
    return [
        {"noise": name, "method": method, "risk": x.mean(), "se": stats.sem(x)}
        for method, x in alarms.items()
    ]


def false_alarms(tests: Tests, noises: Mapping[str, NoiseModel], n: int, seed: int) -> pd.DataFrame:
    """The share of n draws on which each test gives p <= 0.05. The draws are held all at once."""
    rng = np.random.default_rng(seed)
    rows = (
        _rates(tests, name, noise, noise.sample(n, rng), 0.05, 1.0)
        for name, noise in noises.items()
    )
    return pd.DataFrame([row for some in rows for row in some])


def _pushed(
    matrix: FloatArray, level: float, n: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draws from a mixture that favours rejection, and the null's density over the mixture's."""
    values, vectors = np.linalg.eigh(matrix)
    values = np.maximum(values, 0)
    d = len(matrix)

    def log_mean(c: float) -> float:
        return float(-np.log1p(-2 * c * values).sum() / 2)

    def distance(c: float) -> float:
        return c * float(np.sum(values / (1 - 2 * c * values))) - log_mean(c) + math.log(level)

    # A draw is plain, or tilted by exp(c energy), or has one score moved, with equal chances.
    c = optimize.brentq(distance, 0, 0.499999 / values[-1])
    push = -special.ndtri(level / (2 * d))
    roots = [(vectors * np.sqrt(values / (1 - 2 * x * values))) @ vectors.T for x in (0, c)]
    kind = rng.integers(3, size=(n, 1))
    z = rng.standard_normal((n, d))
    y = np.where(kind == 1, z @ roots[1], z @ roots[0])
    y += (kind == 2) * push * rng.choice([-1, 1], (n, 1)) * matrix[rng.integers(d, size=n)]
    tilted = c * np.sum(y**2, axis=1) - log_mean(c)
    moved = special.logsumexp(push * np.c_[y, -y], axis=1) - math.log(2 * d) - push**2 / 2
    return y, 3 * np.exp(-special.logsumexp([0 * tilted, tilted, moved], axis=0))


def rare_false_alarms(
    tests: Tests, noises: Mapping[str, NoiseModel], level: float, n: int, seed: int
) -> pd.DataFrame:
    """The chance of p <= level, by importance sampling. The noises need unit variances."""
    rng = np.random.default_rng(seed)
    rows = []
    for name, noise in noises.items():
        y, weight = _pushed(noise.toarray(), level, n, rng)
        rows += _rates(tests, name, noise, y, level, weight)
    return pd.DataFrame(rows)
