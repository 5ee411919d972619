"""Whether a rerun agrees with a stored output. nbval and `make reproduce` use this one rule."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import image

from sparsenorm.compendium.export import record_of, unpacked


def _pixels(output: dict[str, Any]) -> Any:
    return image.imread(io.BytesIO(base64.b64decode(output["data"]["image/png"])))


def difference(fresh: dict[str, Any], stored: dict[str, Any], *, pixels: bool = True) -> str:
    """How two outputs differ in their records, their numbers or their picture. "" if they agree."""
    new = record_of(fresh)
    old = record_of(stored)
    left, right = (unpacked(record.pop("numbers", "{}")) for record in (new, old))
    if new != old:
        return f"the stored metadata is {old}, and the run gives {new}"
    try:  # The last digits depend on the processor.
        pd.testing.assert_frame_equal(left, right, rtol=1e-5, atol=1e-9, obj="the stored numbers")
    except AssertionError as error:
        return str(error)
    if pixels and "figure" in new:
        drawn = _pixels(fresh)
        kept = _pixels(stored)
        if drawn.shape != kept.shape or np.abs(drawn - kept).max() >= 0.25:
            return f"the stored figure {new['figure']} is not the one that the code draws"
    return ""
