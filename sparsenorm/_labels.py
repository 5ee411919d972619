"""Tell labels from mere row numbers, and match two lists of them."""

import re
from collections.abc import Iterable
from typing import Any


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
