"""The look of our figures: matplotlib's settings, and the colour and marker of each curve."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import seaborn as sns

COLOURS = [sns.color_palette("colorblind")[i] for i in (0, 1, 2, 3, 4, 9, 7, 5)]
# For curves that are told apart by name. Any two are at least 30 apart in CIELAB.
DISTINCT = (
    "#0173b2",  # blue
    "#de8f05",  # orange
    "#029e73",  # green
    "#d01c1f",  # red
    "#e67bc8",  # pink
    "#55d6f0",  # sky
    "#949494",  # grey
    "#6b3e11",  # brown
    "#5e22a8",  # purple
    "#a4d410",  # lime
    "#101018",  # black, which no label asks for: the guides are dark too
    "#00605c",  # dark teal
)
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
    "only-s",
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
    """Looks that follow from the names. A name whose colour is taken gets the next free one."""
    fixed = {name: i for i, line in enumerate(_BUILT_IN) for name in line.split()}
    uses = [0] * len(DISTINCT)
    looks = {}
    for name in sorted(names, key=lambda name: (name not in fixed, str(name))):
        wanted = fixed.get(name, zlib.crc32(str(name).replace("\\$", "$").encode()) % 10)
        in_turn = [(wanted + k) % len(DISTINCT) for k in range(len(DISTINCT))]
        colour = min(in_turn, key=uses.__getitem__)
        marker = _MARKERS[(colour + uses[colour]) % len(_MARKERS)]
        looks[name] = {"color": DISTINCT[colour], "marker": marker, "linestyle": "-"}
        uses[colour] += 1
    return looks
