"""The searches find worst cases that are known by other means."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from sparsenorm import covariance as cv
from sparsenorm import estimate_norm, estimators, minimax
from sparsenorm.minimax import _quick
from sparsenorm.minimax.searching import Members
from sparsenorm.simulation import Cell, Study


@pytest.mark.parametrize("d", [10**4, 10**9, 10**12])
def test_worst_case_finds_the_peak_under_a_high_threshold(d):
    """One spike of height h is lost with chance P(Z < tau - h), which costs h^2."""
    tau = estimators.tau(1, d)
    heights = np.linspace(0, tau, 2000)
    lost = np.max(heights**2 * stats.norm.cdf(tau - heights))
    method = {"printed": partial(estimators.norm, s=1, rho=d, sigma=1)}
    cell = Cell(cv.Identity(d), 1, method, placements=["aligned"], route="counts")
    row = Study(400, 0).worst_case([cell]).iloc[0]
    assert 0.98 * lost - 4 * row.se < row.risk < 1.08 * lost + 4 * row.se


def test_worst_found_tries_a_few_large_blocks():
    sizes, study = {"s": 5000, "d": 10**6, "rho": 703_589}, Study(1000, 0)
    method = {"rule": partial(minimax.estimate, sigma=1, s=5000, rho=703_589)}
    cells = [
        Cell(cv.Blocks(10**6, [size] * count), 5000, method, heights=np.arange(0, 7, 0.5))
        for size, count in ((497_000, 2), (333_000, 3), (250_000, 4))
    ]
    found, other = minimax.worst_found(study, **sizes), study.table(cells).nlargest(1, "risk")
    runs = [run for noise in Members(**sizes, all_ones=True).survey() for run in noise.runs]
    assert {2, 3} <= {count for size, _, count in runs if size > 10**5}
    assert found.risk > other.risk.item() - 4 * other.se.item()


def test_the_lower_bound_does_not_fall_as_s_grows():
    bounds = [minimax.lower_bound(Study(200, 0), s=s, d=10**6, rho=1000) for s in (256, 257, 400)]
    assert all(later.risk >= earlier.risk for earlier, later in pairwise(bounds))


@pytest.mark.parametrize(("count", "height"), [(9, 0), (40, 3.5), (10**6, 0), (10**12, 0)])
def test_the_stand_in_draws_have_the_mean_and_variance_of_the_excesses(count, height):
    thresholds, n = [0.0, 2.0, 9.0], 20_000
    drawn = _quick._Draws(thresholds, n, np.random.default_rng(0)).many(count, height, "")
    for t, column in zip(thresholds, drawn.T, strict=True):
        mean, square = (
            sum(
                stats.norm(h).expect(
                    lambda y, k=k, t=t: (y**2 - t) ** k, lb=t**0.5, ub=30, epsabs=1e-13
                )
                for h in (height, -height)
            )
            for k in (1, 2)
        )
        centred = (column - count * mean) / np.sqrt(count * (square - mean**2))
        for x, expected in ((centred, 0), (centred**2, 1)):
            assert abs(x.mean() - expected) < 4 * x.std() / n**0.5


def test_the_search_covers_the_estimate_for_data_which_can_be_the_better_one():
    sizes, study = (500, 10**6, 1000), Study(1000, 0)
    ours, tuned = minimax.worst_of_each(study, *sizes, "estimate", "estimate_norm")
    method = {"tuned": partial(estimate_norm, s=500, rho=1000, sigma=1)}
    row = study.table([Cell(cv.Identity(10**6), 500, method, heights=[tuned.height])]).iloc[0]
    assert abs(row.risk - tuned.risk) < 4 * np.hypot(row.se, tuned.se)
    assert tuned.risk + 4 * tuned.se < ours.risk


@pytest.mark.parametrize("count", [10**4, 7 * 10**9])
def test_a_last_digit_does_not_change_the_draws(count):
    """Processors differ in the last digit of exp, which must not put the generator out of step."""

    def drawn(height):
        return _quick._Draws([0, 2, 4], 20, np.random.default_rng(0)).many(count, height, "")

    for height in np.linspace(0.1, 3, 30):
        assert np.allclose(drawn(height), drawn(height * (1 + 4e-16)), rtol=1e-7, atol=0)


def test_the_risk_of_normal_errors_and_its_standard_error():
    """The square of a normal error of size 3 has mean 9 and variance 2 * 81."""
    errors = 3 * np.random.default_rng(0).standard_normal((1000, 200))
    risks, standard_errors = np.transpose([_quick._risk(row) for row in errors])
    assert risks == pytest.approx(np.mean(errors**2, axis=1))
    assert np.mean(standard_errors**2) == pytest.approx(2 * 81 / 200, rel=0.06)
