"""What the notebooks import: the reader's parameters, the checks, and the measurements."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsenorm import baselines, covariance, lower_bounds
from sparsenorm.compendium import choices, examples, experiments, page
from sparsenorm.simulation import Cell, Study, tables


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(page, "_markdown", lambda text, **_: texts.append(text))
    return texts


def example(d=100, s=None, noise="independent", rho=None):
    return examples.example(d, s, noise, rho, usual_s=lambda d: d / 20)


@pytest.mark.parametrize(
    ("noise", "squared_norm"),
    [
        ("independent", 100),
        (" Blocks : 10", 1000),
        ("equicorrelated:0.2", 100 + 9900 * 0.04),
        ("ar1:-0.5", sum(0.25 ** abs(i - j) for i in range(100) for j in range(100))),
    ],
)
def test_short_names(noise, squared_norm):
    found = example(1e2, noise=noise)
    assert (found.d, found.s, found.rho**2) == (100, 5, pytest.approx(squared_norm))
    assert found.noise in found.families().values()


@pytest.mark.parametrize(
    ("s", "rho", "sizes"), [("d^0.5", "d^0.75", (100, 1000)), ("d/4", "2 * d**0.5", (2500, 200))]
)
def test_sizes_as_powers_of_d(shown, s, rho, sizes):
    one = examples.example(10**4, s, "independent", rho, abs)
    whole = examples.whole_class(10**4, s, rho, abs)
    assert (one.s, one.rho) == (whole.s, whole.rho) == pytest.approx(sizes)


def test_a_low_rho_and_a_stand_in_are_announced(shown):
    found = example(1e12, 7.0, "blocks:100", "independent")
    assert (found.s, found.rho, found.small.d) == (7, 1e6, 4000)
    assert "too low" in shown[0]
    assert "d = 4000" in shown[0]
    assert list(found.families()) == [
        "independent",
        "blocks of 10",
        "equicorrelated, 0.2",
        "blocks of 100",
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: example(noise="ar2:0.5"), "no such name, and no file"),
        (lambda: example(noise="ar1"), "noise 'ar1'"),
        (lambda: example(noise="ar1:1.5"), "between -1 and 1"),
        (lambda: example(noise="blocks:2.5"), "whole numbers"),
        (lambda: example(1e12, noise="ar1:0.5"), "AR1 noise at d = 1e.12"),
        (lambda: example(s=101), "between 1 and d = 100"),
        (lambda: example(rho=5), "rho = 5 is impossible"),
        (lambda: choices.methods("tuned,best", example(), 1), "unknown method 'best'"),
        (lambda: choices.methods("", example(), 1), "unknown method ''"),
        (lambda: choices.methods("absent:f", example(), 1), "'absent:f' cannot be loaded"),
        (lambda: choices.methods("math:pi", example(), 1), "not a function"),
        (lambda: choices.signals("jagged", 100, None, 1), "signal must be all, any of"),
        (lambda: choices.loss("huber"), "loss must be squared or absolute"),
        (lambda: choices.save(pd.DataFrame(), "ld.csv", "./ld.csv"), "not one of the inputs"),
    ],
)
def test_bad_parameters_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_failed_check_raises_unless_replications_are_too_few(shown):
    with page.checking(10):
        raise AssertionError
    assert "Too few replications" in shown[0]
    with pytest.raises(AssertionError), page.checking(50):
        raise AssertionError


def test_a_logarithm_is_not_taken_for_a_level_curve():
    d = np.array([10**4, 10**8, 10**12])
    curves = {"log": np.log(d), "level": 3 - 1 / np.log(d)}
    rows = pd.concat(
        pd.DataFrame({"d": d, "method": k, "risk": x, "se": 0.01}) for k, x in curves.items()
    )
    assert [tables.trend(rows, name) for name in curves] == ["growing", "level"]


@pytest.mark.parametrize(
    ("estimate", "se", "text"),
    [(2.345, 0.03, "2.35 ± 0.03"), (5.04e9, 6e8, "(5.0 ± 0.6) × 10⁹"), (1e-12, 0, "10⁻¹²")],
)
def test_numbers_are_shown_to_the_digits_of_their_error(estimate, se, text):
    assert page.with_error(estimate, se) == text


def test_the_risk_of_a_test_on_one_shared_normal():
    """Under one block of 100, the estimate is 10 sqrt|(z + h)^2 - 1|, and sqrt(phi) = sqrt(99)."""
    (row,) = experiments.testing_risk(
        Study(20_000, 0), [covariance.Blocks(100, 100)], 100, 99, [1.5]
    ).itertuples()
    cut, h = np.sqrt(1 + 1.5**2 * 0.99), 3 * 0.99**0.5
    # Aligned spikes shift the one normal. Scattered ones add h^2 for certain, and are missed less.
    exact = 2 * stats.norm.sf(cut) + stats.norm.cdf(cut - h) - stats.norm.cdf(-cut - h)
    assert abs(row.risk - exact) < 4 * row.se


def test_both_radii_of_a_single_normal():
    study, grid = Study(20_000, 0), np.linspace(2, 6, 4001)
    cut = np.arccosh(np.exp(grid**2 / 2)) / grid
    risk = 2 * stats.norm.sf(cut) + stats.norm.cdf(cut - grid) - stats.norm.cdf(-cut - grid)
    best = experiments.critical_radius(study, lower_bounds.Instance(1, 1, 1, 1), 0.1).iloc[0]
    assert abs(best.risk - np.interp(-0.1, -risk, grid)) < 4 * best.se + 0.02  # The grid's error.
    cell = Cell(
        covariance.Identity(1), 1, {"z": baselines.mean_square}, heights=np.arange(2, 5, 0.25)
    )
    found = experiments.detectable_radius(study, cell, 0.1).iloc[0]
    assert abs(found.risk - stats.norm.isf(0.025) - stats.norm.isf(0.05)) < 4 * 2**0.5 * found.se


@pytest.mark.parametrize(
    ("s", "d", "rho"), [(1, 50, 50), (7, 100, 10), (30, 400, 90), (10**7, 10**12, 1e6)]
)
def test_the_three_instances_and_their_parts_are_in_the_class(s, d, rho):
    for whole in experiments.instances(s, d, rho).values():
        for instance in (whole, experiments.computable(whole)):
            assert instance.covariance.frobenius_norm <= rho * (1 + 1e-12)
            assert instance.block_size * instance.active <= s


@pytest.mark.parametrize("name", ["squared", "absolute"])
def test_the_lower_bound_is_under_a_good_method_and_not_far_under(name):
    loss, study = choices.loss(name), Study(1000, 0)
    method = {"N": partial(baselines.thresholded_norm, tau=2.5)}
    achieved = study.worst_case(
        [Cell(covariance.Identity(400), 5, method, loss=loss.function)]
    ).risk[0]
    assert achieved / 3 < choices.lower_bound(study, 5, 400, 20, loss).risk < achieved
