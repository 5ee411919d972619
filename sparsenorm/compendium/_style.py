"""The look of our figures: matplotlib's settings, and the colour and marker of each curve."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import seaborn as sns

COLOURS = [sns.color_palette("colorblind")[i] for i in (0, 1, 2, 3, 4, 9, 7, 5)]
_MARKERS = "osD^vPX*<>"
# Notebook D's methods. Those on one line never meet, since they serve different targets.
_BUILT_IN = (
    "printed",
    "tuned",
    "minimax mad bonferroni",
    "without-rho median-square acat",
    "tuned-no-s chi-square",
    "no-threshold mean-square brown",
    "tuned-no-sigma",
    "clipping printed-sparse",
    "printed-no-sigma printed-dense",
    "blind",
    "tuned-margins",
)


def apply() -> None:
    """Put our style in place of matplotlib's settings, whatever a personal matplotlibrc says."""
    extra = {"grid.color": "0.92", "axes.titlesize": 10.5, "figure.titlesize": 11}
    extra |= {"pdf.fonttype": 42, "svg.hashsalt": "sparsenorm"}  # TrueType fonts, and fixed ids.
    matplotlib.rcdefaults()
    sns.set_theme("paper", "whitegrid", COLOURS, font="DejaVu Sans", rc=extra)


@contextmanager
def applied() -> Iterator[None]:
    """Our style for the length of a block or a call. The caller's settings then come back."""
    with matplotlib.rc_context():
        apply()
        yield


def by_place(i: int) -> dict[str, Any]:
    """The look of the i-th curve. No two of the first 64 are alike."""
    return {"color": COLOURS[i % 8], "marker": _MARKERS[(i + i // 8) % 8], "linestyle": "-"}


def by_name(names: Iterable[Any]) -> dict[Any, dict[str, Any]]:
    """Looks that follow from the names alone. Of two that would be alike, the later name moves."""
    colours, looks, taken = (
        [*COLOURS, (0.1, 0.1, 0.1), (0.35, 0.2, 0.6), (0.55, 0.1, 0.15)],
        {},
        set(),
    )
    fixed = {name: i for i, line in enumerate(_BUILT_IN) for name in line.split()}
    for name in sorted(names, key=lambda name: (name not in fixed, str(name))):
        code = zlib.crc32(str(name).replace("\\$", "$").encode())
        colour, shift = (fixed[name], 0) if name in fixed else (code % 11, 1 + code // 10 % 9)
        while (colour, shift) in taken:
            shift += 1
        taken.add((colour, shift))
        look = {"color": colours[colour], "marker": _MARKERS[(colour + shift) % 10]}
        looks[name] = look | {
            "linestyle": "-" if name in fixed else ("-", "-.", ":")[code // 90 % 3]
        }
    return looks
