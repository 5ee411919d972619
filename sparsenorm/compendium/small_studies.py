"""Small two-group studies drawn from a pool of real samples, and how often tests reject them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.simulation import Study, one_blas_thread, ordered_map

__all__ = ["SmallStudy", "shares"]

# Given samples, their groups and random numbers: whether each of some events took place.
Events = Callable[[FloatArray, IntArray, np.random.Generator], Mapping[str, bool]]
_JOB = 50  # Studies in one piece of work.


@dataclass(frozen=True)
class SmallStudy:
    """Two groups of these `sizes`, and at most `genes` genes, all picked at random from the pool.

    The groups differ only as asked. The first is given `spread` times the spread, and `s` of its
    genes move up or down by `shift`. Each gene has variance 1 in the pool.
    """

    pool: pd.DataFrame
    sizes: tuple[int, int]
    genes: int
    spread: float = 1
    s: int = 0
    shift: float = 0

    @cached_property
    def _standardized(self) -> FloatArray:
        return np.asarray(stats.zscore(self.pool.to_numpy()))

    def draw(self, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
        """The samples, as rows, and their groups. Genes constant within groups are left out."""
        pool = self._standardized
        first = self.sizes[0]
        genes = rng.permutation(pool.shape[1])[: self.genes]
        x = pool[np.ix_(rng.choice(len(pool), sum(self.sizes), replace=False), genes)]
        x = x[:, np.ptp(x[:first], axis=0) + np.ptp(x[first:], axis=0) > 0]
        x[:first] *= self.spread
        x[:first, : self.s] += self.shift * rng.choice([-1, 1], min(self.s, x.shape[1]))
        return x, np.repeat([0, 1], self.sizes)


def _run(events: Events, design: SmallStudy, count: int, *key: int) -> pd.DataFrame:
    rng = np.random.default_rng(key)
    with one_blas_thread():
        return pd.DataFrame([events(*design.draw(rng), rng) for _ in range(count)], dtype=float)


def shares(study: Study, events: Events, designs: Mapping[str, SmallStudy]) -> pd.DataFrame:
    """How often each event took place in each `design`, as `risk` and `se` for each `method`."""
    counts = [min(_JOB, study.replications - i) for i in range(0, study.replications, _JOB)]
    jobs = (
        (events, design, count, study.seed, i, j)
        for i, design in enumerate(designs.values())
        for j, count in enumerate(counts)
    )
    parts = ordered_map(_run, jobs, study.workers, study.scheduler)
    rows = []
    for name in designs:
        seen = pd.concat([next(parts) for _ in counts])
        rows += [(name, method, x.mean(), x.sem()) for method, x in seen.items()]
    return pd.DataFrame(rows, columns=["design", "method", "risk", "se"])
