"""Hawranek's 400 m arch, for the solver and for the hand method. Units are tf and m."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import arch, axes, hawranek
from fem_arch.hand.loads import DistributedLoad, FreeStrain, Load, PointLoad
from fem_arch.results.result import Result
from validation.checks import Check, Fault, Tolerance
from validation.structures import INEXTENSIBLE, Description, on_bar, one_member, solved

AXIS = axes.catenary(span=400, rise=100)
POINTS = {
    "13": 0,
    "9": 56,
    "6": 104,
    "3": 152,
    "0": 200,
    "3′": 248,
    "6′": 296,
    "9′": 344,
    "13′": 400,
}
"""His numbered points, and their x. Statics recovers them from his table."""

LOADS: dict[str, tuple[list[Description], Load]] = {
    "dead": (on_bar(self_weight=1), DistributedLoad(qz=-2.4 * 39.1)),
    "half": (
        on_bar(qz=-1, per="plan", x=[200, 400]),
        DistributedLoad(qz=-1, per="plan", start=0.5),
    ),
    "full": (on_bar(qz=-1, per="plan"), DistributedLoad(qz=-1, per="plan")),
    "crown": (on_bar(at=0.5, Fz=-1), PointLoad(at=0.5, Fz=-1)),
    "warm": (on_bar(temperature=15), FreeStrain(strain=15e-5)),
}


@dataclass(frozen=True)
class Rib:
    """Each modulus is a pair, at the springing and at the crown."""

    bottom: tuple[float, float]
    top: tuple[float, float]
    rule: str = "hawranek"
    depth: float = 5.5
    shortens: bool = True

    def model(self, **member: object) -> Description:
        options: Description = {"axis": {"shape": "catenary", "rise": 100}, **member}
        model = one_member(
            end=[400, 0, 0],
            material={"E": 4.1e6, "alpha": 1e-5, "weight": 2.4},
            section={},
            loads={name: loads[0] for name, loads in LOADS.items()},
            **options,
        )
        area = 39.1 if self.shortens else 175.5 * INEXTENSIBLE
        common = {
            "material": "material",
            "A": area,
            "Iy": 175.5,
            "h": self.depth,
            "rule": self.rule,
        }
        model["sections"] = {
            name: common | {"E_bottom": bottom, "E_top": top}
            for name, bottom, top in zip(("springing", "crown"), self.bottom, self.top, strict=True)
        }
        model["members"]["bar"]["section"] = [[0, "springing"], [0.5, "crown"], [1, "springing"]]
        return model

    def section(self) -> arch.Section:
        bottom, top = (
            hawranek.linear_law(springing=a, crown=b) for a, b in (self.bottom, self.top)
        )
        return arch.Section(
            E=(bottom, top),
            area=39.1 if self.shortens else np.inf,
            inertia=175.5,
            depth=self.depth,
            rule="plane" if self.rule == "plane" else "hawranek",
            breaks=[0.5],
        )

    def without_axial_strain(self) -> "Rib":
        return replace(self, shortens=False)


CONSTANT = Rib((4.1e6, 4.1e6), (4.1e6, 4.1e6))
VARYING = Rib((4.7e6, 3.5e6), (4.7e6, 3.5e6))
LAYERED = Rib((4.7e6, 3.5e6), (3.5e6, 2.3e6))


def _figures(H: float, V: float, t: float, moments: Floats) -> dict[str, float]:
    """His quantities: M alone is the moment at the elastic centre, which lies at the height t."""
    named = {f"M{point}": float(moment) for point, moment in zip(POINTS, moments, strict=True)}
    return {"H": H, "V": V, "t": t, "M": named["M0"] + H * (100 - t)} | named


@cache
def by_hand(rib: Rib, case: str, pieces: int | None = None) -> dict[str, float]:
    section = rib.section()
    found = arch.solve(axis=AXIS, section=section, loads=[LOADS[case][1]], pieces=pieces)
    centre = arch.elastic_centre(axis=AXIS, section=section, pieces=pieces)
    moments = found.forces([AXIS.at(x=x) for x in POINTS.values()]).My
    return _figures(found.thrust, found.left.Fz, centre.z, moments)


@cache
def result(rib: Rib) -> Result:
    return solved(rib.model())


@cache
def by_solver(rib: Rib, case: str) -> dict[str, float]:
    # A couple on the freed springing turns it about the elastic centre.
    freed = rib.model() | {"supports": {"b": "fixed"}, "loads": {"M": [{"node": "a", "My": 1}]}}
    turned, state = solved(freed)["M"].displacements["a"], result(rib)[case]
    moments = np.array([state.member("bar").at(x=x)["My"] for x in POINTS.values()])
    left = state.reactions["a"]
    return _figures(left["Fx"], left["Fz"], -turned["ux"] / turned["ry"], moments)


def check(name: str, printed: str, rib: Rib, case: str, key: str, fault: Fault | None) -> Check:
    """A printed figure may be as far from the converged one as his summation is, and no further."""
    hand, summed = by_hand(rib, case)[key], by_hand(rib, case, 26)[key]
    share = float(f"{abs((summed - hand) / float(printed)):.2g}")
    tolerance = Tolerance(share, "summing over 26 pieces, as he did, changes it by as much")
    allowed = tolerance if share > 1e-9 else None
    return Check(name, printed, hand, by_solver(rib, case)[key], allowed, fault=fault)


def change(rib: Rib, case: str, key: str, pieces: int | None = None) -> float:
    """By hand, in per cent of the value with constant E and the same assumptions."""
    base = replace(CONSTANT, shortens=rib.shortens)
    return 100 * (by_hand(rib, case, pieces)[key] / by_hand(base, case, pieces)[key] - 1)


def change_check(name: str, printed: str, rib: Rib, case: str, key: str, fault: Fault) -> Check:
    fe = 100 * (by_solver(rib, case)[key] / by_solver(CONSTANT, case)[key] - 1)
    return Check(f"{name}, %", printed, change(rib, case, key), fe, fault=fault)
