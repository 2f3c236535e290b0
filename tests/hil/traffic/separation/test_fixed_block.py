"""Level 2 fixed block, judged on true positions. `HYPOTHESIS_PROFILE=thorough` runs it unseeded, and longer."""

import pytest

from hil.traffic.knowledge import Authority
from hil.traffic.railway import Points
from hil.traffic.separation.fixed_block import FixedBlock
from tests.hil.traffic.harness import (
    accidents,
    assert_safe,
    run,
    safe_runs,
    share_of_near_misses,
    small_line,
    station,
    traffic_cases,
    trains_of_all,
)

CALLS = {"kind": "slow", "to_m": 1900, "stop": [{"station": "B", "dwell_s": 90}]}
RECKLESS = {"kind": "fast", "departure_s": 20, "to_m": 1900, "driver": {"policy": "full_power"}}


def led_by_the_long_train(scenario):
    """At the station its rear is 120 m beyond the signal at 800 m. That of the short one is 240 m beyond."""
    scenario["traffic"]["train"][0]["kind"] = "slow"
    return scenario


@pytest.mark.long
def test_no_train_reaches_the_one_ahead_or_runs_over_unlocked_points():
    runs = safe_runs(traffic_cases().map(led_by_the_long_train), one_in=5)
    assert share_of_near_misses(runs, 200) > 1 / 2
    assert any(call.track for train in trains_of_all(runs) for call in train.calls)


def test_a_driver_who_never_brakes_is_stopped_behind_a_standing_train():
    result = run(small_line(station=station(), train=[CALLS, RECKLESS], max_time_s=180))
    assert_safe(result)
    follower = result.traffic.train("fast")
    assert follower.events_of("service_brake", "emergency_brake")
    assert 700 < follower.trace[-1].position_m < 850  # the SvL of the signal at 800 m


def test_authorities_that_ignore_occupied_sections_are_caught(monkeypatch):
    monkeypatch.setattr(FixedBlock, "authority", lambda self, train, time: self.railway.limit(train))
    result = run(small_line(station=station(), train=[CALLS, RECKLESS]))
    assert [accident.split(" at ")[0] for accident in accidents(result)] == [
        "no train reaches the one ahead: fast ran into slow"
    ]
    assert result.traffic.ended == "there was an accident"
    assert not result.passed


def test_authorities_that_ignore_the_points_are_caught(monkeypatch):
    monkeypatch.setattr(FixedBlock, "authority", lambda self, train, time: Authority(2900))
    result = run(small_line(station=station(loops=1), train=[CALLS], points_s=200))
    assert "slow ran over points of B that were not locked for it" in accidents(result)[0]


def test_an_interlocking_that_throws_points_under_a_train_is_caught(monkeypatch):
    def throws(self, train, time):
        if self.section.occupied:
            self.lie = 1 - self.lie
        return True

    monkeypatch.setattr(Points, "are_locked_for", throws)
    assert "ran over points" in accidents(run(small_line(station=station(loops=1), train=[CALLS])))[0]
