"""A first row of numbers, which may name the columns, as pandas' 0, 1, 2 do."""

from collections.abc import Collection

from sparsenorm._reader.files._cells import is_number, is_text, key, plain_number
from sparsenorm._reader.files._known import COLUMNS, ROW_NAMES
from sparsenorm._reader.files._shape import Shape


def _counts_from_zero(cells: list[str]) -> bool:
    return all(cell == str(i) for i, cell in enumerate(cells))


def _is_expected(row: list[str], names: list[str], hints: Collection[str]) -> bool:
    """Whether the row has names that we were told to look for."""
    if any(key(cell) in hints and is_text(cell) for cell in row):
        return True
    spellings = map(plain_number, names) if len(names) > 2 else names
    return len(set(names)) == len(names) and all(name in hints for name in spellings)


def _mostly_fractions(rows: list[list[str]], shape: Shape) -> bool:
    numbers = [cell for row in rows for cell in shape.values(row) if is_number(cell)]
    return 2 * sum(cell.lstrip("-").isdecimal() for cell in numbers) < len(numbers)


def is_numbered_header(
    row: list[str], below: list[list[str]], shape: Shape, hints: Collection[str]
) -> bool:
    """Whether the row is a header, by the hints, by its corner or by counting from 0.

    The values below it never make it one. If they alone suggest it, the file is refused.
    """
    short = len(row) == shape.width - 1
    named_corner = bool(ROW_NAMES.fullmatch(row[0])) or key(row[0]) in COLUMNS["identifier"]
    empty_corner = not row[0] and all(other[0] or other == row for other in below)
    cells = row if short else shape.values(row)
    names = [cell for cell in cells if cell and not (named_corner and cell == row[0])]
    if not names or not (short or len(row) == shape.width):
        return False

    whole = all(map(str.isdecimal, names))
    several = len(set(names)) == len(names) > 2
    if (
        _is_expected(row, names, hints)
        or (several and (named_corner or empty_corner or _counts_from_zero(names)))
        or (whole and (short or empty_corner))
        or (named_corner and _counts_from_zero(names))
    ):
        return True
    if whole and (several or row == ["0", "1"]) and _mostly_fractions(below, shape):
        raise ValueError(
            f"its first row ({', '.join(row[:4])}) has whole numbers above fractions, so it could "
            "be a header or data. Start each name with a letter, or add a header above the data"
        )
    return False
