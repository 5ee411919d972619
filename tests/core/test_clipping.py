"""The root of the s largest squares, and what clipping to it does without sigma."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sparsenorm as sn
from sparsenorm import baselines, rates
from sparsenorm import covariance as cv
from sparsenorm._core.clipping import clipped_count_norm
from sparsenorm._core.excess import clipped
from sparsenorm._core.scores import scores, takes_scores
from sparsenorm.simulation import Cell, Study, tables, value


@given(st.integers(1, 40), st.integers(0, 99), st.sampled_from([1e-200, 1, 1e200]))
def test_top_norm_against_sorting(s, seed, unit):
    y = np.random.default_rng(seed).standard_normal((3, 40))
    expected = np.sqrt(np.sort(y**2)[:, -s:].sum(axis=1))
    np.testing.assert_allclose(scores(unit * y).top_norm(s) / unit, expected)


@pytest.mark.parametrize("noise", [cv.Identity(500), cv.Blocks(500, 20), cv.Blocks(500, [300])])
@pytest.mark.parametrize("s", [1, 30])
def test_top_norm_on_counts_against_vectors(noise, s):
    method = {"top": takes_scores(lambda y: scores(y).top_norm(s))}
    options = {"loss": value, "heights": [2], "placements": ["aligned"]}
    cells = [Cell(noise, s, method, route=route, **options) for route in ("direct", "counts")]
    rows = Study(1500, 0).table(cells)
    assert abs(np.ptp(rows.risk)) < 4 * np.linalg.norm(rows.se)


@pytest.mark.filterwarnings("ignore:All scores lie between 0 and 1")
@pytest.mark.parametrize("noise", [cv.Blocks(5000, [3000]), cv.Equicorrelated(5000, 0.99)])
def test_one_large_block_does_not_cost_the_rate(noise):
    """Unclipped, the error grows in proportion to d / log d."""
    options = {"s": 1, "rho": noise.frobenius_norm}
    methods = {
        "estimate": partial(sn.estimate_norm, **options),
        "analyze": lambda y: np.array([sn.analyze(row, **options).norm for row in y]),
    }
    cell = Cell(noise, 1, methods, heights=[0, 4], placements=["aligned"])
    assert tables.at_most(Study(60, 0).table([cell]), 2 * rates.psi(1, noise.frobenius_norm))


def test_a_collapsed_noise_level_leaves_the_largest_score():
    y = np.r_[np.full(600, 1e-3), np.random.default_rng(0).standard_normal(400)]
    assert sn.estimate_norm(y, s=1, rho=601) == pytest.approx(np.abs(y).max())


def test_the_largest_squares_as_a_baseline():
    assert baselines.largest_squares([3, 1, -4, 2], s=2) == 5
    with pytest.raises(ValueError, match="NaN"):
        baselines.largest_squares([3, np.nan, -4, 2], s=2)


def test_an_estimate_stays_within_the_reach_of_noise_below_the_largest_squares():
    y = scores(np.r_[30, -40, 120, np.ones(97)])
    lowest = 130 - 2 * np.sqrt(6 * (1 + np.log(100 / 3)))
    found = [clipped(np.array(x), y, 3, np.array(2.0)) for x in (0.0, 125.0, 200.0)]
    assert found == pytest.approx([lowest, 125, 130])


@pytest.mark.parametrize("spread", [0.3, 1, 2])
def test_the_clipped_count_with_unequal_variances_against_quadrature(spread):
    rng, s = np.random.default_rng(0), 4
    variances = rng.uniform(0.2, 1, 60)
    z = spread * rng.standard_normal(60) + 6 * (np.arange(60) < s)
    room, last = sum(sorted(variances)[-s:]), 12  # The last edge is 2 (ceil(log(60 / 4)) + 3).

    def band(low, high):
        """The integrals of N(t) - trace p(t), and of p(t)."""
        chance = integrate.quad(stats.chi2(1).sf, low, high)[0]
        return variances @ (np.clip(z**2, low, high) - low - chance), chance

    total = band(last, np.inf)[0]
    for excess, chance in (band(t, t + 2) for t in range(0, last, 2)):
        total += np.clip(excess, -room * chance, room * (2 - chance))
    found = clipped_count_norm(scores(3 * z * variances**0.5, variances), s, 3.0)
    assert found == pytest.approx(3 * total**0.5)
