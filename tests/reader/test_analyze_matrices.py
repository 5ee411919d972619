"""`sparsenorm analyze` on data matrices, with their sample sheets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import assert_same, said, save

import sparsenorm as sn
from sparsenorm import covariance

pytestmark = pytest.mark.usefixtures("in_empty_folder")

D = 12
NOISE = covariance.AR1(D, 0.6)
Z = np.r_[6.25, -5.5, NOISE.sample(1, 0)[0, 2:].round(4)]
NAMES = [f"gène{chr(97 + i)}" for i in range(D)]
CSV = pd.DataFrame({"gene": NAMES, "z": Z}).to_csv(index=False)


@pytest.fixture
def data():
    samples = pd.DataFrame(NOISE.sample(10, 3), [f"s{chr(97 + i)}" for i in range(10)], NAMES)
    samples.iloc[1::2, :2] += 9
    return samples, ["case", "control"] * 5


def test_two_groups_either_way_round(answer, data):
    samples, groups = data
    expected = sn.compare_groups(samples, groups)
    labelled = samples.assign(Group=groups)
    layouts = {
        "down": labelled,
        "coded": samples.assign(Group=[0, 1] * 5).reset_index(drop=True),
        "across, last": labelled.T,
        "across, first": labelled[["Group", *NAMES]].T,
        "across, header": samples.set_axis(groups).T.rename_axis("Group"),
    }
    for layout in layouts.values():
        layout.to_csv("data.csv")
        assert_same(answer("data.csv", "--groups", "group"), expected)
    labelled.Group[::-1].to_csv("named.csv")
    for layout in (samples, samples.T):
        layout.to_csv("data.csv")
        for labels in (
            save("\n".join(groups), "a"),
            save("\n".join(["kind", *groups]), "b"),
            "named.csv",
        ):
            assert_same(answer("data.csv", "--groups", labels), expected)


def test_trouble_with_groups_is_named(answer, refusal, data):
    samples, _ = data
    samples.assign(flat=1.0, kind=list("aaaabbbccc")).to_csv("data.csv")
    assert "'a', 'b', 'c'. Choose two with --compare" in refusal("data.csv", "--groups", "kind")
    pair = ("data.csv", "--groups", "kind", "--compare", "a", "c")
    assert "1 feature(s) are constant: 'flat'" in refusal(*pair)
    assert answer(*pair, "--drop-missing")["d"] == D
    assert "no column or row called 'sort'" in refusal("data.csv", "--groups", "sort")


def test_rho_from_replicates_either_way_round(answer, refusal, data):
    samples, groups = data
    for layout in (samples, samples.T[::-1]):
        layout.to_csv("samples.csv")
        got = answer(save(CSV), "--samples", "samples.csv")
        assert_same(got, sn.analyze(Z, rho=sn.estimate_rho(samples)))
    got = answer(save(CSV), "--samples", "samples.csv", "--groups", save("\n".join(groups), "g"))
    assert got["rho"] == pytest.approx(sn.estimate_rho(samples, groups=groups).upper)
    assert "wrong size" in refusal(save("1\n2\n3\n"), "--samples", "samples.csv")


@pytest.mark.parametrize("ids", [[f"s{i}x" for i in range(10)], range(101, 111), range(1, 11)])
def test_a_sample_sheet_is_matched_by_name(answer, refusal, data, ids):
    samples, groups = data
    samples.assign(group=groups, age=range(40, 50)).to_csv("inside.csv")
    expected = answer("inside.csv", "--groups", "group")
    assert expected["d"] == D
    sheet = pd.DataFrame({"IID": ids, "group": groups, "sex": list("mmmmmfffff")})
    sheet.sample(frac=1, random_state=0).reset_index(drop=True).to_csv("sheet.csv")
    samples = samples.set_axis(ids).rename_axis("patient")
    for layout in (samples, samples.T.rename_axis("gene")):
        layout.to_csv("data.csv")
        assert (
            answer("data.csv", "--groups", "sheet.csv")["log10_pvalue"] == expected["log10_pvalue"]
        )
    sheet.rename(columns={"group": "arm"}).to_csv("sheet.csv")
    assert "not clear which column" in refusal("data.csv", "--groups", "sheet.csv")


GCT = "#1.2\n{d}\t{n}\n{table}"
GEO = (
    '!Series_title\t"A study, of two arms"\n!Sample_title\t"one"\t"two"\n\n'
    "!series_matrix_table_begin\n{table}!series_matrix_table_end\n"
)
COUNTS = '# Program:featureCounts v2; Command:"featureCounts" "-a" "genes.gtf"\n{table}'
PLACES = {"Chr": "2;2", "Start": 100 + np.arange(D), "End": 900, "Strand": "+;+", "Length": 801}


@pytest.mark.parametrize(
    ("layout", "corner", "annotations", "quoting"),
    [
        (GCT, "Name", {"Description": "na"}, 0),
        (GEO, "ID_REF", {}, 2),
        (COUNTS, "Geneid", PLACES, 0),
    ],
)
def test_the_usual_expression_formats(answer, data, layout, corner, annotations, quoting):
    samples, groups = data
    table = pd.DataFrame(annotations, NAMES).join(samples.T).rename_axis(corner)
    save(layout.format(d=D, n=10, table=table.to_csv(sep="\t", quoting=quoting)), "data.txt")
    pd.DataFrame({"sample": samples.index, "group": groups})[::-1].to_csv("sheet.csv", index=False)
    assert_same(answer("data.txt", "--groups", "sheet.csv"), sn.compare_groups(samples, groups))


@pytest.mark.parametrize("ids", [range(2031, 2041), range(1, 11), range(10)])
def test_numeric_names_over_whole_numbers_are_still_names(answer, data, ids):
    samples, groups = data
    counts = (10 * samples + 100).round().astype(int).set_axis(ids)
    counts.T.rename_axis("gene").to_csv("data.tsv", sep="\t")
    sheet = pd.DataFrame({"sample": ids, "group": groups}).sort_values("group")
    sheet.to_csv("sheet.csv", index=False)
    got = answer("data.tsv", "--groups", "sheet.csv")
    assert_same(got, sn.compare_groups(counts, groups))
    assert "by position" not in said(got, "notes")


@pytest.mark.parametrize(
    ("in_matrix", "in_sheet"),
    [
        ("X{}", "{}"),
        ("{}", "{}.0"),
        ("{}.0", "{}"),
        ("{}.0", "{}.0"),
        ("{}.1", "{}.1"),
        ("{:02}", "{}"),
        ("bam/S{}.sorted.bam", "S{}"),
        ("arm.{}", "arm-{}"),
    ],
)
def test_names_that_a_tool_respelled_are_matched(answer, data, in_matrix, in_sheet):
    samples, groups = data
    expected = sn.compare_groups(samples, groups)
    sheet = pd.DataFrame({"mouse": map(in_sheet.format, range(1, 11)), "group": groups})
    sheet.sort_values("group").to_csv("sheet.csv", index=False)
    samples = samples.set_axis(list(map(in_matrix.format, range(1, 11))))
    for layout in (samples.rename_axis("mouse"), samples.T.rename_axis("symbol"), samples.T):
        layout.to_csv("data.csv")
        got = answer("data.csv", "--groups", "sheet.csv")
        assert_same(got, expected)
        assert "by position" not in said(got, "notes")


@pytest.mark.parametrize("corner", ["ID_REF", "probe", "Unnamed: 0", "Name", ""])
@pytest.mark.parametrize("name", ["GSM{}", "{}"])
def test_numbered_probes_are_not_a_sample(answer, data, corner, name):
    samples, groups = data
    samples = samples.set_axis([name.format(i) for i in range(1, 11)])
    samples.T.set_axis(range(5, 5 + D)).rename_axis(corner).to_csv("data.csv")
    pd.DataFrame({"sample": samples.index, "group": groups})[::-1].to_csv("sheet.csv", index=False)
    assert_same(answer("data.csv", "--groups", "sheet.csv"), sn.compare_groups(samples, groups))


def test_a_sample_that_the_sheet_lacks_is_refused(refusal, data):
    samples, groups = data
    samples.to_csv("data.csv")
    sheet = pd.DataFrame({"sample": [*samples.index[:9], "other"], "group": groups})
    sheet.to_csv("sheet.csv", index=False)
    assert "the first being 'sj'" in refusal("data.csv", "--groups", "sheet.csv")


def test_pairs_are_used_when_named_and_remarked_on_when_not(answer, refusal, data):
    samples, groups = data
    patients = np.repeat(list("vwxyz"), 2)
    samples += np.repeat([0, 30, 60, 90, 120], 2)[:, None]
    paired = sn.compare_groups(samples, groups, strata=patients)
    assert paired.pvalue == 2 / 2**5
    sheet = pd.DataFrame({"arm": groups, "donor": patients, "day": list("1122211212")})
    sheet.set_axis(samples.index).rename_axis("id")[::-1].to_csv("sheet.csv")
    samples.to_csv("data.csv")
    command = ("data.csv", "--groups", "sheet.csv", "--group-column", "arm")
    assert_same(answer(*command, "--strata", "donor"), paired)
    assert "'donor' looks like pairs" in refusal(*command)
    assert "no column called 'twin'" in refusal(*command, "--strata", "twin")
    save("Our study,,,\n" + Path("sheet.csv").read_text(), "sheet.csv")
    assert_same(answer(*command, "--strata", "donor"), paired)
    assert "with --group-column" in refusal(*command[:3])
    for donors in (patients, np.repeat([3, 1, 4, 5, 9], 2)):
        inside = samples.assign(arm=groups, donor=donors)
        for layout in (inside, inside.T):
            layout.to_csv("inside.csv")
            assert_same(answer("inside.csv", "--groups", "arm", "--strata", "donor"), paired)
    for name in ("donor", "pair", "Block"):
        inside.rename(columns={"donor": name}).to_csv("inside.csv")
        assert f"--strata {name}" in refusal("inside.csv", "--groups", "arm")
        assert answer("inside.csv", "--groups", "arm", "--ignore", name)["d"] == D


def test_a_sample_with_no_group_is_refused(refusal, data):
    samples, groups = data
    samples.assign(group=[*groups[:9], ""]).to_csv("data.csv")
    assert "have no group, the first being number 10" in refusal("data.csv", "--groups", "group")


def test_the_seed_and_the_draws_reach_the_test(answer):
    samples, groups = NOISE.sample(30, 1), ["a", "b"] * 15
    pd.DataFrame(samples, columns=NAMES).assign(group=groups).to_csv(Path("data.csv"), index=False)
    got = answer("data.csv", "--groups", "group", "--resamples", 199, "--seed", 4)
    assert got["pvalue_floor"] == 1 / 200
    assert 200 * got["pvalue"] == pytest.approx(round(200 * got["pvalue"]))
    again = [
        answer("data.csv", "--groups", "group", "--seed", seed)["pvalue"] for seed in (1, 1, 2)
    ]
    assert again[0] == again[1] != again[2]
