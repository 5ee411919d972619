"""A notebook as a file: its JSON, the parameters that its cells set, and their limits."""

import ast
import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

MOST_REPLICATIONS = 10**7
# The limits of the compendium's own notebooks, in all of which a name has the same meaning.
_LEAST = {"d": 100, "replications": 10, "seed": 0, "workers": 1, "s": 1, "s_told": 1}


class Parameter(NamedTuple):
    """One line `name: kind = default  # meaning`. A default that is computed is kept as text."""

    kind: str
    default: Any
    meaning: str


def load(notebook: Path) -> dict[str, Any]:
    """The notebook's JSON."""
    try:
        found: dict[str, Any] = json.loads(notebook.read_bytes())
        if all(isinstance(cell["metadata"], dict) and "source" in cell for cell in found["cells"]):
            return found
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(f"{notebook} is not a Jupyter notebook, or it is damaged")


def _statements(notebook: Path, tag: str) -> Iterator[tuple[ast.stmt, str]]:
    """Each statement in the cells with this tag, and the comment on its first line."""
    for cell in load(notebook)["cells"]:
        if tag not in cell["metadata"].get("tags", []):
            continue
        source = re.sub(r"(?m)^[%!].*", "", "".join(cell["source"]))  # IPython's own commands.
        try:
            statements = ast.parse(source).body
        except SyntaxError as error:
            raise ValueError(
                f"{notebook}: line {error.lineno} of the {tag} cell cannot be read "
                f"({error.msg}). Write each parameter as name: type = value"
            ) from error
        lines = source.split("\n")
        for statement in statements:
            yield statement, lines[statement.lineno - 1].partition("  # ")[2]


def _kind(assignment: ast.Assign | ast.AnnAssign) -> str:
    """The declared type. Without one, only text and truth values have a type."""
    if isinstance(assignment, ast.AnnAssign):
        return ast.unparse(assignment.annotation)
    constant = getattr(assignment.value, "value", None)
    return {str: "str", bool: "bool"}.get(type(constant), "")


def _default(value: ast.expr) -> Any:
    """The value of a literal, or the text of any other expression."""
    with suppress(ValueError, TypeError):
        return ast.literal_eval(value)
    return ast.unparse(value)


def assignments(notebook: Path, tag: str) -> Iterator[tuple[str, Parameter, set[str]]]:
    """Each name that the cells with this tag set, its line's content, and the names used there."""
    for node, comment in _statements(notebook, tag):
        if not isinstance(node, ast.Assign | ast.AnnAssign) or node.value is None:
            continue
        target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
        if isinstance(target, ast.Name):
            used = {part.id for part in ast.walk(node.value) if isinstance(part, ast.Name)}
            yield target.id, Parameter(_kind(node), _default(node.value), comment), used


def declared(notebook: Path) -> dict[str, Parameter]:
    """The parameters in the notebook's cell tagged `parameters`."""
    return {name: parameter for name, parameter, _ in assignments(notebook, "parameters")}


def current(notebook: Path) -> dict[str, Any]:
    """The defaults, and over them the values that papermill or the runner put in."""
    lines = [*assignments(notebook, "parameters"), *assignments(notebook, "injected-parameters")]
    return {name: parameter.default for name, parameter, _ in lines}


def require_within_limits(name: str, x: float) -> None:
    """Refuse a value that the compendium's notebooks cannot serve."""
    if x < _LEAST.get(name, -math.inf):
        raise ValueError(f"parameter {name} must be at least {_LEAST[name]}, got {x}")
    if name == "replications" and x > MOST_REPLICATIONS:
        raise ValueError(f"parameter {name} must be at most {MOST_REPLICATIONS:,}, got {x:,}")
    if name in ("sigma", "rho") and x <= 0:
        raise ValueError(f"parameter {name} must be positive, got {x}")
    if name in ("alpha", "eta") and not 0 < x < 1:
        raise ValueError(f"parameter {name} must lie strictly between 0 and 1, got {x}")
