"""Progress on standard error: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

BAR_EVERY_S, LINE_EVERY_S = 0.2, 5.0


@contextmanager
def progress_bar(label: str, shown: bool) -> Iterator[Callable[[float], None] | None]:
    """Gives a function that takes the share done, or None if nothing is to be shown."""
    if not shown:
        yield None
        return
    on_terminal = sys.stderr.isatty()
    bar = Progress(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False)
    task = bar.add_task(escape(label), total=1)
    began_s = due_s = time.monotonic()

    def update(share: float) -> None:
        nonlocal due_s
        if (now_s := time.monotonic()) < due_s:
            return
        due_s = now_s + (BAR_EVERY_S if on_terminal else LINE_EVERY_S)
        if on_terminal:
            bar.update(task, completed=share, refresh=True)
        elif share > 0:
            left = timedelta(seconds=round((now_s - began_s) * (1 - share) / share))
            print(f"{label}: {share:.0%}, about {left} left", file=sys.stderr, flush=True)

    if not on_terminal:
        print(label, file=sys.stderr, flush=True)
        due_s += LINE_EVERY_S
        yield update
        return
    bar.live.transient = True
    with bar:
        yield update
