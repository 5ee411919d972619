"""Estimate, interval and test in one call, with what they assume."""

import math
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.arrays import lone_column
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.labels import by_label
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm.inference._inputs import (
    ANY_CORRELATION,
    NOTHING_KNOWN,
    RhoEstimate,
    aligned,
    dependence,
    without_missing,
)
from sparsenorm.inference._interval import interval_of
from sparsenorm.inference._norm import norm_of
from sparsenorm.inference._pvalue import pvalue_of
from sparsenorm.inference._result import Analysis, format_pvalue, span
from sparsenorm.inference._series import series_warnings
from sparsenorm.inference._setting import Setting, is_fit
from sparsenorm.inference._shape import FITTED_TAILS, fit_shape
from sparsenorm.inference._sigma import REPEATED, tuned_sigma
from sparsenorm.inference._warnings import heavy_tails, repeats, wider_than_sigma

BETWEEN_0_AND_1 = (
    "All scores lie between 0 and 1, so they look like p-values. Scores should be centred at 0, "
    "like z-scores. A two-sided p-value p corresponds to the score scipy.stats.norm.isf(p / 2)."
)
INTERVAL_HOLDS_ZERO = (
    "The test finds a signal although the interval includes 0. The interval is the more "
    "cautious of the two, since it must also guard its high end."
)


class LooksLikePValues(UserWarning):
    """The scores may be p-values."""


def _assumptions(setting: Setting, source: str, *, fitted: bool) -> tuple[str, ...]:
    spread = "equal variances" if setting.known.smallest == 1 else "the given variances"
    stated = [f"The noise is Gaussian, with mean 0 and {spread}.", source]
    if setting.margin != GAUSSIAN:
        stated[0] = (
            f"Each score's noise over sigma has {setting.margin}, with mean 0 and "
            f"{'variance 1' if setting.known.smallest == 1 else spread}. The dependence, and rho, "
            "are those of Gaussian noise that is mapped to this law score by score."
        )
    if setting.sigma is None:
        stated.append(f"{setting.sparsity_assumption()} Both ends of the interval rely on this.")
    else:
        level = f"{setting.sigma / setting.unit:.4g}"
        safe = f"That law, with sigma = {level}, is used to be safe. The best fit may be lighter."
        known = f"The noise level sigma is known to be {level}."
        stated = [stated[0], safe, FITTED_TAILS] if fitted else [*stated, known]
        if setting.s is not None:
            stated.append(
                f"At most {setting.s} scores carry signal. The estimate and the high end of the "
                "interval rely on this. The low end and the p-value do not."
            )
    return tuple(stated)


def _contradiction(y: FloatArray, setting: Setting, sigma: float) -> tuple[str, ...]:
    """A warning if more scores stand clear of the noise than the sparsity allows."""
    allowed = setting.assumed_s if setting.sigma is None else setting.s or setting.d
    cutoff = setting.margin.quantile(0.01 / setting.d) * (setting.sigma or sigma * setting.unit)
    count = np.count_nonzero(np.abs(setting.standardize(y)) > cutoff)
    if count <= allowed or sigma == 0:
        return ()
    return (
        f"{count} scores stand clear of the noise, more than the {allowed} assumed to carry "
        "signal. The interval may be too low: give a larger s.",
    )


def _what_rho_would_buy(y: FloatArray, setting: Setting, alpha: float) -> tuple[str, ...]:
    """The other extreme from allowing every correlation, and a word on the estimate."""
    independent = replace(setting, rho=setting.known.norm)
    (low, high), *_ = interval_of(y, independent, None, alpha)
    pvalue = format_pvalue(float(pvalue_of(y, independent, None, 0, None).log10_pvalue))
    notes: tuple[str, ...] = (
        "Knowing rho or the covariance could sharpen this. At best, for independent scores, the "
        f"p-value would be {pvalue} and the interval {span((float(low), float(high)))}.",
    )
    if setting.s is None:
        notes += (
            "With neither s nor rho, many small signals cannot be told from correlated noise, so "
            "the estimate leaves them out. Given s, the estimate needs no rho.",
        )
    return notes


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
    margins: str = "gaussian",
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
        high end of the interval, and both are too low if `s` is too small. The p-value is valid for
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
    margins : str
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", or like
        "student:5". The dependence is that of `covariance.Copula`. With "fit" the law is taken from
        the middle of the scores, and the result is approximate.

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
    The model is :math:`Y = \theta + \sigma \varepsilon`, with the given margins. The p-value and
    the interval are proved valid for every covariance that your arguments allow (Propositions S4 to
    S8, S27 and S28 of the supplement), whether sigma is given or not. With a RhoEstimate, or fitted
    margins, they are approximate.

    The estimate is that of `estimate_norm`, moved into the interval if it falls outside. So the
    bounds on the risk of `estimate_norm` do not cover it, and with one huge block of equal scores
    its risk is far larger.

    If a signal is found under Gaussian margins, but the middle of the scores looks heavy-tailed,
    the result has a warning. So it has if that middle is too wide for another named margin, or if
    one value repeats far more than the others do.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> result = sn.analyze(y, s=25, sigma=1)  # nothing is said about the correlations
    >>> round(result.norm), result.pvalue < 1e-10
    (37, True)
    """
    result = analyze_unscreened(**locals())
    values = checks.as_vector(checks.observations(y)).astype(np.float64, copy=False)
    alerts = _screen(values[np.isfinite(values)])
    if isinstance(rho, RhoEstimate) and rho.dof == 0:
        alerts += series_warnings(values[np.isfinite(values)], getattr(y, "index", None))
    return replace(result, warnings=(*alerts, *result.warnings))


def _screen(values: FloatArray) -> list[str]:
    """Signs that the numbers are no scores."""
    alerts = []
    if len(values) >= 5 and values.min() >= 0 and 0 < values.max() <= 1 and np.ptp(values) > 0:
        warnings.warn(BETWEEN_0_AND_1, LooksLikePValues, stacklevel=3)
        alerts.append(BETWEEN_0_AND_1)
    for value, count in islice(repeats(values), 3):
        alerts.append(REPEATED.format(count, len(values), value))
    return alerts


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
    margins: str = "gaussian",
) -> Analysis:
    """`analyze`, for a caller that has made sure by itself that the numbers are scores."""
    values = checks.as_vector(checks.observations(y)).astype(np.float64, copy=False)
    if values.ndim != 1:
        raise ValueError(f"y must be one vector of scores, got shape {values.shape}")
    nothing_given = rho is None and cov is None
    source = ANY_CORRELATION if nothing_given else None
    if isinstance(rho, RhoEstimate):
        is_series = rho.dof == 0
        if rho.d != len(values) or variances is not None:
            raise ValueError(f"rho was estimated for {rho.d} scores of equal variance: y differs")
        origin = "the series, taken to be stationary with short memory," if is_series else "samples"
        source = (
            f"rho is estimated from {origin} at {rho.rho:.4g}, and its upper confidence value is "
            "used. The guarantees are therefore approximate."
        )
        rho = rho.upper
    (cov, notes), variances = aligned(y, cov), by_label(y, -1, "variances", variances)
    index, places = getattr(lone_column(y), "axes", [None])[-1], np.isfinite(values)
    if drop_missing and (dropped := np.count_nonzero(~np.isfinite(values))):
        notes += (f"Dropped {dropped} missing or infinite score(s) of {len(values)}.",)
        values, rho, cov, variances = without_missing(values, rho, cov, variances)
    checks.require_finite("y", values)
    alerts: tuple[str, ...] = ()
    bound, model, diagonal = dependence(values.shape, rho, cov, variances)
    setting = Setting.of(len(values), bound, s, sigma, diagonal, margins)
    if source is None and model:
        source = "The covariance is as given."
    elif source is None:
        source = "The Frobenius norm of the covariance is at most rho."
        if setting.rho <= setting.known.norm * (1 + checks.ROUNDING):
            source = "The scores are independent: rho has its smallest possible value."
    alpha = checks.probability("alpha", alpha)
    level = sigma or 0.0
    if fitted := is_fit(margins):
        (_, level, setting), model, nothing_given = fit_shape(values, setting), None, False
    elif sigma is None and setting.margin == GAUSSIAN:
        level = float(tuned_sigma(values, setting=setting))
    elif sigma is None:
        middle = np.median(np.abs(setting.standardize(values)))
        level = middle / setting.margin.quantile(0.5) / setting.unit
    (low, high), crossed, beyond = interval_of(values, setting, model, alpha)
    norm = norm_of(values, setting, told_rho=not (nothing_given or fitted))
    norm = min(max(norm, low), high, key=float)
    test = pvalue_of(values, setting, model, checks.integer("n_resamples", n_resamples, 0), rng)

    notes += tuple(note for note in test.notes if note != setting.sparsity_assumption())
    if nothing_given:
        alerts += (NOTHING_KNOWN,) if sigma is None else ()
        notes += _what_rho_would_buy(values, setting, alpha)
    if test.pvalue <= alpha and not fitted:
        check = heavy_tails if setting.margin == GAUSSIAN else wider_than_sigma
        alerts += tuple(check(values, setting, alpha))
    alerts += _contradiction(values, setting, level)
    if setting.known.smallest < 1 or abs(setting.unit - 1) > 1e-9:
        notes += ("The variances were rescaled internally. All results are in your units.",)
    if crossed and s is not None:
        alerts += (
            "The signal does not fit in s scores, so the high end is too low: give a larger s.",
        )
    if math.isinf(high):
        notes += ("The interval is unbounded: too few scores show the noise. Give sigma.",)
    elif test.pvalue <= alpha and low == 0:
        notes += (INTERVAL_HOLDS_ZERO,)
    clear = np.flatnonzero(beyond) if test.pvalue <= alpha else np.arange(0)
    clear = clear[np.argsort(-np.abs(values[clear]), kind="stable")]
    at = np.flatnonzero(places)[clear] if len(clear) else clear
    return Analysis(
        d=len(values),
        norm=float(norm),
        interval=(float(low), float(high)),
        alpha=float(alpha),
        pvalue=float(test.pvalue),
        log10_pvalue=float(test.log10_pvalue),
        sigma=float(level),
        sigma_estimated=sigma is None or fitted,
        rho=float(setting.rho * setting.unit**2 if fitted else bound),
        s=setting.s,
        assumptions=_assumptions(setting, source, fitted=fitted),
        notes=notes,
        warnings=alerts,
        clear=(at if index is None else index[at]).tolist(),
        clear_values=tuple(values[clear].tolist()),
    )
