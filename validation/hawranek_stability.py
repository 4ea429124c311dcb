"""Hawranek 1936: the deformation theory (III.4, III.5) and buckling (IV)."""

from typing import Literal

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import axes, buckling, deformation
from fem_arch.hand.loads import DistributedLoad
from validation.checks import MESH, Chart, Check, Series, Table, Tolerance
from validation.long_arch import AXIS, CONSTANT, LOADS
from validation.structures import (
    INEXTENSIBLE,
    Description,
    first_factor,
    on_bar,
    one_member,
    solved,
)

_PLACES = {"M left": 0, "M crown": 10, "M right": 20}
_AT = np.linspace(0, 1, 21)
_HINGES = {0: [], 2: [0, 1], 3: [0, 0.5, 1]}
_FLAT = Tolerance(5e-4, "the formulas drop the slope squared, 4e-4, and the mesh adds 1e-4")


def _deformed(model: Description) -> tuple[float, dict[str, Floats]]:
    (state,) = solved(model, second_order=True).values()
    return state.reactions["a"]["Fx"], state.member("bar").stations(len(_AT))


def _varying(shape: str, flat: bool) -> list[Check]:
    """E and J both rise linearly to the springings, so EJ is parabolic. The span is 100."""
    rise, uneven, area = (0.5, 1e-3, INEXTENSIBLE) if flat else (20, 0.1, 1)
    per: Literal["plan", "axis"] = "plan" if shape == "parabola" else "axis"
    load = -8 * rise / 100**2 * 40 / 100**2
    loads = on_bar(qz=load, per=per) + on_bar(qz=load * uneven, per="plan", at=[0.5, 1])
    axis = {"shape": shape, "rise": rise}
    model = one_member(end=[100, 0, 0], axis=axis, section={}, loads={"q": loads})
    sizes = {"springing": (1.3, 1.5), "crown": (1, 1)}
    model["materials"] = {name: {"E": E} for name, (E, _) in sizes.items()}
    model["sections"] = {n: {"material": n, "A": area, "Iy": J} for n, (_, J) in sizes.items()}
    model["members"]["bar"]["section"] = [[0, "springing"], [0.5, "crown"], [1, "springing"]]
    found = deformation.solve(
        axis=getattr(axes, shape)(span=100, rise=rise),
        EI=lambda p: (1 + 0.3 * np.abs(2 * p.at - 1)) * (1 + 0.5 * np.abs(2 * p.at - 1)),
        EA=lambda p: area * (1 + 0.3 * np.abs(2 * p.at - 1)),
        loads=[
            DistributedLoad(qz=load, per=per),
            DistributedLoad(qz=load * uneven, per="plan", start=0.5),
        ],
        breaks=[0.5],
        theory="classical" if flat else "elastica",
    )
    (H, fe), hand = _deformed(model), found.forces(_AT).My
    label = f"{shape}, {'flat, classical' if flat else 'steep, large rotations'}"
    allowed, peak = _FLAT if flat else MESH, float(np.abs(hand).max())
    return [Check(f"{label}: H", None, found.thrust, H, to_hand=allowed)] + [
        Check(f"{label}: {name}", None, hand[i], fe["My"][i], None, allowed, peak)
        for name, i in _PLACES.items()
    ]


def deformation_theory() -> Table:
    checks = [
        c for flat in (True, False) for s in ("parabola", "catenary") for c in _varying(s, flat)
    ]
    note = (
        "Fixed arches with EJ nearly twice as large at the springings, under a funicular load with "
        "H = 40 EJ / l² and a little more on one half. The classical theory needs a flat arch and "
        "small rotations, and gets a rise of l / 200 and 0.1 % more; the other gets l / 5 and 10 "
        "%. The paper's formulas are damaged, so both are derived here. Moments are compared with "
        "the largest."
    )
    return Table("Deformation theory with variable EJ (III.4, III.5)", note, checks)


def long_arch_deformed() -> Table:
    model = CONSTANT.model() | {
        "loads": {"q": LOADS["dead"][0] + on_bar(qz=-10, per="plan", x=[200, 400])}
    }
    rib: Description = {"axis": AXIS, "EI": 4.1e6 * 175.5, "EA": 4.1e6 * 39.1}
    rib["loads"] = [LOADS["dead"][1], DistributedLoad(qz=-10, per="plan", start=0.5)]
    found, classical = (deformation.solve(**rib, theory=t) for t in ("elastica", "classical"))
    (H, fe), hand = _deformed(model), found.forces(_AT).My
    checks = [Check("H", "21087.64", found.thrust, H, MESH, MESH)]
    for (name, i), text in zip(_PLACES.items(), ("19990.43", "4458.37", "-29435.32"), strict=True):
        checks.append(Check(name, text, hand[i], fe["My"][i], MESH, MESH))
    linear = solved(model)["q"].member("bar").stations(len(_AT))
    series = [
        Series("large rotations", "solver", fe["x"], fe["My"]),
        Series("large rotations", "hand", fe["x"], hand),
        Series("classical", "hand", fe["x"], classical.forces(_AT).My),
        Series("first order", "solver", fe["x"], linear["My"]),
    ]
    note = (
        "Under its own weight and 10 tf/m on the right half. The printed column is from OpenSees, "
        "extrapolated. The classical theory is too stiff for so steep an arch: it gives "
        f"{classical.forces(0).My:.0f} tf·m at the left springing."
    )
    return Table(
        "The 400 m arch on its deformed shape", note, checks, Chart("x, m", "M, tf·m", series)
    )


def buckling_loads() -> Table:
    checks = []
    for count, hinges in _HINGES.items():
        flat = one_member(
            end=[1, 0, 0],
            axis={"shape": "parabola", "rise": 1 / 200},
            section={"A": 100 * INEXTENSIBLE, "Iy": 1},
            hinges=hinges,
            loads={"q": on_bar(qz=-8 / 200, per="plan")},
        )
        hand = buckling.flat_arch_thrust(span=1, EI=1, hinges=count)
        name, printed = f"flat parabola, {count} hinges: H l² / EJ", None if count else "80.76"
        checks.append(Check(name, printed, hand, first_factor(flat, "q"), _FLAT, _FLAT))
    for (count, hinges), text in zip(_HINGES.items(), ("12.738", "5.374", "5.005"), strict=True):
        fe = first_factor(CONSTANT.model(hinges=hinges), "dead")
        checks.append(
            Check(f"400 m arch, {count} hinges: factor on own weight", text, None, fe, MESH)
        )
    note = (
        "The flat arches rise by 1/200 of their span; 80.76 is the root of the paper's tan x = x. "
        "Its formulas for three hinges and for the depth are too damaged to use. The factors of "
        "the 400 m arch are from another program."
    )
    return Table("Buckling in the plane (IV)", note, checks)
