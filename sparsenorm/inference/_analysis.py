"""Estimate, interval and test in one call, with what they assume."""

import math
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from sparsenorm._core import checks
from sparsenorm._core.arrays import lone_column
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.labels import by_label
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm.covariance import NoiseModel
from sparsenorm.inference import _measured, _remarks
from sparsenorm.inference._inputs import (
    NOTHING_KNOWN,
    RhoEstimate,
    aligned,
    dependence,
    without_missing,
)
from sparsenorm.inference._interval import Ends, checked_alpha, interval_of
from sparsenorm.inference._norm import norm_of
from sparsenorm.inference._pvalue import pvalue_of
from sparsenorm.inference._repeats import repeats
from sparsenorm.inference._result import Analysis
from sparsenorm.inference._series import series_warnings
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import Shape, fit_shape
from sparsenorm.inference._sigma import REPEATED, has_masked_zeros, sigma_of

_BETWEEN_0_AND_1 = (
    "All scores lie between 0 and 1, so they look like p-values. Scores should be centred at 0, "
    "like z-scores. A two-sided p-value p corresponds to the score scipy.stats.norm.isf(p / 2)."
)
_PLAINLY_HEAVY = 6.0  # The evidence from which the estimates, too, follow the fitted tails.


def analyze(
    y: ArrayLike,
    *,
    rho: float | RhoEstimate | None = None,
    cov: Any = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    alpha: float = 0.05,
    rng: Seed = None,
    drop_missing: bool = False,
    n_resamples: int = 9999,
    margins: str | None = None,
) -> Analysis:
    r"""Estimate the Euclidean norm of the signal in one vector of scores, bound it, and test for 0.

    A pandas `cov` or `variances` is aligned with pandas scores by label.

    Parameters
    ----------
    y : array_like of shape (d,)
        The scores, such as z-scores.
    rho : float or RhoEstimate, optional
        A bound on the Frobenius norm of the covariance of epsilon: from sqrt(d) to d, for unit
        variances. `estimate_rho` and `estimate_series_rho` return a RhoEstimate. If nothing is
        given about the dependence, every correlation is allowed for.
    cov : covariance.NoiseModel or array_like of shape (d, d), optional
        The covariance itself, in place of `rho` and `variances`.
    s : int, optional
        An upper bound on the number of scores that carry signal. It sharpens the estimate and the
        high end of the interval, and both can be too low if `s` is. The p-value is valid for
        any `s`. By default all d scores may carry signal if `sigma` is given. Otherwise a tenth
        may, since the others must reveal sigma.
    sigma : float, optional
        The standard deviation of the noise: 1 for z-scores. By default it is measured from the
        scores.
    variances : array_like of shape (d,), optional
        The variances of epsilon, which are 1 by default. Score i has the noise variance
        `sigma**2 * variances[i]`.
    alpha : float
        One minus the confidence of the interval. It does not affect the p-value.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws.
    drop_missing : bool
        Leave out NaN and infinite scores, from `cov` too.
    n_resamples : int
        The number of null draws, if `cov` is given.
    margins : str, optional
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", like
        "student:5", or "fit". By default it is Gaussian if `sigma` is given. Otherwise its tails
        are fitted to the middle of the scores, and the result is approximate; given `rho` or `cov`
        it is still proved valid for Gaussian noise. Many moderate spikes then pass for heavy tails,
        and a few scores that are noisier than the rest pass for signal.

    Returns
    -------
    Analysis
        The estimate, the interval, the p-value and the scores that stand clear of the noise, with
        their assumptions. Print it.

    See Also
    --------
    estimate_norm, norm_interval, signal_test : The three parts, for batches.
    compare_groups : For two groups of samples.

    Notes
    -----
    The model is :math:`Y = \theta + \sigma \varepsilon`. For Gaussian noise, and for a law that
    you name, the p-value and the interval are proved valid for every covariance that your
    arguments allow (Propositions S4 to S8, S27 and S28 of the supplement). With a RhoEstimate they
    are approximate, and so they are with neither `sigma` nor the dependence.

    The estimate is that of `estimate_norm`, so it can fall outside the interval. If nothing is
    given and the tails are plainly heavy, it is that of `estimate_norm` with `margins="fit"`. An
    `s` that the scores refute is set aside.

    If Gaussian noise and the noise that the scores show give different verdicts, the first warning
    gives the other one. Without `sigma`, zeros that are too many for rounding are left out.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> result = sn.analyze(y, s=25, sigma=1)  # nothing is said about the correlations
    >>> round(result.norm), result.pvalue < 1e-10
    (37, True)
    """
    arguments = dict(locals())
    values = checks.as_vector(checks.observations(y)).astype(np.float64, copy=False)
    present = values[np.isfinite(values)]
    if sigma is None and values.ndim == 1 and has_masked_zeros(present):
        arguments["masked"] = values == 0
        present = present[present != 0]
    result = analyze_unscreened(**arguments)
    alerts = _screen(present, sigma)
    if isinstance(rho, RhoEstimate) and rho.dof == 0:
        alerts += series_warnings(present, getattr(y, "index", None))
    return replace(result, warnings=(*result.warnings, *alerts))


def _screen(values: FloatArray, sigma: float | None) -> list[str]:
    """Signs that the numbers are no scores."""
    alerts = []
    if len(values) >= 5 and values.min() >= 0 and 0 < values.max() <= 1 and np.ptp(values) > 0:
        if len(values) >= 20 and np.std(values) > 0.2 and sigma in (None, 1):
            raise ValueError(_BETWEEN_0_AND_1)
        warnings.warn(_BETWEEN_0_AND_1, stacklevel=3)  # So few, or so alike, may be scores.
        alerts.append(_BETWEEN_0_AND_1)
    for value, count in islice(repeats(values), 3):
        alerts.append(REPEATED.format(count, len(values), value))
    return alerts


def _sigma(y: FloatArray, setting: Setting, shape: Shape | None, *, told_rho: bool) -> float:
    """The noise level in the reader's units. It follows the fitted law, if that is given."""
    if shape is not None:  # A heavy law can have far more variance than all the scores together.
        whole = linalg.norm(setting.standardize(y)) / math.sqrt(len(y))
        return float(min(shape.sigma, whole)) / setting.unit
    if setting.sigma is not None:
        return setting.sigma / setting.unit
    if setting.margin == GAUSSIAN:
        return float(sigma_of(y, setting, told_rho=told_rho))
    middle = np.median(np.abs(setting.standardize(y)))
    return float(middle / setting.margin.quantile(0.5)) / setting.unit


def _test(
    y: FloatArray,
    setting: Setting,
    tails: Tails,
    shape: Shape | None,
    model: NoiseModel | None,
    draws: tuple[int, Seed],
) -> tuple[float, float, tuple[str, ...]]:
    """The log10 p-value, that which the known or the Gaussian law alone would give, and notes."""
    notes: tuple[str, ...] = ()
    if shape is not None and tails is Tails.FITTED:
        known = float(_measured.log_pvalue(y, setting, shape.as_gaussian())) / math.log(10)
    else:
        test = pvalue_of(y, setting, model, *draws)
        known = float(test.log10_pvalue)
        notes = tuple(note for note in test.notes if note != setting.sparsity_assumption())
    if shape is None:
        return known, known, notes
    fitted = float(_measured.log_pvalue(y, setting, shape)) / math.log(10)
    return max(known, fitted) if tails is Tails.BOTH else fitted, known, notes


def _on_the_interval(ends: Ends, setting: Setting, is_found: bool) -> tuple[list[str], list[str]]:
    """Warnings and notes."""
    alerts = []
    notes = []
    if ends.refuted and (setting.s or setting.sigma is None):
        alerts.append(
            f"The signal does not fit in {setting.assumed_s} scores, so that bound was set aside: "
            "give a larger s."
        )
    if ends.narrow:
        alerts.append(
            "The scores are narrower than noise of the given sigma would be. The interval allows "
            "for that, and the estimate may be low."
        )
    if math.isinf(ends.high):
        notes.append("The interval is unbounded: too few scores show the noise.")
    elif is_found and ends.low == 0:
        notes.append(_remarks.INTERVAL_HOLDS_ZERO)
    return alerts, notes


def analyze_unscreened(
    y: ArrayLike,
    *,
    rho: float | RhoEstimate | None = None,
    cov: Any = None,
    s: int | None,
    sigma: float | None,
    variances: ArrayLike | None = None,
    alpha: float,
    rng: Seed = None,
    drop_missing: bool = False,
    n_resamples: int = 0,
    margins: str | None = None,
    masked: NDArray[np.bool_] | None = None,
) -> Analysis:
    """`analyze`, for a caller that has screened the numbers. The `masked` ones are left out."""
    values = checks.as_vector(checks.observations(y)).astype(np.float64, copy=False)
    if values.ndim != 1:
        raise ValueError(f"y must be one vector of scores, got shape {values.shape}")
    if isinstance(rho, RhoEstimate) and (rho.d != len(values) or variances is not None):
        raise ValueError(f"rho was estimated for {rho.d} scores of equal variance: y differs")
    alpha = checked_alpha(alpha)
    draws = checks.integer("n_resamples", n_resamples, 0), rng
    knows_dependence = rho is not None or cov is not None
    tails = Tails.of(margins, sigma, knows_dependence)
    cov, alignment = aligned(y, cov)
    variances = by_label(y, -1, "variances", variances)
    notes = list(alignment)
    bound = rho.upper if isinstance(rho, RhoEstimate) else rho

    if not drop_missing:
        checks.require_finite("y", values)
    elif dropped := np.count_nonzero(~np.isfinite(values)):
        notes.append(f"Dropped {dropped} missing or infinite score(s) of {len(values)}.")
    if masked is not None:
        notes.append(f"{masked.sum()} scores are exactly 0, and were left out as masked.")
        values = np.where(masked, np.nan, values)
    used = np.isfinite(values)
    if not used.all():
        s = s and min(checks.sparsity(s, len(values)), int(used.sum()))
        values, bound, cov, variances = without_missing(values, bound, cov, variances)
    bound, model, diagonal = dependence(values.shape, bound, cov, variances)
    setting = Setting.of(len(values), bound, s, sigma, diagonal, margins)

    shape = None if tails is Tails.KNOWN else fit_shape(values, setting)
    log10_pvalue, if_known, limits = _test(values, setting, tails, shape, model, draws)
    ends = interval_of(values, setting, model, alpha, tails, shape)
    is_found = 10**log10_pvalue <= alpha
    assumed = setting
    if ends.refuted:
        count = max(int(ends.clear.sum()), setting.d // 10, 1)
        assumed = replace(setting, s=None if setting.sigma else count)
    norm = gaussian_norm = float(norm_of(values, assumed, told_rho=knows_dependence))
    alerts, on_interval = _on_the_interval(ends, setting, is_found)
    width = 0 if shape is None else float(shape.width) / setting.unit
    if shape is not None and margins is None and shape.evidence < _PLAINLY_HEAVY:
        shape = None
    if shape is not None:
        fitted = replace(shape.as_setting(setting), s=None if ends.refuted else setting.s)
        norm = float(norm_of(values, fitted))
        if margins is None and (knows_dependence or s is not None):  # Then a theorem covers ours.
            on_interval.append(_remarks.size_if_heavy(norm))
            norm = gaussian_norm
            shape = None
    level = sigma
    if level is None or shape:
        level = _sigma(values, setting, shape, told_rho=knows_dependence)

    if sigma is None:
        alerts.append(_remarks.off_centre(values))
    if tails is not Tails.KNOWN and not is_found and 10**if_known <= alpha and margins is None:
        alerts.insert(0, _remarks.if_gaussian(if_known, gaussian_norm, width, tails))
    elif tails is Tails.KNOWN and sigma is None and not knows_dependence:
        alerts.insert(0, NOTHING_KNOWN)
    elif tails is Tails.KNOWN and sigma is not None and is_found:
        alerts.insert(0, _remarks.without_the_signal(values, setting, alpha))

    assumptions = _remarks.assumptions(setting, tails, rho, model is not None)
    if ends.refuted:
        assumptions = tuple(text for text in assumptions if not text.startswith("At most"))
    if shape is not None:
        assumptions += (_remarks.fitted_law(shape, setting.unit),)

    clear = np.flatnonzero(ends.clear & is_found)
    clear = clear[np.argsort(-np.abs(values[clear]), kind="stable")]
    at = np.flatnonzero(used)[clear] if len(clear) else clear
    index = getattr(lone_column(y), "axes", [None])[-1]
    return Analysis(
        d=len(values),
        norm=float(norm),
        interval=(float(ends.low), float(ends.high)),
        alpha=float(alpha),
        pvalue=max(10**log10_pvalue, float(np.finfo(float).tiny)),
        log10_pvalue=log10_pvalue,
        sigma=float(level),
        sigma_estimated=sigma is None or tails is Tails.FITTED,
        rho=float(setting.known.trace * setting.unit**2 if tails is Tails.FITTED else bound),
        s=setting.s,
        assumptions=assumptions,
        notes=(*notes, *limits, *on_interval),
        warnings=tuple(filter(None, alerts)),
        clear=(at if index is None else index[at]).tolist(),
        clear_values=tuple(values[clear].tolist()),
        advice=_remarks.advice(setting, knows_dependence, is_found),
    )
