"""A 125 kHz RFID reader such as the RDM6300 or ID-20LA. Each tag stands for a whole balise group."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from math import inf
from operator import xor
from typing import Final

from drivers.kinds import DriverKind, SettingError
from drivers.ranges import check_ranges
from drivers.transport.serial_line import NOISE, SerialLine
from drivers.transport.text_frames import Piece, TextFrames
from evc.language.raw import SHAPED_BYTES
from evc.ports import BalisePassage, BaliseReport

STX: Final = b"\x02"
ETX: Final = b"\x03"

_FRAME: Final = re.compile(rb"\x02([0-9A-Fa-f]{12})(?:\r\n)?\x03")
_DIGIT: Final = re.compile(rb"[0-9A-Fa-f]")
_TAG: Final = re.compile(r"[0-9A-Fa-f]{10}")
_LONGEST_FRAME: Final = 16
_FEWEST_DIGITS: Final = 6  # half of a frame's; with fewer it is noise, and no tag
_SECOND_READ_S: Final = 0.2  # how long a garbled frame waits for a good one
_LARGEST_GROUP: Final = 8


@dataclass(frozen=True, slots=True)
class RfidSettings:
    tags: Mapping[str, tuple[bytes, ...]]
    """For each tag's id, the shaped telegrams of its group in passing order."""
    delay_s: float = 0.05
    """The longest from a tag's passing to the start of its first frame."""
    hold_s: float = 0.5
    """A tag has left the field when it has not been read for this long."""

    def __post_init__(self) -> None:
        check_ranges(self, delay_s=(0, 2), hold_s=(_SECOND_READ_S, 60))
        seen = set()
        for tag, telegrams in self.tags.items():
            if not _TAG.fullmatch(tag):
                cure = "give 10 hexadecimal digits. Show the tag to the reader in a run, and a complaint names it."
                raise SettingError("tags", f'has the id "{tag}"; {cure}')
            if tag.upper() in seen:
                raise SettingError("tags", f"has the id {tag.upper()} twice. Remove one.")
            if not 1 <= len(telegrams) <= _LARGEST_GROUP:
                raise SettingError("tags", f"gives {tag} {len(telegrams)} telegrams; a group has 1 to 8.")
            if any(len(telegram) not in SHAPED_BYTES for telegram in telegrams):
                raise SettingError("tags", f"gives {tag} a telegram that is not shaped; give 128 or 43 bytes.")
            seen.add(tag.upper())


def checksum(tag: bytes) -> int:
    return reduce(xor, tag, 0)


class RfidDriver:
    """A `BalisePort`."""

    def __init__(self, line: SerialLine, settings: RfidSettings) -> None:
        self._line = line
        self._frames = TextFrames(line, "balise reader", STX, ETX, _LONGEST_FRAME)
        self._complain = self._frames.inbox.complain
        self._settings = settings
        self._groups = {tag.upper(): telegrams for tag, telegrams in settings.tags.items()}
        self._in_field: dict[str, float] = {}  # when each tag was last read
        self._busy_s = -inf  # when anything was, well or badly
        self._garbled: Piece | None = None  # no good read has gone with it yet

    def read(self, now: float) -> BaliseReport | None:
        passages: list[BalisePassage] = []
        for piece in self._frames.receive(now):
            passages += self._give_up(piece.earliest_s)
            passages += self._hear(piece)
        passages += self._give_up(now)
        return BaliseReport(self._line.empty_s, tuple(passages))

    def complaints(self) -> tuple[str, ...]:
        return self._frames.inbox.take_complaints()

    def close(self) -> None:
        self._frames.close()

    def _hear(self, piece: Piece) -> list[BalisePassage]:
        since_s = piece.latest_s - self._settings.hold_s
        self._in_field = {tag: read_s for tag, read_s in self._in_field.items() if read_s >= since_s}
        frame = _FRAME.fullmatch(piece.text)
        if frame and checksum(bytes.fromhex(frame[1].decode())) == 0:
            return self._hear_tag(frame[1][:10].decode().upper(), piece)
        if len(_DIGIT.findall(piece.text)) < _FEWEST_DIGITS:
            self._complain(NOISE)
            return []
        self._complain("a frame from the RFID reader was garbled; bring the tags closer, or pass them more slowly")
        if self._busy_s < since_s:
            self._garbled = piece
        self._busy_s = piece.latest_s
        self._in_field = dict.fromkeys(self._in_field, piece.latest_s)  # it may be any of them
        return []

    def _hear_tag(self, tag: str, piece: Piece) -> list[BalisePassage]:
        is_new = tag not in self._in_field
        first, self._garbled = self._garbled or piece, None
        self._in_field[tag] = self._busy_s = piece.latest_s
        if not is_new:
            return []
        if tag not in self._groups:
            self._complain(f"the tag {tag} is unknown; add it to the tags in the bench file")
        return [self._passage(first, piece, telegram) for telegram in self._groups.get(tag, ())]

    def _give_up(self, time_s: float) -> list[BalisePassage]:
        garbled = self._garbled
        if garbled is None or time_s - garbled.latest_s <= _SECOND_READ_S:
            return []
        self._garbled = None
        return [self._passage(garbled, garbled, b"")]

    def _passage(self, first: Piece, last: Piece, telegram: bytes) -> BalisePassage:
        earliest_s = first.earliest_s - self._settings.delay_s
        return BalisePassage((earliest_s + last.latest_s) / 2, (last.latest_s - earliest_s) / 2, telegram)


KIND: Final = DriverKind(
    SerialLine,
    RfidDriver,
    RfidSettings,
    baud=9600,
    warning="An RFID reader has no heartbeat, so it counts as alive while its port is open and readable. "
    "If it loses power or its antenna, only linking can notice the missing groups.",
)
