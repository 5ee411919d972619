"""Columns of identifiers. They stay in arrays, since a Python string for each is the slow part."""

import hashlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._reader.files._cells import is_error_code

_WIDEST = 64  # An identifier of fewer bytes can be parsed straight into an array of bytes.
_NO_NAME = [b"", b".", b"NA", b"-"]


def _are_bytes(cells: "pd.Series[Any]") -> bool:
    return cells.dtype.kind == "S"


def bytes_type(first_cells: list[str]) -> str:
    """A type of whole 8-byte words, with room for twice the longest of these cells."""
    longest = max(map(len, first_cells), default=0)
    return f"S{min(8 * (longest // 4 + 1), _WIDEST)}"


def is_cut(cells: "pd.Series[Any]") -> bool:
    """Whether a column of bytes may have been too narrow for a cell."""
    if not _are_bytes(cells):
        return False
    short = _short_bytes(cells)
    last_bytes = short.view(np.uint8)[short.itemsize - 1 :: short.itemsize]
    return bool(last_bytes.any())


def names_of(cells: "pd.Series[Any]") -> NDArray[Any]:
    """The cells as an array of strings."""
    if _are_bytes(cells):
        return cells.to_numpy().astype("T")
    return np.array(cells.fillna("").astype(str).tolist(), "T")


def _short_bytes(cells: "pd.Series[Any]") -> NDArray[np.bytes_]:
    """The cells in an array of bytes. A long one gives its digest."""
    if _are_bytes(cells):
        return np.ascontiguousarray(cells.to_numpy())
    encoded = (cell.encode() for cell in cells.fillna("").astype(str).tolist())
    short = [cell if len(cell) < _WIDEST else hashlib.sha256(cell).digest() for cell in encoded]
    return np.array(short, f"S{_WIDEST}")


def hashes_of(cells: "pd.Series[Any]") -> NDArray[np.int64]:
    """Numbers that tell the cells apart. A missing cell gives 0."""
    short = _short_bytes(cells)
    words = short.view(np.uint64).reshape(len(short), short.itemsize // 8)
    hashes = pd.util.hash_array(words[:, 0].copy(), categorize=False)
    for column in words.T[1:]:
        if not column.any():
            break
        mixed = pd.util.hash_array(hashes + column, categorize=False)
        hashes = np.where(column != 0, mixed, hashes)

    hashes[np.isin(words[:, 0], np.array(_NO_NAME, "S8").view(np.uint64))] = 0
    marked = np.flatnonzero(short.view(np.uint8)[:: short.itemsize] == ord("#"))
    codes = [i for i in marked if is_error_code(short[i].decode(errors="replace"))]
    hashes[codes] = 0
    return hashes.view(np.int64)
