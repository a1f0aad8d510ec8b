"""One trial of a sweep, wherever it runs."""

import shutil
from pathlib import Path
from typing import NamedTuple

from vdear.records.files import Summary, plain
from vdear.records.writer import RunWriter
from vdear.running.run import perform
from vdear.running.trial import Trial
from vdear.sweeps.plan import Task


class Outcome(NamedTuple):
    """`row` is the task's labels with the summary, or with `error` if it `failed`."""

    row: Summary
    failed: bool = False


def failure(task: Task, error: BaseException) -> Outcome:
    return Outcome(task.labels | {"error": f"{type(error).__name__}: {error}"}, failed=True)


def work(task: Task, runs: Path | None) -> Outcome:
    """Run a trial, and keep its whole record under `runs` if that is given."""
    try:
        writer = None
        if runs:
            # A record here has no row in the results, so its trial never finished.
            shutil.rmtree(runs / str(task.seed), ignore_errors=True)
            writer = RunWriter(runs / str(task.seed), task.setup, task.seed)
        trial = Trial(task.seed, task.setup.rig, writer)
        summary = perform(task.setup, trial)
    except Exception as error:
        return failure(task, error)
    if trial.fault:
        return failure(task, trial.fault)
    return Outcome(task.labels | plain(summary) | task.labels)
