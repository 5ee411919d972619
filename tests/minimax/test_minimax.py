"""Theorems S14 to S16, transcribed as they are stated, and simulations that try to break them."""

from functools import partial
from math import ceil, e, exp, floor, log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sparsenorm import covariance as cv
from sparsenorm import estimators, minimax, rates
from sparsenorm.lower_bounds import Instance
from sparsenorm.simulation import Cell, Study, tables, value


def moment(t, k):
    return 2 * stats.norm.expect(lambda z: (z * z - t) ** k, lb=sqrt(t), ub=25, epsabs=0)


def centred(y, t):
    return np.maximum(y**2 - t, 0).sum(axis=-1) - y.shape[-1] * moment(t, 1)


def middle(x, width):
    return (np.sqrt(np.maximum(x, 0)) + np.sqrt(np.maximum(x, 0) + width)) / 2


def tuning(s, d, rho):
    level = 2 * log(max(1, min(rho**2 / s**2, d / s)))
    t = level - 0.71 * log(1 + level)
    shift = 0.71 * sqrt(max(0, rho**2 - d)) * moment(t, 1) - 0.088 * s * sqrt(t)
    return t, shift, s * t**1.25 / (1 + t**0.25)


def let_in(s, d, rho, t):
    mean = moment(t, 1)
    return s * mean + min(2 * d * mean, rho * sqrt(moment(t, 2) - mean**2))


@st.composite
def classes(draw, most=300):
    d = draw(st.integers(4, most))
    return draw(st.integers(1, d)), d, d ** draw(st.floats(0.51, 1))


def data(s, d, seed):
    rng = np.random.default_rng(seed)
    y = cv.Blocks(d, int(rng.integers(1, d))).sample(4, rng)
    y[:, :s] += rng.exponential(3, (4, 1))
    return y


@given(classes(), st.integers(0, 99), st.sampled_from([1e-3, 1, 50]))
def test_s14_the_rule(sizes, seed, sigma):
    (s, d, rho), y = sizes, data(*sizes[:2], seed)
    t, shift, width = tuning(s, d, rho)
    expected = middle(np.minimum(centred(y, t), centred(y, t + 8) + 8 * s) + shift, width)
    found = minimax.estimate(sigma * y, s=s, rho=rho, sigma=sigma)
    np.testing.assert_allclose(found / sigma, expected, atol=1e-6)


@given(classes(10**9))
def test_s14_the_bound_and_the_limit(sizes):
    s, d, rho = sizes
    t, shift, width = tuning(s, d, rho)
    rest = abs(shift) + let_in(s, d, rho, t) + let_in(s, d, rho, t + 8)
    bound = (sqrt(s * t) - sqrt(width) / 2 + sqrt(s) + sqrt(rest)) ** 2 if s < rho else 9 * rho
    assert minimax.upper_bound(s=s, d=d, rho=rho) == pytest.approx(bound)
    hiding = max(1, min(rho**2 / s**2, d / s))
    assert minimax.limit(s=s, d=d, rho=rho) == pytest.approx(s / 2 * log(hiding))
    if hiding > 1:
        assert let_in(s, d, rho, 2 * log(hiding)) <= 5 * s


def test_s14_the_bound_falls_toward_the_limit():
    sizes = [{"s": 3, "d": 10**k, "rho": 10.0 ** (3 * k // 4)} for k in (4, 16, 64, 120)]
    ratios = [minimax.upper_bound(**size) / minimax.limit(**size) for size in sizes]
    assert ratios == sorted(ratios, reverse=True)
    assert 1 < ratios[-1] < 2.5


@pytest.mark.parametrize(
    "noise",
    [
        *(cv.Blocks(400, size) for size in (1, 8, [150], 400)),
        cv.AR1(400, -0.9),
        cv.Equicorrelated(400, 0.3),
        cv.Blocks(400, 3, -0.5),
    ],
)
@pytest.mark.parametrize("s", [1, 8, 400])
def test_s14_no_noise_breaks_the_bound(noise, s):
    rho = noise.frobenius_norm
    cell = Cell(noise, s, {"rule": partial(minimax.estimate, sigma=1, s=s, rho=rho)})
    assert tables.at_most(Study(200, 0).table([cell]), minimax.upper_bound(s=s, d=400, rho=rho))


@pytest.mark.parametrize(("blocks", "a"), [(50, 0.5), (3000, 1), (3000, 2)])
def test_s14_one_spike_hides(blocks, a):
    height = sqrt(2 * log(blocks)) - a
    odds = {"1": lambda x: np.minimum(1, np.exp(height * x - height**2 / 2).mean(axis=1))}
    cell = Cell(cv.Identity(blocks), 1, odds, loss=value, heights=[0], placements=["aligned"])
    assert tables.at_least(Study(1000, 0).table([cell]), 1 - exp(-(a**2) / 2))


@given(classes(10**9), st.floats(0.01, 0.9))
def test_s15_the_radii(sizes, eta):
    s, d, rho = sizes
    blocks = d if s == 1 else min(d // s, floor((rho**2 - d) / (s * s - s)))
    c, a, x = sqrt(2 * log(max(1, blocks))), sqrt(-2 * log(1 - eta)), 10 * s / eta
    hiding = max(1, min(rho**2 / s**2, d / s))
    expected = sqrt(s) * (c - a) * (c >= 2 * a), sqrt(x) + sqrt(2 * s * log(hiding) + 2 * x)
    assert minimax.radius_bounds(s=s, d=d, rho=rho, eta=eta) == pytest.approx(expected)
    if blocks:
        assert Instance(d, s, blocks, 1).covariance.frobenius_norm <= rho * (1 + 1e-12)
    if rho**2 >= 2 * d and s <= rho:
        assert blocks >= floor(hiding / 2)


@pytest.mark.parametrize("noise", [cv.Blocks(600, 6), cv.Blocks(600, [200]), cv.AR1(600, 0.9)])
@pytest.mark.parametrize("s", [6, 300])
def test_s15_the_test_has_its_risk(noise, s):
    eta, rho, y = 0.3, noise.frobenius_norm, noise.sample(2000, 0)
    t, critical = 2 * log(max(1, min(rho**2 / s**2, 600 / s))), 10 * s / eta
    radius = minimax.radius_bounds(s=s, d=600, rho=rho, eta=eta)[1]
    theta = radius / sqrt(s) * (np.arange(600) < s)
    assert np.mean(centred(y, t) > critical) + np.mean(centred(y + theta, t) <= critical) <= eta


@given(classes(), st.integers(0, 99), st.sampled_from([1e-3, 1, 50]))
def test_s16_the_estimator(sizes, seed, unit):
    s, d, rho = sizes
    s = max(1, s // 4)
    y = unit * data(s, d, seed)
    found = minimax.estimate_without_sigma(y, s=s, rho=rho)
    if s > rho:
        assert np.array_equal(found, estimators.norm(y, s=s, rho=rho))
        return
    squares, t = np.sort(y**2), 3 * log(1 + rho**2 / s**2)
    sigma = np.sqrt(squares[:, ceil(d / 2) - 1] / stats.chi2.median(1))
    top, reach = np.sqrt(squares[:, -s:].sum(axis=1)), sigma * sqrt(2 * s * log(e * d / s))
    expected = np.clip(sigma * middle(centred(y / sigma[:, None], t), s * t), top - reach, top)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("share", [0.3, 0.6, 1])
@pytest.mark.parametrize("power", [0, 0.5])
def test_s16_the_ratio_does_not_grow_under_one_large_block(share, power):
    risks = []
    for d in (10**6, 10**12):
        noise, s = cv.Blocks(d, [int(share * d)]), round(d**power)
        rho = noise.frobenius_norm
        method = {"clipped": partial(minimax.estimate_without_sigma, s=s, rho=rho)}
        cell = Cell(noise, s, method, heights=[0, 5, 10], placements=["aligned"])
        risks.append(tables.relative(Study(100, 0).table([cell]), rates.psi(s, rho)))
    assert tables.at_most(risks[1], 1.25 * risks[0].risk.max())


def test_the_rule_on_counts_against_vectors():
    noise, method = cv.Blocks(900, 9), {"rule": partial(minimax.estimate, sigma=1, s=9, rho=90)}
    options = {"heights": [0, 3], "placements": ["aligned"]}
    direct, counts = (
        Study(1500, 0).table([Cell(noise, 9, method, route=route, **options)])
        for route in ("direct", "counts")
    )
    assert np.all(abs(direct.risk - counts.risk) < 4 * np.hypot(direct.se, counts.se))


@pytest.mark.parametrize("function", [minimax.estimate, minimax.estimate_without_sigma])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"s": 0}, "s must"),
        ({"s": 101}, "s must"),
        ({"rho": 5}, "rho"),
        ({"rho": 400}, "not its square"),
        ({"y": np.r_[np.nan, np.ones(99)]}, "NaN"),
        ({"y": np.full(100, 1e200)}, "overflow|too large"),
    ],
)
def test_bad_input_is_named(function, change, message):
    with pytest.raises(ValueError, match=message):
        known = {"sigma": 1} if function is minimax.estimate else {}
        function(**{"y": np.ones(100), "s": 2, "rho": 20} | known | change)


def test_without_sigma_the_signal_must_be_sparse_and_zeros_give_zero():
    with pytest.raises(ValueError, match="at most d / 4"):
        minimax.estimate_without_sigma(np.ones(100), s=26, rho=50)
    assert minimax.estimate_without_sigma(np.zeros(100), s=2, rho=50) == 0


@pytest.mark.parametrize("noise", [cv.Identity(50), cv.Blocks(50, 50), cv.AR1(50, -0.9)])
@pytest.mark.parametrize(("x", "b"), [(1, 0.5), (2, 0.3), (2.5, 1), (3, 0.2)])
def test_s30_the_count_falls_quickly(noise, x, b):
    """Lemma G."""
    sizes = np.abs(noise.sample(20_000, 0))
    ratios = np.sum(sizes > x, axis=1) / np.maximum(np.sum(sizes > x - 2 * b, axis=1), 1)
    assert ratios.mean() - 4 * stats.sem(ratios) < np.exp(-b * x + b**2 / 2)


@pytest.mark.parametrize("size", [1, 10, [6000], 10_000])
@pytest.mark.parametrize("height", [0, 3, 5, 50])
def test_s30_the_steps_of_the_second_branch(size, height):
    s, d = 10, 10_000
    level = 2 * log(d / s)
    squares = (height * (np.arange(d) < s) + cv.Blocks(d, size).sample(300, 0)) ** 2
    threshold = np.sort(squares)[:, -2 * s]
    excess = np.maximum(squares - threshold[:, None], 0)
    errors = (middle(excess.sum(axis=1), s * threshold) - height * sqrt(s)) ** 2
    assert threshold.mean() < level + 2
    assert excess[:, s:].sum(axis=1).mean() < 23 * s * (level + 2) ** (1 / 3)
    assert errors.mean() < s * level  # The limit is a quarter of this, and the proved bound more.
