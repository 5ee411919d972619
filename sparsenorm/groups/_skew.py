"""A second opinion where permuting misleads: a small, wide group of skewed samples.

Such a group's t-statistics are skewed themselves, and relabelled groups do not show that. So
studies with equal means are drawn from the larger group instead, with the smaller one widened.
This only ever raises the p-value, so Proposition S13 still holds. All of it is empirical.
"""

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm.groups._design import Design

_FEWEST = 10  # Samples in the larger group.
_MOST_DRAWS = 499
_SUBSETS = 50


def _is_skewed(residuals: FloatArray) -> bool:
    """Whether the features' mean squared skewness is well above that of normal samples."""
    n, d = residuals.shape
    skewness = np.mean(residuals**3, axis=0) / np.mean(residuals**2, axis=0) ** 1.5
    by_chance = 6 * (n - 2) / ((n + 1) * (n + 3))
    return bool(np.mean(skewness**2) > by_chance * (1 + 4 / np.sqrt(d)) + 0.5)


def _log_spread(samples: FloatArray) -> float:
    return float(np.mean(np.log(samples.std(axis=0) + 1e-3 / np.sqrt(len(samples)))))


def _welch(a: FloatArray, b: FloatArray) -> tuple[float, float]:
    """The sum and the largest of the squared z-scores."""
    first, second = (x.var(axis=0, ddof=1) / len(x) + 1e-12 for x in (a, b))
    dof = (first + second) ** 2 / (first**2 / (len(a) - 1) + second**2 / (len(b) - 1))
    squared_t = (a.mean(axis=0) - b.mean(axis=0)) ** 2 / (first + second)
    squares = (dof - 0.5) * np.log1p(squared_t / dof)
    return squares.sum(), squares.max()


def pvalue_if_skewed(x: FloatArray, design: Design, draws: int, seed: int, pvalue: float) -> float:
    """The bootstrap's p-value, or 0 where it is not called for or no draw contradicts `pvalue`."""
    small, large = sorted((x[design.second], x[~design.second]), key=len)
    m, n = len(small), len(large)
    if pvalue > 0.5 or len(design.strata) > 1 or m < 2 or n < max(2 * m, _FEWEST):
        return 0.0
    varies = np.ptp(large, axis=0) > 0
    small, large = small[:, varies], large[:, varies]
    residuals = large - large.mean(axis=0)
    if not varies.any() or not _is_skewed(residuals):
        return 0.0
    rng = np.random.default_rng(seed)
    usual = [_log_spread(residuals[rng.permutation(n)[:m]]) for _ in range(_SUBSETS)]
    if _log_spread(small) <= np.quantile(usual, 0.8):
        return 0.0
    ratio = np.exp(_log_spread(small) - np.mean(usual))
    picks = rng.integers(n, size=(min(draws, _MOST_DRAWS), m + n))
    null = np.array([_welch(ratio * residuals[rows[:m]], residuals[rows[m:]]) for rows in picks])
    reaching = np.sum(null >= _welch(small, large), axis=0)
    if not reaching.min():
        return 0.0
    return float(min(1, *((1 + reaching) / (1 + len(null)) / [0.6, 0.4])))
