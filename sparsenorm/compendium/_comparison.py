"""A sweep of notebook D as one table and one figure, fit for a manuscript."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.figure import Figure

from sparsenorm.compendium import plots
from sparsenorm.compendium._latex import as_given
from sparsenorm.compendium.results import Results

ALARMS = "false alarms"
MOST_PANELS = 24
_WIDTH = 345 / 72.27  # Of the text of a standard LaTeX article, in inches.

# The swept values of a point, and its rows of `quantity`, `method`, `risk` and `se`.
Point = tuple[dict[str, Any], pd.DataFrame]


def measured(run: Results) -> pd.DataFrame | None:
    """What a run of notebook D found, with the methods in the order given. None for other runs."""
    tests, worst, curves = map(run.tables.get, ("detection", "worst_case", "your_experiment"))
    if tests is not None and {"method", "false_alarms_se", "length_se"} <= set(tests):
        names = {ALARMS: "false_alarms", "length detected / σ": "length"}
        return pd.concat(
            tests.assign(quantity=label, risk=tests[x], se=tests[f"{x}_se"])
            for label, x in names.items()
        )
    if worst is None or curves is None:
        return None
    order = pd.Index([*curves.curve, *worst.method]).unique()
    rows = worst.iloc[np.argsort(order.get_indexer(pd.Index(worst.method)))]
    return rows.assign(quantity=f"worst {curves.y_label.iloc[0]}")


def table(points: list[Point], *, alarms: bool = False) -> pd.DataFrame:
    """A row for each point, and for each method a column and its standard error.

    In LaTeX, a test gets a star if its level is not matched at every point.
    """
    rows, starred = [], {}
    for swept, found in points:
        row = dict(swept)
        for x in found[(found.quantity == ALARMS) == alarms].to_dict("records"):
            name = x["method"]
            while name in row or f"{name}_se" in row:
                name += "'"
            if not alarms and x.get("level", "matched") != "matched":
                starred[name] = f"{name}*"
            row |= {name: x["risk"], f"{name}_se": x["se"]}
        rows += [row] if len(row) > len(swept) else []
    frame = pd.DataFrame(rows)
    frame.attrs["headings"] = starred
    return frame


def figure(points: list[Point]) -> Figure | None:
    """The axis with the most numbers runs along x. The others, and the quantities, make panels."""
    axes = pd.DataFrame([swept for swept, _ in points])
    along = max(
        map(str, axes),
        key=lambda x: (axes[x].dtype.kind in "fi" and axes[x].nunique() > 1, axes[x].nunique()),
    )
    values, numeric = list(dict.fromkeys(axes[along])), axes[along].dtype.kind in "fi"
    places = np.array(values, float) if numeric else np.arange(len(values))
    rows = pd.concat(
        found.assign(
            x=places[values.index(swept[along])],
            panel="\n".join(f"{k} = {as_given(x)}"[:32] for k, x in swept.items() if k != along),
        )
        for swept, found in points
    )
    rows = rows.assign(method=rows.method.map(plots.plain)).drop_duplicates(
        ["quantity", "panel", "method", "x"]
    )
    if not numeric:  # Markers at one name stand side by side.
        rank = pd.factorize(rows.method)[0]
        rows["x"] += 0.4 * (rank - rank.max() / 2) / (rank.max() + 1)
    groups = [
        (name, part)
        for _, same in rows.groupby("quantity", sort=False)
        for name, part in same.groupby("panel", sort=False)
    ]
    if len(groups) > MOST_PANELS:
        return None
    whole, panels = plots.panels(len(groups), columns=2)
    whole.set_size_inches(_WIDTH, 0.7 + 2.4 * -(-len(groups) // 2))
    first: dict[str, Any] = {}
    for ax, (name, part) in zip(panels, groups, strict=True):
        quantity = part.quantity.iloc[0]
        plots.lines(ax, part, "x", "method")
        ax.set(xlabel=along, ylabel=textwrap.fill(quantity, 22))
        ax.annotate(
            plots.plain(str(name)), (0, 1.03), xycoords="axes fraction", va="bottom", size=8.5
        )
        if first.setdefault(quantity, ax) is not ax:
            ax.sharey(first[quantity])
        risks = rows.risk[(rows.quantity == quantity) & np.isfinite(rows.risk)]
        if 0 < 10 * risks.min() < risks.max():
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))  # No small exponents.
        if numeric and 0 < 8 * places.min() <= places.max():
            ax.set_xscale("log")
        step = -(-len(places) // 5)
        ticks = [textwrap.fill(plots.plain(as_given(x)), 20) for x in values]
        ax.set_xticks(
            places[::step], ticks[::step], rotation=0 if sum(map(len, ticks[::step])) < 22 else 30
        )
        ax.minorticks_off()
        ax.tick_params(labelsize=8.5)
        for line in ax.lines if not numeric else ():
            line.set_linestyle("none")  # Nothing lies between two names.
    return whole
