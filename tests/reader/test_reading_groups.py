"""Which columns of a data matrix are used, and what a sample sheet warns of."""

import numpy as np
import pandas as pd
import pytest
from command import assert_same, said, save
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sparsenorm as sn

pytestmark = pytest.mark.usefixtures("in_empty_folder")

N, D = 20, 30
NAMES = [f"s{i}" for i in range(N)]
GROUPS = ["a"] * 10 + ["b"] * 10
FAST = ("--resamples", 199)
SHEET = ("x.csv", "--groups", "sheet.csv", *FAST)


def samples(seed=0, shift=2):
    x = np.random.default_rng(seed).standard_normal((N, D))
    x[10:, :3] += shift
    return pd.DataFrame(x, pd.Index(NAMES, name="sample"), [f"g{j}" for j in range(D)])


def sheet(**columns):
    frame = pd.DataFrame({"sample": NAMES, "group": GROUPS} | columns)
    frame.to_csv("sheet.csv", index=False)
    return frame


def right(x, groups=GROUPS):
    return sn.compare_groups(x, groups, n_resamples=199, rng=0)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, 10**6),
    st.sampled_from([0, 2]),
    st.sampled_from(",;\t"),
    st.booleans(),
    st.booleans(),
)
def test_a_clean_matrix_gives_the_librarys_answer_and_no_more_warnings(
    answer, seed, shift, mark, across, inside
):
    x = samples(seed, shift)
    layout = x.assign(group=GROUPS) if inside else x
    (layout.T if across else layout).to_csv("x.csv", sep=mark)
    sheet()
    got, expected = answer("x.csv", "--groups", "group" if inside else "sheet.csv", *FAST), right(x)
    assert_same(got, expected)
    assert got["effect_interval"] == pytest.approx(expected.effect_interval)
    assert got["warnings"] == list(expected.warnings)


def test_the_sheet_chooses_the_columns(answer, refusal):
    x = samples()
    others = {"Peptide counts": ["4", *["3;2"] * (D - 1)], "Start": [1, *["5;9"] * (D - 1)]}
    others |= {f"{name}.Detection Pval": 0.01 for name in NAMES}
    x.T.assign(**others).rename_axis("protein").to_csv("x.csv")
    rows = sheet()
    got = answer(*SHEET)
    assert_same(got, right(x))
    assert "22 column(s) not used" in said(got, "notes")
    for layout in (x, x.T):
        layout.to_csv("x.csv")
        rows[2:].to_csv("sheet.csv", index=False)
        assert_same(answer(*SHEET), right(x[2:], GROUPS[2:]))
        rows.replace("s0", "typo").to_csv("sheet.csv", index=False)
        assert "--ignore" in refusal(*SHEET)
        assert_same(answer(*SHEET, "--ignore", "typo"), right(x[1:], GROUPS[1:]))


@pytest.mark.parametrize("across", [True, False])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("corner", ["", "index"])
def test_a_sheets_row_numbers_are_not_the_samples_names(answer, across, start, corner):
    x = samples().set_axis(pd.Index(range(start, start + N), name="sample"))
    (x.T if across else x).to_csv("x.csv")
    rows = sheet(sample=x.index).sample(frac=1, random_state=0)
    rows.set_axis(pd.Index(range(start, start + N), name=corner)).to_csv("sheet.csv")
    got = answer(*SHEET)
    assert_same(got, right(x))
    assert "column 'sample'" in said(got, "notes")


@pytest.mark.parametrize("across", [True, False])
def test_a_sample_can_be_ignored_or_unlabelled_without_a_sheet(answer, refusal, across):
    x = samples().assign(group=["NA", *GROUPS[1:]])
    (x.T if across else x).to_csv("x.csv")
    command, rest = ("x.csv", "--groups", "group", *FAST), right(samples()[1:], GROUPS[1:])
    assert "--ignore or --compare" in refusal(*command)
    assert_same(answer(*command, "--ignore", "s0"), rest)
    assert_same(answer(*command, "--compare", "a", "b"), rest)


@pytest.mark.parametrize("lettered", [1, 2, 10])
def test_a_sheet_whose_first_names_are_not_numbers_loses_none(answer, lettered):
    names = [f"{100 + i}{'x' if i < lettered else ''}" for i in range(N)]
    samples().set_axis(names).T.rename_axis("gene").to_csv("x.csv")
    sheet(sample=names)
    got = answer(*SHEET)
    assert_same(got, right(samples()))
    assert "Skipped" not in said(got, "notes")


def test_ignoring_a_feature_spares_those_with_other_punctuation(answer):
    x = samples().rename(columns={"g0": "CD4+", "g1": "CD4-", "g2": "CD4"})
    x.assign(group=GROUPS).to_csv("x.csv")
    got = answer("x.csv", "--groups", "group", *FAST, "--ignore", "cd4-")
    assert_same(got, right(x.drop(columns="CD4-")))


def test_a_matrix_with_no_feature_left_is_refused(refusal):
    pd.DataFrame({"group": GROUPS, "age": samples().g0}).to_csv("x.csv", index=False)
    assert "no feature is left" in refusal("x.csv", "--groups", "group")
    assert "--keep" in refusal("x.csv", "--groups", "group")
    samples().clip(9).assign(group=GROUPS).to_csv("x.csv")
    assert "no feature is left" in refusal("x.csv", "--groups", "group", "--drop-missing")


@pytest.mark.parametrize("inside", [True, False])
def test_a_feature_with_a_suspect_name_is_pointed_out_and_can_be_kept(answer, refusal, inside):
    x = samples(shift=0)
    x.insert(0, "BP", x.pop("g0") + np.repeat([0, 4], 10))
    (x.assign(group=GROUPS) if inside else x).to_csv("x.csv")
    sheet()
    command = ("x.csv", "--groups", "group", *FAST) if inside else SHEET
    assert "--keep BP" in refusal(*command)
    assert_same(answer(*command, "--keep", "BP"), right(x))
    assert_same(answer(*command, "--ignore", "bp", "g1"), right(x.drop(columns=["BP", "g1"])))
    assert "'PB' is none" in refusal(*command, "--keep", "PB")


@pytest.mark.parametrize("numbers", [range(1, N + 1), np.r_[101:121:2, 201:211]])
def test_a_column_that_counts_the_rows_is_no_feature(answer, numbers):
    samples().assign(No=numbers, group=GROUPS).to_csv("x.csv")
    assert_same(answer("x.csv", "--groups", "group", *FAST), right(samples()))


@pytest.mark.parametrize("corner", ["sample", "", "animal"])
def test_features_may_be_named_by_decimals(answer, corner):
    x = samples().set_axis(np.linspace(9.5, 0.5, D).round(3), axis=1).rename_axis(corner)
    x.assign(group=GROUPS).to_csv("x.csv")
    assert_same(answer("x.csv", "--groups", "group", *FAST), right(x))
    x.to_csv("x.csv")
    sheet()
    assert_same(answer(*SHEET), right(x))


def test_a_qiime_sheet(answer):
    samples().to_csv("x.csv")
    rows = "".join(f"{name}\t{group}\n" for name, group in zip(NAMES, GROUPS, strict=True))
    for corner in ("#SampleID", "sample-id"):
        save(f"{corner}\tsite\n#q2:types\tcategorical\n{rows}", "sheet.csv")
        assert_same(answer(*SHEET, "--group-column", "site"), right(samples()))


@pytest.mark.parametrize("quoting", [0, 2])
def test_lines_far_longer_than_the_csv_modules_limit(answer, refusal, quoting):
    x = pd.DataFrame(np.random.default_rng(0).random((6, 9000)), NAMES[7:13]).add_prefix("g")
    x.assign(group=GROUPS[7:13]).to_csv("x.csv", quoting=quoting)
    sheet()
    for command in (("x.csv", "--groups", "group"), SHEET):
        assert_same(answer(*command), right(x, GROUPS[7:13]))
    x.astype(object).replace(x.iloc[2, 77], "oops").assign(group=GROUPS[7:13]).to_csv("x.csv")
    assert "line 4 has 'oops' in column 'g77'" in refusal("x.csv", "--groups", "group")


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (np.repeat(list("pqrstuvwxy"), 2), "repeats within the groups"),
        (list("ppppqrstuvwwwwxyzabc"), "repeats within the groups"),
        ([1] * 8 + [2, 2, 1, 1] + [2] * 8, "confounded"),
        (np.repeat([1, 2], 10), "follows the groups exactly"),
    ],
)
def test_a_column_that_ties_samples_together_stops_a_false_signal(answer, refusal, column, words):
    codes = pd.factorize(np.array(column))[0]
    x = samples(shift=0) + 3 * np.random.default_rng(1).standard_normal((N, D))[codes]
    x.to_csv("x.csv")
    sheet(batch=column)
    assert words in refusal(*SHEET)
    assert_same(answer(*SHEET, "--ignore", "batch"), right(x))


def test_a_feature_that_separates_the_groups_is_the_strongest_evidence(answer, refusal):
    x = (samples(shift=0) > 0).astype(int)
    x.assign(g3=np.repeat([0, 1], 10), flat=1, group=GROUPS).to_csv("x.csv")
    command = ("x.csv", "--groups", "group", "--drop-missing")
    assert "--ignore g3. If they are measured, give --keep g3" in refusal(*command)
    got = answer(*command, "--keep", "g3")
    assert got["d"] == D
    assert got["pvalue"] < 0.002 < right(x).pvalue
    assert "separate the groups perfectly: 'g3'" in said(got)
    assert got["effect"] == pytest.approx(right(x.drop(columns="g3")).effect)


def test_zeros_among_intensities_are_warned_of():
    x = np.exp(samples() + 15)
    assert "0 means missing" in " ".join(right(x.mask(samples() < -2, 0)).warnings)
    assert "0 means missing" not in " ".join(right(np.rint(x / 1e6)).warnings)
