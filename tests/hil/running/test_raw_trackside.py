"""Telegrams and messages that the scenario gives as they are."""

from math import inf

import pytest

from evc import language as lang
from evc.language import NEWEST_VERSION, Direction, GroupId, TrackMessage
from evc.language import TrackMessageKind as Kind
from evc.units import KMH
from tests.hil.closed_loop import FULL_POWER, details, entering, fastest_between, modes, run

UP = Direction.NOMINAL


def group(nid_bg, *packets, balises=2, linked=True):
    headers = [lang.Header(1, nid_bg, n_pig, balises - 1, q_link=linked) for n_pig in range(balises)]
    return [lang.write_telegram(lang.Telegram(header, () if header.n_pig else packets)) for header in headers]


def laid(telegrams, at_m):
    return [{"at_m": at_m + 3 * n, "hex": telegram.hex(" ")} for n, telegram in enumerate(telegrams)]


def message(kind, **fields):
    return lang.write_track_message(TrackMessage(kind, 0.0, **fields), NEWEST_VERSION)


@pytest.mark.clause("3.11.5")
def test_a_raw_group_adds_to_the_generated_line_and_may_be_given_as_fields():
    telegrams = group(99, lang.TemporarySpeedRestriction(UP, None, 600, 700, 30 * KMH), linked=False)
    given = [{"at_m": 490 + 3 * n, "fields": lang.decode(data).fields} for n, data in enumerate(telegrams)]
    result = run(track={"level": 1, "telegram": given}, run={"max_time_s": 120}, driver=FULL_POWER)
    assert fastest_between(result, 1090, 1190) < 30 + 7.5


def test_a_raw_telegram_can_be_read_at_a_time():
    [trip] = group(99, lang.MovementAuthority(Direction.BOTH, None, (lang.Section(0),)), balises=1, linked=False)
    result = run(track={"level": 1, "telegram": [{"at_s": 12, "hex": trip.hex()}]})
    assert entering(result, "TR").time_s == pytest.approx(12, abs=3)


@pytest.mark.clause("3.16.3.3")
@pytest.mark.parametrize(("stamp", "expected"), [(True, ["FS", "TR"]), (False, ["FS"])])
def test_a_raw_message_is_obeyed_only_with_a_fresh_time_stamp(stamp, expected):
    stop = message(Kind.UNCONDITIONAL_EMERGENCY_STOP, nid_em=3, lrbg=GroupId(1, 0))
    given = {"at_m": 400, "fields": lang.decode_message(stop, NEWEST_VERSION).fields, "stamp": stamp}
    assert modes(run(track={"message": [given]}, run={"max_time_s": 30})) == expected


@pytest.mark.clause("5.4.3", "3.18.3")
def test_a_whole_level_2_mission_can_be_given_raw():
    packets = (
        lang.MovementAuthority(UP, inf, (lang.Section(600),)),
        lang.StaticSpeedProfile(UP, (lang.SpeedChange(0, 60 * KMH),), 700),
        lang.GradientProfile(UP, (lang.GradientChange(0, 0),), 700),
    )
    messages = [
        ({"answers": 155}, message(Kind.SYSTEM_VERSION, version=NEWEST_VERSION)),
        ({"answers": 159}, message(Kind.ACKNOWLEDGEMENT_OF_SESSION_ESTABLISHMENT)),
        ({"answers": 157}, message(Kind.TRAIN_ACCEPTED)),
        ({"answers": 129}, message(Kind.ACKNOWLEDGEMENT_OF_TRAIN_DATA, t_train_echo=0.0)),
        ({"answers": 132}, message(Kind.SR_AUTHORISATION, d_sr=inf)),
        ({"at_m": 440}, message(Kind.MOVEMENT_AUTHORITY, lrbg=GroupId(1, 5), packets=packets)),
    ]
    raw = {"telegram": laid(group(5), 400), "message": [when | {"hex": data.hex()} for when, data in messages]}
    result = run(track={"generated": False} | raw)
    assert (modes(result), result.events_of("rbc")) == (["SR", "FS"], [])
    assert 950 < result.final.position_m < 1000


@pytest.mark.clause("3.4.2")
def test_the_rbc_orients_a_single_balise_and_then_gives_an_authority_from_it():
    singles = [*laid(group(91, balises=1), 320), *laid(group(92, balises=1), 350)]
    result = run(track={"telegram": singles}, start={"cold": True}, run={"max_time_s": 40})
    assert "orients group 1/92" in details(result, "rbc")
    assert 350 < entering(result, "FS").position_m < 400


@pytest.mark.clause("3.15.9")
@pytest.mark.parametrize(
    ("covers", "expected"),
    [
        ([{"cover_days": 2}], ["SR"]),
        ([{"cover_days": 2, "cover_country": 7}], ["SR", "TR"]),
        ([{"cover_days": 2}, {"cover_days": 0}], ["SR", "TR"]),
    ],
    ids=["set", "abroad", "removed"],
)
def test_the_driver_covers_a_group_that_would_trip_the_train(covers, expected):
    packets = lang.VirtualBaliseCoverMarker(5), lang.StopIfInStaffResponsible(Direction.BOTH, stop=True)
    telegrams = [
        lang.write_telegram(lang.Telegram(lang.Header(1, 99, n, 1, q_link=False), packets[: 2 - n])) for n in (0, 1)
    ]
    result = run(
        track={"level": 1, "generated": False, "telegram": laid(telegrams, 150)},
        start={"position_m": 100, "speed_kmh": 0},
        driver={"action": [{"cover_marker": 5} | cover for cover in covers]},
        run={"max_time_s": 30},
    )
    assert result.final.position_m > 160
    assert modes(result) == expected
