"""Two groups of samples, perhaps within strata, and the ways of relabelling them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.groups._samples import codes_of


@dataclass(frozen=True)
class Design:
    """`second` marks the samples of the second group to appear. `strata` holds positions."""

    second: NDArray[np.bool_]
    strata: list[IntArray]

    @classmethod
    def of(cls, groups: ArrayLike, strata: ArrayLike | None, n: int) -> "Design":
        codes = codes_of("groups", groups, n)
        layers = codes_of("strata", strata, n)
        if codes.max() != 1:
            raise ValueError(f"groups must have exactly two distinct labels, got {codes.max() + 1}")
        design = cls(codes == 1, [np.flatnonzero(layers == k) for k in range(layers.max() + 1)])
        if design.ways == 1:
            raise ValueError(
                "no stratum holds both groups, so groups and strata cannot be told apart"
            )
        if design.dof < 2:
            raise ValueError(
                f"{n} samples are too few: it takes at least 4, and one more for each stratum "
                "after the first (3 pairs)"
            )
        return design

    @property
    def dof(self) -> int:
        """The degrees of freedom that are left for the variance."""
        return len(self.second) - len(self.strata) - 1

    @cached_property
    def ways(self) -> int:
        """The number of ways to give out the labels, keeping the counts in each stratum."""
        return math.prod(math.comb(len(at), int(self.second[at].sum())) for at in self.strata)

    @property
    def floor(self) -> float:
        """No p-value is less. Where swapping the groups is one of the ways, it always ties."""
        mirrored = all(2 * self.second[at].sum() == len(at) for at in self.strata)
        return (1 + mirrored) / self.ways

    @cached_property
    def contrast(self) -> FloatArray:
        """The weights of the samples in the difference of means, within strata."""
        centred = self.centred(self.second.astype(float))
        return np.asarray(centred / (centred @ centred))

    @cached_property
    def leverage(self) -> FloatArray:
        """The weight of each sample in its own fitted value."""
        leverage = self.contrast**2 / (self.contrast @ self.contrast)
        for at in self.strata:
            leverage[at] += 1 / len(at)
        return np.asarray(leverage)

    @cached_property
    def spill(self) -> FloatArray:
        """For each sample, the sum of its squared weights in the other group's fitted values.

        That many degrees of freedom, over 1 - leverage, leave that group when the sample does.
        It is 0 without strata.
        """
        unit = self.contrast / np.linalg.norm(self.contrast)
        spill = np.zeros(len(unit))
        for own in (self.second, ~self.second):
            spill[own] = unit[own] ** 2 * np.sum(unit[~own] ** 2)
            for at in self.strata:
                mine = at[own[at]]
                others = unit[at[~own[at]]]
                spill[mine] += len(others) / len(at) ** 2 + 2 * unit[mine] * others.sum() / len(at)
        return spill

    def centred(self, x: FloatArray) -> FloatArray:
        """Rows less the mean of their stratum."""
        if len(self.strata) == 1:
            return np.asarray(x - x.mean(axis=0))
        result = np.array(x, dtype=np.float64)
        for at in self.strata:
            result[at] -= result[at].mean(axis=0)
        return result

    def _all_others(self) -> Iterator[NDArray[np.bool_]]:
        choices = (combinations(at.tolist(), int(self.second[at].sum())) for at in self.strata)
        for chosen in product(*choices):
            labels = np.zeros(len(self.second), dtype=bool)
            labels[list(chain(*chosen))] = True
            if not np.array_equal(labels, self.second):
                yield labels

    def relabelled(self, draws: int, seed: int, rows: int) -> Iterator[NDArray[np.bool_]]:
        """The true labels, then all the others or so many random ones, in batches of `rows`."""
        yield self.second[None]
        if self.ways <= draws + 1:
            others = self._all_others()
            while batch := list(islice(others, rows)):
                yield np.array(batch)
            return
        rng = np.random.default_rng(seed)
        order = np.concatenate(self.strata)
        layer = np.repeat(np.arange(len(self.strata)), [len(at) for at in self.strata])
        for done in range(0, draws, rows):
            # Sorting random keys within each stratum shuffles it.
            keys = layer + rng.random((min(rows, draws - done), len(order))) / 2
            labels = np.empty(keys.shape, dtype=bool)
            labels[:, order] = self.second[order][np.argsort(keys, axis=1)]
            yield labels
