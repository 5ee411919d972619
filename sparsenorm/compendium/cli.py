"""The `sparsenorm` script of an editable install of version 0.1.0 starts here."""

from sparsenorm.cli import main

__all__ = ["main"]
