"""`sparsenorm analyze`, on files as people save them."""

import gzip
import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from command import assert_same, save
from scipy import stats

import sparsenorm as sn
from sparsenorm import covariance
from sparsenorm._reader.files import _table, _text
from sparsenorm.cli import main

D = 12
NOISE = covariance.AR1(D, 0.6)
Z = np.r_[6.25, -5.5, NOISE.sample(1, 0)[0, 2:].round(4)]
NAMES = [f"gène{chr(97 + i)}" for i in range(D)]
KNOWN = ("--rho", 5, "--sigma", 1)


pytestmark = pytest.mark.usefixtures("in_empty_folder")


def rows(pattern):
    return "".join(
        pattern.format(name=name, z=z, i=i) + "\n"
        for i, (name, z) in enumerate(zip(NAMES, Z, strict=True), 1)
    )


CSV = "gene,z\n" + rows("{name},{z}")
SAVED = {
    "bare": rows("{z}"),
    "one line": ", ".join(map(str, Z)),
    "savetxt header": "# z\n" + rows("{z:.18e}"),
    "csv": CSV,
    "no header": rows("{name},{z}"),
    "gzip": gzip.compress(CSV.encode()),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "cp1252": CSV.encode("cp1252"),
    "cp1251": CSV.replace("gène", "Ген номер ").encode("cp1251"),
    "windows lines": CSV.replace("\n", "\r\n"),
    "old mac lines": CSV.replace("\n", "\r"),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "bare decimal commas": rows("{z}").replace(".", ","),
    "spaced decimal commas": CSV.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "gene,z\n" + rows('{name},"{z}"').replace(".", ","),
    "unicode minus": CSV.replace("-", "\u2212"),
    "title": "Results of the study, second batch\n\n" + CSV,
    "padded title": "Results,\n,\n" + CSV + ",\n",
    "comments": "# made by a script\n" + CSV.replace("gèned", "# checked, twice\ngèned"),
    "empty rows": "\n\n" + CSV.replace("\n", "\n\n"),
    "header case": " Gene , Z Score ,n\n" + rows("{name}, {z} ,7"),
    "totals": CSV + "Total,3.5\nSD,1.9\n,\n# end\n",
    "autosum": CSV + ",3.5\n",
    "footnote": CSV + "Source: a study, 2021\n",
    "title ending in a number": "Supplementary Table 2, 2021\n" + CSV,
    "spare separator": "gene,z,n\n" + rows("{name},{z},100,"),
    "bars in names": "z,gene\n" + rows("{z},{name}|7{i}"),
    "pandas row": pd.DataFrame([Z]).to_csv(),
    "R write.csv": '"","x"\n' + rows('"{i}",{z}'),
    "R write.table": '"x"\n' + rows('"{i}" {z}'),
    "pandas series": pd.Series(Z).to_csv(),
    "aligned columns": "  gene      z\n" + rows("  {name}   {z:8}"),
    "gwas": "##build 38\n#CHROM\tPOS\tBETA\tSE\n"
    + "".join(f"1\t{i}\t{z / 4}\t0.25\n" for i, z in enumerate(Z)),
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("chunk", [100, 2**24])
def test_every_way_of_saving_gives_the_same_result(answer, name, chunk, monkeypatch):
    monkeypatch.setattr(_table, "_CHUNK", chunk + 100 * (name == "one line"))
    assert_same(answer(save(SAVED[name]), *KNOWN), sn.analyze(Z, rho=5, sigma=1))


def test_workbooks_arrays_and_standard_input(answer, monkeypatch):
    expected = sn.analyze(Z, rho=5, sigma=1)
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"read me": ["notes"]}).to_excel(book, sheet_name="about", index=False)
        pd.DataFrame({"gene": NAMES, "z": Z}).to_excel(book, startrow=2, startcol=1, index=False)
    np.save("z.npy", Z)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    for source in ("book.xlsx", "z.npy", "-"):
        assert_same(answer(source, *KNOWN), expected)
    for narrow in ((1e5 * Z).astype(np.int32), Z.astype(np.float32)):
        np.save("narrow.npy", narrow)
        got = answer("narrow.npy", *KNOWN, "--as-is")
        assert_same(got, sn.analyze(narrow.astype(float), rho=5, sigma=1))


def test_columns_are_chosen_by_name(answer, refusal):
    file = save("id,Log FC,Std. Dev.\n" + "".join(f"g,{2 * z},2\n" for z in Z))
    assert "choose the column of scores with --column" in refusal(file, *KNOWN)
    assert "no column called 'lfc'. Its columns are 'id'" in refusal(
        file, "--column", "lfc", *KNOWN
    )
    got = answer(file, "--column", "log_fc", "--se", "std dev", *KNOWN)
    assert_same(got, sn.analyze(Z, rho=5, sigma=1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("gene,z\n", "no rows"),
        ("z\n", "no rows"),
        ("z\n1.5\nabc\n2\n3\n", "line 3 has 'abc'"),
        ("t\n~1.5\n2\n3\n4\n", "line 2 has '~1.5'"),
        (CSV + "x,1,5\n", "line 14 has 3 cells"),
        ("g z n\na 1 5\nb 2\nc 3 5\nd 1 5\n", "line 3 has fewer than 3 cells"),
        ("g\tz\na\t1,234\nb\t2,500\n", "decimal comma or a thousands separator"),
        (CSV + "x,NA\n\ny,NA\n", "2 score(s) are missing, the first at line 14"),
        (CSV + "x,NA\n\ny,inf\n", "1 score(s) are infinite"),
        ('z\n1\n""\n2\n', "the first at line 3"),
        (gzip.compress(CSV.encode())[:-20], "damaged or cut short"),
        ("snp,bp,z\na,10,1.5\nb,20,\nc,30,\n", "2 score(s) are missing"),
        ("snp,z\na,1,5\nb,2,5\n", "one name for each of 3 columns"),
        ("1.5 -0.3 2.2 0.7 -1.1\n4.1\n", "line 1 has 5 cells"),
        ("1.5*\n2\n3\n4\n", "line 1 has '1.5*'"),
        ("SNP TEST Z\na ADD 1\na AGE 9\n", "TEST has several values"),
        (b"PK\x03\x04 and no more", "not a readable xlsx"),
        (bytes(range(256)), "is not text"),
    ],
)
def test_a_broken_file_gets_one_line_with_the_cause(refusal, content, message):
    assert message in refusal(save(content), *KNOWN)


def test_the_size_limit_counts_unpacked_bytes(refusal, monkeypatch):
    monkeypatch.setattr(_text, "SIZE_LIMIT", 1000)
    for content in (b"1\n" * 600, gzip.compress(b"1\n" * 600)):
        assert "larger than the limit" in refusal(save(content), *KNOWN)


def test_the_ways_to_state_the_dependence(answer, refusal):
    assert answer(save("0.1\n-1\n"), "--sigma", 1)["advice"].startswith("--rho or --cov")
    assert "only one of" in refusal(save(CSV), "--rho", 5, "--cov", "x")
    assert "cannot read absent.csv" in refusal("absent.csv", *KNOWN)
    assert answer(save(CSV), "--rho", "independent")["rho"] == D**0.5


def test_huge_scores_print_ever_smaller_pvalues(capsys):
    exponents = []
    for score in (9, 44, 200):
        assert main(["analyze", save(f"{score}\n0.1\n-1\n"), "--rho", "2", "--sigma", "1"]) == 0
        line = next(x for x in capsys.readouterr().out.splitlines() if x.startswith("p-value"))
        exponents.append(int(line.rpartition("e")[2]))
        assert abs(exponents[-1] - stats.norm.logsf(score) / np.log(10)) < 2
    assert exponents == sorted(exponents, reverse=True)


def test_unusual_but_valid_scores(answer, refusal):
    assert answer(save("2.5\n"), "--rho", 1, "--sigma", 1)["d"] == 1
    assert answer(save("2.5\n"), "--rho", 1)["interval"] == [0, None]
    assert "look like p-values" in refusal(save(rows("0.0{i}")), *KNOWN)
    with pytest.raises(ValueError, match="look like p-values"):
        sn.analyze(np.linspace(0.01, 1, 50), rho=10)
    shifted = answer(save(rows("1{i}")), "--rho", 5, "--accept", "scale")
    assert "A shift in most of them would pass for noise" in " ".join(shifted["assumptions"])


@pytest.fixture
def matrix():
    return pd.DataFrame(NOISE.toarray(), NAMES, NAMES)


def test_a_matrix_is_aligned_by_label(answer, refusal, matrix):
    expected = sn.analyze(Z, cov=matrix.to_numpy(), sigma=1, rng=0)
    rng = np.random.default_rng(0)
    shuffled = matrix.iloc[rng.permutation(D), rng.permutation(D)]
    shuffled.to_csv("ld.csv")
    np.savetxt("plain.ld", matrix)
    np.save("ld.npy", matrix)
    for file in ("ld.csv", "plain.ld", "ld.npy"):
        assert_same(answer(save(CSV), "--cov", file, "--sigma", 1), expected)
    assert "lacks 1 of the 12 labels" in refusal(save(CSV.replace("gènec", "x")), "--cov", "ld.csv")
    # The Frobenius norm of a subset shows that the right rows were taken.
    got = answer(save("id,z\ngènel,1\ngènea,2\ngèneb,3\n"), "--cov", "ld.csv")
    assert got["rho"] == pytest.approx(np.linalg.norm(matrix.iloc[[11, 0, 1], [11, 0, 1]]))


def test_the_library_aligns_unequal_variances_by_label(matrix):
    sd = np.linspace(1, 3, D)
    cov = matrix * np.outer(sd, sd)
    for labels in (NAMES, list(range(100, 100 + D))):
        y, turned = (
            pd.Series(Z, labels),
            pd.DataFrame(cov.to_numpy(), labels, labels).iloc[::-1, ::-1],
        )
        got = sn.signal_test(y, cov=turned, sigma=1, rng=0)
        assert got.pvalue == sn.signal_test(Z, cov=cov.to_numpy(), sigma=1, rng=0).pvalue
        assert "aligned" in got.notes[0]


def test_missing_scores_are_dropped_from_the_matrix_too(answer, refusal, matrix):
    matrix.iloc[4], matrix.iloc[:, 4] = np.nan, np.nan
    matrix.to_csv("ld.csv")
    assert "The most are in row gènee" in refusal(save(CSV), "--cov", "ld.csv")
    file = save(CSV.replace(str(Z[4]), "NA"))
    got = answer(file, "--cov", "ld.csv", "--sigma", 1, "--drop-missing")
    keep = np.arange(D) != 4
    assert_same(got, sn.analyze(Z[keep], cov=NOISE.toarray()[keep][:, keep], sigma=1, rng=0))
    assert "Dropped 1 missing" in " ".join(got["notes"])
    assert answer(file, "--rho", D, "--drop-missing")["rho"] == D - 1


def test_a_bad_matrix_is_named(refusal, matrix):
    matrix.iloc[1:, 1:].to_csv("small.csv", header=False, index=False)
    assert "wrong size: it is 11 x 11, for 12 scores" in refusal(save(CSV), "--cov", "small.csv")
    matrix.iloc[2, 5] = matrix.iloc[5, 2] = 1.5
    matrix.to_csv("ld.csv")
    assert "1.5 at row gènec, column gènef" in refusal(save(CSV), "--cov", "ld.csv")


def test_rounded_ld_with_duplicate_variants_is_repaired(answer):
    genotypes = np.random.default_rng(0).binomial(2, 0.3, (40, 60))
    exact = np.corrcoef(np.repeat(genotypes, 2, axis=1).T)
    assert np.linalg.eigvalsh(exact.round(3))[0] < -1e-3
    np.savetxt("ld.txt", exact, "%.3f")
    np.save("z.npy", np.random.default_rng(1).standard_normal(120))
    got = answer("z.npy", "--cov", "ld.txt", "--sigma", 1)
    assert "slightly indefinite" in " ".join(got["notes"])
    repaired = covariance.Matrix(exact.round(3)).toarray()
    assert np.linalg.eigvalsh(repaired)[0] > -1e-10
    np.testing.assert_allclose(repaired, exact, atol=3e-3)


def test_shuffled_row_numbers_are_labels_too(answer):
    cov = NOISE.toarray() * np.outer(*[np.linspace(3, 1, D)] * 2)
    pd.DataFrame(cov).to_csv("cov.csv")
    pd.Series(Z, name="z").sort_values().to_csv("z.csv")
    got = answer("z.csv", "--cov", "cov.csv", "--sigma", 1, "--as-is")
    np.testing.assert_allclose(got["interval"], sn.analyze(Z, cov=cov, sigma=1).interval)


@pytest.mark.parametrize(
    ("text", "options", "d", "note"),
    [
        ("0\n1.5\n-2.25\n0.5\n", [], 4, "read as a number"),
        ("0\n1.5\n-2.25\n0.5\n", ["--column", "0"], 3, "header that pandas writes"),
        ("0\n1.5\n0.0\n0.5\n", [], 4, "read as a number"),
    ],
)
def test_a_first_line_of_0_is_accounted_for(tmp_path, capsys, text, options, d, note):
    (tmp_path / "z.txt").write_text(text)
    assert main(["analyze", str(tmp_path / "z.txt"), "--rho", "2", "--json", *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["d"] == d
    assert note in " ".join(result["notes"])
