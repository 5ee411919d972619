"""A notebook's cells before a run: their ids, the reader's values, and the sections to skip."""

import ast
import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from papermill.translators import PythonTranslator

from sparsenorm._runner import parameters
from sparsenorm._runner.sources import shown_in
from sparsenorm._storage import ipynb
from sparsenorm._storage.writing import digest

# A section does not use the reader's model if the cell with its heading has this tag.
FIXED_TAG = "fixed-setting"

_INJECTED = "injected-parameters"
_LEFT_OUT = "left-out"
_OF_ONE_RUN = {_LEFT_OUT, "papermill-error-cell-tag"}  # Tags of notes that the next run drops.
_AFTER = "all after "  # In a list of what was left out, the names of the last results follow this.
_LANGUAGE = {"name": "python", "file_extension": ".py", "nbconvert_exporter": "python"}
_HEADING = re.compile(r"^#+ +(.*)", re.MULTILINE)


def _tags(cell: Mapping[str, Any]) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def cleared(source: Path) -> Any:
    """The notebook without outputs, timings and versions. Each cell keeps its id, or gets one."""
    notebook = ipynb.load(source)
    ids = set()
    cells = [cell for cell in notebook["cells"] if not _OF_ONE_RUN & set(_tags(cell))]
    for cell in cells:
        cell["source"] = "".join(cell["source"])
        while "id" not in cell or cell["id"] in ids:
            seed = cell.get("id", "") + cell["source"]
            cell["id"] = hashlib.sha256(seed.encode()).hexdigest()[:8]
        ids.add(cell["id"])
        if cell.get("cell_type") == "code":
            cell |= {"outputs": [], "execution_count": None}
        for key in ("papermill", "execution", *(() if _tags(cell) else ("tags",))):
            cell["metadata"].pop(key, None)
        if "hide-input" in _tags(cell):  # The tag folds a cell on the site, and this in JupyterLab.
            cell["metadata"]["jupyter"] = {"source_hidden": True}
        if "hide-cell" in _tags(cell):  # The solution of an exercise hides its output too.
            cell["metadata"]["jupyter"] = {"outputs_hidden": True, "source_hidden": True}
    of_one_run = ("papermill", "sparsenorm")
    metadata = {k: v for k, v in notebook.get("metadata", {}).items() if k not in of_one_run}
    metadata["kernelspec"] = {"display_name": "Python 3", "language": "python", "name": "python3"}
    metadata["language_info"] = _LANGUAGE
    whole = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return nbformat.from_dict(whole)


def code(notebook: Any) -> list[str]:
    """The text of each code cell, but for the cell in which a run sets the reader's values."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell.source for cell in cells if _INJECTED not in _tags(cell)]


def code_digest(notebook: Any) -> str | None:
    """One digest of the notebook's `code`."""
    return digest("\0".join(code(notebook)).encode())


def inject(notebook: Any, values: Mapping[str, Any]) -> None:
    """Set the values in the cell after the parameters, and keep whatever else that cell holds.

    papermill would replace the whole cell, and with it the values of an earlier run.
    """
    if not values:
        return
    if not any(_INJECTED in _tags(cell) for cell in notebook.cells):
        place = max(i for i, cell in enumerate(notebook.cells) if "parameters" in _tags(cell))
        new = nbformat.v4.new_code_cell("# Parameters", metadata={"tags": [_INJECTED]})
        new.id = _INJECTED
        notebook.cells.insert(place + 1, new)
    *_, cell = (cell for cell in notebook.cells if _INJECTED in _tags(cell))
    lines = cell.source.rstrip("\n").split("\n")
    for name, value in values.items():
        simple = isinstance(value, str | float)  # papermill would turn a tuple or a set into text.
        line = f"{name} = {PythonTranslator.translate(value) if simple else repr(value)}"
        earlier = [i for i, text in enumerate(lines) if re.match(rf"{name}\s*=", text)]
        plain = rf'{name} = (?:[-+.\w]+|"(?:[^"\\]|\\.)*")'  # No comment, and no expression.
        if earlier and re.fullmatch(plain, lines[earlier[-1]]):
            lines[earlier[-1]] = line
        else:
            lines.append(line)
    cell.source = "\n".join(lines)


def _only_defines(source: str) -> bool:
    try:
        return all(isinstance(node, ast.FunctionDef) for node in ast.parse(source).body)
    except SyntaxError:
        return False


def fixed_sections(notebook: Any) -> dict[str, str]:
    """For the id of each code cell in a section marked as fixed, the title of that section.

    Cells that only define functions are not listed: they cost nothing, and others may need them.
    """
    found = {}
    title = None
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and len(parts := _HEADING.split(cell.source)) > 1:
            title = parts[-2] if FIXED_TAG in _tags(cell) else None
        elif cell.cell_type == "code" and title and not _only_defines(cell.source):
            found[cell.id] = title
    return found


def note_left_out(notebook: Any, titles: list[str]) -> None:
    """Say, below the first cell, which sections were not run, if any."""
    if not titles:
        return
    text = "**This run is not complete.** It left out the code of these parts:\n\n"
    text += "\n".join(f"- {title}" for title in titles)
    note = nbformat.v4.new_markdown_cell(text, metadata={"tags": [_LEFT_OUT]})
    note.id = _LEFT_OUT
    notebook.cells.insert(1, note)


def as_bytes(notebook: Any) -> bytes:
    """The notebook's file."""
    return f"{nbformat.writes(notebook)}\n".encode()


class Part(NamedTuple):
    """How much of a notebook is run: without its fixed sections, or as far as `names` need."""

    only_mine: bool = False
    names: Sequence[str] = ()

    @classmethod
    def that_left_out(cls, titles: list[str]) -> "Part":
        """The part that a run made, from the list under `left_out` in its run.json."""
        ends = [title.removeprefix(_AFTER) for title in titles if title.startswith(_AFTER)]
        return cls(len(titles) > len(ends), ends[0].split(", ") if ends else ())


class Notebook:
    """A notebook as it was when the command began. All points of a sweep run these same cells."""

    def __init__(self, path: Path, *, is_ours: bool) -> None:
        self.path = path
        self.is_ours = is_ours
        self.digest = digest(path)
        self.cleared = cleared(path)
        self.defaults = ipynb.current(path)
        self.outputs = parameters.outputs(path)
        self.no_effect = ("workers", "scheduler") if is_ours else ()  # They change no result.
        self._fixed = fixed_sections(self.cleared)
        self._shown = shown_in(path)

    def _needs_fixed(self, names: Sequence[str]) -> bool:
        return any(self._shown.get(name) in self._fixed for name in names)

    def skipped(self, part: Part) -> dict[str, str]:
        """For the id of each cell that this part does not need, the title of what is left out.

        Named results need no later cell, and no fixed section unless one of them stands in one. A
        name that the stored outputs do not place needs every cell.
        """
        ids = [cell.id for cell in self.cleared.cells]
        names = part.names
        if part.only_mine and self._needs_fixed(names):
            raise ValueError(
                f"--only-mine would leave out {' or '.join(names)}: it has a fixed setting"
            )
        if not names or any(self._shown.get(name) not in ids for name in names):
            return self._fixed if part.only_mine else {}
        last = max(ids.index(self._shown[name]) for name in names)
        later = dict.fromkeys(ids[last + 1 :], _AFTER + ", ".join(names))
        return later if self._needs_fixed(names) else self._fixed | later

    def widened(self, earlier: Part, names: Sequence[str]) -> Part:
        """The least part that has all of the earlier one, and these results too."""
        only_mine = earlier.only_mine and not self._needs_fixed(names)
        if not earlier.names:
            return Part(only_mine)
        return Part(only_mine, list(dict.fromkeys([*earlier.names, *names])))
