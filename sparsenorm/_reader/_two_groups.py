"""From a data matrix and its sample sheet to a comparison of two groups."""

import shlex
from collections.abc import Iterator
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

from sparsenorm._core.labels import listed
from sparsenorm._reader._dependence import from_number
from sparsenorm._reader._groups import read_groups
from sparsenorm._reader._request import Alert, Report, Request, remarked
from sparsenorm._reader.files import COLUMNS, key
from sparsenorm.groups import comparison

_CONFOUNDED = 0.02  # About how often a column that is unrelated to the groups gets a warning.


def _usable(samples: pd.DataFrame, drop: bool, notes: list[str]) -> pd.DataFrame:
    """The features that have all their values, and that vary."""
    values = samples.to_numpy()
    faults = {
        "have missing or infinite values": ~np.isfinite(values).all(axis=0),
        "are constant": np.all(values == values[0], axis=0),
    }
    for fault, found in faults.items():
        if found.any():
            message = f"{found.sum()} feature(s) {fault}: {listed(samples.columns[found])}"
            if not drop:
                raise ValueError(f"{message}. Use --drop-missing to leave them out")
            notes.append(f"{message}. They were dropped.")
    usable = np.flatnonzero(~np.any(list(faults.values()), axis=0))
    if not len(usable):
        raise ValueError(f"no feature is left to compare. {' '.join(notes)}".strip())
    return samples.iloc[:, usable]


def _question_column(
    name: str, cells: "pd.Series[str]", groups: list[str], stratified: bool
) -> Iterator[str]:
    """Remark on an unused column that ties samples together, as subjects and batches do."""
    counts = pd.crosstab(cells.to_numpy(), np.array(groups)).to_numpy()
    sizes, spanning = counts.sum(axis=1), counts.min(axis=1) > 0
    mostly_tied = len(counts) > 1 and 4 * sizes[sizes > 1].sum() >= 3 * len(groups)
    shares = counts.sum(axis=0) / len(groups)
    nested_by_chance = np.prod(shares[0] ** sizes + shares[1] ** sizes)
    unused = f"If it has no bearing, give --ignore {shlex.quote(name)}."
    option = f"--strata {shlex.quote(name)}"
    if not spanning.any() and len(counts) > 2 and (mostly_tied or nested_by_chance < _CONFOUNDED):
        yield Alert(
            f"Column {name!r} repeats within the groups: its {len(counts)} values have up to "
            f"{sizes.max()} samples each. If those are one subject's, they are not independent, "
            f"and the p-value is far too small. Give one mean for each subject. {unused}"
        )
    elif stratified or not mostly_tied:
        return
    elif not spanning.any():
        text = f"Column {name!r} follows the groups exactly, so their effects cannot be told apart."
        yield Alert(f"{text} {unused}") if key(name) in COLUMNS["annotation"] else text
    elif stats.chi2_contingency(counts, correction=False).pvalue < _CONFOUNDED:
        yield Alert(
            f"Column {name!r} mostly follows the groups, so it is confounded with them. Its "
            f"effect would pass for theirs. To compare within it, give {option}. {unused}"
        )
    elif 4 * sizes[spanning].sum() >= 3 * len(groups):
        pairs = counts.max() == 1
        text = (
            f"Column {name!r} looks like {'pairs' if pairs else 'batches'}, but was not used: the "
            f"samples were taken as independent. To compare within them, give {option}."
        )
        yield Alert(text) if pairs else text


def _question_shape(unused: pd.DataFrame, groups: list[str]) -> str:
    """Warn if the rows are the pairs of a subject and a feature, as in a tidy table."""
    for subject, feature in permutations(unused.columns, 2):
        pairs = unused[[subject, feature]]
        subjects, features = pairs.nunique()
        nested = len(set(zip(pairs[subject], groups, strict=True))) == subjects > 2
        filled = subjects < len(pairs) and 2 * len(pairs) > subjects * features
        if nested and filled and features > 1 and not pairs.duplicated().any():
            return Alert(
                f"The table is in long form, with a row for each {subject!r} and {feature!r}. It "
                "was read as that many independent samples of one feature, so this result is "
                f"void. Give one row for each {subject!r}, and one column for each {feature!r}."
            )
    return ""


def _differing(doubtful: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Those of the columns left out that tell the groups apart, and do not merely rise."""
    values, first = doubtful.to_numpy(), np.array(groups) == groups[0]
    usable = np.isfinite(values).all(axis=0) & np.any(np.diff(values, axis=0) < 0, axis=0)
    if not usable.any():
        return pd.DataFrame()
    pvalues = stats.mannwhitneyu(values[first][:, usable], values[~first][:, usable]).pvalue
    return doubtful.take(np.flatnonzero(usable)[pvalues < _CONFOUNDED], axis=1)


def two_groups(request: Request) -> Report:
    """The comparison of the chosen groups of a data matrix."""
    data = read_groups(request.file, request)
    found, remarks = sorted(set(data.groups)), list(data.remarks)
    pair = list(request.compare or found)
    shown = listed(found, 20)
    if absent := [name for name in pair if name not in found]:
        quote = " In a YAML file, put names such as yes and no in quotes."
        hint = quote if absent[0] in ("True", "False") else ""
        raise ValueError(f"there is no group {absent[0]!r}: the data has {shown}.{hint}")
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(
            f"two groups are needed, and the data has {shown}. Choose two with --compare A B"
        )
    order = [i for name in pair for i, label in enumerate(data.groups) if label == name]
    chosen = [data.groups[i] for i in order]
    if len(order) < len(data.groups):
        remarks.append(f"{len(data.groups) - len(order)} sample(s) of other groups were left out.")
    samples = _usable(data.samples.iloc[order], request.drop_missing, remarks)
    strata = None if data.strata is None else [data.strata[i] for i in order]
    unused = data.unused.iloc[order]
    if samples.shape[1] == 1 and (long_form := _question_shape(unused, chosen)):
        remarks.append(long_form)
    else:
        for name, cells in unused.items():
            remarks += _question_column(str(name), cells, chosen, strata is not None)
    first, second = (f"{name!r} ({chosen.count(name)} samples)" for name in pair)
    remarks.append(
        f"Compared {second} with {first}, in {samples.shape[1]} features, from "
        f"{str(samples.columns[0])!r} to {str(samples.columns[-1])!r}."
    )

    compare = partial(
        comparison,
        groups=chosen,
        strata=strata,
        n_resamples=request.resamples,
        rng=request.seed,
        s=request.s,
        alpha=request.alpha,
    )
    if data.doubtful is not None and (extra := _differing(data.doubtful.iloc[order], chosen)).size:
        other, _ = compare(np.hstack([samples, extra]))
        remarks.append(
            Alert(
                "Left out for their names, but different in the two groups: "
                f"{listed(extra.columns)}. If they are covariates, they are confounded with the "
                f"groups. If they are features, the p-value would be {other.pvalue:.3g}: give "
                f"--keep {shlex.join(map(str, extra.columns))}."
            )
        )
    rho = None if request.rho is None else from_number(request.rho, samples.shape[1])
    result, z = compare(samples, sigma=1.0 if request.sigma is None else request.sigma, rho=rho)
    return remarked(Report(result, z, None), remarks)
