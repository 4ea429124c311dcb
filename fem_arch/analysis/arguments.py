"""What the analyses ask of their arguments."""

from collections.abc import Callable, Sequence
from numbers import Integral

from fem_arch.errors import ModelError
from fem_arch.model.loads import Load
from fem_arch.model.model import Model
from fem_arch.model.names import unknown

Progress = Callable[[str], None]
"""Is told, in a few words, what a long analysis is doing."""

MOST_MODES = 100


def need_axial_forces(model: Model, analysis: str) -> None:
    if model.frame == "grillage":
        raise ModelError(
            f"{analysis} needs the forces and movements in the plane, which a grillage lacks; "
            'use frame = "space"'
        )


def need_loads(model: Model) -> None:
    if not model.cases and not model.traffic:
        raise ModelError("loads: the model has no load case to solve; add one under [loads]")


def need_count(name: str, count: object, most: int) -> None:
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= int(count) <= most:
        raise ModelError(f"{name}: give a whole number from 1 to {most:,}, not {count!r}")


def loads_of(model: Model, case: str | None) -> Sequence[Load]:
    if case is None:
        return ()
    if case in model.cases:
        return model.cases[case]
    if case in model.traffic or case in model.combinations:
        raise ModelError(f"{case!r} holds traffic, which has no one position; use a load case")
    raise unknown("case", case, model.cases)
