"""From the keys of a model with indices or stages to the keys of a flat table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...runtime.errors import ModelError, suggestion
from ..entries import within
from .arrays import entries, is_array, plain_data
from .empty import remove_empty_groups
from .ranges import lines, member_name, suffix
from .stages import Wait, add_stages
from .templates import Member, free_indices
from .terms import reached
from .unrolling import Unrolling
from .written import Written


@dataclass(frozen=True)
class Expansion:
    """The flat keys, and what is needed to speak of them as the user wrote them.

    `origins` is by label, name or the text of a total, such as "infection, with a = child".
    `members` gives the compartments that a name now stands for, as I does for I_child and I_adult,
    or for its stages. `notes` are warnings for the user. `shaping` are the flat parameters whose
    values decided which compartments and transitions there are, so no formula can leave them open.
    """

    keys: Mapping[str, Any]
    origins: Mapping[str, str] = field(default_factory=dict)
    members: Mapping[str, list[str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    shaping: frozenset[str] = frozenset()
    waits: Mapping[str, Wait] = field(default_factory=dict)  # by compartment


def expand(keys: Mapping[str, Any]) -> Expansion:
    """Write out the indices, vectors, matrices and stages. Other keys pass through."""
    others = {key: value for key, value in keys.items() if key not in ("indices", "stages")}
    if not _is_structured(keys):
        return Expansion(keys if len(others) == len(keys) else others)
    written = Written(keys)
    model = Unrolling(written)
    flat = model.flat
    with within("cycle"):
        cycle = model.filled(keys.get("cycle"), {})
    parts = {"assume": model.texts(written.assume), "schedules": model.schedules(), "cycle": cycle}
    infected = model.infected()
    shapes = _shapes(model, lines(keys.get("stages"), "stages"))
    infections = _infections(model, keys.get("infections"))

    empty = remove_empty_groups(flat, [str(part) for part in parts.values()])
    waits = add_stages(flat, {label: n for label, n in shapes.items() if label in flat.events})
    chains = {source: wait.stages for source, wait in waits.items()}

    def stages_of(names: list[str]) -> list[str]:
        return [stage for name in names if name not in empty for stage in chains.get(name, [name])]

    if infections is not None:
        events = flat.events.items()
        parts["infections"] = [label for label, event in events if infections & {*event.names}]
    parts |= {
        "parameters": flat.parameters,
        "transitions": {label: str(event) for label, event in flat.events.items()},
        "totals": flat.totals,
        "start": flat.start,
        "infected": stages_of(infected),
    }
    result = others | {key: part for key, part in parts.items() if keys.get(key) is not None}
    members = dict(chains)
    for name, family in flat.families.items():
        members.setdefault(family, []).extend(stages_of([name]))
    result["definitions"] = flat.definitions
    counts = [
        text for text in lines(keys.get("indices"), "indices").values() if isinstance(text, str)
    ]
    shaping = flat.shaping - {str(keys.get("size"))} | reached(counts, {}) & flat.parameters.keys()
    return Expansion(result, flat.origins, members, tuple(flat.notes), frozenset(shaping), waits)


def with_entry(keys: Mapping[str, Any], member: str, value: Any) -> dict[str, Any]:
    """The parameters, with a new value for an entry of a vector or matrix, such as share_child."""
    written = Written(keys)
    for name in written.arrays.keys() & written.layouts.keys():
        layout, data, is_found = written.layouts[name], dict[str, Any](), False
        for labels, entry in entries(name, written.arrays[name], *layout):
            if member_name(name, labels, layout.ranges) == member:
                entry, is_found = value, True
            level = data
            for label in labels[:-1]:
                level = level.setdefault(label, {})
            level[labels[-1]] = entry
        if is_found:
            return written.parameters | {name: plain_data(name, data)}
    raise ModelError(f"{member[:60]} is not an entry of a vector or a matrix.")


def _is_structured(keys: Mapping[str, Any]) -> bool:
    def values(key: str) -> Iterator[Any]:
        return iter(keys[key].values() if isinstance(keys.get(key), Mapping) else ())

    return (
        any(keys.get(key) not in (None, {}) for key in ("indices", "stages"))
        or any(map(is_array, values("parameters")))
        or any(isinstance(text, str) and "[" in text for text in values("transitions"))
    )


def _shapes(model: Unrolling, stages: Mapping[str, Any]) -> dict[str, int]:
    """The number of stages, by the flat label of the transition."""
    shapes: dict[str, int] = {}
    for key, value in stages.items():
        with within(f"[stages], at {key[:60]}"):
            for point, labels in _labelled(model, key):
                shape = model.flat.whole(model.filled(value, point), least=1)
                if twice := next((label for label in labels if label in shapes), None):
                    raise ModelError(f"{twice} has its stages given twice. Remove one of the two.")
                shapes |= dict.fromkeys(labels, shape)
    return shapes


def _infections(model: Unrolling, texts: Any) -> set[str] | None:
    """The flat labels of the new infections, or None to leave the key to the table."""
    texts = [texts] if isinstance(texts, str) else texts
    if not isinstance(texts, (list, tuple)) or not all(isinstance(text, str) for text in texts):
        return None
    with within("infections"):
        return {label for text in texts for _, labels in _labelled(model, text) for label in labels}


def _labelled(model: Unrolling, text: str) -> Iterator[tuple[Mapping[str, str], list[str]]]:
    """The flat transitions that `recovery`, `recovery[child]` or `recovery[a]` stands for."""
    known: dict[str, list[str]] = {label: [] for label in model.written.transitions}
    for label, event in model.flat.events.items():
        for name in dict.fromkeys(event.names):
            known.setdefault(name, []).append(label)
    head = model.written.head(text) if "[" in text else None
    found = {}
    if isinstance(head, Member):
        for point in model.writer.points(free_indices((head,), model.written.ranges)):
            labels = (point[s.index] if s.index else s.text for s in head.subscripts)
            if (name := "_".join([head.name, *map(suffix, labels)])) in known:
                found[name] = point
    if not found and text not in known:
        raise ModelError(
            f"{text[:60]!r} is not the label of a transition.{suggestion(text, known)}"
        )
    for name, point in (found or {text: {}}).items():
        yield point, known[name]
