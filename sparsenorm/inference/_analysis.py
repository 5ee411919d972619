"""Estimate, interval and test in one call, with what they assume."""

import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsenorm._core import checks
from sparsenorm._core.arrays import lone_column
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.labels import by_label
from sparsenorm.inference import _remarks
from sparsenorm.inference._findings import Findings, Problem, findings
from sparsenorm.inference._inputs import (
    RhoEstimate,
    aligned,
    dependence,
    without_missing,
)
from sparsenorm.inference._interval import checked_alpha
from sparsenorm.inference._repeats import repeats
from sparsenorm.inference._result import Analysis
from sparsenorm.inference._series import series_warnings
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._sigma import REPEATED, has_masked_zeros

_BETWEEN_0_AND_1 = (
    "All scores lie between 0 and 1, so they look like p-values. Scores should be centred at 0, "
    "like z-scores. A two-sided p-value p corresponds to the score scipy.stats.norm.isf(p / 2)."
)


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
    One or two codes for missing values, such as -999, pass for signal.

    Twenty or more scores on a visible grid get the p-value and the interval that hold whatever
    digits were lost. Rounding to a few significant digits is not noticed, and without `sigma` it
    can raise false alarms. A few scores outside a factor that all others share pass for signal.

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
    finite = np.isfinite(values)
    present = values.ravel() if finite.all() else values[finite]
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


def _clear_scores(
    y: Any, used: NDArray[np.bool_], values: FloatArray, found: Findings
) -> tuple[list[Any], tuple[float, ...]]:
    """The labels or positions of the scores that stand clear, largest first, and their values."""
    clear = np.flatnonzero(found.ends.clear & found.is_significant)
    clear = clear[np.argsort(-np.abs(values[clear]), kind="stable")]
    at = clear if used.all() else np.flatnonzero(used)[clear]
    index = getattr(lone_column(y), "axes", [None])[-1]
    return (at if index is None else index[at]).tolist(), tuple(values[clear].tolist())


def _usable(
    values: FloatArray, drop_missing: bool, masked: NDArray[np.bool_] | None
) -> tuple[FloatArray, list[str]]:
    """The scores with NaN for each that is masked, and notes on what is left out."""
    notes = []
    if not drop_missing:
        checks.require_finite("y", values)
    elif dropped := np.count_nonzero(~np.isfinite(values)):
        notes.append(f"Dropped {dropped} missing or infinite score(s) of {len(values)}.")
    if masked is not None:
        notes.append(f"{masked.sum()} scores are exactly 0, and were left out as masked.")
        values = np.where(masked, np.nan, values)
    return values, notes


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
    n_resamples = checks.integer("n_resamples", n_resamples, 0)
    knows_dependence = rho is not None or cov is not None
    tails = Tails.of(margins, sigma, knows_dependence)
    cov, on_alignment = aligned(y, cov)
    variances = by_label(y, -1, "variances", variances)
    bound = rho.upper if isinstance(rho, RhoEstimate) else rho

    values, on_missing = _usable(values, drop_missing, masked)
    used = np.isfinite(values)
    if not used.all():
        s = s and min(checks.sparsity(s, len(values)), int(used.sum()))
        values, bound, cov, variances = without_missing(values, bound, cov, variances)
    bound, model, diagonal = dependence(values.shape, bound, cov, variances)
    setting = Setting.of(len(values), bound, s, sigma, diagonal, margins)
    asks_for_fit = tails is not Tails.KNOWN and margins is not None
    problem = Problem(values, setting, model, tails, knows_dependence, asks_for_fit, alpha)

    found = findings(problem, n_resamples, rng)

    clear, clear_values = _clear_scores(y, used, values, found)
    log10_pvalue = found.verdict.log10_pvalue
    return Analysis(
        d=len(values),
        norm=found.size.norm,
        interval=(float(found.ends.low), float(found.ends.high)),
        alpha=float(alpha),
        pvalue=max(10**log10_pvalue, float(np.finfo(float).tiny)),
        log10_pvalue=log10_pvalue,
        sigma=found.size.sigma if sigma is None or found.size.law else float(sigma),
        sigma_estimated=sigma is None or tails is Tails.FITTED,
        rho=float(setting.known.trace * setting.unit**2 if tails is Tails.FITTED else bound),
        s=setting.s,
        assumptions=_remarks.assumptions(problem, found, rho),
        notes=(*on_alignment, *on_missing, *_remarks.notes(found)),
        warnings=_remarks.warnings(problem, found),
        clear=clear,
        clear_values=clear_values,
        advice=_remarks.advice(setting, knows_dependence, found.is_significant),
    )
