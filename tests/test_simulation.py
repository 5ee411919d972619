from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsenorm import covariance, estimators
from sparsenorm.simulation import Cell, Study, rejection, value


@pytest.mark.parametrize(
    "noise",
    [covariance.AR1(60, -0.6, variances=np.linspace(0.3, 1, 60)), covariance.Blocks(60, 4)],
)
def test_risk_of_the_dense_estimator_matches_its_closed_form(noise):
    options = {"s": 40, "rho": noise.frobenius_norm, "sigma": 2, "variances": noise.variances}
    cell = Cell(
        noise,
        40,
        {"Q": partial(estimators.squared_norm, **options)},
        loss=lambda q, truth: (q - truth.norm**2) ** 2,
        heights=[0, 1, 5],
        sigma=2,
    )
    matrix = noise.toarray()
    for row in Study(20_000, 0).table([cell]).itertuples():
        theta = cell.theta(row.placement, row.height)
        assert row.norm == pytest.approx(np.linalg.norm(theta))
        assert abs(row.risk - 32 * np.sum(matrix**2) - 16 * theta @ matrix @ theta) < 4 * row.se


def first_coordinate(heights, **options):
    return Cell(covariance.Identity(3), 1, {"y0": lambda y: y[:, 0]}, heights=heights, **options)


def test_standard_errors_of_a_mean_and_of_a_quantile():
    n, cell = 40_000, first_coordinate([0], loss=value, placements=["aligned"])
    mean = Study(n, 1).table([cell]).iloc[0]
    assert mean.se == pytest.approx(n**-0.5, rel=0.02)
    upper = Study(n, 1).table([cell], quantile=0.9).iloc[0]
    z = stats.norm.ppf(0.9)
    assert upper.se == pytest.approx(0.3 / n**0.5 / stats.norm.pdf(z), rel=0.25)
    assert abs(upper.risk - z) < 4 * upper.se


def test_the_search_finds_a_peak_between_grid_heights():
    def bump(output, truth):
        return np.full(len(output), -((truth.norm - 2.5) ** 2))

    worst = Study(2, 0).worst_case([first_coordinate([1, 2, 4, 8], loss=bump)])
    assert worst.height[0] == pytest.approx(2 ** (4 / 3))


def test_detectable_norm_of_a_z_test():
    test = {"z": lambda y: stats.norm.sf(y[:, 0])}
    cell = Cell(covariance.Identity(2), 1, test, loss=rejection, placements=["aligned"])
    found = Study(4000, 0).detectable([cell]).iloc[0]
    assert abs(found.norm - stats.norm.isf(0.05) - stats.norm.ppf(0.8)) < 4 * found.se
    never = Cell(covariance.Identity(2), 1, {"no": lambda y: np.ones(len(y))}, loss=rejection)
    assert Study(10, 0).detectable([never]).norm[0] == np.inf


@pytest.mark.parametrize(
    "noise",
    [
        covariance.AR1(300, -0.9),
        covariance.Blocks(300, [3, 20]),
        covariance.Factor(np.resize([0.9, 0, -0.9, 0.1, 0, 0], 300)),
    ],
)
def test_an_aligned_signal_meets_far_more_noise_than_a_scattered_one(noise):
    cell = Cell(noise, 20, {"any": np.sum})
    along, across = (t @ noise.toarray() @ t for t in (cell.theta(p, 1) for p in cell.placements))
    assert along > 4 * across


@pytest.mark.parametrize("s", [3, 40, 50])
def test_recomputing_only_the_support_changes_nothing(s):
    noise = covariance.AR1(50, 0.5, variances=np.linspace(0.5, 1, 50))
    method = partial(estimators.norm, s=s, rho=9, sigma=2, variances=noise.variances)
    table = Study(50, 0).table([Cell(noise, s, {"a": method, "b": lambda y: method(y)}, sigma=2)])
    np.testing.assert_allclose(table.risk[table.method == "a"], table.risk[table.method == "b"])


def test_the_seed_decides_the_table():
    first, again, other = (Study(20, seed).table([first_coordinate([1])]) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Study(1, 0), "replications must be"),
        (lambda: Study(5, -1), "seed must be"),
        (lambda: Study(5, 0).table([]), "cells is empty"),
        (lambda: first_coordinate([-1]), "heights must be at least 0"),
        (lambda: first_coordinate([1], placements=["anywhere"]), "placements must be"),
        (lambda: Study(5, 0).table([first_coordinate([1], loss=lambda y, _: y * np.nan)]), "NaN"),
    ],
)
def test_bad_studies_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
