"""One sheet of an xlsx workbook, as tab-separated text whose lines are the sheet's rows."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, islice, pairwise
from typing import IO, Any, NamedTuple

from sparsenorm._core.labels import listed
from sparsenorm._reader.files._cells import is_number, key
from sparsenorm._reader.files._known import COLUMNS

_FEW_NUMBERS = 2  # A sheet of notes may hold so many.
_FEW_CELLS = 5  # So many are strays, if they lie beyond a gap of this many rows or columns:
_GAP = {"row": 1000, "column": 100}


class _Refusal(ValueError):
    """Our own objection to a workbook, unlike the errors of a damaged one."""


class _Cell(NamedTuple):
    row: int
    column: int
    value: Any
    kind: str  # openpyxl's letter: f for a formula, e for an error, n for a number or nothing.

    @property
    def name(self) -> str:
        from openpyxl.utils import get_column_letter

        return f"{get_column_letter(self.column)}{self.row}"

    @property
    def text(self) -> str:
        if self.kind == "e":
            return "NA"
        if isinstance(self.value, float):
            return repr(self.value).removesuffix(".0")
        return "" if self.value is None else " ".join(str(self.value).split())


def _load(stream: IO[bytes], *, formulas: bool) -> Any:
    """The workbook, whose cells show either their formulas or their stored values."""
    import openpyxl  # It is slow to import.

    return openpyxl.load_workbook(stream, read_only=True, data_only=not formulas, keep_links=False)


def _cells(sheet: Any) -> Iterator[_Cell]:
    """The cells that the file lists, row by row."""
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # Or else each row is padded out to the farthest cell of the sheet.
    for row in filter(None, sheet.iter_rows()):
        for cell in row:
            if cell is not EMPTY_CELL:
                yield _Cell(cell.row, cell.column, cell.value, cell.data_type)


def _holds_numbers(sheet: Any) -> bool:
    numbers = (cell for cell in _cells(sheet) if cell.kind == "f" or is_number(cell.text))
    return len(list(islice(numbers, _FEW_NUMBERS + 1))) > _FEW_NUMBERS


def _named_sheet(book: Any, name: str) -> Any:
    for sheet in book.worksheets:  # Excel allows no two names that differ only in case.
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    titles = [sheet.title for sheet in book.worksheets]
    raise _Refusal(f"it has no sheet called {name!r}. Its sheets are {listed(titles, 20)}")


def _only_sheet(book: Any, notes: list[str]) -> Any:
    """The one visible sheet that holds numbers, or the fullest if none does."""
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    shown = shown or book.worksheets
    notes += [
        f"The workbook's sheet {sheet.title!r} is hidden, and was not read."
        for sheet in book.worksheets
        if sheet not in shown
    ]
    if len(shown) == 1:
        return shown[0]
    filled = [sheet for sheet in shown if _holds_numbers(sheet)]
    if len(filled) > 1:
        raise _Refusal(
            f"several of its sheets hold numbers: {listed([x.title for x in filled], 20)}. Choose "
            "one with --sheet NAME, or for a file other than the main one write book.xlsx::NAME"
        )
    chosen = filled[0] if filled else max(shown, key=lambda x: sum(bool(c.text) for c in _cells(x)))
    notes.append(f"Of the workbook's sheets, {chosen.title!r} holds the table, and was read.")
    return chosen


def _without_strays(cells: list[_Cell], notes: list[str]) -> list[_Cell]:
    """The cells, less the few that lie far below the rest, or far to their right."""
    for axis, gap in _GAP.items():
        farthest = sorted(getattr(cell, axis) for cell in cells)[-_FEW_CELLS - 1 :]
        edge = next((near for near, far in pairwise(farthest) if far - near > gap), None)
        if edge is not None:
            strays = [cell.name for cell in cells if getattr(cell, axis) > edge]
            notes.append(f"Ignored the cell(s) {', '.join(strays)}, far outside the table.")
            cells = [cell for cell in cells if getattr(cell, axis) <= edge]
    return cells


def _awaits_calculation(stream: IO[bytes]) -> bool:
    """Whether the writer asks for every formula to be computed when the workbook is opened."""
    with zipfile.ZipFile(stream) as archive:  # openpyxl says so even where the file does not.
        parts = [archive.read(x) for x in archive.namelist() if x.endswith("workbook.xml")]
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _placeholders(results: list[_Cell], awaits_calculation: bool) -> list[_Cell]:
    """The formulas' zeros that were never computed. A true zero has other results beside it."""
    computed = [cell for cell in results if cell.text != "0"]
    if not awaits_calculation:
        return results if not computed and len(results) > _FEW_NUMBERS else []
    rows = {cell.row for cell in computed}
    columns = {cell.column for cell in computed}
    zeros = [cell for cell in results if cell.column not in columns]
    several_rows = len({cell.row for cell in zeros}) > 1
    return [cell for cell in zeros if several_rows or cell.row not in rows]


def _with_results(cells: list[_Cell], stream: IO[bytes], title: str) -> list[_Cell]:
    """The cells, with its stored value in the place of each formula."""
    formulas = {(cell.row, cell.column) for cell in cells if cell.kind == "f"}
    if not formulas:
        return cells
    with closing(_load(stream, formulas=False)) as book:
        results = [cell for cell in _cells(book[title]) if (cell.row, cell.column) in formulas]
    absent = [cell for cell in results if cell.value is None and cell.kind == "n"]
    unknown = absent or _placeholders(results, _awaits_calculation(stream))
    if unknown:
        raise _Refusal(
            f"cell {unknown[0].name} of sheet {title!r} is a formula with "
            f"{'no stored value' if absent else 'only the placeholder 0 for a value'}. Open the "
            "workbook in a spreadsheet program, recalculate it and save it, or export it as CSV"
        )
    kept = [cell for cell in cells if cell.kind != "f"]
    return sorted(kept + [cell for cell in results if cell.text], key=lambda cell: cell[:2])


def _one_column(cells: list[_Cell]) -> list[_Cell]:
    """A lone column, in which a blank among the numbers is a missing value and no empty row."""
    by_row = {cell.row: cell._replace(column=1) for cell in cells}
    numbers = [cell.row for cell in cells if is_number(cell.text)]
    if numbers:
        headers = [cell.row for cell in cells if key(cell.text) in COLUMNS["z"]]
        for row in range(min(numbers + headers), numbers[-1]):
            by_row.setdefault(row, _Cell(row, 1, "NA", "s"))
    return [by_row[row] for row in sorted(by_row)]


def _as_text(cells: list[_Cell]) -> str:
    if len({cell.column for cell in cells}) == 1:
        cells = _one_column(cells)
    width = max((cell.column for cell in cells), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    written = 0
    for row, own in groupby(cells, lambda cell: cell.row):
        line = [""] * width
        for cell in own:
            line[cell.column - 1] = cell.text
        text.write("\n" * (row - written - 1))
        writer.writerow(line)
        written = row
    return text.getvalue()


def unpacked_size(stream: IO[bytes]) -> int:
    """The bytes in a zip archive, or 0 if it is damaged, which reading it will report."""
    try:
        with zipfile.ZipFile(stream) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError):
        return 0


def sheet_as_text(stream: IO[bytes], name: str | None, notes: list[str]) -> str:
    """The sheet of this name, or else the only one that holds numbers."""
    # openpyxl warns of styles and extensions that it drops. None of them holds a value.
    quiet = warnings.catch_warnings(action="ignore", category=UserWarning)
    try:
        with quiet, closing(_load(stream, formulas=True)) as book:
            sheet = _only_sheet(book, notes) if name is None else _named_sheet(book, name)
            cells = _without_strays([cell for cell in _cells(sheet) if cell.text], notes)
            return _as_text(_with_results(cells, stream, sheet.title))
    except (_Refusal, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail in any layer of zip and XML.
        raise ValueError(
            "it is a zip archive, but not a readable xlsx workbook: unpack it first"
        ) from error
