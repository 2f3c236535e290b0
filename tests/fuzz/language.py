"""Telegrams, loop messages and radio messages, as bits and as spelt fields.

Nothing raises but `LanguageError`. What decodes encodes to the same fields, and what is read as information is
written and read back the same.
"""

from contextlib import suppress
from dataclasses import replace
from random import Random

from evc import language as lang
from evc.language import LanguageError, raw
from evc.language.layout import Field, size
from evc.language.tables.dialects import dialect
from evc.language.tables.packets import BALISE_HEADER, HEADER_START, LOOP_HEADER
from evc.language.tables.variables import L_MESSAGE, NID_MESSAGE, NID_PACKET
from tests.evc.language.drawn import VERSIONS
from tests.fuzz import spelling
from tests.fuzz.script import Choices, read_script, script

TELEGRAM, MESSAGE, TELEGRAM_BITS, MESSAGE_BITS = FORMS = range(4)
# The writer has one way to say a thing, which may take more bits or a longer distance than the way that was read.
TOO_LONG = ("the fields take", "D_SUITABILITY is")


def run(data):
    head, steps = read_script(data)
    form, version, (spare, short, loop, mended) = head.pick(FORMS), head.pick(VERSIONS), head.flags(4)
    packets = [step.rest() for step in steps]
    if form == TELEGRAM:
        try_telegram(spelt_telegram(head, packets, version, spare=spare, short=short, loop=loop))
    elif form == MESSAGE:
        try_message(spelt_message(head, packets, version, spare=spare), version)
    elif form == TELEGRAM_BITS:
        length = 27 if short else 104
        try_telegram(head.rest().ljust(length, b"\xff")[:length] if mended else head.rest())
    else:
        try_message(with_length(head.rest()) if mended else head.rest(), version)


def spelt_telegram(head, packets, version, *, spare=False, short=False, loop=False):
    start = {"Q_UPDOWN": 1, "M_VERSION": 16 * version.x + version.y, "Q_MEDIA": int(loop)}
    header = spelling.read_fields(
        head, (*HEADER_START, *(LOOP_HEADER if loop else BALISE_HEADER)), spare=spare, **start
    )
    track = dialect(version).track
    packets = [spelling.read_packet(packet, track, track.layouts.keys(), spare=spare) for packet in packets]
    fields = spelling.fitting(packets, lang.room_for_packets(not short))
    return raw.to_user_data([*header, *fields, Field(NID_PACKET, 255)], not short)


def spelt_message(head, packets, version, *, spare=False):
    known = dialect(version)
    nid = head.pick(sorted(known.messages))
    fields = [Field(NID_MESSAGE, nid), Field(L_MESSAGE, 0)]
    fields += spelling.read_fields(head, known.messages[nid].layout, spare=spare)
    fields += spelling.read_message_packets(packets, known, nid, spare=spare)
    return raw.to_message(fields) if size(fields) <= 8 * L_MESSAGE.top else b""


def with_length(message):
    message = message.ljust(3, b"\0")[: L_MESSAGE.top]
    return message[:1] + (len(message) << 6 | message[2] & 0x3F).to_bytes(2) + message[3:]


def try_telegram(user_data):
    decoded = unless_refused(lang.decode, user_data)
    if decoded:
        check_meanings(decoded)
        assert lang.decode(lang.encode(decoded.fields, long=len(user_data) == 104)).fields == decoded.fields
    header = unless_refused(lang.read_header, user_data)
    unless_refused(lang.read_cover_marker, user_data)
    for read, write in ((lang.read_telegram, lang.write_telegram), (lang.read_loop_message, lang.write_loop_message)):
        value = unless_refused(read, user_data)
        if value and getattr(value, "header", value).version.supported:
            assert getattr(value, "header", header) == header
            assert decoded.spare_values == []
            if written := unless_too_long(write, value):
                assert read(written) == value


def try_message(data, version):
    decoded = unless_refused(lang.decode_message, data, version)
    if decoded:
        check_meanings(decoded)
        assert lang.decode_message(lang.encode_message(decoded.fields, version), version).fields == decoded.fields
    for read, write in (
        (lang.read_track_message, lang.write_track_message),
        (lang.read_train_message, lang.write_train_message),
    ):
        if value := unless_refused(read, data, version):
            assert decoded.spare_values == []
            if written := unless_too_long(write, value, version):
                assert as_written(read(written, version), version) == as_written(value, version)


def as_written(message, version):
    """The writer puts the mandatory packets first, and names no traction system to version 1 (6.6.3.4.5 [3e])."""
    packets = message.packets
    if version.x == 1:
        packets = [replace(p, traction=()) if isinstance(p, lang.ValidatedTrainData) else p for p in packets]
    return replace(message, packets=tuple(sorted(packets, key=lambda packet: type(packet).__name__)))


def check_meanings(decoded):
    assert all((field.meaning == "spare") == field.spare for block in decoded.blocks for field in block.fields)


def unless_refused(read, *arguments):
    with suppress(LanguageError):
        return read(*arguments)
    return None


def unless_too_long(write, *arguments):
    try:
        return write(*arguments)
    except LanguageError as error:
        if not any(words in str(error) for words in TOO_LONG):
            raise
    return None


def new_step(random, head):
    """A packet."""
    choices = Choices(head)
    form, known = choices.pick(FORMS), dialect(choices.pick(VERSIONS))
    choices.number()
    packets = known.packets_in(choices.pick(sorted(known.messages))) if form == MESSAGE else known.track
    return spelling.draw_packet(random, packets, random.choice(sorted(packets.layouts.keys() - {255})))


def seeds():
    """Every packet and message of the oldest and the newest version, and a few of each other, spelt and as bits."""
    random = Random(0)
    for place, version in enumerate(VERSIONS):
        known, stride = dialect(version), 1 if version in (lang.SYSTEM_VERSIONS[1], lang.NEWEST_VERSION) else 9
        for nid in sorted(known.track.layouts.keys() - {255})[::stride]:
            packet, loop = spelling.draw_packet(random, known.track, nid), nid == 13
            yield script(bytes([TELEGRAM, place, 4 * loop]), packet)
            if nid % 3 == 0:
                yield bytes([TELEGRAM_BITS, place, 8]) + spelt_telegram(Choices(b""), [packet], version, loop=loop)
        for index, nid in list(enumerate(sorted(known.messages)))[::stride]:
            head = bytes([index]) + spelling.draw_fields(random, known.messages[nid].layout)
            packets = spelling.draw_message_packets(random, known, nid)
            yield script(bytes([MESSAGE, place, 0]) + head, *packets)
            if nid % 3 == 0:
                yield bytes([MESSAGE_BITS, place, 8]) + spelt_message(Choices(head), packets, version)
