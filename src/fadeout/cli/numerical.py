"""The commands that work on the process itself."""

from pathlib import Path
from typing import Any

import click

import fadeout

from ..runtime.errors import ArgumentError, DomainError
from .arguments import json_option, model_command
from .options import ESTIMATION, PROTOCOL, SIMULATION, keywords, method_option, options
from .outputs import (
    checkpoint_or_plot,
    csv_or_plot,
    drawing,
    is_image,
    log_option,
    output_option,
    sweep_file,
    write,
    write_or_print,
    write_the_rest,
)
from .reporting import show, warn

Values = dict[str, str]


@model_command
@method_option
@options("start", *ESTIMATION, *PROTOCOL)
@output_option("Plot the likeliest path to extinction, or its season: .png, .pdf or .svg.")
@json_option
def tau(
    source: str, values: Values, outputs: list[Path], force: bool, as_json: bool, **given: Any
) -> None:
    """The mean time to extinction from quasi-stationarity.

    \b
    fadeout tau sir n=500 R0=3 alpha=10
    """
    if not all(map(is_image, outputs)):
        raise ArgumentError("tau writes only a plot. Use --json for its numbers.")
    model = fadeout.Model.load(source, **values)
    with keywords(given) as chosen:
        show(found := fadeout.tau(model, **chosen), as_json)
    if outputs and model.varies_in_time:
        with drawing(outputs):
            if not found.seasons:
                raise ArgumentError("This answer does not say in which season extinction happens.")
        write(found, outputs, force)
    elif outputs:
        budget = {"budget": given["budget"]}
        with keywords(budget) as chosen, drawing(outputs, "the likeliest path to extinction"):
            path = fadeout.extinction_path(model, **chosen)
        write(path, outputs, force)


@model_command
@click.option("--sizes", metavar="FROM:TO:COUNT", help="Or a list. For a plot, five by default.")
@options(*ESTIMATION)
@csv_or_plot
@json_option
def compare(
    source: str,
    values: Values,
    sizes: str | None,
    outputs: list[Path],
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Every method that applies, side by side.

    \b
    fadeout compare sis_groups N=100 susceptibility=1.5,0.5
    """
    from ..numeric.bounds import declared_size, size_step
    from .ranges import points_of

    model = fadeout.Model.load(source, **values)
    if sizes is None and any(map(is_image, outputs)):
        with drawing(outputs, "tau against the size"):
            size = model.parameters[declared_size(model)]
        sizes = f"{size / 5}:{size}:5"
    grid: Any = sizes
    if sizes and ":" in sizes:
        grid = points_of(declared_size(model).name, sizes, False, size_step(model))
    with keywords(given) as chosen:
        comparison = fadeout.compare(model, sizes=grid, **chosen)
    if not any(at.estimates for at in comparison.sizes):
        raise DomainError(f"No method has an answer.\n{comparison.sizes[0]._causes}")
    for method, reason in {m: r for at in comparison.sizes for m, r in at.skipped.items()}.items():
        warn(f"{method} is left out: {reason}")
    show(comparison, as_json)
    write(comparison, outputs, force)


@model_command
@click.option("--tau", metavar="T", help="The mean time to extinction to reach.")
@click.option("--time", metavar="T", help="Or: the time to last, with --probability.")
@click.option("--probability", metavar="P", help="The probability of lasting --time.")
@click.option("--share-absent", metavar="P", help="Or, with imports: the share of time absent.")
@click.option("--fadeout-rate", metavar="R", help="Or, with imports: fade-outs in a unit of time.")
@method_option
@log_option
@options(*ESTIMATION)
@checkpoint_or_plot
@json_option
def critical_size(
    source: str,
    values: Values,
    is_geometric: bool,
    outputs: list[Path],
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """The critical community size, at which tau or another measure reaches a target.

    A range or a list of values sweeps a parameter, as in the command sweep.

    \b
    fadeout critical-size sir R0=14 alpha=3500 mu=1/70 --tau 5
    fadeout critical-size sis R0=1.2:2:5 --tau 1000 -o sizes.csv -o sizes.png
    """
    from .ranges import grid_of

    grid = grid_of(source, values, is_geometric)
    if not grid.axes and any(map(is_image, outputs)):
        raise ArgumentError("One size makes no plot. Give a parameter a range, as in R0=1.2:2:5.")
    kept = sweep_file(grid, outputs, force)
    with keywords(given) as chosen:
        show(found := fadeout.critical_size(grid, **kept, **chosen), as_json)
    write_the_rest(found, outputs, force, kept)


@model_command
@log_option
@method_option
@options(*ESTIMATION, *PROTOCOL)
@checkpoint_or_plot
@json_option
def sweep(
    source: str,
    values: Values,
    is_geometric: bool,
    outputs: list[Path],
    force: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """tau over parameters, each given as NAME=FROM:TO:COUNT or as a list.

    Each point goes to the CSV file as it finishes. The same command resumes after an interruption.
    The plot of two parameters is a map.

    \b
    fadeout sweep sis R0=1.1:2:10 -o sis.csv -o sis.png
    fadeout sweep sis N=20:200:10 R0=1.5,2,3 -o map.png
    """
    from .ranges import grid_of

    grid = grid_of(source, values, is_geometric)
    if not grid.axes:
        raise ArgumentError("A sweep needs one range or list, as in R0=1.1:2:10 or R0=1.5,2,3.")
    kept = sweep_file(grid, outputs, force)
    with keywords(given) as chosen:
        result = fadeout.sweep(grid, **kept, **chosen)
    if outputs or as_json:
        show(result, as_json)
        write_the_rest(result, outputs, force, kept)
    else:
        write_or_print(result, outputs, force)


@model_command
@click.option(
    "--method", metavar="NAME", help="exact, simulate or split.", default="exact", show_default=True
)
@click.option(
    "--marginal", metavar="NAMES", help="Only these compartments; or infected, their total."
)
@options("max-memory", *SIMULATION)
@csv_or_plot
def qsd(
    source: str,
    values: Values,
    marginal: str | None,
    outputs: list[Path],
    force: bool,
    **given: Any,
) -> None:
    """The quasi-stationary distribution, as CSV or a plot.

    \b
    fadeout qsd sir n=200 -o qsd.png
    """
    with keywords(given) as chosen:
        distribution = fadeout.qsd(fadeout.Model.load(source, **values), **chosen)
    write_or_print(
        distribution.marginal(*marginal.split(",")) if marginal else distribution, outputs, force
    )


@model_command
@click.option("--until", metavar="T", help="The last time.  [default: 20 relaxation times]")
@click.option("--points", metavar="N", help="Times at which counts are recorded.  [default: 501]")
@click.option(
    "--past-extinction",
    is_flag=True,
    help="Carry runs on after they die out, as a mean over runs needs.",
)
@click.option(
    "--outbreak", is_flag=True, help="Print the probability of an outbreak from one case."
)
@click.option(
    "--threshold",
    metavar="N",
    help="Cases in an outbreak.  [default: sqrt of the size, or of the population]",
)
@options("runs", "start", *SIMULATION)
@csv_or_plot
def simulate(
    source: str,
    values: Values,
    past_extinction: bool,
    outbreak: bool,
    outputs: list[Path],
    force: bool,
    **given: Any,
) -> None:
    """Trajectories, as CSV or a plot.

    \b
    fadeout simulate sir n=5000 --until 10 --runs 3 -o runs.png
    """
    model = fadeout.Model.load(source, **values)
    with keywords(given) as chosen:
        if outbreak and (outputs or past_extinction or chosen.keys() & {"until", "points"}):
            raise ArgumentError(
                "--outbreak prints one number; leave out --until, --points, --past-extinction "
                "and -o."
            )
        if outbreak:
            click.echo(fadeout.outbreak_probability(model, **chosen))
        elif "threshold" in chosen:
            raise ArgumentError("--threshold needs --outbreak.")
        else:
            runs = fadeout.simulate(model, past_extinction=past_extinction, **chosen)
            write_or_print(runs, outputs, force)
            if runs._caution and not outputs:  # standard output has the table, and no summary
                warn(runs._caution)
