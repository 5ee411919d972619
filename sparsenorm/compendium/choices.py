"""Notebook D's named choices: methods, signals and losses."""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._reader import read_scores
from sparsenorm._storage import writing
from sparsenorm.compendium import _csv, _methods, _own, page
from sparsenorm.compendium._record import settle
from sparsenorm.compendium._scoring import limits, loss, lower_bound, target_of
from sparsenorm.compendium.examples import Example
from sparsenorm.minimax.searching import PROBES, usual_heights
from sparsenorm.simulation import PLACEMENTS, SHAPES

__all__ = [
    "PLACEMENTS",
    "Signals",
    "largest_score",
    "limits",
    "loss",
    "lower_bound",
    "methods",
    "names",
    "save",
    "signals",
    "told",
]


def names(text: object) -> list[str]:
    """The names in a parameter: a list of them, or text with commas between them."""
    listed = map(str, text) if isinstance(text, list | tuple) else str(text).split(",")
    return [name.strip() for name in listed if name.strip()]


def largest_score(y: FloatArray) -> FloatArray:
    """An example of a method of one's own: it takes the signal for a single spike."""
    return np.asarray(np.abs(y).max(axis=1))


def told(example: Example, sigma: float, s_told: int | None = None) -> dict[str, Any]:
    """What the methods are told: `s`, `rho`, `sigma`, `d`, `variances` and `margins`."""
    s = example.s if s_told is None else checks.integer("s_told", s_told)
    if s > example.d:
        raise ValueError(f"s_told must be at most d = {example.d}, got {s}")
    margins = getattr(example.noise, "margins", "gaussian")
    settle("s_told", s_told, s)
    sizes = {"s": s, "rho": example.rho, "sigma": checks.positive("sigma", sigma), "d": example.d}
    return sizes | {"variances": example.noise.variances, "margins": margins}


def _entries(text: str, target: str) -> list[str]:
    """The methods that are asked for. An empty list counts as one method with no name."""
    is_default = [name.lower() for name in names(text)] == ["default"]
    return names(_methods.DEFAULTS[target] if is_default else text) or [""]


def _label_and_name(entry: str, taken: Collection[str], known: Collection[str]) -> tuple[str, str]:
    """The two parts of LABEL=name. The label is empty if none is given."""
    label, _, name = (part.strip() for part in entry.rpartition("="))
    if label in taken or (label in known and label != name):
        raise ValueError(f"the label {label!r} is taken by another method")
    if label.startswith("_") or not label.isprintable():
        raise ValueError(f"the label {label!r} starts with _, or cannot be printed")
    return label, name


def _own_label(name: str, taken: Collection[str]) -> str:
    """The label for module:function, with a prime for each earlier function of that name."""
    words = name.partition(":")[2].replace("_", " ").split()
    label = "yours: " + " ".join(words)
    return label + "'" * sum(other.rstrip("'") == label for other in taken)


def _what_is_given(name: str, values: dict[str, Any]) -> str:
    """A line that says what a reader's function is called with."""
    shown = [f"{key} = {x:.6g}" if isinstance(x, int | float) else key for key, x in values.items()]
    return f"{name} is given {', '.join(['the scores', *shown])}"


def methods(
    text: str,
    example: Example,
    sigma: float,
    *,
    s_told: int | None = None,
    target: str = "norm",
    alpha: float = 0.05,
) -> dict[str, Callable[[Any], Any]]:
    """The methods that a list of names asks for. The page says what a reader's are given.

    Parameters
    ----------
    text : str
        Names, or module:function, separated by commas; or "default". LABEL= in front of one sets
        its label. A reader's function takes the draws, one in each row, and then any of `s`,
        `rho`, `sigma`, `d`, `variances` and `margins` that it names, or all with `**kwargs`.
        If it passes those on to a function that refuses one, it is called again without that one.
    example : examples.Example
        The setting.
    sigma : float
        The noise level.
    s_told : int, optional
        The sparsity that the methods are told. By default it is the true one.
    target : str
        "norm", "squared-norm", "noise-level" or "test". A reader's function estimates the target
        itself. For the noise level it is not given `sigma`. A test is also offered `alpha`.
    alpha : float
        The level of a test.

    Returns
    -------
    dict
        For each label, a function of the draws alone.
    """
    offered = told(example, sigma, s_told)
    target = target_of(target)
    known = _methods.built_in(target, offered)
    if target == "noise-level":
        del offered["sigma"]
    if target == "test":
        offered["alpha"] = checks.probability("alpha", alpha)
    chosen: dict[str, Callable[[Any], Any]] = {}
    lines = []
    for entry in _entries(text, target):
        label, name = _label_and_name(entry, chosen, known)
        if name.lower() in known:
            chosen[label or name.lower()] = known[name.lower()]
        elif _own.is_named(name):
            function = _own.load("method", name)
            values = {key: offered[key] for key in _own.asked_for(function, name, 1, offered)}
            chosen[label or _own_label(name, chosen)] = _own.told(function, values, example.d)
            lines.append(_what_is_given(name, values))
        else:
            raise ValueError(
                f"unknown method {name!r}. Give {', '.join(known)}, or module:function"
            )
    if lines:
        page.conclude("{given}", given=page.literal("\n".join(lines)))
    return chosen


class Signals(NamedTuple):
    """The signals of notebook D's experiment.

    Attributes
    ----------
    shapes : list or dict
        The `signals` for a `Cell`.
    d : int
        The dimension, which a file may have set.
    s : int or None
        The number of spikes, which a file may have set.
    """

    shapes: list[str] | dict[str, FloatArray]
    d: int
    s: int | None

    @property
    def are_all(self) -> bool:
        """Whether every named shape is tried."""
        return set(self.shapes) == set(SHAPES)

    def fitting(self, example: Example) -> list[str] | dict[str, FloatArray]:
        """The shapes, unless the noise has turned out to have another dimension than theta."""
        own = self.shapes["yours"] if isinstance(self.shapes, dict) else np.ones(0)
        if not own.all() and len(own) != example.d:
            raise ValueError(f"the signal has {len(own)} entries, and the noise {example.d}")
        return self.shapes

    def heights(self, example: Example) -> list[float]:
        """From no signal, through the weakest that matters, to well past every threshold."""
        grid = [height * self._unit() for height in usual_heights(example.s, example.rho)]
        return grid if isinstance(self.shapes, list) else [1.0, *grid]

    def probes(self) -> list[float]:
        """Heights at which the spikes are far taller: the last is 10^6 sigma."""
        return [height * self._unit() for height in PROBES]

    def _unit(self) -> float:
        """The height at which the spikes are 1 sigma, in root mean square."""
        if isinstance(self.shapes, list):
            return 1.0
        (own,) = self.shapes.values()
        return float(np.count_nonzero(own) ** 0.5 / np.linalg.norm(own))


def signals(text: str, d: int, s: int | None, sigma: float) -> Signals:
    """The word all, or names of shapes separated by commas, or a file with a vector.

    A vector is in the units of the scores.
    One with a zero in it, or with d entries, is theta itself. Any other lists the spikes.
    """
    listed = [re.sub("[-_]", " ", name.lower()) for name in names(text)]
    if listed == ["all"]:
        listed = list(SHAPES)
    if listed and set(listed) <= set(SHAPES):
        return Signals(list(dict.fromkeys(listed)), d, s)
    if not Path(str(text)).expanduser().is_file():
        shapes = ", ".join(name.replace(" ", "-") for name in SHAPES)
        raise ValueError(f"signal must be all, any of {shapes}, or a file. {text!r} is neither")
    found, notes = read_scores(str(text))
    vector = found.values.to_numpy(float)
    if not np.isfinite(vector).all():
        raise ValueError(f"{text}: {found.first(~np.isfinite(vector))} is missing or infinite")
    count = int(np.count_nonzero(vector))
    if not count:
        raise ValueError(f"the signal in {text} is zero everywhere, so it has no shape")
    if count < len(vector) or len(vector) == d:
        settle("d", d, len(vector), "the signal's file")
        d = len(vector)
        notes.append(f"The file is theta itself: {d} entries, of which {count} are not zero.")
    else:
        notes.append(f"The file has no zeros, so it was read as the heights of {count} spikes.")
    page.conclude("{notes}", notes=page.literal("\n".join(notes)))
    if s is None:
        settle("s", s, count)
    return Signals({"yours": np.asarray(vector / sigma, np.float64)}, d, count if s is None else s)


def save(table: pd.DataFrame, path: str, *inputs: object) -> None:
    """Write the table as CSV. An input file is refused, and any other file there is set aside."""
    target = Path(str(path)).expanduser()
    if target.is_dir() or target.resolve() in [Path(str(x)).expanduser().resolve() for x in inputs]:
        raise ValueError(f"csv must name a file that is not one of the inputs, got {path!r}")
    content = _csv.written(table)
    differs = target.exists() and writing.digest(target) != writing.digest(content)
    aside = writing.name_aside(target) if differs else None
    writing.write_whole(target, content, aside)
    if aside:
        page.notice(f"{target} may hold your edits, so it is kept as {aside}")
    page.conclude("The table is saved as:\n\n{path}", path=page.literal(path))
