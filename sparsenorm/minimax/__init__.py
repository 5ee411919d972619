"""Beyond the paper: doing without rho or sigma, the exact constant, and the hardest priors.

All of it concerns the paper's class: at most `s` spikes among `d` scores, and Gaussian noise with
unit variances and Frobenius norm at most `rho`. Risks are mean squared errors over sigma^2. The
note (paper/note.pdf) proves the theorems, and notebooks E, F and G have the experiments.
"""

from sparsenorm.minimax._bayes import LowerBound, lower_bound
from sparsenorm.minimax._known_sigma import estimate, limit, radius_bounds, upper_bound
from sparsenorm.minimax._matching import MatchedPriors, matched_priors
from sparsenorm.minimax._unknown_sigma import estimate_without_sigma
from sparsenorm.minimax._without_rho import estimate_by_clipping, estimate_without_rho
from sparsenorm.minimax._worst_found import WorstFound, worst_found
from sparsenorm.minimax._worst_found import worst_of_each as worst_of_each

__all__ = [
    "LowerBound",
    "MatchedPriors",
    "WorstFound",
    "estimate",
    "estimate_by_clipping",
    "estimate_without_rho",
    "estimate_without_sigma",
    "limit",
    "lower_bound",
    "matched_priors",
    "radius_bounds",
    "upper_bound",
    "worst_found",
]
