"""What the ground and the train say to each other. The papers name some of the fields; the layouts are ours.

The real distance-to-go has 48 bytes, and ours at most 31.
"""

from binascii import crc_hqx
from struct import Struct
from typing import Final, NamedTuple

MOST_LIMITS: Final = 2
TRANSPONDER_BITS: Final = 32
"""A transponder says only where it lies, in metres, in two's complement."""


class Limit(NamedTuple):
    """A temporary one. The database has the others."""

    from_m: int
    to_m: int
    speed_kmh: int


class Telegram(NamedTuple):
    """In the rails of a block. Blocks count from 0, and the train is to stop at the end of the stopping block."""

    block: int
    stopping_block: int
    limits: tuple[Limit, ...] = ()


class Poll(NamedTuple):
    """For trains that have no control slot."""


class DistanceToGo(NamedTuple):
    train: int
    block: int
    stopping_block: int
    limits: tuple[Limit, ...] = ()


class Location(NamedTuple):
    """The train's front is between the two places."""

    train: int
    from_m: int
    to_m: int


Message = Telegram | Poll | DistanceToGo | Location

# By the first byte. Those that have limits end with them.
_LAYOUTS: Final[dict[int, tuple[type[Message], Struct]]] = {
    1: (Telegram, Struct(">Hh")),
    2: (Poll, Struct(">")),
    3: (DistanceToGo, Struct(">IHh")),
    4: (Location, Struct(">Iii")),
}
_CODES: Final = {kind: code for code, (kind, _) in _LAYOUTS.items()}
_LIMIT: Final = Struct(">IIH")


def crc16(data: bytes) -> int:
    """ITU-T's polynomial, x^16 + x^12 + x^5 + 1. It starts from all ones, so that zeros are no message."""
    return crc_hqx(data, 0xFFFF)


def encode(message: Message) -> bytes:
    code = _CODES[type(message)]
    fields, limits = (message[:-1], message.limits) if isinstance(message, Telegram | DistanceToGo) else (message, ())
    body = bytes([code]) + _LAYOUTS[code][1].pack(*fields) + b"".join(_LIMIT.pack(*limit) for limit in limits)
    return body + crc16(body).to_bytes(2)


def decode(data: bytes) -> Message | None:
    """None for whatever is not sound."""
    if len(data) < 3 or crc16(data) or data[0] not in _LAYOUTS:
        return None
    kind, layout = _LAYOUTS[data[0]]
    head, tail = data[1:-2][: layout.size], data[1:-2][layout.size :]
    has_limits = "limits" in kind._fields
    if len(head) < layout.size or len(tail) % _LIMIT.size or (tail and not has_limits):
        return None
    limits = tuple(map(Limit._make, _LIMIT.iter_unpack(tail)))
    return kind._make(layout.unpack(head) + (limits,) * has_limits)
