"""A sweep of notebook D as a table and a figure for a manuscript, and text that stays text."""

import re
import unicodedata
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.text import Text

from sparsenorm.compendium import _comparison, _csv, _latex, _methods, _style, export, page, plots
from sparsenorm.compendium.results import Results, named_tables

LABELS = {
    "built in": ["tuned", "printed-no-sigma", "without-rho", "no-threshold", "yours: top squares"],
    "awkward": ["WANG MMSE WIDE", "a--b $x^2$ 100%", "=1+1", "007", "Unbreakablelonglabelhere"],
}


def sweep(methods, scale=1):
    """Two axes. The k-th method given has the risk k * s * scale. `worst_case` reverses them."""
    runs = []
    for s in (5, 20, 80):
        for noise in ("independent", "equicorrelated:0.25"):
            risk = scale * s * np.arange(1.0, len(methods) + 1)
            worst = pd.DataFrame({"method": methods, "risk": risk, "se": risk / 70})[::-1]
            curves = pd.DataFrame(
                {"curve": methods, "x": 1, "y": 1, "y_label": "squared error / σ²"}
            )
            tables = {"worst_case": worst, "your_experiment": curves}
            runs.append(({"s": s, "noise": noise}, Results({}, pd.DataFrame(), tables)))
    return runs


@pytest.mark.parametrize("scale", [1e-7, 1.2345, 1e9])
@pytest.mark.parametrize("methods", LABELS.values(), ids=LABELS)
def test_five_methods_and_two_axes_fit_an_article(tmp_path, pdflatex, methods, scale):
    (shown,) = export.comparison(sweep(methods, scale), [])
    assert list(shown.frame)[2::2] == methods
    assert shown.frame[methods[2]].tolist() == pytest.approx(3 * scale * shown.frame.s)
    latex = shown.files("c")["tables/c.tex"].decode()
    (tmp_path / "a.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}{latex}\\end{{document}}"
    )
    assert "Overfull" not in pdflatex(tmp_path / "a.tex")


def test_the_figure_has_a_curve_for_each_method_and_setting_and_no_small_text():
    figure = _comparison.figure(
        [(x, _comparison.measured(run)) for x, run in sweep(LABELS["awkward"])]
    )
    plots.rendered(figure, "pdf")
    assert figure.get_figwidth() * 72.27 == pytest.approx(345)
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 8
    assert not any(re.search(r"(?<!\\)\$", text.get_text()) for text in texts)
    assert [ax.get_title() for ax in figure.axes] == ["", ""]
    for ax in figure.axes:
        assert ax.containers[1].lines[0].get_xydata().tolist() == [[5, 10], [20, 40], [80, 160]]


def test_a_stored_sweep_without_probes_gets_a_star_for_an_error_that_still_grows():
    runs = sweep(["level", "rising"])
    runs[-1][1].tables["your_experiment"] = pd.DataFrame(
        {"curve": ["level", "rising"] * 2, "x": [9, 9, 1, 1], "y": [5, 9, 5, 2], "y_label": "error"}
    )
    (shown,) = export.comparison(runs, [])
    assert "level & rising{*}" in shown.files("c")["tables/c.tex"].decode()
    figure = _comparison.figure([(x, _comparison.measured(run)) for x, run in runs])
    assert all(ax.get_legend_handles_labels()[1] == ["level", "rising*"] for ax in figure.axes)


def with_probes(runs):
    """The tables as notebook D now writes them. "wild" is unbounded at the last point."""
    for point, run in runs:
        worst = run.tables["worst_case"]
        run.tables["worst_case"] = worst.assign(
            unbounded=(worst.method == "wild") & (point == runs[-1][0]),
            lower_bound=point["s"] / 2,
            lower_bound_se=0.1,
            rate=3.0 * point["s"],
            risk_label="error, worst over signals",
        )
    return runs


def test_the_comparison_has_the_bounds_and_marks_an_unbounded_method():
    runs = with_probes(sweep(["rate", "wild"]))
    (shown,) = export.comparison(runs, [])
    assert list(shown.frame)[-3:] == ["lower_bound", "lower_bound_se", "rate"]
    assert (shown.frame.rate == 3 * shown.frame.s).all()
    assert (shown.frame["rate'"] == shown.frame.s).all()
    assert np.isinf(shown.frame.wild).tolist() == [False] * 5 + [True]
    latex = shown.files("c")["tables/c.tex"].decode()
    assert "(unbounded)" in latex
    assert "worst over signals" in latex
    figure = _comparison.figure([(x, _comparison.measured(run)) for x, run in runs])
    lines = {line.get_label(): list(line.get_ydata()) for line in figure.axes[0].lines}
    assert lines["class's lower bound"] == [2.5, 10, 40]
    assert "wild (unbounded)" in figure.axes[0].get_legend_handles_labels()[1]


def in_cielab(colour):
    rgb = np.array(matplotlib.colors.to_rgb(colour))
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]
    x, y, z = (np.cbrt(t) if t > 0.008856 else 7.787 * t + 4 / 29 for t in to_xyz @ linear)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@given(st.sets(st.text("abcdef", min_size=1) | st.sampled_from(LABELS["built in"]), max_size=12))
@example({f"rule {i}" for i in range(12)})
def test_the_methods_of_one_figure_differ_clearly_in_colour(names):
    colours = [in_cielab(look["color"]) for look in _style.by_name(names).values()]
    assert all(np.linalg.norm(a - b) > 30 for a, b in combinations(colours, 2))


def test_all_standard_errors_are_broken_alike():
    frame = pd.DataFrame({"noise": ["equicorrelated:0.25"] * 2})
    for name in "abcdef":
        frame = frame.assign(**{name: [8.7, 14.81], f"{name}_se": [0.3, 0.17]})
    assert _latex.tabular(frame, fit=True).count(r"\strut \ensuremath{\pm}") == 12
    assert r"\strut" not in _latex.tabular(frame.iloc[:, :3], fit=True)


def looks(methods, hue="method"):
    _, (ax,) = plots.panels()
    plots.lines(ax, pd.DataFrame({hue: methods, "x": 1, "risk": 1.0, "se": 0.1}), "x", hue)
    return {x.get_label(): (x[0].get_color(), x[0].get_marker()) for x in ax.containers}


def test_a_method_keeps_its_look_and_no_two_curves_share_one():
    told = {"s": 1, "rho": 10, "sigma": 1, "d": 100, "variances": None, "margins": "gaussian"}
    for target in _methods.DEFAULTS:
        names = [*_methods.built_in(target, told), "Mine", "yours: top squares"]
        together = looks(names)
        assert len({together[name][0] for name in names[:-2]}) == len(names) - 2
        assert looks(names[::-1]) == together
        assert all(looks([name])[name] == together[name] for name in names[:-2])
    many = [f"rule {i}" for i in range(40)]
    assert len(set(looks(many).values())) == len(set(looks(many, "noise").values())) == 40


def test_a_curve_through_several_settings_gets_a_warning():
    with pytest.warns(UserWarning, match="several rows at one x"):
        looks(["mine", "mine"])


def test_plots_leave_the_callers_settings_alone(tmp_path):
    with matplotlib.rc_context({"font.family": ["serif"], "font.size": 8, "axes.grid": False}):
        before = dict(matplotlib.rcParams)
        figure, (ax,) = plots.panels()
        plots.guide(ax, "level", y=1)
        plots.save(figure, tmp_path / "a.pdf")
        assert dict(matplotlib.rcParams) | {"backend": 0} == before | {"backend": 0}


def test_an_error_joins_its_own_estimate():
    frame = pd.DataFrame({"risk": [2.5], "n": [40], "se": [0.3], "a_se": [0.2], "a": [7.1]})
    assert r"2.5 \ensuremath{\pm} 0.3 & 40 & 7.1 \ensuremath{\pm} 0.2 \\" in _latex.tabular(frame)


def test_a_ratio_is_not_called_a_risk(monkeypatch):
    outputs = []
    monkeypatch.setattr(
        page, "_markdown", lambda _, **x: outputs.append({"metadata": {"sparsenorm": x}})
    )
    frame = pd.DataFrame({"method": ["1"], "ratio": "over the rate", "risk": 2.0, "se": 0.1})
    page.pivot(frame, "method", "ratio", "ratios")
    page.table(frame, "risks")
    ratios, risks = (x for _, x, _ in named_tables({"cells": [{"outputs": outputs}]}, ""))
    assert ("risk" in _latex.tabular(ratios), "risk" in _latex.tabular(risks)) == (False, True)
    assert ratios.method.tolist() == ["1"]


@pytest.mark.parametrize("letter", "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ")
def test_a_greek_letter_gets_its_own_command(letter):
    *_, case, _, name = unicodedata.name(letter).lower().replace("lamda", "lambda").split()
    command = name.capitalize() if case == "capital" else name
    command = f"var{command}" if letter in "εφ" else command  # These are the letters' shapes.
    assert f"\\ensuremath{{\\{command}}} " in _latex.tabular(pd.DataFrame({"label": [letter]}))


def test_swept_values_keep_their_digits_and_hyphens_stay_hyphens():
    frame = pd.DataFrame({"seed": [20240101, 10**12], "sigma": [1.001, 2.0], "x": ["a--b", "007"]})
    latex = _latex.tabular(frame, list(frame))
    assert "20240101 & 1.001 & a-{}-b" in latex
    assert "& 2 & 007" in latex
    assert r"1 1/2 \ensuremath{\neq} 1" in _latex.tabular(pd.DataFrame({"label": ["1½ ≠ 1"]}))


@given(st.lists(st.text("=+-@'017.eNA x,\"", min_size=1).filter(str.strip), min_size=1))
def test_text_survives_a_csv_file_and_is_never_a_formula(tmp_path_factory, texts):
    frame = pd.DataFrame({texts[0]: texts, "risk": -1.5})
    (path := tmp_path_factory.mktemp("csv") / "a.csv").write_bytes(_csv.written(frame))
    pd.testing.assert_frame_equal(_csv.read(path, _csv.text_columns(frame)), frame)
    for cell in pd.read_csv(path, header=None, dtype=str, keep_default_na=False)[0]:
        assert cell[0] not in "=+-@" or re.fullmatch(r"[-+][\d.]+", cell)


@pytest.mark.parametrize("count", [1, 4])
def test_markers_at_a_name_stay_inside_its_share_of_the_panel(count):
    runs = [({"noise": f"n{i}"}, sweep(list("abcdefg"))[0][1]) for i in range(count)]
    figure = _comparison.figure([(x, _comparison.measured(run)) for x, run in runs])
    plots.rendered(figure, "png")
    (ax,) = figure.axes
    for line in (bars[0] for bars in ax.containers):
        drawn = (line.get_transform() - ax.transData).transform(line.get_xydata())
        assert np.abs(drawn[:, 0] - np.arange(count)).max() < 0.3
