"""`sparsenorm analyze` as a function, for notebook C."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from sparsenorm._reader import Report, from_files

__all__ = ["Report", "as_parameters", "from_files"]

_SWITCHES = [
    "as_is",
    "centre",
    "drop_missing",
    "drop_repeats",
    "drop_zeros",
    "keep_zeros",
    "normalize",
]


def _parameter(option: re.Match[str]) -> str:
    name = option[1].replace("-", "_")
    if name == "compare":
        return "-p first_group and -p second_group, for"
    return f"-p {name}{' true' * (name in _SWITCHES)}{' ' * bool(option[2])}"


@contextmanager
def as_parameters() -> Iterator[None]:
    """In the message of a stop, write each option of the command as notebook C takes it."""
    try:
        yield
    except ValueError as error:
        pattern = r"(?<![\w'/-])--(?!r\b|r-)([a-z][a-z-]*)(=?)"  # plink's --r is not ours.
        raise ValueError(re.sub(pattern, _parameter, str(error))) from None
