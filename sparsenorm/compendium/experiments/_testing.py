"""The risks of tests that are built on an estimate, and the lengths that they detect."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sparsenorm import estimators, rates
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import is_marked, takes_scores
from sparsenorm.covariance import NoiseModel
from sparsenorm.simulation import Cell, Study, Truth, tables, value


def _mistake(rejected: Any, truth: Truth) -> Any:
    return rejected if truth.norm == 0 else ~rejected


def _exceeds(estimator: Callable[[Any], FloatArray], threshold: float) -> Callable[[Any], Any]:
    """The test that rejects when the estimate is above the threshold."""

    def test(y: Any) -> Any:
        return estimator(y) > threshold

    return takes_scores(test) if is_marked(estimator) else test


def testing_risk(
    study: Study,
    noises: Iterable[NoiseModel],
    s: int,
    rho: float,
    gammas: Sequence[float],
    *,
    sigma: float = 1.0,
    controls: Mapping[str, Callable[[Any], FloatArray]] | None = None,
) -> pd.DataFrame:
    """For each gamma, the most false alarms over the noises plus the most misses at the radius.

    Each of `controls` estimates the norm, and is tested against the paper's threshold.
    """
    cells = []
    for noise in noises:
        for gamma in gammas:
            radius = float(rates.separation_radius(s, rho, gamma=gamma))
            tests: dict[str, Any] = {
                "the paper's test": partial(
                    estimators.detect, s=s, rho=rho, sigma=sigma, gamma=gamma
                )
            }
            for name, estimator in (controls or {}).items():
                tests[name] = _exceeds(estimator, sigma * radius / 2)
            heights = [0, radius / s**0.5, 1.3 * radius / s**0.5]
            options: dict[str, Any] = {"sigma": sigma, "loss": _mistake}
            cells.append(Cell(noise, s, tests, heights=heights, labels={"gamma": gamma}, **options))
    errors = study.table(cells)
    # An aligned signal that covers fewer than s coordinates can fall short of the radius.
    radius_of = rates.separation_radius(s, rho, gamma=errors.gamma, sigma=sigma)
    errors = errors[(errors.height == 0) | (errors.norm >= radius_of * (1 - 1e-9))]
    worst = tables.largest_by(errors.assign(null=errors.height == 0), "method", "gamma", "null")
    total = worst.groupby(["method", "gamma"], sort=False).agg(
        risk=("risk", "sum"), se=("se", np.linalg.norm), d=("d", "max")
    )
    return total.reset_index().assign(s=s, rho=rho)


def detectable_radius(study: Study, cell: Cell, eta: float) -> pd.DataFrame:
    """For each estimator in the cell, the norm / sigma at which a test on it has risk eta.

    The test's threshold is set for eta / 2 false alarms on the cell's own noise.
    """
    cell = replace(cell, loss=value)
    null = study.table([replace(cell, heights=[0], placements=["aligned"])], quantile=1 - eta / 2)
    tests = {
        name: _exceeds(cell.methods[name], critical)
        for name, critical in zip(null.method, null.risk, strict=True)
    }
    found = study.detectable([replace(cell, methods=tests)], power=1 - eta / 2)
    return found.assign(risk=found.norm / cell.sigma, se=found.se / cell.sigma)
