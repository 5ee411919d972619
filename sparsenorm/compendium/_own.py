"""A reader's function, named as module:function, and the values that it asks for by name."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.scores import is_marked
from sparsenorm.compendium import _modules

Function = Callable[..., Any]


def is_named(text: str) -> bool:
    """Whether the text has the form module:function."""
    return bool(re.fullmatch(r"[^\W\d][\w.]*:\w+", text))


def load(role: str, name: str) -> Function:
    """The function. `role` is what an error calls it."""
    module, _, function = name.partition(":")
    try:
        found: Function = getattr(_modules.current(module), function)
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"{role} {name!r} cannot be loaded ({error}). The module must be installed, or be a "
            "file in the working directory, named here without its .py"
        ) from error
    if not callable(found):
        raise ValueError(f"{role} {name!r} is not a function")
    return found


def asked_for(function: Function, name: str, leading: int, offered: Mapping[str, Any]) -> list[str]:
    """Which of the offered values the function names, after its `leading` positional arguments.

    One with `**kwargs` asks for all of them. A value that the reader has fixed with
    `functools.partial` stays as the reader fixed it.
    """
    try:
        signature = inspect.signature(function)
    except ValueError:  # Some compiled functions have none.
        return []
    fixed = function.keywords if isinstance(function, partial) else {}
    first, later = (list(signature.parameters.values())[part] for part in np.s_[:leading, leading:])
    names = [x.name for x in later if x.name in offered]
    if any(x.kind is x.VAR_KEYWORD for x in signature.parameters.values()):
        names = [name for name in offered if name not in (x.name for x in first)]
    names = [name for name in names if name not in fixed]
    try:
        signature.bind(*range(leading), **dict.fromkeys(names))
    except TypeError as error:
        raise ValueError(
            f"{name!r} cannot be called ({error}). After {leading} argument(s) by position, it "
            f"is given only those of {', '.join(offered)} that it names"
        ) from error
    return names


def _call(function: Function, values: dict[str, Any], d: int, *arguments: Any) -> Any:
    """`**kwargs` can hide what a decorated function takes, so what it refuses is dropped."""
    values = {name: np.broadcast_to(1.0, d) if x is None else x for name, x in values.items()}
    while True:
        try:
            return function(*arguments, **values)
        except TypeError as error:
            refused = re.search(r"(?:unexpected keyword|values for) argument '(\w+)'", str(error))
            if not refused or values.pop(refused[1], None) is None:
                raise


def told(function: Function, values: dict[str, Any], d: int) -> Function:
    """The function with these values filled in. Unit variances are not sent to workers in full."""
    if is_marked(function) or not values:
        return partial(function, **values) if values else function
    unit = {"variances": None} if checks.is_unit(values.get("variances"), d) else {}
    return partial(_call, function, values | unit, d)
