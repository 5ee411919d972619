"""One line as cells, and one cell as a number, a missing value or text."""

import csv
import re

from sparsenorm._reader.files._known import REMARKS

WHITESPACE = r"\s+"
# openpyxl's ERROR_CODES, which a test holds them to. Importing it would slow every run.
_ERROR_CODES = ("#null!", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#n/a")
_SPELLINGS = ("", ".", "-", "?", "na", "n/a", "#na", "nan", "-nan", "null", "none", "<na>")
MISSING = frozenset([*_SPELLINGS, *_ERROR_CODES])

_ERROR_CODE = re.compile(
    rf"""
    \#N/A(\ [A-Z][A-Za-z/.]*)+      # With a reason, as in #N/A N/A.
    | \#[^\sa-z\#,;|"]+[!?]         # #SPILL!, #WERT!
    | \#[^\W\da-z]/[^\W\da-z]       # #N/D
    | \#(NA|NV|GETTING_DATA)
    | (?i:{"|".join(map(re.escape, _ERROR_CODES))})
    """,
    re.VERBOSE,
)
_ERROR_CODE_FIRST = re.compile(rf'({_ERROR_CODE.pattern})\ *([\t,;|"]|$)', re.VERBOSE)
_NUMBER = re.compile(r"[+-]?((\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)


def key(name: str) -> str:
    """A column name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell.strip()))


def plain_number(cell: str) -> str:
    """A whole number without the zeros of 01 or 1.0. Any other cell is left as it is."""
    return re.sub(r"^0*(\d+)(\.0*)?$", r"\1", cell)


def is_error_code(cell: str) -> bool:
    """Whether the cell has the shape of a spreadsheet's #N/A or #DIV/0!."""
    return bool(_ERROR_CODE.fullmatch(cell.strip()))


def is_missing(cell: str) -> bool:
    """Whether the cell is one of `MISSING`, or any other error code of a spreadsheet."""
    return cell.strip().casefold() in MISSING or is_error_code(cell)


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def is_blank(line: str) -> bool:
    """Whether the line holds nothing but separators."""
    return not line.strip(" \t\n;,|")


def is_marked(line: str) -> bool:
    """Whether the line starts as a remark does. It may be a row all the same."""
    start = line.lstrip(' "')
    return start.startswith(REMARKS) and not _ERROR_CODE_FIRST.match(start)


def unmarked(line: str) -> str:
    """The line without the mark of a remark."""
    return line.lstrip("#/ ") if is_marked(line) else line


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == WHITESPACE:
        line = line.replace("\t", " ").strip()
        separator = " "
    if line.count('"') % 2:  # A stray mark must not hide the cells after it.
        line = re.sub(r'"(?=[^"]*$)', "", line)
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))  # A wrong mark gives one cell.
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"a line cannot be split into cells ({error})") from error
    return [cell.strip() for cell in cells]
