"""Sums over coordinates, taken in cache-sized blocks so that the data is never copied whole."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray, IntArray, require_finite

BLOCK = 2**16

# Once a larger array has been freed, the C library reuses the memory of a block's temporaries.
# Until then it asks the system for it each time, which doubles the cost of a kernel.
np.empty(16 * BLOCK)

Kernel: TypeAlias = Callable[..., FloatArray]
Merge: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]


def for_rows(parameters: Iterable[Any], rows: slice | IntArray) -> list[Any]:
    """A kernel's parameters for some rows of the batch."""
    return [p.reshape(-1, 1)[rows] if isinstance(p, np.ndarray) else p for p in parameters]


def require_finite_result(result: FloatArray, y: NDArray[Any]) -> None:
    """If what was computed from `y` is not finite, say whether bad data or overflow is to blame."""
    if not np.isfinite(result).all():
        require_finite("y", y)
        raise ValueError(
            "y is too large: its squares overflow (in units of sigma, if that is given)"
        )


def accumulate(
    kernel: Kernel,
    y: NDArray[Any],
    variances: FloatArray,
    *parameters: Any,
    merge: Merge = np.add,
) -> FloatArray:
    """Merge `kernel(block, variances, *parameters)` over blocks of the last axis of `y`.

    A block is a float64 matrix, and the kernel returns one entry or one row for each of its rows.
    Parameters that are arrays have the batch's shape, and reach the kernel as columns. The kernel
    must let NaN and infinity through to its result: that finds bad data without another pass.
    """
    d = y.shape[-1]
    matrix = y.reshape(-1, d)
    height = max(1, BLOCK // d)
    results = []
    with np.errstate(over="ignore", invalid="ignore"):
        for top in range(0, len(matrix), height):
            rows = slice(top, top + height)
            extras = for_rows(parameters, rows)
            for left in range(0, d, BLOCK):
                block = matrix[rows, left : left + BLOCK].astype(np.float64, copy=False)
                known = variances[left : left + BLOCK] if variances.ndim else variances
                part = kernel(block, known, *extras)
                if left == 0:
                    results.append(part)
                else:
                    results[-1] = merge(results[-1], part)
    total = np.concatenate(results)
    require_finite_result(total, y)
    return total.reshape(y.shape[:-1] + total.shape[1:])


def sum_of_squares(block: FloatArray) -> FloatArray:
    """Each row's sum of squares, without a temporary."""
    return np.asarray(np.einsum("ij,ij->i", block, block))


def count_true(mask: NDArray[np.bool_]) -> IntArray:
    """Each row's number of true entries. These routes are several times faster than a sum."""
    if len(mask) == 1:
        return np.array([np.count_nonzero(mask)])
    if mask.shape[1] == 1:
        return mask[:, 0].astype(np.intp)
    return np.asarray(np.bitwise_count(np.packbits(mask, axis=1)).sum(axis=1, dtype=np.intp))
