"""A size that is given as a power of the dimension, such as d^0.75."""

import re

_NUMBER = r"(\d*\.?\d+)"
_POWER = re.compile(rf"(?:{_NUMBER}\*?)?d(?:(?:\^|\*\*){_NUMBER})?(?:/{_NUMBER})?")


def _parts(value: object) -> re.Match[str] | None:
    return _POWER.fullmatch("".join(str(value).lower().split()))


def is_power(value: object) -> bool:
    """Whether the value is text like d^0.75, 2*d^0.5 or d/4."""
    return _parts(value) is not None


def at(value: object, d: int) -> float | None:
    """What such text comes to at this dimension. Any other value gives None."""
    parts = _parts(value)
    if parts is None:
        return None
    factor, power, divisor = map(float, parts.groups("1"))
    if power > 1 or divisor == 0:
        raise ValueError(f"{value} cannot be a size: the power is at most 1, and no divisor is 0")
    return float(factor * d**power / divisor)
