"""A check of a rate must be able to fail, and must admit it when the draws are too few."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparsenorm.compendium import _verdicts, page, results
from sparsenorm.simulation import tables

SHOWN = results.read(Path(__file__).resolve().parents[2] / "notebooks").tables


def path(risks, se, sizes=(10**8, 10**12)):
    return pd.DataFrame({"method": "m", "d": sizes, "risk": risks, "se": se})


@given(st.floats(1e-6, 1e6), st.floats(0, 100), st.floats(1, 30))
def test_a_logarithm_or_more_is_never_level_however_noisy(scale, noise, faster):
    risks = scale * np.array([1, 1.5 * faster])
    assert tables.trend(path(risks, noise * risks), "m") != "level"


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (path([1, 1], 0.01), "level"),
        (path([1, 1], 0.2), "undecided"),
        (path([1, 1.5], 0.01), "growing"),
        (path([1, 1.25], 0.01), "undecided"),
        (path([1, 1.4], 0.01, (100, 10**4)), "level"),
        (path([1], 0, [100]), "undecided"),
        (path([0, 0], 0), "undecided"),
        (path([1, np.inf], np.inf), "undecided"),
    ],
)
def test_trend(frame, expected):
    assert tables.trend(frame, "m") == expected


def test_an_undecided_check_is_no_error_and_a_contradicted_one_is(monkeypatch):
    shown = []
    monkeypatch.setattr(page, "_markdown", lambda text, **_: shown.append(text))
    page.trends(path([1, 1], 0.2), "noisy", level=["m"])
    page.bounded(path([1, 1], 0.2), 1.1, "noisy", "it is small")
    assert sum("**Undecided**" in text for text in shown) == 2
    with pytest.raises(AssertionError, match="contradict"):
        page.trends(path([1, 1.5], 0.01), "planted", level=["m"])
    with pytest.raises(ValueError, match="no method 'n'"):
        tables.trend(path([1, 1], 0), "n")


@pytest.mark.parametrize("name", [name for name in SHOWN if name.endswith("_trend")])
def test_each_default_trend_holds_and_rejects_a_planted_logarithm(name):
    for row in SHOWN[name].query("claim != 'none'").to_dict("records"):
        measured = path([1, row["growth"]], [0, row["se"]], (row["from d"], row["to d"]))
        assert tables.trend(measured, "m") == row["claim"]
        planted = tables.relative(measured, 1 / np.log(measured.d.astype(float)))
        assert tables.trend(planted, "m") != "level", row


@pytest.mark.parametrize("name", [name for name in SHOWN if name.endswith("_bound")])
def test_each_default_bound_holds_and_rejects_a_planted_logarithm(name):
    measured = SHOWN[name]
    assert _verdicts.of_bound(measured, 1) == _verdicts.HOLDS
    planted = tables.relative(measured, 1 / np.log(measured.d.astype(float)))
    assert _verdicts.of_bound(planted, 1) != _verdicts.HOLDS


@pytest.mark.parametrize(("errors", "decided"), [(2.9, False), (3.1, True)])
@pytest.mark.parametrize(("side", "word"), [(-1, "level"), (1, "growing")])
def test_a_trend_needs_three_standard_errors(side, word, errors, decided):
    growth = 1.25 * np.exp(side * errors * 0.02)
    found = tables.trend(path([1, growth], [0, 0.02 * growth]), "m")
    assert found == (word if decided else "undecided")


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [(-3.1, "Holds"), (-2.9, "Undecided"), (3.9, "Undecided"), (4.1, "Fails")],
)
def test_a_bound_needs_three_standard_errors_to_hold_and_four_to_fail(errors, verdict):
    assert _verdicts.of_bound(path([0.1, 1 + 0.01 * errors], 0.01), 1) == verdict
