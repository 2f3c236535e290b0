"""The on-board's radio driver and a trackside responder, with a bearer between them that spoils their packets.

Neither end raises, holds more than a few packets' bytes, or is given a message that the other did not send in that
session, or whose PDU was changed on the way. The bearer can mend a header's length and checksum. A step may also seal
any PDU with the session's key, as a faulty peer would; only a sound DT among those may be delivered.
"""

from binascii import crc_hqx

from drivers.radio.ale import AleChannel
from drivers.radio.connection import Connected, Reason, Received, Released
from drivers.radio.driver import RadioDriver
from drivers.radio.identity import UNKNOWN_NID
from drivers.radio.keys import Key
from drivers.radio.mac import MAC_BYTES
from drivers.radio.safety import Initiator, Responder
from evc.ports import Peer, Primitive, RadioPrimitive
from tests.drivers.radio import by_the_book as book
from tests.fuzz.script import read_script, script

RBC, KEY = Peer(book.NID_C, book.NID_RBC), Key(book.KMAC)
TRAIN, TRACK = ENDS = (0, 1)
HEADER_BYTES = 10
MOST_HELD_BYTES = 4096


class End:
    """A `Conduit` of bytes. What is sent waits for the bearer."""

    def __init__(self):
        self.ended, self.outgoing, self.incoming = "", [], []

    def send(self, item):
        self.outgoing.append(item)

    def receive(self):
        return self.incoming.pop(0) if self.incoming else None

    def close(self):
        pass


class Channel(AleChannel):
    """It remembers the PDUs that it sent, and those that it received."""

    def __init__(self, stream):
        super().__init__(stream)
        self.sent, self.received = set(), []

    def send(self, item):
        self.sent.add(item.pdu)
        super().send(item)

    def receive(self):
        if packet := super().receive():
            self.received.append(packet.pdu)
        return packet


class Line:
    def __init__(self, called):
        self.called, self.now, self.sessions, self.overheard = called, 0.0, 0, []
        self.driver = RadioDriver(self._dial, self._initiator)
        self.call()

    def call(self):
        self.driver.write(self.now, (RadioPrimitive(Primitive.DISCONNECT, self.called),))
        self.sessions += 1
        self.r_a, self.r_b = (bytes([self.sessions, end]) * 4 for end in ENDS)
        self.ends, self.said, self.heard = (End(), End()), (set(), set()), ([], [])
        self.channels = [Channel(end) for end in self.ends]
        self.is_up, self.has_ended, self.track_agreed = [False, False], False, False
        self.responder = Responder(book.NID_ENGINE, lambda _: KEY, lambda _: self.r_a, lambda _: RBC)
        self.driver.write(self.now, (RadioPrimitive(Primitive.CONNECT, self.called),))

    def say(self, end, message):
        self.said[end].add(message)
        if end == TRAIN:
            self.driver.write(self.now, (RadioPrimitive(Primitive.DATA, self.called, message),))
        elif self.is_up[TRACK] and 0 < len(message) <= 1023:
            self.responder.send(message)
        self.serve()

    def carry(self, end, spoil=lambda packet: [packet]):
        """The packets that one end has sent, each as the chunks that `spoil` makes of it."""
        packets, self.ends[end].outgoing = self.ends[end].outgoing, []
        self.overheard += packets
        self.give(1 - end, [chunk for packet in packets for chunk in spoil(packet)])

    def give(self, end, chunks):
        for chunk in filter(None, chunks):
            self.ends[end].incoming.append(chunk)
            self.serve()

    def serve(self):
        self.now += 0.02
        for news in self.driver.read(self.now):
            assert not self.has_ended
            if news.kind is Primitive.CONNECT:
                assert self.track_agreed
                assert (news.responder or news.peer, self.is_up[TRAIN]) == (RBC, False)
            elif news.kind is Primitive.DATA:
                self._hear(TRAIN, news.message)
            self.is_up[TRAIN] = news.kind is not Primitive.DISCONNECT
            self.has_ended = news.kind is Primitive.DISCONNECT
        while packet := self.channels[TRACK].receive():
            match self.responder.receive(packet):
                case Connected():
                    self.is_up[TRACK] = self.track_agreed = True
                case Received(message):
                    self._hear(TRACK, message)
                case Released():
                    self.is_up[TRACK] = False
        for packet in self.responder.take_packets():
            self.channels[TRACK].send(packet)
        assert all(len(channel._unread) <= MOST_HELD_BYTES for channel in self.channels)

    def _hear(self, end, message):
        assert self.is_up[end]
        assert message in self.said[1 - end]
        self.heard[end].append(message)
        genuine = [pdu[1:-MAC_BYTES] for pdu in self.channels[end].received if pdu in self.channels[1 - end].sent]
        assert self.heard[end].count(message) <= genuine.count(message)

    def _dial(self, _):
        return self.channels[TRAIN]

    def _initiator(self, peer):
        return Initiator(book.NID_ENGINE, lambda _: KEY, lambda _: self.r_b, peer)


def carry(line, end, step):
    size = step.pick((2000, 2000, 1, 9, 13))
    line.carry(end, lambda packet: [packet[at : at + size] for at in range(0, len(packet), size)][:64])


def say(line, end, step):
    line.say(end, step.take(1) * step.pick((0, 0, 0, 7, 1022, 1024)) + step.rest())


def spoil(line, end, step):
    (mends, cuts, grows), at, mask = step.flags(3), step.number(), step.rest()[:1100]

    def spoilt(packet):
        place = at % len(packet)
        middle = mask if grows else bytes(a ^ b for a, b in zip(packet[place:], mask, strict=False))
        packet = packet[:place] + middle + (b"" if cuts else packet[place + len(middle) * (not grows) :])
        return [mended(packet) if mends else packet]

    line.carry(end, spoilt)


def lose(line, end, _):
    line.carry(end, lambda _: [])


def replay(line, end, step):
    """Of either direction, and of this session or an earlier one."""
    line.give(end, [step.pick(line.overheard or [b""])])


def inject(line, end, step):
    (framed,), kind, body = step.flags(1), step.number() % 6, step.rest()[:1100]
    line.give(end, [book.packet(0, kind, body) if framed else body])


def seal(line, end, step):
    """`end` sends it."""
    header, body = step.pick((0b0101_0 | end, 0b0101_1 - end, 0b1001_1, 0b1001_0, step.number())), step.rest()[:1100]
    if header & 0b1111_1 == 0b0101_0 | end:
        line.said[end].add(body)
    line.track_agreed |= end == TRACK and header & 0b1111_1 == 0b1001_1 and not body
    pdu = book.Session(line.r_a, line.r_b).sealed(book.RBC if end == TRAIN else book.ENGINE, bytes([header]) + body)
    line.channels[end].sent.add(pdu)
    line.give(1 - end, [book.packet(0, 3, pdu)])


def call_again(line, _, step):
    line.call()
    shake_hands(line, step.number() % 5)


def give_up(line, end, step):
    if end == TRAIN:
        line.now += 41
    else:
        line.responder.release(step.pick(list(Reason)))
        line.is_up[TRACK] = False
    line.serve()


STEPS = (carry, say, spoil, lose, replay, inject, seal, call_again, give_up)


def mended(packet):
    packet = packet.ljust(HEADER_BYTES, b"\0")
    fields = (len(packet) - 2).to_bytes(2) + packet[2:8]
    return fields + crc_hqx(fields, 0xFFFF).to_bytes(2) + packet[HEADER_BYTES:]


def shake_hands(line, packets):
    for end in (TRAIN, TRACK, TRAIN, TRACK)[:packets]:
        line.carry(end)


def run(data):
    head, steps = read_script(data)
    line = Line(head.pick((RBC, Peer(0, UNKNOWN_NID))))
    shake_hands(line, head.pick((4, 4, 0, 1, 2, 3)))
    for step in steps[:24]:
        step.pick(STEPS)(line, step.pick(ENDS), step)
    line.call()  # whatever went before, a new call works
    shake_hands(line, 4)
    line.say(TRACK, b"at last")
    line.carry(TRACK)
    assert line.heard[TRAIN] == [b"at last"]


def new_step(random, _):
    act = random.choices(STEPS, (4, 4, 4, 1, 2, 1, 2, 1, 0.5))[0]
    return bytes([STEPS.index(act), *random.randbytes(random.choice((3, 4, 4, 12)))])


def seeds():
    """The product's own packets are in each, at every stage of the handshake."""
    for stage in range(6):
        for act in range(len(STEPS)):
            end = (stage + act) % 2
            yield script(
                bytes([act, stage]), bytes([1, end]) + b"a\0hello", bytes([act, end, 1, 11, 4]), bytes([0, end])
            )
