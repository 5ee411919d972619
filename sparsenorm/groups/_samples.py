"""Matrices of samples by features: residuals within groups, and scores that compare two groups."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.arrays import require_no_mask
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.labels import by_label


def codes_of(name: str, labels: ArrayLike | None, n: int) -> IntArray:
    """Each sample's label as 0, 1, ..., in order of first appearance."""
    import pandas as pd  # Slow to import, and needed only here.

    if labels is None:
        return np.zeros(n, dtype=np.intp)
    require_no_mask(name, labels)
    array = checks.as_vector(np.asarray(labels, dtype=object))
    if array.shape != (n,):
        raise ValueError(f"{name} must have one label for each of {n} samples, got {array.shape}")
    codes = pd.factorize(array)[0]
    if codes.min() < 0:
        raise ValueError(f"{name} has a missing label, the first at index {codes.argmin()}")
    return codes


def sample_matrix(samples: Any) -> FloatArray:
    """The argument `samples`, checked."""
    x = checks.finite_array("samples", samples)
    if x.ndim != 2:
        raise ValueError(f"samples must be a matrix with one row a sample, got shape {x.shape}")
    return x


def varying(samples: Any, residuals: FloatArray, where: str) -> FloatArray:
    """The length of each column of residuals, of data scaled to at most 1. None may be 0."""
    length = np.linalg.norm(residuals, axis=0)
    constant = np.flatnonzero(length <= 1e-14 * math.sqrt(len(residuals)))
    if len(constant):
        names = np.asarray(getattr(samples, "columns", range(len(length))))[constant]
        raise ValueError(
            f"samples has {len(constant)} constant column(s){where}, whose correlation is "
            f"undefined: {', '.join(map(str, names[:10]))}{', ...' if len(names) > 10 else ''}. "
            "Remove them"
        )
    return np.asarray(length)


def within_groups(
    samples: Any, groups: ArrayLike | None
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Residuals and group means, both scaled to give residual columns length 1, and the codes."""
    x = sample_matrix(samples)
    codes = codes_of("groups", by_label(samples, 0, "groups", groups), len(x))
    if len(x) - (codes.max() + 1) < 3:
        raise ValueError(
            f"samples has {len(x)} rows in {codes.max() + 1} group(s): "
            "it needs at least 3 more rows than groups"
        )
    x = x / np.maximum(np.abs(x).max(axis=0), np.finfo(float).tiny)
    means = np.array([x[codes == group].mean(axis=0) for group in range(codes.max() + 1)])
    x -= means[codes]
    length = varying(samples, x, "" if groups is None else " within groups")
    return x / length, means / length, codes


def t_to_z(t: FloatArray, dof: FloatArray | float) -> FloatArray:
    """The normal scores with the same tail probabilities as these t-statistics."""
    tail = special.stdtr(dof, -np.abs(t))
    # Where the tail underflows, the leading term of the same map takes over.
    far = np.sqrt((dof - 0.5) * np.log1p(t**2 / dof))
    return np.asarray(np.sign(t) * np.where(tail > 1e-300, -special.ndtri(tail), far))


def two_group_scores(samples: ArrayLike, groups: ArrayLike) -> FloatArray:
    """A z-score for each feature (column): the second group to appear, less the first.

    Each pooled t-statistic is mapped to the normal score with the same tail, so that it has
    variance 1 under the null. Their joint law is only approximately Gaussian, and in small or
    skewed groups far from it: for a p-value, use `compare_groups`.
    """
    _, means, codes = within_groups(samples, groups)
    if len(means) != 2:
        raise ValueError(f"groups must have exactly two distinct labels, got {len(means)}")
    dof = len(codes) - 2
    return t_to_z((means[1] - means[0]) * math.sqrt(dof / np.sum(1 / np.bincount(codes))), dof)
