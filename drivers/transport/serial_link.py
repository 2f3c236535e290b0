"""Our frames over a serial line, delimited as in SLIP (RFC 1055)."""

from typing import Final

from drivers.transport.link import BLOCK_MASK
from drivers.transport.serial_line import NOISE, SerialLine

_END: Final = b"\xc0"
_ESC: Final = b"\xdb"
_ESCAPED_END: Final = b"\xdb\xdc"
_ESCAPED_ESC: Final = b"\xdb\xdd"

_MAX_FRAME_BYTES: Final = 512  # as escaped


class SerialLink(SerialLine):
    def send(self, frame_id: int, data: bytes) -> None:
        frame = frame_id.to_bytes(2, "little") + data
        super().send(frame_id, _END + frame.replace(_ESC, _ESCAPED_ESC).replace(_END, _ESCAPED_END) + _END)

    def _open(self) -> None:
        super()._open()
        self._partial = b""
        self._partial_earliest_s = 0.0

    def _connect(self, now: float) -> None:
        super()._connect(now)
        self._partial = b""  # it began at an unknown time

    def _take(self, chunk: bytes, earliest_s: float, latest_s: float) -> None:
        # A frame is as old as its first byte, however long the rest took.
        begun_s = self._partial_earliest_s if self._partial else earliest_s
        *complete, self._partial = (self._partial + chunk).split(_END)
        for escaped in complete:
            if escaped:
                self._deliver(escaped, begun_s - (len(escaped) + 2) * self.byte_s, latest_s)
            begun_s = earliest_s
        self._partial_earliest_s = begun_s
        if len(self._partial) > _MAX_FRAME_BYTES:
            self._partial = self._partial[: _MAX_FRAME_BYTES + 1]  # still too long, so that its rest is no frame
            self._complain(NOISE)

    def _deliver(self, escaped: bytes, earliest_s: float, latest_s: float) -> None:
        frame = escaped.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESC, _ESC)
        frame_id = int.from_bytes(frame[:2], "little")
        inbox = self._inboxes.get(frame_id & BLOCK_MASK)
        if inbox is None or len(escaped) > _MAX_FRAME_BYTES:
            self._complain(NOISE)
        else:
            inbox.frames.append((frame_id, frame[2:], earliest_s, latest_s))
