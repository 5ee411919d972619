"""What every noise model offers, given a few facts about its correlation matrix R."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray, Seed

# Amounts added in turn to the diagonal of a singular matrix until it can be factored.
NUGGETS = (1e-14, 1e-12, 1e-10)

ANY_DIMENSION = "Only Identity, Equicorrelated and all-ones Blocks noise can be studied at any d"


def correlation_value(value: float) -> float:
    """The argument `correlation`, checked."""
    result = checks.number("correlation", value)
    if abs(result) > 1:
        raise ValueError(f"correlation must lie between -1 and 1, got {result:g}")
    return result


class NoiseModel(ABC):
    """Centred noise in d dimensions: the base class of all models.

    A subclass describes its correlation matrix with `draw_standardized` and `correlation_rows`. The
    norms, the variances and the placement of spikes follow.

    Parameters
    ----------
    d : int
        The number of scores.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> noise = covariance.Blocks(1000, 10)
    >>> isinstance(noise, covariance.NoiseModel), noise.frobenius_norm, noise.max_eigenvalue
    (True, 100.0, 10.0)
    """

    #: What was changed to make the input a covariance, in sentences.
    repairs: tuple[str, ...] = ()
    #: The names of the scores, if the model was made from a labelled table.
    labels: tuple[str, ...] | None = None

    def __init__(self, d: int, variances: ArrayLike | None = None) -> None:
        self.d = checks.integer("d", d)
        known = checks.diagonal(variances, self.d, allow_zero=True)
        self.variances: FloatArray = np.broadcast_to(known.values.copy(), self.d)
        self._unit = known.smallest == known.largest == 1

    def __getstate__(self) -> dict[str, Any]:
        """Unit variances travel as one number: pickle would write out all d of them."""
        return self.__dict__ | ({"variances": 1.0} if self._unit else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ |= state | {"variances": np.broadcast_to(state["variances"], state["d"])}

    def _require_memory(self, vectors: float) -> None:
        what = f"{type(self).__name__} noise at d = {self.d:.6g}"
        checks.require_memory(what, vectors * self.d, ANY_DIMENSION)

    @abstractmethod
    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        """Draw `n` rows of noise with unit variances. A subclass must write this."""

    @abstractmethod
    def correlation_rows(self, index: IntArray) -> FloatArray:
        """Give the rows `index` of the correlation matrix. A subclass must write this."""

    def _in_slices(self) -> Iterator[FloatArray]:
        slices = np.array_split(np.arange(self.d), min(self.d, 1 + self.d**2 // 2**22))
        return map(self.correlation_rows, slices)

    def _multiply(self, x: FloatArray) -> FloatArray:
        """R x. The library's models have quicker ways to this and the next."""
        return np.concatenate([rows @ x for rows in self._in_slices()])

    def _square_sum(self, weights: FloatArray) -> float:
        """The sum of w_i w_j R_ij^2."""
        return float(weights @ np.concatenate([rows**2 @ weights for rows in self._in_slices()]))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} noise, d={self.d}, rho={self.frobenius_norm:.6g}>"

    @cached_property
    def frobenius_norm(self) -> float:
        """The Frobenius norm of the covariance: the smallest valid `rho`."""
        self._require_memory(6)
        unit = float(self.variances.max())
        return unit * float(np.sqrt(self._square_sum(self.variances / unit)))

    @cached_property
    def max_eigenvalue(self) -> float:
        """The largest eigenvalue of the covariance, to six digits or more."""
        return self._leading[0]

    @cached_property
    def _eigenvalues(self) -> tuple[FloatArray, FloatArray] | None:
        """The covariance's eigenvalues and how often each occurs, unless that costs too much."""
        return self._dense_eigenvalues() if self.d <= 3000 else None

    def _dense_eigenvalues(self) -> tuple[FloatArray, FloatArray]:
        return np.asarray(np.linalg.eigvalsh(self.toarray()), np.float64), np.ones(self.d)

    def _start(self) -> FloatArray:
        """A first guess at the leading eigenvector."""
        return np.random.default_rng(0).standard_normal(self.d)

    @cached_property
    def _leading(self) -> tuple[float, FloatArray]:
        self._require_memory(40)
        if self.d <= 200:
            values, vectors = np.linalg.eigh(self.toarray())
        else:
            unit = self.variances.max()  # The iteration's tolerance has an absolute floor.
            sd = np.sqrt(self.variances / unit)
            operator = scipy.sparse.linalg.LinearOperator(
                (self.d, self.d), matvec=lambda x: sd * self._multiply(sd * x.ravel()), dtype=float
            )
            eigsh = scipy.sparse.linalg.eigsh
            # ARPACK restarts from a random vector when eigenvalues repeat. SciPy 1.17 leaves that
            # one unseeded.
            seeded = {"rng": 0} if "rng" in inspect.signature(eigsh).parameters else {}
            values, vectors = eigsh(
                operator, k=1, which="LA", v0=self._start(), tol=1e-6, ncv=32, **seeded
            )
            values = unit * values
        return float(values[-1]), vectors[:, -1]

    def _aligned(self, s: int) -> tuple[IntArray, FloatArray]:
        """At most s coordinates, and signs for them, along which the noise moves together."""
        vector = self._leading[1]
        # Rounding makes ties fall the same way on every BLAS.
        support = np.argsort(-np.abs(vector).round(7), kind="stable")[:s]
        return support, np.where(vector[support] * vector[support[0]] < 0, -1.0, 1.0)

    def sample(self, n: int, rng: Seed = None) -> FloatArray:
        """Draw independent noise vectors.

        Parameters
        ----------
        n : int
            How many.
        rng : int or numpy.random.Generator, optional
            The seed of the random draws.

        Returns
        -------
        ndarray of shape (n, d)
            One vector in each row.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> covariance.AR1(5, 0.5).sample(3, rng=0).shape
        (3, 5)
        """
        n = checks.integer("n", n)
        self._require_memory(n)
        draws = self.draw_standardized(n, np.random.default_rng(rng))
        if not self._unit:
            draws *= np.sqrt(self.variances)
        return draws

    def toarray(self) -> FloatArray:
        """Give the covariance as a dense matrix.

        Returns
        -------
        ndarray of shape (d, d)
            The covariance.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> covariance.AR1(2, 0.5).toarray().tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        self._require_memory(self.d)
        sd = np.sqrt(self.variances)
        return np.asarray(sd[:, None] * self.correlation_rows(np.arange(self.d)) * sd)
