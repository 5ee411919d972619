"""The search on our own rules, which the quick draws serve at any dimension."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.clipping import Bands
from sparsenorm.inference import tuned_rule
from sparsenorm.minimax._known_sigma import Rule
from sparsenorm.minimax._quick import ExcessRule, Quick
from sparsenorm.minimax._search import Search
from sparsenorm.minimax._without_rho import refined
from sparsenorm.simulation import Study

_OFFSETS = np.array([-1.2, -0.6, 0, 0.6, 1.2, 1.8, 2.5, 3.3, 4.5, 7])  # From the threshold.
_PATTERNS = [("equal", placement) for placement in ("aligned", "first", "alternating", "last")]


def our_rules(s: int, d: int, rho: float) -> dict[str, ExcessRule]:
    """Three estimates with sigma = 1, by the names of their functions."""
    told = Rule.of(s, d, rho)
    bands = Bands(s, checks.diagonal(None, d))
    return {
        "estimate": (told.thresholds, told.__call__),
        "estimate_without_rho": (bands.edges, partial(refined, bands)),
        "estimate_norm": tuned_rule(s, d, rho),
    }


def quick_search(
    study: Study, s: int, d: int, rho: float, rules: Mapping[str, ExcessRule]
) -> Search:
    """Equal spikes around the threshold, where these rules peak, on twice the draws.

    The survey's noises suffice: moving on to their neighbours adds only about a percent.
    """
    tau = math.sqrt(Rule.of(s, d, rho).thresholds[0])
    around = tau + _OFFSETS * min(1, math.sqrt(rho / s))
    in_one_block = [1, 1.5, 2.2, 3.3] if s > rho else []  # A block then holds only some spikes.
    heights = np.unique([0, tau / 2, *around[around > 0], *in_one_block]).tolist()
    more = Study(2 * study.replications, study.seed)
    return Search(more, Quick(s, rules), list(rules), _PATTERNS, heights, steps=())
