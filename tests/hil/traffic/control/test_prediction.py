import re

import pytest

from hil.studies._commuter import objections
from tests.hil.traffic.harness import MARK_M, assert_safe, run, small_line


def behind_a_standing_train(prediction, *holds, leaves_s=110, block="fixed_block", track=None):
    """The first has a short way to B, and stands there as the second starts."""
    onward = [{"station": "B", "departure_s": leaves_s}, {"station": "C"}]
    keys = {
        block: {},
        "station": [{"name": "B", "at_m": MARK_M}, {"name": "C", "at_m": 2300}],
        "train": [
            {"name": "first", "from_m": MARK_M - 60, "stop": onward},
            {"name": "second", "from_m": 110, "departure_s": 30, "stop": [{"station": "B"}]},
        ],
    }
    if prediction is not None:
        keys["prediction"] = prediction
    if holds:
        keys["incidents"] = {"hold": [{"train": "first", "station": "B"} | hold for hold in holds]}
    ends_s = leaves_s + sum(hold["for_s"] for hold in holds) + 100
    result = run(small_line(track, ends_s, **keys) | {"driver": {"policy": "mttc", "grade": 2}})
    assert_safe(result)
    assert objections(result.traffic) == 0
    return result.traffic.train("second")


def told(train):
    return [event.detail for event in train.events_of("prediction")]


def stops_on_the_way(train):
    return any(point.speed_kmh == 0 for point in train.trace if 150 < point.position_m < MARK_M - 10)


def miss_m(train):
    return int(re.match(r"the train is (\d+) m", told(train)[-1])[1])


def test_a_train_plans_again_when_the_departure_is_put_off_and_still_passes_its_approach_point():
    train = behind_a_standing_train({}, {"for_s": 30, "known_after_s": 30})
    assert "to leave at 110 s" in told(train)[0]
    assert "to leave 30 s later, at 140 s: this one is to pass" in told(train)[1]
    assert miss_m(train) < 5
    assert not stops_on_the_way(train)


@pytest.mark.long
def test_under_fixed_block_both_strategies_arrive_sooner_one_for_less_energy_and_one_further_forward():
    plain, saving, forward = (
        behind_a_standing_train(keys, leaves_s=150) for keys in (None, {}, {"strategy": "prevent_delay"})
    )
    assert saving.calls[0].arrival_s == pytest.approx(forward.calls[0].arrival_s, abs=1)
    assert saving.calls[0].arrival_s < plain.calls[0].arrival_s
    assert saving.energy_kwh < forward.energy_kwh
    assert forward.trace[80].position_m > saving.trace[80].position_m + 100
    assert stops_on_the_way(plain)


@pytest.mark.long
def test_a_train_whose_prediction_fails_at_the_last_moment_stops_short_and_then_follows():
    train = behind_a_standing_train({}, {"for_s": 60, "known_after_s": 999}, block="moving_block")
    assert "60 s later, at 170 s: this one cannot pass" in told(train)[-1]
    assert stops_on_the_way(train)
    assert train.calls[0].arrival_s > 170


@pytest.mark.long
def test_the_approach_point_is_met_downhill_where_coasting_gains_speed():
    assert miss_m(behind_a_standing_train({}, leaves_s=150, track={"gradients_permille": -15})) < 10
