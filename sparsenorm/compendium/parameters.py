"""A notebook's declared parameters, and the checking of values typed on the command line.

papermill only warns about a misspelled name, and guesses types. Here both are errors.
"""

import ast
import difflib
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

# Smallest sensible values. Parameters have one meaning in every notebook.
_LEAST = {"d": 100, "replications": 10, "seed": 0, "workers": 1, "s": 1}
_POSITIVE = {"sigma", "rho"}
_PROBABILITIES = {"alpha", "eta"}


class Parameter(NamedTuple):
    """One line `name: kind = default  # meaning` of a parameters cell."""

    kind: str
    default: Any
    meaning: str


def declared(notebook: Path) -> dict[str, Parameter]:
    """The parameters in the notebook's cell tagged `parameters`."""
    found = {}
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            source = "".join(cell["source"])
            for node in ast.parse(source).body:
                if isinstance(node, ast.AnnAssign) and node.value:
                    meaning = source.splitlines()[node.lineno - 1].partition("  # ")[2]
                    found[ast.unparse(node.target)] = Parameter(
                        ast.unparse(node.annotation), ast.literal_eval(node.value), meaning
                    )
    return found


def _converted(name: str, parameter: Parameter, given: Any) -> Any:
    kind, text = parameter.kind, str(given).strip().lower()
    if parameter.default is None and text in ("none", "null"):
        return None
    if kind == "str":
        if given is None or isinstance(given, list | dict):
            raise ValueError(f"parameter {name} must be text, got {given!r}")
        return str(given)
    if (name, text) == ("rho", "independent"):
        return text
    if kind == "bool":
        if text not in ("true", "false"):
            raise ValueError(f"parameter {name} must be true or false, got {given!r}")
        return text == "true"
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (kind == "int" and not number.is_integer()):
        wanted = "a whole number" if kind == "int" else "a finite number"
        raise ValueError(f"parameter {name} must be {wanted}, got {given!r}")
    if number < _LEAST.get(name, -math.inf):
        raise ValueError(f"parameter {name} must be at least {_LEAST[name]}, got {given}")
    if name in _POSITIVE and number <= 0:
        raise ValueError(f"parameter {name} must be positive, got {given}")
    if name in _PROBABILITIES and not 0 < number < 1:
        raise ValueError(f"parameter {name} must lie strictly between 0 and 1, got {given}")
    if kind == "int":
        return int(text) if text.isdecimal() else int(number)
    return number


def resolve(notebooks: list[Path], given: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
    """For each notebook, the given values that it declares, converted to their declared types."""
    accepted = {notebook: declared(notebook) for notebook in notebooks}
    names = sorted({name for parameters in accepted.values() for name in parameters})
    for name in given:
        if name not in names:
            close = difflib.get_close_matches(str(name), names, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(f"unknown parameter {name!r}.{hint} Known: {', '.join(names)}")
    return {
        notebook: {
            name: _converted(name, parameters[name], value)
            for name, value in given.items()
            if name in parameters
        }
        for notebook, parameters in accepted.items()
    }
