"""The estimate of rho from samples, and its upper value."""

import numpy as np
import pytest

import sparsenorm as sn
from sparsenorm import covariance as cv


@pytest.mark.parametrize("noise", [cv.Equicorrelated(40, 0.5), cv.Equicorrelated(40, 0.8)])
def test_the_upper_value_of_rho_is_a_few_of_its_true_errors_up(noise):
    fits = [sn.estimate_rho(noise.sample(300, seed)) for seed in range(200)]
    error = np.std([fit.rho for fit in fits])
    assert 1.645 < np.mean([fit.upper - fit.rho for fit in fits]) / error < 3 * 1.645


@pytest.mark.parametrize("n", [20, 60])
def test_the_upper_value_covers_95_times_in_100_under_one_factor(n):
    """Here a low estimate understates its own variance the most."""
    d, correlation, repeats = 30, 0.3, 2000
    rho = (d + d * (d - 1) * correlation**2) ** 0.5
    samples = cv.Equicorrelated(d, correlation).sample(repeats * n, 0).reshape(repeats, n, d)
    missed = np.mean([sn.estimate_rho(x).upper < rho for x in samples])
    assert 0.005 < missed < 0.05 + 2 * (0.05 * 0.95 / repeats) ** 0.5
