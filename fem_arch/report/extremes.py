"""The greatest and least results of a whole structure, and where they are."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.model import units
from fem_arch.model.model import Model
from fem_arch.model.names import FORCES, FREEDOMS, LOADS
from fem_arch.report.cells import aligned, heading, stated
from fem_arch.report.markup import Html, table
from fem_arch.results.envelope import Envelope
from fem_arch.results.outline import outline
from fem_arch.results.quantities import dimension_of, noise_levels
from fem_arch.results.state import State, blocks, values_on_members

_ONE_SIDED = {"sigma_max": 0, "sigma_min": 1, "tau": 0}
_MOST_SECTIONS_TRIED = 100
_NONE = [np.nan] * 4


class Peak(NamedTuple):
    value: float
    member: str
    at: float

    @property
    def place(self) -> str:
        return f"{self.member}\u00a0@\u00a0{self.at:.3f}"


class Extremes:
    """Of one state or envelope."""

    def __init__(self, source: State | Envelope) -> None:
        self.model = source.model
        self.members = _of_state(source) if isinstance(source, State) else _of_envelope(source)
        """For each quantity: (members, [max, min, at_max, at_min])."""
        values = {name: found[:, :2] for name, found in self.members.items()}
        self.noise = _noise(self.model, values)
        self.noise |= {key: self.noise["N" if key[0] == "F" else "My"] for key in LOADS}
        self.shown = [name for name in values if self._tells_something(name)]

    def _tells_something(self, name: str) -> bool:
        if name.startswith("M_") or name in FREEDOMS[3:]:
            return False
        return bool((np.abs(self.members[name][:, :2]) > self.noise[name]).any())

    def peak(self, name: str, side: int) -> Peak:
        """The greatest for `side` 0 and the least for 1; of equal ones, the first."""
        signed = (1 - 2 * side) * self.members[name][:, side]
        member = int((signed >= np.nanmax(signed) - self.noise[name]).argmax())
        value, at = self.members[name][member, side::2].tolist()
        shown = value if abs(value) > self.noise[name] else 0.0
        return Peak(shown, self.model.layout.member_names[member], at)


def _noise(model: Model, values: Mapping[str, Floats]) -> dict[str, float]:
    """Where a structure moves freely, every force is rounding, so movement must set the scale."""
    size, noise = model.layout.size, noise_levels(values, model.layout.size)
    reaches = [profile.reaches[0] for profile in model.layout.sections.profiles if profile]
    if "uz" not in values or not reaches:
        return noise
    # A thousandth of what the movements' own noise would cause in the most slender section.
    strain = 1e-3 * noise["uz"] / size
    sections = [reach.sections(np.zeros(1)) for reach in reaches[:_MOST_SECTIONS_TRIED]]
    force = strain * min(float(cross.stiffness[0, 1, 1]) for cross in sections) / size**2
    stress = strain * min(material.E for material in model.materials.values())
    floors = {units.FORCE: force, units.MOMENT: force * size, units.STRESS: stress}
    return {name: max(level, floors.get(dimension_of(name), 0.0)) for name, level in noise.items()}


def _of_state(state: State) -> dict[str, Floats]:
    batches = list(blocks(state))
    found = {
        name: np.concatenate([b.extremes.get(name, [_NONE] * len(b.members)) for b in batches])
        for name in dict.fromkeys(name for block in batches for name in block.extremes)
    }
    for block in batches:
        for member, names in zip(block.members.tolist(), block.quantities, strict=True):
            for name in names:
                if name in found and math.isnan(found[name][member, 0]):
                    found[name][member] = _on_part(state, member, name)
    return found


def _on_part(state: State, member: int, name: str) -> list[float]:
    """A bar or a layer that only part of a member has must still count; it is sampled closely."""
    lines = outline(state)
    at = np.append(lines.at[lines.member == member], np.linspace(0, 1, 2001))
    both_sides, before = np.tile(at, 2), np.repeat([False, True], len(at))
    values = values_on_members(state, np.full(len(before), member), both_sides, before)[name]
    peaks = [np.nanargmax(values), np.nanargmin(values)]
    return [*values[peaks], *both_sides[peaks]]


def _of_envelope(envelope: Envelope) -> dict[str, Floats]:
    members = [envelope.member(name).extremes for name in envelope.model.members]
    return {
        name: np.array([list(m[name].values()) if name in m else _NONE for m in members])
        for name in dict.fromkeys(name for member in members for name in member)
    }


def extremes_table(caption: str, model: Model, sources: Mapping[str, Extremes]) -> Html:
    """Over all the sources; with more than one, each peak names its own."""
    rows = []
    for name in _in_order({name for found in sources.values() for name in found.shown}):
        row = [heading(model, name)]
        for side, (case, peak) in enumerate(_governing(sources, name)):
            cells = [stated(peak.value, 5), peak.place, case if len(sources) > 1 else ""]
            row += cells if _ONE_SIDED.get(name, side) == side else [""] * 3
        rows.append(row)
    headings = ["Quantity", "Greatest", "at", "under", "Least", "at", "under"]
    return table(caption, headings, rows, text_columns=(0, 2, 3, 5, 6))


def _in_order(names: set[str]) -> list[str]:
    usual = (*FORCES, *FREEDOMS, "sigma_top", "sigma_bottom", *_ONE_SIDED)
    return [name for name in usual if name in names] + sorted(names.difference(usual))


def _governing(sources: Mapping[str, Extremes], name: str) -> Iterator[tuple[str, Peak]]:
    having = {
        case: found
        for case, found in sources.items()
        if name in found.members and not np.isnan(found.members[name]).all()
    }
    for side, choose in enumerate((max, min)):
        peaks = ((case, found.peak(name, side)) for case, found in having.items())
        yield choose(peaks, key=lambda pair: pair[1].value)


def member_table(found: Extremes, most: int) -> Html:
    """The range of each force on each member."""
    names, rows = [name for name in found.shown if name in FORCES], []
    cells = [aligned(found.members[n][:most, :2].ravel(), found.noise[n]) for n in names]
    for index, member in enumerate(found.model.layout.member_names[:most] if names else ()):
        rows.append([member, "max", *(column[2 * index] for column in cells)])
        rows.append([member, "min", *(column[2 * index + 1] for column in cells)])
    count = len(found.model.members)
    caption = "Forces by member" + (f" (the first {most} of {count:,})" if count > most else "")
    return table(caption, ["Member", "", *(heading(found.model, n) for n in names)], rows, (0, 1))
