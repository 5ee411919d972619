import numpy as np
import pytest
import reference
from mpmath import mp, mpf

from sparsenorm import rates


def close(got, expected):
    assert got == pytest.approx(float(expected), rel=1e-12)


@pytest.mark.parametrize("s", [1, 7, 100, 101, 250, 900, 5000])
@pytest.mark.parametrize("rho", [100, 333.5, 10_000])
def test_rates_and_bounds_against_high_precision(s, rho):
    d, r = 10_000, mpf(rho)
    phi, star, gain = reference.phi(s, r**2), reference.phi_star(s, r**2), max(1, mp.log(s / r))
    close(rates.phi(s, rho**2), phi)
    close(rates.psi(s, rho), phi)
    close(rates.phi_star(s, rho**2), star)
    close(rates.psi_star(s, rho), star)
    close(rates.psi_bar(s, 40), min(s, 40))
    close(rates.psi_tilde(s, d, rho), r / d if s <= rho else mpf(s) / d / gain)
    close(rates.theorem1_norm_bound(s, rho, sigma=5, constant=3), 75 * phi)
    close(
        rates.theorem1_squared_norm_bound(s, rho, norm=7, max_eigenvalue=40, sigma=5, constant=3),
        3 * (25 * 49 * min(s, 40) + 625 * phi**2),
    )
    close(rates.theorem4_bound(s, d, rho, constant=3), 3 * (s + r) / d)
    close(rates.theorem5_bound(s, d, rho, constant=3), 3 * (mpf(s) / gain + r) / d)
    close(
        rates.theorem6_bound(s, d, rho, min_eigenvalue=0.25, sigma=5, constant=3),
        75 * (3 * star + r**2 / d * mp.log(1 + r**2 / s**2)),
    )
    x = mpf(3) / 25
    close(
        rates.lemma1_bound(s, d, rho, t=3, u=0.25, sigma=5, constant=3),
        48 * (s**2 + r**2 * (x**2 + 1) * mp.exp(-x / 3)) / d**2 * mp.exp(2 * x) / x,
    )
    close(rates.lemma1_half_bound(d, rho, constant=3), 3 * r**2 / d**2)
    close(rates.separation_radius(s, rho, gamma=1.5, sigma=5), 15 * mp.sqrt(phi))


@pytest.mark.parametrize("eta", [1e-9, 0.1, 0.49])
def test_gamma_eta_solves_proposition_1(eta):
    gamma = rates.gamma_eta(eta, constant=16)
    close(gamma, mp.sqrt(mp.log(mp.log(mp.e / (2 * mpf(eta)))) / 16))
    close(rates.proposition1_bound(gamma, constant=16), eta)
    close(18 / rates.testing_gamma(eta, constant=18) ** 2, eta)


def test_rates_broadcast_and_integers_do_not_overflow():
    got = rates.psi(np.array([[50_000], [1]], dtype=np.int32), np.array([60_000], dtype=np.int32))
    assert got.shape == (2, 1)
    close(got[0, 0], reference.phi(50_000, 60_000**2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rates.phi(0, 4), "s must be at least 1"),
        (lambda: rates.phi(1, -4), "t must be greater than 0"),
        (lambda: rates.phi(np.nan, 4), "s must be finite"),
        (lambda: rates.psi_tilde(101, 100, 10), "s must lie between 1 and d"),
        (lambda: rates.theorem4_bound(1, 100, 9), "rho must lie between"),
        (lambda: rates.lemma1_bound(1, 100, 10, t=1, u=0.6), "u must be at most"),
        (lambda: rates.lemma1_bound(1, 100, 10, t=1, u=[0.1, 0.501]), "u must be at most"),
        (lambda: rates.gamma_eta(0.5), "eta must be below"),
        (lambda: rates.gamma_eta([0.1, 0.5]), "eta must be below"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_sigma_and_the_constant_are_one_by_default():
    s, d, rho, phi = 3, 100, 20, reference.phi(3, 400)
    close(rates.theorem1_norm_bound(s, rho), phi)
    close(rates.theorem1_squared_norm_bound(s, rho, norm=5, max_eigenvalue=2), 50 + phi**2)
    close(rates.lemma1_bound(s, d, rho, t=1, u=0.5), 4e-4 * (9 + 800 / mp.cbrt(mp.e)) * mp.e**2)
    close(rates.lemma1_half_bound(d, rho), 0.04)
    close(rates.theorem4_bound(s, d, rho), 0.23)
    close(rates.theorem5_bound(s, d, rho), 0.23)
    close(rates.theorem6_bound(s, d, rho, min_eigenvalue=1), 2 * phi + 4 * phi / s)
    close(rates.separation_radius(s, rho, gamma=3), 6 * mp.sqrt(phi))
    close(rates.testing_gamma(0.04), 5)
    close(rates.proposition1_bound(1), mp.exp(1 - mp.e) / 2)
    close(rates.gamma_eta(np.exp(1 - np.e) / 2), 1)


def test_one_coordinate_and_no_signal():
    close(rates.psi_tilde(1, 1, 1), 1)
    close(rates.lemma1_half_bound(1, 1), 1)
    close(rates.theorem6_bound(1, 1, 1, min_eigenvalue=1), 3 * mp.log(2))
    close(rates.theorem1_squared_norm_bound(1, 1, norm=0, max_eigenvalue=1), mp.log(2) ** 2)
