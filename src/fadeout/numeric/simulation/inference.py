"""From extinctions and time at risk to an estimate with a 95% interval."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincinv, stdtrit

from ..estimate import Estimate, number
from .simulator import Simulator

NORMAL_QUANTILE = 1.96
FEWEST_EXTINCTIONS = 5  # for a value, and not only a bound
_SURPRISE = 3.3  # standard errors; chance exceeds it once in 1,000

NOT_EXPONENTIAL = (
    "The times do not look exponential: the rate of extinction was still changing, so the runs "
    "had not reached quasi-stationarity and the interval may miss tau."
)


def extinctions_for(rtol: float) -> int:
    return math.ceil((NORMAL_QUANTILE / rtol + 1) ** 2)


def dispersion(extinctions: np.ndarray, exposures: np.ndarray) -> float:
    """The variance between independent groups of runs, over that of Poisson counts; at least 1."""
    if len(extinctions) < 8 or extinctions.sum() < 5 * len(extinctions):
        return 1.0
    expected, freedom = exposures * extinctions.sum() / exposures.sum(), len(extinctions) - 1
    observed = ((extinctions - expected) ** 2 / expected).sum() / freedom
    return max(1.0, observed * (stdtrit(freedom, 0.975) / NORMAL_QUANTILE) ** 2)


def is_drifting(
    extinctions: Sequence[float], exposures: Sequence[float], spread: float = 1
) -> bool:
    """Whether an early and a late period differ in their rate of extinction."""
    share, count = exposures[0] / sum(exposures), sum(extinctions)
    deviation = math.sqrt(spread * count * share * (1 - share))
    return bool(count > 20 and abs(extinctions[0] - share * count) > _SURPRISE * deviation)


def from_counts(
    simulator: Simulator, extinctions: int, exposure: float, spread: float, warnings: Sequence[str]
) -> Estimate:
    """The maximum-likelihood estimate, with the exact interval for a Poisson count."""
    count, time = extinctions / spread, exposure / spread
    if extinctions < FEWEST_EXTINCTIONS:
        return as_estimate(simulator, None, time / gammaincinv(count + 1, 0.95), None, extinctions)
    lower, upper = time / gammaincinv(count + 1, 0.975), time / gammaincinv(count, 0.025)
    return as_estimate(simulator, time / count, lower, upper, extinctions, warnings)


def as_estimate(
    simulator: Simulator,
    time: float | None,
    lower: float,
    upper: float | None,
    extinctions: int,
    warnings: Sequence[str] = (),
) -> Estimate:
    settings = simulator.settings
    details = {"extinctions": int(extinctions), "seed": settings.seed}
    if time is None or upper is None:
        message = (
            f"tau is too long to observe within the budget of {settings.budget:g} s, so this is "
            "only a lower bound. Use the method exact or wkb, or raise the budget."
        )
        bound = number(lower, 3)
        return Estimate(
            "simulate", None, bound, None, "95% confidence", details=details, warnings=(message,)
        )
    reached = (upper - lower) / (2 * time)
    if reached > 1.05 * settings.rtol and not settings.runs:
        warnings = [
            *warnings,
            f"The budget of {settings.budget:g} s allowed an interval of ±{reached:.1%}, and not "
            f"the ±{settings.rtol:.1%} asked for. Raise the budget.",
        ]
    digits = max(3, 2 - math.floor(math.log10(reached or 1e-9)))
    value, low, high = (number(x, digits) for x in (time, lower, upper))
    return Estimate(
        "simulate", value, low, high, "95% interval", details=details, warnings=tuple(warnings)
    )
