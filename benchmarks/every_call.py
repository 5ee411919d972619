"""Every public function on data, and the command, beside ACAT in numpy."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import sparsenorm as sn
from benchmarks.measure import Row, acat, peak_bytes, seconds, within
from sparsenorm import baselines, estimators, minimax

SHAPES = {"one of 200": (200,), "10,000 of 200": (10_000, 200), "one of 2 x 10^6": (2 * 10**6,)}
Calls = dict[str, Callable[[Any], Any]]


def _ours(d: int) -> Calls:
    rho = 2 * d**0.5
    s = d // 100
    options: dict[str, dict[str, Any]] = {
        "nothing": {},
        "s": {"s": s},
        "rho": {"rho": rho},
        "sigma": {"sigma": 1},
        "s, rho": {"s": s, "rho": rho},
        "s, rho, sigma": {"s": s, "rho": rho, "sigma": 1},
        "Student": {"margins": "student:5", "rho": rho},
        "Student, sigma": {"margins": "student:5", "rho": rho, "sigma": 1},
        "Laplace, sigma": {"margins": "laplace", "sigma": 1},
        "fit": {"margins": "fit"},
    }
    calls: Calls = {"estimate_series_rho": sn.estimate_series_rho}
    for function in (sn.analyze, sn.estimate_norm, sn.signal_test, sn.norm_interval):
        calls |= {f"{function.__name__}({k})": partial(function, **x) for k, x in options.items()}
    for given in ("nothing", "s", "s, rho"):
        calls[f"estimate_sigma({given})"] = partial(sn.estimate_sigma, **options[given])
    return calls


def _others(d: int) -> Calls:
    rho = 2 * d**0.5
    s = d // 100
    calls: list[partial[Any]] = [
        partial(estimators.norm, s=s, rho=rho, sigma=1),
        partial(estimators.norm, s=s, rho=rho),
        partial(estimators.norm, s=d // 4, rho=rho),
        partial(estimators.norm, s=s // 10 + 1, rho=rho, eta=0.1),
        partial(estimators.squared_norm, s=s, rho=rho, sigma=1),
        partial(estimators.detect, s=s, rho=rho, sigma=1, gamma=2),
        partial(estimators.t_hat),
        partial(estimators.characteristic_function, u=1.0),
        partial(estimators.noise_variance_sparse),
        partial(estimators.noise_variance_dense, s=s, rho=rho),
        partial(estimators.noise_variance_quantile, eta=0.1),
        partial(minimax.estimate, s=s, rho=rho, sigma=1),
        partial(minimax.estimate_by_clipping, s=s, sigma=1),
        partial(minimax.estimate_without_rho, s=s, sigma=1),
        partial(minimax.estimate_without_sigma, s=s // 10 + 1, rho=rho),
        partial(baselines.brown, rho=rho),
        partial(baselines.thresholded_norm, tau=1),
        partial(baselines.largest_squares, s=s),
    ]
    plain = ("acat", "bonferroni", "chi_square", "mad", "mean_square", "median_square")
    calls += [partial(getattr(baselines, name)) for name in plain]
    return {f"{x.func.__name__}({', '.join(x.keywords)}), call {i}": x for i, x in enumerate(calls)}


def measured(shape: tuple[int, ...]) -> dict[str, tuple[float, float]]:
    """For each call that takes this shape: its time over ACAT's, and its memory over the input."""
    y = np.random.default_rng(0).standard_t(8, shape)
    y[..., :3] += 8
    found = {}
    for name, call in (_ours(shape[-1]) | _others(shape[-1])).items():
        if len(shape) == 1 or not name.startswith(("analyze", "estimate_series_rho")):
            work = partial(call, y)
            ours, rival = seconds(work, partial(acat, y), rounds=3 if y.size > 10**4 else 30)
            found[name] = ours / rival, peak_bytes(work) / y.nbytes
    return found


def every_call() -> Iterator[Row]:
    """The median call, and the slowest. `analyze` and `estimate_series_rho` take no batch."""
    for label, shape in SHAPES.items():
        found = measured(shape)
        times = [time for time, _ in found.values()]
        slowest = max(found, key=lambda name: found[name][0])
        result = f"{np.median(times):.1f} times as long, and at most {max(times):.1f}: `{slowest}`"
        yield f"{len(found)} calls on vectors, {label}, beside ACAT in numpy", result
        if np.prod(shape) > 10**4:
            yield "The same, memory", f"at most {max(x for _, x in found.values()):.1f} inputs"


def start_up() -> Iterator[Row]:
    """The command on a small file, beside the imports that it cannot do without."""

    def run(*arguments: str) -> Callable[[], object]:
        return partial(
            subprocess.run, [sys.executable, *arguments], check=True, capture_output=True
        )

    imports = run("-c", "import pandas, scipy.special")
    beside = "beside importing pandas and `scipy.special`"
    yield within(f"`sparsenorm --help`, {beside}", run("-m", "sparsenorm", "--help"), imports)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scores.txt")
        np.savetxt(file, np.random.default_rng(0).standard_normal(1000))
        for options in ("", " --sigma 1 --rho 60"):
            command = run("-m", "sparsenorm", "analyze", str(file), *options.split())
            yield within(f"`analyze{options}` on 1000 scores, {beside}", command, imports)
