"""Columns of p-values that are bounded, logged, empty or oddly named, and what they leave."""

import numpy as np
import pytest
from command import assert_same, save, warnings_on_reading
from scipy import stats
from score_files import KNOWN, NULL, SE, SIGNAL, right, table, two_sided

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.mark.parametrize("least", ["<.0001", "0"])
@pytest.mark.parametrize("others", [0, 1])
def test_a_score_must_reach_its_bound(answer, refusal, least, others):
    name = table(beta=[0.1, 0.2, 0.3, 0.01][: 3 + others], p=[least] * 3 + [0.99] * others)
    assert "are 0 or only a bound" in refusal(name, *KNOWN)
    if least != "0":
        got = answer(name, *KNOWN, "--accept", "bounds")
        assert_same(got, right(stats.norm.isf([5e-5] * 3 + [0.495] * others)))


@pytest.mark.parametrize("d", [1, 3])
def test_equal_p_values_do_not_fit_any_score(answer, d):
    got = answer(table(beta=[0.1, 0.2, 0.3][:d], p=0.001), *KNOWN, "--accept", "bounds")
    assert_same(got, right(np.full(d, stats.norm.isf(0.0005))))


@pytest.mark.parametrize("seed", range(4))
def test_an_f_statistic_does_not_pass_for_a_chi_square(answer, seed):
    f = stats.f.rvs(3, 20, size=200, random_state=seed)
    p = stats.f.sf(f, 3, 20)
    assert_same(answer(table(stat=f, p=p), *KNOWN), right(stats.norm.isf(p / 2)), rtol=1e-6)


def test_one_row_with_a_p_value_is_one_score(answer):
    z = np.array([stats.norm.isf(stats.t.sf(2.5, 3))])
    assert_same(answer(save(f"t,df,p\n2.5,3,{two_sided(z)[0]}\n"), *KNOWN), right(z))


def test_logarithms_are_told_by_name_and_their_base_is_not_guessed(answer, refusal):
    p = two_sided(SIGNAL)
    for columns in ({"logrank_pval": p}, {"pval_logistic": p}, {"log10p": np.log10(p)}):
        assert_same(answer(table(**columns), *KNOWN), right(SIGNAL), rtol=1e-6)
    assert "--pvalues-are natural-logs" in refusal(table(logp=np.log(p)), *KNOWN)
    got = answer("s.csv", *KNOWN, "--pvalues-are", "natural-logs")
    assert_same(got, right(SIGNAL), rtol=1e-6)
    assert_same(answer(table(logp=-np.log10(p)), *KNOWN), right(SIGNAL), rtol=1e-6)


def test_sigma_neither_makes_nor_hides_a_discovery_in_rebuilt_scores(refusal):
    for z, sigma in ((NULL, 0.3), (SIGNAL, 3)):
        name = table(beta=z * SE, p=two_sided(z))
        assert "Give --sigma 1" in refusal(name, "--rho", "independent", "--sigma", sigma)


def test_p_values_that_say_nothing_are_pointed_out(answer, refusal):
    assert "holds effects" in refusal(table(beta=SIGNAL, p="NA"), *KNOWN)
    cells = [p if p < 0.9 else ">0.9" for p in two_sided(NULL)]
    assert "are no p-value" in refusal(table(beta=NULL * SE, p=cells), *KNOWN, "--drop-missing")


def test_zeros_can_be_kept_without_undoing_a_conversion(answer, refusal):
    z = np.r_[NULL[:150], np.zeros(150)]
    name = table(t=np.sign(z) * stats.t.isf(two_sided(z) / 2, 3), df=3, p=two_sided(z))
    assert "give --keep-zeros" in refusal(name, "--rho", "independent", "--s", 1)
    assert_same(answer(name, *KNOWN, "--keep-zeros"), right(z), rtol=1e-6)
    assert "only one" in refusal(name, *KNOWN, "--keep-zeros", "--drop-zeros")


@pytest.mark.parametrize("name", ["P_LINREG", "Prob>|t|", "Sig.", "p.adj"])
def test_other_tools_names_for_p_values(answer, name):
    t = np.sign(NULL) * stats.t.isf(two_sided(NULL) / 2, 6)
    got = answer(table(estimate=t * SE, se=SE, **{name: two_sided(NULL)}), *KNOWN)
    assert_same(got, right(NULL), rtol=1e-6)
    assert_same(answer(table(estimate=t * SE, se=SE, df=6), *KNOWN), right(NULL), rtol=1e-6)


def test_a_named_column_is_p_values_or_is_refused(answer, refusal):
    name = "-Log Student's T-test p-value"
    table(Difference=SIGNAL * SE, **{name: -np.log10(two_sided(SIGNAL))})
    assert_same(answer("s.csv", "--pvalues", name, *KNOWN), right(SIGNAL), rtol=1e-6)
    assert "neither" in refusal(table(pvalue=SIGNAL), "--pvalues", "pvalue", *KNOWN)


def test_an_effect_does_not_pass_for_a_z_score_in_silence(answer, refusal):
    assert "holds effects" in refusal(table(logFC=SIGNAL * SE), *KNOWN)
    assert "narrower" in answer("s.csv", *KNOWN, "--as-is")["warnings"][0]
    assert not warnings_on_reading(answer("s.csv", "--rho", "independent"))


def test_empty_columns_are_passed_over(answer):
    for empty in ({"se": "NA"}, {"z": "NA", "se": SE}):
        got = answer(table(beta=SIGNAL * SE, p=two_sided(SIGNAL), **empty), *KNOWN)
        assert_same(got, right(SIGNAL), rtol=1e-6)


def test_the_strongest_rows_get_their_scores_from_their_p_values(answer):
    name = table(beta=SIGNAL * SE, se=SE * (np.abs(SIGNAL) < 4), p=two_sided(SIGNAL))
    assert_same(answer(name, *KNOWN), right(SIGNAL), rtol=1e-6)
    assert_same(answer(name, *KNOWN, "--column", "p"), right(SIGNAL), rtol=1e-6)


def test_zeros_of_a_rounded_effect_are_no_masked_values(answer, refusal):
    rng = np.random.default_rng(0)
    z, se = rng.standard_normal(3000), rng.uniform(0.02, 0.08, 3000)
    for effect in ({"OR": np.exp(z * se).round(2)}, {"beta": (z * se).round(2)}):
        got = answer(table(**effect, se=se), *KNOWN)
        assert (got["d"], got["warnings"]) == (3000, [])
    masked = table(beta=z * se * (np.arange(3000) < 2000), se=se)
    assert "--drop-zeros" in refusal(masked, "--rho", "independent", "--margins", "gaussian")
