"""Three- and four-aspect signals."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.errors import InputError
from hil.traffic.separation import lineside
from tests.hil.traffic.harness import accidents, assert_safe, run, small_line, traffic_cases

STANDS = {"name": "ahead", "from_m": 1900, "departure_s": 0, "driver": {"policy": "asleep"}}


def behind_a_standing_train(policy="careful", level=1, max_time_s=130, **keys):
    """It stands in the block beyond the signal at 1600 m."""
    follower = {"name": "behind", "speed_kmh": 50, "driver": {"policy": policy}}
    return run(small_line({"level": level}, max_time_s, lineside=keys, train=[STANDS, follower]))


@pytest.mark.parametrize(
    ("aspects", "seen"), [(3, ["green", "green", "yellow", "red"]), (4, ["green", "double yellow", "yellow", "red"])]
)
def test_a_driver_reads_each_signal_at_its_sighting_point_and_stops_at_the_red(aspects, seen):
    train = behind_a_standing_train(aspects=aspects, sighting_m=150).traffic.train("behind")
    signals, places = train.events_of("signal"), (400, 800, 1200, 1600)
    assert [event.detail for event in signals] == [f"at {at} m shows {a}" for at, a in zip(places, seen, strict=True)]
    assert [event.position_m for event in signals] == pytest.approx([at - 147 for at in places], abs=3.1)
    assert 1550 < train.trace[-1].position_m < 1600
    assert not train.events_of("service_brake", "emergency_brake")


def test_an_authority_reaches_no_farther_than_the_aspect_tells():
    alone = small_line({"level": 1}, 25, lineside={"aspects": 3}, train=[{"speed_kmh": 50}])
    given = run(alone).traffic.trains[0].authorities
    assert [authority.end_m for authority in given] == [800, 1200, 1600]


def test_level_1_stops_a_driver_who_never_brakes_within_the_overlap():
    result = behind_a_standing_train("full_power")
    assert_safe(result)
    assert 1500 < result.traffic.train("behind").trace[-1].position_m < 1650


def test_without_level_1_only_the_driver_protects_the_train():
    assert_safe(behind_a_standing_train(level=0))
    assert "behind ran into ahead" in accidents(behind_a_standing_train("full_power", level=0))[0]


def test_signals_that_ignore_the_track_circuits_are_caught(monkeypatch):
    monkeypatch.setattr(lineside, "signals_in_reach", lambda railway, train: iter(railway.signals))
    assert "behind ran into ahead" in accidents(behind_a_standing_train())[0]


def test_a_line_with_level_2_is_refused():
    with pytest.raises(InputError, match=r"traffic\.lineside gives no authority by radio.*level 1"):
        behind_a_standing_train(level=2)


@pytest.mark.long
def test_with_level_1_no_train_reaches_the_one_ahead_or_runs_over_unlocked_points():
    held_close_behind = []
    keys = st.fixed_dictionaries({"aspects": st.sampled_from((3, 4)), "sighting_m": st.sampled_from((300, 50, 900))})
    missing = st.builds(dict, kind=st.just("missing_balise"), at_m=st.integers(300, 1500))

    @settings(max_examples=settings().max_examples // 16)
    @given(keys.flatmap(lambda keys: traffic_cases({"lineside": keys}, track={"level": 1}, faults=missing)))
    def holds(scenario):
        result = run(scenario)
        assert_safe(result)
        held_close_behind.append(any(map(is_held_close_behind, result.traffic.trains[1:])))

    holds()
    assert sum(held_close_behind) > len(held_close_behind) / 2


def is_held_close_behind(train):
    at_red = any(event.detail.endswith("red") for event in train.events_of("signal"))
    return at_red and train.least_gap_m < 400
