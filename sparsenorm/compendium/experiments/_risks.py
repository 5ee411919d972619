"""Means and worst errors of statistics, over several noises or signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm import baselines
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import PerRow, scores, takes_scores
from sparsenorm.covariance import NoiseModel
from sparsenorm.simulation import Cell, Study, tables, value


def means(
    study: Study,
    statistics: Callable[[NoiseModel], Mapping[str, Callable[[Any], Any]]],
    noises: Mapping[str, NoiseModel],
    *,
    s: int = 1,
    heights: Sequence[float] = (0,),
    route: str = "auto",
) -> pd.DataFrame:
    """For each noise and each of its statistics, the largest mean over the heights of s spikes."""
    options: dict[str, Any] = {"heights": heights, "placements": ["aligned"], "route": route}
    rows = study.table(
        Cell(noise, s, statistics(noise), loss=value, labels={"noise": name}, **options)
        for name, noise in noises.items()
    )
    return tables.largest_by(rows, "noise", "method")


def spread_of_energy(study: Study, noises: Mapping[str, NoiseModel]) -> pd.DataFrame:
    """For each noise, the root mean square of its sum of squares less d."""
    deviation = takes_scores(lambda y: (baselines.mean_square(y) - 1) ** 2)
    # The loss is so skewed that a few hundred draws would understate its standard error.
    study = replace(study, replications=max(study.replications, 1000))
    rows = means(study, lambda _: {"spread": deviation}, noises)
    return rows.assign(risk=rows.d * rows.risk**0.5, se=rows.d * rows.se / (2 * rows.risk**0.5))


def by_shape(study: Study, cell: Cell) -> pd.DataFrame:
    """For each method and each unequal shape, the worst risk over that for equal spikes."""
    shapes = ["equal", "two heights", "decaying", "one tall", "single"]
    worst = study.worst_case(replace(cell, signals=[shape]) for shape in shapes)
    others = worst[worst.signal != "equal"]
    return tables.divided(
        others, worst[worst.signal == "equal"].set_index("method").loc[others.method]
    )


def _band(y: FloatArray, _: FloatArray, low: PerRow, high: PerRow) -> FloatArray:
    inside = (np.abs(y) > low) & (np.abs(y) <= high)
    return np.column_stack([inside.sum(axis=1), (y**2 * inside).sum(axis=1)]).astype(float)


def between(y: Any, a: PerRow, b: PerRow) -> FloatArray:
    """How many |y| lie between two thresholds, and the sum of their squares, on either route."""
    low = np.minimum(a, b)
    high = np.maximum(a, b)
    return np.moveaxis(scores(y).total(_band, low, high, breaks=[low, high]), -1, 0)
