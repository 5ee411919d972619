from functools import partial, wraps

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsenorm import covariance, estimators
from sparsenorm.simulation import Cell, Study, rejection, tables, value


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
        (lambda: first_coordinate([1], signals=["jagged"]), "signals must be"),
        (lambda: first_coordinate([1], signals=[]), "signals is empty"),
        (lambda: first_coordinate([1], signals={"a": [1, 1]}), "1 to s = 1 are not zero"),
        (lambda: first_coordinate([1], signals={"a": [np.nan]}), "signal 'a' has 1 NaN"),
        (lambda: first_coordinate([1], route="fast"), "route must be"),
        (lambda: Study(5, 0).table([first_coordinate([1], loss=lambda y, _: y * np.nan)]), "NaN"),
    ],
)
def test_bad_studies_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_repeated_eigenvalue_gives_the_same_signal_every_time():
    matrix = covariance.Blocks(300, 10).toarray()
    signals = [
        Cell(covariance.Matrix(matrix), 25, {"any": np.sum}).theta("aligned", 1) for _ in range(6)
    ]
    assert len(np.unique(signals, axis=0)) == 1


def test_named_shapes_worked_out_by_hand():
    expected = {
        "equal": [1, 1, 1, 1, 1],
        "decaying": [4, 2, 2, 1, 1],
        "two heights": [4, 4, 4, 1, 1],
        "one tall": [4, 1, 1, 1, 1],
        "single": [1, 0, 0, 0, 0],
    }
    cell = Cell(
        covariance.Identity(8), 5, {"y0": lambda y: y[:, 0]}, signals=list(expected), sigma=3
    )
    for name, squares in expected.items():
        share = np.pad(squares, (0, 3)) / sum(squares)
        np.testing.assert_allclose(cell.theta("aligned", 2, name) ** 2, 5 * 6**2 * share)
    table = Study(2, 0).table([cell])
    np.testing.assert_allclose(table.norm, 3 * 5**0.5 * table.height)


def test_a_signal_of_ones_own_is_used_as_it_is():
    own = {"whole": [0, -3, 0, 4], "spikes": [3, 4]}
    second = {"y1": lambda y: y[:, 1]}
    cell = Cell(covariance.Identity(4), 2, second, signals=own, loss=value, heights=[0, 2])
    rows = Study(5, 0).table([cell]).set_index(["signal", "placement", "height"])
    assert set(rows.norm) == {0, 10}
    assert rows.risk["whole", "given", 2] - rows.risk["whole", "given", 0] == pytest.approx(-6)
    assert rows.risk["spikes", "aligned", 2] - rows.risk["spikes", "aligned", 0] == pytest.approx(8)
    np.testing.assert_array_equal(abs(cell.theta("scattered", 1, "spikes")), [3, 0, 4, 0])


def test_the_search_covers_every_shape():
    cell = first_coordinate([1], loss=value, placements=["aligned"], signals={"a": [1], "b": [5]})
    assert Study(5, 0).worst_case([cell]).signal[0] == "b"


def test_a_label_may_have_the_name_of_a_newer_column():
    table = Study(2, 0).table([first_coordinate([1], labels={"route": "A", "signal": "B"})])
    assert set(table.route + table.signal) == {"AB"}


def test_a_wrapper_of_a_library_function_is_given_an_array():
    @wraps(estimators.t_hat)
    def wrapper(y):
        return estimators.t_hat(y[:, ::2])

    assert (
        Study(2, 0).table([Cell(covariance.Identity(200_000), 1, {"t": wrapper})]).route[0]
        == "direct"
    )


def test_a_reciprocal_keeps_the_relative_error():
    found = tables.reciprocal(pd.DataFrame({"risk": [4.0, 0.2], "se": [0.4, 0.01]}))
    assert list(found.risk) == pytest.approx([0.25, 5])
    assert list(found.se / found.risk) == pytest.approx([0.1, 0.05])
