import csv
import json

import numpy as np
import pytest

import hil
from evc.units import KMH
from hil.planning.coasting import longest_coast, not_early
from hil.planning.exact import fastest
from hil.planning.grid import lay_grid
from hil.planning.permitted import Permitted
from hil.planning.sources import course_of, vehicle_of
from hil.planning.task import Course, Effort, Task, Vehicle
from hil.scenario.scenario import load_scenario
from tests.hil.scenarios import GAMMA, scenario

TRACK = {
    "length_m": 6000,
    "speed_limits_kmh": [[0, 124], [2400, 60], [2900, 120]],
    "gradients_permille": [[0, 0], [1400, -8.5], [3500, 4]],
    "signal": [{"at_m": 5000, "overlap_m": 50}],
}


@pytest.mark.clause("3.13.9")
@pytest.mark.parametrize("train", [{}, GAMMA])
def test_the_ceiling_is_the_permitted_speed_of_a_running_onboard(train):
    """The displayed P is the ceiling only for a steady train that runs at it. This one runs 2 km/h below, and brakes.

    Where it gains speed downhill, P falls by up to that margin.
    """
    sections = {"train": train, "track": TRACK, "start": {"speed_kmh": 115}, "odometer": {"error_percent": 0}}
    loaded = load_scenario(scenario(driver={"policy": "mttc"}, timetable={"deceleration_mps2": 1}, **sections))
    course = Permitted.of(loaded).course(course_of(loaded.track), (5000, 5050))
    grid = lay_grid(Task(vehicle_of(loaded.train), course, 300, 4960), 2)
    gaps = {}
    for sample in hil.run(loaded, wiring="direct").samples:
        if sample.limits_kmh and (1500 < sample.position_m < 2350 or 4400 < sample.position_m < 4750):
            gaps[sample.position_m] = (
                sample.limits_kmh[1] - np.interp(sample.position_m, grid.places, grid.ceilings) / KMH
            )
    assert len(gaps) > 100
    assert min(gaps.values()) > -2
    assert np.quantile(list(gaps.values()), 0.1) > 0
    assert np.median(list(gaps.values())) < 4


def test_limits_are_rounded_as_they_are_sent_and_widened_by_the_confidence_interval():
    loaded = load_scenario(scenario(track=TRACK))
    limits = Permitted.of(loaded).limits(course_of(loaded.track))
    assert [(place, round(speed / KMH)) for place, speed in limits[1:]] == [(2375, 60), (2925, 120)]
    assert limits[0][1] == pytest.approx(120 * KMH)


def test_under_etcs_a_plan_takes_longer_and_ends_short_of_the_signal(evc):
    free, under = (evc("plan", "--line", "careful", "--train", "careful", "--json", *o) for o in ((), ["--under-etcs"]))
    free, under = json.loads(free.out), json.loads(under.out)
    assert (free["arrivals"][-1]["position_m"], under["arrivals"][-1]["position_m"]) == (8000, 7960)
    assert under["time_s"] > free["time_s"] + 10


def test_under_etcs_tells_what_it_assumes_of_the_brakes(evc, shared):
    line, train = (shared / f"reference/ttobench/{name}.json" for name in ("SE_Vasteras_Kolback", "NL_Intercity_VIRM6"))
    outcome = evc("plan", "--line", line, "--train", train, "--under-etcs", "--time-s", 700)
    assert (outcome.status, "brake_percentage = 135" in outcome.err) == (0, True)


def test_under_etcs_a_limit_holds_for_the_length_that_is_assumed_of_a_train_without_one(evc, tmp_path):
    """Liu's 100 km/h end at 1000 m. The train is taken to be 200 m long, and its rear may be 25 m farther back."""
    saved = tmp_path / "plan.csv"
    outcome = evc("plan", "--line", "liu", "--train", "liu-fast", "--to-m", 4000, "--under-etcs", "--csv", saved)
    assert "length_m = 200" in outcome.err
    rows = csv.DictReader(saved.read_text().splitlines())
    assert next(float(row["position_m"]) for row in rows if float(row["limit_kmh"]) > 100) == pytest.approx(1225)


def test_the_coasting_point_is_that_of_a_hand_calculation():
    """From 20 m/s, 0.05 m/s² of resistance leave 10 m/s after 3000 m and 200 s. The brake then takes 100 m and 20 s."""
    vehicle = Vehicle(1000, 20, Effort(((0, 1000),)), Effort(((0, 450),)), (50, 0, 0))
    quickest = fastest(lay_grid(Task(vehicle, Course(((0.0, 20.0),)), 0, 4100, start_speed=20)))
    plan, place = longest_coast(quickest, 50 + 200 + 20)
    assert place == pytest.approx(1000, abs=10)
    assert plan.energy_j == pytest.approx(50 * place)


def test_a_fast_train_with_much_time_left_brakes_down_to_a_speed_that_uses_it_up():
    vehicle = Vehicle(1000, 30, Effort(((0, 1000),)), Effort(((0, 500),)), (0, 0, 0))
    quickest = fastest(lay_grid(Task(vehicle, Course(((0.0, 30.0),)), 0, 1000, start_speed=25)))
    assert not_early(quickest, 150).time_s == pytest.approx(150, abs=0.1)
