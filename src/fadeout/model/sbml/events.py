"""Events that set parameters at fixed times, as schedules. Any other that matters is refused."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...runtime.errors import ModelError
from .contents import Contents, Event
from .formula import ONE, TIME, ZERO, Formula, chosen, name
from .timeline import AT, JUST_AFTER, JUST_BEFORE, NotFixedTimes, Order, Timeline


@dataclass(frozen=True)
class Schedule:
    times: list[Formula]
    values: list[Formula]
    orders: list[Order] = field(default_factory=list)  # on which those rest


class _Firing(NamedTuple):
    moment: Any  # at the file's values
    time: Formula
    event: Event
    condition: Formula  # in the parameters; most often 1


def events_that_matter(contents: Contents) -> list[Event]:
    """The events, without the assignments that only record a value."""
    sources = {symbol: [formula] for symbol, formula in contents.initial.items() if formula}
    sources |= {symbol: [formula] for symbol, formula in contents.rules.items()}
    for species, volume in contents.volumes.items():
        sources.setdefault(species, []).append(volume)
    for event in contents.events:
        for target, formula in event.assignments.items():
            sources.setdefault(target, []).extend([formula, event.trigger])
    needed, waiting = set(), [*contents.counted, *(r.label for r in contents.reactions)]
    while waiting:
        if (symbol := waiting.pop()) not in needed:
            needed.add(symbol)
            waiting += (found for formula in sources.get(symbol, ()) for found in formula.names)
    events = [
        replace(event, assignments={s: f for s, f in event.assignments.items() if s in needed})
        for event in contents.events
    ]
    return [_checked(event, contents) for event in events if event.assignments]


def _checked(event: Event, contents: Contents) -> Event:
    if event.has_delay:
        raise ModelError(f"The event {event.label} has a delay. Add it to the time in its trigger.")
    for target in event.assignments:
        if target in contents.counted:
            raise ModelError(
                f"The event {event.label} changes the count of {target[:60]}, and only "
                "reactions may. Remove it, and simulate each period from its own start."
            )
        if target in contents.rules or target not in contents.titles:
            raise ModelError(
                f"The event {event.label} sets {target[:60]}, which has a rule or is not "
                "declared. Correct the event."
            )
    return event


def schedules_of(
    events: Sequence[Event],
    first: Mapping[str, Formula],
    varying: Set[str],
    in_counts: Callable[[Formula], Formula],
    timeline_of: Callable[[list[Formula]], tuple[Timeline, list[Formula]]],
) -> dict[str, Schedule]:
    """The steps of each symbol from its `first` value, in their order at the file's values."""
    schedules = {symbol: Schedule([ZERO], [formula]) for symbol, formula in first.items()}
    firings: list[_Firing] = []
    for event in events:
        try:
            timeline, [trigger] = timeline_of([event.trigger])
        except NotFixedTimes:
            raise ModelError(
                f"The event {event.label} is not triggered by a fixed time, as in time >= 10. "
                "For a threshold, put a piecewise formula in the rate instead."
            ) from None
        firings += _firings(event, trigger, timeline)
        for target in event.assignments:
            schedules[target].orders.extend(timeline.orders)

    for firing in sorted(firings, key=lambda firing: firing.moment):
        _check_order(firing, firings)
        now = {name(symbol): steps.values[-1] for symbol, steps in schedules.items()}
        for target, formula in firing.event.assignments.items():
            value = formula.replaced(now | {TIME: firing.time})
            if found := sorted(value.names & varying):
                raise ModelError(
                    f"The event {firing.event.label} depends on {found[0][:60]}, which varies. "
                    "Give it a fixed time and fixed values."
                )
            steps = schedules[target]
            if firing.time == ZERO:
                del steps.times[:], steps.values[:]
            steps.times.append(firing.time)
            steps.values.append(chosen(firing.condition, in_counts(value), now[name(target)]))
    return schedules


def _firings(event: Event, trigger: Formula, timeline: Timeline) -> Iterator[_Firing]:
    """An event fires whenever its trigger turns true, so one that holds from the start may not."""
    for moment, time in timeline.times.items():
        before, at, after = (
            timeline.decided(trigger, moment, side) for side in (JUST_BEFORE, AT, JUST_AFTER)
        )
        if time == ZERO:
            before = ZERO if event.can_fire_at_start else ONE
        turns_true = chosen(_and_not(at, before), ONE, _and_not(after, at))
        if turns_true != ZERO:
            yield _Firing(moment, time, event, turns_true)


def _and_not(first: Formula, second: Formula) -> Formula:
    return ZERO if first == second else chosen(second, ZERO, first)


def _check_order(firing: _Firing, firings: Sequence[_Firing]) -> None:
    """Refuse a result that hangs on an order which is unclear, or which a parameter could change.

    The steps of one symbol need no such care, since the table checks that their times rise.
    """
    event = firing.event
    read = set().union(*(formula.names for formula in event.assignments.values()))
    for other_moment, other_time, other, _ in firings:
        if other_moment == firing.moment:
            at_stake = read | set(event.assignments)
        else:
            is_movable = firing.time.names or other_time.names
            at_stake = {
                symbol
                for target, formula in event.assignments.items()
                for symbol in formula.names - {target}
                if is_movable
            }
        if other is not event and (shared := sorted(at_stake & set(other.assignments))):
            raise ModelError(
                f"The events {event.label} and {other.label} both involve {shared[0][:60]}, so "
                "their order matters. Give them different times, as plain numbers."
            )
