"""Cuts a serial line into the text frames of off-the-shelf devices, each dated by its first byte."""

import re
from typing import Final, NamedTuple

from drivers.transport.serial_line import SerialLine

_STALLED_S: Final = 0.2  # no device pauses this long within a frame


class Piece(NamedTuple):
    """A frame or what is left of one, with its delimiters. Its first byte was sent between the two times."""

    text: bytes
    earliest_s: float
    latest_s: float


class TextFrames:
    """A piece ends before a `start` byte, after an `end` byte, with its `longest` bytes, or when no more comes."""

    def __init__(self, line: SerialLine, name: str, start: bytes, end: bytes, longest: int) -> None:
        self.inbox = line.listen(0, name)
        self._line = line
        first, last = re.escape(start), re.escape(end)
        self._cut = re.compile(b"(?s)%b|.[^%b%b]{0,%d}[^%b]?" % (last, first, last, longest - 2, first)).findall
        self._end, self._longest = end, longest
        self._partial: Piece | None = None
        self._heard_s = 0.0

    def receive(self, now: float) -> list[Piece]:
        self._line.poll(now)
        pieces = []
        frames = self.inbox.frames
        if self._partial and not frames and now - self._heard_s > _STALLED_S:
            pieces.append(self._partial)
            self._partial = None
        while frames:
            _, chunk, earliest_s, latest_s = frames.popleft()
            begun = self._partial
            cut = [Piece(text, earliest_s, latest_s) for text in self._cut(begun.text + chunk if begun else chunk)]
            if begun:
                cut[0] = begun._replace(text=cut[0].text)
            is_whole = cut[-1].text.endswith(self._end) or len(cut[-1].text) == self._longest
            self._partial, self._heard_s = None if is_whole else cut.pop(), now
            pieces += cut
        return pieces

    def close(self) -> None:
        self._line.leave(0)
