"""Signs, in the scores themselves, that the model does not fit them. All of this is empirical."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm.inference._pvalue import fitted_log10_pvalue, pvalue_of
from sparsenorm.inference._result import format_pvalue
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._shape import fit_shape

# The evidence of heavy tails that earns a warning: if the fitted tails explain the signal away, and
# even if they do not.
_SOME, _STRONG = 1.5, 10.0
_WIDE = 1.25  # Scores that are this many times too wide put sigma in grave doubt.
_FEWEST = 100  # The median of fewer scores says too little about sigma.
_NEAR = 5  # Neighbouring values on each side, which show how often a value should occur.


def repeats(y: FloatArray) -> Iterator[tuple[float, int]]:
    """Each value that occurs far more often than rounding or blocks explain, and its count.

    It must occur three times as often as either neighbour, and as its negative: a discrete
    statistic repeats both signs. The most frequent value comes first.
    """
    values, counts = np.unique(y, return_counts=True)
    if counts.max() < 3 or len(values) < 2:
        return
    # Blocks of equal scores make most counts a multiple of their size.
    copies = max(k for k in (1, *np.unique(counts)[:20]) if np.mean(counts % k == 0) > 0.7)
    # Far values excuse nothing, or two codes for missing would hide each other.
    ordinary = np.abs(values) <= 10 * np.median(np.abs(y[y != 0]), overwrite_input=True)
    usual = np.append(counts * ordinary, 0)  # The 0 is the neighbour beyond either end.
    often = np.flatnonzero(counts >= 3 * copies)
    opposite = np.searchsorted(values[:-1], -values[often])
    mirrored = usual[opposite] * (values[opposite] == -values[often]) * (values[often] != 0)
    rival = np.max([usual[often - 1], usual[often + 1], mirrored], axis=0)
    suspects = often[counts[often] >= 3 * rival]
    for i in suspects[np.argsort(-counts[suspects], kind="stable")]:
        near = slice(max(0, i - _NEAR), i + _NEAR + 1)
        steps = np.diff(values[near])
        expected = (counts[near].sum() - counts[i]) * steps.min() / steps.sum()
        chance = special.pdtrc(counts[i] // copies - 2, expected / copies)
        if len(values) * chance < 1e-3:
            yield float(values[i]) + 0.0, int(counts[i])


def heavy_tails(y: FloatArray, setting: Setting, alpha: float) -> Iterator[str]:
    """A warning if a signal was found, but the middle of the scores does not look Gaussian."""
    least = min(_STRONG, _SOME * max(1, 1000 / len(y)))  # Fewer scores fit any tails at all.
    if 2 * np.count_nonzero(y) <= len(y) or (shape := fit_shape(y, setting)).evidence < least:
        return
    log10_pvalue = float(fitted_log10_pvalue(y, shape.setting))
    if shape.evidence > _STRONG or 10**log10_pvalue > alpha:
        yield (
            "The middle of the scores is not Gaussian in shape, so this signal may be false. Heavy "
            "tails or many moderate signals could each be the cause, and so could skewed noise or "
            f"strong correlation. With fitted tails ({shape.setting.margin}) the p-value is "
            f'{format_pvalue(log10_pvalue)}. For that, give margins="fit", or --margins fit.'
        )


def wider_than_sigma(y: FloatArray, setting: Setting, alpha: float) -> Iterator[str]:
    """A warning if the signal that was found goes away once the margin is scaled to the scores.

    It is not for Gaussian margins, where wide scores are the usual form of a broad signal.
    """
    sigma = float(np.median(np.abs(setting.standardize(y))) / setting.margin.quantile(0.5))
    if setting.sigma is None or sigma <= setting.sigma or len(y) < _FEWEST:
        return
    if wide := sigma > _WIDE * setting.sigma:
        # The median's own error would pass for a broad signal, unless all correlations are allowed.
        setting = replace(setting, rho=setting.known.trace)
    test = pvalue_of(y, replace(setting, sigma=sigma), None, 0, None)
    if test.pvalue > alpha:
        yield (
            f"The middle of the scores suggests sigma = {sigma / setting.unit:.4g}. With that "
            f"sigma{' and no rho' * wide}, the p-value is {format_pvalue(float(test.log10_pvalue))}"
            ". Many moderate signals or strong correlation could be the cause, or too small a "
            "sigma. sigma is the standard deviation of the noise, which for t-statistics on n "
            "degrees of freedom is the root of n / (n - 2)."
        )
