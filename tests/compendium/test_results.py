"""The numbers that leave a notebook: as CSV, LaTeX, vector figures, and through `results.read`."""

import json
import math
import re
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import scipy
import tiny
from hypothesis import given
from hypothesis import strategies as st

from sparsenorm import __version__
from sparsenorm.cli import main
from sparsenorm.compendium import _drawn, _latex, _numbers, _record, plots, results

ROOT = Path(__file__).resolve().parents[2]


def test_a_run_writes_its_numbers_and_what_to_cite(clone):
    assert main(["reproduce", "-p", "d", "200", "--formats", "pdf", "svg", "--out", "out"]) == 0
    found = tiny.contents(clone / "out")
    assert set(found) == {"1_tiny.ipynb", "run.json", "values.csv"} | {
        *(f"figures/line.{kind}" for kind in ("png", "pdf", "svg")),
        *(f"tables/{name}.{kind}" for name in ("line", "risks") for kind in ("csv", "tex")),
    }
    assert found["tables/risks.csv"] == b"method,risk,se\na & b,66.66666667,0.5\n"
    assert rb"a \& b & 66.7 \ensuremath{\pm} 0.5 \\" in found["tables/risks.tex"]
    assert found["values.csv"] == b"notebook,name,value,se\n1_tiny,seventh,28.57142857,0.25\n"
    assert pd.read_csv("out/tables/line.csv").y.tolist() == [0, 200]
    assert b"/FontFile2" in found["figures/line.pdf"]
    assert b"/Type3" not in found["figures/line.pdf"]
    entry = json.loads(found["run.json"])["notebooks"]["1_tiny"]
    assert entry["parameters"] == {"d": 200, "flag": False, "file": ""}
    versions = {"sparsenorm": __version__, "numpy": np.__version__, "scipy": scipy.__version__}
    assert entry["versions"] == versions
    head = subprocess.run(["git", "rev-parse", "HEAD"], cwd=ROOT, capture_output=True, text=True)
    assert entry["commit"] == (head.stdout.strip() if (ROOT / ".git").exists() else None)

    bare = [sys.executable, "-m", "papermill", "notebooks/1_tiny.ipynb", "1_tiny.ipynb"]
    subprocess.run([*bare, "-p", "d", "200"], check=True, capture_output=True)
    folder, notebook = results.read("out"), results.read("1_tiny.ipynb")
    assert notebook.parameters == folder.parameters
    pd.testing.assert_frame_equal(notebook.values, folder.values)
    pd.testing.assert_frame_equal(notebook.tables["risks"], folder.tables["risks"])


def test_a_later_run_leaves_no_stale_figure_or_table(clone):
    assert main(["reproduce", "--formats", "pdf", "--out", "out"]) == 0
    first = tiny.contents(clone / "out")
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", tiny.BODY.replace('"risks"', '"errors"'))
    assert main(["reproduce", "-p", "d", "300", "--out", "out"]) == 0
    second = tiny.contents(clone / "out")
    assert second["figures/line.pdf"] != first["figures/line.pdf"]
    assert set(first) - set(second) == {"tables/risks.csv", "tables/risks.tex"}
    assert tiny.contents(clone / "out" / "earlier-1") == first


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/*/executed/*.ipynb")), ids=str)
def test_results_saved_by_earlier_releases_open(path):
    run = results.read(path)
    text = "\n".join(
        output["data"].get("text/markdown", "")
        for output in results.outputs_of(nbformat.read(path, 4))
    )
    assert len(run.tables) == text.count("\n|---|") > 0
    assert run.parameters["replications"] >= 50
    columns = [column for table in run.tables.values() for _, column in table.items()]
    read_back = np.concatenate([x for x in columns if x.dtype == float] + [run.values.value])
    for printed in re.findall(r"(?<=[ *])(\d+\.\d+) ±", text):
        assert float(printed) in read_back


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ipynb", "{", "not a Jupyter notebook"),
        ("run.json", '{"format": 2}', "needs a later sparsenorm"),
        ("notes.txt", "", "holds no results"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(ValueError, match=message):
        results.read(tmp_path)


@given(st.floats(1e-30, 1e30), st.floats(1e-4, 0.5), st.sampled_from([-1, 1]))
def test_a_printed_number_reads_back_to_the_digits_printed(size, share, sign):
    value, se = _numbers.value_and_error(str(_numbers.with_error(sign * size, share * size)))
    assert abs(value - sign * size) <= max(share, 0.005) * size
    assert math.isnan(se) or se == pytest.approx(share * size, rel=0.3)


def test_the_numbers_behind_each_kind_of_drawing():
    figure, (ax,) = plots.panels()
    rows = pd.DataFrame({"d": [1, 2], "risk": [3.0, 4.0], "se": [0.1, 0.2], "method": "ours"})
    plots.lines(ax, rows, "d", "method")
    plots.guide(ax, "level", y=7)
    ax.bar([1, 2], [5, 6], label="bars")
    ax.fill_between([1, 2], [0, 1], [8, 9], label="band")
    found = dict(list(_drawn.numbers_behind(figure).groupby("curve")))
    assert found["ours"][["x", "y", "se"]].to_numpy().tolist() == [[1, 3, 0.1], [2, 4, 0.2]]
    assert found["level"].y.tolist() == [7]
    assert found["bars"][["x", "y"]].to_numpy().tolist() == [[1, 5], [2, 6]]
    assert found["band"][["low", "high"]].to_numpy().tolist() == [[0, 8], [1, 9]]


@given(st.text())
def test_any_text_stays_text_in_latex(text):
    entry = _latex._entry(text)
    assert entry.isascii()
    plain = re.sub(r"\\([a-zA-Z]+|[&%$#_{}^`'~\"=.])", "", entry)
    assert not set(plain) & set("\\&%$#_^~")
    assert plain.count("{") == plain.count("}")


def test_a_command_in_a_label_is_printed_and_not_run():
    assert _latex._entry(r"\input{a}") == r"{\textbackslash}input\{a\}"


def test_a_character_that_latex_lacks_is_written_as_its_code_point():
    assert _latex._entry("中 Ж ð é ǎ") == r"(U+4E2D) (U+0416) (U+00F0) \'e \v{a}"


def test_every_character_compiles_without_a_package(tmp_path, pdflatex):
    entries = {_latex._entry(chr(code)) for code in range(0x20000)}
    rows = sorted(entry for entry in entries if "\\" in entry or "(U+" not in entry)
    body = "\n\n".join(rf"\begin{{tabular}}{{l}}a\\ {row}\end{{tabular}}" for row in rows)
    document = f"\\documentclass{{article}}\\begin{{document}}{body}\\end{{document}}"
    (tmp_path / "all.tex").write_text(document, "ascii")
    pdflatex(tmp_path / "all.tex")
    assert "Missing character" not in (tmp_path / "all.log").read_text("latin-1")


def test_a_long_table_keeps_every_row_in_latex():
    latex = _latex.tabular(pd.DataFrame({"row": range(121)}))
    assert re.findall(r"(?m)^(\d+) ", latex) == list(map(str, range(121)))
    assert latex.count("begin{tabular}") == 4


@given(st.lists(st.tuples(st.sampled_from([None, "a", "b", "1"]), st.integers(1, 40))))
def test_a_column_that_repeats_itself_is_stored_briefly_and_read_back(runs):
    frame = pd.DataFrame({"curve": [name for name, count in runs for _ in range(count)]})
    pd.testing.assert_frame_equal(_record.unpacked(_record.packed(frame)), frame)
    assert len(_record.packed(frame)) < 200 + 30 * len(runs)


def test_every_table_of_the_compendium_compiles(tmp_path, pdflatex):
    tables = [table.head(45) for table in results.read(ROOT / "notebooks").tables.values()]
    tables.append(pd.DataFrame({"[x] 100% \\input{a}": ["* é 中 _", "[1]"], "y": [np.inf, np.nan]}))
    body = "\n".join(map(_latex.tabular, tables))
    document = f"\\documentclass{{article}}\\begin{{document}}{body}\\end{{document}}"
    (tmp_path / "all.tex").write_text(document, "ascii")
    pdflatex(tmp_path / "all.tex")


@pytest.mark.slow
def test_nbval_fails_on_a_changed_number_and_on_a_stale_figure(clone):
    assert main(["reproduce"]) == 0
    shutil.copy(ROOT / "notebooks" / "conftest.py", "notebooks")
    text = Path("notebooks/1_tiny.ipynb").read_text()
    changes = {
        "quoted": ('"seventh": "14.3', '"seventh": "99.3'),
        "unrounded": ("33.33333333", "33.34"),
        "stale": ("label=", "linewidth=4, label="),
    }
    for name, (old, new) in changes.items():
        assert old in text
        Path(f"notebooks/{name}.ipynb").write_text(text.replace(old, new))
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env", "notebooks"]
    for pin, failing in ((version("matplotlib"), {*changes}), ("0", {"quoted", "unrounded"})):
        Path("constraints.txt").write_text(f"matplotlib=={pin}")
        report = subprocess.run(command, capture_output=True, text=True).stdout
        assert set(re.findall(r"FAILED notebooks/(\w+)", report)) == failing


@pytest.mark.slow
def test_a_rerun_that_agrees_leaves_the_stored_files_alone(clone):
    """As on another processor: a tenth digit differs, and a byte of a PDF."""
    assert main(["reproduce"]) == 0
    first = tiny.contents(clone)
    notebook, pdf = Path("notebooks/1_tiny.ipynb"), Path("figures/line.pdf")
    notebook.write_text(notebook.read_text().replace("33.33333333", "33.33333334"))
    pdf.write_bytes(pdf.read_bytes() + b"\n")
    elsewhere = tiny.contents(clone)
    assert main(["reproduce"]) == 0
    assert tiny.contents(clone) == elsewhere != first
    notebook.write_text(notebook.read_text().replace("33.33333334", "33.34"))
    pdf.unlink()
    assert main(["reproduce"]) == 0
    assert tiny.contents(clone) == first
