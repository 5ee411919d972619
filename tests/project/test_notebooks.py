"""Readers' reruns: the suggested commands, and their own models."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import tiny
from scipy import stats

from sparsenorm import covariance
from sparsenorm.cli import main

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
MANUAL = (ROOT / "docs" / "results.md").read_text("utf-8")
CAPTURED = {"capture_output": True, "text": True}
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def suggested(path):
    (cell,) = (c.source for c in nbformat.read(path, 4).cells if "## Try next" in c.source)
    (block,) = re.findall(r"```sh\n(.*?)\n```", cell, re.DOTALL)
    return block.splitlines()


def shown(path):
    outputs = (o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", []))
    return "\n".join(o.get("data", {}).get("text/plain", "") for o in outputs)


def papermill(notebook, folder, **parameters):
    """Bare papermill, which guesses the types of its parameters. Returns the text shown."""
    given = [str(x) for pair in parameters.items() for x in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", *given]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return shown(folder / "out.ipynb")


@pytest.mark.parametrize("command", [line for path in NOTEBOOKS for line in suggested(path)])
def test_every_suggested_command_runs(command, tmp_path, monkeypatch):
    program, *arguments = shlex.split(command)
    assert program == "sparsenorm"
    if arguments[1] != "C":
        arguments += ["-p", "replications", "50"]
        is_cheap = arguments[1] == "Bb" or "-p d 1e12" in command or "--sweep d" in command
        if not is_cheap:
            arguments += ["-p", "d", "400"]
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 0
    written = list(tmp_path.glob("results/**/*.ipynb"))
    assert written
    assert not any("Too few" in shown(result) for result in written)


def test_the_manuals_worked_example_down_to_a_pdf(tmp_path, pdflatex):
    example = MANUAL.partition("## Your functions")[0]
    module, commands, document, script, later = re.findall(r"```\w+\n(.*?)```", example, re.DOTALL)
    (tmp_path / "mine.py").write_text(module)
    for arguments in [*(["-m", *shlex.split(x)] for x in commands.splitlines()), ["-c", script]]:
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
    assert b"/FontFile2" in (tmp_path / "worst_case.pdf").read_bytes()
    (tmp_path / "paper.tex").write_text(document)
    assert "Overfull" not in pdflatex(tmp_path / "paper.tex")

    first = tiny.contents(tmp_path / "study")
    for line in later.splitlines():
        done = subprocess.run([sys.executable, "-m", *line.split()], cwd=tmp_path, **CAPTURED)
        assert done.returncode == 0, done.stderr
    assert "the versions and digests are the same" in done.stderr
    by_name = "-m sparsenorm reproduce your_experiment --formats pdf --out study"
    subprocess.run([sys.executable, *by_name.split()], cwd=tmp_path, check=True)
    redrawn, again = (tiny.contents(tmp_path / name) for name in ("study", "again"))
    tables = {name: x for name, x in first.items() if name.endswith((".csv", ".tex"))}
    assert len(tables) > 25
    assert tables.items() <= again.items()
    assert first.items() <= redrawn.items()
    added = {f"d={d}/figures/your_experiment.pdf" for d in (100, 400, 1600)}
    assert set(redrawn) - set(first) == added | {"figures/comparison.svg"}

    def table(name):
        return pd.read_csv(tmp_path / f"{name}.csv")

    norms = table("study/tables/comparison")
    assert list(norms)[1::2] == ["Paper", "Mine", "lower_bound", "rate"]
    spikes = (norms.d**0.4).round()
    np.testing.assert_allclose(norms.rate, spikes * np.log1p(norms.d**1.5 / spikes**2))
    for row, s in zip(norms.itertuples(), spikes.astype(int), strict=True):
        # The worst case of the s largest squares is independent noise with no signal.
        squares = np.sort(covariance.Identity(row.d).sample(4000, 0) ** 2)[:, -s:]
        assert row.Mine == pytest.approx((squares - 1).sum(axis=1).mean(), rel=0.03)
        assert row.lower_bound < row.Mine < row.Paper
    # The 100 blocks are independent, and Sidak's rule takes them for 1000 scores.
    alarms = table("tests/tables/comparison_false_alarms")
    assert all(abs(alarms.Sidak - (1 - 0.95**0.1)) < 4 * np.sqrt(0.005 / 2000))
    assert all(abs(alarms.Brown - 0.05) < 4 * alarms.Brown_se)
    # At its worst, a signal takes s scattered scores out of the lower quartile.
    sizes, errors = (
        abs(covariance.Blocks(1000, 10).sample(4000, 0)),
        table("level/tables/comparison"),
    )
    for row in errors.itertuples():
        spiked = sizes + 99 * np.isin(np.arange(1000), np.arange(row.s) * 1000 // row.s)
        expected = abs((np.quantile(spiked, 0.25, axis=1) / stats.norm.ppf(0.625)) ** 2 - 1).mean()
        assert abs(row.Quartile - expected) < 4.2 * row.Quartile_se


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_worked_example_interrupted_resumed_copied_and_edited(tmp_path):
    module, *_ = re.findall(r"```\w+\n(.*?)```", MANUAL, re.DOTALL)
    (here := tmp_path / "here").mkdir()
    (here / "mine.py").write_text(module)
    options = "-p d 1000 -p replications 200 -p methods printed,mine:top_squares --sweep s 5 20 80"
    command = [sys.executable, *f"-m sparsenorm reproduce D {options} --out study".split()]

    def run(folder, *more):
        done = subprocess.run([*command, *more], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        worst = pd.read_csv(folder / "study" / "tables" / "worst_case.csv")
        return done.stderr, worst[worst.method != "printed"]

    first = subprocess.Popen(
        [*command, "-p", "workers", "1"],
        cwd=here,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    next(line for line in first.stderr if line.startswith("[1/3]"))
    first.send_signal(signal.SIGINT)
    assert first.communicate()[1].endswith("add --resume\n")
    said, mine = run(here, "--resume")
    assert "1 kept, 2 to run" in said
    assert mine.s.tolist() == [5, 20, 80]
    squares = np.sort(covariance.Blocks(1000, 10).sample(4000, 0) ** 2)  # No signal is its worst.
    for row in mine.itertuples():
        expected = np.maximum(squares[:, -row.s :] - 1, 0).sum(axis=1).mean()
        assert abs(row.risk - expected) < 4.2 * row.se

    there = shutil.copytree(here, tmp_path / "there")
    said, copied = run(there, "--resume")
    assert "3 kept, 0 to run" in said
    pd.testing.assert_frame_equal(copied, mine)
    (there / "mine.py").write_text(
        "def top_squares(y, s):\n    return (y**2).sum(axis=1) ** 0.5 + s"
    )
    said, edited = run(there, "--resume")
    assert "0 kept, 3 to run" in said
    np.testing.assert_allclose(edited.risk, (1000**0.5 + edited.s) ** 2, rtol=0.02)


def test_groups_called_yes_and_no_in_a_parameter_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = pd.DataFrame(np.random.default_rng(0).standard_normal((18, 30))).add_prefix("g")
    samples.assign(smoker=["yes", "no", "former"] * 6).to_csv("data.csv", index=False)
    lines = "file: data.csv\ngroups: smoker\nfirst_group: no\nsecond_group: yes\nresamples: 99"
    Path("run.yaml").write_text(lines)
    assert main(["reproduce", "C", "-f", "run.yaml"]) == 0
    assert "6 sample(s) of other groups" in shown("results/C_your_data.ipynb")


def test_too_few_replications_are_named_and_not_blamed_on_the_theory(tmp_path):
    text = papermill(NOTEBOOKS[0], tmp_path, d=400, replications=2, seed=7, workers=1)
    assert "Too few replications" in text


def test_a_readers_matrix_signal_and_function_through_bare_papermill(tmp_path):
    """The errors of an estimate that is always 0, and of the first score, are known."""
    names = [f"g{i}" for i in range(30)]
    matrix = covariance.AR1(30, 0.5, variances=np.linspace(1, 4, 30)).toarray()
    pd.DataFrame(matrix, names, names).to_csv(tmp_path / "my {matrix}.csv")
    np.savetxt(tmp_path / "theta.txt", np.r_[0, 3, -4, np.zeros(27)], "%g")
    (tmp_path / "mine.py").write_text("def nothing(y):\n    return 0 * y[:, 0]\n")
    given = {"noise": "my {matrix}.csv", "signal": "theta.txt", "methods": "printed,mine:nothing"}
    text = papermill(
        ROOT / "notebooks" / "D_your_experiment.ipynb",
        tmp_path,
        **given,
        sigma=2,
        csv="t.csv",
        replications="1e2",
    )
    assert "d = 30 scores and s = 2 spikes" in text
    assert "scaled to unit variances" in text
    assert "| yours: nothing (unbounded) | 6.25 |" in text
    row = pd.read_csv(tmp_path / "t.csv").set_index("method").loc["yours: nothing"]
    assert row.risk == pytest.approx((row.norm / 2) ** 2)
    assert row.rho == pytest.approx(covariance.AR1(30, 0.5).frobenius_norm)


def test_a_sweep_of_tests_of_which_two_have_no_length(in_empty_folder, pdflatex):
    Path("mine.py").write_text(
        "def always(y):\n    return y[:, 0] < 1e9\n\n\ndef never(y):\n    return ~always(y)"
    )
    command = "reproduce D -p d 200 -p replications 50 -p target test --sweep s 3 -p methods"
    assert main([*command.split(), "tuned,A=mine:always,N=mine:never"]) == 0
    table = pd.read_csv("results/tables/detection.csv")
    assert table.false_alarms.tolist()[1:] == [1, 0]
    np.testing.assert_array_equal(table.length[1:], [np.nan, np.inf])
    assert "A{*} & N{*}" in Path("results/tables/comparison.tex").read_text()
    body = r"\documentclass{article}\begin{document}\input{results/tables/comparison}\end{document}"
    Path("a.tex").write_text(body)
    pdflatex(Path("a.tex").resolve())
