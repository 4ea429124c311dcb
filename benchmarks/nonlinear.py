"""Times buckling and a second-order solve of the 400 m arch: `python -m benchmarks.nonlinear`."""

from collections.abc import Callable
from pathlib import Path

import fem_arch
from benchmarks.timing import best_time

ARCH = Path(__file__).parents[1] / "models" / "arch-400m.toml"
FACTOR = 12.738
"""The first buckling factor on the dead load, to the digits that are known."""
MOMENT = -29435.32
"""At the right springing under dead + 10 × half, from OpenSees, extrapolated."""


def buckle() -> float:
    return float(fem_arch.buckle(fem_arch.load(ARCH), "dead", modes=3).factors[0]) / FACTOR - 1


def second_order() -> float:
    description = fem_arch.load(ARCH).to_dict() | {"combinations": {"c": {"dead": 1, "half": 10}}}
    state = fem_arch.solve(fem_arch.load(description), second_order=True, cases="c")["c"]
    return float(state.end_forces[0, 1, 4]) / MOMENT - 1


def report(name: str, job: Callable[[], float], target: float) -> None:
    seconds, error = best_time(job)
    print(f"{name:<22}{seconds:7.3f} s (target {target} s), off the reference by {abs(error):.0e}")


if __name__ == "__main__":
    report("three buckling modes", buckle, 0.3)
    report("second-order solve", second_order, 0.5)
