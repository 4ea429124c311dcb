"""Model descriptions that several sources share."""

from typing import Any

import fem_arch
from fem_arch.results.section import SectionResult

Description = dict[str, Any]

INEXTENSIBLE = 1e9
"""An area, per unit of inertia, that leaves no axial strain to speak of."""


def one_member(
    *,
    end: list[float],
    section: Description,
    loads: Description,
    material: Description | None = None,
    supports: tuple[Any, Any] = ("fixed", "fixed"),
    frame: str = "plane",
    **member: Any,
) -> Description:
    """The member "bar" from node "a", at the origin, to node "b". It has no shear strain."""
    return {
        "frame": frame,
        "shear": False,
        "materials": {"material": material or {"E": 1, "alpha": 1}},
        "sections": {"section": {"material": "material", **section}},
        "nodes": {"a": [0, 0, 0], "b": end},
        "members": {"bar": {"nodes": ["a", "b"], "section": "section", **member}},
        "supports": {node: kind for node, kind in zip("ab", supports, strict=True) if kind},
        "loads": loads,
    }


def on_bar(**load: Any) -> list[Description]:
    return [{"member": "bar", **load}]


WARM = {"warm": on_bar(temperature=1)}


def solved(description: Description, second_order: bool = False) -> fem_arch.Result:
    return fem_arch.solve(fem_arch.load(description), second_order=second_order)


def first_factor(description: Description, case: str) -> float:
    return float(fem_arch.buckle(fem_arch.load(description), case, modes=1).factors[0])


def lone_section(section: Description, **materials: Description) -> SectionResult:
    model = fem_arch.load({"materials": materials, "sections": {"section": section}})
    return fem_arch.section(model, "section")


def ritter_arch(
    loads: Description, n: float = 1, area: float | None = None, **axis: Any
) -> Description:
    """A span of 40 and a rise of 8, with E = 1, α = 1 and unit inertia at the crown.

    The rib does not shorten. With `area`, its right abutment yields by l / EA instead, which is
    how Ritter allows for shortening.
    """
    sprung = {"fix": ["uz", "ry"], "springs": {"ux": area / 40}} if area else "fixed"
    return one_member(
        end=[40, 0, 0],
        axis={"shape": "parabola", "rise": 8} | axis,
        section={"A": INEXTENSIBLE, "Iy": 1, "h": 1},
        inertia_law={"n": n},
        supports=("fixed", sprung),
        loads=loads,
    )
