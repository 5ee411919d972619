"""Beyond the paper, for one vector of scores: estimates, and proved intervals and p-values.

The supplement proves the guarantees. The tuning is empirical: notebooks A and Ab measure it.
The main functions are also available as `sparsenorm.analyze` and so on.
"""

from sparsenorm.inference._analysis import analyze
from sparsenorm.inference._analysis import analyze_unscreened as analyze_unscreened
from sparsenorm.inference._calibration import NullSample
from sparsenorm.inference._dates import out_of_order as out_of_order
from sparsenorm.inference._inputs import RhoEstimate
from sparsenorm.inference._inputs import aligned as aligned
from sparsenorm.inference._inputs import require_size as require_size
from sparsenorm.inference._interval import Interval, norm_interval
from sparsenorm.inference._norm import estimate_norm
from sparsenorm.inference._norm import tuned_rule as tuned_rule
from sparsenorm.inference._pvalue import SignalTest, signal_test
from sparsenorm.inference._remarks import INTERVAL_HOLDS_ZERO as INTERVAL_HOLDS_ZERO
from sparsenorm.inference._repeats import repeats as repeats
from sparsenorm.inference._result import Analysis
from sparsenorm.inference._result import format_pvalue as format_pvalue
from sparsenorm.inference._series import NotCentred as NotCentred
from sparsenorm.inference._series import estimate_series_rho
from sparsenorm.inference._series import off_centre as off_centre
from sparsenorm.inference._sigma import estimate_sigma
from sparsenorm.inference._sigma import masked_zeros as masked_zeros

__all__ = [
    "Analysis",
    "Interval",
    "NullSample",
    "RhoEstimate",
    "SignalTest",
    "analyze",
    "estimate_norm",
    "estimate_series_rho",
    "estimate_sigma",
    "norm_interval",
    "signal_test",
]
