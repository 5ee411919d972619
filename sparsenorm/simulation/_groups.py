"""Block noise and a signal, described as a few groups of interchangeable blocks."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm.covariance import Blocks, BlockStructure
from sparsenorm.simulation._signals import Steps, scattered, steps_of

# What a block holds: pairs of (a value of the signal, how many coordinates have it).
Content: TypeAlias = tuple[tuple[float, float], ...]

_LISTED = 2**20  # Up to this many spikes, the scattered signs are those of the direct route.
# Up to either, the signs in a block are drawn as they fall.
_FEW_BLOCKS = 100
_FEW_SPIKES = 12


class _Layout:
    """Where the spikes fall. Spike j sits at coordinate floor(j span / s)."""

    def __init__(self, noise: Blocks, s: int, shape: str | FloatArray, placement: str) -> None:
        self.runs = BlockStructure(noise).runs if noise.correlation == 1 else [(1, noise.d)]
        self._random = placement == "scattered"
        self._alternate = placement == "alternating"
        if placement == "aligned":
            s = BlockStructure(noise).aligned_count(s)
            self._alternate = noise.correlation < 0
            self.runs = sorted(self.runs, key=lambda run: -run[0])
        if placement == "last":  # Methods that run on counts see only the sizes of the scores.
            self.runs = self.runs[::-1]
        self._s = s
        self._span = noise.d if self._random else s
        self.steps: Steps = steps_of(shape, self._s)
        self._ends = list(accumulate(count for count, _ in self.steps))
        self._listed = scattered(s, noise.d) if self._random and s <= _LISTED else None
        self._rng = np.random.default_rng(s)

    def _before(self, coordinate: int) -> int:
        """The number of spikes before this coordinate."""
        return min(-(-coordinate * self._s // self._span), self._ends[-1])

    def stretches(self) -> Iterator[tuple[int, int, int]]:
        """(First coordinate, block size, blocks). The height changes only in lone blocks."""
        changes = [end * self._span // self._s for end in self._ends]
        start = 0
        for size, count in self.runs:
            end = start + size * count
            near = changes[bisect_right(changes, start) : bisect_right(changes, end)]
            cuts = {min((c - start) // size + i, count) for c in near for i in (0, 1)}
            for low, high in pairwise(sorted({0, count, *cuts})):
                yield start + low * size, size, high - low
            start = end

    def _steps_between(self, first: int, last: int) -> Iterator[tuple[int, int, float]]:
        while first < last:
            step = bisect_right(self._ends, first)
            yield first, min(last, self._ends[step]), self.steps[step][1]
            first = self._ends[step]

    def _positive(self, first: int, last: int) -> int:
        """How many of these spikes have the sign +."""
        if self._listed is not None:
            return int(np.count_nonzero(self._listed[1][first:last] > 0))
        if self._random:
            return int(self._rng.binomial(last - first, 0.5))
        return (last + 1) // 2 - (first + 1) // 2 if self._alternate else last - first

    def _signs(self, start: int, size: int, blocks: int) -> Iterator[tuple[float, float, int]]:
        """(Spikes of sign +, spikes of sign -, how many blocks hold that many) in a stretch."""
        first = self._before(start)
        last = self._before(start + size * blocks)
        fewer, fuller = divmod(last - first, blocks)
        if size == 1:
            plus = self._positive(first, last)
            yield from ((1, 0, plus), (0, 1, last - first - plus), (0, 0, blocks - last + first))
        elif self._alternate:
            yield fewer - fewer // 2, fewer // 2, blocks
        elif not self._random:
            yield fewer, 0, blocks
        elif self._listed is not None:
            support, signs = (x[first:last] for x in self._listed)
            _, block, held = np.unique(
                (support - start) // size, return_inverse=True, return_counts=True
            )
            ups = np.bincount(block, signs > 0)
            kinds, counts = np.unique(ups + 1j * (held - ups), return_counts=True)
            yield from zip(kinds.real.tolist(), kinds.imag.tolist(), counts.tolist(), strict=True)
            yield 0, 0, blocks - len(held)
        else:
            for q, count in ((fewer, blocks - fuller), (fewer + 1, fuller)):
                yield from ((up, q - up, n) for up, n in self._random_signs(q, count))

    def _random_signs(self, q: int, blocks: int) -> Iterable[tuple[float, int]]:
        """(Spikes of sign +, how many blocks have that many), for blocks with q spikes each."""
        if blocks <= _FEW_BLOCKS:
            return Counter(self._rng.binomial(q, 0.5, blocks).tolist()).items()
        if q <= _FEW_SPIKES:
            chances = [math.comb(q, up) / 2**q for up in range(q + 1)]
            return enumerate(self._rng.multinomial(blocks, chances).tolist())
        # Nearly every block has both signs, and + leads or trails by sqrt(q) in root mean square.
        # A sum over many blocks feels that lead through its square, so every block is given it.
        return [((q + math.sqrt(q)) / 2, blocks)]

    def contents(self, start: int, size: int, blocks: int) -> Iterator[tuple[Content, int]]:
        """What the blocks of a stretch hold, and how many hold each."""
        first = self._before(start)
        last = self._before(start + size * blocks)
        parts = list(self._steps_between(first, last))
        if blocks == 1:
            held = [(0.0, size - (last - first))]
            for low, high, height in parts:
                plus = self._positive(low, high)
                held += [(height, plus), (-height, high - low - plus)]
            yield tuple(held), 1
            return
        height = parts[0][2] if parts else 0.0
        for up, down, count in self._signs(start, size, blocks):
            yield ((0.0, size - round(up + down)), (height, up), (-height, down)), count


def groups(noise: Blocks, s: int, shape: str | FloatArray, placement: str) -> Counter[Content]:
    """How many blocks hold each content, at height 1. Independent coordinates are blocks of 1."""
    layout = _Layout(noise, s, shape, placement)
    found = Counter[Content]()
    for stretch in layout.stretches():
        for content, count in layout.contents(*stretch):
            if count:
                found[tuple(pair for pair in content if pair[1])] += count
    return found
