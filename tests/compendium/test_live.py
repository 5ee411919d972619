"""Notebook D in a kernel that stays alive while the reader changes things."""

import json
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import tiny
from jupyter_client.manager import start_new_kernel

from sparsenorm import covariance
from sparsenorm.cli import main
from sparsenorm.compendium import _private
from sparsenorm.simulation import Cell, Study

SMALL = "d = 300; s = 4; replications = 50; methods = 'mine:constant'"
MINE = "import helper\ndef constant(y):\n    return 0 * y[:, 0] + helper.value()"


@pytest.fixture
def live(root, in_empty_folder):
    """D's cells, and a function that runs some, up to an error. It returns what they printed."""
    notebook = nbformat.read(root / "notebooks" / "D_your_experiment.ipynb", 4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    cells[0] += f"\n{SMALL}"
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text("def value():\n    return 100")
    manager, client = start_new_kernel()

    def run(*sources):
        shown = []
        for source in sources:
            reply = client.execute_interactive(source, output_hook=shown.append, timeout=120)
            if reply["content"]["status"] != "ok":
                return reply["content"]["evalue"]
        return "".join(message["content"].get("text", "") for message in shown).strip()

    yield cells, run
    client.stop_channels()
    manager.shutdown_kernel()


@pytest.mark.slow
def test_run_all_scores_the_code_as_it_now_is_on_two_workers(live):
    cells, run = live
    assert run(*cells, "print(curves.risk.iloc[0])") == "10000.0"
    Path("helper.py").write_text("def value():\n    return 200")
    assert run(cells[2]).startswith("helper.py changed after the setup")
    assert run(*cells, "print(curves.risk.iloc[0])") == "40000.0"
    Path("mine.py").write_text(MINE.replace("+", "+ 2 *"))
    assert run(*cells, "print(curves.risk.iloc[0])") == "160000.0"
    Path("mine.py").write_text("no longer used")
    assert run(f"{cells[0]}\nmethods = 'tuned'", *cells[1:]) == ""


@pytest.mark.slow
def test_no_cell_mixes_two_settings(live):
    cells, run = live
    later = ["before = curves.copy()", "def f():\n    return sigma", "x = f()", "y = np.sqrt(x)"]
    assert run(*cells, *later) == ""
    assert run(f"{cells[0]}\nsigma = 2", cells[2]).startswith("sigma changed after the setup")
    assert "worst still comes from the earlier setting" in run(cells[1], cells[5])
    assert run("print(y)").startswith("y still comes from the earlier setting")
    assert run(*cells[2:], "print(before.risk.iloc[0], curves.risk.iloc[0])") == "10000.0 2500.0"
    assert "unknown method" in run("methods, sigma = 'typo', 3", cells[1])
    assert run(f"{cells[0]}\nsigma = 2", cells[2]).startswith("The setup did not run to its end")


@pytest.mark.parametrize(("d", "s"), [(40, 3), (90, 40), (2, 1)])
def test_a_sum_down_the_columns_is_refused_whatever_the_number_of_draws(d, s):
    def wrong(y):
        return (y if s < 40 else y[:, :s]).sum(axis=0)

    with pytest.raises(ValueError, match="'wrong' must give one real number for each"):
        Study(min(d, 40), 0).table([Cell(covariance.Identity(d), s, {"wrong": wrong})])


@pytest.mark.slow
@pytest.mark.parametrize("bare", [True, False], ids=["papermill", "reproduce"])
def test_a_warning_or_an_error_stores_no_folder(root, tmp_path, in_empty_folder, bare):
    Path("mine.py").write_text(
        "import os, warnings\ndef f(y):\n    warnings.warn('careful')\n    return y[:, 0]\n"
        "def g(y):\n    return open(os.path.abspath('absent'))"
    )
    for method, text in (("f", "mine.py:3: UserWarning: careful"), ("g", "FileNotFoundError")):
        given = f"-p d 200 -p replications 50 -p methods mine:{method}".split()
        if bare:
            source = root / "notebooks" / "D_your_experiment.ipynb"
            subprocess.run([sys.executable, "-m", "papermill", source, "out.ipynb", *given])
        else:
            main(["reproduce", "D", *given])
        stored = json.dumps([nbformat.read(x, 4).cells for x in Path().rglob("*.ipynb")])
        assert text in stored
        assert not [x for x in (tmp_path, root, sys.prefix, sys.base_prefix) if str(x) in stored]


def test_only_the_start_of_a_path_is_hidden(in_empty_folder):
    here, home = Path.cwd(), Path.home()
    text = f"\x1b[32m{here / 'a.py'} /other{here / 'b'} {home / 'c'} 1/2"
    assert _private.without_folders(text) == f"\x1b[32ma.py /other{here / 'b'} ~/c 1/2"


@pytest.mark.slow
def test_a_readers_pictures_survive_a_personal_backend(clone, monkeypatch):
    body = "import warnings, matplotlib.pyplot as plt\nplt.plot([1])\nwarnings.warn('x')"
    tiny.write(clone / "mine.ipynb", body)
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert main(["reproduce", "mine.ipynb"]) == 0
    stored = Path("results/mine.ipynb").read_text()
    assert "image/png" in stored
    assert '"ipykernel_' in stored  # The warning names the cell, and not its folder.
