"""The committed notebooks, the pins and the package's weight."""

import ast
import base64
import hashlib
import re
import subprocess
import sys
import tomllib

import grimp
import nbformat
import numpy as np
import papermill
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from sparsenorm import __version__
from sparsenorm._runner.sources import own_notebooks
from sparsenorm._storage import ipynb

FOLDED = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
SOLUTION = {"tags": ["hide-cell"], "jupyter": {"outputs_hidden": True, "source_hidden": True}}


@pytest.fixture(scope="module")
def notebooks(root):
    found = {path: nbformat.read(path, 4) for path in own_notebooks(root)}
    assert found
    return found


def test_nbval_has_every_cell_to_compare(notebooks):
    for path, notebook in notebooks.items():
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), path
        assert [cell.metadata for cell in code[:2]] == [{"tags": ["parameters"]}, FOLDED]
        assert all(cell.metadata in ({}, FOLDED, SOLUTION) for cell in code[2:])
        assert not any("NBVAL" in cell.source for cell in code)
        kinds = {output.output_type for cell in code for output in cell.outputs}
        assert kinds == {"display_data"}, path


def test_notebooks_describe_their_functions_and_have_an_exercise(notebooks):
    for path, notebook in notebooks.items():
        code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
        functions = [node for node in ast.walk(ast.parse(code)) if type(node) is ast.FunctionDef]
        assert [node.name for node in functions if not ast.get_docstring(node)] == [], path
        if path.name[0].isdigit():
            assert any("<summary>Solution<" in cell.source for cell in notebook.cells), path


def test_notebooks_record_their_parameters_and_version(notebooks):
    for path, notebook in notebooks.items():
        first = next(cell for cell in notebook.cells if cell.get("outputs")).outputs[0]
        assert f"sparsenorm {__version__}:" in first.data["text/plain"]
        for name, parameter in ipynb.declared(path).items():
            assert parameter.meaning
            assert name in papermill.inspect_notebook(path)
            if name not in ("workers", "scheduler"):
                assert f"{name}={parameter.default!r}" in first.data["text/plain"], path


def test_notebooks_link_to_their_neighbours_and_suit_github(notebooks):
    names = [path.name for path in notebooks]
    for i, notebook in enumerate(notebooks.values()):
        links = re.findall(r"\]\((\w+\.ipynb)\)", notebook.cells[-1].source)
        assert links == names[max(i - 1, 0) : i] + names[i + 1 : i + 2]
        text = nbformat.writes(notebook)
        assert not re.search(r"operatorname|newcommand|[\" ]/(root|home|work|tmp)/", text)


def test_figures_are_exactly_those_in_the_notebooks(notebooks, root):
    shown = {
        output.metadata["sparsenorm"]["figure"]: base64.b64decode(output.data["image/png"])
        for notebook in notebooks.values()
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if "image/png" in output.data
    }
    stored = {path.stem: path.read_bytes() for path in root.glob("figures/*.png")}
    assert shown.keys() == stored.keys()
    assert [name for name in shown if shown[name] != stored[name]] == []
    assert len(list(root.glob("figures/*"))) == 2 * len(shown)
    for name, picture in shown.items():  # A PDF names the picture that was drawn with it.
        vector = (root / "figures" / f"{name}.pdf").read_bytes()
        assert hashlib.sha256(picture).hexdigest().encode() in vector, name
        assert b"/Type3" not in vector


def test_pins_cover_the_requirements_and_conda_is_in_step(root):
    lines = (root / "constraints.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pairs}
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for text in project["dependencies"] + [text for extra in extras.values() for text in extra]:
        wanted = Requirement(text)
        assert (
            wanted.name == "sparsenorm" or pins[canonicalize_name(wanted.name)] in wanted.specifier
        )
    *_, pip = yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
    names = [
        Requirement(text).name
        for text in project["dependencies"] + extras["notebooks"] + extras["lab"][1:]
    ]
    assert pip["pip"] == [f"{name}=={pins[name]}" for name in names] + ["-e ."]


def test_the_floors_that_are_tested_are_those_that_are_declared(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    declared = project["dependencies"] + project["optional-dependencies"]["notebooks"]
    _, *tested = (root / "floors.txt").read_text().splitlines()
    assert tested == [text.replace(">=", "==") for text in declared]


def test_a_private_module_is_imported_only_inside_its_folder():
    graph = grimp.build_graph("sparsenorm", cache_dir=None)
    private = [module for module in graph.modules if module.rpartition(".")[2].startswith("_")]
    assert private
    for module in private:
        folder = module.rpartition(".")[0]
        for user in graph.find_modules_that_directly_import(module):
            assert f"{user}.".startswith(f"{folder}."), f"{user} imports {module}"


def test_importing_the_library_loads_no_plotting_or_jupyter():
    code = "import sys, sparsenorm, sparsenorm.simulation; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "seaborn", "IPython", "papermill"} & set(loaded.stdout.split())


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", {"numpy", "scipy", "pandas"}),
        ("analyze z.txt", {"scipy.optimize", "scipy.sparse", "scipy.stats", "scipy.linalg"}),
    ],
)
def test_the_command_loads_no_more_than_it_needs(tmp_path, arguments, unwanted):
    np.savetxt(tmp_path / "z.txt", np.random.default_rng(0).standard_normal(1000))
    command = [sys.executable, "-X", "importtime", "-m", "sparsenorm", *arguments.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "sparsenorm.cli" in loaded
    assert not {name for name in loaded for x in unwanted if f"{name}.".startswith(f"{x}.")}
