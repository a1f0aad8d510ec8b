"""Timing and reporting that all benchmarks share."""

import os
import statistics
import time
from collections.abc import Callable


def use_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds(action: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    action()
    return time.perf_counter() - began_s


def median_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    """After one call that is not counted, since it may compile."""
    action()
    return statistics.median(seconds(action) for _ in range(repeats))


def report(
    what: str,
    value: float,
    unit: str,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"target ≥ {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"target ≤ {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{what:<64} {value:>10.4g} {unit:<14} {verdict}".rstrip(), flush=True)
