"""What a reader's method or loss returns is scored rightly, or refused by name."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparsenorm import baselines, covariance, estimators
from sparsenorm.inference import SignalTest
from sparsenorm.simulation import Cell, Study, rejection, squared_error


def table(method, study=None, d=20, **options):
    study = study or Study(50, 0)
    options = {"heights": [0, 30], "placements": ["aligned"]} | options
    return study.table([Cell(covariance.Identity(d), 1, {"mine": method}, **options)])


@pytest.mark.parametrize("kind", [list, tuple, pd.Series, np.ma.array])
def test_a_list_is_an_array(kind):
    pd.testing.assert_frame_equal(table(lambda y: kind(y[:, 0])), table(lambda y: y[:, 0]))


@pytest.mark.parametrize(
    ("method", "loss", "message"),
    [
        (lambda y: np.ma.masked_less(y[:, 0], 0), squared_error, "method 'mine' has masked"),
        (lambda y: list(np.ma.masked_less(y[:, 0], 0)), squared_error, "method 'mine' has masked"),
        (lambda y: y[:, 0] + np.nan, lambda x, _: x > 0, "^method 'mine' .* no NaN"),
        (lambda y: y[:, 0] + np.nan, rejection, "^method 'mine' .* no NaN"),
        (lambda y: [None] * len(y), squared_error, "^method 'mine' .* no NaN"),
        (lambda y: None, squared_error, "^method 'mine' .* no NaN"),
        (lambda y: pd.Index(y[:, 0] + np.nan), squared_error, "^method 'mine' .* no NaN"),
        (lambda y: SignalTest(np.ma.masked_less(y[:, 0], 0), 0), rejection, "'mine' has masked"),
        (lambda y: (y[:, 0] > 0).astype(object), squared_error, "not True or False"),
        (lambda y: y[:, :1], squared_error, r"^method 'mine' .* shape \(50, 1\)"),
        (lambda y: y.max(), squared_error, r"^method 'mine' .* shape \(\)"),
        (lambda y: y[:, 0] > 0, squared_error, "method 'mine': .* not True or False"),
        (lambda y: y[:, 0] + 1j, squared_error, "method 'mine': .* not complex"),
        (lambda y: 1 * (y[:, 0] > 0), rejection, "method 'mine': a test returns True"),
        (lambda y: -abs(y[:, 0]), rejection, "method 'mine': a test returns True"),
        (lambda y: y[:, 0], lambda x, _: x.mean(), "^the loss of method 'mine' must give"),
        (lambda y: y[:, 0], lambda x, _: x + np.nan, "^the loss of method 'mine' .* no NaN"),
        (lambda y: y[:, 0], lambda x, _: np.ma.masked_less(x, 0), "the loss of .* has masked"),
        (lambda y: y[:, 0], lambda x, _: x.absent, "^the loss cannot score"),
    ],
)
def test_what_cannot_be_scored_names_the_culprit(method, loss, message):
    with pytest.raises(ValueError, match=message):
        table(method, loss=loss)


def test_a_loss_may_take_several_numbers_for_each_draw():
    found = table(lambda y: (y[:, 0] - 9, y[:, 0] + 9), loss=lambda x, _: x[1] - x[0])
    assert found.risk.tolist() == pytest.approx([18, 18])


def test_true_is_a_rejection():
    test = partial(estimators.detect, s=1, rho=20**0.5, sigma=1, gamma=3)
    assert table(test, loss=rejection).risk.tolist() == [0, 1]


def test_the_detectable_length_comes_with_the_false_alarms():
    tests = {"loose": lambda y: baselines.bonferroni(y) / 6}
    cell = Cell(covariance.Identity(100), 1, tests, loss=rejection)
    (row,) = Study(2000, 0).detectable([cell]).itertuples()
    assert abs(row.false_alarms - stats.binom.sf(0, 100, 0.003)) < 4 * row.false_alarms_se


def test_draws_from_np_random_follow_the_seed_on_any_number_of_workers():
    def method(y):
        return np.random.standard_normal(len(y))  # noqa: NPY002

    before = np.random.get_state()[1:3]  # noqa: NPY002
    alone = table(method, Study(600, 0), d=20_000)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002
    assert abs(alone.risk[0] - 1) < 4 * alone.se[0]
    pd.testing.assert_frame_equal(table(method, Study(600, 0, workers=2), d=20_000), alone)
    assert table(method, Study(600, 1), d=20_000).risk[0] != alone.risk[0]


def test_a_readers_loss_gets_a_result_object_as_it_is():
    found = table(
        lambda y: SimpleNamespace(parts=y + np.nan, pvalue=None),
        loss=lambda x, _: np.isnan(x.parts).mean(axis=1),
    )
    assert found.risk.tolist() == [1, 1]


def test_p_values_may_be_python_objects():
    found = table(lambda y: np.full(len(y), 0.01, object), loss=rejection)
    assert found.risk.tolist() == [1, 1]
