"""Policies that plan, in closed loop with the on-board."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import Phase, given, settings

import hil
from hil.bench.bench import Bench
from hil.running.punctuality import excess_percent
from hil.running.run import Run
from hil.scenario.driver import PLANNING_POLICIES
from hil.scenario.scenario import load_scenario
from hil.scenario.timetabled import driven_by
from hil.train.train import Train
from tests.hil.driving.journeys import journeys
from tests.hil.scenarios import scenario

INTERVENTIONS = ("warning", "service_brake", "emergency_brake")
TTOBENCH = (
    "CH_Fribourg_Bern",
    "CH_StGallen_Wil",
    "CH_Stadelhofen_Altstetten",
    "CN_Songjiazhuang_Yizhuang",
    "SE_Vasteras_Kolback",
)
TWO_STOPS = {"stop": [{"at_m": 1000, "name": "A", "dwell_s": 20}, {"at_m": 1600, "name": "B"}]}


def run(policy="eetc", grade=1, *, driver=(), run=(), **sections):
    driver = {"policy": policy, "grade": grade, **dict(driver)}
    return hil.run(scenario(driver=driver, run={"cycle_s": 0.1, **dict(run)}, **sections), wiring="direct")


@cache
def on_the_level(policy):
    track = {"length_m": 4500, "signal": []}
    return run(policy, track=track, timetable={"stop": [{"at_m": 3800, "arrival_s": 200}]})


def details(result, kind):
    return [event.detail for event in result.events_of(kind)]


def speed_at(result, place):
    return next(sample.speed_kmh for sample in result.samples if sample.position_m >= place)


@pytest.mark.long
@pytest.mark.clause("3.15.11", "4.4.16")
@pytest.mark.parametrize("name", TTOBENCH)
def test_the_ato_keeps_time_mark_speed_and_energy_on_a_real_line(shared, name):
    line, train = (shared / f"reference/ttobench/{file}.json" for file in (name, "NL_Intercity_VIRM6"))
    loaded = driven_by(load_scenario(None, line, train), "eetc", 2, 10, [line])
    result = hil.run(loaded.model_copy(update={"run": loaded.run.model_copy(update={"cycle_s": 0.1})}), wiring="direct")
    assert (result.events_of(*INTERVENTIONS), result.final.mode) == ([], "AD")
    for stop in result.stops:
        assert abs(stop.late_s) <= 5
        assert abs(stop.measured_error_m) <= 1
        assert (stop.cruising_error_kmh or 0) <= 2
    assert abs(excess_percent(result.stops)) <= 3


@pytest.mark.long
@settings(max_examples=settings().max_examples // 10, phases=[Phase.generate])
@given(journeys())
def test_no_policy_causes_an_intervention_or_misses_a_stop(journey):
    result = hil.run(journey, wiring="direct")
    assert result.events_of(*INTERVENTIONS) == []
    assert all(stop.arrival_s for stop in result.stops)


@pytest.mark.parametrize("policy", PLANNING_POLICIES[1:])
def test_a_policy_that_saves_energy_arrives_on_time(policy):
    [stop] = on_the_level(policy).stops
    assert stop.arrival_s == pytest.approx(200, abs=5)
    assert abs(stop.true_error_m) < 1
    assert stop.energy_kwh < 0.9 * on_the_level("mttc").energy_kwh


def test_hoogenraads_four_differ_as_their_names_say():
    fastest, efficient, coasting, reduced = map(on_the_level, PLANNING_POLICIES[:4])
    assert fastest.stops[0].arrival_s < 190
    assert fastest.max_speed_kmh == pytest.approx(98, abs=1)
    assert speed_at(reduced, 1200) == pytest.approx(speed_at(reduced, 3000), abs=0.5)
    assert speed_at(coasting, 1200) > speed_at(coasting, 3000) + 2
    assert efficient.energy_kwh <= 1.005 * coasting.energy_kwh < reduced.energy_kwh


def test_yasuis_ato_holds_3_kmh_under_the_limit_in_notches_and_then_coasts(monkeypatch):
    levers, advance = set(), Train.advance

    def noting(train, dt, set_to, command):
        levers.update([set_to] * (train.velocity > 3))
        advance(train, dt, set_to, command)

    monkeypatch.setattr(Train, "advance", noting)
    track = {"length_m": 4500, "signal": []}
    result = run("yasui", track=track, timetable={"supplement_percent": 1, "stop": [{"at_m": 3800}]})
    [coasting] = result.events_of("coasting")
    assert speed_at(result, coasting.position_m - 50) == pytest.approx(97, abs=1)
    assert speed_at(result, coasting.position_m + 400) < speed_at(result, coasting.position_m) - 0.5
    assert {round(10 * each.traction, 9) % 1 for each in levers} | {
        round(7 * each.brake, 9) % 1 for each in levers
    } == {0}


def test_lius_module_is_called_again_when_the_authority_is_extended():
    track = {"level": 2, "signal": [{"at_m": 1200, "clears_at_s": 45}, {"at_m": 2600}]}
    result = run("liu_advisory", track=track, timetable={"stop": [{"at_m": 2300, "arrival_s": 200}]})
    to_signal, extended = (
        [e for e in result.events_of("advisory") if f"for {end} m" in e.detail] for end in (1175, 2300)
    )
    # Their section 5: 875 m of the 2000 m get that share of the time that is left.
    assert float(to_signal[0].detail.split()[6]) == pytest.approx((200 - to_signal[0].time_s) * 875 / 2000, abs=3)
    assert 45 < extended[0].time_s < 50
    assert extended[0].detail.startswith("flag 3")
    assert result.stops[0].arrival_s == pytest.approx(200, abs=5)


def test_lius_module_raises_flag_2_when_late_and_flag_1_when_it_cannot_stop():
    late = run("liu_advisory", timetable={"stop": [{"at_m": 700, "arrival_s": 10}]})
    assert details(late, "advisory")[0].startswith("flag 2")
    too_fast = run("liu_advisory", start={"speed_kmh": 90}, timetable={"stop": [{"at_m": 450}]})
    assert details(too_fast, "advisory")[0].startswith("flag 1")
    assert details(too_fast, "arrival") == ["the train has passed the stop at 450 m without stopping"]


@pytest.mark.parametrize("level", [1, 2])
def test_a_train_that_is_held_at_a_signal_plans_again_and_makes_up_time(level):
    track = {"level": level, "signal": [{"at_m": 900, "clears_at_s": 110}, {"at_m": 2600}]}
    result = run(grade=2, track=track, timetable={"stop": [{"at_m": 2300, "arrival_s": 255}]})
    assert any(sample.speed_kmh == 0 and 850 < sample.position_m < 890 for sample in result.samples)
    assert result.events_of(*INTERVENTIONS) == []
    assert result.stops[0].arrival_s == pytest.approx(255, abs=5)
    assert result.stops[0].energy_kwh > 2 * result.stops[0].planned_kwh


@pytest.mark.parametrize(("error_percent", "brake_factor"), [(-2, 0.8), (2, 1.2)])
def test_it_stops_at_the_mark_with_a_wrong_wheel_and_another_brake_than_it_was_told(error_percent, brake_factor):
    sections = {"odometer": {"error_percent": error_percent}, "train": {"brake_factor": brake_factor}}
    [stop] = run(timetable={"stop": [{"at_m": 1950}]}, **sections).stops  # 450 m beyond a group: 9 m of error
    assert abs(stop.measured_error_m) < 1
    assert abs(stop.true_error_m) < 1


def test_the_pilot_goes_by_what_is_measured_and_not_by_the_truth():
    slip = {"kind": "slip", "at_m": 1600, "percent": 5, "detected": False}
    [stop] = run(timetable={"stop": [{"at_m": 1950}]}, fault=[slip], odometer={"error_percent": 0}).stops
    assert abs(stop.measured_error_m) < 1
    assert stop.true_error_m == pytest.approx(350 / 1.05 - 350, abs=1.5)


@pytest.mark.clause("3.15.11", "4.4.16")
@pytest.mark.parametrize(
    ("grade", "mode", "opens", "closes"),
    [
        (1, "FS", "driver", "driver"),
        (2, "AD", "driver", "driver"),
        (3, "AD", "ATO", "attendant"),
        (4, "AD", "ATO", "ATO"),
    ],
)
def test_the_grade_says_who_drives_and_who_works_the_doors(grade, mode, opens, closes):
    result = run(grade=grade, timetable=TWO_STOPS)
    opened, closed, locked, _ = result.events_of("doors")
    assert (result.final.mode, result.ended) == (mode, "the train has made its last stop")
    assert (opened.detail, closed.detail) == (f"the {opens} opens them", f"the {closes} closes them")
    assert details(result, "ato") == ["it is engaged", "it is disengaged"] * 2 * (grade > 1)
    assert locked.time_s - result.stops[0].arrival_s == pytest.approx(20, abs=0.5)
    assert locked.time_s < result.events_of("departure")[0].time_s


@pytest.mark.clause("4.4.16")
def test_a_driver_who_disengages_the_ato_drives_on_by_its_advice():
    result = run(grade=2, timetable=TWO_STOPS, driver={"action": [{"at_m": 700, "press": "ato_disengage"}]})
    assert [event.detail[:2] for event in result.events_of("mode")] == ["SB", "FS", "AD", "FS"]
    assert all(abs(stop.late_s) < 5 for stop in result.stops)


def test_a_train_leaves_neither_before_its_time_nor_before_its_dwell_is_over():
    stops = [{"at_m": 600, "arrival_s": 80, "departure_s": 140, "dwell_s": 10}, {"at_m": 900}]
    result = run(timetable={"departure_s": 20, "stop": stops})
    assert 20 < next(sample.time_s for sample in result.samples if sample.speed_kmh) < 22
    assert 140 < result.events_of("departure")[0].time_s < 142


def test_the_pilot_takes_a_new_time_on_the_way():
    def retime(world):
        ahead = world.ato.journey.ahead
        if world.time > 30 and ahead and ahead[0].arrival_s == 130:
            ahead[0] = replace(ahead[0], arrival_s=170)

    timed = scenario(driver={"policy": "eetc"}, timetable={"stop": [{"at_m": 1800, "arrival_s": 130}]})
    result = Run(load_scenario(timed), Bench(), progress=retime).with_onboard(direct=True)
    assert result.stops[0].planned_arrival_s == 170
    assert result.stops[0].arrival_s == pytest.approx(170, abs=5)


def test_each_expectation_of_the_stops_can_fail():
    expect = {"arrives_within_s": 5, "stops_within_m": 0, "cruises_within_kmh": 0, "energy_within_percent": 0}
    result = run("mttc", track={"speed_limits_kmh": 40}, timetable={"stop": [{"at_m": 900}]}, expect=expect)
    assert [check.key for check in result.checks if not check.passed] == list(expect)
    cut_short = run(run={"max_time_s": 5}, expect={"arrives_within_s": 1000})
    assert cut_short.checks[-1].detail == "arrives within 1000 s of its times: it did not stop at 2160 m"
    assert not cut_short.passed


def test_the_energy_at_the_wheel_is_the_kinetic_energy_of_a_train_without_resistance():
    train = {"mass_t": 400, "rotating_mass_percent": 5, "davis_a_n": 0, "davis_b_n_per_kmh": 0, "davis_c_n_per_kmh2": 0}
    result = run("full_power", train=train, start={"speed_kmh": 36}, run={"max_time_s": 15})
    assert result.energy_kwh == pytest.approx(420e3 * ((result.final.speed_kmh / 3.6) ** 2 - 10**2) / 2 / 3.6e6)


def test_a_run_that_does_not_plan_loads_no_planner():
    code = "import hil, sys; hil.run('roll_away', wiring='direct'); print({'numpy', 'hil.planning'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"driver": {"policy": "careful"}, "timetable": TWO_STOPS}, "timetable is for a policy that plans"),
        ({"driver": {"policy": "careful", "grade": 2}}, "driver.grade is for a policy that plans"),
        ({"driver": {"policy": "eetc", "grade": 5}}, "driver.grade is 5"),
        ({"timetable": {"stop": [{"at_m": 2190}]}}, r"stop\[1\].at_m is 2190, near or past .* at most 2160"),
        ({"timetable": {"stop": [{"at_m": 2500}]}}, "near or past a signal at stop at 2200 m"),
        ({"timetable": {"stop": [{"at_m": 200}]}}, "give at least 350"),
        ({"timetable": {"stop": [{"at_m": 900}, {"at_m": 800}]}}, r"stop\[2\].at_m is 800"),
        ({"timetable": {"departure_s": 60, "stop": [{"at_m": 900, "arrival_s": 50}]}}, "give more than 60"),
        ({"timetable": {"stop": [{"at_m": 900, "arrival_s": 50, "departure_s": 40}]}}, "give at least arrival_s"),
        ({"train": {"traction_kn": 1}}, "no run reaches 2160 m. The train stalls"),
    ],
)
def test_a_timetable_that_cannot_be_kept_is_refused_with_the_cure(sections, message):
    with pytest.raises(hil.InputError, match=message):
        hil.run(scenario(**{"driver": {"policy": "eetc"}} | sections), wiring="direct")
