"""With imports: the share of time without infection, and the rate of fade-outs, by long runs.

In each regime, half of the runs begin endemic and half just after a fade-out. Any of those states
can last for long. So the averages count only once the counts have had time to relax, the runs have
passed between the regimes, and the runs from each start agree with the rest. The first third of
each run is left out. The intervals are from the variance between the runs.
"""

import math

import numpy as np

from ..analysis import Analysis
from ..analysis.traps import face_text
from ..arrays import Counts, Flags, Floats
from ..chances import LongRun
from ..estimate import OutOfReach
from ..remedies import more_budget
from .inference import MISS, Sample, ranged, short_of_rtol
from .places import nearest_regime
from .simulator import Simulator

_RUNS, _FEWEST_FROM_A_START = 64, 16
_GROWTH = 1.2  # of the runs' length, from one look at them to the next
_RELAXATIONS = 6  # that a run must last, so that two of them are left out
_SURPRISE = 3.5  # standard errors between two starts; chance exceeds it once in 1,000
_FEWEST_RETURNS = 0.9  # the share of the runs that must have left the state in which they began


def long_run_by_runs(simulator: Simulator) -> LongRun:
    """The simulator records absence."""
    analysis, settings, cycle = simulator.analysis, simulator.settings, simulator.process.cycle
    regimes, starts = analysis.regimes, _starts(analysis)
    count = len(starts) * max(_FEWEST_FROM_A_START, _RUNS // len(starts))
    runs, origins = simulator.start(count, starts, False), np.arange(count) % len(starts)
    relaxation = regimes[0].relaxation_time if math.isfinite(regimes[0].relaxation_time) else 0
    ends, history, departures = [0.0], [np.zeros((count, 2))], np.full(count, np.inf)
    while True:
        end = max(_GROWTH * ends[-1], ends[-1] + 10 / simulator.event_rate)
        end = cycle * math.ceil(end / cycle) if cycle else end
        runs, now = simulator.advance(runs, ends[-1], end, simulator.events_left)
        if now == end:
            ends.append(end)
            history.append(runs.counts[:, -3:-1].copy())
            is_away = nearest_regime(regimes, runs.states[:, : starts.shape[1]]) != origins // 2
            departures[is_away] = np.minimum(departures[is_away], now)
        first = min(int(np.searchsorted(ends, ends[-1] / 3)), len(ends) - 2)
        kept, length = history[-1] - history[first], ends[-1] - ends[first]
        has_relaxed = first > 0 and ends[-1] > _RELAXATIONS * relaxation
        has_passed = _have_passed(departures <= ends[first], origins // 2)
        has_returned = _have_returned(history[first], ends[first])
        is_settled = has_relaxed and has_passed and has_returned and _agree(kept, origins)
        if is_settled:
            # Where no spell was seen, the first ones say how long another would last.
            spell = history[-1][:, 0].sum() / (history[-1][:, 1].sum() + count / 2)
            # A regime that was left may be visited again, though too rarely to be seen.
            visit = _by_start(history[first], origins).max(axis=0) - kept.mean(axis=0) / 2
            units = np.maximum([spell, 1], visit * (len(regimes) > 1))
            share, rate = (_average(kept[:, i], units[i], length) for i in (0, 1))
            reached = max((high - low) / (2 * mean + 1e-100) for mean, low, high in (share, rate))
            simulator.show((settings.rtol / reached) ** 2)
        if now < end or (is_settled and reached <= settings.rtol):
            break
    if not is_settled:
        cause = "had not yet forgotten whether they began with infection"
        if has_relaxed and not has_passed:
            shares = _by_start(kept[:, :1], origins // 2) / length
            cause = (
                f"had too seldom passed between the model's {len(regimes)} regimes. In those, the "
                f"share of time absent is from about {shares.min():.2g} to {shares.max():.2g}, and "
                "the long run is a mixture of them"
            )
        raise OutOfReach(
            f"Within the budget of {settings.budget:g} s the runs reached the time {now:.3g}, and "
            f"{cause}. {more_budget(settings.budget)}"
        )
    warnings = short_of_rtol(settings, reached)
    if not kept[:, 1].any():
        warnings = ("No fade-out was seen, so only the upper ends say anything.",)
    warnings += _losses_to_come(analysis, runs.states[:, : starts.shape[1]])
    details = {"fadeouts": int(kept[:, 1].sum()), "seed": settings.seed}
    share = share[0], share[1], min(share[2], 1.0)
    return LongRun("simulate", "95% interval", ranged(*share), ranged(*rate), details, warnings)


def _starts(analysis: Analysis) -> Counts:
    """Endemic states in the even places, and the same without their cases in the odd ones."""
    is_healthy = ~analysis.process.infected
    return np.array([s for r in analysis.regimes for s in (r.state, r.state * is_healthy)])


def _by_start(totals: Floats, origins: Counts) -> Floats:
    return np.array([totals[origins == origin].mean(axis=0) for origin in np.unique(origins)])


def _have_passed(has_left: Flags, homes: Counts) -> bool:
    """One regime may hold its runs throughout, if those of all the others have come to it."""
    return bool(np.sum(_by_start(has_left, homes) <= _FEWEST_RETURNS) <= 1)


def _have_returned(left_out: Floats, burn_in: float) -> bool:
    """Columns are the time absent and the fade-outs; odd rows began without infection."""
    # In a subcritical model, infection may be so brief that only its fade-outs show it.
    has_returned = (left_out[1::2, 0] < burn_in * (1 - 1e-9)) | (left_out[1::2, 1] > 0)
    return bool(has_returned.mean() > _FEWEST_RETURNS)


def _agree(kept: Floats, origins: Counts) -> bool:
    """Whether the runs from each start have the same averages as the others."""
    for origin in np.unique(origins):
        parts = kept[origins == origin], kept[origins != origin]
        error = np.sqrt(sum(part.var(axis=0, ddof=1) / len(part) for part in parts))
        if np.any(np.abs(parts[0].mean(axis=0) - parts[1].mean(axis=0)) > _SURPRISE * error):
            return False
    return True


def _losses_to_come(analysis: Analysis, states: Counts) -> tuple[str, ...]:
    """A warning, if runs still have a compartment that must die out for good in the end."""
    process = analysis.process
    is_present = (process.census(states) > 0).any(axis=0)
    return tuple(
        f"In the end the process reaches {face_text(process, face)}, and stays there. The runs did "
        "not, so these averages hold only until then."
        for face in analysis.reachable_faces[1:][-1:]
        if np.any(is_present & ~face.present)
    )


def _average(totals: Floats, unit: float, length: float) -> tuple[float, float, float]:
    """Per unit of time, with an interval that allows for one more fade-out of the size `unit`."""
    sample = Sample()
    sample.add(totals, len(totals))
    # Fade-outs come in clusters, where infection is slow to take hold again.
    unseen = max(2 * unit, totals.var() / (totals.mean() or 1))
    ends = sample.quantile(MISS / 2), sample.quantile(1 - MISS / 2, unseen)
    return sample.mean / length, ends[0] / length, ends[1] / length
