"""What the runner needs in order to turn a notebook's outputs into files. It is internal."""

from sparsenorm.compendium._latex import tabular
from sparsenorm.compendium._record import FORMATS, LABELS, packed, record_of, unpacked

__all__ = ["FORMATS", "LABELS", "packed", "record_of", "tabular", "unpacked"]
