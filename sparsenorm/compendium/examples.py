"""A notebook's worked example, built from the parameters `d`, `s`, `noise` and `rho`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparsenorm._core import checks, powers
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._reader import read_matrix, read_scores
from sparsenorm.compendium import datasets, designs, page
from sparsenorm.compendium._record import settle
from sparsenorm.covariance import (
    AR1,
    Blocks,
    Copula,
    Equicorrelated,
    Identity,
    Matrix,
    NoiseModel,
    SignedBlocks,
)
from sparsenorm.inference import aligned
from sparsenorm.simulation import spikes

__all__ = ["Example", "example", "sizes", "whole_class"]

_DRAWN = 10**6  # The largest dimension in which a notebook draws vectors.
_NAMES = (
    "independent, ar1:0.8, blocks:10, blocks:143x2, equicorrelated:0.2, nci60, or a file with a "
    "matrix"
)
_KINDS: dict[str, tuple[str, Callable[[int, Any], NoiseModel]]] = {
    "ar1": ("AR(1), {:g}", AR1),
    "blocks": ("blocks of {:g}", Blocks),
    "equicorrelated": ("equicorrelated, {:g}", Equicorrelated),
}


def _from_file(path: str, notes: list[str]) -> NoiseModel:
    table, remarks = read_matrix(path, square=True)
    matrix = aligned(None, table)[0]
    model = Matrix(matrix)
    notes += [*remarks, *model.repairs, f"The matrix sets the dimension: d = {model.d}."]
    if not np.allclose(model.variances, 1):
        notes.append("It was scaled to unit variances. rho refers to that correlation matrix.")
    return Matrix(matrix, variances=np.ones(model.d))


def _gene_like(d: int, notes: list[str]) -> NoiseModel:
    """The correlations of NCI60, which may have fewer than d genes."""
    model = datasets.nci60_noise(d)
    if model.d < d:
        notes.append(f"NCI60 has only {model.d} genes, so that is the dimension.")
    return model


def _from_family(text: str, kind: str, value: str, d: int) -> tuple[str, NoiseModel]:
    """The label and the model for a `text` of the form kind:value, such as ar1:0.8."""
    label, family = _KINDS[kind]
    try:
        if kind == "blocks" and "x" in value:
            blocks = SignedBlocks.named(text, d)
            return blocks.in_words, blocks
        return label.format(float(value)), family(d, float(value))
    except ValueError as error:
        raise ValueError(f"noise {text!r}: {error}. It must be like {_NAMES}") from error


def _noise(text: str, d: int, notes: list[str]) -> tuple[str, NoiseModel]:
    """The model that a short name or a file describes, and a label with none of the user's text."""
    kind, colon, value = (part.strip() for part in text.lower().partition(":"))
    if kind == "independent" and not colon:
        return kind, Identity(d)
    if kind == "nci60" and not colon:
        return "gene-like (NCI60)", _gene_like(d, notes)
    if Path(text).expanduser().is_file():
        return "your matrix", _from_file(text, notes)
    if kind == "worst":
        raise ValueError(
            "only notebook D can search for the worst noise. Give the one that it finds"
        )
    if kind not in _KINDS:
        raise ValueError(f"noise must be like {_NAMES}. {text!r} is no such name, and no file")
    return _from_family(text, kind, value, d)


def _variances(text: str, d: int, notes: list[str]) -> FloatArray | None:
    """None for equal variances. A number is the smallest variance, and a file lists them all."""
    if text.strip().lower() in ("equal", "1", "1.0"):
        return None
    if Path(text).expanduser().is_file():
        found, remarks = read_scores(text)
        values = found.values.to_numpy(float)
        notes += remarks
    else:
        checks.require_memory(f"unequal variances at d = {d:.6g}", 8 * d)
        try:
            values = np.geomspace(1, checks.positive("variances", float(text)), d)
        except ValueError:
            raise ValueError(
                "variances must be equal, the smallest variance (such as 0.1), or a file with "
                f"one variance for each score. {text!r} is none of these"
            ) from None
    if checks.diagonal(values, d).largest > 1:
        raise ValueError("no variance may exceed 1: put the common scale into sigma")
    return np.asarray(values, np.float64)


@dataclass(frozen=True)
class Example:
    """A `noise` model, its `name`, the sparsity, and the bound that is told.

    If the noise `is_searched`, the example is the whole class, and `noise` is independent.
    """

    noise: NoiseModel
    name: str
    s: int
    rho: float
    _stand_in: "Example | None" = None
    is_searched: bool = False

    @property
    def d(self) -> int:
        """The dimension."""
        return self.noise.d

    @property
    def in_class(self) -> bool:
        """Whether `rho` is a true bound, as the theorems require."""
        return self.rho >= self.noise.frobenius_norm * (1 - 1e-9)

    @property
    def small(self) -> "Example":
        """The example itself, or a stand-in if it is too large to draw as vectors."""
        return self._stand_in or self

    def draw(self, height: float, sigma: float, rng: Seed) -> tuple[FloatArray, FloatArray]:
        """theta and y, for s evenly spaced spikes with random signs, in the `small` example."""
        noise = self.small.noise
        theta = np.zeros(self.small.d)
        support, values = spikes(noise, self.small.s, "equal", "scattered")
        theta[support] = sigma * height * values
        return theta, theta + sigma * noise.sample(1, rng)[0]

    def noises(self, most: int, rng: Seed) -> FloatArray:
        """Draws of the `small` example's noise, as rows. Long vectors get fewer, down to 20.

        It says on the page how many there are, and if the lesson's text may not fit them.
        """
        count = max(2, min(most, max(20, _DRAWN // self.small.d)))
        text = f"The lesson uses {count} draws of this noise."
        if self.small is not self:
            text = (
                f"**In the lesson, the example is a stand-in:** {count} draws with d = 4000, "
                f"s = {self.small.s} and blocks of 10. The tables of risks use your own sizes."
            )
        elif not self.in_class:
            text += " **Its norm is above ρ, so what the text says of ρ and the rate may fail.**"
        elif self.rho > self.d / 4:
            text += (
                " It is so correlated that one draw holds only a few independent values, and the "
                "elbow s = ρ lies beyond d / 4."
            )
        page.conclude(text)
        return self.small.noise.sample(count, rng)

    def families(self) -> dict[str, NoiseModel]:
        """The example's noise, and those of the usual kinds that its dimension allows."""
        d = max(self.d, 100)
        usual = designs.families(d) | {"gene-like (NCI60)": datasets.nci60_noise(d)}
        usual = {k: model for k, model in usual.items() if d <= _DRAWN or isinstance(model, Blocks)}
        return usual | {self.name: self.noise}


class Sizes(NamedTuple):
    """The three numbers that define the paper's class."""

    s: int
    d: int
    rho: float


def sizes(
    d: int,
    s: int | None,
    rho: float | str | None,
    *,
    usual_s: Callable[[int], float],
    usual_rho: Callable[[int], float],
) -> Sizes:
    """s, d and rho, checked. Where s or rho is None, it follows from d."""
    d = checks.integer("d", d, 10)
    bound = _bound(rho, d, usual_rho(d), math.sqrt(d))
    return Sizes(*checks.sizes(_sparsity(s, d, usual_s), d, bound))


def _sparsity(s: int | str | None, d: int, usual_s: Callable[[int], float]) -> int:
    used: Any = s
    if s is None:
        used = min(max(1, round(usual_s(d))), d)
    elif (power := powers.at(s, d)) is not None:
        used = max(1, round(power))
    settle("s", s, checks.sparsity(used, d))
    return checks.sparsity(used, d)


def _bound(rho: float | str | None, d: int, usual: float, independent: float) -> float | str:
    if rho is None:
        used: float | str = usual
    elif str(rho).lower() == "independent":
        used = independent
    else:
        used = powers.at(rho, d) or rho
    settle("rho", rho, used)
    return used


def _built(
    name: str, model: NoiseModel, s: Any, rho: Any, usual_s: Callable[[int], float]
) -> Example:
    norm = model.frobenius_norm  # This refuses a model that is too large.
    d = checks.integer("d", model.d, 10)
    known = checks.diagonal(model.variances, d)
    s = _sparsity(s, d, usual_s)
    rho = _bound(rho, d, norm, known.norm)
    stand_in = _built("blocks of 10", Blocks(4000, 10), None, None, usual_s) if d > _DRAWN else None
    return Example(model, name, s, checks.frobenius_bound(rho, known), stand_in)


def whole_class(
    d: int,
    s: int | None,
    rho: float | str | None,
    usual_s: Callable[[int], float],
    *,
    margins: str = "gaussian",
    variances: str | float = "equal",
) -> Example:
    """The example for the noise "worst". If `rho` is None it is the norm of blocks of 10."""
    if str(margins).strip().lower() != "gaussian" or _variances(str(variances), d, []) is not None:
        raise ValueError(
            "the noise worst searches the paper's class, which is Gaussian with equal variances. "
            "Leave out margins and variances, or name one noise"
        )
    s, d, rho = sizes(d, s, rho, usual_s=usual_s, usual_rho=lambda d: math.sqrt(10 * d))
    page.conclude(
        "The class has d = {d} scores, at most s = {s} of them with signal, and every Gaussian "
        "noise with unit variances and Frobenius norm up to ρ = {rho}. The methods are told ρ.",
        d=d,
        s=s,
        rho=rho,
    )
    return Example(Identity(d), "worst found", s, rho, is_searched=True)


def example(
    d: int,
    s: int | None,
    noise: str,
    rho: float | str | None,
    usual_s: Callable[[int], float],
    *,
    pictures: bool = True,
    margins: str = "gaussian",
    variances: str | float = "equal",
) -> Example:
    """Check the parameters as papermill passes them, and describe the result on the page.

    If `s` is None it is `usual_s` of the dimension. If `rho` is None it is the true norm.
    Either may be a power of the dimension, such as "d^0.75".
    `pictures` says whether the notebook shows single draws. `margins` is as in `covariance.Copula`.
    `variances` is "equal", a file, or the value to which they fall from 1 in equal ratios.
    """
    notes: list[str] = []
    name, model = _noise(str(noise), checks.integer("d", d), notes)
    settle("d", d, model.d, "the noise")
    diagonal = _variances(str(variances), model.d, notes)
    if diagonal is not None or str(margins).strip().lower() != "gaussian":
        model = Copula(model, margins, diagonal)
    found = _built(name, model, s, rho, usual_s)
    text = (
        "The worked example has d = {d} scores and s = {s} "
        + ("spike" if found.s == 1 else "spikes")
        + ". Its noise ({kind}) has Frobenius norm {norm}, and the methods are told ρ = {rho}."
    )
    if not found.in_class:
        text += " **That is too low, so the theorems promise nothing for it.**"
    if pictures and found.small is not found:
        text += (
            " No vector that long can be drawn, so the lesson's draws use d = 4000, s = {few} and "
            "blocks of 10."
        )
    norm = found.noise.frobenius_norm
    few = found.small.s
    page.conclude(text, d=found.d, s=found.s, kind=found.name, norm=norm, rho=found.rho, few=few)
    if notes:
        page.conclude("{notes}", notes=page.literal("\n".join(notes)))
    return found
