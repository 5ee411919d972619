"""`analyze` checks its own assumptions, and names the scores that stand clear of the noise."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import said
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance as cv

NOISE, PLACE = cv.AR1(1000, 0.6), np.arange(1000)
Z = NOISE.sample(1, 0)[0]


def warned(result, words):
    return any(words in text for text in result.warnings)


@pytest.mark.parametrize("rho", [None, NOISE.frobenius_norm])
def test_heavy_tails_are_rarely_a_silent_signal_and_tall_spikes_rarely_doubted(rho):
    heavy = [sn.analyze(y, rho=rho, sigma=1) for y in cv.Copula(NOISE, "student:7").sample(150, 2)]
    assert np.mean([x.pvalue <= 0.05 for x in heavy]) > 0.6
    assert np.mean([x.pvalue <= 0.05 and not warned(x, "heavy tails") for x in heavy]) < 0.1
    tall = [sn.analyze(y + 8 * (PLACE % 400 == 0), rho=rho, sigma=1) for y in NOISE.sample(150, 3)]
    assert np.mean([warned(x, "heavy tails") for x in tall]) < 0.1


def test_the_warning_names_both_causes_and_the_fitted_p_value():
    y = cv.Copula(NOISE, "student:3").sample(1, 0)[0]
    (text,) = sn.analyze(y, sigma=1).warnings
    assert "heavy tails" in text and "Many moderate spikes" in text
    assert f"(p = {sn.analyze(y, sigma=1, margins='fit').pvalue:.3g})" in text
    assert sn.analyze(y, sigma=1, margins="student:3").warnings == ()


def test_overdispersed_counts_are_no_silent_signal():
    for counts in np.random.default_rng(0).negative_binomial(2, 2 / 42, (40, 1000)):
        y = counts - np.median(counts)
        result = sn.analyze(y, rho=32)
        assert result.pvalue > 0.05 or warned(result, "heavy tails")


@pytest.mark.parametrize("digits", [1, 2, 5])
@pytest.mark.parametrize(("value", "count"), [(0, 200), (0.3, 300), (-999, 4), (9999.9, 3)])
def test_a_value_that_repeats_is_named(digits, value, count):
    y = np.where(count > PLACE, value, Z.round(digits))
    assert warned(sn.analyze(y, rho=60, sigma=1), f"are exactly {value}, far more")


@pytest.mark.parametrize("digits", [0, 1, 2, 3, 15])
@pytest.mark.parametrize("size", [1, 3, 10])
def test_rounding_blocks_and_spikes_are_no_such_value(digits, size):
    draws = cv.Blocks(1000, size).sample(30, 0) + 30 * (PLACE % 400 == 0)
    assert sum(warned(sn.analyze(y.round(digits), sigma=1), "are exactly") for y in draws) <= 1


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y"])
def test_dates_out_of_order_are_noticed(answer, refusal, in_empty_folder, form):
    series = pd.Series(Z, pd.date_range("2019-01-01", periods=1000, name="date"), name="anomaly")
    shuffled = series.sample(frac=1, random_state=0)
    for rows, wrong in ((series, False), (series[::-1], False), (shuffled, True)):
        rows.to_csv("a.csv", date_format=form)
        if wrong:
            assert "out of order" in refusal("a.csv", "--rho", "series")
        else:
            assert answer("a.csv", "--rho", "series")["d"] == 1000
    assert "out of order" not in said(answer("a.csv"))
    with pytest.warns(UserWarning, match="out of order"):
        fit = sn.estimate_series_rho(shuffled)
    assert warned(sn.analyze(shuffled, rho=fit), "out of order")


DAYS = pd.date_range("2019-01-01", periods=1000)


@pytest.mark.parametrize(
    "columns",
    [
        {"station": "A", "Datum": DAYS},
        {"id": [f"row {i}" for i in PLACE], "date": DAYS},
        {"date": DAYS.strftime("%Y%m%d")},
        {"timestamp": 1.5e9 + 60.5 * PLACE},
        {"year": 1900 + PLACE // 12},
        {"date": DAYS.where(PLACE % 10 > 0)},
        {"day": DAYS, "time": PLACE % 7},
        {"when": np.where(PLACE == 7, "unknown", DAYS.strftime("%Y-%m-%d"))},
    ],
)
def test_dates_are_found_anywhere_and_as_numbers(answer, refusal, in_empty_folder, columns):
    rows = pd.DataFrame(columns | {"z": Z})
    for order, wrong in ((PLACE, False), (PLACE[::-1], False), (PLACE * 377 % 1000, True)):
        rows.iloc[order].to_csv("a.csv", index=False)
        if wrong:
            assert "out of order" in refusal("a.csv", "--rho", "series")
        else:
            assert answer("a.csv", "--rho", "series")["d"] == 1000


def test_shuffled_row_names_are_no_dates(answer, in_empty_folder):
    pd.DataFrame({"z": Z}, [f"g{i}" for i in PLACE * 377 % 1000]).to_csv("a.csv")
    assert "out of order" not in said(answer("a.csv", "--rho", "series"))


def test_a_clear_score_is_named_by_a_column_that_tells_the_rows_apart(answer, in_empty_folder):
    rows = pd.DataFrame({"station": ["A", "B"] * 500, "day": DAYS, "z": Z + 50 * (PLACE == 3)})
    rows.to_csv("a.csv", index=False)
    assert answer("a.csv", "--sigma", 1)["clear"] == ["2019-01-04"]
    assert answer("a.csv", "--sigma", 1, "--ignore", "day")["clear"] == [3]
    np.save("a.npy", np.rec.fromarrays([PLACE.astype("U4"), rows.z], names="gene,z"))
    assert answer("a.npy", "--sigma", 1)["clear"] == ["3"]


@pytest.mark.parametrize("margins", ["gaussian", "student:4"])
@pytest.mark.parametrize("sigma", [1, None])
def test_the_clear_scores_keep_the_family_wise_error(margins, sigma):
    draws = cv.Copula(cv.Identity(300), margins).sample(250, 0) + 400 * (np.arange(300) == 5)
    found = [sn.analyze(y, rho=18, sigma=sigma, alpha=0.2, margins=margins).clear for y in draws]
    assert all(clear[0] == 5 for clear in found)
    wrong = sum(len(clear) > 1 for clear in found)
    assert stats.binomtest(wrong, 250, 0.2, "greater").pvalue > 1e-4


def test_the_clear_scores_are_those_of_bonferroni_with_their_labels():
    cut = stats.norm.isf(0.025 / 999)
    y = np.clip(Z, -3, 3) * (1 + PLACE / 1e6)
    y[[1, 4, 7, 9]] = np.nan, 1.001 * cut, -20, 0.999 * cut
    result = sn.analyze(y, sigma=1, drop_missing=True)
    assert (result.clear, result.clear_values) == ([7, 4], (-20, 1.001 * cut))
    named = sn.analyze(pd.Series(y, [f"<g{i}>" for i in PLACE]), sigma=1, drop_missing=True)
    assert named.clear == ["<g7>", "<g4>"]
    assert "'<g7>' is -20" in repr(named)
    assert "<g7>" not in named._repr_html_()
    dated = pd.Series(y, pd.date_range("2019-01-01", periods=1000)).dropna()
    assert "2019-01-08" in json.dumps(sn.analyze(dated, sigma=1).to_dict())
    assert y[result.clear].tolist() == [-20, 1.001 * cut]
    assert Z[sn.analyze(Z, sigma=1).clear].size == 0
    assert len({result, sn.analyze(y, sigma=1, drop_missing=True)}) == 1


def test_the_command_names_clear_rows_and_takes_margins(answer, refusal, in_empty_folder):
    y = Z + 50 * (PLACE == 3)
    pd.DataFrame({"SNP": [f"rs{i}" for i in PLACE], "z": y}).to_csv("a.csv", index=False)
    got = answer("a.csv", "--sigma", 1, "--margins", "student:5")
    assert (got["clear"], got["clear_values"]) == (["rs3"], pytest.approx([y[3]]))
    assert got["pvalue"] == pytest.approx(2000 * stats.t.sf(y[3] / 0.6**0.5, 5) / 0.6)
    Path("b.txt").write_text("\n".join(map(str, y)))
    assert answer("b.txt", "--sigma", 1)["clear"] == [3]
    assert "margins must be" in refusal("a.csv", "--margins", "cauchy")


def test_converted_t_statistics_say_whose_size_is_reported(answer, in_empty_folder):
    t = np.random.default_rng(0).standard_t(6, 1000)
    pd.DataFrame({"t": t, "p": 2 * stats.t.sf(abs(t), 6)}).to_csv("a.csv", index=False)
    assert "is that of the z-scores" in said(answer("a.csv", "--sigma", 1), "notes")


def test_a_loose_rho_does_not_silence_the_warning():
    y = cv.Copula(NOISE, "student:3").sample(1, 0)[0]
    assert warned(sn.analyze(y, sigma=1, rho=900), "heavy tails")


def test_rounding_does_not_hide_the_tails():
    y = np.round(2 * cv.Copula(cv.Identity(5000), "student:8").sample(60, 0)) / 2
    assert np.mean(sn.signal_test(y, margins="fit").pvalue <= 0.05) < 0.05 + 3 * 0.028


@pytest.mark.parametrize("codes", [(999, -999), (-99, -98)])
def test_two_codes_for_missing_do_not_hide_each_other(codes):
    result = sn.analyze(np.r_[np.repeat(codes, 20), Z], sigma=1)
    assert all(warned(result, f"are exactly {code},") for code in codes)


def test_raw_t_statistics_are_no_silent_signal_under_their_own_law():
    told = {"rho": 2000**0.5, "margins": "student:6"}
    draws = np.random.default_rng(0).standard_t(6, (40, 2000))
    assert (
        np.mean(
            [warned(sn.analyze(y, sigma=1, **told), "as wide as the given sigma") for y in draws]
        )
        > 0.7
    )
    tall = draws[0] + 100 * (np.arange(2000) == 0)
    assert sn.analyze(tall, sigma=1.5**0.5, **told).warnings == ()


def test_t_statistics_are_questioned_only_under_gaussian_margins(answer, in_empty_folder):
    pd.DataFrame({"t": np.random.default_rng(0).standard_t(5, 500)}).to_csv("t.csv", index=False)
    for margins in ("gaussian", "student:5"):
        text = said(answer("t.csv", "--sigma", 3, "--margins", margins), "notes")
        assert ("may be t-statistics" in text) == (margins == "gaussian")


def test_a_margin_named_for_converted_scores_is_questioned(answer, refusal, in_empty_folder):
    t = np.random.default_rng(0).standard_t(6, 500)
    pd.DataFrame({"t": t, "P": 2 * stats.t.sf(abs(t), 6)}).to_csv("t.csv", index=False)
    assert "Leave out --margins" in refusal("t.csv", "--sigma", 1, "--margins", "student:6")
    assert answer("t.csv", "--sigma", 1.22, "--margins", "student:6", "--as-is")["pvalue"] > 0.05


def test_a_broad_signal_under_the_right_sigma_is_seldom_put_down_to_sigma():
    draws = cv.Copula(cv.Identity(2000), "student:5").sample(30, 0) + 3 * (np.arange(2000) < 100)
    results = [sn.analyze(y, sigma=1, rho=2000**0.5, margins="student:5") for y in draws]
    assert sum(warned(x, "as wide as the given sigma") for x in results) <= 3
    assert sn.analyze([60.0, 9.0], sigma=1, margins="laplace").warnings == ()
