"""Every constant that was fitted by simulation. `python -m tuning` repeats the fit."""

from typing import NamedTuple


class InferenceConstants(NamedTuple):
    """The supplement prints the formulas that these enter."""

    # The norm, given s. Proposition S11 is proved for these three values.
    balance: float = 0.25  # The noise that a threshold lets in, over the signal that it can lose.
    refund: float = 0.35  # The most that is given back to the spikes, over the rate.
    refund_slope: float = 4.0  # What is given back for each unit of excess.
    # The norm, without s.
    penalty: float = 0.12  # Charged for each unit of spread, times a logarithm.
    penalty_scale: float = 8.0  # Inside that logarithm.
    factor_penalty: float = 2.0  # Charged for the rare large draws of one common factor.
    penalty_cap: float = 8.0  # The penalty is at most this many null means, times a logarithm.
    # The norm, without sigma.
    sigma_error: float = 1.0  # The error of the estimate of sigma^2, over its rate.
    refund_without_sigma: float = 0.5
    # The noise level.
    frequency: float = 5.7  # The squared frequency grows as log(1 + this s / rho).
    lowest_frequency: float = 0.35  # Added to that.
    bias: float = 2.8  # The typical bias, where 4 is the worst.
    bias_damping: float = 0.71  # How fast sampling error outweighs it.
    shift_weight: float = 0.35  # Of a shift that all scores share.


FITTED = InferenceConstants()
