"""Carries the tape from the on-board's process to the bench's, in pieces that each follow their length."""

import socket
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from struct import Struct
from typing import Final

from drivers.transport.link import Link
from evc.ports import DriverPort
from hil.recording.container import framed, unframed
from hil.recording.frames import joined
from hil.recording.tape import Tape
from hil.recording.topics import Topic
from hil.running.computer import BenchComputer

_LENGTH: Final = Struct("<I")
_MOST_WAITING_BYTES: Final = 16_000_000  # minutes of a full bus
_READ_BYTES: Final = 1 << 16
_PATIENCE_S: Final = 2.0
_STAMP_NS: Final = 1 << 16  # below that a message's time is jitter, and its data has the exact one


@contextmanager
def sent_tape(
    stream: socket.socket, port: DriverPort, computer: BenchComputer, links: Iterable[Link | None], utc_at_zero_s: float
) -> Iterator[Tape]:
    """It never waits while the loop runs. If the bench stops reading, pieces are lost, and a replay says so."""
    waiting = bytearray()

    def send(piece: bytes) -> None:
        if len(waiting) < _MOST_WAITING_BYTES:
            waiting.extend(_LENGTH.pack(len(piece)) + piece)
        with suppress(OSError):
            del waiting[: stream.send(waiting, socket.MSG_DONTWAIT | socket.MSG_NOSIGNAL)]

    with stream:
        with closing(Tape(port, computer, links, utc_at_zero_s, send)) as tape:
            yield tape
        stream.settimeout(_PATIENCE_S / 2)
        with suppress(OSError):
            stream.sendall(waiting, socket.MSG_NOSIGNAL)


class TapeReceiver:
    def __init__(self, take: Callable[[bytes], None]) -> None:
        self._stream, self.far = socket.socketpair()
        self._stream.setblocking(False)
        self._take = take
        self._received = bytearray()

    def receive(self) -> None:
        received = self._received
        with suppress(OSError):
            while data := self._stream.recv(_READ_BYTES):
                received += data
        while len(received) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(received)[0]
            if len(received) < end:
                return
            self._take(bytes(received[_LENGTH.size : end]))
            del received[:end]

    def close(self) -> None:
        """Waits for the rest, once the process has been asked to end."""
        with self._stream:
            self._stream.settimeout(_PATIENCE_S)
            self.receive()


def regrouped(chunk: bytes) -> tuple[bytes, bytes]:
    """What takes less room than the pieces as they came: all but the frames, and the frames in one message."""
    others, wire = [], []
    for topic, sequence, time_ns, data in unframed(chunk):
        if topic == Topic.WIRE:
            wire.append((time_ns, data))
        else:
            others.append(framed(topic, sequence, time_ns - time_ns % _STAMP_NS, data))
    return b"".join(others), framed(Topic.WIRE, 0, *joined(wire)) if wire else b""
