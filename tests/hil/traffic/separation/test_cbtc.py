"""CBTC zone control. The line has a signal every 400 m, and its track circuits end 50 m beyond each."""

import pytest
from hypothesis import strategies as st

from hil.errors import InputError
from hil.traffic.separation.cbtc import control
from hil.traffic.separation.cbtc.conflicts import Conflict, first_conflict
from tests.hil.traffic.harness import (
    KINDS,
    POLICIES,
    accidents,
    run,
    safe_runs,
    share_of_near_misses,
    small_line,
    station,
    traffic_cases,
    trains_of_all,
)

TRACK = {"level": [2, 1], "rbc": [{"id": 1}, {"id": 2, "from_m": 1200}]}
NATIONAL = {"t_nvcontact_s": 12, "m_nvcontact": "service_brake"}
FLEET = [*KINDS, {"name": "old", "radio": False}]
STANDS = {"name": "ahead", "from_m": 1900, "driver": {"policy": "asleep"}}


def metro(trains, max_time_s, loops=0, **keys):
    keys = {"reports_every_s": 2, "fall_back_s": 10} | keys
    line = small_line(TRACK, max_time_s, kind=FLEET, station=station(loops), cbtc=keys, train=trains)
    return line | {"national": NATIONAL}


def told(train, kind):
    return [event.detail for event in train.events_of(kind)]


def last_authority(train):
    return train.authorities[-1].end_m, train.authorities[-1].svl_m


@pytest.mark.parametrize(
    ("ahead", "behind", "end", "svl"),
    [("old", "old", 800, 850), ("old", "fast", 1620, 1650), ("fast", "old", 800, 850), ("fast", "fast", 1800, 1830)],
)
def test_the_four_cases_of_lindqvist(ahead, behind, end, svl):
    """The train ahead stands in the circuit from 1650 m. A fast one has its rear at 1840 m."""
    result = run(metro([STANDS | {"kind": ahead}, {"kind": behind}], 8))
    assert last_authority(result.traffic.train(behind)) == (end, svl)


def test_in_virtual_blocks_an_authority_ends_at_the_entry_of_the_occupied_one():
    result = run(metro([STANDS | {"kind": "fast"}, {"name": "behind"}], 2, virtual_block_m=125))
    assert last_authority(result.traffic.train("behind")) == (1720, 1750)


def test_points_are_a_conflict_point_until_they_are_locked():
    calls = {"name": "a", "stop": [{"station": "B"}]}
    train = run(metro([calls], 10, loops=1)).traffic.train("a")
    assert [authority.end_m for authority in train.authorities] == [800, 1200]
    assert told(train, "conflict") == [f"its next conflict point is {Conflict.ROUTE}"]


def test_a_train_is_handed_over_between_zones_at_speed():
    train = run(metro([{"name": "a", "from_m": 700, "speed_kmh": 95, "to_m": 1500}], 40)).traffic.train("a")
    assert told(train, "zone") == ["zone 2 accepts the train from zone 1"]
    assert any("RBC 1/2 has taken the train over" in detail for detail in told(train, "radio"))
    assert min(point.speed_kmh for point in train.trace) > 94


def test_a_train_that_is_not_confirmed_whole_keeps_its_track_circuit():
    parts = {"action": [{"at_s": 1, "integrity": "lost"}]}
    train = run(metro([{"name": "a", "from_m": 600, "driver": parts}, {"name": "b"}], 30)).traffic.train("b")
    assert last_authority(train) == (460, 490)  # 10 m behind where the other's rear began
    assert told(train, "conflict")[-1].endswith(Conflict.SILENT_TRAIN)


def test_a_train_stops_before_a_failed_zone_and_goes_on_by_the_signals():
    scenario = metro([{"name": "a", "from_m": 1000, "to_m": 1500}], 150, failure=[{"zone": 2, "at_s": 0}])
    train = run(scenario).traffic.train("a")
    (leave,) = train.events_of("fall_back")
    assert 1150 < leave.position_m < 1200
    assert told(train, "level")[-1].startswith("level 1, selected by the driver")
    assert [detail[:2] for detail in told(train, "mode")] == ["SB", "FS", "SR", "FS"]
    assert train.outcome == "ran through 1500 m"


def test_a_train_does_not_fall_back_while_its_signal_is_at_stop():
    silent = {"name": "a", "from_m": 700, "fault": [{"kind": "radio_silent", "at_s": 6}]}
    result = run(metro([STANDS | {"from_m": 1400}, silent], 50))
    assert told(result.traffic.train("a"), "service_brake")
    assert not told(result.traffic.train("a"), "fall_back")


def test_a_train_that_falls_back_during_a_long_call_is_not_tripped_as_it_departs():
    calls = {"name": "a", "from_m": 1050, "to_m": 1300, "stop": [{"station": "B", "departure_s": 150}]}
    train = run(metro([calls], 220, failure=[{"at_s": 35}])).traffic.train("a")
    assert train.events_of("fall_back")[0].time_s < 150 - 60  # T_NVOVTRP
    assert train.outcome == "ran through 1300 m"


def cold_start(max_time_s, **keys):
    trains = [{"name": "a", "from_m": 500, "to_m": 1700}, {"name": "b", "from_m": 300, "to_m": 1700}]
    return run(metro(trains, max_time_s, failure=[{"at_s": 10, "for_s": 15}], **keys)).traffic


def reopened_s(train):
    return [event.time_s for event in train.events_of("zone") if event.detail.startswith("zone 1 knows")]


def test_with_the_registry_a_zone_is_back_as_soon_as_its_trains_have_answered():
    traffic = cold_start(50)
    assert reopened_s(traffic.train("a")) == [pytest.approx(26.5, abs=1.5)]
    for train in traffic.trains:
        assert not told(train, "fall_back")
        assert train.trace[-1].speed_kmh > 10


@pytest.mark.long
def test_without_the_registry_a_zone_waits_until_its_trains_are_driven_out():
    traffic = cold_start(400, registry=False)
    assert traffic.ended == "every train has left the line"
    last = traffic.train("b")  # the first has an authority that takes it out
    assert told(last, "fall_back")
    assert reopened_s(last) == [pytest.approx(next(o.cleared_s for o in last.occupations if o.to_m == 1250), abs=0.3)]


def test_a_zone_that_overlooks_trains_which_do_not_report_is_caught(monkeypatch):
    def blind(*arguments):
        point = first_conflict(*arguments)
        return None if point and point.kind is Conflict.UNEQUIPPED_TRAIN else point

    monkeypatch.setattr(control, "first_conflict", blind)
    result = run(metro([STANDS | {"kind": "old", "from_m": 600}, {"name": "behind"}], 60))
    assert "behind ran into ahead" in accidents(result)[0]


@pytest.mark.parametrize(
    ("track", "keys", "words"),
    [
        ({"level": 2}, {}, r"track\.level must be \[2, 1\]"),
        ({"transition": [{"at_m": 2000, "level": 1}]}, {}, r"track\.transition does not go"),
        ({}, {"failure": [{"zone": 3, "at_s": 1}]}, r"failure\[1\]\.zone is 3.*Choose from 1, 2"),
        ({}, {"reports_every_s": 10}, r"silence_s is 10; give more than reports_every_s"),
    ],
)
def test_a_line_that_does_not_suit_is_refused(track, keys, words):
    with pytest.raises(InputError, match=words):
        run(small_line(TRACK | track, cbtc=keys, train=[{}]))


@st.composite
def mixed_traffic(draw):
    outage = st.fixed_dictionaries(
        {"at_s": st.sampled_from((90, 20, 55, 120, 150)), "for_s": st.sampled_from((30, 1, 8, 90))},
        optional={"zone": st.sampled_from((1, 2))},
    )
    keys = {
        "reports_every_s": 2,
        "fall_back_s": draw(st.sampled_from((10, 0, 40))),
        "clear_circuits": draw(st.sampled_from((0, 2))),
        "registry": draw(st.booleans()),
        "failure": draw(st.lists(outage, min_size=draw(st.sampled_from((1, 0))), max_size=2)),
    } | draw(st.sampled_from(({}, {"virtual_block_m": 50})))
    scenario = draw(traffic_cases({"cbtc": keys}, track=TRACK, kinds=FLEET, policies=POLICIES[::-1]))
    return scenario | draw(st.sampled_from(({"national": NATIONAL}, {})))


@pytest.mark.long
def test_no_train_reaches_the_one_ahead_or_runs_over_unlocked_points():
    runs = safe_runs(mixed_traffic(), one_in=10)
    assert share_of_near_misses(runs, 100) >= 1 / 4
    assert any(train.events_of("fall_back") for train in trains_of_all(runs))
