"""A process as a kernel's source and its arguments.

The parameters' values are arguments, so one kernel, cached on disk, serves them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ...extras import import_extra
from ...model.time import TIME
from ..analysis import Analysis, Face
from ..arrays import Floats
from ..process import Process
from .cases import new_cases
from .kernel_cache import kernel_of
from .rate_graph import RateGraph
from .source import PHASE, Extra, Plan, source_for
from .spans import smooth_drivers, span_names, spans_of
from .sparse import is_sparse, sparse_source, tables_for


@dataclass(frozen=True)
class Program:
    """All that a worker needs. It pickles."""

    source: str
    constants: Floats
    jumps: Floats
    # For each transition that starts a period: the one that ends it, its mean and its shape.
    periods: Floats
    spans: Floats  # see spans.py
    is_tilted: bool
    tables: tuple[Any, ...] = ()  # for a large model; see sparse.py

    @property
    def arguments(self) -> tuple[Floats, ...]:
        return self.constants, self.jumps, self.periods, self.spans, *self.tables

    def kernel(self) -> Any:
        return kernel_of(self.source)


def program_for(analysis: Analysis, extra: Extra = "") -> Program:
    """A tilt is left out where its likelihood ratio has no closed form."""
    import_extra("numba", "simulate")
    process, model = analysis.process, analysis.model
    names = {v: sp.Symbol(f"x{i}") for i, v in enumerate(process.variables)}
    variables = list(names.values())
    names |= {c: sp.Symbol(f"c{i}") for i, c in enumerate(process.constants)}
    periods, smooth = _periods(process), smooth_drivers(process)
    if extra == "tilt" and (model.shapes or smooth):
        extra = ""
    recorded = np.zeros((len(process.jumps), 2 * (extra == "absence")), dtype=int)
    if extra == "accumulating":
        counted = model.reduction.accumulating
        recorded = np.array([[t.change(c) for c in counted] for t in model.transitions], dtype=int)
    jumps = np.column_stack([process.jumps, recorded, new_cases(process)])
    arguments = constants_for(analysis, ()), jumps * 1.0, periods, spans_of(process)
    outside = [_outside(process, face)[0] for face in _infected_faces(analysis)]
    if is_sparse(process, extra):
        graph = RateGraph(process, jumps.shape[1], [process.infected * 1.0, *outside])
        source = sparse_source(graph, analysis.can_die_out, extra)
        return Program(source, *arguments, is_tilted=False, tables=tables_for(graph, jumps))
    offsets = [sp.Symbol(f"offset{number}") for number in range(len(outside))]
    fixed = [*map(names.get, process.constants), *offsets]
    plan = Plan(
        forms=tuple(
            sp.S.Zero if number in periods[:, 0] else form.xreplace(names)
            for number, form in enumerate(process.forms)
        ),
        counts=(*(f"x{i}" for i in range(jumps.shape[1] - 1)), "ever_infected"),
        jumps=tuple(map(tuple, jumps.tolist())),
        infected=tuple(
            x.name for x, is_infected in zip(variables, process.infected) if is_infected
        ),
        constants=(*map(str, fixed), *span_names(process, names)),
        outside=tuple(
            sp.Add(offset, *(sp.nsimplify(weight) * x for weight, x in zip(weights, variables)))
            for weights, offset in zip((row.tolist() for row in outside), offsets)
        ),
        can_end=analysis.can_die_out,
        has_periods=bool(model.shapes),
        checks_all=min(process.constants.values(), default=0) < 0 or bool(process.forcing),
        extra=extra,
        is_forced=bool(process.forcing),
        smooth=tuple((names[c], d.xreplace(names | {TIME: PHASE})) for c, d in smooth.items()),
    )
    return Program(source_for(plan), *arguments, is_tilted=extra == "tilt")


def constants_for(analysis: Analysis, stops: Sequence[Face]) -> Floats:
    """The rates' constants, and then an offset for each face.

    A run ends when the counts outside a face, with that offset, sum to 0. So one more keeps it
    going on the faces that are not `stops`, and one kernel serves every regime.
    """
    process, faces = analysis.process, _infected_faces(analysis)
    offsets = [_outside(process, face)[1] + (face not in stops) for face in faces]
    return np.array([*process.constants.values(), *offsets], dtype=float)


def _infected_faces(analysis: Analysis) -> list[Face]:
    infected, faces = analysis.process.infected, analysis.faces[1:] if analysis.can_die_out else []
    return [face for face in faces if face.present[: len(infected)][infected].any()]


def _outside(process: Process, face: Face) -> tuple[Floats, float]:
    """The counts that the face lacks sum to weights @ state + offset."""
    free, fixed = np.split(~face.present, [len(process.variables)])
    return free + process.slopes @ fixed, float(process.amounts @ fixed)


def _periods(process: Process) -> Floats:
    periods = np.full((len(process.jumps), 3), -1.0)
    for number, transition in enumerate(process.model.transitions):
        if (shape := process.model.shapes.get(transition.label)) is not None:
            one_case = -process.jumps[number]
            starts = (process.jumps == one_case).all(axis=1)
            periods[starts] = number, 1 / process.rates_at(one_case[None])[number, 0], shape
    return periods
