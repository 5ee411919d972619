"""Work out a text table's separator, header and first row of data from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sparsenorm._reader.files._known import COLUMNS, DIRECTIVE, FORMATS, REMARKS, ROW_NAMES

WHITESPACE = r"\s+"
_EXCEL_ERRORS = ("#n/a", "#num!", "#div/0!", "#value!")
MISSING = frozenset(
    ["", ".", "-", "?", "na", "n/a", "nan", "-nan", "null", "none", "<na>", *_EXCEL_ERRORS]
)
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_DAMAGED = re.compile(r"[<>~]=? ?[+-]?[.,]?\d.*|[+-]?\d+[.,]\d+(\*+|[dD][+-]\d+)")
_DECIMAL = re.compile(r"\d[.,\uff0e]\d")
_COMMA_NUMBER = re.compile(r'"?[+-]?\d+,\d+(e[+-]?\d+)?"?', re.IGNORECASE)


def key(name: str) -> str:
    """A column name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell.strip()))


def plain_number(cell: str) -> str:
    """A whole number without the zeros of 01 or 1.0. Any other cell is left as it is."""
    return re.sub(r"^0*(\d+)(\.0*)?$", r"\1", cell)


def _is_text(cell: str) -> bool:
    return not is_number(cell) and cell.strip().casefold() not in MISSING


def is_comment(line: str) -> bool:
    """Whether the line is a remark. A spreadsheet's #N/A is not."""
    start = line.lstrip(' "')[:12]
    return start.startswith(REMARKS) and not start.casefold().startswith(_EXCEL_ERRORS)


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == WHITESPACE:
        line, separator = line.replace("\t", " ").strip(), " "
    if line.count('"') % 2:  # A stray mark must not hide the cells after it.
        line = re.sub(r'"(?=[^"]*$)', "", line)
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))  # A wrong mark gives one cell.
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise ValueError(f"a line cannot be split into cells ({error})") from error


def _commas_are_decimal(lines: Sequence[str]) -> bool:
    """Whether every comma in the body sits inside a number, and no header has one."""
    words = [line.split() for line in lines]
    body = next((i for i, line in enumerate(words) if is_number(line[-1].strip('"'))), len(words))
    if body and "," in lines[body - 1]:
        return False
    with_comma = [word for line in words[body:] for word in line if "," in word]
    return bool(with_comma) and all(map(_COMMA_NUMBER.fullmatch, with_comma))


def _belongs_to_cells(mark: str, lines: Sequence[str]) -> bool:
    """Whether the mark starts only below a header that another separator fits, as in TP53|7157."""
    first = next(i for i, line in enumerate(lines) if len(split(line, mark)) > 1)
    if first == 0:
        return False
    pairs = (
        [split(line, other) for line in lines[first - 1 : first + 1]] for other in (",", WHITESPACE)
    )
    return any(len(above) == len(row) > 1 and any(map(is_number, row)) for above, row in pairs)


def _separator(lines: Sequence[str]) -> str:
    """The first mark that splits most lines. The later lines decide, since titles come first."""
    tail = lines[len(lines) // 2 :]
    for mark in ("\t", ";", "|", ","):
        if 2 * sum(len(split(line, mark)) > 1 for line in tail) > len(tail):
            if mark == ",":
                return WHITESPACE if _commas_are_decimal(lines) else mark
            if mark == "\t" or not _belongs_to_cells(mark, lines):
                return mark
    words = [split(line, WHITESPACE) for line in lines]
    if len(set(map(len, words))) > 1 and not any(is_number(row[-1]) for row in words):
        return "\t"  # One column of labels, some with spaces in them.
    return WHITESPACE


@dataclass(frozen=True)
class Layout:
    """`start` counts the lines before the data. `headers` are the rows of text just above it."""

    separator: str
    start: int
    names: list[str] | None
    headers: list[list[str]]
    numeric: list[bool]
    first_rows: list[list[str]]
    skipped: int
    short_header: bool


class _Body:
    """The shape of the rows of data."""

    def __init__(self, rows: list[list[str]], separator: str) -> None:
        self.separator = separator
        width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0]
        self.rows = rows = [row for row in rows if len(row) == width]
        later = zip(*rows[len(rows) // 2 :], strict=True)
        # A column that is blank further down is judged on all its cells.
        columns = [a if any(a) else b for a, b in zip(later, zip(*rows, strict=True), strict=True)]
        self.numeric = [
            any(c) and 3 * sum(map(is_number, c)) >= sum(map(_is_text, c)) for c in columns
        ]

    def values(self, row: list[str]) -> list[str]:
        """The cells that stand where numbers should."""
        return [cell for cell, wanted in zip(row, self.numeric, strict=False) if wanted]

    def is_data(self, row: list[str]) -> bool:
        """Whether the row is data, even if damaged, rather than a title or a header."""
        if not any(self.numeric):
            return len(row) == len(self.numeric)
        if key(row[0]) in ("table", "supplementarytable"):
            return False
        if len(row) != len(self.numeric):
            numbers = sum(map(is_number, row))
            enough = numbers >= sum(self.numeric) and is_number(row[-1]) and len(self.numeric) > 1
            return enough or numbers == len(row)
        cells = self.values(row)
        damaged = sum(bool(_DAMAGED.fullmatch(cell)) for cell in cells)
        numbers, texts = sum(map(is_number, cells)) + damaged, sum(map(_is_text, cells)) - damaged
        return numbers > texts or (any(cells) and not texts)

    def is_numbered_header(
        self, row: list[str], below: list[list[str]], hints: Collection[str]
    ) -> bool:
        """Whether a first row of numbers names the columns, as pandas' 0, 1, 2 do."""
        width = len(self.numeric)
        cells = row if len(row) < width else self.values(row)
        corner = ROW_NAMES.fullmatch(row[0]) or key(row[0]) in COLUMNS["identifier"]
        cells = [cell for cell in cells if cell and not (corner and cell == row[0])]
        if not (below and cells) or len(row) not in (width - 1, width):
            return False
        distinct = len(set(cells)) == len(cells)
        if distinct and set(map(plain_number, cells) if len(cells) > 2 else cells) <= set(hints):
            return True  # They are the names that we were told to look for.
        if any(_is_text(cell) and key(cell) in hints for cell in row):
            return True  # It names a column that we were told to look for.
        blank = not row[0] and all(other[0] for other in below)  # The corner over the row names.
        if distinct and (corner or blank) and len(cells) > 2:
            return True
        if not all(map(str.isdecimal, cells)):
            return False
        if len(row) < width or blank:
            return True
        rest = [cell for other in below for cell in self.values(other) if is_number(cell)]
        fractional = sum(map(str.isdecimal, (cell.lstrip("-") for cell in rest))) < len(rest) / 2
        if row == ["0"]:  # This may well be a score, unless the file spells its zeros otherwise.
            return "0.0" in rest and "0" not in rest
        if cells == list(map(str, range(len(cells)))):
            return fractional or len(cells) > 2
        return fractional and distinct and len(cells) > 2

    def as_header(self, line: str) -> list[str] | None:
        """The line's cells, if they could name the columns."""
        width = len(self.numeric)
        cells = split(line.lstrip("#/ ") if is_comment(line) else line, self.separator)
        if width == 1:
            return [" ".join(cells)] if any(cells) else None
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if len(cells) not in (width, width - 1) or not any(cells[1:] or cells):
            return None
        if len(cells) == width:
            return cells
        if not any(row[-1] for row in self.rows):
            return [*cells, ""]  # The rows end in a spare separator.
        # R leaves out the cell over its row names. With commas it quotes the others.
        return ["", *cells] if self.separator != "," or line.startswith('"') else None


def sniff(lines: Sequence[str], hints: Collection[str]) -> Layout:
    """The layout of a table with these first lines. A header with a hinted name is preferred."""
    known = next((form for form in FORMATS if form.start.match("".join(lines[:3]))), None)
    if known and known.refusal:
        raise ValueError(known.refusal)
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    filled = {
        i: line.rstrip("\n")
        for i, line in enumerate(lines)
        if line.strip(" \t\n;,|")
        and i >= (known.preamble if known else bool(declared))
        and not line.startswith(DIRECTIVE)
    }
    content = {i: line for i, line in filled.items() if not is_comment(line)}
    if not content:
        raise ValueError("it has no rows")
    separator = declared[1] if declared else _separator(list(content.values()))
    rows = {i: split(line, separator) for i, line in content.items()}
    body = _Body(list(rows.values()), separator)

    def is_hinted(cells: list[str]) -> bool:
        return any(key(cell) in hints for cell in body.values(cells))

    data = [i for i, row in rows.items() if body.is_data(row)] or [len(lines)]
    # A title can end in a number, and look like data, above the real header.
    late = [i for i in list(rows)[:4] if i > data[0] and i not in data and is_hinted(rows[i])]
    start = next((i for i in data if i > max(late, default=-1)), len(lines))
    later = [i for i in rows if i > start]
    has_header = any(i < start and len(rows[i]) == len(body.numeric) for i in rows)
    below = [rows[i] for i in later]
    if later and not has_header and body.is_numbered_header(rows[start], below, hints):
        start = later[0]

    headers = {i: cells for i in filled if i < start and (cells := body.as_header(filled[i]))}
    hinted = [i for i, cells in headers.items() if is_hinted(cells)]
    # A comment names the columns only if it has a word for each of them.
    plain = [i for i in headers if i in rows] or [
        i for i in headers if len(split(filled[i].lstrip("#/ "), separator)) == len(body.numeric)
    ]
    if len(plain) > 1 and any(_DECIMAL.search(cell) for cell in headers[plain[-1]]):
        plain.pop()  # Not a header under a title, but a damaged first row under a header.
    chosen = max([i for i in hinted if i in rows] or hinted or plain, default=None)
    if chosen is not None:  # Whatever stands under the header is data, and is checked as such.
        start = next((i for i in rows if i > chosen), len(lines))
    elif any(i < start and any(key(cell) in hints for cell in rows[i]) for i in rows):
        raise ValueError(
            f"its header does not have one name for each of {len(body.numeric)} columns"
        )
    return Layout(
        separator,
        start,
        None if chosen is None else headers[chosen],
        [cells for i, cells in headers.items() if i in rows and i < start],
        body.numeric,
        [row for i, row in rows.items() if i >= start],
        sum(bool(line.strip(" \t\n;,|")) for line in lines[:start]) - (chosen is not None),
        chosen in rows and not headers[chosen][0] and len(rows[chosen]) < len(body.numeric),
    )
