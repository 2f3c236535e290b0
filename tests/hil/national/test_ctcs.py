"""The levels of CTCS in closed loop, judged on the truth."""

import tomllib
from dataclasses import replace
from random import Random

import pytest

import hil
from evc.modes.mode import FS, SN
from evc.national.ctcs.line_data import LineData
from evc.national.ctcs.trip import Trip
from hil.examples import EXAMPLES
from hil.traffic.separation.claims import Claim
from tests.hil.national.harness import breaches, scenario, stays_before_the_stop, unsupervised, watch
from tests.hil.traffic.harness import accidents

NID_NTC = {0: 30, 1: 31, 2: 3}
FALLS_BACK = {"t_nvcontact_s": 10, "m_nvcontact": "service_brake"}


def ctcs(level, kmh=100, policy="asleep", for_s=200, **tables):
    """Blocks of 500 m. CTCS-3 is level 2 of ETCS with CTCS-2 beneath it."""
    below = min(level, 2)
    plain = {
        "train": {"max_speed_kmh": 200, "brake_percentage": 180, "service_brake_interface": True},
        "track": {"speed_limits_kmh": 200, "signal_spacing_m": 500} | ({"level": [2, "NTC 3"]} if level == 3 else {}),
        "start": {"speed_kmh": kmh},
        "driver": {"policy": policy},
        "run": {"max_time_s": for_s},
        "national": FALLS_BACK if level == 3 else {},
    }
    laid_over = {key: plain[key] | table if key in plain else table for key, table in tables.items()}
    return scenario(f"ctcs{below}", NID_NTC[below], **plain | laid_over)


def told(result, kind, words=""):
    return [event for event in result.events if event.kind == kind and words in event.detail]


def cab_signals(result):
    return [event.detail.rpartition("shows ")[2] for event in told(result, "national", "cab signal")]


@pytest.mark.parametrize(
    ("level", "codes"), [(0, "L LU U HU"), (1, "L LU U HU"), (2, "L5 L4 L3 L2 L LU U HU")], ids=["0", "1", "2"]
)
def test_the_codes_count_down_to_a_signal_at_stop_and_a_careful_driver_is_left_alone(level, codes):
    result, _ = watch(ctcs(level, 80, "careful", track={"length_m": 1800, "signal_spacing_m": 200}))
    assert cab_signals(result) == codes.split()
    assert not told(result, "service_brake") + told(result, "emergency_brake")
    assert 1760 < result.final.position_m < 1800


@pytest.mark.parametrize(("level", "end_m"), [(1, 2000), (2, 4000)])
def test_the_distance_to_go_ends_with_the_last_free_block(level, end_m):
    _, moments = watch(ctcs(level, 140, for_s=1, track={"length_m": 6000}))
    last = moments[-1]
    # It is shown from the max safe front, which is some 15 m ahead.
    assert end_m - 25 < last.front_m + last.display.supervision.target_distance <= end_m


@pytest.mark.parametrize(("level", "kmh"), [(0, 120), (1, 160), (2, 200)])
def test_each_level_has_its_top_speed(level, kmh):
    _, moments = watch(ctcs(level, for_s=1, track={"length_m": 20_000, "signal_spacing_m": 2000}))
    assert moments[-1].display.supervision.v_mrsp * 3.6 == pytest.approx(kmh)


def test_a_restriction_holds_until_the_rear_has_left_it_though_a_newer_group_no_longer_tells_of_it():
    track = {"restriction": [{"from_m": 300, "to_m": 480, "speed_kmh": 60}]}  # a group lies at 486 m
    _, moments = watch(ctcs(2, 55, for_s=50, track=track))
    limited = [m.front_m for m in moments if m.display.supervision and m.display.supervision.v_mrsp < 17]
    assert 270 < min(limited) <= 300
    assert 480 + 160 <= max(limited) < 480 + 160 + 30


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("kind", ["code_lost", "code_corrupt"])
def test_without_a_sound_code_the_train_is_stopped(level, kind):
    result, _ = watch(ctcs(level, 60, "full_power", 40, fault=[{"kind": kind, "at_s": 2}]))
    assert told(result, "service_brake", "there is no code")[0].time_s == pytest.approx(2 + 2.5, abs=0.2)
    assert result.final.speed_kmh == 0


@pytest.mark.parametrize("kind", ["code_lost", "code_corrupt"])
def test_without_a_sound_code_level_0_allows_40(kind):
    result, moments = watch(ctcs(0, for_s=35, fault=[{"kind": kind, "at_s": 2}]))
    assert told(result, "emergency_brake", "limit of 40 km/h")[0].time_s == pytest.approx(2 + 2.5, abs=0.2)
    assert moments[-1].speed_kmh < 40


def test_the_train_goes_on_when_the_code_is_back():
    result, _ = watch(ctcs(2, 60, "careful", 30, fault=[{"kind": "code_lost", "at_s": 2, "for_s": 6}]))
    assert cab_signals(result)[:3] == ["L3", "no code", "L3"]
    assert result.final.speed_kmh > 60
    assert not told(result, "emergency_brake")


def test_a_code_that_ends_before_a_signal_at_stop_trips_the_train():
    document = ctcs(0, 30, for_s=10, track={"signal": [{"at_m": 500}]}, fault=[{"kind": "code_lost", "at_s": 2}])
    assert told(watch(document)[0], "emergency_brake", "the code has ended")


def test_after_a_trip_only_override_lets_the_train_go_on_and_only_at_40():
    driver = {"acknowledges_trip": True, "action": [{"at_s": 60, "press": "override"}]}
    result, moments = watch(ctcs(0, 50, "full_power", 130, track={"signal": [{"at_m": 150}]}, driver=driver))
    assert len(told(result, "emergency_brake", "passed a signal at stop")) == 1
    assert told(result, "national", "released the brake")[0].time_s < 50
    assert all(m.speed_kmh == 0 for m in moments if 45 < m.time_s < 60)
    assert 35 < max(m.speed_kmh for m in moments if m.time_s > 60 and m.front_m < 500) < 50
    assert result.final.speed_kmh > 60


def test_after_a_cold_start_it_allows_40_until_the_first_balise_group():
    start = {"cold": True, "position_m": 200}
    _, moments = watch(ctcs(2, 0, "careful", 80, start=start))
    limits = {(m.front_m > 385, round(m.display.supervision.v_mrsp * 3.6)) for m in moments if m.display.mode is SN}
    assert limits - {(False, 200)} == {(False, 40), (True, 200)}


def test_a_train_runs_up_from_level_0_through_2_to_3_and_back_without_a_gap():
    borders = [{"at_m": 700, "level": "NTC 3"}, {"at_m": 1700, "level": [2, "NTC 3"]}, {"at_m": 2700, "level": "NTC 3"}]
    track = {"length_m": 5000, "transition": borders}
    document = ctcs(0, 110, "careful", 85, track=track, national=FALLS_BACK, train={"national_systems": [30, 3]})
    document["ntc"]["ctcs2"] = {}
    result, moments = watch(document)
    assert [e.detail.partition(",")[0] for e in told(result, "level", "by order")] == [
        f"level {name}" for name in ("NTC 30", "NTC 3", "2", "NTC 3")
    ]
    assert not unsupervised(moments[1:]) + told(result, "service_brake") + told(result, "emergency_brake")


# The fall-back


def radio_lost(at_s=8, **keys):
    return [{"kind": "radio_silent", "at_s": at_s} | keys]


def test_ctcs_3_brakes_until_the_train_is_within_the_curve_of_ctcs_2_and_no_cycle_goes_unsupervised():
    track = {"length_m": 9000, "signal_spacing_m": 250}  # the codes reach 2 km, the radio the whole line
    result, moments = watch(ctcs(3, 195, "careful", 50, track=track, fault=radio_lost()))
    silent, taken = told(result, "service_brake", "no message")[0], told(result, "level", "CTCS-2 takes over")[0]
    assert taken.time_s > silent.time_s + 3
    assert all(m.command.service_brake for m in moments if silent.time_s + 0.1 < m.time_s < taken.time_s - 0.1)
    first = next(index for index, m in enumerate(moments) if m.display.mode is SN)
    assert moments[first - 1].display.mode is FS
    assert 100 < moments[first].display.speed_mps * 3.6 <= moments[first].display.supervision.speeds.p * 3.6 + 0.5
    assert not unsupervised(moments[1:]) + told(result, "emergency_brake")


def test_a_signal_that_returns_to_stop_while_the_radio_is_silent_is_learnt_from_the_codes():
    signal = [{"at_m": 2000, "aspect": "clear", "returns_at_s": 12}]
    result, _ = watch(ctcs(3, 120, for_s=110, track={"signal": signal}, fault=radio_lost()))
    assert result.final.speed_kmh < 10  # it rolls up to the signal
    assert 1900 < result.final.position_m < 2000


@pytest.mark.parametrize("kind", ["code_lost", "track_circuit_silent"])
def test_without_codes_there_is_no_fall_back_and_the_train_stops_in_ctcs_3(kind):
    result, _ = watch(ctcs(3, 60, for_s=50, fault=[*radio_lost(), {"kind": kind, "at_s": 5}]))
    assert (result.final.mode, result.final.speed_kmh) == ("FS", 0)


def test_a_train_on_sight_is_not_handed_to_ctcs_2_which_knows_no_such_area():
    track = {"mode_area": [{"mode": "on_sight", "from_m": 100, "to_m": 900}]}
    result, _ = watch(ctcs(3, 20, "careful", 45, track=track, fault=radio_lost(15)))
    assert (result.final.mode, result.final.speed_kmh) == ("OS", 0)


def test_ctcs_3_does_not_need_the_codes():
    result, _ = watch(ctcs(3, for_s=20, fault=[{"kind": "code_lost", "at_s": 1}]))
    assert result.final.mode == "FS"
    assert not told(result, "service_brake") + told(result, "emergency_brake")


def test_it_stays_in_ctcs_2_when_the_radio_is_back():
    result, _ = watch(ctcs(3, for_s=50, fault=radio_lost(for_s=15)))
    assert result.final.mode == "SN"
    assert result.final.speed_kmh > 60


@pytest.mark.long
@pytest.mark.parametrize("level", [2, 3])
def test_the_codes_keep_a_careless_driver_behind_another_train(level):
    follower = {"name": "follower", "from_m": 200, "speed_kmh": 60, "driver": {"policy": "full_power"}}
    leader = {"from_m": 1700, "speed_kmh": 0, "stop": [{"station": "Halt", "departure_s": 500}]}
    traffic = {"watch": "follower", "station": [{"name": "Halt", "at_m": 1800}], "train": [leader, follower]}
    document = ctcs(level, 0, "careful", 130, traffic=traffic, fault=radio_lost() if level == 3 else [])
    result = hil.run(document, wiring="direct")
    assert result.passed
    assert result.final.mode == "SN"
    assert 1400 < result.final.position_m < 1500


# What each level guarantees


def careless(level):
    def draw(random):
        stop = random.uniform(1500, 2000)
        kinds = ["code_lost", "code_corrupt", "missing_balise_group"] if level else []
        faults = [{"kind": kind, "at_m": random.uniform(100, stop)} for kind in kinds if random.random() < 0.3]
        faults = [fault | ({"for_s": random.uniform(1, 8)} if "code" in fault["kind"] else {}) for fault in faults]
        track = {
            "signal": [{"at_m": stop}],
            "length_m": 3500,
            "signal_spacing_m": random.uniform(200, 900),
            "gradients_permille": [[0, 0], [random.uniform(300, 1400), random.uniform(-15, 10)]],
        }
        return ctcs(
            level,
            random.uniform(60, 100),
            random.choice(["full_power", "full_power", "erratic"]),
            120,
            track=track,
            train={"brake_percentage": random.randint(130, 200), "service_brake_interface": random.random() < 0.7},
            odometer={"error_percent": random.uniform(-2, 2)},
            fault=faults + (radio_lost(random.uniform(5, 40)) if level == 3 else []),
        )

    return draw


def supervised_and_before_the_stop(document, result, moments):
    return stays_before_the_stop(document, result, moments) and not unsupervised(moments[1:])


def braked_soon_after_the_stop(document, result, moments):
    """And whenever it is above the EBI of 120 km/h, which is 8.25 km/h more, by an odometer that may be 2 % out."""
    stop = document["track"]["signal"][0]["at_m"]
    passed = next((m.time_s for m in moments if m.front_m > stop), None)
    late = [m for m in moments if passed and m.time_s > passed + 1.1 and not m.command.emergency_brake]
    return not late and all(m.command.emergency_brake for m in moments if m.speed_kmh > 128.25 * 1.02)


@pytest.mark.long
@pytest.mark.parametrize("level", [1, 2, 3])
def test_no_careless_driver_passes_a_signal_at_stop(level):
    assert breaches(careless(level), supervised_and_before_the_stop, range(4)) == []


@pytest.mark.long
@pytest.mark.parametrize("level", [1, 2, 3])
def test_that_property_fails_if_a_code_is_taken_for_one_block_more(level, monkeypatch):
    end_of = LineData.end_of
    monkeypatch.setattr(LineData, "end_of", lambda line, block: end_of(line, block + 1))
    assert breaches(careless(level), supervised_and_before_the_stop, [0]) == [0]


@pytest.mark.long
def test_level_0_brakes_every_train_that_is_too_fast_or_has_passed_a_signal_at_stop():
    assert breaches(careless(0), braked_soon_after_the_stop, range(4)) == []


def test_that_property_fails_without_the_trip(monkeypatch):
    monkeypatch.setattr(Trip, "enforce", lambda trip, cycle, verdict: replace(verdict, emergency_brake=""))
    assert breaches(careless(0), braked_soon_after_the_stop, [0]) == [0]


def careless_behind_a_train(seed):
    random, document = Random(seed), tomllib.loads(EXAMPLES["ctcs4"].read_text())
    document["train"]["brake_percentage"] = random.randint(130, 200)
    document["track"]["gradients_permille"] = random.uniform(-15, 10)
    document["odometer"] = {"error_percent": random.uniform(-2, 2)}
    document["traffic"]["train"][1] |= {
        "driver": {"policy": "erratic" if seed % 3 == 2 else "full_power"},
        "fault": radio_lost(random.uniform(5, 40)) if seed % 2 else [],
    }
    return hil.run(document, wiring="direct", seed=seed)


@pytest.mark.long
def test_under_level_4_no_careless_driver_reaches_the_train_ahead():
    results = [careless_behind_a_train(seed) for seed in range(4)]
    assert [accidents(result) for result in results] == [[]] * 4
    assert 0 < min(result.traffic.train("follower").least_gap_m for result in results) < 200


def test_that_property_fails_if_the_rbc_forgets_the_length_of_a_train(monkeypatch):
    monkeypatch.setattr(Claim, "take", lambda claim, report: setattr(claim, "rear", report.fix.front))
    assert accidents(careless_behind_a_train(0))


# What they do not


def test_level_0_does_not_keep_a_train_before_a_signal_at_stop():
    result, _ = watch(tomllib.loads(EXAMPLES["ctcs0"].read_text()))
    assert result.svl_margin_m < -300


@pytest.mark.long
@pytest.mark.parametrize(("level", "passes"), [(1, True), (2, True), (3, False)])
def test_the_balises_do_not_tell_of_slippery_rails_as_the_rbc_does(level, passes):
    track = {"signal": [{"at_m": 1500}], "slippery": [{"from_m": 0, "to_m": 3000}]}
    national = {"a_nvmaxredadh2": 0.4, "a_nvmaxredadh1": 0.4}
    train = {"service_brake_interface": False, "brakes_as": "guaranteed"}
    result, _ = watch(ctcs(level, 90, for_s=120, track=track, national=national, train=train))
    assert (result.svl_margin_m < 0) == passes
