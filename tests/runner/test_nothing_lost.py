"""A run never takes away what it did not remake."""

import errno
import json
import sys
from pathlib import Path

import nbformat
import pytest
import tiny

from sparsenorm._runner import sources
from sparsenorm.cli import main
from sparsenorm.compendium import results

LATER = """
open("reached", "w").close()
figure, (ax,) = plots.panels()
ax.plot([d, 0])
plots.show(figure, "falling")
page.conclude("{late}", late=2 * d)
"""


def run(command):
    return main(["reproduce", *command.split()])


@pytest.fixture
def two_figures(clone):
    path = tiny.write(clone / "notebooks" / "1_tiny.ipynb", [tiny.BODY, "## Fixed", LATER])
    notebook = nbformat.read(path, 4)
    notebook.cells[2].metadata["tags"] = ["fixed-setting"]
    nbformat.write(notebook, path)
    assert run("") == 0
    return path


@pytest.mark.slow
def test_a_part_takes_the_folders_parameters_and_adds_to_it(two_figures):
    assert run("-p d 300 --out mine") == 0
    full = tiny.contents(Path("mine"))
    Path("reached").unlink()
    assert run("line --formats pdf --out mine") == run("--only-mine -p d 300 --out mine") == 0
    assert not Path("reached").exists()
    after = tiny.contents(Path("mine"))
    assert after.pop("figures/line.pdf").startswith(b"%PDF")
    assert after == full

    tiny.add_cell(two_figures, "pass")  # The earlier results are now of another notebook.
    assert run("line --out mine") == 0
    assert results.read("mine").values.value.iloc[-1] == 600
    assert not Path("mine/earlier-1").exists()

    assert run("--only-mine -p d 200 --out mine") == 0
    assert not Path("mine/tables/falling.csv").exists()
    assert results.read("mine/earlier-1").tables["falling"].y.tolist() == [300, 0]


@pytest.mark.slow
def test_a_part_whose_tables_differ_for_an_unseen_cause_is_not_added(two_figures):
    Path("hidden").write_text("1")
    tiny.add_cell(two_figures, "d *= int(open('hidden').read())", 1)
    assert run("--out mine") == 0
    Path("hidden").write_text("3")
    assert run("line --out mine") == 0
    assert results.read("mine").tables["line"].y.tolist() == [0, 300]
    assert "falling" not in results.read("mine").tables
    assert results.read("mine/earlier-1").tables["falling"].y.tolist() == [100, 0]


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ("-p d 200", "d is 300 there, not 200"),
        ("--sweep d 200 300", "not swept over these points"),
        ("", "data.txt has another digest"),
    ],
)
def test_a_name_with_another_setting_is_refused(clone, ran, capsys, more, reason):
    Path("data.txt").write_text("1")
    assert run("-p d 300 -p file data.txt") == run("line -p d 3e2") == 0
    before = tiny.contents(clone / "results")
    Path("data.txt").write_text("1" if more else "2")
    assert run(f"line {more}") == 1
    assert reason in capsys.readouterr().err
    assert tiny.contents(clone / "results") == before


def test_a_name_in_a_sweeps_folder_runs_that_sweep(clone, ran):
    assert run("--sweep d 200 300 -p flag true") == 0
    before = tiny.contents(clone / "results")
    assert run("line") == 0
    assert sorted(ran) == [200, 200, 300, 300]
    assert tiny.contents(clone / "results") == before


@pytest.mark.parametrize("failing", [200, 400])
def test_a_sweep_that_is_cut_short_leaves_the_complete_table(clone, ran, capsys, failing):
    assert run("--sweep d 200 300") == 0
    ran.meanwhile = lambda: 1 / (ran[-1] - failing)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("joblib.cpu_count", lambda: 1)
        assert run("--sweep d 200 300 400 -p flag true") == 1
    assert "still has the earlier sweep" in capsys.readouterr().err
    kept = results.read("results")
    assert (kept.tables["line"].y.tolist(), kept.parameters["flag"]) == ([200, 300], False)
    ran.meanwhile = lambda: None
    assert run("--sweep d 200 300 400 -p flag true --resume") == 0
    assert results.read("results").tables["line"].y.tolist() == [200, 300, 400]


def test_a_narrower_sweep_keeps_the_wider_table(clone, ran):
    assert run("--sweep d 200 300") == run("--sweep d 300") == 0
    assert results.read("results/earlier-1").tables["line"].y.tolist() == [200, 300]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_an_edited_figure_of_a_clone_is_set_aside_and_no_other(two_figures, kind):
    Path(f"figures/line.{kind}").write_text("my edit")
    text = two_figures.read_text().replace("[d, 0]", "[d, 7]")
    two_figures.write_text(text)
    assert run("") == 0
    edited = {k: x for k, x in tiny.contents(Path("figures")).items() if "edited" in k}
    assert edited == {f"line.edited-1.{kind}": b"my edit"}


def test_a_name_is_found_in_a_notebook_whose_outputs_are_cleared(root, tmp_path):
    own = [tmp_path / path.name for path in sources.own_notebooks(root)]
    for path in own:
        notebook = json.loads((root / "notebooks" / path.name).read_bytes())
        for cell in notebook["cells"]:
            cell |= {"outputs": [], "execution_count": None}
        path.write_text(json.dumps(notebook))
    (found,) = sources.select(["error_against_rho", "price_mean"], own)
    assert found.stem == "G_without_rho"
    with pytest.raises(ValueError, match="no stored outputs: sparsenorm reproduce restores them"):
        sources.select(["no_such_figure"], own)
    with pytest.raises(ValueError, match="has no stored outputs"):
        results.read(found)


def test_a_name_copied_from_a_pdf_is_known(clone, ran):
    assert run("") == run("li\u200bn\u00ade") == 0


def test_a_comparison_without_a_sweep_says_what_it_needs(in_empty_folder, capsys):
    assert run("comparison") == 1
    assert "sums up a sweep of notebook D" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs fcntl")
def test_a_file_system_without_locks_is_named_and_can_be_read(clone, ran, monkeypatch, capsys):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    assert run("--out mine") == 0
    monkeypatch.setattr("fcntl.flock", no_locks)
    assert run("--out mine") == 1
    assert f"cannot lock {Path('mine/.sparsenorm')}" in capsys.readouterr().err
    assert results.read("mine").parameters["d"] == 100


@pytest.mark.slow
def test_a_dropped_method_or_other_code_keeps_the_earlier_run(clone, capsys):
    path = clone / "notebooks" / "1_tiny.ipynb"
    tiny.write(path, tiny.BODY.replace('"a & b"', "file"))
    assert run("-p file ours") == run("-p file rival") == 0
    assert results.read("results/earlier-1").tables["risks"].method[0] == "ours"
    path.write_text(path.read_text().replace("d / 3", "d / 4"))
    assert run("1 risks") == 0  # The label does not bring the defaults back.
    assert "takes file = 'rival'" in capsys.readouterr().err
    assert results.read("results").tables["risks"].risk[0] == 25
    assert results.read("results/earlier-2").tables["risks"].risk[0] == pytest.approx(100 / 3)


def test_a_name_that_the_run_does_not_show_is_a_failure(clone, ran, capsys):
    assert run("risks") == 1
    assert "shows no risks with these parameters" in capsys.readouterr().err
