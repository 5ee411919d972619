"""Noise that is not Gaussian: the law of a margin, Theorems S25 and S26, Propositions S27, S28."""

import re
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm._core.margins import Margin

LAWS = {f"student:{k}": stats.t(k, scale=(1 - 2 / k) ** 0.5) for k in (2.5, 4, 10)}
LAWS["laplace"] = stats.laplace(scale=0.5**0.5)
each_law = pytest.mark.parametrize("name", LAWS)
D = 200
NOISES = {
    "independent": cv.Identity(D),
    "one large block": cv.Blocks(D, [120]),
    "all equal": cv.Blocks(D, D),
    "unequal": cv.AR1(D, -0.9, variances=np.linspace(4, 1, D)),
}


def rarely(events, level):
    return np.mean(events) <= level + 4 * np.sqrt(level * (1 - level) / len(events))


@each_law
def test_a_margin_against_scipy(name):
    margin, law, x = Margin.named(name), LAWS[name], np.array([0, 0.1, 1, 4, 15.0])
    np.testing.assert_allclose(margin.tail(x), 2 * law.sf(x), rtol=1e-10)
    np.testing.assert_allclose(margin.quantile(2 * law.sf(x)), x, atol=1e-7)
    np.testing.assert_allclose(margin.to_normal(-x), -stats.norm.isf(law.sf(x)), atol=1e-9)
    excess = [integrate.quad(lambda u: 4 * u * law.sf(u), low, np.inf, epsabs=0)[0] for low in x]
    np.testing.assert_allclose(margin.mean_excess(x**2), excess, rtol=1e-6)


@each_law
@pytest.mark.parametrize("unequal", [False, True])
def test_the_estimate_is_the_clipped_count_of_the_note(name, unequal):
    law, s, v = LAWS[name], 6, np.linspace(1, 0.3 if unequal else 1, D)
    y = cv.Copula(cv.Blocks(D, 5), name, v).sample(3, 0) + 9 * (np.arange(D) % 50 == 0)
    edges = law.isf(np.exp(-np.arange(np.ceil(np.log(D / s)) + 7)) / 2) ** 2
    total = 0
    for low, high in pairwise([*edges, np.inf]):
        mean = integrate.quad(lambda u: 4 * u * law.sf(u), low**0.5, high**0.5)[0]
        band = (np.clip(y**2 / v, low, high) - low - mean) @ v
        reach = -v[:s].sum() * mean, v[:s].sum() * (high - low - mean)
        total += band if np.isinf(high) else np.clip(band, *reach)
    found = sn.estimate_norm(2 * y, s=s, sigma=2, variances=v, margins=name)
    np.testing.assert_allclose(found, 2 * np.sqrt(np.maximum(total, 0)), rtol=1e-5)


@pytest.mark.parametrize("name", ["student:10", "laplace"])
@pytest.mark.parametrize("size", [1, 20, D])
def test_the_bound_of_theorem_s25(name, size):
    noise, s, law = cv.Copula(cv.Blocks(D, size), name), 5, LAWS[name]
    x = np.linspace(0, 200, 400_001)
    p = 2 * law.sf(x)
    least = np.minimum(s, np.minimum(noise.frobenius_norm * p**0.5, 2 * D * p))
    bound = (s**0.5 + (s + np.e * integrate.trapezoid(least, x**2)) ** 0.5) ** 2
    for height in (0, 2, 4, 8, 50):
        y = noise.sample(1000, 0) + height * (np.arange(D) < s)
        errors = (sn.estimate_norm(y, s=s, sigma=1, margins=name) - height * s**0.5) ** 2
        assert errors.mean() + 3 * stats.sem(errors) < bound


@pytest.mark.parametrize("degrees", [4.5, 10])
def test_the_likelihood_ratio_of_theorem_s26_is_at_most_a_multiple_of_m(degrees):
    law = stats.t(degrees)
    for places in (2, 1e3, 1e9):
        h = law.isf(0.5 / places)
        x = h * np.linspace(-30, 30, 6001)
        ratio = (
            (law.sf(abs(x - 1.5 * h) - h / 2) - law.sf(abs(x - 1.5 * h) + h / 2)) / h / law.pdf(x)
        )
        assert ratio.max() < 2 ** (degrees + 1) * places


@each_law
@pytest.mark.parametrize("known", ["rho", "cov"])
def test_the_p_value_is_the_gaussian_one_of_the_normal_scores(name, known):
    gaussian = NOISES["unequal"]
    z, sd = gaussian.sample(3, 0) + 6 * (np.arange(D) == 7), gaussian.variances**0.5
    y = sd * np.sign(z) * LAWS[name].isf(stats.norm.sf(abs(z) / sd))
    told = {"rho": gaussian.frobenius_norm, "variances": gaussian.variances}
    heavy, plain = (
        {"cov": x} if known == "cov" else told for x in (cv.Copula(gaussian, name), gaussian)
    )
    options = {"sigma": 3, "rng": 0, "n_resamples": 199}
    found = sn.signal_test(3 * y, margins=name, **heavy, **options).pvalue
    np.testing.assert_allclose(found, sn.signal_test(3 * z, **plain, **options).pvalue, rtol=1e-6)


def test_the_p_value_without_sigma_against_proposition_s27():
    law, rho = LAWS["student:4"], 20
    y = cv.Copula(cv.Blocks(D, 2), "student:4").sample(1, 0)[0] + 60 * (np.arange(D) == 0)
    found, k = float(sn.signal_test(y, rho=rho, margins="student:4").pvalue), 144
    p = np.linspace(1e-6, k / D, 200_000)
    cantelli = 1 / (1 + (k - D * p) ** 2 / (rho**2 * p * (1 - p)))

    def rejects(alpha):
        ceiling = np.sort(abs(y))[k - 1] / law.isf((1 - p[cantelli <= alpha / 2].max()) / 2)
        z = stats.norm.isf(law.sf(abs(y) / ceiling))
        return sn.signal_test(z, rho=rho, sigma=1).pvalue <= alpha / 2

    assert (rejects(1.001 * found), rejects(0.98 * found)) == (True, False)


@pytest.mark.parametrize("name", ["student:2.5", "laplace"])
@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
@pytest.mark.parametrize("sigma", [3, None])
def test_the_level_and_the_coverage_hold(name, noise, sigma):
    y = 3 * cv.Copula(noise, name).sample(600, 0)
    told = {"rho": noise.frobenius_norm, "variances": noise.variances, "sigma": sigma}
    assert rarely(sn.signal_test(y, margins=name, **told).pvalue <= 0.2, 0.2)
    for s, height in ((1, 0), (1, 40), (20, 5), (20, 1e4)):
        low, high = sn.norm_interval(
            y + height * (np.arange(D) < s), s=s, alpha=0.2, margins=name, **told
        )
        assert rarely((height * s**0.5 < low) | (high < height * s**0.5), 0.2)
    assert np.median(low / high) > (0.8 if sigma or noise is NOISES["independent"] else -1)


def test_gaussian_margins_fail_those_checks():
    y = cv.Copula(cv.Identity(D), "student:4").sample(600, 0)
    assert not rarely(sn.signal_test(y, rho=D**0.5, sigma=1).pvalue <= 0.2, 0.2)
    assert not rarely(sn.norm_interval(y, rho=D**0.5, sigma=1, alpha=0.2).low > 0, 0.2)


@pytest.mark.parametrize("name", ["student:3", "student:10", "laplace", "gaussian"])
def test_fitted_margins_keep_the_level(name):
    y = cv.Copula(cv.AR1(1200, 0.6), name).sample(300, 5)
    assert rarely(sn.signal_test(y, margins="fit").pvalue <= 0.05, 0.05)
    assert rarely(sn.norm_interval(y, margins="fit").low > 0, 0.05)


def test_fitted_margins_find_three_tall_spikes():
    y = cv.AR1(1000, 0.7).sample(300, 6) + 12 * (np.arange(1000) % 400 == 0)
    assert np.mean(sn.signal_test(y, margins="fit").pvalue <= 0.05) > 0.9
    assert np.median(sn.estimate_norm(y, margins="fit")) == pytest.approx(12 * 3**0.5, rel=0.1)
    assert "approximate" in " ".join(sn.analyze(y[0], margins="fit").assumptions)


def test_without_s_a_broad_signal_is_measured_if_rho_shows_it():
    y = cv.Copula(cv.Identity(10_000), "student:6").sample(5, 0) + 1
    found = sn.estimate_norm(y, rho=100, sigma=1, margins="student:6")
    assert found == pytest.approx(np.full(5, 100), rel=0.05)


@given(
    st.sampled_from([*LAWS, "fit"]),
    st.sampled_from([1e-120, 0.3, 1e120]),
    st.booleans(),
    st.sampled_from([None, 4]),
)
def test_analyze_agrees_with_its_parts_in_any_unit(name, unit, known, s):
    y = cv.Copula(cv.Identity(D), "student:5").sample(1, 0)[0] + 300 * (np.arange(D) == 9)
    told = {"rho": 20, "s": s, "margins": name}
    found = sn.analyze(unit * y, sigma=unit if known else None, **told)
    told["sigma"] = 1 if known else None
    assert found.pvalue == pytest.approx(sn.signal_test(y, **told).pvalue, rel=1e-6)
    assert np.divide(found.interval, unit) == pytest.approx(sn.norm_interval(y, **told), rel=1e-6)
    assert found.norm / unit == pytest.approx(sn.estimate_norm(y, **told), rel=1e-6)


@pytest.mark.parametrize(
    "function", [sn.analyze, sn.estimate_norm, sn.signal_test, sn.norm_interval]
)
@pytest.mark.parametrize(
    ("y", "margins", "message"),
    [
        ([1, 2, 3], "student:2", "over 2 degrees"),
        ([1, 2, 3], "cauchy", "margins must be"),
        ([1, np.nan, 3], "laplace", "NaN"),
        ([1, np.inf, 3], "fit", "NaN or infinite"),
    ],
)
def test_bad_input_is_named(function, y, margins, message):
    with pytest.raises(ValueError, match=message):
        function(y, sigma=1, margins=margins)


@pytest.mark.parametrize("sigma", [None, 5])
def test_a_fit_states_the_law_and_the_scale_behind_its_p_value(sigma):
    half = np.random.default_rng(0).standard_t(3, 500) / 3**0.5
    y = np.r_[200, half, -half[1:]]
    result = sn.analyze(y, sigma=sigma, margins="fit")
    stated = re.search(r"on ([\d.]+) degrees.*scale (\d+\.\d+)", " ".join(result.assumptions))
    degrees, used = map(float, stated.groups())
    tail = 2 * stats.t.sf(200 / used, degrees)
    assert result.pvalue == pytest.approx(1000 * tail / 0.5, rel=0.05)
