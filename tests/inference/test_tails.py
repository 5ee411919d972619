"""The class-wide tail bounds, against laws whose tails are known exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf
from scipy import integrate, stats
from scipy.special import roots_genlaguerre

from sparsenorm.inference import _tails
from sparsenorm.inference._setting import eigenvalue_bound


@pytest.mark.parametrize("shape", [0.5, 0.8, 1, 2.5, 40, 5000])
@pytest.mark.parametrize("distance", [0, 0.3, 3, 50, 5000])
def test_gamma_excess_against_high_precision(shape, distance):
    with mp.workdps(60):
        a, h = mpf(shape), mpf(shape + distance * shape**0.5)
        moments = [mp.gammainc(a + k, h) / mp.gamma(a) for k in range(3)]
        expected = float(mp.log(moments[2] - 2 * h * moments[1] + h**2 * moments[0]))
    got = _tails._log_gamma_excess(shape, np.array(float(h)))
    assert got == pytest.approx(expected, abs=1e-7, rel=1e-12)


def two_eigenvalue_tail(x, big, copies, small, rest):
    """P(big chi2_copies + small chi2_rest > x), by conditioning on the second."""

    def conditional(u):
        return stats.chi2.sf((x - small * stats.chi2.ppf(u, rest)) / big, copies)

    return integrate.fixed_quad(conditional, 0, 1, n=400)[0]


@pytest.mark.parametrize(
    "spectrum", [(30, 1, 1, 70), (99, 1, 0.01, 99), (3, 1, 1, 500), (10, 5, 0.2, 50), (2, 2, 1, 2)]
)
def test_energy_bounds_hold_for_spiked_spectra(spectrum):
    big, copies, small, rest = spectrum
    trace, rho = big * copies + small * rest, (big**2 * copies + small**2 * rest) ** 0.5
    eigenvalue = eigenvalue_bound(copies + rest, trace, rho)
    assert eigenvalue >= big * (1 - 1e-12)
    for x in rho * np.array([0.2, 1, 2, 3, 5, 8]):
        above = two_eigenvalue_tail(trace + x, *spectrum)
        assert above <= np.exp(_tails.log_energy_tail(np.array(x), rho, eigenvalue))
    for level in (0.5, 0.1, 1e-3):
        least = _tails.least_energy(np.log(level), trace, rho)
        assert 1 - two_eigenvalue_tail(least, *spectrum) <= level


@pytest.mark.parametrize("blocks", [1, 2, 10, 10_000])
def test_the_energy_bound_is_within_twice_the_exact_tail_of_equal_blocks(blocks):
    p = np.geomspace(1e-250, 0.05, 40)
    x = stats.chi2.isf(p, blocks) - blocks
    ratio = np.exp(_tails.log_energy_tail(x, blocks**0.5, 1.0)) / p
    assert np.all((ratio >= 1) & (ratio < 2))


@given(st.floats(0, 4))
def test_the_energy_bound_falls_steadily_and_stays_finite(log_ratio):
    rho = 10**log_ratio
    bound = _tails.log_energy_tail(rho * np.geomspace(1e-3, 1e290, 3000), rho, 1.0)
    assert np.isfinite(bound).all()
    assert np.all(np.diff(bound[bound < 0]) < 0)


@given(st.floats(1e-12, 0.3), st.floats(1, 300), st.integers(1, 999))
def test_quantiles_invert_their_bounds(level, rho, k):
    x = _tails.energy_quantile(level, rho, 1.0)
    assert _tails.log_energy_tail(np.array(x), rho, 1.0) <= np.log(level)
    assert _tails.log_energy_tail(np.array(0.95 * x), rho, 1.0) > np.log(level)
    q = _tails.count_quantile(level, k, 1000, rho)
    assert _tails.log_count_tail(np.array(q), k, 1000, rho) == pytest.approx(
        np.log(level), rel=1e-5
    )


@pytest.mark.parametrize("blocks", [1, 2, 5, 100])
def test_the_count_bound_holds_for_all_ones_blocks(blocks):
    q = np.geomspace(1e-4, 3, 50)
    exact = stats.binom.sf(np.ceil(0.72 * blocks) - 1, blocks, stats.chi2.cdf(q**2, 1))
    assert np.all(exact <= np.exp(_tails.log_count_tail(q, 72, 100, 100 / blocks**0.5)))


def test_the_laguerre_rule_is_scipys():
    np.testing.assert_allclose(_tails._laguerre_rule(40), roots_genlaguerre(40, 2), rtol=1e-9)
