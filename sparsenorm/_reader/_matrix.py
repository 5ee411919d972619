"""The matrix of --cov: match it to the scores, and check that it is what it is taken for."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader._dependence import names_on
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._scale import unsigned
from sparsenorm._reader._witnesses import Scores
from sparsenorm._reader.files import without_alleles
from sparsenorm.inference import aligned, require_size


def _rounded_up(rho: float) -> str:
    return f"{math.ceil(100 * rho) / 100:g}"


def ordered(scores: "pd.Series[float]", matrix: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The matrix with one row and one column for each score."""
    wanted = names_on(scores.index)
    if wanted and not wanted <= names_on(*matrix.axes):
        bare = matrix.rename(index=without_alleles, columns=without_alleles)
        if len(wanted & names_on(*bare.axes)) > len(wanted & names_on(*matrix.axes)):
            findings.notes.append("The matrix's labels were matched without their alleles.")
            matrix = bare
    matrix, changes = aligned(scores, matrix, numbers_are_labels=True)
    findings.notes += changes
    require_size(matrix, len(scores))
    return pd.DataFrame(matrix)


def spreads(matrix: pd.DataFrame | None) -> FloatArray | float:
    """Each score's standard deviation over sigma. It is 1 if the diagonal is, or there is none."""
    variances = np.ones(1) if matrix is None else np.diag(matrix)
    if not np.any(np.abs(variances - 1) > 0.1):
        return 1.0
    return np.sqrt(np.where(variances > 0, variances, 1))


def fit_for(scores: Scores, matrix: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The matrix of these scores. Standardized ones have the correlations, whatever the units."""
    scale = spreads(matrix)
    if not (scores.standard and np.ndim(scale)) or (findings.request.as_is and not scores.divided):
        return matrix
    if not (scores.vouched or scores.divided):
        findings.stop(
            "The scores are called z-scores, which have variance 1, but the matrix's diagonal is "
            "not 1",
            "To scale it to correlations, give --accept diagonal. If it has the variances of "
            "these very numbers, give --as-is",
            "diagonal",
        )
    findings.notes.append("The scores are standardized, so the matrix was scaled to correlations.")
    return pd.DataFrame(matrix / np.outer(scale, scale))


def without_holes(z: FloatArray, matrix: pd.DataFrame, findings: Findings) -> FloatArray:
    """The scores, less as few as leave the matrix with no missing entry among the rest."""
    holes = ~np.isfinite(matrix.to_numpy())
    present = np.isfinite(z)
    if not holes.any():
        return z
    holes |= holes.T
    keep = present & ~np.diag(holes)
    counts = holes[:, keep].sum(axis=1) * keep
    while counts.any():
        worst = counts.argmax()
        keep[worst] = False
        counts = (counts - holes[:, worst]) * keep
    lost = present & ~keep
    sizes = np.abs(z / spreads(matrix))
    level = findings.request.level or np.median(sizes[present]) / special.ndtri(0.75)
    strong = lost & (sizes > -level * special.ndtri(0.025 / len(z)))
    if strong.any() or 2 * lost.sum() > present.sum():
        findings.stop(
            f"The matrix has missing entries. They would cost {lost.sum()} of the {present.sum()} "
            f"scores, of which {strong.sum()} stand(s) clear of the noise",
            "Complete the matrix, or leave out --cov. To lose those scores, give --drop-missing "
            "--accept loss",
            "loss",
        )
    return np.where(keep, z, np.nan) if findings.request.drop_missing else z


def _among(matrix: pd.DataFrame, z: FloatArray) -> FloatArray:
    present = np.isfinite(z)
    return matrix.to_numpy() if present.all() else matrix.to_numpy()[np.ix_(present, present)]


@contextmanager
def way_out(matrix: pd.DataFrame, z: FloatArray) -> Iterator[None]:
    """Add a way out to the error for a matrix that has holes or is indefinite."""
    try:
        yield
    except ValueError as error:
        used = _among(matrix, z)
        if not np.isfinite(used).all():
            advice = "Use --drop-missing to leave out the scores concerned"
        elif "positive semidefinite" in str(error):
            rho = _rounded_up(min(float(np.linalg.norm(used)), np.trace(used) - 0.01))
            advice = (
                "Missing genotype calls do this, since each pair is then computed on other people. "
                f"Recompute the matrix on complete or imputed data, or replace --cov by --rho {rho}"
            )
        else:
            raise
        raise ValueError(f"{error}. {advice}") from None


def _question_squares(matrix: FloatArray, findings: Findings) -> None:
    """Measured correlations that come near 0 fall on both sides of it. Their squares do not."""
    if len(matrix) < 5 or matrix.min() < 0 or not np.allclose(np.diag(matrix), 1):
        return
    inside = np.unique(matrix[(matrix > 0) & (matrix < 1)])
    is_measured = len(inside) > len(matrix)  # A model's matrix has few distinct entries.
    is_named = re.search("r2|rsq", Path(str(findings.request.cov)).name, re.IGNORECASE)
    if len(inside) and (is_named or (is_measured and np.quantile(matrix, 0.05) < 0.02)):
        rho = math.sqrt(matrix.sum())
        findings.doubt(
            "The matrix has no negative entry, so it may hold r squared in place of r",
            f"If so, give the signed matrix, or replace --cov by --rho {_rounded_up(rho)}. If it "
            "holds r, give --accept squares",
            "squares",
            rho=rho,
        )


def _question_signs(matrix: FloatArray, z: FloatArray, findings: Findings) -> None:
    """Warn if sizeable scores that the matrix ties closely often have the wrong relative sign."""
    spread = np.sqrt(np.diag(matrix))
    large = np.flatnonzero(np.abs(z) > spread)
    scale = np.sign(z[large]) / spread[large]
    pairs = np.triu(matrix[np.ix_(large, large)] * np.outer(scale, scale), 1)
    wrong = np.sum(pairs < -0.6)
    close = np.sum(np.abs(pairs) > 0.6)
    if wrong >= max(5, close / 5):
        findings.warnings.append(
            f"The scores and the matrix disagree: of {close} closely tied pairs, {wrong} have the "
            "wrong signs. Flipped alleles do that, and are harmless here, since no sign is used. "
            "But check that the matrix belongs to these scores."
        )


def question(matrix: pd.DataFrame, z: FloatArray, sigma: float, findings: Findings) -> None:
    """Look for signs that the matrix is not that of these scores."""
    used = _among(matrix, z)
    _question_squares(used, findings)
    if sigma and not unsigned(z):
        _question_signs(used, z[np.isfinite(z)] / sigma, findings)
