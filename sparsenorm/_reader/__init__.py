"""The reader behind `sparsenorm analyze`. It takes no new format and no new guess.

`files` turns bytes into labelled tables. `_witnesses` gets one vector from a table's columns.
`_scale` and `_loss` check it, and `_cells` and `_ties` check a data matrix. Each check reports to
`_findings`, which passes it or stops.
"""

from sparsenorm._reader._path import from_files
from sparsenorm._reader._request import Report
from sparsenorm._reader._score_columns import read_scores
from sparsenorm._reader.files import read_matrix

__all__ = ["Report", "from_files", "read_matrix", "read_scores"]
