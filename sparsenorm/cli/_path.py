"""From a reader's files to an analysis: the one path of `sparsenorm analyze` and notebook C."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm import _checks, files
from sparsenorm._checks import FloatArray
from sparsenorm._labels import labels_of, positions
from sparsenorm.inference import Analysis, RhoEstimate, analyze, estimate_rho, two_group_scores
from sparsenorm.inference._analysis import LOOKS_LIKE_PVALUES
from sparsenorm.inference._inputs import aligned

_NEED_DEPENDENCE = (
    "the dependence between the scores is needed. Give --cov FILE (their covariance or LD matrix), "
    "--samples FILE (replicate samples of the same features), or --rho NUMBER (the root of the sum "
    "of all squared correlations, which for LD is the root of the sum of LD scores). "
    "If they are known to be independent, say --rho independent"
)


class Report(NamedTuple):
    """The analysis, with the scores that it used and their variances, if those are not all 1."""

    analysis: Analysis
    scores: FloatArray
    variances: FloatArray | None


def _usable(
    samples: pd.DataFrame, labels: Sequence[str], drop: bool, notes: list[str]
) -> pd.DataFrame:
    """The features that have all their values, and that vary within groups."""
    grouped = pd.DataFrame(samples.to_numpy()).groupby(np.array(labels))
    faults = {
        "have missing or infinite values": ~np.isfinite(samples.to_numpy()).all(axis=0),
        "are constant within groups": (grouped.max() == grouped.min()).all().to_numpy(),
    }
    for fault, found in faults.items():
        if found.any():
            names = ", ".join(repr(str(name)) for name in samples.columns[found][:5])
            message = f"{found.sum()} feature(s) {fault}: {names}{', ...' * int(found.sum() > 5)}"
            if not drop:
                raise ValueError(f"{message}. Use --drop-missing to leave them out")
            notes.append(f"{message}. They were dropped.")
    return samples.iloc[:, np.flatnonzero(~np.any(list(faults.values()), axis=0))]


def contrast(
    samples: pd.DataFrame,
    labels: Sequence[str],
    compare: Sequence[str] | None,
    drop: bool,
    notes: list[str],
) -> tuple[FloatArray, RhoEstimate]:
    """The z-scores between two groups of samples, and rho from within those groups."""
    found = sorted(set(labels))
    pair = list(compare or found)
    if len(pair) != 2 or len(set(pair) & set(found)) != 2:
        shown = ", ".join(map(repr, found[:20]))
        raise ValueError(
            f"two groups are needed, and the data has {shown}. Choose two with --compare A B"
        )
    order = [i for name in pair for i, label in enumerate(labels) if label == name]
    chosen = [labels[i] for i in order]
    samples = _usable(samples.iloc[order], chosen, drop, notes)
    result = two_group_scores(samples, chosen), estimate_rho(samples, groups=chosen)
    first, second = (f"{name!r} ({chosen.count(name)} samples)" for name in pair)
    notes.append(
        f"The scores are z-scores for {second} less {first}, for the features from "
        f"{str(samples.columns[0])!r} to {str(samples.columns[-1])!r}. They assume independent "
        "samples, and equal variances in the two groups. "
        "The norm is in z units, and grows with the sample."
    )
    return result


def _labels(*axes: "pd.Index[Any]") -> set[str]:
    """The names that a file gave to these axes."""
    return {str(name) for axis in axes if not isinstance(axis, pd.RangeIndex) for name in axis}


def _from_replicates(
    scores: "pd.Series[float]", samples: pd.DataFrame, groups: list[str] | None, notes: list[str]
) -> RhoEstimate:
    """rho for the scores that are present, from samples that may be stored either way round."""
    if len(samples) == samples.shape[1] > 1 and np.allclose(samples, samples.T):
        raise ValueError("the file of samples is a symmetric matrix: give it with --cov instead")
    wanted = [str(label) for label in scores.index]
    views = (samples,) if groups else (samples, samples.T)
    by_label = [v for v in views if labels_of(wanted) and set(wanted) & _labels(v.columns)]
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
    return replace(fit, d=len(scores))  # `analyze` is still to drop the missing scores.


def _bound(rho: float | str, d: int) -> float:
    if isinstance(rho, str) and rho.strip().lower() == "independent":
        return math.sqrt(d)
    try:
        number = float(rho)
    except ValueError:
        raise ValueError(f"rho must be a number or the word independent, got {rho!r}") from None
    # sqrt(d), as the output prints it, may have been rounded down.
    return max(number, math.sqrt(d)) if number > 0.999 * math.sqrt(d) else number


def _against_matrix(
    scores: "pd.Series[float]", matrix: pd.DataFrame, drop: bool
) -> tuple["pd.Series[float]", FloatArray | None]:
    """The scores, missing where the matrix is if those are to be dropped, and their variances."""
    ordered = aligned(scores, matrix)[0]
    if ordered.shape != (len(scores), len(scores)):
        return scores, None  # `analyze` reports the size.
    variances = np.diag(ordered)
    return (scores.mask(np.isnan(variances)) if drop else scores), variances


def from_files(
    file: str,
    *,
    column: str | None = None,
    se: str | None = None,
    rho: float | str | None = None,
    cov: str | None = None,
    samples: str | None = None,
    groups: str | None = None,
    compare: Sequence[str] | None = None,
    drop_missing: bool = False,
    sigma: float | None = None,
    s: int | None = None,
    alpha: float = 0.05,
    seed: int = 0,
) -> Report:
    """Read the files and analyse them. The arguments are the command's options."""
    notes: list[str] = []
    sources = sum(source not in (None, "") for source in (rho, cov, samples))
    if sources > 1:
        raise ValueError("give only one of --rho, --cov and --samples")
    if compare and (samples or not groups):
        raise ValueError("--compare needs --groups, with FILE as the data matrix")
    matrix, variances = None, None
    dependence: float | RhoEstimate | None = None
    if groups and not samples:
        if column or se or cov:
            raise ValueError("--column, --se and --cov do not apply to a data matrix with --groups")
        z, dependence = contrast(
            *files.read_groups(file, groups, notes), compare, drop_missing, notes
        )
        scores, sigma = pd.Series(z), 1.0 if sigma is None else sigma
    else:
        other, labels = pd.DataFrame(), None
        if cov:
            other = matrix = files.read_matrix(cov, notes, square=True)
        elif samples and groups:
            other, labels = files.read_groups(samples, groups, notes)
        elif samples:
            other = files.read_matrix(samples, notes)
        known = _labels(*other.axes)
        scores = files.read_scores(
            file, notes, column=column, se=se, drop_missing=drop_missing, labels=known
        )
        if not sources:
            raise ValueError(_NEED_DEPENDENCE)
        if (cov or samples) and not (known and _labels(scores.index)):
            notes.append("Without labels on both sides, the scores were matched by position.")
        if samples:
            dependence = _from_replicates(scores, other, labels, notes)
        if matrix is not None:
            scores, variances = _against_matrix(scores, matrix, drop_missing)
            if (
                scores.name == "ratio"
                and variances is not None
                and np.any(abs(variances - 1) > 0.1)
            ):
                raise ValueError(
                    "the effects were divided by their standard errors, but the matrix's diagonal "
                    "is not 1. If it is the covariance of the effects, give --column without --se"
                )
    present = np.isfinite(scores.to_numpy())
    if rho is not None and rho != "":
        dependence = _bound(rho, int(present.sum()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", LOOKS_LIKE_PVALUES[:30])  # The notes repeat it.
        analysis = analyze(
            scores, rho=dependence, cov=matrix, s=s, sigma=sigma, alpha=alpha,
            rng=_checks.integer("seed", seed, 0), drop_missing=drop_missing,
        )  # fmt: skip
    hint = ["If these are z-scores, give --sigma 1: the answer will be sharper."] * (sigma is None)
    return Report(
        replace(analysis, notes=tuple(dict.fromkeys([*hint, *analysis.notes, *notes]))),
        np.asarray(scores, np.float64)[present],
        None if variances is None else variances[present],
    )
