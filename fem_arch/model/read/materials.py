"""Reads `[materials]`."""

import math

from fem_arch.model.read.entry import Entry
from fem_arch.model.units import EXPANSION, STRESS, WEIGHT
from fem_arch.sections.definition import Material, Section

_KEYS = ("E", "nu", "G", "alpha", "weight", "tension", "power_law", "eurocode")
_STEEPEST_POWER = 1.5
_HINTS = dict.fromkeys(("density", "rho", "gamma"), "give `weight`, a force per volume")


def read_material(name: str, entry: Entry) -> Material:
    entry.table(_KEYS, _HINTS)
    E = entry["E"].positive(STRESS)
    if "G" in entry and "nu" in entry:
        raise entry.error("give only one of nu and G")
    nu = entry.get("nu", 0.2).number()
    if not -1 < nu <= 0.5:
        raise entry["nu"].error(f"must lie above -1 and up to 0.5, not {nu:g}")
    return Material(
        name,
        E,
        entry["G"].positive(STRESS) if "G" in entry else E / (2 * (1 + nu)),
        None if "G" in entry else nu,
        entry["alpha"].number(EXPANSION) if "alpha" in entry else math.nan,
        entry["weight"].non_negative(WEIGHT) if "weight" in entry else math.nan,
        entry.get("tension", True).flag(),
        *(_power_law(entry["power_law"]) if "power_law" in entry else ()),
    )


def _power_law(entry: Entry) -> tuple[float, float]:
    m = entry.table(("m", "stress"))["m"].number()
    if not 1 <= m <= _STEEPEST_POWER:
        raise entry["m"].error(f"must lie from 1 to {_STEEPEST_POWER:g}, not {m:g}")
    return m, entry["stress"].positive(STRESS)


def check_law(section: Section, entry: Entry) -> None:
    """A nonlinear law is integrated over the outline, so the outline must be the whole truth."""
    if section.linear:
        return
    name = next(material.name for material in section.all_materials if not material.linear)
    cause = f"material {name!r} is not linear, so"
    if section.shape is None:
        raise entry.error(f"{cause} the section needs a shape")
    if stated := [key for key in ("A", "Iy", "Iz") if key in section.given]:
        raise entry.error(f"{cause} {stated[0]} follows from the shape; remove it")
    if section.rule == "hawranek":
        raise entry["rule"].error(f'{cause} sections must stay plane; use rule = "plane"')
