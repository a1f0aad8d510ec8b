"""Early endings that leave a record."""

from pathlib import Path
from typing import Protocol

from hardware.errors import DeviceError
from vdear.records.files import Summary


class Result(Protocol):
    """What a command leaves."""

    @property
    def folder(self) -> Path: ...

    @property
    def summary(self) -> Summary: ...


class Interrupted(KeyboardInterrupt):
    def __init__(self, record: Result) -> None:
        super().__init__(f"Interrupted. What was done is kept in {record.folder}.")
        self.record = record


class RunFault(DeviceError):
    def __init__(self, message: str, record: Result) -> None:
        super().__init__(message)
        self.record = record
