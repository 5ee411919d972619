"""Are the cells of a data matrix measurements, and which of them can be used?"""

import math
import shlex

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import listed
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._loss import NINES
from sparsenorm._reader.files import COLUMNS, ROW_NAMES, key
from sparsenorm.groups import unequal_depth, zeros_for_missing

Mask = NDArray[np.bool_]


def _pvalues(values: FloatArray, first: Mask) -> FloatArray:
    """For each column, Student's test on the cells that are there. It is 1 where that fails."""
    parts = [pd.DataFrame(values[rows]) for rows in (first, ~first)]
    a, b = (part.count().to_numpy() for part in parts)
    squares = sum((part.var(ddof=0) * part.count()).to_numpy() for part in parts)
    with np.errstate(all="ignore"):
        error = np.sqrt(squares / (a + b - 2) * (1 / a + 1 / b))
        t = (parts[0].mean() - parts[1].mean()).to_numpy() / error
    return np.asarray(np.nan_to_num(2 * special.stdtr(a + b - 2, -np.abs(t)), nan=1))


def _stands_apart(values: FloatArray, code: float) -> bool:
    """Whether the value is far from the others, in most of the features that have it."""
    columns = values[:, np.any(values == code, axis=0)]
    others = pd.DataFrame(np.where(columns == code, np.nan, columns))
    gap = np.fmax(others.min() - code, code - others.max())
    far = (gap > 0.7 * (others.max() - others.min())) & (others.nunique() > 1)
    is_plain = abs(code) > 9 or np.sum(columns == code) >= 3
    return bool(is_plain and len(values) >= 8 and far.mean() > 0.5)


def _off_the_scale(seen: FloatArray, counts: NDArray[np.intp]) -> list[float]:
    """Of ratings, a value beyond a gap next to a much used end of the scale, such as 8 or -1."""
    if not 3 < len(seen) <= 15 or np.any(seen != np.rint(seen)):
        return []
    runs = np.split(np.arange(len(seen)), np.flatnonzero(np.diff(seen) > 1) + 1)
    scale = max(runs, key=lambda run: counts[run].sum())
    if len(scale) < 3 or counts[scale].sum() < 0.7 * counts.sum():
        return []
    above = (seen > seen[scale[-1]]) & (counts[scale[-1]] > counts.sum() / 100)
    below = (seen < seen[scale[0]]) & (counts[scale[0]] > counts.sum() / 100)
    return [float(x) for x in seen[(above | below) & (counts >= 3)]]


def _codes(values: FloatArray) -> list[float]:
    """The values that seem to stand for missing ones."""
    seen, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    short = seen[(seen == seen.round(2)) & (np.trunc(np.abs(seen)) % 10 >= 7)]
    suspects = [x for x in short if abs(x) == 9 or NINES.fullmatch(f"{x:.12g}")]
    suspects += [x for x in seen[:: max(len(seen) - 1, 1)] if abs(x) > 1e18 or x <= 1 - 2**15]
    return _off_the_scale(seen, counts) or [x for x in suspects if _stands_apart(values, x)]


def without_codes(samples: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The matrix with NaN for the codes that were named. Any other code stops the command."""
    request = findings.request
    codes = [*request.missing, *[0.0] * request.drop_zeros]
    if codes:
        samples = samples.mask(np.isin(samples.to_numpy(), codes))
    if request.as_is:
        return samples
    values = samples.to_numpy()
    for code in _codes(values):
        features = listed(samples.columns[np.any(values == code, axis=0)])
        findings.stop(
            f"{np.sum(values == code)} cell(s) are exactly {code:.12g}, in {features}, which "
            "looks like a code for missing values",
            f"If so, give --missing={code:.12g}. If they are real, give --accept codes",
            "codes",
        )
    if not request.keep_zeros and zeros_for_missing(values):
        findings.stop(
            f"{np.sum(values == 0)} cell(s) are 0, far below all others, as where MaxQuant has "
            "measured nothing",
            "If they are missing, give --drop-zeros. If they are real, give --keep-zeros",
        )
    return samples


def complete(
    samples: pd.DataFrame, first: Mask, findings: Findings
) -> tuple[Mask, Mask, pd.DataFrame]:
    """The rows and the columns with no missing cell, and the dropped features that differ.

    Whole features are dropped, unless it costs far fewer cells to drop whole samples.
    """
    request = findings.request
    values = samples.to_numpy()
    holes = ~np.isfinite(values)
    rows = np.ones(len(values), bool)
    columns = ~holes.any(axis=0)
    if columns.all():
        return rows, columns, samples.iloc[:, :0]
    values = np.where(holes, np.nan, values)
    evidence = np.minimum(_pvalues(values, first), _pvalues(holes.astype(float), first))
    differing = ~columns & (evidence < 0.025 / len(columns))
    filled = holes.mean(axis=0) < 0.5
    whole = ~holes[:, filled].any(axis=1)
    kept = whole.mean() * filled.mean()
    has_both = min(whole[first].sum(), whole[~first].sum()) >= 2
    if has_both and (kept > 1.5 * columns.mean() or (differing[filled].any() and kept > 0.5)):
        rows = whole
        columns = filled
    cause = f"There are missing or infinite values in {listed(samples.columns[holes.any(axis=0)])}"
    cause += f", which cost {np.sum(~rows)} sample(s) and {np.sum(~columns)} feature(s)"
    if rows.mean() * columns.mean() < 0.5:
        findings.stop(
            f"{cause}: over half of the data",
            "Fill in the gaps, or --ignore the emptiest. To go on, give --drop-missing "
            "--accept loss",
            "loss",
        )
    differing &= ~columns
    if not (request.drops_missing or differing.any()):
        raise ValueError(f"{cause}. Use --drop-missing to leave them out")
    findings.notes.append(f"{cause}.")
    return rows, columns, samples.loc[:, differing]


def varying(samples: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The features that are not constant."""
    values = samples.to_numpy()
    constant = np.all(values == values[0], axis=0)
    if constant.any():
        cause = f"{constant.sum()} feature(s) are constant: {listed(samples.columns[constant])}"
        if not findings.request.drop_missing:
            raise ValueError(f"{cause}. Use --drop-missing to leave them out")
        findings.notes.append(f"{cause}. They were dropped.")
    if constant.all():
        raise ValueError(f"no feature is left to compare. {' '.join(findings.notes)}".strip())
    return samples.take(np.flatnonzero(~constant), axis=1)


def normalized(samples: pd.DataFrame) -> pd.DataFrame:
    """Counts as log2(1 + counts per million)."""
    totals = samples.sum(axis=1).to_numpy()[:, None]
    if np.any(samples < 0) or not totals.all():
        raise ValueError("--normalize needs counts that are not negative, and some in each sample")
    return pd.DataFrame(np.log2(1 + 1e6 * samples / totals))


def question_depth(samples: pd.DataFrame, first: Mask, findings: Findings) -> None:
    """The depth of a sample shifts all its counts together, which passes for a broad signal."""
    values = samples.to_numpy()
    if not findings.request.as_is and unequal_depth(values, first) and values.sum(axis=1).all():
        totals = values.sum(axis=1)
        findings.doubt(
            f"The data look like raw counts or abundances, whose totals run from "
            f"{totals.min():,.0f} to {totals.max():,.0f}",
            "For log2(1 + counts per million), give --normalize. If the totals are part of the "
            "signal, give --accept counts",
            "counts",
            samples=normalized(samples),
        )


def require_no_labels(samples: pd.DataFrame, first: Mask, findings: Findings) -> None:
    """Stop at a feature that only repeats the groups, unless chance could well have made it."""
    values = samples.to_numpy()
    two_valued = np.all((values == values.min(axis=0)) | (values == values.max(axis=0)), axis=0)
    copies = (np.ptp(values[first], axis=0) == 0) & (np.ptp(values[~first], axis=0) == 0)
    kept = set(map(str.casefold, findings.request.keep))
    names = [str(x) for x in samples.columns[copies] if str(x).casefold() not in kept]
    if names and 40 * two_valued.sum() < math.comb(len(first), int(first.sum())):
        findings.stop(
            f"{len(names)} feature(s) only repeat the groups: {listed(names)}",
            f"If they are labels, give --ignore {shlex.join(names[:5])}. If they are measured, "
            f"give --keep {shlex.join(names[:5])}",
        )


def require_no_lost_feature(doubtful: pd.DataFrame, first: Mask, findings: Findings) -> None:
    """Stop at a column that was left out for its name, and tells the groups apart."""
    is_batch = np.array([key(str(x)) in COLUMNS["batch"] for x in doubtful], bool)
    is_batch &= doubtful.nunique().to_numpy() < len(first) / 2
    doubtful = doubtful.take(np.flatnonzero(~is_batch), axis=1)  # Those have a check of their own.
    values = doubtful.to_numpy(float)
    numbered = np.all(values == np.rint(values), axis=0) & (doubtful.nunique() > 2).to_numpy()
    ids = [bool(ROW_NAMES.fullmatch(str(x))) and str(x).casefold() != "bp" for x in doubtful]
    differing = (_pvalues(values, first) < 0.005 / max(len(ids), 1)) & ~(
        numbered & np.array(ids, bool)
    )
    if names := list(map(str, doubtful.columns[differing])):
        findings.stop(
            f"{listed(names)} would be left out for the name, but differs between the groups",
            f"For a feature, give --keep {shlex.join(names)}. A covariate is confounded with the "
            f"groups: give --strata, or to pass over it, --ignore {shlex.join(names)}",
        )


def copied_rows(samples: pd.DataFrame) -> Mask:
    """The samples that repeat an earlier one, unless chance could well have made them equal."""
    values = samples.to_numpy()
    none = np.zeros(len(values), bool)
    if len(np.unique(values.sum(axis=1))) == len(values):
        return none
    copies = ~none
    copies[np.unique(values, axis=0, return_index=True)[1]] = False
    distinct = pd.DataFrame(values[~copies, :200])
    if distinct.nunique().max() <= 10 and copies.mean() < 0.45:  # People give the same answers.
        return none
    chance = np.prod([np.sum(x.value_counts(normalize=True) ** 2) for _, x in distinct.items()])
    return copies if copies.sum() > 1000 * chance * len(values) ** 2 / 2 else none
