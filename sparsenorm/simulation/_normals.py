"""Samples of very many independent standard normals, of which only what is asked for is drawn.

A sample starts as its counts in fixed bins. The count below any other point splits a bin by a
binomial draw, which is exact. For a sum, the members of a bin are drawn one by one if they are few.
Otherwise they are dealt at random onto the bin's Gauss-Legendre nodes, with chances that follow the
density. Every moment of a smooth term's sum is then right to the accuracy of that rule, about 1e-13
of its size.
"""

import copy
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray

REACH = 9.0  # Among 10^12 normals, one lies further out with chance 2e-7.
_WIDTH = 0.25
_EDGES = np.arange(-REACH, REACH + _WIDTH, _WIDTH)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
MOST_POINTS = len(_NODES) * (len(_EDGES) - 1)


class Points(NamedTuple):
    """Weighted values, each belonging to one row of the batch."""

    row: IntArray
    value: FloatArray
    weight: FloatArray

    def where(self, keep: np.ndarray) -> "Points":
        return Points(self.row[keep], self.value[keep], self.weight[keep])


def joined(parts: list[Points]) -> Points:
    return Points(*map(np.concatenate, zip(*parts, strict=True)))


def _mass(low: FloatArray, high: FloatArray) -> FloatArray:
    """The chance of part of a bin, taken from the nearer tail so that it keeps its digits."""
    side = np.where(low < 0, 1.0, -1.0)
    return np.asarray(np.abs(special.ndtr(side * high) - special.ndtr(side * low)))


def _bin(z: FloatArray) -> IntArray:
    return np.minimum(np.searchsorted(_EDGES, z, side="right") - 1, len(_EDGES) - 2)


def _points(low: FloatArray, high: FloatArray, count: IntArray, rng: np.random.Generator) -> Points:
    """Stand-ins for `count` normals between `low` and `high`: three arrays of shape (n, pieces)."""
    low, high = np.broadcast_arrays(low, high, count)[:2]
    many = np.nonzero(count > len(_NODES))
    nodes = low[many][:, None] + (high - low)[many][:, None] * (1 + _NODES) / 2
    chances = _WEIGHTS * np.exp(-(nodes**2) / 2)
    dealt = rng.multinomial(count[many], chances / chances.sum(axis=1, keepdims=True))
    crowded = Points(np.repeat(many[0], len(_NODES)), nodes.ravel(), dealt.ravel().astype(float))

    few = np.nonzero((count > 0) & (count <= len(_NODES)))
    row, piece = (np.repeat(index, count[few]) for index in few)
    side = np.where(low[row, piece] < 0, 1.0, -1.0)
    a, b = (special.ndtr(side * end[row, piece]) for end in (low, high))
    single = side * special.ndtri(a + (b - a) * rng.random(len(row)))
    return joined([crowded, Points(row, single, np.ones(len(row)))])


class Normals:
    """n independent samples, each of `size` standard normals."""

    def __init__(self, size: int, n: int, rng: np.random.Generator) -> None:
        chances = _mass(_EDGES[:-1], _EDGES[1:])
        order = np.argsort(chances.round(30), kind="stable")  # The tails first, for their digits.
        counts = np.empty((n, len(order)), dtype=np.intp)
        counts[:, order] = rng.multinomial(size, chances[order], n)
        self._size = size
        self._rows = np.arange(n)
        self._rng = rng
        self._cumulative = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
        self._points = _points(_EDGES[:-1], _EDGES[1:], counts, rng)
        self._bins = _bin(self._points.value)
        # The points asked about so far, and the answers: one row for each question.
        self._cuts = np.empty((0, n))
        self._below = np.empty((0, n), dtype=np.intp)
        self._current: Points | None = self._points

    def fork(self, rng: np.random.Generator) -> Self:
        """The same counts, with what happens inside the bins left to `rng`."""
        other = copy.copy(self)
        other._rng = rng
        return other

    def below(self, z: FloatArray) -> IntArray:
        """How many members of each sample are at most its z. All answers agree with each other."""
        if np.abs(z).min() >= REACH:
            return np.where(z > 0, self._size, 0)
        z = np.clip(z, -REACH, REACH)
        at = _bin(z)
        low = _EDGES[at]
        high = _EDGES[at + 1]
        under = self._cumulative[self._rows, at]
        over = self._cumulative[self._rows, at + 1]
        if len(self._cuts):  # An earlier question may have narrowed the bin.
            left = self._cuts <= z
            before = np.where(left, self._cuts, -np.inf).argmax(axis=0), self._rows
            after = np.where(left, np.inf, self._cuts).argmin(axis=0), self._rows
            low = np.where(left[before], np.maximum(low, self._cuts[before]), low)
            under = np.where(left[before], np.maximum(under, self._below[before]), under)
            high = np.where(left[after], high, np.minimum(high, self._cuts[after]))
            over = np.where(left[after], over, np.minimum(over, self._below[after]))
        share = np.minimum(_mass(low, z) / np.maximum(_mass(low, high), 1e-300), 1)
        found: IntArray = under + self._rng.binomial(over - under, share)
        self._cuts = np.vstack([self._cuts, z])
        self._below = np.vstack([self._below, found])
        self._current = None
        return found

    def points(self) -> Points:
        """Stand-ins for the samples, none of which straddles a point that was asked about."""
        if self._current is None:
            cuts = np.sort(self._cuts.T, axis=1)
            below = np.sort(self._below.T, axis=1)
            at = _bin(cuts)
            rows = self._rows[:, None]
            # Each cut starts a piece. The first cut in a bin also ends one.
            ends = np.minimum(_EDGES[at + 1], np.c_[cuts[:, 1:], np.full(len(rows), REACH)])
            upto = np.c_[below[:, 1:], self._cumulative[:, -1]]
            after = np.minimum(self._cumulative[rows, at + 1], upto) - below
            before = (below - self._cumulative[rows, at]) * (np.diff(at, prepend=-1) > 0)
            pieces = np.c_[cuts, _EDGES[at]], np.c_[ends, cuts], np.c_[after, before]
            whole = np.ones((len(rows), len(_EDGES)), dtype=bool)
            whole[rows, at] = False
            kept = self._points.where(whole[self._points.row, self._bins])
            self._current = joined([kept, _points(*pieces, self._rng)])
        return self._current
