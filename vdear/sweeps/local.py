"""Trials on this machine's cores."""

import itertools
import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

import loky

from vdear.sweeps.plan import Task
from vdear.sweeps.work import Outcome, work

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1"
)


def run_locally(
    tasks: Sequence[Task], runs: Path | None, workers: int | None
) -> Generator[Outcome, None, None]:
    """Outcomes as they finish. Workers are fresh processes that need no `__main__` guard."""
    workers = min(workers or loky.cpu_count(), len(tasks))
    if workers <= 1:
        yield from (work(task, runs) for task in tasks)
        return
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        waiting = iter(tasks)
        running: set[Future[Outcome]] = set()
        while True:
            room = 2 * workers - len(running)
            running |= {pool.submit(work, task, runs) for task in itertools.islice(waiting, room)}
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
