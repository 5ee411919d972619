"""The minimax risk between a lower bound and the worst error found, over many sizes."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns

from sparsenorm import minimax
from sparsenorm.compendium import plots
from sparsenorm.compendium._drawn import attach
from sparsenorm.simulation import Study, ordered_map

__all__ = ["grid", "measure", "price_of_not_knowing_rho", "show_map"]

_ROWS = ("ρ = d", "midway", "ρ² = 10 d", "ρ² = 3 d", "independent")
_TOLD = ("estimate", "estimate_norm")  # Our two rules that are told rho.
_COLUMNS = ("1", "√ρ", "ρ/30", "ρ/6", "ρ/2", "ρ", "4ρ", "d")


def grid(dimensions: Iterable[int]) -> pd.DataFrame:
    """Values of `s`, `d` and `rho` that span the class, with their `row` and `column` on a map.

    A column is left out of a row where it would not raise s. "midway" is on a log scale.
    """
    cells = []
    for d in dimensions:
        for row, crowding in zip(_ROWS, (d, math.sqrt(10 * d), 10, 3, 1), strict=True):
            rho = math.sqrt(crowding * d)
            last = 0
            sparsities = (1, math.sqrt(rho), rho / 30, rho / 6, rho / 2, rho, 4 * rho, d)
            for column, s in zip(_COLUMNS, map(round, sparsities), strict=True):
                if last < s <= d:
                    cells.append({"s": s, "d": d, "rho": rho, "row": row, "column": column})
                    last = s
    return pd.DataFrame(cells)


def _bracket(study: Study, s: int, d: int, rho: float) -> dict[str, Any]:
    low = minimax.lower_bound(study, s=s, d=d, rho=rho)
    high, rule = min(zip(minimax.worst_of_each(study, s, d, rho, *_TOLD), _TOLD, strict=True))
    ratio = high.risk / low.risk
    return {
        "lower": low.risk,
        "lower_se": low.se,
        "worst": high.risk,
        "worst_se": high.se,
        "signal": high.signal,
        "rule": rule,
        "risk": ratio,
        "se": ratio * math.hypot(low.se / low.risk, high.se / high.risk),
    }


def _for_each(function: Callable[..., Any], study: Study, settings: pd.DataFrame) -> pd.DataFrame:
    alone = Study(study.replications, study.seed)
    jobs = [(alone, *sizes) for sizes in zip(settings.s, settings.d, settings.rho, strict=True)]
    found = pd.DataFrame(ordered_map(function, jobs, study.workers, study.scheduler))
    return pd.concat([settings.reset_index(drop=True), found], axis=1)


def measure(study: Study, settings: pd.DataFrame) -> pd.DataFrame:
    """For each row's sizes: the `lower` bound, the `worst` found, and as `risk` their ratio.

    The worst error is that of the better `rule`: `minimax.estimate` or `estimate_norm`.
    """
    return _for_each(_bracket, study, settings)


def _price(study: Study, s: int, d: int, rho: float) -> dict[str, float]:
    blind, *others = minimax.worst_of_each(study, s, d, rho, "estimate_without_rho", *_TOLD)
    told = min(others)
    ratio = blind.risk / told.risk
    return {"risk": ratio, "se": ratio * math.hypot(told.se / told.risk, blind.se / blind.risk)}


def price_of_not_knowing_rho(study: Study, settings: pd.DataFrame) -> pd.DataFrame:
    """For each row's sizes, as `risk`: the worst error found without rho, over that with it.

    The second is that of the better of `minimax.estimate` and `estimate_norm`.
    """
    return _for_each(_price, study, settings)


def show_map(measured: pd.DataFrame, name: str, title: str) -> None:
    """Show the ratios of a measured `grid`, with one panel for each dimension."""
    figure, axes = plots.panels(measured.d.nunique(), sharey=True)
    for ax, d in zip(axes, measured.d.unique(), strict=True):
        rows = measured[measured.d == d]
        tiles = rows.pivot(index="row", columns="column", values="risk")
        tiles = tiles.reindex(index=_ROWS, columns=_COLUMNS)
        tiles = tiles.rename({"midway": "ρ² = d √(10 d)"})
        look: dict[str, Any] = {"cmap": "YlOrBr", "vmin": 1, "vmax": 2.5, "annot_kws": {"size": 7}}
        sns.heatmap(tiles, annot=True, fmt=".2f", cbar=False, linewidths=0.5, ax=ax, **look)
        attach(ax.collections[0], x=rows.s, y=rows.rho, value=rows.risk, se=rows.se)
        for row, column in np.argwhere(tiles.isna()):
            ax.text(column + 0.5, row + 0.5, "·", ha="center", va="center", color="0.5")
        ax.axhline(3, color="0.2", linewidth=1.2)
        ax.grid(False)
        ax.tick_params(labelrotation=0, labelsize=7.5)
        ax.set(title=f"$d = 10^{{{np.log10(d):.3g}}}$", xlabel="spikes s", ylabel="")
    figure.suptitle(title)
    figure.supxlabel("A dot: this s is above d, or no larger than an s to its left.", fontsize=8.5)
    plots.show(figure, name)
