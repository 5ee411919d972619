"""Seeded Monte Carlo studies that return tidy tables with standard errors."""

from sparsenorm.simulation import tables
from sparsenorm.simulation._blas import one_blas_thread as one_blas_thread
from sparsenorm.simulation._cases import Case as Case
from sparsenorm.simulation._cases import Measured as Measured
from sparsenorm.simulation._cases import measure as measure
from sparsenorm.simulation._cases import narrowed as narrowed
from sparsenorm.simulation._cases import patterns_of as patterns_of
from sparsenorm.simulation._cases import with_route as with_route
from sparsenorm.simulation._cell import Cell
from sparsenorm.simulation._engines import ONE_CORE as ONE_CORE
from sparsenorm.simulation._engines import nearby_modules as nearby_modules
from sparsenorm.simulation._engines import ordered_map as ordered_map
from sparsenorm.simulation._engines import stop_workers as stop_workers
from sparsenorm.simulation._groups import groups as groups
from sparsenorm.simulation._losses import Truth, rejection, squared_error, value, variance_error
from sparsenorm.simulation._losses import as_estimates as as_estimates
from sparsenorm.simulation._signals import PLACEMENTS as PLACEMENTS
from sparsenorm.simulation._signals import SHAPES as SHAPES
from sparsenorm.simulation._signals import in_words as in_words
from sparsenorm.simulation._signals import spikes as spikes
from sparsenorm.simulation._study import Study

__all__ = [
    "Cell",
    "Study",
    "Truth",
    "rejection",
    "squared_error",
    "tables",
    "value",
    "variance_error",
]
