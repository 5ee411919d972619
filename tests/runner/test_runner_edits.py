"""No run destroys a reader's work, or depends on a reader's personal settings."""

import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
import tiny

from sparsenorm._runner import parameters
from sparsenorm.cli import main
from sparsenorm.compendium import results

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.mark.slow
def test_a_path_means_that_file_and_a_label_never_replaces_it(clone, capsys):
    mine = clone / "mine" / "1_tiny.ipynb"
    assert main(["reproduce", "1", "-p", "d", "200", "--out", "mine"]) == 0
    tiny.add_cell(mine, 'page.conclude("Mine is {twice}.", twice=2 * d)')
    assert main(["reproduce", "mine/1_tiny.ipynb", "-p", "flag", "true", "--out", "mine"]) == 0
    run = results.read(mine)
    assert run.parameters == {"d": 200, "flag": True, "file": ""}
    assert run.values.value.iloc[-1] == 400
    assert not list(clone.glob("mine/*edited*"))

    edited = mine.read_bytes()
    assert main(["reproduce", "1", "--out", "mine"]) == 0
    assert (clone / "mine" / "1_tiny.edited-1.ipynb").read_bytes() == edited
    assert "kept as mine/1_tiny.edited-1.ipynb" in capsys.readouterr().err


@pytest.mark.slow
def test_edited_results_are_set_aside_and_untouched_ones_replaced(clone):
    assert main(["reproduce", "--out", "out"]) == 0
    for name in ("tables/risks.tex", "values.csv", "notes.txt"):
        (clone / "out" / name).write_text(f"my {name}")
    assert main(["reproduce", "-p", "d", "300", "--out", "out"]) == 0
    found = tiny.contents(clone / "out")
    assert {name: found[name] for name in found if "edited" in name or "notes" in name} == {
        "tables/risks.edited-1.tex": b"my tables/risks.tex",
        "values.edited-1.csv": b"my values.csv",
        "notes.txt": b"my notes.txt",
    }
    assert results.read("out").tables["risks"].risk[0] == 100


@pytest.mark.slow
def test_an_edit_saved_during_the_run_is_kept(clone):
    path = clone / "notebooks" / "1_tiny.ipynb"
    tiny.write(path, f"import pathlib\n_ = pathlib.Path({str(path)!r}).write_text('saved later')")
    assert main(["reproduce"]) == 0
    assert path.with_name("1_tiny.edited-1.ipynb").read_text() == "saved later"


@pytest.mark.slow
def test_a_readers_copy_is_not_run_by_label_and_replaces_no_figure(clone):
    copies = [clone / "notebooks" / name for name in ("1_tiny_mine.ipynb", "1_tiny-Copy1.ipynb")]
    for copy in copies:
        tiny.write(copy, tiny.BODY.replace("[0, d]", "[d, 0]"))
    before = [copy.read_bytes() for copy in copies]
    assert main(["reproduce", "1"]) == 0
    reference = tiny.contents(clone / "figures")
    assert main(["reproduce", "1", str(copies[0])]) == 0
    assert [copy.read_bytes() for copy in copies] == before
    assert tiny.contents(clone / "figures") == reference
    assert len(set(tiny.contents(clone / "results" / "figures").values())) == 2


@pytest.mark.parametrize(
    "cell", ["d: int = 2 * 10**2", "%matplotlib inline\nd: int = 200", "d = 200"]
)
def test_an_edited_parameters_cell_takes_a_value(tmp_path, cell):
    path = tiny.write(tmp_path / "mine.ipynb", parameters=cell)
    assert parameters.resolve([path], {"d": "300"}) == {path: {"d": 300}}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("d: int = 200\ns int = 3", r"mine.ipynb: line 2 of the parameters cell.*name: type"),
        ("d: int = 200\ns: int = d // 2", "mine.ipynb: the parameters cell computes s from"),
    ],
)
def test_a_parameters_cell_that_cannot_serve_is_named(tmp_path, cell, message):
    with pytest.raises(ValueError, match=message):
        parameters.resolve([tiny.write(tmp_path / "mine.ipynb", parameters=cell)], {"d": "300"})


@pytest.mark.slow
def test_parameter_files_merge_in_order_and_text_stays_as_typed(clone):
    (clone / "a.yaml").write_text("d: 500\nfile: no\n")
    (clone / "b.yaml").write_text("d: 1e3\nflag: yes\n")
    assert main(["reproduce", "-f", "a.yaml", "-f", "b.yaml"]) == 0
    assert results.read("results").parameters == {"d": 1000, "flag": True, "file": "no"}


@pytest.mark.slow
def test_personal_settings_change_no_byte(clone, monkeypatch):
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", tiny.BODY + "assert 'mine' not in dir()")
    assert main(["reproduce", "--formats", "pdf", "svg", "--out", "plain"]) == 0
    profile = clone / "home" / ".ipython" / "profile_default"
    (profile / "startup").mkdir(parents=True)
    (profile / "startup" / "00.py").write_text("mine = 1")
    (profile / "ipython_config.py").write_text('c.InteractiveShell.ast_node_interactivity = "all"')
    (clone / "matplotlibrc").write_text(
        "text.usetex: True\nlines.linewidth: 5\nsavefig.bbox: tight"
    )
    monkeypatch.setenv("IPYTHONDIR", str(profile.parent))
    assert main(["reproduce", "--formats", "pdf", "svg", "--out", "personal"]) == 0
    assert tiny.contents(clone / "personal") == tiny.contents(clone / "plain")


@pytest.mark.slow
def test_cell_ids_survive_an_inserted_cell(clone):
    path = clone / "notebooks" / "1_tiny.ipynb"
    ids = [cell.id for cell in nbformat.read(path, 4).cells]
    tiny.add_cell(path, "pass", 1)
    assert main(["reproduce"]) == 0
    assert [cell.id for cell in nbformat.read(path, 4).cells][::2] == ids


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(clone, capsys):
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", "open('ran', 'w').close()")
    (clone / "taken").write_text("a file")
    assert main(["reproduce", "--out", "taken/below"]) == 1
    assert "cannot write to taken/below" in capsys.readouterr().err
    assert not (clone / "ran").exists()


@POSIX
@pytest.mark.slow
def test_ctrl_c_leaves_no_temporary_file_and_no_kernel_and_keeps_finished_runs(clone):
    slow = "import os, tempfile, time\nif d > 100:\n    tempfile.mkstemp()\n"
    slow += "    open(f'{os.getpid()}.pid', 'w').close()\n    time.sleep(600)"
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", [tiny.BODY, slow])
    (scratch := clone / "scratch").mkdir()
    process = subprocess.Popen(
        [sys.executable, "-m", "sparsenorm", "reproduce", "--sweep", "d", "100", "200", "300"],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (list(clone.glob("*.pid")) and (clone / "results" / "d=100" / "run.json").exists()):
        assert process.poll() is None
        time.sleep(0.1)
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120)[1].endswith("finished points, add --resume\n")
    assert process.returncode == 130
    assert list(scratch.iterdir()) == list(clone.rglob("*.partial")) == []
    assert not any(psutil.pid_exists(int(path.stem)) for path in clone.glob("*.pid"))
    run = json.loads((clone / "results" / "run.json").read_text())["notebooks"]["1_tiny"]
    assert run["missing"] == [{"d": 200}, {"d": 300}]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs a way to set the affinity")
@pytest.mark.slow
def test_a_process_that_may_use_one_core_runs_one_notebook_at_a_time(clone):
    alone = "import os, time\nos.mkdir('busy')\ntime.sleep(3)\nos.rmdir('busy')"
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", alone)
    done = subprocess.run(
        [sys.executable, "-m", "sparsenorm", "reproduce", "--sweep", "d", "100", "200"],
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
    )
    assert done.returncode == 0, done.stderr


def test_a_notebook_without_the_tag_is_told_how_to_get_it(tmp_path):
    path = tiny.write(tmp_path / "mine.ipynb")
    path.write_text(path.read_text().replace('"parameters"', ""))
    with pytest.raises(ValueError, match=r"no cell tagged parameters.*add the tag"):
        parameters.resolve([path], {"d": "200"})


def test_our_limits_do_not_bind_a_readers_notebook(tmp_path):
    path = tiny.write(tmp_path / "mine.ipynb", parameters="d: int = 2\nalpha: float = 1.5")
    given = {"d": "3", "alpha": "2.5"}
    assert parameters.resolve([path], given) == {path: {"d": 3, "alpha": 2.5}}
    with pytest.raises(ValueError, match="d must be at least 100"):
        parameters.resolve([path], given, ours=[path])
