"""The `sparsenorm` command: its options, and the path from a reader's files to an analysis."""

from sparsenorm.cli._options import main

__all__ = ["main"]
