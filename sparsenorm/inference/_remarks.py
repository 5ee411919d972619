"""The sentences that go with an analysis: what it assumes, and what would change or sharpen it."""

import math
from dataclasses import replace

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm.inference import _measured
from sparsenorm.inference._findings import Findings, Problem
from sparsenorm.inference._inputs import ANY_CORRELATION, NOTHING_KNOWN, RhoEstimate
from sparsenorm.inference._pvalue import pvalue_of
from sparsenorm.inference._result import format_pvalue
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import Shape, fit_shape

INTERVAL_HOLDS_ZERO = "The interval includes 0, since it is more cautious than the test."
_FEWEST = 100  # The middle of fewer scores says too little about their noise.
_SOME_EVIDENCE = 0.5  # With less, the scores show no heavy tails to speak of.
_WIDE = 1.25  # Scores that are this many times too wide put sigma in grave doubt.


def _dependence(setting: Setting, rho: float | RhoEstimate | None, has_model: bool) -> str:
    if has_model:
        return "The covariance is as given."
    if isinstance(rho, RhoEstimate):
        origin = "a stationary series with short memory" if rho.dof == 0 else "samples"
        return f"rho is an upper estimate from {origin}. What rests on it is approximate."
    if rho is None:
        return ANY_CORRELATION
    if setting.rho <= setting.known.norm * (1 + checks.ROUNDING):
        return "The scores are independent."
    return "The Frobenius norm of the covariance is at most rho."


def assumptions(
    problem: Problem, found: Findings, rho: float | RhoEstimate | None
) -> tuple[str, ...]:
    """The law of the noise, its dependence, and what rests on s."""
    setting = problem.setting
    tails = problem.tails
    spread = "equal variances" if setting.known.smallest == 1 else "the given variances"
    law = "is Gaussian" if setting.margin == GAUSSIAN else f"has {setting.margin}"
    copula = "" if setting.margin == GAUSSIAN else " Its dependence is Gaussian."
    stated = [f"The noise {law}, with mean 0 and {spread}.{copula}"]
    if tails is Tails.BOTH:
        stated = [f"The noise has mean 0 and {spread}. {_measured.PROVED_IF_GAUSSIAN}"]
    if tails is Tails.FITTED:
        stated = [_measured.APPROXIMATE]
    else:
        stated.append(_dependence(setting, rho, problem.model is not None))
    if not found.ends.refuted:
        stated += _on_sparsity(setting)
    if found.size.law is not None:
        stated.append(_fitted_law(found.size.law, setting.unit))
    return tuple(stated)


def _on_sparsity(setting: Setting) -> list[str]:
    if setting.sigma is None:
        return [setting.sparsity_assumption()]
    if setting.s is not None:
        return [f"At most {setting.s} scores carry signal. Only the size relies on this."]
    return []


def _fitted_law(shape: Shape, unit: float) -> str:
    """The law behind the p-value. It may have no variance, so its scale is stated."""
    law = f"Student's law on {shape.degrees:.3g} degrees" if shape.law else "a normal law"
    return f"The p-value takes the noise to follow {law}, with the scale {shape.scale / unit:.4g}."


def advice(setting: Setting, knows_dependence: bool, is_found: bool) -> str:
    """The one argument that would sharpen the result most, if any would."""
    if setting.sigma is None:
        also = "" if setting.s else ", and s, the most spikes"
        return f"sigma, if the noise is Gaussian (1 for z-scores){also}."
    if setting.s is None and (is_found or knows_dependence):
        return "s, the most scores that can carry signal."
    if not knows_dependence:
        return "rho or cov, which say how correlated the scores are."
    return ""


def _pvalue(log10_pvalue: float | FloatArray) -> str:
    return f"p = {format_pvalue(float(log10_pvalue))}"


def _if_gaussian(log10_pvalue: float, size: float, sigma: float, tails: Tails) -> str:
    """For measured tails that explain away what would be a signal in Gaussian noise."""
    argument = 'margins="gaussian"' if tails is Tails.BOTH else f"sigma (here about {sigma:.3g})"
    return (
        f"If the noise is Gaussian, there is a signal ({_pvalue(log10_pvalue)}) of size "
        f"{size:.3g}. Many spikes look just like heavy tails. Only if you know that the noise is "
        f"Gaussian, give {argument}."
    )


def _size_if_heavy(size: float) -> str:
    """For the Gaussian estimate, on scores whose tails look heavy."""
    return (
        "The size and sigma take the noise for Gaussian. Under the heavy tails that the scores "
        f'show, the size is {size:.3g} (margins="fit").'
    )


def _off_centre(y: FloatArray) -> str:
    """Without sigma, an offset passes for noise and hides the spikes."""
    low, middle, high = np.quantile(y[:: 1 + len(y) // 10_000], [0.25, 0.5, 0.75])
    if len(y) < 20 or abs(middle) <= 1.5 * (high - low):
        return ""
    return (
        f"The scores are centred at {middle:.3g}, and that was taken for noise. If it is an "
        "offset, subtract it. If it is signal, give sigma."
    )


def _if_wider(y: FloatArray, setting: Setting, alpha: float) -> str:
    assert setting.sigma is not None
    sigma = float(np.median(np.abs(setting.standardize(y))) / setting.margin.quantile(0.5))
    ratio = sigma / setting.sigma
    chance = 2 / math.sqrt(len(y)) if setting.margin == GAUSSIAN else 0
    if ratio <= 1 + chance:
        return ""
    # The median's own error would pass for a broad signal, unless all correlations are allowed.
    rho = setting.known.trace if ratio > _WIDE or setting.margin == GAUSSIAN else setting.rho
    test = pvalue_of(y, replace(setting, sigma=sigma, rho=rho), None, 0, None)
    if test.pvalue <= alpha:
        return ""
    return (
        f"The middle of the scores is {ratio:.3g} times as wide as the given sigma. At that level, "
        f"sigma = {sigma / setting.unit:.4g}, there is no signal ({_pvalue(test.log10_pvalue)}). "
        "A broad signal looks the same, so the verdict rests on your sigma."
    )


def _if_heavy(y: FloatArray, setting: Setting, alpha: float) -> str:
    shape: Shape = fit_shape(y, setting)
    log10_pvalue = _measured.log_pvalue(y, setting, shape) / math.log(10)
    if shape.evidence < _SOME_EVIDENCE or 10**log10_pvalue <= alpha or not shape.width:
        return ""
    return (
        f"If the noise has the heavy tails that the scores show, there is no signal "
        f"({_pvalue(log10_pvalue)}). Many moderate spikes look just the same. Giving sigma says "
        'that the noise is Gaussian. If you do not know that, give margins="fit".'
    )


def _without_the_signal(y: FloatArray, setting: Setting, alpha: float) -> str:
    """For a signal that was found under a given sigma: a reading of the scores that has none."""
    if len(y) < _FEWEST:
        return ""
    if setting.margin == GAUSSIAN and (heavy := _if_heavy(y, setting, alpha)):
        return heavy
    return _if_wider(y, setting, alpha)


def _other_reading(problem: Problem, found: Findings) -> str:
    """The verdict that another view of the noise would give, if it differs."""
    setting = problem.setting
    if found.shape is not None:
        if_known = found.verdict.if_known
        if found.is_significant or problem.asks_for_fit or 10**if_known > problem.alpha:
            return ""
        width = float(found.shape.width) / setting.unit
        return _if_gaussian(if_known, found.size.if_known, width, problem.tails)
    if setting.sigma is None:
        return "" if problem.knows_dependence else NOTHING_KNOWN
    return _without_the_signal(problem.y, setting, problem.alpha) if found.is_significant else ""


def warnings(problem: Problem, found: Findings) -> tuple[str, ...]:
    """What may make the result wrong, the gravest first."""
    setting = problem.setting
    alerts = [_other_reading(problem, found)]
    if found.ends.refuted and (setting.s or setting.sigma is None):
        alerts.append(
            f"The signal does not fit in {setting.assumed_s} scores, so that bound was set aside: "
            "give a larger s."
        )
    if found.ends.narrow:
        alerts.append(
            "The scores are narrower than noise of the given sigma would be. The interval allows "
            "for that, and the estimate may be low."
        )
    if setting.sigma is None:
        alerts.append(_off_centre(problem.y))
    return tuple(filter(None, alerts))


def notes(found: Findings) -> list[str]:
    """What limits the test, the interval and the size."""
    said = list(found.verdict.notes)
    if math.isinf(found.ends.high):
        said.append("The interval is unbounded: too few scores show the noise.")
    elif found.is_significant and found.ends.low == 0:
        said.append(INTERVAL_HOLDS_ZERO)
    if found.size.if_heavy is not None:
        said.append(_size_if_heavy(found.size.if_heavy))
    return said
