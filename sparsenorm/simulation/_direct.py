"""The direct route: draw the vectors, and from one height to the next recompute the support."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.scores import Vectors, is_marked, largest_of
from sparsenorm._core.sums import Kernel, Merge, accumulate
from sparsenorm.simulation._cell import Cell, Method, Pattern
from sparsenorm.simulation._signals import spikes


class _Split:
    """One draw of the noise, on and off a support, and the totals found so far off it."""

    def __init__(self, noise: FloatArray, support: IntArray) -> None:
        self.noise = noise
        self.support = support
        self.inside = noise[:, support]
        self.totals: dict[tuple[Any, ...], FloatArray] = {}

    @cached_property
    def rest(self) -> IntArray:
        return np.delete(np.arange(self.noise.shape[1]), self.support)

    @cached_property
    def outside(self) -> FloatArray:
        return self.noise.take(self.rest, axis=1)

    @cached_property
    def _buffer(self) -> FloatArray:
        return self.noise.copy()

    def filled(self, inside: FloatArray) -> FloatArray:
        """The data. It is read-only, because the next height reuses the array."""
        self._buffer[:, self.support] = inside
        view = self._buffer.view()
        view.flags.writeable = False
        return view


class _Spiked(Vectors):
    """The noise, with other values on the support."""

    def __init__(self, split: _Split, inside: FloatArray) -> None:
        super().__init__(split.noise)
        self._split = split
        self._inside = inside

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._split.filled(self._inside), dtype, copy=copy)

    def reduce(self, kernel: Kernel, *parameters: Any, merge: Merge = np.add) -> FloatArray:
        split = self._split
        if not len(split.rest) or any(isinstance(p, np.ndarray) for p in parameters):
            return super().reduce(kernel, *parameters, merge=merge)

        def over(y: FloatArray, columns: IntArray) -> FloatArray:
            return accumulate(kernel, y, self.known.part(columns), *parameters, merge=merge)

        key = (kernel, *parameters)
        if key not in split.totals:
            split.totals[key] = over(split.outside, split.rest)
        return merge(split.totals[key], over(self._inside, split.support))

    def largest_sizes(self, s: int) -> FloatArray:
        totals = self._split.totals
        key = (largest_of, s)
        if key not in totals:
            totals[key] = largest_of(np.abs(self._split.outside), s)
        return largest_of(np.hstack([totals[key], np.abs(self._inside)]), s)


class Direct:
    """Any noise model and any method, at a cost in proportion to d."""

    name = "direct"

    def __init__(self, cell: Cell) -> None:
        self._noise = cell.noise
        self._sigma = cell.sigma
        self.width = cell.noise.d
        self._spikes = {
            p: spikes(cell.noise, cell.s, cell._shapes[p.signal], p.placement)
            for p in cell._patterns
        }
        self.norms = {p: float(np.sqrt(np.sum(v**2))) for p, (_, v) in self._spikes.items()}

    def draw(self, n: int, seed: np.random.SeedSequence) -> Callable[[Pattern], _Split]:
        noise = self._noise.sample(n, seed)
        if self._sigma != 1:
            noise *= self._sigma
        return lru_cache(1)(lambda pattern: _Split(noise, self._spikes[pattern][0]))

    def data(
        self, drawn: Callable[[Pattern], _Split], method: Method, pattern: Pattern
    ) -> Callable[[float], Any]:
        split = drawn(pattern)
        values = self._sigma * self._spikes[pattern][1]
        if is_marked(method):
            return lambda height: _Spiked(split, split.inside + height * values)
        return lambda height: split.filled(split.inside + height * values)
