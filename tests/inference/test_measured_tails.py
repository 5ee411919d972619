"""Without sigma the tails are measured. And the answers that were once wrong under a warning."""

import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm import minimax
from sparsenorm._core.margins import student_log_tail
from sparsenorm.compendium import datasets
from sparsenorm.inference import NullSample

LAWS = [stats.t(3), stats.t(9), stats.t(30), stats.laplace(), stats.gamma(3), stats.lognorm(0.8)]
PLACE = np.arange(3000)
Z = cv.AR1(3000, 0.5).sample(200, 0)


def with_margin(z, law):
    grid = np.linspace(-6, 6, 601)
    return np.interp(z, grid, (law.ppf(stats.norm.cdf(grid)) - law.mean()) / law.std())


@pytest.mark.parametrize(("d", "most"), [(300, 0.1), (1000, 0.07)])
@pytest.mark.parametrize("kind", ["AR(1)", "blocks", "genes"])
def test_the_level_and_the_coverage_hold_for_heavy_and_skewed_noise(d, most, kind):
    noises = {"AR(1)": cv.AR1(d, 0.8), "blocks": cv.Blocks(d, 10), "genes": datasets.nci60_noise(d)}
    z, limit = noises[kind].sample(400, 1), most + 2 * np.sqrt(most / 400)
    theta = 9 * (np.arange(d) % 100 == 7)
    for law in LAWS:
        y = with_margin(z, law)
        assert np.mean(sn.signal_test(y).pvalue <= 0.05) <= limit
        low, high = sn.norm_interval(y + theta)
        assert np.mean((low > np.linalg.norm(theta)) | (high < np.linalg.norm(theta))) <= limit


def test_the_gaussian_test_fails_on_such_noise():
    y, rho = with_margin(Z, stats.t(9)), cv.AR1(3000, 0.5).frobenius_norm
    assert np.mean(sn.signal_test(y, rho=rho, margins="gaussian").pvalue <= 0.05) > 0.5
    assert np.mean(sn.signal_test(y, rho=rho).pvalue <= 0.05) < 0.07


@pytest.mark.parametrize(("count", "height"), [(3, 7), (10, 6)])
def test_tall_spikes_are_found_with_nothing_given(count, height):
    y = Z + height * (PLACE % (3000 // count) == 0)
    assert np.mean(sn.signal_test(y).pvalue <= 0.05) > 0.9


@given(st.integers(0, 10**6), st.sampled_from([1, 7, 60, 500]), st.floats(0, 60), st.booleans())
def test_given_rho_the_answer_is_never_bolder_than_the_gaussian_one(seed, d, height, heavy):
    rng = np.random.default_rng(seed)
    y = rng.standard_t(3 if heavy else 1e6, d) + height * (np.arange(d) < 2)
    ours, proved = (sn.analyze(y, rho=d**0.6, margins=x) for x in (None, "gaussian"))
    assert ours.pvalue >= proved.pvalue
    assert ours.interval[0] <= proved.interval[0] and ours.interval[1] >= proved.interval[1]
    assert set(ours.clear) <= set(proved.clear)


@pytest.mark.parametrize("rho", [None, 80])
def test_a_batch_its_rows_and_analyze_agree_in_any_units_and_order(rho):
    y = with_margin(Z[:6], stats.gamma(4)) + 30 * (PLACE < 3)
    pvalues, (low, high) = sn.signal_test(y, rho=rho).pvalue, sn.norm_interval(y, rho=rho)
    for i, row in enumerate(y):
        result = sn.analyze(-1024 * row[::-1], rho=rho)
        assert result.pvalue == pytest.approx(pvalues[i], rel=0.05)
        assert result.interval == pytest.approx((1024 * low[i], 1024 * high[i]), rel=0.01)


def test_whole_series_of_returns_raise_no_alarm():
    for values in datasets.stock_returns().T.to_numpy():
        y = np.asarray(values - np.median(values))
        assert sn.analyze(y).pvalue > 0.05
        assert sn.analyze(y, rho=sn.estimate_series_rho(y)).pvalue > 0.05


def test_two_verdicts_stand_at_the_top_and_a_plain_result_is_short():
    many = Z[0] + 5 * (PLACE % 10 == 0)
    for told, verdict, argument in (
        ({}, "No signal", "give sigma"),
        ({"rho": 80}, "No signal", 'give margins="gaussian"'),
        ({"sigma": 1}, "There is a signal", 'give margins="fit"'),
    ):
        result = sn.analyze(many, **told)
        assert str(result).startswith(verdict)
        assert argument in result.warnings[0]
        assert len(str(result).splitlines()) <= 20
        few = sn.analyze(Z[0] + 8 * (PLACE % 300 == 0), **told)
        assert (len(few.clear), few.warnings) == (10, ())
        assert few.interval[0] < 640**0.5 < few.interval[1]
        assert "sigma" in told or few.interval[1] < 100  # With sigma, s may be as large as d.


def test_a_verdict_that_rests_on_sigma_says_so():
    (warning,) = sn.analyze(1.4 * Z[0], sigma=1, rho=80).warnings
    assert "times as wide as the given sigma" in warning


def test_narrow_noise_does_not_cap_the_size():
    result = sn.analyze(0.88 * Z[0] + 7 * (PLACE % 375 == 0), sigma=1, rho=71)
    assert result.interval[0] < 392**0.5 < result.interval[1]
    assert result.norm > 14
    assert "narrower" in result.warnings[0]


def test_the_estimate_is_not_moved_into_the_interval():
    y = np.r_[np.full(2000, 2.9), Z[0, :1000]]
    assert sn.analyze(y, s=5, sigma=1).norm == sn.estimate_norm(y, s=5, sigma=1)


@pytest.mark.parametrize("told", [{"sigma": 1}, {"rho": 71}, {}])
def test_an_s_that_the_scores_refute_is_set_aside(told):
    y = Z[0] + 10 * (PLACE < 50)
    result = sn.analyze(y, s=5, **told)
    assert result.interval == tuple(sn.norm_interval(y, s=5, **told))
    assert result.interval[0] < 5000**0.5 < result.interval[1]
    assert result.norm == pytest.approx(5000**0.5, rel=0.1)


@pytest.mark.parametrize("margins", [None, "gaussian"])
def test_masked_zeros_are_not_taken_for_the_noise(margins):
    y, told = np.r_[np.zeros(300), Z[0, :700]], {"rho": 45, "margins": margins}
    assert sn.analyze(y, **told).pvalue == sn.analyze(y[300:], **told).pvalue
    batch = np.array([y, Z[1, :1000]])
    assert sn.signal_test(batch, **told).pvalue[0] == pytest.approx(sn.analyze(y, **told).pvalue)
    assert sn.norm_interval(batch, **told).high[0] == sn.norm_interval(y[300:], **told).high
    assert sn.estimate_sigma(y, rho=45) == sn.estimate_sigma(y[300:], rho=45)


def test_an_omitted_sigma_is_never_taken_for_1():
    for rule, more in ((minimax.estimate, {"rho": 80}), (minimax.estimate_without_rho, {})):
        with pytest.raises(ValueError, match="needs sigma"):
            rule(Z[0], s=5, **more)
    assert minimax.estimate_by_clipping(9 * Z[0], s=5) == sn.estimate_norm(9 * Z[0], s=5)


def test_a_small_wide_group_of_skewed_samples_is_seldom_rejected():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], [5, 30])
    studies = (rng.lognormal(size=(60, 35, 200)) - np.exp(0.5)) * (2 - groups)[:, None]
    results = [sn.compare_groups(x, groups, n_resamples=199, rng=0) for x in studies]
    assert sum(result.pvalue <= 0.05 for result in results) <= 6
    assert all(result.effect is None for result in results)


@pytest.mark.parametrize("margins", ["student:1e15", "student:3", "laplace", None])
@pytest.mark.parametrize("told", [{"sigma": 1}, {"rho": 80}])
def test_extreme_laws_and_levels_give_numbers(margins, told):
    for alpha in (0.05, 1e-50):
        assert not np.isnan(sn.norm_interval(Z[0], margins=margins, alpha=alpha, **told)).any()
    with pytest.raises(ValueError, match="alpha must be at least"):
        sn.norm_interval(Z[0], margins=margins, alpha=1e-300, **told)


def test_log_pvalues_go_on_under_other_margins():
    found = sn.signal_test([1e4], sigma=1, margins="laplace").log10_pvalue
    assert found == pytest.approx(-(2**0.5) * 1e4 / np.log(10) - np.log10(0.6))
    for t, nu in ((50.0, 4.0), (1e6, 80.0), (1e120, 3.0)):
        exact = mpmath.betainc(nu / 2, 0.5, 0, nu / (nu + mpmath.mpf(t) ** 2), regularized=True)
        assert (
            -1e-9
            <= student_log_tail(t, nu) - float(mpmath.log(exact))
            <= np.log(nu / (nu - 1)) + 1e-9
        )


def test_a_model_keeps_the_labels_of_its_table_and_a_null_sample_can_be_saved():
    names = [f"g{i}" for i in range(40)]
    model = cv.Matrix(pd.DataFrame(cv.AR1(40, 0.5).toarray(), names, names))
    y = pd.Series(Z[0, :40], names)
    null = pickle.loads(pickle.dumps(NullSample.of_signal_test(model, sigma=1, rng=0)))
    assert null(y) == NullSample.of_signal_test(model, sigma=1, rng=0)(y.to_numpy())
    for call in (null, lambda x: sn.analyze(x, cov=model, sigma=1)):
        with pytest.raises(ValueError, match="in the same order"):
            call(y[::-1])


@pytest.mark.parametrize("function", [sn.estimate_norm, sn.signal_test, sn.norm_interval])
@pytest.mark.parametrize("told", [{"s": 10}, {"rho": 40}])
def test_scores_in_columns_are_named_as_the_cause(function, told):
    with pytest.raises(ValueError, match=r"shape \(400, 3\).*y\.T"):
        function(pd.DataFrame(Z[:3, :400].T), sigma=1, **told)


def test_noise_finer_than_its_rounding_is_not_masked():
    result = sn.analyze(np.round(0.4 * (Z[0] + 20 * (PLACE % 600 == 0))))
    assert result.d == 3000
    assert "there is a signal" in result.warnings[0]  # Such coarse scores cannot show their tails.


def test_given_s_or_rho_the_size_is_the_one_that_the_theorems_cover():
    y = Z[0] + 4 * (PLACE % 10 == 0)
    for told in ({"s": 300}, {"s": 300, "rho": 80}):
        result = sn.analyze(y, **told)
        assert result.norm == sn.estimate_norm(y, **told)
        assert f"of size {result.norm:.3g}" in result.warnings[0]


def test_an_offset_is_named_and_a_short_vector_keeps_its_tall_scores():
    assert "centred at" in " ".join(sn.analyze(Z[0] + 3).warnings)
    assert sn.analyze(Z[0, :20] + 50 * (PLACE[:20] < 4)).interval[1] > 100


def test_long_blocks_of_skewed_noise_keep_the_level():
    y = np.exp(sn.covariance.Blocks(1000, 40).sample(3000, 0)) - np.exp(0.5)
    assert np.mean(sn.signal_test(y).pvalue <= 0.05) < 0.07


def test_small_levels_hold_for_heavy_tails_in_blocks():
    y = cv.Copula(cv.Blocks(1000, 10), "student:3").sample(2000, 0)
    pvalues = sn.signal_test(y).pvalue
    for alpha in (0.01, 0.001):
        most = alpha + 3 * np.sqrt(alpha / len(y))
        assert np.mean(pvalues <= alpha) <= most
        assert np.mean(sn.norm_interval(y, alpha=alpha).low > 0) <= most
