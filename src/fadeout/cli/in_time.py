"""The commands `probability` and `recurrence`."""

from pathlib import Path
from typing import Any

import click

import fadeout

from ..runtime.errors import ArgumentError
from .arguments import json_option, model_command
from .options import ESTIMATION, keywords, method_among, options
from .outputs import checkpoint_or_plot, is_image, log_option, sweep_file, write_the_rest
from .reporting import show


@model_command
@click.option(
    "--time", metavar="T", required=True, help="Or a list, or FROM:TO:COUNT, for a curve."
)
@method_among("exact", "simulate", "split")
@log_option
@options("start", *ESTIMATION)
@checkpoint_or_plot
@json_option
def probability(
    source: str,
    values: dict[str, str],
    time: str,
    is_geometric: bool,
    outputs: list[Path],
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """The chance that the infection is gone by a given time.

    A range or a list of values sweeps a parameter, as in the command sweep.

    \b
    fadeout probability sis N=100 R0=1.2 --time 5,10,20 --start I=20
    fadeout probability sis N=100 R0=0.8:1.4:7 --time 20 --start I=20 -o chances.png
    """
    from .ranges import grid_of, points_of

    times = points_of("--time", time, is_geometric, None) if ":" in time else time.split(",")
    grid = grid_of(source, values, is_geometric)
    kept = sweep_file(grid, outputs, force, more=len(set(times)) > 1)
    with keywords(given) as chosen:
        found = fadeout.extinction_probability(grid, times, **kept, **chosen)
    show(found, as_json)
    write_the_rest(found, outputs, force, kept)


@model_command
@method_among("exact", "simulate")
@log_option
@options(*ESTIMATION)
@checkpoint_or_plot
@json_option
def recurrence(
    source: str,
    values: dict[str, str],
    is_geometric: bool,
    outputs: list[Path],
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """With imported cases: how often the infection is absent, and fades out.

    A range or a list of values sweeps a parameter, as in the command sweep.

    \b
    fadeout recurrence school_terms N=60 imports=0.05
    fadeout recurrence school_terms N=20:60:3 imports=0.05 -o absent.csv -o absent.png
    """
    from .ranges import grid_of

    grid = grid_of(source, values, is_geometric)
    if not grid.axes and any(map(is_image, outputs)):
        raise ArgumentError("One answer makes no plot. Give a parameter a range, as in N=20:60:5.")
    kept = sweep_file(grid, outputs, force)
    with keywords(given) as chosen:
        show(found := fadeout.recurrence(grid, **kept, **chosen), as_json)
    write_the_rest(found, outputs, force, kept)
