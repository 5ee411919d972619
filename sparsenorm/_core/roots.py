"""The root that every analysis needs. Importing scipy.optimize would take longer than the rest."""

import math
from collections.abc import Callable


def root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a function falls through 0, between `low` and `high`. This is Ridders' method."""
    above = function(low)
    below = function(high)
    while high - low > tolerance and above > 0 > below:
        middle = (low + high) / 2
        value = function(middle)
        guess = middle + (middle - low) * value / math.sqrt(value**2 - above * below)
        # A point just past the guess closes the bracket from the other side.
        past = guess + math.copysign(tolerance / 2, value)
        for x, y in ((middle, value), (guess, function(guess)), (past, function(past))):
            if low < x < high and y > 0:
                low = x
                above = y
            elif low < x < high:
                high = x
                below = y
    return high if above > 0 else low
