"""Tables as CSV, in which text stays text: for a spreadsheet, and when it is read back."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

# A spreadsheet would compute text that starts like this. An apostrophe in front prevents that.
_FORMULA = re.compile(r"'*(?![-+][\d.]+$)[-=+@\t\r]")


def _guarded(x: Any) -> Any:
    return f"'{x}" if isinstance(x, str) and _FORMULA.match(x) else x


def _unguarded(x: Any) -> Any:
    return x[1:] if isinstance(x, str) and x.startswith("'") and _FORMULA.match(x) else x


def text_columns(frame: pd.DataFrame) -> list[int]:
    """The positions of the columns that hold only text."""
    kinds = (pd.api.types.infer_dtype(column) for _, column in frame.items())
    return [i for i, kind in enumerate(kinds) if kind == "string"]


def _with_text_changed(frame: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    changed = frame.apply(
        lambda column: column if column.dtype.kind in "fiub" else column.map(change)
    )
    return pd.DataFrame(changed).rename(columns=change)


def written(frame: pd.DataFrame) -> bytes:
    """The table's file."""
    return _with_text_changed(frame, _guarded).to_csv(index=False, lineterminator="\n").encode()


def read(path: Path, text: list[int] | None) -> pd.DataFrame:
    """The table again, given its `text_columns`. Version 0.4 recorded none, and guarded nothing."""
    kinds: Any = dict.fromkeys(text or (), str)
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=kinds)
    return frame if text is None else _with_text_changed(frame, _unguarded)
