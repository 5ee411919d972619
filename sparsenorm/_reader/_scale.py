"""Does the middle of the scores look like noise: near its width, around 0, and with no hole?"""

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import MEDIAN_SIZE
from sparsenorm._reader import _digits
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._score_columns import ScoreColumn
from sparsenorm._reader._witnesses import Scores
from sparsenorm.inference import Analysis

_ACCEPT = "If they are scores as they stand, give --accept scale"
_BROAD = 2.0  # Real z-scores with a broad signal can be this many times as wide as their noise.
_WIDEST = 4.0
_BINS = np.array([0, 0.1, 0.3, 0.6, 1, 1.5, 2, 3, np.inf])  # In units of the median.


def may_move_as_one(d: int, strength: float | None) -> bool:
    """Whether the given dependence lets one cause move most scores, as in a region of LD."""
    return strength is not None and strength > max(0.1, 2 / np.sqrt(d))


def unsigned(z: FloatArray) -> bool:
    """Whether these are absolute values: none is negative, though many are near 0."""
    z = _digits.sample(z)
    if len(z) < 20 or z.min() < 0 or z.max() <= 1:
        return False
    low, median = np.quantile(z, [0.1, 0.5])  # For normal noise their ratio is 0.19.
    return bool(low < 0.4 * median)


def _are_absolute_scores(size: FloatArray) -> bool:
    """Whether the sizes of normal noise explain these better than chi-squares or -log p do."""
    low, median = np.quantile(size, [0.1, 0.5])
    if not low < 0.4 * median:
        return False
    edges = median * _BINS
    laws = [special.erf(_BINS * MEDIAN_SIZE / np.sqrt(2))]
    laws += [special.chdtr(freedom, edges) for freedom in (1, 2, 3, 4)]
    laws += [1 - base**-edges for base in (10, np.e)]
    likelihoods = np.log(np.diff(laws) + 1e-9) @ np.histogram(size, edges)[0]
    return bool(likelihoods.argmax() == 0)


def _share_one_noise_value(size: FloatArray, sigma: float | None) -> bool:
    """Whether they could be a bell around one draw of the noise, as under strong correlation."""
    low, median, high = np.quantile(size, [0.1, 0.5, 0.9])
    spread = (high - low) / 2.56
    skew = abs(high + low - 2 * median) / max(high - low, 1e-300)
    if skew > min(0.35, 0.05 + 3 / np.sqrt(len(size))):
        return False
    return bool(spread < 0.8 * sigma if sigma else spread == 0 or median < 8 * spread)


def check_sides(
    found: ScoreColumn, scores: Scores, z: FloatArray, strength: float | None, findings: Findings
) -> None:
    """Stop at numbers of one sign, unless they are absolute scores or share their noise.

    `z` has equal variances. `strength` is rho / d, if the reader has given the dependence.
    """
    if scores.vouched or np.nanmin(z) < 0 < np.nanmax(z):
        return
    z = _digits.sample(z)
    if len(z) < 5 or not z.any():
        return
    sigma = findings.request.level or (1 if scores.standard else None)
    may_share = strength is None or strength > 0.4
    size = np.abs(z)
    median = np.median(size)
    like_ratios = not found.role and abs(np.median(z) - 1) < 0.05
    shared = may_share and not like_ratios and _share_one_noise_value(size, sigma)
    if z.min() >= 0 and z.max() <= 1 and not scores.standard:
        if not (shared and np.std(z) < 0.2 and len(z) >= 20):
            name = repr(found.name) if found.name else "1"
            findings.stop(
                "All the numbers lie between 0 and 1, so they look like p-values",
                f"If they are, give --pvalues {name}. {_ACCEPT}",
                "scale",
            )
    elif len(z) >= 10 and not shared and not _are_absolute_scores(size):
        findings.stop(
            f"The numbers in {found.title} all have one sign, and the median size {median:.3g}, "
            "but noise is centred at 0. "
            "They may be chi-squares, odds ratios, logs of p-values or raw values",
            "Head the column chisq and give --df N, or head it OR or LOG10P, or subtract the "
            f"baseline. {_ACCEPT}",
            "scale",
        )


def _has_hole(values: FloatArray, unit: float | None) -> bool:
    """Whether the sizes keep clear of 0, and pile up against that edge as a selected tail does."""
    size = np.abs(values)
    count = len(np.unique(size))
    if count < 5:
        return False
    least, low, median, high = np.quantile(size, [0, 0.02, 0.5, 0.9], method="lower")
    if median == 0:
        return False
    unit_of_edge = _BROAD * unit if unit else median / MEDIAN_SIZE
    edge = low / unit_of_edge  # A few stray rows do not fill the hole.
    if edge >= 0.2 and special.bdtr(count // 50, count, special.erf(edge / np.sqrt(2))) < 1e-3:
        return bool(median - low < high - median or (unit and count < 30 and edge > 1))
    # A long table shows even a narrow hole, if it has both signs and few ties.
    is_full = count > 0.9 * len(size) and 0.3 < np.mean(values > 0) < 0.7
    return bool(is_full and count * least / unit_of_edge > 100)


def check_rows(found: ScoreColumn, scores: Scores, z: FloatArray, findings: Findings) -> None:
    """Stop if the table seems to hold only the rows that passed some test."""
    unit = 1 if scores.standard else None
    z = _digits.sample(z)
    columns = {"score": (z, unit)}
    if found.role in ("effect", "ratio") and scores.standard:
        effects = _digits.sample(found.numbers)
        columns["effect"] = np.log(effects[effects > 0]) if found.role == "ratio" else effects, None
    for name, (values, its_unit) in columns.items():
        # Numbers of one sign that nothing vouches for may be no scores at all.
        is_known = scores.vouched or found.role == "z" or np.any(values[1:] * values[:-1] < 0)
        if is_known and _has_hole(values, its_unit):
            findings.stop(
                f"Hardly any {name} is near 0, so the table looks filtered, and selected noise "
                "would pass for signal",
                "Give all the rows that were tested. If these are all, give --accept filtered",
                "filtered",
            )
            return


def check_width(scores: Scores, z: FloatArray, strength: float | None, findings: Findings) -> None:
    """Stop if the scores are in other units than the given sigma."""
    z = _digits.sample(z)
    sigma = findings.request.level
    if sigma is None or np.count_nonzero(z) < 8:
        return
    width = float(np.median(np.abs(z[z != 0]))) / MEDIAN_SIZE
    if scores.standard and sigma != 1 and abs(np.log(width)) < abs(np.log(width / sigma)):
        findings.doubt(
            f"The scores are standardized, and {width:.2g} wide, but --sigma is {sigma:g}",
            "Give --sigma 1. If their noise level really is that, give --accept scale",
            "scale",
            sigma=1,
        )
    if scores.vouched:
        return
    # Noise that shares one value is narrow, whenever that value is small.
    narrowest = 0.2 if strength is None or len(z) < 50 else 0.5
    narrowest *= np.sqrt(max(1 - (strength or 0), 0.003))
    widest = _WIDEST * (4 if may_move_as_one(len(z), strength) else 1)
    if not narrowest <= width / sigma <= widest:
        findings.stop(
            f"The middle of the scores is {width / sigma:.2g} times as wide as noise with sigma = "
            f"{sigma:g}, so they seem to be in other units",
            "Divide them by their standard errors, which an SD or a variance is not, or give the "
            f"right --sigma, or --sigma estimate. {_ACCEPT}",
            "scale",
        )


def question_sigma(
    scores: Scores, result: Analysis, strength: float | None, findings: Findings
) -> None:
    """sigma was left out. For z-scores, the measured one must be 1 as far as chance allows."""
    request = findings.request
    if request.sigma is not None or request.margins == "fit":
        return
    chance = 2 * (strength or result.d**-0.5)
    if scores.standard and result.sigma and abs(np.log(result.sigma)) > np.log(1.25) + chance:
        findings.doubt(
            f"These are z-scores, whose sigma is 1, but it was measured at {result.sigma:.3g}",
            "Give --sigma 1, under which wide scores are a broad signal. If the noise is known to "
            "have another level, give --sigma estimate",
            sigma=1,
        )
