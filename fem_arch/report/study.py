"""Everything that a report is written from, and the analyses that find it."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from fem_arch.analysis.solve import solve
from fem_arch.comparison import Comparison, compare
from fem_arch.errors import FemArchWarning, ModelError
from fem_arch.model.model import Model
from fem_arch.model.names import unknown
from fem_arch.report.extremes import Extremes
from fem_arch.report.resultants import Balance, balance
from fem_arch.results.member import station_positions
from fem_arch.results.result import Result

_MOST_DETAILED = 20

Names = str | Iterable[str]


@dataclass(frozen=True, eq=False)
class Study:
    model: Model
    result: Result
    detailed: tuple[str, ...]
    """The cases and envelopes that get figures and long tables."""
    stations: int
    comparison: Comparison | None

    @cached_property
    def extremes(self) -> Mapping[str, Extremes]:
        of_states = {name: Extremes(state) for name, state in self.result.items()}
        return of_states | {name: Extremes(e) for name, e in self.result.envelopes.items()}

    @cached_property
    def balances(self) -> Mapping[str, Balance]:
        return {name: balance(s, self.model.cases[name]) for name, s in self.result.items()}

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(self.result.warnings))


def run_study(model: Model, cases: Names | None, stations: int) -> Study:
    if not isinstance(model, Model):
        raise ModelError(
            f"a report takes a Model, not {type(model).__name__}; use fem_arch.load first"
        )
    station_positions(stations)
    every = [*model.loads, *model.combinations, *model.traffic, *model.envelopes]
    # If not all fit, those that a design rests on come first.
    usual = [*model.envelopes, *model.combinations, *model.traffic, *model.loads][:_MOST_DETAILED]
    detailed = _known(usual if cases is None else cases, every)
    result = solve(model)
    with warnings.catch_warnings():
        # The comparison solves again, and would repeat every warning.
        warnings.simplefilter("ignore", FemArchWarning)
        comparison = compare(model)
    return Study(model, result, detailed, stations, comparison)


def _known(names: Names, known: Iterable[str]) -> tuple[str, ...]:
    chosen, known = tuple(dict.fromkeys([names] if isinstance(names, str) else names)), list(known)
    for name in chosen:
        if name not in known:
            raise unknown("case", name, known)
    return chosen
