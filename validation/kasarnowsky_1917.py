"""Kasarnowsky 1917: torsion constants, the balcony, and the two structures that he announces."""

import math

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import axes, continuous_beam, kasarnowsky, loads, out_of_plane
from validation.checks import Chart, Check, Fault, Series, Table, Tolerance
from validation.structures import Description, lone_section, on_bar, one_member, solved

_TABLE_ONE = """
    0.0003252 0.0005418 0.0008376 0.001222 0.001706 0.002311 0.003013 0.003852 0.004822 0.005933
    0.007213 0.008596 0.010164 0.011875 0.013758 0.015727 0.017984 0.020340 0.022845 0.025535
    0.028370 0.031353 0.034497 0.037788 0.041221 0.044801 0.048521 0.052372 0.056331 0.060450
    0.064681 0.069012 0.073807 0.078028 0.082690 0.087450 0.092191 0.097233 0.10223 0.10736
    0.11256 0.11790 0.12310 0.12850 0.13396 0.13947
"""
_THREE_FIGURES = Tolerance(1e-3, "slide-rule accuracy, since the figures after the third scatter")
_ROUNDED_INPUT = Tolerance(0.007, "he reads T as 0.076 h⁴, which may be 0.7 % off")
_SLIP = Fault("misprint", "More than 0.1 % off eq. 4, from which the table is computed.")
_SLIPS = (0.14, 0.2, 0.3, 0.4, 0.74, 0.82)


def _rectangle(k: float, method: str = "exact") -> float:
    """T / h⁴, from the twist of a bar under a unit torque."""
    section = {"shape": "rectangle", "b": k, "h": 1, "torsion": method}
    model = one_member(
        end=[1, 0, 0],
        material={"E": 2.5, "G": 1},
        section=section,
        supports=("fixed", None),
        frame="grillage",
        loads={"torque": [{"node": "b", "Mx": 1}]},
    )
    return 1 / solved(model)["torque"].displacements["b"]["rx"]


def table_one() -> Table:
    ratios = [i / 50 for i in range(5, 51)]
    checks = [
        Check(
            f"k = {k:.2f}",
            printed,
            kasarnowsky.torsion_constant(width=k, depth=1, method="bach"),
            _rectangle(k, "bach"),
            _THREE_FIGURES,
            fault=_SLIP if k in _SLIPS else None,
        )
        for k, printed in zip(ratios, _TABLE_ONE.split(), strict=True)
    ]
    cubes = np.array(ratios) ** 3
    series = [
        Series("Bach", "solver", ratios, np.array([c.fe for c in checks]) / cubes),
        Series("Bach", "printed", ratios, np.array(_TABLE_ONE.split(), float) / cubes),
        Series("exact", "solver", ratios[::3], [_rectangle(k) / k**3 for k in ratios[::3]]),
    ]
    note = "T / h⁴ of a rectangle with b = k h, by Bach's formula. The solver twists a bar."
    return Table("Table I (eq. 4)", note, checks, Chart("k = b / h", "T / (b³ h)", series))


def torsion_constants() -> Table:
    checks = []
    rough = Fault(
        "approximation",
        "Within 0.5 % of the series with the factor 192/π⁵. With the 1024/π⁵ of the text, T would "
        "be negative for both of these rectangles.",
    )
    printed = {0.1: ("0.000325", "0.000312"), 0.5: ("0.028370", "0.028540")}
    for k, (bach, series) in (printed | {1: ("0.139470", "0.140000")}).items():
        by_bach = kasarnowsky.torsion_constant(width=k, depth=1, method="bach")
        exact = kasarnowsky.torsion_constant(width=k, depth=1)
        fault = rough if k > 0.1 else None
        checks.append(
            Check(f"k = {k}, eq. 4", bach, by_bach, _rectangle(k, "bach"), _THREE_FIGURES)
        )
        checks.append(Check(f"k = {k}, eq. 5", series, exact, _rectangle(k), fault=fault))
    estimate = kasarnowsky.torsion_constant(width=0.5, depth=1, method="saint-venant")
    checks.append(Check("k = 0.5, eq. 2", None, estimate, _rectangle(0.5, "saint-venant")))
    square = kasarnowsky.torsion_constant(width=1, depth=1)
    shapes: dict[str, tuple[str, float, Description]] = {
        "circle": ("39.5", 4 * math.pi**2, {"d": 1}),
        "rectangle": ("42.7", 6 / square, {"b": 1, "h": 1}),
    }
    for shape, (text, hand, sizes) in shapes.items():
        own = lone_section({"material": "m", "shape": shape, **sizes}, m={"E": 1}).to_dict()
        psi = own["A"] ** 4 / (own["T"] * (own["Iy"] + own["Iz"]))
        checks.append(Check(f"ψ of eq. 2: {shape.replace('rectangle', 'square')}", text, hand, psi))
    return Table("The three torsion constants (eq. 2-5)", "T / h⁴, and the range of ψ.", checks)


def _balcony(root_depth: float, torsion: str) -> Description:
    def rectangle(b: float, h: float) -> Description:
        return {"material": "m", "shape": "rectangle", "b": b, "h": h, "torsion": torsion}

    bracket = [[0, "root"], [1, "tip"]]
    return {
        "shear": False,
        "materials": {"m": {"E": 2.5, "G": 1}},
        "sections": {
            "beam": rectangle(0.25, 0.4),
            "root": rectangle(0.3, root_depth),
            "tip": rectangle(0.3, 0.4),
        },
        "nodes": {"B": [0, 0, 0], "A": [0, 2, 0], "A1": [4, 2, 0], "B1": [4, 0, 0]},
        "members": {
            "bracket": {"nodes": ["B", "A"], "section": bracket},
            "bar": {"nodes": ["A", "A1"], "section": "beam"},
            "other": {"nodes": ["B1", "A1"], "section": bracket},
        },
        "supports": {"B": "fixed", "B1": "fixed"},
        "loads": {"q": on_bar(qz=-1)},
    }


def balcony() -> Table:
    J, T = 0.25 * 0.4**3 / 12, kasarnowsky.torsion_constant(width=0.3, depth=0.4, method="bach")
    beam: Description = {"fixed_end_moment": -4 / 3, "span": 4, "EI": 2.5 * J, "reach": 2}
    moment = kasarnowsky.balcony_moment(**beam, GT=T)
    state = solved(_balcony(0.4, "bach"))["q"]
    end, root = state.member("bar").at(0)["My"], state.member("bracket").at(0)
    stress = kasarnowsky.torsion_stress(torque=moment, width=0.3, depth=0.4) / 10
    exact = kasarnowsky.torsion_constant(width=0.3, depth=0.4)

    def tapering(distance: Floats) -> list[float]:
        return [kasarnowsky.torsion_constant(width=0.3, depth=0.7 - 0.15 * s) for s in distance]

    checks = [
        Check("T / h⁴ of the bracket", "0.076", T / 0.4**4, _rectangle(0.75, "bach")),
        Check("denominator of eq. 8", "2.71", -4 / 3 / moment, -4 / 3 / end, _ROUNDED_INPUT),
        Check("moment at the beam's end, tf·m", "-0.49", moment, end),
        Check("moment at mid-span", "1.51", 2 + moment, state.member("bar").at(0.5)["My"]),
        Check("moment at the wall", "-4.0", -4, root["My"]),
        Check("torque in the bracket", "0.49", -moment, root["Mt"]),
        Check("torsional stress by his formula, kg/cm²", "6.1", stress),
        Check("torsional stress, exactly", "6.1", _exact_stress(-moment), root["tau"] / 10),
    ]
    for name, depth, GT in (("exact T", 0.4, exact), ("brackets 70 cm at the wall", 0.7, tapering)):
        fe = solved(_balcony(depth, "exact"))["q"].member("bar").at(0)["My"]
        hand = kasarnowsky.balcony_moment(**beam, GT=GT)
        checks.append(Check(f"end moment with {name}", None, hand, fe))
    note = "A 4 m beam of 25 × 40 cm on 2 m brackets of 30 × 40 cm, under 1 tf/m, with Bach's T."
    return Table("The balcony (eq. 7, 8)", note, checks)


def _exact_stress(torque: float) -> float:
    """In kg/cm², at the middle of the bracket's long side, by Saint-Venant's series."""
    series = sum(1 / (n**2 * math.cosh(n * math.pi * 2 / 3)) for n in range(1, 40, 2))
    T = kasarnowsky.torsion_constant(width=0.3, depth=0.4)
    return torque / T * 0.3 * (1 - 8 / math.pi**2 * series) / 10


def cross_girders() -> Table:
    section = {"material": "m", "Iy": 4, "T": 3}
    model: Description = {
        "frame": "grillage",
        "materials": {"m": {"E": 2.5, "G": 1}},
        "sections": {"girder": section, "beam": section | {"Iy": 1}},
        "nodes": {"a": [0, 0, 0], "b": [17, 0, 0]},
        "members": {"bar": {"nodes": ["a", "b"], "section": "beam"}},
        "supports": {"a": "roller", "b": "roller"},
        "loads": {"q": on_bar(qz=-2, x=[5, 12]) + on_bar(Fz=-10, x=2)},
    }
    for x in (5, 12):
        model["nodes"][f"{x}"] = {"on": "bar", "x": x}
        for y in (-3, 3):
            model["nodes"][f"{x} {y}"], model["supports"][f"{x} {y}"] = [x, y, 0], "fixed"
            model["members"][f"{x} {y}"] = {"nodes": [f"{x}", f"{x} {y}"], "section": "girder"}
    turn, sink = continuous_beam.cross_girder(arms=(3, 3), GT=3, EI=10)
    found = continuous_beam.solve(
        spans=[5, 7, 5],
        EI=2.5,
        rotational=[0, turn, turn, 0],
        vertical=[math.inf, sink, sink, math.inf],
        load=[0, 2, 0],
        point_loads=[(2, 10)],
    )
    state = solved(model)["q"]
    checks = [Check("first reaction", None, found.reactions[0], state.reactions["a"]["Fz"])]
    for i, x in enumerate((5, 12)):
        before, after = (state.member("bar").at(x=x, before=side)["My"] for side in (True, False))
        checks.append(Check(f"M before x = {x}", None, found.end_moments[i, 1], before))
        checks.append(Check(f"M after x = {x}", None, found.end_moments[i + 1, 0], after))
    note = "The paper only announces this. The hand solution, by slope deflection, is derived here."
    return Table("A continuous beam on cross girders that twist", note, checks)


def arch_in_wind() -> Table:
    axis = axes.parabola(span=60, rise=12)
    force = 80 * 20**2 / (9.80665 * 300)
    by_hand: dict[str, list[loads.Load]] = {
        "wind": [loads.DistributedLoad(qy=1.8)],
        "centrifugal": [loads.PointLoad(at=axis.at(x=20), Fy=force, Mx=-force * (15 - 32 / 3))],
    }
    model = one_member(
        end=[60, 0, 0],
        axis={"shape": "parabola", "rise": 12},
        material={"E": 2.5, "G": 1},
        section={"A": 2.4, "Iy": 0.3, "Iz": 0.8, "T": 0.7},
        frame="space",
        loads={
            "wind": on_bar(qy=1.8),
            "centrifugal": on_bar(x=20, Fy=force, Mx=-force * (15 - 32 / 3)),
        },
    )
    result, checks, series, at = solved(model), [], [], np.linspace(0, 1, 21)
    for case, applied in by_hand.items():
        hand = out_of_plane.lateral_arch(axis=axis, EI=2, GT=0.7, loads=applied).forces(at)
        fe = result[case].member("bar").stations(21)
        for name, station, place in (
            ("Mz", 0, "springing"),
            ("Mz", 10, "crown"),
            ("Mt", 0, "springing"),
        ):
            values = getattr(hand, name)[station], fe[name][station]
            checks.append(Check(f"{case}: {name} at the {place}", None, *values))
        series += [Series(case, "solver", at, fe["Mz"]), Series(case, "hand", at, hand.Mz)]
    note = "The paper only announces this. The hand solution, by the force method, is derived here."
    chart = Chart("fraction of the arc", "lateral moment Mz", series)
    return Table("A fixed arch under wind and centrifugal force", note, checks, chart)
