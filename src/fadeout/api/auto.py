"""Choosing the method: the first that promises `rtol`, or else the one that promises most."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..extras import MissingExtraError
from ..model import Table
from ..numeric.analysis import Analysis, NeverDiesOut
from ..numeric.bounds import size_step
from ..numeric.estimate import Estimate, OutOfReach
from ..numeric.progress import doing
from ..numeric.question import Forecast, Question
from ..numeric.remedies import best_remedy, cause_of, more_budget
from ..numeric.settings import Settings
from ..numeric.splitting.checking import checked
from ..runtime.errors import ModelError, PrecisionError
from .methods import METHODS, method_named

Start = Mapping[str, Any] | None

PATIENCE = 1 / 3  # of the budget
_SIZE_WITHIN_REACH = 10**4  # simulation can usually reach it
REFUSALS = (OutOfReach, PrecisionError, ModelError, MissingExtraError)


def estimate_by(method: str, model: Table, settings: Settings, start: Start = None) -> Estimate:
    answer = _chosen if method == "auto" else method_named(method).estimate
    analysis = Analysis(model, start=start)
    question = Question(analysis, settings, None if start is None else analysis.read_start(start))
    hasty = replace(question, patience=PATIENCE * settings.budget, is_by_default=True)
    try:
        with doing(""):  # one clock for all of the stages
            return answer(hasty if method == "auto" else question)
    except NeverDiesOut as error:
        if "probability" not in str(error):
            with suppress(*REFUSALS):  # the exact solver's own refusal gives it
                method_named("exact").estimate(hasty)
        raise


def _chosen(question: Question) -> Estimate:
    if question.settings.has_protocol:
        return replace(method_named("simulate").estimate(question), reason="a protocol was given")
    refusals: dict[str, str] = {}
    partial = []  # answers with no range
    for name, forecast in _by_promise(question, refusals):
        try:
            found = method_named(name).estimate(question)
        except REFUSALS as error:
            refusals[name] = str(error)
            continue
        if found.tau is not None and found.upper is not None:
            out_of_reach = "the exact solver is out of reach and " * ("exact" in refusals)
            found = checked(question, found)
            return replace(found, reason=found.reason or out_of_reach + forecast.merit)
        partial.append(found)
    advice = [*refusals.values(), *(text for found in partial for text in found.warnings)]
    # Every method has had its turn, so it is no use to name one.
    remedy = best_remedy(advice, tried=("auto", *METHODS))
    if not partial:
        ending = remedy or _easier(question)
        raise OutOfReach("\n".join(["No method applies.", *_causes(refusals), ending]))
    best = max(partial, key=lambda found: found.lower is not None)
    ending = remedy or (
        more_budget(question.settings.budget) if best._is_random else _easier(question)
    )
    warnings = (*map(cause_of, best.warnings), *_causes(refusals), ending)
    return replace(best, reason="no method has a value within reach", warnings=warnings)


def _causes(refusals: Mapping[str, str]) -> list[str]:
    """Each cause once, without the method's own remedy."""
    methods: dict[str, list[str]] = {}
    for name, refusal in refusals.items():
        methods.setdefault(cause_of(refusal), []).append(name)
    return [f"By {' or '.join(names)}: {cause}" for cause, names in methods.items()]


def _easier(question: Question) -> str:
    """The last resort is another question."""
    model, size = question.analysis.model, question.analysis.size
    if question.start is not None:
        return "Leave out the start, for the time from quasi-stationarity."
    if size is None:
        return "Try values at which the counts are ten times smaller."
    step = size_step(model)
    smaller = step * math.ceil(min(size / 10, Fraction(_SIZE_WITHIN_REACH)) / step)
    return f"Try a smaller population, such as {model.size}={smaller}."


def _by_promise(question: Question, refusals: dict[str, str]) -> Iterator[tuple[str, Forecast]]:
    """A forecast can take seconds, so none is made once a method has promised enough."""
    others = {}
    for name in METHODS:
        try:
            with doing(f"considering the method {name}"):
                forecast = method_named(name).forecast(question)
        except REFUSALS as error:
            refusals[name] = str(error)
            continue
        if forecast.precision <= question.settings.rtol:
            yield name, forecast
        elif forecast.merit:
            others[name] = forecast
    yield from sorted(others.items(), key=lambda each: (each[1].precision, each[1].seconds))
