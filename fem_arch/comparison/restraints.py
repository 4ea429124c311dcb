"""Supports as stiffnesses along chosen directions."""

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.comparison.rib import NEARLY
from fem_arch.comparison.sheet import Unsuited
from fem_arch.geometry.frames import turned_axes
from fem_arch.model.model import Model
from fem_arch.model.names import ACTIVE


def restraint(model: Model, node: str, direction: Floats, turning: bool = False) -> float:
    """The stiffness against moving along a direction, or turning about it: 0 to infinity."""
    stiffness, shares = _involved(model, node, direction, turning)
    found = set(stiffness[shares > NEARLY].tolist())
    if len(found) > 1:
        raise Unsuited(f"the support of {node!r} acts at a slant to the structure's own axes")
    return found.pop() if found else np.inf


def slant(model: Model, node: str, direction: Floats, turning: bool = False) -> float:
    """The angle by which `restraint` has straightened the support."""
    stiffness, shares = _involved(model, node, direction, turning)
    others = stiffness != restraint(model, node, direction, turning)
    return float(shares[others].max(initial=0.0))


def _involved(model: Model, node: str, direction: Floats, turning: bool) -> tuple[Floats, Floats]:
    """The stiffness about each of the support's axes that the frame has, and its share."""
    support = model.supports.get(node)
    if support is None:
        return np.zeros(1), np.ones(1)
    freedoms = [i for i in ACTIVE[model.frame] if (i >= 3) == turning]
    stiffness = np.where(support.fix, np.inf, support.springs)[freedoms]
    shares = np.abs(turned_axes(support.rotate) @ direction)
    return stiffness, shares[np.array(freedoms) % 3]
