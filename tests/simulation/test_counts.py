"""The counts route, against the direct one where both can run and against closed forms at 10^12."""

import tracemalloc
from collections import Counter
from functools import partial

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sparsenorm as sn
from sparsenorm import baselines, estimators, lower_bounds
from sparsenorm.covariance import AR1, Blocks, Equicorrelated, Identity, Toeplitz
from sparsenorm.simulation import Cell, Study, _groups, rejection, value
from sparsenorm.simulation._normals import Normals, _mass
from sparsenorm.simulation._signals import SHAPES

HUGE = 10**12


def outputs(noise, s, method, n, height, placement="aligned", **options):
    """The method's output on each of n draws."""
    found = []

    def keep(output, truth):
        found.append(output)
        return output

    cell = Cell(
        noise, s, {"m": method}, loss=keep, heights=[height], placements=[placement], **options
    )
    Study(n, 0).table([cell])
    return np.concatenate(found).astype(float)


def assert_normal(x, mean, sd):
    assert abs(x.mean() - mean) < 4 * sd / len(x) ** 0.5
    assert abs(x.std() / sd - 1) < 4 / (2 * len(x)) ** 0.5


@given(st.data(), st.integers(1, 300), st.sampled_from(list(SHAPES)), st.booleans())
def test_the_groups_describe_the_signal_of_the_direct_route(data, d, shape, aligned):
    placement, s = "aligned" if aligned else "scattered", data.draw(st.integers(1, d))
    listed = st.lists(st.integers(1, max(1, d // 5)), min_size=1, max_size=min(5, d))
    noise = Blocks(d, data.draw(st.integers(1, d) | listed))
    theta = Cell(noise, s, {"any": np.sum}, signals=[shape]).theta(placement, 1)
    expected = Counter(
        frozenset(Counter(block.tolist()).items()) for block in np.split(theta, noise._starts[1:])
    )
    found = Counter()
    for content, count in _groups.groups(noise, s, shape, placement).items():
        merged = Counter()
        for height, copies in content:
            merged[height] += copies
        found[frozenset(merged.items())] += count
    assert found == expected


@given(st.data(), st.integers(1, 200), st.sampled_from(["first", "alternating", "last"]))
def test_the_groups_describe_the_other_placements_up_to_the_sign_of_a_block(data, d, placement):
    s, shape = data.draw(st.integers(1, d)), data.draw(st.sampled_from(list(SHAPES)))
    listed = st.lists(st.integers(1, max(1, d // 5)), min_size=1, max_size=min(5, d))
    noise = Blocks(d, data.draw(st.integers(1, d) | listed))
    cell = Cell(noise, s, {"any": np.sum}, signals=[shape], placements=[placement])

    def kind(values):
        return min(tuple(sorted(sign * np.asarray(values))) for sign in (1, -1))

    found = Counter()
    for content, count in _groups.groups(noise, s, shape, placement).items():
        found[kind([height for height, copies in content for _ in range(copies)])] += count
    assert found == Counter(map(kind, np.split(cell.theta(placement, 1), noise._starts[1:])))


@pytest.mark.parametrize("size", [1, 7, 1000, 10**11])
@pytest.mark.parametrize("s", [10**7, 10**11 + 3, HUGE])
def test_spikes_too_many_to_list_have_the_norm_and_the_noise_of_random_signs(size, s):
    found = _groups.groups(Blocks(HUGE, size), s, "equal", "scattered")
    totals = np.array(
        [[n * sum(c * x**k for x, c in held) for k in (0, 2)] for held, n in found.items()]
    )
    np.testing.assert_allclose(totals.sum(axis=0), [HUGE, s], rtol=1e-12)
    along = sum(n * sum(c * x for x, c in held) ** 2 for held, n in found.items())
    assert abs(along / s - 1) < 4 * (2 * size / HUGE) ** 0.5


def test_answers_about_one_sample_agree_with_each_other():
    rng = np.random.default_rng(0)
    sample, cuts = Normals(5000, 40, rng), rng.normal(0.1, 0.3, (12, 40))
    cuts[5], cuts[6, :9], cuts[7, :9] = cuts[2], 0.25, -20
    counts = [sample.below(z) for z in cuts]
    row, z, weight = sample.points()
    np.testing.assert_array_equal(np.bincount(row, weight), 5000)
    for cut, count in zip(cuts, counts, strict=True):
        np.testing.assert_array_equal(np.bincount(row, weight * (z <= cut[row])), count)


def methods(noise, s, sigma):
    told = {"s": s, "rho": noise.frobenius_norm}
    return {
        "Q": partial(estimators.squared_norm, sigma=sigma, **told),
        "Q*": partial(estimators.squared_norm, **told),
        "sparse": estimators.noise_variance_sparse,
        "dense": partial(estimators.noise_variance_dense, **told),
        "quantile": partial(estimators.noise_variance_quantile, eta=0.3),
        "test": partial(estimators.detect, sigma=sigma, gamma=1.7, **told),
        "tuned": partial(sn.estimate_norm, sigma=sigma, **told),
        "any s": partial(sn.estimate_norm, sigma=sigma, rho=told["rho"]),
        "p-value": lambda y: sn.signal_test(y, rho=told["rho"], sigma=sigma).log10_pvalue,
    }


@pytest.mark.parametrize("name", list(methods(Identity(1), 1, 1)))
@pytest.mark.parametrize(
    ("noise", "s", "height", "placement", "shape"),
    [
        (Identity(900), 30, 2.4, "aligned", "equal"),
        (Identity(900), 1, 8, "aligned", "equal"),
        (Identity(900), 500, 1, "scattered", "decaying"),
        (Blocks(1000, 3), 41, 3, "aligned", "two heights"),
        (Blocks(1000, 3), 700, 1.2, "scattered", "equal"),
        (Blocks(1000, [300, 40]), 320, 2, "aligned", "equal"),
        (Equicorrelated(900, 0.3), 250, 2.5, "scattered", "equal"),
        (Equicorrelated(900, -1 / 899), 250, 1, "aligned", "equal"),
    ],
)
def test_both_routes_give_one_law(noise, s, height, placement, shape, name):
    method = methods(noise, s, 1.3)[name]
    direct, counts = (
        outputs(noise, s, method, 2500, height, placement, sigma=1.3, signals=[shape], route=route)
        for route in ("direct", "counts")
    )
    # Rounding keeps an atom from being split by the last digit. 72 cases share the chance 0.007.
    assert stats.ks_2samp(direct.round(7), counts.round(7), method="asymp").pvalue > 1e-4
    assert abs(direct.mean() - counts.mean()) <= 4 * np.hypot(direct.std(), counts.std()) / 50


def test_the_comparison_would_notice_a_threshold_that_cuts_a_bin(monkeypatch):
    monkeypatch.setattr(Normals, "points", lambda self: self._points)
    q_hat = partial(estimators.squared_norm, s=10**6, rho=10**6, sigma=1)
    q = outputs(Identity(HUGE), 10**6, q_hat, 100, 0)
    assert abs(q.mean()) > 10 * q.std()


def test_the_eta_estimator_on_both_routes():
    noise = Blocks(1000, 4)
    method = partial(estimators.norm, s=5, rho=noise.frobenius_norm, eta=0.5)
    height = float(estimators.tau_eta(5, noise.frobenius_norm, 0.5))
    direct, counts = (
        outputs(noise, 5, method, 2500, height, route=r) for r in ("direct", "counts")
    )
    assert 0.1 < np.mean(direct > 1) < 0.9
    assert stats.ks_2samp(direct, counts).pvalue > 1e-3


@pytest.mark.parametrize(
    ("noise", "along"),
    [(Identity(HUGE), 1), (Blocks(HUGE, 1000), 1000), (Equicorrelated(HUGE, 1e-7), 1 + 1e4)],
)
def test_the_dense_estimate_at_a_trillion(noise, along):
    s, height = 10**11, 0.7
    method = partial(estimators.squared_norm, s=s, rho=noise.frobenius_norm, sigma=2)
    q = outputs(noise, s, method, 4000, height, sigma=2) / 4
    assert_normal(
        q, s * height**2, np.sqrt(2 * noise.frobenius_norm**2 + 4 * along * s * height**2)
    )


def moments(g, edge, shift=0.0):
    """The mean and the variance of g(Z + shift), for a g that is smooth but at -edge and edge."""

    def expect(f):
        return integrate.quad(
            lambda x: f(x) * stats.norm.pdf(x - shift),
            -14,
            14,
            points=edge,
            epsabs=1e-14,
            limit=200,
        )[0]

    return expect(g), expect(lambda x: g(x) ** 2) - expect(g) ** 2


@pytest.mark.parametrize("size", [1, 100])
def test_the_thresholded_estimate_at_a_trillion(size):
    noise, s, height = Blocks(HUGE, size), 10**6, 2.0
    tau = estimators.tau(s, noise.frobenius_norm)
    beta = estimators.beta(tau)
    null, spike = (
        moments(lambda x: (x * x - beta) * (abs(x) > tau), [-tau, tau], h) for h in (0, height)
    )
    method = partial(estimators.squared_norm, s=s, rho=noise.frobenius_norm, sigma=1)
    variance = size * ((HUGE - s) * null[1] + s * spike[1])
    assert_normal(outputs(noise, s, method, 4000, height), s * spike[0], variance**0.5)


def test_a_threshold_that_depends_on_the_data_at_a_trillion():
    """Under the null Q* is, to first order, a sum of independent terms with mean 0."""
    s, t = 10**6, 0.5
    tau = estimators.tau(s, s)
    alpha = estimators.alpha(tau)
    slope = -(tau**3) * stats.norm.pdf(tau) - alpha  # Of Q* / d, in the estimate of sigma^2.

    def influence(x):
        return x * x * (abs(x) > tau) - slope * (x * x <= t) / (t * stats.chi2.pdf(t, 1))

    variance = moments(influence, [-tau, -(t**0.5), t**0.5, tau])[1]
    q = outputs(Identity(HUGE), s, partial(estimators.squared_norm, s=s, rho=s), 20_000, 0)
    assert_normal(q, 0, (HUGE * variance) ** 0.5)


def test_a_quantile_at_a_trillion():
    estimate = outputs(
        Identity(HUGE), 1, partial(estimators.noise_variance_quantile, eta=0.2), 4000, 0
    )
    assert_normal(stats.chi2.cdf(estimate * stats.chi2.isf(0.01, 1), 1), 0.5, 0.5 / HUGE**0.5)


def test_the_largest_of_a_trillion():
    bound = outputs(Identity(HUGE), 1, baselines.bonferroni, 4000, 0)
    for level in (0.02, 0.3, 0.9):
        chance = -np.expm1(-level)
        assert stats.binomtest(int(np.sum(bound <= level)), 4000, chance).pvalue > 1e-3


@pytest.mark.parametrize("u", [0.5, 2, 8])
def test_the_characteristic_function_at_a_trillion(u):
    s, decay = 10**11, np.exp(-(u**2) / 2)
    found = outputs(Identity(HUGE), s, partial(estimators.characteristic_function, u=u), 4000, 1.1)
    mean = [decay * np.cos(u * h) for h in (0, 1.1)]
    variance = [
        (1 + decay**4 * np.cos(2 * u * h)) / 2 - m**2 for h, m in zip((0, 1.1), mean, strict=True)
    ]
    assert_normal(found, np.dot([0.9, 0.1], mean), (np.dot([0.9, 0.1], variance) / HUGE) ** 0.5)


def test_the_largest_score_when_unlisted_spikes_share_blocks():
    """Half of the blocks hold spikes of both signs, which doubles their chance to stand out."""
    s, height = 2**20 + 2, 0.85
    cut = stats.norm.isf(0.025 / (5 * s))
    chance = 1 - (1 - 1.5 * stats.norm.sf(cut - height) - 0.5 * stats.norm.sf(cut)) ** (s / 2)
    found = outputs(Blocks(5 * s, 10), s, baselines.bonferroni, 4000, height, "scattered") <= 0.05
    assert stats.binomtest(int(found.sum()), 4000, chance).pvalue > 1e-3


def test_a_lower_bound_from_counts_matches_the_listed_one():
    instance, heights = lower_bounds.Instance(20_001, 1, 20_001, 1), [3.8, 4.5, 5.2]
    z = np.random.default_rng(0).standard_normal((1000, 20_001))
    for row in instance.testing_risk(Study(1000, 0), heights).itertuples():
        listed = np.minimum(1, np.cosh(row.height * z).mean(axis=1) * np.exp(-(row.height**2) / 2))
        assert abs(row.risk - listed.mean()) < 4 * 2**0.5 * row.se


def test_a_study_at_a_trillion_holds_little_and_names_its_route():
    tracemalloc.start()
    cells = [
        Cell(
            Blocks(d, 10), d // 10, {"S": estimators.noise_variance_sparse}, loss=value, heights=[3]
        )
        for d in (1000, HUGE)
    ]
    table = Study(1000, 0).worst_case(cells)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(table.route) == ["direct", "counts"]
    assert peak < 50e6


def study(noise, method, **options):
    return Study(2, 0).table([Cell(noise, 1, {"mine": method}, **options)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: study(AR1(HUGE, 0.5), estimators.t_hat),
            "AR1 noise at d = 1e.12 .* Only Identity",
        ),
        (lambda: study(Blocks(HUGE, 10, 0.5), estimators.t_hat), "Blocks noise .* all-ones"),
        (lambda: study(Identity(HUGE), baselines.mad), "Method 'mine' .* needs the vectors"),
        (lambda: study(Identity(HUGE), baselines.acat), "Method 'mine' .* needs the vectors"),
        (lambda: study(Identity(HUGE), partial(sn.estimate_norm, rho=1e6)), "Method 'mine'"),
        (lambda: study(Identity(HUGE), lambda y: y.max(axis=1)), "Method 'mine' .* an array"),
        (
            lambda: study(Identity(HUGE), partial(estimators.characteristic_function, u=25)),
            "'mine'",
        ),
        (lambda: study(Identity(10 * HUGE), estimators.t_hat), "stops at d = 10.12"),
        (lambda: study(AR1(9, 0.5), estimators.t_hat, route="counts"), "cannot serve AR1"),
        (lambda: AR1(HUGE, 0.5).frobenius_norm, "AR1 noise .* GB of memory"),
        (lambda: Toeplitz(HUGE, [1, 0.2]), "Toeplitz noise .* GB of memory"),
        (lambda: Identity(HUGE).sample(1), "Identity noise .* GB of memory"),
        (
            lambda: lower_bounds.Instance(HUGE, 1, HUGE, 9).bayes_risk(Study(2, 0)),
            "one active block",
        ),
    ],
)
def test_what_cannot_go_that_far_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_subclass_with_its_own_draws_is_drawn_directly():
    class Loud(Identity):
        def draw_standardized(self, n, rng):
            return 3 * super().draw_standardized(n, rng)

    table = study(Loud(200_000), baselines.mean_square, loss=value, heights=[0])
    assert table.risk[0] == pytest.approx(9, rel=0.05)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("edge", [0, 5, 8, 8.75])
def test_a_bin_keeps_its_digits_in_either_tail(side, edge):
    ends = np.sort(side * np.array([edge, edge + 0.25]))
    expected = float(mpmath.ncdf(-edge) - mpmath.ncdf(-edge - 0.25))
    assert _mass(*ends) == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_far_tail_is_not_lost():
    """Old versions of numpy's binomial gave 0 for a chance this small."""
    sample = Normals(10**18, 2000, np.random.default_rng(0))
    beyond, expected = (
        sample.below(np.full(2000, -8.5)),
        10**18 * (stats.norm.sf([8.5, 9]) @ [1, -1]),
    )
    assert abs(beyond.mean() - expected) < 4 * (expected / 2000) ** 0.5


@pytest.mark.parametrize("workers", [1, 2])
def test_a_method_that_wants_the_vectors_at_some_heights_only_gets_them(workers):
    noise = Identity(100_001)
    test = {"test": partial(sn.signal_test, cov=noise, sigma=1, n_resamples=19, rng=0)}
    options = {"heights": [0, 1], "placements": ["aligned"], "loss": rejection}
    study, easy = Study(3, 0, workers=workers), Cell(noise, 1, {"m": baselines.mean_square})
    found = study.table([easy, Cell(noise, 5000, test, **options)])
    assert list(found.groupby("cell").route.first()) == ["counts", "direct"]
    assert found.equals(study.table([easy, Cell(noise, 5000, test, route="direct", **options)]))
    with pytest.raises(ValueError, match="cannot run on counts"):
        study.table([Cell(noise, 5000, test, route="counts", **options)])
