"""From a file of scores to an analysis: a table, one vector, the checks, and the analysis."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader import _dependence, _loss, _matrix, _scale, files
from sparsenorm._reader._choice import Named
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._request import Report, Request
from sparsenorm._reader._score_columns import ScoreColumn, read_scores
from sparsenorm._reader._witnesses import Scores, z_scores
from sparsenorm.inference import Analysis, analyze_unscreened

_SIZE_AFTER_CONVERSION = "The size is that of the z-scores, not of the numbers in the file."


def _other_file(findings: Findings) -> tuple[pd.DataFrame, list[str] | None]:
    """The matrix or the replicate samples, if there are any, and the groups of the samples."""
    request = findings.request
    if request.samples and request.groups:
        from sparsenorm._reader._groups import read_groups  # Most runs can skip this import.

        data = read_groups(request.samples, request)
        findings.notes += data.remarks
        return data.samples, data.groups
    if source := request.cov or request.samples:
        other, notes = files.read_matrix(source, square=bool(request.cov))
        findings.notes += notes
        return other, None
    return pd.DataFrame(), None


def _table(other: pd.DataFrame, findings: Findings) -> ScoreColumn:
    """The file's columns, labelled to match the `other` file if there is one."""
    request = findings.request
    known = _dependence.names_on(*other.axes)
    known |= set(map(files.without_alleles, known))
    named = Named(request.column, request.se, request.variance, request.pvalues)
    found, notes = read_scores(
        request.file, named, sheet=request.sheet, ignore=request.ignore, labels=known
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
    findings.notes += notes
    return found


def _analysed(z: FloatArray, sigma: float | None, request: Request, **dependence: Any) -> Report:
    """The analysis of the scores that are not NaN. `clear` has their positions."""
    present = np.isfinite(z)
    # The fit of the noise expects both signs. Nothing else uses them.
    signed = z * np.resize([1, -1], len(z)) if _scale.unsigned(z) else z
    result = analyze_unscreened(
        signed,
        s=request.s,
        sigma=sigma,
        alpha=request.alpha,
        rng=request.seed,
        n_resamples=request.resamples,
        drop_missing=not present.all(),
        margins=request.margins,
        **dependence,
    )
    values = tuple(z[result.clear or []].tolist())  # With the signs that the file has.
    matrix = dependence.get("cov")
    variances = None if matrix is None else np.diag(matrix)[present]
    return Report(replace(result, clear_values=values), z[present], variances)


def _note_conversion(scores: Scores, findings: Findings) -> None:
    if not scores.converted:
        return
    findings.notes.append(_SIZE_AFTER_CONVERSION)
    if findings.request.has_own_law:
        findings.stop(
            "The scores were converted to z-scores, which are Gaussian, but --margins names "
            "another law",
            "Leave out --margins. To apply it to the numbers in the file, give --as-is",
        )


def _with_options(result: Analysis) -> Analysis:
    """The result, with each argument that it names spelled as an option of the command."""
    warnings = (re.sub(r'margins="(\w+)"', r"--margins \1", text) for text in result.warnings)
    advice = re.sub(r"^\w+|(?<=or )cov", r"--\g<0>", result.advice)
    return replace(result, warnings=tuple(warnings), advice=advice)


def _strength(report: Report) -> float:
    """The share of the noise's total variance that lies in its strongest direction."""
    result = report.analysis
    if report.variances is None:
        return result.rho / result.d
    return float(result.rho / report.variances.sum())


def _check_scale(
    found: ScoreColumn,
    scores: Scores,
    standardized: FloatArray,
    d: int,
    strength: float | None,
    findings: Findings,
) -> None:
    """Stop unless the scores lie about 0, on both sides, and as widely as noise does."""
    request = findings.request
    if not _scale.may_move_as_one(d, strength):
        _scale.check_rows(found, scores, standardized, findings)
    if request.as_is or "filtered" in request.accept:
        return
    if _dependence.is_series(request.rho):  # A series has its own check of the centre.
        standardized = standardized - np.nanmedian(standardized)
    _scale.check_sides(found, scores, standardized, strength, findings)
    _scale.check_width(scores, standardized, strength, findings)


def one_vector(request: Request) -> Report:
    """The analysis of a file of scores."""
    findings = Findings(request)
    other, groups = _other_file(findings)
    found = _table(other, findings)
    matrix = _matrix.ordered(found.values, other, findings) if request.cov else None

    found, left_out = _loss.without_non_scores(found, findings)
    scores = z_scores(found, _matrix.spreads(matrix), findings)
    _note_conversion(scores, findings)
    z = _loss.counted(found, scores, left_out, findings)
    if matrix is not None:
        matrix = _matrix.fit_for(scores, matrix, findings)
        z = _matrix.without_holes(z, matrix, findings)
    if _dependence.is_series(request.rho):
        z = _dependence.checked_series(found, z, findings)

    def run(z: FloatArray = z, sigma: float | None = request.level, rho: Any = None) -> Report:
        labelled = pd.Series(z, found.values.index, copy=False)
        if rho is None and matrix is not None:
            with _matrix.way_out(matrix, z):
                return _analysed(z, sigma, request, cov=matrix)
        if rho is None and request.samples:
            rho = _dependence.from_replicates(labelled, other, groups, findings)
        elif rho is None:
            rho = _dependence.from_option(request.rho, labelled)
        return _analysed(z, sigma, request, rho=rho)

    report = run()
    result = report.analysis
    knows_dependence = request.rho is not None or other.size > 0
    strength = _strength(report) if knows_dependence else None
    standardized = z if matrix is None else z / _matrix.spreads(matrix)
    _check_scale(found, scores, standardized, result.d, strength, findings)
    _scale.question_sigma(scores, result, strength, findings)
    if matrix is not None:
        _matrix.question(matrix, z, result.sigma, findings)

    clear = [found.label(i) for i in result.clear or ()]
    report = report._replace(analysis=replace(result, clear=clear))
    report = findings.settled(report, run)
    return report._replace(analysis=_with_options(report.analysis))
