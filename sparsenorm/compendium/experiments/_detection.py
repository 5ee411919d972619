"""Notebook D's comparison of tests: false alarms first, and then the length detected."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from sparsenorm._core.checks import FloatArray
from sparsenorm.compendium import page
from sparsenorm.compendium.experiments._worst import worst_noises
from sparsenorm.covariance import NoiseModel, SignedBlocks
from sparsenorm.minimax.searching import Search
from sparsenorm.simulation import Cell, Study, Truth, narrowed, patterns_of, rejection, with_route


def _pvalues(result: Any, _: Truth) -> FloatArray:
    """Loss: the p-value, or -1 for a test that only says yes or no."""
    values = np.asarray(getattr(result, "pvalue", result))
    if values.max() > 1:
        raise ValueError(f"a p-value is at most 1, got {values.max():g}")
    return np.full(values.shape, -1.0) if values.dtype.kind == "b" else values


def _miss(result: Any, truth: Truth, *, alpha: float) -> Any:
    return ~rejection(result, truth, alpha)


def _noisiest(study: Study, cell: Cell, cut: float, rho: float | None) -> Cell:
    """One test on pure noise: that on which most p-values were at most `cut`."""
    null = replace(cell, heights=[0], placements=["scattered"], signals=["equal"])
    null = replace(null, loss=partial(rejection, alpha=cut))
    search = Search.of(replace(study, replications=2 * study.replications), null)
    (noise,) = worst_noises(search, null, rho).values()
    return replace(null, noise=noise)


def _false_alarms(study: Study, null: Cell, cut: float) -> "pd.Series[Any]":
    return study.table([replace(null, loss=partial(rejection, alpha=cut))]).iloc[0]


def _matched(study: Study, null: Cell, alpha: float) -> tuple[float, str]:
    """The p-value up to which the test rejects, and what its level then is."""
    cut = study.table([replace(null, loss=_pvalues)], quantile=alpha).risk[0]
    if cut < 0 or alpha * study.replications < 10:
        nominal = _false_alarms(study, null, alpha)
        return alpha, "too high" if nominal.risk - 3 * nominal.se > alpha else "its own"
    slack = 3 * (alpha / study.replications) ** 0.5
    if _false_alarms(study, null, cut).risk <= alpha + slack * (cut <= alpha):
        return cut, "matched"
    # The draws are the same, so ties cause the excess. Only a nominal cut may keep some.
    cut = np.nextafter(cut, -1)
    return cut, "lower" if _false_alarms(study, null, cut).risk < alpha - slack else "matched"


def _length(
    study: Study, cell: Cell, cut: float, power: float, rho: float | None
) -> tuple["pd.Series[Any]", NoiseModel]:
    """The longest signal that one test needs, and the noise on which it needs that."""
    cell = replace(cell, loss=partial(rejection, alpha=cut))
    usual = narrowed(cell, patterns_of(cell)[:2])
    first = study.detectable([usual], power=power).iloc[0]
    if not 0 < first.norm < np.inf:
        return first, cell.noise

    # At that length, look for more misses. Aligned spikes can be fewer, and so have another length.
    placements = [x for x in cell.placements if x != "aligned"] or cell.placements
    unit = replace(study, replications=2).table([replace(usual, heights=[1])]).norm.max()
    misses = partial(_miss, alpha=cut)
    harder = replace(cell, loss=misses, heights=[first.norm / unit], placements=placements)
    search = Search.of(study, harder)
    (worst,), _ = search.worst_signals(worst_noises(search, harder, rho))
    case = worst.found.case
    hardest = replace(narrowed(cell, [(case.signal, case.placement)]), noise=case.noise)
    second = study.detectable([hardest], power=power).iloc[0]
    return (second, case.noise) if second.norm > first.norm else (first, cell.noise)


def detection(
    study: Study, cell: Cell, alpha: float = 0.05, power: float = 0.8, *, rho: float | None = None
) -> pd.DataFrame:
    """Compare tests: first their false alarms, and then the length that each detects.

    Parameters
    ----------
    study : simulation.Study
        Pure noise is drawn ten times as often as it says, from the next seed.
    cell : simulation.Cell
        Its methods return p-values, or True for a rejection. Its loss is not used.
    alpha : float
        The level.
    power : float
        The power that is wanted, at the worst found of the cell's signals and placements.
    rho : float, optional
        If it is given, the class with this bound is searched in place of the cell's noise.

    Returns
    -------
    pandas.DataFrame
        For each `method`: `false_alarms` at the nominal level, the `length` over sigma that it
        detects, their standard errors, and the `level` at which that length holds. Given `rho`,
        `noise` has the most false alarms found, and `length_noise` needs the longest signal.

    Notes
    -----
    A p-value is compared with its own `alpha`-quantile under pure noise, so the level is "matched".
    Over the class it is the least such quantile found.
    If many p-values tie there, only smaller ones reject, and the level may be "lower". A test runs
    at "its own" level if it has no p-values, or if under ten of the draws should reject. If that
    level is over `alpha` by three standard errors, it is "too high", and the length is left out.
    The standard error of a length leaves out the smaller one of the quantile.
    """
    many = replace(study, replications=10 * study.replications, seed=study.seed + 1)
    cell = with_route(cell)
    rows = []
    for number, (name, method) in enumerate(cell.methods.items(), 1):
        if rho is not None:
            page.progress(f"Searching: test {number} of {len(cell.methods)}")
        alone = replace(cell, methods={name: method})
        null = _noisiest(study, alone, alpha, rho)
        alarms = _false_alarms(many, null, alpha)
        cut, level = _matched(many, null, alpha)
        if rho is not None and cut != alpha:  # At this cut, another noise may raise more alarms.
            other = _matched(many, _noisiest(study, alone, cut, rho), alpha)
            cut, level = min((cut, level), other)
        found, noise = _length(study, replace(alone, noise=null.noise), cut, power, rho)
        unit = np.nan if level == "too high" else cell.sigma
        row = {
            "method": name,
            "false_alarms": alarms.risk,
            "false_alarms_se": alarms.se,
            "length": found.norm / unit,
            "length_se": found.se / unit,
            "level": level,
        }
        if rho is not None:
            row["noise"] = cast(SignedBlocks, null.noise).name
            row["length_noise"] = cast(SignedBlocks, noise).name
        rows.append(row)
    return pd.DataFrame(rows)
