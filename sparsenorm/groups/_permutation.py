"""The permutation p-value for two groups (Proposition S13).

For each labelling, two matrix products give every feature's t-statistic. Its square becomes a
squared z-score by (dof - 1/2) log(1 + t^2 / dof), and those are summed and maximized.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from tqdm import tqdm

from sparsenorm._core.checks import FloatArray
from sparsenorm.groups._design import Design

_CHUNK = 2**18  # Scores held at once.
_QUIET = 1  # Seconds before progress is shown.
# Levels of the permutation test of equal spread.
_UNEQUAL = 0.05
_CLEARLY_UNEQUAL = 0.01


class Permuted(NamedTuple):
    """The p-value, and what it found of the second group's spread over the first's."""

    pvalue: float
    labellings: int  # Those used, the true one included.
    spread: float
    unequal: bool
    inflation: FloatArray  # Of each pooled t^2, when the spreads are allowed to differ.


def _share_reaching(x: FloatArray) -> FloatArray:
    """For each value, the share that are as large. A difference of rounding is a tie."""
    return np.asarray(1 - np.searchsorted(np.sort(x), x - 1e-8 * np.abs(x)) / len(x))


def _either(total: FloatArray, largest: FloatArray) -> FloatArray:
    """The p-value of the smaller of two p-values, for each labelling.

    The sum's power depends more on its share of the level, so it gets 3 parts to 2. Their product
    breaks ties, which small designs are full of.
    """
    p = _share_reaching(total) / 3
    q = _share_reaching(largest) / 2
    return _share_reaching(-np.log(np.minimum(p, q)) - 1e-6 * np.log(p * q))


class _SquaredScores:
    """The squared scores of features that are centred within strata, and have length 1."""

    def __init__(self, x: FloatArray, design: Design) -> None:
        self._x = x
        self._squares = x**2
        self._sizes = int(design.second.sum()), int((~design.second).sum())
        self._contrast = float(np.sum(design.centred(design.second.astype(float)) ** 2))

    def _parts(self, labels: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """t^2 / dof, and the sums of squares within the second group and the first."""
        gap = labels @ self._x
        gap *= gap
        inside = labels @ self._squares
        second = np.maximum(inside - gap / self._sizes[0], 1e-6)
        first = np.maximum(1 - inside - gap / self._sizes[1], 1e-6)
        return gap / np.maximum(self._contrast - gap, 1e-6 * self._contrast), second, first

    def common_ratio(self, labels: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """t^2 / dof, the log of a variance ratio that all features share, and its effect on t^2."""
        odds, second, first = self._parts(labels)
        m, n = self._sizes
        if min(m, n) == 1:
            return odds, np.zeros((len(odds), 1)), np.ones(odds.shape)
        second /= first
        log_ratio = np.log(second).mean(axis=1, keepdims=True)
        log_ratio -= special.digamma((m - 1) / 2) - special.digamma((n - 1) / 2)
        ratio = np.exp(log_ratio)
        inflation = (second + 1) / (second + ratio) * (ratio * (m + n) / (ratio * n + m))
        return odds, log_ratio, inflation

    def pooled_and_studentized(self, labels: FloatArray) -> FloatArray:
        odds, log_ratio, inflation = self.common_ratio(labels)
        # The factor dof - 1/2 changes no rank.
        squares = np.log1p(odds), np.log1p(odds * inflation)
        return np.column_stack(
            [log_ratio, *(f(z, axis=1) for z in squares for f in (np.sum, np.max))]
        )

    def welch(self, labels: FloatArray) -> FloatArray:
        odds, second, first = self._parts(labels)
        m, n = self._sizes
        a = second / (m * (m - 1))
        b = first / (n * (n - 1))
        dof = (a + b) ** 2 / (a**2 / (m - 1) + b**2 / (n - 1))
        squares = (dof - 0.5) * np.log1p(odds * (second + first) * (1 / m + 1 / n) / (a + b) / dof)
        return np.column_stack([squares.sum(axis=1), squares.max(axis=1)])


def permute(x: FloatArray, design: Design, draws: int, seed: int) -> Permuted:
    """Test the true labels against others, on features scaled as `_SquaredScores` asks.

    A labelling is scored by pooled t-statistics, unless its groups differ in spread more than most
    labellings' do. Then they are studentized by one variance ratio for all features, which keeps
    their degrees of freedom. If the true groups clearly differ, Welch's statistics must agree too.
    """
    scores = _SquaredScores(x, design)
    count = min(design.ways, draws + 1)

    def over_labellings(statistic: Callable[[FloatArray], FloatArray]) -> FloatArray:
        parts = []
        # disable=None shows the bar on a terminal only.
        with tqdm(desc="permuting", total=count, leave=False, disable=None, delay=_QUIET) as bar:
            for labels in design.relabelled(draws, seed, max(1, _CHUNK // max(x.shape))):
                parts.append(statistic(labels.astype(float)))
                bar.update(len(labels))
        return np.concatenate(parts).T

    log_ratio, pooled_sum, pooled_max, scaled_sum, scaled_max = over_labellings(
        scores.pooled_and_studentized
    )
    # The offset makes ratios that differ only by rounding ties, as they all are for pairs.
    equal_spread = 2 * np.minimum(*(_share_reaching(100 + sign * log_ratio) for sign in (1, -1)))
    unequal = equal_spread <= _UNEQUAL
    pooled = _either(pooled_sum, pooled_max)
    studentized = _either(scaled_sum, scaled_max)
    chosen = np.where(unequal, studentized, pooled)
    # Choosing a statistic is part of the test, so rank the true labelling (the first) once more.
    pvalue = _share_reaching(-chosen)[0]
    if equal_spread[0] <= _CLEARLY_UNEQUAL:
        pvalue = max(pvalue, _either(*over_labellings(scores.welch))[0])
    inflation = scores.common_ratio(design.second[None].astype(float))[2][0]
    pvalue = round(pvalue * count) / count
    return Permuted(
        float(pvalue), count, float(np.exp(log_ratio[0] / 2)), bool(unequal[0]), inflation
    )
