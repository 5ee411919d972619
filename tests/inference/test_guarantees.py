"""Level and coverage, on the covariances most likely to break them."""

import numpy as np
import pytest

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm.inference import NullSample
from sparsenorm.simulation import Cell

D = 120
HOSTILE = {
    "independent": cv.Identity(D),
    "one large block": cv.Blocks(D, [40]),
    "many small blocks": cv.Blocks(D, 2),
    "rho = d": cv.Blocks(D, D),
    "alternating": cv.AR1(D, -0.95),
    "negative blocks": cv.Blocks(D, 3, -0.5),
    "unequal variances": cv.Blocks(D, [30], variances=np.geomspace(50, 0.5, D)),
    "one coordinate": cv.Identity(1),
    "three coordinates": cv.Equicorrelated(3, 0.5),
}
hostile = pytest.mark.parametrize("noise", HOSTILE.values(), ids=HOSTILE)
either_sigma = pytest.mark.parametrize("sigma", [0.3, None])


def slack(p, n):
    return 4 * (p * (1 - p) / n) ** 0.5


@hostile
@either_sigma
def test_level_given_rho(noise, sigma):
    n = 20_000
    y = 0.3 * noise.sample(n, 0)
    p = sn.signal_test(y, rho=noise.frobenius_norm, sigma=sigma, variances=noise.variances).pvalue
    for alpha in (0.002, 0.05, 0.3, 0.8):
        assert np.mean(p <= alpha) <= alpha + slack(alpha, n)


@hostile
@either_sigma
def test_level_given_the_covariance_is_nearly_exact(noise, sigma):
    n = 4999
    p = sn.signal_test(
        0.3 * noise.sample(n, 0), cov=noise, sigma=sigma, n_resamples=n, rng=1, margins="gaussian"
    ).pvalue
    if sigma is None and noise.frobenius_norm == noise.d:
        assert np.all(p == 1)  # Every scale-free statistic is constant.
    else:
        for alpha in (0.01, 0.05):
            assert abs(np.mean(p <= alpha) - alpha) <= slack(alpha, n / 2)


def test_a_tiny_null_sample_still_gives_uniform_pvalues():
    rng, noise, n = np.random.default_rng(0), cv.AR1(8, 0.5), 800
    p = [
        NullSample.of_signal_test(noise, sigma=1, n_resamples=4, rng=rng)(noise.sample(1, rng)[0])
        for _ in range(n)
    ]
    for value in (0.2, 0.4, 0.6, 0.8, 1.0):
        assert abs(np.mean(np.isclose(p, value)) - 0.2) < slack(0.2, n)


@hostile
@either_sigma
@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_coverage(noise, sigma, alpha):
    n = 1000
    errors = 0.3 * noise.sample(n, 0)
    known = {"rho": noise.frobenius_norm, "variances": noise.variances}
    for s in {1, max(1, noise.d // 3), noise.d}:
        for height in (0, 0.7, 3, 1000):
            theta = Cell(noise, s, {"any": np.sum}, sigma=0.3).theta("aligned", height)
            low, high = sn.norm_interval(theta + errors, s=s, sigma=sigma, alpha=alpha, **known)
            norm = np.linalg.norm(theta)
            assert np.mean((norm < low) | (norm > high)) <= alpha + slack(alpha, n)


def test_coverage_where_the_energy_bounds_sigma():
    noise, n = cv.Blocks(3000, [50]), 600
    theta = np.r_[np.full(50, 30.0), np.zeros(2950)]
    y = theta + noise.sample(n, 0)
    low, high = sn.norm_interval(y, rho=noise.frobenius_norm, s=50)
    norm = np.linalg.norm(theta)
    assert np.mean((norm < low) | (norm > high)) <= 0.05 + slack(0.05, n)


def test_unknown_sigma_costs_little_width_on_sparse_signals():
    y = np.r_[np.full(5, 30.0), np.zeros(4995)] + cv.AR1(5000, 0.5).sample(20, 0)
    free, told = (sn.norm_interval(y, rho=92, s=5, sigma=sigma) for sigma in (None, 1))
    assert np.median(free.high - free.low) < 1.15 * np.median(told.high - told.low)


@pytest.mark.parametrize("s", [1, 20, 200])
def test_power_goes_to_one_without_sigma(s):
    noise = cv.AR1(2000, 0.5)
    y = noise.sample(100, 0)
    y[:, :s] += 12
    assert np.all(sn.signal_test(y, rho=noise.frobenius_norm).pvalue < 0.05)


def test_correlation_among_tiny_variances_is_not_lost_to_rounding():
    noise = cv.Blocks(1000, [700], variances=np.r_[np.full(700, 1e-10), np.ones(300)])
    result = sn.signal_test(
        noise.sample(1000, 0), rho=noise.frobenius_norm, variances=noise.variances
    )
    assert np.mean(result.pvalue <= 0.05) <= 0.05 + slack(0.05, 1000)


@pytest.mark.parametrize("size", [33, 99])
def test_rounding_does_not_break_ties(size):
    noise = cv.Blocks(99, size)
    p = sn.signal_test(cv.Matrix(noise.toarray()).sample(1000, 0), cov=noise, rng=1).pvalue
    assert np.mean(p <= 0.1) <= 0.1 + slack(0.1, 900)
