import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import integrate, stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm._core.excess import null_moments
from sparsenorm.inference._constants import FITTED
from sparsenorm.inference._norm import _threshold
from sparsenorm.inference._result import format_pvalue
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._sigma import fit_noise


@pytest.fixture
def y():
    return np.random.default_rng(0).standard_normal(400) + np.r_[np.full(6, 7.0), np.zeros(394)]


def everything(y, scale=1.0, **options):
    """All results, in units of `scale`."""
    norm, interval = sn.estimate_norm(y, **options), sn.norm_interval(y, **options)
    return np.array(
        [norm / scale, *np.divide(interval, scale), sn.signal_test(y, **options).log10_pvalue]
    )


every_mode = pytest.mark.parametrize(("s", "sigma"), [(6, 1), (None, 1), (6, None), (None, None)])


@pytest.mark.parametrize("t", [0, 1.5, 9, 30])
def test_null_moments_against_quadrature(t):
    def moment(k):
        return 2 * stats.norm.expect(lambda z: (z * z - t) ** k, lb=t**0.5, ub=20, epsabs=0)

    np.testing.assert_allclose(
        null_moments(t)[:2], [moment(1), (moment(2) - moment(1) ** 2) ** 0.5]
    )


@every_mode
@pytest.mark.parametrize("scale", [1e-300, 1e-150, 0.37, 1e150, 1e300])
def test_everything_is_free_of_units(y, s, sigma, scale):
    expected = everything(y, rho=30, s=s, sigma=sigma)
    got = everything(y * scale, scale, rho=30, s=s, sigma=sigma and scale)
    np.testing.assert_allclose(got, expected, rtol=1e-11)
    level = sn.estimate_sigma(y * scale, rho=30, s=s)
    assert level / scale == pytest.approx(sn.estimate_sigma(y, rho=30, s=s), rel=1e-12)


@every_mode
def test_the_scale_of_the_variances_is_immaterial(y, s, sigma):
    v = np.linspace(0.5, 1, 400)
    expected = everything(y, rho=30, s=s, sigma=sigma, variances=v)
    got = everything(y, rho=3000, s=s, sigma=sigma and 0.1, variances=100 * v)
    np.testing.assert_allclose(got, expected, rtol=1e-10)
    level = sn.estimate_sigma(y, rho=3000, variances=100 * v)
    assert level == pytest.approx(sn.estimate_sigma(y, rho=30, variances=v) / 10)


@every_mode
def test_batches_types_and_order_change_nothing(y, s, sigma):
    options = {"rho": 30, "s": s, "sigma": sigma}
    batch = np.array([[y, -y[::-1], 2 * y]] * 2)
    got = everything(batch, **options)
    assert got.shape == (4, 2, 3)
    np.testing.assert_allclose(got[:, 1, 1], everything(y, **options), rtol=1e-11)
    for narrow in ((1e5 * y).astype(np.int32), y.astype(np.float32)):
        np.testing.assert_array_equal(
            everything(narrow, **options), everything(narrow.astype(float), **options)
        )


@given(
    arrays(float, st.integers(1, 12), elements=st.floats(-1e6, 1e6).map(lambda x: round(x, 6))),
    st.floats(0, 1),
    st.sampled_from([None, 1]),
    st.sampled_from([None, 1e-3, 50]),
)
def test_any_small_vector_gets_a_coherent_answer(y, strength, s, sigma):
    result = sn.analyze(y, rho=len(y) ** (0.5 + strength / 2), s=s, sigma=sigma)
    assert 0 <= result.interval[0] <= result.norm <= result.interval[1]
    assert np.isfinite([result.norm, result.sigma, result.log10_pvalue]).all()
    assert 0 < result.pvalue <= 1
    assert result.interval[0] == 0 or result.pvalue <= 0.05 or sigma is None


@pytest.mark.parametrize("s", [None, 1, 10, 100, 1000])
@pytest.mark.parametrize(("rho", "shrink"), [(1000**0.5, 0.7), (100, 0.5), (1000, 0)])
def test_data_smaller_than_noise_gives_zero(s, rho, shrink):
    y = shrink * np.random.default_rng(0).standard_normal((20, 1000))
    assert not sn.estimate_norm(y, rho=rho, s=s, sigma=1).any()


@every_mode
def test_a_tall_signal_is_measured_well(y, s, sigma):
    y[:6] += 993
    assert sn.estimate_norm(y, rho=20, s=s, sigma=sigma) == pytest.approx(1000 * 6**0.5, abs=4)


@pytest.mark.parametrize("s", [None, 1, 2000, 10_000, 20_000])
def test_a_loose_s_does_not_bias_sigma_much(s):
    y = 3 * np.random.default_rng(0).standard_normal((20, 20_000))
    assert sn.estimate_sigma(y, rho=20_000**0.5, s=s).mean() == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize(
    "options", [{"rho": 30}, {"cov": cv.AR1(400, 0.5), "n_resamples": 99, "rng": 0}]
)
@pytest.mark.parametrize("sigma", [1, None])
def test_pvalues_stay_ordered_past_underflow(y, options, sigma):
    y = np.tile(np.r_[0, y[6:], y[6:11]], (5, 1))
    y[:, 0] = [9, 44, 200, 1e4, 1e100]
    result = sn.signal_test(y, sigma=sigma, **options)
    assert np.all(np.diff(result.log10_pvalue) < 0)
    assert np.isfinite(result.log10_pvalue).all()
    assert np.all(result.pvalue > 0)


def test_one_score_gets_its_normal_pvalue_up_to_the_weight():
    assert sn.signal_test([3.0], rho=1, sigma=1).pvalue == pytest.approx(2 * stats.norm.sf(3) / 0.6)


@pytest.mark.parametrize(
    ("log10", "text"), [(0, "1"), (-2, "0.01"), (-8685.5, "3.2e-8686"), (-6.000001, "1.0e-6")]
)
def test_pvalues_are_printed_in_full(log10, text):
    assert format_pvalue(log10) == text


def test_only_the_high_end_uses_s(y):
    tight, free = (sn.norm_interval(y, rho=100, s=s, sigma=1) for s in (6, None))
    assert tight.low == free.low > 0
    assert tight.high < free.high


def test_results_say_what_they_assume_and_cannot_decide(y):
    assert "At most 40 of the 400" in sn.signal_test(y, rho=30).notes[0]
    assert "says little" in sn.signal_test(y, rho=400).notes[1]
    zeros = sn.analyze(np.r_[5, np.zeros(99)], rho=10)
    assert (zeros.pvalue, zeros.interval) == (1, (0, np.inf))
    assert "exactly 0" in " ".join(zeros.notes)
    assert "At most 40 of the 400" in " ".join(sn.analyze(y + 5, rho=30).assumptions)
    assert "give a larger s" in " ".join(sn.analyze(y, rho=30, s=2, sigma=1).warnings)


def test_analyze_gathers_the_parts_and_prints(y):
    result = sn.analyze(y, rho=30, s=6, sigma=1)
    got = [result.norm, *result.interval, result.log10_pvalue]
    np.testing.assert_array_equal(got, everything(y, rho=30, s=6, sigma=1))
    assert json.loads(json.dumps(result.to_dict())) == result.to_dict()
    assert f"{result.norm:.4g}" in str(result)
    assert "At most 6 scores" in result._repr_html_()
    fit = sn.estimate_rho(cv.AR1(400, 0.5).sample(30, 0))
    approximate = sn.analyze(y, rho=fit)
    assert approximate.rho == fit.upper
    assert "approximate" in " ".join(approximate.assumptions)


@pytest.mark.parametrize(
    "function", [sn.estimate_norm, sn.norm_interval, sn.signal_test, sn.analyze]
)
@pytest.mark.parametrize("sigma", [1, None])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": [1, np.nan, 3, np.inf]}, "y has 2 NaN or infinite values, the first at index 1"),
        ({"y": []}, "y is empty"),
        ({"rho": 1}, "rho = 1 is impossible"),
        ({"s": 5}, "s must be"),
        ({"sigma": -1}, "sigma must be positive"),
        ({"variances": [1, 0, 1, 1]}, "variances must be greater than 0"),
    ],
)
def test_bad_input_is_named(function, sigma, change, message):
    with pytest.raises(ValueError, match=message):
        function(**{"y": [1, 2, 3, 4], "rho": 2, "sigma": sigma, **change})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rho": 2, "cov": np.eye(4)}, "either cov or those"),
        ({"cov": np.eye(3)}, "wrong size: it is 3 x 3, for 4 scores"),
        ({"rho": 2, "alpha": 1}, "alpha must lie"),
    ],
)
def test_independence_is_never_assumed(options, message):
    with pytest.raises(ValueError, match=message):
        sn.analyze([1, 2, 3, 4], **options)


@pytest.mark.parametrize(("n", "d"), [(12, 40), (40, 12)])
def test_rho_against_the_full_correlation_matrix(n, d):
    x, groups = cv.Equicorrelated(d, 0.5).sample(n, 0), np.resize(["a", "b", "c"], n)
    residuals = pd.DataFrame(x) - pd.DataFrame(x).groupby(groups).transform("mean")
    r = np.corrcoef(residuals.T)[~np.eye(d, dtype=bool)]
    expected = (d + np.sum(((n - 3) * r**2 - 1) / (n - 4))) ** 0.5
    shifted = (x + 9 * (groups == "b")[:, None]) * np.geomspace(1e-200, 1e200, d)
    fit = sn.estimate_rho(shifted, groups=groups)
    assert fit.rho == pytest.approx(expected)
    assert fit.rho < fit.upper <= d


@pytest.mark.parametrize("noise", [cv.Identity(300), cv.Blocks(300, 10), cv.AR1(300, -0.8)])
def test_rho_is_nearly_unbiased_and_its_upper_value_covers(noise):
    fits = [sn.estimate_rho(noise.sample(30, seed)) for seed in range(200)]
    assert np.mean([fit.rho for fit in fits]) == pytest.approx(noise.frobenius_norm, rel=0.04)
    assert np.mean([fit.upper >= noise.frobenius_norm for fit in fits]) >= 0.9


def test_rho_names_what_is_wrong_with_the_samples():
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((6, 3)), columns=list("xyz"))
    with pytest.raises(ValueError, match=r"2 constant column.*: y, z"):
        sn.estimate_rho(frame.assign(y=0.1, z=0))
    with pytest.raises(ValueError, match="at least 3 more rows than groups"):
        sn.estimate_rho(frame, groups=[1, 2, 3, 4, 4, 4])
    with pytest.raises(ValueError, match="one label for each"):
        sn.estimate_rho(frame, groups=[1, 2])
    with pytest.raises(ValueError, match="missing label"):
        sn.estimate_rho(frame, groups=["a", None, "a", "b", "b", "b"])


@pytest.mark.parametrize("sigma", [1, None])
@pytest.mark.parametrize("s", [30, 1000])
def test_the_threshold_balances_the_noise_let_in_and_the_signal_lost(s, sigma):
    d, rho = 10_000, 150
    t = _threshold(Setting.of(d, rho, s, sigma, None), s, FITTED)

    def above(f):
        return integrate.quad(lambda x: f(x) * stats.chi2.pdf(x, 1), t, np.inf)[0]

    mean = above(lambda x: x - t)
    sd = (above(lambda x: (x - t) ** 2) - mean**2) ** 0.5
    error = 0 if sigma else FITTED.sigma_error * (rho + s / max(1, np.log(s / rho)))
    let_in = rho * sd + error * above(lambda x: x)
    assert let_in < d * mean  # So the cap at the null mean is not what decides.
    assert let_in == pytest.approx(FITTED.balance * s * t)


def test_the_noise_fit_against_the_complex_characteristic_function():
    y = 2 * np.random.default_rng(0).standard_normal(501) + 0.4
    y[:10], y[10:20] = 25, -25
    fit = fit_noise(y, Setting.of(501, 30, 20, None, None), FITTED)
    scale = np.median(np.abs(y)) / stats.norm.ppf(0.75)
    z, u = y / scale, fit.squared_frequency**0.5
    logarithm = np.log(np.mean(np.exp(1j * u * z)))  # For a normal law, i u mean - u^2 var / 2.
    assert fit.scale == pytest.approx(scale)
    assert fit.variance == pytest.approx(-2 * logarithm.real / u**2)
    assert fit.squared_mean == pytest.approx((logarithm.imag / u) ** 2)
    assert fit.clipped_power == pytest.approx(np.mean(np.minimum(z**2, 9)))


def test_many_tall_spikes_are_not_overcorrected_in_the_noise_level():
    """They nearly double the clipped power, but bias the fitted variance by only 5%."""
    rng, d, s = np.random.default_rng(0), 100_000, 10_000
    y = rng.standard_normal((8, d))
    y[:, :s] += rng.uniform(5, 50, s)
    assert sn.estimate_sigma(3 * y, rho=d**0.5, s=s).mean() == pytest.approx(3, rel=0.02)
