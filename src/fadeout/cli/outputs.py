"""Writing a result as CSV or as a plot, by the ending of the file's name."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..extras import import_extra
from ..runtime.errors import ArgumentError

_IMAGES = (".png", ".pdf", ".svg")


def is_image(path: Path) -> bool:
    return path.suffix.lower() in _IMAGES


def _checked(_: Any, __: Any, names: Sequence[str]) -> list[Path]:
    """Before the work, so that it is not lost to a wrong name."""
    paths = [Path(name) for name in names]
    for path in paths:
        if is_image(path):
            import_extra("matplotlib", "plot")
        elif path.suffix.lower() != ".csv":
            raise ArgumentError(f"{path} must end in .csv, {', '.join(_IMAGES)}.")
        path.parent.mkdir(parents=True, exist_ok=True)
    return paths


def output_option(text: str) -> Any:
    return click.option(
        "-o",
        "--output",
        "--plot",
        "outputs",
        multiple=True,
        metavar="FILE",
        callback=_checked,
        help=text,
    )


csv_or_plot = output_option("Write a .csv file, or a .png, .pdf or .svg plot. May be repeated.")


def write(result: Any, paths: Sequence[Path]) -> None:
    for path in paths:
        if is_image(path):
            result.plot().save(path)
        else:
            with open(path, "w", encoding="utf-8", newline="") as file:
                result.to_csv(file)


def write_or_print(result: Any, paths: Sequence[Path]) -> None:
    """CSV to standard output; or the files, and a summary."""
    write(result, paths)
    if paths:
        click.echo(result)
    else:
        result.to_csv(sys.stdout)
