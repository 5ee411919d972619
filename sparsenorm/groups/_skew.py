"""A second opinion where permuting misleads: skewed samples, in groups of unequal spread.

Their t-statistics are skewed themselves, and relabelled groups do not show that. So studies with
equal means are drawn from the pooled residuals, with the groups' spreads as they were seen. This
only ever raises the p-value, so Proposition S13 still holds. All of it is empirical.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from sparsenorm._core.checks import FloatArray
from sparsenorm.groups._design import Design

_MOST_DRAWS = 499
_SHUFFLES = 50
_AT_ONCE = 2**15  # Values.
_LEAST_RATIO = 1.25  # Closer spreads hardly move the level.
_LEAST_GAP = 1.3  # Standard deviations of the shuffles, by which the groups must differ.
_FEWEST = 4  # Samples of the narrow group in a stratum. Fewer show mostly the wide group's noise.
_SHARES = [0.3, 0.3, 0.2, 0.2]  # Of the level, for the two sums and the two largest scores.


def _skewness(x: FloatArray) -> FloatArray:
    """That of each feature."""
    x = x - x.mean(axis=0)
    squares = x**2
    return np.asarray(np.mean(squares * x, axis=0) / (squares.mean(axis=0) + 1e-24) ** 1.5)


def _is_skewed(residuals: FloatArray) -> bool:
    """Whether the features' mean squared skewness is well above that of normal samples."""
    n, d = residuals.shape
    by_chance = 6 * (n - 2) / ((n + 1) * (n + 3))
    bar = by_chance * (1 + 4 / np.sqrt(d)) + min(0.5, n / 60)
    return bool(np.mean(_skewness(residuals) ** 2) > bar)


def _log_ratios(studies: FloatArray, second: NDArray[np.bool_], d: int) -> FloatArray:
    """The second group's spread over the first's, in the median over each study's d features."""
    members = np.array([~second, second, np.ones(len(second))])
    members /= members.sum(axis=1, keepdims=True)
    variances = members @ (studies * studies) - (members @ studies) ** 2
    first_sd, second_sd, whole_sd = np.sqrt(np.maximum(variances, 0))
    floor = 1e-3 * whole_sd + 1e-12
    ratios = np.sort(((second_sd + floor) / (first_sd + floor)).reshape(-1, d), axis=1)
    return np.asarray(np.log(ratios[:, (d - 1) // 2] * ratios[:, d // 2]) / 2)


def _side_by_side(studies: Iterator[FloatArray], size: int) -> Iterator[FloatArray]:
    """Small studies, of this many values each, joined as further features. That is quicker."""
    while some := list(islice(studies, max(1, _AT_ONCE // size))):
        yield np.hstack(some)


def _residuals(x: FloatArray, design: Design) -> FloatArray:
    """What least squares leaves, once it has fitted the strata and the groups."""
    unit = design.contrast / np.linalg.norm(design.contrast)
    residuals = design.centred(x)
    residuals -= unit[:, None] * (unit @ x)
    return residuals


def _skewed_residuals(x: FloatArray, design: Design) -> FloatArray:
    """Residuals that keep their skew in strata, whose means share an outlier among few samples."""
    residuals = _residuals(x, design)
    if len(design.strata) > 1:
        for at in design.strata:
            residuals[at] -= np.median(residuals[at], axis=0)
        for group in (design.second, ~design.second):
            residuals[group] -= np.median(residuals[group], axis=0)
    return residuals


def _welch(x: FloatArray, design: Design, d: int) -> FloatArray:
    """The sum and the largest of the squared z-scores, for each sign of the difference.

    There is a row for each study of d features. Skew inflates one sign only. A fold change
    has the other, and so keeps its power.
    """
    members = np.array([~design.second, design.second], dtype=float)
    dofs = members @ (1 - design.leverage[:, None])
    weights = members @ design.contrast[:, None] ** 2
    parts = weights * (members @ _residuals(x, design) ** 2) / dofs + 1e-12
    dof = parts.sum(axis=0) ** 2 / np.sum(parts**2 / dofs, axis=0)
    t = design.contrast @ x / np.sqrt(parts.sum(axis=0))
    squares = (dof - 0.5) * np.log1p(t**2 / dof) * np.array([t > 0, t < 0])
    squares = squares.reshape(2, -1, d)
    return np.concatenate([squares.sum(axis=2), squares.max(axis=2)]).T


def _null_groups(
    x: FloatArray, design: Design, draws: int, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Studies with equal means, or none unless the samples are skewed and the spreads differ."""
    second = design.second
    residuals = _skewed_residuals(x, design)
    d = x.shape[1]
    (seen,) = _log_ratios(residuals, second, d)
    pool = residuals / np.where(second, np.exp(seen), 1)[:, None]
    if not _is_skewed(pool):
        return
    # A small group of skewed samples looks narrower than it is. Shuffles show by how much.
    shuffles = _side_by_side((pool[rng.permutation(len(x))] for _ in range(_SHUFFLES)), x.size)
    usual = np.hstack(
        [_log_ratios(_skewed_residuals(some, design), second, d) for some in shuffles]
    )
    log_ratio = seen - np.mean(usual)
    if abs(log_ratio) < max(_LEAST_GAP * np.std(usual), np.log(_LEAST_RATIO)):
        return
    spreads = np.where(second, np.exp(log_ratio), 1)[:, None]
    pooled = second == (log_ratio > 0)  # The wide group, to begin with.
    for at in design.strata:
        pooled[at] |= np.count_nonzero(~pooled[at]) >= _FEWEST
    pool = (residuals / spreads)[pooled]
    pool -= pool.mean(axis=0)
    for _ in range(draws):
        yield spreads * pool[rng.integers(len(pool), size=len(x))]


def _null_pairs(
    x: FloatArray, design: Design, draws: int, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Studies with equal means, or none unless the pairs' differences are skewed.

    Pairs hide the groups' spreads, but equal laws would make their differences symmetric. One
    feature has too few of them to show its law, so each keeps only its ranks, in the law of all.
    """
    differences = x[design.second] - x[~design.second]
    n, d = differences.shape
    medians = np.median(differences, axis=0)
    centred = differences - medians
    if not _is_skewed(centred):
        return
    # The long tails may all be on one side, or each opposite its median, as a mean of 0 has it.
    guesses = np.array([np.ones(d), -np.ones(d), np.where(medians > 0, -1, 1)])
    flipped = (centred * rng.choice([-1, 1], (n, 1)) for _ in range(_SHUFFLES))
    usual = np.std([guesses @ _skewness(rows) for rows in flipped], axis=0)
    gaps = guesses @ _skewness(centred) / (usual + 1e-12)
    if gaps.max() < _LEAST_GAP:
        return
    signs = guesses[gaps.argmax()]
    sizes = np.abs(centred)
    scales = np.maximum(np.median(sizes, axis=0), sizes.mean(axis=0) / 4) + 1e-12  # For ties.
    pool = signs * centred / scales
    law = np.sort(pool, axis=None) - pool.mean()
    ranks = pool.argsort(axis=0).argsort(axis=0)
    for _ in range(draws):
        places = d * rng.choice(ranks, len(x)) + rng.integers(d, size=x.shape)
        yield design.second[:, None] * signs * law[places]


def _as_pairs(x: FloatArray, design: Design) -> tuple[FloatArray, Design]:
    """Each stratum that holds both groups, as the pair of their means."""
    second = design.second
    mixed = [at for at in design.strata if second[at].any() and not second[at].all()]
    means = [x[at[second[at] == group]].mean(axis=0) for at in mixed for group in (False, True)]
    places = np.arange(len(means))
    return np.array(means), Design(places % 2 == 1, list(places.reshape(-1, 2)))


def pvalue_if_skewed(x: FloatArray, design: Design, draws: int, seed: int, pvalue: float) -> float:
    """The bootstrap's p-value, or 0 where it is not called for or no draw contradicts `pvalue`."""
    pairs = sum(len(at) == 2 and design.second[at].sum() == 1 for at in design.strata)
    null_studies = _null_groups
    if 4 * pairs > len(x):  # Most samples are in pairs.
        x, design = _as_pairs(x, design)
        null_studies = _null_pairs
    free = 1 - design.leverage
    second = design.second
    if pvalue > 0.5 or min(free[second].sum(), free[~second].sum()) < 0.25:  # A group of one.
        return 0.0
    x = x[:, _residuals(x, design).std(axis=0) > 1e-12]
    if not x.size:
        return 0.0
    studies = null_studies(x, design, min(draws, _MOST_DRAWS), np.random.default_rng(seed))
    d = x.shape[1]
    parts = [_welch(some, design, d) for some in _side_by_side(studies, x.size)]
    if not parts:
        return 0.0
    null = np.vstack(parts)
    reaching = np.sum(null >= _welch(x, design, d), axis=0)
    if not reaching.min():
        return 0.0
    return float(min(1, *((1 + reaching) / (1 + len(null)) / _SHARES)))
