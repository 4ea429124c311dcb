"""Everything that a report is written from, and the analyses that find it."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import fem_arch
from fem_arch.analysis.arguments import Progress
from fem_arch.comparison import Comparison
from fem_arch.errors import FemArchWarning, ModelError
from fem_arch.model.model import Model, need_model
from fem_arch.model.names import unknown
from fem_arch.report.resultants import Balance, balance
from fem_arch.results.load_path import LoadPath
from fem_arch.results.member import station_positions
from fem_arch.results.modes import Buckling, Vibration
from fem_arch.results.overall import Extremes
from fem_arch.results.result import Result
from fem_arch.results.stages import StagedResult

_MOST_DETAILED = 20

Names = str | Iterable[str]


class Request(NamedTuple):
    """The options of `write_report`."""

    cases: Names | None
    stations: int
    second_order: bool
    buckle: Names
    trace: Names
    constant: str | None
    modes: int | None
    mass: str | None
    preload: str | None


@dataclass(frozen=True, eq=False)
class Study:
    model: Model
    request: Request
    detailed: tuple[str, ...]
    """The cases and envelopes that get figures and long tables."""
    result: Result
    """In first order."""
    second_order: Result | None
    buckling: tuple[Buckling, ...]
    paths: tuple[LoadPath, ...]
    vibration: Vibration | None
    comparison: Comparison | None
    staged: StagedResult | None

    @cached_property
    def extremes(self) -> Mapping[str, Extremes]:
        of_states = {name: Extremes(state) for name, state in self.result.items()}
        return of_states | {name: Extremes(e) for name, e in self.result.envelopes.items()}

    @cached_property
    def second_order_extremes(self) -> Mapping[str, Extremes]:
        return {name: Extremes(state) for name, state in (self.second_order or {}).items()}

    @cached_property
    def stage_extremes(self) -> Mapping[str, Extremes]:
        return {name: Extremes(state) for name, state in (self.staged or {}).items()}

    @cached_property
    def balances(self) -> Mapping[str, Balance]:
        return {name: balance(s, self.model.cases[name]) for name, s in self.result.items()}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Those of a further analysis say which it was."""
        sources = [
            ("", self.result),
            ("Second order: ", self.second_order),
            *((f"Buckling under {found.case}: ", found) for found in self.buckling),
            *((f"Load path of {found.case}: ", found) for found in self.paths),
            ("Natural modes: ", self.vibration),
            ("Stages: ", self.staged),
        ]
        messages = (
            message if message in self.result.warnings else prefix + message
            for prefix, source in sources
            if source is not None
            for message in source.warnings
        )
        return tuple(dict.fromkeys(messages))


def run_study(model: Model, request: Request, progress: Progress | None) -> Study:
    _check(model, request)
    # If not all fit, those that a design rests on come first.
    every = [*model.envelopes, *model.combinations, *model.traffic, *model.loads]
    detailed = _known(every[:_MOST_DETAILED] if request.cases is None else request.cases, every)
    buckle, trace = _known(request.buckle, every), _known(request.trace, every)
    if request.constant is not None and not buckle + trace:
        raise ModelError("constant: this is for buckling or a load path; ask for one of them")
    result, comparison = _first_order(model, request, progress)
    return Study(
        model,
        request,
        detailed,
        result,
        fem_arch.solve(model, second_order=True, progress=progress)
        if request.second_order and (model.cases or not model.stages)
        else None,
        tuple(
            fem_arch.buckle(model, c, constant=request.constant, progress=progress) for c in buckle
        ),
        tuple(
            fem_arch.trace(model, c, constant=request.constant, progress=progress) for c in trace
        ),
        _vibration(model, request, progress),
        comparison,
        fem_arch.stages(model, second_order=request.second_order, progress=progress)
        if model.stages
        else None,
    )


def _check(model: Model, request: Request) -> None:
    need_model(model, "write_report")
    station_positions(request.stations)
    if request.modes is None and (request.mass, request.preload) != (None, None):
        raise ModelError("mass and preload are for natural modes; say how many modes you want")


def _known(names: Names, known: list[str]) -> tuple[str, ...]:
    chosen = tuple(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in chosen:
        if name not in known:
            raise unknown("case", name, known)
    return chosen


def _first_order(
    model: Model, request: Request, progress: Progress | None
) -> tuple[Result, Comparison | None]:
    if (request.modes is not None or model.stages) and not model.cases and not model.traffic:
        return Result(model, {}, model.warnings), None
    # Imperfections that a later chapter takes up need no warning that they are ignored.
    perfect = replace(model, imperfections={}) if request.second_order else model
    result = fem_arch.solve(perfect, progress=progress)
    with warnings.catch_warnings():
        # The comparison solves again, and would repeat every warning.
        warnings.simplefilter("ignore", FemArchWarning)
        return result, fem_arch.compare(model)


def _vibration(model: Model, request: Request, progress: Progress | None) -> Vibration | None:
    if request.modes is None:
        return None
    return fem_arch.modes(
        model, modes=request.modes, mass=request.mass, preload=request.preload, progress=progress
    )
