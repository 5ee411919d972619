import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import linalg, sparse, stats

from sparsenorm import covariance as cv
from sparsenorm.simulation import Cell


def blocks(sizes, c):
    return linalg.block_diag(*[np.full((m, m), c) + (1 - c) * np.eye(m) for m in sizes])


def cases(d):
    """Pairs of a constructor and the same correlation matrix written out."""
    lag = np.arange(d)
    loadings = np.random.default_rng(0).uniform(-0.55, 0.55, (d, 3))
    unit = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    factor = loadings @ loadings.T
    np.fill_diagonal(factor, 1)
    banded = linalg.toeplitz(np.pad([1, -0.5, 0.2], (0, d - 3)))
    tiled = [5] * (d // 5) + [d % 5]
    smooth = np.exp(-((2 * lag / d) ** 2))
    found = {
        "identity": (cv.Identity, (d,), np.eye(d)),
        "blocks": (cv.Blocks, (d, 5), blocks(tiled, 1)),
        "listed blocks": (cv.Blocks, (d, [2, 4], -0.3), blocks([2, 4] + [1] * (d - 6), -0.3)),
        "banded": (cv.Toeplitz, (d, [1, -0.5, 0.2]), banded),
        "factor": (cv.Factor, (loadings,), factor),
        "singular factor": (cv.Factor, (unit,), unit @ unit.T),
        "dense": (cv.Matrix, (factor,), factor),
        "singular dense": (cv.Matrix, (unit @ unit.T,), unit @ unit.T),
        "sparse": (cv.Matrix, (sparse.csr_matrix(banded),), banded),
        "singular sparse": (cv.Matrix, (sparse.coo_array(blocks(tiled, 1)),), blocks(tiled, 1)),
    }
    for c in (0.4, 1, -1 / (d - 1)):
        found[f"equicorrelated {np.sign(c) + (c == 1)}"] = (
            cv.Equicorrelated,
            (d, c),
            blocks([d], c),
        )
    for a in (0.0, 0.9, -0.7, -1.0):
        found[f"AR1 {a}"] = (cv.AR1, (d, a), linalg.toeplitz(a**lag))
    for name, lags in {"decay": 0.8**lag, "wave": np.cos(0.7 * lag), "smooth": smooth}.items():
        found[f"Toeplitz {name}"] = (cv.Toeplitz, (d, lags), linalg.toeplitz(lags))
    return found


def build(name, d, equal):
    model, arguments, correlation = cases(d)[name]
    v = np.ones(d) if equal else np.random.default_rng(1).uniform(0.2, 2, d)
    return model(*arguments, variances=None if equal else v), correlation * np.sqrt(np.outer(v, v))


every_model = pytest.mark.parametrize("name", list(cases(12)))
both_diagonals = pytest.mark.parametrize("equal", [True, False])


@every_model
@both_diagonals
@pytest.mark.parametrize("d", [12, 303])
def test_norms_match_the_dense_matrix(name, equal, d):
    model, dense = build(name, d, equal)
    np.testing.assert_allclose(model.toarray(), dense, atol=1e-12)
    np.testing.assert_allclose(model.variances, np.diag(dense))
    assert model.frobenius_norm == pytest.approx(np.linalg.norm(dense), rel=1e-10)
    assert model.max_eigenvalue == pytest.approx(np.linalg.eigvalsh(dense)[-1], rel=1e-6)


@every_model
@both_diagonals
def test_samples_have_the_covariance_and_stay_in_its_range(name, equal):
    model, dense = build(name, 12, equal)
    n = 40_000
    x = model.sample(n, 5)
    se = np.sqrt((np.outer(np.diag(dense), np.diag(dense)) + dense**2) / n)
    assert np.all(np.abs(x.T @ x / n - dense) < 5 * se)
    assert np.abs(x @ linalg.null_space(dense, rcond=1e-14)).max(initial=0) < 1e-5
    np.testing.assert_array_equal(model.sample(3, 7), model.sample(3, np.random.default_rng(7)))


@pytest.mark.parametrize(
    "model",
    [
        lambda d: cv.Identity(d),
        lambda d: cv.Equicorrelated(d, 0.3),
        lambda d: cv.AR1(d, -0.8),
        lambda d: cv.Toeplitz(d, [1, 0.5, 0.1]),
        lambda d: cv.Blocks(d, 7, 0.5, variances=np.linspace(0.5, 1, d) ** 4),
        lambda d: cv.Factor(np.full((d, 2), 0.3)),
    ],
)
def test_structured_models_never_form_the_matrix(model):
    d = 20_000
    tracemalloc.start()
    noise = model(d)
    assert noise.max_eigenvalue <= noise.frobenius_norm
    assert noise.sample(2, 0).shape == (2, d)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * d * d / 30


def test_one_coordinate_and_a_noiseless_one():
    for model in (cv.AR1(1, 0.5), cv.Toeplitz(1, [1]), cv.Blocks(1, 1), cv.Matrix([[1]])):
        assert model.frobenius_norm == model.max_eigenvalue == 1
        assert model.sample(2, 0).shape == (2, 1)
    for matrix in (np.diag([4.0, 0]), sparse.diags_array([4.0, 0])):
        assert cv.Matrix(matrix).frobenius_norm == 4
        assert not cv.Matrix(matrix).sample(5, 0)[:, 1].any()


INDEFINITE = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cv.Identity(0), "d must be a whole number"),
        (lambda: cv.AR1(5, 1.1), "correlation must lie between"),
        (lambda: cv.Equicorrelated(5, -0.3), "gives no covariance"),
        (lambda: cv.Blocks(5, [3, 3]), "size must be whole numbers"),
        (lambda: cv.Toeplitz(9, [1, 0.9]), "not positive semidefinite"),
        (lambda: cv.Toeplitz(9, [0.5]), "starts with 1"),
        (lambda: cv.Factor([[0.5], [1.2]]), "row 1"),
        (lambda: cv.Matrix(np.ones((2, 3))), "must be square"),
        (lambda: cv.Matrix([[1, 0.5], [0.1, 1]]), "not symmetric"),
        (lambda: cv.Matrix([[1, 1.5], [1.5, 1]]), r"1.5 at index \(0, 1\)"),
        (lambda: cv.Matrix([[1, 0], [0, -1]]), "diagonal entry 1"),
        (lambda: cv.Matrix([[1, 0], [np.nan, np.nan]]), "2 NaN or infinite values.*row 1"),
        (lambda: cv.Matrix(sparse.csr_array([[1, 0], [0, np.inf]])), r"index \(1, 1\)"),
        (lambda: cv.Matrix(INDEFINITE), "not positive semidefinite"),
        (lambda: cv.Matrix(sparse.csr_array(INDEFINITE)), "not positive semidefinite"),
        (lambda: cv.Identity(3).sample(0), "n must be"),
    ],
)
def test_bad_models_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_model_of_ones_own_needs_two_methods():
    matrix, variances = 0.5 ** abs(np.subtract.outer(*[np.arange(300)] * 2)), np.linspace(1, 2, 300)

    def draw(self, n, rng):
        return rng.standard_normal((n, 300)) @ np.linalg.cholesky(matrix).T

    methods = {"draw_standardized": draw, "correlation_rows": lambda self, index: matrix[index]}
    model = type("Mine", (cv.NoiseModel,), methods)(300, variances)
    dense = matrix * np.sqrt(np.outer(variances, variances))
    assert model.frobenius_norm == pytest.approx(np.linalg.norm(dense))
    assert model.max_eigenvalue == pytest.approx(np.linalg.eigvalsh(dense)[-1])
    assert model.sample(2, 0).shape == (2, 300)


def test_a_copula_keeps_the_aligned_placement_of_its_gaussian_model():
    """Aligned spikes stay on the 72 scores that are in blocks, although 90 are allowed."""
    heavy = cv.Copula(cv.Blocks(100, [2, 40, 30]), "student:5")
    theta = Cell(heavy, 90, {"sum": sum}).theta("aligned", 1)
    assert theta.tolist() == [1] * 72 + [0] * 28


@pytest.mark.parametrize("correlation", [1, 0.3])
def test_signed_blocks_agree_with_the_matrix_written_out(correlation):
    noise = cv.SignedBlocks(12, [(2, 1, 2), (2, 0, 1)], correlation)
    signs = np.array([1, 1, -1] * 2 + [1] * 6)
    dense = blocks([3, 3, 2, 1, 1, 1, 1], correlation) * np.outer(signs, signs)
    assert np.allclose(noise.toarray(), dense)
    assert noise.frobenius_norm == pytest.approx(np.linalg.norm(dense))
    assert noise.max_eigenvalue == pytest.approx(np.linalg.eigvalsh(dense)[-1])
    assert np.allclose(cv.Structure(noise).multiply(np.arange(12.0)), dense @ np.arange(12))
    assert np.abs(np.cov(noise.sample(40_000, 0).T) - dense).max() < 0.04
    assert Cell(noise, 3, {"any": sum}).theta("aligned", 1)[:3].tolist() == [1, 1, -1]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("blocks:60x2", "hold 120 scores"),
        ("blocks:0x2", "plus"),
        ("blocks:5x2+7", "SIZExCOUNT"),
        ("blocks:5x2@-0.1", "at least 0"),
        ("blocks:5x2@nan", "correlation"),
    ],
)
def test_a_bad_name_of_blocks_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        cv.SignedBlocks.named(name, 100)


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
