"""Each stop names its cause, and each option that it names gives the right answer."""

import shlex

import numpy as np
import pandas as pd
import pytest
from command import assert_same, said, save
from scipy import stats
from score_files import KNOWN, NULL, SE, SIGNAL, D, right, table, two_sided

import sparsenorm as sn
from benchmarks import sound_files
from sparsenorm import covariance
from sparsenorm.compendium import report

pytestmark = pytest.mark.usefixtures("in_empty_folder")

IDS = [f"m{i}" for i in range(D)]
RATIOS = np.exp(SIGNAL * SE)
LIMITS = {"L95": RATIOS / np.exp(1.959964 * SE), "U95": RATIOS * np.exp(1.959964 * SE)}
T = np.sign(SIGNAL) * stats.t.isf(two_sided(SIGNAL) / 2, 5)
SETTLED = {
    "variances": {"yi": SIGNAL * SE, "vi": SE**2},
    "degrees of freedom": {"estimate": T * SE, "se": SE, "df": 5},
    "chi-squares": {"chisq": stats.chi2.isf(two_sided(SIGNAL), 3), "df": 3},
    "t from many samples": {"beta": SIGNAL * SE, "se": SE, "t": SIGNAL, "N": 50_000},
    "limits alone": {"OR": RATIOS, **LIMITS},
    "error of the ratio": {"HR": RATIOS, "SE": SE * RATIOS, **LIMITS},
    "a later column agrees": {
        "z": SIGNAL,
        "perm_pvalue": stats.binom.rvs(999, two_sided(SIGNAL), random_state=0) / 1000 + 0.001,
        "wald_pvalue": two_sided(SIGNAL),
    },
    "rounded errors beside p": {
        "beta": (SIGNAL * SE / 100).round(3),
        "se": (SE / 100).round(3),
        "p": two_sided(SIGNAL),
    },
    "infinite beside p": {"z": np.where(SIGNAL > 4, np.inf, SIGNAL), "p": two_sided(SIGNAL)},
}


@pytest.mark.parametrize("kind", SETTLED)
def test_what_the_file_settles_needs_no_option(answer, kind):
    got = answer(table(**SETTLED[kind]), *KNOWN)
    assert_same(got, right(SIGNAL), rtol=1e-5)
    assert not got["warnings"]


def with_cells(value, count):
    return np.r_[SIGNAL, np.full(count, value)]


# The columns, the cause, the option, and the scores that it must lead to.
STOPS = [
    ({"value": two_sided(SIGNAL)}, "look like p-values", "--pvalues 'value'", SIGNAL),
    ({"value": -np.log10(two_sided(NULL))}, "logs of p-values", "--accept scale", None),
    ({"value": RATIOS / 2 + 0.5}, "odds ratios", "--accept scale", None),
    ({"padj": stats.false_discovery_control(two_sided(SIGNAL))}, "adjusted", "", None),
    ({"z": SIGNAL / 12}, "times as wide", "--accept scale", SIGNAL / 12),
    ({"z": SIGNAL * 15}, "times as wide", "--accept scale", SIGNAL * 15),
    ({"beta": SIGNAL * SE / 3, "se": (SE / 3) ** 2}, "times as wide", "--accept scale", None),
    ({"z": with_cells(-999, 1)}, "code for missing", "--missing=-999", SIGNAL),
    ({"z": with_cells(-9, 20)}, "code for missing", "--missing=-9", SIGNAL),
    ({"z": with_cells(1e30, 2)}, "code for missing", "--missing=1e+30", SIGNAL),
    ({"z": with_cells(0.0123, 90)}, "code for missing", "--missing=0.0123", SIGNAL),
    ({"z": with_cells(-np.inf, 1)}, "infinite", "--drop-missing --accept loss", SIGNAL),
    ({"z": with_cells(np.nan, 10 * D)}, "would be lost", "--drop-missing --accept loss", SIGNAL),
    ({"id": 2 * IDS, "z": np.tile(SIGNAL, 2)}, "repeat an earlier", "--drop-repeats", SIGNAL),
    ({"id": 3 * IDS[:100], "z": SIGNAL}, "long form", "--accept repeats", SIGNAL),
    ({"z": np.r_[0.1, (NULL + np.sign(NULL))]}, "filtered", "--accept filtered", None),
    ({"z": np.sort(NULL)[-10:] + 1.5}, "filtered", "--accept filtered", None),
    (
        {"beta": (NULL * SE)[abs(NULL * SE) > 0.2], "se": SE[abs(NULL * SE) > 0.2]},
        "filtered",
        "",
        None,
    ),
    ({"beta": (SIGNAL * SE / 200).round(3), "se": (SE / 200).round(3)}, "few digits", "", None),
]


@pytest.mark.parametrize(("columns", "cause", "option", "scores"), STOPS)
def test_a_stop_and_its_way_out(answer, refusal, columns, cause, option, scores):
    message = refusal(table(**columns), *KNOWN, "--drop-missing")
    assert cause in message
    assert option in message
    if option:
        got = answer("s.csv", *KNOWN, *shlex.split(option))
        assert scores is None or got["norm"] == pytest.approx(right(scores).norm, rel=1e-6)


def test_a_pvalue_too_small_for_a_double_is_read(answer):
    got = answer(save("p\n0.3\n1e-400\n0.8\n"), *KNOWN)
    assert stats.norm.logsf(got["clear_values"][0]) + np.log(2) == pytest.approx(-400 * np.log(10))


def test_an_intercept_is_no_score_unless_it_is_kept(answer):
    name = table(id=["(Intercept)", *IDS], estimate=np.r_[24, NULL], se=1)
    assert_same(answer(name, *KNOWN), right(NULL))
    assert answer(name, *KNOWN, "--keep", "(Intercept)")["clear"] == ["(Intercept)"]


def test_standardized_scores_take_the_correlations_of_a_covariance(answer, refusal):
    correlations = covariance.AR1(20, 0.5).toarray()
    np.savetxt("vcov.txt", correlations * np.outer(SE[:20], SE[:20]))
    options = ("--cov", "vcov.txt", "--sigma", 1, "--resamples", 0)
    expected = sn.analyze(SIGNAL[:20], cov=correlations, sigma=1, n_resamples=0)
    assert_same(
        answer(table(b=(SIGNAL * SE)[:20], se=SE[:20], z=SIGNAL[:20]), *options), expected, 1e-6
    )
    assert "--accept diagonal" in refusal(table(z=SIGNAL[:20]), *options)
    assert_same(answer("s.csv", *options, "--accept", "diagonal"), expected, 1e-6)


def test_holes_in_a_matrix_never_cost_the_signal_unasked(refusal):
    matrix = np.eye(20)
    matrix[0, 5:9] = matrix[5:9, 0] = np.nan
    np.savetxt("ld.txt", matrix)
    for more in ([], ["--drop-missing"]):
        assert "1 stand(s) clear" in refusal(table(z=SIGNAL[:20]), "--cov", "ld.txt", *more)


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("%d-%b-%Y", "D"),
        ("%b-%y", "MS"),
        ("%d/%m/%y", "W"),
        ("%Y%m%d", "D"),
        ("%d%m%Y", "D"),
        ("%m/%d/%Y %H:%M", "h"),
    ],
)
def test_dates_stop_a_series_only_if_they_are_out_of_order(answer, refusal, form, step):
    dates = pd.date_range("1999-10-25", periods=D, freq=step, tz="Europe/London").strftime(form)
    rows = pd.DataFrame({"date": dates, "value": NULL})
    rows.to_csv("t.csv", index=False)
    command = ("t.csv", "--column", "value", "--rho", "series", "--sigma", 1)
    assert answer(*command)["d"] == D
    rows.sort_values("value").to_csv("t.csv", index=False)
    assert "out of order" in refusal(*command)
    assert answer(*command, "--accept", "order")["d"] == D


def test_a_series_with_an_offset_can_be_centred(answer, refusal):
    command = (table(value=SIGNAL + 20), "--rho", "series", "--sigma", 1)
    assert "--centre" in refusal(*command)
    centred = SIGNAL - np.median(SIGNAL)
    expected = sn.analyze(centred, rho=sn.estimate_series_rho(centred), sigma=1)
    assert_same(answer(*command, "--centre"), expected, 1e-6)


def test_too_many_resamples_are_refused_before_the_file_is_read(refusal):
    assert "at most 10,000,000" in refusal("absent.csv", "--resamples", 10**7 + 1)


GROUPS = np.repeat(["a", "b"], 30)
X = np.random.default_rng(2).standard_normal((60, 25)) + 0.9 * (GROUPS == "b")[:, None]
MATRIX = ("x.csv", "--groups", "group", "--resamples", 199)


def matrix(x, groups=GROUPS, **columns):
    pd.DataFrame(x).add_prefix("f").assign(group=groups, **columns).to_csv("x.csv", index=False)


def compared(x, groups=GROUPS):
    return sn.compare_groups(x, groups, n_resamples=199, rng=0)


def test_scattered_gaps_cost_samples_and_not_features(answer, refusal):
    x = X.copy()
    x[np.arange(20) % 8 * 7, np.arange(20)] = -999
    matrix(x)
    assert "--missing=-999" in refusal(*MATRIX, "--drop-missing")
    whole = (x > -999).all(axis=1)
    assert_same(answer(*MATRIX, "--missing=-999"), compared(X[whole], GROUPS[whole]))


def test_the_one_feature_that_differs_is_not_dropped_for_its_gaps(refusal):
    x = X - 0.9 * (GROUPS == "b")[:, None] * np.r_[-3, np.ones(24)]
    x[::2, 0] = np.nan
    matrix(x)
    for more in ([], ["--drop-missing"]):
        assert "differ between the groups, but have missing values" in refusal(*MATRIX, *more)


def test_raw_counts_can_be_normalized(answer, refusal):
    counts = np.random.default_rng(3).poisson(np.where(GROUPS == "a", 40, 60)[:, None], X.shape)
    matrix(counts)
    assert "--normalize" in refusal(*MATRIX)
    logs = np.log2(1 + 1e6 * counts / counts.sum(axis=1, keepdims=True))
    assert_same(answer(*MATRIX, "--normalize"), compared(logs))
    assert_same(answer(*MATRIX, "--accept", "counts"), compared(counts))


def test_zeros_among_log_intensities_are_a_stop(answer, refusal):
    x = X + 25
    x[3, 4] = 0
    matrix(x)
    assert "--drop-zeros" in refusal(*MATRIX)
    assert_same(answer(*MATRIX, "--drop-zeros"), compared(np.delete(x, 4, axis=1)))
    assert_same(answer(*MATRIX, "--keep-zeros"), compared(x))


def test_repeated_samples_and_subjects_can_count_once(answer, refusal):
    matrix(np.repeat(X, 2, axis=0), np.repeat(GROUPS, 2))
    assert "--drop-repeats" in refusal(*MATRIX)
    assert_same(answer(*MATRIX, "--drop-repeats"), compared(X))
    matrix(X, mouse=np.repeat([f"m{i}" for i in range(20)], 3))
    assert "--subjects mouse" in refusal(*MATRIX)
    got = answer(*MATRIX, "--subjects", "mouse")
    assert_same(got, compared(X.reshape(20, 3, -1).mean(axis=1), GROUPS[::3]))
    assert "averaged" in said(got, "notes")


def test_a_list_of_labels_skips_the_columns_that_describe_the_features(answer):
    rows = pd.DataFrame(X.T).add_prefix("s").assign(Length=np.arange(900, 875, -1))
    rows.set_axis(IDS[:25]).rename_axis("Geneid").to_csv("x.csv")
    assert_same(answer("x.csv", "--groups", save("\n".join(GROUPS)), *MATRIX[3:]), compared(X))


@pytest.mark.parametrize("kind", [sound_files.scores, sound_files.others])
def test_sound_files_are_seldom_stopped(kind):
    rng = np.random.default_rng(0)
    found, count = sound_files.stops(case for _ in range(2) for case in kind(200, rng))
    assert found.total() <= stats.binom.isf(0.01, count, 0.02), found


def test_scores_in_full_ld_are_no_codes(answer):
    z = np.repeat(NULL[:60], [14, 6, 4, 3, *[1] * 56])
    z[:14] = np.median(z)
    assert answer(table(z=z), "--sigma", 1)["d"] == len(z)


@pytest.mark.parametrize("code", [-1, 8, 77, 98])
def test_a_code_off_the_scale_of_ratings_is_a_stop(refusal, code):
    ratings = np.clip(2.5 + X, 1, 5).round()
    ratings[::9, 3] = code
    matrix(ratings)
    assert f"--missing={code}" in refusal(*MATRIX)


def test_fractional_counts_are_a_stop_and_times_are_not(answer, refusal):
    matrix(np.exp(X / 2 + np.linspace(2, 8, 25)))
    assert "--normalize" in refusal(*MATRIX)
    matrix(times := np.rint(500 + 80 * X))
    assert_same(answer(*MATRIX), compared(times))


def test_a_numbered_batch_that_follows_the_groups_is_a_stop(refusal):
    site = 1 + (np.roll(GROUPS, 3) == "b")
    matrix(X - 0.9 * (GROUPS == "b")[:, None] + 2 * site[:, None], site=site)
    assert "--strata site" in refusal(*MATRIX)


def test_the_error_of_a_ratio_itself_is_noticed_with_no_witness(answer, refusal):
    ratios = np.exp(2 * NULL * SE)
    assert "grow with the ratios" in refusal(table(OR=ratios, SE=2 * SE * ratios), *KNOWN)
    assert_same(answer(table(OR=ratios, SE=2 * SE), *KNOWN), right(NULL), 1e-6)


def test_replicates_are_told_by_their_names(answer, refusal):
    matrix(X, sample=[f"M{i // 3}_rep{i % 3}" for i in range(60)])
    assert "--subjects sample" in refusal(*MATRIX)
    got = answer(*MATRIX, "--subjects", "sample")
    assert_same(got, compared(X.reshape(20, 3, -1).mean(axis=1), GROUPS[::3]))


def test_notebook_c_names_its_own_parameters():
    advice = "give -p missing -999. If they are real, give -p accept codes"
    with pytest.raises(ValueError, match=advice), report.as_parameters():
        report.from_files(table(z=with_cells(-999, 2)), sigma=1)
