"""The count of large scores, clipped band by band to the range that s spikes can explain.

N(t) is the total variance of the scores whose standardized square is above t, and p(t) is the
chance of that for pure noise. A band is an interval of levels t, and its total is the integral of
N(t) - trace * p(t) over it. The totals of all bands add up to the sum of squares less the trace.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from sparsenorm._core.checks import Diagonal, FloatArray
from sparsenorm._core.excess import null_moments
from sparsenorm._core.scores import PerRow, Scores

WIDTH = 2.0  # Of a band. The last band has no upper end.
MEDIAN_SIZE = float(special.ndtri(0.75))  # The median of |Z|, for a standard normal Z.


def _row_excesses(y: FloatArray, variances: FloatArray, sigma: PerRow, count: int) -> FloatArray:
    """The excess over each band's lower edge. Two histograms serve all edges at once."""
    squares = y * (1 / (sigma * math.sqrt(WIDTH)))
    squares *= squares
    levels = squares / variances if variances.ndim else squares
    band = np.fmin(levels, count - 1).astype(np.intp)
    if len(y) > 1:
        band += count * np.arange(len(y))[:, None]
    weights = np.broadcast_to(variances, y.shape).ravel() if variances.ndim else None
    sums, members = (
        np.bincount(band.ravel(), x, len(y) * count).reshape(-1, count)[:, ::-1].cumsum(1)[:, ::-1]
        for x in (squares.ravel(), weights)
    )
    return np.asarray(WIDTH * (sums - np.arange(count) * members))


@dataclass(frozen=True)
class Bands:
    """The bands of levels for `s` spikes among scores with the `known` variances."""

    s: int
    known: Diagonal

    @cached_property
    def edges(self) -> FloatArray:
        """The lower edges: 0, 2, 4, ..., up to where pure noise has far fewer than s scores."""
        count = math.ceil(math.log(self.known.d / self.s)) + 4
        return np.arange(0, count * WIDTH, WIDTH, dtype=np.float64)

    @cached_property
    def room(self) -> float:
        """The most that s spikes can add to N(t): the sum of the s largest variances."""
        values = self.known.values
        return float(np.partition(values, -self.s)[-self.s :].sum() if values.ndim else self.s)

    @cached_property
    def _means(self) -> FloatArray:
        return np.array([null_moments(t).mean for t in self.edges])

    @cached_property
    def chances(self) -> FloatArray:
        """The mean of p(t) over each band but the last."""
        return -np.diff(self._means) / WIDTH

    def excesses(self, y: Scores, sigma: PerRow) -> FloatArray:
        """The sum of (y_i^2 / sigma^2 - t v_i)_+, with the edges t on the last axis."""
        breaks = [sigma * math.sqrt(t) for t in self.edges]
        return y.given(self.known).total(_row_excesses, sigma, len(self.edges), breaks=breaks)

    def split(self, excess: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The clipped total of each band but the last, the last one's, and the sum clipped away."""
        centred = excess - self.known.trace * self._means
        totals, reach = -np.diff(centred), WIDTH * self.room
        kept = np.clip(totals, -reach * self.chances, reach * (1 - self.chances))
        return kept, centred[..., -1], np.abs(totals - kept).sum(axis=-1)

    def plain(self, excess: FloatArray) -> FloatArray:
        """The root of the sum of the clipped totals, in units of sigma."""
        kept, last, _ = self.split(excess)
        return np.asarray(np.sqrt(np.maximum(kept.sum(axis=-1) + last, 0)))


def clipped_count_norm(y: Scores, s: int, sigma: float | None) -> FloatArray:
    """The estimate of Theorem S20, or without sigma that of Theorem S22."""
    bands = Bands(s, y.known)
    if sigma is not None:
        return np.asarray(sigma * bands.plain(bands.excesses(y, sigma)))[()]
    largest = y.largest()  # If most scores are 0, the level is kept just large enough to divide by.
    level = np.maximum(y.median_size() / MEDIAN_SIZE, 1e-100 * largest)
    estimate = level * bands.plain(bands.excesses(y, level + (level == 0)))
    return np.asarray(np.minimum(estimate, y.top_norm(s)))[()]
