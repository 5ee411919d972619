"""What the constants of `estimate_norm` and `estimate_sigma` minimize.

For each group it is the mean, over the training cells, of one method's worst risk over its rate
(the geometric mean, without s). Notebook A reports on other sizes and covariances.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sparsenorm import covariance, rates
from sparsenorm._core.checks import FloatArray
from sparsenorm.inference._constants import InferenceConstants
from sparsenorm.inference._norm import tuned_norm
from sparsenorm.inference._setting import Setting
from sparsenorm.inference._sigma import tuned_sigma
from sparsenorm.simulation import Cell, Study, Truth, squared_error, variance_error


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


def _cells(group: Group, candidates: list[InferenceConstants]) -> Iterator[Cell]:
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


def objective(study: Study, group: Group, candidates: list[InferenceConstants]) -> FloatArray:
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
