"""Parts of the two-group analysis that its level and its coverage alone would not pin down."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm.groups import _effect, _permutation
from sparsenorm.groups._design import Design


def welch(x, second):
    """The sum and the maximum of the squared scores, from scipy's Welch test."""
    test = stats.ttest_ind(x[second], x[~second], equal_var=False)
    squares = (test.df - 0.5) * np.log1p(test.statistic**2 / test.df)
    return squares.sum(), squares.max()


def test_welchs_statistics_against_scipy():
    second = np.arange(11) >= 4
    x = stats.zscore(np.random.default_rng(0).standard_normal((11, 6))) / 11**0.5
    scores = _permutation._SquaredScores(x, Design.of(second, None, 11))
    assert scores.welch(1.0 * second[None])[0] == pytest.approx(welch(x, second))


def test_with_clearly_unequal_spreads_welchs_test_must_agree():
    ways = [np.isin(np.arange(11), chosen) for chosen in combinations(range(11), 4)]
    decisive = 0
    for x in np.random.default_rng(0).standard_normal((8, 11, 20)):
        x[:4] = 10 * x[:4] + 6
        by_welch = _permutation._either(*np.transpose([welch(x, way) for way in ways]))[0]
        found = sn.compare_groups(x, ways[0], rng=0).pvalue
        assert found >= by_welch - 1e-9
        decisive += found == pytest.approx(by_welch) and found > 1 / len(ways)
    assert decisive


@pytest.mark.parametrize(("size", "warns"), [(3, True), (6, False)])
def test_the_floor_is_a_warning_only_where_it_matters(size, warns):
    x = np.random.default_rng(0).standard_normal((2 * size, 30))
    x[size:] = x[:size] + 0.01 * x[size:]  # The groups hardly differ, so the p-value is large.
    result = sn.compare_groups(x, np.repeat([0, 1], size), rng=0)
    assert any("cannot go below" in text for text in result.warnings) == warns


def test_the_kurtosis_of_a_large_sample_is_that_of_its_law():
    design = Design.of(np.arange(2000) % 2, None, 2000)
    residuals = design.centred(np.random.default_rng(0).laplace(size=(2000, 400)))
    # One feature's kurtosis has the variance 1188 / n, under Laplace's law.
    se = (1188 / 2000 / 400) ** 0.5
    assert _effect._excess_kurtosis(residuals, design) == pytest.approx(3, abs=4 * se)


@pytest.mark.parametrize("noise", [cv.Equicorrelated(40, 0.5), cv.Equicorrelated(40, 0.8)])
def test_the_upper_value_of_rho_is_a_few_of_its_true_errors_up(noise):
    fits = [sn.estimate_rho(noise.sample(300, seed)) for seed in range(200)]
    error = np.std([fit.rho for fit in fits])
    assert 1.645 < np.mean([fit.upper - fit.rho for fit in fits]) / error < 3 * 1.645
