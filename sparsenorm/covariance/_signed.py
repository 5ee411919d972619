"""Blocks with mixed signs beside an independent rest: the noises that a search tries."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, IntArray
from sparsenorm.covariance._base import correlation_value
from sparsenorm.covariance._grouped import Blocks

_RUN = re.compile(r"(\d+)(?:/(\d+))?x(\d+)")


def _run_in_words(plus: int, minus: int, count: int) -> str:
    blocks = "one block" if count == 1 else f"{count} blocks"
    signs = f" ({plus} plus and {minus} minus)" if minus else ""
    return f"{blocks} of {plus + minus}{signs}"


class SignedBlocks(Blocks):
    r"""Noise with blocks whose scores follow a common value or its negative.

    Parameters
    ----------
    d : int
        The number of scores. Those after the blocks are independent.
    runs : sequence of (int, int, int)
        The blocks in order, as (plus, minus, count): `count` blocks, in each of which `plus` scores
        follow the block's common value, and the next `minus` follow its negative.
    correlation : float
        The size of the correlation within a block, from 0 to 1.

    Notes
    -----
    With the correlation :math:`a`, a block of :math:`r` scores adds :math:`a^2 r (r - 1)` to
    :math:`\rho^2 = d`, whatever its signs. Models of one dimension share their random numbers, so
    that one seed shows the effect of a small change in the blocks.

    Examples
    --------
    >>> from sparsenorm import covariance
    >>> noise = covariance.SignedBlocks(1000, [(510, 250, 1)], 0.125)
    >>> noise.name, round(noise.frobenius_norm)
    ('blocks:510/250x1@0.125', 100)
    """

    def __init__(
        self, d: int, runs: Sequence[tuple[int, int, int]], correlation: float = 1.0
    ) -> None:
        super().__init__(d, 1)
        self.correlation = correlation_value(correlation)
        if self.correlation < 0:
            raise ValueError("correlation must be at least 0: the runs say which signs differ")
        self.runs = tuple(
            (
                checks.integer("plus", plus),
                checks.integer("minus", minus, 0),
                checks.integer("count", count),
            )
            for plus, minus, count in runs
        )
        blocks = [(plus + minus, count) for plus, minus, count in self.runs]
        self._covered = sum(size * count for size, count in blocks)
        if self._covered > self.d:
            raise ValueError(f"the blocks hold {self._covered} scores, and d is only {self.d}")
        self._lay([*blocks, (1, self.d - self._covered)])

    @classmethod
    def named(cls, name: str, d: int) -> Self:
        """Make the model that has this `name`.

        Parameters
        ----------
        name : str
            Such as "blocks:143x2", for two blocks of 143. "510/250x1" is one block with 510 plus
            and 250 minus, "+" joins runs, and a last "@0.5" gives the correlation. "independent"
            has no blocks.
        d : int
            The number of scores.

        Returns
        -------
        SignedBlocks
            The model.

        Examples
        --------
        >>> from sparsenorm import covariance
        >>> covariance.SignedBlocks.named("blocks:143x2+5/5x1", 1000).in_words
        '2 blocks of 143 and one block of 10 (5 plus and 5 minus); the other 704 independent'
        """
        text = "".join(name.lower().split())
        if text == "independent":
            return cls(d, [])
        listed, at, correlation = text.removeprefix("blocks:").partition("@")
        runs = []
        for run in listed.split("+"):
            found = _RUN.fullmatch(run)
            if not found:
                raise ValueError(f"{run!r} is neither SIZExCOUNT nor PLUS/MINUSxCOUNT")
            plus, minus, count = map(int, found.groups("0"))
            runs.append((plus, minus, count))
        return cls(d, runs, float(correlation) if at else 1.0)

    @property
    def name(self) -> str:
        """The text that `named` and a notebook's parameter `noise` turn into this model."""
        if not self.runs:
            return "independent"
        runs = "+".join(
            f"{plus}/{minus}x{count}" if minus else f"{plus}x{count}"
            for plus, minus, count in self.runs
        )
        return f"blocks:{runs}" + ("" if self.correlation == 1 else f"@{self.correlation}")

    @property
    def in_words(self) -> str:
        """The model, described for a reader."""
        if not self.runs:
            return "independent noise"
        text = " and ".join(_run_in_words(*run) for run in self.runs)
        if self.correlation < 1:
            text += f", with correlation {self.correlation:g}"
        if self._covered < self.d:
            text += f"; the other {self.d - self._covered} independent"
        return text

    @cached_property
    def _signs(self) -> FloatArray:
        blocks = [np.tile(np.repeat([1.0, -1.0], run[:2]), run[2]) for run in self.runs]
        return np.concatenate([*blocks, np.ones(self.d - self._covered)])

    def draw_standardized(self, n: int, rng: np.random.Generator) -> FloatArray:
        draws = rng.standard_normal((n, self.d))
        start = 0
        for plus, minus, count in self.runs:
            size = plus + minus
            common = rng.standard_normal((count, n)).T.repeat(size, axis=1)
            inside = slice(start, start + size * count)
            common *= self.correlation**0.5 * self._signs[inside]
            draws[:, inside] *= (1 - self.correlation) ** 0.5
            draws[:, inside] += common
            start = inside.stop
        return draws

    def correlation_rows(self, index: IntArray) -> FloatArray:
        return self._signs[index, None] * super().correlation_rows(index) * self._signs

    def _multiply(self, x: FloatArray) -> FloatArray:
        return self._signs * super()._multiply(self._signs * x)

    def _aligned(self, s: int) -> tuple[IntArray, FloatArray]:
        support = super()._aligned(s)[0]
        return support, self._signs[support]
