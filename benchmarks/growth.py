"""Memory, and how time and memory grow with the work."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.measure import Row, Work, faster, peak_bytes, seconds, within
from sparsenorm import covariance, estimators
from sparsenorm.compendium import report
from sparsenorm.simulation import Cell, Study, variance_error


def memory_map() -> Iterator[Row]:
    """A read-only memory map of 10^8 scores (800 MB of scratch disk)."""
    d = 10**8
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "y.bin")
        with path.open("wb") as file:
            for _ in range(100):
                rng.standard_normal(d // 100).tofile(file)
        y = np.memmap(path, dtype=np.float64, mode="r")
        works: dict[str, Work] = {
            "Sparse Q-hat": partial(estimators.squared_norm, y, s=100, rho=10**4, sigma=1),
            "Dense Q-hat": partial(estimators.squared_norm, y, s=d, rho=10**4, sigma=1),
            "Sparse noise estimator": partial(estimators.noise_variance_sparse, y),
        }
        for name, work in works.items():
            share = peak_bytes(work) / y.nbytes
            (time,) = seconds(work, rounds=2)
            yield f"{name}, memory map, d = 10^8", f"{share:.2%} of the input ({time:.2f} s)"


def _tenfold(name: str, small: Work, large: Work) -> Row:
    a, b = seconds(small, large, rounds=2)
    low = peak_bytes(small)
    high = peak_bytes(large)
    result = f"time x {b / a:.1f} ({b:.1f} s), memory x {high / low:.1f} ({high / 1e6:.0f} MB)"
    return name, result


def _study(d: int, replications: int) -> Work:
    noise = covariance.AR1(d, 0.5)
    printed = partial(estimators.norm, s=50, rho=noise.frobenius_norm)
    cell = Cell(noise, 50, {"N": partial(printed, sigma=1), "N*": printed})
    return partial(Study(replications, 0).worst_case, [cell])


def study_growth() -> Iterator[Row]:
    """A worst-case search at the notebooks' usual size, and at ten times that."""
    yield _tenfold("A study, d from 4000 to 40,000", _study(4000, 1000), _study(40_000, 1000))
    yield _tenfold("A study, 1000 to 10,000 replications", _study(4000, 1000), _study(4000, 10_000))


def _theorem5(d: int, route: str) -> Work:
    dense = partial(estimators.noise_variance_dense, s=d // 10, rho=d**0.5)
    cell = Cell(covariance.Identity(d), d // 10, {"dense": dense}, loss=variance_error, route=route)
    return partial(Study(400, 0).worst_case, [cell])


def any_dimension() -> Iterator[Row]:
    """The worst-case search behind Theorem 5, with 400 replications and s = d / 10."""
    counts = _theorem5(10**12, "counts")
    name = "Theorem 5's study by counts at d = 10^12"
    yield faster(
        f"{name}, beside direct draws at 10^5", counts, _theorem5(10**5, "direct"), rounds=1
    )
    yield "The same, memory", f"{peak_bytes(counts) / 1e6:.0f} MB"


def _one_row() -> Row:
    """The same scores across the page and down it."""
    cells = [f"{z:.5f}" for z in np.random.default_rng(0).standard_normal(60_000)]
    with tempfile.TemporaryDirectory() as folder:
        works = []
        for name, separator in (("row", ","), ("column", "\n")):
            path = Path(folder, f"{name}.csv")
            path.write_text(separator.join(cells) + "\n")
            works.append(partial(report.from_files, str(path), rho=10**3, sigma=1))
        across, down = works
        name = "Analysing one row of 60,000 scores, beside one column"
        return within(name, across, down, rounds=3)


def file_growth() -> Iterator[Row]:
    """Reading and analysing a four-column summary file."""
    z = np.random.default_rng(0).standard_normal(10**6)
    rows = "".join(f"rs{i}\t{i}\t{x / 50:.5f}\t0.02\n" for i, x in enumerate(z))
    with tempfile.TemporaryDirectory() as folder:
        works = []
        for copies in (1, 10):
            path = Path(folder, f"{copies}.tsv")
            renamed = "".join(rows.replace("rs", f"rs{k}_") for k in range(copies))
            path.write_text("SNP\tBP\tBETA\tSE\n" + renamed)
            works.append(partial(report.from_files, str(path), rho=10**4, sigma=1))
        yield _tenfold("Analysing a file, 10^6 to 10^7 rows", *works)
    yield _one_row()


def gwas_file() -> Iterator[Row]:
    """Analysing a summary file of 3 million variants, beside reading it and nothing more."""
    n = 3 * 10**6
    rng = np.random.default_rng(0)
    z = rng.standard_normal(n)
    se = rng.uniform(0.01, 0.05, n)
    columns = {"SNP": [f"rs{i}" for i in range(n)], "CHR": rng.integers(1, 23, n), "BP": range(n)}
    columns |= {"A1": "A", "A2": "G", "BETA": z * se, "SE": se, "P": 2 * special.ndtr(-abs(z))}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "gwas.tsv")
        pd.DataFrame(columns).to_csv(path, sep="\t", index=False, float_format="%.5g")
        ours = partial(report.from_files, str(path), rho=10**4, sigma=1)
        reading = partial(pd.read_csv, path, sep="\t")
        name = "Analysing a GWAS file of 3 million rows, beside `pandas.read_csv`"
        yield within(name, ours, reading, rounds=5)
        yield (
            "The same, memory",
            " and ".join(f"{peak_bytes(w) / 1e6:.0f} MB" for w in (ours, reading)),
        )
