"""Theorems S20, S21 and S29, transcribed as stated, and simulations that try to break them."""

import tracemalloc
from functools import partial
from math import ceil, log, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sparsenorm as sn
from sparsenorm import analyze, estimate_norm, estimate_sigma, minimax, rates
from sparsenorm import covariance as cv
from sparsenorm.compendium import brackets, designs
from sparsenorm.simulation import Cell, Study, tables

TAIL = [integrate.quad(stats.chi2(1).sf, 2 * k, 2 * k + 2, epsabs=0)[0] for k in range(60)]


def bands(y, s, v):
    """B_k, C_k and p_k, from the length of each band that each square covers."""
    last, room = ceil(log(len(y) / s)) + 3, np.sort(v)[-s:].sum()
    z = y**2 / v
    b = [v @ np.clip(z - 2 * k, 0, 2) - v.sum() * TAIL[k] for k in range(last)]
    b.append(v @ np.maximum(z - 2 * last, 0) - v.sum() * sum(TAIL[last:]))
    p = np.array(TAIL[:last]) / 2
    return np.array(b), np.clip(b[:-1], -2 * room * p, 2 * room * (1 - p)), p


def plain(y, s, v):
    b, c, _ = bands(y, s, v)
    return sqrt(max(0, c.sum() + b[-1]))


def refined(y, s):
    d = len(y)
    b, c, p = bands(y, s, np.ones(d))
    rho = max(1.4 * sqrt(d), 2 * abs(b[:-1] - c).sum())
    x = np.minimum(rho * np.sqrt(p * (1 - p)), (d - s) * p)
    doubt = x**2 / (x**2 + s**2)
    a, t = max(0, (1 - doubt) @ c + b[-1]), 2 * doubt.sum()
    return (sqrt(a) + sqrt(a + s * t * t**0.25 / (2 + t**0.25))) / 2


def bound(s, d, rho):
    return min(s, rho) * (1 + sqrt(2 * log(max(1, min(rho**2 / s**2, d / s))) + 7)) ** 2


@st.composite
def draws(draw):
    d = draw(st.integers(4, 300))
    s, rng = draw(st.integers(1, d)), np.random.default_rng(draw(st.integers(0, 99)))
    y = cv.Blocks(d, int(rng.integers(1, d))).sample(3, rng)
    y[:, :s] += rng.exponential(3, (3, 1))
    return y, s, rng.uniform(0.1, 1, d), draw(st.sampled_from([1e-100, 1, 1e100]))


@given(draws())
def test_the_three_estimators_are_those_of_the_theorems(case):
    y, s, v, sigma = case
    close = partial(np.testing.assert_allclose, atol=1e-5)
    found = minimax.estimate_by_clipping(sigma * y, s=s, sigma=sigma, variances=v)
    close(found / sigma, [plain(row, s, v) for row in y])
    found = minimax.estimate_without_rho(sigma * y, s=s, sigma=sigma)
    close(found / sigma, [refined(row, s) for row in y])


def told_only_s(y, s):
    """Theorem S29's estimate, and its estimate of sigma^2."""
    d, a, squares = len(y), s / len(y), np.sort(y**2)
    median = squares[ceil(d / 2) - 1]
    start = median / stats.chi2.median(1)
    whole = median / stats.chi2.ppf(1 / (2 * (1 - a)), 1), (1 + 2 * a) * start
    top = 2 * max(1, log(s / sqrt(d)))
    intervals = []
    for k in range(int(log(top, 2)) + 1):
        u = sqrt(top / 2**k / start)
        v = -2 * log(c) / u**2 if (c := np.cos(u * y).mean()) > 0 else np.nan
        intervals.append((v + 2 * log(1 - 2 * a) / u**2, v + a / u**2))
    ends = np.array(whole)
    for (low, high), wider in zip(intervals, [*intervals[1:], intervals[-1]], strict=True):
        if low <= wider[1] and high >= wider[0]:
            ends = ends.clip(low, high)
    low, tau = ends.clip(*whole)
    x = tau * plain(y / sqrt(tau), s, np.ones(d)) ** 2
    hidden = min(1, 8 / top) * d * (tau - low)
    return min(sqrt(squares[-s:].sum()), (sqrt(x) + sqrt(x + hidden)) / 2), tau


@given(draws(), st.sampled_from([1, 30]))
def test_s29_the_estimator_is_that_of_the_theorem_in_any_units(case, copies):
    y, s, _, unit = case
    y = np.hstack([y, *np.random.default_rng(s).standard_normal((copies - 1, *y.shape))])
    s = max(1, copies * s // 4)
    norms, variances = np.transpose([told_only_s(row, s) for row in y])
    np.testing.assert_allclose(estimate_norm(unit * y, s=s) / unit, norms, atol=1e-5)
    np.testing.assert_allclose((estimate_sigma(unit * y, s=s) / unit) ** 2, variances, rtol=1e-9)
    assert analyze(y[0], s=s, margins="gaussian").sigma == pytest.approx(variances[0] ** 0.5)


def test_s29_with_unequal_variances_measures_the_standardized_scores():
    y, variances = np.random.default_rng(0).standard_normal(500), np.linspace(1, 9, 500)
    found = estimate_sigma(y * variances**0.5, s=100, variances=variances)
    assert found == pytest.approx(estimate_sigma(y, s=100))


@pytest.mark.parametrize(("size", "share"), [(1, 4), (1000, 4), (1, 1000), (10**6, 30)])
def test_s29_keeps_the_rate_with_many_spikes_where_the_median_does_not(size, share):
    noise, s = cv.Blocks(10**12, size), 10**12 // share
    rate = rates.psi_star(s, noise.frobenius_norm)
    heights = [0, 0.5, 1, 1.5, 2.5, 1e6]
    cell = Cell(noise, s, {"ours": partial(estimate_norm, s=s)}, heights=heights)
    assert tables.at_most(Study(30, 0).table([cell]), 1.5 * rate)


@given(st.floats(0, 12), st.floats(0, 1), st.floats(0.5, 1))
def test_s20_the_bound_is_at_most_twenty_times_the_rate(digits, sparsity, strength):
    d = round(10**digits)
    s, rho = round(d**sparsity), d**strength
    assert bound(s, d, rho) <= 20 * rates.psi(s, rho)


@pytest.mark.parametrize("s", [1, 12, 300])
def test_s20_holds_on_hostile_covariances_and_the_unclipped_sum_does_not(s):
    noises = [
        *designs.hostile(300).values(),
        cv.Blocks(300, 30, variances=np.geomspace(1, 0.01, 300)),
    ]
    for noise in noises:
        method = partial(minimax.estimate_by_clipping, sigma=1, s=s, variances=noise.variances)
        rows = Study(200, 0).table([Cell(noise, s, {"clipped": method}, heights=[0, 1, 3, 5, 30])])
        assert tables.at_most(rows, bound(s, 300, noise.frobenius_norm) / 2)
    unclipped = {"sum": partial(minimax.estimate_by_clipping, sigma=1, s=300)}
    control = Study(200, 0).table([Cell(cv.Blocks(300, 300), 1, unclipped, heights=[0])])
    assert not tables.at_most(control, bound(1, 300, 300))


def test_s21_the_worst_error_found_is_near_the_limit_and_the_plain_rule_is_not():
    sizes = {"s": 1000, "d": 10**12, "rho": 10**9}
    limit, study = minimax.limit(**sizes), Study(200, 0)
    assert 0.7 < minimax.worst_found(study, **sizes, told_rho=False).risk / limit < 1.1
    noise, method = cv.Blocks(10**12, 1000), partial(minimax.estimate_by_clipping, sigma=1, s=1000)
    rows = study.table([Cell(noise, 1000, {"plain": method}, heights=[0], placements=["aligned"])])
    assert rows.risk[0] - 4 * rows.se[0] > 1.3 * limit


def test_s21_the_sum_of_squares_is_rarely_near_its_mean():
    """Step 4, with its constant: e^(1/2) E|Z|^(-1/2) / sqrt(2) is 2.006."""
    for blocks in (1, 2, 50):
        for x in (0.001, 0.1):
            reach = x * sqrt(blocks)
            chance = np.diff(stats.chi2.cdf([blocks - reach, blocks + reach], blocks))[0]
            assert chance <= 2.01 * sqrt(x)


def test_s29_keeps_the_rate_when_the_noise_level_collapses():
    def cell(d, s, size):
        method = {"clipped": partial(minimax.estimate_by_clipping, s=s, sigma=None)}
        options = {"heights": [0, 3, 6], "placements": ["aligned"], "route": "counts"}
        return Cell(cv.Blocks(d, size), s, method, **options)

    cells = [cell(d, 1, [d * 6 // 10]) for d in (10**4, 10**12)]
    cells += [cell(d, round(d**0.5), size) for d in (10**4, 10**12) for size in (1, 100)]
    rows = Study(100, 0).table(cells)
    assert tables.at_most(tables.relative(rows, rates.psi_star(rows.s, rows.rho)), 2.5)


def test_counts_vectors_and_the_search_agree():
    noise, method = (
        cv.Blocks(1000, 10),
        {"rule": partial(minimax.estimate_without_rho, sigma=1, s=10)},
    )
    cells = [Cell(noise, 10, method, placements=["aligned"], route=x) for x in ("direct", "counts")]
    direct, counts = Study(600, 0).worst_case(cells).itertuples()
    found = minimax.worst_found(Study(600, 0), s=10, d=1000, rho=100, told_rho=False)
    for other in (counts, found):
        assert abs(other.risk - direct.risk) < 4 * np.hypot(other.se, direct.se)


@pytest.mark.slow
def test_the_price_of_not_knowing_rho_beyond_the_sizes_of_notebook_g():
    price = brackets.price_of_not_knowing_rho(Study(500, 12), brackets.grid([10**12]))
    independent = price.row == "independent"
    assert (price.risk - 3 * price.se)[~independent].max() < 1.3
    # There `estimate_norm` is the better rule. Beside `minimax.estimate` alone, the price is less.
    assert (price.risk - 3 * price.se)[independent].max() > 1.3


def test_the_scores_are_not_copied():
    y = np.zeros(4 * 10**6)
    tracemalloc.start()
    minimax.estimate_without_rho(y, s=5, sigma=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < y.nbytes / 10


@pytest.mark.parametrize("estimator", [minimax.estimate_without_rho, minimax.estimate_by_clipping])
@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([1, np.nan, 0], {}, "NaN"),
        ([1, np.inf, 0], {}, "NaN or infinite"),
        ([1e200, 0, 0], {}, "overflow"),
        ([1, 2, 3], {"s": 4}, "s must be"),
        ([1, 2, 3], {"sigma": None}, "sigma"),
        ([1, 2, 3], {"variances": [1, 0, 1]}, "variances must be greater"),
    ],
)
def test_bad_input_is_named(estimator, y, options, message):
    with pytest.raises(ValueError, match=message):
        estimator(y, **{"s": 1, "sigma": 1} | options)


@given(draws())
def test_estimate_norm_without_rho_is_the_clipped_count_on_any_scale_of_variances(case):
    y, s, v, _ = case
    found = sn.estimate_norm(y, s=s, sigma=0.1, variances=100 * v)
    np.testing.assert_allclose(found, [plain(row, s, v) for row in y], atol=1e-5)


def test_scores_that_are_mostly_zero_give_their_own_norm():
    assert sn.estimate_norm(np.r_[3, 4, np.zeros(98)], s=5) == pytest.approx(5)
    assert sn.estimate_norm(np.zeros(100), s=5) == 0


@pytest.mark.parametrize("unit", [0.01, 25])
def test_the_refined_rule_is_the_same_whether_sigma_or_the_variances_hold_the_scale(unit):
    rng = np.random.default_rng(0)
    variances = rng.uniform(0.2, 1, 3000)
    y = rng.standard_normal((4, 3000)) * variances**0.5 + 5 * (np.arange(3000) < 20)
    expected = minimax.estimate_without_rho(y, s=20, sigma=1, variances=variances)
    found = minimax.estimate_without_rho(y, s=20, sigma=unit**-0.5, variances=unit * variances)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize("sd", [0.7, 1, 2, 5])
def test_whole_numbers_do_not_mislead_the_median(sd):
    y = np.round(sd * np.random.default_rng(0).standard_normal((20, 1000))).astype(int)
    assert estimate_sigma(y, s=10) == pytest.approx(y.std(axis=1), rel=0.08)
    spiked = y + 50 * (np.arange(1000) < 10)
    assert estimate_norm(spiked, s=10) == pytest.approx(50 * sqrt(10), abs=4 * sd)
    assert estimate_norm(3.7 * y, s=10) == pytest.approx(3.7 * estimate_norm(y, s=10))
