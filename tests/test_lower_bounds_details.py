"""The default heights of a Bayes risk, and instances with many blocks."""

import numpy as np
import pytest

from sparsenorm.lower_bounds import Instance
from sparsenorm.simulation import Study


@pytest.mark.parametrize("active", [1, 60, 200])
def test_the_default_heights_surround_the_largest_risk(active):
    risks = Instance(400, 1, 400, active).bayes_risk(Study(1000, 0)).risk
    assert 0 < risks.argmax() < len(risks) - 1


@pytest.mark.parametrize(("blocks", "active"), [(10**12, 1), (30_000, 3)])
def test_among_many_blocks_a_low_spike_is_hidden_and_a_tall_one_is_seen(blocks, active):
    """The two meet at the height sqrt(2 log blocks), which is 7.4 and 4.5."""
    risks = Instance(blocks, 1, blocks, active).testing_risk(Study(50, 0), [1, 14]).risk
    assert list(risks) == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize("x", [1000, -1000])
def test_a_huge_score_of_either_sign_gives_a_finite_likelihood_ratio(x):
    instance = Instance(d=6, block_size=2, blocks=3, active=1)
    assert instance.log_likelihood_ratio([x, 0, 0], height=2) == pytest.approx(1998 - np.log(6))
