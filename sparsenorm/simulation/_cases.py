"""Single cases, measured on shared draws: what a search over signals and noises is made of."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sparsenorm.covariance import NoiseModel
from sparsenorm.simulation._cell import Cell, Pattern
from sparsenorm.simulation._plan import Plan, Trial
from sparsenorm.simulation._study import Study


class Case(NamedTuple):
    """One method, on one noise and one signal."""

    method: str
    noise: NoiseModel
    signal: str
    placement: str
    height: float


class Measured(NamedTuple):
    """A case, the norm of its signal, and the method's risk there with its standard error."""

    case: Case
    norm: float
    risk: float
    se: float


def with_route(cell: Cell) -> Cell:
    """The cell, with the route that a study would take for it."""
    return replace(cell, route=Plan(cell, 1).route.name)


def patterns_of(cell: Cell) -> list[Pattern]:
    """Each shape of the cell, in each of its placements."""
    return cell._patterns


def narrowed(cell: Cell, patterns: Sequence[tuple[str, str]]) -> Cell:
    """The cell with only the shapes and the placements of these patterns."""
    placements = list(dict.fromkeys(place for _, place in patterns if place != "given"))
    shapes = {shape: cell._shapes[shape] for shape, _ in patterns}
    return replace(cell, signals=shapes, placements=placements or cell.placements)


def _cell_for(cell: Cell, cases: list[Case]) -> Cell:
    """The cell with the noise of these cases, and no more than they need."""
    cell = narrowed(cell, [(x.signal, x.placement) for x in cases])
    methods = {x.method: cell.methods[x.method] for x in cases}
    return replace(cell, noise=cases[0].noise, methods=methods)


def measure(cell: Cell, study: Study, cases: Sequence[Case]) -> list[Measured]:
    """The risks of these cases, with the cell's methods, shapes, loss and route.

    The draws of a case follow from the study and from that case alone. Every noise starts from the
    same random numbers, which makes the difference between two similar ones less noisy.
    """
    groups: dict[Any, list[Case]] = defaultdict(list)
    for case in cases:  # By counts, each shape and placement has draws of its own anyway.
        pattern = (case.signal, case.placement) if cell.route == "counts" else None
        groups[case.noise, pattern].append(case)
    ordered = [case for group in groups.values() for case in group]
    cells = [_cell_for(cell, group) for group in groups.values()]
    trials = [
        [Trial(x.method, Pattern(x.signal, x.placement), x.height) for x in group]
        for group in groups.values()
    ]
    rows = study._on_shared_draws(cells, trials)
    return list(map(Measured, ordered, rows.norm, rows.risk, rows.se))
