"""What a reader asks for, and what comes back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray
from sparsenorm.inference import Analysis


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
    sigma: float | None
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
    margins: str

    def __post_init__(self) -> None:
        if (self.rho is not None) + bool(self.cov) + bool(self.samples) > 1:
            raise ValueError("give only one of --rho, --cov and --samples")
        if (self.compare or self.strata) and not self.is_data_matrix:
            raise ValueError("--compare and --strata need --groups, with FILE as the data matrix")
        if self.group_column and not self.groups:
            raise ValueError(
                "--group-column names a column of the sample sheet that --groups gives"
            )
        for name in ("column", "se", "cov", "pvalues", "drop_zeros", "keep_zeros"):
            if self.is_data_matrix and getattr(self, name):
                raise ValueError(f"--{name.replace('_', '-')} does not apply to a data matrix")
        if self.is_data_matrix and self.margins != "gaussian":
            raise ValueError("--margins does not apply to a data matrix: permuting needs no law")
        if self.drop_zeros and self.keep_zeros:
            raise ValueError("give only one of --drop-zeros and --keep-zeros")
        if self.keep and not self.groups:
            raise ValueError("--keep names features of a data matrix, and needs --groups")
        if self.as_is and self.pvalues:
            raise ValueError("--as-is sets the p-values aside, and --pvalues uses them: give one")
        for name in ("seed", "resamples"):
            object.__setattr__(self, name, checks.integer(name, getattr(self, name), 0))

    @property
    def is_data_matrix(self) -> bool:
        """Whether `file` holds samples in two groups, and not scores."""
        return bool(self.groups and not self.samples)


class Alert(str):
    """A remark that may change the answer, and becomes a warning. A plain one is a routine note."""


class Report(NamedTuple):
    """The analysis, with the scores that it used and their variances, if those are not all 1."""

    analysis: Analysis
    scores: FloatArray
    variances: FloatArray | None


def remarked(report: Report, remarks: Iterable[str]) -> Report:
    """The report with these remarks too. New warnings go first, and new notes last."""
    remarks, old = list(remarks), report.analysis
    alerts = [str(remark) for remark in remarks if isinstance(remark, Alert)]
    notes = [remark for remark in remarks if not isinstance(remark, Alert)]
    analysis = replace(
        old,
        warnings=tuple(dict.fromkeys([*alerts, *old.warnings])),
        notes=tuple(dict.fromkeys([*old.notes, *notes])),
    )
    return report._replace(analysis=analysis)
