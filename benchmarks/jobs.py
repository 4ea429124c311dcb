"""The structures that are timed, as plain numbers that every program starts from."""

import math
from itertools import product
from typing import Any, NamedTuple

E, G = 3e7, 1.25e7
SECTION = {"A": 0.5, "Iy": 0.04, "Iz": 0.01, "T": 0.03}
ARCH = {"span": 400.0, "rise": 100.0, "E": 4.1e6, "A": 39.1, "Iy": 175.5}


class Lattice(NamedTuple):
    """Straight members between numbered nodes."""

    points: list[tuple[float, float, float]]
    members: list[tuple[int, int]]
    fixed: list[int]
    loaded: list[int]
    force: tuple[float, float, float]


def grillage(rows: int, girders: int = 17) -> Lattice:
    """Every tenth row is fixed, and every other node is loaded."""
    grid = list(product(range(rows), range(girders)))
    members = [(n, n + girders) for n, (i, _) in enumerate(grid) if i + 1 < rows]
    members += [(n, n + 1) for n, (_, j) in enumerate(grid) if j + 1 < girders]
    fixed = [n for n, (i, _) in enumerate(grid) if i % 10 == 0]
    # A little more load on one side, so that the cross girders and torsion take part.
    loaded = [n for n, (i, j) in enumerate(grid) if i % 10 and j < 12]
    return Lattice(
        [(2.0 * i, 1.0 * j, 0.0) for i, j in grid], members, fixed, loaded, (0, 0, -10.0)
    )


def building(size: int = 15) -> Lattice:
    grid = list(product(range(size), repeat=3))
    members = [
        (n, n + step)
        for axis, step in enumerate((size * size, size, 1))
        for n, place in enumerate(grid)
        if place[axis] + 1 < size
    ]
    fixed = [n for n, place in enumerate(grid) if place[2] == 0]
    loaded = [n for n, place in enumerate(grid) if place[2]]
    points = [(4.0 * i, 5.0 * j, 3.0 * k) for i, j, k in grid]
    return Lattice(points, members, fixed, loaded, (1.0, 0.5, -10.0))


def description(lattice: Lattice) -> dict[str, Any]:
    """As fem_arch takes it: a space frame, with six freedoms to each node."""
    names = [f"n{i}" for i in range(len(lattice.points))]
    force = {
        key: value for key, value in zip(("Fx", "Fy", "Fz"), lattice.force, strict=True) if value
    }
    return {
        "materials": {"concrete": {"E": E, "G": G}},
        "sections": {"beam": {"material": "concrete", **SECTION}},
        "nodes": {name: list(point) for name, point in zip(names, lattice.points, strict=True)},
        "members": {
            f"m{i}": {"nodes": [names[a], names[b]], "section": "beam"}
            for i, (a, b) in enumerate(lattice.members)
        },
        "supports": {names[node]: "fixed" for node in lattice.fixed},
        "loads": {"load": [{"node": names[node], **force} for node in lattice.loaded]},
    }


def arch_description() -> dict[str, Any]:
    half = ARCH["span"] / 2
    return {
        "frame": "plane",
        "materials": {"concrete": {"E": ARCH["E"]}},
        "sections": {"box": {"material": "concrete", "A": ARCH["A"], "Iy": ARCH["Iy"], "h": 5.5}},
        "nodes": {"left": [-half, 0, 0], "right": [half, 0, 0]},
        "members": {
            "arch": {
                "nodes": ["left", "right"],
                "axis": {"shape": "catenary", "rise": ARCH["rise"]},
                "section": "box",
            }
        },
        "supports": {"left": "fixed", "right": "fixed"},
        "loads": {"half": [{"member": "arch", "qz": -1, "per": "plan", "x": [0, half]}]},
    }


def arch_points(elements: int) -> list[tuple[float, float]]:
    """On the catenary, in equal steps of x."""
    half, a = ARCH["span"] / 2, 200.0
    for _ in range(200):
        a = half / math.acosh(1 + ARCH["rise"] / a)
    xs = (half * (2 * i / elements - 1) for i in range(elements + 1))
    return [(x, ARCH["rise"] - a * (math.cosh(x / a) - 1)) for x in xs]
