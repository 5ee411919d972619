"""From a reader's files to an analysis: the one path of `sparsenorm analyze` and notebook C."""

import warnings
from collections.abc import Sequence

from sparsenorm._reader._one_vector import one_vector
from sparsenorm._reader._request import Report, Request
from sparsenorm.inference import NotCentred


def from_files(
    file: str,
    *,
    column: str | None = None,
    se: str | None = None,
    rho: float | str | None = None,
    cov: str | None = None,
    samples: str | None = None,
    groups: str | None = None,
    compare: Sequence[str] | None = None,
    drop_missing: bool = False,
    sigma: float | str | None = None,
    s: int | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    group_column: str | None = None,
    strata: str | None = None,
    resamples: int = 9999,
    as_is: bool = False,
    pvalues: str | None = None,
    drop_zeros: bool = False,
    keep_zeros: bool = False,
    keep: Sequence[str] = (),
    ignore: Sequence[str] = (),
    margins: str | None = None,
    sheet: str | None = None,
    variance: str | None = None,
    df: float | None = None,
    pvalues_are: str | None = None,
    missing: Sequence[float] = (),
    drop_repeats: bool = False,
    centre: bool = False,
    normalize: bool = False,
    subjects: str | None = None,
    accept: Sequence[str] = (),
) -> Report:
    """Read the files and analyse them. The arguments are the options of `sparsenorm analyze`."""
    rho = None if rho == "" else rho
    sheet = sheet or None
    margins = str(margins).strip().lower() if margins else None
    request = Request(**locals())
    with warnings.catch_warnings(action="ignore", category=NotCentred):  # It has a check for that.
        if not request.is_data_matrix:
            return one_vector(request)
        from sparsenorm._reader._two_groups import two_groups  # It is slow to import.

        return two_groups(request)
