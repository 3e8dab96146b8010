"""Derive, verify and render everything that `make` writes, in memory."""

from __future__ import annotations

import itertools
import math
import subprocess
import sys
import types
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import fadeout
from fadeout.emit.checking.verify import load, verify_module
from fadeout.emit.code.module import render_module
from fadeout.emit.notebook import Notebook
from fadeout.emit.records import Module
from fadeout.templating import render

from . import HERE, folders_with
from .ledger import Ledger
from .pages import render_pages
from .pictures import picture_metadata
from .portable import run_portably

_PACKAGE = "fadeout.generated"


@dataclass(frozen=True)
class Derivation:
    notebook: Notebook
    ledger: Ledger | None  # none where no paper has printed the results
    module: Module

    @property
    def year(self) -> float:
        return self.ledger.paper.year if self.ledger else math.inf


def build() -> dict[Path, str]:
    """Every generated file's text, by its path from the project's root."""
    found = {name: derive(name) for name in folders_with("derivation.py")}
    derivations = dict(sorted(found.items(), key=lambda item: item[1].year))
    modules = [derivation.module for derivation in derivations.values()]
    sources = {module.name: emit(module) for module in modules}
    notebooks = {name: Notebook(picture_metadata) for name in folders_with("figures.py")}
    notebooks |= {name: derivation.notebook for name, derivation in derivations.items()}
    with ProcessPoolExecutor() as pool:
        finished = pool.map(_with_figures, notebooks, notebooks.values(), itertools.repeat(sources))
        texts = dict(zip(notebooks, finished))
    return {
        **render_pages([d.ledger for d in derivations.values() if d.ledger], modules),
        Path("generated/__init__.py"): render("package.py.j2", modules=modules),
        **{Path(f"generated/{name}.py"): source for name, source in sources.items()},
        **{Path(f"notebooks/{name}.ipynb"): text for name, text in texts.items()},
    }


def derive(name: str) -> Derivation:
    """Run one script, which confirms its own results and compares them with any paper."""
    notebook = Notebook(picture_metadata)
    script = HERE / name / "derivation.py"
    notebook.run(script.read_text("utf-8"), str(script))
    results = types.SimpleNamespace(**notebook.namespace)
    module = import_module(f"derivations.{name}.exports").export(results)
    return Derivation(notebook, getattr(results, "ledger", None), module)


def emit(module: Module) -> str:
    source = _ruff(["format"], render_module(module))
    verify_module(module, source)
    return source


def _ruff(arguments: Sequence[str], source: str) -> str:
    command = [sys.executable, "-m", "ruff", *arguments, "--stdin-filename", "generated/module.py"]
    return subprocess.run(
        command, input=source, stdout=subprocess.PIPE, encoding="utf-8", check=True, cwd=HERE.parent
    ).stdout


def _with_figures(name: str, notebook: Notebook, sources: dict[str, str]) -> str:
    """In a worker, where the new modules stand in for whatever generated/ holds at present."""
    package = types.ModuleType(_PACKAGE)
    package.__path__ = []
    vars(fadeout)["generated"] = sys.modules[_PACKAGE] = package
    for module, source in sources.items():
        vars(package)[module] = sys.modules[f"{_PACKAGE}.{module}"] = load(module, source)
    run_portably(notebook, HERE / name / "figures.py")
    return notebook.text()
