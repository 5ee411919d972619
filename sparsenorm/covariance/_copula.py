"""Noise that keeps a Gaussian model's dependence, and changes the law of each coordinate."""

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm._core.margins import Margin
from sparsenorm.covariance._base import NoiseModel

_GRID = np.linspace(0, 9, 9001)  # Values of |Z|. Between them the map is taken to be linear.


class Copula(NoiseModel):
    """Noise with the dependence of a Gaussian model, and other margins or variances.

    Each standardized Gaussian coordinate Z becomes the quantile of the new law at Phi(Z). Equal
    coordinates stay equal, and no correlation grows in size. The norms and `toarray` are those of
    the Gaussian model with the new variances, so `frobenius_norm` remains a valid `rho`.

    Parameters
    ----------
    noise : NoiseModel
        The Gaussian model whose correlations are kept.
    margins : str
        "gaussian", "laplace", or "student:NU" with NU > 2. Each is scaled to variance 1.
    variances : array_like of shape (d,), optional
        By default, those of `noise`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> covariance.Copula(covariance.Blocks(1000, 10), "student:4")
    <Copula noise, d=1000, rho=100>
    """

    def __init__(self, noise: NoiseModel, margins: str, variances: ArrayLike | None = None) -> None:
        super().__init__(noise.d, noise.variances if variances is None else variances)
        self._require_memory(8)
        self._noise = noise
        self.labels = noise.labels
        self.margins = str(margins).strip().lower()
        # What each |Z| of the grid becomes. Interpolation is far quicker than the quantile.
        self._sizes = Margin.named(margins).from_normal(_GRID)

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        z = self._noise.draw_standardized(n, rng)
        if self.margins == "gaussian":
            return z
        place = np.minimum(np.abs(z) / _GRID[1], len(_GRID) - 2)
        below = place.astype(np.intp)
        size = self._sizes[below] + (place - below) * np.diff(self._sizes)[below]
        return np.asarray(np.copysign(size, z))

    def correlation_rows(self, index: IntArray) -> FloatArray:
        return self._noise.correlation_rows(index)

    def _multiply(self, x: FloatArray) -> FloatArray:
        return self._noise._multiply(x)

    def _square_sum(self, weights: FloatArray) -> float:
        return self._noise._square_sum(weights)

    def _aligned(self, s: int) -> tuple[IntArray, FloatArray]:
        return self._noise._aligned(s)
