"""Signs in a data matrix that a comparison of its groups may mislead."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import listed
from sparsenorm.groups._design import Design
from sparsenorm.groups._permutation import Permuted

HEAVY_TAILS = (
    "No effect is given, since the features have heavy tails or are skewed: rare samples hold much "
    "of their variance, so most SDs are too small. If these are abundances, take logarithms."
)


def _mean_totals(samples: FloatArray, second: NDArray[np.bool_]) -> list[float]:
    return sorted(samples[group].sum(axis=1).mean() for group in (second, ~second))


def unequal_depth(samples: FloatArray, second: NDArray[np.bool_]) -> bool:
    """Whether these look like raw counts, with a depth that differs between samples or groups.

    Counts vary widely from one feature to the next, or else as Poisson's law does. Ratings and
    times do neither.
    """
    if samples.shape[1] < 20 or samples.min() < 0 or samples.max() <= 20:
        return False
    means = samples.mean(axis=0)
    ratios = samples[:, means > 0] / means[means > 0]
    depths = ratios.mean(axis=1)
    low, high = sorted(depths[group].mean() for group in (second, ~second))
    if depths.max() < 1.25 * depths.min() and high < 1.1 * low:
        return False
    rare, common = np.quantile(means, [0.1, 0.9])
    expected = np.maximum(np.outer(depths, means), 1e-9)
    dispersion = np.median(np.mean((samples - expected) ** 2 / expected, axis=0))
    return bool(common > 3 * rare or 0.6 < dispersion < 1.4)


def depth_warning(samples: FloatArray, second: NDArray[np.bool_]) -> tuple[str, ...]:
    """Raw counts shift all of a sample's features together, which passes for a broad signal."""
    if not unequal_depth(samples, second):
        return ()
    totals = samples.sum(axis=1)
    low, high = _mean_totals(samples, second)
    return (
        f"The data look like raw counts of unequal depth: the samples' totals run from "
        f"{totals.min():,.0f} to {totals.max():,.0f}, and one group's mean total is "
        f"{high / max(low, 1):.2f} times the other's. Depth alone can then pass for a difference. "
        "Normalize them first, for example to log2(1 + 1e6 * count / the sample's total).",
    )


def spread_warning(found: Permuted, residuals: FloatArray, design: Design) -> tuple[str, ...]:
    if not found.unequal or abs(math.log(found.spread)) < 0.1:
        return ()
    # A large shift makes the true labels' ratio stand out too, so the residuals must agree.
    sizes = np.sum(residuals**2, axis=1)
    parts = (design.second, ~design.second)
    a, b = (np.cbrt(sizes[part] / (1 - 1 / part.sum())) for part in parts)
    if abs(a.mean() - b.mean()) < 1.65 * math.sqrt(a.var() / (len(a) - 1) + b.var() / (len(b) - 1)):
        return ()
    return (
        f"The groups differ in spread: the second group's is {found.spread:.2g} times the first's. "
        "The scores were studentized, but as a test of equal means the p-value is then only "
        "approximate.",
    )


def zeros_for_missing(samples: FloatArray) -> bool:
    """Whether there are zeros far below all other values, raw or on a log scale."""
    if (
        not np.any(samples == 0)
        or len(others := samples[np.isfinite(samples) & (samples != 0)]) < 20
    ):
        return False
    least, high = np.quantile(others, [0, 0.99])
    return bool(least >= 100 or (least > high - least and len(np.unique(others[:1000])) > 10))


def zeros_warning(samples: FloatArray) -> tuple[str, ...]:
    """Some tools write 0 for an intensity that they did not measure."""
    if not zeros_for_missing(samples):
        return ()
    zeros = np.sum(samples == 0)
    least = samples[samples != 0].min()
    return (
        f"{zeros} value(s) are 0, and all others are at least {least:.3g}. If 0 means missing, as "
        "in MaxQuant's tables, make those values NA, and take logarithms of the rest.",
    )


def separation_warning(samples: Any, finite: NDArray[np.bool_]) -> tuple[str, ...]:
    """Features that vary between the groups alone are evidence, but have no size in SDs."""
    if finite.all():
        return ()
    names = np.asarray(getattr(samples, "columns", range(len(finite))))[~finite]
    return (
        f"{len(names)} feature(s) separate the groups perfectly: {listed(names)}. They are the "
        "strongest evidence, and count in the p-value. The effect leaves them out, since their SD "
        "is 0. If one only repeats the groups' labels, remove it.",
    )
