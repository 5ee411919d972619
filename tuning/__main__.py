"""`python -m tuning [GROUP ...]` refits the constants, and prints them beside the library's.

A constant moves by factors of sqrt(2), for as long as that gains over half a percent. The groups
build on each other in the order listed, apart from the last two, which stand alone.
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm.inference import _constants
from sparsenorm.minimax import _known_sigma, _without_rho
from sparsenorm.simulation import Study
from tuning import inference, minimax

Values = dict[str, float]
Objective = Callable[[list[Values]], FloatArray]

_GAIN = 0.005
_STUDY = Study(200, seed=0, workers=2)


def _moved(values: Values, name: str, steps: int) -> Values:
    power = round(2 * np.log2(values[name])) + steps
    return values | {name: float(f"{2 ** (power / 2):.2g}")}


def fit(objective: Objective, start: Values) -> Values:
    """Move to the best neighbour until none is clearly better."""
    while True:
        candidates = [start, *(_moved(start, name, step) for name in start for step in (-1, 1))]
        found = objective(candidates)
        if found.min() > found[0] - _GAIN:
            return start
        start = candidates[int(found.argmin())]
        print(f"  gained {found[0] - found.min():.1%}:", start, flush=True)


def _objective(label: str, earlier: Values, candidates: list[Values]) -> FloatArray:
    if label == "minimax":
        return minimax.objective(_STUDY, [_known_sigma.ThresholdConstants(**c) for c in candidates])
    if label == "without-rho":
        return minimax.without_rho(
            _STUDY, [_without_rho.RefinementConstants(**c) for c in candidates]
        )
    constants = [_constants.FITTED._replace(**earlier | c) for c in candidates]
    return inference.objective(_STUDY, inference.GROUPS[label], constants)


def main() -> None:
    groups = {
        label: {name: getattr(_constants.FITTED, name) for name in group.names}
        for label, group in inference.GROUPS.items()
    }
    groups["minimax"] = _known_sigma.FITTED._asdict()
    groups["without-rho"] = _without_rho.FITTED._asdict()
    parser = argparse.ArgumentParser(prog="python -m tuning", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(groups)} (default: all)")
    parser.add_argument(
        "--from-ones", action="store_true", help="start at 1, not at the library's values"
    )
    args = parser.parse_args()
    if unknown := set(args.groups) - set(groups):
        parser.error(f"unknown group {min(unknown)}")
    earlier: Values = {}
    for label in args.groups or groups:
        start = dict.fromkeys(groups[label], 1.0) if args.from_ones else groups[label]
        fitted = fit(partial(_objective, label, earlier), start)
        for name, value in fitted.items():
            print(f"{name} = {value:g} (library: {groups[label][name]:g})", flush=True)
        if label in inference.GROUPS:
            earlier |= fitted


if __name__ == "__main__":
    main()
