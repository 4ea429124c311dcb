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
from benchmarks.timing import best_time, duration

_AGREEMENT = 1e-6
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


def _race(program: str, runs: Mapping[str, Callable[[], Any]], ours: tuple[float, Any]) -> None:
    """Prints a peer's quickest run among those that agree with ours."""
    agreeing = []
    for solver, run in runs.items():
        seconds, answer = best_time(run)
        difference = np.abs(answer - ours[1]).max() / np.abs(ours[1]).max()
        if difference <= _AGREEMENT:
            agreeing.append((seconds, solver, difference))
        else:
            print(f"  {program} ({solver}) is left out: it differs by {difference:.1e}")
    if not agreeing:
        sys.exit(f"{program} does not agree with fem_arch")
    seconds, solver, difference = min(agreeing)
    ratio = f"ratio {seconds / ours[0]:.3g}, difference {difference:.0e}"
    print(f"  {program} ({solver}) {duration(seconds)}, {ratio}", flush=True)


def main() -> None:
    for job in _jobs():
        ours = best_time(job.ours)
        print(f"{job.name}: fem_arch {duration(ours[0])}", flush=True)
        _race("OpenSees", job.opensees, ours)
        if job.pynite:
            _race("Pynite", {"sparse": job.pynite}, ours)


if __name__ == "__main__":
    main()
