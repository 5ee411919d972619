"""The counts route: draw the data's empirical distribution, at a cost that does not grow with d.

With all-ones blocks, the data is one normal for each block, counted many times. Equicorrelated
noise is independent noise plus a shift that all coordinates share. `_groups` sorts the blocks into
groups that hold the same signal, and `_normals` draws a group without listing it.

Methods and heights share the counts, but not the positions inside a bin that a threshold has split.
Each shape and placement has draws of its own. Cosines are served for u sigma up to 8. Those of
`estimate_norm` go past that only on draws where its median has collapsed, and are then rough.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.checks import Diagonal, FloatArray, IntArray
from sparsenorm._core.excess import excesses
from sparsenorm._core.scores import PerRow, Scores
from sparsenorm._core.sums import Kernel, for_rows
from sparsenorm.covariance import (
    ANY_DIMENSION,
    Blocks,
    BlockStructure,
    Equicorrelated,
    Identity,
    SignedBlocks,
)
from sparsenorm.simulation._cell import Cell, Method, Pattern
from sparsenorm.simulation._groups import Content, groups
from sparsenorm.simulation._normals import MOST_POINTS, REACH, Normals, Points, joined

_MOST_SCORES = 10**12
_FEW = 100  # A group of at most this many blocks is drawn value by value.


class Unserved(Exception):
    """The counts route cannot serve this cell. The message says why."""


class _Blocks(NamedTuple):
    """The groups of one signal. Each value of the signal in a listed block is one column."""

    binned: list[tuple[Content, int]]
    listed: int
    block: IntArray
    signal: FloatArray
    copies: FloatArray

    @classmethod
    def of(cls, found: dict[Content, int]) -> "_Blocks":
        few = [content for content, count in found.items() if count <= _FEW for _ in range(count)]
        columns = [(i, *pair) for i, content in enumerate(few) for pair in content]
        block, signal, copies = np.array(columns, dtype=float).reshape(-1, 3).T
        binned = [group for group in found.items() if group[1] > _FEW]
        return cls(binned, len(few), block.astype(np.intp), signal, copies)


class _Noise(NamedTuple):
    """One draw. In units of sigma, a block's noise is `common` + `spread` times its normal."""

    listed: FloatArray
    binned: list[Normals]
    common: FloatArray
    spread: float
    detail: np.random.SeedSequence


class _Histogram(Scores):
    """Scores that exist only as counts."""

    highest_frequency = 8.0

    def __init__(self, d: int, blocks: _Blocks, noise: _Noise, sigma: float, height: float) -> None:
        self.shape = (len(noise.common), d)
        self.known = checks.diagonal(None, d)
        self._scale = sigma * noise.spread
        self._copies = blocks.copies
        self.highest_frequency /= sigma
        self._listed = self._scale * noise.listed[:, blocks.block]
        self._listed += sigma * (noise.common[:, None] + height * blocks.signal)
        rng = np.random.default_rng(noise.detail)
        samples = [sample.fork(rng) for sample in noise.binned]
        self._binned = [
            (sample, sigma * (noise.common + height * signal), copies)
            for sample, (content, _) in zip(samples, blocks.binned, strict=True)
            for signal, copies in content
        ]
        self._median = sigma**2 * (noise.common**2 + 0.455 * noise.spread**2)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NoReturn:
        raise Unserved("it needs the vectors themselves, not only totals over their coordinates")

    def given(self, known: Diagonal) -> "_Histogram":
        if not known.smallest == known.largest == 1:
            raise Unserved("it is given variances other than 1")
        return self

    def _within(self, cutoff: PerRow) -> FloatArray:
        inside = np.abs(self._listed) <= np.reshape(cutoff, (-1, 1))
        count: FloatArray = (inside * self._copies).sum(axis=1)
        for sample, centre, copies in self._binned:
            high, low = ((end - centre) / self._scale for end in (cutoff, -cutoff))
            count += copies * (sample.below(high) - sample.below(low))
        return count

    def count(self, *limits: PerRow) -> FloatArray:
        # Fractions of a copy can add up to a little more than d.
        return np.minimum([self._within(np.sqrt(limit)) for limit in limits], self.d)

    def total(self, kernel: Kernel, *parameters: Any, breaks: Sequence[PerRow] = ()) -> FloatArray:
        for cutoff in breaks:
            self._within(cutoff)
        n, columns = self._listed.shape
        parts = [
            Points(np.arange(n).repeat(columns), self._listed.ravel(), np.tile(self._copies, n))
        ]
        for sample, centre, copies in self._binned:
            row, z, weight = sample.points()
            parts.append(Points(row, centre[row] + self._scale * z, copies * weight))
        row, y, weight = joined(parts)
        # To the kernel, each point is a vector of one coordinate.
        terms = kernel(y[:, None], self.known.values, *for_rows(parameters, row))
        totals = [np.bincount(row, weight * term, n) for term in terms.reshape(len(y), -1).T]
        return np.array(totals, dtype=float).T.reshape(n, *terms.shape[1:])

    def order_statistic(self, k: int) -> FloatArray:
        """By bisection on a log scale, to ten digits."""
        reach = [np.abs(centre) + REACH * self._scale for _, centre, _ in self._binned]
        high = np.column_stack([np.abs(self._listed), *reach]).max(axis=1)
        for step in 20 * 0.5 ** np.arange(38):
            middle = high * math.exp(-step)
            high = np.where(self._within(middle) >= k - 0.01, middle, high)
        return np.asarray(high**2)

    def largest(self, unit: float = 1.0) -> FloatArray:
        return np.sqrt(self.order_statistic(self.d)) / unit

    def top_norm(self, s: int) -> FloatArray:
        """The s largest squares are s times the least of them, and the excess over that."""
        least = np.sqrt(self.order_statistic(self.d - s + 1))
        return np.asarray(least * np.sqrt(s + excesses(self, least, [1.0])[:, 0]))

    def rough_median(self) -> FloatArray:
        return self._median


class Counts:
    """Independent, equicorrelated or all-ones block noise, and methods that need only totals."""

    name = "counts"

    def __init__(self, cell: Cell) -> None:
        noise = cell.noise
        kinds = (Blocks, Equicorrelated, Identity, SignedBlocks)  # A subclass may draw otherwise.
        if not (type(noise) in kinds and isinstance(noise, Blocks)):
            raise Unserved(ANY_DIMENSION)
        if isinstance(noise, SignedBlocks) and any(minus for _, minus, _ in noise.runs):
            raise Unserved(f"{ANY_DIMENSION}, and only with one sign in a block")
        structure = BlockStructure(noise)
        shared = noise.correlation not in (0, 1) and structure.largest > 1
        if not structure.unit_variances or (shared and structure.largest < noise.d):
            raise Unserved(f"{ANY_DIMENSION}, and only with unit variances")
        if noise.d > _MOST_SCORES:
            raise Unserved("The counts route stops at d = 10^12")
        if any(pattern.placement == "given" for pattern in cell._patterns):
            raise Unserved("A signal given coordinate by coordinate needs the direct route")
        self._d = noise.d
        self._sigma = cell.sigma
        self._root = structure.root(noise.d) if shared else (1.0, np.zeros(()))
        self._blocks = {}
        self.norms = {}
        self.width = 1
        for pattern in cell._patterns:
            found = groups(noise, cell.s, cell._shapes[pattern.signal], pattern.placement)
            blocks = self._blocks[pattern] = _Blocks.of(found)
            energy = sum(n * copies * x**2 for held, n in found.items() for x, copies in held)
            self.norms[pattern] = math.sqrt(energy)
            points = len(blocks.block) + MOST_POINTS * sum(len(held) for held, _ in blocks.binned)
            self.width = max(self.width, 2 * points)

    def draw(self, n: int, seed: np.random.SeedSequence) -> Callable[[Pattern], _Noise]:
        seeds = dict(zip(self._blocks, seed.spawn(len(self._blocks)), strict=True))
        drawn: dict[Pattern, _Noise] = {}

        def noise_for(pattern: Pattern) -> _Noise:
            """Each signal groups the blocks in its own way, and so has draws of its own."""
            if pattern not in drawn:
                blocks = self._blocks[pattern]
                start, detail = seeds[pattern].spawn(2)
                rng = np.random.default_rng(start)
                listed = rng.standard_normal((n, blocks.listed))
                binned = [Normals(count, n, rng) for _, count in blocks.binned]
                points = [sample.points() for sample in binned]
                total = listed.sum(axis=1) + sum(np.bincount(r, z * w, n) for r, z, w in points)
                drawn[pattern] = _Noise(
                    listed, binned, self._root[1] * total, self._root[0], detail
                )
            return drawn[pattern]

        return noise_for

    def data(
        self, drawn: Callable[[Pattern], _Noise], method: Method, pattern: Pattern
    ) -> Callable[[float], Scores]:
        blocks = self._blocks[pattern]
        noise = drawn(pattern)
        return lambda height: _Histogram(self._d, blocks, noise, self._sigma, height)
