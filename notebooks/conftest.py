"""Make nbval compare what it skips: the pictures, and the numbers in the outputs' metadata.

The README, the supplement and `results.read` take their numbers from that metadata.
"""

from functools import partial
from importlib.metadata import version
from pathlib import Path

from matplotlib import ft2font

from sparsenorm._runner.agreement import difference
from sparsenorm._runner.sources import turn


def _draws_as_pinned():
    """Other versions, or the system's own FreeType, draw other pixels from the same numbers."""
    pins = Path(__file__).parents[1] / "constraints.txt"
    lines = pins.read_text().splitlines() if pins.exists() else []
    drawing = [line.split("==") for line in lines if line.startswith(("matplotlib=", "seaborn="))]
    pinned = all(version(name) == wanted for name, wanted in drawing)
    return pinned and ft2font.__freetype_build_type__ == "local"


def _compare_outputs(item, compare_text, pixels, fresh, stored):
    if not compare_text(fresh, stored):
        return False
    shown = ([output for output in outputs if "data" in output] for outputs in (fresh, stored))
    found = [
        text for pair in zip(*shown, strict=True) if (text := difference(*pair, pixels=pixels))
    ]
    item.comparison_traceback.extend(found)
    return not found


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: turn(item.path))
    pixels = _draws_as_pinned()
    for item in items:
        if hasattr(item, "compare_outputs"):
            item.compare_outputs = partial(_compare_outputs, item, item.compare_outputs, pixels)
