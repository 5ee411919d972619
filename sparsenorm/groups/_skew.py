"""A second opinion where permuting misleads: skewed samples, in groups of unequal spread.

Their t-statistics are skewed themselves, and relabelled groups do not show that. So studies with
equal means are drawn from the pooled residuals, with the groups' spreads as they were seen. This
only ever raises the p-value, so Proposition S13 still holds. All of it is empirical.
"""

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.groups._design import Design

_MOST_DRAWS = 499
_SHUFFLES = 50
_LEAST_RATIO = 1.25  # Closer spreads hardly move the level.
_SHARES = [0.3, 0.3, 0.2, 0.2]  # Of the level, for the two sums and the two largest scores.


def _is_skewed(residuals: FloatArray) -> bool:
    """Whether the features' mean squared skewness is well above that of normal samples."""
    n, d = residuals.shape
    squares = residuals**2
    skewness = np.mean(squares * residuals, axis=0) / squares.mean(axis=0) ** 1.5
    by_chance = 6 * (n - 2) / ((n + 1) * (n + 3))
    return bool(np.mean(skewness**2) > by_chance * (1 + 4 / np.sqrt(d)) + min(0.5, n / 60))


def _log_ratio(residuals: FloatArray, second: NDArray[np.bool_]) -> float:
    """The second group's spread over the first's, in the median over the features."""
    floor = 1e-3 * residuals.std(axis=0) + 1e-12
    first_sd, second_sd = (residuals[group].std(axis=0) + floor for group in (~second, second))
    return float(np.median(np.log(second_sd / first_sd)))


def _residuals(x: FloatArray, cells: list[IntArray]) -> FloatArray:
    """Each sample less the mean of its cell: those of its own group and stratum."""
    residuals = np.empty_like(x)
    for at in cells:
        residuals[at] = x[at] - x[at].mean(axis=0)
    return residuals


def _welch(x: FloatArray, design: Design, cells: list[IntArray]) -> FloatArray:
    """The sum and the largest of the squared z-scores, for each sign of the difference.

    Skew inflates one sign only. A fold change has the other, and so keeps its power.
    """
    members = np.array([~design.second, design.second], dtype=float)
    dofs = members.sum(axis=1, keepdims=True) - len(design.strata)
    weights = members @ design.contrast[:, None] ** 2
    parts = weights * (members @ _residuals(x, cells) ** 2) / dofs + 1e-12
    dof = parts.sum(axis=0) ** 2 / np.sum(parts**2 / dofs, axis=0)
    t = design.contrast @ x / np.sqrt(parts.sum(axis=0))
    squares = (dof - 0.5) * np.log1p(t**2 / dof) * np.array([t > 0, t < 0])
    return np.concatenate([squares.sum(axis=1), squares.max(axis=1)])


def pvalue_if_skewed(x: FloatArray, design: Design, draws: int, seed: int, pvalue: float) -> float:
    """The bootstrap's p-value, or 0 where it is not called for or no draw contradicts `pvalue`."""
    second = design.second
    cells = [at[second[at] == group] for at in design.strata for group in (False, True)]
    if pvalue > 0.5 or min(map(len, cells)) < 2:
        return 0.0
    residuals = _residuals(x, cells)
    varies = residuals.std(axis=0) > 1e-12
    x, residuals = x[:, varies], residuals[:, varies]
    if not varies.any():
        return 0.0
    seen = _log_ratio(residuals, second)
    pool = residuals / np.where(second, np.exp(seen), 1)[:, None]
    if not _is_skewed(pool):
        return 0.0

    # A small group of skewed samples looks narrower than it is. Shuffles show by how much.
    rng = np.random.default_rng(seed)
    shuffled = (_residuals(rng.permutation(pool), cells) for _ in range(_SHUFFLES))
    usual = [_log_ratio(rows, second) for rows in shuffled]
    log_ratio = seen - np.mean(usual)
    if abs(log_ratio) < max(1.3 * np.std(usual), np.log(_LEAST_RATIO)):
        return 0.0
    spreads = np.where(second, np.exp(log_ratio), 1)[:, None]
    pool = residuals / spreads
    picks = rng.integers(len(pool), size=(min(draws, _MOST_DRAWS), len(pool)))
    null = np.array([_welch(spreads * pool[rows], design, cells) for rows in picks])
    reaching = np.sum(null >= _welch(x, design, cells), axis=0)
    if not reaching.min():
        return 0.0
    return float(min(1, *((1 + reaching) / (1 + len(null)) / _SHARES)))
