from functools import partial

import numpy as np
import pytest
from scipy import stats

from sparsenorm import baselines


def test_baselines_against_their_definitions():
    z = 1.3 * np.random.default_rng(0).standard_normal((3, 30))
    p = 2 * stats.norm.sf(np.abs(z))
    close = partial(np.testing.assert_allclose, rtol=1e-9)
    close(baselines.chi_square(z), stats.chi2.sf(np.sum(z**2, axis=1), 30))
    close(baselines.bonferroni(z), np.minimum(1, 30 * p.min(axis=1)))
    close(baselines.fisher(z), stats.combine_pvalues(p, axis=1).pvalue)
    close(baselines.acat(z), stats.cauchy.sf(stats.cauchy.isf(p).mean(axis=1)))
    ranked = list(enumerate(sorted(p[0])[:15], 1))
    criticism = max(30**0.5 * (i / 30 - q) / (q * (1 - q)) ** 0.5 for i, q in ranked)
    close(baselines.higher_criticism(z[0]), criticism)
    close(baselines.mad([1, 2, 4, 8, 100]), 3 / stats.norm.ppf(0.75))


@pytest.mark.parametrize("name", baselines.__all__)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_baselines_refuse_missing_scores(name, bad):
    needed = {"thresholded_norm": {"tau": 2}, "largest_squares": {"s": 1}, "brown": {"rho": 2}}
    with pytest.raises(ValueError, match="1 NaN or infinite value"):
        getattr(baselines, name)([0.5, bad, 1], **needed.get(name, {}))


def test_the_controls_worked_out_by_hand():
    y = [1.0, -2.0, 8.0]
    assert baselines.mean_square(y) == pytest.approx(23)
    assert baselines.thresholded_norm(y, tau=0, sigma=2) == pytest.approx(57**0.5)
    beta = stats.truncnorm(1.5, np.inf).moment(2)
    assert baselines.thresholded_norm(y, tau=1.5, sigma=2) == pytest.approx((64 - 4 * beta) ** 0.5)
    with pytest.raises(ValueError, match="tau must be at least 0"):
        baselines.thresholded_norm(y, tau=-1)


def test_median_square():
    assert baselines.median_square([3, -1, 2, 9]) == pytest.approx(4 / stats.chi2.median(1))
    with pytest.raises(ValueError, match="NaN"):
        baselines.median_square([3, np.nan, 2, 9])


@pytest.mark.parametrize("size", [1, 4, 20])
def test_browns_test_is_exact_for_equal_blocks(size):
    z = 1.3 * np.random.default_rng(0).standard_normal((5, 20 // size))
    found = baselines.brown(np.repeat(z, size, axis=1), rho=(20 * size) ** 0.5)
    np.testing.assert_allclose(found, stats.chi2.sf(np.sum(z**2, axis=1), 20 // size))


def test_browns_degrees_of_freedom_are_not_rounded():
    """The gamma law with mean d = 5 and variance 2 rho^2 = 20 has 2.5 degrees of freedom."""
    z = np.array([0.3, -1.1, 0.7, 3.0, 1.4])
    assert baselines.brown(z, rho=10**0.5) == pytest.approx(stats.gamma.sf(z @ z, 1.25, scale=4))


@pytest.mark.parametrize("scale", [1e-170, 1e170])
def test_the_median_square_refuses_squares_out_of_range(scale):
    with pytest.raises(ValueError, match=r"squares (under|over)flow"):
        baselines.median_square(scale * np.array([3, -1, 2, 9]))


@pytest.mark.parametrize("shape", [(1,), (2,), (3, 7), (2, 3, 10)])
def test_the_median_deviation_against_scipy(shape):
    y = np.random.default_rng(0).standard_normal(shape).round(1)
    assert baselines.mad(y) == pytest.approx(stats.median_abs_deviation(y, axis=-1, scale="normal"))
