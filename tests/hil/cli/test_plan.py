import csv
import json

import pytest

LIU = "plan", "--line", "liu", "--train", "liu-fast", "--to-m", 30_000


def planned(evc, *arguments):
    outcome = evc(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def test_lius_fast_train_takes_4746_j_per_kg(evc):
    plan = planned(evc, *LIU, "--time-s", 840)
    assert (plan["time_s"], plan["energy_kwh"] * 3.6e6 / 278_000) == (840, pytest.approx(4746, rel=0.002))
    assert plan["solver_cpu_s"] > 0


def test_the_least_time_is_told_and_can_be_asked_for(evc):
    refused = evc(*LIU, "--time-s", 700)
    least = float(refused.err.split("the minimum time is ")[1].split()[0])
    assert (refused.status, least) == (2, pytest.approx(739.4, abs=1))
    assert planned(evc, *LIU, "--time-s", least)["time_s"] <= least


def test_the_times_and_energies_of_ms_eetc(evc, shared):
    folder = shared / "reference/ttobench"
    references = list(csv.DictReader((folder / "results.csv").read_text().splitlines()))
    assert len(references) == 3
    for reference in references:
        files = "--line", folder / f"{reference['track']}.json", "--train", folder / "NL_Intercity_VIRM6.json"
        run = "plan", *files, "--non-stop", "--start-kmh", 3.6, "--end-kmh", 3.6
        assert planned(evc, *run)["time_s"] == pytest.approx(float(reference["minimum_time_s"]), rel=0.002)
        energy = planned(evc, *run, "--time-s", reference["budget_s"])["energy_kwh"]
        assert energy == pytest.approx(float(reference["energy_kwh"]), rel=0.01)


@pytest.mark.parametrize(
    ("train", "times_s"), [("local", (391.6, 395.5, 523.3, 3437.5)), ("freight", (745.1, 840.8, 750.5, 8795.0))]
)
def test_the_running_times_of_trainruns(evc, shared, train, times_s):
    folder = shared / "reference/railtoolkit"
    for path, time_s in zip(("const", "slope", "speed", "realworld"), times_s, strict=True):
        plan = planned(evc, "plan", "--line", folder / f"path_{path}.yaml", "--train", folder / f"train_{train}.yaml")
        assert plan["time_s"] == pytest.approx(time_s, rel=0.01)


def test_it_stops_at_every_station_unless_told_not_to(evc):
    whole = "plan", "--line", "LIU", "--train", "liu-slow"
    legs_s = [868, 868 + 873, 868 + 873 + 881]  # as recomputed with IPOPT
    assert [stop["time_s"] for stop in planned(evc, *whole)["arrivals"]] == pytest.approx(legs_s, abs=1.5)
    assert [stop["position_m"] for stop in planned(evc, *whole, "--non-stop")["arrivals"]] == [90_000]


def test_a_plan_from_any_place_and_speed_is_saved_and_drawn(evc, tmp_path):
    files = "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.png"
    outcome = evc(*LIU, "--from-m", 27_500, "--start-kmh", 100, "--end-kmh", 20, "--time-s", 100, *files)
    first, *_, last = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [float(first[key]) for key in ("position_m", "speed_kmh", "limit_kmh")] == [27_500, 100, 170]
    assert [float(last[key]) for key in ("position_m", "speed_kmh", "time_s")] == pytest.approx(
        [30_000, 20, 100], abs=0.01
    )
    assert f"100.00 s, {float(last['energy_kwh']):.3f} kWh" in outcome.out
    assert (tmp_path / "a.png").stat().st_size > 10_000


def test_regeneration_is_counted_only_when_asked_for(evc):
    plain = planned(evc, *LIU, "--time-s", 840)["energy_kwh"]
    assert planned(evc, *LIU, "--time-s", 840, "--recovered-percent", 60)["energy_kwh"] < plain - 10


def test_a_scenario_gives_its_line_up_to_the_signal_at_stop_and_its_train(evc):
    plan = planned(evc, "plan", "--line", "demo", "--train", "demo")
    assert (plan["arrivals"][0]["position_m"], plan["max_speed_kmh"]) == (9000, 140)


def test_followers_are_planned_with_the_leader(evc, tmp_path):
    joint = *LIU[:4], "liu-slow", *LIU[5:], "--time-s", 1080, "--follower", "liu-fast,60,1000"
    plan = planned(evc, *joint, "--plot", tmp_path / "a.svg")
    assert plan["time_s"] < 1000 == plan["followers"][0]["arrivals"][0]["time_s"]
    assert "  1000.0    30000     0.0  end" in evc(*joint).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--time-s", "nan"), "it is nan; give 0 to 1000000"),
        (("--time-s", 900, "--method", "interior"), "interior-point"),
        (("--method", "constant-force"), "Give --time-s too"),
        (("--time-s", 790, "--method", "constant-force"), "not with one force for up to 1000 m: 790 s is too little"),
        (("--from-m", 40_000), "has no length"),
        (("--to-m", 90_001), "the line ends at 90000 m"),
        (("--regeneration",), "Give --recovered-percent"),
        (("--time-s", 900, "--follower", "liu-slow,100"), "Give a train, its departure and its arrival"),
        (("--train", "nowhere.json"), "nowhere.json: cannot be read"),
        (("--train", "liu-fats"), "Did you mean liu-fast?"),
        (("--csv", "plan.txt"), "a plan is saved as .csv"),
    ],
)
def test_a_mistake_is_named(evc, arguments, message):
    outcome = evc(*LIU, *arguments)
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True), outcome.err
