"""Timing that favours nobody: the best of several runs."""

import gc
import time
from collections.abc import Callable
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_TURNS = 5


def best_time(job: Callable[[], Answer], seconds: float = 3.0) -> tuple[float, Answer]:
    """Repeats a job for about this long. One that takes longer than that is run once."""
    times: list[float] = []
    gc.collect()
    while sum(times) < seconds:
        answer = None
        start = time.perf_counter()
        answer = job()
        times.append(time.perf_counter() - start)
    assert answer is not None
    return min(times), answer


def in_turns(first: Callable[[], Any], second: Callable[[], Any]) -> tuple[float, float]:
    """The best times of two jobs that take turns, so that a busy spell slows both alike."""
    turns = [(best_time(first, 1.0)[0], best_time(second, 1.0)[0]) for _ in range(_TURNS)]
    firsts, seconds = zip(*turns, strict=True)
    return min(firsts), min(seconds)


def duration(seconds: float) -> str:
    return f"{1e3 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
