"""A folder never shows parts of two runs, whatever goes wrong."""

import errno
import json
import shutil
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest
import tiny

from sparsenorm._storage import writing
from sparsenorm.cli import main
from sparsenorm.compendium import results


def run(d, *more):
    return main(["reproduce", "-p", "d", str(d), *more])


def break_at(patch, step, action):
    """Call `action` in place of the step-th write or rename. Returns the steps that were taken."""
    taken = []

    def counted(function):
        def call(*arguments):
            taken.append(arguments)
            return action() if len(taken) == step else function(*arguments)

        return call

    patch.setattr(Path, "write_bytes", counted(Path.write_bytes))
    patch.setattr(shutil, "move", counted(shutil.move))
    return taken


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_at_any_step_leaves_the_earlier_results(clone, ran, monkeypatch, capsys):
    assert run(100) == 0
    Path("results/tables/line.tex").write_text("edited")
    before = tiny.contents(clone / "results")
    for step in count(1):
        with monkeypatch.context() as patch:
            taken = break_at(patch, step, full_disk)
            status = run(200)
        if len(taken) < step:
            break
        assert status == 1
        assert "No space left on device. The files in results" in capsys.readouterr().err
        assert tiny.contents(clone / "results") == before
    assert step > 20
    assert results.read("results").tables["line"].y.tolist() == [200]
    assert Path("results/tables/line.edited-1.tex").read_text() == "edited"


def test_a_kill_at_any_step_shows_no_mixture_and_is_undone(clone, ran, monkeypatch):
    """A copy of the folder, taken before a step, is what a kill there would leave."""
    assert run(200) == 0
    new = tiny.contents(clone / "results")
    assert run(100) == 0
    old, move, copies = tiny.contents(clone / "results"), shutil.move, []

    def copy_and_move(*names):
        copies.append(shutil.copytree("results", clone / f"killed-{len(copies)}"))
        move(*names)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "move", copy_and_move)
        assert run(200) == 0
    assert len(copies) > 12
    last = shutil.copytree(copies[-1], clone / "edited-after-the-kill")
    for folder in copies:
        shown = tiny.contents(folder).items()
        assert shown <= old.items() or shown <= new.items()
        assert results.read(folder).parameters["d"] == 100
        assert tiny.contents(folder) == old
    (last / "tables" / "line.tex").write_text("edited")
    assert run(200, "--out", str(last)) == 0
    assert tiny.contents(last) == new | {"tables/line.edited-1.tex": b"edited"}


def test_a_journal_cannot_move_files_outside_its_folder(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    (journal := tmp_path / "run" / writing.JOURNAL).parent.mkdir(parents=True)
    journal.write_text(json.dumps({"format": 1, "moves": [["a", "../mine.txt", None]]}))
    with pytest.raises(ValueError, match="names a file outside"):
        results.read(tmp_path / "run")
    assert (tmp_path / "mine.txt").exists()


def test_a_point_that_cannot_be_stored_stops_no_other(clone, ran, capsys):
    Path("results").mkdir()
    Path("results/d=200").write_text("in the way")
    assert main(["reproduce", "--sweep", "d", "100", "200", "300"]) == 1
    assert str(Path("results/d=200")) in capsys.readouterr().err.splitlines()[-1]
    assert results.read("results").tables["line"].y.tolist() == [100, 300]
    entry = json.loads(Path("results/run.json").read_text())["notebooks"]["1_tiny"]
    assert entry["missing"] == [{"d": 200}]


def test_a_sweep_leaves_no_figure_or_notebook_of_an_earlier_run(clone, ran):
    assert run(100) == main(["reproduce", "--sweep", "d", "200"]) == 0
    assert results.read("results/earlier-1").tables["line"].y.tolist() == [100]
    top = {x for x in tiny.contents(clone / "results") if not x.startswith(("d=", "earlier-1"))}
    assert top == {"run.json", "values.csv", "tables/line.csv", "tables/line.tex"}


def test_a_sweep_does_not_remove_the_notebook_that_it_runs(clone, ran):
    assert run(100) == 0
    before = Path("results/1_tiny.ipynb").read_bytes()
    assert main(["reproduce", "results/1_tiny.ipynb", "--sweep", "d", "200"]) == 0
    assert Path("results/1_tiny.ipynb").read_bytes() == before


def test_a_folder_of_release_0_4_opens_and_its_edits_are_kept(clone, ran, root):
    """That release left the figure of a single run beside the tables of a later sweep."""
    folder = shutil.copytree(root / "tests" / "released" / "0.4.0" / "run", clone / "results")
    before = tiny.contents(folder)
    assert results.read(folder).parameters["d"] == [200]
    assert results.read(folder / "d=200").tables["risks"].risk[0] == pytest.approx(200 / 3)
    assert tiny.contents(folder) == before
    edited = ["1_tiny.ipynb", "tables/risks.tex", "d=200/tables/line.csv"]
    for name in edited:
        (folder / name).write_text(name)
    assert main(["reproduce", "--sweep", "d", "200", "--resume"]) == 0
    assert ran == [200]
    after = tiny.contents(folder)
    kept = {name.replace(".", ".edited-1."): name.encode() for name in edited}
    assert {name: x for name, x in after.items() if "edited" in name} == kept
    assert "figures/line.png" not in after


@pytest.mark.slow
@pytest.mark.parametrize("end", ["import sys; sys.exit()", "import os; os._exit(0)", "exit()"])
def test_a_notebook_that_stops_early_has_failed(clone, capsys, end):
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", [f"if d > 100: exec({end!r})", tiny.BODY])
    assert run(100) == 0
    before = tiny.contents(clone / "results")
    assert run(200) == 1
    assert ("SystemExit in cell 3" in capsys.readouterr().err) == ("sys" in end)
    after = tiny.contents(clone / "results")
    assert after.pop("1_tiny.failed.ipynb")
    assert after == before


@pytest.mark.slow
def test_an_error_that_a_cell_magic_swallows_is_a_failure(clone, capsys):
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", [tiny.BODY, "%%capture\n1 / (d - 200)"])
    assert (run(100), run(200)) == (0, 1)
    assert "ZeroDivisionError in cell" in capsys.readouterr().err


@pytest.mark.slow
def test_a_second_command_waits_for_the_first(clone):
    wait = "import os, time\nopen(f'began {d}', 'w').close()\n"
    wait += "while not os.path.exists('go'):\n    time.sleep(0.1)"
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", [wait, tiny.BODY])
    command = [sys.executable, "-m", "sparsenorm", "reproduce", "--sweep", "d"]
    first = subprocess.Popen([*command, "100"])
    try:
        while not Path("began 100").exists():
            assert first.poll() is None
            time.sleep(0.1)
        second = subprocess.Popen([*command, "200"], stderr=subprocess.PIPE, text=True)
        assert second.stderr.readline().startswith("Waiting for another command")
        assert not Path("began 200").exists()
    finally:
        Path("go").touch()
    assert "not gathered: d=100" in second.communicate()[1]
    assert first.wait() == second.returncode == 0
    assert results.read("results").values.d.tolist() == [200]


@pytest.mark.slow
def test_a_csv_that_exists_is_set_aside(in_empty_folder, capsys):
    Path("mine.csv").write_text("my notes")
    command = "reproduce D -p d 200 -p replications 50 -p methods tuned -p csv mine.csv"
    assert main(command.split()) == main(command.split()) == 0
    assert capsys.readouterr().err.count("kept as mine.edited-1.csv") == 1
    assert sorted(map(str, Path().iterdir())) == ["mine.csv", "mine.edited-1.csv", "results"]
    assert Path("mine.edited-1.csv").read_text() == "my notes"
