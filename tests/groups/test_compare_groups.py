"""The permutation test for two groups."""

import io
import math
import sys
import tracemalloc
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sparsenorm as sn
from sparsenorm.groups import _permutation
from sparsenorm.groups._design import Design


def labels(m, n):
    return np.repeat([0, 1], [m, n])


def skewed(rng, n, d=40):
    """Log-normal features with a common factor."""
    return np.exp(rng.standard_normal((n, d)) + rng.standard_normal((n, 1)))


def assert_valid(pvalues):
    """Proposition S13, literally: of all the labellings, a share of at most p get p or less."""
    pvalues = np.array(pvalues)
    assert all(np.mean(pvalues <= p + 1e-12) <= p + 1e-12 for p in pvalues)


@pytest.mark.parametrize(("m", "n"), [(3, 3), (2, 7), (4, 5), (1, 11), (5, 5)])
def test_the_level_is_exact_over_all_labellings(m, n):
    x = skewed(np.random.default_rng(m), m + n)
    x[0] *= 5  # With an outlier, some labellings take the studentized route.
    every = [np.isin(range(m + n), chosen) for chosen in combinations(range(m + n), m)]
    results = [sn.compare_groups(x, groups) for groups in every]
    assert_valid([result.pvalue for result in results])
    on_logs = (sn.compare_groups(np.log(x), groups) for groups in every)  # Skew may raise them all.
    assert any(result.pvalue <= 3 * result.pvalue_floor for result in on_logs)
    assert results[0].pvalue_floor == (1 + (m == n)) / len(every)
    if m <= 3:  # The control: in the smallest groups, normal theory fails the same check.
        with pytest.raises(AssertionError):
            assert_valid([10**result.normal_log10_pvalue for result in results])


def test_the_level_is_exact_within_strata():
    strata = np.repeat([0, 1, 2], [2, 4, 3])
    x = skewed(np.random.default_rng(0), 9) + 50 * strata[:, None]
    ways = product(
        combinations(range(2), 1), combinations(range(2, 6), 2), combinations(range(6, 9), 1)
    )
    results = [sn.compare_groups(x, np.isin(range(9), sum(way, ())), strata=strata) for way in ways]
    assert_valid([result.pvalue for result in results])
    assert min(result.pvalue for result in results) == results[0].pvalue_floor == 1 / 36


def test_random_labellings_are_uniform_and_keep_the_strata():
    design = Design.of([0, 1, 0, 1, 0, 1, 1], list("abbaabb"), 7)
    drawn = [np.vstack(list(design.relabelled(10, seed, 4)))[1:] for seed in range(600)]
    found, counts = np.unique(np.vstack(drawn), axis=0, return_counts=True)
    assert len(found) == design.ways == 3 * 4
    assert (found[:, [0, 3, 4]].sum(axis=1) == 1).all()
    assert stats.chisquare(counts).pvalue > 1e-3


def test_one_feature_gives_scipys_exact_p_value():
    a, b = np.random.default_rng(2).standard_normal((2, 7)) + np.array([[0], [0.8]])
    exact = partial(stats.permutation_test, (a, b), alternative="greater", vectorized=True)
    x, groups = np.r_[a, b][:, None], labels(7, 7)
    paired = exact(
        lambda u, v, axis: abs(stats.ttest_rel(u, v, axis=axis).statistic),
        permutation_type="samples",
    )
    assert sn.compare_groups(x, groups, strata=[*range(7)] * 2).pvalue == pytest.approx(
        paired.pvalue
    )
    # Labellings with unequal spreads are ranked apart, which may move the rank a little.
    apart = exact(lambda u, v, axis: abs(stats.ttest_ind(u, v, axis=axis).statistic))
    assert sn.compare_groups(x, groups).pvalue == pytest.approx(apart.pvalue, rel=0.02)


def test_the_size_and_the_normal_theory_are_those_of_the_t_tests():
    first = np.random.default_rng(3).standard_normal((7, 30))
    x, groups = np.r_[first, first[:, ::-1]], labels(7, 7)  # Of exactly equal spread.
    x[7:, :3] += 4
    test = stats.ttest_ind(x[7:], x[:7])
    z = np.sign(test.statistic) * stats.norm.isf(test.pvalue / 2)
    normal = sn.analyze(z, rho=sn.estimate_rho(x, groups=groups), sigma=1)
    got = sn.compare_groups(x, groups)
    np.testing.assert_allclose(
        [got.norm, *got.interval, got.normal_log10_pvalue],
        [normal.norm, *normal.interval, normal.log10_pvalue],
    )
    assert got.pvalue == 2 / math.comb(14, 7)
    assert "Normal-theory" in repr(got)


@given(st.integers(0, 10**6), st.floats(-100, 100))
def test_units_order_and_names_change_nothing(seed, power):
    rng = np.random.default_rng(seed)
    x, groups, order = rng.standard_normal((8, 5)), labels(3, 5), rng.permutation(8)
    other = 10**power * (x * rng.uniform(-3, 3, 5) + 7)
    renamed = np.array(["b", "a"])[groups]
    assert (
        sn.compare_groups(other[order], renamed[order]).pvalue
        == sn.compare_groups(x, groups).pvalue
    )


def rejections(make, groups, runs=300):
    rng = np.random.default_rng(0)
    return [sn.compare_groups(make(rng), groups, n_resamples=199, rng=rng) for _ in range(runs)]


def test_skewed_and_unbalanced_data_keep_level_and_coverage():
    results = rejections(lambda rng: skewed(rng, 35, 150), labels(5, 30))
    limit = 0.05 + 3 * math.sqrt(0.05 * 0.95 / len(results))
    assert np.mean([result.pvalue <= 0.05 for result in results]) <= limit
    assert np.mean([result.interval[0] > 0 for result in results]) <= limit
    assert np.mean([10**result.normal_log10_pvalue <= 0.05 for result in results]) > limit


def test_a_small_group_with_twice_the_spread_is_no_discovery():
    spread = np.repeat([2, 1], [6, 24])[:, None]
    results = rejections(lambda rng: spread * rng.standard_normal((30, 150)), labels(6, 24))
    assert np.mean([result.pvalue <= 0.05 for result in results]) <= 0.05 + 3 * math.sqrt(
        0.0475 / 300
    )
    assert np.mean([10**result.normal_log10_pvalue <= 0.05 for result in results]) > 0.5
    assert all("differ in spread" in " ".join(result.warnings) for result in results)


@pytest.mark.parametrize(("count", "shift"), [(1, 3.5), (200, 0.4)])
def test_sparse_and_broad_signals_are_both_found(count, shift):
    signal = shift * np.outer(labels(10, 10), np.arange(200) < count)
    results = rejections(lambda rng: signal + rng.standard_normal((20, 200)), labels(10, 10), 40)
    assert np.mean([result.pvalue <= 0.05 for result in results]) >= 0.9


def test_a_floor_is_explained_by_its_cause():
    x = np.random.default_rng(4).standard_normal((24, 10)) + 20 * (np.arange(24) % 2)[:, None]
    tiny = sn.compare_groups(x[:6], [0, 1] * 3)
    assert (tiny.pvalue, tiny.pvalue_floor, tiny.interval[0]) == (0.1, 0.1, 0)
    assert "can never reach 0.05" in tiny.warnings[-1]
    few = sn.compare_groups(x, [0, 1] * 12, n_resamples=99, rng=0)
    assert few.pvalue == few.pvalue_floor == 0.01
    assert "More resamples" in few.warnings[-1]
    assert repr(few).splitlines()[1].startswith("Warning: Only 99")


def test_no_p_value_is_below_its_floor():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((12, 10)) + 10 * labels(6, 6)[:, None]
    drawn = [sn.compare_groups(x, labels(6, 6), n_resamples=700, rng=seed) for seed in range(20)]
    assert min(result.pvalue / result.pvalue_floor for result in drawn) == 1
    groups = np.repeat([0, 1, 0], [4, 4, 3])[:, None]
    x = rng.standard_normal((11, 30)) * (1 - 0.7 * groups) + 3 * groups
    lone = sn.compare_groups(x, groups[:, 0], strata=labels(8, 3))
    assert lone.pvalue >= lone.pvalue_floor == 1 / 70


def test_a_large_shift_is_not_called_unequal_spread():
    shift = 10 * labels(8, 8)[:, None]
    results = rejections(lambda rng: shift + rng.standard_normal((16, 10)), labels(8, 8))
    assert np.mean(["spread" in " ".join(result.warnings) for result in results]) < 0.2


@pytest.mark.parametrize(("depth", "expected"), [(1, False), (1.5, True)])
def test_raw_counts_of_unequal_depth_are_noticed(depth, expected):
    rng, groups = np.random.default_rng(5), labels(5, 5)
    counts = rng.poisson(np.outer(depth**groups, rng.uniform(20, 400, 100)))
    assert ("Normalize" in " ".join(sn.compare_groups(counts, groups).warnings)) == expected
    logs = np.log2(1 + 1e6 * counts / counts.sum(axis=1, keepdims=True))
    assert "Normalize" not in " ".join(sn.compare_groups(logs, groups).warnings)


def test_no_matrix_of_all_the_draws_is_held():
    x, peaks = np.random.default_rng(6).standard_normal((40, 2000)), []
    for draws in (500, 5000):
        tracemalloc.start()
        sn.compare_groups(x, labels(20, 20), n_resamples=draws, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(_permutation, "_QUIET", 0)
    sn.compare_groups(skewed(np.random.default_rng(7), 8), labels(4, 4))
    assert ("permuting" in sys.stderr.getvalue()) == terminal


X = pd.DataFrame(np.random.default_rng(8).standard_normal((6, 3)), columns=list("abc"))


@pytest.mark.parametrize(
    ("samples", "groups", "options", "cause"),
    [
        (X, [0, 1, 2] * 2, {}, "exactly two"),
        (X, [0, 1] * 2, {}, "one label for each of 6"),
        (X, [0, 1, 0, 1, 0, None], {}, "missing label"),
        (X[:3], [0, 1, 0], {}, "too few"),
        (X, labels(3, 3), {"strata": labels(3, 3)}, "no stratum holds both"),
        (X.assign(flat=2.0), labels(3, 3), {}, "constant column.*flat"),
        (X.where(X > -1), labels(3, 3), {}, "samples"),
        (X.a, labels(3, 3), {}, "must be a matrix"),
        (X, labels(3, 3), {"n_resamples": 0}, "n_resamples"),
        (X, labels(3, 3), {"alpha": 5}, "alpha"),
    ],
)
def test_bad_input_is_named(samples, groups, options, cause):
    with pytest.raises(ValueError, match=cause):
        sn.compare_groups(samples, groups, **options)


@pytest.mark.parametrize(
    ("wide", "narrow", "strata"),
    [(5, 9, 1), (10, 10, 1), (6, 30, 2), (12, 12, 3), (12, 12, 6), (8, 16, 8), (12, 12, 12)],
)
def test_skewed_groups_of_unequal_spread_keep_the_level_at_any_sizes(wide, narrow, strata):
    rng, groups = np.random.default_rng(1), np.repeat([0, 1], [wide, narrow])
    layers = np.arange(len(groups)) % strata
    rejected = 0
    for _ in range(40):
        x = (rng.lognormal(size=(len(groups), 100)) - np.exp(0.5)) * (3 - 2 * groups[:, None])
        found = sn.compare_groups(x, groups, strata=layers, n_resamples=99, rng=rng)
        rejected += found.pvalue <= 0.05
    assert rejected <= 6  # Permuting alone rejects over half.


def test_a_fold_change_in_skewed_pairs_is_still_found():
    rng, groups = np.random.default_rng(0), labels(12, 12)
    x = np.exp(rng.standard_normal((24, 100)) + 0.5 * groups[:, None])
    found = sn.compare_groups(x, groups, strata=np.arange(24) % 12, n_resamples=199, rng=0)
    assert found.pvalue <= 0.05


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
