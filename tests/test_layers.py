"""Data flows one way: model, symbolic, emit, generated, runtime; and model, numeric."""

import ast
import graphlib
import sys

import pytest
from support import ROOT

PACKAGE = ROOT / "src" / "fadeout"
MAY_IMPORT = {
    "runtime": set(),
    "generated": {"runtime"},
    "files": {"runtime"},
    "model": {"runtime", "files"},
    "symbolic": {"runtime", "files", "model"},
    "emit": {"runtime", "files", "model", "symbolic", "templating"},
    "numeric": {"runtime", "files", "model", "extras", "templating", "catalogue"},
    "plots": {"runtime", "files", "model", "numeric", "extras"},
}


def imported(path, package):
    tree = ast.parse(path.read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def files(layer):
    folder = ROOT / layer if layer == "generated" else PACKAGE / layer
    for path in folder.rglob("*.py"):
        yield path, ["fadeout", layer, *path.relative_to(folder).parts[:-1]]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    used = {
        n[1] for path, package in files(layer) for n in imported(path, package) if n[0] == "fadeout"
    }
    assert used - {layer} <= MAY_IMPORT[layer]


def test_only_arrays_and_expressions_in_the_runtime_need_more_than_mpmath():
    allowed = {"mpmath", "fadeout", *sys.stdlib_module_names}
    heavier = {
        path.stem
        for path, package in files("runtime")
        if {name[0] for name in imported(path, package)} - allowed
    }
    assert heavier == {"routes", "floats", "wide", "expressions"}


def test_the_package_finds_generated_modules_without_importing_them():
    for path in PACKAGE.rglob("*.py"):
        package = ["fadeout", *path.relative_to(PACKAGE).parts[:-1]]
        assert all(name[:2] != ["fadeout", "generated"] for name in imported(path, package))


def test_no_modules_import_each_other_in_a_circle():
    paths = {
        ("fadeout", *path.relative_to(PACKAGE).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }

    def module(name):
        forms = (name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__"))
        return next((form for form in forms if form in paths), None)

    graph = {
        name: {module(tuple(used)) for used in imported(path, name[:-1])} - {None}
        for name, path in paths.items()
    }
    assert ("fadeout", "model", "typeset") in graph["fadeout", "model", "table"]
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle
