"""From a file's column to z-scores: every reading that the rest of the file leaves possible."""

import shlex
from collections.abc import Iterator

import numpy as np
from scipy import stats

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader._rebuilt import AS_IS, Reading, from_pvalues, from_pvalues_alone
from sparsenorm._reader._relations import relation
from sparsenorm._reader._request import Alert, Request
from sparsenorm._reader._score_columns import PValues, ScoreColumn
from sparsenorm.inference import masked_zeros


def _as_written(found: ScoreColumn, remarks: list[str]) -> tuple[FloatArray, str]:
    """The scores that the columns' names call for, and a description of them."""
    z, text = found.values.to_numpy(), f"column {found.name!r}" if found.name else "the scores"
    if found.role == "ratio" and (found.errors is not None or found.pvalues is not None):
        if np.any(z <= 0):
            raise ValueError(
                f"{text} holds ratios, but {found.place(int(np.argmax(z <= 0)))} is not positive"
            )
        z, text = np.log(z), f"the log of {text}"
    if found.errors is not None:
        with np.errstate(divide="ignore", invalid="ignore"):
            z = z / np.where(np.isfinite(found.errors), found.errors, np.nan)
        text += f" divided by column {found.errors_name!r}"
    if found.name:
        remarks.append(f"The scores are {text}.")
    return np.asarray(z, float), text


def _unchecked(found: ScoreColumn, z: FloatArray, text: str, margins: str) -> Iterator[str]:
    """With no p-values to go by, object to scores that cannot be z-scores."""
    present = z[np.isfinite(z)]
    one_sign = len(present) >= 20 and present.min() >= 0 and present.max() > 1
    near_one = found.role == "effect" and abs(np.nanmedian(found.values) - 1) < 0.2
    few_dofs = found.role != "z" and found.freedom is not None and np.any(found.freedom < 100)
    like_t = few_dofs or (found.role == "statistic" if found.errors is None else found.student)
    ratios = (found.role == "ratio" and found.errors is None) or (near_one and one_sign)
    if ratios or found.role == "chi-square":
        kind = "odds ratios" if ratios else "chi-squares"
        cure = "their logs, with standard errors" if ratios else "their roots"
        raise ValueError(
            f"column {found.name!r} seems to hold {kind}, which are not centred at 0. "
            f"Give {cure}, or add a column of p-values. {AS_IS}"
        )
    if one_sign:
        text = (
            "No score is negative. Absolute z-scores are fine. But odds ratios, chi-squares and "
            "other numbers that are not centred at 0 give false discoveries: convert them first."
        )
        yield text if found.role == "z" else Alert(text)
    elif like_t and margins == "gaussian":
        yield Alert(
            f"If {text} holds t-statistics with few degrees of freedom, their heavy tails "
            "give false discoveries. Add a column of p-values to rebuild the scores from, or "
            "name it with --pvalues."
        )


def _are_pvalues(found: ScoreColumn, p: PValues) -> bool:
    """Whether the column of scores is named like p-values or their logs, and could hold them."""
    values = found.values.to_numpy()
    both_signs = np.any(values < 0) and np.any(values > 0)
    return (
        found.name == p.name
        and not both_signs
        and not np.any(np.isnan(p.logs) & np.isfinite(values))
    )


def _follows(z: FloatArray, p: PValues) -> bool:
    """Whether smaller p-values go with larger scores, as far as their ties allow."""
    both = np.flatnonzero(np.isfinite(z) & ~np.isnan(p.logs))
    both = both[:: 1 + len(both) // 10_000]
    a, b = (stats.rankdata(x) - (len(both) + 1) / 2 for x in (np.abs(z[both]), -p.logs[both]))
    return bool(a @ b > 0.5 * np.sort(a) @ np.sort(b))


def _untested(found: ScoreColumn, p: PValues, reading: Reading, drop: bool) -> Reading:
    """Point out scores whose p-value the file leaves out. With `drop` they become missing."""
    if not np.any(untested := p.absent & np.isfinite(reading.z)):
        return reading
    remark = Alert(
        f"{untested.sum()} score(s) have no p-value, the first at "
        f"{found.place(int(untested.argmax()))}. DESeq2 marks outliers in that way. "
        + ("They were left out." if drop else "They were used: --drop-missing leaves them out.")
    )
    z = np.where(untested, np.nan, reading.z) if drop else reading.z
    return reading._replace(z=z, remarks=[*reading.remarks, remark])


def _checked(
    found: ScoreColumn, written: Reading, text: str, scale: FloatArray | float, request: Request
) -> list[Reading]:
    """The readings that the file's p-values leave."""
    p, z, remarks = found.pvalues, written.z, list[str]()
    if p and _are_pvalues(found, p):
        why = f"Column {p.name!r} holds p-values, or their logarithms."
        return from_pvalues_alone(found, p, scale * np.ones(len(z)), why, request)
    if p and p.name == found.name and request.pvalues:
        raise ValueError(f"column {p.name!r} holds neither p-values nor their logarithms")
    if p and p.certain and np.isnan(p.logs).all():
        remark = f"Column {p.name!r} has no p-value, so {text} could not be checked."
        remarks.append(remark if written.standard else Alert(remark))
    if p is None or p.name == found.name or remarks or not (p.certain or _follows(z, p)):
        if np.isfinite(z).any():
            remarks += _unchecked(found, z, text, request.margins)
        unscaled = not (written.standard or np.ndim(scale))
        if found.role == "effect" and unscaled and request.sigma == 1:
            remarks.append(
                Alert(
                    f"By its name, {text} holds effects, and those are no z-scores. Name their "
                    f"standard errors with --se, or their p-values with --pvalues. {AS_IS}"
                )
            )
        return [written._replace(remarks=remarks)]
    sigma = request.sigma or (1 if written.standard else None)
    conflict = f"The p-values in column {p.name!r} contradict {text}"
    standardized = z / scale if np.ndim(scale) else z
    if fit := relation(found, standardized, sigma):
        reading = written._replace(standard=written.standard or fit.as_written)
        if fit.kind:
            remark = f"{conflict} as z-scores, but fit it as {fit.kind}, and are {fit.form}."
            remarks.append(Alert(f"{remark} It was converted. {AS_IS}"))
            reading = Reading(scale * fit.z, True, remarks, converted=True)
        elif fit.form:
            agreement = f"The p-values in column {p.name!r} agree. They are {fit.form}."
            reading = reading._replace(remarks=[agreement])
        return [_untested(found, p, reading, request.drop_missing)]
    signs = scale * np.where(np.isnan(z), np.nan, np.where(z < 0, -1, 1))
    if found.role in ("effect", "ratio") and found.errors is None:
        why = f"{conflict} as z-scores: an effect needs its standard error."
        return from_pvalues_alone(found, p, signs, why, request)
    readings = [  # A score whose p-value is missing is never lost.
        one._replace(z=np.where(np.isnan(one.z), z, one.z))
        for one in from_pvalues(found, p, signs, request)
    ]
    if not request.pvalues:
        readings.append(written._replace(name="the scores as they stand", options=("--as-is",)))
    for i, one in enumerate(readings):
        doubt = Alert(f"{conflict}, in no way that we know. We used {one.name}.")
        readings[i] = one._replace(remarks=[doubt, *one.remarks])
    return [_untested(found, p, one, request.drop_missing) for one in readings]


def _beside_effects(found: ScoreColumn, possible: list[Reading]) -> list[Reading]:
    """The file's effects over their standard errors are a second reading, if they disagree."""
    if found.effects is None:
        return possible
    (effect, error, other), z = found.effects, found.values.to_numpy()
    both = np.isfinite(z) & np.isfinite(other)
    gap = np.abs(np.abs(z) - np.abs(other)) - 0.1 * np.abs(z)  # Signs and rounding may differ.
    if not both.any() or np.median(gap[both]) < 0.2:
        return possible
    names = f"column {found.name!r}", f"column {effect!r} divided by column {error!r}"
    options = ("--column", found.name), ("--column", effect, "--se", error)
    scores = z, np.where(np.isfinite(other), other, z)
    doubt = f"The file has two sets of scores, and they disagree: {names[0]}, and {names[1]}."
    return [
        Reading(values, True, [Alert(f"{doubt} We used {name}.")], name, (shlex.join(option),))
        for values, name, option in zip(scores, names, options, strict=True)
    ]


def _in_either_unit(reading: Reading, sigma: float | None) -> list[Reading]:
    """A given sigma may say that converted scores are inflated, or belong to the file's column."""
    if not reading.converted or sigma is None or sigma == 1:
        return [reading]
    doubt = f"Scores that fit p-values have noise level 1, but --sigma is {sigma:g}. We used"
    return [
        reading.variant(reading.z, "with that sigma", None, Alert(f"{doubt} {sigma:g}.")),
        reading.variant(sigma * reading.z, "at noise level 1", "--sigma 1", Alert(f"{doubt} 1.")),
    ]


def _with_and_without_zeros(reading: Reading, tested: bool) -> list[Reading]:
    """Exact zeros may be ties, or masked values. On equal evidence the first reading is used."""
    z, zeros = reading.z, masked_zeros(reading.z)
    if not zeros or np.count_nonzero(z) < 20:
        return [reading]
    seen = f"{zeros} of the {len(z)} scores are exactly 0, far more than rounding explains."
    kept = reading._replace(keep_zeros=True).variant(
        z, "zeros included", "--keep-zeros", Alert(f"{seen} They were kept, as ties.")
    )
    masked = reading._replace(keep_zeros=False).variant(
        z, "less the zeros", "--drop-zeros", Alert(f"{seen} They were left out, as masked values.")
    )
    return [kept, masked] if tested else [masked, kept]


def _filtered(z: FloatArray) -> Iterator[str]:
    """Warn if the sizes pile up against an edge away from 0, as a selected tail does."""
    size = np.abs(z[np.isfinite(z)])
    if len(size) < 20 or (least := size.min()) < 0.5:
        return
    if 2 * (np.median(size) - least) < size.max() - np.median(size):
        yield Alert(
            f"No score is within {least:.3g} of 0, so the table looks filtered for p-value or for "
            "size. If so, this result is void: selected noise passes for signal. Give all rows."
        )


def _question_rows(found: ScoreColumn, z: FloatArray) -> Iterator[str]:
    """Warn of rows that count twice, and of strong ones that do not count at all."""
    if found.repeated is not None and found.lines is not None and found.repeated.any():
        lines = found.lines[found.repeated]
        yield Alert(
            f"{len(lines)} row(s) repeat an earlier identifier, the first at line "
            f"{lines[0]}. A score that is listed twice counts twice: remove the copies."
        )
    p = found.pvalues
    if p and p.certain and p.name != found.name:
        lost = ~np.isfinite(z) & (p.logs < np.log10(0.05 / len(z)))
        if lost.any():
            yield Alert(
                f"{lost.sum()} row(s) with no score have very small p-values, the first at "
                f"{found.place(int(lost.argmax()))}, so a signal was left out. To analyse "
                f"the p-values instead, give --column {p.argument}."
            )


def readings(found: ScoreColumn, scale: FloatArray | float, request: Request) -> list[Reading]:
    """The possible z-scores. `scale` is each one's standard deviation over sigma, by the matrix."""
    shared: list[str] = []
    z, text = _as_written(found, shared)
    shared += _question_rows(found, z)
    possible = [Reading(z, found.role == "z" or found.errors is not None, [])]
    if not request.as_is:
        possible = _checked(found, possible[0], text, scale, request)
        possible = _beside_effects(found, possible)
    elif found.pvalues and found.pvalues.certain and found.pvalues.name != found.name:
        fit = relation(found, z / scale, request.sigma)
        if fit is None or fit.kind:
            shared.append(
                Alert(
                    f"The p-values in column {found.pvalues.name!r} contradict {text}. It was "
                    "taken for z-scores, as you asked, which can give false discoveries."
                )
            )
    possible = [each for one in possible for each in _in_either_unit(one, request.sigma)]
    # Zeros that the rounding of an effect explains are no longer plain to see in its score.
    effects = np.asarray(found.values, float) - (found.role == "ratio")
    rounded = found.errors is not None and not masked_zeros(effects)
    if request.drop_zeros or request.keep_zeros or (rounded and np.any(z == 0)):
        possible = [one._replace(keep_zeros=not request.drop_zeros) for one in possible]
    elif not request.as_is:
        tested = found.pvalues is not None
        possible = [each for one in possible for each in _with_and_without_zeros(one, tested)]
    for i, one in enumerate(possible):
        unit = request.sigma or (1 if one.standard else None)
        edge = _filtered(one.z / scale / unit) if unit else []
        possible[i] = one._replace(remarks=[*edge, *one.remarks, *shared])
    return possible


def unsigned(z: FloatArray) -> bool:
    """Whether these are absolute values: none is negative, though many are near 0."""
    z = z[np.isfinite(z)]
    if len(z) < 20 or z.min() < 0 or z.max() <= 1:
        return False
    low, median = np.quantile(z, [0.1, 0.5])  # For normal noise their ratio is 0.19.
    return bool(low < 0.4 * median)
