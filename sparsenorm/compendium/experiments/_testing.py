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
from sparsenorm.simulation import Cell, Study, Truth, rejection, tables, value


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


def _pvalues(result: Any, _: Truth) -> FloatArray:
    """Loss: the p-value, or -1 for a test that only says yes or no."""
    values = np.asarray(getattr(result, "pvalue", result))
    if values.max() > 1:
        raise ValueError(f"a p-value is at most 1, got {values.max():g}")
    return np.full(values.shape, -1.0) if values.dtype.kind == "b" else values


def detection(study: Study, cell: Cell, alpha: float = 0.05, power: float = 0.8) -> pd.DataFrame:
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
        The power that is wanted, at the worst of the cell's signals and placements.

    Returns
    -------
    pandas.DataFrame
        For each `method`: `false_alarms` at the nominal level, the `length` over sigma that it
        detects, their standard errors, and the `level` at which that length holds.

    Notes
    -----
    A p-value is compared with its own `alpha`-quantile under pure noise, so the level is "matched".
    If many p-values tie there, only smaller ones reject, and the level may be "lower". A test runs
    at "its own" level if it has no p-values, or if under ten of the draws should reject. If that
    level is over `alpha` by three standard errors, it is "too high", and the length is left out.
    The standard error of a length leaves out the smaller one of the quantile.
    """
    many = replace(study, replications=10 * study.replications, seed=study.seed + 1)

    def measured(null: Cell, loss: Any, quantile: float | None = None) -> list[float]:
        return list(
            many.table([replace(null, loss=loss)], quantile=quantile)[["risk", "se"]].iloc[0]
        )

    rows, slack = [], 3 * (alpha / many.replications) ** 0.5
    for name, method in cell.methods.items():
        alone = replace(cell, methods={name: method})
        null = replace(alone, heights=[0], placements=["scattered"], signals=["equal"])
        rate, se = measured(null, partial(rejection, alpha=alpha))
        cut, level = measured(null, _pvalues, alpha)[0], "matched"
        if cut < 0 or alpha * many.replications < 10:
            cut, level = alpha, "too high" if rate - 3 * se > alpha else "its own"
        elif measured(null, partial(rejection, alpha=cut))[0] > alpha + slack * (cut <= alpha):
            # The draws are the same, so ties cause the excess. Only a nominal cut may keep some.
            cut = np.nextafter(cut, -1)
            level = (
                "lower"
                if measured(null, partial(rejection, alpha=cut))[0] < alpha - slack
                else level
            )
        found = study.detectable([replace(alone, loss=partial(rejection, alpha=cut))], power=power)
        length = found[["norm", "se"]].iloc[0] / (np.nan if level == "too high" else cell.sigma)
        rows.append((name, rate, se, *length, level))
    columns = ["method", "false_alarms", "false_alarms_se", "length", "length_se", "level"]
    return pd.DataFrame(rows, columns=columns)
