"""What is done with a covariance: the exact tail, the far p-value, signs and rounding."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf
from scipy import sparse, stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm.compendium import designs, levels
from sparsenorm.inference import NullSample
from sparsenorm.inference._energy import BoundedEnergy, energy_law
from sparsenorm.inference._setting import Setting


def law_of(noise):
    return energy_law(Setting.of(noise.d, noise.frobenius_norm, None, 1, noise.variances), noise)


@pytest.mark.parametrize("d", [1, 2, 7, 1000, 10**6])
@pytest.mark.parametrize("copies", [1, 50])
def test_the_exact_tail_of_a_chi_square(d, copies):
    law, p = law_of(cv.Identity(d)), np.tile([0.3, 0.05, 2.5e-6, 1e-12, 1e-100, 1e-300], copies)
    np.testing.assert_allclose(law.log_tail(stats.chi2.isf(p, d)), np.log(p), atol=2e-6, rtol=0)
    for level in (0.1, 1e-8):
        assert stats.chi2.sf(law.most(level), d) == pytest.approx(level, rel=1e-5)
        assert stats.chi2.cdf(law.least(level), d) == pytest.approx(level, rel=1e-5)


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=25, unique=True), st.floats(0.01, 300))
def test_the_exact_tail_of_paired_eigenvalues_in_high_precision(sizes, distance):
    """Two equal eigenvalues give an exponential variable, and a sum of those has a closed form."""
    values = np.array(sizes) / max(sizes)
    noise = cv.Identity(2 * len(values), variances=np.repeat(values, 2))
    x = 2 * values.sum() + distance * noise.frobenius_norm
    with mp.workdps(300):
        exact = [mpf(float(value)) for value in values]
        terms = (
            mp.exp(-x / (2 * a)) * mp.fprod(a / (a - b) for b in exact if b != a) for a in exact
        )
        expected = float(mp.log(mp.fsum(terms)))
    assert law_of(noise).log_tail(np.array(x)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "noise",
    [
        cv.Blocks(40, [7, 7, 3], 0.6),
        cv.Blocks(40, 4, -1 / 3, variances=np.linspace(1, 2, 40)),
        cv.Factor(
            np.c_[np.cos(np.arange(40)), np.sin(np.arange(40))], variances=np.linspace(1, 2, 40)
        ),
        cv.Matrix(sparse.csr_array(cv.Toeplitz(40, [1, 0.4]).toarray())),
        cv.Matrix(np.corrcoef(np.random.default_rng(0).standard_normal((40, 12))).round(3)),
    ],
)
def test_eigenvalues_against_the_dense_matrix(noise):
    values, copies = noise._eigenvalues
    found = np.sort(np.repeat(values, copies.astype(int)))
    np.testing.assert_allclose(found, np.linalg.eigvalsh(noise.toarray())[-len(found) :], atol=1e-5)
    assert found.sum() == pytest.approx(noise.variances.sum())


def test_a_large_model_without_a_spectrum_still_uses_its_top_eigenvalue():
    noise = cv.AR1(5000, 0.8)
    assert type(law_of(noise)) is BoundedEnergy
    y = 1.1 * noise.sample(1, 0)[0]
    told, bound = (
        sn.signal_test(y, sigma=1, n_resamples=0, **o)
        for o in ({"cov": noise}, {"rho": noise.frobenius_norm})
    )
    assert told.pvalue < bound.pvalue / 10


@pytest.mark.parametrize("target", [9e-4, 1e-7, 1e-30])
def test_a_far_pvalue_is_twice_the_better_of_its_parts_for_every_seed(target):
    noise = cv.Blocks(300, 3)
    broad = np.full(300, np.sqrt(stats.chi2.isf(target, 100) / 100))
    tall = np.r_[stats.norm.isf(target / 600), noise.sample(1, 0)[0, 1:] / 3]
    batch = np.array([broad, tall, noise.sample(1, 1)[0]])
    for options in ({"rng": 0}, {"rng": 1}, {"n_resamples": 0}):
        found = sn.signal_test(batch, cov=noise.toarray(), sigma=1, **options).pvalue
        np.testing.assert_allclose(found[:2], 2 * target, rtol=1e-5)


def test_no_resamples_draws_nothing():
    rng, noise = np.random.default_rng(0), cv.AR1(50, 0.5)
    before = rng.bit_generator.state
    for sigma in (1, None):
        sn.analyze(noise.sample(1, 0)[0], cov=noise, sigma=sigma, n_resamples=0, rng=rng)
    assert rng.bit_generator.state == before


def test_the_level_at_one_in_400_000():
    def tests(y, noise):
        yield "ours", sn.signal_test(y, cov=noise, sigma=1, n_resamples=0).pvalue
        yield "chi-square", stats.chi2.sf(np.sum(y**2, axis=1), noise.d)

    rows = levels.rare_false_alarms(tests, designs.hostile(60), 2.5e-6, 20_000, 0)
    ours, control = rows[rows.method == "ours"], rows[rows.method == "chi-square"]
    assert np.all((ours.risk - 4 * ours.se <= 2.5e-6) & (ours.risk + 4 * ours.se >= 1.25e-6))
    assert np.all(ours.se < 0.1 * 2.5e-6)
    assert (
        abs(control.risk.iloc[0] - 2.5e-6) < 4 * control.se.iloc[0]
    )  # Exact for independent noise.
    assert control.risk.iloc[1] > 2.5e-4


def test_signs_matter_only_if_they_are_trusted():
    noise, n = cv.Equicorrelated(100, 0.5), 2000
    y = noise.sample(n, 0)
    flipped = y * np.resize([1, -1, 1], 100)
    for sigma in (1, None):
        options = {"cov": noise, "sigma": sigma, "n_resamples": 999, "rng": 1}
        np.testing.assert_array_equal(*(sn.signal_test(x, **options).pvalue for x in (y, flipped)))
    options["sigma"] = 1
    assert np.mean(sn.signal_test(flipped, trust_signs=True, **options).pvalue <= 0.05) > 0.2
    dense = y + 0.6 * np.resize([1, -1], 100)
    gain = [
        np.mean(sn.signal_test(dense, trust_signs=t, **options).pvalue <= 0.05)
        for t in (False, True)
    ]
    assert gain[1] > gain[0] + 0.3


def level(y, **options):
    return np.mean(sn.signal_test(y, n_resamples=1999, rng=1, **options).pvalue <= 0.05)


LIMIT = (
    0.05 + 4 * (0.05 * 0.95 / 1000) ** 0.5
)  # For 2000 draws of the data, and as many of the null.


@pytest.mark.parametrize("truth", [1, 0.9999, 0.9996])
@pytest.mark.parametrize(
    "cov",
    [
        sparse.csr_array(np.ones((60, 60))),
        cv.Toeplitz(60, np.cos(np.pi * np.arange(60))),
        cv.Equicorrelated(60, 0.9994).toarray().round(3),
    ],
)
def test_one_variable_is_never_calibrated_on_the_last_digits_of_its_matrix(cov, truth):
    y = cv.Equicorrelated(60, truth).sample(2000, 0)
    assert level(y, cov=cov) <= LIMIT
    assert "nearly all one variable" in " ".join(sn.signal_test(y[0], cov=cov).notes)
    model = cov if isinstance(cov, cv.NoiseModel) else cv.Matrix(cov)
    assert np.all(NullSample.of_signal_test(model, n_resamples=99, rng=0)(y) == 1)


@pytest.mark.parametrize(
    "noise", [cv.Identity(1500), cv.AR1(100, 0.5), cv.Blocks(60, 30), cv.Blocks(60, 60)]
)
@pytest.mark.parametrize("sigma", [1, None])
@pytest.mark.parametrize("step", [1, 0.5, 0.1])
def test_rounded_scores_keep_the_level(noise, sigma, step):
    y = step * np.round(noise.sample(2000, 0) / step)
    if step != 0.5 or noise.d > 60:  # Two distinct sizes cannot reveal an unusual grid.
        assert level(y, cov=noise, sigma=sigma) <= LIMIT
    assert level(y, rho=noise.frobenius_norm, sigma=sigma) <= LIMIT


def test_rounding_is_announced_and_only_where_it_matters():
    y = cv.Identity(500).sample(1, 0)[0]
    assert "steps of 1" in sn.signal_test(y.round(), rho=30, sigma=1).notes[0]
    assert "steps of 0.01" in sn.signal_test(y.round(2).astype(np.float32), rho=30).notes[1]
    assert sn.signal_test(y.round(2), rho=30, sigma=1).notes == ()
    assert len(sn.signal_test(y, rho=30).notes) == 1


@pytest.mark.parametrize("noise", list(designs.hostile(90).values()))
@pytest.mark.parametrize("sigma", [1, None])
def test_the_interval_given_the_covariance_covers_and_is_no_wider(noise, sigma):
    for height in (0, 1, 30):
        y = noise.sample(1000, 0) + height * (np.arange(90) < 20)
        options = {"s": 20, "sigma": sigma, "alpha": 0.3}
        low, high = sn.norm_interval(y, cov=noise, **options)
        wide = sn.norm_interval(y, rho=noise.frobenius_norm, **options)
        assert np.mean((height * 20**0.5 < low) | (height * 20**0.5 > high)) <= 0.3 + 4 * 0.0145
        assert np.all(high - low <= (wide.high - wide.low) * (1 + 1e-6))


@pytest.mark.parametrize(("correlation", "height"), [(0.3, 15), (0.5, 35)])
def test_a_spike_is_found_without_sigma_under_strong_correlation(correlation, height):
    noise = cv.Equicorrelated(1000, correlation)
    y = noise.sample(400, 0)
    y[:, 0] += height
    assert np.mean(sn.signal_test(y, rho=noise.frobenius_norm).pvalue <= 0.05) > 0.8


@pytest.mark.parametrize("scale", [0.0016, 0.003])
def test_noise_that_is_mostly_rounded_away_keeps_the_level(scale):
    noise = cv.Identity(2000)
    y = (scale * noise.sample(300, 0)).round(2)
    for told in ({"cov": noise}, {"rho": noise.frobenius_norm}):
        assert level(y, sigma=scale, **told) <= 0.05


def test_trusted_signs_do_not_make_a_fine_grid_look_like_signal():
    noise = cv.Equicorrelated(1000, 0.99)
    assert level(noise.sample(2000, 0).round(1), cov=noise, sigma=1, trust_signs=True) <= LIMIT


def test_the_interval_covers_0_for_rounded_noise():
    y = cv.Identity(10_000).sample(50, 0).round()
    assert not sn.norm_interval(y, rho=100, sigma=1).low.any()


@pytest.mark.parametrize("d", range(2, 30))
def test_huge_scores_under_one_factor(d):
    found = sn.signal_test(np.full(d, 1e20), cov=np.ones((d, d)), sigma=1).log10_pvalue
    assert found == pytest.approx(-1e40 / 2 / np.log(10))


@pytest.mark.parametrize("value", [2.0, 4.0, -7.0])
def test_one_whole_number_that_repeats_is_a_grid_too(value):
    """Under one block of ones, this is the rounding of any normal beyond |value| - 1/2."""
    result = sn.signal_test(np.full(100, value), rho=100, sigma=1)
    assert result.pvalue >= 2 * stats.norm.sf(abs(value) - 0.5)
    assert "rounded" in " ".join(result.notes)


@pytest.mark.parametrize("sigma", [1, None])
def test_the_interval_for_rounded_scores_holds_those_of_all_their_sources(sigma):
    rng = np.random.default_rng(0)
    y = np.rint(rng.standard_normal(400) + 9 * (np.arange(400) < 8))
    low, high = sn.norm_interval(y, rho=20, s=8, sigma=sigma)
    for side in (-1, 1):
        source = np.abs(y) + side * rng.uniform(0.45, 0.5, 400) * (np.abs(y) > 4)
        inner = sn.norm_interval(source, rho=20, s=8, sigma=sigma)
        assert low <= inner.low <= inner.high <= high


def test_the_smallest_pvalue_of_a_default_null_sample_is_one_in_ten_thousand():
    null = NullSample(lambda y: y.sum(axis=1), cv.Identity(2), rng=0)
    assert null([50, 50]) == pytest.approx(1e-4)
