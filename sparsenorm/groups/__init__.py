"""Beyond the paper: matrices of samples. Scores, permutation tests, and estimates of rho."""

from sparsenorm.groups._compare import compare_groups
from sparsenorm.groups._compare import comparison as comparison
from sparsenorm.groups._rho import estimate_rho
from sparsenorm.groups._samples import t_to_z as t_to_z
from sparsenorm.groups._samples import two_group_scores
from sparsenorm.groups._samples import within_groups as within_groups
from sparsenorm.groups._warnings import unequal_depth as unequal_depth
from sparsenorm.groups._warnings import zeros_for_missing as zeros_for_missing

__all__ = ["compare_groups", "estimate_rho", "two_group_scores"]
