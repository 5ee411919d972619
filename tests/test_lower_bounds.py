import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from sparsenorm import lower_bounds
from sparsenorm.simulation import Study

ends = st.floats(0, 1) | st.sampled_from([0.0, 1.0])


@settings(max_examples=400)
@given(st.integers(1, 150), ends, ends, st.sampled_from(["known_sigma", "unknown_sigma"]))
def test_every_instance_is_in_its_class(d, a, b, name):
    s, rho = round(d**a), d ** (0.5 + b / 2)
    instance = getattr(lower_bounds, name)(s=s, d=d, rho=rho)
    matrix = instance.covariance.toarray()
    assert np.all(np.diag(matrix) == 1)
    assert np.linalg.norm(matrix) <= rho * (1 + 1e-12)
    theta = instance.sample_theta(4, 2.0, 0)
    assert 1 <= np.count_nonzero(theta, axis=1).max() <= s
    np.testing.assert_allclose(np.linalg.norm(theta, axis=1), instance.norm(2.0))
    reduced = instance.reduce(instance.reduce(matrix).T)
    np.testing.assert_array_equal(reduced, np.eye(len(reduced)))


@pytest.mark.parametrize(
    ("build", "s", "rho", "sizes"),
    [
        (lower_bounds.known_sigma, 21, 100, (10, 22, 1)),
        (lower_bounds.known_sigma, 200, 101, (50, 1, 1)),
        (lower_bounds.known_sigma, 1, 500, (1, 1000, 1)),
        (lower_bounds.known_sigma, 9, 60, (1, 1000, 9)),
        (lower_bounds.unknown_sigma, 21, 100, (10, 22, 1)),
        (lower_bounds.unknown_sigma, 200, 120, (7, 142, 28)),
    ],
)
def test_block_sizes_worked_out_by_hand(build, s, rho, sizes):
    instance = build(s=s, d=1000, rho=rho)
    assert (instance.block_size, instance.blocks, instance.active) == sizes


@pytest.mark.parametrize("hidden", [False, True])
def test_likelihood_ratio_against_the_listed_mixture(hidden):
    instance = lower_bounds.Instance(11, 2, 5, 2, hidden_sigma=hidden)
    x = instance.reduce(np.random.default_rng(0).standard_normal(11))
    densities = []
    for i, j, a, b in itertools.product([0, 1], [2, 3, 4], [-1.5, 1.5], [-1.5, 1.5]):
        mean = np.zeros(len(x))
        mean[[i, j]] = a, b
        densities.append(stats.norm.pdf(x, mean).prod())
    null = stats.norm.pdf(x, scale=np.sqrt(1 + hidden * 2 * 1.5**2 / 6)).prod()
    assert instance.log_likelihood_ratio(x, 1.5) == pytest.approx(np.log(np.mean(densities) / null))


@pytest.mark.parametrize("hidden", [False, True])
def test_risks_of_one_block_against_quadrature(hidden):
    instance, h, study = lower_bounds.Instance(4, 4, 1, 1, hidden), 2.0, Study(40_000, 0)
    variance = 1 + hidden * h**2
    x = np.linspace(-15, 15, 30_001)
    null = stats.norm.pdf(x, scale=variance**0.5)
    prior = (stats.norm.pdf(x, h) + stats.norm.pdf(x, -h)) / 2
    best = 2 * h * prior / (prior + null / variance)
    loss = (best**2 * null / variance + (best - 2 * h) ** 2 * prior) / 2
    for table, density in (
        (instance.bayes_risk(study, [h]), loss),
        (instance.testing_risk(study, [h]), np.minimum(null, prior)),
    ):
        assert abs(table.risk[0] - integrate.trapezoid(density, x)) < 4 * table.se[0]


def test_an_empty_class_is_refused():
    with pytest.raises(ValueError, match="rho = 9 is impossible"):
        lower_bounds.known_sigma(s=1, d=100, rho=9)


def test_an_obvious_signal_has_no_risk_even_where_cosh_overflows():
    instance = lower_bounds.unknown_sigma(s=50, d=100, rho=10)
    assert instance.testing_risk(Study(100, 0), [10, 25, 500]).risk.max() < 1e-9


@pytest.mark.parametrize("active", [1, 60, 200])
def test_the_default_heights_surround_the_largest_risk(active):
    risks = lower_bounds.Instance(400, 1, 400, active).bayes_risk(Study(1000, 0)).risk
    assert 0 < risks.argmax() < len(risks) - 1


@pytest.mark.parametrize(("blocks", "active"), [(10**12, 1), (30_000, 3)])
def test_among_many_blocks_a_low_spike_is_hidden_and_a_tall_one_is_seen(blocks, active):
    """The two meet at the height sqrt(2 log blocks), which is 7.4 and 4.5."""
    instance = lower_bounds.Instance(blocks, 1, blocks, active)
    risks = instance.testing_risk(Study(50, 0), [1, 14]).risk
    assert list(risks) == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize("x", [1000, -1000])
def test_a_huge_score_of_either_sign_gives_a_finite_likelihood_ratio(x):
    instance = lower_bounds.Instance(d=6, block_size=2, blocks=3, active=1)
    assert instance.log_likelihood_ratio([x, 0, 0], height=2) == pytest.approx(1998 - np.log(6))
