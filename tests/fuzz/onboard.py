"""An on-board in any mode, told anything that decodes, by balise, loop and radio, while it is driven about.

It may refuse, brake and trip. It catches its own exceptions and brakes, so here they are raised again, but for the two
that are meant: a brake too weak for the gradient, and more track data than it holds. All that it sends and records
must decode.
"""

import sys
from dataclasses import replace
from functools import partial
from random import Random
from unittest.mock import patch

from evc import language as lang
from evc.driver import DriverAction, DriverId, RunningNumber, StaffResponsibleLimits
from evc.juridical.decoder import decode as decode_juridical
from evc.language import raw
from evc.language.codecs.codec import Origin
from evc.language.layout import Field, size
from evc.language.rebad import Leader, Status
from evc.language.shaping import shape
from evc.language.tables.dialects import dialect
from evc.language.tables.messages import FIRST_FROM_TRAIN
from evc.language.tables.packets import BALISE_HEADER, HEADER_START, LOOP_HEADER, NOT_BY_BALISE, NOT_BY_LOOP
from evc.language.tables.variables import L_MESSAGE, NID_MESSAGE, NID_PACKET
from evc.language.track_packets import write_packet
from evc.national.atb import Atb
from evc.national.interface import Stm
from evc.onboard import Onboard
from evc.ports import (
    BalisePassage,
    BaliseReport,
    Cab,
    Consist,
    DirectionController,
    Integrity,
    LoopReception,
    Peer,
    Primitive,
    RadioPrimitive,
)
from evc.supervision.marshal import SupervisionError
from evc.units import KMH
from tests.evc.language.drawn import VERSIONS
from tests.evc.radio.rig import (
    NEXT_RBC,
    RBC,
    RadioRig,
    call,
    handover,
    in_level_2,
    in_sr,
    order,
    ready_to_start,
    starting,
)
from tests.evc.radio.test_every_message_can_be_written import FIRST_VERSION, FITTED, GAMMA, WAYS_INTO
from tests.evc.rig import CYCLE, LEVEL_0, LEVEL_1, LEVEL_2, NOMINAL, linking, route
from tests.fuzz import spelling
from tests.fuzz.script import Choices, read_script, script
from tests.fuzz.spelling import NEXT_PACKET

RIU = Peer(1, 1, is_infill_unit=True)
TRAINS = (FITTED, replace(FITTED, braking=GAMMA, rebad_sbmd=1.0, downhill_guard=True))
ENTRIES = (
    *[DriverAction.ACKNOWLEDGE] * 8,
    *(action for action in DriverAction if action is not DriverAction.ISOLATE),
    *(LEVEL_0, LEVEL_1, LEVEL_2, RBC, NEXT_RBC, DriverId("7"), RunningNumber("4711"), StaffResponsibleLimits(10, 90)),
    *TRAINS,
)
DOCUMENTED = ("does not overcome the gradient", "and the on-board holds")
END = Field(NID_PACKET, 255)


class CandidOnboard(Onboard):
    def step(self, now, inputs):
        outputs = super().step(now, inputs)
        for message in outputs.juridical:
            decode_juridical(message)
        return outputs

    def _fail(self, reason):
        error = sys.exception()
        if not (isinstance(error, SupervisionError) and any(words in reason for words in DOCUMENTED)):
            raise error or AssertionError(reason)
        super()._fail(reason)


def level_2(mode, train, version):
    rig = in_level_2(train=train, version=max(version, FIRST_VERSION.get(mode, version)))
    for act in WAYS_INTO[mode]:
        act(rig)
    return rig


def handing_over(train, version):
    rig = in_level_2(train=train, version=version)
    rig.tell(lang.TrackMessageKind.GENERAL_MESSAGE, handover(90))
    rig.stand(0.4)
    return rig


def level_1(*packets, train, version):
    rig = RadioRig([*route(2000), *packets], train, version)
    rig.stand(0.4 * (call() in packets))
    return rig


def staff_responsible(train, version):
    return RadioRig([], train, version).start_in_sr()


LOOP = lang.EndOfLoopMarker(NOMINAL, 1, 0, 3000, True, 0)
INFILL = lang.RadioInfillArea(NOMINAL, True, lang.RiuId(1, 1), "4711", 0, lang.GroupId(1, 3))
SCENES = (
    *(partial(level_2, mode) for mode in WAYS_INTO if mode != "AD"),  # the run-up to AD takes too long
    *[partial(level_2, "FS")] * 5,
    *(starting, ready_to_start, in_sr, staff_responsible),
    *[handing_over, level_1, partial(level_1, call(), order(LEVEL_2, at=90))] * 3,
    *[partial(level_1, linking((2, 2), (100, 3), (500, 4)), LOOP, INFILL)] * 4,
    *[partial(level_1, linking((2, 2), (20, None), (100, 4)))] * 2,
)


def pass_group(rig, head, packets):
    """Each packet has a balise of its own."""
    version, (reverse, loses_one, backwards, together) = head.pick(VERSIONS), head.flags(4)
    track = dialect(version).track
    packets = [spelling.read_packet(packet, track, track.layouts.keys() - NOT_BY_BALISE) for packet in packets[:8]]
    loads = [packets] if together or not packets else [[packet] for packet in packets]
    loads += [[]] * (head.number() % 4 > 0 and len(loads) == 1)
    header, telegrams = head.rest(), []
    for n_pig, load in enumerate(loads):
        start = _start(version, loop=False) | {"N_PIG": n_pig, "N_TOTAL": len(loads) - 1}
        telegrams.append(shape(_user_data(Choices(header), BALISE_HEADER, start, load)))
    if loses_one:
        telegrams[-1] = b""
    for telegram in telegrams[::-1] if reverse else telegrams:
        _move(rig, -1.0 if backwards else 1.0, 10.0, telegram)


def hear_loop(rig, head, packets):
    version = head.pick(VERSIONS)
    track = dialect(version).track
    packets = [spelling.read_packet(packet, track, track.layouts.keys() - NOT_BY_LOOP) for packet in packets]
    reception = LoopReception(rig.now, _user_data(head, LOOP_HEADER, _start(version, loop=True), packets))
    rig.feed(replace(rig.inputs(), balises=BaliseReport(rig.now, (), (reception,))))


def hear_message(rig, head, packets):
    """Stamped now, from the LRBG last reported, and in answer to one of the last messages."""
    peer = head.pick(sorted(rig.connected, key=str) or [RBC])
    known, (keeps_lrbg,) = dialect(rig.versions[peer]), head.flags(1)
    asked = head.pick(rig.heard(peer=peer)[:-4:-1] or [None])
    nid, numbers = head.number(), _track_messages(known)
    nid = nid if nid in numbers else numbers[nid % len(numbers)]
    rig.said_at = max(rig.said_at + 0.011, rig.now - 0.05)
    repaired = {"T_TRAIN": round(100 * lang.time_stamp(rig.said_at))}
    if rig.lrbg and not keeps_lrbg:
        repaired["NID_LRBG"] = rig.lrbg.nid_c << 14 | rig.lrbg.nid_bg
    fields = [Field(NID_MESSAGE, nid), Field(L_MESSAGE, 0)]
    for field in spelling.read_fields(head, known.messages[nid].layout, **repaired):
        is_echo = field.variable.key == "T_TRAIN_ECHO" and asked and asked.t_train is not None
        fields.append(field._replace(raw=round(100 * asked.t_train)) if is_echo else field)
    fields += spelling.read_message_packets(packets, known, nid)
    if size(fields) <= 8 * L_MESSAGE.top:
        rig.coming.append(RadioPrimitive(Primitive.DATA, peer, raw.to_message(fields)))
    rig.step()


def drive(rig, head, _):
    metres = head.pick((0.5, 5, 15, 40, 100, 400, 2000, 40_000, -0.5, -5, -40, -400))
    speed = head.pick((3, 15, 30, 30, 60, 150)) * KMH
    for _ in range(2):
        _move(rig, metres / 2, speed)


def stand(rig, head, _):
    rig.stand()
    _skip(rig, head.pick((0, 0, 1, 6, 30, 130, 1100)))
    rig.stand()


def press(rig, head, _):
    rig.press(head.pick(ENTRIES))


def switch(rig, head, _):
    sleeping, non_leading, passive, automatic, coupled = head.flags(5)
    rig.set(
        cab=head.pick((Cab.A, Cab.A, Cab.A, Cab.B, Cab.NONE)),
        direction=head.pick((DirectionController.FORWARD, *DirectionController)),
        integrity=head.pick(list(Integrity)),
        sleeping=sleeping,
        non_leading_permitted=non_leading,
        passive_shunting_permitted=passive,
        automatic_driving_requested=automatic,
        consist=Consist(0, 100) if coupled else None,
    )


def hang_up(rig, head, _):
    rig.hang_up(head.pick(sorted(rig.connected, key=str) or [RBC]))
    rig.step()


STEPS = (pass_group, hear_message, hear_loop, drive, stand, press, switch, hang_up)


def run(data):
    head, steps = read_script(data)
    version, scene, train = head.pick(VERSIONS), head.pick(SCENES), head.pick(TRAINS)
    recorded, has_atb = head.flags(2)
    fitted = {"utc_at_zero_s": 1.8e9 if recorded else None, "national": [Stm("ATB", 1, Atb)] * has_atb}
    with patch("tests.evc.rig.Onboard", partial(CandidOnboard, **fitted)):
        rig = scene(train=train, version=version)
    others = {NEXT_RBC: head.pick([*VERSIONS, lang.SystemVersion(4, 0)]), RIU: version}
    rig.versions |= {peer: theirs for peer, theirs in others.items() if peer not in rig.connected}
    rig.error_share = head.pick((0.0, 0.05))
    for step in steps[:16]:
        act, (first, *packets) = step.pick(STEPS), step.rest().split(NEXT_PACKET)
        act(rig, Choices(first), packets)
    rig.step()


def new_step(random, head):
    """Mostly about this line and its neighbours, and for the train's direction."""
    act = random.choices(STEPS, (6, 6, 1, 4, 2, 3, 1, 0.3))[0]
    usual = {"Q_DIR": 1, "Q_SCALE": 1, "NID_C": 1, "NID_LOOP": 1, "NID_RIU": 1, "M_MCOUNT": 255, "M_DUP": 0}
    usual |= {"NID_BG": random.randint(2, 4), "NID_RBC": random.randint(1, 2), "M_VERSION": 48, "V_MAIN": 30}
    usual |= {"NID_NTC": 1, "NID_XUSER": 102, "Q_LINK": 1, "Q_TRACKINIT": 0}
    fixed = {name: value for name, value in usual.items() if random.random() < 0.9}
    if random.random() < 0.7:  # profiles without an end, which cover any authority
        fixed |= {"G_A": random.randrange(50), "V_STATIC": random.randrange(40), "D_GRADIENT": 0, "D_STATIC": 0}
    if act is hear_message:
        known = dialect(Choices(head).pick(VERSIONS))
        nid = random.choice([3, 3, 3, 24, 24, 24, 24, 33] * 2 + _track_messages(known))
        first = bytes([random.randrange(3), 0, 0, nid]) + spelling.draw_fields(
            random, known.messages[nid].layout, **fixed
        )
        packets = spelling.draw_message_packets(random, known, nid, **fixed)
        if random.random() < 0.1:
            leader = Leader(Status(random.uniform(0, 50), random.uniform(0, 900), False), random.randrange(3), 1, 2)
            packets.append(spelling.spell(write_packet(leader.packet(NOMINAL), Origin(1, lang.NEWEST_VERSION))))
    elif act in (pass_group, hear_loop):
        version = random.choice([VERSIONS[-2], random.choice(VERSIONS)])
        track, barred = dialect(version).track, NOT_BY_LOOP if act is hear_loop else NOT_BY_BALISE
        numbers = random.sample(sorted(track.layouts.keys() - barred - {255}), random.randint(1, 3))
        numbers = random.choice([[], [], [12, 21, 27], [12, 80], [136, 12], [16], [41]]) + numbers
        packets = [spelling.draw_packet(random, track, nid, **fixed) for nid in numbers]
        manner = b"" if act is hear_loop else bytes([random.choice((*[0, 8] * 6, 1, 2, 4, 5)), random.randrange(4)])
        header = (*HEADER_START, *(LOOP_HEADER if act is hear_loop else BALISE_HEADER))
        first = bytes([VERSIONS.index(version)]) + manner + spelling.draw_fields(random, header, **fixed)
    else:
        first, packets = random.randbytes(4), []
    return bytes([STEPS.index(act)]) + NEXT_PACKET.join([first, *packets])


def seeds():
    random = Random(0)
    for scene in range(len(SCENES)):
        head = bytes([random.randrange(len(VERSIONS)), scene, *random.randbytes(4)])
        yield script(head, *(new_step(random, head) for _ in range(4)))


def _track_messages(known):
    return sorted(nid for nid in known.messages if nid < FIRST_FROM_TRAIN)


def _start(version, loop):
    return {"Q_UPDOWN": 1, "M_VERSION": 16 * version.x + version.y, "Q_MEDIA": int(loop)}


def _user_data(choices, medium, repaired, packets):
    header = spelling.read_fields(choices, (*HEADER_START, *medium), **repaired)
    return raw.to_user_data([*header, *spelling.fitting(packets, lang.room_for_packets()), END], long=True)


def _move(rig, metres, speed, telegram=None):
    _skip(rig, max(0, abs(metres) / speed - CYCLE))
    rig.antenna += metres
    rig.moved += abs(metres)
    rig.velocity = speed if metres > 0 else -speed
    rig.step([] if telegram is None else [BalisePassage(rig.now, 0.0, telegram)])


def _skip(rig, seconds):
    """The cycles in between are left out, unknown to the watchdog, so that timers and far places are within reach."""
    rig.now += seconds
    rig.onboard._watchdog._last_cycle += seconds
