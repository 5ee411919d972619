"""plink's list of pairs of variants, as a square matrix."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from sparsenorm._reader.files._table import Table

_WAY_OUT = "Rerun plink with --r square (in plink 2, --r-unphased square), and give that file"


def is_list_of_pairs(table: Table) -> bool:
    return bool(table.find("first of pair") and table.find("second of pair"))


def from_pairs(table: Table, check_size: Callable[[int], None]) -> pd.DataFrame:
    """The labelled matrix of correlations. Every pair must be listed."""
    if not table.find("r"):
        raise ValueError(f"it lists pairs with no column R of signed correlations. {_WAY_OUT}")
    a, b, r = (table.find(role)[0] for role in ("first of pair", "second of pair", "r"))
    seen: set[str] = set()

    def check_labels(part: pd.DataFrame) -> None:
        seen.update(part[a].unique(), part[b].unique())
        check_size(len(seen))

    frame, _ = table.read([r], [a, b], check=check_labels)
    codes, labels = pd.factorize(frame[[a, b]].to_numpy().ravel())
    row, column = np.sort(codes.reshape(-1, 2), axis=1).T
    d = len(labels)
    pairs = (row * len(labels) + column)[row != column]
    if (listed := len(np.unique(pairs))) < d * (d - 1) // 2:
        raise ValueError(
            f"it lists {listed} of the {d * (d - 1) // 2} pairs of its {d} variants. plink leaves "
            "out distant and weak pairs, and taking those as 0 would understate the dependence. "
            f"{_WAY_OUT}"
        )
    matrix = np.eye(d)
    matrix[row, column] = matrix[column, row] = frame[r].to_numpy()
    if not np.allclose(matrix[row, column], frame[r], atol=1e-3, equal_nan=True):
        raise ValueError(
            f"it gives one pair two values, so a variant's name is repeated. {_WAY_OUT}"
        )
    table.notes.append(f"The list of pairs was read as the matrix of {d} variants.")
    return pd.DataFrame(matrix, labels, labels)
