"""From a reader's files to an analysis: the one path of `sparsenorm analyze` and notebook C."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm._checks import FloatArray
from sparsenorm.compendium import files
from sparsenorm.inference import Analysis, RhoEstimate, analyze, estimate_rho, two_group_scores
from sparsenorm.inference._analysis import LOOKS_LIKE_PVALUES
from sparsenorm.inference._inputs import aligned, labels_of, positions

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
    values = samples.to_numpy()
    incomplete = ~np.isfinite(values).all(axis=0)
    if not drop:
        if incomplete.any():
            first = int(incomplete.argmax())
            sample = np.isfinite(values[:, first]).argmin() + 1
            raise ValueError(
                f"{incomplete.sum()} feature(s) have missing or infinite values, the first being "
                f"{samples.columns[first]!r} in sample {sample}. "
                "Use --drop-missing to leave them out"
            )
        return samples
    varies = (pd.DataFrame(values).groupby(np.array(labels)).nunique() > 1).any().to_numpy()
    keep = varies & ~incomplete
    if not keep.all():
        notes.append(f"Dropped {np.sum(~keep)} feature(s) with missing or constant values.")
    return samples.iloc[:, np.flatnonzero(keep)]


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
    first, second = (f"{name!r} ({chosen.count(name)} samples)" for name in pair)
    notes.append(
        f"The scores are z-scores for {second} less {first}. They assume independent samples, and "
        "equal variances in the two groups. The norm is in z units, and grows with the sample."
    )
    return two_group_scores(samples, chosen), estimate_rho(samples, groups=chosen)


def _from_replicates(
    scores: "pd.Series[float]", samples: pd.DataFrame, groups: list[str] | None, notes: list[str]
) -> RhoEstimate:
    """rho for the scores that are present, from samples that may be stored either way round."""
    wanted = labels_of(scores.index)
    views = (samples,) if groups else (samples, samples.T)
    by_label = [v for v in views if wanted and set(wanted) & set(labels_of(v.columns) or ())]
    by_size = [v for v in views if v.shape[1] == len(scores)]
    if by_label and wanted:
        offered = labels_of(by_label[0].columns) or []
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
        return float(rho)
    except ValueError:
        raise ValueError(f"rho must be a number or the word independent, got {rho!r}") from None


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
    seed: int = 0,
    **options: Any,
) -> Report:
    """Read the files and analyse them. The arguments are the command's options."""
    notes: list[str] = []
    sources = sum(bool(source) or source == 0 for source in (rho, cov, samples))
    if sources > 1:
        raise ValueError("give only one of --rho, --cov and --samples")
    if compare and (samples or not groups):
        raise ValueError("--compare needs --groups, with FILE as the data matrix")
    if seed < 0:
        raise ValueError(f"seed must be at least 0, got {seed}")
    matrix = None
    dependence: float | RhoEstimate | None = None
    if groups and not samples:
        if column or se or cov:
            raise ValueError("--column, --se and --cov do not apply to a data matrix with --groups")
        z, dependence = contrast(
            *files.read_groups(file, groups, notes), compare, drop_missing, notes
        )
        scores = pd.Series(z)
        options["sigma"] = 1.0 if options.get("sigma") is None else options["sigma"]
    else:
        other, labels = None, None
        if cov:
            other = matrix = files.read_matrix(cov, notes, square=True)
        elif samples and groups:
            other, labels = files.read_groups(samples, groups, notes)
        elif samples:
            other = files.read_matrix(samples, notes)
        known = {label for axis in getattr(other, "axes", ()) for label in labels_of(axis) or ()}
        scores = files.read_scores(
            file, notes, column=column, se=se, drop_missing=drop_missing, labels=known
        )
        if not sources:
            raise ValueError(_NEED_DEPENDENCE)
        if known and labels_of(scores.index) is None:
            notes.append("The scores have no labels, so they were matched by position.")
        if samples and other is not None:
            dependence = _from_replicates(scores, other, labels, notes)
        if options.get("sigma") is None:
            notes.append("If these are z-scores, --sigma 1 gives a sharper answer.")
    present = np.isfinite(scores.to_numpy())
    if rho is not None and rho != "":
        dependence = _bound(rho, int(present.sum()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", LOOKS_LIKE_PVALUES[:30])  # The notes repeat it.
        analysis = analyze(
            scores, rho=dependence, cov=matrix, rng=seed, drop_missing=drop_missing, **options
        )
    variances = None if matrix is None else np.diag(aligned(scores, matrix)[0])[present]
    notes = list(dict.fromkeys([*analysis.notes, *notes]))
    return Report(
        replace(analysis, notes=tuple(notes)), np.asarray(scores, np.float64)[present], variances
    )
