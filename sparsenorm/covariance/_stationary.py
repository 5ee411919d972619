"""Noise whose correlation depends only on the distance between coordinates."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.covariance._base import NUGGETS, NoiseModel, correlation_value


def _cholesky_columns(lags: FloatArray, nugget: float) -> Iterator[FloatArray]:
    """Schur's algorithm: the columns of a Toeplitz matrix's factor, from the diagonal down."""
    column = np.r_[1 + nugget, lags[1:]] / np.sqrt(1 + nugget)
    residual = column[1:]
    yield column
    while len(residual):
        reflection = residual[0] / column[0]
        if abs(reflection) >= 1:
            raise scipy.linalg.LinAlgError
        shrink = np.sqrt((1 - reflection) * (1 + reflection))
        column = (column[:-1] - reflection * residual) / shrink
        residual = (shrink * residual - reflection * column)[1:]
        yield column


class _Stationary(NoiseModel):
    """The algebra shared by stationary models, through a circulant matrix that contains R."""

    @property
    def _lags(self) -> FloatArray:
        """The autocorrelation at lags 0 to d - 1."""
        raise NotImplementedError

    @cached_property
    def _period(self) -> int:
        band = int(np.flatnonzero(np.abs(self._lags) > 1e-17)[-1])
        return 2 * int(scipy.fft.next_fast_len((self.d + band + 1) // 2, real=True))

    def _spectrum_of(self, lags: FloatArray) -> FloatArray:
        first_row = np.zeros(self._period // 2 + 1)
        first_row[: self.d] = lags[: len(first_row)]
        return np.asarray(scipy.fft.dct(first_row, type=1))

    @cached_property
    def _spectrum(self) -> FloatArray:
        return self._spectrum_of(self._lags)

    def _filter(self, spectrum: FloatArray, x: FloatArray) -> FloatArray:
        return np.asarray(scipy.fft.irfft(spectrum * scipy.fft.rfft(x, self._period))[: self.d])

    def correlation_rows(self, index: IntArray) -> FloatArray:
        return np.asarray(self._lags[np.abs(index[:, None] - np.arange(self.d))])

    def _multiply(self, x: FloatArray) -> FloatArray:
        return self._filter(self._spectrum, x)

    def _square_sum(self, weights: FloatArray) -> float:
        if np.all(weights == 1):
            return float(2 * np.sum(np.arange(self.d, 0, -1) * self._lags**2) - self.d)
        return float(np.sum(weights * self._filter(self._spectrum_of(self._lags**2), weights)))

    def _wave(self, length: int) -> FloatArray:
        """A cosine at the frequency where the noise is strongest."""
        frequency = 2 * np.pi * self._spectrum.round(9).argmax() / self._period
        return np.asarray(np.cos(frequency * np.arange(length) + 0.1))

    def _start(self) -> FloatArray:
        window = np.sin(np.pi * np.arange(1, self.d + 1) / (self.d + 1))
        return np.asarray(window * self._wave(self.d) + 1e-7 * super()._start())

    def _aligned(self, s: int) -> tuple[IntArray, FloatArray]:
        return np.arange(s), np.where(self._wave(s) < 0, -1.0, 1.0)


class AR1(_Stationary):
    r"""Noise from a first-order autoregression.

    Parameters
    ----------
    d : int
        The number of scores.
    correlation : float
        The correlation of neighbours, from -1 to 1.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    Scores that are :math:`k` apart have the correlation :math:`a^k`. For large :math:`d`,
    :math:`\rho^2 / d` tends to :math:`(1 + a^2) / (1 - a^2)`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.AR1(3, 0.5).toarray())
    [[1.   0.5  0.25]
     [0.5  1.   0.5 ]
     [0.25 0.5  1.  ]]
    """

    def __init__(self, d: int, correlation: float, *, variances: ArrayLike | None = None) -> None:
        super().__init__(d, variances)
        self.correlation = correlation_value(correlation)

    @cached_property
    def _lags(self) -> FloatArray:
        return np.asarray(self.correlation ** np.arange(self.d))

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        from scipy.signal import lfilter  # Slow to import, and needed only here.

        innovation = np.sqrt(1 - self.correlation**2)
        if innovation == 0:
            return rng.standard_normal((n, 1)) * self._lags
        z = rng.standard_normal((n, self.d))
        z[:, 0] /= innovation
        return np.asarray(lfilter([innovation], [1, -self.correlation], z))


class Toeplitz(_Stationary):
    r"""Any stationary noise.

    Sampling is by FFT where a circulant embedding exists, and otherwise takes O(d^2) time and O(d)
    memory a draw. For the rho of an observed series, use `sparsenorm.estimate_series_rho`.

    Parameters
    ----------
    d : int
        The number of scores.
    autocorrelation : array_like
        The correlations at lags 0, 1, 2 and so on, starting with 1. Lags left out are zero.
    variances : array_like of shape (d,), optional
        The diagonal of the covariance. By default it is all ones.

    Notes
    -----
    With the autocorrelation :math:`a_k`, :math:`\rho^2 = d + 2 \sum_{k \ge 1} (d - k) a_k^2`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> print(covariance.Toeplitz(3, [1, 0.5]).toarray())
    [[1.  0.5 0. ]
     [0.5 1.  0.5]
     [0.  0.5 1. ]]
    """

    def __init__(
        self, d: int, autocorrelation: ArrayLike, *, variances: ArrayLike | None = None
    ) -> None:
        super().__init__(d, variances)
        self._require_memory(6)
        given = checks.finite_array("autocorrelation", autocorrelation)
        if given.ndim != 1 or abs(given[0] - 1) > 1e-9:
            raise ValueError(
                "autocorrelation must be a list that starts with 1, the value at lag 0"
            )
        self._given = np.r_[1.0, given[1 : self.d]]
        self._embeds = self._spectrum.min() >= -1e-13 * self._spectrum.max()
        self._nugget = 0.0 if self._embeds else self._smallest_nugget()

    @cached_property
    def _lags(self) -> FloatArray:
        return np.pad(self._given, (0, self.d - len(self._given)))

    def _smallest_nugget(self) -> float:
        for nugget in NUGGETS:
            try:
                for _ in _cholesky_columns(self._lags, nugget):
                    pass
            except scipy.linalg.LinAlgError:
                continue
            return nugget
        raise ValueError(
            "autocorrelation gives no covariance: it is not positive semidefinite. Cutting it off "
            f"at lag {len(self._given) - 1} can cause that, since later lags count as 0. Give more "
            "lags, or taper them. For the rho of one series, use sparsenorm.estimate_series_rho(y)"
        )

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        if not self._embeds:
            draws = np.zeros((n, self.d))
            for k, column in enumerate(_cholesky_columns(self._lags, self._nugget)):
                draws[:, k:] += rng.standard_normal((n, 1)) * column
            return draws
        amplitude = np.sqrt(np.maximum(self._spectrum, 0) * self._period / 2)
        amplitude[[0, -1]] *= np.sqrt(2)  # These two coefficients are real.
        coefficients = rng.standard_normal((n, 2 * len(amplitude))).view(np.complex128)
        coefficients *= amplitude
        return np.ascontiguousarray(scipy.fft.irfft(coefficients, overwrite_x=True)[:, : self.d])
