"""The worst case found over the paper's class, for any estimate of the norm."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from tqdm import tqdm

from sparsenorm._core import checks
from sparsenorm.covariance import Identity, SignedBlocks
from sparsenorm.minimax._bayes import LARGEST_D
from sparsenorm.minimax._members import Members

if TYPE_CHECKING:  # Simulations need pandas, which is loaded only when one is run.
    from sparsenorm.minimax._search import Search, Worst
    from sparsenorm.simulation import Study


class WorstFound(NamedTuple):
    """What `worst_found` found.

    Attributes
    ----------
    risk : float
        The mean squared error over sigma^2 in the worst case found, measured on fresh draws. Up to
        its standard error, it is a lower bound on the supremum over the class.
    se : float
        Its standard error.
    blocks : tuple
        The blocks of that noise, as pairs of (size of a block, how many).
    signal : str
        The signal, in words.
    spikes : int
        The number of spikes that it may use, or 0 if there is no signal.
    height : float
        Their height over sigma. Other shapes have the norm of equal spikes of this height.
    noise : covariance.SignedBlocks
        The noise. Its `name` is a value for a notebook's parameter `noise`.
    shape : str
        The shape of the signal, as `simulation.Cell` names it.
    placement : str
        Its placement.
    unbounded : bool
        Whether the error still grows at spikes of 10^6 sigma: it is 5% above that at every lower
        height. `risk` is then the error there.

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
    noise: SignedBlocks
    shape: str
    placement: str
    unbounded: bool


def _described(worst: "Worst", s: int) -> WorstFound:
    from sparsenorm.simulation import in_words

    case = worst.found.case
    noise = cast(SignedBlocks, case.noise)
    return WorstFound(
        risk=worst.found.risk,
        se=worst.found.se,
        blocks=tuple((plus + minus, count) for plus, minus, count in noise.runs),
        signal=in_words(case.signal, case.placement, worst.found.norm),
        spikes=s if case.height else 0,
        height=case.height,
        noise=noise,
        shape=case.signal,
        placement=case.placement,
        unbounded=worst.unbounded,
    )


def _run(search: "Search", members: Members, s: int) -> list[WorstFound]:
    found, _ = search.worst_signals(search.worst_noises(members))
    return [_described(worst, s) for worst in found]


def worst_of_each(study: "Study", s: int, d: int, rho: float, *names: str) -> list[WorstFound]:
    """`worst_found` for any of "estimate", "estimate_without_rho" and "estimate_norm".

    They share their draws.
    """
    from sparsenorm.minimax._our_rules import our_rules, quick_search

    s, d, rho = checks.sizes(s, d, rho, largest_d=LARGEST_D)
    rules = our_rules(s, d, rho)
    search = quick_search(study, s, d, rho, {name: rules[name] for name in names})
    return _run(search, Members(s, d, rho, all_ones=True), s)


def worst_found(
    study: "Study",
    *,
    s: int,
    d: int,
    rho: float,
    method: Callable[[Any], Any] | None = None,
    told_rho: bool = True,
) -> WorstFound:
    """Search the class for the noise and the signal at which an estimate errs most.

    Parameters
    ----------
    study : simulation.Study
        Gives the seed and the workers. The worst case is measured on four times its draws,
        and on at least 1600.
    s, d : int
        The most spikes, and the dimension.
    rho : float
        The bound on the Frobenius norm of the covariance, whose variances are 1.
    method : callable, optional
        Maps an (n, d) array of scores, whose sigma is 1, to n estimates of the norm. It is given
        nothing else, so fill in s or rho with `functools.partial`. By default it is our own rule.
    told_rho : bool
        Whether that rule of ours is `estimate`, or else `estimate_without_rho`.

    Returns
    -------
    WorstFound
        The largest mean squared error over sigma^2 that was found, and its case. The supremum over
        the class is at least this, and may be larger.

    See Also
    --------
    lower_bound : What no method can stay under.
    upper_bound : What is proved for `estimate` (Theorem S14).

    Notes
    -----
    The noises are `covariance.SignedBlocks`: blocks of any size and number, with mixed signs,
    partial correlation and an independent rest. The signals have every shape and placement of a
    `simulation.Cell`, and heights up to :math:`10^6`. The search surveys some thirty noises, and
    then moves to ever closer neighbours of the worst. A risk that lies in draws rarer than one in
    the study's replications can escape it. So can the weak spot of a rule that treats particular
    positions of the scores in their own way.

    Where a study draws counts in place of vectors, the blocks have one sign and full correlation.
    The default rules are always drawn like that, with equal spikes and twice the draws. To try
    the rest on them, give them as `method`.

    Examples
    --------
    >>> import numpy as np
    >>> from sparsenorm import minimax
    >>> from sparsenorm.simulation import Study
    >>> def top_five(y):
    ...     return np.sqrt(np.sort(y**2)[:, -5:].sum(axis=1))
    >>> found = minimax.worst_found(Study(200, seed=0), s=5, d=100, rho=30, method=top_five)
    >>> found.signal, found.unbounded
    ('no signal', False)
    """
    if method is None:
        name = "estimate" if told_rho else "estimate_without_rho"
        return worst_of_each(study, s, d, rho, name)[0]
    if not callable(method):
        raise ValueError(f"method must be a function of an (n, d) array, got {method!r}")
    if not told_rho:
        raise ValueError("told_rho chooses between our own rules, so leave it out with a method")
    from sparsenorm.minimax._search import PROBES, Search, usual_heights
    from sparsenorm.simulation import PLACEMENTS, SHAPES, Cell, with_route

    s, d, rho = checks.sizes(s, d, rho)
    cell = Cell(
        Identity(d),
        s,
        {"method": method},
        heights=usual_heights(s, rho),
        placements=list(PLACEMENTS),
        signals=list(SHAPES),
    )
    cell = with_route(cell)
    members = Members(s, d, rho, all_ones=cell.route == "counts")
    # disable=None shows the rounds on a terminal only.
    with tqdm(bar_format="searching {desc}[{elapsed}]", leave=False, disable=None) as bar:
        search = replace(Search.of(study, cell, PROBES), progress=bar.set_description)
        return _run(search, members, s)[0]
