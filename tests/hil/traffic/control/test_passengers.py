import pytest

from hil.errors import InputError
from hil.scenario.passengers import PassengersKeys
from hil.scenario.scenario import load_scenario
from hil.traffic.platforms import Platforms
from tests.hil.traffic.harness import run, small_line


def flows(*rows):
    return [{"origin": a, "destination": b, "per_hour": n} for a, b, n in rows]


def platforms(*rows, **keys):
    rates = {"first_wait_s": 100, "doors_s": 10, "alight_per_s": 20, "board_per_s": 11}
    return Platforms(PassengersKeys.model_validate({"flow": flows(*rows)} | rates | keys))


def test_the_dwell_lasts_until_those_who_came_meanwhile_are_on_board_too():
    load = {"A": 200.0, "C": 50.0}
    made = platforms(("A", "B", 3600)).exchange(load, "A", {"B", "C"}, 500)
    # 10 s for the doors and 10 s to alight. By then 120 wait, and the queue shrinks by 10 a second.
    assert (made.dwell_s, made.alighted, made.boarded, made.left_behind) == pytest.approx((32, 200, 132, 0))
    assert load == pytest.approx({"B": 132, "C": 50})


def test_a_full_train_leaves_the_rest_to_the_next():
    station, first = platforms(("A", "B", 3600), ("A", "C", 7200), capacity=110), {}
    made = station.exchange(first, "A", {"B", "C"}, 0)
    assert (made.dwell_s, made.boarded, made.left_behind) == pytest.approx((20, 110, 3 * 120 - 110))
    assert first["C"] == pytest.approx(2 * first["B"])
    assert station.exchange({}, "A", {"B", "C"}, 100).left_behind == pytest.approx(3 * 220 - 2 * 110)


def test_a_crowd_that_comes_faster_than_it_boards_fills_the_train():
    assert platforms(("A", "B", 72_000), capacity=1100).exchange({}, "A", {"B"}, 0).dwell_s == pytest.approx(110)


def test_nobody_boards_a_train_that_does_not_call_at_his_destination():
    station = platforms(("A", "B", 3600), ("A", "C", 3600))
    station.exchange(express := {}, "A", {"C"}, 0)
    assert list(express) == ["C"]
    station.exchange(local := {}, "A", {"B", "C"}, 60)
    assert local["B"] > local["C"] > 0


def crowded_line(**traffic):
    names = {"B": 700, "C": 1500, "D": 2300}
    stops = [{"station": name} for name in names]
    keys = {
        "station": [{"name": name, "at_m": mark} for name, mark in names.items()],
        "train": [{"name": "a", "count": 2, "every_s": 200, "stop": stops}],
        "passengers": {"flow": flows(("B", "C", 10_000), ("C", "D", 10_000)), "first_wait_s": 160},
    }
    return small_line(max_time_s=660, **keys | traffic)


@pytest.mark.long
def test_a_late_train_gets_later_at_every_station():
    def departures(late_s):
        scenario = crowded_line()
        first = scenario["traffic"]["train"][0] | {"count": 1}
        scenario["traffic"]["train"] = [first, first | {"name": "b", "departure_s": 200 + late_s}]
        return [call.departure_s for call in run(scenario).traffic.train("b").calls[:2]]

    at_b, at_c = (late - punctual for late, punctual in zip(departures(60), departures(0), strict=True))
    growth = 15 / (15 - 10_000 / 3600)  # boarding against coming, a second
    assert at_b == pytest.approx(60 * growth, abs=1)
    assert at_c > at_b * growth  # and more alight there


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"passengers": {"flow": flows(("b", "C", 1))}}, r"flow\[1\].origin is 'b', and no station"),
        ({"passengers": {"flow": flows(("C", "B", 1))}}, r"flow\[1\].destination is 'B', from 'C'. Trains run up"),
        ({"passengers": {"flow": flows(("B", "C", 1), ("B", "C", 2))}}, r"flow\[2\] is the second from"),
        ({"incidents": {"hold": [{"train": "a", "station": "B", "for_s": 9}]}}, r"hold\[1\].train is 'a'.*a/"),
        ({"incidents": {"hold": [{"train": "a/1", "station": "E", "for_s": 9}]}}, "where 'a/1' does not call"),
        ({"prediction": {}}, "traffic.prediction needs a train whose driver plans. Give driver.policy"),
        ({"prediction": {"strategy": "save_enrgy"}}, "Did you mean save_energy"),
    ],
)
def test_a_mistake_is_told_by_its_key(keys, words):
    with pytest.raises(InputError, match=words):
        load_scenario(crowded_line(**keys))
