"""The supplement's record names only things that exist, and the manual's examples run."""

import ast
import json
import pkgutil
import re
import tomllib
from functools import cache
from html import unescape
from urllib.parse import unquote

import pytest
import yaml
from myst_parser.mdit_to_docutils.base import default_slugify
from nbconvert import HTMLExporter

from sparsenorm import __version__


@pytest.fixture(scope="module")
def statements(root):
    return tomllib.loads((root / "paper" / "statements.toml").read_text("utf-8"))["statement"]


def test_every_numbered_statement_has_a_row(statements):
    counts = {"Theorem": 8, "Lemma": 11, "Proposition": 2, "Corollary": 1}
    expected = [f"{kind} {i + 1}" for kind, count in counts.items() for i in range(count)]
    assert [row["name"] for row in statements] == expected


def test_every_row_names_things_that_exist(statements, root):
    for row in statements:
        assert row["functions"]
        for name in row["functions"]:
            assert callable(pkgutil.resolve_name(f"sparsenorm.{name}"))
        for label in row["notebooks"]:
            (notebook,) = root.glob(f"notebooks/{label}_*.ipynb")
            kind, number = row["name"].split()
            assert re.search(
                rf"{kind}s? (\d+(\(\w+\))?,? (and )?)*{number}\b", notebook.read_text("utf-8")
            )
        file, test = row["test"].split("::")
        tree = ast.parse(next(root.glob(f"tests/**/{file}")).read_text("utf-8"))
        assert test in {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}


def test_the_readme_links_every_notebook_and_the_note_is_short(root):
    readme = (root / "README.md").read_text("utf-8")
    assert all(f"(notebooks/{path.name})" in readme for path in root.glob("notebooks/*.ipynb"))
    pages = re.search(rb"/Type\s*/Pages\s*/Count (\d+)", (root / "paper" / "note.pdf").read_bytes())
    assert int(pages[1]) <= 18


def test_every_verdict_comes_from_a_check_that_could_fail(statements):
    for row in statements:
        if row["name"] != "Lemma 2":  # It is checked by quadrature, with no sampling error.
            assert row["checks"], row["name"]
            assert "{verdict}" in row["verdict"]
            assert "Holds" not in row["verdict"]


def test_the_version_is_the_same_everywhere(root):
    assert yaml.safe_load((root / "CITATION.cff").read_text())["version"] == __version__
    assert f"version = {{{__version__}}}" in (root / "README.md").read_text("utf-8")


def run_example(page):
    *_, code = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    scope = {}
    exec(code, scope)
    return code, scope["result"]


def test_the_papers_estimators_in_the_readme_give_the_numbers_beside_them(root):
    code, _ = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text("utf-8"), re.DOTALL)
    exec(code, scope := {})
    quoted = re.findall(r"(?m)^(.*\))  # ([\d.]+):", code)
    assert len(quoted) == 4
    assert [f"{eval(call, scope):.1f}" for call, _ in quoted] == [number for _, number in quoted]


def test_the_example_in_the_readme(root, capsys):
    code, result = run_example(root / "README.md")
    assert len(code.splitlines()) <= 10
    assert 0 < result.interval[0] < 6 * 10**0.5 < result.interval[1]
    assert abs(result.norm - 6 * 10**0.5) < 3
    assert result.pvalue < 0.01
    low, high = result.interval
    assert f"length {result.norm:.1f}, 95% interval {low:.1f} to {high:.1f}" in code
    assert "Assumptions" in capsys.readouterr().out


def test_the_example_of_a_new_estimator(root):
    _, result = run_example(root / "docs" / "extending.md")
    largest, printed = result.risk
    assert largest < printed


def test_the_example_of_a_study(root):
    _, result = run_example(root / "docs" / "studies.md")
    assert list(result.loc[0, ["signal", "route"]]) == ["equal", "counts"]


def test_the_supplement_refers_to_every_figure_and_table(root):
    text = "".join(path.read_text("utf-8") for path in root.glob("paper/**/*.typ"))
    floats = re.findall(r"^#(?:shown|measured-table)\(.*$", text, re.MULTILINE)
    assert floats
    for line in floats:
        (label,) = re.findall(r"<(\w+)>$", line)
        assert re.search(rf"@{label}\b", text), line


def test_every_link_of_the_manual_and_the_index_leads_somewhere(root):
    @cache
    def anchors(path):
        """Those that Jupyter's renderer gives a notebook, or GitHub a page."""
        if path.suffix == ".ipynb":
            html, _ = HTMLExporter(template_name="basic").from_filename(path)
            return {unquote(unescape(x)) for x in re.findall(r'<h\d id="(.*?)"', html)}
        return {default_slugify(x) for x in re.findall(r"(?m)^#{1,3} +(.*)", prose(path))}

    def prose(path):
        text = path.read_text("utf-8")
        if path.suffix == ".md":
            return text
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"]
        return "\n".join("".join(cell["source"]) for cell in cells)

    for page in [root / "README.md", *root.glob("docs/*.md"), *root.glob("notebooks/*.ipynb")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page.name, file)
            assert not anchor or unquote(anchor) in anchors(target), (page.name, file, anchor)


def test_the_index_has_every_statement_and_names_functions_that_exist(statements, root):
    page = (root / "docs" / "statements.md").read_text("utf-8")
    for row in statements:
        (line,) = (x for x in page.splitlines() if x.startswith(f"| **{row['name']}** |"))
        assert f"](../notebooks/{row['notebooks'][0]}_" in line
    for name in re.findall(r"`([\w.]+)`", page.partition("make paper")[2]):
        assert callable(pkgutil.resolve_name(f"sparsenorm.{name}"))


def test_the_readme_lists_the_notebooks_in_the_order_of_their_links(root):
    listed = re.findall(
        r"- \[\w+\. [^]]*\]\(notebooks/(.*?)\)", (root / "README.md").read_text("utf-8")
    )
    assert listed == (root / "notebooks" / "contents.txt").read_text().split()
