"""The reader behind `sparsenorm analyze`. It takes no new format and no new guess.

`files` turns bytes into labelled tables. The modules here decide what a table means: which
columns, which kind of score, and the path to an analysis.
"""

from sparsenorm._reader._path import from_files
from sparsenorm._reader._request import Report
from sparsenorm._reader._score_columns import read_scores
from sparsenorm._reader.files import read_matrix

__all__ = ["Report", "from_files", "read_matrix", "read_scores"]
