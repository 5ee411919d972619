"""Work out a text table's separator, header and first row of data from its first lines."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple

from sparsenorm._reader.files._cells import (
    is_blank,
    is_error_code,
    is_marked,
    is_number,
    key,
    split,
    unmarked,
)
from sparsenorm._reader.files._known import DIRECTIVE, FORMATS
from sparsenorm._reader.files._numbered_header import is_numbered_header
from sparsenorm._reader.files._separator import separator_of
from sparsenorm._reader.files._shape import Shape

_LONGEST_LINE = 2**27
_HEAD_ROWS = 400
_HEAD_SIZE = 2**21  # Characters.
_MOST_REMARKS = 10**5
_DECIMAL = re.compile(r"\d[.,\uff0e]\d")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s*')
_TAGGED_ROW = re.compile(r'"?#[^\s#].*\d')  # Like #a,1.5.
_GCT_ROWS = re.compile(r"#1\.[23]\s*\n(\d+)\s")

_Lines = dict[int, str]  # By their position in the file, from 0.
_Rows = dict[int, list[str]]


@dataclass(frozen=True)
class Layout:
    """What the first lines of a file say about all of it."""

    shape: Shape
    start: int  # The number of lines before the data.
    names: list[str] | None
    header_line: str | None  # As it is written, unless a row of data could be written so too.
    headers: list[list[str]]  # The rows of text just above the data.
    first_rows: list[list[str]]
    skipped: int  # The number of titles and remarks above the table.
    short_header: bool
    declared_rows: int | None


class _Header(NamedTuple):
    """A line above the data that could name the columns."""

    place: int
    line: str
    names: list[str]
    is_comment: bool


def _head(text: IO[str]) -> list[str]:
    """Enough lines to tell the layout. Remarks at the top do not count towards that."""
    lines: list[str] = []
    rows = 0
    size = 0
    while rows < 5 or (rows < _HEAD_ROWS and size < _HEAD_SIZE):
        line = text.readline(_LONGEST_LINE)
        if not line:
            break
        if len(line) == _LONGEST_LINE:
            raise ValueError("it does not look like a table: put each row on a line of its own")
        lines.append(line)
        if line.strip() and (rows or not is_marked(line) or len(lines) > _MOST_REMARKS):
            rows += 1
            size += len(line)
        if len(lines) > 20 * _MOST_REMARKS:
            break
    return lines


def _preamble(lines: Sequence[str]) -> int:
    """The number of lines that a known format puts above its table."""
    opening = "".join(lines[:3])
    for form in FORMATS:
        if form.start.match(opening):
            if form.refusal:
                raise ValueError(form.refusal)
            return form.preamble
    if lines and _DECLARED_SEPARATOR.fullmatch(lines[0]):
        return 1
    return 0


def _filled(lines: Sequence[str]) -> _Lines:
    """The lines that are neither blank nor the preamble of a known format."""
    start = _preamble(lines)
    return {
        i: "NA" if is_error_code(line) else line.rstrip("\n")
        for i, line in enumerate(lines)
        if i >= start and not is_blank(line) and not line.startswith(DIRECTIVE)
    }


def _typical(filled: _Lines) -> list[str]:
    """The lines that show the table's shape. Those like #a,1.5 count only as the majority."""
    chosen = [i for i, line in filled.items() if not is_marked(line)]
    first = min(chosen, default=0)
    tagged = [i for i, line in filled.items() if i >= first and _TAGGED_ROW.match(line)]
    if len(tagged) > len(chosen):
        chosen = sorted({*chosen, *tagged})
    if not chosen:
        raise ValueError("it has no rows")
    return [filled[i] for i in chosen]


def _shape(lines: Sequence[str], filled: _Lines) -> Shape:
    """The shape of the typical lines, by the separator that the file declares or else shows."""
    typical = _typical(filled)
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    if declared:
        return Shape(typical, declared[1])
    return Shape(typical, separator_of(typical))


def _names_each_column(line: str, shape: Shape) -> bool:
    return len(split(unmarked(line), shape.separator)) == shape.width


def _end_of_remarks(filled: _Lines, rows: _Rows, shape: Shape) -> int:
    """The position up to which any marked line is a comment, even if it looks like a row."""
    plain_data = (i for i, row in rows.items() if not is_marked(filled[i]) and shape.is_data(row))
    first = next(plain_data, max(filled) + 1)
    if not any(shape.numeric):
        return first
    above = [i for i in filled if i < first and _names_each_column(filled[i], shape)]
    headers = [i for i in above if i not in rows or not is_marked(filled[i])]
    return max(headers, default=-1)


def _rows(filled: _Lines, shape: Shape) -> _Rows:
    """The cells of every line but the comments. Above a header, any marked line is a comment."""
    rows = {
        i: split(line, shape.separator) for i, line in filled.items() if not shape.is_comment(line)
    }
    end = _end_of_remarks(filled, rows, shape)
    return {i: row for i, row in rows.items() if i > end or not is_marked(filled[i])}


def _is_hinted(cells: list[str], shape: Shape, hints: Collection[str]) -> bool:
    return any(key(cell) in hints for cell in shape.values(cells))


def _below_titles(rows: _Rows, shape: Shape, hints: Collection[str]) -> list[int]:
    """The positions from a hinted header on. A title that ends in a number can look like data."""
    places = list(rows)
    for titles, i in enumerate(places[:4]):
        if not shape.is_data(rows[i]) and _is_hinted(rows[i], shape, hints):
            return places[titles:]
    return places


def _first_data(rows: _Rows, shape: Shape, hints: Collection[str]) -> int | None:
    """The position of the first row of data."""
    places = _below_titles(rows, shape, hints)
    start = next((i for i in places if shape.is_data(rows[i])), None)
    if start is None:
        return None
    has_header = any(len(row) == shape.width for i, row in rows.items() if i < start)
    later = [i for i in rows if i > start]
    if has_header or not later:
        return start
    corner, *rest = rows[start]
    if is_numbered_header([unmarked(corner), *rest], [rows[i] for i in later], shape, hints):
        return later[0]
    return start


def _possible_headers(filled: _Lines, rows: _Rows, shape: Shape, start: int) -> list[_Header]:
    """The lines above `start` that could name the columns, from the top."""
    found = []
    for i, line in filled.items():
        if i >= start:
            break
        names = shape.as_header(line)
        if names:
            found.append(_Header(i, line, names, is_comment=i not in rows))
    return found


def _uncommented(headers: list[_Header]) -> list[_Header]:
    return [header for header in headers if not header.is_comment]


def _best_header(possible: list[_Header], shape: Shape, hints: Collection[str]) -> _Header | None:
    """The last header with a hinted name, or else the last. It is a comment only if need be."""
    hinted = [header for header in possible if _is_hinted(header.names, shape, hints)]
    if hinted:
        return (_uncommented(hinted) or hinted)[-1]
    usable = _uncommented(possible)
    if not usable:
        usable = [header for header in possible if _names_each_column(header.line, shape)]
        like_rows = [header for header in usable if not shape.is_comment(header.line)]
        if like_rows and not any(shape.numeric):
            return like_rows[0]  # In a table of text, those under it are rows.
    if not usable:
        return None
    if len(usable) > 1 and any(map(_DECIMAL.search, usable[-1].names)):
        return usable[-2]  # Not a header under a title, but a damaged first row under a header.
    return usable[-1]


def _refuse_unfit_header(rows: _Rows, shape: Shape, start: int, hints: Collection[str]) -> None:
    """A row above the data that has a hinted name was meant for a header."""
    above = (cell for i, row in rows.items() if i < start for cell in row)
    if any(key(cell) in hints for cell in above):
        raise ValueError(f"its header does not have one name for each of {shape.width} columns")


def _lacks_corner(header: _Header, rows: _Rows, shape: Shape) -> bool:
    """Whether the header leaves out the cell over the row names, as R does."""
    if header.is_comment or header.names[0]:
        return False
    return len(rows[header.place]) < shape.width


def _declared_rows(lines: Sequence[str]) -> int | None:
    """The number of rows that a GCT file says that it has."""
    match = _GCT_ROWS.match("".join(lines[:2]))
    return int(match[1]) if match else None


def sniff(text: IO[str], hints: Collection[str]) -> Layout:
    """The layout of the table in this text. A header with a hinted name is preferred."""
    lines = _head(text)
    filled = _filled(lines)
    shape = _shape(lines, filled)
    rows = _rows(filled, shape)
    start = _first_data(rows, shape, hints)
    if start is None:
        start = len(lines)

    possible = _possible_headers(filled, rows, shape, start)
    header = _best_header(possible, shape, hints)
    header_line = None
    if header is None:
        _refuse_unfit_header(rows, shape, start, hints)
        titles = lines[:start]
    else:
        start = header.place + 1  # Whatever stands under the header is data, and is checked so.
        titles = lines[: header.place]
        if not all(map(is_number, header.names)):
            header_line = header.line

    body = [line for i, line in filled.items() if i >= start and line != header_line]
    return Layout(
        shape=shape,
        start=start,
        names=header.names if header else None,
        header_line=header_line,
        headers=[other.names for other in _uncommented(possible) if other.place < start],
        first_rows=[split(line, shape.separator) for line in body if not shape.is_comment(line)],
        skipped=sum(not is_blank(line) for line in titles),
        short_header=header is not None and _lacks_corner(header, rows, shape),
        declared_rows=_declared_rows(lines),
    )
