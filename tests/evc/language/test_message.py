"""Radio messages against bits written out from chapters 6 to 8. `value:width` is a field."""

from dataclasses import replace
from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evc import language as lang
from evc.language import GroupId, LanguageError, SystemVersion, TrackMessage, TrainMessage, UnknownMessageError
from evc.language import TrackMessageKind as Track
from evc.language import TrainMessageKind as Train
from evc.levels import Level, LevelChoice
from evc.modes.mode import Mode
from evc.units import KMH
from tests.evc.language.by_hand import NOMINAL, REVERSE, V1_0, V1_1, V2_0, V3_0, bits

pytestmark = pytest.mark.clause("6.6.3", "6.6.5", "7.4.3", "8.4.1", "8.4.4", "8.6", "8.7")

V2_1, V2_2, V2_3, V3_1 = (SystemVersion(*xy) for xy in ((2, 1), (2, 2), (2, 3), (3, 1)))
LRBG = GroupId(426, 353)
REPORT = lang.PositionReport(
    LRBG, 123.4, NOMINAL, REVERSE, 5.0, 6.0, 80 * KMH, None, Mode.ON_SIGHT, LevelChoice(Level.TWO)
)
PLACE = "0:2 426:10 353:14 1234:15 0:2 1:2 50:15 60:15"
POSITION = f"0:8 115:13 {PLACE} 0:2 16:7 2:2 1:5 3:3"
OLD_POSITION = f"0:8 114:13 {PLACE} 0:2 16:7 2:2 1:4 3:3"
AUTHORITY = lang.MovementAuthority(NOMINAL, inf, (lang.Section(900),))
PACKET_15 = "15:8 1:2 66:13 0:2 0:7 1023:10 0:5 9000:15 0:1 0:1 0:1 0:1"
TRAIN_DATA = lang.ValidatedTrainData(
    200, 160 * KMH, 0.13, frozenset({lang.TrainCategory.PASSENGER}), lang.LoadingGauge.GB, lang.AxleLoadCategory.C3,
    True, 16, (lang.TractionSystem(lang.Voltage.DC_1500_V, 1),), (20,),
)  # fmt: skip


def framed(nid, text):
    """With its L_MESSAGE, a T_TRAIN of 12.34 s, and its padding."""
    rest = bits(f"1234:32 {text}")
    length = (18 + len(rest) + 7) // 8
    return int((bits(f"{nid}:8 {length}:10") + rest).ljust(8 * length, "0"), 2).to_bytes(length)


def from_train(nid, text=""):
    return framed(nid, f"77:24 {text}")


def from_track(nid, text=""):
    return framed(nid, f"0:1 426:10 353:14 {text}")


def train(nid, *packets, **values):
    return TrainMessage(Train(nid), 12.34, 77, packets, **values)


def track(nid, *packets, **values):
    return TrackMessage(Track(nid), 12.34, False, LRBG, packets, **values)


def as_read(message, version):
    return lang.read_train_message(lang.write_train_message(message, version), version)


def test_the_message_that_opens_a_session():
    # 10011011 | 00000010 10|000000 00000000 00000001 00110100 10|000000 00000000 00010011 01|000000
    assert lang.write_train_message(train(155), V3_0).hex() == "9b028000013480001340"


# fmt: off
FROM_TRAIN = [
    (V3_0, POSITION, train(136, REPORT)),
    (V2_1, OLD_POSITION, train(136, REPORT)),
    (V3_0, "1:8 162:13 1:2 426:10 353:14 16777215:24 4000:15 2:2 2:2 32767:15 7:15 2:2 210:15 127:7 1:2 13:5 1:3 20:8",
     train(136, lang.PositionReport(
         LRBG, 4000, None, None, None, 7, 0.0, NOMINAL, Mode.NATIONAL_SYSTEM, LevelChoice(Level.NTC, 20),
         lang.Integrity.CONFIRMED_BY_DRIVER, 210, two_groups=True))),
    (V3_0, f"{POSITION} 4:8 29:13 9:8 5:8 53:13 {0x42FFFFFF}:32 44:8 33:13 7:9 5:3",
     train(136, REPORT, lang.ErrorReport(lang.ErrorKind.ODOMETER_IMPAIRED), lang.TrainRunningNumber("42"),
           lang.OutsideReport(7, 3, 5))),
    (V1_0, f"{OLD_POSITION} 4:8 29:13 7:8", train(136, REPORT, lang.ErrorReport(lang.ErrorKind.SAFETY_CRITICAL_FAULT))),
    (V3_0, f"{POSITION} 11:8 118:13 2:4 4:15 200:12 32:7 3:8 5:7 1:2 16:10 1:5 4:4 1:10 1:5 20:8",
     train(129, REPORT, TRAIN_DATA)),
    (V3_0, f"{POSITION} 10:8 94:13 1:1 2:12 1:12 3:12 20:12 19:12 21:12 "
           "12:8 79:13 0:4 0:15 6:7 0:8 0:7 0:2 1023:10 0:5",
     train(131, REPORT, lang.SafeConsistLength(lang.ConsistLength(2, 1, 3), lang.ConsistLength(20, 19, 21)),
           lang.DefaultTrainData(30 * KMH))),
    (V3_0, f"17:5 {POSITION} 9:8 45:13 3:10 6:14",
     train(132, REPORT, lang.Level2Transition(GroupId(3, 6)),
           reasons=lang.MaRequestReason.START | lang.MaRequestReason.TRACK_AHEAD_FREE)),
    (V1_0, f"1:1 {OLD_POSITION}", train(132, REPORT, reasons=lang.MaRequestReason.TRACK_DESCRIPTION_DELETED)),
    (V3_0, "1000:32", train(146, t_train_echo=10.0)),
    (V3_0, f"5:4 3:2 {POSITION}", train(147, REPORT, nid_em=5, q_emergencystop=lang.EmergencyStopAnswer.REJECTED)),
    (V1_0, f"5:4 1:2 {OLD_POSITION}", train(147, REPORT, nid_em=5, q_emergencystop=lang.EmergencyStopAnswer.REJECTED)),
    (V2_3, f"1:1 {POSITION}", train(150, REPORT, desk_open=True)),
    (V2_2, POSITION, train(150, REPORT)),
    (V3_0, f"3:10 6:14 1:1 {POSITION}", train(153, REPORT, main_signal=GroupId(3, 6), leaves_infill=True)),
    (V3_0, f"1:2 {POSITION}", train(157, REPORT, q_status=lang.PositionStatus.VALID)),
    (V3_0, f"9:8 {POSITION}", train(158, REPORT, nid_textmessage=9)),
    (V2_1, "2:8 40:13 48:7 1:5 33:7", train(159, lang.SupportedVersions((V3_0, V2_1)))),
    (V2_0, f"3:8 90:13 1:5 {0x31FFFFFF_FFFFFFFF}:64", train(159, lang.SupportedVersions((), ("31",)))),
]
# fmt: on


@pytest.mark.parametrize(("version", "text", "message"), FROM_TRAIN)
def test_a_train_message_is_read_and_written_as_its_table_says(version, text, message):
    data = from_train(message.kind.value, text)
    assert lang.write_train_message(message, version) == data
    assert lang.read_train_message(data, version) == message


@pytest.mark.parametrize(
    ("version", "text", "message"),
    [
        (V3_0, "0:2 32767:15", track(2, d_sr=inf)),
        (V3_0, f"{PACKET_15} 64:8 1:2 23:13", track(3, AUTHORITY, lang.TsrInhibition(NOMINAL))),
        (V3_0, "1000:32", track(8, t_train_echo=10.0)),
        (V3_0, "5:4 0:2 65526:16 1:2 25:15", track(15, nid_em=5, d_ref=-1.0, q_dir=NOMINAL, d_emergencystop=2.5)),
        (V1_0, "5:4 0:2 1:2 25:15", track(15, nid_em=5, q_dir=NOMINAL, d_emergencystop=2.5)),
        (V3_0, "17:7", track(32, version=V1_1)),
        (V3_0, f"1:2 32768:16 {PACKET_15}", track(33, AUTHORITY, d_ref=-32768.0)),
        (V2_0, "0:2 10:16 0:2 20:15 30:15", track(34, d_ref=1.0, q_dir=REVERSE, d_tafdisplay=2.0, l_tafdisplay=3.0)),
        (V3_0, "0:1", track(45, q_orientation=REVERSE)),
        (
            V3_0,
            "0:2 0:15 63:8 1:2 43:13 1:5 0:1 9:14",
            track(2, lang.StaffResponsibleGroups(NOMINAL, (GroupId(426, 9),)), d_sr=0),
        ),
        (V3_1, "99:8 1:2 26:13 5:3", track(24, lang.OtherPacket(NOMINAL, 99, 3, 5))),
    ],
)
def test_a_track_message_is_read_and_written_as_its_table_says(version, text, message):
    data = from_track(message.kind.value, text)
    assert lang.write_track_message(message, version) == data
    assert lang.read_track_message(data, version) == message


def test_a_session_is_acknowledged_with_or_without_an_lrbg():
    assert lang.write_track_message(track(38), V3_0) == framed(38, "0:1")
    assert lang.read_track_message(framed(38, "0:1"), V3_0) == replace(track(38), lrbg=None)
    assert lang.read_track_message(from_track(38), V3_0) == track(38)


def test_version_1_accepts_a_train_with_no_lrbg():
    assert lang.read_track_message(from_track(41), V1_0).lrbg is None
    assert lang.read_track_message(from_track(41), V2_0).lrbg == LRBG


def test_mandatory_packets_are_written_first_and_read_anywhere():
    inhibition = lang.TsrInhibition(NOMINAL)
    assert lang.write_track_message(track(3, inhibition, AUTHORITY), V3_0) == from_track(
        3, f"{PACKET_15} 64:8 1:2 23:13"
    )
    assert lang.read_track_message(from_track(3, f"64:8 1:2 23:13 {PACKET_15}"), V3_0) == track(
        3, inhibition, AUTHORITY
    )


@pytest.mark.parametrize(
    ("data", "version", "message"),
    [
        (from_track(3), V3_0, "lacks packet 15"),
        (from_track(24, PACKET_15), V3_0, "cannot carry packet 15"),
        (from_track(24, "255:8"), V3_0, "cannot carry packet 255"),
        (from_track(3, f"{PACKET_15} {PACKET_15}"), V3_0, "8.4.1.4"),
        (from_track(24, "64:8 1:2 23:13"), V1_0, "NID_PACKET is 64, which is spare"),
        (from_track(24, "99:8 1:2 23:13"), V3_0, "NID_PACKET is 99, which is spare"),
        (from_track(16, "5:4 99:8 1:2 23:13"), V3_1, "cannot carry packet 99"),
        (from_track(24, "245:8 1:2 25:13 2:2"), V2_3, "needs packet 45"),
        (from_track(24, "203:8 1:2 54:13 0:31"), V1_1, "lacks packet 3"),
        (from_track(2, "3:2 0:15"), V3_0, "Q_SCALE is 3"),
        (framed(39, "1:1 0:24"), V3_0, "M_ACK is 1"),
        (from_track(24) + b"\0", V3_0, "L_MESSAGE is 10, but there are 11 bytes"),
        (from_track(24)[:-1], V3_0, "NID_LRBG at bit 51 runs off"),
        (b"", V3_0, "there are 0 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_inconsistent_message_is_rejected(data, version, message):
    with pytest.raises(LanguageError, match=message) as raised:
        lang.read_track_message(data, version)
    assert not isinstance(raised.value, UnknownMessageError)


@pytest.mark.parametrize(("data", "version"), [(from_track(99), V3_1), (from_track(38), V2_2), (from_train(155), V3_0)])
def test_an_unknown_message_has_an_error_of_its_own(data, version):
    with pytest.raises(UnknownMessageError):
        lang.read_track_message(data, version)


@pytest.mark.parametrize(
    ("message", "version", "text"),
    [
        (track(3, AUTHORITY, d_ref=5.0), V3_0, "no D_REF"),
        (track(15, nid_em=1, d_ref=5.0, q_dir=NOMINAL, d_emergencystop=0), V1_0, "no D_REF in system version 1.0"),
        (track(33, AUTHORITY, d_ref=0.25), V3_0, "D_REF is 0.25 m; round it"),
        (track(16), V3_0, "NID_EM cannot be None"),
        (track(24, *[lang.OutsideData(NOMINAL, 1, bits=5000)] * 2), V3_0, "a message holds 1023"),
        (replace(track(24), t_train=0.005), V3_0, "T_TRAIN is 0.005 s; round it"),
        (replace(track(24), lrbg=GroupId(1024, 0)), V3_0, "NID_LRBG cannot be 1024/0"),
        (track(24, REPORT), V3_0, "no track-to-train packet"),
        (train(136), V3_0, "lacks packet 0"),
        (train(136, REPORT, replace(REPORT, two_groups=True)), V3_0, "give one of them"),
        (train(146, REPORT, t_train_echo=0.0), V3_0, "cannot carry packet 0"),
        (train(158, REPORT, nid_textmessage=1), V1_0, "system version 1.0 lacks it"),
        (train(136, replace(REPORT, mode=Mode.SUPERVISED_MANOEUVRE)), V2_2, "M_MODE cannot be SM"),
        (train(136, replace(REPORT, distance=-1.0)), V3_0, "D_LRBG is -1.0 m"),
        (train(136, replace(REPORT, speed=nan)), V3_0, "the speed is nan"),
    ],
)
def test_a_message_that_cannot_be_said_is_refused(message, version, text):
    write = lang.write_track_message if isinstance(message, TrackMessage) else lang.write_train_message
    with pytest.raises(LanguageError, match=text):
        write(message, version)


@pytest.mark.parametrize(
    ("mode", "version", "told"),
    [
        ("AD", V2_2, "AD"),
        ("AD", V2_1, "FS"),
        ("AD", V1_0, "FS"),
        ("PS", V2_0, "PS"),
        ("PS", V1_1, "SH"),
        ("LS", V1_0, "LS"),
    ],
)
def test_a_mode_that_a_version_lacks_is_translated(mode, version, told):
    assert as_read(train(136, replace(REPORT, mode=Mode(mode))), version).position.mode is Mode(told)


@pytest.mark.parametrize(("version", "v_train", "m_level"), [(V3_0, 127, 3), (V2_3, 127, 4), (V2_2, 0, 4)])
def test_standstill_and_the_former_level_3_are_said_as_the_version_can(version, v_train, m_level):
    data = lang.write_train_message(train(136, replace(REPORT, speed=0.0, formerly_level_3=True)), version)
    assert {("V_TRAIN", v_train), ("M_LEVEL", m_level)} <= set(lang.decode_message(data, version).fields)


@pytest.mark.parametrize(("version", "kept"), [(V2_3, 5), (V2_2, 4), (V2_1, 2), (V1_0, 1)])
def test_packets_that_a_version_lacks_are_left_out(version, kept):
    error = lang.ErrorReport(lang.ErrorKind.ODOMETER_UNSAFE)
    packets = (REPORT, lang.TrainRunningNumber("42"), error, TRAIN_DATA, lang.SafeConsistLength())
    assert as_read(train(157, *packets, q_status=lang.PositionStatus.VALID), version).packets == packets[:kept]


def test_version_1_gets_train_data_answers_and_telephone_numbers_in_its_own_form():
    data = f"11:8 122:13 {0x42FFFFFF}:32 {1 << 11 | 1 << 3}:15 200:12 32:7 0:8 40:7 1:2 0:5 1:5 20:8"
    answer = lang.EmergencyStopAnswer.ACCEPTED_WITHOUT_UPDATE
    for message, text in (
        (train(129, REPORT, replace(TRAIN_DATA, running_number="42")), f"{OLD_POSITION} {data}"),
        (train(147, REPORT, nid_em=5, q_emergencystop=answer), f"5:4 0:2 {OLD_POSITION}"),
        (train(132, REPORT, reasons=lang.MaRequestReason.START), f"0:1 {OLD_POSITION}"),
        (train(159, lang.SupportedVersions(lang.SYSTEM_VERSIONS)), "3:8 26:13 0:5"),
    ):
        assert lang.write_train_message(message, V1_0) == from_train(message.kind.value, text)


@pytest.mark.clause("3.6.5")
@given(st.floats(0, 4000) | st.floats(0, 320_000), st.floats(0, 3500), st.floats(0, 3500), st.floats(0, 160))
def test_a_reported_position_holds_the_measured_one(distance, over, under, speed):
    confirmed = {"integrity": lang.Integrity.CONFIRMED_BY_DEVICE, "confirmed_length": over}
    measured = replace(REPORT, distance=distance, doubt_over=over, doubt_under=under, speed=speed, **confirmed)
    told = as_read(train(136, measured), V3_0).position
    moved = abs(told.distance - distance)
    step = next(step for step in (0.1, 1, 10) if max(distance, over, under) + 2 <= 32766 * step)
    assert moved <= step / 2 + 1e-4
    assert over + moved - 1e-4 <= told.doubt_over <= over + 1.51 * step
    assert under + moved - 1e-4 <= told.doubt_under <= under + 1.51 * step
    assert told.confirmed_length >= over + moved - 1e-4
    assert speed - 1e-4 <= told.speed <= speed + 5 * KMH
    assert (told.speed == 0) == (speed == 0)


@pytest.mark.parametrize(
    ("distance", "told"), [(3276.6, 3276.6), (3276.7, 3277), (327_660, 327_660), (327_661, None), (inf, None)]
)
def test_a_far_position_takes_a_coarser_scale_and_at_last_is_unknown(distance, told):
    assert as_read(train(136, replace(REPORT, distance=distance)), V3_0).position.distance == told


@given(st.floats(0, 1e8))
def test_a_time_stamp_comes_back_exactly(now):
    stamp = lang.time_stamp(now)
    assert as_read(replace(train(155), t_train=stamp), V3_0).t_train == stamp


def test_rounding_keeps_a_multiple_and_goes_the_way_it_is_told():
    assert (lang.round_down(0.1 + 0.2, 0.1), lang.round_up(0.1 + 0.2, 0.1)) == (0.3, 0.3)
    assert (lang.round_down(12.34, 0.1), lang.round_up(12.34, 10.0)) == (12.3, 20)
    assert lang.round_down(63 * KMH, lang.SPEED_STEP) == 60 * KMH
    assert (lang.time_stamp(0.29), lang.time_stamp(0.299), lang.time_stamp(42949672.96)) == (0.29, 0.29, 0.01)
