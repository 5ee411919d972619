"""Truncated moments of a standard normal Z, and covariances of functions of two correlated ones."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray

__all__ = ["TailQuadratic", "alpha", "beta", "cosine_covariance", "tail_covariance"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_REACH = 16.0  # The normal density is below 1e-55 beyond this.


def _density(x: FloatArray) -> FloatArray:
    return np.asarray(np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi))


def alpha(tau: ArrayLike) -> FloatArray:
    r"""Give the centring constant of Section 4.

    Parameters
    ----------
    tau : array_like
        A threshold, in standard deviations.

    Returns
    -------
    float or ndarray
        The mean of Z^2 over the tail, for a standard normal Z.

    Notes
    -----
    .. math:: \alpha = E [Z^2; |Z| \ge \tau].

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> print(f"{estimators.alpha(2):.4g}")
    0.2615
    """
    tau = checks.at_least("tau", tau, 0)
    tail: FloatArray = special.ndtr(-tau)
    return 2 * (tau * _density(tau) + tail)


def beta(tau: ArrayLike) -> FloatArray:
    r"""Give the centring constant of Section 2.

    The scaled complementary error function keeps it accurate where the tail underflows.

    Parameters
    ----------
    tau : array_like
        A threshold, in standard deviations.

    Returns
    -------
    float or ndarray
        The mean of Z^2 given that a standard normal Z is in the tail.

    Notes
    -----
    .. math:: \beta = E [Z^2 \mid |Z| \ge \tau].

    Examples
    --------
    >>> from sparsenorm import estimators
    >>> print(f"{estimators.beta(2):.4g}")
    5.746
    """
    tau = checks.at_least("tau", tau, 0)
    mills_ratio: FloatArray = np.sqrt(np.pi / 2) * special.erfcx(tau / np.sqrt(2))
    return 1 + tau / mills_ratio


class TailQuadratic(NamedTuple):
    """The function (weight (x + shift)^2 + offset) 1{|x + shift| > tau}. Its fields broadcast.

    Attributes
    ----------
    tau : array_like
        The threshold.
    offset : array_like
        The constant term.
    weight : array_like
        The weight of the square.
    shift : array_like
        The height of a spike that is added to x.
    """

    tau: FloatArray | float
    offset: FloatArray | float = 0.0
    weight: FloatArray | float = 1.0
    shift: FloatArray | float = 0.0

    def mean(self, centre: FloatArray | float = 0.0, sd: FloatArray | float = 1.0) -> FloatArray:
        """Its expectation at a normal variable with this centre and standard deviation."""
        total = np.zeros(())
        sd = np.maximum(sd, 1e-100)
        for location in (centre + self.shift, -centre - self.shift):
            z = np.clip((self.tau - location) / sd, -40, 40)
            tail = special.ndtr(-z)
            square = (location**2 + sd**2) * tail + sd * (self.tau + location) * _density(z)
            total = total + self.weight * square + self.offset * tail
        return total


def _correlation(nu: ArrayLike) -> FloatArray:
    nu = checks.finite_array("nu", nu)
    if np.abs(nu).max() > 1:
        raise ValueError("nu is a correlation: it must lie between -1 and 1")
    return nu


def tail_covariance(f: TailQuadratic, g: TailQuadratic, nu: ArrayLike) -> FloatArray:
    """Cov(f(X), g(Y)) for standard normals with correlation nu, which may be -1 or 1.

    E[g(Y) | X] has a closed form. The remaining integral is done by Gauss-Legendre rules, on
    panels that end where f jumps and that close in on the places where the conditional mean does.
    """
    r, *fields = (x[..., None, None] for x in np.broadcast_arrays(_correlation(nu), *f, *g))
    f = TailQuadratic(*fields[:4])
    g = TailQuadratic(*fields[4:])
    spread = np.sqrt(1 - r**2)
    slope = np.where(np.abs(r) < 1e-3, 1e-3, r)
    cuts = [np.full_like(r, x) for x in np.linspace(-_REACH, _REACH, 9)]
    for side in (-1, 1):
        cuts.append(np.asarray(side * f.tau - f.shift))
        cuts += [(side * g.tau - g.shift + step * spread) / slope for step in (-7, 0, 7)]
    edges = np.sort(np.clip(np.concatenate(cuts, axis=-2), -_REACH, _REACH), axis=-2)
    half = np.diff(edges, axis=-2) / 2
    x = edges[..., :-1, :] + half * (1 + _NODES)
    first = np.where(np.abs(x + f.shift) > f.tau, f.weight * (x + f.shift) ** 2 + f.offset, 0.0)
    integrand = (first - f.mean()) * (g.mean(r * x, spread) - g.mean()) * _density(x)
    return np.asarray(np.sum(half * _WEIGHTS * integrand, axis=(-2, -1)))[()]


def cosine_covariance(
    t: ArrayLike,
    nu: ArrayLike,
    *,
    means: tuple[float, float] = (0.0, 0.0),
    sds: tuple[float, float] = (1.0, 1.0),
) -> FloatArray:
    """Cov(cos tX, cos tY) for normals with these means, standard deviations and correlation."""
    t = checks.finite_array("t", t)
    decay = t**2 * (sds[0] ** 2 + sds[1] ** 2) / 2
    link = t**2 * sds[0] * sds[1] * _correlation(nu)
    together = np.exp(link - decay)
    apart = np.exp(-link - decay)
    even = np.cos(t * means[0]) * np.cos(t * means[1]) * ((together + apart) / 2 - np.exp(-decay))
    odd = np.sin(t * means[0]) * np.sin(t * means[1]) * (together - apart) / 2
    return np.asarray(even + odd)[()]
