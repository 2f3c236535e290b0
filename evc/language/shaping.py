"""Eurobalise telegram coding (SUBSET-036 4.3): from user data to the bits in the air gap, and back.

| Format | User data            | Shaped telegram       |
|--------|----------------------|-----------------------|
| long   | 830 bits (104 bytes) | 1023 bits (128 bytes) |
| short  | 210 bits (27 bytes)  | 341 bits (43 bytes)   |

Bits are in the order of transmission, most significant first, and padded on the right with zeros. Padding
of all ones is also taken after user data and after an inverted telegram.
"""

from typing import Any, Final

from evc._native import ffi, lib
from evc.language.error import require_bytes


class ShapingError(ValueError):
    """User data that cannot be shaped, or a telegram that breaks a coding rule."""


_SHAPING_FAULTS: Final[dict[int, str]] = {
    lib.BALISE_BAD_LENGTH: (
        "the user data has {size} bytes; a long telegram takes 104 (830 bits) and a short one 27 (210 bits)"
    ),
    lib.BALISE_BAD_PADDING: (
        "the user data runs past its last bit, the 830th of a long telegram or the 210th of a short one; "
        "pad it on the right with zeros"
    ),
    lib.BALISE_NO_CANDIDATE: (
        "no scrambling of this user data meets the conditions (SUBSET-036 4.3.2.5); change any one bit of it"
    ),
}

_TELEGRAM_FAULTS: Final[dict[int, str]] = {
    lib.BALISE_BAD_LENGTH: (
        "the shaped telegram has {size} bytes; a long one has 128 (1023 bits) and a short one 43 (341 bits)"
    ),
    lib.BALISE_BAD_PADDING: (
        "the telegram runs past its last bit, the 1023rd of a long one or the 341st of a short one; "
        "pad it on the right with zeros"
    ),
    lib.BALISE_BAD_PARITY: "the check bits do not match, so the telegram is corrupt (SUBSET-036 4.3.2.4)",
    lib.BALISE_NOT_ALIGNED: (
        "the check bits pass the parity check but not synchronisation: the bits do not begin where a "
        "telegram of this length begins (SUBSET-036 4.3.2.4)"
    ),
    lib.BALISE_INVALID_WORD: (
        "the alphabet condition fails: an 11-bit word is not a substitution word (SUBSET-036 4.3.2.5.2)"
    ),
    lib.BALISE_INVERTED: (
        "inversion bit set: a receiver may invert the telegram back, but an encoder must leave control bit "
        "b109 at 0 (SUBSET-036 4.3.1.2)"
    ),
    lib.BALISE_UNKNOWN_FORMAT: (
        "unknown telegram format: control bits b108 and b107 are not 0 and 1 (SUBSET-036 4.3.4.2)"
    ),
    lib.BALISE_PARSES_OFF_SYNCH: (
        "the off-synch parsing condition fails: read between its word boundaries, the telegram has too many "
        "valid words in a row (SUBSET-036 4.3.2.5.3)"
    ),
    lib.BALISE_PERIODIC: (
        "the aperiodicity condition fails: part of the long telegram nearly repeats after about 341 bits, as "
        "a short one would (SUBSET-036 4.3.2.5.4)"
    ),
    lib.BALISE_PARSES_UNDER_SAMPLED: (
        "the under-sampling condition fails: every 2nd, 4th, 8th or 16th bit gives more than 30 valid words "
        "in a row (SUBSET-036 4.3.2.5.5)"
    ),
}


def shape(user_data: bytes) -> bytes:
    """The valid telegram with the lowest scrambling bits, then the lowest extra shaping bits (4.3.2)."""
    require_bytes(user_data)
    shaped = ffi.new("balise_shaped *")
    if status := lib.balise_shape(ffi.from_buffer(user_data), len(user_data), shaped):
        raise ShapingError(_SHAPING_FAULTS[status].format(size=len(user_data)))
    return bytes(ffi.buffer(shaped.bytes, shaped.size))


def deshape(shaped: bytes) -> bytes:
    """The user data that a receiver takes from an aligned telegram, upright or inverted (4.3.4.1)."""
    require_bytes(shaped)
    user_data = _receive(shaped)
    return bytes(ffi.buffer(user_data.bytes, user_data.size))


def is_inverted(shaped: bytes) -> bool:
    """Whether the inversion bit is set (4.3.4.2). Refuses what `deshape` refuses."""
    return bool(_receive(shaped).inverted)


def check(shaped: bytes) -> None:
    """Raises unless an encoder may send this telegram (4.3.2), which an inverted one is not.

    This is for trackside data. A receiver must not ask as much (4.3.4.3), and calls `deshape` alone.
    """
    if status := lib.balise_check(ffi.from_buffer(shaped), len(shaped)):
        raise ShapingError(_TELEGRAM_FAULTS[status].format(size=len(shaped)))


def _receive(shaped: bytes) -> Any:
    user_data = ffi.new("balise_user_data *")
    if status := lib.balise_deshape(ffi.from_buffer(shaped), len(shaped), user_data):
        raise ShapingError(_TELEGRAM_FAULTS[status].format(size=len(shaped)))
    return user_data
