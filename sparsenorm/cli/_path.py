"""From a reader's files to an analysis: the one path of `sparsenorm analyze` and notebook C."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm import _checks, files
from sparsenorm._checks import FloatArray
from sparsenorm.cli import _dependence
from sparsenorm.cli._two_groups import two_groups
from sparsenorm.cli._zscores import Remarks, unsigned, z_scores
from sparsenorm.inference import Analysis, analyze
from sparsenorm.inference._analysis import LOOKS_LIKE_PVALUES
from sparsenorm.inference._result import format_pvalue

_NEED_DEPENDENCE = (
    "the dependence between the scores is needed. Give --cov FILE (their covariance or LD matrix), "
    "--samples FILE (replicate samples of the same features), or --rho NUMBER (the root of the sum "
    "of all squared correlations, which for LD is the root of the sum of LD scores). "
    "If they are known to be independent, say --rho independent"
)


class Report(NamedTuple):
    """The analysis, with the scores that it used and their variances, if those are not all 1."""

    analysis: Analysis
    scores: FloatArray
    variances: FloatArray | None


def _without_header(found: files.Scores, sizes: Sequence[int], notes: list[str]) -> files.Scores:
    """A first line of 0 is pandas' header after all, if only then the other file fits."""
    if (
        files.LEADING_ZERO not in notes
        or len(found.values) in sizes
        or len(found.values) - 1 not in sizes
    ):
        return found
    assert found.lines is not None
    notes[notes.index(files.LEADING_ZERO)] = (
        "The first line, 0, was taken for a header, to fit the matrix."
    )
    return files.Scores(found.values.iloc[1:].reset_index(drop=True), found.lines[1:])


def _question_sigma(
    result: Analysis, standard: bool, at_one: Callable[[], Analysis], remarks: Remarks
) -> None:
    """If sigma was estimated, say what giving it would do."""
    if standard and not 0.8 <= result.sigma <= 1.25:
        other = at_one()
        remarks.warnings.insert(
            0,
            f"With --sigma 1 the p-value would be {format_pvalue(other.log10_pvalue)}, and the "
            f"size {other.norm:.4g} ({other.interval[0]:.4g} to {other.interval[1]:.4g}). These "
            f"look like z-scores, whose sigma is 1, but it was estimated at {result.sigma:.3g}. A "
            "broad signal or strong correlation does that, and can reverse the answer. Give "
            "--sigma 1, unless the scores are known to be inflated.",
        )
    else:
        remarks.notes.insert(
            0, "If these are z-scores, give --sigma 1: the answer will be sharper."
        )


def _from_scores(
    found: files.Scores,
    other: pd.DataFrame,
    dependence: dict[str, Any],
    remarks: Remarks,
    *,
    drop_missing: bool,
    as_is: bool,
    **options: Any,
) -> Report:
    """`other` is the matrix or the samples that `dependence` names. `options` go to `analyze`."""
    matrix, variances = None, None
    if dependence["cov"]:
        matrix = _dependence.ordered(found.values, other, remarks.notes)
        if matrix.shape == (len(found.values),) * 2:  # If not, `analyze` reports the size.
            variances = np.diag(matrix)
            if found.errors is not None and np.any(abs(variances - 1) > 0.1):
                raise ValueError(
                    "the effects were divided by their standard errors, but the matrix's diagonal "
                    "is not 1. If it is the covariance of the effects, give --column without --se"
                )
    scale = 1.0 if variances is None else np.sqrt(np.where(variances > 0, variances, 1))
    scores, standard, masked = z_scores(
        found, scale, options["sigma"], remarks, as_is=as_is, drop_missing=drop_missing
    )
    present = np.isfinite(scores.to_numpy())
    if (missing := np.count_nonzero(~present) - masked) and not drop_missing:
        first = int(np.argmax(~present & ((found.values.to_numpy() != 0) | (masked == 0))))
        raise ValueError(
            f"{missing} score(s) are missing or infinite, the first at {found.place(first)}. "
            "Use --drop-missing to leave them out"
        )
    if matrix is not None and variances is not None and drop_missing:
        present = _dependence.complete(matrix.to_numpy(), present)
        scores = scores.where(present)
    rho = dependence["rho"]
    if dependence["samples"]:
        rho = _dependence.from_replicates(scores, other, dependence["groups"], remarks.notes)
    elif rho is not None:
        rho = _dependence.from_number(rho, int(present.sum()))
    used = (
        None if matrix is None or variances is None else matrix.to_numpy()[np.ix_(present, present)]
    )
    y = np.asarray(scores, float)
    if signless := unsigned(y):  # The fit of sigma expects both signs. Nothing else uses them.
        y = y * np.resize([1, -1], len(y))
    run = partial(analyze, y, rho=rho, cov=matrix, drop_missing=not present.all(), **options)
    try:
        result = run()
    except ValueError as error:
        raise (error if used is None else _dependence.way_out(error, used)) from None
    kept = np.asarray(scores, float)[present]
    if used is not None:
        _dependence.question_squares(used, dependence["cov"], remarks)
        if not signless:
            _dependence.question_signs(used, kept / result.sigma, remarks)
    if options["sigma"] is None:
        _question_sigma(result, standard, partial(run, sigma=1), remarks)
    return Report(result, kept, None if used is None else np.diag(used))


def from_files(
    file: str,
    *,
    column: str | None = None,
    se: str | None = None,
    rho: float | str | None = None,
    cov: str | None = None,
    samples: str | None = None,
    groups: str | None = None,
    compare: Sequence[str] | None = None,
    drop_missing: bool = False,
    sigma: float | None = None,
    s: int | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    group_column: str | None = None,
    strata: str | None = None,
    resamples: int = 9999,
    as_is: bool = False,
) -> Report:
    """Read the files and analyse them. The arguments are the options of `sparsenorm analyze`."""
    remarks, rho = Remarks([], []), None if rho == "" else rho
    notes, sources = remarks.notes, (rho is not None) + bool(cov) + bool(samples)
    if sources > 1:
        raise ValueError("give only one of --rho, --cov and --samples")
    if (compare or strata) and (samples or not groups):
        raise ValueError("--compare and --strata need --groups, with FILE as the data matrix")
    if group_column and not groups:
        raise ValueError("--group-column names a column of the sample sheet that --groups gives")
    options: dict[str, Any] = {"s": s, "alpha": alpha, "rng": _checks.integer("seed", seed, 0)}
    options["n_resamples"] = _checks.integer("resamples", resamples, 0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", LOOKS_LIKE_PVALUES[:30])  # The result repeats it.
        if groups and not samples:
            if column or se or cov:
                raise ValueError(
                    "--column, --se and --cov do not apply to a data matrix with --groups"
                )
            data = files.read_groups(file, groups, notes, group_column, strata)
            options |= {"sigma": 1.0 if sigma is None else sigma, "rho": rho}
            report = Report(*two_groups(data, compare, drop_missing, remarks, **options), None)
        else:
            other, labels = pd.DataFrame(), None
            if samples and groups:
                other, labels, *_ = files.read_groups(samples, groups, notes, group_column, None)
            elif source := cov or samples:
                other = files.read_matrix(source, notes, square=bool(cov))
            known = _dependence.names_on(*other.axes)
            known |= set(map(files.without_alleles, known))
            found = files.read_scores(file, notes, column=column, se=se, labels=known)
            if not sources:
                raise ValueError(_NEED_DEPENDENCE)
            if (cov or samples) and not (known and _dependence.names_on(found.values.index)):
                notes.append("Without labels on both sides, the scores were matched by position.")
            dependence = {"rho": rho, "cov": cov, "samples": samples, "groups": labels}
            found = _without_header(found, other.shape, notes)
            report = _from_scores(
                found,
                other,
                dependence,
                remarks,
                drop_missing=drop_missing,
                as_is=as_is,
                sigma=sigma,
                **options,
            )
    result = report.analysis
    routine = tuple(dict.fromkeys([*result.notes, *notes]))
    alerts = tuple(dict.fromkeys([*remarks.warnings, *result.warnings]))
    return report._replace(analysis=replace(result, notes=routine, warnings=alerts))
