"""Small staged models."""

import numpy as np
import pytest

import fem_arch
from tests.support import EI, FORCES, FREEDOMS, L, beam, frame, on_member

Q = 12.0
UDL = on_member(qz=-Q)
SPAN, RISE = 40.0, 8.0
PHI, CHI = 2.0, 0.8
CREEP = {"phi": PHI, "chi": CHI}
SHARE = PHI / (1 + CHI * PHI)
SIMPLE_SAG = 5 * Q * L**4 / (384 * EI)


def staged(description, *stages, second_order=False):
    """Stages without a name are numbered from "1"."""
    named = [{"name": str(number), **stage} for number, stage in enumerate(stages, start=1)]
    return fem_arch.stages(
        fem_arch.load(description | {"stages": named}), second_order=second_order
    )


def girder(first, second, *loads, **options):
    return beam(first, second, *loads, kind="plane", **options) | {"shear": False}


def propped(*loads, prop="roller", **options):
    """A simple beam with a support under its joint "mid"."""
    description = girder("pinned", "roller", *loads, **options)
    description["nodes"]["mid"] = {"on": "m", "at": 0.5}
    description["supports"]["mid"] = prop
    return description


def arch(*loads, **options):
    """A fixed parabola, by default under the load for which it is the funicular."""
    axis = {"shape": "parabola", "rise": RISE}
    loads = loads or [on_member(qz=-Q, per="plan")]
    return girder("fixed", "fixed", *loads, end=(SPAN, 0, 0), axis=axis, **options)


def cantilever(*loads):
    """Of two members, "root" and "tip", each of length L."""
    nodes = {"a": [0, 0, 0], "b": [L, 0, 0], "c": [2 * L, 0, 0]}
    members = {"root": ("a", "b"), "tip": ("b", "c")}
    return frame(nodes, members, {"a": "fixed"}, *loads, frame="plane")


def layers(description, *rows, bars=(), **moduli):
    """The section "s" becomes rows of (material, b, h)."""
    for name, E in moduli.items():
        description["materials"][name] = {"E": E, "weight": 25.0, "alpha": 1e-5}
    stack = [{"material": material, "b": b, "h": h} for material, b, h in rows]
    description["sections"]["s"] = {"shape": "layers", "layers": stack, "bars": list(bars)}
    return description


def at(state, place, quantity, member="m"):
    return state.member(member).at(place)[quantity]


def assert_alike(found, expected, tolerance=1e-8, only=None):
    """All results along the members and on the nodes, each beside the largest of its kind."""
    size = expected.model.layout.size
    levers = dict(
        zip((*FORCES, *FREEDOMS), [1, 1, 1, *[1 / size] * 3, 1, 1, 1, *[size] * 3], strict=True)
    )
    pairs = {}
    for member in expected.model.members:
        own, wanted = (state.member(member).stations(13) for state in (found, expected))
        assert set(own) >= set(wanted) - {"tau"}
        for name in only or wanted:
            kind = "force" if name in FORCES else "move" if name in FREEDOMS else name[:5]
            if kind in ("force", "move", "sigma"):
                both = np.array([own[name], wanted[name]]) * levers.get(name, 1)
                pairs.setdefault(kind, []).append(both)
    for node, wanted in expected.reactions.items():
        both = [list(found.reactions[node].values()), list(wanted.values())]
        pairs["force"].append(np.array(both) / np.repeat([1, size], 3))
    for kind, parts in pairs.items():
        own, wanted = np.hstack(parts)
        slack = tolerance * np.nanmax(np.abs(wanted))
        assert own == pytest.approx(wanted, rel=0, abs=slack, nan_ok=True), kind
