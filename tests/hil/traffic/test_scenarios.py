"""`[traffic]` as a file gives it, and as the command tells it."""

import json
import time
from dataclasses import replace

import pytest

import hil
from hil.bench.bench import Bench
from hil.cli.account import account
from hil.errors import InputError
from hil.running.run import Run
from hil.scenario.scenario import as_document, load_scenario
from hil.traffic.traffic import Traffic
from tests.hil.imports.samples import OSRD, UNIT
from tests.hil.scenarios import GAMMA
from tests.hil.traffic.harness import TRAIN, run, small_line, station

ONE = [{"to_m": 500}]


@pytest.mark.parametrize(
    ("traffic", "message"),
    [
        ({"train": []}, "traffic.train is empty"),
        ({"train": [{"count": 300, "every_s": 1}] * 2}, "makes 600 trains, and the limit is 500"),
        ({"train": [{"count": 2}]}, r"traffic.train\[1\].every_s is missing"),
        ({"train": [{"kind": "slwo"}]}, r"train\[1\].kind is 'slwo', and no kind has that name. Did you mean slow"),
        ({"train": [{"name": "a"}] * 2}, r"train\[2\].name makes a second 'a'"),
        ({"train": ONE, "watch": "b"}, "traffic.watch is 'b', and no train"),
        ({"train": [{"stop": [{"station": "B"}]}]}, r"Add a \[\[traffic.station\]\]"),
        ({"train": [{"to_m": 100}]}, r"train\[1\].to_m is 100"),
        ({"train": [{"from_m": 2990}]}, r"train\[1\].from_m "),
        ({"train": [{"from_m": 900}], "station": station(1)}, "over points of B"),
        ({"train": [{"from_m": 1500, "stop": [{"station": "B"}]}], "station": station()}, "'B' at 1100 m, after the"),
        ({"train": [{"stop": [{"station": "B"}] * 2}], "station": station()}, r"stop\[2\].station is 'B' at 1100 m"),
        ({"train": [{"stop": [{"station": "b"}]}], "station": station()}, "Did you mean B"),
        ({"train": [{"name": "x", "count": 99, "every_s": 1}], "watch": "x-77"}, "Did you mean x/77"),
        ({"train": [{"from_m": 3000}]}, r"train\[1\].from_m is 3000, and the line ends"),
        ({"train": [{"count": 0}]}, r"count is 0; give at least 1.$"),
        ({"train": [{"name": ""}]}, r"name is empty. Give some text.$"),
        ({"train": ONE, "kind": [{"name": "x", "file": "x.json"}]}, "x.json: "),
        ({"train": ONE, "kind": [{"name": "x", "file": 7}]}, r"traffic.kind\[1\].file is 7; give a file's name"),
        ({"train": [{"every_s": 60}]}, r"train\[1\].count is missing"),
        ({"train": ONE, "separation": "cbtc"}, r"separation is no key. .*\[traffic.cbtc\]"),
        (
            {"train": [{"stop": [{"station": "B", "arrival_s": 90, "departure_s": 80}]}], "station": station()},
            r"train\[1\].stop\[1\].departure_s is 80",
        ),
        ({"train": [{"fault": [{"kind": "slip", "at_m": 9000}]}]}, r"train\[1\].fault\[1\].at_m is 9000"),
        ({"train": ONE, "station": [{"name": "A", "at_m": 300, "loops": 1}]}, "loops need signals"),
        ({"train": ONE, "station": [{"name": "A", "at_m": 1190, "loops": 1}]}, "Give at most 1160"),
        ({"train": ONE, "overlap_m": 380}, "less than 370 m"),
        ({"train": ONE, "update_s": [60, 30]}, "update_s falls"),
        ({"train": ONE, "update_s": 30}, "update_s is 30"),
        ({"train": ONE, "kind": [{"name": "x", "lenght_m": 3}]}, "Did you mean length_m"),
    ],
)
def test_traffic_that_does_not_fit_is_refused_by_its_key(traffic, message):
    with pytest.raises(InputError, match=message):
        load_scenario(small_line(**traffic))


def test_a_kind_takes_after_the_train_and_survives_an_export():
    scenario = load_scenario(small_line(train=ONE))
    assert (scenario.traffic.kind[0].length_m, scenario.traffic.kind[0].brake_percentage) == (180, 150)
    assert load_scenario(json.loads(json.dumps(as_document(scenario)))) == scenario


def test_a_kind_may_have_the_other_sort_of_brakes():
    tables = {key: value for key, value in GAMMA.items() if value is not None}
    gamma = load_scenario(small_line(train=ONE, kind=[{"name": "x", **tables}])).traffic.kind[0]
    assert (gamma.brake_percentage, gamma.emergency_build_up_s) == (None, 3)
    document = small_line(train=ONE, kind=[{"name": "x", "brake_percentage": 90}]) | {"train": TRAIN | GAMMA}
    assert load_scenario(document).traffic.kind[0].data().braking == 90


def test_a_kind_takes_its_train_from_a_file_and_only_what_that_lacks_from_the_scenario(tmp_path):
    for name, train in (("osrd.json", OSRD), ("unit.json", UNIT)):
        (tmp_path / name).write_text(json.dumps(train))
    kinds = [
        {"name": "tables", "file": "osrd.json", "length_m": 180},
        {"name": "percentage", "file": "osrd.json", "brake_percentage": 90, "max_speed_kmh": 160},
        {"name": "lacking", "file": "unit.json", "length_m": 70},
    ]
    document = small_line(train=ONE, kind=kinds) | {"train": TRAIN | {"power_kw": 50}}
    (tmp_path / "run.json").write_text(json.dumps(document))
    scenario = load_scenario(tmp_path / "run.json")
    tables, percentage, lacking = scenario.traffic.kind
    assert (tables.length_m, tables.max_speed_kmh, tables.mass_t, tables.emergency_build_up_s) == (180, 225, 400, 2.5)
    assert (tables.power_kw, tables.brake_percentage, percentage.data().braking) == (None, None, 90)
    assert (lacking.max_speed_kmh, lacking.brake_percentage) == (144, 150)
    assert scenario.notes[-1].endswith('those of [train]: brake_position = "passenger_p", brake_percentage = 150.')
    assert load_scenario(json.loads(json.dumps(as_document(scenario)))) == scenario


def test_a_train_that_lacks_the_only_system_on_its_way_is_refused():
    track = {"level": 1, "transition": [{"at_m": 1500, "level": "NTC 1"}]}
    keys = {"kind": [{"name": "fitted", "national_systems": [1]}]}
    load_scenario(small_line(track, train=[{"kind": "fitted"}, {"to_m": 900}], **keys) | {"ntc": {"atb": {}}})
    with pytest.raises(InputError, match=r"traffic.train\[2\]: train.national_systems lacks 1"):
        load_scenario(small_line(track, train=[{"kind": "fitted"}, {}], **keys) | {"ntc": {"atb": {}}})


def test_a_watched_train_that_never_runs_is_refused():
    with pytest.raises(InputError, match="late, is never put on the line, since the time is up"):
        run(small_line(max_time_s=5, watch="late", train=[*ONE, {"name": "late", "departure_s": 100}]))


def test_a_watched_train_that_is_due_too_late_is_refused_without_a_step(monkeypatch):
    monkeypatch.delattr(Traffic, "step")
    with pytest.raises(InputError, match="the time is up at 1000000 s"):
        run(small_line(max_time_s=1e6, train=[{"departure_s": 1e7}]))


def test_an_rbc_that_knows_nothing_of_the_other_trains_is_refused():
    bench = replace(Bench(), radio=replace(Bench().radio, address=("127.0.0.1", 0)))
    with pytest.raises(InputError, match="cannot run traffic: its RBC is somebody else's"):
        Run(load_scenario(small_line(train=ONE)), bench).with_onboard()


def test_outages_may_be_as_rare_as_a_number_can_say():
    scenario = small_line(max_time_s=10, train=ONE) | {"bearer": {"gsm_r": {"outages_per_h": 1e-320}}}
    assert run(scenario).final.speed_kmh > 0


def test_a_name_sends_no_command_to_the_terminal():
    stop = {"station": "B\x1b[2J", "dwell_s": 0}
    scenario = small_line(train=[{"from_m": 1040, "stop": [stop]}], station=[{"name": stop["station"], "at_m": 1100}])
    told = account(run(scenario), every_event=True)
    assert "the train ended at B" in told
    assert "\x1b" not in told


def test_a_running_train_is_timed_from_when_it_is_due():
    train = {"speed_kmh": 40, "from_m": 800, "driver": {"policy": "eetc"}, "stop": [{"station": "B", "dwell_s": 0}]}
    [call] = run(small_line(train=[train | {"departure_s": 100}], station=station())).traffic.trains[0].calls
    assert call.arrival_s == pytest.approx(call.planned_arrival_s, abs=5)


def test_json_tells_each_train():
    traffic = json.loads(json.dumps(run(small_line(train=[{"to_m": 300}])).as_json()))["traffic"]
    assert [(train["name"], train["outcome"]) for train in traffic["trains"]] == [("train 1", "ran through 300 m")]


@pytest.mark.long
def test_by_the_wall_clock_slow_traffic_does_not_silence_the_devices(monkeypatch):
    def plans_for_a_second(self, step=Traffic.step):
        until = time.monotonic() + (0.95 < self.time < 1.05)
        while time.monotonic() < until:
            pass
        step(self)

    monkeypatch.setattr(Traffic, "step", plans_for_a_second)
    scenario = small_line(max_time_s=6, watch="b", train=[{"name": "a", "from_m": 1000}, {"name": "b"}])
    result = hil.run(scenario, realtime=True)
    assert (result.final.mode, result.events_of("emergency_brake")) == ("FS", [])
    assert result.traffic.train("a").trace[-1].position_m > 1000
