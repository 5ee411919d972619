"""Work out a text table's separator, header and first row of data from its first lines."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import IO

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


def _filled(lines: Sequence[str]) -> _Lines:
    """The lines that are neither blank nor the preamble of a known format."""
    start = 1 if lines and _DECLARED_SEPARATOR.fullmatch(lines[0]) else 0
    for form in FORMATS:
        if form.start.match("".join(lines[:3])):
            if form.refusal:
                raise ValueError(form.refusal)
            start = form.preamble
            break
    return {
        i: "NA" if is_error_code(line) else line.rstrip("\n")
        for i, line in enumerate(lines)
        if i >= start and not is_blank(line) and not line.startswith(DIRECTIVE)
    }


def _typical(filled: _Lines) -> list[str]:
    """The lines that show the table's shape. Those like #a,1.5 count only as the majority."""
    plain = [i for i, line in filled.items() if not is_marked(line)]
    first = plain[0] if plain else 0
    tagged = [i for i, line in filled.items() if i >= first and re.match(r'"?#[^\s#].*\d', line)]
    chosen = sorted({*plain, *tagged}) if len(tagged) > len(plain) else plain
    if not chosen:
        raise ValueError("it has no rows")
    return [filled[i] for i in chosen]


def _names_each_column(line: str, shape: Shape) -> bool:
    return len(split(unmarked(line), shape.separator)) == shape.width


def _rows(filled: _Lines, shape: Shape) -> _Rows:
    """The cells of every line but the comments. Above a header, any marked line is a comment."""
    rows = {i: split(x, shape.separator) for i, x in filled.items() if not shape.is_comment(x)}
    plain = (i for i, row in rows.items() if not is_marked(filled[i]) and shape.is_data(row))
    first = next(plain, max(filled) + 1)
    top = first
    if any(shape.numeric):
        above = [i for i in filled if i < first and _names_each_column(filled[i], shape)]
        top = max((i for i in above if i not in rows or not is_marked(filled[i])), default=-1)
    return {i: row for i, row in rows.items() if i > top or not is_marked(filled[i])}


def _is_hinted(cells: list[str], shape: Shape, hints: Collection[str]) -> bool:
    return any(key(cell) in hints for cell in shape.values(cells))


def _first_data(rows: _Rows, shape: Shape, hints: Collection[str]) -> int | None:
    """The position of the first row of data."""
    order = list(rows)
    # A title can end in a number, and look like data, above the real header.
    for place, i in enumerate(order[:4]):
        if not shape.is_data(rows[i]) and _is_hinted(rows[i], shape, hints):
            order = order[place:]
            break
    start = next((i for i in order if shape.is_data(rows[i])), None)
    if start is None or any(i < start and len(rows[i]) == shape.width for i in rows):
        return start
    later = [i for i in rows if i > start]
    row = [unmarked(rows[start][0]), *rows[start][1:]]
    if later and is_numbered_header(row, [rows[i] for i in later], shape, hints):
        return later[0]
    return start


def _header(
    candidates: _Rows, filled: _Lines, rows: _Rows, shape: Shape, hints: Collection[str]
) -> int | None:
    """The position of the header: the last with a hinted name, and a comment only if need be."""
    hinted = [i for i, cells in candidates.items() if _is_hinted(cells, shape, hints)]
    if hinted:
        return max([i for i in hinted if i in rows] or hinted)
    usable = [i for i in candidates if i in rows]
    if not usable:
        usable = [i for i in candidates if _names_each_column(filled[i], shape)]
        like_rows = [i for i in usable if not shape.is_comment(filled[i])]
        if like_rows and not any(shape.numeric):
            return like_rows[0]  # In a table of text, those under it are rows.
    if len(usable) > 1 and any(map(_DECIMAL.search, candidates[usable[-1]])):
        usable.pop()  # Not a header under a title, but a damaged first row under a header.
    return max(usable, default=None)


def sniff(text: IO[str], hints: Collection[str]) -> Layout:
    """The layout of the table in this text. A header with a hinted name is preferred."""
    lines = _head(text)
    filled = _filled(lines)
    typical = _typical(filled)
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    shape = Shape(typical, declared[1] if declared else separator_of(typical))

    rows = _rows(filled, shape)
    start = _first_data(rows, shape, hints)
    if start is None:
        start = len(lines)
    candidates = {i: cells for i in filled if i < start and (cells := shape.as_header(filled[i]))}
    header = _header(candidates, filled, rows, shape, hints)

    names = None
    header_line = None
    if header is not None:
        start = header + 1  # Whatever stands under the header is data, and is checked as such.
        names = candidates[header]
        if not all(map(is_number, names)):
            header_line = filled[header]
    elif any(key(cell) in hints for i in rows if i < start for cell in rows[i]):
        raise ValueError(f"its header does not have one name for each of {shape.width} columns")

    body = [line for i, line in filled.items() if i >= start and line != header_line]
    gct = _GCT_ROWS.match("".join(lines[:2]))
    return Layout(
        shape=shape,
        start=start,
        names=names,
        header_line=header_line,
        headers=[cells for i, cells in candidates.items() if i in rows and i < start],
        first_rows=[split(line, shape.separator) for line in body if not shape.is_comment(line)],
        skipped=sum(not is_blank(line) for line in lines[:start]) - (header is not None),
        short_header=header in rows
        and not candidates[header][0]
        and len(rows[header]) < shape.width,
        declared_rows=int(gct[1]) if gct else None,
    )
