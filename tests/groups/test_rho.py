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
