"""From a table's columns to one vector of z-scores. Every other route to them is a witness."""

import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._reader import _digits
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._pvalues import PValues
from sparsenorm._reader._rebuilding import at_face_value, rebuilt
from sparsenorm._reader._relations import chi_square_to_z, relation, t_to_z
from sparsenorm._reader._score_columns import ScoreColumn

AS_IS = "If the numbers are scores as they stand, give --as-is"
_WIDTH_95 = 2 * special.ndtri(0.975)
_FEW = 5  # Degrees of freedom, for a t-statistic whose own are unknown.
_LARGEST = 10  # Scores whose rounding could decide a test by itself.


class Scores(NamedTuple):
    """z-scores, with NaN where there is none."""

    z: FloatArray
    standard: bool = False  # Whether the file says that their noise level is 1.
    vouched: bool = False  # Whether they come from p-values, or a witness agrees with them.
    converted: bool = False
    divided: bool = False  # Whether they are effects over their standard errors.
    pvalues: PValues | None = None  # Plain two-sided ones, which can stand in for a lost score.


def _effects(found: ScoreColumn) -> FloatArray:
    """The column's values, on a scale where 0 means no effect."""
    values = found.numbers
    if found.role != "ratio":
        return values
    if np.any(values <= 0):
        raise ValueError(
            f"{found.title} holds ratios, but {found.first(values <= 0)} is not positive"
        )
    return np.log(values)


def _as_written(found: ScoreColumn, findings: Findings) -> Scores:
    """The scores that the columns' names call for."""
    text = found.title
    z = found.numbers
    if found.role == "ratio" and (found.errors or not findings.request.as_is):
        text = f"the log of {text}"
        z = _effects(found)
    if found.errors:
        if np.any(negative := found.errors.values < 0):
            raise ValueError(
                f"{found.first(negative)} has a negative standard error. If that is a code for "
                "missing values, name it with --missing"
            )
        errors = np.asarray(found.standard_errors)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = z / np.where(np.isfinite(errors), errors, np.nan)
        text += f" divided by {'the root of ' * found.are_variances}column {found.errors.name!r}"
    if found.name:
        findings.notes.append(f"The scores are {text}.")
    divided = found.errors is not None
    return Scores(z, standard=divided or found.role == "z", divided=divided)


def _from_limits(found: ScoreColumn) -> FloatArray | None:
    """The effects over the standard errors that their 95% limits imply."""
    if not found.limits:
        return None
    values = found.numbers
    low, high = (column.values for column in found.limits)
    with np.errstate(all="ignore"):
        plain = np.nanmedian(np.abs((low + high) / 2 - values) / (high - low))
        logged = np.nanmedian(np.abs(np.sqrt(low * high) - values) / (high - low))
        if np.nanmin(low) > 0 and (found.role == "ratio" or logged < plain / 2):
            return np.asarray(np.log(values) / np.log(high / low) * _WIDTH_95)
        return np.asarray((values - (found.role == "ratio")) / (high - low) * _WIDTH_95)


def _quotient_range(
    found: ScoreColumn, rows: slice | IntArray, *, alike: bool
) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest absolute quotient that the printed digits allow in these rows.

    With `alike`, both columns are taken to be printed as the finer of them is, so that standard
    errors that are all 0.25 count as exact.
    """
    assert found.errors is not None
    values = found.numbers
    errors = found.errors.values
    above = values[rows]
    below = errors[rows]
    effect_slack = _digits.slack(above, values, *[errors] * alike)
    error_slack = _digits.slack(below, errors, *[values] * alike)
    power = 0.5 if found.are_variances else 1
    with np.errstate(all="ignore"):
        if found.role == "ratio":
            effect_slack = effect_slack / above
            above = np.log(above)
        low = np.maximum(np.abs(above) - effect_slack, 0) / (below + error_slack) ** power
        return low, (np.abs(above) + effect_slack) / np.maximum(below - error_slack, 0) ** power


def _is_coarse(found: ScoreColumn) -> bool:
    """Whether the rounding of effects and errors leaves some quotients in doubt by a tenth."""
    if found.errors is None or not np.isfinite(found.numbers + found.errors.values).any():
        return False
    low, high = _quotient_range(found, np.s_[:: 1 + len(found.values) // 2000], alike=True)
    return bool(np.mean(high > low + 0.1) > 0.02)


def _sharpened(found: ScoreColumn, z: FloatArray, p: PValues) -> FloatArray | None:
    """Coarse quotients, moved as far as the p-values demand. None if the two cannot agree."""
    low, high = _quotient_range(found, np.s_[:], alike=False)
    least, most = p.sizes()
    if p.adjusted or np.mean((least > high + 0.01) | (most < low - 0.01)) > 0.001:
        return None
    return np.where(np.isnan(z), z, np.copysign(np.fmin(np.fmax(np.abs(z), least), most), z))


def _question_rounding(found: ScoreColumn, z: FloatArray, findings: Findings) -> None:
    """With no finer witness, see whether the headline could be made of rounding."""
    assert found.errors is not None
    errors = found.errors.values
    with np.errstate(all="ignore"):
        # On average, the rounding of a divisor inflates the quotient's square by this share.
        calmer = z / np.sqrt(1 + (_digits.slack(errors, errors, found.numbers) / errors) ** 2)
    rows = np.argsort(-np.where(np.isfinite(z), np.abs(z), 0))[:_LARGEST]
    for end in _quotient_range(found, rows, alike=True):
        other = calmer.copy()
        other[rows] = np.copysign(np.fmin(end, 10 * np.abs(z[rows])), z[rows])
        findings.doubt(
            f"Columns {found.name!r} and {found.errors.name!r} have too few digits to fix their "
            "quotient",
            "Save them with more digits, or add the p-values. To take them as exact, give "
            "--accept rounding",
            "rounding",
            z=other,
        )


def _follows(z: FloatArray, p: PValues) -> bool:
    """Whether smaller p-values go with larger scores, as far as their ties allow."""
    both = np.flatnonzero(np.isfinite(z) & ~np.isnan(p.logs))
    both = both[:: 1 + len(both) // 10_000]
    a, b = (pd.Series(x).rank() - (len(both) + 1) / 2 for x in (np.abs(z[both]), -p.logs[both]))
    return bool(a @ b > 0.5 * np.sort(a) @ np.sort(b))


def _beside_pvalues(
    found: ScoreColumn, written: Scores, scale: FloatArray | float, findings: Findings
) -> Scores | None:
    """The scores that the file's p-values leave. None if it has none that bear on them."""
    request = findings.request
    z = written.z
    columns = [p for p in found.pvalues if not np.isnan(p.logs).all()]
    columns = sorted((p for p in columns if p.certain or _follows(z, p)), key=lambda p: p.adjusted)
    if not columns:
        return None
    for p in columns if _is_coarse(found) else ():
        if (sharper := _sharpened(found, z, p)) is not None:
            findings.notes.append(f"Column {p.name!r} gave the digits that the quotients lack.")
            return Scores(sharper, standard=True, vouched=True, pvalues=p)

    is_standard = written.standard or found.role in ("statistic", "chi-square")
    sigma = request.level or (1 if written.standard else None)
    standardized = z if is_standard or not np.ndim(scale) else z / scale
    fits = [(fit, p) for p in columns if (fit := relation(found, p, standardized, sigma))]
    if fits:  # A column of plain p-values says more than one of adjusted ones.
        fit, p = min(fits, key=lambda pair: (not pair[0].plain, bool(pair[0].kind)))
        taken = f"fit the scores as {fit.kind}, which were converted" if fit.kind else "agree"
        if fit.form:
            findings.notes.append(
                f"The p-values in column {p.name!r} {taken}. They are {fit.form}."
            )
        standard = written.standard or bool(fit.kind) or (fit.as_written and standardized is z)
        usual = p if fit.form == "two-sided" else None
        z = fit.z if fit.kind else z
        return Scores(z, standard, vouched=True, converted=bool(fit.kind), pvalues=usual)

    p = columns[0]
    signs = np.where(z < 0, -1.0, 1.0)
    decides = found.role not in ("", "z", "score")
    if found.errors is not None:  # Shrunken effects have plain p-values, but not their own.
        is_plain = not p.adjusted and np.median(_digits.sample(p.logs)) < np.log10(0.6)
        decides = bool(is_plain and p.certain and len(z) >= 100 and _follows(z, p))
    if request.pvalues or decides:
        z_of_p = rebuilt(found, p, signs, findings, _from_limits(found))
        kept = np.where(np.isnan(z_of_p), z, z_of_p) if written.standard else z_of_p
        return Scores(kept, standard=True, vouched=True, converted=True)
    findings.doubt(
        f"The p-values in column {p.name!r} contradict {found.title}, in no way that we know",
        f"If the p-values are right, give {p.option}. {AS_IS}",
        z=np.where(np.isnan(p.logs), z, signs * at_face_value(p) * (sigma or 1)),
    )
    return written._replace(pvalues=p)


def _agree(z: FloatArray, other: FloatArray) -> bool:
    """Whether two routes give the same sizes, but for rounding and a stray row."""
    with np.errstate(invalid="ignore"):
        gaps = np.abs(np.abs(z) - np.abs(other)) - 0.05 * np.abs(z)
    return not np.isfinite(gaps).any() or bool(np.quantile(_digits.sample(gaps), 0.9) < 0.1)


def _question_ratios(found: ScoreColumn, findings: Findings) -> None:
    """The standard error of a ratio itself grows in proportion to it, and that of its log not."""
    errors = found.standard_errors
    if found.role != "ratio" or errors is None:
        return
    with np.errstate(all="ignore"):
        logs = pd.DataFrame({"ratio": np.log(found.numbers), "error": np.log(errors)})
    logs = logs.replace([np.inf, -np.inf], np.nan).dropna()
    if len(logs) < 5 or not logs.std().all():
        return
    correlation = logs.ratio.corr(logs.error)
    slope = correlation * logs.error.std() / logs.ratio.std()
    if slope > 0.5 and correlation > 2 / np.sqrt(len(logs)):
        findings.doubt(
            "The standard errors grow with the ratios, so they may not be those of the logs",
            "If so, divide them by the ratios, or add the p-values or the 95% limits. If they are "
            "those of the logs, give --as-is",
            z=np.log(found.numbers) * found.numbers / errors,
        )


def _beside_limits(found: ScoreColumn, written: Scores, findings: Findings) -> Scores:
    """Check the standard errors against the confidence limits, or take them from those."""
    z = _from_limits(found)
    if z is None:
        _question_ratios(found, findings)
        return written
    names = " and ".join(repr(column.name) for column in found.limits)
    if (errors := found.standard_errors) is None:
        findings.notes.append(f"The standard errors come from {names}, taken as 95% limits.")
        return Scores(z, standard=True, divided=True)
    if _agree(written.z, z):
        return written._replace(vouched=True)
    values = found.numbers
    if np.nanmin(values) > 0:
        with np.errstate(all="ignore"):
            of_ratios = np.log(values) / errors, np.log(values) * values / errors
        for scale, other in zip(("its log", "the ratio itself"), of_ratios, strict=True):
            if _agree(other, z):
                findings.notes.append(f"By {names}, each is a ratio with the error of {scale}.")
                return Scores(other, standard=True, vouched=True, converted=True)
    if found.freedom is None and not findings.request.df:  # Student's limits are wider.
        ignore = shlex.quote(found.limits[0].name)
        findings.doubt(
            f"The standard errors do not fit {names} as 95% limits",
            "If these are t-statistics, give --df N. To go by the limits, --ignore the column of "
            f"standard errors. To go by that column, give --ignore {ignore}",
            z=z,
        )
    return written


def _beside_effects(found: ScoreColumn, written: Scores, findings: Findings) -> Scores:
    """Check z-scores against the file's effects over their standard errors."""
    effect, error = found.effects
    with np.errstate(all="ignore"):
        other = effect.values / error.values
    if _agree(written.z, other):
        filled = np.where(np.isfinite(written.z) | ~np.isfinite(other), written.z, other)
        return Scores(filled, standard=True, vouched=True)
    both = shlex.join(["--column", effect.name, "--se", error.name])
    findings.doubt(
        f"The scores in {found.title} disagree with {effect.name!r} divided by {error.name!r}",
        f"Give --column {shlex.quote(found.name)}, or {both}",
        z=np.where(np.isfinite(other), other, written.z),
    )
    return written


def _by_freedom(found: ScoreColumn, written: Scores, findings: Findings) -> Scores:
    """Convert t-statistics or chi-squares by their degrees of freedom, or ask for those."""
    request = findings.request
    z = written.z
    freedom = np.full(len(z), request.df) if request.df else found.freedom
    if found.role == "chi-square" and found.errors is None:
        if freedom is None or np.any(z < 0):
            findings.stop(
                f"By its name, {found.title} holds chi-squares, which are not centred at 0",
                f"Give their degrees of freedom, as in --df 1, or add their p-values. {AS_IS}",
            )
        findings.notes.append("They were converted as chi-squares, by their degrees of freedom.")
        return Scores(chi_square_to_z(z, freedom), True, vouched=True, converted=True)
    if not request.df and (found.role == "z" or request.has_own_law):
        return written
    # SAS gives each Wald test one degree of freedom, which is that of its chi-square.
    if freedom is not None and np.isfinite(freedom).any() and (request.df or np.any(freedom > 1)):
        if np.any(lacking := np.isfinite(z) & ~(freedom > 0)):
            raise ValueError(f"{found.first(lacking)} has no positive degrees of freedom")
        findings.notes.append("They were converted as t-statistics, by their degrees of freedom.")
        z = t_to_z(z, np.minimum(freedom, 1e9))
        return Scores(z, standard=True, converted=True, divided=True)
    may_be_t = found.student if found.errors else found.role == "statistic"
    if may_be_t and not found.many_samples:
        findings.doubt(
            "The scores may be t-statistics, and the file has neither their degrees of freedom "
            "nor their p-values",
            f"Give --df N. {AS_IS}",
            z=t_to_z(z, _FEW),
        )
    return written


def _require_standardized(found: ScoreColumn, has_variances: bool, findings: Findings) -> None:
    """Effects are scores only if the reader has said what their noise is."""
    request = findings.request
    if found.role == "ratio":
        cause = f"By its name, {found.title} holds ratios, which are not centred at 0"
    elif has_variances or found.role != "effect":
        return
    elif found.unused_errors:
        name = shlex.quote(found.unused_errors)
        cause = f"The effects in {found.title} were not divided by column {found.unused_errors!r}"
        findings.stop(cause, f"Give --se {name}, or --variance {name} for variances. {AS_IS}")
        return
    elif request.level == 1:
        cause = f"By its name, {found.title} holds effects, and those are no z-scores"
    else:
        return
    findings.stop(cause, f"Name a column with --se, --variance or --pvalues. {AS_IS}")


def _are_pvalues(found: ScoreColumn, findings: Findings) -> bool:
    """Whether the column of scores is named like p-values or their logs, and could hold them."""
    if found.role != "p" or found.errors:
        return False
    values = found.numbers
    (p,) = found.pvalues
    both_signs = np.any(values < 0) and np.any(values > 0)
    if both_signs and np.mean(np.isnan(p.logs) | (values < 0)) > 0.2:
        if findings.request.pvalues:
            raise ValueError(f"column {p.name!r} holds neither p-values nor their logarithms")
        return False
    return True


def _warn_of_contradictions(found: ScoreColumn, z: FloatArray, findings: Findings) -> None:
    """Scores that are taken as they stand may not fit the p-values beside them."""
    if found.role == "p":
        return
    for p in found.pvalues:
        if not p.certain:
            continue
        fit = relation(found, p, z, findings.request.level)
        if fit is None or fit.kind:
            findings.warnings.append(
                f"The p-values in column {p.name!r} contradict {found.title}. It was taken "
                "for z-scores, as you asked, which can give false discoveries."
            )


def z_scores(found: ScoreColumn, scale: FloatArray | float, findings: Findings) -> Scores:
    """The file's scores. `scale` is each one's standard deviation over sigma, by the matrix."""
    request = findings.request
    if not request.as_is and _are_pvalues(found, findings):
        z = rebuilt(found, found.pvalues[0], np.ones(len(found.values)), findings)
        return Scores(z, standard=True, vouched=True, converted=True)
    written = _as_written(found, findings)
    if not np.isfinite(written.z).any():
        return written
    if request.as_is:
        _warn_of_contradictions(found, written.z / scale, findings)
        return written
    if found.role != "p" and not request.df:
        checked = _beside_pvalues(found, written, scale, findings)
        if checked:
            return checked
    if _is_coarse(found):
        _question_rounding(found, written.z, findings)
    scores = _beside_limits(found, written, findings)
    if found.effects:
        scores = _beside_effects(found, scores, findings)
    if not scores.standard:
        _require_standardized(found, bool(np.ndim(scale)), findings)
    return _by_freedom(found, scores, findings)
