"""The search for a method's worst noise and worst signal.

Each round measures a field of cases on fresh draws, and keeps the leaders. The first field is
wide and has few draws. Later ones hold the neighbours of the leaders. The winner is measured once
more, so that its luck in the rounds does not count.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sparsenorm import estimators, rates
from sparsenorm.covariance import NoiseModel
from sparsenorm.minimax._members import Members
from sparsenorm.simulation import Case, Cell, Measured, Study, measure, patterns_of

PROBES = (1e3, 1e4, 1e5, 1e6)  # Heights far past any threshold that a sensible method has.
_GROWTH = 1.05  # Of the risk at the last probe, over that at every lower height.
_HEIGHT_STEPS = (1.12, 1.04)
_FEWEST_DRAWS = 100  # In any round.
_FEWEST_IN_FULL = 400  # The search takes this many for the study's draws, if those are fewer.
_SURVEYED_HEIGHTS = 16  # Of a longer grid, the survey takes every third.


def usual_heights(s: int, rho: float) -> list[float]:
    """From no signal, through the weakest that matters, to well past every threshold."""
    weakest = 0.2 * (rates.psi(s, rho) / s) ** 0.5
    tallest = 1.5 * max(float(estimators.tau(s, rho)), 4.0)
    return [
        0.0,
        *np.geomspace(weakest, tallest, 18).tolist(),
        2 * tallest,
        4 * tallest,
        8 * tallest,
    ]


class Worst(NamedTuple):
    """A method's worst case on fresh draws, and whether its risk still grows at the last probe."""

    found: Measured
    unbounded: bool


def _by_method(rows: Iterable[Measured]) -> dict[str, list[Measured]]:
    found = defaultdict(list)
    for row in rows:
        found[row.case.method].append(row)
    return found


def _leaders(rows: Iterable[Measured], count: int, kind: Callable[[Case], object]) -> list[Case]:
    """For each method, the cases that could well be its worst, with one of each `kind`."""
    leaders = []
    for own in _by_method(rows).values():
        best: dict[object, Case] = {}
        for row in sorted(own, key=lambda row: -(row.risk + row.se)):
            best.setdefault(kind(row.case), row.case)
        leaders += list(best.values())[:count]
    return leaders


def _winners(rows: Iterable[Measured]) -> list[Case]:
    """For each method, the case with the largest risk."""
    return [max(own, key=lambda row: row.risk).case for own in _by_method(rows).values()]


def _signal_of(case: Case) -> object:
    return (case.signal, case.placement) if case.height else None


def _noise_of(case: Case) -> object:
    return case.noise, case.height == 0


def _still_growing(rows: list[Measured], tallest: float) -> list[Measured]:
    """The rows at the tallest probe whose risk is above that at every lower height.

    The last two probes share their draws. So a risk that has levelled off is the same at both.
    """
    growing = []
    for last in (row for row in rows if row.case.height == tallest):
        same = [row for row in rows if _signal_of(row.case) == _signal_of(last.case)]
        below = max(row.risk for row in same if row is not last)
        if last.risk == np.inf or last.risk > max(_GROWTH * below, 1e-9):
            growing.append(last)
    return growing


@dataclass(frozen=True)
class Search:
    """What is searched: the `methods`, the `patterns` (shape and placement) and the `heights`.

    `probes` are far greater heights, which show a risk that has no bound. In each round among
    noises, the neighbours differ by one of the `steps`. `risks` measures cases.
    `progress` is given a few words as each round starts.
    """

    study: Study
    risks: Callable[[Study, Sequence[Case]], list[Measured]]
    methods: Sequence[str]
    patterns: Sequence[tuple[str, str]]
    heights: Sequence[float]
    probes: Sequence[float] = ()
    steps: Sequence[float] = (1.6, 1.6, 1.25, 1.25, 1.1, 1.05)
    progress: Callable[[str], object] = lambda _: None

    @classmethod
    def of(cls, study: Study, cell: Cell, probes: Sequence[float] = ()) -> "Search":
        """The search that a study runs, on the cell's methods, signals and loss."""
        risks = partial(measure, cell)
        return cls(study, risks, list(cell.methods), patterns_of(cell), cell.heights, probes)

    def _round(self, number: int, share: float, cases: Iterable[Case]) -> list[Measured]:
        """The cases on a `share` of the study's draws. No two rounds have the same ones."""
        draws = max(_FEWEST_DRAWS, round(share * max(self.study.replications, _FEWEST_IN_FULL)))
        seed = int(np.random.SeedSequence([self.study.seed, number]).generate_state(1)[0])
        study = replace(self.study, replications=draws, seed=seed)
        field = list(dict.fromkeys(cases))
        return self.risks(study, field) if field else []

    def _grid(
        self,
        method: str,
        noise: NoiseModel,
        patterns: Iterable[tuple[str, str]],
        heights: Sequence[float],
    ) -> list[Case]:
        """Each pattern at each height. Without a signal the patterns are all one."""
        return [
            Case(method, noise, *(pattern if height else self.patterns[0]), height)
            for pattern in patterns
            for height in heights
        ]

    def _main_patterns(self) -> list[tuple[str, str]]:
        """The first shape in every placement, and the others in the first and the last."""
        ends = (self.patterns[0][1], self.patterns[-1][1])
        return [x for x in self.patterns if x[0] == self.patterns[0][0] or x[1] in ends]

    def _other_heights(self, case: Case, step: float) -> list[Case]:
        """The case, and up to four more within the range of the heights."""
        tried = [height for height in self.heights if height]
        heights = [case.height * step**k for k in (-2, -1, 1, 2)]
        inside = [x for x in heights if tried and tried[0] <= x <= tried[-1]]
        return [case, *(case._replace(height=x) for x in inside)]

    def _other_patterns(self, case: Case) -> list[Case]:
        return self._grid(case.method, case.noise, self.patterns, [case.height])

    def worst_signals(self, noises: Mapping[str, NoiseModel]) -> tuple[list[Worst], list[Measured]]:
        """Each method's worst case on its own noise, and the first round's rows, for a picture."""
        self.progress("every signal")
        near = []
        far = []
        for method, noise in noises.items():
            patterns = self._main_patterns()
            near += self._grid(method, noise, patterns, [*self.heights, *self.probes[:-2]])
            far += self._grid(method, noise, patterns, self.probes[-2:])
        # A method may fail on tall spikes only now and then, so the last probes get more draws.
        first = self._round(1, 1 / 4, near) + self._round(22, 1, far)
        growing = []
        for own in _by_method(first).values() if self.probes else ():
            growing += _still_growing(own, self.probes[-1])
        unbounded = {case.method: case for case in _winners(growing)}

        self.progress("signals near the worst so far")
        leaders = _leaders(first, 4, _signal_of)
        field = [x for case in leaders for x in self._other_heights(case, _HEIGHT_STEPS[0])]
        field += [x for case in _winners(first) for x in self._other_patterns(case)]
        leaders = _leaders(self._round(2, 1 / 2, field), 3, _signal_of)
        field = [x for case in leaders for x in self._other_heights(case, _HEIGHT_STEPS[1])]
        leaders = _leaders(self._round(3, 1, field), 3, _signal_of)
        # With no signal, the risk often lies in rare draws, which the first round may have missed.
        leaders += [row.case for row in first if not row.case.height]
        winners = _winners(self._round(21, 2, leaders))

        self.progress("the worst cases again, on fresh draws")
        finalists = [unbounded.get(case.method, case) for case in winners]
        fresh = {row.case.method: row for row in self._round(0, 4, finalists)}
        return [Worst(fresh[name], name in unbounded) for name in noises], first

    def survey(self, members: Members, starts: Iterable[Case] = ()) -> list[Case]:
        """On noises of every kind: signals inside the blocks and outside, and the `starts`."""
        heights = self.heights[:: 3 if len(self.heights) > _SURVEYED_HEIGHTS else 1]
        field = []
        for noise in members.survey():
            wanted = [(self.patterns[0][0], x) for x in (members.inside(noise), "last")]
            patterns = [x for x in wanted if x in self.patterns] or self.patterns[:1]
            for method in self.methods:
                field += self._grid(method, noise, patterns, heights)
            field += [case._replace(noise=noise) for case in starts]
        return list(dict.fromkeys(field))

    def worst_noises(self, members: Members) -> dict[str, NoiseModel]:
        """For each method, the member of the class on which its risk was largest."""
        self.progress("every signal, on one noise")
        usual = members.survey()[0]
        field = []
        for method in self.methods:
            field += self._grid(method, usual, self._main_patterns(), self.heights)
        starts = _winners(self._round(4, 1 / 8, field))

        self.progress(f"{len(members.survey())} kinds of noise")
        field = self.survey(members, starts)
        # The cases with no signal are few, and get more draws.
        rows = self._round(5, 1 / 2, (case for case in field if not case.height))
        rows += self._round(6, 1 / 8, (case for case in field if case.height))
        rows = self._round(7, 1, _leaders(rows, 6, _noise_of))

        for number, step in enumerate(self.steps, 1):
            self.progress(f"noises near the worst so far, round {number} of {len(self.steps)}")
            field = _leaders(rows, 3, _noise_of)
            for case in _leaders(rows, 2 if number == 1 else 1, _noise_of):
                field += [case._replace(noise=noise) for noise in members.near(case.noise, step)]
                field += [case, *self._other_heights(case, step**0.5)]
            rows = self._round(7 + number, 1 / 2, field)
        winners = _winners(self._round(20, 2, _leaders(rows, 3, _noise_of)))
        found = {case.method: case.noise for case in winners}
        return {method: found[method] for method in self.methods}
