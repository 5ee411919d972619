"""The norm of a sparse vector under correlated Gaussian noise.

An independent compendium for Wang, Yang and Tsybakov (arXiv:2407.14778).
"""

from sparsenorm import covariance, estimators, lower_bounds, rates

__version__ = "0.1.0"

__all__ = ["covariance", "estimators", "lower_bounds", "rates"]
