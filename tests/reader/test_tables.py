"""From bytes to a table: every row that is there is read, and nothing else is."""

import datetime
import gzip
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from command import save
from numpy.testing import assert_array_equal
from openpyxl.cell.cell import ERROR_CODES

from sparsenorm._reader.files import (
    MISSING,
    _matrices,
    _table,
    _text,
    is_missing,
    open_table,
    read_matrix,
)

pytestmark = pytest.mark.usefixtures("in_empty_folder")

Z = np.random.default_rng(0).standard_normal(30).round(4)
LABELS = [f"g{i}" for i in range(len(Z))]
CODES = [*ERROR_CODES, "#NA", "#SPILL!", "#N/A N/A", "#GETTING_DATA", "#WERT!", "#N/D"]


def lines(labels=LABELS, values=Z, separator=","):
    return "".join(f"{a}{separator}{b}\n" for a, b in zip(labels, values, strict=True))


def last_column(source, sheet=None):
    """The numbers in the last column, and the notes."""
    with open_table(source, {"z"}, sheet) as table:
        last = len(table.names) - 1
        frame, _ = table.read([last])
        return frame[last].to_numpy(), " ".join(table.notes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_rare_foreign_label_late_in_a_long_file(encoding):
    z = np.tile(Z, 600)
    labels = [f"gene{i}" for i in range(len(z) - 1)] + ["Müller"]
    with open_table(save(("id,z\n" + lines(labels, z)).encode(encoding))) as table:
        frame, _ = table.read([1], naming=0)
    assert_array_equal(frame[1], z)
    assert np.concatenate(table.row_names).tolist() == labels


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r", "euc_kr"])
def test_another_code_page_costs_only_the_spelling_of_labels(encoding):
    labels = [f"Ген{letter}" for letter in "абвгдежзиклмнопрстуфхцчшщыэюяь"]
    with open_table(save(("id,z\n" + lines(labels)).encode(encoding))) as table:
        frame, _ = table.read([1], [0])
    assert_array_equal(frame[1], Z)
    assert frame[0].is_unique


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("header", ["", "id,z\n", "#id,z\n", "#n,30\nid,z\n"])
@pytest.mark.parametrize("marked", [[0], [0, 1, 7, 29], range(30)], ids=["first", "some", "all"])
@pytest.mark.parametrize("label", ["#tag{}", '"#tag {}"', "#NA"])
def test_a_label_may_start_with_a_hash(separator, header, marked, label):
    labels = [label.format(i) if i in marked else name for i, name in enumerate(LABELS)]
    text = header.replace(",", separator) + lines(labels, separator=separator)
    assert_array_equal(last_column(save(text))[0], Z)


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize(
    "comment", ["# checked", "#checked,twice", "# batch, 2", "# 2021", "#####", "#NA is missing"]
)
def test_a_comment_stays_a_comment(separator, comment):
    rows = lines(separator=separator).replace("g9", f"{comment}\ng9")
    z, notes = last_column(save(f"{comment}\nid{separator}z\n{rows}{comment}\n"))
    assert_array_equal(z, Z)
    assert "2 comment line(s) among the rows, the first being line 12" in notes


def test_a_table_of_text_keeps_a_first_label_with_a_hash():
    with open_table(save("#SampleID\tsite\n#s1\ta\ns2\tb\ns3\ta\n")) as table:
        assert table.names == ["SampleID", "site"]
        assert table.cells()[0].tolist() == ["#s1", "s2", "s3"]


@pytest.mark.parametrize("code", CODES)
def test_an_error_code_is_a_missing_value(code):
    cells = [code, *Z[:5], code, *Z[5:]]
    expected = np.r_[np.nan, Z[:5], np.nan, Z[5:]]
    column = "".join(f"{cell}\n" for cell in cells)
    for text in (column, "z\n" + column, "id\tz\n" + lines([code] * 32, cells, "\t")):
        assert_array_equal(last_column(save(text))[0], expected)
    assert is_missing(code)


def test_the_error_codes_are_openpyxls_without_its_import():
    assert {code.casefold() for code in ERROR_CODES} <= MISSING
    code = "import sys, sparsenorm._reader.files; sys.exit('openpyxl' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])


def test_a_plain_list_is_analysed_without_the_slow_imports():
    file = Path(save("0.5\n-1.25\n0.75\n-0.25\n1.5\n")).resolve()
    code = (
        "import sys; from sparsenorm._reader import from_files; from_files(sys.argv[1]); "
        "assert not {'chardet', 'openpyxl', 'sparsenorm.groups'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, file], check=True, cwd=Path(__file__).parents[2])


def test_a_pdf_is_refused_even_if_it_is_all_ascii():
    with pytest.raises(ValueError, match="is not text"):
        last_column(save("%PDF-1.4\n1 0 obj\n2 0 obj\n"))


@pytest.mark.parametrize("header", ["id,z\n", "#id,z\n", ",0\n"])
@pytest.mark.parametrize("size", [1, 10])
def test_a_repeated_header_is_skipped(header, size):
    parts = [lines(LABELS[i : i + size], Z[i : i + size]) for i in range(0, 30, size)]
    z, notes = last_column(save("".join(header + part for part in parts)))
    assert_array_equal(z, Z)
    assert f"{len(parts) - 1} repeated header line(s)" in notes


def test_a_row_that_equals_a_header_of_numbers_is_kept():
    matrix, _ = read_matrix(save("0,1,2\n5,3,4\n0,1,2\n"))
    assert_array_equal(matrix, [[5, 3, 4], [0, 1, 2]])


@pytest.mark.parametrize("first", ["101,102,103", "0,1"])
def test_a_first_row_that_could_be_names_or_data_is_refused(first):
    row = ",".join(map(str, Z[: first.count(",") + 1]))
    with pytest.raises(ValueError, match="could be a header or data"):
        read_matrix(save(f"{first}\n{row}\n{row}\n"))


def test_a_gct_file_must_hold_the_rows_that_it_declares():
    body = "Name\tz\n" + lines([*LABELS[:-1], "SD"], separator="\t")
    assert_array_equal(last_column(save("#1.2\n30\t1\n" + body))[0], Z)
    with pytest.raises(ValueError, match="cut short: it holds 30 of the 31 rows"):
        last_column(save("#1.2\n31\t1\n" + body))


@pytest.mark.parametrize("other", ["0.5", "NA"])
def test_a_number_too_small_for_a_double_keeps_its_text(other):
    cells = ["1e-400", "0", "3.1E-320", "0.0e-400", "1e-300", other]
    with open_table(save("id,p\n" + lines("abcdef", cells))) as table:
        frame, _ = table.read([], lenient=[1])
    np.testing.assert_allclose(frame[1][:5], [np.nan, 0, np.nan, 0, 1e-300])
    assert pd.concat(table.odd_cells[1])[:2].to_dict() == {2: "1e-400", 4: "3.1E-320"}


@pytest.mark.parametrize("chunk", [20, 2**22])
def test_identifiers_of_any_length_are_told_apart(monkeypatch, chunk):
    monkeypatch.setattr(_table, "_CHUNK", chunk)
    labels = ["é" * n + end for n in (0, 3, 4, 31, 32, 200) for end in ("a", "b", "ab")] * 2
    with open_table(save("id,z\n" + lines([".", "#NA", *labels], [1.5] * 38))) as table:
        _, hashes = table.read([1], hashed=[0], naming=0)
    assert hashes[0].tolist()[:2] == [0, 0]
    assert_array_equal(pd.factorize(hashes[0][2:])[0], [*range(18)] * 2)
    assert np.concatenate(table.row_names).tolist()[2:] == labels


@pytest.mark.parametrize("named", [False, True])
def test_one_long_row(named):
    z = np.tile(Z, 2000)
    header = ",".join(f"g{i}" for i in range(len(z))) + "\n" if named else ""
    with open_table(save(header + ",".join(map(str, z)))) as table:
        assert_array_equal(table.matrix(list(range(len(z))), None), [z])


def scores(z=Z):
    return [("id", "z"), *zip(LABELS, z, strict=True)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return book


def test_one_of_several_sheets_must_be_named():
    workbook(north=scores(), south=scores(-Z))
    with pytest.raises(ValueError, match=r"'north', 'south'.*--sheet NAME.*book.xlsx::NAME"):
        last_column("book.xlsx")
    assert_array_equal(last_column("book.xlsx", "south")[0], -Z)
    assert_array_equal(last_column("book.xlsx::south")[0], -Z)
    with pytest.raises(ValueError, match=r"no sheet called 'east'. Its sheets are 'north'"):
        last_column("book.xlsx::east")
    with pytest.raises(ValueError, match="not an xlsx workbook"):
        last_column(save(lines()), "south")


@pytest.mark.skipif(sys.platform == "win32", reason="No file there has a colon in its name.")
def test_a_file_with_two_colons_in_its_name_is_that_file():
    assert_array_equal(last_column(save(lines(), "a::b"))[0], Z)


def test_a_sheet_of_notes_is_passed_over_and_hashes_are_labels():
    about = [("made", datetime.date(2021, 3, 4)), ("n", 30), ("version", 2)]
    workbook(about=about, data=[("id", "z"), *((f"#{z}", z) for z in Z), ("last", "#REF!")])
    assert_array_equal(last_column("book.xlsx")[0], [*Z, np.nan])


def with_formulas(stored, recalculate):
    """Save a workbook whose column z has formulas, with these stored values."""
    workbook(data=scores(["=1+1"] * len(Z)))
    with zipfile.ZipFile("book.xlsx") as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    values = iter(stored)
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub("<v ?/>|<v></v>", lambda _: f"<v>{next(values)}</v>", parts[sheet])
    if not recalculate:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace('fullCalcOnLoad="1"', "")
    with zipfile.ZipFile("book.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)


@pytest.mark.parametrize("recalculate", [True, False])
def test_only_computed_formulas_are_read(recalculate):
    for stored, cause in (("", "no stored value"), (0, "placeholder 0")):
        with_formulas([stored] * len(Z), recalculate)
        with pytest.raises(ValueError, match=f"cell B2 .*{cause}.*Open the workbook"):
            last_column("book.xlsx")
    computed = np.where(Z > 0, 0, Z)
    with_formulas(computed, recalculate)
    assert_array_equal(last_column("book.xlsx")[0], computed)


@pytest.mark.parametrize("title", ["data", "other"])
@pytest.mark.parametrize("value", [None, "x", 7])
def test_a_stray_cell_in_the_last_corner_costs_nothing(title, value):
    book = workbook(data=scores(), other=[("notes",)])
    book[title]["XFD1048576"] = value
    book[title]["XFD1048576"].number_format = "0.00"
    book.save("book.xlsx")
    z, notes = last_column("book.xlsx")
    assert_array_equal(z, Z)
    assert ("XFD1048576" in notes) == (title == "data" and value is not None)


R = np.corrcoef(np.random.default_rng(1).standard_normal((6, 20))).round(3)


@pytest.mark.parametrize("side", [np.tril, np.triu])
@pytest.mark.parametrize("filler", ["", "NA", "0"])
@pytest.mark.parametrize("labelled", [True, False])
def test_one_triangle_is_mirrored(side, filler, labelled):
    half = pd.DataFrame(np.where(side(np.ones_like(R)), R, np.nan), LABELS[:6], LABELS[:6])
    half.to_csv("r.csv", na_rep=filler, header=labelled, index=labelled)
    matrix, notes = read_matrix("r.csv", square=True)
    assert_array_equal(matrix, R)
    assert "mirrored" in notes[-1]


def test_a_triangle_longer_than_the_lines_that_show_the_layout():
    full = 1 / (1 + abs(np.subtract.outer(range(420), range(420))) % 2)
    half = pd.DataFrame(np.where(np.tri(420), full, np.nan))
    half.to_csv("r.csv", header=False, index=False)
    assert_array_equal(read_matrix("r.csv", square=True)[0], full)


def test_plinks_ragged_triangle():
    text = "".join("\t".join(map(str, row[: i + 1])) + "\n" for i, row in enumerate(R))
    assert_array_equal(read_matrix(save(text), square=True)[0], R)
    with pytest.raises(ValueError, match="line 7 has 2 cells"):
        read_matrix(save(text + "0.1 0.2\n"), square=True)


@pytest.mark.parametrize("full", [R, np.eye(6), R + np.tri(6, k=-1)])
def test_a_full_matrix_is_left_alone(full):
    np.savetxt("r.txt", full)
    matrix, notes = read_matrix("r.txt", square=True)
    assert_array_equal(matrix, full)
    assert not notes


def test_a_huge_matrix_is_refused_from_its_start(monkeypatch):
    with Path("r.npy").open("wb") as file:  # Neither file has a body that could be read.
        header = {"descr": "<f8", "fortran_order": False, "shape": (20_001, 20_001)}
        np.lib.format.write_array_header_1_0(file, header)
    monkeypatch.setattr(_text, "_CHUNK", 2**17)
    save(gzip.compress((b"0 " * 20_001 + b"\n") * 50)[:-20], "r.gz")
    for name in ("r.npy", "r.gz"):
        with pytest.raises(ValueError, match=r"more than 20,000 rows.*--rho"):
            read_matrix(name, square=True)


def test_a_list_of_pairs_is_refused_once_it_has_too_many_labels(monkeypatch):
    monkeypatch.setattr(_matrices, "MATRIX_LIMIT", 10)
    monkeypatch.setattr(_table, "_CHUNK", 100)
    pairs = "".join(f"first {label} 0.5\n" for label in LABELS)
    with pytest.raises(ValueError, match="more than 10 rows"):
        read_matrix(save(f"SNP_A SNP_B R\n{pairs}a b damaged\n"), square=True)
