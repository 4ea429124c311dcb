"""Model descriptions for the comparison's tests."""

import math
import tomllib
from pathlib import Path

import fem_arch
from fem_arch.comparison import compare

MODELS = Path(__file__).parents[2] / "models"
MATERIALS = {
    "concrete": {"E": 3e7, "alpha": 1e-5, "weight": 25},
    "steel": {"E": 2e8, "alpha": 1.2e-5, "weight": 78},
}
SECTIONS = {
    "rib": {"material": "concrete", "shape": "rectangle", "b": 1.5, "h": 0.8},
    "deep": {"material": "concrete", "shape": "rectangle", "b": 1.2, "h": 1.3},
    "inextensible": {"material": "concrete", "A": 1e9, "Iy": 0.06, "Iz": 0.2, "T": 0.1, "h": 0.8},
}
HINGE = {"fix": ["ux", "uy", "uz", "rx", "rz"]}


def stored(name):
    return tomllib.loads((MODELS / f"{name}.toml").read_text("utf-8"))


def arch(loads=None, left="fixed", right="fixed", frame="space", **member):
    """A parabolic arch of 40 by 8 m, unless `member` says otherwise."""
    axis = {"shape": "parabola", "rise": 8}
    return {
        "frame": frame,
        "materials": dict(MATERIALS),
        "sections": dict(SECTIONS),
        "nodes": {"a": [0, 0, 0], "b": [40, 0, 0]},
        "members": {"rib": {"nodes": ["a", "b"], "axis": axis, "section": "rib", **member}},
        "supports": {node: s for node, s in (("a", left), ("b", right)) if s},
        "loads": loads or {"point": [{"member": "rib", "at": 0.3, "Fz": -100}]},
    }


def turned(point, degrees, shift=(500, -300, 40)):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y, z = point
    return [x * cos - y * sin + shift[0], x * sin + y * cos + shift[1], z + shift[2]]


def moved(description, degrees):
    """The same structure, turned about Z and shifted. Its loads must be vertical or local."""
    nodes = {
        name: node if isinstance(node, dict) else turned(node, degrees)
        for name, node in description["nodes"].items()
    }
    supports = {
        name: support | {"rotate": [0, 0, degrees]} if isinstance(support, dict) else support
        for name, support in description["supports"].items()
    }
    return description | {"nodes": nodes, "supports": supports}


def compared(description, **options):
    return compare(fem_arch.load(description), **options)


def broken(comparison, method):
    return next(m.broken for m in comparison.methods if m.name == method)


def worst(comparison, method):
    return max(abs(row.relative) for row in comparison.rows if row.method == method)


def value(comparison, method, case, quantity):
    return next(row for row in comparison.rows if row[:3] == (method, case, quantity))


def reason(comparison, method):
    return next(skip.reason for skip in comparison.skipped if skip.method == method)


def assert_exact(comparison, method, cases=None):
    """The method applies to these cases, or to all, with no assumption broken, and agrees."""
    found = {row.case for row in comparison.rows if row.method == method}
    assert found == set(cases or comparison.model.cases), comparison.skipped
    assert broken(comparison, method) == ()
    assert worst(comparison, method) < 1e-6
    for line in comparison.overlays:
        if line.method == method:
            assert abs(line.hand - line.fe).max() <= 1e-6 * abs(line.fe).max()
