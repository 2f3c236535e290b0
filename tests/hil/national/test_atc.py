"""Digital ATC and radio ATC, judged on the truth."""

from itertools import pairwise

import pytest

import hil
from evc.national.atc import database
from evc.national.atc.telegrams import DistanceToGo, Location, decode, encode
from hil.national.systems._atc import LogicController
from hil.national.systems.radio_atc import RadioLogicController
from hil.recording.replay import replay
from tests.hil.national.harness import breaches, scenario, stays_before_the_stop, unsupervised, watch

DIGITAL, RADIO = "digital_atc", "radio_atc"
NID = {DIGITAL: 200, RADIO: 201}
both = pytest.mark.parametrize("name", [DIGITAL, RADIO])
TRAIN = {"service_brake_interface": True, "brake_percentage": 180}


def line(name, policy="asleep", speed_kmh=80, max_time_s=20, track=None, **tables):
    track = {"signal_spacing_m": 500} | (track or {})
    plain = {"start": {"position_m": 200, "speed_kmh": speed_kmh}, "driver": {"policy": policy}}
    return scenario(name, NID[name], train=TRAIN, track=track, run={"max_time_s": max_time_s}, **plain | tables)


def told(result, *kinds):
    return " | ".join(event.detail for event in result.events_of(*kinds))


def careless(name):
    def draw(random):
        stop = random.randrange(1100, 1500)
        track = {
            "signal": [{"at_m": stop, "danger_point_m": random.choice((0, 50))}],
            "gradients_permille": [[0, random.randint(-15, 10)], [800, random.randint(-15, 10)]],
            "speed_limits_kmh": [[0, 140], [700, random.choice((60, 100, 140))]],
        }
        kind, share = random.choice(("code_lost", "code_corrupt")), random.choice((0.3, 1.0))
        fault = {"kind": kind, "share": share, "at_s": random.randint(0, 60), "for_s": random.randint(1, 10)}
        policy = random.choice(("full_power", "full_power", "erratic", "asleep"))
        document = line(name, policy, random.randint(30, 70), 150, track, fault=[fault])
        document["train"]["service_brake_interface"] = random.random() < 0.7
        return document | {"odometer": {"error_percent": random.uniform(-2, 2)}}

    return draw


@both
@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 10), marks=pytest.mark.long)])
def test_no_careless_driver_passes_the_danger_point(name, seeds):
    assert breaches(careless(name), stays_before_the_stop, seeds) == []


@both
def test_the_property_fails_if_the_train_looks_up_the_wrong_block(name, monkeypatch):
    route = database.Database.route
    monkeypatch.setattr(
        database.Database, "route", lambda self, train, at, block, limits: route(self, train, at, block + 1, limits)
    )
    assert breaches(careless(name), stays_before_the_stop, range(1))


@both
def test_it_does_not_guard_against_a_brake_that_is_weaker_than_the_train_data_say(name):
    document = line(name, "full_power", 80, 80, {"signal": [{"at_m": 1200}]})
    document["train"]["brake_factor"] = 0.4
    result, _ = watch(document)
    assert result.svl_margin_m < 0


@both
def test_in_traffic_too_a_train_that_overruns_a_signal_at_stop_is_held_beyond_it(name):
    traffic = {"train": [{"from_m": 200, "speed_kmh": 60}]}
    document = line(name, "full_power", 0, 130, {"signal": [{"at_m": 1200}]}, traffic=traffic)
    document["train"]["brake_factor"] = 0.4
    result = hil.run(document, wiring="direct")
    assert result.svl_margin_m < 0
    assert (result.final.speed_kmh, result.final.position_m < 1500) == (0, True)


@both
@pytest.mark.parametrize("tables", [{}, {"traffic": {"train": [{}]}}], ids=["alone", "in traffic"])
def test_a_train_that_overruns_by_several_blocks_is_held_until_the_signal_clears(name, tables):
    track = {"signal_spacing_m": 200, "signal": [{"at_m": 600, "clears_at_s": 110}]}
    document = line(name, "full_power", 80, 125, track, **tables)
    document["train"]["brake_factor"] = 0.3
    samples = hil.run(document, wiring="direct").samples
    held = [sample for sample in samples if 100 < sample.time_s < 110]
    assert {sample.speed_kmh for sample in held} == {0}
    assert held[0].position_m > 800
    assert samples[-1].speed_kmh > 0


@both
def test_a_signal_that_was_passed_at_stop_under_another_system_does_not_hold_the_train(name):
    signals = [{"at_m": 300}, {"at_m": 400, "aspect": "clear"}]
    border = {"at_m": 700, "level": f"NTC {NID[name]}", "announced_m": 450}
    track = {"level": "NTC 99", "signal_spacing_m": 1000, "signal": signals, "transition": [border]}
    document = line(name, "asleep", 60, 25, track)
    document["train"]["national_systems"] = [99, NID[name]]
    result, _ = watch(document)
    assert result.final.position_m > 500
    assert told(result, "national").rpartition("the stopping block is ")[2].startswith("4, which ends at 3000 m")


def test_one_pattern_runs_over_the_blocks_without_a_step():
    track = {"signal_spacing_m": 200, "signal": [{"at_m": 1600, "danger_point_m": 50}]}
    result, moments = watch(line(DIGITAL, "careful", 100, 130, track))
    permitted = [m.display.supervision.speeds.p for m in moments if m.display.supervision and 900 < m.front_m < 1450]
    assert permitted[0] - permitted[-1] > 10
    assert max(abs(a - b) for a, b in pairwise(permitted)) < 1
    assert 1550 < result.final.position_m < 1600
    assert not result.events_of("service_brake", "emergency_brake")


def test_a_train_under_power_is_held_at_the_foot_until_the_block_clears():
    track = {"signal": [{"at_m": 400, "danger_point_m": 50, "clears_at_s": 70}]}
    result, moments = watch(line(DIGITAL, "full_power", 0, 90, track))
    assert {(m.speed_kmh, m.command.service_brake) for m in moments if 62 < m.time_s < 70} == {(0, True)}
    assert result.final.position_m > 400


@both
def test_temporary_limits_come_from_the_ground_however_many_there_are(name):
    areas = [{"from_m": at, "to_m": at + 50, "speed_kmh": kmh} for at, kmh in ((600, 60), (900, 70), (1200, 40))]
    _, moments = watch(line(name, "full_power", 50, 110, {"restriction": areas}))
    for area in areas:  # 3.13.9.2: the emergency brake comes 7.5 km/h above a limit
        speeds = [m.speed_kmh for m in moments if area["from_m"] <= m.front_m <= area["to_m"] + 160]
        assert max(speeds) < area["speed_kmh"] + 7.5


@pytest.mark.parametrize("kind", ["code_lost", "code_corrupt"])
@pytest.mark.parametrize(("name", "patience_s", "cycle_s"), [(DIGITAL, 1.0, 0.1), (RADIO, 4.5, 1.35)])
def test_a_lost_or_corrupt_code_brakes_to_a_stand(name, patience_s, cycle_s, kind):
    result, moments = watch(line(name, "asleep", 40, 25, fault=[{"kind": kind, "at_s": 3, "for_s": 6}]))
    (brake,) = result.events_of("emergency_brake")
    assert 3 + patience_s - cycle_s - 0.1 <= brake.time_s <= 3 + patience_s + 0.1
    assert "no sound" in brake.detail
    assert all(m.command.emergency_brake for m in moments if m.time_s > brake.time_s and m.speed_kmh > 0.5)
    assert (result.final.speed_kmh, moments[-1].command.emergency_brake) == (0, False)


@pytest.mark.parametrize(("name", "for_s"), [(DIGITAL, 0.7), (RADIO, 2.7)])
def test_a_short_gap_is_bridged(name, for_s):
    result, _ = watch(line(name, max_time_s=10, fault=[{"kind": "code_lost", "at_s": 3, "for_s": for_s}]))
    assert not result.events_of("emergency_brake")


def test_a_telegram_of_another_track_circuit_is_not_obeyed(monkeypatch):
    telegram = LogicController.telegram
    monkeypatch.setattr(LogicController, "telegram", lambda self, t: telegram(self, t)._replace(block=3 * (t > 2)))
    result, _ = watch(line(DIGITAL, max_time_s=4))
    assert "block 3, where the train cannot be" in told(result, "emergency_brake")


@both
def test_a_cold_train_learns_its_block_from_the_rails_and_sets_off(name):
    result, moments = watch(line(name, "careful", max_time_s=50, start={"position_m": 150, "cold": True}))
    assert (result.final.mode, unsupervised(moments)) == ("SN", [])
    assert result.final.position_m > 400


@both
def test_a_train_crosses_the_border_within_the_pattern_to_a_stop_beyond_it(name):
    border = {"at_m": 1200, "level": f"NTC {NID[name]}", "announced_m": 900}
    track = {"level": 1, "signal_spacing_m": 1600, "signal": [{"at_m": 1600}], "transition": [border]}
    result, moments = watch(line(name, "careful", 80, 75, track))
    assert 20 < next(m.speed_kmh for m in moments if m.front_m > 1200) < 70
    assert (result.final.mode, unsupervised(moments)) == ("SN", [])
    assert not result.events_of("service_brake", "emergency_brake")


def overheard(monkeypatch, change=lambda message: message):
    """Every message of the radio with its time, after a `change` on its way."""
    radio, log = RadioLogicController.radio, []

    def through(time, messages):
        changed = [change(decode(data)) for data in messages]
        log.extend((time, message) for message in changed)
        return tuple(map(encode, changed))

    monkeypatch.setattr(RadioLogicController, "radio", lambda self, t, up: through(t, radio(self, t, through(t, up))))
    return log


def test_the_train_and_the_ground_speak_every_1350_ms(monkeypatch):
    log = overheard(monkeypatch)
    _, moments = watch(line(RADIO, max_time_s=30))
    for kind in (DistanceToGo, Location):
        times = [time for time, message in log if isinstance(message, kind)][1:22]
        assert times[20] - times[0] == pytest.approx(20 * 1.35, abs=0.1)
    front = {round(m.time_s, 1): m.front_m for m in moments}
    reports = [(front[round(time - 0.1, 1)], m) for time, m in log if isinstance(m, Location) and time > 1]
    assert all(report.from_m <= truth <= report.to_m for truth, report in reports)


def test_the_distance_to_go_of_another_train_is_not_obeyed(monkeypatch):
    overheard(monkeypatch, lambda m: m._replace(train=m.train + 1) if isinstance(m, DistanceToGo) else m)
    result, _ = watch(line(RADIO, "full_power", 0, 10))
    assert result.final.position_m == pytest.approx(200)


def test_a_train_that_is_not_where_it_says_gets_no_slot(monkeypatch):
    overheard(monkeypatch, lambda m: m._replace(from_m=900, to_m=910) if isinstance(m, Location) else m)
    result, _ = watch(line(RADIO, "full_power", 0, 10))
    assert "the ground refuses train 1: it reports 900 to 910 m" in told(result, "national")
    assert result.final.position_m == pytest.approx(200)


@pytest.mark.parametrize(("name", "wiring"), [(DIGITAL, "serial"), (RADIO, "can")])
def test_a_run_on_wires_with_corrupt_codes_is_replayed(name, wiring, tmp_path):
    document = line(name, max_time_s=8, fault=[{"kind": "code_corrupt", "at_s": 2}])
    result = hil.run(document, wiring=wiring, record=tmp_path / "run.mcap")
    assert "the stopping block is 5" in told(result, "national")
    assert "no sound" in told(result, "emergency_brake")
    assert replay(tmp_path / "run.mcap").identical
