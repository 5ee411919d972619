"""The sums and the search that the formulas need, made quick and served at any dimension.

Each has a naive twin in tests/helpers/reference.py, against which the estimators are tested.
"""

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import PerRow, Scores, require_no_underflow
from sparsenorm._core.sums import count_true

# The exponents of normal doubles.
_LOWEST = -1022
_HIGHEST = 1023


def _beyond(y: FloatArray, variances: FloatArray, threshold: PerRow, unit: float) -> FloatArray:
    cutoff = threshold * np.sqrt(variances)
    inside = y <= cutoff
    inside &= y >= -cutoff  # NaN is not inside, and so reaches the result.
    count = inside.size - np.count_nonzero(inside)
    sums = np.zeros((len(y), 2))
    if count > inside.size / 8:  # Too many to pick out one by one.
        kept = ~inside
        sums[:, 0] = np.einsum("ij,ij->i", (y / unit) ** 2, kept)
        sums[:, 1] = kept @ variances if variances.ndim else count_true(kept)
    elif count:
        rows, columns = np.divmod(np.flatnonzero(~inside), y.shape[1])
        sums[:, 0] = np.bincount(rows, (y[rows, columns] / unit) ** 2, len(y))
        sums[:, 1] = np.bincount(rows, variances[columns] if variances.ndim else None, len(y))
    return sums


def sums_beyond(y: Scores, threshold: PerRow, unit: float = 1.0) -> tuple[FloatArray, FloatArray]:
    """The sums of (Y_i / unit)^2 and of Sigma_ii, over the i with |Y_i| > threshold sqrt(Sigma_ii).

    Its twin is in `reference.squared_norm`.
    """
    sums = y.total(_beyond, threshold, unit, breaks=[threshold])
    return sums[..., 0][()], sums[..., 1][()]


def _cosines(y: FloatArray, variances: FloatArray, u: PerRow) -> FloatArray:
    return np.asarray(np.cos(y * (u / np.sqrt(variances))).sum(axis=1))


def mean_cosine(y: Scores, u: PerRow) -> FloatArray:
    """The mean of cos(u Y_i / sqrt(Sigma_ii)). Its twin is `reference.characteristic`."""
    return y.total(_cosines, u) / y.d


def dyadic_median(y: Scores) -> tuple[FloatArray, FloatArray]:
    """t-hat and the empirical distribution function there, by counting instead of sorting.

    The exponent of t-hat is kept in (low, high]. Three probes around a guess nearly always
    settle it in one pass over the data; otherwise bisection takes at most eleven more.
    Its twins are `reference.t_hat` and `reference.cdf`.
    """
    with np.errstate(all="ignore"):
        guess = np.log2(y.rough_median())
    centre = np.clip(np.nan_to_num(guess), _LOWEST + 1, _HIGHEST - 1).round().astype(int)
    low = np.full_like(centre, _LOWEST - 1)
    high = np.full_like(centre, _HIGHEST + 1)
    level = np.ones(centre.shape)
    probes = [centre - 1, centre, centre + 1]
    while np.any(high - low > 1):
        fractions = y.count(*(np.ldexp(1.0, probe) for probe in probes)) / y.d
        for probe, fraction in zip(probes, fractions, strict=True):
            tighter = (fraction >= 0.5) & (probe <= high)
            high = np.where(tighter, probe, high)
            level = np.where(tighter, fraction, level)
            low = np.where(fraction < 0.5, np.maximum(low, probe), low)
        probes = [np.minimum((low + high + 1) // 2, _HIGHEST)]
    if np.any(high > _HIGHEST):
        raise ValueError("y is too large: its squares overflow. Express it in larger units")
    vanishes = high == _LOWEST
    require_no_underflow(vanishes, y, (y.d + 1) // 2)
    return np.where(vanishes, 0.0, np.ldexp(1.0, high)), level
