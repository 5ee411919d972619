"""The shape of a table's rows, by which they are told from titles, headers and comments."""

import re
from collections import Counter
from collections.abc import Sequence

from sparsenorm._reader.files._cells import (
    WHITESPACE,
    is_error_code,
    is_marked,
    is_number,
    is_text,
    key,
    split,
    unmarked,
)
from sparsenorm._reader.files._known import DIRECTIVE

_DAMAGED = re.compile(r"[<>~]=? ?[+-]?[.,]?\d.*|[+-]?\d+[.,]\d+(\*+|[dD][+-]\d+)")


def _is_numeric(column: Sequence[str]) -> bool:
    """Whether a column holds numbers. Its later half decides, unless that is blank."""
    later = column[len(column) // 2 :]
    cells = later if any(later) else column
    if all(map(is_number, cells)):
        return True
    return any(cells) and 3 * sum(map(is_number, cells)) >= sum(map(is_text, cells))


def _are_values(cells: list[str]) -> bool:
    """Whether the cells are mostly numbers, even if damaged, or else are all marked as missing."""
    others = [cell for cell in cells if not is_number(cell) and not _DAMAGED.fullmatch(cell)]
    numbers = len(cells) - len(others)
    texts = sum(map(is_text, others))
    return numbers > texts or (any(cells) and not texts)


class Shape:
    """How many cells the rows have, and which of them are numbers."""

    def __init__(self, lines: Sequence[str], separator: str) -> None:
        self.separator = separator
        rows = [split(line, separator) for line in lines]
        self.width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0]
        rows = [row for row in rows if len(row) == self.width]
        self.numeric = [_is_numeric(column) for column in zip(*rows, strict=True)]
        self._spare_separator = not any(row[-1] for row in rows)
        self._padded = f"{separator} " in lines[-1]

    def values(self, row: list[str]) -> list[str]:
        """The cells that stand where numbers should."""
        return [cell for cell, wanted in zip(row, self.numeric, strict=False) if wanted]

    def is_data(self, row: list[str]) -> bool:
        """Whether the row is data, even if damaged, rather than a title or a header."""
        if not any(self.numeric):
            return len(row) == self.width
        if key(row[0]) in ("table", "supplementarytable"):
            return False
        if len(row) == self.width:
            return _are_values(self.values(row))
        numbers = sum(map(is_number, row))
        enough = numbers >= sum(self.numeric) and is_number(row[-1]) and self.width > 1
        return enough or numbers == len(row)

    def is_comment(self, line: str) -> bool:
        """Whether a line among the rows is a remark, and not a row whose label starts as one."""
        if not is_marked(line):
            return False
        if not line.lstrip(' "').startswith(("#", "//")) or line.startswith(DIRECTIVE):
            return True
        cells = split(line.rstrip("\n"), self.separator)
        if len(cells) != self.width or self._is_prose(line):
            return True
        if is_error_code(cells[0]):
            return False
        if any(self.numeric[1:]):
            return not _are_values(self.values(["", *cells[1:]]))
        return self.numeric[0] or not any(cells[1:])

    def _is_prose(self, line: str) -> bool:
        """Whether the line is spaced as a sentence is, like "# checked, 2021"."""
        if not line.lstrip().startswith(("# ", "## ", "// ")):
            return False
        return self.separator == WHITESPACE or (f"{self.separator} " in line and not self._padded)

    def as_header(self, line: str) -> list[str] | None:
        """The line's cells, if they could name the columns."""
        cells = split(unmarked(line), self.separator)
        if self.width == 1:
            return [" ".join(cells)] if any(cells) else None
        while len(cells) > self.width and not cells[-1]:
            cells.pop()
        if len(cells) not in (self.width, self.width - 1) or not any(cells[1:] or cells):
            return None
        if len(cells) == self.width:
            return cells
        if self._spare_separator:
            return [*cells, ""]
        # R leaves out the cell over its row names. With commas it quotes the others.
        return ["", *cells] if self.separator != "," or line.startswith('"') else None
