"""All the robots of a trial, over their links."""

from collections.abc import Sequence

from hardware.clock import Clock
from hardware.errors import DeviceError
from hardware.links.link import Link
from sim.arrays import Floats

CONNECT_TIMEOUT_S = 5.0


class Fleet:
    def __init__(self, links: Sequence[Link], robots: Sequence[int], clock: Clock) -> None:
        self._links, self._clock = links, clock
        self._rows = [[robots.index(robot) for robot in link.driver.robots] for link in links]

    def connect(self) -> None:
        deadline_s = self._clock.now_s() + CONNECT_TIMEOUT_S
        while waiting := [link for link in self._links if not link.ready]:
            if self._clock.now_s() > deadline_s:
                silent = [robot for link in waiting for robot in link.driver.robots]
                raise DeviceError(f"Robots {silent} do not answer. Check their power and ports.")
            for link in waiting:
                link.service(self._clock.now_s())
            self._clock.sleep_until(self._clock.now_s() + 0.02)

    def drive(self, wheels_mm_s: Floats) -> None:
        now_s, wheels = self._clock.now_s(), wheels_mm_s.tolist()
        for link, rows in zip(self._links, self._rows, strict=True):
            link.service(now_s, [wheels[row] for row in rows])

    def close(self) -> None:
        for link in self._links:
            link.close()
