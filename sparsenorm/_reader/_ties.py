"""Does an unused column of a data matrix tie its samples together, as subjects and batches do?"""

import shlex
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import special

from sparsenorm._reader._findings import Findings
from sparsenorm._reader.files import COLUMNS, key

_CHANCE = 0.02  # About how often a column that is unrelated to the groups is looked into.


def require_wide_form(unused: pd.DataFrame, groups: list[str], findings: Findings) -> None:
    """Stop if the rows are the pairs of a subject and a feature, as in a tidy table."""
    repeating = [name for name, cells in unused.items() if 1 < cells.nunique() < len(cells)]
    for subject, feature in permutations(repeating[:10], 2):
        pairs = unused[[subject, feature]]
        subjects, features = pairs.nunique()
        nested = len(set(zip(pairs[subject], groups, strict=True))) == subjects > 2
        crossed = len(set(zip(pairs[feature], groups, strict=True))) == 2 * features
        filled = 4 * len(pairs) > 3 * subjects * features
        if nested and crossed and filled and not pairs.duplicated().any():
            findings.stop(
                f"The table is in long form, with a row for each {subject!r} and {feature!r}",
                f"Give one row for each {subject!r}, and one column for each {feature!r}. For one "
                f"mean of each, give --subjects {shlex.quote(str(subject))}. If the rows are "
                "independent samples, give --accept repeats",
                "repeats",
            )


def _is_associated(counts: np.ndarray) -> bool:
    """Pearson's test on the table of a column's values against the two groups."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    statistic = np.sum((counts - expected) ** 2 / expected)
    return bool(special.chdtrc(len(counts) - 1, statistic) < _CHANCE)


def question_column(
    name: str, cells: "pd.Series[str]", groups: list[str], is_found: bool, findings: Findings
) -> None:
    """`is_found` says whether the groups differ when the samples are taken as independent."""
    counts = pd.crosstab(cells.to_numpy(), np.array(groups)).to_numpy()
    sizes = counts.sum(axis=1)
    spanning = counts.min(axis=1) > 0
    mostly_tied = len(counts) > 1 and 4 * sizes[sizes > 1].sum() >= 3 * len(groups)
    shares = counts.sum(axis=0) / len(groups)
    nested_by_chance = np.prod(shares[0] ** sizes + shares[1] ** sizes)
    quoted = shlex.quote(name)
    ignore = f"If it has no bearing, give --ignore {quoted}"
    if not spanning.any() and len(counts) > 2 and (mostly_tied or nested_by_chance < _CHANCE):
        cause = f"Column {name!r} repeats within the groups, with up to {sizes.max()} rows a value"
        if is_found:
            findings.stop(
                f"{cause}. If those are one subject's, the p-value is far too small",
                f"For one mean of each subject, give --subjects {quoted}. If the rows are "
                "independent, give --accept repeats",
                "repeats",
            )
        findings.notes.append(f"{cause}. They were taken as independent.")
    elif findings.request.strata or not mostly_tied:
        return
    elif not spanning.any():
        cause = f"Column {name!r} follows the groups exactly, so their effects cannot be told apart"
        if is_found and key(name).rstrip("0123456789").removesuffix("id") in COLUMNS["batch"]:
            findings.stop(cause, ignore)
        findings.notes.append(f"{cause}.")
    elif _is_associated(counts) or (counts.max() == 1 and 4 * spanning.sum() >= 3 * len(counts)):
        kind = "looks like pairs" if counts.max() == 1 else "is confounded with the groups"
        findings.doubt(
            f"Column {name!r} {kind}, but was not used",
            f"To compare within it, give --strata {quoted}. {ignore}",
            strata=cells.to_list(),
        )
    elif 4 * sizes[spanning].sum() >= 3 * len(groups):
        findings.notes.append(
            f"Column {name!r} looks like batches. To compare within them, give --strata {quoted}."
        )
