"""Moving loads. Distances along a path are measured in plan, on the members' axes."""

from typing import NamedTuple

Path = tuple[tuple[str, bool], ...]
"""Members end to end, each with whether the path runs from its first node to its second."""


class Lane(NamedTuple):
    """A train of axles and a lane load, placed independently of any other lane."""

    path: Path
    axles: tuple[tuple[float, float], ...] = ()
    """(distance behind the first axle, downward force)."""
    load: float = 0.0
    """Downward, per length, wherever it is unfavourable."""
    offset: float = 0.0
    """To the left of the axis, looking along the path."""
    centrifugal_length: float = 0.0
    """v²/g: times the curvature in plan, it gives the outward share of each load."""
    height: float = 0.0
    """Of the centrifugal force, above the axis."""
    clear: float | None = None
    """The lane load keeps this far from the outer axles; None if it runs on beneath them."""
    omit_relieving: bool = False
    """Whether an axle is left out where it would relieve."""
