"""`sparsenorm analyze` on scores that are not what they seem, and on files that could lose rows."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from command import assert_same, said, save
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance
from sparsenorm._reader.files import _text

pytestmark = pytest.mark.usefixtures("in_empty_folder")

D = 200
NOISE = covariance.AR1(D, -0.8)
Z = NOISE.sample(1, 0)[0]
P = 2 * stats.norm.sf(np.abs(Z))
SE = np.random.default_rng(1).uniform(0.03, 0.2, D)
IDS = [f"rs{7 * i + 3}" for i in range(D)]
KNOWN = ("--rho", 31, "--sigma", 1)
RIGHT = sn.analyze(Z, rho=31, sigma=1)


def table(name="scores.tsv", **columns):
    pd.DataFrame({"SNP": IDS} | columns).to_csv(name, sep="\t", index=False)
    return name


@pytest.mark.parametrize(
    "columns",
    [
        {"t": np.sign(Z) * stats.t.isf(P / 2, 3), "P.Value": P},
        {"CHISQ": Z**2, "P": P},
        {"BETA": Z * SE, "P": P},
        {"OR": np.exp(Z * SE), "p": P},
        {"effect": np.exp(Z * SE), "SE": SE, "pval": P},
        {"BETA": Z * SE * (1 + Z**2), "SE": SE, "p.value": P},
        {"OR": np.exp(Z * SE), "SE": SE * np.exp(Z * SE), "P": P},
        {"t": np.sign(Z) * stats.t.isf(P / 2, 3 + 40 * SE), "p": P},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_scores_that_contradict_their_p_values_are_rebuilt(answer, columns):
    got = answer(table(**columns), *KNOWN)
    assert_same(got, RIGHT, rtol=1e-6)
    assert re.search("converted|rebuilt", said(got, "notes"))
    assert not got["warnings"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Z": 1.6 * Z, "LOG10P": -np.log10(P)},
    ],
)
def test_a_contradiction_that_decides_is_a_stop(answer, refusal, columns):
    assert "contradict" in refusal(table(**columns), *KNOWN)
    assert_same(answer("scores.tsv", *KNOWN, "--pvalues", list(columns)[-1]), RIGHT, rtol=1e-6)


@pytest.mark.parametrize(
    "columns",
    [
        {"Z": Z, "P": [f"{p:.2g}" for p in P]},
        {"Z": Z, "P": stats.norm.sf(Z)},
        {"Z": Z, "P": [p if p > 0.05 else "<0.05" for p in P]},
        {"OR": np.exp(Z * SE), "SE": SE},
        {"TEST": "ADD", "BETA": Z * SE, "STAT": Z, "P": P},
    ],
    ids=["rounded", "one-sided", "text", "odds ratios", "STAT"],
)
def test_sound_scores_are_used_without_a_warning(answer, columns):
    got = answer(table(**columns), *KNOWN)
    assert_same(got, RIGHT, rtol=1e-6)
    assert (got["warnings"], got["stderr"]) == ([], "")


def test_a_score_beyond_the_smallest_p_value_is_kept(answer):
    z = np.r_[55, Z[1:]]
    for least in (0, 1e-300, 2.2e-16):
        assert_same(answer(table(Z=z, P=[least, *P[1:]]), *KNOWN), sn.analyze(z, rho=31, sigma=1))


def test_what_cannot_be_rebuilt_is_refused(answer, refusal):
    assert "holds ratios" in refusal(table(OR=np.exp(Z * SE)), *KNOWN)
    assert "odds ratios" in refusal(table(effect=np.exp(Z * SE), SE=SE), *KNOWN)
    assert "chi-squares" in refusal(table(CHISQ=Z**2), *KNOWN)
    assert_same(answer("scores.tsv", *KNOWN, "--df", 1), RIGHT, rtol=1e-6)
    assert "chi-squares" in refusal(table(value=Z**2), *KNOWN)
    assert "do not hang on that" in said(answer(table(t=Z), *KNOWN), "notes")
    assert "in no way that we know" in said(answer(table(Z=Z, P=P[::-1]), *KNOWN), "notes")
    assert_same(answer("scores.tsv", *KNOWN, "--as-is"), RIGHT)


@pytest.mark.parametrize("name", ["Pr(>|t|)", "Pr...t..", "P>|t|", "p.value"])
def test_a_table_of_regressions_is_checked_against_its_p_values(answer, refusal, name):
    t = np.sign(Z) * stats.t.isf(P / 2, 4)
    columns = {"Estimate": t * SE, "Std. Error": SE, "t value": t}
    assert_same(answer(table(**columns, **{name: P}), *KNOWN), RIGHT, rtol=1e-6)
    assert "t-statistics" in refusal(table(**columns), *KNOWN)
    assert_same(answer("scores.tsv", *KNOWN, "--df", 4), RIGHT, rtol=1e-6)


def test_a_bound_in_place_of_the_first_p_value_loses_no_row(answer):
    got = answer(table(stat=Z, P=["<0.95", "<0.9", *P[2:]]), *KNOWN)
    assert_same(got, RIGHT)
    assert not got["warnings"]


@pytest.mark.parametrize(
    ("name", "values"), [("P", P), ("LOG10P", -np.log10(P)), ("log10_p", np.log10(P))]
)
def test_a_column_of_p_values_is_turned_into_scores(answer, name, values):
    got = answer(table(N=900, **{name: values}), "--column", name, *KNOWN)
    assert_same(got, RIGHT, rtol=1e-6)
    assert "rebuilt from the p-values" in said(got, "notes")
    assert_same(answer(table(**{name: Z}), *KNOWN), RIGHT)


def test_p_values_of_0_do_not_erase_the_strongest_scores(answer, refusal):
    z = np.r_[9, Z[1:]]
    p = (2 * stats.norm.sf(np.abs(z))).round(3)
    assert "only a bound, the first at line 2" in refusal(table(BETA=z * SE, P=p), *KNOWN)
    assert_same(answer(table(CHISQ=z**2, P=p), *KNOWN), sn.analyze(z, rho=31, sigma=1), 1e-6)
    got = answer(table(BETA=z * SE, P=[0, 1e-40, *P[2:]]), *KNOWN, "--accept", "bounds")
    assert np.abs(got["clear_values"]) == pytest.approx([stats.norm.isf(0.5e-40)] * 2)


def test_a_score_whose_p_value_is_withheld_is_neither_used_nor_lost_unasked(answer, refusal):
    name = table(stat=np.r_[9, Z[1:]], pvalue=["NA", *P[1:]])
    for more in ([], ["--drop-missing"]):
        assert "no p-value, the first at line 2" in refusal(name, *KNOWN, *more)
    got = answer(name, *KNOWN, "--drop-missing", "--accept", "loss")
    assert_same(got, sn.analyze(Z[1:], rho=31, sigma=1))
    assert answer(name, *KNOWN, "--as-is")["clear_values"] == [9]


def test_an_empty_column_of_effects_gives_way_to_the_odds_ratios(answer):
    columns = {"beta": "NA", "odds_ratio": np.exp(Z * SE), "p_value": P}
    assert_same(answer(table(**columns, standard_error=SE), *KNOWN), RIGHT, rtol=1e-6)
    assert_same(answer(table(**columns), *KNOWN), RIGHT, rtol=1e-6)


def test_scores_without_signs_give_the_right_sigma(answer):
    z = np.random.default_rng(6).standard_normal(5000)
    pd.DataFrame({"CHISQ": z**2, "P": 2 * stats.norm.sf(np.abs(z))}).to_csv("a.csv", index=False)
    np.savetxt("b.txt", np.abs(z))
    for name in ("a.csv", "b.txt"):  # The standard error of sigma is about 0.012.
        assert answer(name, "--rho", "independent")["sigma"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("name", ["TEST", "Test", "term"])
def test_covariate_rows_are_refused(refusal, name):
    message = refusal(table(**{name: ["ADD", "age"] * (D // 2)}, Z=Z), *KNOWN)
    assert "covariates" in message
    assert "line 3" in message


def test_a_few_rows_may_share_an_identifier(answer):
    assert_same(answer(table(SNP=[*IDS[:-1], IDS[4]], Z=Z), *KNOWN), RIGHT)
    assert_same(answer(table(SNP=[".", ".", *IDS[2:]], Z=Z), *KNOWN), RIGHT)


def test_masked_zeros_are_left_out_and_rounded_ones_are_not(answer, refusal):
    np.savetxt("map.txt", np.r_[Z, np.zeros(150)])
    assert "150 of the 350 scores are exactly 0" in refusal(
        "map.txt", "--rho", 31, "--margins", "gaussian"
    )
    assert_same(answer("map.txt", "--rho", 31, "--drop-zeros"), sn.analyze(Z, rho=31))
    for decimals in (0, 1):
        np.savetxt("map.txt", Z.round(decimals))
        assert answer("map.txt", *KNOWN)["d"] == D


def test_z_scores_with_a_strange_sigma_need_the_readers_word(answer, refusal):
    assert re.search("--sigma 1, .* --sigma estimate", refusal(table(z=2.5 * Z), "--rho", 31))
    got = answer("scores.tsv", "--rho", 31, "--sigma", "estimate")
    assert_same(got, sn.analyze(2.5 * Z, rho=31))


LD = np.corrcoef(NOISE.sample(900, 2).T)
FAST = ("--sigma", 1, "--resamples", 0)


def test_a_matrix_of_squares_is_suspected(answer, refusal):
    np.savetxt("ld.txt", LD**2)
    message = refusal(table(Z=1.2 * Z), "--cov", "ld.txt", *FAST)
    way_out = re.search(r"r squared.* --rho ([\d.]+)\.", message)
    assert 0 <= float(way_out[1]) - np.linalg.norm(LD) <= 0.01
    for sound in (LD, covariance.Blocks(D, 10, 0.5).toarray()):
        np.savetxt("ld.txt", sound)
        assert "squared" not in said(answer("scores.tsv", "--cov", "ld.txt", *FAST), "notes")


def test_flipped_alleles_are_reported_and_change_nothing(answer):
    np.savetxt("ld.txt", LD)
    got = answer(table(Z=Z * np.random.default_rng(3).choice([-1, 1], D)), "--cov", "ld.txt", *FAST)
    assert "disagree" in said(got)
    assert_same(got, sn.analyze(Z, cov=LD, sigma=1, n_resamples=0), rtol=1e-6)


@pytest.mark.parametrize("suffix", ["_A", "_A_GT", ":C:T"])
def test_labels_are_matched_without_their_alleles(answer, suffix):
    labels = [name + suffix for name in IDS]
    pd.DataFrame(LD, labels, labels).iloc[::-1, ::-1].to_csv("ld.csv")
    got = answer(table(Z=Z), "--cov", "ld.csv", *FAST)
    assert_same(got, sn.analyze(Z, cov=LD, sigma=1, n_resamples=0), rtol=1e-6)


def test_a_list_of_pairs_is_read_only_if_complete_and_signed(answer, refusal):
    a, b = np.triu_indices(D, 1)
    pairs = {"CHR_A": 1, "BP_A": a, "SNP_A": np.take(IDS, a), "SNP_B": np.take(IDS, b)}
    pairs = pd.DataFrame(pairs | {"R": LD[a, b]})
    command = (table(Z=Z), "--cov", "plink.ld", *FAST)
    pairs[::-1].to_csv("plink.ld", sep=" ", index=False)
    assert_same(answer(*command), sn.analyze(Z, cov=LD, sigma=1, n_resamples=0), rtol=1e-6)
    pairs[b - a < 10].to_csv("plink.ld", sep=" ", index=False)
    assert re.search(r"of the 19900 pairs.*--r square", refusal(*command))
    pairs.rename(columns={"R": "R2"}).to_csv("plink.ld", sep=" ", index=False)
    assert "signed" in refusal(*command)


def test_the_way_out_of_an_indefinite_matrix_works(answer, refusal):
    calls = pd.DataFrame(NOISE.sample(150, 4))
    calls = calls.mask(np.random.default_rng(5).random(calls.shape) < 0.1)
    np.savetxt("ld.txt", calls.corr())
    message = refusal(table(Z=Z), "--cov", "ld.txt")
    assert "Missing genotype calls" in message
    assert answer("scores.tsv", *message.split()[-2:])["rho"] >= np.linalg.norm(calls.corr())


def test_holes_off_the_diagonal_cost_one_score(answer, refusal):
    holed = LD.copy()
    holed[5, [9, 40]] = holed[[9, 40], 5] = np.nan
    np.savetxt("ld.txt", holed)
    assert "missing" in refusal(table(Z=Z), "--cov", "ld.txt")
    keep = np.arange(D) != 5
    expected = sn.analyze(Z[keep], cov=LD[keep][:, keep], sigma=1, n_resamples=0)
    assert_same(answer("scores.tsv", "--cov", "ld.txt", *FAST, "--drop-missing"), expected, 1e-6)


def test_a_vcf_is_refused_with_a_command(refusal):
    text = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tFORMAT\tstudy\n1\t52\trs1\tES:SE\t0.1:0.05\n"
    assert "bcftools query" in refusal(save(text), *KNOWN)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(
    "marks", [{3: '"big', 9: 'small"'}, {3: '"big', 150: '"a'}, {7: '5" wide'}]
)
def test_stray_quotes_swallow_no_rows(answer, separator, marks):
    lines = [
        ("id", "remark", "z"),
        *((IDS[i], marks.get(i, "ok"), repr(float(Z[i]))) for i in range(D)),
    ]
    assert_same(answer(save("\n".join(map(separator.join, lines))), *KNOWN), RIGHT)


def test_a_cell_of_several_lines_is_one_row(answer):
    pd.DataFrame(
        {"id": IDS, "z": Z, "remark": ["ok"] * 9 + ["two\nlines"] + ["ok"] * (D - 10)}
    ).to_csv("z.csv", index=False)
    got = answer("z.csv", *KNOWN)
    assert_same(got, RIGHT)
    assert "Lines 11 to 12 are one row" in said(got, "notes")


def test_a_first_line_of_0_is_a_header_if_only_then_the_matrix_fits(answer):
    np.savetxt("ld.txt", LD)
    got = answer(save("\n".join(map(str, [0, *Z]))), "--cov", "ld.txt", *FAST)
    assert got["d"] == D
    assert "taken for a header" in said(got, "notes")


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets:
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "old" else "visible"
        for cell in cells:
            sheet.append([cell])
    book.active = len(sheets) - 1
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize("header", [[], ["z"]])
def test_a_blank_cell_in_a_workbook_is_a_missing_score(answer, refusal, header):
    book = workbook(("new", [*header, *Z[:6], None, *Z[6:]]))
    assert f"line {7 + len(header)}" in refusal(book, *KNOWN)
    assert_same(answer(book, *KNOWN, "--drop-missing"), RIGHT)


def test_a_hidden_sheet_is_passed_over_and_named(answer):
    got = answer(workbook(("old", ["z", *(5 * Z)]), ("new", ["z", *Z])), *KNOWN)
    assert_same(got, RIGHT)
    assert "'old' is hidden" in said(got, "notes")


@pytest.mark.parametrize(
    ("encoding", "word"), [("shift_jis", "遺伝子の発現量です"), ("gbk", "基因表达水平的检验统计量")]
)
def test_a_sample_that_ends_inside_a_character_does_not_mislead(answer, encoding, word):
    z = np.tile(Z, 15)
    for shift in range(60):
        rows = [f"{'x' * shift},{word}", *(f"{word}{i},{x}" for i, x in enumerate(z))]
        content = "\n".join(rows).encode(encoding)
        if content[: _text._SAMPLE].decode(encoding, "replace").endswith("\ufffd"):
            break
    else:
        pytest.fail("no file was cut inside a character")
    got = answer(save(content), "--column", word, "--rho", 500, "--sigma", 1)
    assert_same(got, sn.analyze(z, rho=500, sigma=1))


def test_a_workbook_without_styles_raises_no_warning(answer, recwarn):
    with zipfile.ZipFile(workbook(("new", ["z", *Z]))) as full:
        parts = {name: full.read(name) for name in full.namelist()}
    parts["xl/styles.xml"] = re.sub(rb"<cellStyles.*</cellStyles>", b"", parts["xl/styles.xml"])
    with zipfile.ZipFile("bare.xlsx", "w") as bare:
        for name, content in parts.items():
            bare.writestr(name, content)
    with pytest.warns(UserWarning, match="no default style"):
        openpyxl.load_workbook("bare.xlsx")
    assert_same(answer("bare.xlsx", *KNOWN), RIGHT)
    assert not recwarn
