"""A symmetric matrix of which a file gives only one triangle."""

import re
from collections.abc import Callable
from itertools import islice
from typing import IO

import numpy as np
import pandas as pd

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader.files._cells import is_text
from sparsenorm._reader.files._numbers import to_numbers


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,]+", line)


def is_ragged(text: IO[str]) -> bool:
    """Whether the first lines hold one, two and three numbers, as plink's triangle does."""
    rows = [_words(text.readline(1000)) for _ in range(3)]
    text.seek(0)
    growing = list(map(len, rows)) in ([1, 2, 3], [1, 2, 0])
    return growing and not any(is_text(x) for row in rows for x in row)


def from_ragged(text: IO[str], check_size: Callable[[int], None]) -> pd.DataFrame:
    """The lower triangle in a square, with zeros above it."""
    d = 0
    for line in text:
        d += bool(line.strip())
        check_size(d)
    text.seek(0)
    matrix = np.zeros((d, d))
    names = [str(i + 1) for i in range(d)]
    for number, line in enumerate(islice(text, d), 1):
        cells = _words(line)
        if len(cells) != number:
            raise ValueError(f"it starts as a triangle, but line {number} has {len(cells)} cells")
        row = pd.DataFrame(np.array([cells], object), [number], dtype=object)
        matrix[number - 1, :number] = to_numbers(row, names[:number])[0]
    return pd.DataFrame(matrix, copy=False)


def _content(values: FloatArray) -> int:
    """What stands below the diagonal: 0 for nothing, 1 for zeros at most, 2 for other numbers."""
    zeros = False
    for i, row in enumerate(values):
        present = row[:i][~np.isnan(row[:i])]
        if present.any():
            return 2
        zeros |= len(present) > 0
    return int(zeros)


def mirrored(matrix: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The matrix, made symmetric if only one of its triangles is filled."""
    rows = list(map(str, matrix.index))
    columns = list(map(str, matrix.columns))
    shuffled = rows != columns and set(rows) == set(columns)
    if len(rows) != len(columns) or shuffled:
        return matrix
    lower = _content(matrix.to_numpy())
    upper = _content(matrix.to_numpy().T)
    if lower == upper:
        return matrix
    values = matrix.to_numpy(copy=True)
    filled_below = values if lower > upper else values.T
    for i in range(len(values)):
        filled_below[:i, i] = filled_below[i, :i]
    side = "lower" if lower > upper else "upper"
    notes.append(f"Only the {side} triangle of the matrix is filled, so it was mirrored.")
    return pd.DataFrame(values, matrix.index, matrix.columns, copy=False)
