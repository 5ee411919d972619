"""The root mean square over features of (difference of means) / SD, with a jackknife interval.

The SD is pooled over the two groups, within strata. All this is empirical: notebook B measures it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.groups._design import Design

_CHUNK = 2**13  # Features, times samples left out, that are worked on at once.
_FEWEST_DOF = 4  # With fewer, one sample less leaves 1 / variance without a mean.
_HEAVY = 3, 4.5  # Excess kurtosis, in small and in large studies. Laplace's law has 3.
_UNSEEN = 2  # A sample shows only part of its kurtosis. This covers Student's law on 3 degrees.
_SKEWED = 0.145  # Mean skewness, over the root of the degrees of freedom. Chosen by simulation.


class Effect(NamedTuple):
    """An estimate, the ends of its interval, and whether heavy tails are likely to inflate it."""

    estimate: float
    low: float
    high: float
    heavy_tails: bool


class _Fit(NamedTuple):
    """Each feature's `difference` of means, and what is known of the two groups.

    `squares` has their residual sums of squares, and `dofs` the degrees of freedom of those.
    `weights` say how much of a group's variance enters the variance of the difference. The groups
    run along the first axis, the fits of a batch along the second, and the features along the last.
    """

    difference: FloatArray
    squares: FloatArray
    dofs: FloatArray
    weights: FloatArray

    def unbiased_squares(self) -> FloatArray:
        """For each feature, its squared standardized difference, less what noise adds to that."""
        total, dof, weight = (part.sum(axis=0) for part in (self.squares, self.dofs, self.weights))
        shares = self.squares / total
        dofs = np.maximum(self.dofs, 0.5)
        # 1 / variance is too large on average, and more so if one group has most of the spread.
        effective = 1 / np.sum(shares.mean(axis=-1, keepdims=True) ** 2 / dofs, axis=0)
        # Each group's variance over the pooled one, with a correction for their shared samples.
        ratios = shares * (dof / dofs) / (1 - shares * (2 / (dofs + 2)))
        # A small group's variance counts for more in the difference than in the pooled variance.
        surplus = self.weights - weight * dofs / dofs.sum(axis=0)
        observed = dof * self.difference**2 / total - np.sum(surplus * ratios, axis=0)
        return np.asarray((1 - 2 / np.maximum(effective, 2.5)) * observed - weight)

    def without(self, at: IntArray, residuals: FloatArray, design: Design) -> "_Fit":
        """A fit without each of the samples `at` these rows, in turn."""
        residuals = residuals[at]
        contrast = design.contrast[at, None]
        free = 1 - design.leverage[at, None]
        # In strata, a sample takes from both groups. The squares are split as the freedom is.
        other = design.spill[at, None] / free
        own = design.second[at, None]
        lost = np.where([~own, own], 1 - other, other)
        squares = self.squares - lost * (residuals**2 / free)
        dofs = self.dofs - lost
        # A feature that varies in one sample alone keeps a little of its variance.
        total = self.squares.sum(axis=0)
        left = np.maximum(squares.sum(axis=0), total / 100)
        squares = np.maximum(squares, 1e-12 * total)
        growth = 1 + contrast**2 / free / self.weights.sum()
        moved = self.difference - residuals * (contrast / free)
        return _Fit(moved, squares * (left / squares.sum(axis=0)), dofs, growth * self.weights)


def _jackknife(
    fit: _Fit, residuals: FloatArray, design: Design, sums: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The biases and the standard errors of some weighted `sums` (rows) of the unbiased squares."""
    free = 1 - design.leverage
    bias, variance = np.zeros((2, len(sums)))
    full = sums @ fit.unbiased_squares()[0]
    step = max(1, _CHUNK // residuals.shape[1])
    for group in (0, 1):
        members = np.flatnonzero((design.second == group) & (free > 1e-9))
        batches = [members[i : i + step] for i in range(0, len(members), step)]
        if batches:
            fits = (fit.without(at, residuals, design) for at in batches)
            left_out = np.vstack([other.unbiased_squares() @ sums.T for other in fits])
            bias += free[members] @ (left_out - full)
            variance += free[members] @ (left_out - left_out.mean(axis=0)) ** 2
    return bias, np.sqrt(variance)


def _excess_kurtosis(residuals: FloatArray, design: Design) -> float:
    """How much a log variance falls when one sample is left out, beyond its Gaussian mean.

    In large samples this is the features' mean excess kurtosis. In small ones it shows outliers
    that the fourth moment cannot.
    """
    squares = residuals**2
    free = 1 - design.leverage
    dof = design.dof
    for group in (design.second, ~design.second):  # Unequal spreads are no heavy tails.
        squares[group] *= free[group].sum() / max(squares[group].sum(), 1e-9)
    counted = free > 1e-9
    shares = squares[counted] / free[counted, None] / squares.sum(axis=0)
    fall = -np.log1p(-np.minimum(shares, 0.99)).mean()
    gaussian = special.digamma(dof / 2) - special.digamma((dof - 1) / 2)
    return float(2 * dof**2 * (fall - gaussian))


def _has_heavy_tails(residuals: FloatArray, design: Design, kurtosis: float) -> bool:
    """Whether the residuals have outliers, or lean to one side in most features.

    A small sample misses most outliers, but still shows the skew that comes with them.
    """
    d = residuals.shape[1]
    dof = design.dof
    # With under ten features, the bar rises as the kurtosis's standard error does.
    bar = np.clip(dof / 8, *_HEAVY) * math.sqrt(max(10 / d, 1))
    squares = residuals**2
    skewness = np.mean(np.mean(squares * residuals, axis=0) / squares.mean(axis=0) ** 1.5)
    by_chance = 3 * math.sqrt(6 / residuals.size)
    is_skewed = abs(skewness) > max(_SKEWED * math.sqrt(dof), by_chance)
    return bool(is_skewed or kurtosis > bar)


def effect_of(
    difference: FloatArray, residuals: FloatArray, t: FloatArray, design: Design, alpha: float
) -> Effect:
    """From each feature's difference of means, its residuals (a column), and its t-statistic."""
    d = len(t)
    dof = design.dof
    members = np.array([~design.second, design.second], dtype=float)
    dofs = members @ (1 - design.leverage)
    weights = members @ design.contrast**2
    if dofs.min() < 1e-9:  # A group of one is taken to have the other's variance.
        weights = weights.sum() * dofs / dofs.sum()
    squares = members @ residuals**2
    fit = _Fit(difference, squares[:, None], dofs[:, None, None], weights[:, None, None])
    critical = -special.stdtrit(dof, alpha / (2 * d))
    clear = np.abs(t) > critical  # These features pass Bonferroni's test.
    sums = np.array([np.ones(d), ~clear]) / d
    whole, rest = sums @ fit.unbiased_squares()[0]
    if dof < _FEWEST_DOF:
        return Effect(math.sqrt(max(whole, 0)), 0.0, math.inf, heavy_tails=False)
    (bias, _), (whole_se, rest_se) = _jackknife(fit, residuals, design, sums)
    quantile = -special.stdtrit(dof, alpha / 2)
    # Ties can hide the error from the jackknife. It is no less than that of independent noise.
    variances = (squares / squares.sum(axis=0)).mean(axis=1) * dof / np.maximum(dofs, 0.5)
    reach = quantile * max(whole_se, weights @ variances * math.sqrt(2 / d))
    # Heavy tails raise the mean of 1 / variance. The bias shows some of that, and a sample that
    # misses the tails understates its error too. The three constants were chosen by simulation.
    allowance = min(2 * max(bias, 0) + reach / 4, whole * 2 / (dof + 2))
    # To first order they raise it by kurtosis / dof, however many features there are.
    kurtosis = _excess_kurtosis(residuals, design)
    allowance = max(allowance, -whole * math.expm1(-_UNSEEN * max(kurtosis, 0) / dof))

    # The clear features alone give a low end: take the critical t off each, and allow for its SD.
    sizes = difference[clear] ** 2 / squares.sum(axis=0)[clear]
    least = sizes @ (1 - critical / np.abs(t[clear])) ** 2 * special.chdtri(dof, 1 - alpha / 2) / d
    heavy_tails = _has_heavy_tails(residuals, design, kurtosis)
    low = max(whole - allowance - reach, least)
    # The SDs' error is a factor, so it reaches further up than down. It is at most that of one SD.
    centre = max(whole, low)
    relative = min(reach / centre, quantile * math.sqrt(2 / dof)) if centre else 0
    high = centre * (1 + relative**2 / 2) + reach
    if rest_se:  # The rest is shrunk if it is mostly noise, but by no more than the clear part.
        whole -= min(rest * rest_se**2 / (whole**2 + rest_se**2), whole - rest)
    estimate = math.sqrt(np.clip(whole, low, high))
    return Effect(estimate, math.sqrt(low), math.sqrt(high), heavy_tails)
