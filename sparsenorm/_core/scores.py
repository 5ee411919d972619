"""The data as most methods see it: through totals and counts over coordinates, in no order.

A method that asks `Scores` for nothing else runs unchanged on stored vectors, and on a simulation
that draws only their empirical distribution.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm._core import checks
from sparsenorm._core.checks import Diagonal, FloatArray
from sparsenorm._core.labels import by_label
from sparsenorm._core.sums import (
    Kernel,
    Merge,
    accumulate,
    count_true,
    require_finite_result,
    sum_of_squares,
)

Function = TypeVar("Function", bound=Callable[..., Any])
PerRow: TypeAlias = FloatArray | float  # One number, or one for each vector of the batch.

_PREVIEW = 512  # Coordinates looked at to guess the median.


class Scores(ABC):
    """A batch of vectors of the given `shape`, with the `known` variances of their noise."""

    shape: tuple[int, ...]
    known: Diagonal
    highest_frequency = math.inf  # Of a wave whose total can be trusted.

    @property
    def d(self) -> int:
        return self.shape[-1]

    def given(self, known: Diagonal) -> Self:
        """The same data, with these variances."""
        other = copy.copy(self)
        other.known = known
        return other

    @abstractmethod
    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """The vectors themselves, if they exist."""

    def reduce(self, kernel: Kernel, *parameters: Any, merge: Merge = np.add) -> FloatArray:
        """Any summary of the vectors that `sums.accumulate` can compute.

        The kernel must depend on its arguments alone, so that its results can be reused.
        """
        return accumulate(kernel, np.asarray(self), self.known.values, *parameters, merge=merge)

    def total(self, kernel: Kernel, *parameters: Any, breaks: Sequence[PerRow] = ()) -> FloatArray:
        """A sum over coordinates of a term that is smooth, except where |y| is one of `breaks`."""
        return self.reduce(kernel, *parameters)

    def energy(self, unit: float = 1.0) -> FloatArray:
        """The sum of (y / unit)^2."""
        return self.total(_energy, unit)

    def top_norm(self, s: int) -> FloatArray:
        """The root of the sum of the s largest y^2."""
        top = self.largest_sizes(s)
        if not np.isfinite(top).all():  # NaN counts as largest.
            checks.require_finite("y", np.asarray(self))
        unit = np.maximum(top.max(axis=-1), np.finfo(float).tiny)  # Keeps the squares in range.
        return np.asarray(unit * np.linalg.norm(top / unit[..., None], axis=-1))

    def largest_sizes(self, s: int) -> FloatArray:
        """The s largest |y|, in no order."""
        return largest_of(np.abs(np.asarray(self, np.float64)), s)

    @abstractmethod
    def count(self, *limits: PerRow) -> FloatArray:
        """For each limit (first axis), the number of y^2 / variance that are at most that."""

    @abstractmethod
    def order_statistic(self, k: int) -> FloatArray:
        """The k-th smallest y^2 / variance, counting from 1."""

    def median_size(self) -> FloatArray:
        """The ceil(d / 2)-th smallest |y|, in standard deviations."""
        return np.sqrt(self.order_statistic((self.d + 1) // 2))

    @abstractmethod
    def largest(self, unit: float = 1.0) -> FloatArray:
        """The largest |y| / unit, in standard deviations."""

    @abstractmethod
    def rough_median(self) -> FloatArray:
        """A cheap guess at the median of y^2 / variance. Only speed depends on its quality."""


def _energy(y: FloatArray, _: FloatArray, unit: float) -> FloatArray:
    return sum_of_squares(y if unit == 1 else y / unit)


def _squares(y: NDArray[Any], variances: FloatArray) -> FloatArray:
    squares: FloatArray = np.square(y, dtype=np.float64)
    if variances.ndim:
        squares /= variances
    return squares


def _count(y: FloatArray, variances: FloatArray, *limits: PerRow) -> FloatArray:
    squares = _squares(y, variances)
    counts = np.array([count_true(squares <= limit) for limit in limits]).T
    return np.asarray(counts + 0 * squares.max(axis=1, keepdims=True))  # Keeps NaN and infinity.


def _largest(y: FloatArray, variances: FloatArray, unit: float) -> FloatArray:
    z = y / np.sqrt(variances) if variances.ndim else y
    return np.asarray(np.maximum(z.max(axis=1), -z.min(axis=1)) / unit)


def largest_of(x: FloatArray, s: int) -> FloatArray:
    """The s largest entries along the last axis, or all if there are fewer."""
    return x if s >= x.shape[-1] else np.partition(x, -s, axis=-1)[..., -s:]


def order_statistic(x: FloatArray, k: int) -> FloatArray:
    """The k-th smallest entry along the last axis, counting from 1."""
    return np.asarray(np.partition(x, k - 1, axis=-1)[..., k - 1])


def require_no_underflow(vanishes: NDArray[np.bool_], y: Any, k: int) -> None:
    """Refuse a vector whose k-th smallest square `vanishes`, although that score is not 0."""
    if vanishes.any() and np.any(np.count_nonzero(y, axis=-1)[vanishes] > y.shape[-1] - k):
        raise ValueError("y is too small: its squares underflow. Express it in smaller units")


class Vectors(Scores):
    """Scores held in an array, with coordinates on its last axis."""

    def __init__(self, y: NDArray[Any]) -> None:
        self._y = y
        self.shape = y.shape
        self.known = checks.diagonal(None, y.shape[-1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._y, dtype, copy=copy)

    def count(self, *limits: PerRow) -> FloatArray:
        return np.moveaxis(self.reduce(_count, *limits), -1, 0)

    def order_statistic(self, k: int) -> FloatArray:
        y = np.asarray(self)
        with np.errstate(over="ignore"):
            squares = _squares(y, self.known.values)
        require_finite_result(squares.max(), y)
        found = order_statistic(squares, k)
        require_no_underflow(found <= np.finfo(float).tiny, y, k)
        return found

    def median_size(self) -> FloatArray:
        sizes = np.abs(np.asarray(self, np.float64)) / np.sqrt(self.known.values)
        return order_statistic(sizes, (self.d + 1) // 2)  # No square is formed, so none overflows.

    def largest(self, unit: float = 1.0) -> FloatArray:
        return self.reduce(_largest, unit, merge=np.maximum)

    def rough_median(self) -> FloatArray:
        some = slice(None, None, max(1, self.d // _PREVIEW))
        with np.errstate(all="ignore"):
            squares = _squares(np.asarray(self)[..., some], self.known.part(some))
        return order_statistic(squares, (squares.shape[-1] + 1) // 2)


def scores(y: ArrayLike, variances: ArrayLike | None = None, *, allow_zero: bool = False) -> Scores:
    """The arguments `y` and `variances`, checked."""
    data = y if isinstance(y, Scores) else Vectors(checks.observations(y))
    if variances is None:
        return data
    variances = by_label(y, -1, "variances", variances)
    return data.given(checks.diagonal(variances, data.d, allow_zero=allow_zero))


def takes_scores(function: Function) -> Function:
    """Mark a function whose first argument may be `Scores` in place of an array."""
    function.__dict__["_takes_scores"] = function  # Itself, so that a wrapper cannot inherit it.
    return function


def is_marked(method: Callable[..., Any]) -> bool:
    """Whether the method is such a function, with or without some options filled in."""
    function = method.func if isinstance(method, partial) and not method.args else method
    return getattr(function, "_takes_scores", None) is function
