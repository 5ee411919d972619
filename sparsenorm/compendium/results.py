"""The results of a run, as numbers: from an executed notebook, or from the folder of a run."""

import json
import os
import re
import warnings
from collections.abc import Container, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sparsenorm._storage import ipynb, writing
from sparsenorm.compendium import _csv
from sparsenorm.compendium._numbers import as_numbers, value_and_error
from sparsenorm.compendium._record import record_of, unpacked

__all__ = ["Results", "read"]

VALUES = ["notebook", "name", "value", "se"]


@dataclass(frozen=True)
class Results:
    """What a run computed.

    Attributes
    ----------
    parameters : dict
        The value that was used for every parameter. One that varies in a sweep has a list.
        Where the notebooks of a folder disagree, the entry is a dict by notebook.
    values : pandas.DataFrame
        The numbers quoted in sentences, with the columns `notebook`, `name`, `value` and `se`.
    tables : dict of pandas.DataFrame
        Every table, and the numbers behind every figure, by name.
    """

    parameters: dict[str, Any]
    values: pd.DataFrame
    tables: dict[str, pd.DataFrame]


def free_name(wanted: str, taken: Container[str]) -> str:
    """A name that suits a file, with _2, _3 and so on added if it is taken."""
    name = stem = re.sub(r"\W+", "_", wanted)
    count = 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    return name


def _printed_table(output: dict[str, Any]) -> pd.DataFrame | None:
    """A table that a release before 0.4 printed, to the digits that it printed."""
    lines = "".join(output.get("data", {}).get("text/markdown", "")).splitlines()
    if len(lines) < 2 or not lines[1].startswith("|---|"):
        return None
    header, _, *rows = (line[2:-2].split(" | ") for line in lines)
    return as_numbers(pd.DataFrame(rows, columns=header))


def outputs_of(notebook: dict[str, Any]) -> list[dict[str, Any]]:
    """The outputs of all cells, in order."""
    return [output for cell in notebook["cells"] for output in cell.get("outputs", [])]


def named_tables(
    notebook: dict[str, Any], stem: str
) -> Iterator[tuple[str, pd.DataFrame | None, dict[str, Any]]]:
    """The name, the numbers and the output of each table and figure. Old figures have None."""
    taken: set[str] = set()
    for output in outputs_of(notebook):
        record = record_of(output)
        if "values" in record:
            continue
        frame = unpacked(record["numbers"]) if "numbers" in record else _printed_table(output)
        if frame is not None or "figure" in record:
            wanted = record.get("figure") or next(iter(record.get("tables", [])), "")
            name = free_name(wanted or f"{stem}_table", taken)
            taken.add(name)
            if frame is not None and all(
                "risk" not in x[0] for x in record.get("tables", {}).values()
            ):
                frame.attrs["headings"] = {"risk": "value"}  # The notebook calls them no risks.
            yield name, frame, output


def quoted_values(notebook: dict[str, Any], stem: str) -> pd.DataFrame:
    """The numbers in the notebook's sentences."""
    found: dict[str, Any] = {}
    for record in map(record_of, outputs_of(notebook)):
        pairs = {name: value_and_error(text) for name, text in record.get("values", {}).items()}
        if pairs and "numbers" in record:
            rows = unpacked(record["numbers"]).itertuples(index=False)
            pairs = {name: (value, se) for name, value, se in rows}
        for name, pair in pairs.items():
            if pair:
                found[free_name(name, found)] = pair
    values = pd.DataFrame([(stem, name, *pair) for name, pair in found.items()], columns=VALUES)
    return values.astype({"value": float, "se": float})


def used_parameters(notebook: dict[str, Any], written: dict[str, Any]) -> dict[str, Any]:
    """The values `written` in the cells, corrected by those that the notebook says it used."""
    records = list(map(record_of, outputs_of(notebook)))
    started: Any = next((json.loads(r["parameters"]) for r in records if "parameters" in r), {})
    values = {name: started.get(name, value) for name, value in written.items()}
    for record in records:
        for name, given, used in json.loads(record.get("used", "[]")):
            if name in values and values[name] == given:
                values[name] = used
    return values


def _of_notebook(path: Path) -> Results:
    notebook = ipynb.load(path)
    outputs = outputs_of(notebook)
    if not outputs and not any(cell.get("execution_count") for cell in notebook["cells"]):
        raise ValueError(f"{path} has no stored outputs: run it, as sparsenorm reproduce does")
    if any(output.get("output_type") == "error" for output in outputs):
        warnings.warn(f"{path} stopped at an error, so results may be missing", stacklevel=3)
    named = named_tables(notebook, path.stem)
    tables = {name: frame for name, frame, _ in named if frame is not None}
    used = used_parameters(notebook, ipynb.current(path))
    return Results(used, quoted_values(notebook, path.stem), tables)


def _merged(by_notebook: dict[str, dict[str, Any]]) -> dict[str, Any]:
    merged = {}
    for name in dict.fromkeys(name for used in by_notebook.values() for name in used):
        each = {stem: used[name] for stem, used in by_notebook.items() if name in used}
        first = next(iter(each.values()))
        merged[name] = first if all(value == first for value in each.values()) else each
    return merged


def combined(parts: dict[str, Results]) -> Results:
    """Several notebooks as one. A table whose name is taken gets its notebook's name in front."""
    tables: dict[str, pd.DataFrame] = {}
    for stem, part in parts.items():
        for name, frame in part.tables.items():
            tables[free_name(f"{stem}_{name}", tables) if name in tables else name] = frame
    values = pd.concat([part.values for part in parts.values()], ignore_index=True)
    return Results(_merged({stem: part.parameters for stem, part in parts.items()}), values, tables)


def _of_run(folder: Path) -> Results:
    try:
        run = json.loads((folder / "run.json").read_bytes())
        if run["format"] != 1:
            raise ValueError(f"it has format {run['format']}, so it needs a later sparsenorm")
        used = _merged({stem: entry["parameters"] for stem, entry in run["notebooks"].items()})
        names = [name for entry in run["notebooks"].values() for name in entry["tables"]]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{folder / 'run.json'} cannot be read: {error}") from error
    text = run.get("text_columns", {})
    tables = {x: _csv.read(folder / "tables" / f"{x}.csv", text.get(x)) for x in names}
    return Results(used, _csv.read(folder / "values.csv", text.get("values.csv")), tables)


def read(notebook_or_folder: str | Path) -> Results:
    """Read the parameters, the quoted numbers and the tables of a run.

    Parameters
    ----------
    notebook_or_folder : str or pathlib.Path
        An executed notebook, whether `sparsenorm reproduce`, papermill or Jupyter saved it. Or the
        `--out` folder of a run or of a sweep, or any folder of executed notebooks.

    Returns
    -------
    Results
        The numbers, to ten digits. A notebook saved before version 0.4 holds only the digits
        that it printed, and no numbers for its figures.
    """
    path = Path(notebook_or_folder).expanduser()
    if not path.is_dir():
        return _of_notebook(path)
    with ExitStack() as stack:
        if any(os.access(path / name, os.W_OK) for name in (writing.LOCK, writing.JOURNAL)):
            with suppress(OSError):  # Where there are no locks, no run can be writing.
                stack.enter_context(writing.locked(path))  # It undoes a store that was cut short.
        if (path / writing.JOURNAL).exists():
            raise ValueError(f"a run was cut short while storing in {path}: read a writable copy")
        if (path / "run.json").exists():
            return _of_run(path)
    notebooks = [found for found in sorted(path.glob("*.ipynb")) if "." not in found.stem]
    if not notebooks:
        raise ValueError(f"{path} holds no results: it has neither a run.json nor a notebook")
    return combined({notebook.stem: _of_notebook(notebook) for notebook in notebooks})
