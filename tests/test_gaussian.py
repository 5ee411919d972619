import numpy as np
import pytest
import reference
from mpmath import mp, mpf
from scipy import integrate, stats

from sparsenorm import gaussian
from sparsenorm.gaussian import TailQuadratic


@pytest.mark.parametrize("tau", [0, 0.5, 2.5, 8.2, 13, 30, 2887])
def test_truncated_moments(tau):
    assert gaussian.beta(tau) == pytest.approx(float(reference.beta(tau)), rel=1e-13)
    assert gaussian.alpha(tau) == pytest.approx(float(reference.alpha(tau)), rel=1e-12, abs=0)


def joint_mean(f, g, nu, f_limits, g_limits):
    def integrand(y, x):
        return f(x) * g(y) * np.exp(-(x * x - 2 * nu * x * y + y * y) / (2 - 2 * nu**2))

    total = sum(integrate.dblquad(integrand, *a, *b)[0] for a in f_limits for b in g_limits)
    return total / (2 * np.pi * np.sqrt(1 - nu**2))


@pytest.mark.parametrize("nu", [-0.97, 0.0005, 0.4])
def test_tail_covariance_against_a_double_integral(nu):
    pieces = (lambda x: (x + 1) ** 2 - 3, lambda y: 2 * (y - 0.5) ** 2)
    limits = ([(-12, -2.5), (0.5, 12)], [(-12, -1.5), (2.5, 12)])
    expected = joint_mean(*pieces, nu, *limits) - joint_mean(*pieces, 0, *limits)
    f, g = TailQuadratic(1.5, -3, 1, 1), TailQuadratic(2, 0, 2, -0.5)
    assert gaussian.tail_covariance(f, g, nu) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("tau", [1.0, 3.0, 6.0])
def test_tail_covariance_at_perfect_correlation_is_a_variance(tau):
    variance = reference.tail_moment(4, tau) - reference.tail_moment(2, tau) ** 2
    got = gaussian.tail_covariance(TailQuadratic(tau), TailQuadratic(tau), [-1, 1])
    np.testing.assert_allclose(got, float(variance), rtol=1e-9)


def test_squares_have_covariance_two_nu_squared():
    nu = np.linspace(-1, 1, 21)
    square = TailQuadratic(0)
    np.testing.assert_allclose(gaussian.tail_covariance(square, square, nu), 2 * nu**2, atol=1e-11)


def test_cosine_covariance_against_quadrature():
    x, w = np.polynomial.hermite_e.hermegauss(60)
    w = w * stats.norm.pdf(0)
    first = np.cos(1.3 * (0.4 + 0.5 * x))
    second = np.cos(1.3 * (-0.7 + 1.5 * (-0.6 * x[:, None] + 0.8 * x))) @ w
    expected = w @ (first * second) - (w @ first) * (w @ second)
    got = gaussian.cosine_covariance(1.3, -0.6, means=(0.4, -0.7), sds=(0.5, 1.5))
    assert got == pytest.approx(expected, abs=1e-12)


def test_the_mean_of_a_tail_quadratic_against_quadrature():
    def integrand(x):
        return (3 * (x + 0.7) ** 2 - 5) * stats.norm.pdf(x, 0.4, 1.5)

    expected = sum(integrate.quad(integrand, *ends)[0] for ends in [(-30, -2.7), (1.3, 30)])
    assert TailQuadratic(2, -5, 3, 0.7).mean(0.4, 1.5) == pytest.approx(expected)


@pytest.mark.parametrize("nu", [0.9, 0.99, -0.9999, 0.999999])
def test_tail_covariance_of_indicators_under_strong_correlation(nu):
    """Given X, the chance that |Y + 0.7| > 2 jumps within a narrow band, which must be found."""
    spread = mp.sqrt(1 - mpf(nu) ** 2)

    def excess(x):
        given = mp.ncdf((nu * x - 1.3) / spread) + mp.ncdf((-2.7 - nu * x) / spread)
        return (given - mp.ncdf(-1.3) - mp.ncdf(-2.7)) * mp.npdf(x)

    ends = [0.5, 1.3 / abs(nu), 2.7 / abs(nu), 12]
    with mp.workdps(15):
        expected = mp.quad(lambda x: excess(x) + excess(-x), ends)
    got = gaussian.tail_covariance(TailQuadratic(0.5, 1, 0), TailQuadratic(2, 1, 0, 0.7), nu)
    assert got == pytest.approx(float(expected), abs=1e-11)


@pytest.mark.parametrize("nu", [1.01, -1.01, [0, 1.01]])
def test_an_impossible_correlation_is_refused(nu):
    with pytest.raises(ValueError, match="nu is a correlation"):
        gaussian.cosine_covariance(1, nu)
    with pytest.raises(ValueError, match="nu is a correlation"):
        gaussian.tail_covariance(TailQuadratic(1), TailQuadratic(1), nu)


def test_cosines_are_of_standard_normals_by_default():
    expected = np.exp(-(1.3**2)) * (np.cosh(0.6 * 1.3**2) - 1)
    assert gaussian.cosine_covariance(1.3, 0.6) == pytest.approx(expected)
