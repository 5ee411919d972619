"""The one figure style: colour-blind safe, with labelled axes and error bars.

Figures are only displayed. The runner copies them out of the executed notebook, so a notebook run
by itself writes no file.
"""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from IPython.display import display
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLOURS = [sns.color_palette("colorblind")[i] for i in (0, 1, 2, 3, 4, 9, 7, 5)]
_MARKERS = "osD^vPX*"


def panels(count: int = 1, *, columns: int = 3, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, at most `columns` to a row."""
    sns.set_theme("paper", "whitegrid", COLOURS, font="DejaVu Sans", rc={"grid.color": "0.92"})
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((8.4 if columns > 1 else 6.4, 0.8 + 2.5 * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def show(figure: Figure, name: str) -> None:
    """Display the figure, with one legend for all panels. A run saves it as figures/NAME.png."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries = entries | dict(zip(labels, handles, strict=True))
        for axis in (ax.xaxis, ax.yaxis):
            low, high = axis.get_view_interval()
            if axis.get_scale() == "log" and 1e-4 < low < high < 200 * low:
                crowded = axis is ax.xaxis and high > 1000
                axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if crowded else (1, 2, 5)))
                axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
                axis.set_minor_formatter(ticker.NullFormatter())
    if entries:
        wide = max(map(len, entries)) > 22 or figure.get_figwidth() < 7
        columns = min(len(entries), 3 if wide else 4)
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    content = {"image/png": image.getvalue(), "text/plain": f"Figure: {name.replace('_', ' ')}"}
    display(content, raw=True, metadata={"sparsenorm": {"figure": name}})


def lines(ax: Axes, frame: pd.DataFrame, x: str, hue: str, order: Sequence[Any] = ()) -> None:
    """Draw `risk` against `x` for each value of `hue`, with bars of two standard errors."""
    for i, level in enumerate(order or frame[hue].unique()):
        rows = frame[(frame[hue] == level) & np.isfinite(frame.risk)].sort_values(x)
        if len(rows):
            label = level if isinstance(level, str) else f"{hue} = {level:.4g}"
            style = {"color": COLOURS[i % 8], "marker": _MARKERS[i % 8], "markersize": 3.5}
            ax.errorbar(rows[x], rows.risk, 2 * rows.se, label=label, capsize=1.5, **style)


def curves(
    frame: pd.DataFrame,
    name: str,
    *,
    x: str,
    hue: str,
    panel: str | None = None,
    reference: tuple[float, str] | None = None,
    sharey: bool = True,
    **axis: Any,
) -> None:
    """Show `lines` in one panel for each value of `panel`. `axis` holds labels and scales.

    `reference` is the height and the label of a dashed horizontal line.
    """
    groups = list(frame.groupby(panel, sort=False)) if panel else [("", frame)]
    figure, axes = panels(len(groups), columns=2 if len(groups) == 4 else 3, sharey=sharey)
    for ax, (title, rows) in zip(axes, groups, strict=True):
        lines(ax, rows, x, hue, list(frame[hue].unique()))
        if reference:
            ax.axhline(reference[0], color="0.25", linestyle="--", linewidth=1, label=reference[1])
        heading = title if isinstance(title, str) else f"{panel} = {title!s}"
        ax.set(**({"xscale": "log", "xlabel": x, "title": heading} | axis))
        spec = ax.get_subplotspec()
        if spec and not spec.is_first_col():
            ax.set_ylabel("")
    show(figure, name)
