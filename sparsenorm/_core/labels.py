"""Tell labels from mere row numbers, and match two lists of them."""

import re
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import Any

from sparsenorm._core.arrays import lone_column


def require_one_reading(data: Any, axis: int, name: str, values: Any) -> None:
    """Refuse fresh row numbers on one side, if the other has the same numbers shuffled."""
    if not (hasattr(data, "axes") and hasattr(values, "iloc")):
        return
    sides = [list(map(str, own)) for own in (data.axes[axis], values.index)]
    is_fresh = any(labels_of(side) is None for side in sides)
    if is_fresh and sides[0] != sides[1] and sorted(sides[0]) == sorted(sides[1]):
        raise ValueError(
            f"{name} and the data have the same row numbers in different orders, and those may "
            f"not be meant as labels. To match by position, pass {name}.to_numpy(). To match by "
            "those numbers, sort both by their index first"
        )


def labels_of(index: Iterable[Any]) -> list[str] | None:
    """The labels as text, or None if they only count: 0, 1, 2 or 1, 2, 3 or V1, V2, V3."""
    labels = [str(label).strip() for label in index]
    counts = [re.sub(r"^[VX](?=\d+$)", "", label) for label in labels]
    runs = (list(map(str, range(start, start + len(labels)))) for start in (0, 1))
    return None if counts in runs else labels


def positions(wanted: list[str], offered: list[str], what: str) -> list[int]:
    """Where each wanted label stands among the offered ones."""
    if wanted == offered:
        return list(range(len(wanted)))
    where = {label: i for i, label in enumerate(offered)}
    absent = [label for label in wanted if label not in where]
    if absent:
        raise ValueError(
            f"{what} lacks {len(absent)} of the {len(wanted)} labels needed, the first being "
            f"{absent[0]!r}. Its own labels start with {offered[0]!r}"
        )
    repeated = {label for i, label in enumerate(offered) if where[label] != i}.intersection(wanted)
    if repeated:
        raise ValueError(f"{what} cannot be aligned: its label {min(repeated)!r} is repeated")
    return [where[label] for label in wanted]


def by_label(data: Any, axis: int, name: str, values: Any) -> Any:
    """`values` in the order of one axis of `data`, if both are pandas objects with labels.

    Mere row numbers are no labels.
    """
    data = lone_column(data)
    require_one_reading(data, axis, name, values)
    if not (hasattr(data, "axes") and hasattr(values, "iloc")):
        return values
    wanted, offered = ([str(x).strip() for x in own] for own in (data.axes[axis], values.index))
    if sorted(wanted) != sorted(offered):
        if labels_of(wanted) is None or (
            labels_of(offered) is None and len(offered) == len(wanted)
        ):
            return values
        if set(wanted).isdisjoint(offered):
            message = f"{name} shares no label with the data, so it was matched by position."
            warnings.warn(message, stacklevel=3)
            return values
    return values.iloc[positions(wanted, offered, name)]


def listed(names: Iterable[Any], most: int = 5) -> str:
    """The first few names in quotes, for a message."""
    shown = [repr(str(name)) for name in islice(names, most + 1)]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
