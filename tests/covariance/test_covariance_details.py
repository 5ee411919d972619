"""Matrices that are singular or lost digits, the signs of aligned spikes, and copulas."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse, stats

from sparsenorm import covariance as cv


def low_rank(d, rank):
    rows = np.random.default_rng(0).standard_normal((d, rank))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return rows @ rows.T


def test_a_singular_matrix_in_single_precision_gives_draws_of_unit_variance():
    saved = low_rank(30, 10).astype(np.float32)
    assert -1e-6 < np.linalg.eigvalsh(saved.astype(float))[0] < -2e-8
    model = cv.Matrix(saved)
    # The draws are linear in the normals, so the identity in their place gives the covariance.
    draws = model.draw_standardized(30, SimpleNamespace(standard_normal=lambda _: np.eye(30)))
    assert not model.repairs
    np.testing.assert_allclose(draws.T @ draws, saved, atol=1e-6)
    np.testing.assert_allclose(np.sum(draws**2, axis=0), 1, rtol=1e-12)


def test_a_large_singular_matrix_with_three_decimals_is_repaired():
    exact = low_rank(200, 20)
    assert np.linalg.eigvalsh(exact.round(3))[0] < -0.005
    model = cv.Matrix(exact.round(3))
    assert "slightly indefinite" in model.repairs[0]
    assert np.linalg.eigvalsh(model.toarray())[0] > -1e-10
    np.testing.assert_allclose(model.toarray(), exact, atol=0.005)


def test_aligned_spikes_follow_the_signs_of_the_common_factor():
    loadings = np.array([0.1, -0.8, 0.9, 0.2, 0.7, -0.6])
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    for model in (cv.Factor(loadings), cv.Matrix(matrix)):
        support, signs = cv.Structure(model).aligned(4)
        assert (support.tolist(), signs.tolist()) == ([2, 1, 4, 5], [1, -1, 1, -1])


def test_loadings_that_are_too_long_are_named_with_their_length():
    with pytest.raises(ValueError, match=r"row 1 has squared length 1\.25, above 1"):
        cv.Factor([[0.5, 0.5], [1, 0.5]])


def test_an_impossible_negative_correlation_is_refused_with_the_least_possible_one():
    with pytest.raises(ValueError, match=r"5 coordinates cannot all be correlated below -0\.25$"):
        cv.Blocks(10, 5, correlation=-0.3)


def test_a_slightly_asymmetric_matrix_becomes_the_mean_of_itself_and_its_mirror_image():
    model = cv.Matrix([[4, -1.001], [-0.999, 1]])
    assert "made symmetric" in model.repairs[0]
    np.testing.assert_allclose(model.toarray(), [[4, -1], [-1, 1]])


def test_all_eigenvalues_are_found_only_where_a_dense_matrix_is_cheap():
    values, copies = cv.Structure(cv.Factor(np.full(5, 0.5))).eigenvalues()
    assert sorted(np.repeat(values, copies.astype(int))) == pytest.approx([0.75] * 4 + [2])
    assert cv.Structure(cv.Factor(np.full(10**6, 0.5))).eigenvalues() is None


@pytest.mark.parametrize(
    ("name", "law"),
    [("student:5", stats.t(5, scale=0.6**0.5)), ("laplace", stats.laplace(scale=0.5**0.5))],
)
def test_a_copula_takes_each_normal_quantile_to_that_of_its_margin(name, law):
    noise = cv.AR1(500, 0.5)
    expected = law.ppf(stats.norm.cdf(noise.sample(4, 0)))
    assert cv.Copula(noise, name).sample(4, 0) == pytest.approx(expected, rel=1e-4, abs=1e-5)


def test_an_exactly_singular_sparse_matrix_is_sampled():
    draws = cv.Matrix(sparse.block_diag([np.ones((3, 3))] * 2)).sample(5, 0)
    assert draws == pytest.approx(draws[:, [0, 0, 0, 3, 3, 3]], abs=1e-3)


def test_a_matrix_of_zeros_is_no_covariance():
    with pytest.raises(ValueError, match="diagonal entry 0 is 0"):
        cv.Matrix(np.zeros((3, 3)))
