"""What each cell of the committed notebooks depends on."""

import builtins
import re
from collections import Counter
from pathlib import Path

import nbformat
import pytest
from notebook_names import MODEL, steps

from sparsenorm._runner import _cells
from sparsenorm._runner.sources import own_notebooks
from sparsenorm._storage import ipynb
from sparsenorm.compendium import results
from sparsenorm.compendium._record import record_of

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = own_notebooks(ROOT)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_the_list_of_contents_has_every_notebook():
    assert sorted(ROOT.glob("notebooks/*.ipynb")) == sorted(NOTEBOOKS)


@each_notebook
def test_a_cell_run_twice_gives_the_same_answer(path):
    """It sets no parameter, overwrites none of its inputs, and makes its own random generator."""
    for cell in code(path)[1:]:
        inputs, own = set(), set()
        for read, written in steps(cell.source):
            inputs |= read - own
            own |= written
        assert not own & (inputs | set(ipynb.declared(path))), cell.source
        assert "rng" not in inputs, cell.source


@each_notebook
def test_the_first_cell_lists_the_sections_that_follow_the_readers_model(path):
    notebook = nbformat.read(path, 4)
    titles = {"mine": [], "fixed": []}
    for cell in notebook.cells[3:]:
        if cell.cell_type == "markdown" and (found := re.findall(r"(?m)^#+ +(.*)", cell.source)):
            title, fixed = found[-1], _cells.FIXED_TAG in cell.metadata.get("tags", [])
        elif cell.cell_type == "code" and cell.source != "page.names()":
            titles["fixed" if fixed else "mine"].append(title)
    listed = notebook.cells[0].source.partition("**When you rerun it.**")[2]
    mixed = titles["fixed"] and MODEL & set(ipynb.declared(path))
    assert re.findall("“(.*?)”", listed) == (list(dict.fromkeys(titles["mine"])) if mixed else [])


@each_notebook
def test_fixed_sections_use_nothing_that_comes_from_the_readers_model(path):
    fixed = _cells.fixed_sections(nbformat.read(path, 4))
    from_model = MODEL & set(ipynb.declared(path))
    for cell in code(path)[1:]:
        for read, written in steps(cell.source):
            assert cell.id not in fixed or not read & from_model, cell.source
            from_model = from_model | written if read & from_model else from_model - written


@each_notebook
def test_the_other_sections_need_nothing_from_the_fixed_ones(path):
    fixed, known = _cells.fixed_sections(nbformat.read(path, 4)), set(dir(builtins))
    needs = {}  # For each function, the names that it reads when it is called.
    for cell in code(path):
        for read, written in steps(cell.source):
            if cell.id in fixed:
                known -= written
            elif _cells._only_defines(cell.source):
                known |= written
                needs |= dict.fromkeys(written, read.union(*(needs.get(x, ()) for x in read)))
            else:
                assert not read.union(*(needs.get(x, ()) for x in read)) - known, cell.source
                known |= written
                needs = {name: used for name, used in needs.items() if name not in written}


def test_every_table_figure_and_quoted_number_has_a_name_of_its_own():
    names, setting = [], {"d", "s", "rho", "eta", "norm", "few", "kind"}
    for path in NOTEBOOKS:
        for record in map(record_of, results.outputs_of(ipynb.load(path))):
            names += [*record.get("tables", []), *set(record.get("values", [])) - setting]
            names += [record["figure"]] if "figure" in record else []
    assert all(names)
    assert [name for name, count in Counter(names).items() if count > 1] == []


@each_notebook
def test_the_folded_list_at_the_end_has_every_table(path):
    *outputs, last = results.outputs_of(ipynb.load(path))
    listed = "".join(last["data"]["text/markdown"])
    assert listed.startswith("<details>")
    assert all(f"`{name}`" in listed for x in outputs for name in record_of(x).get("tables", []))


@pytest.mark.parametrize("label", ["1", "2", "3", "4", "5", "6b", "F", "G", "H"])
def test_a_lesson_is_plain_and_ends_before_its_checks(label):
    (path,) = ROOT.glob(f"notebooks/{label}_*.ipynb")
    cells = nbformat.read(path, 4).cells
    summary, exercise, checks = (
        next(i for i, cell in enumerate(cells) if f"## {title}\n" in cell.source)
        for title in ("Summary", "Exercise", "Checks")
    )
    assert summary <= exercise < checks
    for cell in cells[:checks]:
        assert "Verdict" not in str(cell.get("outputs"))
        if cell.cell_type == "code" and not cell.metadata:
            assert not re.search(r"\bCell\b|\b(tables|designs)\.", cell.source), cell.source
