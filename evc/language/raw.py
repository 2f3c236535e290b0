"""Telegrams (8.4.2, 8.4.3) and radio messages (8.4.4), to and from their raw fields."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple, TypeAlias

from evc.language.error import LanguageError, UnknownMessageError, require_bytes
from evc.language.information.identities import NEWEST_VERSION, SystemVersion
from evc.language.layout import Field, Layout, Reading, Source, pack, size
from evc.language.sources import Bits, NamedFields
from evc.language.tables import messages
from evc.language.tables.dialects import Packets, dialect
from evc.language.tables.packets import BALISE_HEADER, END_OF_INFORMATION, HEADER_START, LOOP_HEADER
from evc.language.tables.variables import L_MESSAGE, M_VERSION, NID_LRBG

HEADER: Final = "header"
LONG_BITS: Final = 830
SHORT_BITS: Final = 210
_BITS_IN_BYTES: Final = {104: LONG_BITS, 27: SHORT_BITS}
USER_DATA_BYTES: Final = tuple(_BITS_IN_BYTES)
SHAPED_BYTES: Final = (128, 43)


@dataclass(frozen=True, slots=True)
class Block:
    """The header, or one packet."""

    nid_packet: int | None
    fields: tuple[Field, ...]
    title: str


@dataclass(frozen=True, slots=True)
class RawFields:
    blocks: tuple[Block, ...]

    @property
    def fields(self) -> list[tuple[str, int]]:
        """In the form that `encode` and `encode_message` take."""
        return [(field.name, field.raw) for block in self.blocks for field in block.fields]

    @property
    def spare_values(self) -> list[str]:
        """A sentence for each. An on-board rejects what has any (3.16.1.1.1)."""
        return [text for block in self.blocks for text in _spare_values(block.title, block.fields)]


RawTelegram: TypeAlias = RawFields


class Taken(NamedTuple):
    """A packet or a message header as it was read, with its number."""

    nid: int
    title: str
    reading: Reading


def decode(user_data: bytes) -> RawFields:
    """Every field up to packet 255, spare values included. An unknown packet has one field, DATA."""
    require_bytes(user_data)
    source = open_bits(user_data)
    header = take_header(source)
    version = version_of(header)
    if not version.supported:
        raise LanguageError(
            f"header: M_VERSION says {version}; only versions 1.0 to {NEWEST_VERSION.x}.Y can be decoded."
        )
    return _blocks(HEADER, header, take_packets(source, version))


def encode(fields: Sequence[object], long: bool = True) -> bytes:
    """User data from `(NAME, raw)` pairs, with L_PACKET computed where it is left out.

    Spare values and unsupported versions are let through, since they are how an on-board is tested.
    """
    source = NamedFields(fields)
    header = take_header(source)
    packets = [field for packet in take_packets(source, version_of(header)) for field in packet.reading.fields]
    source.finish()
    return to_user_data(header.fields + packets, long)


def decode_message(data: bytes, version: SystemVersion | str = NEWEST_VERSION) -> RawFields:
    """Every field of a radio message in either direction, spare values and misplaced packets included."""
    require_bytes(data)
    header, *packets = take_message(data, _version(version))
    return _blocks(header.title, header.reading, packets)


def encode_message(fields: Sequence[object], version: SystemVersion | str = NEWEST_VERSION) -> bytes:
    """A radio message from `(NAME, raw)` pairs, with L_MESSAGE and L_PACKET computed where they are left out.

    Spare values and misplaced packets are let through.
    """
    source, version = NamedFields(fields), _version(version)
    header = _take_message_header(source, version)
    taken = [header, *_take_message_packets(source, header, version)]
    data = to_message([field for block in taken for field in block.reading.fields])
    if (stated := header.reading.record.get(L_MESSAGE.key, len(data))) != len(data):
        raise LanguageError(
            f"{header.title}: L_MESSAGE is {stated:.0f}, but the fields take {len(data)} bytes; make it {len(data)}."
        )
    return data


def open_bits(user_data: bytes) -> Bits:
    if len(user_data) not in _BITS_IN_BYTES:
        if len(user_data) in SHAPED_BYTES:
            raise LanguageError(f"the user data is {len(user_data)} bytes, like a shaped telegram; deshape it first.")
        raise LanguageError(
            f"the user data is {len(user_data)} bytes; give 104 for a long telegram, or 27 for a short one."
        )
    return Bits(user_data, _BITS_IN_BYTES[len(user_data)])


def to_user_data(fields: list[Field], long: bool) -> bytes:
    """The fields, then ones to the telegram's length, then zeros to a whole byte."""
    length, used = LONG_BITS if long else SHORT_BITS, size(fields)
    if used > length:
        cure = "use a long one" if used <= LONG_BITS else "move packets to another balise"
        raise LanguageError(f"the fields take {used} bits, and the telegram holds {length}; {cure}.")
    ones, zeros = length - used, -length % 8
    filled = (pack(fields) << ones) | ((1 << ones) - 1)
    return (filled << zeros).to_bytes((length + zeros) // 8)


def to_message(fields: list[Field]) -> bytes:
    """The fields with their L_MESSAGE, which is the second, then zeros to a whole byte."""
    length, padding = (size(fields) + 7) // 8, -size(fields) % 8
    if length > L_MESSAGE.top:
        raise LanguageError(f"the fields take {length} bytes, and a message holds {L_MESSAGE.top}; split it.")
    return (pack([fields[0], Field(L_MESSAGE, length), *fields[2:]]) << padding).to_bytes(length)


def take_header(source: Source, medium: Layout | None = None) -> Reading:
    """That of a balise or a loop: as `medium` says, or else as Q_MEDIA does."""
    header = Reading(source)
    try:
        header.read(HEADER_START)
        header.read(medium or (LOOP_HEADER if header.record["Q_MEDIA"] else BALISE_HEADER))
    except LanguageError as error:
        raise located(error, HEADER) from None
    return header


def version_of(header: Reading) -> SystemVersion:
    """Even if it is not a valid one."""
    return SystemVersion(*divmod(header.fields[HEADER_START.index(M_VERSION)].raw, 16))


def take_packets(source: Source, version: SystemVersion) -> Iterator[Taken]:
    """Those of a balise or a loop, up to and including packet 255."""
    known = dialect(version).track
    yield (packet := _take_packet(source, known, HEADER))
    while packet.nid != END_OF_INFORMATION:
        yield (packet := _take_packet(source, known, packet.title))


def take_message(data: bytes, version: SystemVersion) -> list[Taken]:
    """Its header, then its packets."""
    if not 0 < len(data) <= L_MESSAGE.top:
        raise LanguageError(f"there are {len(data)} bytes; give one message, of at most {L_MESSAGE.top}.")
    source = Bits(data, 8 * len(data))
    header = _take_message_header(source, version)
    if (stated := header.reading.record[L_MESSAGE.key]) != len(data):  # 8.4.4.2.1
        raise LanguageError(
            f"{header.title}: L_MESSAGE is {stated:.0f}, but there are {len(data)} bytes; give one whole message."
        )
    return [header, *_take_message_packets(source, header, version)]


def message_title(nid_message: int) -> str:
    return f"message {nid_message} ({messages.NAMES.get(nid_message, 'unknown')})"


def unknown_message(nid_message: int, version: SystemVersion) -> UnknownMessageError:
    cure = "use a version that has it" if nid_message in messages.NAMES else "8.5 lists the messages"
    return UnknownMessageError(f"{message_title(nid_message)}: system version {version} lacks it; {cure}.")


def located(error: LanguageError, title: str) -> LanguageError:
    return LanguageError(f"{title}: {error}")


def refuse_spare_values(title: str, reading: Reading) -> None:
    if reading.has_spare_value:
        raise LanguageError(_spare_values(title, reading.fields)[0])


def _spare_values(title: str, fields: Sequence[Field]) -> list[str]:
    return [
        f"{title}: {field.name} is {field.raw}, which is spare in this version (3.16.1.1.1)."
        for field in fields
        if field.spare
    ]


def _version(version: SystemVersion | str) -> SystemVersion:
    return version if isinstance(version, SystemVersion) else SystemVersion.parse(str(version))


def _blocks(title: str, header: Reading, packets: Iterable[Taken]) -> RawFields:
    blocks = (Block(packet.nid, tuple(packet.reading.fields), packet.title) for packet in packets)
    return RawFields((Block(None, tuple(header.fields), title), *blocks))


def _take_packet(source: Source, known: Packets, after: str) -> Taken:
    packet = Reading(source)
    try:
        nid = packet.record["NID_PACKET"] = packet.take(known.nid_packet)
    except LanguageError as error:
        raise located(error, f"after {after}") from None
    try:
        packet.read(known.layouts.get(nid, known.skipped))
    except LanguageError as error:
        raise located(error, known.title(nid)) from None
    return Taken(nid, known.title(nid), packet)


def _take_message_header(source: Source, version: SystemVersion) -> Taken:
    known, header = dialect(version), Reading(source)
    nid = header.take(known.nid_message)
    if nid not in known.messages:
        raise unknown_message(nid, version)
    try:
        header.read((L_MESSAGE, *known.messages[nid].layout))
        if nid == 38 and source.has_more():  # 8.7.16 leaves NID_LRBG out, and 8.4.4.6.1 does not
            header.read((NID_LRBG,))
    except LanguageError as error:
        raise located(error, message_title(nid)) from None
    return Taken(nid, message_title(nid), header)


def _take_message_packets(source: Source, last: Taken, version: SystemVersion) -> Iterator[Taken]:
    known = dialect(version).packets_in(last.nid)
    while source.has_more():
        yield (last := _take_packet(source, known, last.title))
