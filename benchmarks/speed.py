"""Speed, as ratios to the obvious way of doing the same work."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import sparsenorm as sn
from benchmarks.measure import Row, acat, faster, peak_bytes, seconds, within
from sparsenorm import covariance, estimators
from sparsenorm.simulation import Cell, Study


def kernels() -> Iterator[Row]:
    """One vector of ten million scores, 100 of them spikes."""
    d = 10**7
    s = 100
    y = np.random.default_rng(0).standard_normal(d)
    y[:: d // s] += 12
    rho = d**0.5
    tau = estimators.tau(s, rho)
    beta = estimators.beta(tau)
    q_hat = partial(estimators.squared_norm, y, s=s, rho=rho, sigma=1)
    yield faster(
        "Sparse Q-hat, d = 10^7, beside the numpy formula",
        q_hat,
        lambda: np.sum((y**2 - beta) * (np.abs(y) > tau)),
    )
    yield within("The same, beside `y.sum()`", q_hat, y.sum, rounds=25)
    yield faster(
        "Sparse noise estimator, d = 10^7, beside scipy's MAD",
        partial(estimators.noise_variance_sparse, y),
        partial(stats.median_abs_deviation, y),
    )
    without_rho = partial(sn.minimax.estimate_without_rho, y, s=s, sigma=1)
    yield within(
        "`estimate_without_rho`, d = 10^7, beside `numpy.sort`", without_rho, partial(np.sort, y)
    )
    yield "The same, memory", f"{peak_bytes(without_rho) / y.nbytes:.1%} of the input"
    for spikes in (s, d // 4):
        yield within(
            f"`estimate_norm` told only s = {spikes:,}, d = 10^7, beside `numpy.sort`",
            partial(sn.estimate_norm, y, s=spikes),
            partial(np.sort, y),
        )
    heavy = np.random.default_rng(0).standard_t(5, d) * 0.6**0.5
    for told in (None, 2 * rho):
        yield within(
            "`estimate_norm` at d = 10^7, Student's margins beside Gaussian ones, "
            + ("given rho" if told else "without rho"),
            partial(sn.estimate_norm, heavy, s=s, sigma=1, rho=told, margins="student:5"),
            partial(sn.estimate_norm, y, s=s, sigma=1, rho=told),
        )
    yield faster(
        "`signal_test` given rho, d = 10^7, beside ACAT in numpy",
        partial(sn.signal_test, y, rho=2 * rho, sigma=1),
        partial(acat, y),
    )


def sampling() -> Iterator[Row]:
    """500 draws in 10,000 dimensions."""
    n = 500
    d = 10**4
    rng = np.random.default_rng(0)
    for name, model in (
        ("AR(1)", covariance.AR1(d, 0.8)),
        ("equicorrelated", covariance.Equicorrelated(d, 0.3)),
        ("block", covariance.Blocks(d, 10, 0.5)),
        ("full Toeplitz", covariance.Toeplitz(d, 1 / np.arange(1, d + 1))),
    ):
        yield within(
            f"Sampling {name} noise, beside `standard_normal`",
            partial(model.sample, n, rng),
            partial(rng.standard_normal, (n, d)),
        )


def studies() -> Iterator[Row]:
    """Risk studies and the calibrated test."""
    d = 10**4
    rng = np.random.default_rng(0)
    noise = covariance.AR1(d, 0.5)
    printed = partial(estimators.norm, s=50, rho=noise.frobenius_norm)
    heights = list(np.linspace(0, 10, 20))
    cell = Cell(noise, 50, {"N": partial(printed, sigma=1)}, heights=heights)
    yield faster(
        "A study of 20 heights and 2 placements, beside fresh draws for each height",
        partial(Study(500, 0).table, [cell]),
        lambda: sum(rng.standard_normal((500, d)).size for _ in heights),
        rounds=3,
    )
    matrix = covariance.AR1(1000, 0.5).toarray()
    root = np.linalg.cholesky(matrix)
    y = rng.standard_normal(1000)
    yield within(
        "`signal_test` given a dense matrix, d = 1000, beside its draws and product",
        partial(sn.signal_test, y, cov=matrix, sigma=1, rng=0),
        lambda: rng.standard_normal((9999, 1000)) @ root.T,
    )
    singular = np.corrcoef(covariance.AR1(300, 0.8).sample(200, rng).T)
    scores = 1.3 * covariance.Matrix(singular).sample(1, rng)[0]
    for label, ld in (
        ("a singular matrix", singular),
        ("one that needs repair", singular.round(3)),
    ):
        yield within(
            f"`signal_test` with no draws, d = 300, given {label}, beside `eigvalsh`",
            partial(sn.signal_test, scores, cov=ld, sigma=1, n_resamples=0),
            partial(np.linalg.eigvalsh, ld),
            rounds=40,
        )
    cells = [Cell(noise, 50, {"N*": printed})] * 8
    one, two = (partial(Study(400, 0, workers=n).table, cells) for n in (1, 2))
    yield faster("A study on 2 workers (once started), beside 1", two, one, rounds=3)


def everyday() -> Iterator[Row]:
    """`analyze`, once and in a loop over gene sets of 10 to 500 genes."""
    rng = np.random.default_rng(0)
    y = rng.standard_normal(10**4)
    sizes = np.exp(rng.uniform(np.log(10), np.log(500), 20_000)).astype(int)
    sets = [(y[:size], size ** rng.uniform(0.5, 1)) for size in sizes]
    for sigma, label in ((1, "known"), (None, "unknown")):
        (once,) = seconds(partial(sn.analyze, y, rho=300, sigma=sigma), rounds=1)
        yield f"One `analyze`, d = 10^4, sigma {label}, first call", f"{1e3 * once:.1f} ms"

        def loop(sigma: float | None = sigma) -> None:
            for scores, rho in sets:
                sn.analyze(scores, rho=rho, sigma=sigma)

        yield (
            f"`analyze` on 20,000 gene sets, sigma {label}",
            f"{seconds(loop, rounds=1)[0]:.1f} s",
        )
