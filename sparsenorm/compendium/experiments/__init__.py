"""Measurements that take several steps, kept out of the notebooks' cells."""

from sparsenorm.compendium.experiments._bounds import (
    computable,
    critical_radius,
    instances,
    lower_bounds_for,
)
from sparsenorm.compendium.experiments._detection import detection
from sparsenorm.compendium.experiments._risks import (
    between,
    by_shape,
    means,
    spread_of_energy,
)
from sparsenorm.compendium.experiments._testing import detectable_radius, testing_risk
from sparsenorm.compendium.experiments._worst import WorstCases, worst_cases

__all__ = [
    "WorstCases",
    "between",
    "by_shape",
    "computable",
    "critical_radius",
    "detectable_radius",
    "detection",
    "instances",
    "lower_bounds_for",
    "means",
    "spread_of_energy",
    "testing_risk",
    "worst_cases",
]
