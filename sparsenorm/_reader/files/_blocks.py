"""From a block of lines below the header to a frame of cells, indexed by line number."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._reader.files._cells import WHITESPACE, is_blank, is_error_code, is_marked, split
from sparsenorm._reader.files._identifiers import bytes_type, is_cut
from sparsenorm._reader.files._known import REMARKS
from sparsenorm._reader.files._layout import Layout
from sparsenorm._reader.files._numbers import is_tiny
from sparsenorm._reader.files._quotes import mend_quotes

_WIDE = 2000  # With more columns, pandas spends its time on each of them, and not on the cells.
_FOOTER = re.compile(
    r"(grand total|totals?|sum|summe|mean|average|median|sd|std|n|count):?|(source|notes?):.*",
    re.IGNORECASE,
)
# The quick parser of older pandas stops after 17 digits, even if they are all zeros.
_IS_EXACT = pd.read_csv(io.StringIO("0.000000000000000000012"), header=None).to_numpy().any()
_ALL_DIGITS: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}
# Older pandas also makes a Python object of each cell in a column of bytes.
_KEEPS_BYTES = pd.read_csv(io.StringIO("a"), header=None, dtype="S1")[0].dtype.kind == "S"


@dataclass(frozen=True)
class Wanted:
    """The columns that are read, by their use. Any other is only counted."""

    numbers: Sequence[int] = ()
    texts: Sequence[int] = ()
    lenient: Sequence[int] = ()
    identifiers: Sequence[int] = ()


def _lines(block: str) -> list[str]:
    """`str.splitlines` would also split at form feeds and the like."""
    return io.StringIO(block, newline="\n").readlines()


def _is_empty(column: "pd.Series[Any]") -> NDArray[np.bool_]:
    if column.dtype.kind == "S":
        return np.asarray(column.to_numpy() == b"")
    return column.isna().to_numpy()


def _has_tiny(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind == "f" and bool(is_tiny(column.to_numpy()).any())


class Parser:
    """One pass over a table's rows. It adds to `notes`."""

    def __init__(self, layout: Layout, wanted: Wanted, decimal: str, notes: list[str]) -> None:
        self._layout = layout
        self._shape = layout.shape
        self._wanted = wanted
        self._decimal = decimal
        self._notes = notes
        self._comments: list[int] = []
        self._repeated_headers: list[int] = []
        self._marked_rows: list[int] = []

    def parse(self, block: str, first: int, *, last: bool) -> pd.DataFrame:
        """The rows of a block that starts at line `first`, and may be the `last` of the file."""
        block = self._rows_only(block, first)
        if last:
            block = self._without_footer(block, first)
        if '"' in block:
            shape = self._shape
            lines = mend_quotes(_lines(block), first, shape.separator, shape.width, self._notes)
            block = "".join(lines)
            if shape.width == 1:  # This is how pandas writes a missing value in a lone column.
                block = re.sub(r'(?m)^""$', "NA", block)
        if self._shape.width > _WIDE:
            return self._split(block, first)
        return self._without_empty_rows(self._typed(block, first))

    def finish(self, rows: "pd.Index[int]") -> None:
        """Given the line numbers of all the rows, say what became of the other lines."""
        declared = self._layout.declared_rows
        if declared is not None and len(rows) < declared:
            raise ValueError(
                f"it is cut short: it holds {len(rows)} of the {declared} rows that its second "
                "line declares. Fetch it again, or correct that line if you removed rows"
            )
        if not len(rows):
            raise ValueError("it has no rows of data")
        skipped = {"comment": self._comments, "repeated header": self._repeated_headers}
        if rows[-1] - rows[0] >= len(rows):
            used = np.r_[rows, self._comments, self._repeated_headers]
            skipped["empty"] = np.setdiff1d(np.arange(rows[0], rows[-1]), used).tolist()
        self._notes += [
            f"Skipped {len(lines)} {kind} line(s) among the rows, the first being line {lines[0]}."
            for kind, lines in skipped.items()
            if lines
        ]
        if self._marked_rows:
            self._notes.append(
                f"{len(self._marked_rows)} line(s) start as comments do, but have the table's "
                f"shape and were read as rows, the first being line {self._marked_rows[0]}."
            )

    def _rows_only(self, block: str, first: int) -> str:
        """Empty the lines that are comments, or that repeat the header."""
        header = self._layout.header_line
        marks = REMARKS if header is None else (*REMARKS, header)
        # A search for one character is many times faster than for several.
        if not any(mark[0] in block and mark in block for mark in marks):
            return block
        lines = block.split("\n")
        for i, line in enumerate(lines):
            if line == header:
                self._repeated_headers.append(first + i)
                lines[i] = ""
            elif is_error_code(line):  # It may hold spaces, which would split it.
                lines[i] = "NA"
            elif self._shape.is_comment(line):
                self._comments.append(first + i)
                lines[i] = ""
            elif is_marked(line):
                self._marked_rows.append(first + i)
        return "\n".join(lines)

    def _without_footer(self, block: str, first: int) -> str:
        """Empty the closing rows that summarize the table: totals, or a sum with no label."""
        if self._shape.width == 1 or self._shape.numeric[0] or self._layout.declared_rows:
            return block
        lines = _lines(block)
        labelled = all(row[0] for row in self._layout.first_rows[:-1])
        for i in reversed(range(len(lines))):
            if is_blank(lines[i]):
                continue
            label = split(lines[i].rstrip("\n"), self._shape.separator)[0]
            bare_sum = labelled and not label and i > 0 and lines[i - 1][0].isalnum()
            if not (bare_sum or _FOOTER.fullmatch(label)):
                break
            self._notes.append(
                f"Skipped line {first + i}, which looks like a summary or a footnote."
            )
            lines[i] = "\n"
        return "".join(lines)

    def _typed(self, block: str, first: int) -> pd.DataFrame:
        """The cells, each column in the cheapest type that loses nothing of what is wanted."""
        wanted = self._wanted
        numbers = {*wanted.numbers, *wanted.lenient}
        types: dict[int, Any] = {}
        if _KEEPS_BYTES:
            types = {i: "S1" for i in range(self._shape.width) if i not in numbers}
        for i in wanted.identifiers:
            first_cells = [row[i] for row in self._layout.first_rows if i < len(row)]
            types[i] = bytes_type(first_cells) if _KEEPS_BYTES and i not in numbers else object
        types |= dict.fromkeys(wanted.texts, object)
        frame = self._read_csv(block, first, types)

        lossy = [i for i in wanted.identifiers if is_cut(frame[i])]
        lossy += [i for i in wanted.lenient if _has_tiny(frame[i])]
        if lossy:
            return self._read_csv(block, first, types | dict.fromkeys(lossy, object))
        return frame

    def _read_csv(self, block: str, first: int, types: dict[int, Any]) -> pd.DataFrame:
        separator = self._shape.separator
        # A first row of the expected width makes pandas refuse any longer one.
        guard = (" " if separator == WHITESPACE else separator).join(["0"] * self._shape.width)
        try:
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(f"{guard}\n{block}".encode()),
                sep=separator,
                header=None,
                decimal=self._decimal,
                dtype=types,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                **_ALL_DIGITS,
            )
        except pd.errors.ParserError as error:
            if "memory" in str(error):
                raise MemoryError from error
            if found := re.search(r"line (\d+), saw (\d+)", str(error)):
                raise self._wrong_width(int(found[1]) + first - 2, int(found[2])) from error
            if "EOF inside string" in str(error):
                raise ValueError("it has a quotation mark that is never closed") from error
            raise ValueError(f"it cannot be parsed, or memory ran out ({error})") from error
        return frame.set_axis(range(first - 1, first - 1 + len(frame))).iloc[1:]

    def _wrong_width(self, line: int, cells: int) -> ValueError:
        return ValueError(f"line {line} has {cells} cells, and other rows {self._shape.width}")

    def _without_empty_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        width = self._shape.width
        short = _is_empty(frame[width - 1])
        if not short.any():
            return frame
        empty = np.logical_and.reduce([_is_empty(frame[i]) for i in range(width)])
        if self._shape.separator == WHITESPACE and (short & ~empty).any():
            line = frame.index[short & ~empty][0]
            raise ValueError(
                f"line {line} has fewer than {width} cells: write NA for a missing one"
            )
        return frame.drop(index=frame.index[empty])

    def _split(self, block: str, first: int) -> pd.DataFrame:
        """The cells of a few long lines, all as text."""
        rows = {}
        for number, line in enumerate(block.split("\n"), first):
            cells = split(line, self._shape.separator)
            if any(cells):
                if len(cells) != self._shape.width:
                    raise self._wrong_width(number, len(cells))
                rows[number] = cells
        grid = np.array(list(rows.values()), object).reshape(-1, self._shape.width)
        return pd.DataFrame(grid, list(rows), dtype=object)
