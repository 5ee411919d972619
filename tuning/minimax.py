"""What the constants of the two rules in `minimax` minimize, on sizes that no notebook uses."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from sparsenorm import minimax
from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.clipping import Bands
from sparsenorm.minimax import _without_rho
from sparsenorm.minimax._known_sigma import Rule, ThresholdConstants
from sparsenorm.minimax._members import Members
from sparsenorm.minimax._our_rules import quick_search
from sparsenorm.minimax._quick import ExcessRule
from sparsenorm.simulation import Study, ordered_map

_POWER = 8  # A high power mean attends to the worst cells, and is smoother than their maximum.


def _sizes() -> Iterator[tuple[int, int, float]]:
    for d in (300, 10**5, 10**9):
        for rho in (math.sqrt(15 * d), d**0.85, d):
            sparsities = (2, rho**0.6, rho / 20, rho / 3, min(d, 2 * rho))
            yield from ((round(s), d, rho) for s in sparsities)


def _surveyed(study: Study, s: int, d: int, rho: float, rules: list[ExcessRule]) -> list[float]:
    """Each rule's largest risk in the search's survey. Its later rounds would make that jumpy."""
    search = quick_search(study, s, d, rho, {str(i): rule for i, rule in enumerate(rules)})
    rows = search.risks(search.study, search.survey(Members(s, d, rho, all_ones=True)))
    return [max(x.risk for x in rows if x.case.method == name) for name in search.methods]


def _ratios(
    study: Study, s: int, d: int, rho: float, candidates: list[ThresholdConstants]
) -> list[float]:
    bound = minimax.lower_bound(study, s=s, d=d, rho=rho).risk
    rules = [Rule.of(s, d, rho, constants) for constants in candidates]
    return [_surveyed(study, s, d, rho, [(x.thresholds, x.__call__)])[0] / bound for x in rules]


def objective(study: Study, candidates: list[ThresholdConstants]) -> FloatArray:
    """For each candidate, the log of a power mean of the worst error found over the lower bound."""
    jobs = [(study, *sizes, candidates) for sizes in _sizes()]
    return _log_power_mean(list(ordered_map(_ratios, jobs, study.workers, study.scheduler)))


def _log_power_mean(ratios: list[list[float]]) -> FloatArray:
    return np.asarray(np.log(np.mean(np.array(ratios) ** _POWER, axis=0)) / _POWER)


def _over_told(
    study: Study, s: int, d: int, rho: float, candidates: list[_without_rho.RefinementConstants]
) -> list[float]:
    bands = Bands(s, checks.diagonal(None, d))
    told = minimax.worst_found(study, s=s, d=d, rho=rho).risk
    rules: list[ExcessRule] = [
        (bands.edges, partial(_without_rho.refined, bands, constants=x)) for x in candidates
    ]
    return [risk / told for risk in _surveyed(study, s, d, rho, rules)]


def without_rho(study: Study, candidates: list[_without_rho.RefinementConstants]) -> FloatArray:
    """The same for the rule without rho, over the worst error of the rule that is told rho."""
    jobs = [
        (study, s, d, rho, candidates)
        for d in (300, 10**5, 10**9)
        for rho in (d**0.5, (5 * d) ** 0.5, d**0.8, d)
        for s in {round(min(x, d)) for x in (1, rho**0.6, rho / 15, rho / 3, 1.3 * rho, 8 * rho)}
    ]
    return _log_power_mean(list(ordered_map(_over_told, jobs, study.workers, study.scheduler)))
