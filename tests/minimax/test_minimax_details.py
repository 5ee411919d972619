"""The parts of the bounds and of the searches, against facts that do not depend on them."""

import numpy as np
import pytest

from sparsenorm.minimax import _bayes


@pytest.mark.parametrize("active", [100, 300, 10**4, 10**6])
def test_pure_noise_gives_no_large_likelihood_ratio_at_the_largest_dimension(active):
    """By Markov's inequality a ratio passes e^20 with chance e^-20, unless counts lose digits."""
    nothing, rng = np.zeros(200, np.intp), np.random.default_rng(0)
    found = _bayes._log_likelihoods(_bayes.LARGEST_D, active, nothing, rng)
    assert np.max(found - found[:, :1]) < 20
