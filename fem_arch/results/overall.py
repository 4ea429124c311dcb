"""The greatest and least results of a whole structure, and where they are."""

from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.model.names import FREEDOMS, LOADS
from fem_arch.results.envelope import Envelope
from fem_arch.results.quantities import noise_levels, telling_stresses
from fem_arch.results.state import State, blocks

ONE_SIDED = {"sigma_max": 0, "sigma_min": 1, "tau": 0}
"""The quantities of which only the greatest (0) or the least (1) is of interest."""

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
        self.noise = noise_levels(values, self.model.layout.size)
        self.noise |= {key: self.noise["N" if key[0] == "F" else "My"] for key in LOADS}
        self.shown = [name for name in values if self._tells_something(name)]
        self.stresses = telling_stresses(values, self.noise)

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


def _of_state(state: State) -> dict[str, Floats]:
    batches = list(blocks(state))
    return {
        name: np.concatenate([b.extremes.get(name, [_NONE] * len(b.members)) for b in batches])
        for name in dict.fromkeys(name for block in batches for name in block.extremes)
    }


def _of_envelope(envelope: Envelope) -> dict[str, Floats]:
    members = [envelope.member(name).extremes for name in envelope.model.members]
    return {
        name: np.array([list(m[name].values()) if name in m else _NONE for m in members])
        for name in dict.fromkeys(name for member in members for name in member)
    }
