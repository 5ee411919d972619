"""A cell made ready to run: its route chosen, and its signals worked out once for all workers."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm._core.scores import is_marked
from sparsenorm.simulation._cell import Cell, Method, Pattern
from sparsenorm.simulation._counts import Counts, Unserved
from sparsenorm.simulation._direct import Direct
from sparsenorm.simulation._losses import LIBRARY_LOSSES, Truth
from sparsenorm.simulation._outputs import admitted, one_for_each, seeded

# Both limits are part of what a seed means.
_COUNTS_FROM = 10**5  # Up to here, the vectors are cheap enough to draw.
_ANY_METHOD_FROM = 10**7  # Below this, a function that may expect an array is always given one.


class Trial(NamedTuple):
    """One method, on one signal."""

    method: str
    pattern: Pattern
    height: float


def _light(method: Method, d: int) -> Method:
    """The method without a model's unit variances, which a worker would be sent in full."""
    if not (isinstance(method, partial) and is_marked(method)):
        return method
    unit = checks.is_unit(method.keywords.get("variances"), d)
    return partial(method, variances=None) if unit else method


def _by_counts(cell: Cell) -> Counts:
    """The counts route, after trying each method on two draws from it."""
    route = Counts(cell)
    pattern = cell._patterns[0]
    drawn = route.draw(2, np.random.SeedSequence(0))
    for name, method in cell.methods.items():
        try:
            with seeded(np.random.SeedSequence(0)):
                method(route.data(drawn, method, pattern)(1.0))
        except Exception as error:  # A function that expects an array can fail in any way.
            if is_marked(method) and not isinstance(error, Unserved):
                raise
            cause = error if isinstance(error, Unserved) else f"it may expect an array ({error!r})"
            raise Unserved(f"Method {name!r} cannot run on counts: {cause}") from error
    return route


def _route(cell: Cell, workers: int) -> Direct | Counts:
    d = cell.noise.d
    reason = ""
    least = _COUNTS_FROM if all(map(is_marked, cell.methods.values())) else _ANY_METHOD_FROM
    if cell.route == "counts" or (cell.route == "auto" and d > least):
        try:
            return _by_counts(cell)
        except Unserved as error:
            reason = str(error)
    what = f"{type(cell.noise).__name__} noise at d = {d:.6g}"
    if cell.route == "counts":
        raise ValueError(f"the counts route cannot serve {what}. {reason}")
    spiked = 2 * cell.s * len(cell._patterns)
    checks.require_memory(f"drawing {what}", (8 * d + spiked) * workers, reason)
    return Direct(cell)


class Plan:
    """All that a worker needs in order to run trials of a cell."""

    def __init__(self, cell: Cell, workers: int) -> None:
        self.route: Any = _route(cell, workers)
        self._methods = {name: _light(m, cell.noise.d) for name, m in cell.methods.items()}
        self._loss = cell.loss
        self._sigma = cell.sigma

    def truth(self, trial: Trial) -> Truth:
        norm = trial.height * self._sigma * self.route.norms[trial.pattern]
        return Truth(float(norm), self._sigma)

    def losses(self, trials: Sequence[Trial], n: int, seed: np.random.SeedSequence) -> FloatArray:
        """Each trial's loss on the same n draws of the noise, as a (trials, n) array."""
        drawn = self.route.draw(n, seed)
        result = np.empty((len(trials), n))
        prepared = None
        for row, trial in sorted(enumerate(trials), key=lambda pair: pair[1].pattern):
            name = trial.method
            method = self._methods[trial.method]
            if prepared != trial[:2]:
                prepared = trial[:2]
                data = self.route.data(drawn, method, trial.pattern)
            ours = is_marked(method) and self._loss in LIBRARY_LOSSES  # These draw nothing.
            try:
                with nullcontext() if ours else seeded(seed):
                    output = admitted(method(data(trial.height)), f"method {name!r}")
                    result[row] = self._scored(output, trial, n)
            except Unserved as error:
                raise Unserved(f"method {name!r} cannot run on counts: {error}") from error
            except Exception as error:  # The caller may expect its type, so it is not wrapped.
                if repr(name) not in str(error):
                    error.add_note(f"It was raised by method {name!r}")
                raise
        return result

    def require_one_for_each_row(self, trials: Sequence[Trial], n: int) -> None:
        """Try each reader's method on a number of draws other than n.

        On n draws alone, a sum down the columns would pass for n results if d or s is n too.
        """
        own = {x.method: x for x in trials if not is_marked(self._methods[x.method])}
        if own and n > 1:
            self.losses(list(own.values()), 3 if n == 2 else 2, np.random.SeedSequence(0))

    def _scored(self, output: Any, trial: Trial, n: int) -> Any:
        """The n losses. An error names the method if its output is at fault, and else the loss."""
        who = f"method {trial.method!r}"
        try:
            loss = self._loss(output, self.truth(trial))
        except Exception as error:  # A reader's loss can fail in any way.
            raise ValueError(f"the loss cannot score the result of {who}: {error}") from error
        if one_for_each(loss := admitted(loss, f"the loss of {who}"), n):
            return loss
        if np.asarray(output).dtype.kind in "fiubc" and not one_for_each(output, n):
            loss = output
            culprit = who
        else:
            culprit = f"the loss of {who}"
        raise ValueError(
            f"{culprit} must give one real number for each of the {n} rows of y, but gave "
            f"{np.asarray(loss).dtype} in the shape {np.shape(loss)}"
        )
