"""Theorem 8's logarithm: two priors, at two noise levels, whose data agree in many moments."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.lower_bounds import Instance
from sparsenorm.minimax._bayes import LARGEST_D, chance_of_more, expected_active

_HEIGHTS = np.linspace(0, 8, 161)
_STEP = 0.1  # The densities are analytic, so sums on this lattice are their integrals.
_X = np.arange(_STEP / 2, 20, _STEP)
_FEWEST_ACTIVE = 30


class MatchedPriors(NamedTuple):
    """Two situations that the data can hardly tell apart, from `matched_priors`.

    In each, the blocks of noise draw their signals independently, with a random sign.

    Attributes
    ----------
    risk : float
        The lower bound on the mean squared error over sigma^2.
    instance : lower_bounds.Instance
        The noise.
    heights : ndarray
        The sizes that a block's signal may have.
    quiet : ndarray
        The chance of each size, at noise variance 1.
    loud : ndarray
        The chance of each size, at noise variance 1 + `extra`.
    extra : float
        The added variance.
    affinity : float
        The Hellinger affinity of the two laws of the data, where 1 means identical.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> pair = minimax.matched_priors(s=10**7, d=10**8, rho=10**5)
    >>> print(round(pair.quiet.sum(), 6), round(pair.loud.sum(), 6))
    1.0 1.0
    """

    risk: float
    instance: Instance
    heights: FloatArray
    quiet: FloatArray
    loud: FloatArray
    extra: float
    affinity: float


def _densities(heights: FloatArray, variance: float) -> FloatArray:
    """The chances of |score| on the lattice (rows), for each height (columns)."""
    sides = [np.exp(-((_X[:, None] - h) ** 2) / (2 * variance)) for h in (heights, -heights)]
    return np.asarray((sides[0] + sides[1]) * _STEP / math.sqrt(2 * math.pi * variance))


def _bounded(
    instance: Instance, heights: FloatArray, quiet: FloatArray, loud: FloatArray, extra: float
) -> MatchedPriors:
    """Proposition S19, with its tolls for a random norm and a random number of spikes."""
    p = instance.blocks
    r = instance.block_size
    first = _densities(heights, 1) @ quiet
    second = _densities(heights, 1 + extra) @ loud
    affinity = math.exp(p * math.log1p(-np.sum((first**0.5 - second**0.5) ** 2) / 2))
    if p * r < instance.d:  # The last block shows the noise alone.
        affinity *= math.sqrt(2 * math.sqrt(1 + extra) / (2 + extra))
    laws = np.array([quiet, loud])
    squares = laws @ heights**2
    fourths = laws @ heights**4
    gap = math.sqrt(r * p) * np.ptp(np.sqrt(squares))
    wobble = math.sqrt(r * np.mean(fourths / np.maximum(squares, 1e-300)))
    too_many = np.mean([chance_of_more(instance.active, p, law[1:].sum()) for law in laws])
    root = max(0.0, gap * (affinity / 2 - math.sqrt(too_many)) - wobble)
    return MatchedPriors(root**2 / (1 + extra), instance, heights, quiet, loud, extra, affinity)


def _one_height(instance: Instance, share: float, height: float) -> MatchedPriors:
    """Spikes of one height, against no signal and noise of the same total variance."""
    quiet, loud = np.array([[1 - share, share], [1, 0]])
    return _bounded(instance, np.array([0, height]), quiet, loud, share * height**2)


def _many_heights(instance: Instance, share: float, extra: float, pull: float) -> MatchedPriors:
    """Non-negative least squares, which weighs the chi-square distance against the loud signal."""
    first = _densities(_HEIGHTS, 1)
    second = _densities(_HEIGHTS, 1 + extra)
    typical = (1 - share) * second[:, 0] + share * _densities(np.zeros(1), 2)[:, 0]
    scale = np.sqrt(instance.blocks / np.maximum(typical, 1e-30))
    firm = 100 * math.sqrt(instance.blocks)  # The weight of the rows that make each law add to 1.
    rows = np.vstack(
        [
            (scale * share * np.hstack([first, -second]).T).T,
            firm * np.kron(np.eye(2), np.ones(len(_HEIGHTS))),
            pull * share / extra * np.r_[0 * _HEIGHTS, _HEIGHTS**2],
        ]
    )
    wanted = np.r_[scale * (1 - share) * (second[:, 0] - first[:, 0]), firm, firm, 0]
    laws = scipy.optimize.nnls(rows, wanted, maxiter=10**5)[0].reshape(2, -1)
    laws = share * laws / laws.sum(axis=1, keepdims=True)
    laws[:, 0] += 1 - share
    return _bounded(instance, _HEIGHTS.copy(), laws[0], laws[1], extra)


def matched_priors(*, s: int, d: int, rho: float, one_height: bool = False) -> MatchedPriors:
    """Bound the risk from below when sigma is unknown, by two priors that look alike.

    The bound comes from quadrature, and has no Monte Carlo error. It is made for s well above rho.

    Parameters
    ----------
    s : int
        An upper bound on the number of non-zero entries of theta.
    d : int
        The number of scores.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.
    one_height : bool
        Search only the priors that match the second moment.

    Returns
    -------
    MatchedPriors
        The best pair that the search finds, and its bound.

    Notes
    -----
    One prior has a long signal in quiet noise, and the other a short signal in louder noise. With
    :math:`n_0` and :math:`n_1` their lengths and :math:`A` the Hellinger affinity of the data,
    Proposition S19 bounds the risk by nearly

    .. math:: (n_0 - n_1)^2 A^2 / 4.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> round(minimax.matched_priors(s=10**7, d=10**8, rho=10**5).affinity, 1)
    1.0
    """
    s, d, rho = checks.sizes(s, d, rho, largest_d=LARGEST_D)
    size = max(1, int(rho**2 * (1 + 1e-15) / d))
    if s < _FEWEST_ACTIVE * size:
        raise ValueError(
            f"s must be at least {_FEWEST_ACTIVE * size}, to fill {_FEWEST_ACTIVE} blocks of "
            f"size rho^2 / d, got {s}. For fewer spikes use lower_bound"
        )
    instance = Instance(d, size, d // size, s // size, hidden_sigma=True)
    share = expected_active(instance.active) / instance.blocks
    if one_height:
        pairs = [_one_height(instance, share, h) for h in np.geomspace(1e-3, 2, 200)]
    else:
        extras = share / math.log(instance.blocks) * np.geomspace(2, 16, 16)
        pairs = [_many_heights(instance, share, x, pull) for x in extras for pull in (0.1, 0.5)]
    return max(pairs, key=lambda pair: pair.risk)
