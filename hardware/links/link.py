"""One port and the robots on it: greeting, commands, and signs of life."""

import math
from collections.abc import Sequence
from typing import Protocol

from hardware.links.drivers.base import Driver, Wheels

GREET_EVERY_S = 0.5
POLL_EVERY_S = 0.2


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """Whatever has arrived, without waiting."""

    def close(self) -> None: ...


class Link:
    """Sends no speed until every robot on the port has said what it is."""

    def __init__(self, port: Port, driver: Driver) -> None:
        self.driver = driver
        self.identities: dict[int, str] = {}
        self._port = port
        self._next_question_s = -math.inf

    @property
    def ready(self) -> bool:
        return len(self.identities) == len(self.driver.robots)

    def service(self, now_s: float, wheels_mm_s: Sequence[Wheels] | None = None) -> None:
        for reply in self.driver.receive(self._port.read()):
            if reply.identity is not None:
                self.identities[reply.robot] = reply.identity
        if self.ready and wheels_mm_s is not None:
            self._port.write(self.driver.drive(wheels_mm_s))
        if now_s >= self._next_question_s:
            self._port.write(self.driver.poll() if self.ready else self.driver.greet())
            self._next_question_s = now_s + (POLL_EVERY_S if self.ready else GREET_EVERY_S)

    def close(self) -> None:
        if self.ready:
            self._port.write(self.driver.halt())
        self._port.close()
