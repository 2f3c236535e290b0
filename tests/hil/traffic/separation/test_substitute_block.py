"""Substitute block working, under radio ATC."""

from random import Random

import pytest

from hil.errors import InputError
from hil.traffic.separation.substitute_block import OpenLine
from tests.hil.traffic.harness import TRAIN, assert_safe, run, small_line

STATIONS = [{"name": "A", "at_m": 300}, {"name": "B", "at_m": 1500}]
OPEN_LINE = (450, 1250)


def under_atc(trains, max_time_s=200, name="radio_atc", nid=201, **keys):
    keys = {"substitute_block": {}, "station": STATIONS} | keys
    keys = {key: value for key, value in keys.items() if value is not None}
    document = small_line({"level": f"NTC {nid}"}, max_time_s, train=trains, **keys)
    return document | {"train": TRAIN | {"national_systems": [nid]}, "ntc": {name: {}}}


def two_trains(policy="full_power"):
    return [
        {"name": "first", "kind": "slow", "from_m": 700, "to_m": 1900},
        {"name": "second", "from_m": 300, "to_m": 900, "driver": {"policy": policy}},
    ]


def were_both_on_the_open_line(result):
    """By their true fronts and rears."""
    start, end = OPEN_LINE
    spans = []
    for train in result.traffic.trains:
        times = [p.time_s for p in train.trace if start < p.position_m < end + train.length_m]
        spans += [(times[0], times[-1])] if times else []
    return any(later[0] <= earlier[1] for earlier, later in zip(sorted(spans), sorted(spans)[1:], strict=False))


def test_a_train_leaves_once_the_one_ahead_has_been_counted_out():
    result = run(under_atc(two_trains()))
    first, second = result.traffic.train("first"), result.traffic.train("second")
    counted_out = next(p.time_s for p in first.trace if p.position_m - first.length_m > OPEN_LINE[1])
    assert next(a.time_s for a in second.authorities if a.end_m > 400) == pytest.approx(counted_out + 1, abs=1.2)
    assert second.outcome == "ran through 900 m"
    assert not were_both_on_the_open_line(result)
    assert_safe(result)


@pytest.mark.long
def test_without_the_count_two_trains_share_the_open_line(monkeypatch):
    monkeypatch.setattr(OpenLine, "counts", lambda self, train: False)
    assert were_both_on_the_open_line(run(under_atc(two_trains(), 80)))


def test_no_train_is_put_on_an_open_line_that_has_one():
    trains = [{"name": "first", "from_m": 1100}, {"name": "second", "from_m": 600}]
    result = run(under_atc(trains, 40))
    assert result.traffic.train("second").entered_s > 15
    assert not were_both_on_the_open_line(result)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_no_careless_driver_and_no_radio_fault_puts_two_trains_between_stations(seed):
    random = Random(seed)
    kind = random.choice(("code_lost", "code_corrupt"))
    fault = {"kind": kind, "at_s": random.randint(0, 60), "for_s": random.randint(2, 30), "share": random.random()}
    trains = two_trains(random.choice(("full_power", "erratic")))
    trains[0]["stop"] = [{"station": "B", "dwell_s": random.randint(0, 40)}]
    trains[1]["to_m"] = 1700
    stations = [STATIONS[0], STATIONS[1] | {"loops": seed % 2}]
    result = run(under_atc(trains, 400, station=stations, watch="second") | {"fault": [fault]}, seed=seed)
    assert [train.outcome[:11] for train in result.traffic.trains] == ["ran through"] * 2
    assert not were_both_on_the_open_line(result)
    assert_safe(result)


def test_under_digital_atc_in_fixed_block_a_careless_train_stops_behind_another():
    stands = {"name": "ahead", "from_m": 1100, "driver": {"policy": "asleep"}}
    trains = [stands, {"name": "behind", "speed_kmh": 40, "driver": {"policy": "full_power"}}]
    result = run(under_atc(trains, 90, "digital_atc", 200, substitute_block=None, station=None))
    assert 750 < result.traffic.train("behind").trace[-1].position_m < 800
    assert_safe(result)


def test_it_needs_a_station():
    with pytest.raises(InputError, match=r"traffic.substitute_block works from station to station"):
        run(under_atc(two_trains(), station=None))
