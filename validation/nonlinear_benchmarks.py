"""Published benchmarks of stability, large displacement and vibration."""

import math
import warnings

import numpy as np
from scipy.optimize import brentq

import fem_arch
from fem_arch.hand import buckling
from validation.benchmarks import TUBE, quarter_circle
from validation.checks import MESH, Chart, Check, Fault, Series, Table, Tolerance
from validation.structures import (
    INEXTENSIBLE,
    Description,
    first_factor,
    on_bar,
    one_member,
    solved,
)


def _arc(radius: float, angle: float) -> Description:
    """The end and the axis of an upright arc of this many degrees."""
    half = math.radians(angle) / 2
    axis = {"shape": "circle", "rise": radius * (1 - math.cos(half))}
    return {"end": [2 * radius * math.sin(half), 0, 0], "axis": axis}


def _pressure(angle: float, hinges: list[float], follow: bool) -> float:
    loads = {"p": on_bar(qz=-1, axes="local", follow=follow)}
    section = {"A": INEXTENSIBLE, "Iy": 1}
    with warnings.catch_warnings():
        # A pressure on an arch with held ends is conservative.
        warnings.filterwarnings("ignore", ".*flutter", fem_arch.FemArchWarning)
        model = one_member(**_arc(1, angle), section=section, hinges=hinges, loads=loads)
        return first_factor(model, "p")


def circular_arches() -> Table:
    root = brentq(lambda k: math.tan(k * math.pi / 2) - 4 / (math.pi * k * (1 - k**2)), 1.5, 2)
    digit = Fault(
        "misprint",
        "One too high in the last digit. The energy method gives k², where tan(k π/2) = 4 / (π k "
        "(1 − k²)).",
    )
    dead = _pressure(180, [0, 1], follow=False)
    checks = [
        Check("180°, 2 hinges, not following", "3.272", root**2, dead, None, MESH, fault=digit)
    ]
    for angle, hinges, printed in (
        (180, [0, 1], "3.000"),
        (180, [], None),
        (90, [], None),
        (90, [0, 1], None),
        (90, [0, 0.5, 1], None),
    ):
        hand = buckling.circular_arch_pressure(radius=1, angle=angle, EI=1, hinges=len(hinges))
        fe = _pressure(angle, list(hinges), True)
        checks.append(
            Check(f"{angle}°, {len(hinges)} hinges, following", printed, hand, fe, MESH, MESH)
        )
    return Table("Circular arches under pressure", "q R³ / EI, without axial strain.", checks)


def lateral_buckling() -> Table:
    forks = [
        {"fix": fix, "rotate": [0, angle, 0]}
        for fix, angle in ((["ux", "uy", "uz", "rx"], -45), (["uy", "uz", "rx"], 45))
    ]
    couples = {
        name: [{"node": "a", "My": sign}, {"node": "b", "My": -sign}]
        for name, sign in (("opening", 1), ("closing", -1))
    }
    model = fem_arch.load(
        one_member(
            **_arc(0.3, 90),
            material={"E": 7e10, "nu": 0.3},
            section={"A": 3e-5, "Iy": 5.625e-10, "Iz": 1e-11, "T": 4e-11},
            supports=(forks[0], forks[1]),
            frame="space",
            loads=couples,
        )
    )
    arch: Description = {"radius": 0.3, "angle": 90, "EI": 0.7, "GT": 7e10 / 2.6 * 4e-11}
    factors = {name: fem_arch.buckle(model, name, modes=2).factors for name in couples}
    checks = []
    for case, waves, text in (
        ("opening", 1, "2.86074"),
        ("opening", 2, "8.63207"),
        ("closing", 1, "8.78382"),
    ):
        hand = abs(buckling.lateral_buckling_moments(**arch, waves=waves)[case == "closing"])
        checks.append(
            Check(f"{case}, mode {waves}", text, hand, factors[case][waves - 1], MESH, MESH)
        )
    note = "The uniform moment that tips a quarter circle on forks sideways."
    return Table("Code_Aster SSLL404", note, checks)


def bend() -> Table:
    def on_circle(degrees: float) -> list[float]:
        return [
            100 * math.sin(math.radians(degrees)),
            100 * (1 - math.cos(math.radians(degrees))),
            0,
        ]

    model = one_member(
        end=on_circle(45),
        axis={"shape": "circle", "through": on_circle(22.5)},
        material={"E": 1e7, "nu": 0},
        section={"A": 1, "Ay": 1, "Az": 1, "Iy": 1 / 12, "Iz": 1 / 12, "T": 1 / 6},
        supports=("fixed", None),
        frame="space",
        loads={"P": [{"node": "b", "Fz": 600}]},
    )
    moved = solved(model | {"shear": True}, second_order=True)["P"]
    tip = np.add(on_circle(45), [moved.displacements["b"][key] for key in ("ux", "uy", "uz")])
    coarse = Tolerance(0.01, "they used only eight elements")
    checks = []
    for name, value, converged, theirs in zip(
        "xyz", tip, ("47.150", "15.685", "53.475"), ("47.23", "15.79", "53.37"), strict=True
    ):
        checks.append(Check(f"tip {name}, converged", converged, None, value, MESH))
        checks.append(Check(f"tip {name}, Simo and Vu-Quoc", theirs, None, value, coarse))
    return Table("The Bathe-Bolourchi bend", "A 45° cantilever under 600 out of its plane.", checks)


def deep_arch() -> Table:
    model = one_member(
        **_arc(100, 215),
        section={"A": 1e8, "Iy": 1e6},
        supports=("pinned", "fixed"),
        loads={"P": on_bar(at=0.5, Fz=-1)},
    )
    path = fem_arch.trace(fem_arch.load(model), "P", steps=60)
    assert path.limit_step is not None
    shown = slice(path.limit_step + 6)
    crown = [state.member("bar").at(0.5) for state in path.states[shown]]
    series = [
        Series(name, "solver", [-point[key] for point in crown], path.factors[shown])
        for name, key in (("down", "uz"), ("towards the hinge", "ux"))
    ]
    exact = Tolerance(0.003, "the tolerance that is quoted with the benchmark")
    return Table(
        "The DaDeppo-Schmidt arch",
        "An arch of 215°, hinged and clamped, under a load at its crown.",
        [Check("limit load", "897", None, path.limit_factor, exact)],
        Chart("displacement of the crown", "load", series),
    )


def frequencies() -> Table:
    steel = {"E": 2.1e11, "nu": 0.3, "weight": 7800 * 9.80665}
    model = quarter_circle(1, material=steel, section=TUBE, supports=("fixed", "fixed"), loads={})
    found = fem_arch.modes(fem_arch.load(model), modes=4).frequencies
    stated = Tolerance(0.01, "the tolerance that is quoted with the benchmark")
    checks = [
        Check(f"mode {i + 1}, Hz", text, None, value, stated)
        for i, (text, value) in enumerate(zip(("44.23", "119", "125", "227"), found, strict=True))
    ]
    return Table("AFNOR SDLL14", "The frequencies of a quarter circle of tube, clamped.", checks)
