"""Columns of cells as numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader.files._cells import MISSING, is_error_code, is_number


def stripped(cells: "pd.Series[Any]") -> "pd.Series[str]":
    """The cells as text without outer spaces. An empty one is the empty string."""
    return cells.fillna("").astype(str).str.strip()


def _with_usual_codes(text: "pd.Series[str]") -> "pd.Series[str]":
    """The cells, with #N/A for each error code that `MISSING` does not list."""
    marked = text[text.str.startswith("#")].unique()
    unlisted = [cell for cell in marked if is_error_code(cell) and cell.casefold() not in MISSING]
    return text.mask(text.isin(unlisted), "#N/A")


def numbers_or_nan(cells: "pd.Series[Any]") -> "pd.Series[float]":
    """The cells as numbers, with NaN for whatever is no number."""
    if cells.dtype.kind in "fiu":
        return cells.astype(np.float64)
    text = cells.astype(str).str.replace(",", ".")
    numbers = text.where(pd.to_numeric(text, errors="coerce").notna(), "nan")
    return pd.Series(numbers.to_numpy(object).astype(np.float64), cells.index)  # With all digits.


def is_tiny(values: FloatArray) -> NDArray[np.bool_]:
    """Where a double is 0 or subnormal, so that it may have lost the digits of its text."""
    return np.abs(values) < np.finfo(np.float64).tiny


def numbers_and_rest(cells: "pd.Series[Any]") -> tuple[FloatArray, "pd.Series[str]"]:
    """The cells as numbers, and the text of those that are NaN: no number, or too small a one."""
    values = np.array(numbers_or_nan(cells), np.float64)
    tiny = np.flatnonzero(is_tiny(values))
    if len(tiny):
        nonzero = stripped(cells.iloc[tiny]).str.match(r"[^eE]*[1-9]").to_numpy(bool)
        values[tiny[nonzero]] = np.nan
    return values, _with_usual_codes(stripped(cells[np.isnan(values)]))


def to_numbers(cells: pd.DataFrame, names: Sequence[str]) -> FloatArray:
    """The cells of these named columns as numbers, with NaN for missing ones.

    The index gives their line numbers.
    """
    if all(dtype.kind in "fiu" for dtype in cells.dtypes.unique()):
        return cells.to_numpy(np.float64)
    flat = pd.Series(cells.to_numpy(object).ravel(), dtype=object)
    text = _with_usual_codes(stripped(flat))
    missing = text.str.casefold().isin(MISSING).to_numpy()
    plain = text.mask(missing, "nan").str.replace(",", ".").str.replace("_", "!")
    try:
        return plain.to_numpy(object).astype(np.float64).reshape(cells.shape)
    except ValueError:
        at = next(i for i in np.flatnonzero(~missing) if not is_number(text[i]))
        row, column = divmod(int(at), len(names))
        raise ValueError(
            f"line {cells.index[row]} has {text[at][:40]!r} in column {names[column]!r}, "
            "which is not a number. Write plain numbers, and NA for a missing one"
        ) from None
