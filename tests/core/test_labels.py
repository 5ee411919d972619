"""Wherever two pandas objects meet, they are aligned by label."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import sparsenorm as sn
from sparsenorm import estimators
from sparsenorm.groups import two_group_scores

RNG = np.random.default_rng(0)


@pytest.mark.filterwarnings("ignore:.*only the row numbers")
@pytest.mark.parametrize("index", [[f"s{i}" for i in range(12)], range(12), range(5, 17)])
def test_groups_and_strata_follow_the_samples(index):
    x = pd.DataFrame(RNG.standard_normal((12, 9)), index)
    sheet = pd.DataFrame({"group": list("ab") * 6, "pair": np.repeat(range(6), 2)}, index)
    shuffled = sheet.sample(frac=1, random_state=0)
    plain = sheet.group.to_numpy()
    expected = sn.compare_groups(x, plain, strata=sheet.pair.to_numpy())
    if index == range(12):  # Row numbers may be no labels at all.
        with pytest.raises(ValueError, match="row numbers"):
            sn.compare_groups(x, shuffled.group)
        return
    assert sn.compare_groups(x, shuffled.group, strata=shuffled.pair) == expected
    assert sn.estimate_rho(x, groups=shuffled.group) == sn.estimate_rho(x, groups=plain)
    assert np.array_equal(two_group_scores(x, shuffled.group), two_group_scores(x, plain))


def test_labels_that_do_not_fit():
    x = pd.DataFrame(RNG.standard_normal((8, 5)), list("stuvwxyz"))
    groups = pd.Series(list("aaaabbbb"))
    expected = sn.compare_groups(x, groups.to_numpy())
    assert sn.compare_groups(x, groups) == expected
    assert sn.compare_groups(x, pd.Series(list("baaaabbbb"), list("rstuvwxyz"))) == expected
    with pytest.warns(UserWarning, match="by position"):
        assert sn.compare_groups(x, groups.set_axis(list("ABCDEFGH"))) == expected
    with pytest.raises(ValueError, match="groups lacks 1 of the 8 labels"):
        sn.compare_groups(x, groups.set_axis(list("Stuvwxyz")))


@pytest.mark.parametrize(
    "function",
    [
        lambda y, **told: sn.analyze(y, **told).to_dict(),
        lambda y, **told: sn.signal_test(y, sigma=1, **told).pvalue,
        partial(sn.norm_interval, sigma=1),
        sn.estimate_norm,
        sn.estimate_sigma,
        partial(estimators.norm, s=2, sigma=1),
        partial(estimators.norm, s=2),
        partial(estimators.noise_variance_dense, s=2),
    ],
)
def test_variances_follow_the_scores(function):
    variances = pd.Series(np.geomspace(0.01, 1, 50), [f"v{i}" for i in range(50)])
    y = np.sqrt(variances) * np.r_[9, np.random.default_rng(1).standard_normal(49)]
    expected = function(y.to_numpy(), rho=6, variances=variances.to_numpy())
    assert function(y, rho=6, variances=variances.sort_index()) == expected
