"""The clipped estimates, against their definitions."""

import numpy as np
import pytest
from scipy import integrate, stats

from sparsenorm._core.clipping import clipped_count_norm
from sparsenorm._core.excess import clipped
from sparsenorm._core.scores import scores


def test_an_estimate_stays_within_the_reach_of_noise_below_the_largest_squares():
    y = scores(np.r_[30, -40, 120, np.ones(97)])
    lowest = 130 - 2 * np.sqrt(6 * (1 + np.log(100 / 3)))
    found = [clipped(np.array(x), y, 3, np.array(2.0)) for x in (0.0, 125.0, 200.0)]
    assert found == pytest.approx([lowest, 125, 130])


@pytest.mark.parametrize("spread", [0.3, 1, 2])
def test_the_clipped_count_with_unequal_variances_against_quadrature(spread):
    rng, s = np.random.default_rng(0), 4
    variances = rng.uniform(0.2, 1, 60)
    z = spread * rng.standard_normal(60) + 6 * (np.arange(60) < s)
    room, last = sum(sorted(variances)[-s:]), 12  # The last edge is 2 (ceil(log(60 / 4)) + 3).

    def band(low, high):
        """The integrals of N(t) - trace p(t), and of p(t)."""
        chance = integrate.quad(stats.chi2(1).sf, low, high)[0]
        return variances @ (np.clip(z**2, low, high) - low - chance), chance

    total = band(last, np.inf)[0]
    for excess, chance in (band(t, t + 2) for t in range(0, last, 2)):
        total += np.clip(excess, -room * chance, room * (2 - chance))
    found = clipped_count_norm(scores(3 * z * variances**0.5, variances), s, 3.0)
    assert found == pytest.approx(3 * total**0.5)


def test_the_energy_is_the_sum_of_squares_in_the_given_unit():
    y = scores([3.0, -4.0])
    assert (y.energy(), y.energy(2.0)) == pytest.approx((25, 6.25))
