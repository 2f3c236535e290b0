import pytest

import hil
from tests.hil.closed_loop import FULL_POWER, details, fastest_between
from tests.hil.scenarios import GAMMA, scenario


def run(**sections):
    return hil.run(scenario(**sections), wiring="direct")


def fault(kind, **keys):
    return [{"kind": kind, "at_m": 700} | keys]


def test_a_run_whose_on_board_never_starts_ends_and_fails(monkeypatch):
    monkeypatch.setattr("evc.watchdog.Watchdog.fault", lambda *_: None)
    result = run()
    assert (result.verdict, result.final.speed_kmh) == ("fail", 0)
    assert "never left No Power" in result.bench_failure


def test_a_train_that_only_creeps_is_not_said_to_run_at_no_speed():
    creeping = {"start": {"speed_kmh": 0.04}, "driver": {"policy": "asleep"}, "run": {"max_time_s": 0.1}}
    check = run(**creeping, expect={"stops_before_m": 2200}).checks[0]
    assert (check.passed, check.detail) == (False, "stops before 2200 m: it still runs at less than 0.1 km/h")


def test_the_same_seed_gives_the_same_run_and_another_seed_another():
    noisy = scenario(driver={"policy": "erratic"}, fault=fault("corrupt_frames", share=0.05))
    first, again, other = (hil.run(noisy, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.final != other.final


@pytest.mark.parametrize("wiring", ["virtual", "can", "serial"])
def test_every_wiring_gives_the_same_story(wiring):
    direct, wired = run(), hil.run(scenario(), wiring=wiring)
    assert [event.kind for event in wired.events] == [event.kind for event in direct.events]
    assert wired.final.position_m == pytest.approx(direct.final.position_m, abs=1)


def test_the_rounding_on_a_wire_does_not_delay_a_slow_brake():
    """It gains 0.1346 m/s² here. Sent as 0.13, that cost 30 m."""
    freight = {"length_m": 1500, "max_speed_kmh": 100, "brake_position": "freight_g", "brake_percentage": 35}
    coasts = {"rotating_mass_percent": 2, "davis_a_n": 0, "davis_b_n_per_kmh": 0, "davis_c_n_per_kmh2": 0}
    descent = {
        "train": freight | coasts,
        "track": {"length_m": 5600, "speed_limits_kmh": 100, "gradients_permille": -14},
        "start": {"position_m": 2500, "speed_kmh": 48},
        "driver": {"policy": "asleep"},
        "odometer": {"accuracy_percent": 0},
        "run": {"max_time_s": 15, "cycle_s": 0.05},
    }
    direct, wired = (hil.run(descent, wiring=name).events_of("emergency_brake")[0] for name in ("direct", "virtual"))
    assert 1 < wired.time_s <= direct.time_s


def test_the_on_board_runs_in_a_process_of_its_own_by_the_wall_clock():
    result = hil.run(scenario(start={"speed_kmh": 72}, run={"max_time_s": 1, "cycle_s": 0.02}), realtime=True)
    assert "FS" in details(result, "mode")
    assert result.timing.cycles > 0
    assert result.final.position_m > 300


@pytest.mark.parametrize("overlap", [0, 200])
@pytest.mark.parametrize("clears_at", [20, 400])
def test_a_careful_driver_goes_on_once_the_signal_clears(overlap, clears_at):
    result = run(track={"signal": [{"at_m": 1500, "overlap_m": overlap, "clears_at_s": clears_at}]})
    assert result.events_of("warning", "service_brake", "emergency_brake") == []
    assert 2950 < result.final.position_m < 3000
    assert all(sample.position_m < 1500 for sample in result.samples if sample.time_s < clears_at)


def test_the_end_of_the_line_stops_a_careless_driver():
    result = run(track={"signal": []}, driver=FULL_POWER)
    assert result.final.mode == "TR"
    assert 2900 < result.final.position_m < 3000


def test_a_temporary_restriction_holds_until_it_is_revoked():
    area = {"from_m": 1600, "to_m": 1700, "speed_kmh": 30}
    held = run(track={"restriction": [area], "signal": []}, driver=FULL_POWER)
    revoked = run(track={"restriction": [area | {"revoked_at_s": 5}], "signal": []}, driver=FULL_POWER)
    assert fastest_between(held, 1600, 1900) < 30 + 7.5 < 80 < fastest_between(revoked, 1600, 1900)


def test_a_given_release_speed_is_monitored():
    result = run(track={"signal": [{"at_m": 2200, "overlap_m": 200, "release_speed_kmh": 15}]}, driver=FULL_POWER)
    assert "the release speed 15.0" in details(result, "emergency_brake")


@pytest.mark.parametrize(
    ("signal", "told"),
    [
        ({"overlap_timeout_s": 10, "danger_point_m": 50}, "the overlap timer ran out"),
        ({"end_section_timeout_s": 10}, "the end section timer ran out"),
        ({"aspect": "clear", "section_timeout_s": 10}, "a section timer ran out"),
    ],
)
def test_the_tracksides_timers_reach_the_on_board(signal, told):
    assert told in details(run(track={"signal": [{"at_m": 2200, "overlap_m": 200} | signal]}), "authority")


@pytest.mark.parametrize(
    ("train", "track"),
    [
        (GAMMA | {"emergency_decel_mps2": 1.5}, {"slippery": [{"from_m": 1000, "to_m": 2500}]}),
        (
            GAMMA | {"with_special_brakes": [{"brakes": ["magnetic_shoe"], "emergency_decel_mps2": 2.0}]},
            {"inhibition": [{"from_m": 1000, "to_m": 2500, "brake": "magnetic_shoe"}]},
        ),
    ],
    ids=["reduced adhesion", "an inhibited brake"],
)
def test_a_stretch_with_less_braking_is_announced_and_allowed_for(train, track):
    train = train | {"brakes_as": "guaranteed", "service_brake_interface": False, "service_decel_mps2": 2.0}
    plain, weakened = (run(train=train, track=line, driver=FULL_POWER) for line in ({}, track))
    assert fastest_between(weakened, 2000, 2200) < fastest_between(plain, 2000, 2200) - 5
    assert weakened.svl_margin_m > 0


def test_a_brake_weaker_than_guaranteed_overruns_and_fails_the_run():
    result = run(train={"brakes_as": "guaranteed", "brake_factor": 0.3}, driver=FULL_POWER)
    assert (result.verdict, len(result.events_of("overrun"))) == ("fail", 1)
    assert result.svl_margin_m == pytest.approx(2400 - result.final.position_m)


def test_the_train_interface_brakes_by_itself_when_its_commands_stop():
    result = hil.run(scenario(fault=fault("train_interface_silent")))
    assert "brakes by itself" in details(result, "emergency_brake")
    assert result.final.speed_kmh == 0


@pytest.mark.parametrize("kind", ["corrupt_frames", "repeated_frames"])
def test_a_few_bad_frames_are_reported_and_borne(kind):
    result = hil.run(scenario(fault=fault(kind, share=0.02)))
    assert "odometry: " in details(result, "wire")
    assert (result.final.mode, result.events_of("emergency_brake")) == ("FS", [])


def test_a_silence_that_ends_leaves_the_brake_applied():
    result = run(fault=fault("odometry_silent", for_s=1))
    assert (result.final.mode, result.events_of("brake_released")) == ("SF", [])


@pytest.mark.parametrize(
    ("kind", "told"),
    [
        ("missing_balise", "balise 2 of 2 is missing"),
        ("missing_balise_group", "not found in its expectation window"),
        ("corrupt_balise", "cannot be decoded"),
    ],
)
def test_a_fault_of_the_balises_gets_the_linking_reaction(kind, told):
    assert told in details(run(fault=fault(kind)), "service_brake")
    assert len(run(fault=fault(kind), track={"linking_reaction": "none"}).events_of("refusal")) == 1


def test_a_careless_driver_is_tripped_even_if_the_signals_own_group_is_missing():
    result = run(fault=fault("missing_balise_group", at_m=2150), driver=FULL_POWER)
    assert "[17]" in details(result, "mode")
    assert result.passed


@pytest.mark.parametrize("percent", [20, -20])
def test_slip_and_slide_are_borne_when_detected_and_caught_by_linking_when_not(percent):
    def refusals(detected):
        return run(fault=fault("slip", percent=percent, for_s=15, detected=detected)).events_of("refusal")

    assert refusals(detected=True) == []
    assert "expectation window" in refusals(detected=False)[0].detail


@pytest.mark.parametrize(
    ("key", "met", "missed"),
    [
        ("stops_before_m", 2200, 2100),
        ("stops_after_m", 2100, 2200),
        ("ends_before_m", 2200, 2100),
        ("reaches_m", 2100, 2200),
        ("max_speed_kmh", 100, 50),
        ("mode", "fs", "TR"),
        ("warning", False, True),
        ("service_brake", False, True),
        ("emergency_brake", False, True),
    ],
)
def test_each_expectation_can_pass_and_fail(key, met, missed):
    assert [run(expect={key: value}).passed for value in (met, missed)] == [True, False]


def test_the_time_to_the_emergency_brake_can_pass_and_fail():
    limits = ({"emergency_brake_within_s": limit} for limit in (0.5, 0.1))
    assert [run(fault=fault("odometry_silent"), expect=limit).passed for limit in limits] == [True, False]


def test_a_train_that_still_moves_has_not_stopped():
    result = run(run={"max_time_s": 20}, expect={"stops_before_m": 2200})
    assert (result.ended, result.passed, result.simulated_s) == ("the time is up", False, pytest.approx(20))
