"""What leaves the compendium by other tools: a notebook as a PDF or a script, and the citations."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbconvert import LatexExporter

from sparsenorm import __version__
from sparsenorm._runner.sources import own_notebooks
from sparsenorm.compendium._signs import as_mathematics

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p is 1.88 × 10⁻⁴⁷.", "p is 1.88 × $10^{-47}$."),
        ("√2, σ², d² or log₁₀", r"$\sqrt{}2$, $\sigma ^{2}$, d${}^{2}$ or log${}_{10}$"),
        (r"\$ρ `σ` $σ$ 5\$", r"\$$\rho$ `σ` $σ$ 5\$"),
        ("```text\nρ\n```", "```text\nρ\n```"),
    ],
)
def test_signs_become_mathematics_outside_code(text, expected):
    assert as_mathematics(text) == expected


@pytest.mark.slow
@pytest.mark.parametrize("path", own_notebooks(ROOT), ids=lambda path: path.stem)
def test_an_export_to_pdf_loses_no_character(path, tmp_path, needs, pdflatex):
    needs("xelatex", "pandoc")
    latex, resources = LatexExporter().from_notebook_node(nbformat.read(path, 4))
    for name, content in resources["outputs"].items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "export.tex").write_text(latex, "utf-8")
    pdflatex(tmp_path / "export.tex", "xelatex")
    log = (tmp_path / "export.log").read_text("utf-8", "replace")
    assert re.findall("Missing character.*", log) == []
    assert not re.findall(r"(?<!`)\\\$.*", latex)  # pandoc took every formula for one.


@pytest.mark.slow
@pytest.mark.parametrize("stem", ["D_your_experiment", "C_your_data"])
def test_a_script_prints_readable_text(stem, tmp_path):
    export = ["-m", "nbconvert", "--to", "script", "--output-dir", tmp_path]
    subprocess.run([sys.executable, *export, ROOT / "notebooks" / f"{stem}.ipynb"], check=True)
    script = tmp_path / f"{stem}.py"
    script.write_text(script.read_text("utf-8").replace("int = 1000", "int = 50"), "utf-8")
    printed = subprocess.check_output([sys.executable, "-X", "utf8", script], encoding="utf-8")
    assert printed.startswith(f"sparsenorm {__version__}:")
    assert "\n|---|" in printed
    assert "\nFigure: your " in printed
    assert "text/" not in printed
    assert len(printed) < 6000


@pytest.mark.parametrize("style", ["plain", "abbrv", "apalike", "unsrt"])
def test_bibtex_prints_the_arxiv_number_and_the_version(style, tmp_path, needs):
    needs("bibtex")
    (entries,) = re.findall(r"(?s)```bibtex\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))
    (tmp_path / "refs.bib").write_text(entries)
    (tmp_path / "a.aux").write_text(f"\\citation{{*}}\n\\bibstyle{{{style}}}\n\\bibdata{{refs}}\n")
    assert "Warning" not in subprocess.check_output(["bibtex", "a"], cwd=tmp_path, text=True)
    printed = " ".join((tmp_path / "a.bbl").read_text().split())
    assert "arXiv:2407.14778" in printed
    assert f"Version {__version__}" in printed
