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
    assert theta.shape == (4, d)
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
        (lower_bounds.known_sigma, 9, 64, (4, 50, 1)),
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


@pytest.mark.parametrize(("active", "hidden"), [(1, False), (60, False), (200, False), (60, True)])
def test_the_default_heights_surround_the_largest_risk(active, hidden):
    risks = lower_bounds.Instance(400, 1, 400, active, hidden).bayes_risk(Study(1000, 0)).risk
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


@pytest.mark.parametrize(
    ("build", "s", "rho", "expected"),
    [
        (lower_bounds.known_sigma, 4, 20, (1, 100, 4, False)),
        (lower_bounds.unknown_sigma, 30, 30, (15, 1, 1, False)),
        (lower_bounds.unknown_sigma, 31, 19.9, (1, 100, 31, True)),
        (lower_bounds.unknown_sigma, 31, 20, (2, 50, 15, True)),
    ],
)
def test_instances_where_the_cases_of_the_proofs_meet(build, s, rho, expected):
    assert build(s=s, d=100, rho=rho) == lower_bounds.Instance(100, *expected)


@pytest.mark.parametrize("sizes", [(5, 2, 3, 1), (6, 2, 3, 4)])
def test_blocks_that_do_not_fit_are_refused(sizes):
    with pytest.raises(ValueError, match="an instance needs"):
        lower_bounds.Instance(*sizes)


def test_an_instance_cannot_drift_from_its_cached_covariance():
    with pytest.raises(AttributeError, match="blocks"):
        lower_bounds.Instance(6, 2, 3, 1).blocks = 2


def test_the_prior_draws_each_block_and_sign_equally_often():
    theta = lower_bounds.Instance(7, 2, 3, 1).sample_theta(3000, 1.5, 0)
    drawn, counts = np.unique(theta, axis=0, return_counts=True)
    listed = [[*np.repeat(h * row, 2), 0] for row in np.eye(3) for h in (-1.5, 1.5)]
    assert drawn.tolist() == sorted(listed)
    assert stats.chisquare(counts).pvalue > 1e-3


def test_the_table_gives_the_norm_at_each_height():
    table = lower_bounds.Instance(40, 3, 10, 3).testing_risk(Study(2, 0), [2, 0.5])
    assert table[["height", "norm"]].to_numpy().tolist() == [[0.5, 1.5], [2, 6]]


def test_a_height_of_zero_is_refused():
    with pytest.raises(ValueError, match="heights must be greater than 0"):
        lower_bounds.Instance(6, 2, 3, 1).testing_risk(Study(2, 0), [0, 1])


@pytest.mark.parametrize(
    ("blocks", "active", "hidden", "visible"),
    [
        (9, 1, False, np.log(10) ** 0.5),
        (9, 3, False, np.log(2) ** 0.5),
        (8, 4, False, 2**-0.25),
        (16, 16, False, 0.5),
        (256, 256, True, 0.5),
    ],
)
def test_the_default_heights_worked_out_by_hand(blocks, active, hidden, visible):
    table = lower_bounds.Instance(blocks, 1, blocks, active, hidden).bayes_risk(Study(2, 0))
    assert list(table.height / visible) == pytest.approx(0.9 + 0.15 * np.arange(9))


def test_many_active_blocks_against_the_central_limit_theorem():
    """The log of the likelihood ratio is nearly normal, with variance blocks height^4 / 2."""
    blocks, height = 20_001, 0.12
    table = lower_bounds.Instance(blocks, 1, blocks, blocks).testing_risk(Study(100, 0), [height])
    expected = 2 * stats.norm.sf((blocks * height**4 / 2) ** 0.5 / 2)
    assert abs(table.risk[0] - expected) < 4 * table.se[0] < 0.2


def test_a_huge_spike_among_a_trillion_blocks_has_no_risk():
    instance = lower_bounds.Instance(10**12, 1, 10**12, 1)
    assert instance.testing_risk(Study(10, 0), [200]).risk[0] == 0


@pytest.mark.parametrize(("active", "hidden"), [(2, False), (1, True)])
def test_too_many_blocks_to_list_are_refused_with_the_memory_they_need(active, hidden):
    """Each worker holds eight doubles for each block."""
    instance = lower_bounds.Instance(10**15, 1, 10**15, active, hidden)
    for workers, size in [(1, "64,000,000"), (2, "128,000,000")]:
        with pytest.raises(ValueError, match=f"blocks would need about {size} GB"):
            instance.testing_risk(Study(2, 0, workers=workers), [1])
