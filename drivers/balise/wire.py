"""The balise reader's messages. All but a loop's begin with the count of passages so far."""

from math import ceil
from struct import Struct
from typing import Final

from drivers.frames import Message, Stream
from evc.language.raw import USER_DATA_BYTES
from evc.ports import BalisePassage, LoopReception

_TELEGRAM_ID: Final = 0x145
HEARTBEAT: Final = Message((0x141,))
_PASSAGES: Final = {
    0: Message((0x142,)),
    43: Message((0x143, *[_TELEGRAM_ID] * 9)),
    128: Message((0x144, *[_TELEGRAM_ID] * 26)),
}
_TELEGRAM_BYTES: Final = {message: size for size, message in _PASSAGES.items()}
LOOP: Final = Message((0x146, *[_TELEGRAM_ID] * 21))
STREAM: Final = Stream("balise reader", 0x140, (HEARTBEAT, *_PASSAGES.values(), LOOP))

HEARTBEAT_PERIOD_S: Final = 0.1
COUNT_WRAP: Final = 256

_TIME_S: Final = 1e-3
_HEARTBEAT: Final = Struct("<BI")  # count, backlog
_HEAD: Final = Struct("<BHH")  # count, age, time error
_LOOP_HEAD: Final = Struct("<BHxx")  # length, age


def encode_heartbeat(count: int, backlog_s: float) -> bytes:
    """`count` includes every balise whose centre was crossed more than `backlog_s` ago."""
    return _HEARTBEAT.pack(count % COUNT_WRAP, ceil(backlog_s / _TIME_S))


def decode_heartbeat(payload: bytes) -> tuple[int, float]:
    count, backlog = _HEARTBEAT.unpack(payload)
    return count, backlog * _TIME_S


def encode_passage(now: float, count: int, passage: BalisePassage) -> tuple[Message, bytes]:
    message = _PASSAGES.get(len(passage.telegram))
    if message is None:
        raise ValueError(f"A telegram has {len(passage.telegram)} bytes; give 128, 43 or none.")
    # A centre cannot lie ahead, so an estimate that does is nearer the truth at an age of 0.
    age = max(0, round((now - passage.time_s) / _TIME_S))
    time_error = ceil(passage.time_error_s / _TIME_S)
    if not (age <= 0xFFFF and 0 <= time_error <= 0xFFFF):
        raise ValueError(
            f"A passage was {now - passage.time_s} ± {passage.time_error_s} s ago; each may be 0 to 65.535 s."
        )
    head = _HEAD.pack(count % COUNT_WRAP, age, time_error)
    return message, (head + passage.telegram).ljust(message.size, b"\0")


def decode_passage(message: Message, payload: bytes) -> tuple[int, float, float, bytes]:
    """Count, age, the error of that age, and the telegram."""
    count, age, time_error = _HEAD.unpack_from(payload)
    telegram = payload[_HEAD.size : _HEAD.size + _TELEGRAM_BYTES[message]]
    return count, age * _TIME_S, (time_error + 0.5) * _TIME_S, telegram


def encode_loop(now: float, reception: LoopReception) -> bytes:
    length, age = len(reception.user_data), max(0, ceil((now - reception.time_s) / _TIME_S - 1e-6))
    if length not in USER_DATA_BYTES:
        raise ValueError(f"A loop message has {length} bytes; give 104 or 27.")
    if age > 0xFFFF:
        raise ValueError(f"A loop message came {now - reception.time_s} s ago; that may be 0 to 65.535 s.")
    return (_LOOP_HEAD.pack(length, age) + reception.user_data).ljust(LOOP.size, b"\0")


def decode_loop(sent_s: float, payload: bytes) -> LoopReception | None:
    """None if its length is neither of the two."""
    length, age = _LOOP_HEAD.unpack_from(payload)
    user_data = payload[_LOOP_HEAD.size : _LOOP_HEAD.size + length]
    return LoopReception(sent_s - age * _TIME_S, user_data) if length in USER_DATA_BYTES else None
