"""The checking of values that a reader gives for a notebook's parameters.

papermill only warns about a misspelled name, and guesses types. Here both are errors.
"""

import ast
import difflib
import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sparsenorm._core import powers
from sparsenorm._storage.ipynb import Parameter, assignments, declared, require_within_limits

_MOST_CHARACTERS = 10**6  # Of a parameter file.


class Written(NamedTuple):
    """A value in a parameter file: its `text`, and what YAML takes that text to mean."""

    text: Any
    meaning: Any


def outputs(notebook: Path) -> list[str]:
    """The parameters that name a file to be written: their comment starts with "file to save"."""
    return [name for name, x in declared(notebook).items() if x.meaning.startswith("file to save")]


def _require_small(path: Path, document: Any) -> None:
    """Refuse YAML that is too long once each alias stands for its value."""
    size = 0
    nodes = [document] if document else []
    while nodes and size <= _MOST_CHARACTERS:
        value = nodes.pop().value
        size += 1 + len(value)
        for entry in value if isinstance(value, list) else ():
            nodes += entry if isinstance(entry, tuple) else [entry]
    if size > _MOST_CHARACTERS:
        raise ValueError(
            f"{path} is too long for a parameter file: with its aliases written out, it has over "
            f"{_MOST_CHARACTERS:,} characters"
        )


def from_files(paths: Sequence[Path]) -> dict[str, Written]:
    """The values in YAML files. A later file wins, as with papermill."""
    import yaml

    found: dict[str, Written] = {}
    for path in paths:
        if path.stat().st_size > _MOST_CHARACTERS:
            raise ValueError(f"{path} has over {_MOST_CHARACTERS:,} bytes: it is no parameter file")
        content = path.read_bytes()
        try:
            _require_small(path, yaml.compose(content, yaml.SafeLoader))
            meanings = yaml.safe_load(content)
            texts = yaml.load(content, yaml.BaseLoader)  # It leaves all values as text.
        except (yaml.YAMLError, RecursionError) as error:
            raise ValueError(f"{path} is not valid YAML: {error}") from error
        if not isinstance(meanings, dict):
            raise ValueError(f"{path} must hold lines of the form name: value")
        found |= {name: Written(texts.get(name, x), x) for name, x in meanings.items()}
    return found


def _number(name: str, kind: str, given: Any) -> float:
    text = str(given).strip()
    number = math.nan
    with suppress(ValueError):
        number = float(text)
    if not math.isfinite(number) or (kind == "int" and not number.is_integer()):
        wanted = "a whole number" if kind == "int" else "a finite number"
        if name in ("s", "rho"):
            wanted += ", or a power of d such as d^0.75"
        raise ValueError(f"parameter {name} must be {wanted}, got {given!r}")
    if kind == "int":
        return int(text) if text.isdecimal() else int(number)
    return number


def _text(name: str, given: Any) -> str:
    """The value as text. A list of words is joined by commas."""
    if isinstance(given, list) and all(isinstance(x, str) and "," not in x for x in given):
        return ",".join(given)
    if given is None or isinstance(given, list | dict):
        raise ValueError(f"parameter {name} must be text, got {given!r}")
    return str(given)


def _truth(name: str, given: Any) -> bool:
    """The word true or false, in any case."""
    word = str(given).strip().lower()
    if word not in ("true", "false"):
        raise ValueError(f"parameter {name} must be true or false, got {given!r}")
    return word == "true"


def _literal(name: str, given: Any) -> Any:
    """The value read as Python, for a parameter with no declared type."""
    with suppress(ValueError, TypeError, SyntaxError):
        given = ast.literal_eval(str(given))
    if isinstance(given, float):
        return _number(name, "int" if given.is_integer() else "float", given)
    return given


def _single_value(name: str, parameter: Parameter, given: Any) -> Any:
    """The value that is meant. A list is refused where the parameter takes one value."""
    if isinstance(given, Written):  # For YAML, a group called no is False, and 01 is 1.
        is_text = parameter.kind == "str" and given.meaning is not None
        given = given.text if is_text else given.meaning
    is_scalar = parameter.kind in ("str", "int", "float", "bool")
    if isinstance(given, list) and is_scalar and "separated by commas" not in parameter.meaning:
        raise ValueError(f"parameter {name} takes one value. For several, give --sweep {name} ...")
    return given


def _stands_for_number(name: str, parameter: Parameter, word: str) -> bool:
    """Whether the notebook itself turns this word into the parameter's number."""
    if name == "s":
        return powers.is_power(word)
    if name == "rho":
        return powers.is_power(word) or word in ("independent", "series")
    return name == "sigma" and parameter.default is None and word == "estimate"


def _typed(name: str, parameter: Parameter, given: Any) -> Any:
    """The value in the parameter's declared type."""
    given = _single_value(name, parameter, given)
    word = str(given).strip().lower()
    is_optional = parameter.default is None or name in ("s", "rho")
    if is_optional and word in ("none", "null"):
        return None
    if parameter.kind == "str":
        return _text(name, given)
    if _stands_for_number(name, parameter, word):
        return word
    if parameter.kind == "bool":
        return _truth(name, given)
    if parameter.kind in ("int", "float"):
        return _number(name, parameter.kind, given)
    return _literal(name, given)


def converted(name: str, parameter: Parameter, given: Any, is_ours: bool) -> Any:
    """The value in its declared type. Only the compendium's own notebooks have limits."""
    value = _typed(name, parameter, given)
    if is_ours and isinstance(value, int | float):
        require_within_limits(name, value)
    return value


def require_known(notebooks: list[Path], given: Collection[str]) -> None:
    """Refuse a name that no notebook declares, or whose new value a notebook would not use."""
    names = sorted({name for notebook in notebooks for name in declared(notebook)})
    for name in (name for name in given if name not in names):
        if not names:
            raise ValueError(
                f"{notebooks[0]} has no cell tagged parameters that sets a value. In JupyterLab, "
                "select that cell and add the tag parameters in the Property Inspector"
            )
        close = difflib.get_close_matches(str(name), names, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise ValueError(f"unknown parameter {name!r}.{hint} Known: {', '.join(names)}")
    for notebook in notebooks:
        for name, _, used in assignments(notebook, "parameters"):
            if name not in given and (changed := used & set(given)):
                raise ValueError(
                    f"{notebook}: the parameters cell computes {name} from the default of "
                    f"{min(changed)}, not from your value. Move that line to a later cell"
                )


def resolve(
    notebooks: list[Path], given: Mapping[str, Any], ours: Collection[Path] = ()
) -> dict[Path, dict[str, Any]]:
    """For each notebook, the given values that it declares, `converted`."""
    require_known(notebooks, given)
    found = {}
    for path in notebooks:
        known = declared(path)
        found[path] = {
            k: converted(k, known[k], given[k], path in ours) for k in given if k in known
        }
    return found
