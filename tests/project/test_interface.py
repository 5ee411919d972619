"""Nothing that was released is taken away. After adding a name, run this file to record it."""

import argparse
import importlib
import inspect
import json
from pathlib import Path

import pytest

from sparsenorm import cli
from sparsenorm._runner import parameters

RECORD = Path(__file__).resolve().parents[1] / "interface.json"
MODULES = "baselines covariance estimators exact gaussian inference lower_bounds rates simulation"
MODULES += " groups minimax simulation.tables"
MODULES += "".join(
    f" compendium.{name}"
    for name in (
        "brackets",
        "choices",
        "datasets",
        "designs",
        "examples",
        "experiments",
        "levels",
        "page",
        "small_studies",
        "plots",
        "report",
        "results",
        "rivals",
    )
)


def arguments(thing):
    """Each argument, with its position unless it is keyword-only."""
    found = inspect.signature(thing).parameters.values() if callable(thing) else ()
    return [p.name if p.kind is p.KEYWORD_ONLY else f"{i}:{p.name}" for i, p in enumerate(found)]


def describe(found, name, thing):
    """Record the arguments, their plain defaults, and those that a caller must give."""
    found[name] = arguments(thing)
    given = inspect.signature(thing).parameters.values() if callable(thing) else ()
    named = [p for p in given if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    plain = [p for p in named if isinstance(p.default, int | float | str | tuple | None)]
    if plain:
        found[f"{name} defaults"] = [f"{p.name}={p.default!r}".replace(" ", "") for p in plain]
    if named:
        found[f"{name} requires"] = [p.name for p in named if p.default is p.empty]


def command():
    """Each option of each command, with its number of values, its default and its choices."""
    found = {}
    (commands,) = (a for a in cli.parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        actions = parser._actions
        needed = [a.dest for a in actions if a.required and a.nargs != "*"]
        found[f"command {name} requires"] = needed
        for action in actions:
            words = [
                f"values={action.nargs}",
                f"default={action.default!r}",
                *(action.choices or ()),
            ]
            found |= {f"command {name} {x}": words for x in action.option_strings or [action.dest]}
    return found


def interface():
    found = command()
    for path in ["sparsenorm", *(f"sparsenorm.{name}" for name in MODULES.split())]:
        module = importlib.import_module(path)
        for name in module.__all__:
            thing = getattr(module, name)
            describe(found, f"{path}.{name}", thing)
            members = dir(thing) if inspect.isclass(thing) else ()
            for member in set(members) - set(dir(tuple)):
                if not member.startswith("_"):
                    describe(found, f"{path}.{name}.{member}", getattr(thing, member))
    for notebook in RECORD.parents[1].glob("notebooks/*.ipynb"):
        found[notebook.name] = list(parameters.declared(notebook))
    return found


def breaks(now):
    """The recorded entries that a released program could no longer rely on."""
    for name, released in json.loads(RECORD.read_text()).items():
        old, new = set(released.split()), now.get(name.rstrip("+"))
        if new is None or not (set(new) <= old if name.endswith(" requires") else old <= set(new)):
            yield name


def test_the_released_interface_is_kept():
    assert list(breaks(interface())) == []


@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("command analyze --seed", ["values=None", "default=1"]),
        ("command reproduce --only-mine", None),
        ("command analyze requires", ["file", "rho"]),
        ("sparsenorm.analyze defaults", ["alpha=0.1"]),
        ("sparsenorm.estimate_norm requires", ["y", "s"]),
    ],
)
def test_the_guard_notices_a_break(name, changed):
    assert {line.rstrip("+") for line in breaks(interface() | {name: changed})} == {name}


if __name__ == "__main__":
    # No line is ever changed. Later arguments get a line of their own, with a + after the name.
    record = json.loads(RECORD.read_text())
    for name, words in interface().items():
        key = name
        while key in record:
            words, key = [word for word in words if word not in record[key].split()], f"{key}+"
        if words or key == name:
            record[key] = " ".join(words)
    RECORD.write_text(json.dumps(record, indent=1, sort_keys=True) + "\n")
