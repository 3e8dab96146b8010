"""The command line. Commands import the heavy libraries only when they run."""

import click

from .. import __version__
from .derive import derive
from .formulas import evaluate, list_all
from .reporting import ReportingGroup


@click.group(cls=ReportingGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fadeout")
def main() -> None:
    """How long until an endemic infection dies out by chance?

    Values follow a formula or a model as name=value, and lists as f=0.5,0.5.
    """


for command in (list_all, evaluate, derive):
    main.add_command(command)
