"""The envelopes of the 400 m arch under a train and a lane load: `python -m benchmarks.traffic`."""

from typing import Any

import fem_arch
from benchmarks import jobs
from benchmarks.timing import best_time, duration

_STATIONS = 101


def _envelope() -> Any:
    # Unequal axles, so that both directions of travel have to be searched.
    axles = [[1.5 * i + 0.3 * (i % 2), 10.0 + i] for i in range(10)]
    traffic = {"train": {"path": ["arch"], "axles": axles, "lane": 1.0}}
    model = fem_arch.load(jobs.arch_description() | {"traffic": traffic})
    return fem_arch.solve(model).envelopes["train"]


def main() -> None:
    seconds, _ = best_time(lambda: _envelope().member("arch").stations(_STATIONS))
    print(f"every force and edge stress at {_STATIONS} stations: {duration(seconds)}")
    seconds, _ = best_time(lambda: _envelope().to_dict(_STATIONS))
    print(f"with load positions, reactions and the peaks between stations: {duration(seconds)}")


if __name__ == "__main__":
    main()
