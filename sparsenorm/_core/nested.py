"""The noise variance from nested intervals, given only s (Theorem S29).

The median square gives one interval for sigma^2, and the mean cosine gives one at each frequency.
Their widths are known. A higher frequency has a narrower interval, but one that is more easily
misplaced by the noise. So each interval is overruled by the wider ones.
"""

import math

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import PerRow, Scores


def _chi2_quantile(p: float) -> float:
    return float(2 * special.erfinv(p) ** 2)


def squared_frequencies(s: int, d: int) -> FloatArray:
    """In units of 1 / (the median's estimate of sigma^2). Each is half of the one before."""
    top = 2 * max(1, math.log(s / math.sqrt(d)))
    return np.asarray(top / 2.0 ** np.arange(int(math.log2(top)) + 1))


def hidden_share(s: int, d: int) -> float:
    """The part of the gap between the two estimates that is put down to spikes. It is fitted."""
    return min(1.0, 8 / float(squared_frequencies(s, d)[0]))


def _cosines(
    y: FloatArray, variances: FloatArray, unit: FloatArray, squares: tuple[float, ...]
) -> FloatArray:
    """Each row's sum of cos(u y / unit), for each u^2. Only the lowest two need a tangent."""
    z = y / (unit * np.sqrt(variances))
    sums = np.empty((len(y), len(squares)))
    for lowest in (len(squares) - 1, len(squares) - 2):
        wave = np.tan(z * (math.sqrt(squares[lowest]) / 2))  # It is quicker than a cosine.
        wave *= wave
        wave += 1
        np.divide(4, wave, out=wave)
        for column in range(lowest, -1, -2):
            wave -= 2  # This is 2 cos(u z). Its square less 2 is 2 cos(2 u z).
            sums[:, column] = np.einsum("ij->i", wave) / 2
            wave *= wave
    return sums


def variance_bracket(y: Scores, s: int, unit: FloatArray, doubt: PerRow = 1.0) -> FloatArray:
    """The low and the high estimate of sigma^2 over `unit`^2, on a new first axis.

    `unit` is the median's estimate of sigma. Each interval reaches a little higher than spikes
    alone call for, or sampling error would push the high estimate down on pure noise. Where
    rounding hides the true median, that may be as low as `doubt` times the one that `unit` takes.
    """
    share = s / y.d
    least = doubt**2 * _chi2_quantile(1 / 2) / _chi2_quantile(1 / (2 * (1 - share)))
    most = 1 + 2 * share
    squares = squared_frequencies(s, y.d)
    cosines = y.total(_cosines, np.asarray(unit), tuple(squares.tolist())) / y.d

    v = -2 * np.log(np.where(cosines > 0, cosines, np.nan)) / squares
    lows = v + 2 * math.log1p(-2 * share) / squares
    highs = v + share / squares
    used = cosines > 0
    # An interval that does not meet the next wider one is taken for noise.
    used[..., :-1] &= (lows[..., :-1] <= highs[..., 1:]) & (highs[..., :-1] >= lows[..., 1:])

    bracket = np.array([np.broadcast_to(end, np.shape(unit)) for end in (least, most)])
    for k in range(len(squares)):
        bracket = np.where(used[..., k], np.clip(bracket, lows[..., k], highs[..., k]), bracket)
    return np.asarray(np.clip(bracket, least, most))
