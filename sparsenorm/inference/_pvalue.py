"""The test of theta = 0, from a Frobenius bound or from a covariance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sparsenorm._core import checks
from sparsenorm._core.checks import FloatArray, Seed
from sparsenorm._core.labels import by_label
from sparsenorm._core.margins import GAUSSIAN
from sparsenorm._core.scores import Scores, scores, takes_scores
from sparsenorm.covariance import NoiseModel, Structure
from sparsenorm.inference import _guaranteed, _measured
from sparsenorm.inference._calibration import SignalSample, correlation_norm, is_one_factor
from sparsenorm.inference._energy import BoundedEnergy, energy_law
from sparsenorm.inference._inputs import ANY_CORRELATION, NOTHING_KNOWN, aligned, dependence
from sparsenorm.inference._rounding import rounding_error
from sparsenorm.inference._setting import Setting, Tails
from sparsenorm.inference._shape import fit_shape
from sparsenorm.inference._sigma import past_masked_zeros

_FAR = 0.002  # At and below this level, the analytic p-value decides alone.


@dataclass(frozen=True)
class SignalTest:
    """The result of a test of theta = 0.

    Attributes
    ----------
    pvalue : float or ndarray of shape (...)
        The p-value. It stops at 2.2e-308, and never underflows to 0.
    log10_pvalue : float or ndarray of shape (...)
        Its logarithm, which goes on.
    notes : tuple of str
        What limits the test's power on this input.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> round(sn.signal_test([0.3, -1.1, 0.7, 50.0], sigma=1).log10_pvalue)
    -544
    """

    pvalue: FloatArray
    log10_pvalue: FloatArray
    notes: tuple[str, ...] = ()


def _result(log_p: FloatArray, notes: tuple[str, ...]) -> SignalTest:
    pvalue = np.maximum(np.exp(log_p), np.finfo(float).tiny)
    return SignalTest(pvalue, (log_p / math.log(10))[()], notes)


def _limits_of_unknown_sigma(
    y: FloatArray, setting: Setting, model: NoiseModel | None
) -> tuple[str, ...]:
    notes = [setting.sparsity_assumption()]
    share = setting.correlation_norm / setting.d
    if model and is_one_factor(model):
        notes.append(
            "The scores are nearly all one variable, whose size says nothing without sigma. The "
            "matrix was used only for its norm, and a large p-value says little. Give sigma."
        )
    elif share > 0.1 and not model:
        notes.append(
            f"With rho / d = {share:.2g}, too few scores are independent to bound sigma well, so a "
            "large p-value says little. Give sigma or the covariance."
        )
    if np.any(np.count_nonzero(y == 0, axis=-1) >= setting.rank):
        notes.append(
            "Most scores are exactly 0, so there is no noise to compare with and the data cannot "
            "decide: the p-value is 1. Give sigma."
        )
    return tuple(notes)


def _joined(
    log_p: FloatArray,
    null: SignalSample,
    y: FloatArray,
    high: FloatArray | None,
    law: BoundedEnergy | None,
    d: int,
) -> FloatArray:
    """The analytic p-value if it is far out, or else the simulated one (Proposition S6)."""
    far = {}
    if law:  # The far level has paid for the draws that lie beyond it.
        far = {"largest": -special.ndtri(_FAR / 4 / d), "energy": 1.000001 * law.most(_FAR / 2)}
    simulated = np.minimum(1, _FAR + null.rank(y, high, **far))
    return np.where(log_p <= math.log(_FAR), log_p, np.log(simulated))


def pvalue_of(
    y: ArrayLike,
    setting: Setting,
    model: NoiseModel | None,
    n_resamples: int,
    rng: Seed,
    trust_signs: bool = False,
) -> SignalTest:
    """`signal_test`, for arguments that are already checked."""
    notes = model.repairs if model else ()
    error = np.zeros(())
    margin = setting.margin
    if heavy := margin != GAUSSIAN:
        y = checks.finite_array("y", y)
        model = model and Structure(model).gaussian()
    if not isinstance(y, Scores):
        error = rounding_error(np.asarray(y), setting, always=trust_signs or heavy)
    rounded = error.any()
    high = None
    law = None
    if setting.sigma is None or rounded:
        y = checks.finite_array("y", y)
    if setting.sigma is None:
        notes += _limits_of_unknown_sigma(np.asarray(y), setting, model)
    if rounded:
        high = setting.standardize(np.abs(y) + error[..., None])
        y = np.sign(y) * np.maximum(np.abs(y) - error[..., None], 0)
        notes += (
            f"The scores look rounded to steps of {2 * error.max():.3g}. The p-value and "
            "the interval hold whatever digits were lost, and would be sharper with more of them.",
        )
    if setting.sigma is None:
        low = np.abs(setting.standardize(np.asarray(y)))
        rho = correlation_norm(model) if model else setting.correlation_norm
        sizes = low, low if high is None else high
        if heavy:
            log_p = _guaranteed.with_other_margins(*sizes, setting, energy_law(setting, model), rho)
            return _result(log_p, notes)
        log_p = _guaranteed.with_unknown_sigma(*sizes, setting, rho)
    else:
        if heavy:  # With no signal, the normal scores are Gaussian noise with the same rho.
            sd = setting.sigma * np.sqrt(setting.known.values)
            high = None
            y = sd * margin.to_normal(np.asarray(y) / sd)
        law = energy_law(setting, model)
        log_p = _guaranteed.with_known_sigma(scores(y), setting, law, 0.5 if model else 0.6)
    simulate = model and n_resamples and (law or not is_one_factor(model))
    if model and simulate and log_p.max() > math.log(_FAR):
        null = SignalSample(model, setting, n_resamples, rng, trust_signs and not rounded)
        log_p = _joined(log_p, null, checks.finite_array("y", y), high, law, setting.d)
    return _result(log_p, notes)


def _safer_of_both(
    y: FloatArray, setting: Setting, gaussian: Callable[[FloatArray], SignalTest] | None
) -> SignalTest:
    """The p-value under fitted tails, or that of the `gaussian` test if it is larger."""
    log_p = _measured.log_pvalue(y, setting, fit_shape(y, setting))
    if gaussian is None:
        return _result(log_p, (_measured.APPROXIMATE,))
    log_p = log_p.reshape(-1)
    rows = y.reshape(-1, setting.d)
    needed = log_p < 0
    needed[:1] = True  # For the notes.
    other = gaussian(rows[needed])
    log_p[needed] = np.maximum(log_p[needed], math.log(10) * other.log10_pvalue)
    return _result(log_p.reshape(y.shape[:-1]), other.notes)


@takes_scores
def signal_test(
    y: ArrayLike,
    *,
    rho: float | None = None,
    cov: Any = None,
    s: int | None = None,
    sigma: float | None = None,
    variances: ArrayLike | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    trust_signs: bool = False,
    margins: str | None = None,
) -> SignalTest:
    r"""Test theta = 0 against sparse and broad signals alike.

    With `cov`, a p-value up to 0.002 is analytic, and does not depend on `rng`. Above that it comes
    from null draws, which serve the whole batch, and its level is exact to within 0.002.
    `n_resamples=0` draws nothing, and is valid but more cautious. A pandas `cov` is aligned with
    pandas scores by label.

    Parameters
    ----------
    y : array_like of shape (..., d)
        The scores. Leading axes are a batch.
    rho : float or RhoEstimate, optional
        A bound on the Frobenius norm of the covariance: from sqrt(d) to d, for unit variances. If
        nothing is given about the dependence, every correlation is allowed for.
    cov : covariance.NoiseModel or array_like of shape (d, d), optional
        The covariance itself, in place of `rho` and `variances`.
    s : int, optional
        Without `sigma`, how many large scores the measure of the noise must withstand. The default
        is a tenth of them. Validity never depends on it.
    sigma : float, optional
        The noise level: 1 for z-scores. By default it is measured from the scores.
    variances : array_like of shape (d,), optional
        The variances of the noise over sigma^2, on any scale. By default they are 1.
    n_resamples : int
        The number of null draws, if `cov` is given.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws.
    trust_signs : bool
        Whether the signs of the scores are coded like `cov`. That gains power where one factor
        dominates the noise, and raises false alarms if it is untrue.
    margins : str, optional
        The law of each score's noise, scaled to variance 1: "gaussian", "laplace", like
        "student:5", or "fit". By default it is Gaussian if `sigma` is given. Otherwise its tails
        are fitted to the middle of the scores, and the result is approximate; given `rho` or `cov`
        it is still proved valid for Gaussian noise. Many moderate spikes then pass for heavy tails,
        and a few scores that are noisier than the rest pass for signal.

    Returns
    -------
    SignalTest
        The p-value, and notes on what limits its power.

    See Also
    --------
    sparsenorm.baselines.brown : Often more powerful for broad signals, but not proved valid.

    Notes
    -----
    Given `sigma` and `rho`, the p-value is

    .. math:: \min(1, \; p_{\max} / 0.6, \; p_{\mathrm{sum}} / 0.4),

    where :math:`p_{\max}` is Bonferroni's p-value, and :math:`p_{\mathrm{sum}}` bounds the tail of
    the sum of squares. It is valid in finite samples for every Gaussian covariance whose Frobenius
    norm is at most `rho` (Proposition S4). Propositions S5 and S6 cover an unknown sigma and a
    known covariance. For other known margins the test is applied to the normal scores of `y`, and
    stays valid (Proposition S27). Its dependence must be Gaussian, as in `covariance.Copula`, so a
    random scale that all scores share is not covered. For raw t-statistics on :math:`\nu` degrees
    of freedom, `sigma` is :math:`\sqrt{\nu / (\nu - 2)}`. Without `sigma`, `log10_pvalue` then has
    a floor, set by the error in sigma.

    The exact tail under `cov` needs its eigenvalues. Above d = 3000 they are found only for a dense
    matrix, blocks with unit variances, and purely factor noise. Other models get a bound. Without
    `sigma` the analytic p-value is cautious, so strong evidence often shows as just over 0.002. To
    reuse one simulation, keep an `inference.NullSample.of_signal_test`.

    Examples
    --------
    >>> import sparsenorm as sn
    >>> y = sn.covariance.Blocks(10_000, 10).sample(1, rng=0)[0]  # rho is 316.2
    >>> y[::400] += 8  # 25 spikes, so the norm is 40
    >>> print(sn.signal_test(y, rho=317, sigma=1).pvalue < 1e-10)
    True
    """
    values = y if isinstance(y, Scores) else checks.observations(y)
    cov, notes = aligned(y, cov)
    variances = by_label(y, -1, "variances", variances)
    knows_dependence = rho is not None or cov is not None
    tails = Tails.of(margins, sigma, knows_dependence)
    if tails is Tails.KNOWN and not knows_dependence:
        notes += (ANY_CORRELATION,) if sigma is not None else (ANY_CORRELATION, NOTHING_KNOWN)
    rho, model, variances = dependence(values.shape, rho, cov, variances)
    with checks.naming_rows(values.shape):
        setting = Setting.of(values.shape[-1], rho, s, sigma, variances, margins)
    n_resamples = checks.integer("n_resamples", n_resamples, 0)
    if tails is Tails.KNOWN and sigma is not None:
        result = pvalue_of(values, setting, model, n_resamples, rng, trust_signs)
        return SignalTest(result.pvalue, result.log10_pvalue, notes + result.notes)

    def test(x: FloatArray, its: Setting) -> SignalTest:
        def known(rows: FloatArray) -> SignalTest:
            its_model = model if its is setting else None
            return pvalue_of(rows, its, its_model, n_resamples, rng, trust_signs)

        if tails is Tails.KNOWN:
            return known(x)
        return _safer_of_both(x, its, known if tails is Tails.BOTH else None)

    data = checks.finite_array("y", values)
    result = test(data, setting)
    logs = past_masked_zeros(
        lambda *pair: test(*pair).log10_pvalue, data, setting, result.log10_pvalue
    )
    if logs is result.log10_pvalue:
        return SignalTest(result.pvalue, logs, notes + result.notes)
    return _result(math.log(10) * np.asarray(logs), notes + result.notes)
