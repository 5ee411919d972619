"""The count of large scores, clipped band by band to the range that s spikes can explain.

N(t) is the total variance of the scores whose standardized square is above t, and p(t) is the
chance of that for pure noise. A band is an interval of levels t, and its total is the integral of
N(t) - trace * p(t) over it. The totals of all bands add up to the sum of squares less the trace.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsenorm._core.checks import Diagonal, FloatArray, IntArray
from sparsenorm._core.excess import midpoint
from sparsenorm._core.margins import GAUSSIAN, Margin
from sparsenorm._core.nested import hidden_share, variance_bracket
from sparsenorm._core.scores import PerRow, Scores

WIDTH = 2.0  # Of a band, for Gaussian noise. The last band has no upper end.
MEDIAN_SIZE = float(GAUSSIAN.quantile(0.5))  # The median of |Z|, for a standard normal Z.
_COARSE = 0.02  # Rounding by less than this share of the median is ignored.
_CROWDED = 5  # For other margins, the bands below this one hold over 99% of pure noise.


def _above_each(x: FloatArray | None, band: IntArray, rows: int, count: int) -> FloatArray:
    """For each row and band, the total of x (or the count) there and in the bands above."""
    return np.asarray(
        np.bincount(band, x, rows * count).reshape(-1, count)[:, ::-1].cumsum(1)[:, ::-1]
    )


def _row_excesses(y: FloatArray, variances: FloatArray, sigma: PerRow, count: int) -> FloatArray:
    """The excess over the edges 0, 2, 4, ... Two histograms serve all edges at once."""
    squares = y * (1 / (sigma * math.sqrt(WIDTH)))
    squares *= squares
    levels = squares / variances if variances.ndim else squares
    band = np.fmin(levels, count - 1).astype(np.intp)
    if len(y) > 1:
        band += count * np.arange(len(y))[:, None]
    weights = np.broadcast_to(variances, y.shape).ravel() if variances.ndim else None
    sums, members = (
        _above_each(x, band.ravel(), len(y), count) for x in (squares.ravel(), weights)
    )
    return np.asarray(WIDTH * (sums - np.arange(count) * members))


def _uneven_excesses(
    y: FloatArray, variances: FloatArray, sigma: PerRow, edges: tuple[float, ...]
) -> FloatArray:
    """The same for any edges. Only the few squares above the crowded bands need a search."""
    squares = y * (1 / sigma)
    squares *= squares
    high = np.array(edges[_CROWDED:])
    trace = variances.sum() if variances.ndim else y.shape[1]
    at = np.flatnonzero(squares > high[0] * variances)
    rows, columns = np.divmod(at, y.shape[1]) if len(y) > 1 else (0, at)
    large = squares.take(at)
    weights = variances[columns] if variances.ndim else None
    band = (
        np.searchsorted(high[1:], large if weights is None else large / weights) + len(high) * rows
    )
    sums, members = (_above_each(x, band, len(y), len(high)) for x in (large, weights))
    low = [np.einsum("ij->i", squares)]
    for t in edges[1:_CROWDED]:
        squares.clip(t * variances, np.inf, out=squares)
        low.append(np.einsum("ij->i", squares) - t * trace)
    return np.column_stack([*low, sums - high * members])


@dataclass(frozen=True)
class Bands:
    """The bands of levels for `s` spikes among scores with the `known` variances and `margin`."""

    s: int
    known: Diagonal
    margin: Margin = GAUSSIAN

    @cached_property
    def edges(self) -> FloatArray:
        """The lower edges, up to where pure noise has far fewer than s scores."""
        steps = math.ceil(math.log(self.known.d / self.s))
        if self.margin == GAUSSIAN:
            return np.arange(0, (steps + 4) * WIDTH, WIDTH, dtype=np.float64)
        return self.margin.quantile(np.exp(-np.arange(steps + 7.0))) ** 2  # p(t) falls by e.

    @cached_property
    def room(self) -> float:
        """The most that s spikes can add to N(t): the sum of the s largest variances."""
        values = self.known.values
        return float(np.partition(values, -self.s)[-self.s :].sum() if values.ndim else self.s)

    @cached_property
    def _means(self) -> FloatArray:
        return self.margin.mean_excess(self.edges)

    @cached_property
    def chances(self) -> FloatArray:
        """The mean of p(t) over each band but the last."""
        return np.asarray(-np.diff(self._means) / np.diff(self.edges))

    def excesses(self, y: Scores, sigma: PerRow) -> FloatArray:
        """The sum of (y_i^2 / sigma^2 - t v_i)_+, with the edges t on the last axis."""
        breaks = [sigma * math.sqrt(t) for t in self.edges]
        y = y.given(self.known)
        if self.margin == GAUSSIAN:
            return y.total(_row_excesses, sigma, len(self.edges), breaks=breaks)
        return y.total(_uneven_excesses, sigma, tuple(self.edges.tolist()), breaks=breaks)

    def room_needed(self, excess: FloatArray, rho: float) -> FloatArray:
        """In place of s: twice the largest surplus of a count that noise could hardly explain."""
        expected = self.known.trace * self.chances
        surplus = -np.diff(excess) / np.diff(self.edges) - expected
        noise = np.minimum(3 * rho * np.sqrt(self.chances), 10 * expected)
        return np.asarray(1 + 2 * np.max(surplus - noise, axis=-1, initial=0, keepdims=True))

    def split(
        self, excess: FloatArray, room: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The clipped total of each band but the last, the last one's, and the sum clipped away."""
        centred = excess - self.known.trace * self._means
        totals = -np.diff(centred)
        reach = np.diff(self.edges) * (self.room if room is None else room)
        kept = np.clip(totals, -reach * self.chances, reach * (1 - self.chances))
        return kept, centred[..., -1], np.abs(totals - kept).sum(axis=-1)


def noise_levels(
    y: Scores, s: int | None, margin: Margin = GAUSSIAN, rounding: PerRow = 0.0
) -> FloatArray:
    """A low and a high estimate of sigma, on a new first axis.

    For Gaussian noise and s up to d / 4 they come from nested intervals. Otherwise both are the
    median's. `rounding` is the most by which the scores were rounded.
    """
    median = y.median_size()
    if s is None or 4 * s > y.d or margin != GAUSSIAN:
        return np.array([median, median]) / margin.quantile(0.5)
    rounding = np.where(rounding > _COARSE * median, rounding, 0.0)
    level = (median + rounding) / MEDIAN_SIZE
    doubt = np.maximum(median - rounding, 0) / (median + rounding + (level == 0))
    return np.asarray(level * np.sqrt(variance_bracket(y, s, level + (level == 0), doubt)))


def clipped_count_norm(
    y: Scores,
    s: int | None,
    sigma: float | None,
    margin: Margin = GAUSSIAN,
    rho: float = math.inf,
    rounding: PerRow = 0.0,
) -> FloatArray:
    """The estimate of Theorems S20 and S25, or without sigma that of Theorem S29.

    Only without `s` is `rho` used, and nothing is then proved.
    """
    bands = Bands(s or 1, y.known, margin)

    def squared_norm(level: PerRow) -> FloatArray:
        excess = bands.excesses(y, level)
        kept, last, _ = bands.split(excess, None if s else bands.room_needed(excess, rho))
        return np.asarray(kept.sum(axis=-1) + last)

    if sigma is not None:
        return np.asarray(sigma * np.sqrt(np.maximum(squared_norm(sigma), 0)))[()]
    top = y.top_norm(s or y.d)
    # If most scores are 0, the levels are kept just large enough to divide by.
    low, high = np.maximum(noise_levels(y, s, margin, rounding), 1e-100 * top)
    unit = np.asarray(high + (high == 0))
    gap = y.known.trace * (1 - (low / unit) ** 2)  # What a quieter noise would leave to spikes.
    hidden = hidden_share(bands.s, y.d) * gap
    return np.asarray(np.minimum(high * midpoint(squared_norm(unit), hidden), top))[()]
