"""`derive`: verified formulas for any model."""

from __future__ import annotations

import functools
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import sympy as sp

from ..emit.checking.verify import load, verify_module
from ..emit.code.module import render_module
from ..emit.display import Markdown
from ..emit.records import Module
from ..emit.user_models.functions import custom_module
from ..emit.user_models.report import Report, report
from ..emit.user_models.typesetting import Printer
from ..files import require_replaceable, write_outputs
from ..model import Table
from ..model.typeset import latex_event, printable, values_text
from ..numeric.progress import doing
from ..runtime.arguments import Real, read_exact
from ..runtime.errors import DomainError
from ..symbolic.analysis import DEFAULT_BUDGET, analyse
from ..symbolic.rare_paths import rare_paths
from ..symbolic.short_forms import short_forms
from ..templating import render
from .derive_notebook import notebook_text
from .derive_notes import analysis_notes
from .model import Model, Source


@dataclass(frozen=True, repr=False)
class Derivation:
    """A model's verified formulas. Printing it gives a summary.

    Attributes:
        module: the formulas as functions, such as `module.mean_infected(N=100)`
        files: the paths that were written, if any
    """

    module: ModuleType
    _source: str
    _report: Report
    files: tuple[Path, ...] = ()

    @property
    def notes(self) -> list[str]:
        return list(self._report.notes)

    def show(self, section: str) -> Markdown:
        """Typeset one section of the report.

        They are drift, reproduction_number, outbreak_probability, endemic_point, matrices,
        stability_conditions, spectrum, covariance, wkb and action_series.
        """
        if section not in self._report.sections:
            raise DomainError(f"section must be one of {', '.join(self._report.sections)}.")
        return self._report.sections[section].markdown()

    def __repr__(self) -> str:
        written = ", ".join(printable(str(path)) for path in self.files)
        return self._report.text() + (f"\n\nWrote {written}." if written else "")


def derive(
    model: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    budget: Real = DEFAULT_BUDGET,
    force: bool = False,
) -> Derivation:
    """Derive and verify a model's formulas.

    Args:
        model: a `Model`, a model file, or a name that `fadeout list` shows
        output: a folder in which to write STEM.py, STEM.ipynb and STEM.tex
        budget: the seconds that each search for a closed form may take; past them, the
            function solves its equations numerically
        force: replace files that fadeout did not write, or that have been edited
    """
    model = Model.load(model)
    if not 0 <= (seconds := read_exact("budget", budget)) <= 10**6:
        raise DomainError(f"budget = {budget}: this needs a number of seconds, from 0 to 1e6.")
    endings = () if output is None else ("py", "ipynb", "tex")
    paths = tuple(Path(output or "", f"{model.stem}.{ending}") for ending in endings)
    require_replaceable(paths, force)
    table = model._for_formulas()
    analyse(table, float(seconds))  # refuses what a description leaves out
    held = tuple((s, x) for s, x in model.parameters.items() if s not in table.parameters)
    derivation = _derived(json.dumps(table.description()), float(seconds), held)
    if output is None:
        return derivation
    texts = [
        derivation._source,
        notebook_text(table, derivation._report, float(seconds)),
        render(
            "derivation.tex.j2",
            model=model,
            report=derivation._report,
            event=latex_event,
            rate=Printer({}, model.compartments).doprint,
            values=values_text(model),
        ),
    ]
    write_outputs(dict(zip(paths, texts)), force)
    return replace(derivation, files=paths)


# Cached, because the notebook derives the model once more.
@functools.lru_cache(maxsize=4)
@doing("deriving formulas")
def _derived(
    description: str, budget: float, held: tuple[tuple[sp.Symbol, sp.Expr], ...]
) -> Derivation:
    model = Table(**json.loads(description))
    analysis = analyse(model, budget)
    module = custom_module(analysis, "derived", dict(held))
    loaded, source = verified(module)
    notes = analysis_notes(model, analysis.system, loaded, dict(held))
    return Derivation(
        loaded, source, report(rare_paths(short_forms(analysis)), module, loaded, notes)
    )


def verified(module: Module) -> tuple[ModuleType, str]:
    """The module's functions and their source, once they have been run against SymPy."""
    source = render_module(module)
    with doing("verifying the code"):
        verify_module(module, source)
    return load(module.name, source), source
