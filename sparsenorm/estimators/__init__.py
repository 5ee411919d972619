"""The paper's estimators and test, exactly as printed.

Coordinates run along the last axis of `y`, and results have the shape of the leading axes.
Pass the Frobenius norm itself as `rho` for the estimators with a hat, or a bound on it for those
with a tilde. The printed constants serve the proofs: for data, use `sparsenorm.analyze`.
"""

from sparsenorm.estimators._detection import detect
from sparsenorm.estimators._fast import sums_beyond as sums_beyond
from sparsenorm.estimators._known_sigma import tau
from sparsenorm.estimators._noise_level import (
    characteristic_function,
    noise_variance_dense,
    noise_variance_quantile,
    noise_variance_sparse,
    t_hat,
)
from sparsenorm.estimators._norm import norm, squared_norm
from sparsenorm.estimators._unknown_sigma import tau_eta
from sparsenorm.gaussian import alpha, beta

__all__ = [
    "alpha",
    "beta",
    "characteristic_function",
    "detect",
    "noise_variance_dense",
    "noise_variance_quantile",
    "noise_variance_sparse",
    "norm",
    "squared_norm",
    "t_hat",
    "tau",
    "tau_eta",
]
