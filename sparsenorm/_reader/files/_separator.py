"""Which mark separates the cells of a text table."""

import re
from collections.abc import Sequence

from sparsenorm._reader.files._cells import WHITESPACE, is_number, split

_COMMA_NUMBER = re.compile(r'"?[+-]?\d+,\d+(e[+-]?\d+)?"?', re.IGNORECASE)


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


def separator_of(lines: Sequence[str]) -> str:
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
