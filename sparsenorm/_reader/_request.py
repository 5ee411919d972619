"""What a reader asks for, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.inference import Analysis

MOST_RESAMPLES = 10**7
CHECKS = "bounds codes counts diagonal filtered loss offset order repeats rounding scale squares"
_FOR_SCORES = ("column", "se", "variance", "cov", "pvalues", "pvalues_are", "df", "centre")
_FOR_A_MATRIX = ("compare", "strata", "subjects", "normalize")
_ONE_OF = (("drop_zeros", "keep_zeros"), ("se", "variance"), ("as_is", "pvalues"), ("as_is", "df"))


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class Request:
    """The options of `sparsenorm analyze`. An empty name counts as not given."""

    file: str
    column: str | None
    se: str | None
    rho: float | str | None
    cov: str | None
    samples: str | None
    groups: str | None
    compare: Sequence[str] | None
    drop_missing: bool
    sigma: float | str | None
    s: int | None
    alpha: float
    seed: int
    group_column: str | None
    strata: str | None
    resamples: int
    as_is: bool
    pvalues: str | None
    drop_zeros: bool
    keep_zeros: bool
    keep: Sequence[str]
    ignore: Sequence[str]
    margins: str | None
    sheet: str | None
    variance: str | None
    df: float | None
    pvalues_are: str | None
    missing: Sequence[float]
    drop_repeats: bool
    centre: bool
    normalize: bool
    subjects: str | None
    accept: Sequence[str]

    def __post_init__(self) -> None:
        self._check_alternatives()
        self._check_kind_of_file()
        self._check_companions()
        self._check_values()

    def _check_alternatives(self) -> None:
        """Some options exclude each other."""
        if (self.rho is not None) + bool(self.cov) + bool(self.samples) > 1:
            raise ValueError("give only one of --rho, --cov and --samples")
        for first, second in _ONE_OF:
            if getattr(self, first) and getattr(self, second):
                raise ValueError(f"give only one of {_option(first)} and {_option(second)}")

    def _check_kind_of_file(self) -> None:
        """Some options are only for scores, and some only for a data matrix."""
        unfit: tuple[str, ...]
        if self.is_data_matrix:
            unfit = _FOR_SCORES
            reason = "does not apply to a data matrix"
        else:
            unfit = _FOR_A_MATRIX
            reason = "needs --groups, with FILE as the data matrix"
        for name in unfit:
            if getattr(self, name):
                raise ValueError(f"{_option(name)} {reason}")

    def _check_companions(self) -> None:
        """Some options depend on what another one says."""
        if self.group_column and not self.groups:
            raise ValueError(
                "--group-column names a column of the sample sheet that --groups gives"
            )
        if self.is_data_matrix and self.margins not in (None, "gaussian"):
            raise ValueError("--margins does not apply to a data matrix: permuting needs no law")
        if self.centre and str(self.rho).strip().lower() != "series":
            raise ValueError("--centre is for a series, and needs --rho series")

    def _check_values(self) -> None:
        for name in ("seed", "resamples"):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name), 0))
        if self.resamples > MOST_RESAMPLES:
            raise ValueError(f"--resamples may be at most {MOST_RESAMPLES:,}")
        if self.df is not None:
            checks.positive("df", self.df)
        if self.level is not None:
            checks.positive("sigma", self.level)
        if self.pvalues_are not in (None, "", "halved", "natural-logs"):
            raise ValueError(
                f"--pvalues-are takes halved or natural-logs, not {self.pvalues_are!r}"
            )
        if unknown := set(self.accept) - set(CHECKS.split()):
            raise ValueError(f"--accept takes {', '.join(CHECKS.split())}, not {min(unknown)!r}")

    @property
    def level(self) -> float | None:
        """The noise level, if it was given as a number."""
        if self.sigma is None or str(self.sigma).strip().lower() == "estimate":
            return None
        try:
            return float(self.sigma)
        except ValueError:
            raise ValueError(f"sigma must be a number, or estimate, got {self.sigma!r}") from None

    @property
    def drops_missing(self) -> bool:
        """Whether the cells that are missing, or were named as such, may be left out."""
        return bool(self.drop_missing or self.missing or self.drop_zeros)

    @property
    def has_own_law(self) -> bool:
        """Whether the reader has named a law for the noise, other than the normal one."""
        return self.margins not in (None, "gaussian", "fit")

    @property
    def is_data_matrix(self) -> bool:
        """Whether `file` holds samples in two groups, and not scores."""
        return bool(self.groups and not self.samples)


class Report(NamedTuple):
    """The analysis, with the scores that it used and their variances, if those are not all 1."""

    analysis: Analysis
    scores: FloatArray
    variances: FloatArray | None
