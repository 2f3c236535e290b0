"""What crossed the on-board's wires, in CDR. A message has several cycles, since its index costs as much as one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count, repeat
from operator import ne
from struct import Struct
from typing import Final, NamedTuple

from drivers.transport.link import Link, Tap
from hil.recording.cdr import LITTLE_ENDIAN

DEFINITION: Final = f"""Traffic[] cycles
{"=" * 80}
MSG: etcs_evc/Traffic
# From the message's time to the cycle's.
uint32 later_us
Frame[] frames
{"=" * 80}
MSG: etcs_evc/Frame
# As in SocketCAN, bit 31 of the id marks 29 bits, bit 30 a remote frame and bit 29 an error frame. Serial has 0.
uint32 id
uint8 wire
bool sent
uint8[] data
"""
_MESSAGE: Final = Struct("<4sI")
_CYCLE: Final = Struct("<II")
_FRAME: Final = Struct("<IB?xxI")
_FULL_FRAME: Final = Struct("<IB?xxI8s")
_PADDING: Final = (b"", b"\0\0\0", b"\0\0", b"\0")
_LATEST_US: Final = 2**32 - 1


class Frame(NamedTuple):
    """A CAN frame, or the bytes of one read or write of a serial line."""

    time_ns: int
    """Of the cycle that read or wrote it, since 1970."""
    wire: int
    sent: bool
    """By the on-board."""
    id: int
    data: bytes


class Frames:
    """Taps the links."""

    def __init__(self, links: Iterable[Link | None]) -> None:
        self.waiting: Tap = []
        self._wires = {link: number for number, link in enumerate(links) if link}
        for link in self._wires:
            link.tap = self.waiting

    def take(self, ends: list[tuple[int, int]]) -> tuple[int, bytes] | None:
        """A message and its time. `ends` has each cycle's time, and how many frames were waiting at its end."""
        first_ns = next((time_ns for time_ns, end in ends if end), None)
        if first_ns is None:
            return None
        packed, parts, start, zero_ns = self._packed(), [], 0, first_ns - 500
        for time_ns, end in ends:
            if end > start:
                parts.append(_CYCLE.pack((time_ns - zero_ns) // 1000 & _LATEST_US, end - start))
                parts += packed[start:end]
                start = end
        del self.waiting[:start]
        return first_ns, _MESSAGE.pack(LITTLE_ENDIAN, len(parts) - start) + b"".join(parts)

    def _packed(self) -> list[bytes]:
        """Nearly all have eight bytes, and those need no turn of a loop."""
        links, sent, ids, data = zip(*self.waiting, strict=True)
        sizes = list(map(len, data))
        packed = list(map(_FULL_FRAME.pack, ids, map(self._wires.__getitem__, links), sent, sizes, data))
        for at in compress(count(), map(ne, sizes, repeat(8))):
            packed[at] = packed[at][: _FRAME.size] + data[at] + _PADDING[sizes[at] & 3]
        return packed


def joined(messages: Sequence[tuple[int, bytes]]) -> tuple[int, bytes]:
    """One message for several, each with its time."""
    first_ns, cycles = messages[0][0], []
    for time_ns, message in messages:
        at, shift_us = _MESSAGE.size, (time_ns - first_ns + 500) // 1000
        while at < len(message):
            later_us, frames = _CYCLE.unpack_from(message, at)
            at = start = at + _CYCLE.size
            for _ in range(frames):
                size = _FRAME.unpack_from(message, at)[-1]
                at += _FRAME.size + size + len(_PADDING[size & 3])
            cycles.append(_CYCLE.pack(later_us + shift_us & _LATEST_US, frames) + message[start:at])
    return first_ns, _MESSAGE.pack(LITTLE_ENDIAN, len(cycles)) + b"".join(cycles)


def unpack_frames(time_ns: int, message: bytes) -> Iterator[Frame]:
    at = _MESSAGE.size
    for _ in range(_MESSAGE.unpack_from(message)[1]):
        later_us, frames = _CYCLE.unpack_from(message, at)
        at += _CYCLE.size
        for _ in range(frames):
            frame_id, wire, sent, size = _FRAME.unpack_from(message, at)
            at += _FRAME.size
            yield Frame(time_ns + 1000 * later_us, wire, sent, frame_id, message[at : at + size])
            at += size + len(_PADDING[size & 3])
