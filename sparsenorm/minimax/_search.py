"""The worst case of a rule under all-ones blocks: a wide search, at any dimension.

The rule sees the data through a few totals, to which independent blocks add independently. So each
part of the noise is drawn once, and serves every signal. A `Study` gives the same risks, slowly.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import Bands
from sparsenorm._core.sums import sum_of_squares
from sparsenorm.inference import tuned_rule
from sparsenorm.minimax._bayes import LARGEST_D, dealt
from sparsenorm.minimax._known_sigma import Rule
from sparsenorm.minimax._room import largest_block, most_blocks, spare
from sparsenorm.minimax._without_rho import refined

if TYPE_CHECKING:
    from sparsenorm.simulation import Study

_SIZES = (0, 1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 16, math.inf)  # Of blocks, over the signal's size.
_OFFSETS = np.array([-1.2, -0.6, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.5, 7])  # From the threshold.
_BATCHES = 10  # Independent batches of stratified draws give the standard error.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class WorstFound(NamedTuple):
    """What `worst_found` found.

    Attributes
    ----------
    risk : float
        The largest mean squared error over sigma^2. It is no bound.
    se : float
        Its standard error.
    blocks : tuple
        The noise at which it occurred, as pairs of (size of a block, how many).
    signal : str
        Where the spikes were, in words.
    spikes : int
        Their number.
    height : float
        Their height over sigma.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> from sparsenorm.simulation import Study
    >>> found = minimax.worst_found(Study(200, seed=0), s=100, d=10_000, rho=1000)
    >>> found.spikes <= 100 and found.se < found.risk / 10
    True
    """

    risk: float
    se: float
    blocks: tuple[tuple[int, int], ...]
    signal: str
    spikes: int
    height: float


def _nodes(roots: FloatArray, height: float, count: int) -> tuple[FloatArray, FloatArray]:
    """Sizes that stand in for |height + Z| above the lowest root, and their chances.

    No panel straddles a root, so each excess is linear in y^2 within a panel. Two nodes there keep
    the panel's chance and three moments of y^2. Panels that hardly ever get a score are left out.
    """
    gaps = pairwise([*roots, max(roots[-1], height) + 8.5])
    edges = np.unique(np.concatenate([np.linspace(a, b, 2 + int((b - a) / 0.7)) for a, b in gaps]))
    y = edges[:-1, None] + np.outer(np.diff(edges), 1 + _NODES) / 2
    density = sum(np.exp(-((y - h) ** 2) / 2) for h in (height, -height))
    weights = np.outer(np.diff(edges), _WEIGHTS) * density / math.sqrt(8 * math.pi)
    kept = count * weights.sum(axis=1) > 1e-7
    squares, weights = y[kept] ** 2, weights[kept]
    mass = weights.sum(axis=1, keepdims=True)

    def mean(x: FloatArray) -> FloatArray:
        return np.asarray(np.sum(weights * x, axis=1, keepdims=True) / mass)

    centred = squares - mean(squares)
    sd = np.sqrt(mean(centred**2))
    half_skew = mean((centred / sd) ** 3) / 2
    steps = half_skew + np.hypot(1, half_skew) * [1, -1]
    chances = mass / (1 + steps**2) / max(1, mass.sum())
    return np.sqrt(mean(squares) + sd * steps).ravel(), chances.ravel()


class _Part(NamedTuple):
    """A `number` of independent scores with the mean `height`. Each occurs `copies` times.

    The parts of one case are independent, unless they have the same `name`.
    """

    name: str
    number: int
    copies: int
    height: float = 0.0


class _Draws:
    """The excesses of parts of the data, each with n rows and a column for each threshold."""

    def __init__(self, thresholds: Sequence[float], n: int, rng: np.random.Generator) -> None:
        self._thresholds, self._n, self._rng = np.array(thresholds), n - n % _BATCHES, rng
        self.several, self._normals = cache(self._several), cache(self._stratified)

    def _excess(self, y: FloatArray) -> FloatArray:
        # Each column is stored in one piece, which makes sums along a row quick.
        return np.asarray(np.maximum(y**2 - self._thresholds[:, None], 0).T)

    def _stratified(self, name: str, i: int) -> FloatArray:
        """The noise of a part's i-th score. A batch has one from each slice of equal chance."""
        slices = np.tile(np.arange(self._n // _BATCHES), (_BATCHES, 1))
        spots = self._rng.permuted(slices, axis=1) + self._rng.random(slices.shape)
        return np.asarray(special.ndtri(spots / slices.shape[1]).ravel())

    def _several(self, count: int, height: float, name: str) -> FloatArray:
        if count <= 8:
            draws = [self._excess(height + self._normals(name, i)) for i in range(count)]
            return sum(draws[1:], draws[0])
        y, chances = _nodes(np.sqrt(self._thresholds), height, count)
        # A chance of 0 uses no random number, so a rounding error would change all later draws.
        below = 1 - chances.sum()
        counts = dealt(self._rng, count, np.r_[chances, below if below > 1e-12 else 0], self._n)
        return np.asarray(self._excess(y).T @ counts[:, :-1].T).T

    def total(self, parts: list[_Part]) -> FloatArray:
        """The excesses of the data that consist of these parts."""
        present = [x for x in parts if x.number and x.copies]
        first, *others = (x.copies * self.several(x.number, x.height, x.name) for x in present)
        return sum(others, first)


def _layouts(s: int, d: int, rho: float) -> Iterator[tuple[int, int, int, int]]:
    """A first block, `count` more of one `size`, and a last one with what the norm still allows."""
    budget = spare(d, rho)
    largest = largest_block(d, budget)
    fitting = min(s, largest)
    sizes = {max(1, round(min(largest, share * fitting))) for share in _SIZES}
    # A few equal blocks, as large as can be, beside one that the signal fills.
    room, left = d - fitting, budget - fitting * (fitting - 1)
    sizes |= {size for k in (2, 3, 4) if (size := largest_block(room // k, left / k)) > fitting}
    for size in sorted(sizes):
        for first in sorted({size, fitting}):
            left = budget - first * (first - 1)
            count = most_blocks(size, d - first, left)
            room = d - first - count * size
            yield first, size, count, largest_block(room, left - count * size * (size - 1))


def _signals(
    s: int, d: int, rho: float, layout: tuple[int, int, int, int], tau: float
) -> Iterator[tuple[str, int, float, list[_Part]]]:
    """For one noise: each signal's name, spikes and height, and the parts of the data."""
    first, size, count, last = layout
    free = d - first - count * size - last
    head, tail = _Part("first", 1, first), _Part("last", 1, last)
    blocks, singles = _Part("blocks", count, size), _Part("free", free, 1)
    yield "none", 0, 0.0, [head, blocks, tail, singles]

    def heights(spikes: int) -> list[float]:
        grid = np.r_[tau / 2, tau + _OFFSETS * min(1, math.sqrt(rho / spikes))]
        return [float(height) for height in grid if height > 0]

    inside = min(s, first)
    others = [_Part("first", 1, first - inside), blocks, tail, singles]
    for h in heights(inside):
        name = "fills a block" if inside == first else "fills part of a block"
        yield name, inside, h, [_Part("first", 1, inside, h), *others]
        mixed = _Part("first", 1, inside // 2, -h), _Part("first", 1, inside - inside // 2, h)
        yield "has both signs in a block", inside, h, [*mixed, *others]
    if more := min(count, (s - inside) // size):
        others = [blocks._replace(number=count - more), tail, singles]
        for h in heights(first + more * size):
            filled = head._replace(height=h), _Part("signal", more, size, h)
            yield "fills many blocks", first + more * size, h, [*filled, *others]
    if free >= s:
        others = [head, blocks, tail, singles._replace(number=free - s)]
        for h in heights(s):
            yield "avoids the blocks", s, h, [_Part("signal", s, 1, h), *others]


def _cases(s: int, d: int, rho: float) -> Iterator[tuple[WorstFound, list[_Part]]]:
    """Each noise and signal of the search, with no risk yet, and the parts of its data."""
    tau = math.sqrt(Rule.of(s, d, rho).thresholds[0])
    for layout in _layouts(s, d, rho):
        first, size, count, last = layout
        blocks = tuple((r, p) for r, p in ((first, 1), (size, count), (last, 1)) if r > 1 and p)
        for signal, spikes, height, parts in _signals(s, d, rho, layout, tau):
            yield WorstFound(math.nan, math.nan, blocks, signal, spikes, height), parts


def every_case(
    s: int, d: int, rho: float, thresholds: Sequence[float], n: int, seed: int
) -> Iterator[tuple[WorstFound, FloatArray]]:
    """Each noise and signal of the search, with no risk yet, and n draws of its excesses."""
    draws = _Draws(thresholds, n, np.random.default_rng([seed, s, d]))
    return ((case, draws.total(parts)) for case, parts in _cases(s, d, rho))


def with_risk(case: WorstFound, estimates: FloatArray) -> WorstFound:
    """The case, with the risk of these estimates."""
    errors = (estimates - case.height * math.sqrt(case.spikes)).reshape(_BATCHES, -1)
    risks = sum_of_squares(errors) / errors.shape[1]
    risk = float(risks.sum()) / _BATCHES
    return case._replace(
        risk=risk, se=math.hypot(*(risks - risk)) / (_BATCHES**2 - _BATCHES) ** 0.5
    )


def worst_of_each(study: "Study", s: int, d: int, rho: float, *names: str) -> list[WorstFound]:
    """`worst_found` for any of "estimate", "estimate_without_rho" and "estimate_norm".

    They share their draws.
    """
    s, d, rho = checks.sizes(s, d, rho, largest_d=LARGEST_D)
    told, bands = Rule.of(s, d, rho), Bands(s, checks.diagonal(None, d))
    rules: dict[str, tuple[Any, Any]] = {
        "estimate": (told.thresholds, told),
        "estimate_without_rho": (bands.edges, partial(refined, bands)),
        "estimate_norm": tuned_rule(s, d, rho),
    }
    levels = np.unique(np.concatenate([rules[name][0] for name in names]))
    chosen = [(np.searchsorted(levels, rules[name][0]), rules[name][1]) for name in names]
    cases, rng = list(_cases(s, d, rho)), np.random.default_rng([study.seed, s, d])
    n = max(500, 4 * study.replications)
    rough, fine = (_Draws(levels.tolist(), size, rng) for size in (max(200, n // 5), n))

    def measured(draws: _Draws, i: int, among: list[tuple[Any, Any]]) -> list[WorstFound]:
        case, excess = cases[i][0], draws.total(cases[i][1])
        return [with_risk(case, rule(excess.T[at].T)) for at, rule in among]

    # A first pass rules out the cases that are clearly not the worst. Fresh draws measure the rest.
    first_pass, found = [measured(rough, i, chosen) for i in range(len(cases))], []
    for rule, column in zip(chosen, zip(*first_pass, strict=True), strict=True):
        least = max(x.risk - 2 * x.se for x in column)
        close = (i for i, x in enumerate(column) if x.risk + 2 * x.se >= least)
        found.append(max((measured(fine, i, [rule])[0] for i in close), key=lambda x: x.risk))
    return found


def worst_found(study: "Study", *, s: int, d: int, rho: float, told_rho: bool = True) -> WorstFound:
    """Search hundreds of noises and signals for the largest error of one of our rules.

    Parameters
    ----------
    study : simulation.Study
        Gives the seed. A case takes four draws for each of its replications, and at least 500,
        unless a first pass with a fifth as many shows that it is clearly not the worst.
    s, d : int
        The most spikes, and the dimension.
    rho : float
        The bound on the Frobenius norm. The blocks of equal noise run from single scores to the
        largest that it allows.
    told_rho : bool
        Whether the rule is `estimate`, or else `estimate_without_rho`.

    Returns
    -------
    WorstFound
        The largest mean squared error over sigma^2, which is no bound. Taking the largest biases
        it upward, by about a standard error.

    See Also
    --------
    upper_bound : What is proved for `estimate` (Theorem S14).

    Notes
    -----
    The signals fill a block, a part of one or many, with one sign or both, or avoid the blocks.
    For each, the risk :math:`E (N - r)^2` of the estimate :math:`N` of the norm :math:`r` is
    found by stratified simulation.

    Examples
    --------
    >>> from sparsenorm import minimax
    >>> from sparsenorm.simulation import Study
    >>> round(minimax.worst_found(Study(500, seed=0), s=100, d=10_000, rho=1000).risk, -2)
    200.0
    """
    return worst_of_each(study, s, d, rho, "estimate" if told_rho else "estimate_without_rho")[0]
