import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from sparsenorm import estimators
from sparsenorm._core import sums
from sparsenorm._core.scores import Vectors


def example(equal, d=61):
    rng = np.random.default_rng(1)
    v = np.ones(d) if equal else rng.uniform(0.3, 1, d)
    y = 1.7 * rng.standard_normal(d) * np.sqrt(v)
    y[:5] += [4, -7, 12, 40, -3e4]
    return y, v


def close(got, expected):
    assert got == pytest.approx(float(expected), rel=1e-11)


@pytest.mark.parametrize("equal", [True, False])
@pytest.mark.parametrize("s", [1, 5, 9, 10, 60])
@pytest.mark.parametrize(("sigma", "eta"), [(1.7, None), (None, None), (None, 0.3)])
@pytest.mark.parametrize("tallest", [0, 3e4])
def test_all_estimators_against_high_precision(equal, s, sigma, eta, tallest):
    y, v = example(equal)
    y[4] = tallest  # With the tall spike left out, it cannot hide the smaller terms.
    expected = reference.squared_norm(y, v, s, 9, sigma, eta)
    options = {"s": s, "rho": 9, "sigma": sigma, "eta": eta, "variances": None if equal else v}
    close(estimators.squared_norm(y, **options), expected)
    close(estimators.norm(y, **options), abs(expected) ** 0.5)


@pytest.mark.parametrize("equal", [True, False])
@pytest.mark.parametrize("d", [60, 61])
def test_noise_estimators_against_high_precision(equal, d):
    y, v = example(equal, d)
    known = {"variances": None if equal else v}
    assert estimators.t_hat(y, **known) == reference.t_hat(y, v)
    for t in (None, 1e-12, 0.7, 5):
        close(estimators.noise_variance_sparse(y, t=t, **known), reference.sparse_variance(y, v, t))
    close(estimators.characteristic_function(y, 0.8, **known), reference.characteristic(y, v, 0.8))
    close(
        estimators.noise_variance_quantile(y, eta=0.1, **known),
        reference.quantile_variance(y, v, 0.1),
    )
    close(
        estimators.noise_variance_dense(y, s=55, rho=9, correlation_norm=8, **known),
        reference.dense_variance(y, v, 55, 8),
    )


def test_thresholds():
    close(estimators.tau(3, 50), reference.tau(3, 50))
    close(estimators.tau_eta(3, 50, 0.1), reference.tau_eta(3, 50, 0.1))


def test_the_dense_estimate_is_capped_at_twice_the_sparse_one():
    y = np.r_[np.full(55, 0.9), np.full(45, np.pi * 6**0.5)]
    got = estimators.noise_variance_dense(y, s=1, rho=10)
    close(got, 2 * reference.sparse_variance(y, np.ones(100)))


@pytest.mark.parametrize("s", [2, 30])
def test_the_test_switches_at_its_threshold(s):
    y, v = example(True)
    y[4] = 0
    ratio = abs(reference.squared_norm(y, v, s, 9, 1.7)) / (1.7**2 * reference.phi(s, 81))
    gamma = float(ratio**0.5)
    assert estimators.detect(y, s=s, rho=9, sigma=1.7, gamma=gamma * 0.999)
    assert not estimators.detect(y, s=s, rho=9, sigma=1.7, gamma=gamma * 1.001)


@given(
    arrays(float, (3, 9), elements=st.floats(1e-60, 1e60) | st.sampled_from([0.0, 0.5, 1.0, 2.0])),
    st.sampled_from([1, 3000]),
)
def test_t_hat_is_the_first_power_of_two_from_the_median(y, copies):
    y = np.tile(y, copies)
    median = np.sort(y**2)[:, (y.shape[1] - 1) // 2]
    t = estimators.t_hat(y)
    assert np.all(np.where(median > 0, (t / 2 < median) & (median <= t), t == 0))
    assert np.isin(np.frexp(t)[0], [0, 0.5]).all()


def test_t_hat_survives_a_misleading_preview():
    y = np.random.default_rng(0).standard_normal(51_200)
    y[::20] = 1e30
    assert estimators.t_hat(y) == 2 ** np.ceil(np.log2(np.sort(y**2)[25_599]))


@pytest.mark.parametrize("options", [{"sigma": 1}, {}, {"eta": 0.5}])
@pytest.mark.parametrize("s", [8, 40])
def test_batches_and_block_size_change_nothing(options, s, monkeypatch):
    rng = np.random.default_rng(2)
    y, v = rng.standard_t(2, (2, 3, 50)), rng.uniform(0.5, 1, 50)
    options = {"s": s, "rho": 9, "variances": v, **options}
    alone = [[estimators.squared_norm(row, **options) for row in rows] for rows in y]
    for block in (7, 120, 10_000):
        monkeypatch.setattr(sums, "BLOCK", block)
        np.testing.assert_allclose(estimators.squared_norm(y, **options), alone, rtol=1e-11)


@pytest.mark.parametrize("dtype", [np.int16, np.int32, np.int64, np.float32])
@pytest.mark.parametrize(
    "options", [{"s": 1, "sigma": 1}, {"s": 4, "sigma": 1}, {"s": 1}, {"s": 4}]
)
def test_narrow_types_give_the_float64_result(dtype, options):
    tall = 4e9 if dtype == np.int64 else 30_000
    y = np.array([tall, -200, 1, 2, 190], dtype=dtype)
    assert estimators.norm(y, rho=3, **options) == estimators.norm(
        y.astype(float), rho=3, **options
    )


def test_corners_that_the_paper_leaves_open():
    half_zero = np.array([0, 0, 3.0, 4.0])
    assert estimators.t_hat(half_zero) == 0
    assert estimators.noise_variance_sparse(half_zero) == 0
    assert estimators.noise_variance_dense(half_zero, s=1, rho=2) == 0
    assert estimators.norm(half_zero, s=1, rho=2) == estimators.norm(half_zero, s=3, rho=2) == 5
    assert estimators.noise_variance_sparse(np.full(9, 0.3)) == 0
    assert estimators.norm([3.0, 0], s=1, rho=1, sigma=1, variances=[0, 1]) == 3


@pytest.mark.parametrize("d", [1, 2, 3, 7, 1000, 6830])
def test_the_ends_of_rho_survive_rounding(d):
    for rho in (np.sqrt(d), np.float32(d**0.5), np.nextafter(d**0.5, 0), np.nextafter(d, 2 * d)):
        assert np.isfinite(estimators.norm(np.ones(d), s=1, rho=rho, sigma=1))


@pytest.mark.parametrize(
    "options", [{"sigma": 1}, {"sigma": 1, "s": 4}, {}, {"s": 4}, {"eta": 0.1}]
)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": [1, np.nan, np.inf, 2]}, "y has 2 NaN or infinite values, the first at index 1"),
        ({"y": [[1, 2, 3, 4], [1, 2, -np.inf, 4]]}, r"1 NaN or infinite value, .* \(1, 2\)"),
        ({"y": []}, "y is empty"),
        ({"y": [1j, 2, 3, 4]}, "y is complex"),
        ({"y": ["a", "b"]}, "y must hold numbers"),
        ({"y": [[1, 2], [3]]}, "y must be a rectangular"),
        ({"y": 3.0}, "y must have at least one axis"),
        ({"y": [1e200, 1, 2, 3]}, "y is too large"),
        ({"s": 0}, "s must be a whole number between 1 and d = 4"),
        ({"s": 5}, "s must be a whole number between"),
        ({"s": 1.5}, "s must be a whole number between"),
        ({"s": True}, "s must be a number"),
        ({"rho": 1.9}, "rho = 1.9 is impossible"),
        ({"rho": 9}, "not its square"),
        ({"rho": np.nan}, "rho must be finite"),
        ({"sigma": 0, "eta": None}, "sigma must be positive"),
        ({"sigma": 1, "eta": 0.1}, "only when sigma is unknown"),
        ({"sigma": None, "eta": 1}, "eta must lie strictly between"),
        ({"variances": [1, 1]}, r"variances must have shape \(4,\)"),
        ({"variances": [1, 1, -1, 1]}, "variances must be"),
    ],
)
def test_bad_input_is_named(options, change, message):
    with pytest.raises(ValueError, match=message):
        estimators.norm(**{"y": [1, 2, 3, 4], "s": 1, "rho": 2, **options, **change})


def test_squares_that_underflow_are_refused():
    with pytest.raises(ValueError, match="y is too small"):
        estimators.noise_variance_sparse([1e-200, 2e-200, 3e-200])


@pytest.mark.parametrize(("spike", "expected"), [(37, 0), (50, 2500)])
def test_theorem_7_puts_a_floor_under_the_noise_level(spike, expected):
    """Counting gives sigma^2 = 0.127 and the floor is 0.244: the cutoff rises from 32 to 44."""
    y = np.r_[spike, np.full(199, 0.99)]
    got = estimators.squared_norm(y, s=15, rho=15, eta=0.9)
    close(got, expected)
    close(got, reference.squared_norm(y, np.ones(200), 15, 15, eta=0.9))


def test_a_score_at_the_threshold_is_left_out():
    edge = estimators.tau(1, 2)
    assert estimators.squared_norm([edge, -edge, 0, 0], s=1, rho=2, sigma=1) == 0


def test_the_threshold_needs_a_positive_rho():
    with pytest.raises(ValueError, match="rho must be greater than 0"):
        estimators.tau(1, 0)


@pytest.mark.parametrize("equal", [True, False])
def test_most_scores_beyond_the_threshold(equal):
    y, v = example(equal)
    y[4] = 0
    got = estimators.squared_norm(y, s=9, rho=9, sigma=0.2, variances=None if equal else v)
    close(got, reference.squared_norm(y, v, 9, 9, 0.2))


def test_a_negative_estimate_gives_the_root_of_its_size():
    y, options = np.full(4, 0.5), {"s": 3, "rho": 2, "sigma": 1}
    close(estimators.squared_norm(y, **options), 1 - 4)
    close(estimators.norm(y, **options), 3**0.5)


def test_the_test_does_not_reject_at_its_threshold():
    """The estimate is sqrt(20 - 16), and so is the root of the rate."""
    y = np.r_[4, 2, np.zeros(14)]
    assert not estimators.detect(y, s=5, rho=4, sigma=1, gamma=1)
    assert estimators.detect(y, s=5, rho=4, sigma=1, gamma=0.999)


def test_the_test_takes_a_noiseless_score():
    options = {"s": 1, "rho": 1, "sigma": 1, "gamma": 1, "variances": [0, 1]}
    assert list(estimators.detect([[3, 0], [0, 1]], **options)) == [True, False]


@pytest.mark.parametrize("guess", [0, 1e-300, 1e-3, 1, 4, 8, 1e9, 1e300, np.inf, np.nan])
@pytest.mark.parametrize(
    ("y", "t", "fraction"),
    [
        ([1, 1.5, 1e20, 1e20], 4, 0.5),
        ([1e-100, 1e-100, 1e-100, 1], 2.0**-664, 0.75),
        ([0, 0, 1, 1], 0, 0.5),
        ([0, 1.2 * 2.0**-511, 1, 1], 2.0**-1021, 0.5),
    ],
)
def test_the_first_guess_at_the_median_changes_nothing(y, t, fraction, guess, monkeypatch):
    monkeypatch.setattr(Vectors, "rough_median", lambda _: np.float64(guess))
    assert estimators.t_hat(y) == t
    expected = float(t / reference.quantile(fraction))
    assert estimators.noise_variance_sparse(y) == pytest.approx(expected, rel=1e-11, abs=0)


def test_t_hat_may_be_the_largest_power_of_two():
    y = np.array([0, 0, 1.2, 1.2, 1.9]) * 2.0**511
    assert estimators.t_hat(y) == 2.0**1023
    close(estimators.noise_variance_sparse(y), 2.0**1023 / reference.quantile(0.8))


def test_only_an_underflow_of_the_median_is_refused():
    assert estimators.t_hat([0, 0, 1e-200]) == 0
    for tiny in (1e-200, 0.9 * 2.0**-511):
        with pytest.raises(ValueError, match="y is too small"):
            estimators.t_hat([0, tiny, tiny])


def test_a_fixed_level_may_be_below_all_the_scores_of_one_row():
    y = np.array([[0.5, 1, 2, 3], [2, 3, 4, 5]])
    first, second = estimators.noise_variance_sparse(y, t=2)
    close(first, 2 / reference.quantile(0.5))
    close(second, (4 + 9 + 16 + 25) / 4)


def test_each_vector_may_have_its_own_frequency():
    rng = np.random.default_rng(0)
    y, u = rng.standard_normal((2, 3, 5)), rng.uniform(-2, 2, (2, 3))
    for frequency in (u, np.array(0.7)):
        expected = np.cos(frequency[..., None] * y).mean(axis=-1)
        assert estimators.characteristic_function(y, frequency) == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"u must be one number or have shape \(2, 3\)"):
        estimators.characteristic_function(y, u[0])


def test_a_frequency_too_high_for_the_totals_is_taken_to_the_vectors():
    class Coarse(Vectors):
        highest_frequency = 8

        def total(self, *_):
            return np.zeros(2)

    y = np.array([[0.5, 1, 2], [2, 3, 4]])
    assert list(estimators.characteristic_function(Coarse(y), [1, 8])) == [0, 0]
    expected = np.cos([y[0], 9 * y[1]]).mean(axis=1)
    assert estimators.characteristic_function(Coarse(y), [1, -9]) == pytest.approx(expected)


def test_the_dense_estimate_of_a_negative_mean_cosine():
    y, v = np.repeat([0.9, np.pi * 6**0.5], 50), np.ones(100)
    assert reference.characteristic(y, v, 6**-0.5) < 0
    close(estimators.noise_variance_dense(y, s=1, rho=10), reference.dense_variance(y, v, 1, 10))


def test_a_median_square_beyond_the_last_power_of_two_is_refused():
    with pytest.raises(ValueError, match="too large"):
        estimators.noise_variance_sparse([1e154, 1.1e154, 1.2e154])
