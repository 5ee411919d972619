"""Notebook D's search: each method's worst case over signals, or over the whole class."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from sparsenorm.compendium import page
from sparsenorm.covariance import NoiseModel, SignedBlocks
from sparsenorm.minimax.searching import Members, Search
from sparsenorm.simulation import (
    Cell,
    Measured,
    Study,
    Truth,
    as_estimates,
    in_words,
    squared_error,
    tables,
    with_route,
)


class WorstCases(NamedTuple):
    """What `worst_cases` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each method, the best first. A method whose risk still grows at the last probe is
        `unbounded`, and comes after all others. `case` describes the worst case in words.
    curves : pandas.DataFrame
        Each method's largest risk at each of the cell's heights, on fewer draws.
    noises : dict
        For each method, the noise of its rows.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    noises: dict[str, NoiseModel]


def worst_noises(search: Search, cell: Cell, rho: float | None) -> dict[str, NoiseModel]:
    """For each method, the worst noise found with a norm up to rho. Without rho, the cell's own."""
    if rho is None:
        return dict.fromkeys(cell.methods, cell.noise)
    members = Members(cell.s, cell.noise.d, rho, all_ones=cell.route == "counts")
    return search.worst_noises(members)


def _frame(rows: Sequence[Measured]) -> pd.DataFrame:
    return pd.DataFrame(
        x.case._asdict() | {"norm": x.norm, "risk": x.risk, "se": x.se} for x in rows
    )


def _error_of_root(estimate: Any, truth: Truth) -> Any:
    return squared_error(np.sqrt(np.maximum(as_estimates(estimate), 0)), truth)


def worst_cases(
    study: Study,
    cell: Cell,
    probes: Sequence[float],
    *,
    rho: float | None = None,
    squared: bool = False,
) -> WorstCases:
    """Search for each method's largest risk, and measure it again on fresh draws.

    Parameters
    ----------
    study : simulation.Study
        The last measurement takes four times its draws, and at least 1600.
    cell : simulation.Cell
        The methods, the loss, and the shapes, placements and heights of the signals.
    probes : sequence of float
        Far greater heights, in rising order.
    rho : float, optional
        If it is given, the class with this bound is searched in place of the cell's noise. A noise
        that is found gives the same row again, if it is the cell's noise in another call.
    squared : bool
        Whether the methods estimate the squared norm. Every error then grows with the signal. So
        the probes do not count for the risk, and an estimate is unbounded if its root is.

    Returns
    -------
    WorstCases
        Each risk is the worst found, and so a lower bound on the supremum.
    """
    cell = with_route(cell)
    search = Search.of(study, cell, () if squared else probes)
    if rho is not None:
        search = replace(search, progress=lambda text: page.progress(f"Searching: {text}"))
    noises = worst_noises(search, cell, rho)
    worst, rows = search.worst_signals(noises)
    judged = worst
    if squared:
        roots = replace(cell, loss=_error_of_root, heights=cell.heights[-1:])
        judged, _ = Search.of(study, roots, probes).worst_signals(noises)

    table = _frame([x.found for x in worst])
    cases = list(map(in_words, table.signal, table.placement, table.norm / cell.sigma))
    if rho is not None:
        models = [cast(SignedBlocks, noise) for noise in table.noise]
        cases = [
            f"Noise: {x.in_words}. Signal: {case}" for x, case in zip(models, cases, strict=True)
        ]
        table["noise"] = [x.name for x in models]
    else:
        table = table.drop(columns="noise")
    table = table.assign(route=cell.route, unbounded=[x.unbounded for x in judged], case=cases)
    rows.sort(key=lambda row: list(cell.methods).index(row.case.method))
    curves = _frame([x for x in rows if x.case.height in cell.heights]).drop(columns="noise")
    return WorstCases(
        table.sort_values(["unbounded", "risk"], ignore_index=True),
        tables.largest_by(curves, "method", "height"),
        noises,
    )
