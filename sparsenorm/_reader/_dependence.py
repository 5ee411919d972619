"""From the options --rho, --cov and --samples to what `analyze` needs to know about the noise."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import labels_of, positions
from sparsenorm._reader._request import Alert
from sparsenorm._reader.files import without_alleles
from sparsenorm.groups import estimate_rho
from sparsenorm.inference import RhoEstimate, aligned, estimate_series_rho, require_size


def names_on(*axes: "pd.Index[Any]") -> set[str]:
    """The names that a file gave to these axes."""
    return {str(name) for axis in axes if not isinstance(axis, pd.RangeIndex) for name in axis}


def from_replicates(
    scores: "pd.Series[float]", samples: pd.DataFrame, groups: list[str] | None
) -> tuple[RhoEstimate, list[str]]:
    """rho for the scores that are present, from samples that may be stored either way round."""
    if len(samples) == samples.shape[1] > 1 and np.allclose(samples, samples.T):
        raise ValueError("the file of samples is a symmetric matrix: give it with --cov instead")
    wanted, notes = [str(label) for label in scores.index], []
    views = (samples,) if groups else (samples, samples.T)
    by_label = [v for v in views if labels_of(wanted) and set(wanted) & names_on(v.columns)]
    by_size = [v for v in views if v.shape[1] == len(scores)]
    if by_label:
        offered = [str(label) for label in by_label[0].columns]
        features = by_label[0].iloc[:, positions(wanted, offered, "the file of samples")]
    elif by_size:
        features = by_size[0]
        if len(by_size) == 2:
            notes.append("The file of samples is square. Its rows were taken to be the samples.")
    else:
        raise ValueError(
            f"the file of samples has the wrong size: it is {len(samples)} x {samples.shape[1]}, "
            f"for {len(scores)} scores"
        )
    fit = estimate_rho(features.loc[:, np.isfinite(scores.to_numpy())], groups=groups)
    return replace(fit, d=len(scores)), notes  # `analyze` is still to drop the missing scores.


def is_series(rho: float | str | None) -> bool:
    """Whether --rho asks for an estimate from the series itself."""
    return str(rho).strip().lower() == "series"


def from_option(rho: float | str | None, scores: "pd.Series[float]") -> float | RhoEstimate | None:
    """What --rho means for the scores that are present."""
    present = scores[np.isfinite(scores)]
    if rho is None:
        return None
    if is_series(rho):
        return replace(estimate_series_rho(present), d=len(scores))
    return from_number(rho, len(present))


def from_number(rho: float | str, d: int) -> float:
    if isinstance(rho, str) and rho.strip().lower() == "independent":
        return math.sqrt(d)
    try:
        number = float(rho)
    except ValueError:
        raise ValueError(
            f"rho must be a number, independent, or for scores series, got {rho!r}"
        ) from None
    # sqrt(d), as the output prints it, may have been rounded down.
    return max(number, math.sqrt(d)) if number > 0.999 * math.sqrt(d) else number


def _rounded_up(rho: float) -> str:
    return f"{math.ceil(100 * rho) / 100:g}"


def ordered(scores: "pd.Series[float]", matrix: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The matrix with one row and one column for each score, and notes on any change."""
    wanted, notes = names_on(scores.index), []
    if wanted and not wanted <= names_on(*matrix.axes):
        bare = matrix.rename(index=without_alleles, columns=without_alleles)
        if len(wanted & names_on(*bare.axes)) > len(wanted & names_on(*matrix.axes)):
            notes.append("The matrix's labels were matched without the alleles at their ends.")
            matrix = bare
    matrix, changes = aligned(scores, matrix)
    require_size(matrix, len(scores))
    return pd.DataFrame(matrix), [*notes, *changes]


def complete(matrix: FloatArray, present: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which scores to keep, so that the matrix has no missing entry among them."""
    holes, keep = ~np.isfinite(matrix), present & np.isfinite(np.diag(matrix))
    while (counts := (holes | holes.T)[:, keep].sum(axis=1) * keep).any():
        keep[counts.argmax()] = False
    return np.asarray(keep)


def question_squares(matrix: FloatArray, source: str) -> Iterator[str]:
    """Remark on a correlation matrix with no negative entry: it may hold r^2."""
    values = matrix[np.isfinite(matrix)]
    inside = np.unique(values[(values > 0) & (values < 1)])
    if (
        len(matrix) < 5
        or not len(inside)
        or values.min() < 0
        or not np.allclose(np.nanmax(np.diag(matrix)), 1)
    ):
        return
    # A model's matrix has few distinct entries and may well be positive. A measured one seldom is.
    suspect = len(inside) > len(matrix) or re.search("r2|rsq", Path(source).name, re.IGNORECASE)
    text = (
        "The matrix has no negative entry, so it may hold r squared (r^2) in place of r. That "
        "would understate the dependence, and give false discoveries. If so, give the signed "
        f"matrix, or replace --cov by --rho {_rounded_up(math.sqrt(values.sum()))}."
    )
    yield Alert(text) if suspect else text


def question_signs(matrix: FloatArray, z: FloatArray) -> Iterator[str]:
    """Warn if sizeable scores that the matrix ties closely often have the wrong relative sign."""
    spread = np.sqrt(np.diag(matrix))
    large = np.flatnonzero(np.abs(z) > spread)
    scale = np.sign(z[large]) / spread[large]
    pairs = np.triu(matrix[np.ix_(large, large)] * np.outer(scale, scale), 1)
    wrong, close = np.sum(pairs < -0.6), np.sum(np.abs(pairs) > 0.6)
    if wrong >= max(5, close / 5):
        yield Alert(
            f"The scores and the matrix disagree: of {close} closely tied pairs, {wrong} have the "
            "wrong signs. Flipped alleles do that, and are harmless here, since no sign is used. "
            "But check that the matrix belongs to these scores, in this order."
        )


def way_out(error: ValueError, matrix: FloatArray) -> ValueError:
    """The error, with a way out if the matrix has holes or is indefinite."""
    if not np.isfinite(matrix).all():
        return ValueError(f"{error}. Use --drop-missing to leave out the scores concerned")
    if "positive semidefinite" not in str(error):
        return error
    return ValueError(
        f"{error}. Missing genotype calls do this, since each pair is then computed on other "
        "people. Recompute the matrix on complete or imputed data, or replace --cov by "
        f"--rho {_rounded_up(min(float(np.linalg.norm(matrix)), np.trace(matrix) - 0.01))}"
    )
