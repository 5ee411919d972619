"""What the checks of a file find. Each passes, or stops and names the option that settles it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sparsenorm._reader._request import Report, Request
from sparsenorm.inference import Analysis, format_pvalue

_SAME_SIZE = 0.15  # Two sizes count as one if they differ by at most this share.
_SAME_PVALUE = 0.5  # So do two p-values on either side of alpha, within this many powers of ten.


class _Doubt(NamedTuple):
    cause: str
    advice: str
    change: dict[str, Any]


def _size(result: Analysis) -> tuple[float, float]:
    """The size that heads the result, and the high end of its interval."""
    if result.effect is not None and result.effect_interval is not None:
        return result.effect, result.effect_interval[1]
    return result.norm, result.interval[1]


def _differ(one: Analysis, other: Analysis) -> bool:
    """Whether two results have different verdicts or different sizes."""
    found = [result.pvalue <= result.alpha for result in (one, other)]
    if found[0] != found[1] and abs(one.log10_pvalue - other.log10_pvalue) > _SAME_PVALUE:
        return True
    sizes, highs = zip(_size(one), _size(other), strict=True)
    gap = abs(sizes[0] - sizes[1])
    # With no signal found, an estimate is mostly noise. Then the intervals give the scale.
    return gap > _SAME_SIZE * max(sizes) and (all(found) or gap > min(highs) / 2)


def _headline(result: Analysis) -> str:
    return f"p = {format_pvalue(result.log10_pvalue)} with a size of {_size(result)[0]:.3g}"


@dataclass
class Findings:
    """The `notes` on what was read, and `warnings` that leave the headline as it is."""

    request: Request
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _doubts: list[_Doubt] = field(default_factory=list)

    def _is_accepted(self, check: str | None, cause: str) -> bool:
        if accepted := check in self.request.accept:
            self.notes.append(f"{cause}. That was accepted, as you asked.")
        return accepted

    def stop(self, cause: str, advice: str, check: str | None = None) -> None:
        """Stop, unless the reader has given `--accept` with the name of this check."""
        if not self._is_accepted(check, cause):
            raise ValueError(f"{cause}. {advice}")

    def doubt(self, cause: str, advice: str, check: str | None = None, **change: Any) -> None:
        """Stop later, if the headline is another one once this `change` is made to the analysis."""
        if not self._is_accepted(check, cause):
            self._doubts.append(_Doubt(cause, advice, change))

    def settled(self, report: Report, run: Callable[..., Report]) -> Report:
        """The report with the notes and warnings, if its headline hangs on no doubt."""
        result = report.analysis
        for cause, advice, change in self._doubts:
            try:
                other = run(**change).analysis
            except ValueError:  # The other reading may leave too little to analyse.
                raise ValueError(f"{cause}. {advice}") from None
            if _differ(result, other):
                both = f"It decides between {_headline(result)} and {_headline(other)}"
                raise ValueError(f"{cause}. {both}. {advice}")
            self.notes.append(f"{cause}. The verdict and the size do not hang on that.")
        warnings = tuple(dict.fromkeys([*self.warnings, *result.warnings]))
        notes = tuple(dict.fromkeys([*result.notes, *self.notes]))
        return report._replace(analysis=replace(result, warnings=warnings, notes=notes))
