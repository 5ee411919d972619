"""Noise whose coordinates share common components: blocks and factors."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.covariance._base import NoiseModel, correlation_value


class Blocks(NoiseModel):
    r"""Noise in independent runs of consecutive scores, equally correlated within a run.

    Parameters
    ----------
    d : int
        The number of scores.
    size : int or sequence of int
        One size tiles all d scores, and the last block may be shorter. A list of sizes lays those
        blocks first, and leaves the rest independent.
    correlation : float
        The correlation within a block. By default all its values are equal.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    For equal values in blocks of size :math:`r`, :math:`\rho^2 = r d`. These are the hard
    covariances of the paper's Theorems 2 and 8.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Blocks(3, [2]).toarray())
    [[1. 1. 0.]
     [1. 1. 0.]
     [0. 0. 1.]]
    """

    def __init__(
        self,
        d: int,
        size: int | Sequence[int],
        correlation: float = 1.0,
        *,
        variances: ArrayLike | None = None,
    ) -> None:
        super().__init__(d, variances)
        given = checks.at_least("size", size, 1)
        if given.ndim > 1 or np.any(given % 1) or given.sum() > self.d:
            raise ValueError(f"size must be whole numbers that add up to at most d = {self.d}")
        if given.ndim == 0:
            self._lay([(int(given), self.d // int(given)), (self.d % int(given), 1)])
        else:
            listed = [(int(size), len(list(run))) for size, run in groupby(given.tolist())]
            self._lay([*listed, (1, self.d - int(given.sum()))])
        self.correlation = correlation_value(correlation)
        if 1 + (self._largest - 1) * self.correlation < -1e-12:
            raise ValueError(
                f"correlation = {self.correlation:g} gives no covariance: {self._largest} "
                f"coordinates cannot all be correlated below {-1 / (self._largest - 1):g}"
            )

    def _lay(self, runs: Sequence[tuple[int, int]]) -> Self:
        """Set the blocks, as runs of (size, how many). This takes no room however large d is."""
        self._runs = [(size, count) for size, count in runs if size and count]
        self._largest = max(size for size, _ in self._runs)
        return self

    @cached_property
    def _sizes(self) -> IntArray:
        sizes, counts = np.array(self._runs, dtype=np.intp).T
        return np.repeat(sizes, counts)

    @cached_property
    def _starts(self) -> IntArray:
        return np.cumsum(self._sizes) - self._sizes

    def _root(self, sizes: ArrayLike) -> tuple[float, FloatArray]:
        """The symmetric square root takes z to a z + b (the block's total of z). These are a, b."""
        across = float(np.sqrt(1 - self.correlation))
        sizes = np.asarray(sizes)
        along = np.sqrt(np.maximum(0, 1 + (sizes - 1) * self.correlation))
        return across, (along - across) / sizes

    def _totals(self, x: FloatArray) -> FloatArray:
        return np.add.reduceat(x, self._starts, axis=-1)

    def _spread(self, x: FloatArray) -> FloatArray:
        return x if len(self._sizes) == 1 else np.repeat(x, self._sizes, axis=-1)

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        if self.correlation == 1:
            return np.repeat(rng.standard_normal((n, len(self._sizes))), self._sizes, axis=1)
        z = rng.standard_normal((n, self.d))
        if self.correlation != 0:
            across, share = self._root(self._sizes)
            common = self._totals(z) * share
            z *= across
            z += self._spread(common)
        return z

    def correlation_rows(self, index: IntArray) -> FloatArray:
        block = np.repeat(np.arange(len(self._sizes)), self._sizes)
        rows = np.where(block[index, None] == block, self.correlation, 0.0)
        rows[np.arange(len(index)), index] = 1
        return rows

    def _multiply(self, x: FloatArray) -> FloatArray:
        return (1 - self.correlation) * x + self.correlation * self._spread(self._totals(x))

    def _square_sum(self, weights: FloatArray) -> float:
        shared = self.correlation**2
        return float(
            (1 - shared) * np.sum(weights**2) + shared * np.sum(self._totals(weights) ** 2)
        )

    @cached_property
    def frobenius_norm(self) -> float:
        """The Frobenius norm of the covariance: the smallest valid `rho`."""
        if not self._unit:
            return super().frobenius_norm
        shared = self.correlation**2
        pairs = sum(count * size**2 for size, count in self._runs)
        return math.sqrt((1 - shared) * self.d + shared * pairs)

    @cached_property
    def max_eigenvalue(self) -> float:
        """The largest eigenvalue of the covariance."""
        if self.correlation == 0 or self._largest == 1:
            return 1.0 if self._unit else float(self.variances.max())
        if self._unit:
            return max(1 + (self._largest - 1) * self.correlation, 1 - self.correlation)
        if self.correlation == 1:
            return float(self._totals(self.variances).max())
        return self._leading[0]

    @cached_property
    def _eigenvalues(self) -> tuple[FloatArray, FloatArray] | None:
        if not self._unit:
            return super()._eigenvalues
        sizes, counts = np.array(self._runs, dtype=float).T
        values = np.r_[1 + (sizes - 1) * self.correlation, 1 - self.correlation]
        copies = np.r_[counts, self.d - counts.sum()]
        return values[copies > 0], copies[copies > 0]

    def _aligned_count(self, s: int) -> int:
        """How many of s spikes fit on the coordinates that are correlated, if any are."""
        covered = sum(size * count for size, count in self._runs if size > 1)
        return min(s, covered) if covered and self.correlation else s

    def _aligned(self, s: int) -> tuple[IntArray, FloatArray]:
        s = self._aligned_count(s)
        weight = np.repeat(self._totals(self.variances), self._sizes)
        signs = np.resize([1.0, -1.0], s) if self.correlation < 0 else np.ones(s)
        return np.argsort(-weight, kind="stable")[:s], signs


class Equicorrelated(Blocks):
    r"""Noise in which every pair of scores has the same correlation.

    Parameters
    ----------
    d : int
        The number of scores.
    correlation : float
        That correlation, from -1 / (d - 1) to 1.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    With the correlation :math:`a`, :math:`\rho^2 = d + d (d - 1) a^2`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Equicorrelated(2, 0.5).toarray())
    [[1.  0.5]
     [0.5 1. ]]
    """

    def __init__(self, d: int, correlation: float, *, variances: ArrayLike | None = None) -> None:
        super().__init__(d, d, correlation, variances=variances)


class Identity(Equicorrelated):
    r"""Independent noise.

    Parameters
    ----------
    d : int
        The number of scores.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    For unit variances :math:`\rho^2 = d`, the least that it can be.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Identity(2, variances=[1, 4]).toarray())
    [[1. 0.]
     [0. 4.]]
    """

    def __init__(self, d: int, *, variances: ArrayLike | None = None) -> None:
        super().__init__(d, 0.0, variances=variances)


class Factor(NoiseModel):
    r"""Noise with a few common factors.

    Parameters
    ----------
    loadings : array_like of shape (d, k) or (d,)
        Each row has length at most 1. Independent noise makes up the rest of the variance.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    With the loadings :math:`L`, the correlations off the diagonal are those of :math:`L L^\top`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Factor([0.5, -0.5]).toarray())
    [[ 1.   -0.25]
     [-0.25  1.  ]]
    """

    def __init__(self, loadings: ArrayLike, *, variances: ArrayLike | None = None) -> None:
        matrix = checks.finite_array("loadings", loadings)
        if matrix.ndim not in (1, 2):
            raise ValueError(f"loadings must have shape (d, k) or (d,), got {matrix.shape}")
        super().__init__(len(matrix), variances)
        self._loadings = matrix.reshape(self.d, -1).copy()
        rest = 1 - np.sum(self._loadings**2, axis=1)
        if rest.min() < -1e-9:
            raise ValueError(
                f"loadings: row {rest.argmin()} has squared length {1 - rest.min():.6g}, above 1. "
                "Give loadings on the correlation scale, and the scale through variances"
            )
        self._rest = np.where(rest > 1e-12, rest, 0.0)

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        draws = rng.standard_normal((n, self._loadings.shape[1])) @ self._loadings.T
        if self._rest.any():
            draws += np.sqrt(self._rest) * rng.standard_normal((n, self.d))
        return draws

    def correlation_rows(self, index: IntArray) -> FloatArray:
        rows: FloatArray = self._loadings[index] @ self._loadings.T
        rows[np.arange(len(index)), index] = 1
        return rows

    def _multiply(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._loadings @ (x @ self._loadings) + self._rest * x)

    @cached_property
    def _eigenvalues(self) -> tuple[FloatArray, FloatArray] | None:
        if self._rest.any():
            return super()._eigenvalues
        values = np.linalg.svdvals(np.sqrt(self.variances)[:, None] * self._loadings) ** 2
        return values, np.ones(len(values))

    def _square_sum(self, weights: FloatArray) -> float:
        gram = self._loadings.T @ (weights[:, None] * self._loadings)
        return float(np.sum(gram**2) + np.sum(weights**2 * (1 - (1 - self._rest) ** 2)))
