"""Work out a text table's separator, header and first row of data from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

WHITESPACE = r"\s+"
MISSING = frozenset(
    [
        "",
        ".",
        "-",
        "?",
        "na",
        "n/a",
        "nan",
        "-nan",
        "null",
        "none",
        "<na>",
        "#n/a",
        "#num!",
        "#div/0!",
        "#value!",
    ]
)
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_DECIMAL = re.compile(r"\d[.,\uff0e]\d")
_COMMA_NUMBER = re.compile(r'"?[+-]?\d+,\d+(e[+-]?\d+)?"?', re.IGNORECASE)


def key(name: str) -> str:
    """A column name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell.strip()))


def _is_text(cell: str) -> bool:
    return not is_number(cell) and cell.strip().casefold() not in MISSING


def is_comment(line: str) -> bool:
    """Whether the line is a remark. A spreadsheet's #N/A is not."""
    start = line.lstrip(' "')[:9]
    return start.startswith(("#", "//", "```")) and not start.casefold().startswith(
        ("#n/a", "#num!", "#div/0!", "#value!")
    )


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == WHITESPACE:
        line, separator = line.replace("\t", " ").strip(), " "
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


def _separator(lines: Sequence[str]) -> str:
    """The first mark that splits most lines. The later lines decide, since titles come first."""
    tail = lines[len(lines) // 2 :]
    for mark in ("\t", ";", "|", ","):
        if 2 * sum(len(split(line.rstrip("\n"), mark)) > 1 for line in tail) > len(tail):
            return WHITESPACE if mark == "," and _commas_are_decimal(lines) else mark
    # One column may hold names with spaces, or stand under a title with some.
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


def _as_header(line: str, separator: str, width: int) -> list[str] | None:
    """The line's cells if it could name these columns. R leaves out the one over its row names."""
    cells = split(line.lstrip("#/ ") if is_comment(line) else line, separator)
    if width == 1:
        return [" ".join(cells)] if any(cells) else None
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) not in (width, width - 1) or not any(cells[1:] or cells):
        return None
    return [""] * (width - len(cells)) + cells


def _is_numbered_header(row: list[str], below: Sequence[list[str]]) -> bool:
    """Whether a row of numbers is a header: it counts the columns, or leaves the corner empty."""
    if not below:
        return False
    corner = len(row) == len(below[0]) - 1 or (not row[0] and all(other[0] for other in below))
    counting = row[0] == "0" or _is_text(row[0])
    counts = row[_is_text(row[0]) :]
    return (corner and len(below[0]) > 1 and not any("." in cell for cell in row)) or (
        counting and len(counts) > 1 and counts == list(map(str, range(len(counts))))
    )


def sniff(lines: Sequence[str], hints: Collection[str]) -> Layout:
    """The layout of a table with these first lines. A header with a hinted name is preferred."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    filled = {i: line.rstrip("\n") for i, line in enumerate(lines) if line.strip(" \t\n;,|")}
    content = {
        i: line for i, line in filled.items() if not is_comment(line) and (i or not declared)
    }
    if not content:
        raise ValueError("it has no rows")
    separator = declared[1] if declared else _separator(list(content.values()))
    rows = {i: split(line, separator) for i, line in content.items()}
    tail = list(rows.values())[len(rows) // 2 :]
    width = Counter(map(len, tail)).most_common(1)[0][0]
    body = [row for row in tail if len(row) == width]
    numeric = [
        3 * sum(map(is_number, cells)) >= sum(map(_is_text, cells)) and any(cells)
        for cells in zip(*body, strict=True)
    ]

    def is_data(row: list[str]) -> bool:
        cells = [cell for cell, wanted in zip(row, numeric, strict=False) if wanted]
        if not any(numeric):
            return len(row) == width
        if len(row) != width:  # A damaged first row must not pass for a title.
            return sum(map(is_number, row)) >= sum(numeric) and is_number(row[-1]) and width > 1
        return sum(map(is_number, cells)) > sum(map(_is_text, cells)) or (
            any(cells) and not any(map(_is_text, cells))
        )

    start = next((i for i, row in rows.items() if is_data(row)), len(lines))
    later = [i for i in rows if i > start]
    if later and _is_numbered_header(rows[start], [rows[i] for i in later]):
        start = later[0]
    above = {
        i: _as_header(filled[i], separator, width)
        for i in filled
        if i < start and (i or not declared)
    }
    headers = {i: cells for i, cells in above.items() if cells}
    hinted = [i for i, cells in headers.items() if any(key(cell) in hints for cell in cells)]
    # A comment names the columns only if it has a word for each of them.
    plain = [i for i in headers if i in rows] or [
        i for i in headers if len(split(filled[i].lstrip("#/ "), separator)) == width
    ]
    if len(plain) > 1 and any(_DECIMAL.search(cell) for cell in headers[plain[-1]]):
        plain.pop()  # Not a header under a title, but a damaged first row under a header.
    chosen = max([i for i in hinted if i in rows] or hinted or plain, default=None)
    if chosen is not None:  # Whatever stands under the header is data, and is checked as such.
        start = next((i for i in rows if i > chosen), len(lines))
    return Layout(
        separator,
        start,
        None if chosen is None else headers[chosen],
        [cells for i, cells in headers.items() if i in rows and i < start],
        numeric,
        [row for i, row in rows.items() if i >= start],
        sum(i < start and i != chosen for i in rows),
    )
