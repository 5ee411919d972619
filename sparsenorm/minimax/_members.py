"""The noises of the class that a search tries: a wide survey, and the neighbours of any one."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sparsenorm.covariance import BlockStructure, NoiseModel, SignedBlocks
from sparsenorm.minimax._room import largest_block, most_blocks, spare

_SIZES = (0, 1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 16, math.inf)  # Of blocks, over the signal's size.


class _Recipe(NamedTuple):
    """A `number` of blocks of one `size`. Where the class has no room, first the size is cut.

    `minus` is the share of each block that has the other sign. With `first`, a block that the
    signal fills comes before them. With `last`, a block after them takes what the norm allows.
    """

    size: float
    number: float = math.inf
    correlation: float = 1.0
    minus: float = 0.0
    first: bool = False
    last: bool = False


def _rounded_down(x: float) -> float:
    """Three digits, so that the name of a noise is short."""
    places = 2 - math.floor(math.log10(x))
    return round(math.floor(x * 10.0**places) / 10.0**places, places)


def _beside(n: float, step: float) -> tuple[int, int]:
    """Whole numbers about a factor `step` below and above n, and none under 1."""
    return max(1, math.floor(n / step)), math.ceil(n * step)


class Members:
    """Noises with unit variances and norm at most `rho`.

    With `all_ones` they have one sign and full correlation in each block, as draws by counts need.
    """

    def __init__(self, s: int, d: int, rho: float, *, all_ones: bool) -> None:
        self._s = s
        self._d = d
        self._budget = spare(d, rho) if rho > math.sqrt(d) * (1 + 1e-14) else 0.0
        self._all_ones = all_ones
        self._by_name: dict[str, SignedBlocks] = {}
        self._recipes: dict[NoiseModel, _Recipe] = {}

    def _model(self, recipe: _Recipe) -> SignedBlocks:
        """The recipe, cut to fit the class. Equal noises are one object."""
        correlation = _rounded_down(recipe.correlation)
        room = self._d
        left = self._budget / correlation**2
        runs = []
        for part, wanted, most in (
            ("first", self._s * recipe.first, 1),
            ("main", recipe.size, recipe.number),
            ("last", self._d * recipe.last, 1),
        ):
            size = round(min(wanted, largest_block(room, left)))
            count = round(min(max(most, 1), most_blocks(size, room, left))) if size > 1 else 0
            minus = min(round(recipe.minus * size), size - 1) if part == "main" else 0
            if part == "main":
                kept = recipe._replace(size=max(size, 1), number=max(count, 1))
            if count:
                runs.append((size - minus, minus, count))
            room -= size * count
            left -= size * (size - 1) * count
        model = SignedBlocks(self._d, runs, correlation if runs else 1)
        model = self._by_name.setdefault(model.name, model)
        self._recipes.setdefault(model, kept)
        return model

    def _models(self, recipes: Iterable[_Recipe]) -> list[SignedBlocks]:
        if self._all_ones:
            recipes = (x for x in recipes if x.correlation == 1 and x.minus == 0)
        return list(dict.fromkeys(map(self._model, recipes)))

    def _strongest(self, recipe: _Recipe) -> _Recipe:
        """These blocks alone, as correlated as the norm allows."""
        size = max(2, round(min(recipe.size, self._d // recipe.number)))
        pairs = recipe.number * size * (size - 1)
        correlation = min(1.0, math.sqrt(self._budget / pairs)) or 1.0
        return recipe._replace(size=size, correlation=correlation, first=False, last=False)

    def _largest(self, recipe: _Recipe) -> _Recipe:
        """As many blocks as the recipe has, as large as the norm allows."""
        count = round(recipe.number)
        taken = min(self._s, largest_block(self._d, self._budget)) * recipe.first
        left = self._budget / recipe.correlation**2 - taken * (taken - 1)
        return recipe._replace(size=largest_block((self._d - taken) // count, left / count))

    def _wide(self) -> Iterator[_Recipe]:
        fitting = min(self._s, largest_block(self._d, self._budget))
        yield _Recipe(fitting, last=True)
        yield _Recipe(1)
        for share in _SIZES:
            for first in (False, True):
                yield _Recipe(share * fitting, first=first, last=True)
        for count in (2, 3, 4):
            yield self._largest(_Recipe(0, count, first=True, last=True))
        for minus in (0, 1 / 3, 1 / 2):
            yield _Recipe(math.inf, 1, minus=minus)
            for cover in (1 / 2, 3 / 4, 1):
                yield self._strongest(_Recipe(cover * self._d, 1, minus=minus))
        for minus in (0, 1 / 2):
            yield self._strongest(_Recipe(self._d, 3, minus=minus))
            yield _Recipe(max(2, fitting), minus=minus)
        yield _Recipe(fitting, correlation=0.5)
        yield _Recipe(math.inf, correlation=0.5)

    def survey(self) -> list[SignedBlocks]:
        """Noises of every kind. The first has as many blocks of the signal's size as can be."""
        return self._models(self._wide())

    def inside(self, noise: SignedBlocks) -> str:
        """The placement that keeps the spikes in the blocks, with fewer than s if need be."""
        return "first" if BlockStructure(noise).aligned_count(self._s) == self._s else "aligned"

    def _moves(self, recipe: _Recipe, step: float) -> Iterator[_Recipe]:
        """One thing changes. Another may then give way, so that the norm is still used up."""
        for size in _beside(recipe.size, step):
            yield recipe._replace(size=size, number=math.inf)
            yield self._strongest(recipe._replace(size=size))
            for minus in (recipe.minus * recipe.size, size - (1 - recipe.minus) * recipe.size):
                if 0 < minus < size:  # Only one sign's part of the block grows or shrinks.
                    yield self._strongest(recipe._replace(size=size, minus=minus / size))
        for count in _beside(recipe.number, step):
            yield self._largest(recipe._replace(number=count))
        for correlation in (recipe.correlation / step, min(1.0, recipe.correlation * step)):
            yield self._largest(recipe._replace(correlation=correlation))
        for minus in (recipe.minus - (step - 1) / 3, recipe.minus + (step - 1) / 3):
            yield recipe._replace(minus=min(0.9, max(0.0, minus)))
        yield recipe._replace(size=recipe.size / step, last=False)
        yield recipe._replace(number=recipe.number // step, last=False)
        yield recipe._replace(first=not recipe.first)

    def near(self, noise: NoiseModel, step: float) -> list[SignedBlocks]:
        """Noises that differ from this one by about the factor `step`."""
        return self._models(self._moves(self._recipes[noise], step))
