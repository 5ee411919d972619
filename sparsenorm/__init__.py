"""The norm of a sparse vector under correlated Gaussian noise.

An independent compendium for Wang, Yang and Tsybakov (arXiv:2407.14778).

The paper's formulas are about 600 lines of code. They are in
`estimators`, `rates`, `lower_bounds` and `gaussian`, and its noise is in `covariance`.

The rest is ours. The functions at this level are for use on data, and come from `inference` and
`groups`. `minimax` and `exact` add to the theory, and `baselines` has the usual rivals. The
notebooks import `simulation` and `compendium`. Folders that start with an underscore are private.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sparsenorm import covariance, estimators, lower_bounds, minimax, rates
    from sparsenorm.groups import compare_groups, estimate_rho
    from sparsenorm.inference import (
        analyze,
        estimate_norm,
        estimate_series_rho,
        estimate_sigma,
        norm_interval,
        signal_test,
    )

__version__ = "0.6.0"

__all__ = [
    "analyze",
    "compare_groups",
    "covariance",
    "estimate_norm",
    "estimate_rho",
    "estimate_series_rho",
    "estimate_sigma",
    "estimators",
    "lower_bounds",
    "minimax",
    "norm_interval",
    "rates",
    "signal_test",
]


def __getattr__(name: str) -> Any:
    """Import a name on its first use, so that the command starts without numpy and scipy."""
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "groups" if name in ("compare_groups", "estimate_rho") else "inference"
    globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
