"""The parts of the tuned rules, against their definitions."""

import numpy as np
import pytest
from scipy import integrate, stats

from sparsenorm import covariance, estimate_sigma
from sparsenorm.inference import NullSample
from sparsenorm.inference._constants import FITTED
from sparsenorm.inference._norm import _threshold
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._sigma import fit_noise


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


def test_the_smallest_pvalue_of_a_default_null_sample_is_one_in_ten_thousand():
    null = NullSample(lambda y: y.sum(axis=1), covariance.Identity(2), rng=0)
    assert null([50, 50]) == pytest.approx(1e-4)


def test_many_tall_spikes_are_not_overcorrected_in_the_noise_level():
    """They nearly double the clipped power, but bias the fitted variance by only 5%."""
    rng, d, s = np.random.default_rng(0), 100_000, 10_000
    y = rng.standard_normal((8, d))
    y[:, :s] += rng.uniform(5, 50, s)
    assert estimate_sigma(3 * y, rho=d**0.5, s=s).mean() == pytest.approx(3, rel=0.02)
