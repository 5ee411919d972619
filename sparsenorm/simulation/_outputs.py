"""The one door for what a reader's function returns, and the seed of what it draws."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm._core.arrays import require_no_mask

_ARRAYS = np.ndarray | pd.Series | pd.Index | pd.api.extensions.ExtensionArray
_GLOBAL_GENERATOR = threading.RLock()  # The threads of a Dask worker share np.random.


def admitted(output: Any, who: str) -> Any:
    """A list as an array. Masked entries and NaN are refused. A result object passes as it is."""
    require_no_mask(f"the result of {who}", getattr(output, "pvalue", output))
    if type(output) in (list, tuple) or isinstance(output, np.ma.MaskedArray):
        with suppress(ValueError):  # Parts of unequal shapes are left to the loss.
            output = np.asarray(output)
    values = getattr(output, "pvalue", output)
    if output is None or (isinstance(values, _ARRAYS) and pd.isna(np.asarray(values)).any()):
        raise ValueError(f"{who} must give one number for each row of y, and no NaN")
    return output


def one_for_each(output: Any, n: int) -> bool:
    """Whether the output is n real numbers or truth values."""
    values = np.asarray(output)
    return values.shape == (n,) and values.dtype.kind in "fiub"


@contextmanager
def seeded(seed: np.random.SeedSequence) -> Iterator[None]:
    """Give `np.random` a state that follows from the seed, and afterwards the one it had."""
    with _GLOBAL_GENERATOR:
        state = np.random.get_state(legacy=False)  # noqa: NPY002
        np.random.seed(seed.generate_state(1)[0])  # noqa: NPY002
        try:
            yield
        finally:
            np.random.set_state(state)  # noqa: NPY002
