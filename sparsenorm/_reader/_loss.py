"""Which rows count. Nothing that could change the verdict is lost or counted twice, unasked."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader import _digits
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._pvalues import implied
from sparsenorm._reader._score_columns import Column, ScoreColumn
from sparsenorm._reader._witnesses import Scores
from sparsenorm._reader.files import INTERCEPTS
from sparsenorm.inference import masked_zeros, repeats

Rows = NDArray[np.bool_]
NINES = re.compile(r"-?(99+[6-9]?|888+|777+)(\.9+|\.25)?")
_LONGEST_MODEL = 10**5  # Rows. A longer table is not that of one regression.


def is_code(value: float) -> bool:
    """Whether a value has the look of a code for missing data, such as -999 or 1e30."""
    is_huge = abs(value) >= 2**15 - 1 and float(value).is_integer()
    return is_huge or bool(NINES.fullmatch(f"{value:.12g}"))


def _codes(values: FloatArray, may_be_filled: bool) -> list[tuple[float, int]]:
    """Each value that seems to stand for a missing one, and its count."""
    present = values[np.isfinite(values)]
    if len(present) < 8:
        return []
    sample = _digits.sample(present)
    far = present[np.abs(present) >= 99]
    ordinary = sample[np.abs(sample) < 99]
    if len(ordinary) < len(sample) / 10:  # The column is in large units, where 999 is no code.
        ordinary = sample
    typical = np.quantile(np.abs(ordinary), 0.9)
    far, counts = np.unique(far[np.abs(far) > 5 * typical], return_counts=True)
    found = [(x, n) for x, n in zip(far, counts, strict=True) if is_code(x)]
    # A code such as -9 is whole among fractions. A value that was filled in lies in the middle.
    middle = np.quantile(sample, [0.3, 0.7])
    has_fractions = np.mean(sample == np.rint(sample)) < 0.5
    whole = present[(present == np.rint(present)) & (present != 0)] if has_fractions else []
    if len(whole) >= 3 or len(np.unique(sample)) < 0.95 * len(sample):
        # Scores in full LD are equal too, but then many values repeat.
        shares = np.sort(np.unique(sample, return_counts=True)[1]) / len(sample)
        may_be_filled &= len(shares) > 1 and shares[-1] >= max(0.05, 5 * shares[-2])
        for value, count in repeats(present):
            is_filled = may_be_filled and middle[0] <= value <= middle[1] and count >= 10
            if value != 0 and (is_filled or (has_fractions and float(value).is_integer())):
                found.append((value, count))
    return found


def _intercepts(found: ScoreColumn, keep: set[str]) -> Rows:
    names = found.values.index if found.names is None else found.names
    if len(names) > _LONGEST_MODEL:
        return np.zeros(len(names), bool)
    names = pd.Index(names.tolist(), dtype=object).astype(str).str.strip()
    return np.asarray(names.isin(INTERCEPTS) & ~names.str.casefold().isin(keep))


def without_non_scores(found: ScoreColumn, findings: Findings) -> tuple[ScoreColumn, Rows]:
    """The columns with NaN for an intercept and for the codes that were named, and those rows."""
    request = findings.request
    columns = [Column(found.name, found.numbers), *filter(None, [found.errors])]
    rows = _intercepts(found, set(map(str.casefold, request.keep)))
    if rows.any():
        name = str(found.label(int(rows.argmax())))
        findings.notes.append(f"The row {name!r} is no score, and was left out. --keep keeps it.")
    elif request.keep and not request.groups and not _intercepts(found, set()).any():
        raise ValueError("--keep names an intercept's row, or features of a data matrix")
    if request.missing:
        coded = np.any([np.isin(column.values, request.missing) for column in columns], axis=0)
        findings.notes.append(f"{coded.sum()} row(s) have a code for missing, and were left out.")
        rows |= coded
    # p-values are often round, and so is a standard error that is the same for many rows.
    for name, values in columns if found.role != "p" and not request.as_is else ():
        values = np.where(rows, np.nan, values) if rows.any() else values
        for value, count in _codes(values, may_be_filled=not (request.cov or found.pvalues))[:1]:
            if name == found.name or is_code(value):
                findings.stop(
                    f"{count} cell(s) are exactly {value:.12g}, the first at "
                    f"{found.first(values == value)}, which looks like a code for missing values",
                    f"To leave them out, give --missing={value:.12g}. If they are real, give "
                    "--accept codes",
                    "codes",
                )
    if not rows.any():
        return found, rows
    errors = found.errors and found.errors._replace(values=np.where(rows, 1, found.errors.values))
    pvalues = tuple(
        p._replace(
            logs=np.where(rows, np.nan, p.logs), absent=p.absent | rows, censored=p.censored & ~rows
        )
        for p in found.pvalues
    )
    return found._replace(values=found.values.mask(rows), errors=errors, pvalues=pvalues), rows


def _with_lost_scores(found: ScoreColumn, scores: Scores, findings: Findings) -> FloatArray:
    """Where a score is infinite, or is missing beside a tiny p-value, that p-value gives it."""
    z = scores.z
    plain = scores.pvalues
    if np.isfinite(z).all():
        return z
    lost = np.isinf(z)
    for p in (p for p in found.pvalues if p.certain or p is plain):
        lost |= np.isnan(z) & (p.logs < np.log10(0.05 / len(z)))
    if plain and np.any(known := lost & np.isfinite(plain.logs) & ~plain.censored):
        z = z.copy()
        unit = 1 if scores.standard else findings.request.level or np.nan
        z[known] = np.where(z[known] < 0, -unit, unit) * implied(plain.logs[known])
        lost &= ~np.isfinite(z)
        findings.notes.append(f"{known.sum()} row(s) got their score from column {plain.name!r}.")
    if lost.any():
        findings.stop(
            f"{lost.sum()} score(s) are infinite, or are missing beside a very small p-value, the "
            f"first at {found.first(lost)}. They may be the strongest evidence in the file",
            "Put finite scores in their place. If they are void, give --drop-missing --accept loss",
            "loss",
        )
    return np.where(lost, np.nan, z)


def _require_present(found: ScoreColumn, z: FloatArray, left_out: Rows, findings: Findings) -> None:
    missing = np.isnan(z) & ~left_out
    if not missing.any():
        return
    cause = f"{missing.sum()} score(s) are missing, the first at {found.first(missing)}"
    tested = [missing & np.isfinite(p.logs) for p in found.pvalues if p.certain]
    if np.mean(missing) > 0.9 or any(np.mean(rows) > 0.5 for rows in tested):
        findings.stop(
            f"{cause}, so most of the {len(z)} rows would be lost",
            "Check that --column names the right column. To go on with the rest, give "
            "--drop-missing --accept loss",
            "loss",
        )
    if not findings.request.drop_missing:
        raise ValueError(f"{cause}. Use --drop-missing to leave them out")


def _without_untested(
    found: ScoreColumn, scores: Scores, z: FloatArray, findings: Findings
) -> FloatArray:
    """A score whose p-value is withheld may be an outlier, as DESeq2 marks them."""
    p = scores.pvalues
    if p is None or not np.any(untested := p.absent & np.isfinite(z)):
        return z
    without = np.where(untested, np.nan, z)
    drop = findings.request.drop_missing
    findings.doubt(
        f"{untested.sum()} score(s) have no p-value, the first at {found.first(untested)}, as "
        "DESeq2's outliers have none",
        "To use them, give --as-is. If they are outliers, give --drop-missing --accept loss",
        "loss",
        z=z if drop else without,
    )
    return without if drop else z


def _are_ties(z: FloatArray) -> bool:
    """A discrete statistic has few values near 0, and the variance 1 only with its zeros."""
    size = np.abs(_digits.sample(z))
    is_discrete = np.mean(size[size > 0] < 0.125) < 0.04  # Of normal noise it is a tenth.
    return bool(is_discrete and np.mean(np.minimum(size, 3) ** 2) > 0.85)


def _without_zeros(
    found: ScoreColumn, scores: Scores, z: FloatArray, findings: Findings
) -> FloatArray:
    """Exact zeros may be ties, or masked values."""
    request = findings.request
    if request.keep_zeros or (request.as_is and not request.drop_zeros) or z.all():
        return z
    without = np.where(z == 0, np.nan, z)
    if request.drop_zeros:
        return without
    # The rounding of an effect explains zeros that are no longer plain to see in its score.
    effects = found.numbers - (found.role == "ratio") if found.errors else z
    zeros = masked_zeros(effects) and masked_zeros(z)
    unit = request.level or (1 if scores.standard else None)
    if not zeros or np.isfinite(without).sum() < 20 or (unit and _are_ties(z / unit)):
        return z
    are_ties = bool(found.pvalues)
    findings.doubt(
        f"{zeros} of the {len(z)} scores are exactly 0, far more than rounding explains, and were "
        f"{'kept' if are_ties else 'left out'}",
        "If they are masked values, give --drop-zeros. If they are ties, give --keep-zeros",
        z=without if are_ties else z,
    )
    return z if are_ties else without


def _without_copies(found: ScoreColumn, z: FloatArray, findings: Findings) -> FloatArray:
    """A row that is listed twice counts twice, and a table in long form mixes several vectors."""
    if found.identifiers is None or np.diff(np.sort(found.identifiers)).all():
        return z  # The usual case, which a sort shows fastest.
    named = (found.identifiers != 0) & np.isfinite(z)
    rows = pd.DataFrame({"id": found.identifiers, "z": z})[named]
    rows = rows[rows.id.duplicated(keep=False)]
    counts = rows.id.value_counts()
    if not len(rows) or counts.max() > named.sum() / counts.max():
        return z  # The text names a class of rows, and not a row.
    copies = np.zeros(len(z), bool)
    copies[rows.index[rows.duplicated()]] = True
    without = np.where(copies, np.nan, z)
    usual = int(counts.mode().iloc[0])
    if findings.request.drop_repeats:
        findings.notes.append(f"{copies.sum()} copies of earlier rows were left out.")
        z = without
    elif copies.any():
        cause = f"{copies.sum()} row(s) repeat an earlier name and score, the first at "
        cause += found.first(copies)
        advice = "To count each once, give --drop-repeats. If all are real, give --accept repeats"
        if np.mean(copies) >= 0.1:
            findings.stop(cause, advice, "repeats")
        else:
            findings.doubt(cause, advice, "repeats", z=without)
    if np.mean(copies) < 0.1 and usual * np.sum(counts == usual) > 0.8 * named.sum():
        findings.stop(
            f"Nearly every name has {usual} rows, so the table is in long form, and holds several "
            "vectors of scores",
            "Give one of them at a time. To take them as one, give --accept repeats",
            "repeats",
        )
    return z


def counted(found: ScoreColumn, scores: Scores, left_out: Rows, findings: Findings) -> FloatArray:
    """The scores, with NaN for each that is not to be analysed."""
    z = _with_lost_scores(found, scores, findings)
    _require_present(found, z, left_out, findings)
    z = _without_untested(found, scores, z, findings)
    z = _without_copies(found, z, findings)
    return _without_zeros(found, scores, z, findings)
