"""A table in a file, whose columns are read as numbers or as text in chunks of rows."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.labels import listed
from sparsenorm._reader.files._blocks import Parser, Wanted
from sparsenorm._reader.files._cells import is_number, key
from sparsenorm._reader.files._identifiers import hashes_of, names_of
from sparsenorm._reader.files._known import COLUMNS
from sparsenorm._reader.files._layout import sniff
from sparsenorm._reader.files._numbers import numbers_and_rest, stripped, to_numbers
from sparsenorm._reader.files._text import opened

_CHUNK = 2**22  # Characters parsed at once.
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
LEADING_ZERO = "The first line, 0, was read as a number. If it is a header, give --column 0."


def _count_lines(block: str) -> int:
    """This is several times quicker than `str.count`."""
    return int(np.count_nonzero(np.frombuffer(block.encode(), np.uint8) == ord("\n")))


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts as one frame. Column by column is quicker than `pd.concat` of the whole."""
    columns = {i: pd.concat([part[i] for part in parts]) for i in parts[0].columns}
    return pd.DataFrame(columns, copy=False) if columns else pd.concat(parts)


class Table:
    """`names` are the header's cells, or "1", "2", ... if `named` is false.

    `notes` say what was skipped or repaired, and grow as the table is read.
    """

    def __init__(self, content: IO[str] | pd.DataFrame, hints: Collection[str], notes: list[str]):
        self._content = content
        self.notes = notes
        self.headers: list[list[str]] = []
        self.first_rows: list[list[str]] = []
        self.skipped = ""  # The note on what stands above the table.
        self.odd_cells: dict[int, list[pd.Series[str]]] = {}
        self.row_names: list[NDArray[Any]] = []
        self.ignored: set[int] = set()  # Columns that `find` and `holds_numbers` pass over.
        names: list[str] | None
        if isinstance(content, pd.DataFrame):
            names = None if isinstance(content.columns, pd.RangeIndex) else list(content.columns)
            self.numeric = [dtype.kind in "fiub" for dtype in content.dtypes]
        else:
            self._layout = sniff(content, hints)
            names = self._layout.names
            self.numeric = list(self._layout.shape.numeric)
            self.headers = self._layout.headers
            self.first_rows = self._layout.first_rows
            self._note_layout()
        self.named = names is not None
        self.names = names or [str(i + 1) for i in range(len(self.numeric))]
        self.keys = [key(name) for name in self.names]
        self._by_key: dict[str, list[int]] = {}
        for i, own in enumerate(self.keys):
            self._by_key.setdefault(own, []).append(i)

    def _note_layout(self) -> None:
        layout = self._layout
        if layout.skipped:
            self.skipped = f"Skipped {layout.skipped} line(s) of titles or remarks above the table."
            self.notes.append(self.skipped)
        if layout.short_header:
            self.notes.append(
                "The header is one name short, so the first column was taken as row names."
            )
        if layout.names is None and self.first_rows[:1] == [["0"]]:
            self.notes.append(LEADING_ZERO)
        elif layout.names == ["0"]:
            self.notes.append("The first line, 0, was taken for the header that pandas writes.")
        elif layout.names and all(map(is_number, layout.names)):
            self.notes.append("The first row of numbers was taken for the names of the columns.")

    def listing(self) -> str:
        """A sentence that names the columns."""
        if not self.named:
            return f"It has no header, so its columns are called 1 to {len(self.names)}"
        return f"Its columns are {listed(self.names, 20)}"

    def column(self, name: str) -> int:
        """The position of a column, whatever the case and spacing of its name."""
        exact = [i for i, own in enumerate(self.names) if own == name]
        found = exact or self._by_key.get(key(name), [])
        if len(found) != 1:
            problem = "several columns" if found else "no column"
            raise ValueError(f"it has {problem} called {name!r}. {self.listing()}")
        return found[0]

    def find(self, role: str) -> list[int]:
        """The columns that have a usual name for this role, the likeliest first."""
        found = (i for name in COLUMNS[role] for i in self._by_key.get(name, []))
        return [i for i in found if i not in self.ignored]

    def first_cells(self, i: int) -> list[str]:
        """Column i of the first rows, less those that are too short to have it."""
        return [row[i] for row in self.first_rows if i < len(row)]

    def holds_numbers(self, i: int) -> bool:
        """Whether a matrix has values in column i. A named but empty one has missing values."""
        if i in self.ignored or self.numeric[i]:
            return i not in self.ignored
        return self.named and bool(self.names[i]) and not any(self.first_cells(i))

    def note_ignored(self, columns: Sequence[int]) -> None:
        """Say which named columns of a matrix are not used."""
        names = [self.names[i] for i in columns if self.named and self.names[i]]
        if names:
            self.notes.append(f"{len(names)} column(s) not used as data: {listed(names, 10)}.")

    def _decimal(self, numbers: Sequence[int]) -> str:
        separator = self._layout.shape.separator
        cells = [row[i] for row in self.first_rows for i in numbers if i < len(row)]
        commas = [cell for cell in cells if "," in cell and is_number(cell)]
        if not commas:
            return "."
        if separator != ";" and all(map(_THOUSANDS.fullmatch, commas)):
            raise ValueError(
                f"{commas[0]!r} could have a decimal comma or a thousands separator: "
                "save the numbers with decimal points and no separators"
            )
        if any("." in cell and is_number(cell) for cell in cells):
            raise ValueError(f"it mixes decimal points with commas, as in {commas[0]!r}")
        self.notes.append("Commas were read as decimal marks.")
        return "." if separator == "," else ","

    def _chunks(self, wanted: Wanted) -> Iterator[pd.DataFrame]:
        """The rows, some at a time, indexed by line number. Only the wanted columns are usable."""
        if isinstance(self._content, pd.DataFrame):
            if not len(self._content):
                raise ValueError("it has no rows of data")
            frame = self._content.set_axis(range(len(self.names)), axis=1)
            yield frame.set_axis(range(1, len(frame) + 1))
            return
        parser = Parser(self._layout, wanted, self._decimal(wanted.numbers), self.notes)
        self._content.seek(0)
        for _ in range(self._layout.start):
            self._content.readline()
        first = self._layout.start + 1
        rows = []
        block = self._content.read(_CHUNK) + self._content.readline()
        while block:
            following = self._content.read(_CHUNK) + self._content.readline()
            chunk = parser.parse(block, first, last=not following)
            rows.append(chunk.index)
            yield chunk
            first += _count_lines(block)
            block = following
        parser.finish(rows[0].append(rows[1:]) if rows else pd.RangeIndex(0))

    def cells(self) -> pd.DataFrame:
        """All cells as text, indexed by line number."""
        parts = []
        for chunk in self._chunks(Wanted(texts=range(len(self.names)))):
            flat = pd.Series(chunk.to_numpy(object).ravel(), dtype=object)
            grid = stripped(flat).to_numpy(object).reshape(chunk.shape)
            parts.append(pd.DataFrame(grid, chunk.index, dtype=object))
        return pd.concat(parts)

    def matrix(self, numbers: list[int], label: int | None) -> pd.DataFrame:
        """These columns of numbers, indexed by the `label` column. The others get a note."""
        if not numbers:
            raise ValueError("it has no rows of numbers")
        self.note_ignored(sorted(set(range(len(self.names))) - {label, *numbers}))
        names = [self.names[i] for i in numbers]
        parts = []
        labels = []
        for chunk in self._chunks(Wanted(numbers, texts=[] if label is None else [label])):
            parts.append(to_numbers(chunk.iloc[:, numbers], names))
            if label is not None:
                labels += stripped(chunk[label]).to_list()
        columns = names if self.named else None
        return pd.DataFrame(np.concatenate(parts), labels or None, columns, copy=False)

    def read(
        self,
        numbers: Sequence[int],
        texts: Sequence[int] = (),
        *,
        lenient: Sequence[int] = (),
        hashed: Sequence[int] = (),
        naming: int | None = None,
        check: Callable[[pd.DataFrame], None] | None = None,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The chosen columns, and then the `hashed` ones, by position and by line number.

        In a `lenient` column i, what is no number, or is too small for a double, becomes NaN. It
        is kept as text in `odd_cells`.
        A `hashed` column is kept only as numbers that tell its cells apart. Missing ones are 0.
        The text of the column `naming` is kept too, compactly, in `row_names`.
        `check` sees each part of the frame as it is read, and may stop the reading by raising.
        """
        identifiers = [*hashed] if naming is None else [*hashed, naming]
        parts = []
        hashed_parts = []
        for chunk in self._chunks(Wanted(numbers, texts, lenient, identifiers)):
            columns: dict[int, Any] = {
                i: to_numbers(chunk[[i]], [self.names[i]])[:, 0] for i in numbers
            }
            for i in dict.fromkeys(lenient):
                columns[i], rest = numbers_and_rest(chunk[i])
                self.odd_cells.setdefault(i, []).append(rest)
            columns |= {i: stripped(chunk[i]) for i in texts}
            parts.append(pd.DataFrame(columns, index=chunk.index))
            if check:
                check(parts[-1])
            if naming is not None:
                self.row_names.append(names_of(chunk[naming]))
            hashes = {i: hashes_of(chunk[i]) for i in dict.fromkeys(hashed)}
            hashed_parts.append(pd.DataFrame(hashes, chunk.index))
        return _joined(parts), _joined(hashed_parts)


@contextmanager
def open_table(
    source: str, hints: Collection[str] = (), sheet: str | None = None
) -> Iterator[Table]:
    """The table in a file. Errors raised while it is open are given the file's name.

    A workbook's sheet is named by `sheet`, or by a `source` like book.xlsx::NAME.
    """
    with opened(source, sheet) as (content, notes):
        yield Table(content, hints, notes)
