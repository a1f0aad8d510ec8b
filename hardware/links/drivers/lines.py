"""Replies that are lines of text."""

MAX_LINE_BYTES = 256


class LineSplitter:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[str]:
        *lines, rest = (self._unfinished + data).split(b"\n")
        self._unfinished = rest[-MAX_LINE_BYTES:]
        return [line.decode("ascii", "replace").strip() for line in lines]
