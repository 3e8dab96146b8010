"""Working through a grid, for any quantity, with a file from which the work can be resumed."""

from __future__ import annotations

import hashlib
import itertools
import os
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..extras import MissingExtraError
from ..files import keep_copy
from ..model.names import python_name
from ..numeric.analysis import Analysis
from ..numeric.estimate import Estimate, OutOfReach, log
from ..numeric.progress import doing, progress_bar
from ..numeric.settings import Settings
from ..numeric.simulation.workers import WorkersLost
from ..runtime.errors import ArgumentError, DomainError, FadeoutError
from .grid import Grid, Point, point_text, points_of, require_few_points
from .model import Model
from .sweep_file import Checkpoint, locked
from .sweep_result import Sweep
from .sweep_rows import Identity, Layout, Row, digest, new_row

Output = str | os.PathLike[str] | None
# The keys of a model that format 1 hashed, and those that do not change tau.
_FORMAT_1_KEYS = ("size", "infected", "totals", "definitions", "transitions", "parameters")
_IDLE_KEYS = ("name", "assume", "infections", "time_unit", "start")
# Format 1 hashed its budget and memory too. These are tried, beside the ones that are given.
_ROUND_BUDGETS = [m * 10**e / 1000 for m in (1, 2, 3, 5, 6, 9, 12, 15, 18, 36) for e in range(7)]
_ROUND_MEMORIES = (0.001, 0.01, 0.1, 0.5, 1, 2, 4, 8, 16, 32, 64)
_NEARLY_RTOL = 1.2  # an interval within this factor of rtol is not worth a larger budget
_AT_ANY_POINT = (ArgumentError, MissingExtraError, WorkersLost)  # so they end the sweep


@dataclass(frozen=True)
class Measure:
    """What a sweep works out. Whatever the quantity, an `Estimate` carries it as its `tau`."""

    quantity: str  # tau, size, probability or recurrence
    method: str
    find: Callable[[Model, Settings], list[Estimate]]  # each result, at each time if any
    asked: Mapping[str, str] = field(default_factory=dict)  # whatever else decides the answers
    words: str = ""  # the same, for a plot's title
    times: tuple[Fraction, ...] = ()


def file_options(output: Any, force: Any, values: dict[str, Any]) -> tuple[Output, bool]:
    """`output` and `force`. Numbers belong to parameters of those names, and join `values`."""
    if not isinstance(force, bool):
        values["force"], force = force, False
    if not isinstance(output, (str, os.PathLike, type(None))):
        values["output"], output = output, None
    return output, force


def require_no_output(output: Output) -> None:
    if output is not None:
        raise ArgumentError(
            "output is the file of a sweep, and no parameter is given a list of values. "
            "To save one result, call its .to_csv(path)."
        )


def run_sweep(
    grid: Grid, measure: Measure, settings: Settings, has_seed: bool, output: Output, force: bool
) -> tuple[Sweep, list[str]]:
    """The sweep, and its warnings."""
    axes = dict(grid.axes)
    if measure.times:
        axes["time_" if "time" in axes else "time"] = measure.times
    require_few_points(axes)
    points, layout = points_of(axes), Layout(list(axes), measure.quantity)
    identity = _identity(grid.model, grid.axes, measure, settings)
    with ExitStack() as stack:
        checkpoint, rows, notes = None, {}, list[str]()
        if output is not None:
            stack.enter_context(locked(path := Path(output).expanduser()))
            checkpoint = Checkpoint(path, layout, identity, force)
            settings = _with_saved_seed(settings, has_seed, checkpoint, output, force)
            rows = {p: row for p, row in checkpoint.rows.items() if not _falls_short(row, settings)}
            if doubted := {p for p in points if p in rows and _is_doubted(rows[p], grid)}:
                rows = {point: row for point, row in rows.items() if point not in doubted}
                notes.append(
                    f"{len(doubted)} saved point(s) were worked out again, because version 0.1.0 "
                    "could be wrong where a model has several regimes. The old file is kept as "
                    f"{keep_copy(path)}."
                )
            checkpoint.save()
        remaining = list(dict.fromkeys(p[: len(grid.axes)] for p in points if p not in rows))
        work = _work_through(grid, remaining, measure, settings)
        for found in stack.enter_context(closing(work)):
            new = [
                new_row(point, estimates, settings, identity.current)
                for point, estimates in found.items()
                if point not in rows
            ]
            rows |= {row.point: row for row in new}
            if checkpoint:
                checkpoint.save(new)
        if checkpoint:
            checkpoint.finish()
    for point in points:
        where = point_text(list(grid.axes), point)
        notes += [f"At {where}: {text}" for text in rows[point].estimate.warnings]
    kept = tuple(rows[point] for point in points)
    return Sweep(measure.quantity, axes, settings.seed, kept, grid.model, measure.words), notes


def _work_through(
    grid: Grid, places: Sequence[Point], measure: Measure, settings: Settings
) -> Generator[dict[Point, list[Estimate]], None, None]:
    """The points that are ready to be saved, after each place. One that fails holds its cause.

    A wrong option fails at every place. So errors are held back until something else has come, and
    if nothing does, the first is raised.
    """
    total, width = len(points_of(grid.axes)), len(Layout([], measure.quantity).results)
    is_sound, first_error = len(places) < total, None
    ready: dict[Point, list[Estimate]] = {}
    with progress_bar("sweep", total, initial=total - len(places), unit=" points") as bar:
        for place in places:
            points = [(*place, time) for time in measure.times] or [place]
            where, failure = point_text(list(grid.axes), place), None
            try:
                with doing(f"at {where}"):
                    found = _at(grid.at(place), place, measure, settings)
            except _AT_ANY_POINT:
                raise
            except (FadeoutError, ArithmeticError, ValueError, MemoryError) as error:
                failure = error
                found = [_failed(measure.method, error)] * width * len(points)
            ready |= {point: found[i * width : (i + 1) * width] for i, point in enumerate(points)}
            if is_sound := is_sound or failure is None or isinstance(failure, OutOfReach):
                yield ready
                ready = {}
            first_error = first_error or failure
            bar.update()
    if isinstance(first_error, FadeoutError) and not is_sound:
        first = point_text(list(grid.axes), places[0])
        raise type(first_error)(f"No point has an answer. At {first}: {first_error}")
    if first_error and not is_sound:
        raise first_error


def _failed(method: str, error: Exception) -> Estimate:
    is_foreseen = isinstance(error, FadeoutError)
    cause = str(error) if is_foreseen else f"The calculation broke down, with {error!r}."
    return Estimate(method, None, warnings=(cause,))


def _with_saved_seed(
    settings: Settings, is_given: bool, checkpoint: Checkpoint, output: object, force: bool
) -> Settings:
    saved = next((row.seed for row in checkpoint.rows.values()), settings.seed)
    if not is_given or saved == settings.seed:
        return replace(settings, seed=saved)
    if not force:
        raise DomainError(f"{output} was made with the seed {saved}. Give that, or none.")
    checkpoint.clear()
    return settings


def _falls_short(row: Row, settings: Settings) -> bool:
    """Whether a saved point failed, or might gain from the larger limits that are now given."""
    return any(_is_wanting(estimate, row, settings) for estimate in row.estimates)


def _is_wanting(estimate: Estimate, row: Row, settings: Settings) -> bool:
    value, lower, upper = estimate.tau, estimate.lower, estimate.upper
    lacked_extra = any("needs the extra" in text for text in estimate.warnings)
    # Some saved files have a probability of 0 where tau had only a bound.
    is_false_zero = value == 0 and upper != 0 and "lower bound" in "".join(estimate.warnings)
    if lacked_extra or is_false_zero or (value is None and lower is None and upper is None):
        return True
    if settings.budget <= row.budget and settings.max_memory <= row.max_memory:
        return False
    if value is None or not lower or upper is None:
        return estimate.method != "normal" and upper != 0
    return log(upper / lower) / 2 > _NEARLY_RTOL * settings.rtol


def _is_doubted(row: Row, grid: Grid) -> bool:
    """The methods that wrote format 1 could give the time of the wrong regime."""
    if not row.is_format_1:
        return False
    try:
        analysis = Analysis(grid.at(row.point))
        return len(analysis.regimes) > 1 or bool(analysis.traps)
    except FadeoutError:
        return False  # working it out again could only lose it


def _at(model: Model, point: Point, measure: Measure, settings: Settings) -> list[Estimate]:
    """Each point has a seed of its own, so its result does not depend on the others."""
    text = " ".join(map(str, (settings.seed, *point)))
    own_seed = int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])
    return measure.find(model, replace(settings, seed=own_seed))


def _identity(
    model: Model, names: Collection[str], measure: Measure, settings: Settings
) -> Identity:
    """What must be the same for a sweep to be resumed. Saved sweeps depend on this form."""
    description = model.description()
    values = description["parameters"].items()
    shared = {
        "model": [description[key] for key in ("size", "infected", "totals", "definitions")],
        "transitions": ["".join(text.split()) for text in description["transitions"].values()],
        "values": {key: x for key, x in values if not {key, python_name(key)} & set(names)},
        "shapes": {label: str(shape) for label, shape in model.shapes.items()},
        "method": measure.method,
    }
    protocol = [settings.runs, settings.discard, settings.burn_in, settings.censor]
    others = {k: v for k, v in description.items() if v and k not in _FORMAT_1_KEYS + _IDLE_KEYS}
    if measure.asked:
        others["asked"] = measure.asked
    limits = itertools.product(
        [settings.budget, *_ROUND_BUDGETS], [settings.max_memory, *map(float, _ROUND_MEMORIES)]
    )
    format_1 = {digest(shared | {"options": [settings.rtol, *x, *protocol]}): x for x in limits}
    current = digest(shared | {"options": [settings.rtol, *protocol], "others": others})
    return Identity(current, {} if others or len(names) > 1 else format_1)
