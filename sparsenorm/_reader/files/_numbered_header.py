"""A first row of numbers, which may name the columns, as pandas' 0, 1, 2 do."""

from collections.abc import Collection

from sparsenorm._reader.files._cells import is_number, is_text, key, plain_number
from sparsenorm._reader.files._known import COLUMNS, ROW_NAMES
from sparsenorm._reader.files._shape import Shape


def _counts_from_zero(cells: list[str]) -> bool:
    return all(cell == str(i) for i, cell in enumerate(cells))


def _are_whole(names: list[str]) -> bool:
    return all(map(str.isdecimal, names))


def _are_distinct(names: list[str]) -> bool:
    return len(set(names)) == len(names)


def _are_several(names: list[str]) -> bool:
    """Whether there are three names or more, and no two are the same."""
    return len(names) > 2 and _are_distinct(names)


def _has_named_corner(row: list[str]) -> bool:
    """Whether the first cell is a usual name for a column of row names."""
    return bool(ROW_NAMES.fullmatch(row[0])) or key(row[0]) in COLUMNS["identifier"]


def _has_empty_corner(row: list[str], below: list[list[str]]) -> bool:
    """Whether the first cell is empty, above rows that all have a name."""
    return not row[0] and all(other[0] or other == row for other in below)


def _names(row: list[str], shape: Shape) -> list[str]:
    """What the row would call the columns of numbers. There are none if it does not fit them."""
    if len(row) == shape.width:
        cells = shape.values(row)
    elif len(row) == shape.width - 1:
        cells = row
    else:
        return []
    if _has_named_corner(row):
        cells = [cell for cell in cells if cell != row[0]]
    return [cell for cell in cells if cell]


def _is_expected(row: list[str], names: list[str], hints: Collection[str]) -> bool:
    """Whether the row has names that we were told to look for."""
    if any(key(cell) in hints and is_text(cell) for cell in row):
        return True
    spellings = map(plain_number, names) if len(names) > 2 else names
    return _are_distinct(names) and all(name in hints for name in spellings)


def _looks_like_header(
    row: list[str], names: list[str], below: list[list[str]], shape: Shape
) -> bool:
    """Whether the corner and the names together show a header. Each can make up for the other."""
    named_corner = _has_named_corner(row)
    empty_corner = _has_empty_corner(row, below)
    no_corner = len(row) < shape.width
    if _are_several(names) and (named_corner or empty_corner):
        return True
    if _are_whole(names) and (no_corner or empty_corner):
        return True
    return _counts_from_zero(names) and (named_corner or _are_several(names))


def _mostly_fractions(rows: list[list[str]], shape: Shape) -> bool:
    numbers = [cell for row in rows for cell in shape.values(row) if is_number(cell)]
    whole = sum(cell.lstrip("-").isdecimal() for cell in numbers)
    return 2 * whole < len(numbers)


def is_numbered_header(
    row: list[str], below: list[list[str]], shape: Shape, hints: Collection[str]
) -> bool:
    """Whether the row is a header, by the hints, by its corner or by counting from 0.

    The values below it never make it one. If they alone suggest it, the file is refused.
    """
    names = _names(row, shape)
    if not names:
        return False
    if _is_expected(row, names, hints) or _looks_like_header(row, names, below, shape):
        return True
    could_be_header = _are_whole(names) and (_are_several(names) or row == ["0", "1"])
    if could_be_header and _mostly_fractions(below, shape):
        raise ValueError(
            f"its first row ({', '.join(row[:4])}) has whole numbers above fractions, so it could "
            "be a header or data. Start each name with a letter, or add a header above the data"
        )
    return False
