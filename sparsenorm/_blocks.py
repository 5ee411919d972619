"""Sums over coordinates, taken in cache-sized blocks so that the data is never copied whole."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from sparsenorm._checks import Diagonal, FloatArray, IntArray, require_finite

BLOCK = 2**16

Kernel: TypeAlias = Callable[..., FloatArray]
Merge: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]
Result = TypeVar("Result")


def accumulate(
    kernel: Kernel,
    y: NDArray[Any],
    variances: FloatArray,
    *per_row: FloatArray,
    merge: Merge = np.add,
) -> FloatArray:
    """Merge `kernel(block, variances, *per_row)` over blocks of the last axis of `y`.

    A block is a float64 matrix, and the kernel returns one entry or one row for each of its rows.
    The arrays in `per_row` have the batch's shape and reach the kernel as columns. The kernel must
    let NaN and infinity through to its result: that is how bad data is found without another pass.
    """
    d = y.shape[-1]
    matrix = y.reshape(-1, d)
    columns = [np.reshape(values, (-1, 1)) for values in per_row]
    height = max(1, BLOCK // d)
    results = []
    with np.errstate(over="ignore", invalid="ignore"):
        for top in range(0, len(matrix), height):
            rows = slice(top, top + height)
            extras = [column[rows] for column in columns]
            for left in range(0, d, BLOCK):
                block = matrix[rows, left : left + BLOCK].astype(np.float64, copy=False)
                known = variances[left : left + BLOCK] if variances.ndim else variances
                part = kernel(block, known, *extras)
                if left == 0:
                    results.append(part)
                else:
                    results[-1] = merge(results[-1], part)
    total = np.concatenate(results)
    if not np.isfinite(total).all():
        require_finite("y", y)
        raise ValueError(
            "y is too large: its squares overflow (in units of sigma, if that is given)"
        )
    return total.reshape(y.shape[:-1] + total.shape[1:])


def sum_of_squares(block: FloatArray) -> FloatArray:
    """Each row's sum of squares, without a temporary."""
    return np.asarray(np.einsum("ij,ij->i", block, block))


def count_true(mask: NDArray[np.bool_]) -> IntArray:
    """Each row's number of true entries. Both routes are several times faster than a sum."""
    if len(mask) == 1:
        return np.array([np.count_nonzero(mask)])
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=1)).sum(axis=1, dtype=np.intp))


def sum_beyond(
    block: FloatArray,
    cutoff: FloatArray,
    variances: FloatArray,
    term: Callable[[FloatArray, FloatArray], FloatArray],
) -> FloatArray:
    """Each row's sum of `term(y, variance)` over the entries with |y| > cutoff, and over NaNs."""
    inside = block <= cutoff
    inside &= block >= -cutoff
    if inside.all():
        return np.zeros(len(block))
    rows, columns = np.divmod(np.flatnonzero(~inside), block.shape[1])
    terms = term(block[rows, columns], variances[columns] if variances.ndim else variances)
    return np.asarray(np.bincount(rows, terms, minlength=len(block)), dtype=np.float64)


@dataclass(frozen=True)
class Reduction(Generic[Result]):
    """A method that sees the data only through totals over coordinates.

    A simulation that changes only the support of theta needs to recompute only that part.
    """

    kernel: Kernel
    finish: Callable[[FloatArray], Result]
    known: Diagonal
    merge: Merge = np.add

    def totals(self, y: NDArray[Any], columns: slice | IntArray = slice(None)) -> FloatArray:
        """The totals over `y`, which holds the given columns of the data."""
        return accumulate(self.kernel, y, self.known.part(columns), merge=self.merge)

    def __call__(self, y: NDArray[Any]) -> Result:
        return self.finish(self.totals(y))


# For a public function f, REDUCTIONS[f](d, **options) is f(., **options) as a Reduction,
# or None where those options make f depend on the data in some other way.
REDUCTIONS: dict[Callable[..., Any], Callable[..., Reduction[Any] | None]] = {}
