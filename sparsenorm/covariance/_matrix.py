"""Noise with a covariance given entry by entry, dense or sparse."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.labels import labels_of
from sparsenorm.covariance._base import NUGGETS, NoiseModel

_TOLERANCE = 1e-9  # Of floating point.
_SINGLE = 1e-6  # Of an eigenvalue of a matrix saved in single precision.
_ROUNDING = 2e-3  # Of a correlation saved with three decimals.


def _place(where: Sequence[int], names: list[Any] | None) -> str:
    row, column = where
    return f"row {names[row]}, column {names[column]}" if names else f"index ({row}, {column})"


def _finite_square(matrix: Any, names: list[Any] | None) -> Any:
    """The matrix in float64, as an array or a sparse array."""
    if scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.coo_array(matrix)
        if matrix.nnz:
            checks.real_array("matrix", matrix.data)
        bad = np.column_stack(matrix.coords)[~np.isfinite(matrix.data)]
        matrix = matrix.tocsr()
    else:
        matrix = checks.real_array("matrix", matrix)
        bad = (
            np.empty((0, 2), int)
            if np.isfinite(matrix).all()
            else np.argwhere(~np.isfinite(matrix))
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"matrix must be square, got shape {matrix.shape}")
    if len(bad):
        worst = np.bincount(bad[:, 0]).argmax()
        raise ValueError(
            f"matrix has {len(bad)} NaN or infinite values, the first at {_place(bad[0], names)}. "
            f"The most are in row {names[worst] if names else worst}"
        )
    return matrix.astype(np.float64, copy=False)


def _largest(matrix: Any) -> tuple[float, tuple[int, int]]:
    """The largest absolute entry, and where it is."""
    size = abs(matrix)
    row, column = divmod(int(size.argmax()), matrix.shape[0])
    return float(size[row, column]), (row, column)


def _cholesky(matrix: FloatArray) -> FloatArray | None:
    try:
        return np.asarray(np.linalg.cholesky(matrix), np.float64)
    except scipy.linalg.LinAlgError:
        return None


def _sparse_root(correlation: Any) -> Any:
    """A sparse Cholesky factor, read off an LU factorization without pivoting."""
    for nugget in NUGGETS:
        padded = scipy.sparse.csc_array(
            correlation + nugget * scipy.sparse.eye_array(correlation.shape[0])
        )
        try:
            lu = scipy.sparse.linalg.splu(
                padded, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError:
            continue
        pivots = lu.U.diagonal()
        if pivots.min() > 0 and np.array_equal(lu.perm_r, lu.perm_c):
            return scipy.sparse.csr_array(lu.L @ scipy.sparse.diags_array(np.sqrt(pivots)))[
                lu.perm_r
            ]
    raise ValueError("matrix is no covariance: it is not positive semidefinite")


class Matrix(NoiseModel):
    r"""Noise with any covariance matrix.

    A dense matrix that misses being a covariance by no more than rounding to three decimals
    explains is repaired, and `repairs` says how. A sparse matrix stays sparse, and must be valid.

    Samples use a Cholesky factor, or the symmetric square root of a singular dense matrix, so that
    a seed gives the same draws on every BLAS.

    Parameters
    ----------
    matrix : array_like or scipy.sparse array of shape (d, d)
        The covariance.
    variances : array_like of shape (d,), optional
        A new diagonal. The matrix's correlations are kept.

    Notes
    -----
    Its Frobenius norm is :math:`\rho = (\sum_{i,j} \Sigma_{ij}^2)^{1/2}`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Matrix([[4, 1], [1, 1]], variances=[1, 1]).toarray())
    [[1.  0.5]
     [0.5 1. ]]
    """

    def __init__(self, matrix: Any, *, variances: ArrayLike | None = None) -> None:
        names = (
            list(getattr(matrix, "index", matrix.columns)) if hasattr(matrix, "columns") else None
        )
        matrix = _finite_square(matrix, names)
        own = matrix.diagonal()
        if own.min() < 0 or own.max() == 0:
            raise ValueError(
                f"matrix is no covariance: diagonal entry {own.argmin()} is {own.min():g}"
            )
        super().__init__(len(own), own if variances is None else variances)
        self.labels = tuple(labels_of(names or ()) or ()) or None
        silent = own == 0
        if silent.any() and abs(matrix[silent]).max() > 0:
            raise ValueError("matrix is no covariance: a row with variance 0 has other entries")
        scale = 1 / np.sqrt(np.where(silent, 1, own))
        correlation = scale[:, None] * matrix * scale
        if silent.any():
            correlation = correlation + scipy.sparse.diags_array(silent.astype(float))
        if scipy.sparse.issparse(correlation):
            correlation = scipy.sparse.csr_array(correlation)
        size, where = _largest(correlation)
        if size > 1 + _ROUNDING:
            raise ValueError(
                f"matrix is no covariance: the entry {matrix[where]:g} at {_place(where, names)} "
                f"would be a correlation of size {size:g}, above 1"
            )
        gap, where = _largest(correlation - correlation.T)
        if gap > _ROUNDING:
            raise ValueError(
                f"matrix is not symmetric: the entry at {_place(where, names)} is "
                f"{matrix[where]:g}, and its mirror image is {matrix[where[::-1]]:g}"
            )
        if gap > _TOLERANCE:
            correlation = (correlation + correlation.T) / 2
            self.repairs += (f"The matrix was made symmetric: it was off by up to {gap:.2g}.",)
        self._correlation = correlation
        if scipy.sparse.issparse(matrix):
            self._root = _sparse_root(correlation)
        elif (root := _cholesky(correlation)) is not None and root.diagonal().min() > 1e-5:
            self._root = root
        elif root is None and _cholesky(correlation + _SINGLE * np.eye(self.d)) is None:
            self._repair()

    @cached_property
    def _root(self) -> Any:
        """Of a singular dense matrix. It is put off, since only sampling needs it."""
        values, vectors = np.linalg.eigh(self._correlation)
        root = (vectors * np.sqrt(np.where(values > 1e-13 * values[-1], values, 0))) @ vectors.T
        if values[0] < -_TOLERANCE * values[-1]:
            root /= np.linalg.norm(root, axis=1, keepdims=True)
        return root

    def _repair(self) -> None:
        values, vectors = np.linalg.eigh(self._correlation)
        factor = vectors[:, values > 0] * np.sqrt(values[values > 0])
        factor /= np.linalg.norm(factor, axis=1, keepdims=True)
        repaired = factor @ factor.T
        change, _ = _largest(repaired - self._correlation)
        # Independent rounding errors move an eigenvalue by about sqrt(d) times their size.
        if values[0] < -2 * _ROUNDING * self.d**0.5 or change > 10 * _ROUNDING:
            raise ValueError(
                "matrix is no covariance: it is not positive semidefinite. Its correlation "
                f"matrix has the eigenvalue {values[0]:.3g}, more than rounding explains"
            )
        self._correlation = repaired
        self.repairs += (
            f"The matrix was slightly indefinite (smallest eigenvalue {values[0]:.2g}), as "
            "rounding can cause. It was repaired by setting negative eigenvalues to 0 and "
            f"restoring the diagonal. No correlation moved by more than {change:.2g}.",
        )
        if self._unit:  # The columns are orthogonal but for terms of second order in the change.
            self._eigenvalues = np.sum(factor**2, axis=0), np.ones(factor.shape[1])

    @cached_property
    def _eigenvalues(self) -> tuple[FloatArray, FloatArray] | None:
        if scipy.sparse.issparse(self._correlation):
            return super()._eigenvalues
        return self._dense_eigenvalues()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_root": self._root}  # So that no worker has to find it.

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        return np.ascontiguousarray(rng.standard_normal((n, self.d)) @ self._root.T)

    def correlation_rows(self, index: IntArray) -> FloatArray:
        rows = self._correlation[index]
        return np.asarray(rows.toarray() if scipy.sparse.issparse(rows) else rows)

    def _multiply(self, x: FloatArray) -> FloatArray:
        return np.asarray(self._correlation @ x)

    def _square_sum(self, weights: FloatArray) -> float:
        return float(weights @ (self._correlation**2 @ weights))
