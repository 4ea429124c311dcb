"""Reads `[materials]`."""

import math

from fem_arch.model.read.entry import Entry
from fem_arch.model.units import EXPANSION, STRESS, WEIGHT
from fem_arch.sections.definition import Material

_KEYS = ("E", "nu", "G", "alpha", "weight")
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
    )
