"""What comes over CAN and serial lines: the framers, our own guarded frames, and every driver.

- A framer cuts the same frames however the bytes come, holds few of them back, and recovers after garbage.
- Whatever is lost, repeated, held back or has a bit flipped, a receiver gives only what was sent, once and in order.
- No driver raises or gives a number that is not finite, even for nonsense with a sound checksum.
"""

import re
from collections import deque
from dataclasses import astuple
from math import isfinite
from random import Random

from can import Message as CanFrame

from drivers import CanLink, SerialLine, SerialLink
from drivers.balise import rfid
from drivers.balise import wire as balise
from drivers.frames import Receiver, Sender
from drivers.modbus.rtu import sealed
from drivers.odometry import nmea
from drivers.odometry import wire as odometry
from drivers.track_circuit import wire as circuit
from drivers.train_interface import wire as train
from drivers.transport.text_frames import TextFrames
from evc.ports import BalisePassage, Odometry
from hil.devices.virtual_can import MemoryBus
from hil.devices.virtual_serial import MemoryPort
from tests.drivers.rig import CYCLE_S, Tap, on_the_line
from tests.drivers.test_contract import GROUP, SMALLEST_SETTINGS, Desk
from tests.fuzz.script import read_script, script

STREAMS = (odometry.STREAM, balise.STREAM, circuit.STREAM, train.STATUS_STREAM, train.COMMAND_STREAM)
DRIVERS = list(SMALLEST_SETTINGS)
TAG = b"\x020C000621A58E\x03"
MOST_HELD_BYTES = 600


def cut_slip(chunks):
    wire = bytearray()
    link = SerialLink(lambda: MemoryPort(wire, bytearray()), 0)
    inbox = link.listen(odometry.STREAM.block, "odometry")
    frames = []
    for cycle, chunk in enumerate(chunks):
        wire += chunk
        link.poll(1e-4 * cycle)
        assert len(link._partial) <= MOST_HELD_BYTES
        frames += [frame[:2] for frame in inbox.frames]
        inbox.frames.clear()
    return frames


def cut_text(chunks):
    wire = bytearray()
    framer = TextFrames(SerialLine(lambda: MemoryPort(wire, bytearray()), 0), "tags", rfid.STX, rfid.ETX, 16)
    pieces = []
    for cycle, chunk in enumerate(chunks):
        wire += chunk
        pieces += [piece.text for piece in framer.receive(1e-4 * cycle)]
        assert framer._partial is None or len(framer._partial.text) <= MOST_HELD_BYTES
    assert b"".join(pieces) == b"".join(chunks)
    return pieces


def try_framers(head, steps):
    """Each step is a chunk, after a run of one byte that makes it long."""
    chunks = [step.take(1) * (2 * step.number()) + step.rest() for step in steps]
    garbage, frame = b"".join(chunks)[:1500], (0x121, head.rest()[:200])
    for cut, sent, expected in ((cut_slip, on_the_line([frame]), frame), (cut_text, TAG, TAG)):
        stream = garbage + sent
        whole = cut([stream])
        assert whole[-1] == expected
        assert cut(_divided(stream, map(len, chunks))) == whole
        assert cut(_divided(stream, [7] * len(stream))) == whole


def try_receiver(head, steps):
    stream, (on_can,) = head.pick(STREAMS), head.flags(1)
    far, near = _wire(on_can)
    tap, receiver = Tap(far), Receiver(near, stream)
    sender, unheard, history, now = Sender(tap, stream, run=1), [], [], 0.0
    in_order = True
    for step in steps[:40]:
        now += step.pick((CYCLE_S, CYCLE_S, 0.11))
        message, harm, at, bit = step.pick(stream.messages), step.number() % 8, step.number(), step.number(2)
        if harm == 1:
            sender.restart()
            in_order = False  # a hello does not say which of two runs is the later
        unheard.append((message, step.take(message.size)))
        sender.send(now, *unheard[-1])
        frames, tap.frames = tap.frames, []
        history += frames
        at %= len(frames)
        if harm == 2:
            del frames[at : at + 1 + bit % 32]
        elif harm == 3:
            frames[at:at] = history[bit % len(history) :][: 1 + bit // 256 % 32]
        elif harm == 4:
            frame_id, sound = frames[at]
            frames[at] = frame_id, (int.from_bytes(sound) ^ 1 << bit % (8 * len(sound))).to_bytes(len(sound))
        for frame in frames:
            far.send(*frame)
        for arrival in receiver.receive(now):
            place = unheard.index(arrival[:2])
            del unheard[0 if in_order else place : place + 1]
            assert arrival.earliest_s <= min(now, arrival.latest_s)
    receiver.receive(now + CYCLE_S)
    sender.restart()
    sender.send(now, stream.messages[0], last := bytes(stream.messages[0].size))
    for frame in tap.frames:
        far.send(*frame)
    assert receiver.receive(now + 2 * CYCLE_S)[-1].payload == last
    far.close()
    near.close()


def try_driver(head, steps):
    """Each step lets the twin talk for some cycles, and then changes or adds to what it says."""
    with Desk(*head.pick(DRIVERS)) as desk:
        read, tampering = desk.port.read, []

        def read_tampered(now):
            while tampering:
                tamper(desk, tampering.pop())
            return read(now)

        desk.port.read = read_tampered
        for step in steps[:20]:
            readings = desk.run(CYCLE_S * step.pick((0, 0, 1, 4, 12)))
            desk.passages += GROUP[:1]
            tampering.append(step)
            for reading in readings + desk.run(CYCLE_S):
                check_numbers(reading)


def tamper(desk, step):
    (adds, mends), frame_id, at, patch = step.flags(2), step.number(2), step.number(), step.rest()[:200]

    def patched(data):
        place = at % (len(data) + 1)
        return bytes(data[:place]) + patch + bytes(data[place + len(patch) :])

    if mends and desk.driver in ("can", "serial"):
        stream = desk.twin._sender._hello_id
        messages = next(known.messages for known in STREAMS if known.block == stream)
        message = messages[frame_id % len(messages)]
        desk.twin._sender.send(desk.now, message, patched(bytes(message.size))[: message.size])
    elif not desk.is_can:
        said = desk.up + patch if adds else patched(desk.up)
        desk.up[:] = MENDERS.get(desk.driver, bytes)(said) if mends else said
    elif adds or not desk.up:
        extended = desk.driver == "dbc"
        frame_id = 0x18FE0000 | frame_id if extended else frame_id % 0x800
        desk.up.append(
            CanFrame(arbitration_id=frame_id, is_extended_id=extended, data=patch[:8], is_error_frame=at == 255)
        )
    else:
        frame = desk.up[frame_id % len(desk.up)]
        frame.data = bytearray(patched(frame.data)[: len(frame.data) if mends else frame_id % 9])


def check_numbers(reading):
    for value in (reading, *getattr(reading, "passages", ())):
        if isinstance(value, Odometry | BalisePassage):
            assert all(isfinite(number) for number in astuple(value) if isinstance(number, float))
            assert value.time_error_s >= 0


def _mend_sentences(text):
    return re.sub(rb"\$([^$*]*)\*..", lambda found: b"$%b*%02X" % (found[1], nmea.checksum(found[1])), text)


def _mend_tags(text):
    def mended(found):
        return b"%b%02X" % (found[1], rfid.checksum(bytes.fromhex(found[1].decode())))

    return re.sub(rb"(?<=\x02)([0-9A-Fa-f]{10})..", mended, text)


MENDERS = {"nmea": _mend_sentences, "rfid": _mend_tags, "modbus-relays": lambda frame: sealed(frame[:-2])}
TRIALS = (try_framers, try_receiver, try_driver, try_driver)


def run(data):
    head, steps = read_script(data)
    head.pick(TRIALS)(head, steps)


def new_step(random, head):
    words = (b"\xc0", b"\xdb", b"\xdb\xdc", b"\x21\x01", TAG, TAG[:5], b",", b"9999.9", b"\xff" * 4, bytes(4))
    parts = (random.choice([*words, *[random.randbytes(random.randint(1, 5))] * 9]) for _ in range(random.randrange(4)))
    return random.randbytes(5) + b"".join(parts)


def seeds():
    random = Random(0)
    yield script(b"\0", b"\0\0" + on_the_line([(0x121, b"\xc0\xdb")]), b"\0\0" + TAG)
    heads = [(1, stream, on_can) for stream in range(len(STREAMS)) for on_can in (0, 1)]
    for head in [*heads, *((2, driver) for driver in range(len(DRIVERS)))]:
        yield script(bytes(head), *(new_step(random, head) for _ in range(8)))


def _divided(stream, sizes):
    chunks = []
    for size in sizes:
        if stream:
            chunks.append(stream[:size])
            stream = stream[size:]
    return [*chunks, stream]


def _wire(on_can):
    link, end, queue = (CanLink, MemoryBus, deque) if on_can else (SerialLink, MemoryPort, bytearray)
    up, down = queue(), queue()
    return link(lambda: end(down, up), 0), link(lambda: end(up, down), 0)
