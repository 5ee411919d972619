"""One setting of a simulation: its noise, signals, methods and loss, and how it is evaluated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sparsenorm import _checks
from sparsenorm._blocks import REDUCTIONS, Reduction
from sparsenorm._checks import FloatArray, IntArray
from sparsenorm.covariance import NoiseModel


class Truth(NamedTuple):
    """What a loss may compare a method's output with."""

    norm: float
    sigma: float


Method: TypeAlias = Callable[[FloatArray], Any]
Loss: TypeAlias = Callable[[Any, Truth], Any]
Trial: TypeAlias = tuple[str, str, float]  # A method's name, a placement and a height.

HEIGHTS = (0.0, 0.3, 0.6, 1.0, 1.6, 2.5, 3.7, 5.5, 8.0, 12.0, 18.0, 100.0)
PLACEMENTS = ("aligned", "scattered")


def squared_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the squared error of an estimate of the norm, in units of sigma^2."""
    return ((estimate - truth.norm) / truth.sigma) ** 2


def variance_error(estimate: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the absolute relative error of an estimate of sigma^2."""
    return np.abs(estimate / truth.sigma**2 - 1)


def value(output: FloatArray, truth: Truth) -> FloatArray:
    """Loss: the method's output itself, so that its mean is tabulated."""
    return output


def rejection(result: Any, truth: Truth, alpha: float = 0.05) -> Any:
    """Loss: whether a p-value, or the `pvalue` of a result, is at most `alpha`."""
    return getattr(result, "pvalue", result) <= alpha


@dataclass(frozen=True)
class Cell:
    """A noise model and a sparsity, with the methods to try on them.

    The signal has `s` spikes of one height, in units of their own noise standard deviation.
    Placed "aligned", they sit where the noise moves together and follow its signs (so there are
    fewer if blocks cover fewer than `s` coordinates). Placed "scattered", they are evenly spaced
    with random signs.

    Each method maps an (n, d) array to n
    outputs, and `loss(outputs, truth)` scores those. `labels` become columns of the table.

    Give a method as a `functools.partial` of a library function: where that function is a sum over
    coordinates, only the support is then recomputed from one height to the next.
    """

    noise: NoiseModel
    s: int
    methods: Mapping[str, Method]
    _: KW_ONLY
    loss: Loss = squared_error
    heights: Sequence[float] = HEIGHTS
    placements: Sequence[str] = PLACEMENTS
    sigma: float = 1.0
    labels: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.noise, NoiseModel):
            raise ValueError("noise must be a model from sparsenorm.covariance")
        object.__setattr__(self, "s", _checks.sparsity(self.s, self.noise.d))
        heights = np.unique(_checks.at_least("heights", self.heights, 0))
        object.__setattr__(self, "heights", tuple(heights.tolist()))
        _checks.positive("sigma", self.sigma)
        if not self.methods:
            raise ValueError("methods is empty")
        if not self.placements or not set(self.placements) <= set(PLACEMENTS):
            raise ValueError(f"placements must be a list drawn from {PLACEMENTS}")

    @cached_property
    def _patterns(self) -> dict[str, tuple[IntArray, FloatArray]]:
        """For each placement, the support and the values on it at height 1."""
        patterns = {}
        for placement in self.placements:
            if placement == "aligned":
                support, signs = self.noise._aligned(self.s)
            else:
                support = np.arange(self.s) * self.noise.d // self.s
                signs = np.random.default_rng(self.s).choice([-1.0, 1.0], self.s)
            patterns[placement] = support, self.sigma * signs * self.noise.variances[support] ** 0.5
        return patterns

    def theta(self, placement: str, height: float) -> FloatArray:
        """The signal itself."""
        support, values = self._patterns[placement]
        theta = np.zeros(self.noise.d)
        theta[support] = height * values
        return theta

    def _truth(self, placement: str, height: float) -> Truth:
        length = np.sqrt(np.sum((self._patterns[placement][1] / self.sigma) ** 2))
        return Truth(float(height * self.sigma * length), self.sigma)


def _as_reduction(method: Method, d: int) -> Reduction[Any] | None:
    if isinstance(method, Reduction):
        return method
    if isinstance(method, partial) and not method.args and method.func in REDUCTIONS:
        return REDUCTIONS[method.func](d, **method.keywords)
    return None


def _at_height(method: Method, noise: FloatArray, cell: Cell, placement: str) -> Callable[..., Any]:
    """The method's output on this noise, as a function of the height of the signal."""
    support, values = cell._patterns[placement]
    inside = noise[:, support]
    reduction = _as_reduction(method, cell.noise.d)
    if reduction is None or len(support) == cell.noise.d:
        y = noise.copy()
        view = y.view()
        view.flags.writeable = False  # The next height reuses the array.

        def recompute_all(height: float) -> Any:
            y[:, support] = inside + height * values
            return method(view)

        return recompute_all
    rest = np.delete(np.arange(cell.noise.d), support)
    outside = reduction.totals(noise.take(rest, axis=1), rest)
    return lambda height: reduction.finish(
        reduction.merge(outside, reduction.totals(inside + height * values, support))
    )


def losses(cell: Cell, trials: Sequence[Trial], n: int, seed: np.random.SeedSequence) -> FloatArray:
    """Each trial's loss on the same n draws of the noise, as a (trials, n) array."""
    noise = cell.noise.sample(n, seed)
    if cell.sigma != 1:
        noise *= cell.sigma
    result = np.empty((len(trials), n))
    prepared = None
    for row, (name, placement, height) in enumerate(trials):
        if prepared != (name, placement):
            prepared = (name, placement)
            output = _at_height(cell.methods[name], noise, cell, placement)
        loss = cell.loss(output(height), cell._truth(placement, height))
        if np.shape(loss) != (n,) or np.isnan(loss).any():
            raise ValueError(f"method {name!r} must give one number for each row of y, and no NaN")
        result[row] = loss
    return result
