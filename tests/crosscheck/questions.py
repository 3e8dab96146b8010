"""What is asked of a model: when a question applies, its truth, and the call of fadeout.

A call gives one `Answer` for each of the question's quantities.
"""

from collections.abc import Callable
from typing import NamedTuple

import fadeout

from .truths import Truths

PROTOCOL = "tau by a protocol"
LONGEST_SIMULATED = 3000  # tau, in lifetimes of one case; about what the budget can observe
RAREST_SIMULATED = 1e-3  # a probability
LARGEST_SCANNED = 80  # of the sizes, each of which the reference solver must try
# Results that state no range are held to these, where the method is exact.
QSD_TOLERANCE, ELASTICITY_TOLERANCE = 1e-4, 1e-3


class Answer(NamedTuple):
    by: str  # the method
    value: object
    lower: object = None
    upper: object = None


class Question(NamedTuple):
    quantities: tuple  # their titles in the report
    applies: Callable  # to a draft
    truth: Callable  # of its `Truths`: a number, or one for each quantity
    call: Callable  # of the model, its `Truths`, and a method's options
    shares: dict  # for each method, the share of the models that it is asked about
    is_common: Callable = lambda t, truth: (
        True
    )  # enough for plain simulation, and not for splitting


def is_disguised(m):
    return hasattr(m, "original")


def has_end(m):
    """Whether the mean time to extinction is defined."""
    return not m.has_imports and (not m.varies or "cycle" in m.more)


def has_tau(m):
    return has_end(m) and m.has_tau


def is_short(t, time):
    return time * t.draft.pace * t.speed < LONGEST_SIMULATED


def tau(model, t, **options):
    found = fadeout.tau(model, **options)
    return [Answer(found.method, found.tau, found.lower, found.upper)]


def by_protocol(model, t, *, seed, **options):
    """One of the papers' three. With a starved budget, far more runs than it can pay for."""
    burn_in, runs = (
        min(0.3 * t.tau(), 50 / t.draft.pace),
        100_000 if options["budget"] < 0.2 else 300,
    )
    protocols = ({}, {"discard": 0.3}, {"burn_in": burn_in, "censor": burn_in + t.tau()})
    return tau(model, t, seed=seed, runs=runs, **protocols[seed % 3], **options)


def chance(model, t, **options):
    """Of the two dates of the curve, only one is judged, so that the trials are independent."""
    found = fadeout.extinction_probability(model, [t.date, t.other_date], **options)
    return [Answer(found.method, found.probability[0], found.lower[0], found.upper[0])]


def recurrence(model, t, **options):
    found = fadeout.recurrence(model, **options)
    return [
        Answer(found.method, *(getattr(found, name + end) for end in ("", "_lower", "_upper")))
        for name in ("share_absent", "fadeout_rate")
    ]


def critical_size(model, t, **options):
    aim = {"share_absent": 1 / t.target} if t.draft.has_imports else {"tau": t.target}
    found = fadeout.critical_size(model, **aim, **options)
    return [Answer(found.estimate.method, found.size, found.lower, found.upper)]


def mean_cases(model, t, *, rtol, **options):
    mean, by = fadeout.qsd(model, **options).mean(), options["method"]
    return [within(by, mean, QSD_TOLERANCE * mean)]


def elasticity(model, t, *, method, budget=60, **_):
    found = fadeout.sensitivity(model, method=method, budget=budget)
    if (value := found.elasticities.get(t.parameter)) is None:
        return [Answer(found.method, None)]
    return [within(found.method, value, ELASTICITY_TOLERANCE * max(1, abs(value)))]


def within(by, value, error):
    return Answer(by, value, value - error, value + error) if by == "exact" else Answer(by, value)


def outbreak(model, t, *, method, rtol, seed, **options):
    """Every other time, the start is the model's own."""
    m = t.draft
    more = {"infections": [label for label in m.transitions if m.change(label) > 0]}
    is_own = seed % 2 and not m.more
    model = fadeout.Model(**m.keywords(), **more, **({"start": t.start} if is_own else {}))
    options |= {"start": None if is_own else t.start, "threshold": t.threshold, "runs": 1000}
    found = fadeout.outbreak_probability(model, seed=seed, **options)
    return [Answer("simulate", found.value, found.lower, found.upper)]


def is_seen(t, probability):
    return probability > RAREST_SIMULATED and is_short(t, t.date)


SAMPLED = {"exact": 1, "simulate": 0.8, "starved": 0.6, "fallback": 0.1}
SPLIT = {"split": 0.4, "starved split": 0.2}
ROUTES = {"lumped": 1, "trimmed": 1, "multigrid": 0.3, "loose": 0.2}
QUESTIONS = (
    Question(
        ("tau",),
        has_tau,
        Truths.tau,
        tau,
        SAMPLED | SPLIT | {"wkb": 0.4, "auto": 0.1} | ROUTES,
        is_short,
    ),
    Question(
        ("tau from a start",),
        lambda m: has_end(m) and not is_disguised(m),
        Truths.mean_time,
        lambda model, t, **options: tau(model, t, start=t.start, **options),
        SAMPLED,
        is_short,
    ),
    Question(
        (PROTOCOL,),
        lambda m: has_tau(m) and not m.varies,
        Truths.tau,
        by_protocol,
        {"simulate": 0.8, "starved": 0.8},
        is_short,
    ),
    Question(
        ("probability from a start",),
        lambda m: m.is_small and not m.has_imports,
        Truths.chance_from_start,
        lambda model, t, **options: chance(model, t, start=t.start, **options),
        SAMPLED | SPLIT,
        is_seen,
    ),
    Question(
        ("probability from quasi-stationarity",),
        lambda m: m.has_tau and not (m.has_imports or m.is_in_sbml),  # SBML has a start of its own
        Truths.chance_from_quasi_stationarity,
        chance,
        {"exact": 1, "simulate": 0.3, "starved": 0.15, "fallback": 0.03, "split": 0.12},
        is_seen,
    ),
    Question(
        ("share absent", "fade-out rate"),
        lambda m: m.has_imports,
        Truths.recurrence,
        recurrence,
        {"exact": 1, "simulate": 1, "starved": 0.6, "fallback": 0.2},
    ),
    Question(
        ("critical size",),
        lambda m: (
            m.has_tau
            and "size" in m.keywords()
            and not (m.varies or m.is_in_sbml or is_disguised(m))
            and (LARGEST_SCANNED if len(m.start) <= 2 and not m.more else 12) >= m.N
            and len(m.box) < 2
        ),
        Truths.critical_size,
        critical_size,
        {"exact": 0.7, "simulate": 0.3, "starved": 0.1, "split": 0.05, "wkb": 0.1},
        lambda t, size: is_short(t, 10 * t.target),
    ),
    Question(
        ("elasticity",),
        lambda m: has_tau(m) and not is_disguised(m) and (not m.varies or len(m.parameters) <= 8),
        Truths.elasticity,
        elasticity,
        {"exact": 0.3, "wkb": 0.04},
    ),
    Question(
        ("mean of the qsd",),
        lambda m: has_tau(m) and "transposed" not in m.parts,
        Truths.mean_cases,
        mean_cases,
        {"exact": 0.6, "simulate": 0.15, "starved": 0.1, "split": 0.05},
        lambda t, mean: is_short(t, t.tau()),
    ),
    Question(
        ("outbreak",),
        lambda m: not (m.has_imports or m.varies or m.is_in_sbml or is_disguised(m)),
        Truths.outbreak,
        outbreak,
        {"simulate": 0.7, "starved": 0.2},
    ),
)
