"""The numbers behind an output, as they are kept in that output's metadata.

Under the key `sparsenorm`, an output has `values` and `tables`, which hold text as it was printed,
or `figure`, which holds a name. Since version 0.4 it also has `numbers` or `parameters`. Each of
those two is one string of JSON: a notebook file would spend a line on every entry of a list, and
has no way to write infinity. `numbers` maps each column's name to its list of entries. Since
version 0.5, a long column that mostly repeats itself is {"format": 2, "runs": [[entry, count]]}.
"""

import json
import os
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# The runner sets this variable to the vector formats that it wants for each figure.
FORMATS = "SPARSENORM_FORMATS"
# It sets this one to a JSON file with the swept values, by which the gathered rows are labelled.
LABELS = "SPARSENORM_LABELS"


def _plain(x: Any) -> Any:
    """Ten digits are kept, since further ones differ between processors."""
    x = x.item() if isinstance(x, np.generic) else x
    return float(f"{x:.10g}") if isinstance(x, float) else x


def _column(entries: list[Any]) -> Any:
    runs = [list(run) for _, run in groupby(entries, repr)]
    short = {"format": 2, "runs": [(run[0], len(run)) for run in runs]}
    return short if len(entries) > 20 + 4 * len(runs) else entries


def packed(frame: pd.DataFrame) -> str:
    """A table as the text that goes under `numbers`."""
    columns = {str(name): _column(list(map(_plain, column))) for name, column in frame.items()}
    return json.dumps(columns, default=str, ensure_ascii=False, separators=(",", ":"))


def unpacked(text: str) -> pd.DataFrame:
    """The table that `packed` wrote."""
    columns = json.loads(text)
    for name, column in columns.items():
        if isinstance(column, dict):
            columns[name] = [entry for entry, count in column["runs"] for _ in range(count)]
    return pd.DataFrame(columns)


def record_of(output: dict[str, Any]) -> dict[str, Any]:
    """What the compendium recorded with this output of a cell, if anything."""
    return dict(output.get("metadata", {}).get("sparsenorm", {}))


def settle(name: str, given: Any, used: Any, by: str = "the notebook") -> None:
    """Tell a sweep which value was `used` for a parameter, so that its rows are labelled truly.

    None, or a word such as "independent", is replaced in the label. A number is never replaced.
    """
    path = os.environ.get(LABELS)
    labels = json.loads(Path(path).read_text()) if path else {}
    if path and name in labels and labels[name] == given != used:
        if isinstance(given, int | float):
            raise ValueError(f"{name} = {given} cannot be swept: {by} sets {name} = {used}")
        Path(path).write_text(json.dumps(labels | {name: _plain(used)}))
