"""The one door for arrays. Whatever a user passes is read rightly here, or refused by name."""

import sys
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray


def _has_mask(value: Any) -> bool:
    """Whether an entry is masked. numpy would drop the masks of arrays inside a list."""
    if not isinstance(value, list | tuple):
        return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))
    return any(_has_mask(x) for x in value if isinstance(x, list | tuple | np.ma.MaskedArray))


def require_no_mask(name: str, value: Any) -> None:
    """Refuse masked entries, whose hidden values are no data."""
    if _has_mask(value):
        raise ValueError(f"{name} has masked entries: remove them first")


def _place(source: Any, index: tuple[int, ...]) -> str:
    """An index, with the name of its column if the source is a table."""
    if len(index) != 2:
        return f"index {index[0] if len(index) == 1 else index}"
    names = list(getattr(source, "columns", ()))
    return f"index {index}" + (f", in column {str(names[index[1]])!r}" if names else "")


def _from_objects(name: str, source: Any, array: NDArray[Any]) -> NDArray[np.float64]:
    """Python objects as numbers. The missing values of pandas' nullable types become NaN."""
    if pandas := sys.modules.get("pandas"):
        array = np.where(pandas.isna(array), np.nan, array)
    try:
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        for index, cell in np.ndenumerate(array):
            try:
                float(cell)
            except (TypeError, ValueError, OverflowError):
                where = f" at {_place(source, index)}" if index else ""
                raise ValueError(
                    f"{name} must hold real numbers, but has {str(cell)[:40]!r}{where}"
                ) from None
        raise ValueError(f"{name} must be a rectangular array of real numbers") from error


def _require_no_dates(name: str, table: Any) -> None:
    """polars would turn a column of dates into numbers."""
    if type(table).__module__.startswith("polars") and hasattr(table, "columns"):
        for column, kind in table.schema.items():
            if kind.is_temporal():
                raise ValueError(f"{name} must hold real numbers, but column {column!r} has {kind}")


def real_array(name: str, value: Any) -> NDArray[Any]:
    """A non-empty array of real numbers, in its own dtype and not copied where that is possible."""
    require_no_mask(name, value)
    _require_no_dates(name, value)
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers") from error
    if array.dtype.kind == "O":
        array = _from_objects(name, value, array)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} is complex: it must be real")
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name} must hold numbers, not text or dates (dtype {array.dtype})")
    if array.size == 0:
        raise ValueError(f"{name} is empty (shape {array.shape})")
    return array


def require_finite(name: str, array: NDArray[Any], source: Any = None) -> None:
    """Refuse NaN and infinity, with their count and the first position in the `source`."""
    if np.isfinite(array.min()) and np.isfinite(array.max()):
        return
    if array.ndim == 0:
        raise ValueError(f"{name} must be finite, got {array}")
    bad = ~np.isfinite(array)
    count = np.count_nonzero(bad)
    first = tuple(int(i) for i in np.unravel_index(bad.argmax(), bad.shape))
    raise ValueError(
        f"{name} has {count} NaN or infinite value{'s' if count > 1 else ''}, "
        f"the first at {_place(source, first)}"
    )


def finite_array(name: str, value: ArrayLike) -> NDArray[np.float64]:
    """A non-empty float64 array of finite numbers."""
    array = real_array(name, value).astype(np.float64, copy=False)
    require_finite(name, array, value)
    return array


def lone_column(value: Any) -> Any:
    """The column of a table that has only one, with its labels. Anything else is unchanged."""
    if len(getattr(value, "columns", ())) != 1:
        return value
    return value.iloc[:, 0] if hasattr(value, "iloc") else value[value.columns[0]]


def as_vector(array: NDArray[Any]) -> NDArray[Any]:
    """A matrix with one column as a vector, where nothing but a vector can be meant."""
    return array[:, 0] if array.shape[1:] == (1,) else array


def observations(y: ArrayLike) -> NDArray[Any]:
    """Data with coordinates on the last axis. Finiteness is checked as the blocks are read."""
    array = real_array("y", lone_column(y))
    if array.ndim == 0:
        raise ValueError("y must have at least one axis, got a single number: pass [y]")
    return array


def require_no_column(shape: tuple[int, ...]) -> None:
    """Refuse a column, which would be a batch of single scores. Given rho, d would betray it."""
    if shape[1:] == (1,) and shape[0] > 1:
        raise ValueError(
            f"y is a column of shape {shape}, but scores run along the last axis: pass y.ravel()"
        )


def is_sparse(value: object) -> bool:
    """Whether it is a sparse matrix. Other values do not cause scipy.sparse to be imported."""
    return hasattr(value, "nnz") and bool(scipy.sparse.issparse(value))
