"""The rule for scores beside p-values: explain a contradiction, or stop."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from command import assert_same, said, warnings_on_reading
from hypothesis import HealthCheck, assume, example, given, settings
from hypothesis import strategies as st
from scipy import stats
from score_files import KNOWN, NULL, SE, SIGNAL, D, right, table, two_sided

import sparsenorm as sn

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def holm(p):
    order = np.argsort(p)
    adjusted = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)[np.argsort(order)]


FORMS = {
    "two-sided": two_sided,
    "rounded": lambda z: two_sided(z).round(4),
    "upper": stats.norm.sf,
    "lower": stats.norm.cdf,
    "folded": lambda z: two_sided(z) / 2,
    "floored": lambda z: np.maximum(two_sided(z), 0.001),
    "censored": lambda z: [f"{p:.4f}" if p >= 1e-4 else "<.0001" for p in two_sided(z)],
    "FDR": lambda z: stats.false_discovery_control(two_sided(z)),
    "BY": lambda z: stats.false_discovery_control(two_sided(z), method="by"),
    "Bonferroni": lambda z: np.minimum(1, len(z) * two_sided(z)),
    "Holm": lambda z: holm(two_sided(z)),
    "threshold": lambda z: two_sided(np.maximum(np.abs(z) - 0.5 / SE[: len(z)], 0)),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6), st.sampled_from([8, 40, D]), st.sampled_from([0, 1, 3, 6]))
def test_right_scores_are_never_changed_or_warned_of(answer, form, seed, d, spikes):
    z = np.random.default_rng(seed).standard_normal(d) + 6 * (np.arange(d) < spikes)
    assume(form != "threshold" or np.sum(FORMS[form](z) < 1) != 1)  # The next test has that case.
    got = answer(table(beta=z * SE[:d], se=SE[:d], p=FORMS[form](z)), *KNOWN)
    assert_same(got, right(z))
    assert d == 8 or warnings_on_reading(got) == []


def test_one_pvalue_below_1_cannot_confirm_a_threshold(refusal):
    z = NULL[:8] + 6 * (np.arange(8) == 0)  # Some threshold would fit any one p-value.
    assert "--as-is" in refusal(table(beta=z * SE[:8], se=SE[:8], p=FORMS["threshold"](z)), *KNOWN)


def test_the_relation_is_named(answer):
    for form, words in (("folded", "one-sided"), ("FDR", "discovery rate"), ("floored", "0.001")):
        assert words in said(answer(table(z=SIGNAL, p=FORMS[form](SIGNAL)), *KNOWN), "notes")


@pytest.mark.parametrize("form", ["two-sided", "upper", "folded", "censored", "floored"])
@pytest.mark.parametrize("z", [NULL, SIGNAL], ids=["null", "signal"])
def test_students_t_is_converted_whatever_its_p_values(answer, form, z):
    t = np.sign(z) * stats.t.isf(two_sided(z) / 2, 8)
    fitted = answer(table(t=t, p=FORMS[form](z)), *KNOWN)  # Some forms keep only four decimals.
    assert fitted["interval"] == pytest.approx(right(z).interval, rel=0.01)
    got = answer(table(t=t, DF=8, p=FORMS[form](z)), *KNOWN, "--drop-missing")
    assert_same(got, right(z), rtol=1e-6)
    assert "Student" in said(got, "notes")
    assert "false discoveries" in said(answer("s.csv", *KNOWN, "--as-is"))


@pytest.mark.parametrize("form", ["two-sided", "rounded", "FDR", "Bonferroni"])
@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6), st.sampled_from([8, 200, 6000]), st.sampled_from([4, 8]))
@example(145, 6000, 4)  # Nearly all its false discovery rates are equal.
def test_null_t_statistics_never_pass_for_stronger_z_scores(answer, form, seed, d, dof):
    t = np.random.default_rng(seed).standard_t(dof, d)
    z = np.sign(t) * stats.norm.isf(stats.t.sf(np.abs(t), dof))
    for extra in ({}, {"df": dof}):
        got = answer(table(t=t, p=FORMS[form](z), **extra), *KNOWN)
        assert got["pvalue"] > min(0.05, right(z).pvalue / 2)


def test_a_contradiction_in_a_few_rows_of_a_long_file_is_found(answer, refusal):
    z = np.random.default_rng(0).standard_normal(50_000)
    for form in ("two-sided", "FDR"):
        assert not answer(table(z=z.round(2), p=FORMS[form](z)), *KNOWN)["warnings"]
    wrong = np.where(np.arange(len(z)) == 7, 9, z)
    assert "contradict" in refusal(table(z=z, p=two_sided(wrong)), *KNOWN)
    assert "contradict" in refusal(table(z=wrong, p=two_sided(z)), *KNOWN)


@pytest.mark.parametrize("name", ["p", "lrt-pvalue", "score_pval", "Pr(>|z|)", "P value"])
@pytest.mark.parametrize("wrong", ["scores", "p-values"])
def test_each_of_two_readings_can_be_had_by_the_option_that_is_named(answer, refusal, name, wrong):
    z, other = (SIGNAL, NULL) if wrong == "scores" else (NULL, SIGNAL)
    message = refusal(table(z=z, **{name: two_sided(other)}), *KNOWN)
    options = re.search(r"give (--pvalues .*)\. If .* give (--as-is)", message).groups()
    for option, expected in zip(options, (other, z), strict=True):
        assert_same(answer("s.csv", *KNOWN, *shlex.split(option)), right(expected), rtol=1e-6)


def test_p_values_of_something_else_are_passed_over(answer):
    got = answer(table(z=SIGNAL, hwe_pvalue=np.random.default_rng(2).random(D)), *KNOWN)
    assert_same(got, right(SIGNAL))
    assert not got["warnings"]
    assert not answer(table(z=SIGNAL, p=two_sided(NULL)), *KNOWN, "--ignore", "p")["warnings"]


def test_folded_p_values_alone_make_no_discovery(answer, refusal):
    assert "one-sided" in refusal(table(p=two_sided(NULL) / 2), *KNOWN)
    assert_same(answer("s.csv", *KNOWN, "--pvalues-are", "halved"), right(NULL), rtol=1e-6)
    assert "filtered" in refusal("s.csv", "--pvalues", "p", *KNOWN)


def test_a_bound_in_place_of_a_p_value_is_never_dropped(answer, refusal):
    columns = {"beta": SIGNAL * SE, "p": FORMS["censored"](SIGNAL)}
    assert "only a bound" in refusal(table(**columns), *KNOWN, "--drop-missing")
    limits = {"lower": (SIGNAL - 1.959964) * SE, "upper": (SIGNAL + 1.959964) * SE}
    assert_same(answer(table(**columns, **limits), *KNOWN), right(SIGNAL), rtol=1e-3)


def test_ties_are_kept_unless_asked(answer):
    rng = np.random.default_rng(3)
    a, b = rng.poisson(rng.gamma(1, 4, 1500), (2, 1500))
    z = ((a - b) / np.sqrt(np.maximum(a + b, 1)))[a + b > 0]
    got = answer(table(z=z, p=two_sided(z)), *KNOWN)
    assert_same(got, right(z))
    assert not got["warnings"]
    assert_same(answer("s.csv", *KNOWN, "--drop-zeros"), right(z[z != 0]))


def test_a_filtered_table_is_noticed_and_a_strong_signal_is_not(answer, refusal):
    z = np.random.default_rng(4).standard_normal(3000)
    for cut in (1, 1.96, 2.3):
        assert "filtered" in refusal(table(z=z[abs(z) > cut]), *KNOWN)
    strong = (NULL + 7) * np.sign(NULL[::-1])
    assert_same(answer(table(z=strong, p=two_sided(strong)), *KNOWN), right(strong))


def test_a_coordinate_is_not_a_z_score(answer, refusal):
    places = dict(zip("xyz", np.random.default_rng(5).integers(-60, 60, (3, D)), strict=True))
    assert "--column" in refusal(table(**places, t=NULL), *KNOWN)
    assert_same(answer(table(**places, zscore=NULL), *KNOWN), right(NULL))


def test_a_column_that_describes_the_test_is_not_a_covariate(answer, refusal):
    kinds = ["Welch", "Wilcoxon"] * (D // 2)
    assert_same(answer(table(test=kinds, z=SIGNAL), *KNOWN), right(SIGNAL))
    twice = table(id=np.repeat([f"m{i}" for i in range(D // 2)], 2), test=kinds, z=SIGNAL)
    assert "--ignore test" in refusal(twice, *KNOWN)
    assert_same(answer(twice, *KNOWN, "--ignore", "test", "--accept", "repeats"), right(SIGNAL))
    assert "no column called 'tset'" in refusal(twice, *KNOWN, "--ignore", "tset")


@pytest.mark.parametrize("y", [np.r_[9.0, 9, np.zeros(298)], np.r_[1e30, np.zeros(299)], SIGNAL])
@pytest.mark.parametrize("s", [None, 1])
def test_an_interval_never_has_width_0(y, s):
    low, high = sn.norm_interval(y, rho=D**0.5, sigma=1, s=s)
    assert high > low


def test_lack_of_memory_is_called_by_its_name(refusal, monkeypatch):
    def exhausted(*arguments, **options):
        raise pd.errors.ParserError("Error tokenizing data. C error: out of memory")

    name = table(z=NULL)
    monkeypatch.setattr(pd, "read_csv", exhausted)
    assert "memory ran out" in refusal(name, *KNOWN)
