"""From a file of scores to an analysis, with one path for each way of giving the dependence."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader import _dependence, files
from sparsenorm._reader._groups import read_groups
from sparsenorm._reader._rebuilt import Reading
from sparsenorm._reader._request import Alert, Report, Request, remarked
from sparsenorm._reader._score_columns import ScoreColumn, read_scores
from sparsenorm._reader._zscores import readings, unsigned
from sparsenorm.inference import (
    BETWEEN_0_AND_1,
    REPEATED,
    Analysis,
    analyze,
    format_pvalue,
    out_of_order,
)

# From z-scores, with NaN for those to leave out, to their analysis.
Run = Callable[["pd.Series[float]", Request], Report]

_HOW_TO_GIVE_RHO = (
    "To give the dependence, use --cov FILE (the covariance or LD matrix), --samples FILE "
    "(replicate samples of the same features), --rho NUMBER (the root of the sum of all squared "
    "correlations, which for LD is the root of the sum of LD scores), --rho series (one stationary "
    "series, in order) or --rho independent."
)
_SIZE_AFTER_CONVERSION = (
    "The size and its interval are those of the z-scores. They can be far smaller than those of "
    "t-statistics with few degrees of freedom, or whatever else the file holds."
)


def _scores_beside(other: pd.DataFrame, request: Request) -> tuple[ScoreColumn, list[str]]:
    """The file's scores, labelled to match the `other` file if there is one, and notes."""
    known = _dependence.names_on(*other.axes)
    known |= set(map(files.without_alleles, known))
    found, notes = read_scores(
        request.file,
        column=request.column,
        se=request.se,
        pvalues=request.pvalues,
        ignore=request.ignore,
        labels=known,
    )
    if other.size and not (known and _dependence.names_on(found.values.index)):
        notes.append("Without labels on both sides, the scores were matched by position.")
    # A first line of 0 is pandas' header after all, if only then the other file fits.
    d = len(found.values)
    if files.LEADING_ZERO in notes and d not in other.shape and d - 1 in other.shape:
        assert found.lines is not None
        notes.remove(files.LEADING_ZERO)
        notes.append("The first line, 0, was taken for a header, to fit the matrix.")
        found = ScoreColumn(found.values.iloc[1:].reset_index(drop=True), found.lines[1:])
    return found, notes


def _analysed(scores: "pd.Series[float]", request: Request, **dependence: Any) -> Report:
    y = np.asarray(scores, float)
    present = np.isfinite(y)
    # The fit of sigma expects both signs. Nothing else uses them.
    # A series keeps its own, so that it can be seen not to be centred.
    alternate = unsigned(y) and not _dependence.is_series(request.rho)
    signed = y * np.resize([1, -1], len(y)) if alternate else y
    result = analyze(
        signed,
        s=request.s,
        sigma=request.sigma,
        alpha=request.alpha,
        rng=request.seed,
        n_resamples=request.resamples,
        drop_missing=not present.all(),
        margins=request.margins,
        **dependence,
    )
    values = tuple(y[result.clear or []].tolist())  # With the signs that the file has.
    return Report(replace(result, clear_values=values), y[present], None)


def _question_sigma(result: Analysis, standard: bool, at_one: Callable[[], Report]) -> str:
    """sigma was estimated. Say what giving it would do."""
    if not standard or 0.8 <= result.sigma <= 1.25:
        return "If these are z-scores, give --sigma 1: the answer will be sharper."
    return Alert(
        f"With --sigma 1 {_summary(at_one().analysis)}. These "
        f"look like z-scores, whose sigma is 1, but it was estimated at {result.sigma:.3g}. A "
        "broad signal or strong correlation does that, and can reverse the answer. Give "
        "--sigma 1, unless the scores are known to be inflated."
    )


def _scores_of(reading: Reading, found: ScoreColumn, request: Request) -> "pd.Series[float]":
    """The reading's scores, labelled. None may be missing, unless such are to be dropped."""
    missing = ~np.isfinite(reading.z)
    if missing.any() and not request.drop_missing:
        raise ValueError(
            f"{missing.sum()} score(s) are missing or infinite, the first at "
            f"{found.place(int(missing.argmax()))}. Use --drop-missing to leave them out"
        )
    scores = pd.Series(reading.z, found.values.index, copy=False)
    return scores.mask(scores == 0) if reading.keep_zeros is False else scores


def _summary(result: Analysis) -> str:
    low, high = result.interval
    size = f"{result.norm:.4g} ({low:.4g} to {high:.4g})"
    return f"the p-value would be {format_pvalue(result.log10_pvalue)}, and the size {size}"


def _interpreted(
    found: ScoreColumn, scale: FloatArray | float, request: Request, run: Run
) -> Report:
    """`run` each reading of the file, and report the one with the weakest evidence."""
    tried = [
        (one, run(_scores_of(one, found, request), request))
        for one in readings(found, scale, request)
    ]
    chosen, report = max(tried, key=lambda pair: pair[1].analysis.log10_pvalue)
    remarks = list(chosen.remarks)
    # The choice of a reading has answered some of the library's own doubts.
    answered = [BETWEEN_0_AND_1] if chosen.converted else []
    if chosen.keep_zeros:
        answered.append(REPEATED.format(np.sum(report.scores == 0), len(report.scores), 0))
    alerts = tuple(alert for alert in report.analysis.warnings if alert not in answered)
    clear = list(map(found.label, report.analysis.clear or ()))
    report = report._replace(analysis=replace(report.analysis, warnings=alerts, clear=clear))
    if _dependence.is_series(request.rho):
        remarks += map(Alert, out_of_order(found.dates) or out_of_order(found.names))
    if chosen.converted:
        remarks.append(_SIZE_AFTER_CONVERSION)
    if chosen.converted and request.margins not in ("gaussian", "fit"):
        remarks.append(Alert("--margins was applied to the z-scores, which are Gaussian: drop it."))
    for other, result in tried:
        if other is not chosen and other.options:
            remarks.append(
                Alert(
                    f"With {other.name}, {_summary(result.analysis)}. The file allows both "
                    "readings, so the one with the weaker evidence is reported. For this one, "
                    f"give {' '.join(other.options)}."
                )
            )
    if request.sigma is None and request.margins != "fit":
        at_one = partial(run, _scores_of(chosen, found, request), replace(request, sigma=1))
        remarks.insert(0, _question_sigma(report.analysis, chosen.standard, at_one))
    return remarked(report, remarks)


def _with_bound(request: Request) -> Report:
    found, notes = _scores_beside(pd.DataFrame(), request)
    if request.rho is None and request.margins != "fit":
        notes.append(_HOW_TO_GIVE_RHO)

    def run(scores: "pd.Series[float]", request: Request) -> Report:
        return _analysed(scores, request, rho=_dependence.from_option(request.rho, scores))

    return remarked(_interpreted(found, 1.0, request, run), notes)


def _with_samples(source: str, request: Request) -> Report:
    if request.groups:
        data = read_groups(source, request)
        samples, groups, remarks = data.samples, data.groups, data.remarks
    else:
        (samples, remarks), groups = files.read_matrix(source), None
    found, notes = _scores_beside(samples, request)

    def run(scores: "pd.Series[float]", request: Request) -> Report:
        rho, guesses = _dependence.from_replicates(scores, samples, groups)
        return remarked(_analysed(scores, request, rho=rho), guesses)

    return remarked(_interpreted(found, 1.0, request, run), remarks + notes)


def _with_matrix(source: str, request: Request) -> Report:
    matrix, remarks = files.read_matrix(source, square=True)
    found, notes = _scores_beside(matrix, request)
    matrix, changes = _dependence.ordered(found.values, matrix)
    variances = np.diag(matrix)
    if found.errors is not None and np.any(abs(variances - 1) > 0.1):
        raise ValueError(
            "the effects were divided by their standard errors, but the matrix's diagonal "
            "is not 1. If it is the covariance of the effects, give --column without --se"
        )

    def run(scores: "pd.Series[float]", request: Request) -> Report:
        present = np.isfinite(scores.to_numpy())
        if request.drop_missing:
            present = _dependence.complete(matrix.to_numpy(), present)
        used = matrix.to_numpy()[np.ix_(present, present)]
        try:
            result, kept, _ = _analysed(scores.where(present), request, cov=matrix)
        except ValueError as error:
            raise _dependence.way_out(error, used) from None
        doubts = list(_dependence.question_squares(used, source))
        if not unsigned(kept):
            doubts += _dependence.question_signs(used, kept / result.sigma)
        return remarked(Report(result, kept, np.diag(used)), doubts)

    scale = np.sqrt(np.where(variances > 0, variances, 1))
    return remarked(_interpreted(found, scale, request, run), remarks + notes + changes)


def one_vector(request: Request) -> Report:
    """The analysis of a file of scores."""
    if request.cov:
        return _with_matrix(request.cov, request)
    if request.samples:
        return _with_samples(request.samples, request)
    return _with_bound(request)
