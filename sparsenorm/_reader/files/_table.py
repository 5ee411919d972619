"""A table in a file, whose columns are read as numbers or as text in chunks of rows."""

import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import listed
from sparsenorm._reader.files import _layout, _text
from sparsenorm._reader.files._known import COLUMNS, REMARKS
from sparsenorm._reader.files._quotes import mend_quotes

_CHUNK = 2**22  # Characters parsed at once.
_LONGEST_LINE = 2**27
_WIDE = 2000  # With more columns, pandas spends its time on each of them, and not on the cells.
_HEAD_LINES, _HEAD_SIZE = 400, 2**21
_FOOTER = re.compile(
    r"(grand total|totals?|sum|summe|mean|average|median|sd|std|n|count):?|(source|notes?):.*",
    re.IGNORECASE,
)
LEADING_ZERO = "The first line, 0, was read as a number. If it is a header, give --column 0."
_MISSING_HASHES = [hash(cell) for cell in (np.nan, ".", "NA", "-")]
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# The quick parser of older pandas stops after 17 digits, even if they are all zeros.
_IS_EXACT = pd.read_csv(io.StringIO("0.000000000000000000012"), header=None).to_numpy().any()
_ALL_DIGITS: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


def numbers_or_nan(cells: "pd.Series[Any]") -> "pd.Series[float]":
    """The cells as numbers, with NaN for whatever is no number."""
    if cells.dtype.kind in "fiu":
        return cells.astype(np.float64)
    text = cells.astype(str).str.replace(",", ".")
    numbers = text.where(pd.to_numeric(text, errors="coerce").notna(), "nan")
    return pd.Series(numbers.to_numpy(object).astype(np.float64), cells.index)  # With all digits.


def to_numbers(cells: pd.DataFrame, names: Sequence[str]) -> FloatArray:
    """The cells of these named columns as numbers, with NaN for missing ones.

    The index gives their line numbers.
    """
    if all(dtype.kind in "fiu" for dtype in cells.dtypes.unique()):
        return cells.to_numpy(np.float64)
    flat = pd.Series(cells.to_numpy(object).ravel(), dtype=object)
    text = flat.fillna("").astype(str).str.strip()
    missing = text.str.casefold().isin(_layout.MISSING).to_numpy()
    plain = text.mask(missing, "nan").str.replace(",", ".").str.replace("_", "!")
    try:
        return plain.to_numpy(object).astype(np.float64).reshape(cells.shape)
    except ValueError:
        at = next(i for i in np.flatnonzero(~missing) if not _layout.is_number(text[i]))
        row, column = divmod(int(at), len(names))
        raise ValueError(
            f"line {cells.index[row]} has {text[at][:40]!r} in column {names[column]!r}, "
            "which is not a number"
        ) from None


def _hashes(cells: "pd.Series[Any]") -> NDArray[np.int64]:
    hashes = np.fromiter(map(hash, cells.to_numpy(object)), np.int64, len(cells))
    return np.where(np.isin(hashes, _MISSING_HASHES), 0, hashes)


def _lines(block: str) -> list[str]:
    """`str.splitlines` would also split at form feeds and the like."""
    return io.StringIO(block, newline="\n").readlines()


class Table:
    """`names` are the header's cells, or "1", "2", ... if `named` is false.

    `notes` say what was skipped or repaired, and grow as the table is read.
    """

    def __init__(self, content: IO[str] | pd.DataFrame, hints: Collection[str], notes: list[str]):
        self._content, self.notes = content, notes
        self._remarks: list[int] = []  # The lines among the rows that are comments.
        self.headers: list[list[str]] = []
        self.skipped = ""  # The note on what stands above the table.
        self.odd_cells: dict[int, list[pd.Series[str]]] = {}
        self.row_names: list[NDArray[Any]] = []
        names: list[str] | None
        if isinstance(content, pd.DataFrame):
            names = None if isinstance(content.columns, pd.RangeIndex) else list(content.columns)
            self.numeric = [dtype.kind in "fiub" for dtype in content.dtypes]
            self.first_rows: list[list[str]] = []
        else:
            self._layout = _layout.sniff(self._head(content), hints)
            names, self.numeric = self._layout.names, self._layout.numeric
            self.headers, self.first_rows = self._layout.headers, self._layout.first_rows
            if lines := self._layout.skipped:
                self.skipped = f"Skipped {lines} line(s) of titles or remarks above the table."
                notes.append(self.skipped)
            if self._layout.short_header:
                notes.append(
                    "The header is one name short, so the first column was taken as row names."
                )
            if names == ["0"]:
                notes.append("The first line, 0, was taken for the header that pandas writes.")
            elif names is None and self.first_rows[:1] == [["0"]]:
                notes.append(LEADING_ZERO)
        self.named = names is not None
        self.names = names or [str(i + 1) for i in range(len(self.numeric))]
        self.keys = [_layout.key(name) for name in self.names]
        self.ignored: set[int] = set()  # Columns that `find` and `holds_numbers` pass over.

    def listing(self) -> str:
        """A sentence that names the columns."""
        if not self.named:
            return f"It has no header, so its columns are called 1 to {len(self.names)}"
        return f"Its columns are {listed(self.names, 20)}"

    def column(self, name: str) -> int:
        """The position of a column, whatever the case and spacing of its name."""
        exact = [i for i, own in enumerate(self.names) if own == name]
        found = exact or self._with_key(_layout.key(name))
        if len(found) != 1:
            problem = "several columns" if found else "no column"
            raise ValueError(f"it has {problem} called {name!r}. {self.listing()}")
        return found[0]

    def find(self, role: str) -> list[int]:
        """The columns that have a usual name for this role, the likeliest first."""
        return [i for key in COLUMNS[role] for i in self._with_key(key) if i not in self.ignored]

    def _with_key(self, key: str) -> list[int]:
        return [i for i, own in enumerate(self.keys) if own == key]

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

    @staticmethod
    def _head(text: IO[str]) -> list[str]:
        lines: list[str] = []
        rows = size = 0
        while (rows < 5 or (rows < _HEAD_LINES and size < _HEAD_SIZE)) and (
            line := text.readline(_LONGEST_LINE)
        ):
            if len(line) == _LONGEST_LINE or len(lines) > 10**6:
                raise ValueError("it does not look like a table: put each row on a line of its own")
            lines.append(line)
            if line.strip() and not _layout.is_comment(line):
                rows, size = rows + 1, size + len(line)
        return lines

    def _parse(self, block: str, first: int, texts: Sequence[int], decimal: str) -> pd.DataFrame:
        """Some lines as a frame indexed by line number, without empty rows and comments."""
        width, separator = len(self.names), self._layout.separator
        # A search for one character is many times faster than for several.
        if any(mark[0] in block and mark in block for mark in REMARKS):
            lines = _lines(block)
            self._remarks += [first + i for i, line in enumerate(lines) if _layout.is_comment(line)]
            block = "".join("\n" if _layout.is_comment(line) else line for line in lines)
        if '"' in block:
            block = "".join(mend_quotes(_lines(block), first, separator, width, self.notes))
        if width == 1:  # This is how pandas writes a missing value in a lone column.
            block = re.sub(r'(?m)^""$', "NA", block)
        if width > _WIDE:
            return self._split(block, first)
        # A first row of the expected width makes pandas refuse any longer one.
        guard = (" " if separator == _layout.WHITESPACE else separator).join(["0"] * width)
        try:
            frame: pd.DataFrame = pd.read_csv(
                io.StringIO(f"{guard}\n{block}"), sep=separator, header=None, decimal=decimal,
                dtype=dict.fromkeys(texts, object), keep_default_na=False, na_values=[""],
                skip_blank_lines=False, skipinitialspace=True, low_memory=False, **_ALL_DIGITS,
            )  # fmt: skip
        except pd.errors.ParserError as error:
            if "memory" in str(error):
                raise MemoryError from error
            if found := re.search(r"line (\d+), saw (\d+)", str(error)):
                problem = f"line {int(found[1]) + first - 2} has {found[2]} cells"
                raise ValueError(f"{problem}, and other rows {width}") from error
            if "EOF inside string" in str(error):
                raise ValueError("it has a quotation mark that is never closed") from error
            raise ValueError(f"it cannot be parsed, or memory ran out ({error})") from error
        frame = frame.set_axis(range(first - 1, first - 1 + len(frame))).iloc[1:]
        if frame[width - 1].hasnans:
            frame = frame.dropna(how="all")
        if separator == _layout.WHITESPACE and frame[width - 1].isna().any():
            line = int(frame.index[frame[width - 1].isna()][0])
            raise ValueError(
                f"line {line} has fewer than {width} cells: write NA for a missing one"
            )
        return frame

    def _split(self, block: str, first: int) -> pd.DataFrame:
        """`_parse` for a few long lines. Every cell stays text."""
        width, rows = len(self.names), {}
        for number, line in enumerate(block.split("\n"), first):
            cells = _layout.split(line, self._layout.separator)
            if any(cells):
                if len(cells) != width:
                    raise ValueError(
                        f"line {number} has {len(cells)} cells, and other rows {width}"
                    )
                rows[number] = cells
        grid = np.array(list(rows.values()), object).reshape(-1, width)
        return pd.DataFrame(grid, list(rows), dtype=object)

    def _decimal(self, numbers: Sequence[int]) -> str:
        cells = [row[i] for row in self.first_rows for i in numbers if i < len(row)]
        commas = [cell for cell in cells if "," in cell and _layout.is_number(cell)]
        if not commas:
            return "."
        if self._layout.separator != ";" and all(map(_THOUSANDS.fullmatch, commas)):
            raise ValueError(
                f"{commas[0]!r} could have a decimal comma or a thousands separator: "
                "save the numbers with decimal points and no separators"
            )
        if any("." in cell and _layout.is_number(cell) for cell in cells):
            raise ValueError(f"it mixes decimal points with commas, as in {commas[0]!r}")
        self.notes.append("Commas were read as decimal marks.")
        return "." if self._layout.separator == "," else ","

    def _without_footer(self, block: str, first: int) -> str:
        """Empty the closing rows that summarize the table: totals, or a sum with no label."""
        if len(self.names) == 1 or self.numeric[0]:
            return block
        lines, labelled = _lines(block), all(row[0] for row in self.first_rows[:-1])
        for i in reversed(range(len(lines))):
            if lines[i].strip(" \t\n;,|") and not _layout.is_comment(lines[i]):
                label = _layout.split(lines[i].rstrip("\n"), self._layout.separator)[0]
                if not (
                    _FOOTER.fullmatch(label)
                    or (labelled and not label and i and lines[i - 1][0].isalnum())
                ):
                    break
                self.notes.append(
                    f"Skipped line {first + i}, which looks like a summary or a footnote."
                )
                lines[i] = "\n"
        return "".join(lines)

    def _chunks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[pd.DataFrame]:
        if isinstance(self._content, pd.DataFrame):
            frame = self._content.set_axis(range(len(self.names)), axis=1)
            yield frame.set_axis(range(1, len(frame) + 1))
            return
        decimal = self._decimal(numbers)
        self._content.seek(0)
        for _ in range(self._layout.start):
            self._content.readline()
        first = self._layout.start + 1
        block = self._content.read(_CHUNK) + self._content.readline()
        while block:
            following = self._content.read(_CHUNK) + self._content.readline()
            if not following:
                block = self._without_footer(block, first)
            yield self._parse(block, first, texts, decimal)
            first, block = first + block.count("\n"), following

    def _joined(self, parts: list[pd.DataFrame]) -> pd.DataFrame:
        """The parts as one frame. The lines among its rows that gave none get a note."""
        if not sum(map(len, parts)):
            raise ValueError("it has no rows of data")
        frame = pd.concat(parts)
        rows = frame.index
        skipped, self._remarks = {"comment": self._remarks}, []
        if rows[-1] - rows[0] >= len(rows):
            used = np.r_[rows, skipped["comment"]]
            skipped["empty"] = np.setdiff1d(np.arange(rows[0], rows[-1]), used).tolist()
        self.notes += [
            f"Skipped {len(lines)} {kind} line(s) among the rows, the first being line {lines[0]}."
            for kind, lines in skipped.items()
            if lines
        ]
        return frame

    def cells(self) -> pd.DataFrame:
        """All cells as text, indexed by line number."""
        parts = []
        for chunk in self._chunks([], range(len(self.names))):
            flat = pd.Series(chunk.to_numpy(object).ravel(), dtype=object).fillna("")
            grid = flat.astype(str).str.strip().to_numpy(object).reshape(chunk.shape)
            parts.append(pd.DataFrame(grid, chunk.index, dtype=object))
        return self._joined(parts)

    def matrix(self, numbers: list[int], label: int | None) -> pd.DataFrame:
        """These columns of numbers, indexed by the `label` column. The others get a note."""
        if not numbers:
            raise ValueError("it has no rows of numbers")
        self.note_ignored(sorted(set(range(len(self.names))) - {label, *numbers}))
        names, parts, labels = [self.names[i] for i in numbers], [], []
        for chunk in self._chunks(numbers, [] if label is None else [label]):
            parts.append(pd.DataFrame(to_numbers(chunk.iloc[:, numbers], names), chunk.index))
            if label is not None:
                labels += chunk[label].fillna("").astype(str).str.strip().to_list()
        values = self._joined(parts).to_numpy()
        return pd.DataFrame(values, labels or None, names if self.named else None)

    def read(
        self,
        numbers: Sequence[int],
        texts: Sequence[int] = (),
        *,
        lenient: Sequence[int] = (),
        hashed: Sequence[int] = (),
        naming: int | None = None,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The chosen columns, and then the `hashed` ones, by position and by line number.

        In a `lenient` column i, what is no number becomes NaN, and is kept as text in `odd_cells`.
        A `hashed` column is kept only as numbers that tell its cells apart. Missing ones are 0.
        The text of the hashed column `naming` is kept too, compactly, in `row_names`.
        """
        parts, hashed_parts = [], []
        for chunk in self._chunks(numbers, [*texts, *hashed]):
            columns: dict[int, Any] = {
                i: to_numbers(chunk[[i]], [self.names[i]])[:, 0] for i in numbers
            }
            for i in lenient:
                columns[i] = numbers_or_nan(chunk[i]).to_numpy()
                others = chunk[i][np.isnan(columns[i])].fillna("").astype(str).str.strip()
                self.odd_cells.setdefault(i, []).append(others)
            columns |= {i: chunk[i].fillna("").astype(str).str.strip() for i in texts}
            parts.append(pd.DataFrame(columns, index=chunk.index))
            if naming is not None:
                self.row_names.append(np.array(chunk[naming].fillna("").astype(str).tolist(), "T"))
            hashed_parts.append(pd.DataFrame({i: _hashes(chunk[i]) for i in hashed}, chunk.index))
        return self._joined(parts), pd.concat(hashed_parts)


@contextmanager
def open_table(source: str, hints: Collection[str] = ()) -> Iterator[Table]:
    """The table in a file. Errors raised while it is open are given the file's name."""
    name = "standard input" if source == "-" else source
    try:
        with _text.opened(source) as (content, notes):
            yield Table(content, hints, notes)
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror or error}") from error
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
