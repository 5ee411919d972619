"""The search of the class, for any method: closed forms, brute force, and rules that fool it."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from sparsenorm import minimax
from sparsenorm.compendium import experiments
from sparsenorm.covariance import Identity, SignedBlocks
from sparsenorm.minimax.searching import PROBES, Members, usual_heights
from sparsenorm.simulation import PLACEMENTS, SHAPES, Cell, Study, value

STUDY = Study(400, 0)


def searched(methods, s, d, rho, noise=None, **options):
    options = {"placements": list(PLACEMENTS), "signals": list(SHAPES)} | options
    cell = Cell(noise or Identity(d), s, methods, **{"heights": usual_heights(s, rho)} | options)
    return experiments.worst_cases(STUDY, cell, PROBES, rho=None if noise else rho).table


def largest_mean(statistic, d, rho):
    """The largest mean found on pure noise, and its noise."""
    cell = Cell(Identity(d), 1, {"x": statistic}, loss=value, heights=[0])
    row = experiments.worst_cases(Study(1000, 0), cell, (), rho=rho).table.iloc[0]
    return row, SignedBlocks.named(row.noise, d).toarray()


@pytest.mark.parametrize("rho", [12, 30, 70])
def test_the_variance_of_a_sum_is_largest_under_equal_correlations(rho):
    """By Cauchy-Schwarz, it is at most d + sqrt(d (d - 1) (rho^2 - d))."""
    row, cov = largest_mean(lambda y: y.sum(axis=1) ** 2, 100, rho)
    assert 0.97 < cov.sum() / (100 + np.sqrt(9900 * (rho**2 - 100))) <= 1
    assert abs(row.risk - cov.sum()) < 4 * row.se


def test_the_variance_of_a_contrast_needs_mixed_signs():
    weights = np.r_[np.ones(60), -np.ones(20), np.zeros(20)]
    _, cov = largest_mean(lambda y: (y @ weights) ** 2, 100, 40)
    assert 0.9 < weights @ cov @ weights / (80 + np.sqrt(80 * 79 * 1500)) <= 1


def test_a_small_rho_can_be_the_worst():
    """The mean of the largest square is largest for independent scores (Sidak's inequality)."""
    row, _ = largest_mean(lambda y: (y**2).max(axis=1), 50, 40)
    exact = stats.chi2(1).expect(lambda x: 50 * x * stats.chi2.cdf(x, 1) ** 49)
    assert abs(row.risk - exact) < 4 * row.se


def test_the_worst_error_of_the_norm_of_the_scores_is_d():
    """|Y| is within |noise| of the truth, and with no signal it is just that."""
    found = minimax.worst_found(STUDY, s=3, d=60, rho=20, method=partial(np.linalg.norm, axis=1))
    assert (found.signal, found.unbounded) == ("no signal", False)
    assert abs(found.risk - 60) < 4 * found.se


def recentred(y, *, s, rho):
    return minimax.estimate(y - np.median(y, axis=1, keepdims=True), s=s, rho=rho, sigma=1)


def hard_threshold(y, *, s, rho):
    return np.sqrt(np.sum(y**2 * (np.abs(y) > 2), axis=1))


@pytest.mark.parametrize("rule", [recentred, hard_threshold])
def test_the_search_matches_brute_force_at_a_small_size(rule):
    s, d, rho = 2, 12, 7
    method, rng, best = partial(rule, s=s, rho=rho), np.random.default_rng(0), (0, None, None)

    def errors(cov, theta, z):
        root = np.linalg.cholesky(cov + 1e-10 * np.eye(d))
        return (method(theta + z @ root.T) - np.linalg.norm(theta)) ** 2

    z = rng.standard_normal((500, d))
    thetas = [np.zeros(d)]
    for (i, j), sign, height in product([(0, 1), (0, 11), (10, 11)], (1, -1), (1, 2, 3, 5)):
        thetas.append(height * (np.eye(d)[i] + sign * np.eye(d)[j]))
    for size, count in product(range(2, d + 1), range(1, 7)):
        for minus in range(size // 2 + 1) if size * count <= d else ():
            signs = np.r_[np.ones(size - minus), -np.ones(minus)]
            pattern = np.zeros((d, d))
            pattern[: size * count, : size * count] = np.kron(np.eye(count), np.outer(signs, signs))
            np.fill_diagonal(pattern, 0)
            cov = np.eye(d) + min(1, np.sqrt((rho**2 - d) / np.sum(pattern**2))) * pattern
            for theta in thetas:
                best = max(best, (errors(cov, theta, z).mean(), cov, theta), key=lambda x: x[0])
    brute = errors(*best[1:], rng.standard_normal((20_000, d)))
    found = minimax.worst_found(Study(2000, 0), s=s, d=d, rho=rho, method=method)
    assert found.risk > brute.mean() - 3 * np.hypot(found.se, stats.sem(brute))


def test_a_rule_that_recentres_is_caught_by_a_block_of_mixed_signs():
    sizes, method = {"s": 5, "d": 200, "rho": 153}, partial(recentred, s=5, rho=153)
    found = minimax.worst_found(Study(1000, 0), **sizes, method=method)
    known = method(SignedBlocks(200, [(102, 50, 1)]).sample(10_000, 1)) ** 2
    assert found.risk > known.mean() - 3 * np.hypot(found.se, stats.sem(known))
    assert any(minus for _, minus, _ in found.noise.runs)


def test_no_unbounded_rule_wins_and_no_bounded_one_is_marked():
    ours = partial(minimax.estimate, s=5, rho=40, sigma=1)
    methods = {
        "winsorized": lambda y: ours(np.minimum(np.abs(y), np.sort(np.abs(y))[:, -3:-2])),
        "clipped": lambda y: ours(np.clip(y, -200, 200)),
        "positive part": lambda y: ours(np.maximum(y, -6)),
        "a little short": lambda y: 0.9999 * ours(y),
        "fails now and then": lambda y: ours(y) * (np.abs(y[:, 100]) > 0.0125),
        "grows very slowly": lambda y: ours(y) + 3 * np.log(np.log(3 + ours(y))),
        "ours": ours,
        "all scores": partial(np.linalg.norm, axis=1),
    }
    rows = searched(methods, 5, 200, 40, Identity(200))
    assert rows.method[~rows.unbounded].tolist() == ["ours", "all scores"] == list(rows.method[:2])


@pytest.mark.parametrize("d", [200, 10**8])
def test_a_noise_that_was_found_gives_the_same_row_again(d):
    rho = d**0.7
    methods = {
        "told": partial(minimax.estimate, s=5, rho=rho, sigma=1),
        "blind": partial(minimax.estimate, s=5, rho=d**0.5, sigma=1),
    }
    for row in searched(methods, 5, d, rho, signals=["equal"]).itertuples():
        noise = SignedBlocks.named(row.noise, d)
        again = searched(methods, 5, d, rho, noise, signals=["equal"]).set_index("method")
        assert again.risk[row.method] == row.risk


def test_the_quick_draws_find_what_the_whole_search_finds():
    sizes = {"s": 10, "d": 300, "rho": 60}
    quick = minimax.worst_found(STUDY, **sizes)
    rule = partial(minimax.estimate, s=10, rho=60, sigma=1)
    whole = minimax.worst_found(STUDY, **sizes, method=rule)
    assert abs(quick.risk - whole.risk) < 4 * np.hypot(quick.se, whole.se)


def test_the_search_does_not_flatter_and_its_standard_error_is_right():
    """Here every case has the same risk, 1, so the largest of many estimates would be above it."""
    cell = Cell(Identity(20), 1, {"x": lambda y: np.random.chisquare(1, len(y))}, loss=value)  # noqa: NPY002
    rows = [experiments.worst_cases(Study(50, i), cell, ()).table.iloc[0] for i in range(30)]
    risks, errors = np.array([(row.risk, row.se) for row in rows]).T
    assert abs(risks.mean() - 1) < 4 * stats.sem(risks)
    assert 0.6 < risks.std(ddof=1) / errors.mean() < 1.5


def test_the_standard_error_of_the_quick_draws_is_right():
    found = [minimax.worst_found(Study(50, i), s=50, d=400, rho=20) for i in range(30)]
    risks, errors = np.array([x[:2] for x in found]).T
    assert 0.6 < risks.std(ddof=1) / errors.mean() < 1.8


def test_the_worst_false_alarms_of_a_test_that_assumes_independence():
    """One score is tested, through the mean of all: its variance is largest under one factor."""
    cell = Cell(Identity(100), 1, {"z": lambda y: 2 * stats.norm.sf(np.abs(y.sum(axis=1)) / 10)})
    (row,) = experiments.detection(STUDY, cell, rho=15).itertuples()
    largest = 2 * stats.norm.sf(1.96 / np.sqrt(1 + np.sqrt(9900 * 125) / 100))
    assert abs(row.false_alarms - largest) < 0.01 + 4 * row.false_alarms_se
    assert row.length > (1.96 + 0.84) * 10 * 3  # The level is matched on that noise too.


@settings(max_examples=60)
@given(st.floats(1, 12), st.floats(0, 1), st.floats(0.5, 1), st.randoms(use_true_random=False))
def test_every_noise_tried_is_in_the_class_and_has_its_name(digits, sparsity, power, random):
    d = round(10**digits)
    members = Members(round(d**sparsity), d, d**power, all_ones=False)
    noises = members.survey()
    for step in (1.6, 1.6, 1.1):
        noises += members.near(random.choice(noises), step)
    for noise in noises:
        assert noise.frobenius_norm <= d**power * (1 + 1e-9)
        again = SignedBlocks.named(noise.name, d)
        assert (again.runs, again.correlation) == (noise.runs, noise.correlation)


@pytest.mark.parametrize(
    ("options", "message"), [({"method": "mine"}, "function"), ({"told_rho": False}, "told_rho")]
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        minimax.worst_found(STUDY, s=1, d=20, rho=5, **{"method": np.max} | options)
