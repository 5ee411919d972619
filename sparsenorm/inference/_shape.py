"""The tails of the noise, judged from the middle of the scores. All of this is empirical.

Spikes are few, so the scores within four median-based standard deviations show the law of the
noise. Student's law, cut off there, is fitted to their histogram by likelihood, with a free scale.
If the scores are skewed, their longer side is fitted too, and the heavier of the two laws is used.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.clipping import MEDIAN_SIZE
from sparsenorm._core.margins import GAUSSIAN, Margin, student_log_tail
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting

_BINS = 24
_REACH = 4.0
_HEAVINESS = np.r_[np.arange(0, 0.1, 0.01), np.arange(0.1, 0.63, 0.04)]  # 1 / degrees of freedom.
_DEGREES = 1 / np.maximum(_HEAVINESS, 1e-9)
_FEWEST = 2.2  # Degrees of freedom, wherever the law needs a variance.
_SDS = 1 / np.sqrt(1 - 2 / np.maximum(_DEGREES, _FEWEST))
# For each law, the scale that gives it the scores' median, times factors that get finer near 1.
_FACTORS = np.exp(0.012 * np.sinh(np.linspace(-4, 4, 21)))
_SCALES = np.outer(MEDIAN_SIZE / special.stdtrit(_DEGREES, 0.75), _FACTORS)
_MOST = 20_000  # More scores would show only that the grid, or Student's law, is not exact.
_LOOKED_AT = 10 * _MOST  # Of a longer vector, only so many scores are used.
_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples, modulo 1, fill the unit interval evenly.
_CAUTION = 2.5  # The law that is used is the heaviest within this much of the best `evidence`.
_LEVEL = 0.05  # That caution serves down to this level.
_GROWTH = 7.0  # Below it, the caution grows by so much for each factor of e.
_SKEW = 2.5  # Over the root of d. Chance gives independent Gaussian scores about 1.2.
_COPIES = 10  # The caution allows for so many copies of each value. Further ones do not count.
_ROWS = 256  # Vectors that are fitted at once.


class Shape(NamedTuple):
    """For each vector, the cautious law: Student's, on `_DEGREES[law]`, with this `scale`.

    Sizes up to the `offset` count as 0. Smaller levels than 0.05 call for heavier laws: `scales`
    has every law's scale on its last axis, and `log_levels` the level from which down it counts.

    `evidence` is twice the log likelihood ratio of the best law against the normal one. `sigma`
    is the best law's standard deviation, and `width` the one that the median suggests. All are in
    the units of the standardized scores, and 0 where half of those are 0.
    """

    law: IntArray
    scale: FloatArray
    offset: FloatArray
    scales: FloatArray
    log_levels: FloatArray
    evidence: FloatArray
    sigma: FloatArray
    width: FloatArray
    rounding: FloatArray  # The most that rounding moved a score.

    @property
    def degrees(self) -> FloatArray:
        """The degrees of freedom."""
        return np.asarray(_DEGREES[self.law])

    @property
    def cautious_sigma(self) -> FloatArray:
        """The standard deviation of the cautious law."""
        return np.asarray((self.scale + self.offset / 4) * _SDS[self.law])

    def quantile(self, chance: float) -> FloatArray:
        """The size that one score's noise exceeds with this chance."""
        return np.asarray(
            -special.stdtrit(_DEGREES, chance / 2)[self.law] * self.scale + self.offset
        )

    def log_tail(self, sizes: FloatArray) -> FloatArray:
        """The log of the chance of each size on the last axis, or of more."""
        scale = np.where(self.scale > 0, self.scale, np.inf)[..., None]
        beyond = np.maximum(sizes - self.offset[..., None], 0)
        return student_log_tail(beyond / scale, self.degrees[..., None])

    def log_tails(self, sizes: FloatArray, at: tuple[IntArray, ...], laws: IntArray) -> FloatArray:
        """`log_tail` for the vectors `at` these places, each under one of these other `laws`."""
        scales = self.scales[*at, laws]
        beyond = np.maximum(sizes - self.offset[at][..., None], 0)
        beyond = beyond / np.where(scales > 0, scales, np.inf)[:, None]
        return student_log_tail(beyond, _DEGREES[laws, None])

    def with_law(self, law: IntArray) -> "Shape":
        """Another law for each vector, at the scale that fits it best."""
        scale = np.take_along_axis(self.scales, law[..., None], axis=-1)[..., 0]
        return self._replace(law=law, scale=scale)

    def at_level(self, alpha: float) -> "Shape":
        """The heaviest law that counts at this level."""
        if alpha >= _LEVEL:
            return self
        return self.with_law(_last(self.log_levels >= math.log(alpha)))

    def as_gaussian(self) -> "Shape":
        """The normal law that has the same median size."""
        law = np.zeros_like(self.law)
        offset = np.zeros_like(self.offset)
        never = np.full_like(self.log_levels, -np.inf)
        return self._replace(law=law, scale=self.width, offset=offset, log_levels=never)

    def as_setting(self, setting: Setting, at: tuple[int, ...] = ()) -> Setting:
        """The setting in which the law of one vector is known. It allows every correlation."""
        law = self.law[at]
        margin = Margin("student", max(float(_DEGREES[law]), _FEWEST)) if law else GAUSSIAN
        sigma = float(self.cautious_sigma[at])
        return replace(setting, margin=margin, sigma=sigma or None, rho=setting.known.trace)


def _last(marked: NDArray[np.bool_]) -> IntArray:
    """The position of the last mark on the last axis."""
    return np.asarray(marked.shape[-1] - 1 - marked[..., ::-1].argmax(axis=-1))


@cache
def _log_chances() -> FloatArray:
    """A row for each scale and law, and a column for each bin."""
    edges = np.linspace(0, _REACH, _BINS + 1)[:, None, None]
    tails = special.stdtr(_DEGREES, -edges / _SCALES.T)
    return np.asarray(np.log(-np.diff(tails, axis=0) / (0.5 - tails[-1])).reshape(_BINS, -1).T)


def _fitted(sizes: FloatArray, median: FloatArray, trust: FloatArray) -> Shape:
    """For each row of sizes, given its median and how much each of its scores counts."""
    n = len(sizes)
    width = median / MEDIAN_SIZE
    step = np.where(width > 0, width, np.inf) * (_REACH / _BINS)
    with np.errstate(over="ignore"):
        bins = np.minimum(sizes / step[:, None], _BINS).astype(np.intp)
    bins += np.arange(n)[:, None] * (_BINS + 1)
    counts = np.bincount(bins.ravel(), minlength=n * (_BINS + 1)).reshape(n, _BINS + 1)[:, :-1]
    weight = 2 * np.minimum(trust, _MOST / sizes.shape[1])
    fits = (_log_chances() @ (weight * counts.T)).reshape(len(_FACTORS), len(_DEGREES), n)
    profile = fits.max(axis=0)
    rows = np.arange(n)
    best = profile.argmax(axis=0)
    excess = (profile[best, rows] - profile).T - _CAUTION
    safe = _last(excess <= 0)
    scales = width[:, None] * _SCALES[np.arange(len(_DEGREES)), fits.argmax(axis=0).T]
    log_levels = math.log(_LEVEL) - np.maximum(excess, 0) / _GROWTH
    log_levels[np.arange(len(_DEGREES)) < safe[:, None]] = -np.inf  # Lighter laws never count.
    evidence = profile[best, rows] - profile[0]
    scale = scales[rows, safe]
    sigma = scales[rows, best] * _SDS[best]
    return Shape(safe, scale, np.zeros(n), scales, log_levels, evidence, sigma, width, np.zeros(n))


def _either_side(z: FloatArray) -> Shape:
    """For each row of standardized scores."""
    d = z.shape[1]
    z = np.sort(z, axis=1)
    sizes = np.abs(z)
    distinct = 1 + np.count_nonzero(z[:, 1:] != z[:, :-1], axis=1)
    trust = np.minimum(1, _COPIES * distinct / d)
    both = _fitted(sizes, np.partition(sizes, d // 2, axis=1)[:, d // 2], trust)
    low = z[:, d // 20]
    middle = z[:, d // 2]
    high = z[:, -1 - d // 20]
    surplus = (high - middle) - (middle - low)
    skewed = np.flatnonzero(np.abs(surplus) > _SKEW / math.sqrt(d) * (high - low))
    if not len(skewed):
        return both
    side = np.where(surplus[skewed, None] > 0, z[skewed], -z[skewed, ::-1])[:, d // 2 :]
    above = side - side[:, :1]
    longer = _fitted(above, above[:, above.shape[1] // 2], trust[skewed])
    longer = longer._replace(offset=np.maximum(side[:, 0], 0))
    heavier = longer.quantile(0.05 / d) > both.quantile(0.05 / d)[skewed]
    for own, other in zip(both[:5], longer, strict=False):
        own[skewed[heavier]] = other[heavier]
    both.evidence[skewed] = np.maximum(both.evidence[skewed], longer.evidence)
    return both


def fit_shape(y: FloatArray, setting: Setting) -> Shape:
    """The law of each vector. A given sigma is a floor, and rho plays no part."""
    error = rounding_error(y, setting, always=True)
    known = setting.known.values
    if setting.d > _LOOKED_AT:  # The places have no period, since a signal may have one.
        some = np.sort(np.arange(_LOOKED_AT) * _GOLDEN % 1 * setting.d).astype(np.intp)
        y = y[..., some]
        known = setting.known.part(some)
    if error.any():  # Spread rounded scores evenly over their steps, or the histogram is a comb.
        places = np.argsort(np.argsort(np.abs(y), axis=-1, kind="stable"), axis=-1)
        y = y + np.copysign(error[..., None], y) * (2 * (places * _GOLDEN % 1) - 1)
    z = (y / np.sqrt(known) if known.ndim else y).reshape(-1, y.shape[-1])
    parts = [_either_side(z[i : i + _ROWS]) for i in range(0, max(len(z), 1), _ROWS)]
    fields = (np.concatenate(x) for x in zip(*parts, strict=True))
    shape = Shape(*(x.reshape(y.shape[:-1] + x.shape[1:]) for x in fields))
    scales = np.maximum(shape.scales, (setting.sigma or 0) / _SDS)
    return shape._replace(scales=scales, rounding=error).with_law(shape.law)
