"""NS'54 and ATB: the codes, what the on-board guarantees and what it does not, and the driver's rules."""

from functools import partial

import pytest

from evc.national.atb import step_of
from evc.ports import TrackCode
from hil import run
from hil.driving.careless import Asleep
from hil.train.train import Levers
from tests.hil.national.harness import breaches, scenario, stays_before_the_stop, watch

atb = partial(scenario, "atb", 1)
YELLOW_THEN_RED = [{"at_m": 300, "aspect": "clear"}, {"at_m": 1700}]


def details(result, kind):
    return [event.detail for event in result.events_of(kind)]


def shown_kmh(moments):
    return [round(moment.display.supervision.v_mrsp * 3.6) for moment in moments]


@pytest.mark.parametrize(
    ("carrier_hz", "pulses", "kmh"),
    [(75, 96, 140), (75, 120, 130), (75, 180, 80), (75, 220, 60), (75, 108, None), (75, 0, None), (50, 96, None)],
)
def test_the_pulses_a_minute_give_the_step(carrier_hz, pulses, kmh):
    assert step_of(TrackCode(carrier_hz, pulses / 60)) == kmh


@pytest.mark.parametrize(("limit", "step"), [(160, 140), (130, 130), (100, 130), (80, 80), (50, 60), (30, 40)])
def test_the_code_is_the_lowest_step_that_allows_the_limit(limit, step):
    _, moments = watch(atb(track={"speed_limits_kmh": limit, "signal_spacing_m": 1000}, run={"max_time_s": 1}))
    assert set(shown_kmh(moments)) == {step}


def test_a_stop_is_announced_by_the_last_signal_a_braking_distance_before_it():
    signals = [{"at_m": at, "aspect": "clear"} for at in (100, 400, 1000)] + [{"at_m": 1500}]
    result, _ = watch(atb(track={"signal": signals}, start={"speed_kmh": 100}, run={"max_time_s": 70}))
    assert details(result, "signal") == ["at 100 m shows green", "at 400 m shows yellow", "at 1000 m shows yellow"]
    assert not result.events_of("emergency_brake")


def _driver_who_never_brakes(random, block_m=1400):
    signals = [{"at_m": 150, "aspect": "clear"}, {"at_m": 150 + block_m}]
    return atb(
        {"braking_distance_m": block_m},
        track={"signal": signals, "gradients_permille": random.randint(-5, 0)},
        train={"brake_percentage": random.randint(135, 180), "length_m": random.randint(50, 300)},
        start={"speed_kmh": random.uniform(60, 140)},
        driver={"policy": random.choice(["full_power", "asleep"])},
    )


def test_a_driver_who_ignores_a_yellow_signal_at_speed_is_stopped_before_the_red():
    assert breaches(_driver_who_never_brakes, stays_before_the_stop, range(10)) == []


def test_that_fails_in_a_block_shorter_than_the_braking_distance():
    assert breaches(partial(_driver_who_never_brakes, block_m=400), stays_before_the_stop, range(2))


def test_at_40_kmh_nothing_keeps_a_train_from_passing_a_red_signal():
    line, asleep = {"signal": [{"at_m": 200}]}, {"policy": "asleep"}
    result, moments = watch(atb(track=line, start={"speed_kmh": 39}, driver=asleep, run={"max_time_s": 30}))
    assert result.svl_margin_m < -50
    assert details(result, "signal") == ["at 200 m shows red"]
    assert not any(moment.command.emergency_brake for moment in moments)


def test_a_driver_who_brakes_too_lightly_passes_the_red_signal_at_speed(monkeypatch):
    monkeypatch.setattr(Asleep, "drive", lambda self, time, display: Levers(brake=0.2))
    line, driver = {"signal": YELLOW_THEN_RED}, {"policy": "asleep"}
    _, moments = watch(atb(track=line, start={"speed_kmh": 135}, driver=driver, run={"max_time_s": 60}))
    assert next(moment.speed_kmh for moment in moments if moment.front_m > 1700) > 80
    assert not any(moment.command.emergency_brake for moment in moments)


@pytest.mark.parametrize("kind", ["code_lost", "code_corrupt"])
def test_a_lost_or_corrupt_code_means_40_kmh(kind):
    line, fault = {"signal_spacing_m": 1000, "speed_limits_kmh": 80}, [{"kind": kind, "at_s": 2}]
    result, moments = watch(atb(track=line, start={"speed_kmh": 78}, driver={"policy": "asleep"}, fault=fault))
    assert max(shown_kmh(moments)) == 80
    assert set(shown_kmh(moment for moment in moments if moment.time_s > 2 + 1.6)) == {40}
    assert (result.final.speed_kmh, len(result.events_of("emergency_brake"))) == (0, 1)


def test_in_traffic_any_train_may_lose_its_code():
    lost = [{"kind": "code_lost", "at_s": 1}]
    trains = [{"name": "first", "from_m": 1500, "fault": lost}, {"name": "second", "from_m": 200, "fault": lost}]
    line = {"length_m": 6000, "signal_spacing_m": 500}
    result = run(atb(track=line, traffic={"train": trains}, run={"max_time_s": 4}), wiring="direct")
    for train in result.traffic.trains:
        assert [event.detail for event in train.events if event.kind == "national"][-1].endswith("shows 40 km/h")
        assert [event.detail[:9] for event in train.events if event.kind == "fault"] == ["code_lost"]


def test_a_gap_of_a_moment_between_two_track_circuits_goes_unnoticed():
    fault = [{"kind": "code_lost", "at_s": 1, "for_s": 0.3}]
    _, moments = watch(atb(track={"signal_spacing_m": 1000}, fault=fault, run={"max_time_s": 5}))
    assert set(shown_kmh(moments)) == {140}


def test_the_brake_is_released_only_at_standstill_and_by_the_driver():
    driver = {"policy": "asleep", "action": [{"at_s": 20, "press": "acknowledge"}], "acknowledges_trip": True}
    document = atb(track={"signal": YELLOW_THEN_RED}, start={"speed_kmh": 120}, driver=driver, run={"max_time_s": 70})
    _, moments = watch(document)
    braked = [moment for moment in moments if moment.command.emergency_brake]
    assert braked[0].time_s < 20
    assert braked[-1].speed_kmh == 0
    assert braked == moments[moments.index(braked[0]) :][: len(braked)]
    assert not moments[-1].command.emergency_brake


@pytest.mark.long
@pytest.mark.parametrize(
    ("clears_at_s", "least_kmh", "at_entry_kmh"),
    [(5, (77, 81), (77, 81)), (30, (50, 75), (50, 75)), (60, (37, 41), (39, 41)), (170, (0, 0), (1, 20))],
    ids=["A", "B", "C", "E"],
)
def test_the_driver_meets_each_of_hoogenraads_obstruction_classes(clears_at_s, least_kmh, at_entry_kmh):
    signals = [{"at_m": 100, "aspect": "clear"}, {"at_m": 1600, "clears_at_s": clears_at_s}]
    result, moments = watch(
        atb(
            track={"length_m": 3200, "speed_limits_kmh": [[0, 140], [1600, 80]], "signal": signals},
            train={"max_speed_kmh": 110},
            odometer={"error_percent": -1},
            start={"speed_kmh": 108},
            driver={"policy": "mttc"},
            timetable={"stop": [{"at_m": 3100}]},
        )
    )

    def speeds(start, end):
        return [moment.speed_kmh for moment in moments if start < moment.front_m < end]

    assert least_kmh[0] <= min(speeds(100, 1600)) <= least_kmh[1]
    assert at_entry_kmh[0] <= speeds(1600, 1700)[0] <= at_entry_kmh[1]
    assert max(speeds(2400, 3100)) == pytest.approx(40, abs=1)
    first, *_, last = (kmh / 3.6 for kmh in speeds(320, 520))
    assert (first**2 - last**2) / (2 * 200) == pytest.approx(0.5, abs=0.02)
    assert result.final.position_m == pytest.approx(3100, abs=2)
    assert result.passed
    assert not result.events_of("emergency_brake")


@pytest.mark.long
def test_in_traffic_the_train_ahead_sets_the_signals_and_the_codes():
    trains = [{"name": "first", "from_m": 1500}, {"name": "second", "from_m": 200}]
    line = {"length_m": 5000, "signal_spacing_m": 1000, "speed_limits_kmh": 80}
    traffic = {"train": trains, "watch": "second"}
    result = run(
        atb(track=line, traffic=traffic, expect={"all_trains_finish": True}, run={"max_time_s": 900}), wiring="direct"
    )
    assert result.passed
    assert [text for text in details(result, "national") if "shows" in text][:2] == [
        "ATB: the cab signal shows 40 km/h",
        "ATB: the cab signal shows 80 km/h",
    ]
    assert not result.events_of("emergency_brake")
