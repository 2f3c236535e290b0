"""Telegrams and messages spelt with each field in bytes of its own, so that a mutation changes one value.

Reading a spelling repairs what would end it at the first check: lengths, spare values and packet numbers.
"""

from evc.language.layout import Reading, Rest, size
from evc.language.tables.packets import END_OF_INFORMATION
from evc.language.tables.variables import L_PACKET
from tests.evc.language.drawn import Drawn
from tests.fuzz.script import Choices

NEXT_PACKET = b"\xf5\xaa"


class Spelt:
    """A source of raw values. `fixed` overrules the spelling, by the variable's name."""

    def __init__(self, choices, fixed, spare, has_data):
        self._choices, self._fixed, self._spare, self._has_data = choices, fixed, spare, has_data

    def take(self, variable):
        raw = self._choices.number(_width(variable)) % 2**variable.bits
        if variable.name in self._fixed:
            return self._fixed[variable.name]
        if variable is L_PACKET:
            return 40 + (raw - 40) % 256  # enough for all that comes before DATA
        if self._spare or not variable.is_spare(raw):
            return raw
        near = (raw % (max(variable.top, 1) + 1), *variable.special, 1)
        valid = [other for other in near if not variable.is_spare(other)]
        return valid[raw % len(valid)]

    def omits(self, variable):
        return not self._has_data


def read_fields(choices, layout, *, spare=False, **fixed):
    reading = Reading(Spelt(choices, fixed, spare, _has_data(layout)))
    reading.read(layout)
    return reading.fields


def read_packet(spelling, packets, allowed, *, spare=False):
    """The one that its first byte names, if that is among the `allowed`, and otherwise another of those."""
    choices, allowed = Choices(spelling), sorted(packets.layouts.keys() & allowed - {END_OF_INFORMATION})
    nid = spelling[0] if spelling and spelling[0] in allowed else allowed[sum(spelling[:1]) % len(allowed)]
    return read_fields(choices, (packets.nid_packet, *packets.layouts[nid]), spare=spare, NID_PACKET=nid)


def read_message_packets(spellings, known, nid_message, *, spare=False):
    """The mandatory ones, each from the first spelling that names it, and then those that the message takes."""
    form, packets, spellings = known.messages[nid_message], known.packets_in(nid_message), list(spellings)
    fields = []
    for numbers in form.mandatory:
        named = next((n for n, spelling in enumerate(spellings) if set(spelling[:1]) & numbers), None)
        fields += read_packet(b"" if named is None else spellings.pop(named), packets, numbers, spare=spare)
    for spelling in spellings if form.optional & packets.layouts.keys() else ():
        fields += read_packet(spelling, packets, form.optional, spare=spare)
    return fields


def fitting(packets, bits):
    """The fields of as many as there is room for."""
    fields = []
    for packet in packets:
        fields += packet if size(fields) + size(packet) <= bits else []
    return fields


def spell(fields):
    has_data = any(field.name == "DATA" for field in fields)
    return b"".join(f.raw.to_bytes(_width(f.variable)) for f in fields if f.variable is not L_PACKET or has_data)


def draw_fields(random, layout, **fixed):
    reading = Reading(Drawn(random, False, fixed))
    reading.read(layout)
    return spell(reading.fields)


def draw_packet(random, packets, nid, **fixed):
    length = {"L_PACKET": random.randint(40, 120)} if _has_data(packets.layouts[nid]) else {}
    return draw_fields(random, (packets.nid_packet, *packets.layouts[nid]), NID_PACKET=nid, **length, **fixed)


def draw_message_packets(random, known, nid_message, **fixed):
    form, packets = known.messages[nid_message], known.packets_in(nid_message)
    optional = sorted(form.optional & packets.layouts.keys())
    numbers = [random.choice(sorted(numbers)) for numbers in form.mandatory]
    numbers += random.sample(optional, min(len(optional), random.randrange(4)))
    return [draw_packet(random, packets, nid, **fixed) for nid in numbers]


def _width(variable):
    return (variable.bits + 7) // 8


def _has_data(layout):
    return Rest() in layout
