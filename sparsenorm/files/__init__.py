"""Read tables as people save them: from bytes to labelled scores, matrices and sample sheets."""

from sparsenorm.files._groups import Grouped, read_groups
from sparsenorm.files._matrices import read_matrix, without_alleles
from sparsenorm.files._scores import Scores, read_scores
from sparsenorm.files._table import LEADING_ZERO

__all__ = [
    "LEADING_ZERO",
    "Grouped",
    "Scores",
    "read_groups",
    "read_matrix",
    "read_scores",
    "without_alleles",
]
