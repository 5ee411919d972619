"""The permutation test for two groups, beside scipy's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import sparsenorm as sn
from benchmarks.measure import Row, faster, peak_bytes
from sparsenorm._core.checks import FloatArray

_DRAWS = 1999


def _total(a: FloatArray, b: FloatArray, axis: int) -> FloatArray:
    """The sum of squared scores, for groups of 20. `compare_groups` needs their maximum too."""
    odds = (a.mean(axis) - b.mean(axis)) ** 2 / (2 * a.var(axis) + 2 * b.var(axis))
    return np.asarray(np.log1p(odds).sum(axis=-1))


def two_groups() -> Iterator[Row]:
    """20,000 features of 40 samples."""
    x = np.random.default_rng(0).standard_normal((40, 20_000))
    ours = partial(sn.compare_groups, x, np.arange(40) >= 20, rng=0)
    rival = partial(stats.permutation_test, (x[:20].T, x[20:].T), _total, axis=-1, batch=4)
    yield faster(
        f"`compare_groups`, 20,000 features by 40 samples, {_DRAWS} draws, beside scipy's test",
        partial(ours, n_resamples=_DRAWS),
        partial(rival, n_resamples=_DRAWS),
        rounds=2,
    )
    few, many = (peak_bytes(partial(ours, n_resamples=n)) / 1e6 for n in (999, 99_999))
    yield "The same, memory for 999 and for 99,999 draws", f"{few:.0f} MB and {many:.0f} MB"
