"""`sparsenorm reproduce`, on a small checkout made for each test."""

from pathlib import Path

import nbformat
import pytest
import tiny
from jupyter_client.kernelspec import KernelSpecManager
from tiny import contents

from sparsenorm.cli import main


def test_a_default_run_refreshes_the_checkout_byte_for_byte(clone):
    assert main(["reproduce"]) == 0
    first = contents(clone)
    assert (clone / "figures" / "line.png").read_bytes().startswith(b"\x89PNG")
    assert main(["reproduce", "1"]) == 0
    assert contents(clone) == first


def test_new_parameters_go_elsewhere_and_text_stays_text(clone):
    before = contents(clone)
    text = '"); raise SystemExit  # {d} ``` <b>\n$x$'
    given = ["-p", "d", "1e3", "-p", "flag", "false", "-p", "file", text]
    assert main(["reproduce", *given, "--out", "a {b}"]) == 0
    assert contents(clone).items() >= before.items()
    assert not (clone / "figures").exists()
    shown = nbformat.read(clone / "a {b}" / "1_tiny.ipynb", 4).cells[-1].outputs[0].data
    assert f"d=1000, flag=False, file={text!r}" in shown["text/markdown"]
    assert shown["text/markdown"].startswith("````text\n")


def test_a_kernel_of_another_environment_is_not_used(clone, monkeypatch):
    spec = clone / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text('{"argv": ["/no/such/python"], "display_name": "other", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(clone / "jupyter"))
    assert KernelSpecManager().get_kernel_spec("python3").display_name == "other"
    assert main(["reproduce"]) == 0


@pytest.mark.slow
def test_notebooks_that_run_together_give_the_bytes_of_each_alone(clone, capsys):
    first = clone / "notebooks" / "1_tiny.ipynb"
    first.with_name("2_other.ipynb").write_text(first.read_text().replace('"line', '"other'))
    tiny.listed(first.parent)
    assert main(["reproduce"]) == 0
    together = contents(clone)
    assert len(together) == 8
    assert main(["reproduce", "1"]) == main(["reproduce", "2"]) == 0
    assert contents(clone) == together
    capsys.readouterr()
    assert main(["reproduce", "-p", "d", "666"]) == 1
    assert "AssertionError in cell 3: unlucky" in capsys.readouterr().err
    assert list(clone.glob("results/*.failed.ipynb"))


def test_notebooks_that_run_together_start_no_workers(clone):
    first = clone / "notebooks" / "1_tiny.ipynb"
    notebook = nbformat.read(first, 4)
    notebook.cells[1].source = (
        "import os\nfrom sparsenorm.simulation import ordered_map\n"
        "os.getpid() in ordered_map(os.getpid, [(), ()], 2, None)"
    )
    for path in (first, first.with_name("2_other.ipynb")):
        nbformat.write(notebook, path)
    tiny.listed(first.parent)
    for names, in_the_kernel in (["1", "2"], "True"), (["1"], "False"):
        assert main(["reproduce", *names]) == 0
        assert nbformat.read(first, 4).cells[-1].outputs[0].data["text/plain"] == in_the_kernel


def test_a_failing_notebook_is_kept(clone, capsys):
    assert main(["reproduce", "-p", "d", "666"]) == 1
    assert "AssertionError in cell 3: unlucky" in capsys.readouterr().err
    assert "unlucky" in (clone / "results" / "1_tiny.failed.ipynb").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "flga", "true"], "unknown parameter 'flga'. Did you mean flag?"),
        (["-p", "d", "many"], "parameter d must be a whole number"),
        (["-p", "d", "100.5"], "parameter d must be a whole number"),
        (["-p", "d", "3"], "parameter d must be at least 100"),
        (["-p", "flag", "maybe"], "parameter flag must be true or false"),
        (["9"], "unknown notebook '9'"),
        (["-p", "d", "200", "--out", "notebooks"], "would overwrite"),
        (["-p", "d", "200", "--out", "."], "would overwrite"),
        (["-f", "absent.yaml"], "absent.yaml"),
    ],
)
def test_mistakes_are_refused_before_any_work(clone, capsys, arguments, message):
    before = contents(clone)
    assert main(["reproduce", *arguments]) == 1
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1
    assert contents(clone) == before


def test_a_missing_extra_is_named(clone, capsys, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert main(["reproduce"]) == 1
    assert "notebooks extra" in capsys.readouterr().err


def test_notebook_c_reports_on_a_file_as_the_command_does(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    column = "<img src=x> $z$"
    (tmp_path / "my {scores}.csv").write_text(f"gene,{column}\na,9\nb,-0.4\nc,NA\nd,1.1\n")
    given = {"file": "my {scores}.csv", "column": column, "rho": "2", "drop_missing": "true"}
    assert main(["reproduce", "C", *(x for pair in given.items() for x in ("-p", *pair))]) == 0
    assert main(["analyze", given["file"], "--column", column, "--rho", "2", "--drop-missing"]) == 0
    cells = nbformat.read(tmp_path / "results" / "C_your_data.ipynb", 4).cells
    assert {o.output_type for c in cells for o in c.get("outputs", [])} == {"display_data"}
    *_, shown = (o.data for c in cells for o in c.get("outputs", []) if "text/html" in o.data)
    assert shown["text/plain"] == capsys.readouterr().out.rstrip()
    assert "&lt;img" in shown["text/html"]
    assert "<img" not in shown["text/html"]


def test_an_error_in_a_readers_method_names_that_method(in_empty_folder, capsys):
    Path("mine.py").write_text("def typo(y):\n    return y.mx(axis=1)")
    options = ["-p", "d", "100", "-p", "replications", "10", "-p", "workers", "1"]
    assert main(["reproduce", "D", *options, "-p", "methods", "Ours=mine:typo"]) == 1
    assert "attribute 'mx'. It was raised by method 'Ours'" in capsys.readouterr().err
