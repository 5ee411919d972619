"""From the options --rho and --samples to what `analyze` needs to know about the noise."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm._core.checks import FloatArray
from sparsenorm._core.labels import labels_of, positions
from sparsenorm._reader._findings import Findings
from sparsenorm._reader._score_columns import ScoreColumn
from sparsenorm.inference import RhoEstimate, estimate_series_rho, off_centre, out_of_order


def names_on(*axes: "pd.Index[Any]") -> set[str]:
    """The names that a file gave to these axes."""
    return {str(name) for axis in axes if not isinstance(axis, pd.RangeIndex) for name in axis}


def from_replicates(
    scores: "pd.Series[float]", samples: pd.DataFrame, groups: list[str] | None, findings: Findings
) -> RhoEstimate:
    """rho for the scores that are present, from samples that may be stored either way round."""
    from sparsenorm.groups import estimate_rho  # It is slow to import, and seldom needed.

    if len(samples) == samples.shape[1] > 1 and np.allclose(samples, samples.T):
        raise ValueError("the file of samples is a symmetric matrix: give it with --cov instead")
    wanted = [str(label) for label in scores.index]
    views = (samples,) if groups else (samples, samples.T)
    by_label = [v for v in views if labels_of(wanted) and set(wanted) & names_on(v.columns)]
    by_size = [v for v in views if v.shape[1] == len(scores)]
    if by_label:
        offered = [str(label) for label in by_label[0].columns]
        features = by_label[0].iloc[:, positions(wanted, offered, "the file of samples")]
    elif by_size:
        features = by_size[0]
        if len(by_size) == 2:
            findings.notes.append("The file of samples is square. Its rows were taken as samples.")
    else:
        raise ValueError(
            f"the file of samples has the wrong size: it is {len(samples)} x {samples.shape[1]}, "
            f"for {len(scores)} scores"
        )
    fit = estimate_rho(features.loc[:, np.isfinite(scores.to_numpy())], groups=groups)
    return replace(fit, d=len(scores))  # `analyze` is still to drop the missing scores.


def is_series(rho: float | str | None) -> bool:
    """Whether --rho asks for an estimate from the series itself."""
    return str(rho).strip().lower() == "series"


def from_option(rho: float | str | None, scores: "pd.Series[float]") -> float | RhoEstimate | None:
    """What --rho means for the scores that are present."""
    if rho is None:
        return None
    present = np.isfinite(scores.to_numpy())
    if is_series(rho):
        return replace(estimate_series_rho(scores.to_numpy()[present]), d=len(scores))
    return from_number(rho, int(present.sum()))


def from_number(rho: float | str, d: int) -> float:
    if isinstance(rho, str) and rho.strip().lower() == "independent":
        return math.sqrt(d)
    try:
        number = float(rho)
    except ValueError:
        raise ValueError(
            f"rho must be a number, the word independent or, for one vector, series. Got {rho!r}"
        ) from None
    # sqrt(d), as the output prints it, may have been rounded down.
    return max(number, math.sqrt(d)) if number > 0.999 * math.sqrt(d) else number


def checked_series(found: ScoreColumn, z: FloatArray, findings: Findings) -> FloatArray:
    """The series, which must be in time order and centred at 0."""
    if out_of_order(found.dates, numbers_are_dates=True) or out_of_order(found.names):
        findings.stop(
            "The dates are out of order. Shuffled values look independent, so rho would be too low",
            "Sort the rows by date. If they are in the right order, give --accept order",
            "order",
        )
    present = z[np.isfinite(z)]
    if findings.request.centre:
        findings.notes.append(f"The median, {np.median(present):.6g}, was subtracted.")
        return np.asarray(z - np.median(present))
    if len(present) > 1 and np.ptp(present) > 0 and off_centre(present):
        findings.doubt(
            f"The series is not centred at 0: its median is {np.median(present):.3g}. That offset "
            "would pass for noise or for signal",
            "To subtract the median, give --centre. A trend needs differences instead. If 0 is "
            "its baseline, give --accept offset",
            "offset",
            z=z - np.median(present),
        )
    return z
