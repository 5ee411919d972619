"""The three statistical steps of `analyze`: the test, the interval and the size."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm._core.scores import scores
from sparsenorm.covariance import NoiseModel
from sparsenorm.inference import _measured
from sparsenorm.inference._interval import Ends, interval_of
from sparsenorm.inference._norm import norm_and_sigma, norm_of
from sparsenorm.inference._pvalue import pvalue_of
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import Shape, fit_shape

_PLAINLY_HEAVY = 6.0  # The evidence from which the estimates, too, follow the fitted tails.


class Problem(NamedTuple):
    """The scores that are used, and all that the reader has said of them."""

    y: FloatArray
    setting: Setting
    model: NoiseModel | None
    tails: Tails
    knows_dependence: bool
    asks_for_fit: bool  # Whether `margins` is "fit", as opposed to left out.
    alpha: float


class Verdict(NamedTuple):
    """The log10 p-value, that which the known or the Gaussian law alone would give, and notes."""

    log10_pvalue: float
    if_known: float
    notes: tuple[str, ...]


class Size(NamedTuple):
    """The `norm` and the `sigma` to report, and the fitted `law` if they rest on it.

    `if_known` is the norm under the known or the Gaussian law. `if_heavy` is that under the fitted
    one, where the tails are plainly heavy but are not followed.
    """

    norm: float
    sigma: float
    law: Shape | None
    if_known: float
    if_heavy: float | None = None


class Findings(NamedTuple):
    """What the steps found. `shape` is the fit of the tails, if one was made."""

    shape: Shape | None
    verdict: Verdict
    is_significant: bool
    ends: Ends
    size: Size


def _verdict(problem: Problem, shape: Shape | None, n_resamples: int, rng: Seed) -> Verdict:
    y = problem.y
    setting = problem.setting
    notes: tuple[str, ...] = ()
    if shape is not None and problem.tails is Tails.FITTED:
        known = float(_measured.log_pvalue(y, setting, shape.as_gaussian())) / math.log(10)
    else:
        test = pvalue_of(y, setting, problem.model, n_resamples, rng)
        known = float(test.log10_pvalue)
        notes = tuple(note for note in test.notes if note != setting.sparsity_assumption())
    if shape is None:
        return Verdict(known, known, notes)
    fitted = float(_measured.log_pvalue(y, setting, shape)) / math.log(10)
    return Verdict(max(known, fitted) if problem.tails is Tails.BOTH else fitted, known, notes)


def _under_the_known_law(problem: Problem, ends: Ends) -> tuple[float, float]:
    """The norm and sigma. An s that the scores refute is set aside."""
    setting = problem.setting
    if ends.refuted:
        count = max(int(ends.clear.sum()), setting.d // 10, 1)
        setting = replace(setting, s=None if setting.sigma else count)
    if setting.sigma is None and setting.margin == GAUSSIAN:
        return norm_and_sigma(problem.y, setting, told_rho=problem.knows_dependence)
    norm = float(norm_of(problem.y, setting, told_rho=problem.knows_dependence))
    if setting.sigma is not None:
        return norm, setting.sigma / setting.unit
    middle = np.median(np.abs(setting.standardize(problem.y)))
    return norm, float(middle / setting.margin.quantile(0.5)) / setting.unit


def _size(problem: Problem, shape: Shape | None, ends: Ends) -> Size:
    setting = problem.setting
    norm, sigma = _under_the_known_law(problem, ends)
    if shape is None or (shape.evidence < _PLAINLY_HEAVY and not problem.asks_for_fit):
        return Size(norm, sigma, None, norm)

    fitted = replace(shape.as_setting(setting), s=None if ends.refuted else setting.s)
    heavy_norm = float(norm_of(problem.y, fitted))
    has_theorem = problem.knows_dependence or setting.s is not None
    if has_theorem and not problem.asks_for_fit:
        return Size(norm, sigma, None, norm, heavy_norm)

    # A heavy law can have far more variance than all the scores together.
    whole = scores(setting.standardize(problem.y)).top_norm(setting.d) / math.sqrt(setting.d)
    return Size(heavy_norm, float(min(shape.sigma, whole)) / setting.unit, shape, norm)


def findings(problem: Problem, n_resamples: int, rng: Seed) -> Findings:
    """Fit the tails unless they are known. Then test, bound and estimate."""
    y, setting, model, tails, *_, alpha = problem
    shape = None if tails is Tails.KNOWN else fit_shape(y, setting)
    verdict = _verdict(problem, shape, n_resamples, rng)
    ends = interval_of(y, setting, model, alpha, tails, shape)
    size = _size(problem, shape, ends)
    return Findings(shape, verdict, 10**verdict.log10_pvalue <= alpha, ends, size)
