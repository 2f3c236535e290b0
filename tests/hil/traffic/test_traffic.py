"""Stations, points, timetables and the control centre."""

from itertools import pairwise

import pytest

from hil.traffic.knowledge import Authority
from hil.traffic.separation.fixed_block import FixedBlock
from tests.hil.traffic.harness import MARK_M, assert_safe, run, small_line, station


def calling(name, at_s, **stop):
    return {"name": name, "kind": "fast", "departure_s": at_s, "to_m": 1500, "stop": [{"station": "B", **stop}]}


def departures(result):
    return {train.name: train.calls[0].departure_s for train in result.traffic.trains}


@pytest.fixture(scope="module")
def overtaken():
    trains = [calling("first", 0, departure_s=190), calling("second", 30, departure_s=100, dwell_s=10)]
    return run(small_line(station=station(loops=1), train=trains))


def test_in_a_loop_the_train_that_is_due_first_departs_first(overtaken):
    assert_safe(overtaken)
    assert [train.calls[0].track for train in overtaken.traffic.trains] == [1, 0]
    assert departures(overtaken)["second"] < 190 <= departures(overtaken)["first"]
    assert overtaken.traffic.ended == "every train has left the line"


def test_a_late_train_still_dwells(overtaken):
    [call] = overtaken.traffic.train("second").calls
    assert call.arrival_s > 100
    assert 10 <= call.departure_s - call.arrival_s < 15


def test_an_authority_ends_at_a_signal_with_its_overlap_and_never_comes_nearer(overtaken):
    for train in overtaken.traffic.trains:
        ends = [granted.end_m for granted in train.authorities]
        assert ends == sorted(ends)
        assert {(g.end_m % 400, g.svl_m - g.end_m) for g in train.authorities if g.end_m < 3000} == {(0, 50)}


def test_a_section_is_reported_clear_a_second_after_the_rear_has_left(overtaken):
    train = overtaken.traffic.train("first")
    first = train.occupations[0]
    left_s = next(point.time_s for point in train.trace if point.position_m - train.length_m >= 450)
    assert (first.from_m, first.to_m) == (0, 450)
    assert left_s <= first.cleared_s <= left_s + 1.3  # the trace has a point each second


def test_without_a_loop_the_order_stays():
    trains = [calling("first", 0, departure_s=120), calling("second", 30, dwell_s=0)]
    result = run(small_line(station=station(), train=trains))
    assert 120 <= departures(result)["first"] < result.traffic.train("second").calls[0].arrival_s


def test_the_control_centre_ends_an_authority_at_the_station_until_the_train_is_due():
    train = calling("only", 0, departure_s=150)
    [only] = run(small_line(station=station(), train=[train], holds_at_stations=True)).traffic.trains
    assert [granted.end_m for granted in only.authorities] == [1200, 3000]
    assert 140 < only.authorities[1].time_s <= 150


def test_updates_come_at_the_random_intervals():
    trains = [{"kind": "slow", "to_m": 2000}, {"kind": "fast", "departure_s": 50, "to_m": 1500}]
    result = run(small_line(train=trains, update_s=[40, 45]))
    under_way = [granted.time_s for granted in result.traffic.train("fast").authorities if granted.time_s > 70]
    assert len(under_way) >= 2
    assert min(b - a for a, b in pairwise(under_way)) >= 40


def test_repeats_are_named_and_their_times_move_on():
    train = calling("s", 5, arrival_s=80, dwell_s=0) | {"count": 2, "every_s": 100}
    result = run(small_line(station=station(), train=[train], max_time_s=20))
    planned = [(t.name, t.planned_departure_s, t.outcome.split(" at ")[0]) for t in result.traffic.trains]
    assert planned == [("s/1", 5, "was under way"), ("s/2", 105, "was never put on the line")]
    assert result.traffic.ended == "the time is up"


def test_which_train_is_watched_changes_nothing_for_the_trains():
    trains = [{"name": "a", "to_m": 900}, {"name": "b", "departure_s": 30, "to_m": 900}]
    one, other = (run(small_line(train=trains, watch=name)) for name in "ab")
    assert [t.left_s for t in one.traffic.trains] == pytest.approx([t.left_s for t in other.traffic.trains], abs=0.5)
    assert other.events[0].time_s >= 20


def test_a_signal_of_the_scenario_holds_every_train_and_the_run_ends():
    scenario = small_line({"signal": [{"at_m": 400}]}, 3000, train=[{"count": 2, "every_s": 10}])
    result = run(scenario | {"expect": {"all_trains_finish": True}})
    assert result.traffic.ended == "no train can go on"
    assert [check.key for check in result.checks if not check.passed] == ["all_trains_finish"]
    assert result.traffic.trains[0].outcome.startswith("stood at 3")


def test_a_train_is_not_put_within_the_authority_of_another():
    trains = [{"name": "through", "to_m": 1500}, {"name": "joins", "from_m": 1000, "departure_s": 30, "to_m": 1100}]
    result = run(small_line(train=trains))
    assert_safe(result)
    passed_s = next(point.time_s for point in result.traffic.train("through").trace if point.position_m > 1300)
    assert result.traffic.train("joins").entered_s > passed_s


def test_trains_start_side_by_side_in_a_station():
    trains = [{"name": name, "from_m": MARK_M, "departure_s": s, "to_m": 1500} for name, s in (("a", 0), ("b", 5))]
    result = run(small_line(station=station(loops=1), train=trains))
    assert_safe(result)
    a, b = result.traffic.trains
    assert (a.entered_s, b.entered_s) == (0, 0)
    assert a.left_s < b.left_s


def test_a_limit_of_authority_is_approached_at_its_speed(monkeypatch):
    monkeypatch.setattr(FixedBlock, "authority", lambda self, train, time: Authority(1500, speed=40 / 3.6))
    result = run(small_line(train=[{"to_m": 1480}]))
    assert result.max_speed_kmh > 80
    assert 30 < result.final.speed_kmh < 45


def test_in_level_1_the_balises_keep_the_trains_apart():
    trains = [calling("first", 0, dwell_s=40), {"name": "second", "departure_s": 20, "to_m": 1500}]
    result = run(small_line({"level": 1}, station=station(), train=trains))
    assert_safe(result)
    assert result.traffic.ended == "every train has left the line"
    assert result.traffic.least_gap_m < 300
