"""fem_arch, OpenSeesPy and Pynite in one run: `python -m benchmarks.side_by_side`.

Each job runs from a description in memory to member forces, and the answers must agree.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import fem_arch
from benchmarks import jobs, peers
from benchmarks.timing import best_time, duration, in_turns

_AGREEMENT = 1e-6
_FAR_BEHIND = 50
"""A peer that is this much slower is not worth a closer timing."""
_ARCH_ELEMENTS = 2000
_SURFACE_MEMBER = 940


class Job(NamedTuple):
    name: str
    ours: Callable[[], Any]
    opensees: Mapping[str, Callable[[], Any]]
    """By solver."""
    pynite: Callable[[], Any] | None


def _moments(description: dict[str, Any]) -> np.ndarray:
    (state,) = fem_arch.solve(fem_arch.load(description)).values()
    return state.end_forces[:, 0, 4]


def _lattice_job(name: str, lattice: jobs.Lattice, solvers: tuple[str, ...]) -> Job:
    return Job(
        name,
        partial(_moments, jobs.description(lattice)),
        {solver: partial(peers.opensees_lattice, lattice, solver) for solver in solvers},
        partial(peers.pynite_lattice, lattice),
    )


def _jobs() -> Iterator[Job]:
    banded, every = peers.OPENSEES_SOLVERS[:2], peers.OPENSEES_SOLVERS
    yield Job(
        "400 m arch, half load",
        partial(_moments, jobs.arch_description()),
        {solver: partial(peers.opensees_arch, _ARCH_ELEMENTS, solver) for solver in every},
        partial(peers.pynite_arch, _ARCH_ELEMENTS),
    )
    # Pynite's time grows with members times nodes, so it gets a tenth of the grillage.
    yield _lattice_job("grillage, 1001 × 17 nodes", jobs.grillage(1001), every)._replace(
        pynite=None
    )
    yield _lattice_job("grillage, 101 × 17 nodes", jobs.grillage(101), every)
    # The banded solvers take many times as long on this one.
    yield _lattice_job("frame, 15 × 15 × 15 nodes", jobs.building(), every[2:])
    deck = jobs.grillage(101)
    description, of = jobs.description(deck), f"m{_SURFACE_MEMBER}:My@0"
    yield Job(
        "influence surface, 101 × 17 nodes",
        lambda: fem_arch.influence(fem_arch.load(description), of).at_nodes,
        {
            solver: partial(peers.opensees_surface, deck, _SURFACE_MEMBER, solver)
            for solver in banded
        },
        None,
    )


def _race(program: str, runs: Mapping[str, Callable[[], Any]], ours: Callable[[], Any]) -> None:
    """Prints our time and that of a peer's quickest run among those that agree with ours."""
    agreeing, (our_time, expected) = [], best_time(ours, 1.0)
    for solver, run in runs.items():
        seconds, answer = best_time(run, 1.0)
        difference = np.abs(answer - expected).max() / np.abs(expected).max()
        if difference <= _AGREEMENT:
            agreeing.append((seconds, solver, difference))
        else:
            print(f"  {program} ({solver}) is left out: it differs by {difference:.1e}")
    if not agreeing:
        sys.exit(f"{program} does not agree with fem_arch")
    seconds, solver, difference = min(agreeing)
    if seconds < _FAR_BEHIND * our_time:
        again = in_turns(ours, runs[solver])
        our_time, seconds = min(our_time, again[0]), min(seconds, again[1])
    times = f"{program} ({solver}) {duration(seconds)}, fem_arch {duration(our_time)}"
    print(f"  {times}, ratio {seconds / our_time:.3g}, difference {difference:.0e}", flush=True)


def main() -> None:
    for job in _jobs():
        print(job.name, flush=True)
        _race("OpenSees", job.opensees, job.ours)
        if job.pynite:
            _race("Pynite", {"sparse": job.pynite}, job.ours)


if __name__ == "__main__":
    main()
