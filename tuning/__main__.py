"""`python -m tuning [GROUP ...]` refits the constants, and prints them beside the library's.

Each group minimizes the mean, over the training cells, of one method's worst risk over its rate
(the geometric mean, without s). A constant moves by factors of sqrt(2), for as long as that gains
over half a percent. The groups build on each other, in the order listed. Notebook A reports on
other sizes and covariances.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sparsenorm import covariance, rates
from sparsenorm._checks import FloatArray
from sparsenorm.inference._constants import FITTED, Constants
from sparsenorm.inference._norm import tuned_norm
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._sigma import tuned_sigma
from sparsenorm.simulation import Cell, Study, Truth, squared_error, variance_error

_GAIN = 0.005


class Group(NamedTuple):
    """Some constants, the method that they serve, and what that method is told."""

    names: tuple[str, ...]
    method: Callable[..., FloatArray]
    told_s: tuple[bool, ...]
    sigma: float | None
    sizes: tuple[int, ...]
    heights: tuple[float, ...] = (0, 0.6, 1.2, 2, 2.8, 3.6, 4.5, 6, 12)
    loss: Callable[[FloatArray, Truth], FloatArray] = squared_error


def _sigma_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    return variance_error(estimate**2, truth)


_NOISE_LEVEL = ("frequency", "lowest_frequency", "bias", "bias_damping", "shift_weight")
GROUPS = {
    "norm": Group(
        ("balance", "refund", "refund_slope"), tuned_norm, (True,), 1, (300, 3000, 10**7)
    ),
    "any-s": Group(
        ("penalty", "penalty_scale", "factor_penalty", "penalty_cap"),
        tuned_norm,
        (False,),
        1,
        (300, 3000),
    ),
    "sigma": Group(
        _NOISE_LEVEL, tuned_sigma, (True, False), None, (300, 2000), (0, 1.5, 4, 12), _sigma_error
    ),
    "no-sigma": Group(
        ("sigma_error", "refund_without_sigma"), tuned_norm, (True, False), None, (300, 2000)
    ),
}


def _cells(group: Group, candidates: list[Constants]) -> Iterator[Cell]:
    for d in group.sizes:
        noises: list[covariance.NoiseModel] = [covariance.Blocks(d, r) for r in (1, 4, 25)]
        noises += [covariance.Equicorrelated(d, 0.3), covariance.Blocks(d, [round(2 * d**0.5)])]
        noises += [covariance.AR1(d, 0.6)] * (d < 10**5)
        for noise in noises:
            sparsities = np.geomspace(1, d // 10, 4).round().astype(int).tolist()
            for s in sparsities + [d // 5, d // 2] * (group.told_s == (False,)):
                for told in group.told_s:
                    setting = Setting.of(
                        d, noise.frobenius_norm, s if told else None, group.sigma, None
                    )
                    methods = {
                        str(i): partial(group.method, setting=setting, constants=constants)
                        for i, constants in enumerate(candidates)
                    }
                    options: dict[str, Any] = {"heights": group.heights, "loss": group.loss}
                    yield Cell(noise, s, methods, placements=["aligned"], **options)


def objective(study: Study, group: Group, candidates: list[Constants]) -> FloatArray:
    """The log of the mean of the worst risk over the rate, for each candidate on the same draws."""
    table = study.table(_cells(group, candidates)).astype({"method": int})
    if group.method is tuned_sigma:
        table["risk"] /= rates.psi_tilde(table.s, table.d, table.rho)
    else:
        table["risk"] /= (rates.psi if group.sigma else rates.psi_star)(table.s, table.rho)
    worst = table.pivot_table("risk", "method", "cell", "max").to_numpy(float)
    if group.told_s == (
        False,
    ):  # No method keeps the rate without s, and s = 1 would swamp a mean.
        return np.asarray(np.log(worst).mean(axis=1))
    return np.asarray(np.log(worst.mean(axis=1)))


def _moved(constants: Constants, name: str, steps: int) -> Constants:
    power = round(2 * np.log2(getattr(constants, name))) + steps
    return constants._replace(**{name: float(f"{2 ** (power / 2):.2g}")})


def fit(study: Study, group: Group, start: Constants) -> Constants:
    """Move to the best neighbour until none is clearly better."""
    while True:
        candidates = [start, *(_moved(start, n, step) for n in group.names for step in (-1, 1))]
        values = objective(study, group, candidates)
        if values.min() > values[0] - _GAIN:
            return start
        start = candidates[int(values.argmin())]
        print(
            f"  gained {values[0] - values.min():.1%}:", {n: getattr(start, n) for n in group.names}
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tuning", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument(
        "--from-ones", action="store_true", help="start at 1, not at the library's values"
    )
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"unknown group {min(unknown)}")
    study, constants = Study(200, seed=0, workers=2), FITTED
    for label in args.groups or GROUPS:
        group = GROUPS[label]
        start = constants._replace(**dict.fromkeys(group.names if args.from_ones else (), 1.0))
        constants = fit(study, group, start)
        for name in group.names:
            print(
                f"{name} = {getattr(constants, name):g} (library: {getattr(FITTED, name):g})",
                flush=True,
            )


if __name__ == "__main__":
    main()
