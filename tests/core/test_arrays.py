"""Arrays as other libraries hand them over are read rightly, or refused by name."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import sparsenorm as sn
from sparsenorm import covariance as cv
from sparsenorm._core.scores import scores

X = np.random.default_rng(0).standard_normal((12, 6)) + 2 * (np.arange(12) % 2)[:, None]
GROUPS, NAMES = np.array(["a", "b"] * 6), list("uvwxyz")
TABLE = pd.DataFrame(X, columns=NAMES)


def compared(samples, groups=GROUPS):
    result = sn.compare_groups(samples, groups, n_resamples=99, rng=0)
    return pytest.approx((result.effect, result.pvalue))


@pytest.mark.parametrize(
    "samples",
    [
        TABLE.convert_dtypes(),
        pl.DataFrame(X, NAMES),
        sparse.csr_matrix(X),
        sparse.coo_array(X),
        TABLE.astype(pd.SparseDtype(float, 0)),
        [np.ma.masked_values(row, -999) for row in X],
    ],
)
def test_samples_of_other_types(samples):
    assert compared(samples).expected == compared(X)
    assert sn.estimate_rho(samples).rho == pytest.approx(sn.estimate_rho(X).rho)


@pytest.mark.parametrize("column", [pd.DataFrame, pl.DataFrame])
def test_a_table_with_one_column_is_a_vector(column):
    y, v = 3 * X[0], np.linspace(1, 2, 6)
    assert compared(X, column({"g": GROUPS})).expected == compared(X)
    found = sn.estimate_norm(column({"z": y}), s=2, sigma=1, variances=column({"v": v}))
    assert found == sn.estimate_norm(y, s=2, sigma=1, variances=v)
    assert sn.analyze(y[:, None], sigma=1) == sn.analyze(y, sigma=1)


def test_a_lone_column_keeps_its_labels():
    y, v = pd.DataFrame({"z": 3 * X[0]}, NAMES), pd.Series(np.linspace(1, 9, 6), NAMES)
    found = sn.estimate_norm(y, s=2, sigma=1, variances=v[::-1])
    assert found == sn.estimate_norm(y.z.to_numpy(), s=2, sigma=1, variances=v.to_numpy())


def test_a_polars_matrix():
    matrix = cv.AR1(6, 0.5).toarray()
    options = {"sigma": 1, "rng": 0, "n_resamples": 99}
    found = sn.analyze(pl.Series(X[1]), cov=pl.DataFrame(matrix, NAMES), **options)
    assert found == sn.analyze(X[1], cov=matrix, **options)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([np.ma.masked_greater(row, 2) for row in X], "samples has masked entries"),
        ([[np.ma.masked, *row] for row in X], "samples has masked entries"),
        (TABLE.mask(X[3, 4] == TABLE).convert_dtypes(), r"1 NaN.*\(3, 4\), in column 'y'"),
        (TABLE.assign(site="north"), r"'north' at index \(0, 6\), in column 'site'"),
        (TABLE.assign(day=pd.Timestamp("2020-01-01")), "in column 'day'"),
        (pl.DataFrame(X, NAMES).with_columns(site=pl.lit("north")), "in column 'site'"),
        (pl.DataFrame(X, NAMES).with_columns(day=pl.date(2020, 1, 1)), "column 'day' has Date"),
        (pl.DataFrame(X, NAMES).with_columns(u=pl.lit(None, pl.Int64)), "NaN.*in column 'u'"),
    ],
)
def test_the_column_at_fault_is_named(samples, message):
    with pytest.raises(ValueError, match=message):
        compared(samples)


def test_masked_labels_are_refused():
    with pytest.raises(ValueError, match="groups has masked entries"):
        compared(X, np.ma.masked_equal([0, 1] * 5 + [9, 9], 9))


@pytest.mark.parametrize("rho", [None, 3])
@pytest.mark.parametrize("method", [sn.estimate_norm, sn.signal_test, sn.norm_interval])
def test_a_column_is_not_taken_for_a_batch(method, rho):
    with pytest.raises(ValueError, match="ravel"):
        method(X[0][:, None], rho=rho, sigma=1)


def test_row_numbers_in_another_order_are_refused():
    groups = pd.Series(GROUPS, np.random.default_rng(1).permutation(12))
    with pytest.raises(ValueError, match=r"row numbers.*groups.to_numpy\(\)"):
        sn.compare_groups(TABLE, groups, n_resamples=99, rng=0)
    assert compared(TABLE.set_axis(groups.index), groups).expected == compared(X)


def test_a_cut_autocorrelation_is_named_as_the_cause():
    with pytest.raises(ValueError, match=r"at lag 26.*estimate_series_rho"):
        cv.Toeplitz(500, 0.9 ** np.arange(27))


def test_the_energy_is_the_sum_of_squares_in_the_given_unit():
    y = scores([3.0, -4.0])
    assert (y.energy(), y.energy(2.0)) == pytest.approx((25, 6.25))
