"""One setting of a simulation: its noise, signals, methods and loss."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.covariance import NoiseModel, Structure
from sparsenorm.simulation._losses import Loss, squared_error
from sparsenorm.simulation._signals import PLACEMENTS, SHAPES, spikes

Method: TypeAlias = Callable[[Any], Any]

HEIGHTS = (0.0, 0.3, 0.6, 1.0, 1.6, 2.5, 3.7, 5.5, 8.0, 12.0, 18.0, 40.0, 100.0)
ROUTES = ("auto", "direct", "counts")


class Pattern(NamedTuple):
    """A signal, up to its height."""

    signal: str
    placement: str


@dataclass(frozen=True)
class Cell:
    """One setting of a simulation: a noise, a sparsity, and the methods to try.

    Parameters
    ----------
    noise : covariance.NoiseModel
        The noise.
    s : int
        The number of spikes.
    methods : mapping of str to callable
        Each maps an (n, d) array of draws to n outputs, as an array or a list. Masked entries and
        NaN are refused. What a method draws from `np.random` follows from the study's seed.
    loss : callable
        `loss(outputs, truth)` scores those outputs. The default is the squared error over sigma^2.
    heights : sequence of float
        The heights of the spikes, in standard deviations of their own noise.
    placements : sequence of {"aligned", "scattered", "first", "alternating", "last"}
        Aligned spikes sit where the noise moves together and follow its signs, so there are fewer
        if blocks cover fewer than `s` scores. Scattered spikes are evenly spaced, with random
        signs. The others are on the first s scores and positive; there with alternating signs; and
        on the last s scores and negative.
    sigma : float
        The noise level.
    labels : mapping
        More columns for the table.
    signals : sequence of str, or mapping of str to array_like
        Shapes, all of the same norm: "equal"; "decaying", where the square of the height halves
        whenever the rank doubles; "two heights", where half are twice as tall as the rest; "one
        tall", where the first has half of the energy; and "single", where it has all. A mapping
        gives your own, which each height multiplies. An array of length d is theta / sigma itself,
        in the placement "given". A shorter one lists the spikes to be placed.
    route : {"auto", "direct", "counts"}
        The direct route draws the vectors. The counts route draws only their empirical
        distribution, at a cost that does not grow with d. It serves Identity, Equicorrelated and
        all-ones Blocks noise, and methods built on the library's functions that need only totals.
        "auto" takes it above d = 10^5 if every method is such a function or a `functools.partial`
        of one, and tries it for any method above d = 10^7.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> from sparsenorm.simulation import Cell
    >>> cell = Cell(covariance.Identity(4), 2, {"first": lambda y: y[:, 0]}, sigma=2)
    >>> cell.theta("aligned", 3).tolist()
    [6.0, 6.0, 0.0, 0.0]
    """

    noise: NoiseModel
    s: int
    methods: Mapping[str, Method]
    _: KW_ONLY
    loss: Loss = squared_error
    heights: Sequence[float] = HEIGHTS
    placements: Sequence[str] = ("aligned", "scattered")
    sigma: float = 1.0
    labels: Mapping[str, Any] = field(default_factory=dict)
    signals: Sequence[str] | Mapping[str, ArrayLike] = ("equal",)
    route: str = "auto"

    def __post_init__(self) -> None:
        if not isinstance(self.noise, NoiseModel):
            raise ValueError("noise must be a model from sparsenorm.covariance")
        object.__setattr__(self, "s", checks.sparsity(self.s, self.noise.d))
        heights = np.unique(checks.at_least("heights", self.heights, 0))
        object.__setattr__(self, "heights", tuple(heights.tolist()))
        checks.positive("sigma", self.sigma)
        if not self.methods:
            raise ValueError("methods is empty")
        if not self.placements or not set(self.placements) <= set(PLACEMENTS):
            raise ValueError(f"placements must be a list drawn from {tuple(PLACEMENTS)}")
        if self.route not in ROUTES:
            raise ValueError(f"route must be one of {ROUTES}, got {self.route!r}")
        if not self._shapes:
            raise ValueError("signals is empty")

    def _checked_shape(self, name: str, shape: Any) -> str | FloatArray:
        if isinstance(shape, str) and shape in SHAPES:
            return shape
        if isinstance(shape, str) or not isinstance(self.signals, Mapping):
            raise ValueError(
                f"signals must be a list drawn from {tuple(SHAPES)}, or a mapping from names to "
                f"arrays of heights. It has {shape!r}"
            )
        heights = checks.finite_array(f"signal {name!r}", shape)
        spiked = np.count_nonzero(heights)
        if heights.ndim != 1 or len(heights) > self.noise.d or not 1 <= spiked <= self.s:
            raise ValueError(
                f"signal {name!r} must be a vector of at most d = {self.noise.d} entries, of which "
                f"1 to s = {self.s} are not zero. It has shape {heights.shape}, and {spiked} such"
            )
        return heights

    @cached_property
    def _shapes(self) -> dict[str, str | FloatArray]:
        given = self.signals
        if isinstance(given, Mapping):
            return {name: self._checked_shape(name, shape) for name, shape in given.items()}
        names = [given] if isinstance(given, str) else given
        return {str(name): self._checked_shape(name, name) for name in names}

    @property
    def _patterns(self) -> list[Pattern]:
        return [
            Pattern(name, placement)
            for name, shape in self._shapes.items()
            for placement in (["given"] if np.shape(shape) == (self.noise.d,) else self.placements)
        ]

    def theta(self, placement: str, height: float, signal: str | None = None) -> FloatArray:
        """Give the signal itself.

        Parameters
        ----------
        placement : str
            One of the placements of the cell.
        height : float
            The height of the spikes.
        signal : str, optional
            One of the shapes. The default is the first.

        Returns
        -------
        ndarray of shape (d,)
            The signal theta.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> from sparsenorm.simulation import Cell
        >>> Cell(covariance.Identity(3), 1, {"sum": sum}).theta("aligned", 5).tolist()
        [5.0, 0.0, 0.0]
        """
        pattern = Pattern(signal or self._patterns[0].signal, placement)
        if pattern not in self._patterns:
            raise ValueError(f"the cell has no signal {pattern.signal!r} placed {placement!r}")
        Structure(self.noise).require_memory(4)
        support, values = spikes(self.noise, self.s, self._shapes[pattern.signal], placement)
        theta = np.zeros(self.noise.d)
        theta[support] = height * (self.sigma * values)
        return theta
