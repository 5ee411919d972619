"""A reading of a file as z-scores, and the readings that its p-values give by themselves."""

from typing import NamedTuple

import numpy as np

from sparsenorm._core.checks import FloatArray
from sparsenorm._reader._relations import NEGLIGIBLE, implied
from sparsenorm._reader._request import Alert, Request
from sparsenorm._reader._score_columns import PValues, ScoreColumn

AS_IS = "If the numbers are z-scores after all, give --as-is."


class Reading(NamedTuple):
    """z-scores, whether the file says that their noise level is 1, and remarks on them.

    If there are other readings, `name` tells it from them, and the `options` select it. Where
    those are None, nothing does: it is never more than the cautious choice.
    """

    z: FloatArray
    standard: bool
    remarks: list[str]
    name: str = "the scores"
    options: tuple[str, ...] | None = ()
    converted: bool = False
    keep_zeros: bool | None = None  # None where no choice was made about scores of exactly 0.

    def variant(self, z: FloatArray, name: str, option: str | None, *remarks: str) -> "Reading":
        """This reading after one more choice, which the `option` makes."""
        options = None if option is None or self.options is None else (*self.options, option)
        return self._replace(
            z=z, name=f"{self.name}, {name}", options=options, remarks=[*self.remarks, *remarks]
        )


def from_pvalues(
    found: ScoreColumn, p: PValues, signs: FloatArray, request: Request
) -> list[Reading]:
    """The scores that the p-values stand for, with these `signs` and standard deviations."""
    least, remarks = np.min(p.logs, where=np.isfinite(p.logs), initial=0), list[str]()
    if np.any(bounded := p.censored | (p.logs == -np.inf)):
        remarks.append(
            Alert(
                f"{bounded.sum()} p-value(s) are 0 or only a bound, the first at "
                f"{found.place(int(bounded.argmax()))}. They were taken at their bound, or at the "
                "smallest other p-value, so the evidence and the size are understated."
            )
        )
    logs, option = np.maximum(p.logs, least), f"--pvalues {p.argument}"
    name = f"the scores rebuilt from column {p.name!r}"
    rebuilt = Reading(signs * implied(logs), True, remarks, name, converted=True)
    readings = [rebuilt.variant(rebuilt.z, "taken as two-sided", option)]
    if request.pvalues:
        return readings
    top = 10 ** np.max(logs, where=np.isfinite(logs), initial=-np.inf)
    if np.isfinite(logs).sum() >= 20 and 0.4 < top <= 0.5:
        folded = "taken as one-sided in the direction of each score, since none is above 0.5"
        readings.insert(0, rebuilt.variant(signs * implied(logs, 1), folded, None))
    if p.any_base:
        natural = signs * implied(logs / np.log(10))
        readings.insert(0, rebuilt.variant(natural, "taken as natural logarithms", None))
    return readings


def from_pvalues_alone(
    found: ScoreColumn, p: PValues, signs: FloatArray, why: str, request: Request
) -> list[Reading]:
    """The same where the file has no other score, to stand in for a p-value that gives none."""
    can_stand_in = np.min(p.logs, where=np.isfinite(p.logs), initial=0) <= NEGLIGIBLE
    faults = {"0": (p.logs == -np.inf) & ~can_stand_in, "no p-value": np.isnan(p.logs) & ~p.absent}
    for fault, where in faults.items():
        if where.any():
            raise ValueError(
                f"the scores have to be rebuilt from column {p.name!r}, but {where.sum()} "
                f"cell(s) there are {fault}, the first at {found.place(int(where.argmax()))}. "
                "Save them as numbers, in scientific notation or as LOG10P"
            )
    return [
        one._replace(remarks=[Alert(f"{why} We used {one.name}. {AS_IS}"), *one.remarks])
        for one in from_pvalues(found, p, signs, request)
    ]
