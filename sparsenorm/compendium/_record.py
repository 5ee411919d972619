"""The numbers behind an output, as they are kept in that output's metadata.

Under the key `sparsenorm`, an output has `values` and `tables`, which hold text as it was printed,
or `figure`, which holds a name. Since version 0.4 it also has `numbers` or `parameters`. Each of
those two is one string of JSON: a notebook file would spend a line on every entry of a list, and
has no way to write infinity. `numbers` maps each column's name to its list of entries. Since
version 0.5, a long column that mostly repeats itself is {"format": 2, "runs": [[entry, count]]}.
`used` is JSON too: a list of [parameter, value given, value used], from `settle`.
"""

import json
import os
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

# The runner sets this variable to the vector formats that it wants for each figure.
FORMATS = "SPARSENORM_FORMATS"
# It sets this one to the JSON of the swept parameters' values.
SWEPT = "SPARSENORM_SWEPT"

_settled: list[tuple[str, Any, Any]] = []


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
    """Record with the next output which value was `used` for a parameter.

    A swept number is never replaced, since the points of the sweep would then not differ.
    """
    if given == used:
        return
    if isinstance(given, int | float) and json.loads(os.getenv(SWEPT, "{}")).get(name) == given:
        raise ValueError(f"{name} = {given} cannot be swept: {by} sets {name} = {used}")
    _settled.append((name, given, _plain(used)))


def take_settled() -> list[tuple[str, Any, Any]]:
    """What `settle` was told since the last call."""
    found = _settled.copy()
    _settled.clear()
    return found
