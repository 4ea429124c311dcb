"""One figure by print, by hand and by the solver, and the verdict on it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from numpy.typing import ArrayLike

AGREES, MISMATCH = "agrees", "MISMATCH"


class Tolerance(NamedTuple):
    """An allowed difference, as a share of the value, with the reason for it."""

    share: float
    reason: str


SAME_ASSUMPTIONS = Tolerance(1e-6, "")
MESH = Tolerance(1e-4, "the nonlinear analyses refine their mesh to this")


class Fault(NamedTuple):
    """Why a printed figure is not met."""

    kind: Literal["misprint", "approximation", "not reproduced"]
    evidence: str


@dataclass(frozen=True)
class Check:
    """`printed` is text, so that it keeps its digits."""

    name: str
    printed: str | None = None
    hand: float | None = None
    fe: float | None = None
    to_print: Tolerance | None = None
    """Left out, the print must be met to its rounding."""
    to_hand: Tolerance = SAME_ASSUMPTIONS
    scale: float = 0.0
    """What the difference from the hand value is a share of, if that is near zero."""
    fault: Fault | None = None

    @property
    def from_hand(self) -> float | None:
        if self.hand is None or self.fe is None:
            return None
        size = max(abs(self.hand), self.scale)
        return (self.fe - self.hand) / size if size else math.inf if self.fe else 0.0

    @property
    def from_print(self) -> float | None:
        """Of the solver, or else of the hand value, as a share of the printed one."""
        computed = self.hand if self.fe is None else self.fe
        if self.printed is None or computed is None or not float(self.printed):
            return None
        return (computed - float(self.printed)) / abs(float(self.printed))

    def _meets_print(self, value: float) -> bool:
        assert self.printed is not None
        printed = Decimal(self.printed)
        # The small excess lets a value that lies on a tie be rounded either way.
        allowed = 10.0 ** int(printed.as_tuple().exponent) * (0.5 + 1e-6)
        if self.to_print:
            allowed = max(allowed, self.to_print.share * abs(float(printed)))
        return abs(value - float(printed)) <= allowed

    @property
    def problem(self) -> str | None:
        """What is wrong, if anything. A fault cannot excuse a disagreement of hand and solver."""
        computed = [value for value in (self.hand, self.fe) if value is not None]
        if not all(map(math.isfinite, computed)):
            return "a value is not finite"
        if len(computed) + (self.printed is not None) < (3 if self.fault else 2):
            return "there are too few values to compare"
        if self.from_hand is not None and abs(self.from_hand) > self.to_hand.share:
            return "the solver and the hand value differ"
        met = self.printed is None or all(map(self._meets_print, computed))
        if self.fault and met:
            return "the printed figure is listed as faulty, yet it is met"
        return None if met or self.fault else "the printed figure is not met"

    @property
    def verdict(self) -> str:
        return MISMATCH if self.problem else self.fault.kind if self.fault else AGREES


class Series(NamedTuple):
    """Series of one `group` share a colour."""

    group: str
    origin: Literal["solver", "hand", "printed"]
    x: ArrayLike
    y: ArrayLike


def solver_and_print(group: str, x: ArrayLike, checks: Sequence[Check]) -> list[Series]:
    """One column of a printed table."""
    return [
        Series(group, "solver", x, [check.fe or 0 for check in checks]),
        Series(group, "printed", x, [float(check.printed or 0) for check in checks]),
    ]


class Chart(NamedTuple):
    xlabel: str
    ylabel: str
    series: Sequence[Series]


class Table(NamedTuple):
    title: str
    note: str
    checks: Sequence[Check]
    chart: Chart | None = None


class Source(NamedTuple):
    name: str
    citation: str
    doi: str | None
    tables: Sequence[Callable[[], Table]]


Findings = Sequence[tuple[Source, Sequence[Table]]]
