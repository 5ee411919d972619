"""Whether the labels of a series are dates that are out of order."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

_WINDOW = 1000  # Labels. Any stretch of a shuffled series shows the disorder.
_MOST_JUMPS = 0.15  # A share of the steps. A change of the clocks, or of the century, is one jump.


def _readings(labels: Any, numbers_are_dates: bool) -> Iterator[Any]:
    """The labels as dates, in each way that people write them. What is no date is missing."""
    import pandas as pd  # Whoever has labels has loaded it already.

    if labels.dtype.kind == "M":
        yield pd.Series(labels[:_WINDOW])
        return
    texts = pd.Series([str(x).strip() for x in labels[:_WINDOW]], dtype=object)
    texts = texts[~texts.isin(["", "NA", "nan"])]
    numbers = pd.to_numeric(texts, errors="coerce")
    options: dict[str, Any] = {"utc": True, "errors": "coerce"}
    if numbers.notna().all():
        if numbers_are_dates:
            yield numbers
            for form in ("%d%m%Y", "%m%d%Y"):
                yield pd.to_datetime(texts.str.zfill(8), format=form, **options)
        return
    options["format"] = "mixed"
    yield pd.to_datetime(texts, **options)
    yield pd.to_datetime(texts, dayfirst=True, **options)
    yield pd.to_datetime(texts, yearfirst=True, **options)
    yield pd.to_datetime("01-" + texts, dayfirst=True, **options)  # Jan-05 may be a month.
    yield pd.to_datetime(texts + "-01", yearfirst=True, **options)


def out_of_order(labels: Any, *, numbers_are_dates: bool = False) -> bool:
    """Whether these are dates that jump about, however they are read."""
    if getattr(labels, "dtype", np.dtype(int)).kind not in "MOT":
        return False
    are_dates = False
    with warnings.catch_warnings(action="ignore"):
        for dates in _readings(labels, numbers_are_dates):
            if len(dates) < 3 or dates.notna().mean() < 0.98:
                continue
            ranks = dates.dropna().rank(method="dense")
            if np.mean(ranks.diff().abs() > max(3, ranks.max() / 100)) <= _MOST_JUMPS:
                return False
            are_dates = True
    return are_dates
