"""Columns of p-values that are bounded, logged, empty or oddly named, and what they leave."""

import re

import numpy as np
import pytest
from command import assert_same, said, save, warnings_on_reading
from scipy import stats
from score_files import KNOWN, NULL, SE, SIGNAL, right, table, two_sided

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.mark.parametrize("least", ["<.0001", "0"])
@pytest.mark.parametrize("others", [0, 1])
def test_a_score_must_reach_its_bound(answer, refusal, least, others):
    name = table(beta=[0.1, 0.2, 0.3, 0.01][: 3 + others], p=[least] * 3 + [0.99] * others)
    if least == "0":
        assert "are 0" in refusal(name, *KNOWN)
    else:
        assert_same(answer(name, *KNOWN), right(stats.norm.isf([5e-5] * 3 + [0.495] * others)))


@pytest.mark.parametrize("d", [1, 3])
def test_equal_p_values_do_not_fit_any_score(answer, d):
    got = answer(table(beta=[0.1, 0.2, 0.3][:d], p=0.001), *KNOWN)
    assert_same(got, right(np.full(d, stats.norm.isf(0.0005))))


@pytest.mark.parametrize("seed", range(4))
def test_an_f_statistic_does_not_pass_for_a_chi_square(answer, seed):
    f = stats.f.rvs(3, 20, size=200, random_state=seed)
    assert "in no way that we know" in said(answer(table(stat=f, p=stats.f.sf(f, 3, 20)), *KNOWN))


def test_one_row_with_a_p_value_is_one_score(answer):
    z = np.array([stats.norm.isf(stats.t.sf(2.5, 3))])
    assert_same(answer(save(f"t,df,p\n2.5,3,{two_sided(z)[0]}\n"), *KNOWN), right(z))


def test_logarithms_are_told_by_name_and_their_base_is_not_guessed(answer):
    p = two_sided(SIGNAL)
    for columns in ({"logrank_pval": p}, {"pval_logistic": p}, {"log10p": np.log10(p)}):
        assert_same(answer(table(**columns), *KNOWN), right(SIGNAL), rtol=1e-6)
    assert_same(answer(table(logp=np.log(p)), *KNOWN), right(SIGNAL), rtol=1e-6)
    assert "give --pvalues logp" in said(answer(table(logp=-np.log10(p)), *KNOWN))
    assert_same(answer("s.csv", "--pvalues", "logp", *KNOWN), right(SIGNAL), rtol=1e-6)


def test_sigma_neither_makes_nor_hides_a_discovery_in_rebuilt_scores(answer):
    low = answer(table(beta=NULL * SE, p=two_sided(NULL)), "--rho", "independent", "--sigma", 0.3)
    assert low["pvalue"] == pytest.approx(right(NULL).pvalue)
    high = answer(table(p=two_sided(SIGNAL)), "--rho", "independent", "--sigma", 3)
    quoted = re.search(r"would be (\S+), .* give .*--sigma 1\.", said(high))[1]
    assert high["pvalue"] > 0.5
    assert float(quoted) == pytest.approx(right(SIGNAL).pvalue, rel=0.06)


def test_p_values_that_say_nothing_are_pointed_out(answer, refusal):
    assert "could not be checked" in said(answer(table(beta=SIGNAL, p="NA"), *KNOWN))
    cells = [p if p < 0.9 else ">0.9" for p in two_sided(NULL)]
    assert "are no p-value" in refusal(table(beta=NULL * SE, p=cells), *KNOWN, "--drop-missing")


def test_zeros_can_be_kept_without_undoing_a_conversion(answer, refusal):
    z = np.r_[NULL[:150], np.zeros(150)]
    name = table(t=np.sign(z) * stats.t.isf(two_sided(z) / 2, 3), df=3, p=two_sided(z))
    assert "give --keep-zeros" in said(answer(name, "--rho", "independent", "--s", 1))
    assert_same(answer(name, *KNOWN, "--keep-zeros"), right(z), rtol=1e-6)
    assert "only one" in refusal(name, *KNOWN, "--keep-zeros", "--drop-zeros")


@pytest.mark.parametrize("name", ["P_LINREG", "Prob>|t|", "Sig.", "p.adj"])
def test_other_tools_names_for_p_values(answer, name):
    t = np.sign(NULL) * stats.t.isf(two_sided(NULL) / 2, 6)
    got = answer(table(estimate=t * SE, se=SE, **{name: two_sided(NULL)}), *KNOWN)
    assert_same(got, right(NULL), rtol=1e-6)
    assert "t-statistics" in said(answer(table(estimate=t * SE, se=SE, df=6), *KNOWN))


def test_a_named_column_is_p_values_or_is_refused(answer, refusal):
    name = "-Log Student's T-test p-value"
    table(Difference=SIGNAL * SE, **{name: -np.log10(two_sided(SIGNAL))})
    assert_same(answer("s.csv", "--pvalues", name, *KNOWN), right(SIGNAL), rtol=1e-6)
    assert "neither" in refusal(table(pvalue=SIGNAL), "--pvalues", "pvalue", *KNOWN)


def test_an_effect_does_not_pass_for_a_z_score_in_silence(answer):
    assert "holds effects" in said(answer(table(logFC=SIGNAL * SE), *KNOWN))
    assert not answer("s.csv", *KNOWN, "--as-is")["warnings"]
    assert not warnings_on_reading(answer("s.csv", "--rho", "independent"))


def test_empty_columns_are_passed_over(answer):
    for empty in ({"se": "NA"}, {"z": "NA", "se": SE}):
        got = answer(table(beta=SIGNAL * SE, p=two_sided(SIGNAL), **empty), *KNOWN)
        assert_same(got, right(SIGNAL), rtol=1e-6)


def test_dropping_the_strongest_rows_is_pointed_out(answer):
    name = table(beta=SIGNAL * SE, se=SE * (np.abs(SIGNAL) < 4), p=two_sided(SIGNAL))
    assert "give --column p" in said(answer(name, *KNOWN, "--drop-missing"))
    assert_same(answer(name, *KNOWN, "--column", "p"), right(SIGNAL), rtol=1e-6)


def test_zeros_of_a_rounded_effect_are_no_masked_values(answer):
    rng = np.random.default_rng(0)
    z, se = rng.standard_normal(3000), rng.uniform(0.02, 0.08, 3000)
    for effect in ({"OR": np.exp(z * se).round(2)}, {"beta": (z * se).round(2)}):
        got = answer(table(**effect, se=se), *KNOWN)
        assert (got["d"], got["warnings"]) == (3000, [])
    assert "--drop-zeros" in said(
        answer(table(beta=z * se * (np.arange(3000) < 2000), se=se), *KNOWN)
    )
