"""The Jinja2 environment."""

import functools
from importlib import resources
from typing import Any

import jinja2

from .model.names import latex_text, markdown_text
from .model.typeset import latex, printable


def docstring_literal(text: str) -> str:
    """A triple-quoted literal that holds `text` and nothing else, whatever is in it."""
    lines = (printable(line) for line in text.split("\n"))
    escaped = "\n".join(lines).replace("\\", "\\\\").replace('""', '\\"\\"')
    return f'"""{escaped}\n"""'


@functools.cache
def _environment() -> jinja2.Environment:
    folder = resources.files("fadeout.templates")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text("utf-8")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        literal=repr,
        docstring=docstring_literal,
        latex=latex,
        latex_text=latex_text,
        markdown_text=markdown_text,
    )
    return environment


def render(template: str, /, **context: Any) -> str:
    return _environment().get_template(template).render(template=template, **context)
