"""The Monte Carlo routine, and the two searches over the signal that are built on it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.simulation._blas import one_blas_thread
from sparsenorm.simulation._cell import Cell, Pattern
from sparsenorm.simulation._counts import Unserved
from sparsenorm.simulation._engines import ordered_map
from sparsenorm.simulation._plan import Plan, Trial

# Both sizes are part of what a seed means: changing either changes every result.
_CHUNK = 2**19  # Random numbers held at once.
_CHUNKS_PER_JOB = 8
_FINEST = 0.03

_Proposal = Callable[[pd.DataFrame], Iterable[tuple[str, float]]]
_RESERVED = ["cell", "method", "placement", "height", "norm", "risk", "se"]


def _run_job(
    plan: Plan, trials: list[Trial], sizes: list[int], seed: int, key: tuple[int, int], cell: int
) -> FloatArray:
    seeds = np.random.SeedSequence(seed, spawn_key=key).spawn(len(sizes))
    with one_blas_thread():  # More could change the last digits.
        try:
            parts = [plan.losses(trials, *one) for one in zip(sizes, seeds, strict=True)]
            if key[1] == 0:  # The first job of a cell.
                plan.require_one_for_each_row(trials, sizes[0])
            return np.hstack(parts)
        except Unserved as error:
            raise Unserved(str(error), cell) from error


def _summarize(loss: FloatArray, quantile: float | None) -> tuple[FloatArray, FloatArray]:
    """Each row's mean or quantile, and its standard error."""
    n = loss.shape[1]
    if quantile is None:
        with np.errstate(invalid="ignore"):
            mean = loss.mean(axis=1)
            se = loss.std(axis=1, ddof=1) / np.sqrt(n)
        return mean, np.where(np.isfinite(mean), se, np.inf)
    # The order statistics two binomial standard deviations to either side span four errors.
    reach = 2 * np.sqrt(quantile * (1 - quantile) / n)
    levels = np.clip([quantile - reach, quantile, quantile + reach], 0, 1)
    low, middle, high = np.quantile(loss, levels, axis=1, method="inverted_cdf")
    return middle, np.where(np.isfinite(high), high - np.minimum(low, 1e308), np.inf) / 4


def _between(low: float, high: float, count: int) -> list[float]:
    """Heights strictly between two others, evenly spaced on a log scale where there is one."""
    space = np.geomspace if low > 0 else np.linspace
    return [float(height) for height in space(low, high, count + 2)[1:-1]] if high > low else []


@dataclass(frozen=True)
class Study:
    """How simulations are run: the number of replications, the seed and the machinery.

    All methods and heights of a cell share its draws, and so do its signals and placements on the
    direct route. Different cells have independent draws. Results depend on neither `workers` nor
    `scheduler`.

    Parameters
    ----------
    replications : int
        The number of draws for each setting.
    seed : int
        The seed of all random numbers.
    workers : int
        The number of local processes.
    scheduler : str or distributed.Client, optional
        The address of a Dask scheduler, or a client. It takes precedence over `workers`.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> from sparsenorm.simulation import Cell, Study
    >>> largest = {"largest score": lambda y: abs(y).max(axis=1)}
    >>> cell = Cell(covariance.Blocks(100, 10), 1, largest, heights=[0, 3, 9])
    >>> len(Study(100, seed=0).table([cell]))  # three heights in two placements
    6
    """

    replications: int
    seed: int
    _: KW_ONLY
    workers: int = 1
    scheduler: Any = None

    def __post_init__(self) -> None:
        for name, least in (("replications", 2), ("seed", 0), ("workers", 1)):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name), least))

    def table(self, cells: Iterable[Cell], *, quantile: float | None = None) -> pd.DataFrame:
        """Simulate every method at every signal.

        Parameters
        ----------
        cells : iterable of Cell
            The settings to simulate.
        quantile : float, optional
            Report this quantile of the loss in place of its mean.

        Returns
        -------
        pandas.DataFrame
            One row for each cell, method, signal, placement and height. `risk` is the mean loss or
            its quantile, `se` is its standard error, and `route` says how the row was drawn.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> from sparsenorm.simulation import Cell, Study
        >>> largest = {"largest score": lambda y: abs(y).max(axis=1)}
        >>> cell = Cell(covariance.Blocks(100, 10), 1, largest, heights=[0, 3, 9])
        >>> Study(1000, seed=0).table([cell]).risk.round().tolist()
        [4.0, 1.0, 1.0, 4.0, 1.0, 1.0]
        """
        cells = list(cells)
        return self._labelled(cells, self._refined(cells, None, quantile))

    def worst_case(self, cells: Iterable[Cell], *, quantile: float | None = None) -> pd.DataFrame:
        """Search for the signal at which each method has its largest risk.

        The cell's heights are tried first, then for each signal four more around the worst of them,
        on the same draws. Where the risk then drops, as past a threshold, the heights before the
        drop are about 3% apart. The largest of several estimates is biased upward, by about a
        standard error at most.

        Parameters
        ----------
        cells : iterable of Cell
            The settings to simulate.
        quantile : float, optional
            Report this quantile of the loss in place of its mean.

        Returns
        -------
        pandas.DataFrame
            One row for each cell and method, with the columns of `table`.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> from sparsenorm.simulation import Cell, Study
        >>> largest = {"largest score": lambda y: abs(y).max(axis=1)}
        >>> cell = Cell(covariance.Blocks(100, 10), 1, largest, heights=[0, 3, 9])
        >>> Study(1000, seed=0).worst_case([cell]).height.tolist()
        [0.0]
        """

        def around_peak(rows: pd.DataFrame) -> Iterable[tuple[str, float]]:
            peak = rows.iloc[int(rows.risk.argmax())]
            heights = np.unique(rows.height)
            at = int(np.searchsorted(heights, peak.height))
            left = heights[max(at - 1, 0)]
            right = heights[min(at + 1, len(heights) - 1)]
            count = 2
            beyond = rows.risk[rows.height == right].max()
            if peak.height > 0 and 0 <= beyond < peak.risk / 2:  # A threshold lies in between.
                count = np.clip(np.log(right / peak.height) / _FINEST, 2, 30).astype(int)
            finer = _between(left, peak.height, 2) + _between(peak.height, right, count)
            return product([peak.placement], finer)

        cells = list(cells)
        rows = self._refined(cells, around_peak, quantile)
        worst = rows.loc[rows.groupby(["cell", "method"], sort=False).risk.idxmax()]
        return self._labelled(cells, worst)

    def detectable(self, cells: Iterable[Cell], *, power: float = 0.8) -> pd.DataFrame:
        """Find the norm of signal that each test needs for a given power.

        The cells' loss must be 1 for a rejection and 0 otherwise. Each test runs at its own level,
        so read its false alarms first: a test that raises many of them needs little signal.
        `compendium.experiments.detection` compares tests at one level.

        Parameters
        ----------
        cells : iterable of Cell
            The settings to simulate.
        power : float
            The power that is wanted, in every placement and shape.

        Returns
        -------
        pandas.DataFrame
            One row for each cell and test, with the `norm` and its standard error `se`, by the
            delta method. Both are infinite where no height tried gives that power. If 0 is among
            the heights, `false_alarms` and `false_alarms_se` give the rate of rejections there.

        Examples
        --------
        >>> from sparsenorm import baselines, covariance
        >>> from sparsenorm.simulation import Cell, Study, rejection
        >>> cell = Cell(covariance.Identity(100), 1, {"test": baselines.bonferroni}, loss=rejection)
        >>> round(Study(1000, seed=0).detectable([cell]).norm[0])
        4
        """
        power = checks.probability("power", power)

        def crossing(curve: pd.DataFrame) -> pd.DataFrame:
            """The last signal that is too weak, and the next one."""
            curve = curve.sort_values("height")
            start = np.flatnonzero(curve.risk < power).max(initial=0)
            return curve.iloc[start : start + 2]

        def inside_crossing(rows: pd.DataFrame) -> Iterable[tuple[str, float]]:
            for placement, curve in rows.groupby("placement", sort=False):
                ends = crossing(curve).height
                yield from product([str(placement)], _between(ends.iloc[0], ends.iloc[-1], 3))

        cells = list(cells)
        found = []
        keys = ["cell", "method", "placement", "signal", "route"]
        for key, curve in self._refined(cells, inside_crossing, None).groupby(keys, sort=False):
            norms, powers = crossing(curve)[["norm", "risk"]].to_numpy().T
            if powers[0] >= power:
                norm = norms[0]
                se = 0.0
            elif powers[-1] < power:
                norm = np.inf
                se = np.inf
            else:
                run = (norms[1] - norms[0]) / (powers[1] - powers[0])
                norm = norms[0] + run * (power - powers[0])
                se = run * np.sqrt(power * (1 - power) / self.replications)
            null = curve[curve.height == 0]
            found.append((*key[:3], norm, se, *key[3:], null.risk.max(), null.se.max()))
        columns = [*keys[:3], "norm", "se", *keys[3:], "false_alarms", "false_alarms_se"]
        rows = pd.DataFrame(found, columns=columns)
        return self._labelled(cells, rows.loc[rows.groupby(keys[:2], sort=False).norm.idxmax()])

    def _refined(
        self, cells: list[Cell], propose: _Proposal | None, quantile: float | None
    ) -> pd.DataFrame:
        """The grid's rows, and more at the placements and heights that `propose` then names."""
        if not cells:
            raise ValueError("cells is empty")
        if quantile is not None:
            checks.probability("quantile", quantile)
        return self._by_any_route(
            cells, lambda plans: self._two_passes(cells, plans, propose, quantile)
        )

    def _on_shared_draws(self, cells: list[Cell], trials: list[list[Trial]]) -> pd.DataFrame:
        """Rows for these trials of each cell, which all start from the same random numbers."""
        return self._by_any_route(cells, lambda plans: self._run(plans, trials, None, shared=True))

    def _by_any_route(
        self, cells: list[Cell], work: Callable[[list[Plan]], pd.DataFrame]
    ) -> pd.DataFrame:
        """A method may ask for the vectors on some draws only. Its cell is then drawn directly."""
        try:
            return work([Plan(cell, 1 if self.scheduler else self.workers) for cell in cells])
        except Unserved as error:
            reason, i = error.args
            if cells[i].route == "counts":
                raise ValueError(reason) from error
        cells = [*cells[:i], replace(cells[i], route="direct"), *cells[i + 1 :]]
        return self._by_any_route(cells, work)

    def _two_passes(
        self,
        cells: list[Cell],
        plans: list[Plan],
        propose: _Proposal | None,
        quantile: float | None,
    ) -> pd.DataFrame:
        trials = [
            [Trial(*t) for t in product(cell.methods, cell._patterns, cell.heights)]
            for cell in cells
        ]
        coarse = self._run(plans, trials, quantile)
        if propose is None:
            return coarse
        trials = [[] for _ in cells]
        for _, rows in coarse.groupby(["cell", "method", "signal"], sort=False):
            cell, method, signal = rows[["cell", "method", "signal"]].iloc[0]
            trials[cell] += [Trial(method, Pattern(signal, p), h) for p, h in propose(rows)]
        if not any(trials):
            return coarse
        return pd.concat([coarse, self._run(plans, trials, quantile)], ignore_index=True)

    def _job_sizes(self, width: int) -> list[list[int]]:
        """The number of replications in each chunk of each job."""
        step = max(1, _CHUNK // width)
        sizes = [min(step, self.replications - done) for done in range(0, self.replications, step)]
        return [sizes[i : i + _CHUNKS_PER_JOB] for i in range(0, len(sizes), _CHUNKS_PER_JOB)]

    def _run(
        self,
        plans: list[Plan],
        trials: Sequence[list[Trial]],
        quantile: float | None,
        *,
        shared: bool = False,
    ) -> pd.DataFrame:
        held = 3 * self.replications * max(map(len, trials))  # The losses, and two working copies.
        checks.require_memory(f"{self.replications:,} replications", held, "Give fewer.")
        split = {i: self._job_sizes(plan.route.width) for i, plan in enumerate(plans) if trials[i]}
        jobs = [
            (plans[i], trials[i], sizes, self.seed, (0 if shared else i, j), i)
            for i in split
            for j, sizes in enumerate(split[i])
        ]
        results = ordered_map(_run_job, jobs, self.workers, self.scheduler)
        rows = []
        parts: list[FloatArray] = []
        # disable=None shows the bar on a terminal only.
        bar = tqdm(results, "simulating", len(jobs), leave=False, disable=None, delay=2)
        for part, (plan, _, _, _, (_, j), i) in zip(bar, jobs, strict=True):
            parts.append(part)
            if j + 1 == len(split[i]):
                risks, errors = _summarize(np.hstack(parts), quantile)
                parts.clear()
                for trial, risk, se in zip(trials[i], risks, errors, strict=True):
                    method, (signal, placement), height = trial
                    found = plan.truth(trial).norm, risk, se
                    rows.append((i, method, placement, height, *found, signal, plan.route.name))
        return pd.DataFrame(rows, columns=[*_RESERVED, "signal", "route"])

    @staticmethod
    def _labelled(cells: list[Cell], rows: pd.DataFrame) -> pd.DataFrame:
        settings = pd.DataFrame(
            {"d": cell.noise.d, "s": cell.s, "rho": cell.noise.frobenius_norm, **cell.labels}
            for cell in cells
        )
        clash = settings.columns.intersection(rows.columns).intersection(_RESERVED)
        if len(clash):
            raise ValueError(f"labels may not be called {', '.join(clash)}")
        rows = rows.drop(columns=settings.columns, errors="ignore")  # A label may be called route.
        described = settings.iloc[rows.cell.to_numpy()].reset_index(drop=True)
        return pd.concat([described, rows.reset_index(drop=True)], axis=1)
