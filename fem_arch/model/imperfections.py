"""Departures from the drawn shape, free of stress, from which a second-order analysis starts."""

from typing import NamedTuple


class ModeImperfection(NamedTuple):
    """A buckling mode of a case, scaled so that its largest displacement is `amplitude`."""

    case: str
    mode: int
    amplitude: float


class Bow(NamedTuple):
    """Offsets of one member along a global axis, or along one of its own."""

    member: str
    direction: int
    local: bool
    ordinates: tuple[float, ...]
    """Equally spaced from end to end; or one alone, the height of sine waves."""
    waves: int


class Sway(NamedTuple):
    """A lean of the whole structure: the offsets along X and Y for each unit of height."""

    x: float
    y: float


Imperfection = ModeImperfection | Bow | Sway
