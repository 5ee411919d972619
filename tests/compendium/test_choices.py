"""Notebook D's methods, losses and broken assumptions."""

import pickle
import sys

import numpy as np
import pytest
from scipy import stats

from sparsenorm import baselines, covariance
from sparsenorm.compendium import choices, examples, experiments, page
from sparsenorm.simulation import Cell, Study, Truth, rejection

MODULE = """
from functools import partial

def everything(y, s=1, rho=1, *, sigma=1, d=1, variances=None):
    return s, rho, sigma, d, variances[-1]

def nothing(d):
    return d[:, 0]

def needy(y, level):
    return y[:, 0]

def over(estimate, truth, sigma):
    return (estimate - truth) / sigma

def timed(function):
    return lambda *args, **kwargs: function(*args, **kwargs)

wrapped = timed(lambda y, s=1, sigma=1: (s, sigma))

def law(y, margins):
    return margins

def setting(y, **kwargs):
    return sorted(kwargs)

fixed = partial(everything, s=77)
"""


@pytest.fixture(autouse=True)
def shown(monkeypatch, tmp_path):
    (tmp_path / "readers.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    texts = []
    monkeypatch.setattr(page, "_markdown", lambda text, **_: texts.append(text))
    yield texts
    sys.modules.pop("readers", None)


def example(d=100, noise="independent", **options):
    return examples.example(d, 5, noise, None, usual_s=lambda _: 5, **options)


def test_a_function_is_given_what_it_names(shown):
    found = example(variances="0.25")
    rho = np.linalg.norm(np.geomspace(1, 0.25, 100))
    text = "readers:everything,readers:nothing,readers:fixed"
    everything, nothing, fixed = choices.methods(text, found, 2, s_told=9).values()
    y = np.ones((3, 100))
    assert everything(y) == pytest.approx((9, rho, 2, 100, 0.25))
    assert nothing(y).tolist() == [1, 1, 1]
    assert fixed(y)[0] == 77
    assert "readers:everything is given the scores, s = 9, rho = " in shown[-1]
    assert "readers:nothing is given the scores\n" in shown[-1]


def test_a_method_that_names_the_margins_is_told_them():
    for margins in ("gaussian", "student:5"):
        (method,) = choices.methods("readers:law", example(margins=margins), 1).values()
        assert method(None) == margins


def test_a_trillion_unit_variances_are_not_sent_to_workers():
    (method,) = choices.methods("readers:everything", example(10**12), 1).values()
    assert pickle.loads(pickle.dumps(method))(None)[-2:] == (10**12, 1)


def test_the_squared_norm_as_the_target():
    """With no threshold and no signal, the estimate of the squared norm has variance 2 rho^2."""
    found = example(noise="blocks:10")
    methods = choices.methods("no-threshold,tuned", found, 3, target="squared norm")
    loss = choices.loss("squared", "squared-norm")
    cell = Cell(found.noise, 5, methods, loss=loss.function, heights=[0], sigma=3)
    row = Study(4000, 0).table([cell]).iloc[0]
    assert abs(row.risk - 2 * 1000) < 4 * row.se
    y = 3 * found.noise.sample(2, 0) + 4
    assert methods["tuned"](y) == pytest.approx(choices.methods("tuned", found, 3)["tuned"](y) ** 2)
    assert np.isnan(choices.lower_bound(Study(50, 0), 5, 100, found.rho, loss).risk)
    assert "no lower bound" in choices.limits(found, loss)[0]


def test_a_readers_loss_gets_the_target_and_what_it_names():
    for target, expected in (("norm", 3.5), ("squared-norm", 0.5)):
        loss = choices.loss("readers:over", target, **choices.told(example(), 2))
        assert loss.function(np.array([10.0]), Truth(3.0, 2.0)) == expected


def test_the_page_says_where_the_lower_bound_stops_applying():
    loss = choices.loss("squared")
    assert choices.limits(example(), loss) == []
    heavy, unequal = choices.limits(example(margins="laplace", variances=0.5), loss)
    assert "not Gaussian" in heavy
    assert "unequal variances" in unequal


def test_every_method_runs_with_unequal_variances():
    found = example(variances=0.1, margins="student:5")
    names = "printed,printed-no-sigma,tuned,tuned-no-s,tuned-no-sigma,minimax,no-threshold,blind"
    y = found.noise.sample(20, 0) + 100 * (np.arange(100) < 4)
    for name, method in choices.methods(names, found, 1).items():
        assert method(y) == pytest.approx(np.full(20, 200), rel=0.03), name


@pytest.mark.parametrize(
    ("margins", "law"),
    [("student:4", stats.t(4, scale=0.5**0.5)), ("laplace", stats.laplace(scale=0.5**0.5))],
)
def test_margins_are_the_quantiles_of_the_same_gaussian_draws(margins, law):
    variances, gaussian = np.linspace(1, 0.5, 50), covariance.AR1(50, 0.7)
    expected = law.ppf(stats.norm.cdf(gaussian.sample(500, 1))) * variances**0.5
    heavy = covariance.Copula(gaussian, margins, variances)
    np.testing.assert_allclose(heavy.sample(500, 1), expected, rtol=1e-5, atol=1e-6)
    dense = covariance.AR1(50, 0.7, variances=variances).toarray()
    assert heavy.frobenius_norm == pytest.approx(np.linalg.norm(dense))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: example(margins="student:2"), "over 2 degrees"),
        (lambda: example(margins="cauchy"), "margins must be gaussian"),
        (lambda: example(variances="some"), "variances must be equal"),
        (lambda: example(variances=4), "no variance may exceed 1"),
        (lambda: example(10**12, margins="laplace"), "Copula noise at d = 1e"),
        (lambda: example(d="1e3"), "'1e3' arrived as text"),
        (lambda: choices.methods("readers:needy", example(), 1), "argument: 'level'"),
        (lambda: choices.methods("tuned", example(), 1, s_told=101), "s_told must be at most"),
        (lambda: choices.loss("squared", "length"), "target must be norm or squared-norm"),
        (lambda: choices.loss("squared", "norm^2"), "target must be"),
        (lambda: choices.loss("absolute", "test"), "takes no loss"),
        (lambda: choices.methods("A=tuned,A=blind", example(), 1), "label 'A' is taken"),
        (lambda: choices.methods("minimax", example(), 1, target="test"), "unknown method"),
        (lambda: choices.loss("readers:nothing"), "too many positional"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_function_with_kwargs_gets_the_setting_but_never_the_sigma_that_it_estimates():
    names = ["d", "margins", "rho", "s", "sigma", "variances"]
    assert choices.methods("Mine=readers:wrapped", example(), 3)["Mine"](None) == (5, 3)
    for target, expected in {
        "norm": names,
        "noise-level": {*names} - {"sigma"},
        "test": ["alpha", *names],
    }.items():
        (method,) = choices.methods("readers:setting", example(), 3, target=target).values()
        assert method(None) == sorted(expected)


@pytest.mark.parametrize("variances", ["equal", 0.2])
def test_every_method_for_the_noise_level_returns_sigma(variances):
    found = example(20_000, variances=variances)
    text = "printed,printed-sparse,printed-dense,tuned,tuned-no-s,mad,median-square,mean-square"
    for name, method in choices.methods(text, found, 3, target="noise-level").items():
        assert method(3 * found.noise.sample(5, 0)) == pytest.approx(np.full(5, 3), rel=0.04), name


def test_the_error_of_the_noise_level_is_that_of_the_papers_theorems():
    loss = choices.loss("default", "noise level")
    assert loss.function(np.array([1.0, 4.0]), Truth(0, 2)).tolist() == [0.75, 3]
    assert loss.rate(example(400, "blocks:4")) == pytest.approx(40 / 400)
    assert np.isnan(choices.loss("squared", "noise-level").rate(example()))


def test_every_test_keeps_its_level_on_independent_noise_of_any_scale():
    found = example(variances=0.2)
    y = 3 * found.noise.sample(4000, 0)
    for name, test in choices.methods("default", found, 3, target="test").items():
        alarms, power = (
            rejection(test(y + x * (np.arange(100) < 5)), None).mean() for x in (0, 90)
        )
        assert 0.03 * (name in ("bonferroni", "chi-square")) <= alarms < 0.064, name
        assert power == 1, name


def test_a_liberal_test_does_not_win():
    """One spike among 100 independent scores. At the exact 5% level its length is known."""
    tests = {
        "fair": baselines.bonferroni,
        "liberal": lambda y: baselines.bonferroni(y) / 6,
        "yes or no": lambda y: baselines.bonferroni(y) < 0.05,
        "liberal yes or no": lambda y: baselines.bonferroni(y) < 0.33,
    }
    cell = Cell(covariance.Identity(100), 1, tests, sigma=1, heights=np.arange(0, 7, 0.5))
    rows = experiments.detection(Study(1000, 0), cell).set_index("method")
    assert rows.level.tolist() == ["matched", "matched", "its own", "too high"]
    expected = stats.binom.sf(0, 100, np.array([0.05, 0.3, 0.05, 0.33]) / 100)
    assert all(abs(rows.false_alarms - expected) < 4 * rows.false_alarms_se)
    length = stats.norm.isf((1 - 0.95**0.01) / 2) + stats.norm.isf(0.2 / 0.95**0.99)
    assert all(abs(rows.length - length)[:3] < 4 * rows.length_se[:3])
    assert rows.length["liberal"] == pytest.approx(rows.length["fair"])
    assert np.isnan(rows.length["liberal yes or no"])


def test_ties_and_tiny_levels_are_not_passed_off_as_matched():
    tests = {"twentieths": lambda y: np.ceil(20 * baselines.chi_square(y)) / 20}
    tests["fifths"] = lambda y: np.ceil(5 * baselines.chi_square(y)) / 5
    tests["sixteenths"] = lambda y: np.ceil(16 * baselines.chi_square(y)) / 16
    cell = Cell(covariance.Identity(10), 1, tests)
    for seed in range(4):
        rows = experiments.detection(Study(100, seed), cell)
        assert rows.level.tolist() == ["matched", "lower", "lower"]
        assert 2 * rows.length[0] < rows.length[1]
    cell = Cell(covariance.Identity(10), 1, {"sum": baselines.chi_square}, heights=range(12))
    (row,) = experiments.detection(Study(400, 0), cell, alpha=5e-8).itertuples()
    assert row.level == "its own"
    assert stats.ncx2.sf(stats.chi2.isf(5e-8, 10), 10, row.length**2) == pytest.approx(
        0.8, abs=0.08
    )
