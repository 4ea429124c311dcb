"""Published linear benchmarks. Their figures were read in validation manuals, not the originals."""

import math

import numpy as np
from scipy.integrate import quad

from fem_arch.arrays import Floats
from fem_arch.hand import kasarnowsky, textbook
from validation.checks import Check, Fault, Table, Tolerance
from validation.structures import INEXTENSIBLE, Description, on_bar, one_member, solved

TUBE = {"A": 1.131e-4, "Iy": 4.637e-9, "Iz": 4.637e-9, "T": 2 * 4.637e-9}


def quarter_circle(radius: float, **rest: object) -> Description:
    """A level cantilever that starts along X and ends along Y."""
    through = [radius * math.sqrt(0.5), radius * (1 - math.sqrt(0.5)), 0]
    options: Description = {"supports": ("fixed", None), "frame": "space", **rest}
    return one_member(
        end=[radius, radius, 0], axis={"shape": "circle", "through": through}, **options
    )


def _tip_sag(force: float, radius: float, EI: float, GT: float) -> float:
    return force * radius**3 * (math.pi / 4 / EI + (3 * math.pi / 4 - 2) / GT)


def macneal_harder() -> Table:
    tips = {"radial": [{"node": "b", "Fx": 1}], "across": [{"node": "b", "Fz": 1}]}
    section = {"shape": "rectangle", "b": 0.2, "h": 0.1}
    model = quarter_circle(4.22, material={"E": 1e7, "nu": 0.25}, section=section, loads=tips)
    plain, sheared = solved(model), solved(model | {"shear": True})
    bending = math.pi / 4 * 4.22**3 / (1e7 * 0.1 * 0.2**3 / 12)
    T = kasarnowsky.torsion_constant(width=0.2, depth=0.1)
    checks = []
    for case, freedom, published, theory, hand in (
        ("radial", "ux", "0.08734", "0.088552", bending + math.pi / 4 * 4.22 / (1e7 * 0.02)),
        ("across", "uz", "0.5022", "0.500463", _tip_sag(1, 4.22, 1e7 * 0.2e-3 / 12, 4e6 * T)),
    ):
        fe, with_shear = (result[case].displacements["b"][freedom] for result in (plain, sheared))
        fault = Fault(
            "not reproduced",
            f"Castigliano's closed form gives {hand:.6f}, and with shear strain the solver gives "
            f"{with_shear:.6f}. The published figure is not that of a slender beam with these "
            "data.",
        )
        checks.append(Check(f"curved, {case}: beam theory", theory, hand, fe))
        checks.append(Check(f"curved, {case}: published", published, hand, fe, fault=fault))
    note = "The tip deflections of the curved and the twisted cantilever, under a unit load."
    return Table("MacNeal-Harder", note, checks + _twisted())


def _twisted() -> list[Check]:
    model = one_member(
        end=[12, 0, 0],
        material={"E": 29e6, "nu": 0.22},
        section={"shape": "rectangle", "b": 1.1, "h": 0.32},
        roll=[0, 90],
        supports=("fixed", None),
        frame="space",
        loads={"uz": [{"node": "b", "Fz": 1}], "uy": [{"node": "b", "Fy": 1}]},
    )
    result, inertias = solved(model), [1.1 * 0.32**3 / 12, 0.32 * 1.1**3 / 12]
    solid = Tolerance(0.005, "the benchmark is posed for shells and solids, and this is a beam")
    checks = []
    for freedom, published, (root, tip) in (
        ("uz", "5.424e-3", inertias),
        ("uy", "1.754e-3", inertias[::-1]),
    ):

        def curvature(x: float, root: float = root, tip: float = tip) -> float:
            turn = math.pi / 2 * x / 12
            return (12 - x) ** 2 * (math.cos(turn) ** 2 / root + math.sin(turn) ** 2 / tip) / 29e6

        fe = result[freedom].displacements["b"][freedom]
        checks.append(Check(f"twisted, {freedom}", published, quad(curvature, 0, 12)[0], fe, solid))
    return checks


def afnor() -> Table:
    steel, EI, EA = {"E": 2e11, "nu": 0.3}, 2e11 * TUBE["Iy"], 2e11 * TUBE["A"]
    common: Description = {"material": steel, "supports": ("pinned", "roller")}
    half: Description = {
        "end": [2, 0, 0],
        "axis": {"shape": "circle", "rise": 1},
        "section": TUBE,
    } | common
    arch = solved(one_member(**half, loads={"P": on_bar(at=0.5, Fz=-100)}))["P"]
    tip = {"P": [{"node": "b", "Fz": 100}]}
    bend = solved(quarter_circle(1, material=steel, section=TUBE, loads=tip))["P"]
    section = {"A": 31e-4, "Az": 31e-4 / 2.42, "Iy": 2810e-8}
    span = one_member(end=[1.44, 0, 0], section=section, loads={"q": on_bar(qz=-1e5)}, **common)
    beam = solved(span | {"shear": True})["q"].member("bar")
    sag = 5e5 * 1.44**4 / (384 * 2e11 * 2810e-8) + 1e5 * 1.44**2 / (8 * 2e11 / 2.6 * section["Az"])
    crown = 100 * ((3 * math.pi / 8 - 1) / EI + math.pi / 8 / EA)
    checks = [
        Check("SSLL08, crown", "0.019206", crown, -arch.member("bar").at(0.5)["uz"]),
        Check("SSLL08, roller", "0.053912", 50 / EI - 50 / EA, arch.displacements["b"]["ux"]),
        Check(
            "SSLL07, tip", "0.13462", _tip_sag(100, 1, EI, EI / 1.3), bend.displacements["b"]["uz"]
        ),
        Check("SSLL02, mid-span", "1.2593e-3", sag, -beam.at(0.5)["uz"]),
    ]
    note = (
        "A semicircle on a pin and a roller, a quarter circle bent out of its plane, a short beam."
    )
    return Table("AFNOR deflections", note, checks)


def circular_girders() -> Table:
    def girder(rise: float, supports: tuple[object, object]) -> dict[str, Floats]:
        model = one_member(
            end=[20, 0, 0],
            axis={"shape": "circle", "through": [10, rise, 0]},
            material={"E": 2.5, "G": 1},
            section={"Iy": 4, "T": 3},
            supports=supports,
            frame="grillage",
            loads={"q": on_bar(qz=-1)},
        )
        return solved(model)["q"].member("bar").stations(3)

    half, slope = girder(10, ("fixed", "fixed")), math.degrees(2 * math.atan(0.5))
    forks = [{"fix": ["uz", "rx"], "rotate": [0, 0, angle]} for angle in (slope, -slope)]
    checks = [
        Check("semicircle: My at the ends", None, -100, half["My"][0]),
        Check("semicircle: My in the middle", None, 100 * (4 / math.pi - 1), half["My"][1]),
        Check("semicircle: Mt at the end", None, 100 * (math.pi / 2 - 4 / math.pi), half["Mt"][0]),
    ]
    arc: Description = {"at": [0, 0.5], "radius": 12.5, "angle": 2 * slope, "load": 1}
    for ends, supports in (("fixed", ("fixed", "fixed")), ("forks", (forks[0], forks[1]))):
        arc["ends"] = ends
        hand = textbook.circular_girder(**arc, EI=10, GT=3)
        fe = girder(5, supports)
        checks.append(Check(f"106°, {ends}: My in the middle", None, hand.My[1], fe["My"][1]))
        checks.append(Check(f"106°, {ends}: Mt at the end", None, hand.Mt[0], fe["Mt"][0]))
    return Table("Circular girders in plan", "Closed forms, for a unit load per length.", checks)


def hinged_arches() -> Table:
    places = np.array([5.0, 13.0, 20.0])
    thrusts = {
        "two": textbook.two_hinged_thrust(x=places, span=40, rise=8),
        "three": textbook.three_hinged_thrust(x=places, span=40, rise=8),
    }
    checks = []
    for count, hinges in (("two", []), ("three", [0.5])):
        model = one_member(
            end=[40, 0, 0],
            axis={"shape": "parabola", "rise": 8},
            section={"A": INEXTENSIBLE, "Iy": 1},
            inertia_law={"n": 1},
            supports=("pinned", "pinned"),
            hinges=hinges,
            loads={f"{x:g}": on_bar(x=x, Fz=-1) for x in places.tolist()},
        )
        for (x, state), hand in zip(solved(model).items(), thrusts[count], strict=True):
            fe = state.reactions["a"]["Fx"]
            checks.append(Check(f"{count} hinges, load at x = {x}", None, hand, fe))
    return Table("Hinged arches", "The thrust of a 40 by 8 parabola under a unit load.", checks)
