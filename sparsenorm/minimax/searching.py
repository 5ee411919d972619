"""What the compendium needs of the search. It is internal, and loads pandas."""

from sparsenorm.minimax._members import Members
from sparsenorm.minimax._search import PROBES, Search, usual_heights

__all__ = ["PROBES", "Members", "Search", "usual_heights"]
