"""Each proposition of the supplement, transcribed as it is stated and compared with the code.

A bound that is too cautious or slightly too bold hides from simulation. It cannot hide from this.
"""

from functools import partial
from math import ceil, exp, log, pi, sqrt

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm import exact, gaussian, rates
from sparsenorm.inference import _tails
from sparsenorm.simulation import Cell, Study

tail, z = stats.norm.sf, stats.norm.isf


def top_eigenvalue(d, trace, rho):
    return min(rho, trace / d + sqrt((d - 1) / d * max(0, rho**2 - trace**2 / d)))


def correlation_bound(v, rho):
    rho *= 1 + 2e-7 * (v.min() < 1)
    return sqrt(min(len(v) ** 2, len(v) + (rho**2 - v @ v) / v.min() ** 2))


def s2(x, rho, top):
    """B(x). E (G - h)_+^2 comes from the upper incomplete gamma functions."""
    if x <= 0:
        return 1.0
    a, excess = rho**2 / (2 * top**2), x / (2 * top)
    t = min(excess, 2 * (a + excess) / (excess + 1))
    h = a + excess - t
    above = [stats.gamma.sf(h, a + k) for k in range(3)]
    return min(
        1, 4 / (9 * t**2) * (a * (a + 1) * above[2] - 2 * h * a * above[1] + h**2 * above[0])
    )


def s3_energy(log_level, trace, rho):
    """The u T at which (u e^(1 - u))^(k / 2) is the level."""
    if trace <= 0:
        return 0.0
    k = (trace / rho) ** 2
    return trace * exp(
        optimize.brentq(lambda w: k / 2 * (w + 1 - exp(w)) - log_level, -1e9, 0, xtol=1e-14)
    )


def s3_count(q, k, n, rho):
    p = 1 - 2 * tail(q)
    v = rho**2 * p * (1 - p)
    return v / (v + (k - n * p) ** 2) if k > n * p else 1.0


def vectors():
    """(y, variances, rho, s): between them they make every term of every formula decide."""
    rng = np.random.default_rng(0)
    for d, s, strength in [
        (60, 6, 1),
        (60, 25, 1.3),
        (400, 5, 1.5),
        (400, 40, 4),
        (400, 90, 7),
        (3000, 200, 1.2),
    ]:
        for v in (np.ones(d), np.linspace(0.6, 1, d)):
            for spikes, height in [(0, 0), (1, 9), (1, 80), (s, 2.5), (s, 7), (s, 60), (3 * s, 4)]:
                y = np.sqrt(v) * rng.standard_normal(d)
                y[:spikes] += height
                yield y, v, strength * sqrt(v @ v), s


every_vector = pytest.mark.parametrize(("y", "v", "rho", "s"), list(vectors()), ids=lambda _: "")


@pytest.mark.parametrize("nu", [-0.9, 0.1, 0.5])
def test_s1(nu):
    g, h = gaussian.TailQuadratic(1.2, offset=-1.44), gaussian.TailQuadratic(0.0)
    variances = [gaussian.tail_covariance(f, f, 1.0) for f in (g, h)]
    assert 0 <= gaussian.tail_covariance(g, g, nu) <= nu**2 * variances[0]
    assert abs(gaussian.tail_covariance(g, h, nu)) <= nu**2 * sqrt(variances[0] * variances[1])


@pytest.mark.parametrize(("rho", "top"), [(1, 1), (10, 1), (30, 17)])
@pytest.mark.parametrize("x", [-1, 0.3, 2, 6, 15])
def test_s2(x, rho, top):
    assert exp(_tails.log_energy_tail(np.array(x * rho), rho, top)) == pytest.approx(
        s2(x * rho, rho, top), rel=1e-6
    )


@pytest.mark.parametrize("rho", [10, 33, 100])
def test_s3(rho):
    assert exp(_tails.log_max_tail(np.array(3.0), 100)) == pytest.approx(200 * tail(3))
    assert _tails.least_energy(log(0.01), 100, rho) == pytest.approx(s3_energy(log(0.01), 100, rho))
    for q in (0.1, 0.9, 2):
        assert exp(_tails.log_count_tail(np.array(q), 70, 100, rho)) == pytest.approx(
            s3_count(q, 70, 100, rho)
        )


@every_vector
def test_s4(y, v, rho, s):
    d, sigma = len(y), 1.05
    sparse = 2 * d * tail(np.max(abs(y) / np.sqrt(v)) / sigma)
    dense = s2(y @ y / sigma**2 - v.sum(), rho, top_eigenvalue(d, v.sum(), rho))
    found = sn.signal_test(y, rho=rho, sigma=sigma, variances=v).pvalue
    assert found == pytest.approx(min(1, sparse / 0.6, dense / 0.4), rel=1e-5, abs=1e-250)


def s5(size, rho, s):
    d = len(size)
    k = max(1, ceil(0.8 * (d - s)))
    big, middle, length = size.max(), np.sort(size)[k - 1], np.linalg.norm(size)
    logs, surpluses = -np.geomspace(0.5, 1e5, 128), rho * np.geomspace(1, 2000, 48)
    least = np.array([s3_energy(w, d, rho) for w in logs])
    p1 = np.min(2 * d * tail(np.sqrt(least) * big / length) + np.exp(logs))
    top = top_eigenvalue(d, d, rho)
    p2 = min(
        s2(x, rho, top) + s3_count(sqrt(d + x) * middle / length, k, d, rho) for x in surpluses
    )
    if rho > d / 8 or s > d / 5:
        return min(1, p1 / 0.6, p2 / 0.4)

    m = stats.halfnorm.expect(lambda x: x**1.5)

    def g(x):
        return 0.75 * m * (x**2 - 1) - (x**1.5 - m)

    lowest = optimize.minimize_scalar(
        lambda w: g(exp(w) * size).sum(), bracket=(-1, 0), tol=1e-12
    ).fun
    variance = rho**2 * stats.halfnorm.expect(lambda x: g(x) ** 2)
    return min(1, p1 / 0.35, p2 / 0.05, variance / (variance + max(lowest, 0) ** 2) / 0.6)


@every_vector
def test_s5(y, v, rho, s):
    expected = s5(abs(y) / np.sqrt(v), correlation_bound(v, rho), s)
    assert sn.signal_test(y, rho=rho, s=s, variances=v, margins="gaussian").pvalue == pytest.approx(
        expected, rel=1e-4, abs=1e-250
    )


def test_s6():
    """For one score every statistic orders like |y|, so the count can be made by hand."""
    n, rng = 4999, np.random.default_rng(3)
    rng.standard_normal(1000)  # The pilot sample.
    null, y = abs(rng.standard_normal(n)), np.array([0.2, 1.5, 2.8, 3.2, 3.4, 6])
    analytic = 2 * 2 * tail(y)
    count = np.sum((null >= y[:, None]) & (4 * tail(null) > 0.002), axis=1)
    expected = np.where(analytic <= 0.002, analytic, 0.002 + (1 + count) / (n + 1))
    found = sn.signal_test(y[:, None], cov=cv.Identity(1), sigma=1, n_resamples=n, rng=3).pvalue
    assert np.any(4 * tail(null) <= 0.002)
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def s7(y, v, s, alpha, sigma, top, most, least, seldom=0):
    """The last argument is the energy that noise undercuts with chance 1e-4."""
    a, b = z(0.15 * alpha) * sqrt(top), z(0.35 * alpha) * sqrt(min(top, s))
    beyond = np.maximum(abs(y) - sigma * z(0.15 * alpha / (2 * len(y))) * np.sqrt(v), 0)
    box, count = np.linalg.norm(beyond), np.count_nonzero(beyond)
    low = max(box, sqrt(sigma**2 * a**2 + max(0, y @ y - sigma**2 * most)) - sigma * a)
    # The code raises the high end where the scores contradict s or sigma.
    if count > s or low > sigma * b + sqrt(np.sort(y**2)[-s:].sum()):
        s, b = len(y), z(0.35 * alpha) * sqrt(top)
    if (quiet := np.sum(y[beyond == 0] ** 2) / sigma**2 + count) < seldom:
        least *= quiet / v.sum()
    high = sigma * b + sqrt(
        min(np.sort(y**2)[-s:].sum(), max(0, sigma**2 * b**2 + y @ y - sigma**2 * least))
    )
    return low, high if high > low else low + sigma * b


def most_energy(level, trace, rho, top):
    top = rho * 2 ** (
        -np.floor(16 * np.log2(rho / top)) / 16
    )  # Rounded up, as the supplement says.
    return trace + optimize.brentq(lambda x: s2(x, rho, top) - level, 0, 100 * rho, xtol=1e-12)


@every_vector
@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_s7(y, v, rho, s, alpha):
    top = top_eigenvalue(len(y), v.sum(), rho)
    most, least = (
        most_energy(0.2 * alpha, v.sum(), rho, top),
        s3_energy(log(0.15 * alpha), v.sum(), rho),
    )
    found = sn.norm_interval(y, rho=rho, s=s, sigma=1.05, variances=v, alpha=alpha)
    assert tuple(found) == pytest.approx(
        s7(y, v, s, alpha, 1.05, top, most, least, s3_energy(log(1e-4), v.sum(), rho)), rel=1e-6
    )


@pytest.mark.parametrize("height", [0, 1.5, 9])
def test_s7_given_the_covariance(height):
    """Twelve all-ones blocks of 5 have the energy 5 chi-square(12)."""
    noise = cv.Blocks(60, 5)
    y = 2 * (noise.sample(1, 0)[0] + height * (np.arange(60) < 40))
    expected = s7(
        y, np.ones(60), 60, 0.1, 2, 5, 5 * stats.chi2.isf(0.02, 12), 5 * stats.chi2.ppf(0.015, 12)
    )
    for cov in (noise, noise.toarray()):
        assert tuple(sn.norm_interval(y, cov=cov, sigma=2, alpha=0.1)) == pytest.approx(
            expected, rel=1e-6
        )


@every_vector
@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_s8(y, v, rho, s, alpha):
    d, squares, tau = len(y), np.sort(y**2), z(0.15 * 0.8 * alpha / (2 * len(y)))
    least = s3_energy(log(0.12 * alpha), v.sum() - s, rho)
    terms = [
        sqrt(squares[: d - m].sum() / (least - m * tau**2)) for m in range(d) if least > m * tau**2
    ]
    k, tilde = max(ceil(0.8 * (d - s)), ceil(d / 2)), correlation_bound(v, rho)
    if k > s:
        q = optimize.brentq(
            lambda q: s3_count(q, k - s, d - s, tilde) - 0.2 * alpha, 1e-9, 9, xtol=1e-15
        )
        terms.append(np.sort(abs(y) / np.sqrt(v))[k - 1] / q)
    top = top_eigenvalue(d, v.sum(), rho)
    most = most_energy(0.2 * 0.8 * alpha, v.sum(), rho, top)
    found = sn.norm_interval(y, rho=rho, s=s, variances=v, alpha=alpha, margins="gaussian")
    assert tuple(found) == pytest.approx(
        s7(y, v, s, 0.8 * alpha, min(terms), top, most, 0), rel=1e-6
    )


def test_s9():
    kappa = np.geomspace(1, 1e6, 500)
    ell = np.log1p(kappa**2)
    remainder = np.max((sqrt(8) * kappa * (1 + kappa**2) ** -2.25 + sqrt(2) + 9 * ell + 1) / ell)
    assert remainder <= 13.35
    assert ceil(4 + 13.35**2) == exact.SQUARED_NORM_CONSTANT
    assert ceil((2 / sqrt(log(2)) + sqrt(13.35)) ** 2) == exact.NORM_CONSTANT


def excess_moments(t):
    mean, square = (
        2
        * integrate.quad(
            lambda x, k=k: (x * x - t) ** k * exp(-x * x / 2) / sqrt(2 * pi), sqrt(t), 30, epsabs=0
        )[0]
        for k in (1, 2)
    )
    return mean, sqrt(square - mean**2)


def s11_threshold(s, rho, trace):
    return optimize.brentq(
        lambda t: min(np.multiply((trace, rho), excess_moments(t))) - s * t / 4, 0, 150
    )


@every_vector
def test_s11(y, v, rho, s):
    t, sigma = s11_threshold(s, rho, v.sum()), 1.05
    total = np.sum(np.maximum(y**2 / sigma**2 - t * v, 0))
    phi = s * log(1 + rho**2 / s**2) if s <= rho else rho
    cap = 6 * s + np.sum(np.maximum(y**2 / sigma**2 - (t + 6) * v, 0))
    squared = min(total - v.sum() * excess_moments(t)[0], cap) + min(4 * total, 0.35 * phi)
    assert sn.estimate_norm(y, rho=rho, s=s, sigma=sigma, variances=v) == pytest.approx(
        sigma * sqrt(max(squared, 0)), rel=1e-6
    )


@pytest.mark.parametrize("kappa", [1e-4, 0.1, 0.999, 1, 1.5, 10, 1e3, 1e6])
def test_the_steps_of_the_proof_of_s11(kappa):
    t = s11_threshold(1, kappa, 1e30)
    if kappa < 1:
        assert t <= 4 * sqrt(2) * kappa
        assert (1 + sqrt(0.35 + excess_moments(0.35)[0] + 2 + 4 * sqrt(2))) ** 2 < 16
    else:
        assert t <= 5 * log(1 + kappa**2)
        assert (1 / sqrt(log(2)) + sqrt(7.5 + excess_moments(5 * log(2))[0] / log(2))) ** 2 < 16


@pytest.mark.parametrize(
    ("size", "s"), [(1, 1), (1000, 1), (1000, 10), (10**6, 1000), (10**6, 10**9), (10**12, 10**12)]
)
def test_s11_against_a_search_at_a_trillion(size, s):
    noise = cv.Blocks(10**12, size)
    method = {"N": partial(sn.estimate_norm, s=s, rho=noise.frobenius_norm, sigma=1)}
    worst = Study(400, 0).worst_case([Cell(noise, s, method, placements=["aligned"])]).iloc[0]
    ceiling = 1.25 if size <= 1000 else 16
    assert worst.risk - 4 * worst.se <= ceiling * rates.psi(s, noise.frobenius_norm)
