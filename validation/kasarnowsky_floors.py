"""Kasarnowsky 1917: floor beams between two main girders. The paper works no figures."""

import math

import numpy as np

from fem_arch.hand import kasarnowsky
from validation.checks import Chart, Check, Series, Table
from validation.structures import Description, solved

_BRIDGE: Description = {"span": 5, "length": 12, "GT": 8000}
_FIXED = -(5**2) / 12
_NOTE = "l = 5, L = 12, GT = 8000"


def _end_moments(x: list[float], EI: float, q: float, end_EI: tuple[float, float]) -> list[float]:
    """Of loaded floor beams at `x`. The end beams carry no load, and rigid ones are supports."""
    model: Description = {
        "frame": "grillage",
        "materials": {"m": {"E": 1, "G": 1}},
        "sections": {"girder": {"material": "m", "Iy": 2e5, "T": 8000}},
        "nodes": {f"{side}{end}": [end, side, 0] for side in (0, 5) for end in (0, 12)},
        "members": {
            f"girder {y}": {"nodes": [f"{y}0", f"{y}12"], "section": "girder"} for y in (0, 5)
        },
        "supports": {},
    }

    def add_beam(name: str, ends: list[str], stiffness: float) -> None:
        model["sections"][name] = {"material": "m", "Iy": stiffness, "T": stiffness / 3}
        model["members"][name] = {"nodes": ends, "section": name}

    for end, stiffness in zip((0, 12), end_EI, strict=True):
        held = ["uz", "rx"] if stiffness == math.inf else ["uz"]
        model["supports"] |= {f"{y}{end}": {"fix": held} for y in (0, 5)}
        if stiffness < math.inf:
            add_beam(f"end {end}", [f"0{end}", f"5{end}"], stiffness)
    for i, place in enumerate(x):
        model["nodes"] |= {f"{i} at {y}": {"on": f"girder {y}", "x": place} for y in (0, 5)}
        add_beam(f"beam {i}", [f"{i} at 0", f"{i} at 5"], EI)
    model["loads"] = {"q": [{"member": [f"beam {i}" for i in range(len(x))], "qz": -q}]}
    return solved(model)["q"].end_forces[-len(x) :, 0, 4].tolist()


def _per_length(count: int, end_EI: float) -> list[float]:
    """With a beam in the middle of each of `count` strips of the floor."""
    strip = 12 / count
    x = [(i + 0.5) * strip for i in range(count)]
    return [moment / strip for moment in _end_moments(x, 5000 * strip, strip, (end_EI, end_EI))]


def all_loaded() -> Table:
    checks, series = [], []
    for bays in (6, 12, 48):
        bay = 12 / bays
        x = [bay * i for i in range(1, bays)]
        hand = kasarnowsky.floor_beam_moments(
            x=x, fixed_end_moment=_FIXED * bay, EI=5000 * bay, **_BRIDGE
        )
        fe = _end_moments(x, 5000 * bay, bay, (math.inf, math.inf))
        middle = bays // 2 - 1
        checks.append(Check(f"{bays} bays", None, hand[middle] / bay, fe[middle] / bay))
    for name, end_EI in (("rigid end beams", math.inf), ("end beams of EJ = 7000", 7000)):
        floors = [_per_length(count, end_EI) for count in (15, 45, 135)]
        first, second, third = (floor[len(floor) // 2] for floor in floors)
        limit = (81 * (9 * third - second) / 8 - (9 * second - first) / 8) / 80
        x = np.linspace(0, 12, 13).tolist()
        law = kasarnowsky.loaded_floor(
            x=x, fixed_end_moment=_FIXED, EI=5000, end_EI=end_EI, **_BRIDGE
        )
        checks.append(Check(f"the limit of many beams, {name}", None, law.moment[6], limit))
        series.append(Series(name, "solver", (np.arange(135) + 0.5) * 12 / 135, floors[2]))
        series.append(Series(name, "hand", x, law.moment))
    return Table(
        "All floor beams loaded (eq. 14-22)",
        f"The end moment per length at the middle, for {_NOTE}, and EJ = 5000 and q = 1 per "
        "length. The cosh law is the limit of many beams, which the solver extrapolates from 15, "
        "45 and 135.",
        checks,
        Chart("x along the girder", "end moment per length", series),
    )


def one_loaded() -> Table:
    checks = []
    for x, end_EI in ((6, (math.inf, math.inf)), (4, (math.inf, math.inf)), (4, (5000, 1250))):
        hand = kasarnowsky.single_beam_moment(
            x=x, fixed_end_moment=_FIXED, EI=5000, end_EI=end_EI, **_BRIDGE
        )
        name = f"x = {x}, {'rigid' if end_EI[0] == math.inf else 'elastic'} end beams"
        checks.append(Check(name, None, hand, _end_moments([x], 5000, 1, end_EI)[0]))
    note = f"Its end moment, for {_NOTE}, EJ = 5000, q = 1. The damaged formulas are derived anew."
    return Table("One floor beam loaded (eq. 23-26)", note, checks)
