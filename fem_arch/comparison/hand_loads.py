"""A case's actions as the loads of the force method."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.comparison.actions import Actions, Field
from fem_arch.comparison.chain import HAIR
from fem_arch.comparison.problem import Problem
from fem_arch.comparison.sheet import EXACT, Unsuited
from fem_arch.hand import loads
from fem_arch.hand.axes import Points
from fem_arch.model.names import FREEDOMS, LINE_LOADS, LOADS

_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")


def hand_loads(problem: Problem, actions: Actions) -> list[loads.Load]:
    """Only the part of each action that belongs to this problem."""
    return [*_forces(problem, actions), *_strains(problem, actions), *_movements(problem, actions)]


def require_loads(problem: Problem, actions: Actions) -> list[loads.Load]:
    """The same, for a method that passes over a case which leaves its problem unloaded."""
    if not (found := hand_loads(problem, actions)):
        raise Unsuited("the case does not act that way", near=False)
    return found


def _turned(problem: Problem, six: Floats) -> Floats:
    return (six.reshape(-1, 2, 3) @ problem.basis.T).reshape(six.shape)


def _present(problem: Problem, six: Floats, lever: float) -> list[int]:
    """The problem's components that are more than rounding beside the others."""
    sizes = np.abs(six).reshape(-1, 6).max(axis=0) / np.repeat([1, lever], 3)
    return [i for i in problem.freedoms if sizes[i] > 1e-3 * EXACT * sizes.max()]


def _columns(table: Callable[[Floats], Floats]) -> Callable[[int], Callable[[Points], Floats]]:
    """Each column of a table as a function of its own, without evaluating it once for each."""
    cached = lru_cache(maxsize=1)(lambda positions: table(np.frombuffer(positions)))
    return lambda index: lambda points: cached(points.at.tobytes())[:, index]


def _forces(problem: Problem, actions: Actions) -> Iterator[loads.Load]:
    length = problem.chain.length
    for u, force in actions.points:
        six, at = _turned(problem, force), u
        # A couple on an end node reaches the bar, unless the member is released from the node.
        if u in (0, 1) and u not in problem.releases:
            at = abs(u - 2 * HAIR)
        elif u in (0, 1) and not problem.across:
            six[4] = 0
        if present := _present(problem, six, length):
            yield loads.PointLoad(at=at, **{LOADS[i]: float(six[i]) for i in present})
    for line in actions.lines:
        if present := _present(problem, _turned(problem, line.probed()), length):
            yield _distributed(problem, line, present)


def _distributed(problem: Problem, line: Field, present: list[int]) -> loads.DistributedLoad:
    column = _columns(lambda u: _turned(problem, line.at(u)))
    components: dict[str, Any] = {LINE_LOADS[i]: column(i) for i in present}
    return loads.DistributedLoad(start=line.lo, end=line.hi, **components)


def strain_and_curvature(problem: Problem, u: Floats, free: Floats) -> Floats:
    """The two columns of a free strain that act in this problem."""
    curvature = np.einsum("ni,ni->n", free[:, 1:], problem.frames(u)[:, 2])
    curvature *= np.abs(curvature) > 1e-3 * EXACT * np.abs(free[:, 1:]).max(axis=1)
    return np.column_stack([free[:, 0] * (not problem.across), curvature])


def _strains(problem: Problem, actions: Actions) -> Iterator[loads.Load]:
    for field in actions.strains:

        def table(u: Floats, field: Field = field) -> Floats:
            return strain_and_curvature(problem, u, field.at(u))

        stretches, bends = map(np.any, table(np.linspace(field.lo, field.hi, 19)[1:-1]).T)
        if stretches or bends:
            column = _columns(table)
            yield loads.FreeStrain(
                strain=column(0) if stretches else 0,
                curvature=column(1) if bends else 0,
                start=field.lo,
                end=field.hi,
            )


def _movements(problem: Problem, actions: Actions) -> Iterator[loads.Load]:
    for u, gap, turn in actions.jacks:
        kink = float(turn @ problem.frames(np.array([u]))[0, 2])
        kink *= abs(kink) > EXACT * np.abs(turn).max()
        if kink or (gap and not problem.across):
            yield loads.Jack(at=u, gap=0 if problem.across else gap, kink=kink)
    for node, movement in actions.settlements:
        six = _turned(problem, movement)
        if present := _present(problem, six, 1 / problem.chain.length):
            side = _SIDES[problem.chain.ends.index(node)]
            yield loads.Settlement(support=side, **{FREEDOMS[i]: float(six[i]) for i in present})
