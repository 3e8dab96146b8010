"""A model: compartments, parameters and a table of transitions."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import sympy as sp

from ..runtime.arguments import read_exact
from ..runtime.domain import shown
from ..runtime.errors import ArgumentError, ModelError, suggestion
from .competing import competing_risks_note
from .description import described, new_array, plain_parameters
from .entries import new_value
from .expressions import plain_text
from .flat_table import FlatTable
from .indexed import expand, is_array, with_entry
from .infections import shedding_note
from .names import python_name
from .typeset import table_markdown, table_text


class Table(FlatTable):
    """Compartments, parameters and transitions, from the keys of a model file."""

    # By label, transitions whose waiting time for each individual is not exponential: a gamma
    # shape, or infinity for a constant time.
    shapes: Mapping[str, float] = {}

    def __init__(
        self,
        *,
        size: str | None = None,
        infected: Sequence[str] = (),
        parameters: Mapping[str, Any],
        transitions: Mapping[str, str],
        definitions: Mapping[str, Any] | None = None,
        totals: Sequence[str] = (),
        assume: Sequence[str] = (),
        infections: Sequence[str] | None = None,
        name: str = "Unnamed model",
        start: Mapping[str, Any] | None = None,
        time_unit: str | None = None,
        cycle: Any = None,
        schedules: Mapping[str, Any] | None = None,
        indices: Mapping[str, Any] | None = None,
        stages: Mapping[str, Any] | None = None,
    ) -> None:
        keys = {
            "name": name,
            "size": size,
            "infected": infected,
            "totals": totals,
            "assume": assume,
            "parameters": plain_parameters(parameters),
            "definitions": definitions,
            "transitions": transitions,
            "infections": infections,
            "time_unit": time_unit,
            "start": start,
            "cycle": cycle,
            "schedules": schedules,
            "indices": indices,
            "stages": stages,
        }
        self._expansion = expansion = expand(keys)
        super().__init__(expansion.origins, **expansion.keys)
        # The compartments that a name stands for, as I does for I_child and I_adult.
        self.members = expansion.members
        self.shaping_parameters |= {s for s in self.parameters if s.name in expansion.shaping}
        is_flat = expansion.keys["transitions"] is transitions
        self._description = self._flat_description if is_flat else described(keys)

    @property
    def notes(self) -> list[str]:
        """What to tell the user about the way that the table was read."""
        return [*self._expansion.notes, *competing_risks_note(self, self._expansion.waits)] + [
            f"The transition {self.as_written(label)!r} changes nothing, so it is left out. If it "
            "should change a count, correct its two sides."
            for label in self._idle
        ]

    @property
    def shedding_note(self) -> str | None:
        """What to tell the user if, for want of `infections`, shedding counts as infection."""
        return None if "infections" in self._description else shedding_note(self)

    def description(self) -> dict[str, Any]:
        """The arguments that build this model, as plain data."""
        return copy.deepcopy(self._description)

    def flat_description(self) -> dict[str, Any]:
        """The same, with any indices, vectors and stages written out."""
        return copy.deepcopy(self._flat_description)

    def with_values(self, /, **values: Any) -> Self:
        """The same model with other values for some parameters."""
        if not values:
            return self
        description = self.description()
        written = {form: n for n in description["parameters"] for form in (n, python_name(n))}
        entries = {}
        for key, value in values.items():
            if (name := written.get(plain_text(key))) is None:
                entries[self.parameter(key).name] = new_value(key, value)
            elif is_array(description["parameters"][name]):
                description["parameters"][name] = new_array(key, value)
            else:
                description["parameters"][name] = new_value(key, value)
        for name, value in entries.items():
            description["parameters"] = with_entry(description, name, str(value))
        changed = copy.copy(self)
        Table.__init__(changed, **description)
        return changed

    def parameter(self, name: str) -> sp.Symbol:
        """The parameter called `name`, in the file's spelling or in Python's."""
        known = {form: s for s in self.parameters for form in (s.name, python_name(s.name))}
        if (found := known.get(plain_text(name))) is None:
            written = self._description["parameters"]
            if name in written:
                entry = next((key for key in known if key.startswith(f"{name}_")), None)
                raise ArgumentError(
                    f"{name} is a list, and this needs one number."
                    + f" Name one of its entries, such as {entry}." * bool(entry)
                )
            raise ArgumentError(
                f"The model has no parameter {name}.{suggestion(name, [*written, *known])} "
                f"Its parameters are {', '.join(written)}."
            )
        return found

    def require_plain(self, what: str) -> None:
        """Refuse, in the name of `what`, unless extinction is final and the rates are constant."""
        self.require_final_extinction(what)
        if self.varies_in_time:
            method = "the method auto" if self.cycle else "`fadeout probability`"
            raise ModelError(
                f"The rates vary in time, and {what} needs constant ones. Use {method}."
            )

    def require_infection(self, what: str) -> None:
        if not self.infected:
            raise ModelError(
                f"The model has no infected compartment, which {what} needs. "
                'List them above [parameters], as in infected = ["I"].'
            )

    def require_final_extinction(self, what: str) -> None:
        self.require_infection(what)
        if self.imports:
            raise ModelError(
                f"In transition {self.as_written(self.imports[0].label)}: infection arrives even "
                f"when there is none, so extinction is not final, as {what} needs it to be. Use "
                "`fadeout recurrence` for a model with imported infection, or list the source "
                "under infected."
            )

    def broken_assumptions(self) -> Iterator[str]:
        for rule in self.assumptions:
            difference = (rule.lhs - rule.rhs).xreplace(self.parameters)
            if not (difference.is_real and rule.func(difference, 0)):
                given = ", ".join(
                    f"{s} = {shown(read_exact(s.name, value))}"
                    for s, value in self.parameters.items()
                    if s in rule.free_symbols
                )
                yield f"{given}: the model assumes {rule.lhs} {rule.rel_op} {rule.rhs}."

    def __repr__(self) -> str:
        return table_text(self)

    def _repr_markdown_(self) -> str:
        return table_markdown(self)
