"""Quick draws for a search, if the rules see the data only through its excesses over thresholds.

Independent blocks add to an excess independently. So each part of the noise is drawn once, and
serves every signal. A `Study` gives the same risks, slowly.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.sums import sum_of_squares
from sparsenorm.minimax._bayes import dealt
from sparsenorm.simulation import Case, Measured, Study, groups

# Rising thresholds, and the estimate over sigma as a function of the excesses over them.
ExcessRule: TypeAlias = tuple[Any, Callable[[FloatArray], FloatArray]]

_BATCHES = 10  # Independent batches of stratified draws give the standard error.
_FEW = 8  # Up to this many like blocks are drawn one by one.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def _nodes(roots: FloatArray, height: float, count: int) -> tuple[FloatArray, FloatArray]:
    """Sizes that stand in for |height + Z| above the lowest root, and their chances.

    No panel straddles a root, so each excess is linear in y^2 within a panel. Two nodes there keep
    the panel's chance and three moments of y^2. Panels that hardly ever get a score are left out.
    """
    gaps = pairwise([*roots, max(roots[-1], height) + 8.5])
    edges = np.unique(np.concatenate([np.linspace(a, b, 2 + int((b - a) / 0.7)) for a, b in gaps]))
    y = edges[:-1, None] + np.outer(np.diff(edges), 1 + _NODES) / 2
    density = sum(np.exp(-((y - h) ** 2) / 2) for h in (height, -height))
    weights = np.outer(np.diff(edges), _WEIGHTS) * density / math.sqrt(8 * math.pi)
    kept = count * weights.sum(axis=1) > 1e-7
    squares = y[kept] ** 2
    weights = weights[kept]
    mass = weights.sum(axis=1, keepdims=True)

    def mean(x: FloatArray) -> FloatArray:
        return np.asarray(np.sum(weights * x, axis=1, keepdims=True) / mass)

    centred = squares - mean(squares)
    sd = np.sqrt(mean(centred**2))
    half_skew = mean((centred / sd) ** 3) / 2
    steps = half_skew + np.hypot(1, half_skew) * [1, -1]
    chances = mass / (1 + steps**2) / max(1, mass.sum())
    return np.sqrt(mean(squares) + sd * steps).ravel(), chances.ravel()


class _Draws:
    """The excesses of parts of the data, each with n rows and a column for each threshold."""

    def __init__(self, thresholds: Sequence[float], n: int, rng: np.random.Generator) -> None:
        self._thresholds = np.array(thresholds)
        self._n = n - n % _BATCHES
        self._rng = rng
        self._normals = cache(self._stratified)
        self.one = cache(self._one)
        self.many = cache(self._many)

    def _excess(self, y: FloatArray) -> FloatArray:
        # Each column is stored in one piece, which makes sums along a row quick.
        return np.asarray(np.maximum(y**2 - self._thresholds[:, None], 0).T)

    def _stratified(self, block: int) -> FloatArray:
        """The noise of one block. A batch has one value from each slice of equal chance."""
        slices = np.tile(np.arange(self._n // _BATCHES), (_BATCHES, 1))
        spots = self._rng.permuted(slices, axis=1) + self._rng.random(slices.shape)
        return np.asarray(special.ndtri(spots / slices.shape[1]).ravel())

    def _one(self, block: int, mean: float) -> FloatArray:
        """A score with this mean, in the block of this number."""
        return self._excess(mean + self._normals(block))

    def _many(self, count: int, mean: float, name: Any) -> FloatArray:
        """The total of independent scores with this mean. Another name gives other draws."""
        y, chances = _nodes(np.sqrt(self._thresholds), abs(mean), count)
        # A chance of 0 uses no random number, so a rounding error would change all later draws.
        below = 1 - chances.sum()
        counts = dealt(self._rng, count, np.r_[chances, below if below > 1e-12 else 0], self._n)
        return np.asarray(self._excess(y).T @ counts[:, :-1].T).T

    def total(self, blocks: Mapping[Any, int], height: float) -> FloatArray:
        """The excesses of the data whose `simulation.groups` are these."""
        parts = []
        listed = 0
        for content, count in blocks.items():
            if count > _FEW:
                ((value, copies),) = content
                parts.append(copies * self.many(count, height * value, content))
                continue
            for block in range(listed, listed + count):
                parts += [copies * self.one(block, height * value) for value, copies in content]
            listed += count
        return np.asarray(sum(parts[1:], parts[0]))


def _risk(errors: FloatArray) -> tuple[float, float]:
    """The mean square, and its standard error."""
    batches = errors.reshape(_BATCHES, -1)
    risks = sum_of_squares(batches) / batches.shape[1]
    risk = float(risks.sum()) / _BATCHES
    return risk, math.hypot(*(risks - risk)) / math.sqrt(_BATCHES * (_BATCHES - 1))


class Quick:
    """Measures the squared error of these rules, under all-ones blocks and with s spikes."""

    def __init__(self, s: int, rules: Mapping[str, ExcessRule]) -> None:
        self._rules = rules
        self._levels = np.unique(np.concatenate([levels for levels, _ in rules.values()]))
        self._columns = {name: np.searchsorted(self._levels, x) for name, (x, _) in rules.items()}
        self._groups = cache(lambda noise, signal, placement: groups(noise, s, signal, placement))
        self._draws = lru_cache(1)(self._start)

    def _start(self, study: Study) -> _Draws:
        rng = np.random.default_rng(study.seed)
        return _Draws(self._levels.tolist(), study.replications, rng)

    def __call__(self, study: Study, cases: Sequence[Case]) -> list[Measured]:
        """A case is left out if many of its blocks each hold several values of the signal."""
        found = []
        for case in cases:
            blocks = self._groups(case.noise, case.signal, case.placement)
            if any(count > _FEW and len(content) > 1 for content, count in blocks.items()):
                continue
            energy = sum(n * copies * x**2 for held, n in blocks.items() for x, copies in held)
            norm = case.height * math.sqrt(energy)
            excess = self._draws(study).total(blocks, case.height)
            rule = self._rules[case.method][1]
            estimates = rule(excess.T[self._columns[case.method]].T)
            found.append(Measured(case, norm, *_risk(estimates - norm)))
        return found
