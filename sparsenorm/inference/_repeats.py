"""Values that repeat among the scores far more than the others do. This is empirical."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray

_NEAR = 5  # Neighbouring values on each side, which show how often a value should occur.


def repeats(y: FloatArray) -> Iterator[tuple[float, int]]:
    """Each value that occurs far more often than rounding or blocks explain, and its count.

    It must occur three times as often as either neighbour, and as its negative: a discrete
    statistic repeats both signs. The most frequent value comes first.
    """
    ordered = np.sort(y)
    if not np.any(ordered[2:] == ordered[:-2]) or ordered[0] == ordered[-1]:
        return
    values, counts = np.unique(ordered, return_counts=True)
    # Blocks of equal scores make most counts a multiple of their size.
    copies = max(k for k in (1, *np.unique(counts)[:20]) if np.mean(counts % k == 0) > 0.7)
    # Far values excuse nothing, or two codes for missing would hide each other.
    ordinary = np.abs(values) <= 10 * np.median(np.abs(y[y != 0]), overwrite_input=True)
    usual = np.append(counts * ordinary, 0)  # The 0 is the neighbour beyond either end.
    often = np.flatnonzero(counts >= 3 * copies)
    opposite = np.searchsorted(values[:-1], -values[often])
    mirrored = usual[opposite] * (values[opposite] == -values[often]) * (values[often] != 0)
    rival = np.max([usual[often - 1], usual[often + 1], mirrored], axis=0)
    suspects = often[counts[often] >= 3 * rival]
    for i in suspects[np.argsort(-counts[suspects], kind="stable")]:
        near = slice(max(0, i - _NEAR), i + _NEAR + 1)
        steps = np.diff(values[near])
        expected = (counts[near].sum() - counts[i]) * steps.min() / steps.sum()
        chance = special.pdtrc(counts[i] // copies - 2, expected / copies)
        if len(values) * chance < 1e-3:
            yield float(values[i]) + 0.0, int(counts[i])
