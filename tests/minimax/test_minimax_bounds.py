"""The two ends of the bracket, and the matched priors, against plain simulation and quadrature."""

from functools import partial
from math import log, sqrt

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from sparsenorm import minimax, rates
from sparsenorm.minimax import _bayes
from sparsenorm.minimax._bayes import _for_single_scores, _grid
from sparsenorm.simulation import Cell, Study, tables

STUDY = Study(1000, 0)


def posterior_error(heights, weights, log_likelihoods, truths):
    guess = special.softmax(log_likelihoods + np.log(weights), axis=1) @ heights
    return (guess - truths) ** 2


@pytest.mark.parametrize(("s", "d", "rho"), [(5, 400, 40), (1, 50, 30), (6, 60, sqrt(60))])
def test_s18_against_the_game_played_on_vectors(s, d, rho):
    bound, rng, n = minimax.lower_bound(STUDY, s=s, d=d, rho=rho), np.random.default_rng(1), 8000
    game, truths = bound.instance, rng.choice(bound.heights, n, p=bound.weights)
    y = truths[:, None] * game.sample_theta(n, 1, rng) + game.covariance.sample(n, rng)
    logs = [game.log_likelihood_ratio(game.reduce(y), max(h, 1e-9)) for h in bound.heights]
    errors = posterior_error(bound.heights, bound.weights, np.transpose(logs), truths)
    errors *= game.norm(1) ** 2
    assert abs(errors.mean() - bound.risk) < 4 * np.hypot(stats.sem(errors), bound.se)


def test_s18_with_a_coin_for_each_score():
    s, d, n = 300, 400, 4000
    risk, se, weights = _for_single_scores(d, s, 4000, 0)  # At this size, other priors are better.
    heights, mean, rng = _grid(d, s), s - sqrt(3 * s * log(s)), np.random.default_rng(1)
    truths = rng.choice(heights, n, p=weights)
    y = truths[:, None] * (rng.random((n, d)) < mean / d) + rng.standard_normal((n, d))
    logs = [np.log1p(mean / d * (np.cosh(h * y) / np.exp(h * h / 2) - 1)).sum(1) for h in heights]
    errors = mean * posterior_error(heights, weights, np.transpose(logs), truths)
    toll = sqrt(weights @ heights**2)
    toll += sqrt(mean * stats.binom.sf(s, d, mean / d)) * heights.max()
    expected = (sqrt(errors.mean()) - toll) ** 2
    assert abs(expected - risk) < 4 * np.hypot(stats.sem(errors), se)


def test_one_block_gives_its_size():
    bound = minimax.lower_bound(STUDY, s=50, d=50, rho=50)
    assert (bound.risk, bound.se, bound.instance.block_size) == (50, 0, 50)


def test_the_largest_block_fits_where_a_float_root_would_round_up():
    bound = minimax.lower_bound(STUDY, s=10**12, d=10**12, rho=998927229809.0)
    assert bound.risk == pytest.approx(998927229809)


@settings(max_examples=25)
@given(st.floats(1, 12), st.floats(0, 1), st.floats(0.5, 1))
def test_the_bracket_is_in_order_and_in_the_class(digits, sparsity, correlation):
    d = round(10**digits)
    sizes = {"s": round(d**sparsity), "d": d, "rho": d**correlation}
    low, high = (end(Study(50, 0), **sizes) for end in (minimax.lower_bound, minimax.worst_found))
    assert low.risk - 4 * low.se <= high.risk + 4 * high.se
    assert high.risk - 4 * high.se <= minimax.upper_bound(**sizes)
    assert low.instance.block_size * low.instance.active <= sizes["s"]
    assert low.instance.covariance.frobenius_norm <= sizes["rho"] * (1 + 1e-9)
    assert high.spikes <= sizes["s"]
    assert sum(size * count for size, count in high.blocks) <= d
    squared_norm = d + sum(size * (size - 1) * count for size, count in high.blocks)
    assert squared_norm <= sizes["rho"] ** 2 * (1 + 1e-9)


@pytest.mark.parametrize(("s", "rho"), [(1, 30), (8, 100), (40, 100), (300, 100), (12, sqrt(600))])
def test_the_worst_case_found_is_reproduced_on_vectors(s, rho):
    found = minimax.worst_found(STUDY, s=s, d=600, rho=rho)
    cell = Cell(found.noise, s, {"none": sum}, placements=[found.placement], signals=[found.shape])
    theta = cell.theta(found.placement, found.height)
    y = theta + found.noise.sample(6000, 1)
    errors = (minimax.estimate(y, s=s, rho=rho, sigma=1) - np.linalg.norm(theta)) ** 2
    assert abs(errors.mean() - found.risk) < 4 * np.hypot(stats.sem(errors), found.se)


def test_the_search_exposes_a_rule_that_ignores_the_correlation():
    sizes = {"s": 100, "d": 10**4}
    rule = partial(minimax.estimate, s=100, rho=100, sigma=1)
    blind = minimax.worst_found(Study(50, 0), **sizes, rho=1000, method=rule)
    told = minimax.worst_found(STUDY, **sizes, rho=1000)
    assert blind.risk - told.risk > 4 * np.hypot(blind.se, told.se)


@pytest.mark.parametrize("one_height", [False, True])
def test_s19_against_high_precision(one_height):
    s, d, rho = 10**7, 10**8 + 1, 10**5
    pair = minimax.matched_priors(s=s, d=d, rho=rho, one_height=one_height)
    r, p = pair.instance.block_size, pair.instance.blocks
    assert pair.instance.covariance.frobenius_norm <= rho

    def density(x, law, variance):
        atoms = [(h, w) for h, w in zip(pair.heights, law, strict=True) if w]
        sides = (w * mpmath.npdf(x, c, sqrt(variance)) for h, w in atoms for c in (h, -h))
        return mpmath.fsum(sides) / 2

    def gap(x):
        return (
            density(x, pair.quiet, 1) ** 0.5 - density(x, pair.loud, 1 + pair.extra) ** 0.5
        ) ** 2

    affinity = float((1 - mpmath.quad(gap, range(0, 21, 2))) ** p)
    affinity *= sqrt(2 * sqrt(1 + pair.extra) / (2 + pair.extra))
    assert pair.affinity == pytest.approx(affinity, rel=1e-5)
    laws = [law for law in (pair.quiet, pair.loud) if law[1:].any()]
    distance = abs(np.diff([sqrt(r * p * w @ pair.heights**2) for w in (pair.quiet, pair.loud)]))[0]
    wobble = sqrt(sum(r * (w @ pair.heights**4) / (w @ pair.heights**2) for w in laws) / 2)
    too_many = sum(stats.binom.sf(s // r, p, w[1:].sum()) for w in laws) / 2
    root = distance * affinity / 2 - wobble - distance * sqrt(too_many)
    assert pair.risk == pytest.approx(root**2 / (1 + pair.extra), rel=1e-4)
    for law in (pair.quiet, pair.loud):
        assert law.min() >= 0 and law.sum() == pytest.approx(1, abs=1e-14)


def test_s19_no_estimator_beats_the_bound():
    s, d = 2000, 20_000
    pair, rng = minimax.matched_priors(s=s, d=d, rho=sqrt(d)), np.random.default_rng(0)
    assert pair.risk > 0.01 * rates.psi_star(s, sqrt(d))
    laws, risks = {1: pair.quiet, 1 + pair.extra: pair.loud}, []
    norms = np.sqrt([d * law @ pair.heights**2 for law in laws.values()])
    for variance, law in laws.items():
        theta = rng.choice(pair.heights, (60, d), p=law)
        y = np.abs(theta + sqrt(variance) * rng.standard_normal(theta.shape))[..., None]
        logs = []
        for v, w in laws.items():
            h = pair.heights[w > 0]
            kernel = np.exp(-((y - h) ** 2) / (2 * v)) + np.exp(-((y + h) ** 2) / (2 * v))
            logs.append(np.log(kernel @ w[w > 0] / sqrt(v)).sum(axis=1))
        guess = norms @ special.softmax(logs, axis=0)
        risks += list((guess - np.linalg.norm(theta, axis=1)) ** 2 / variance)
    assert np.mean(risks) + 4 * stats.sem(risks) >= pair.risk


def test_the_rule_is_no_better_than_the_bound_on_the_hard_instance():
    bound = minimax.lower_bound(STUDY, s=10, d=1000, rho=100)
    method = {"rule": partial(minimax.estimate, sigma=1, s=10, rho=100)}
    cell = Cell(bound.instance.covariance, 10, method, heights=bound.heights[::2])
    assert tables.at_least(Study(300, 0).worst_case([cell]), bound.risk)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(minimax.lower_bound, STUDY, s=1, d=10**16, rho=1e9), "d must be at most"),
        (partial(minimax.worst_found, STUDY, s=1, d=100, rho=9), "rho"),
        (partial(minimax.matched_priors, s=50, d=10**4, rho=1000), "s must be at least 3000"),
        (partial(minimax.radius_bounds, s=1, d=100, rho=10, eta=1), "eta"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("active", [100, 300, 10**4, 10**6])
def test_pure_noise_gives_no_large_likelihood_ratio_at_the_largest_dimension(active):
    """By Markov's inequality a ratio passes e^20 with chance e^-20, unless counts lose digits."""
    nothing, rng = np.zeros(200, np.intp), np.random.default_rng(0)
    found = _bayes._log_likelihoods(_bayes.LARGEST_D, active, nothing, rng)
    assert np.max(found - found[:, :1]) < 20
