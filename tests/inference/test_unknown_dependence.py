"""The methods for data when nothing is given about the dependence, or only that it is a series."""

import numpy as np
import pytest
from command import said
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm.compendium import datasets, designs

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.mark.parametrize("sigma", [1, None])
def test_the_test_and_the_interval_hold_for_every_correlation(sigma):
    theta = np.r_[4, -4, np.zeros(198)]
    for name, noise in designs.hostile(200).items():
        y = noise.sample(1000, 0)
        low, high = sn.norm_interval(theta + y, s=2, sigma=sigma)
        errors = [sn.signal_test(y, sigma=sigma).pvalue <= 0.05, (low > 32**0.5) | (high < 32**0.5)]
        assert np.mean(errors, axis=1).max() < 0.05 + 4 * (0.05 * 0.95 / 1000) ** 0.5, name


def test_the_result_says_what_is_assumed():
    y = 1.3 * np.random.default_rng(0).standard_normal(500)
    result, best = sn.analyze(y, sigma=1, s=400), sn.analyze(y, sigma=1, s=400, rho=500**0.5)
    assert result.pvalue == sn.analyze(y, sigma=1, rho=500).pvalue > 100 * best.pvalue
    assert result.norm == sn.minimax.estimate_by_clipping(y, s=400, sigma=1)
    assert "Nothing is assumed about the correlations." in result.assumptions
    assert "say nothing" in sn.analyze(y, margins="gaussian").warnings[0]
    assert "say nothing" in " ".join(sn.signal_test(y, margins="gaussian").notes)


def test_the_command_needs_no_dependence(answer):
    z = np.r_[7, np.random.default_rng(0).standard_normal(299), np.nan]
    np.savetxt("z.txt", z)
    got = answer("z.txt", "--sigma", 1, "--drop-missing")
    assert got["rho"] == 300
    assert got["pvalue"] == pytest.approx(300 * stats.chi2.sf(49, 1) / 0.6)
    assert got["advice"].startswith("--s,")


@pytest.mark.parametrize("a", [-0.8, 0, 0.5, 0.9])
def test_the_estimate_from_a_series_is_near_the_norm_even_with_spikes(a):
    noise = cv.AR1(4000, a)
    y = noise.sample(200, 0) + 50 * (np.arange(4000) % 1500 == 7)
    fits = [sn.estimate_series_rho(row) for row in y]
    assert np.median([fit.rho for fit in fits]) == pytest.approx(noise.frobenius_norm, rel=0.05)
    covered = np.mean([fit.upper >= noise.frobenius_norm for fit in fits])
    assert covered > 0.95 - 4 * (0.05 * 0.95 / 200) ** 0.5


@pytest.mark.parametrize(("sigma", "height"), [(1, 4), (None, 5.5)])
@pytest.mark.parametrize(
    "noise", [cv.AR1(1000, -0.8), cv.AR1(1000, 0.9), cv.Toeplitz(1000, [1, 0.5])]
)
def test_a_series_keeps_the_level_and_most_of_the_power(noise, sigma, height):
    def rejected(rows, rho):
        return np.mean([sn.signal_test(y, rho=rho(y), sigma=sigma).pvalue <= 0.05 for y in rows])

    y = noise.sample(250, 1)
    assert rejected(y, sn.estimate_series_rho) < 0.05 + 3 * (0.05 * 0.95 / 250) ** 0.5
    y += height * (np.arange(1000) % 334 == 0)
    power = rejected(y, lambda _: noise.frobenius_norm)
    assert power > 0.3
    assert rejected(y, sn.estimate_series_rho) > power - 0.15


def test_an_uncentred_series_is_stopped_and_a_centred_one_shows_its_event(answer, refusal):
    rings = datasets.tree_rings().to_numpy().copy()
    rings[100] += 8 * rings.std()
    with pytest.warns(UserWarning, match="not centred"):
        sn.estimate_series_rho(rings)
    np.savetxt("raw.txt", rings)
    np.savetxt("centred.txt", rings - rings.mean())
    assert "not centred" in refusal("raw.txt", "--rho", "series", "--margins", "gaussian")
    centred = answer("centred.txt", "--rho", "series", "--margins", "gaussian")
    assert "not centred" not in said(centred)
    assert centred["pvalue"] < 1e-6
    assert centred["rho"] == pytest.approx(sn.estimate_series_rho(rings - rings.mean()).upper)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.arange(20.0), "at least 50"),
        (np.ones((60, 60)), "one series"),
        (np.zeros(60), "constant"),
        (np.r_[np.nan, np.arange(60)], "NaN"),
    ],
)
def test_what_is_no_series_is_named(y, message):
    with pytest.raises(ValueError, match=message):
        sn.estimate_series_rho(y)
