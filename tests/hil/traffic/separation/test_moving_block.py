"""Moving block, judged on true positions. `HYPOTHESIS_PROFILE=thorough` runs the property unseeded, and longer."""

import pytest
from hypothesis import strategies as st

from hil.errors import InputError
from hil.traffic.separation.claims import Claim
from tests.hil.traffic.harness import (
    accidents,
    assert_safe,
    radio_faults,
    run,
    safe_runs,
    share_of_near_misses,
    small_line,
    station,
    traffic_cases,
    trains_of_all,
)

LENGTH_M = 100
AHEAD = {"name": "leader", "from_m": 500}
RECKLESS = {"name": "follower", "driver": {"policy": "full_power"}}
CAREFUL = {"name": "follower"}


def line(*trains, max_time_s=70, keys=None, **traffic):
    return small_line(max_time_s=max_time_s, train=list(trains), moving_block=keys or {}, **traffic)


def acting(train, *actions):
    return train | {"driver": train.get("driver", {}) | {"action": list(actions)}}


def trains_of(scenario):
    result = run(scenario)
    assert_safe(result)
    return result.traffic.train("leader"), result.traffic.train("follower")


@st.composite
def with_failing_monitors(draw, cases):
    scenario = draw(cases)
    for train in scenario["traffic"]["train"]:
        if failure := draw(st.sampled_from((None, None, "lost", "unknown"))):
            fails = {"at_s": train["departure_s"] + draw(st.integers(20, 100)), "integrity": failure}
            train["driver"]["action"] = [fails, {"after_s": draw(st.integers(5, 60)), "integrity": "confirmed"}]
    return scenario


@pytest.mark.long
def test_no_train_reaches_the_one_ahead_or_runs_over_unlocked_points():
    derailments = st.builds(lambda at_m: {"kind": "derailment", "at_m": at_m}, st.integers(400, 1800))
    cases = with_failing_monitors(traffic_cases({"moving_block": {}}, faults=radio_faults() | derailments))
    runs = safe_runs(cases, one_in=12)
    assert share_of_near_misses(runs, 200, beyond_m=250) > 1 / 2
    assert any(call.track for train in trains_of_all(runs) for call in train.calls)


@pytest.mark.clause("3.6.5")
def test_the_authority_ends_behind_the_confirmed_rear_of_a_standing_train():
    _, follower = trains_of(line(AHEAD | {"fault": [{"kind": "derailment", "at_s": 0}]}, RECKLESS))
    granted = follower.authorities[-1]
    assert granted.svl_m == 500 - LENGTH_M - 25
    assert granted.svl_m - granted.end_m == 50
    assert 25 < follower.least_gap_m < 90


def test_the_doubt_of_a_standing_train_takes_nothing_back_even_without_a_margin():
    _, follower = trains_of(line(AHEAD | {"departure_s": 8}, CAREFUL, max_time_s=15, keys={"margin_m": 0}))
    ends = [granted.svl_m for granted in follower.authorities]
    assert ends == sorted(ends)


def test_a_trackside_that_forgets_the_length_of_a_train_is_caught(monkeypatch):
    monkeypatch.setattr(Claim, "take", lambda self, report: setattr(self, "rear", report.fix.front))
    result = run(line(AHEAD | {"fault": [{"kind": "derailment", "at_s": 0}]}, RECKLESS))
    assert "follower ran into leader" in accidents(result)[0]


def test_a_train_that_starts_among_the_balises_of_a_group_is_not_told_to_expect_it():
    assert not run(line(AHEAD, max_time_s=20)).events_of("service_brake")  # a group ends at 500 m


@pytest.mark.parametrize("said", ["lost", "unknown"])
def test_the_line_stays_closed_where_the_rear_may_have_been_left(said):
    leader, follower = trains_of(line(acting(AHEAD, {"at_m": 600, "integrity": said}), RECKLESS))
    assert leader.trace[-1].position_m > 1200
    assert 380 < follower.trace[-1].position_m < 600 - LENGTH_M
    assert bool(leader.events_of("integrity")) is (said == "lost")


def test_a_new_confirmation_opens_the_line_again():
    fails = acting(AHEAD, {"at_m": 600, "integrity": "lost"}, {"after_s": 15, "integrity": "confirmed"})
    leader, follower = trains_of(line(fails, CAREFUL, max_time_s=50))
    assert leader.events_of("integrity")[-1].detail == "is confirmed again"
    assert follower.authorities[-1].svl_m > 800


def test_a_silent_leader_holds_the_follower_behind_its_last_report():
    leader, follower = trains_of(line(AHEAD | {"fault": [{"kind": "radio_silent", "at_m": 600}]}, RECKLESS))
    assert leader.trace[-1].position_m > 1200
    assert follower.authorities[-1].svl_m < 600 - LENGTH_M


@pytest.mark.parametrize(("said", "is_open"), [("confirmed", True), ("lost", False)])
def test_a_train_that_leaves_frees_the_line_only_if_it_was_whole(said, is_open):
    leaves = acting(AHEAD | {"to_m": 700}, {"at_m": 600, "integrity": said})
    leader, follower = trains_of(line(leaves, CAREFUL, max_time_s=45))
    assert leader.left_s
    assert (follower.authorities[-1].end_m == 3000) is is_open


def test_a_train_is_put_on_the_line_once_the_rear_ahead_is_confirmed_clear_of_it():
    leader, follower = trains_of(line({"name": "leader"}, CAREFUL, max_time_s=40))
    then = next(point for point in leader.trace if point.time_s >= follower.entered_s)
    assert 400 < then.position_m < 500  # its own length, and 100 m of room, overlap and margin; the block is not clear


def test_a_tripped_leader_is_left_room_to_set_back():
    """A radio outage trips it, and in Post Trip it may then go 200 m back."""
    scenario = line(AHEAD, CAREFUL)
    scenario["national"] = {"t_nvcontact_s": 8, "m_nvcontact": "trip"}
    scenario["traffic"]["train"][0] = AHEAD | {"fault": [{"kind": "radio_silent", "at_m": 800, "for_s": 10}]}
    leader, follower = trains_of(scenario)
    assert leader.outcome.endswith("in TR")
    rear = leader.trace[-1].position_m - LENGTH_M
    assert rear - 260 < follower.authorities[-1].svl_m <= rear - 225


def test_a_leader_that_rolls_back_past_its_margin_takes_the_authority_back():
    stalls = AHEAD | {"from_m": 850, "speed_kmh": 25, "driver": {"policy": "asleep"}}
    scenario = line(stalls, CAREFUL, max_time_s=60)
    scenario["track"]["gradients_permille"] = [[0, 0], [600, 25]]
    scenario["national"] = {"d_nvroll_m": 50}
    leader, follower = trains_of(scenario)
    assert leader.trace[-1].position_m < max(point.position_m for point in leader.trace) - 50
    assert follower.authorities[-1].svl_m < leader.trace[-1].position_m - LENGTH_M
    assert any("orders an emergency stop" in event.detail for event in follower.events_of("rbc"))


@pytest.mark.long
def test_a_train_in_a_loop_is_overtaken_once_its_rear_is_confirmed_clear_of_the_points():
    calls = AHEAD | {"stop": [{"station": "B", "dwell_s": 200}]}
    for said, passes in (("confirmed", True), ("unknown", False)):
        scenario = line(acting(calls, {"at_m": 900, "integrity": said}), CAREFUL, max_time_s=120, station=station(1))
        _, follower = trains_of(scenario)
        assert follower.trace[-1].position_m > 1300 if passes else follower.trace[-1].position_m < 800


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"track": {"level": 1}}, "track.level"),
        ({"track": {"level": [2, 1]}}, "track.level"),
        ({"train": {"radio": False}}, "train.radio"),
    ],
)
def test_what_cannot_report_its_position_is_refused(change, key):
    scenario = line(AHEAD)
    with pytest.raises(InputError, match=key):
        run(scenario | {table: scenario[table] | keys for table, keys in change.items()})
