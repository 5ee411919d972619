"""How often `sparsenorm analyze` stops on a sound file. Every such stop is a fault."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import Row
from sparsenorm import covariance
from sparsenorm._core.checks import FloatArray
from sparsenorm.compendium import report

Case = tuple[pd.DataFrame, dict[str, Any]]  # A table, and the options that go with it.

NOISES: dict[str, Callable[[int], covariance.NoiseModel]] = {
    "independent": covariance.Identity,
    "AR(1), 0.95": lambda d: covariance.AR1(d, 0.95),
    "blocks of 10": lambda d: covariance.Blocks(d, min(10, d // 2)),
    "equicorrelated, 0.5": lambda d: covariance.Equicorrelated(d, 0.5),
    "equicorrelated, 0.9": lambda d: covariance.Equicorrelated(d, 0.9),
}
SIGNALS = ("none", "spikes", "broad")


def _layouts(z: FloatArray, rng: np.random.Generator) -> dict[str, dict[str, Any]]:
    """The same z-scores, as different programs save them."""
    se = rng.uniform(0.02, 0.2, len(z))
    p = 2 * stats.norm.sf(np.abs(z))
    t = np.sign(z) * stats.t.isf(p / 2, 12)
    limits = {"L95": np.exp((z - 1.96) * se), "U95": np.exp((z + 1.96) * se)}
    return {
        "unnamed": {"value": z},
        "z": {"z": z},
        "z to two decimals": {"z": z.round(2)},
        "z and p": {"z": z, "p": p},
        "p alone": {"p": p},
        "effects": {"beta": z * se, "se": se},
        "rounded effects and p": {"beta": (z * se).round(3), "se": se.round(3), "p": p},
        "odds ratios": {"OR": np.exp(z * se), "SE": se, **limits},
        "t and df": {"t": t, "df": 12},
        "limma": {
            "logFC": t * se,
            "t": t,
            "P.Value": p,
            "adj.P.Val": stats.false_discovery_control(p),
        },
    }


def scores(d: int, rng: np.random.Generator) -> Iterator[tuple[str, Case]]:
    """Each layout, noise and signal once. rho is given half of the time."""
    for (kind, model), signal in product(NOISES.items(), SIGNALS):
        noise = model(d)
        z = noise.sample(1, rng)[0]
        if signal == "spikes":
            z[rng.choice(d, max(1, d // 100), replace=False)] += rng.uniform(
                -9, 9, max(1, d // 100)
            )
        if signal == "broad":
            z += 3**0.5 * rng.standard_normal(d)  # The spread is then 2.
        for layout, columns in _layouts(z, rng).items():
            options = {"sigma": 1, "rho": rng.choice(np.array([None, noise.frobenius_norm]))}
            table = pd.DataFrame({"id": np.char.add("m", np.arange(d).astype(str)), **columns})
            yield f"{kind}; {signal}; {layout}", (table, options)


def others(d: int, rng: np.random.Generator) -> Iterator[tuple[str, Case]]:
    """Series with their dates, scores without sigma, and data matrices with unrelated columns."""
    for (kind, model), height in product(NOISES.items(), (0, 7)):
        z = model(d).sample(1, rng)[0] + height * (np.arange(d) % 97 == 3)
        yield f"{kind}; {height}; no sigma", (pd.DataFrame({"value": z}), {})
        told = {"rho": model(d).frobenius_norm}
        yield f"{kind}; {height}; z, no sigma", (pd.DataFrame({"z": z}), told)
    for coefficient, form in product((0, 0.5, 0.9), ("%Y-%m-%d", "%d/%m/%y", "%d-%b-%Y")):
        dates = pd.date_range("1998-05-01", periods=d).strftime(form)
        table = pd.DataFrame(
            {"date": dates, "value": covariance.AR1(d, coefficient).sample(1, rng)[0]}
        )
        yield f"series, {coefficient}; {form}", (table, {"rho": "series", "sigma": 1})
    for n, shift, kind in product((8, 20, 60), (0, 1), ("normal", "logs", "ratings", "binary")):
        x = covariance.AR1(min(d, 300), 0.6).sample(n, rng)
        x[n // 2 :, :10] += shift
        values = {
            "logs": (20 + 2 * x).round(2),
            "ratings": np.clip(3 + x, 1, 5).round(),
            "binary": x > 0,
        }
        table = pd.DataFrame(values.get(kind, x) * 1).add_prefix("f")
        table["group"] = np.repeat(["a", "b"], n // 2)
        table["age"] = rng.integers(20, 80, n)
        table["sex"] = rng.choice(["f", "m"], n)
        table["batch"] = rng.integers(1, 4, n)
        options = {"groups": "group", "resamples": 199, "drop_missing": True}
        yield f"matrix; {n} samples; {shift}; {kind}", (table, options)


def stops(cases: Iterator[tuple[str, Case]]) -> tuple[Counter[str], int]:
    """The stops, by kind of file and message, and the number of files."""
    found: Counter[str] = Counter()
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, (table, options) in cases:
            count += 1
            table.to_csv(path := Path(folder, "a.csv"), index=False, float_format="%.6g")
            try:
                report.from_files(str(path), **options)
            except ValueError as error:
                found[f"{name}: {error}"] += 1
    return found, count


def sound_files() -> Iterator[Row]:
    """The share of sound files on which the command stops, with its standard error."""
    rng = np.random.default_rng(0)
    for d, rounds in ((10, 8), (30, 8), (100, 8), (1000, 4), (10**4, 1), (10**6, 1)):
        kinds = [scores, others] if 100 <= d <= 10**4 else [scores]
        for kind in kinds:
            cases = (case for _ in range(rounds) for case in kind(d, rng))
            found, count = stops(x for i, x in enumerate(cases) if d < 10**6 or i % 7 == 0)
            share = found.total() / count
            error = (share * (1 - share) / count) ** 0.5
            what = "files of scores" if kind is scores else "other files"
            yield f"Stops on {count} sound {what}, d = {d:,}", f"{share:.1%} ± {error:.1%}"
