"""Read tables as people save them. The command and the notebook share this one reader."""

from sparsenorm.files._matrices import read_groups, read_matrix
from sparsenorm.files._scores import read_scores

__all__ = ["read_groups", "read_matrix", "read_scores"]
