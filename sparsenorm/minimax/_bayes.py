"""A lower bound on the minimax risk: the Bayes risk of a least favourable law of heights.

An instance with p blocks has p independent scores, of which only the sizes matter. We draw how
many of them fall on each point of a fine lattice, at a cost that does not grow with p. Every
expectation here is of an analytic function, which the lattice gets right to about six digits.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.lower_bounds import Instance
from sparsenorm.minimax._room import largest_block, most_blocks, spare

if TYPE_CHECKING:
    from sparsenorm.simulation import Study

LARGEST_D = 10**15  # Beyond this, counts lose digits.
_MOST_RUNS = 256  # With more active blocks than this, a coin decides for each block.
_HEIGHTS = 25
_ROUNDS = 200
_STEP = 0.2
_REACH = 9.0


class LowerBound(NamedTuple):
    """What `lower_bound` found.

    Attributes
    ----------
    risk : float
        No estimator's worst mean squared error over sigma^2 is lower.
    se : float
        The Monte Carlo error of `risk`.
    instance : lower_bounds.Instance
        The noise, and how many of its blocks are active.
    heights : ndarray
        The heights that the prior may give to the active blocks. If there are none, the instance
        has one block, and `risk` is exact.
    weights : ndarray
        The chance of each height.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> from sparsenorm.simulation import Study
    >>> bound = minimax.lower_bound(Study(200, seed=0), s=100, d=10_000, rho=1000)
    >>> bound.instance.block_size, bound.instance.blocks
    (100, 100)
    """

    risk: float
    se: float
    instance: Instance
    heights: FloatArray
    weights: FloatArray


def expected_active(most: int) -> float:
    """A mean for a binomial number of active blocks that hardly ever passes `most`."""
    return most - math.sqrt(3 * most * math.log(most))


def chance_of_more(most: int, blocks: int, share: float) -> float:
    """The chance that over `most` blocks are active, if each is with chance `share`."""
    return float(special.betainc(most + 1, blocks - most, share)) if most < blocks else 0.0


def dealt(rng: np.random.Generator, count: int, chances: FloatArray, n: int) -> FloatArray:
    """n multinomial draws. They end early if the likely cells come first, and are then quicker.

    For a huge count the unlikely cells must come first instead, or their chances lose all digits.
    """
    order = np.argsort(chances, kind="stable")[:: 1 if count > 10**9 else -1]
    return np.asarray(rng.multinomial(count, chances[order], n)[:, np.argsort(order)], np.float64)


def _grid(blocks: int, active: int) -> FloatArray:
    """0, and heights around the one at which the chi-square distance from pure noise is about 1."""
    visible = math.sqrt(2 * math.asinh(math.sqrt(blocks / 2) / active))
    return np.append(0, np.geomspace(0.7 * visible, 2.2 * visible + 8 / active**0.5, _HEIGHTS - 1))


def _log_likelihoods(
    blocks: int, active: int, truths: IntArray, rng: np.random.Generator
) -> FloatArray:
    """For data drawn at each true height (rows), the log-likelihood of every height (columns)."""
    heights = _grid(blocks, active)[:, None]
    x = np.arange(_STEP / 2, heights[-1, 0] + _REACH, _STEP)[::-1]  # Tails first, for their digits.
    log_ratio = np.log1p(2 * np.sinh(heights * x / 2) ** 2) - heights**2 / 2
    chances = special.softmax(log_ratio - x**2 / 2, axis=1)
    if active > _MOST_RUNS:
        share = expected_active(active) / blocks
        counts = rng.multinomial(blocks, (1 - share) * chances[0] + share * chances[truths])
        return np.asarray(counts @ np.log1p(share * np.expm1(log_ratio)).T)
    ratio = np.exp(log_ratio).T
    near = x < _REACH
    quiet = chances[0, near] / chances[0, near].sum()
    total = np.zeros((len(truths), _HEIGHTS))
    below = chances.cumsum(axis=1)[truths, :-1]
    for run in np.diff(np.arange(active + 1) * blocks // active):
        noise = dealt(rng, run - 1, quiet, len(truths))
        spike = np.sum(below < rng.random((len(truths), 1)), axis=1)
        total += np.log(noise @ ratio[near] + ratio[spike])
    return total


def _levelled(heights: FloatArray, log_likelihoods: FloatArray) -> FloatArray:
    """Raise each height's weight in proportion to the Bayes rule's risk there, until they level."""
    shares = special.softmax(log_likelihoods, axis=1)  # Each draw informs on every height.
    weights = np.full(_HEIGHTS, 1 / _HEIGHTS)
    totals = shares.sum(axis=0)
    for _ in range(_ROUNDS):
        guess = shares @ (weights * heights) / (shares @ weights)
        mean, square = np.array([guess, guess**2]) @ shares / totals
        risks = square - 2 * heights * mean + heights**2
        weights = np.maximum(weights * risks / (weights @ risks), 1e-12)
    return np.asarray(weights / weights.sum())


@lru_cache(maxsize=256)
def _for_single_scores(
    blocks: int, active: int, draws: int, seed: int
) -> tuple[float, float, FloatArray]:
    """The bound for blocks of size 1, its standard error, and the weights behind it."""
    rng = np.random.default_rng([seed, blocks, active])
    heights = _grid(blocks, active)
    weights = _levelled(heights, _log_likelihoods(blocks, active, np.arange(draws) % _HEIGHTS, rng))
    # Any weights give a bound, provided that it is measured on fresh draws.
    fresh = _log_likelihoods(blocks, active, rng.choice(_HEIGHTS, draws, p=weights), rng)
    posterior = special.softmax(fresh + np.log(weights), axis=1)
    variance = posterior @ heights**2 - (posterior @ heights) ** 2
    count = float(active)
    toll = 0.0
    if active > _MOST_RUNS:  # The number of spikes is then random, and so is the norm.
        count = expected_active(active)
        too_many = chance_of_more(active, blocks, count / blocks)
        toll = math.sqrt(weights @ heights**2) + heights[-1] * math.sqrt(count * too_many)
    bayes = count * variance.mean()
    kept = max(0.0, 1 - toll / math.sqrt(bayes))
    return bayes * kept**2, count * variance.std(ddof=1) / math.sqrt(draws) * kept, weights


def _instances(s: int, d: int, rho: float) -> list[Instance]:
    """The fullest blocks, one more block than that, and independent noise if it could be harder."""
    budget = spare(d, rho)
    size = min(s, largest_block(d, budget))
    blocks = most_blocks(size, d, budget)
    found = [Instance(d, size, blocks, 1)]
    smaller = largest_block(d // (blocks + 1), budget / (blocks + 1))
    if 1 < smaller < size and blocks < 30:
        found.append(Instance(d, smaller, blocks + 1, 1))
    if budget < d:
        # A bound for fewer spikes holds too, and the coins' toll can make that the better one.
        found += [Instance(d, 1, d, k) for k in sorted({s, min(s, _MOST_RUNS)})]
    return found


def lower_bound(study: "Study", *, s: int, d: int, rho: float) -> LowerBound:
    r"""Bound every estimator's worst squared error from below, by a Bayes risk.

    Each candidate prior takes four draws for each of the study's replications, and at least 500, in
    this process. Taking the largest of up to four biases the result upward, by less than a standard
    error.

    Parameters
    ----------
    study : simulation.Study
        Gives the seed and the number of replications.
    s : int
        An upper bound on the number of non-zero entries of theta.
    d : int
        The number of scores.
    rho : float
        The Frobenius norm of the noise covariance, or a bound on it.

    Returns
    -------
    LowerBound
        The bound on the mean squared error over sigma^2, and the prior behind it.

    Notes
    -----
    The noise has blocks of equal values, and a prior gives a random height to some of them. No
    estimator's worst risk is below the mean posterior variance (Proposition S18),

    .. math:: E \, \mathrm{Var}(\|\theta\| \mid Y).

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> from sparsenorm.simulation import Study
    >>> round(minimax.lower_bound(Study(500, seed=0), s=100, d=10_000, rho=1000).risk, -2)
    200.0
    """
    s, d, rho = checks.sizes(s, d, rho, largest_d=LARGEST_D)
    size = min(s, largest_block(d, spare(d, rho)))
    none = np.empty(0)
    bounds = [LowerBound(float(size), 0.0, Instance(d, size, 1, 1), none, none)]
    for instance in _instances(s, d, rho):
        shape = (instance.blocks, instance.active)
        r = instance.block_size
        risk, se, weights = _for_single_scores(*shape, max(500, 4 * study.replications), study.seed)
        bounds.append(
            LowerBound(float(r * risk), float(r * se), instance, _grid(*shape), weights.copy())
        )
    return max(bounds, key=lambda bound: bound.risk)
