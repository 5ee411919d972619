"""Two groups of samples: a p-value by permutation, and the size of the difference."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.labels import by_label
from sparsenorm.groups._design import Design
from sparsenorm.groups._effect import effect_of
from sparsenorm.groups._permutation import Permuted, permute
from sparsenorm.groups._rho import rho_of
from sparsenorm.groups._samples import sample_matrix, t_to_z, varying
from sparsenorm.groups._skew import pvalue_if_skewed
from sparsenorm.groups._warnings import (
    HEAVY_TAILS,
    depth_warning,
    separation_warning,
    spread_warning,
    zeros_warning,
)
from sparsenorm.inference import INTERVAL_HOLDS_ZERO, Analysis, analyze_unscreened


def _floor(design: Design, found: Permuted, alpha: float) -> tuple[float, str, bool]:
    """The least p-value possible, a sentence on its cause, and whether it affects this result."""
    if found.labellings == design.ways:
        floor = design.floor
        cause = f"The design has only {design.ways} ways to give out the labels"
        cure = "Only more samples can lower that."
    else:
        floor = 1 / found.labellings
        cause = f"Only {found.labellings - 1} random labellings were tried"
        cure = "More resamples (n_resamples) would lower that."
    if floor > alpha:
        cure = f"This test can never reach {alpha:g}, however large the difference is. {cure}"
    sentence = f"{cause}, so the p-value cannot go below {floor:.3g}. {cure}"
    return floor, sentence, floor > alpha or found.pvalue < 1.001 * floor


def comparison(
    samples: Any,
    groups: ArrayLike,
    strata: ArrayLike | None,
    *,
    n_resamples: int,
    rng: Seed,
    s: int | None,
    alpha: float,
    sigma: float = 1,
    rho: float | None = None,
) -> tuple[Analysis, FloatArray]:
    """`compare_groups`, and the scores behind it. `sigma` and `rho` are those of `analyze`."""
    data = sample_matrix(samples)
    n_resamples = checks.integer("n_resamples", n_resamples)
    groups = by_label(samples, 0, "groups", groups)
    strata = by_label(samples, 0, "strata", strata)
    design = Design.of(groups, strata, len(data))
    alpha = checks.probability("alpha", alpha)
    x = design.centred(data / np.maximum(np.abs(data).max(axis=0), np.finfo(float).tiny))
    varying(samples, x, " within groups")
    length = float(np.linalg.norm(design.contrast))
    along = design.contrast / length @ x
    residuals = x - np.outer(design.contrast / length, along)
    lengths = np.linalg.norm(residuals, axis=0)
    # A feature that is constant within groups, but not between them, has no finite t-statistic.
    finite = lengths > 1e-14 * math.sqrt(len(x))
    if not finite.any():
        varying(samples, residuals, " within groups")
    x /= np.hypot(along, lengths)
    t, residuals = (part[..., finite] / lengths[finite] for part in (along, residuals))
    differences = length * t
    t = t * math.sqrt(design.dof)
    if rho is None:
        bound = rho_of(residuals, design.dof)
        added = len(finite) - bound.d  # Each is taken to be independent of the rest.
        bound = replace(bound, d=len(finite), upper=math.sqrt(bound.upper**2 + added))

    def scores(t: FloatArray) -> FloatArray:
        """The z-scores. A feature with no t-statistic gets that of its exact one-sided p-value."""
        z = -np.sign(along) * special.ndtri_exp(-math.log(design.ways))
        z[finite] = t_to_z(t, design.dof)
        return np.asarray(z)

    def normal_theory(z: FloatArray) -> Analysis:
        told = bound if rho is None else rho
        return analyze_unscreened(z, rho=told, s=s, sigma=sigma, alpha=alpha)

    z = scores(t)
    normal = result = normal_theory(z)

    seed = int(np.random.default_rng(rng).integers(2**63))
    found = permute(x, design, n_resamples, seed)
    if skewed := pvalue_if_skewed(x, design, n_resamples, seed, found.pvalue):
        found = found._replace(pvalue=max(found.pvalue, skewed))
    if found.unequal:
        t = t * np.sqrt(found.inflation[finite])
        z = scores(t)
        result = normal_theory(z)
    floor, sentence, matters = _floor(design, found, alpha)
    effect = effect_of(differences, residuals, t, design, alpha)
    significant = found.pvalue <= alpha
    low, high = result.interval
    notes = [note for note in result.notes if note != INTERVAL_HOLDS_ZERO]
    alerts = spread_warning(found, residuals, design)
    alerts += tuple(alert for alert in result.warnings if alert.endswith("give a larger s."))
    alerts += separation_warning(samples, finite)
    if effect.heavy_tails:
        alerts += (HEAVY_TAILS,)
    if matters:
        alerts += (sentence,)
    elif found.pvalue < 100 * floor:
        notes.append(sentence)
    if significant and low == 0:
        notes.append(
            "The interval for the norm includes 0, since it is more cautious than the test."
        )
    where = "" if len(design.strata) == 1 else ", within each stratum,"
    defined = (
        "The effect is the root mean square, over the features, of the difference of means "
        f"divided by the SD pooled over both groups{where.rstrip(',')}. Its interval is "
        "approximate."
    )
    return replace(
        result,
        effect=None if effect.heavy_tails else effect.estimate,
        effect_interval=None if effect.heavy_tails else (effect.low * significant, effect.high),
        advice="",
        interval=(low if significant else 0.0, high),
        pvalue=found.pvalue,
        log10_pvalue=math.log10(found.pvalue),
        pvalue_floor=floor,
        clear=None,
        clear_values=(),
        normal_log10_pvalue=normal.log10_pvalue,
        assumptions=(
            f"The p-value is exact if the samples are independent and{where} have the same law in "
            "both groups when there is no signal.",
            *([] if effect.heavy_tails else [defined]),
            "The norm of the z-scores grows with the sample, and tends to be too low. It, its "
            "interval and the normal-theory p-value take the scores for Gaussian, which small or "
            "skewed groups make untrue.",
            *result.assumptions[1:],
        ),
        notes=tuple(notes),
        warnings=alerts,
    ), z


def compare_groups(
    samples: ArrayLike,
    groups: ArrayLike,
    *,
    strata: ArrayLike | None = None,
    s: int | None = None,
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
) -> Analysis:
    r"""Test whether two groups of samples differ in any feature, and estimate by how much.

    Labels that are pandas Series are aligned with a DataFrame of samples by their index.

    Parameters
    ----------
    samples : array_like of shape (n, d)
        One row for each sample, and one column for each feature.
    groups : array_like of shape (n,)
        Each sample's group. There must be two.
    strata : array_like of shape (n,), optional
        Pairs or batches. Their means are removed, and labels move only within them.
    s : int, optional
        The most features that differ. It affects only `norm` and `interval`.
    alpha : float
        One minus the confidence of the intervals.
    n_resamples : int
        The number of random relabellings. If there are no more ways than that, all are used.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws.

    Returns
    -------
    Analysis
        Quote its `effect` and `effect_interval`. Its `norm` is that of the means of the features'
        z-scores, and grows with the sample.

    Notes
    -----
    The p-value comes from permuting the labels, and serves sparse and broad differences alike. Its
    level holds for exchangeable samples, whatever their law (Proposition S13). If the groups
    differ in spread it is approximate, and the result has a warning. If the features are skewed
    as well, a bootstrap must agree too.

    With :math:`\delta_j` the difference of means in feature :math:`j`, and :math:`\sigma_j` its
    standard deviation within groups and strata, the effect is

    .. math:: \sqrt{\frac1d \sum_j \delta_j^2 / \sigma_j^2}.

    Its interval is approximate, and unbounded with fewer than 6 samples. If the features have
    heavy tails, both are None.

    With unequal spreads, :math:`\sigma_j` leans toward the larger group. For pairs it is that of
    the differences over :math:`\sqrt 2`. A feature that separates the groups perfectly counts in
    the p-value, but not in the effect.

    Limits that we measured:

    - Tails that are too mild to withhold the effect still raise it, by about a quarter for
      Student's law on 3 degrees in 8 against 8. The interval's low end allows for that. Heavier
      tails can defeat it with about five samples a group.
    - With a handful of features, or features that all move as one, the high end is too low more
      often than it should be.
    - The bootstrap costs power, above all where the wider group has the lower mean. With under ten
      skewed pairs, or correlated skewed features, false alarms can still reach about 0.1 at 0.05.

    Both intervals reach down to 0 whenever the test finds nothing. `norm` tends to be too low,
    since z-scores compress strong effects, and the estimate subtracts a penalty for noise.
    `normal_log10_pvalue` has no floor, but can be far too small in small or skewed groups.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> samples = sn.covariance.AR1(200, 0.5).sample(40, rng=0)
    >>> samples[20:] += 0.5
    >>> result = sn.compare_groups(samples, ["a"] * 20 + ["b"] * 20, n_resamples=999, rng=0)
    >>> round(result.effect, 1), result.pvalue
    (0.5, 0.001)
    """
    found = comparison(samples, groups, strata, n_resamples=n_resamples, rng=rng, s=s, alpha=alpha)
    data = sample_matrix(samples)
    second = Design.of(by_label(samples, 0, "groups", groups), None, len(data)).second
    alerts = depth_warning(data, second) + zeros_warning(data)
    return replace(found[0], warnings=alerts + found[0].warnings)
