"""From a data matrix and its sample sheet to a comparison of two groups."""

from typing import Any

import numpy as np
import pandas as pd

from sparsenorm._core.labels import listed
from sparsenorm._reader import _cells, _ties
from sparsenorm._reader._dependence import from_number
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._groups import Grouped, read_groups
from sparsenorm._reader._request import Report, Request
from sparsenorm._reader.files import key
from sparsenorm.groups import comparison


def _two_of(data: Grouped, findings: Findings) -> Grouped:
    """The samples of the two groups that are compared, the first group first."""
    found = sorted(set(data.groups))
    pair = list(findings.request.compare or found)
    shown = listed(found, 20)
    if absent := [name for name in pair if name not in found]:
        quote = " In a YAML file, put names such as yes and no in quotes."
        hint = quote if absent[0] in ("True", "False") else ""
        raise ValueError(f"there is no group {absent[0]!r}: the data has {shown}.{hint}")
    if len(pair) != 2 and len(set(map(key, found))) == 2:
        raise ValueError(f"the groups {shown} differ only in their spelling: make them two")
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(
            f"two groups are needed, and the data has {shown}. Choose two with --compare A B"
        )
    order = [i for name in pair for i, label in enumerate(data.groups) if label == name]
    if others := len(data.groups) - len(order):
        findings.notes.append(f"{others} sample(s) of other groups were left out.")
    return data.rows(order)


def _means_of_subjects(data: Grouped, name: str, findings: Findings) -> Grouped:
    """One row for each value of this column, in each group and stratum."""
    described = pd.concat([data.unused, data.doubtful, data.samples], axis=1)
    found = [cells for own, cells in described.items() if key(str(own)) == key(name)]
    if not found:
        raise ValueError(f"--subjects needs a column, and there is none called {name!r}")
    keys = [found[0].to_numpy(), np.array(data.groups), np.array(data.strata or data.groups)]
    features = data.samples.loc[:, [key(str(own)) != key(name) for own in data.samples]]
    means = features.groupby(keys, sort=False, dropna=False).mean().reset_index(drop=True)
    firsts = np.flatnonzero(~pd.DataFrame(dict(enumerate(keys))).duplicated())
    findings.notes.append(f"The {len(features)} rows were averaged by {name!r}, to {len(means)}.")
    data = data.rows(firsts)
    # A column that varies within a subject no longer describes a row.
    unused = data.unused.loc[:, [key(str(own)) == key(name) for own in data.unused]]
    return data._replace(samples=means, unused=unused)


def _without_copies(data: Grouped, findings: Findings) -> Grouped:
    copies = _cells.copied_rows(data.samples)
    if not copies.any():
        return data
    once = data.rows(np.flatnonzero(~copies))
    cause = f"{copies.sum()} sample(s) repeat an earlier one in every feature"
    if findings.request.drop_repeats:
        findings.notes.append(f"{cause}, and were left out.")
        return once
    advice = "To count each once, give --drop-repeats. If all are real, give --accept repeats"
    if copies.mean() >= 0.2:
        findings.stop(cause, advice, "repeats")
    else:
        change = {"samples": once.samples, "groups": once.groups, "strata": once.strata}
        findings.doubt(cause, advice, "repeats", **change)
    return data


def two_groups(request: Request) -> Report:
    """The comparison of the chosen groups of a data matrix."""
    data = read_groups(request.file, request, request.sheet)
    findings = Findings(request, notes=list(data.remarks))
    data = _two_of(data, findings)
    data = data._replace(samples=_cells.without_codes(data.samples, findings))
    if request.subjects:
        data = _means_of_subjects(data, request.subjects, findings)
    _ties.require_wide_form(data.unused, data.groups, findings)
    rows, columns, lost = _cells.complete(data.samples, data.first, findings)
    data = data._replace(samples=data.samples.loc[:, columns]).rows(np.flatnonzero(rows))
    data = data._replace(samples=_cells.varying(data.samples, findings))
    data = _without_copies(data, findings)
    _cells.require_no_labels(data.samples, data.first, findings)
    _cells.require_no_lost_feature(data.doubtful, data.first, findings)
    if request.normalize:
        data = data._replace(samples=_cells.normalized(data.samples))
    else:
        _cells.question_depth(data.samples, data.first, findings)

    d = data.samples.shape[1]
    first, second = (f"{x!r} ({data.groups.count(x)} samples)" for x in dict.fromkeys(data.groups))
    findings.notes.append(
        f"Compared {second} with {first}, in {d} features, from "
        f"{str(data.samples.columns[0])!r} to {str(data.samples.columns[-1])!r}."
    )

    def run(**change: Any) -> Report:
        design: dict[str, Any] = {
            "samples": data.samples,
            "groups": data.groups,
            "strata": data.strata,
        }
        result, z = comparison(
            **design | change,
            n_resamples=request.resamples,
            rng=request.seed,
            s=request.s,
            alpha=request.alpha,
            sigma=request.level or 1.0,
            rho=None if request.rho is None else from_number(request.rho, d),
        )
        return Report(result, z, None)

    report = run()
    is_found = report.analysis.pvalue <= request.alpha
    if lost.size and not (is_found and request.drops_missing):
        findings.stop(
            f"{lost.shape[1]} feature(s) differ between the groups, but have missing values, and "
            f"would be left out: {listed(lost.columns)}",
            "Fill in the gaps, or --ignore the samples that have them. To lose those features, "
            "give --drop-missing --accept loss",
            "loss",
        )
    for name, cells in data.unused.items():
        _ties.question_column(str(name), cells, data.groups, is_found, findings)
    return findings.settled(report, run)
