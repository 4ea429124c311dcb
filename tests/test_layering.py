"""Imports run one way, and the library neither prints nor exits."""

import ast

import pytest

from tests.support import ROOT

BASE = {"arrays", "errors"}
MAY_IMPORT = {
    "geometry": BASE,
    "sections": BASE | {"geometry"},
    "model": BASE | {"geometry", "sections"},
    "elements": BASE | {"geometry", "sections"},
    "results": BASE | {"geometry", "sections", "model", "elements"},
    "analysis": BASE | {"geometry", "sections", "model", "elements", "results"},
    "hand": BASE,
    "comparison": BASE
    | {"geometry", "sections", "model", "elements", "results", "analysis", "hand"},
}


def nodes_of(package):
    for path in (ROOT / "fem_arch" / package).rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text("utf-8")))


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    modules = set()
    for node in nodes_of(package):
        if isinstance(node, ast.ImportFrom) and node.module != "fem_arch.report.notebook":
            modules |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            modules |= {f"{alias.name}." for alias in node.names}
    used = {module.split(".")[1] for module in modules if module.startswith("fem_arch.")}
    assert used - {package} <= MAY_IMPORT[package]


@pytest.mark.parametrize("package", [*MAY_IMPORT, "io", "plot", "report", "importing", "generate"])
def test_the_library_neither_prints_nor_exits(package):
    called = {ast.unparse(node.func) for node in nodes_of(package) if isinstance(node, ast.Call)}
    assert called
    assert called.isdisjoint({"print", "exit", "quit", "sys.exit", "SystemExit"})
