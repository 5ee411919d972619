"""`sparsenorm analyze` as a function, for notebook C."""

from sparsenorm._reader import Report, from_files

__all__ = ["Report", "from_files"]
