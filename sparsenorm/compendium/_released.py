"""Two values that pass for two things at once, because released notebooks use them both ways.

Only the functions of `page` that format a number, and the call of a reader's loss, make them.
"""

from typing import Self


class TextOfNumber(str):
    """Text in every use, from which `page.conclude` can still save the unrounded numbers."""

    numbers: tuple[float, float]

    def standing_for(self, value: float, se: float) -> Self:
        """Attach the value and its standard error."""
        self.numbers = float(value), float(se)
        return self


class TargetAndTruth(float):
    """The true value of notebook D's target. Losses for release 0.3 read its two attributes."""

    norm: float
    sigma: float
