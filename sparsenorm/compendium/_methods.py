"""Notebook D's built-in methods, for each target."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sparsenorm as sn
from sparsenorm import baselines, estimators, minimax, rates
from sparsenorm._core import checks
from sparsenorm._core.scores import is_marked, takes_scores

Methods = dict[str, Callable[[Any], Any]]

_FOR_THE_NORM = "printed,tuned,minimax,without-rho,tuned-no-s,no-threshold"
DEFAULTS = {
    "norm": _FOR_THE_NORM,
    "squared-norm": _FOR_THE_NORM,
    "noise-level": "printed-sparse,printed-dense,tuned,mad,median-square,mean-square",
    "test": "printed,tuned,bonferroni,acat,brown,chi-square",
}


def _then(method: Callable[[Any], Any], step: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A step applied to the method's result. It runs on counts if the method does."""

    def composed(y: Any) -> Any:
        return step(method(y))

    return takes_scores(composed) if is_marked(method) else composed


def built_in(target: str, told: dict[str, Any]) -> Methods:
    """By name, each as a function of the draws alone. `told` is from `choices.told`."""
    s, rho, sigma, d = (told[name] for name in ("s", "rho", "sigma", "d"))
    known = checks.diagonal(told["variances"], d)
    given = {} if known.smallest == 1 else {"variances": told["variances"]}
    margins = given | {"margins": told["margins"]}
    printed = partial(
        estimators.squared_norm if target == "squared-norm" else estimators.norm, **given
    )

    def on_z_scores(rival: Callable[[Any], Any], unit: float) -> Callable[[Any], Any]:
        return rival if unit == 1 and not given else lambda y: rival(y / (unit * known.values**0.5))

    if target == "noise-level":
        variances: Methods = {
            "printed-sparse": partial(estimators.noise_variance_sparse, **given),
            "printed-dense": partial(estimators.noise_variance_dense, s=s, rho=rho, **given),
            "median-square": on_z_scores(baselines.median_square, 1),
            "mean-square": on_z_scores(baselines.mean_square, 1),
        }
        variances["printed"] = variances["printed-sparse" if s <= rho else "printed-dense"]
        return {name: _then(f, lambda x: x**0.5) for name, f in variances.items()} | {
            "tuned": partial(sn.estimate_sigma, s=s, rho=rho, **given),
            "tuned-no-s": partial(sn.estimate_sigma, rho=rho, **given),
            "only-s": partial(sn.estimate_sigma, s=s, **given),
            "mad": on_z_scores(baselines.mad, 1),
        }
    if target == "test":
        rate = sigma**2 * rates.psi(s, rho)
        spread = min(d, max(rho / known.smallest, d**0.5))
        rivals = {"bonferroni": baselines.bonferroni, "acat": baselines.acat}
        rivals |= {
            "brown": partial(baselines.brown, rho=spread),
            "chi-square": baselines.chi_square,
        }
        return {
            # The paper's test rejects at every gamma below its estimate over the root of the rate.
            "printed": _then(
                partial(printed, s=s, rho=rho, sigma=sigma), lambda x: rate / (rate + x**2)
            ),
            "tuned": partial(sn.signal_test, rho=rho, sigma=sigma, **given),
            "tuned-margins": partial(sn.signal_test, rho=rho, sigma=sigma, **margins),
            "tuned-no-sigma": partial(sn.signal_test, s=s, rho=rho, margins="gaussian", **given),
            **{name: on_z_scores(rival, sigma) for name, rival in rivals.items()},
        }
    ours: Methods = {
        "tuned": partial(sn.estimate_norm, s=s, rho=rho, sigma=sigma, **given),
        "tuned-margins": partial(sn.estimate_norm, s=s, rho=rho, sigma=sigma, **margins),
        "tuned-no-s": partial(sn.estimate_norm, rho=rho, sigma=sigma, **given),
        "tuned-no-sigma": partial(sn.estimate_norm, s=s, rho=rho, **given),
        "only-s": partial(sn.estimate_norm, s=s, **given),
        "minimax": partial(minimax.estimate, s=s, rho=max(rho, d**0.5), sigma=sigma),
        "without-rho": partial(minimax.estimate_without_rho, s=s, sigma=sigma, **given),
        "clipping": partial(minimax.estimate_by_clipping, s=s, sigma=sigma, **given),
    }
    return {
        "printed": partial(printed, s=s, rho=rho, sigma=sigma),
        "printed-no-sigma": partial(printed, s=s, rho=rho),
        **{name: f if target == "norm" else _then(f, lambda x: x**2) for name, f in ours.items()},
        "no-threshold": partial(printed, s=d, rho=known.norm, sigma=sigma),
        "blind": partial(printed, s=s, rho=known.norm, sigma=sigma),
    }
