"""`--resume`: what it compares, and that nothing is kept without it.

Most tests put a stand-in in place of the kernel, since only the decision to run is at stake.
"""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
import tiny

from sparsenorm._runner import _provenance
from sparsenorm.cli import main

PARAMETERS = 'd: int = 100\nmethod: str = "tuned, mine:f"\nfile: str = "data.txt"\nworkers: int = 1'


@pytest.fixture
def sweep(clone, ran, monkeypatch):
    """Run a sweep in a folder that has one finished point, and return how many points ran."""
    (project := clone / "project").mkdir()
    monkeypatch.chdir(project)
    tiny.write(clone / "notebooks" / "1_tiny.ipynb", "import helper", PARAMETERS)
    for name in ("mine.py", "helper.py", "data.txt", "unrelated.py"):
        Path(name).write_text("0")

    def run(*more):
        ran.clear()
        assert main(["reproduce", "--sweep", "d", "100", *more]) == 0
        return len(ran)

    assert run() == 1
    return run


def test_a_point_is_kept_only_when_asked(sweep, capsys):
    assert sweep() == 1
    assert "trusts" not in capsys.readouterr().err
    assert sweep("200", "--resume") == 1
    (line,) = (x for x in capsys.readouterr().err.splitlines() if "trusts" in x)
    assert line.startswith("1 kept, 1 to run")
    Path("unrelated.py").write_text("1")
    assert sweep("200", "--resume", "-p", "workers", "2") == 0


@pytest.mark.parametrize("name", ["mine.py", "helper.py", "data.txt", "results/d=100/1_tiny.ipynb"])
def test_a_copied_project_is_kept_until_a_named_file_changes(sweep, clone, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(Path.cwd(), clone / "copy"))
    assert sweep("--resume") == 0
    Path(name).write_text("1")
    assert sweep("--resume") == 1
    assert sweep("--resume") == 0


@pytest.mark.parametrize("method", ["Ours=mine:f", "tuned, c = 2: ours = mine:f"])
def test_a_label_does_not_hide_an_edited_module(sweep, method):
    assert sweep("--resume", "-p", "method", method) == 1
    assert sweep("--resume", "-p", "method", method) == 0
    Path("mine.py").write_text("1")
    assert sweep("--resume", "-p", "method", method) == 1


@pytest.mark.parametrize("more", [["-p", "method", "tuned"], ["--formats", "pdf"]])
def test_another_parameter_or_format_runs_the_point_again(sweep, more):
    assert sweep("--resume", *more) == 1
    assert sweep("--resume", *more) == 0


def test_another_cell_runs_the_point_again(sweep, clone):
    tiny.add_cell(clone / "notebooks" / "1_tiny.ipynb", "pass")
    assert sweep("--resume") == 1


def test_an_upgraded_package_runs_the_point_again(sweep, clone, monkeypatch):
    (info := clone / "site" / "shrinkers.dist-info").mkdir(parents=True)
    monkeypatch.syspath_prepend(info.parent)
    for version, expected in (("1.0", 1), ("1.0", 0), ("2.0", 1)):
        (info / "METADATA").write_text(f"Name: shrinkers\nVersion: {version}\n")
        assert sweep("--resume") == expected


def digests():
    return json.loads(Path("results/run.json").read_text())["notebooks"]["1_tiny"]["digests"]


def test_run_json_has_the_digests_of_what_is_named(sweep):
    expected = hashlib.sha256(b"0").hexdigest()
    assert digests() == dict.fromkeys(["helper.py", "mine.py", "data.txt"], expected)


def test_a_file_edited_during_the_run_gets_no_digest_and_is_not_kept(sweep, ran, capsys):
    ran.meanwhile = lambda: Path("mine.py").write_text("1")
    assert sweep() == 1
    assert "mine.py changed while" in capsys.readouterr().err
    assert digests()["mine.py"] is None
    assert sweep("--resume") == 1


def test_points_that_are_left_out_are_named_with_the_way_to_gather_them(sweep, capsys):
    assert main(["reproduce", "--sweep", "d", "200"]) == 0
    line = capsys.readouterr().err.splitlines()[-1]
    assert "not gathered: d=100." in line
    assert "--resume" in line
    assert sweep("200", "--resume") == 0
    assert "not gathered" not in capsys.readouterr().err


def test_modules_are_found_without_being_imported(in_empty_folder):
    for name in ("pack/__init__.py", "pack/sub.py", "pack/other.py", "loose/part.py"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("raise SystemExit")
    values = ["pack.sub:f, loose.part:g", ["absent:f", "blocks:10", "x" * 9999, "\0", "~nobody/x"]]
    found = _provenance.named_files([*values, "shlex:split", 3, None], ["import numpy"])
    assert set(found) == {"pack/__init__.py", "pack/sub.py", "loose/part.py", "shlex.py"}
    assert found["pack/sub.py"].samefile("pack/sub.py")
    cell = "%matplotlib inline\nimport os, loose.part\nfrom pack import other, function"
    found = _provenance.named_files([], [cell, "not Python"])
    assert set(found) == {"loose/part.py", "pack/__init__.py", "pack/other.py"}


def test_an_import_that_is_timed_is_seen(in_empty_folder):
    for name in ("one.py", "two.py"):
        Path(name).touch()
    found = _provenance.named_files([], ["%%time\nimport one", "%time import two"])
    assert set(found) == {"one.py", "two.py"}


@pytest.mark.parametrize("more", [[], ["--formats", "pdf"]])
def test_a_point_whose_rerun_was_cut_short_is_not_kept(sweep, ran, more):
    """The reader may have asked for the rerun after a change that --resume cannot see."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ran, "meanwhile", lambda: 1 / 0)
        assert main(["reproduce", "--sweep", "d", "100", *more]) == 1
    assert Path("results/d=100/tables/line.csv").exists()
    assert sweep("--resume") == 1


@pytest.mark.parametrize("change", [["-p", "d", "200"], ["-p", "flag", "true"]])
def test_another_value_alone_runs_the_point_again(clone, ran, change):
    def runs(*more):
        ran.clear()
        assert main(["reproduce", "--sweep", "file", "absent", "--resume", *more]) == 0
        return len(ran)

    assert [runs(), runs(), runs(*change), runs(*change)] == [1, 0, 1, 0]
