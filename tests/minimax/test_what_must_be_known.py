"""Theorems S23 and S24 and Proposition S17, against estimators that try to break them."""

from functools import partial
from math import cosh, exp, log, sqrt

import numpy as np
import pytest
from scipy import integrate, stats

from sparsenorm import covariance as cv
from sparsenorm import minimax
from sparsenorm.compendium import designs
from sparsenorm.simulation import Cell, Study, tables


def without_s(y, rho):
    d = y.shape[-1]
    soft = np.sum(np.maximum(abs(y) - sqrt(2 * log(d)), 0) ** 2, axis=-1)
    return np.sqrt(np.maximum(soft, np.sum(y**2, axis=-1) - d - 4 * rho * log(d)))


@pytest.mark.parametrize("s", [1, 10, 1000])
def test_s23_the_upper_bound(s):
    shares = []
    for noise in designs.hostile(1000).values():
        rho = noise.frobenius_norm
        cell = Cell(noise, s, {"any s": partial(without_s, rho=rho)}, heights=[0, 0.5, 1, 3, 30])
        rows = Study(100, 0).table([cell])
        shares.append(rows.risk.max() / (min(s, rho) * (8 * log(1000) + 15)))
    assert 0.1 < max(shares) < 1


@pytest.mark.parametrize("threshold", [2, 3, 5, 8])
def test_s23_the_lower_bound_on_one_block(threshold):
    """The block's score is one normal, so the risks of a thresholded estimate are integrals."""

    def risk_over_k(h):
        kept = sum(
            integrate.quad(lambda x, m=m: (x - h) ** 2 * stats.norm.pdf(x, m), threshold, 40)[0]
            for m in (h, -h)
        )
        return kept + h**2 * np.diff(stats.norm.cdf([-threshold, threshold], h))[0]

    h = sqrt(log(1 / risk_over_k(0)))
    assert (h - 1) ** 2 <= risk_over_k(h) <= 1.5 * h**2


@pytest.mark.parametrize("w", [0.05, 0.2, 0.5])
def test_s24_the_divergence(w):
    def ratio(x):
        mixture = np.mean(stats.norm.pdf(x, [sqrt(w), -sqrt(w)], sqrt(1 - w)))
        return (mixture - stats.norm.pdf(x)) ** 2 / stats.norm.pdf(x)

    closed = (1 - w**2) ** -0.5 * exp(-(w**2) / (1 - w**2)) * cosh(w / (1 - w**2)) - 1
    assert integrate.quad(ratio, -12, 12, epsabs=1e-14)[0] == pytest.approx(closed)
    assert closed < 0.3 * w**4


@pytest.mark.parametrize("s", [1, 100, 10**4])
def test_s24_no_sparsity_serves_both_problems(s):
    """The rule uses no signs, so the factor's loadings may all be positive."""
    d, method = 10**4, {"rule": partial(minimax.estimate_without_rho, sigma=1, s=s)}
    factor = Cell(cv.Equicorrelated(d, d**-0.25 / 4), 1, method, heights=[0])
    dense = Cell(cv.Identity(d), d, method, heights=[0.1, 0.16, 0.3], placements=["aligned"])
    r0, r1 = tables.largest_by(Study(100, 0).table([factor, dense]), "cell").risk
    assert 3 * sqrt(r0) + sqrt(r1) >= d**0.375 / 4
    assert max(r0, r1) > d**0.5


@pytest.mark.parametrize("blocks", [1, 3])
@pytest.mark.parametrize("told", [1, 100])
def test_s17_with_several_blocks(blocks, told):
    d, k, a, rng = 1000, 100, 0.4, np.random.default_rng(0)
    noise = cv.Blocks(d, [(d - k) // blocks] * blocks)
    assert noise.frobenius_norm**2 <= d + d**2 / blocks
    estimate = partial(minimax.estimate_by_clipping, s=told, sigma=None)
    null = estimate(noise.sample(2000, rng)) ** 2
    r0 = null.mean()
    theta = np.c_[np.zeros((2000, d - k)), sqrt(1 - a**2) * rng.standard_normal((2000, k))]
    found = estimate(theta + a * noise.sample(2000, rng))
    rk = np.mean((found - np.linalg.norm(theta, axis=1)) ** 2) / a**2
    se = np.hypot(stats.sem(found**2), stats.sem(null) / a**blocks)
    assert np.mean(found**2) <= r0 / a**blocks + 4 * se
    assert sqrt(k * (1 - a**2)) <= sqrt(r0 / a**blocks) + a * sqrt(rk)
