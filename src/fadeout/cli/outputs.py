"""Writing a result as CSV or as a plot, by the ending of the file's name."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ..api.methods import METHODS
from ..extras import import_extra
from ..files import require_replaceable, write_outputs
from ..numeric.remedies import best_remedy, cause_of
from ..runtime.errors import ArgumentError, FadeoutError
from .arguments import force_option

_IMAGES = (".png", ".pdf", ".svg")


def is_image(path: Path) -> bool:
    return path.suffix.lower() in _IMAGES


def output_option(text: str, resumes: bool = False) -> Any:
    """-o and --force. A command that `resumes` a CSV file looks into that file itself."""

    def checked(context: click.Context, _: Any, names: Sequence[str]) -> list[Path]:
        """Before the work, so that it is not lost to a wrong name."""
        paths = [Path(name) for name in names]
        for path in paths:
            if is_image(path):
                import_extra("matplotlib", "plot")
            elif path.suffix.lower() != ".csv":
                raise ArgumentError(f"{path} must end in .csv, {', '.join(_IMAGES)}.")
        replaced = [path for path in paths if is_image(path) or not resumes]
        require_replaceable(replaced, context.params.get("force") is True)
        return paths

    output = click.option(
        "-o",
        "--output",
        "--plot",
        "outputs",
        multiple=True,
        metavar="FILE",
        callback=checked,
        help=text,
    )
    return lambda command: output(force_option(command))


_CSV_OR_PLOT = "Write a .csv file, or a .png, .pdf or .svg plot. May be repeated."
csv_or_plot = output_option(_CSV_OR_PLOT)
checkpoint_or_plot = output_option(_CSV_OR_PLOT, resumes=True)


log_option = click.option(
    "--log", "is_geometric", is_flag=True, help="Space a range's points by equal ratios."
)


def sweep_file(grid: Any, paths: Sequence[Path], force: bool, more: int = 0) -> dict[str, Any]:
    """The keywords by which a sweep keeps its CSV file. Other outputs are checked before the work.

    `more` counts whatever varies beside the parameters.
    """
    tables = [path for path in paths if not is_image(path)]
    if not grid.axes:
        require_replaceable(tables, force)
        return {}
    if len(tables) > 1:
        raise ArgumentError("A sweep writes at most one CSV file.")
    if len(tables) < len(paths):
        from ..plots.sweeps import require_drawable

        require_drawable(more + sum(len(axis) > 1 for axis in grid.axes.values()))
    return {"output": tables[0], "force": force} if tables else {}


def write_the_rest(result: Any, paths: Sequence[Path], force: bool, kept: dict[str, Any]) -> None:
    """`kept` is from `sweep_file`."""
    write(result, [path for path in paths if path != kept.get("output")], force)


def write(result: Any, paths: Sequence[Path], force: bool) -> None:
    write_outputs({path: _content(result, path) for path in paths}, force)


def write_or_print(result: Any, paths: Sequence[Path], force: bool) -> None:
    """CSV to standard output; or the files, and a summary."""
    if paths:
        write(result, paths, force)
        click.echo(result)
        return
    if hasattr(sys.stdout, "reconfigure"):  # CSV is data, so it is as in a file
        sys.stdout.reconfigure(encoding="utf-8")
    result.to_csv(sys.stdout)


@contextmanager
def drawing(paths: Sequence[Path], subject: str = "") -> Iterator[None]:
    """An error in this block is about a plot, and says so. No --method would mend it."""
    try:
        yield
    except FadeoutError as error:
        names, message = " and ".join(map(str, filter(is_image, paths))), str(error)
        remedy = best_remedy([message], tried=("auto", *METHODS))
        about = f", of {subject}," * bool(subject)
        raise FadeoutError(
            f"The plot {names}{about} could not be drawn. {cause_of(message)} {remedy}".rstrip()
        ) from None


def _content(result: Any, path: Path) -> str | bytes:
    if is_image(path):
        with drawing([path]):
            return result.plot()._image(path.suffix)
    return result.to_csv()
