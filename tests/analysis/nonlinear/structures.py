"""Descriptions that the nonlinear tests share."""

import math
from pathlib import Path

import fem_arch

MODELS = Path(__file__).parents[3] / "models"
E, A, IY, IZ, T, L = 2e8, 1e-2, 2e-5, 5e-5, 4e-5, 10.0
EI, EA, GT = E * IY, E * A, E / 2.5 * T
EULER = math.pi**2 * EI / L**2
SLIDER = {"fix": ["uy", "uz"]}
FORK = {"fix": ["ux", "uy", "uz", "rx"]}


def frame(nodes, members, supports, loads=(), *, kind="plane", section=(), material=(), **more):
    properties = {} if "shape" in section else {"A": A, "Iy": IY, "Iz": IZ, "T": T}
    return {
        "frame": kind,
        "materials": {"m": {"E": E, "nu": 0.25, "alpha": 1e-5, "weight": 78.5, **dict(material)}},
        "sections": {"s": {"material": "m", **properties, **dict(section)}},
        "nodes": nodes,
        "members": {name: {"section": "s", **keys} for name, keys in members.items()},
        "supports": supports,
        "loads": {"c": list(loads)},
        **more,
    }


def bar(first, second, loads=(), *, member=(), **more):
    """One member along X, from node a to node b."""
    supports = {name: kind for name, kind in (("a", first), ("b", second)) if kind}
    nodes = {"a": [0, 0, 0], "b": [L, 0, 0]}
    return frame(nodes, {"m": {"nodes": ["a", "b"], **dict(member)}}, supports, loads, **more)


def circle(radius, degrees, first, second, loads=(), *, member=(), **more):
    """An upright circular arch with its centre at the origin."""
    x, z = (radius * f(math.radians(degrees / 2)) for f in (math.sin, math.cos))
    axis = {"shape": "circle", "through": [0, 0, radius]}
    members = {"m": {"nodes": ["a", "b"], "axis": axis, **dict(member)}}
    return frame(
        {"a": [-x, 0, z], "b": [x, 0, z]}, members, {"a": first, "b": second}, loads, **more
    )


def long_arch(name="arch-400m", **member):
    description = fem_arch.load(MODELS / f"{name}.toml").to_dict()
    description["members"]["arch"] |= member
    return description


def push(force):
    return [{"node": "b", "Fx": -force}]


def second_order(description):
    return fem_arch.solve(fem_arch.load(description), second_order=True)["c"]


def factors(description, modes=1, **options):
    return fem_arch.buckle(fem_arch.load(description), "c", modes=modes, **options).factors
