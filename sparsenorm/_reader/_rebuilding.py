"""z-scores from p-values alone."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._pvalues import PValues, implied
from sparsenorm._reader._score_columns import ScoreColumn

_NATURAL_MEDIAN = -0.45  # With no signal the median is -0.30 to base 10, and -0.69 to base e.


def _bounded(p: PValues) -> NDArray[np.bool_]:
    """Where a p-value is 0, a bound, or a tool's floor that holds more rows than chance would."""
    given = p.censored | (p.logs == -np.inf)
    least = np.min(p.logs, where=np.isfinite(p.logs), initial=0)
    floor = p.logs == least
    count = floor.sum()
    expected = 1.5 * len(p.logs) * 10**least
    # Variants in full LD share a p-value too, but not a round one.
    is_round = float(f"{10**least:.1e}") == float(f"{10**least:.9e}")
    is_round |= bool(abs(least - round(least)) < 0.005)
    if np.isclose(least, np.log10(2.2e-16), atol=1e-9, rtol=0):  # R prints nothing smaller.
        return np.asarray(given | floor)
    if count > 1 and least < -1.3 and is_round and special.pdtrc(count - 1, expected) < 0.01:
        return np.asarray(given | floor)
    return np.asarray(given)


def at_face_value(p: PValues) -> FloatArray:
    """Absolute z-scores from two-sided p-values. One of 0 counts as the least of the others."""
    return implied(np.maximum(p.logs, np.min(p.logs, where=np.isfinite(p.logs), initial=0)))


def _require_pvalues(found: ScoreColumn, p: PValues, findings: Findings) -> None:
    if np.any(broken := np.isnan(p.logs) & ~p.absent):
        raise ValueError(
            f"the scores have to be rebuilt from column {p.name!r}, but {broken.sum()} cell(s) "
            f"there are no p-value, the first at {found.first(broken)}. Correct them, or name a "
            "code for missing values with --missing"
        )
    if p.adjusted and not findings.request.pvalues:
        findings.stop(
            f"By its name, column {p.name!r} holds adjusted p-values, which give no scores",
            f"Give the plain ones, or standard errors. If these are plain, give {p.option}",
        )


def rebuilt(
    found: ScoreColumn,
    p: PValues,
    signs: FloatArray,
    findings: Findings,
    stand_in: FloatArray | None = None,
) -> FloatArray:
    """The scores with these p-values and `signs`. `stand_in` serves where a p-value is a bound."""
    _require_pvalues(found, p, findings)
    request = findings.request
    form = request.pvalues_are
    if form == "natural-logs" and not p.logged:
        raise ValueError(f"column {p.name!r} is not named like logarithms: rename it to lnp")
    logs = np.maximum(p.logs, np.min(p.logs, where=np.isfinite(p.logs), initial=0))
    natural = logs / np.log(10)
    one_sided = np.minimum(logs + np.log10(2), 0)
    sizes = implied({"natural-logs": natural, "halved": one_sided}.get(form or "", logs))
    findings.notes.append(f"The scores were rebuilt from the p-values in column {p.name!r}.")

    bounded = _bounded(p)
    if stand_in is not None:
        sizes = np.where(bounded, np.fmax(np.abs(stand_in), sizes * p.censored), sizes)
        bounded &= ~np.isfinite(stand_in)
    if bounded.any():
        findings.stop(
            f"{bounded.sum()} p-value(s) in column {p.name!r} are 0 or only a bound, the first at "
            f"{found.first(bounded)}, so the strongest scores are unknown",
            "Give all their digits, or LOG10P, or standard errors. To take them at their bound, "
            "which understates the evidence and the size, give --accept bounds",
            "bounds",
        )
        findings.warnings.append(
            "Some p-values were taken at their bound, as you asked. So the size is too low, and a "
            "large p-value does not show that there is no signal."
        )
    known = logs[np.isfinite(logs)]
    if form or request.pvalues or not len(known):
        return signs * sizes
    if p.any_base and np.median(known) < _NATURAL_MEDIAN:
        findings.doubt(
            f"Column {p.name!r} does not say to which base its logarithms are",
            f"For base 10 give {p.option}, and for base e give --pvalues-are natural-logs",
            z=signs * implied(natural),
        )
    elif len(known) >= 10 and 0.4 < 10 ** known.max() <= 0.5:
        findings.stop(
            f"No p-value in column {p.name!r} is above 0.5, so they may be one-sided",
            "If each is taken in the direction of its score, give --pvalues-are halved. If they "
            f"are two-sided, give {p.option}",
        )
    return signs * sizes
