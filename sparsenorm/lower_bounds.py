"""The block-diagonal instances behind Theorems 2 and 8, and the numbers that they yield.

The covariances and the reduction are the paper's. For the reduced model the paper cites earlier
work, so the explicit prior used here, and the risks computed from it, are our additions.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray, Seed
from sparsenorm._core.scores import Scores
from sparsenorm.covariance import Blocks, BlockStructure, Identity

if TYPE_CHECKING:
    import pandas as pd

    from sparsenorm.simulation import Study

__all__ = ["Instance", "known_sigma", "unknown_sigma"]


def _cosh(x: FloatArray, _: FloatArray, height: float) -> FloatArray:
    # Beyond the cap, the likelihood ratio is 0 to all digits either way.
    return np.asarray(np.cosh(np.minimum(height * np.abs(x), 600)).sum(axis=1))


@dataclass(frozen=True)
class Instance:
    """`blocks` all-ones blocks of length `block_size`, of which `active` carry the signal.

    These are the paper's p, r and k. With `hidden_sigma`, the coordinates left over form one more
    block, and the null is given the extra variance that the signal would add. Otherwise they are
    independent, and sigma is the same under both hypotheses.

    The prior cuts the blocks into `active` runs of nearly equal length, and in each run gives one
    block, chosen uniformly, the value +height or -height.

    Examples
    --------
    >>> from sparsenorm import lower_bounds
    >>> instance = lower_bounds.Instance(d=6, block_size=2, blocks=3, active=1)
    >>> round(instance.covariance.frobenius_norm**2)  # three blocks of four ones
    12
    """

    d: int
    block_size: int
    blocks: int
    active: int
    hidden_sigma: bool = False

    def __post_init__(self) -> None:
        for name in ("d", "block_size", "blocks", "active"):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name)))
        if self.block_size * self.blocks > self.d or self.active > self.blocks:
            raise ValueError("an instance needs block_size * blocks <= d and active <= blocks")

    @cached_property
    def covariance(self) -> Blocks:
        """The block-diagonal noise model."""
        rest = self.d - self.block_size * self.blocks
        last = (rest, 1) if self.hidden_sigma else (1, rest)
        return BlockStructure.all_ones(self.d, [(self.block_size, self.blocks), last])

    @property
    def _reduced_d(self) -> int:
        return self.blocks + (self.hidden_sigma and self.block_size * self.blocks < self.d)

    @property
    def _runs(self) -> IntArray:
        return np.arange(self.active + 1) * self.blocks // self.active

    def norm(self, height: float) -> float:
        """The norm of every theta that the prior draws at this height.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> lower_bounds.Instance(d=100, block_size=4, blocks=25, active=1).norm(3)
        6.0
        """
        return height * math.sqrt(self.block_size * self.active)

    def null_sigma(self, height: float) -> float:
        """The noise level under theta = 0, when that under the prior is 1.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> lower_bounds.Instance(100, 1, 100, 75, hidden_sigma=True).null_sigma(2)
        2.0
        """
        return math.sqrt(1 + self.hidden_sigma * height**2 * self.active / self._reduced_d)

    def sample_theta(self, n: int, height: float, rng: Seed = None) -> FloatArray:
        """Draw `n` signals from the prior, as the rows of an (n, d) array.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> lower_bounds.Instance(d=6, block_size=2, blocks=3, active=1).sample_theta(1, 5, rng=0)
        array([[0., 0., 0., 0., 5., 5.]])
        """
        n = checks.integer("n", n)
        rng = np.random.default_rng(rng)
        chosen = rng.integers(self._runs[:-1], self._runs[1:], (n, self.active))
        values = checks.number("height", height) * rng.choice([-1.0, 1.0], chosen.shape)
        reduced = np.zeros((n, self.blocks))
        np.put_along_axis(reduced, chosen, values, axis=1)
        theta = np.repeat(reduced, self.block_size, axis=1)
        return np.pad(theta, ((0, 0), (0, self.d - theta.shape[1])))

    def reduce(self, y: ArrayLike) -> FloatArray:
        """Keep one coordinate of each block. These are independent, and nothing is lost.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> lower_bounds.Instance(d=6, block_size=2, blocks=3, active=1).reduce([7, 7, 8, 8, 9, 9])
        array([7., 8., 9.])
        """
        y = checks.finite_array("y", y)
        if y.shape[-1:] != (self.d,):
            raise ValueError(f"y must have {self.d} coordinates on its last axis, got {y.shape}")
        return y[..., np.arange(self._reduced_d) * self.block_size]

    def log_likelihood_ratio(self, reduced: ArrayLike, height: float) -> FloatArray:
        """The log of the prior's density over the null's, at the output of `reduce`.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> instance = lower_bounds.Instance(d=6, block_size=2, blocks=3, active=1)
        >>> print(instance.log_likelihood_ratio([0, 0, 0], height=2))  # -height^2 / 2
        -2.0
        """
        x = checks.finite_array("reduced", reduced)
        height = checks.positive("height", height)
        if x.shape[-1:] != (self._reduced_d,):
            raise ValueError(f"reduced must have {self._reduced_d} coordinates, got {x.shape}")
        cosh = height * x[..., : self.blocks]
        starts = self._runs[:-1]
        if max(cosh.max(), -cosh.min()) < 600:
            logs = np.log(np.add.reduceat(np.cosh(cosh, out=cosh), starts, axis=-1))
        else:  # Much slower, but cannot overflow.
            logs = np.logaddexp.reduceat(np.logaddexp(cosh, -cosh), starts, axis=-1) - math.log(2)
        return self._log_ratio(logs, np.einsum("...i,...i", x, x), height)

    def _log_ratio(self, logs: FloatArray, energy: FloatArray, height: float) -> FloatArray:
        """From the log of each run's total of cosh(height x), and the total of x^2."""
        signal = np.sum(logs - np.log(np.diff(self._runs)) - height**2 / 2, axis=-1)
        null = self.null_sigma(height)
        scale = self._reduced_d * math.log(null) - (1 - null**-2) * energy / 2
        return np.asarray(signal + scale)[()]

    def _loss(self, z: FloatArray | Scores, height: float, testing: bool) -> FloatArray:
        """A bounded variable whose mean over standard normal z is the risk."""
        null = self.null_sigma(height)
        if isinstance(z, Scores):  # One run and no hidden sigma: only one total matters.
            log_ratio = self._log_ratio(
                np.log(z.total(_cosh, height))[:, None], np.zeros(()), height
            )
        else:
            log_ratio = self.log_likelihood_ratio(null * z, height)
        if testing:
            return np.exp(np.minimum(log_ratio, 0))
        posterior: FloatArray = special.expit(log_ratio + 2 * math.log(null))
        return (self.norm(height) / null) ** 2 / 2 * posterior

    def _risk(self, study: "Study", heights: ArrayLike, testing: bool) -> "pd.DataFrame":
        from sparsenorm.simulation import Cell, value  # Keeps pandas out of `import sparsenorm`.

        grid = np.unique(checks.at_least("heights", heights, 0, strict=True))
        methods = {str(h): partial(self._loss, height=h, testing=testing) for h in grid}
        one_total = self.active == 1 and not self.hidden_sigma
        if not one_total:
            what = f"the risk of an instance with {self.blocks:.6g} blocks"
            advice = "Only one active block, with sigma known, allows any number"
            checks.require_memory(what, 8 * self.blocks * study.workers, advice)
        route = "counts" if one_total and self.blocks > 20_000 else "direct"
        noise = Identity(self._reduced_d)
        cell = Cell(
            noise, 1, methods, loss=value, heights=[0], placements=["scattered"], route=route
        )
        table = study.table([cell]).assign(height=grid, norm=self.norm(1) * grid)
        return table[["height", "norm", "risk", "se"]]

    def bayes_risk(self, study: "Study", heights: ArrayLike | None = None) -> "pd.DataFrame":
        """A lower bound on every estimator's worst squared error over sigma^2, for each height.

        It is the risk of the best estimator when theta is 0 or drawn from the prior, with equal
        chances. The default heights surround the one at which the signal becomes visible.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> from sparsenorm.simulation import Study
        >>> instance = lower_bounds.known_sigma(s=20, d=10_000, rho=400)
        >>> round(instance.bayes_risk(Study(2000, seed=0)).risk.max())
        23
        """
        if heights is None:
            crowding = self.active**2 / self.blocks
            if crowding > 1:
                visible = crowding ** (-1 / 8 if self.hidden_sigma else -1 / 4)
            else:
                visible = math.sqrt(math.log1p(1 / crowding))
            heights = visible * np.linspace(0.9, 2.1, 9)
        return self._risk(study, heights, testing=False)

    def testing_risk(self, study: "Study", heights: ArrayLike) -> "pd.DataFrame":
        """The likelihood-ratio test's two error rates, added, for each height. No test has less.

        Examples
        --------
        >>> from sparsenorm import lower_bounds
        >>> from sparsenorm.simulation import Study
        >>> instance = lower_bounds.known_sigma(s=20, d=10_000, rho=400)
        >>> instance.testing_risk(Study(2000, seed=0), [0.1, 9]).risk.round(1).tolist()
        [1.0, 0.0]
        """
        return self._risk(study, heights, testing=True)


def known_sigma(*, s: int, d: int, rho: float) -> Instance:
    """The instance in the proof of Theorem 2.

    The noise is independent for rho <= 2 sqrt(d), as in the paper, and also for s = 1: the paper
    takes s >= 2 without loss of generality.

    Examples
    --------
    >>> from sparsenorm import lower_bounds
    >>> lower_bounds.known_sigma(s=20, d=10_000, rho=400)
    Instance(d=10000, block_size=10, blocks=400, active=1, hidden_sigma=False)
    """
    s, d, rho = checks.sizes(s, d, rho)
    if s == 1 or rho <= 2 * math.sqrt(d):
        return Instance(d, 1, d, s)
    if s <= rho:
        return Instance(d, s // 2, min(int(rho**2 / s**2), d // s), 1)
    return Instance(d, int(rho / 2), 1, 1)


def unknown_sigma(*, s: int, d: int, rho: float) -> Instance:
    """The instance in the proof of Theorem 8, which for s <= rho is that of Theorem 2.

    Examples
    --------
    >>> from sparsenorm import lower_bounds
    >>> lower_bounds.unknown_sigma(s=2000, d=10_000, rho=400)
    Instance(d=10000, block_size=8, blocks=1250, active=250, hidden_sigma=True)
    """
    s, d, rho = checks.sizes(s, d, rho)
    if s <= rho:
        return known_sigma(s=s, d=d, rho=rho)
    size = 1 if rho < 2 * math.sqrt(d) else max(2, int(rho**2 / (2 * d)))
    return Instance(d, size, d // size, s // size, hidden_sigma=True)
