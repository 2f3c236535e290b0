"""The STM Control Function of SUBSET-035, with ATB and with a system that another package adds."""

import sys
from functools import partial
from itertools import groupby

import pytest

from evc.juridical.decoder import decode
from evc.national.atb import Atb
from evc.national.interface import Verdict
from evc.national.panel import Panel, StmState
from evc.national.pattern import Pattern
from evc.supervision.route import End, EndKind, Gradient, MrspElement, Route
from hil import run
from hil.errors import InputError
from hil.national.kinds import Fitted, SystemKeys, SystemKind
from hil.national.site import NationalTrackside
from hil.recording.recording import Recording
from hil.recording.replay import replay
from hil.report.story import Story
from hil.scenario.scenario import as_document, load_scenario
from tests.hil.national.harness import scenario, unsupervised, watch

atb = partial(scenario, "atb", 1)
INTO_ATB = {"level": 1, "transition": [{"at_m": 1000, "level": "NTC 1", "announced_m": 800}], "signal_spacing_m": 700}


def states(moments, index=0):
    return [state for state, _ in groupby(m.display.indications.national_systems[index].state for m in moments)]


def details(result, kind):
    return [event.detail for event in result.events_of(kind)]


@pytest.mark.clause("3.15.6", "4.4.17")
def test_a_system_listens_from_the_announcement_and_supervises_from_the_border_to_the_next():
    line = INTO_ATB | {"transition": [*INTO_ATB["transition"], {"at_m": 1600, "level": 1}], "length_m": 5000}
    result, moments = watch(atb(track=line, start={"speed_kmh": 120}, run={"max_time_s": 55}))
    assert states(moments) == ["CS", "HS", "DA", "CS"]
    assert [mode for mode, _ in groupby(moment.display.mode for moment in moments)] == ["FS", "SN", "FS"]
    assert {m.display.supervision.v_mrsp * 3.6 // 1 for m in moments if m.display.mode == "SN"} == {140}
    assert unsupervised(moments) == []
    assert not result.events_of("emergency_brake")


def test_without_the_system_the_same_run_has_a_gap():
    document = atb(track=INTO_ATB, start={"speed_kmh": 120}, run={"max_time_s": 35})
    assert unsupervised(watch(document | {"ntc": {}})[1])


def test_etcs_brings_the_train_down_to_the_systems_speed_by_the_border():
    line = INTO_ATB | {"speed_limits_kmh": 160, "transition": [{"at_m": 1900, "level": "NTC 1", "announced_m": 1800}]}
    document = atb(track=line | {"length_m": 6000}, start={"speed_kmh": 155})
    _, moments = watch(document | {"run": {"cycle_s": 0.1, "max_time_s": 60}})
    assert 120 < next(moment.speed_kmh for moment in moments if moment.display.mode == "SN") <= 140


@pytest.mark.parametrize("wiring", ["direct", "can", "serial"])
def test_a_silent_receiver_means_the_emergency_brake(wiring):
    fault, expect = [{"kind": "track_circuit_silent", "at_s": 1, "for_s": 1}], {"emergency_brake_within_s": 0.45}
    result = run(atb(start={"speed_kmh": 30}, fault=fault, expect=expect, run={"max_time_s": 4}), wiring=wiring)
    assert result.passed
    assert "ATB: it is not available: nothing sound has come" in details(result, "emergency_brake")[0]
    assert not result.events_of("brake_released")


def test_a_system_that_fails_in_hot_standby_stops_the_train_before_the_border():
    fault, driver = [{"kind": "track_circuit_silent", "at_m": 250}], {"policy": "asleep"}
    result, moments = watch(
        atb(track=INTO_ATB, start={"speed_kmh": 70}, fault=fault, driver=driver, run={"max_time_s": 70})
    )
    assert states(moments) == ["CS", "HS", "FA"]
    assert (result.final.mode, result.final.speed_kmh) == ("FS", 0)
    assert result.final.position_m < 1000


def test_a_failed_system_works_again_after_the_power_was_off():
    fault = [{"kind": "track_circuit_silent", "at_s": 1, "for_s": 1}]
    actions = [{"at_s": 8, "press": "power_off"}, {"at_s": 9, "press": "power_on"}]
    _, moments = watch(atb(fault=fault, driver={"action": actions}, run={"max_time_s": 14}))
    assert states(moments) == ["DA", "FA", "PO", "CS", "HS", "DA"]


def _tripped(track, **tables):
    """ATB trips the train at about 200 m, from where it needs 600 m to stop."""
    fault = [{"kind": "code_lost", "at_s": 0}]
    return atb(
        track=track,
        start={"speed_kmh": 120},
        fault=fault,
        run={"max_time_s": 70},
        **{"driver": {"policy": "asleep"}} | tables,
    )


@pytest.mark.clause("4.6")
def test_a_border_in_a_national_trip_trips_etcs():
    result, moments = watch(_tripped({"transition": [{"at_m": 500, "level": 1}]}))
    assert details(result, "mode")[-1] == "TR (Trip): the train entered level 1 in a trip of ATB (4.6.3 [38])"
    assert [on for on, _ in groupby(moment.command.emergency_brake for moment in moments)] == [False, True]


@pytest.mark.clause("4.6")
def test_shunting_is_no_way_out_of_a_national_trip():
    result, _ = watch(_tripped({}, driver={"policy": "asleep", "action": [{"at_s": 60, "press": "shunting"}]}))
    assert details(result, "mode")[-1].endswith("selected Shunting in a trip of ATB (4.6.3 [35])")


class Keys(SystemKeys):
    nid_ntc: int = 99
    stop_m: int = 0
    fails: bool = False

    def database(self, scenario):
        return b"fails" * self.fails

    def balise_data(self, scenario, group):
        return (16, self.stop_m - group.location) if group.location < self.stop_m else None


class Onboard:
    """It stops the train where the balises say, and tells the ground of each."""

    def __init__(self, fitting):
        self.fails, self.pattern, self.heard = fitting.database, Pattern(), None
        self.route = Route((MrspElement(-1e5, 30),), End(EndKind.EOA), (Gradient(-1e5, 1e5, 0),))

    def step(self, cycle):
        assert not self.fails
        self.heard = cycle.track_data[-1] if cycle.track_data else self.heard
        verdict = Verdict(Panel("Other"))
        if self.heard:
            motion = cycle.motion_from(self.heard.fix, -self.heard.data)
            verdict = self.pattern.supervise(cycle, self.route, motion, verdict.panel)
        verdict.radio = tuple(data.data.to_bytes(2) for data in cycle.track_data)
        verdict.notes = tuple(f"the ground says {int.from_bytes(message)}" for message in cycle.radio)
        return verdict


class Echo(NationalTrackside):
    def radio(self, time, heard):
        return heard


KIND = SystemKind("Other", Keys, Onboard, lambda keys, site: Echo())


@pytest.fixture
def other(tmp_path, monkeypatch):
    (folder := tmp_path / "other-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: other\nVersion: 1\n")
    (folder / "entry_points.txt").write_text(f"[etcs_evc.national]\nother = {__name__}:KIND\n")
    monkeypatch.syspath_prepend(tmp_path)
    return partial(scenario, "other", 99)


@pytest.mark.parametrize("wiring", ["can", "serial"])
def test_another_package_adds_a_system_that_gets_balise_data_radio_and_curves_and_is_replayed(other, wiring, tmp_path):
    document = other({"stop_m": 800}, start={"speed_kmh": 70}, driver={"policy": "full_power"}, run={"max_time_s": 50})
    result = run(document, wiring=wiring, record=tmp_path / "run.mcap")
    assert details(result, "national")[1:] == ["Other: the ground says 803", "Other: the ground says 300"]
    assert details(result, "emergency_brake")[0].startswith("Other: ")
    assert 500 < result.final.position_m < 800
    assert replay(tmp_path / "run.mcap").identical


def test_a_replay_names_the_system_that_it_lacks(other, tmp_path):
    run(other(run={"max_time_s": 1}), record=tmp_path / "run.mcap")
    (tmp_path / "other-1.dist-info" / "entry_points.txt").unlink()
    with pytest.raises(InputError, match="national system 'other'"):
        replay(tmp_path / "run.mcap")


@pytest.mark.parametrize(
    ("target", "told"), [("no_such_module:KIND", "fails with ModuleNotFoundError"), ("math:pi", "names no SystemKind")]
)
def test_a_broken_package_is_named_by_a_scenario_and_by_a_replay(other, tmp_path, target, told):
    run(other(run={"max_time_s": 1}), record=tmp_path / "run.mcap")
    (tmp_path / "other-1.dist-info" / "entry_points.txt").write_text(f"[etcs_evc.national]\nother = {target}\n")
    with pytest.raises(InputError, match=f"ntc.other cannot be loaded: .*{told}"):
        load_scenario(other())
    with pytest.raises(InputError, match=f"cannot be replayed: .*{told}"):
        replay(tmp_path / "run.mcap")


@pytest.mark.parametrize("name", ["planted", "planted:KIND", "_atc", "../atb", ""])
def test_a_recording_cannot_have_a_module_imported(name, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("KIND = None")
    monkeypatch.syspath_prepend(tmp_path)
    with monkeypatch.context() as writer:
        stm = Fitted("atb", 1, b"", False).stm()
        writer.setattr("hil.scenario.ntc.Fitted", lambda _, *rest: Fitted(name, *rest))
        writer.setattr(Fitted, "stm", lambda self: stm)
        run(atb(run={"max_time_s": 1}), record=tmp_path / "run.mcap")
    with pytest.raises(InputError, match=r"is not installed\. Install"):
        replay(tmp_path / "run.mcap")
    assert "planted" not in sys.modules


def test_a_system_that_gives_no_verdict_has_failed_and_etcs_has_not(other, monkeypatch):
    monkeypatch.setattr(Onboard, "step", lambda self, cycle: None)
    _, moments = watch(other(run={"max_time_s": 1}))
    assert (states(moments), moments[-1].display.mode, moments[-1].command.emergency_brake) == (["FA"], "SN", True)


def test_a_system_whose_software_fails_leaves_etcs_to_brake(other):
    _, moments = watch(other({"fails": True}, run={"max_time_s": 1}))
    assert states(moments) == [StmState.FAILURE]
    assert all(moment.display.mode == "SN" and moment.command.emergency_brake for moment in moments)


def test_the_next_national_system_waits_for_the_end_of_a_trip(other):
    document = _tripped({"transition": [{"at_m": 500, "level": "NTC 99"}]}, train={"national_systems": [1, 99]})
    document["driver"]["acknowledges_trip"] = True
    _, moments = watch(document | {"ntc": {"atb": {}, "other": {}}})
    handed_over = next(m for m in moments if m.display.indications.national.title == "Other")
    assert (states(moments), states(moments, 1), handed_over.speed_kmh) == (["DA", "CS"], ["CS", "HS", "DA"], 0)


@pytest.mark.parametrize("order", [("atb", "other"), ("other", "atb")])
def test_a_system_that_fails_in_its_trip_beyond_the_border_leaves_the_brake_on_to_a_stand(other, order, monkeypatch):
    step = Atb.step
    monkeypatch.setattr(Atb, "step", lambda self, cycle: step(self, cycle) if cycle.motion.v_est > 15 else 1 / 0)
    document = _tripped({"transition": [{"at_m": 500, "level": "NTC 99"}]}, train={"national_systems": [1, 99]})
    _, moments = watch(document | {"ntc": {name: {} for name in order}})
    failed = [m for m in moments if m.display.indications.national_systems[order.index("atb")].state == "FA"]
    assert (failed[0].front_m > 500, failed[0].speed_kmh > 50) == (True, True)
    assert all(m.command.emergency_brake for m in failed if m.speed_kmh > 0.5)
    assert not failed[-1].command.emergency_brake


@pytest.mark.parametrize("fault", [None, "track_circuit_silent", "code_lost", "code_corrupt"])
@pytest.mark.parametrize(
    ("name", "nid_ntc"),
    [("atb", 1), ("ctcs0", 30), ("ctcs1", 31), ("ctcs2", 3), ("digital_atc", 200), ("radio_atc", 201)],
)
def test_a_train_that_starts_under_way_is_supervised_or_braked_from_its_first_cycle(name, nid_ntc, fault):
    faults = [{"kind": fault, "at_s": 0}] if fault else []
    _, moments = watch(scenario(name, nid_ntc, start={"speed_kmh": 60}, fault=faults, run={"max_time_s": 2}))
    assert (moments[-1].display.mode, unsupervised(moments)) == ("SN", [])


def test_the_report_has_a_lane_for_the_lamps(tmp_path):
    run("atb", wiring="direct", record=tmp_path / "run.mcap")
    spans = Story(Recording(tmp_path / "run.mcap")).lanes["National system"]
    assert [span.value for span in spans] == ["ATB: 130", "ATB: 40 BRAKE", "ATB: 40 ATB"]


def test_the_juridical_record_has_the_states_the_trip_and_the_failure(tmp_path):
    document = _tripped({})
    document["fault"].append({"kind": "track_circuit_silent", "at_s": 8})
    run(document | {"run": {"cycle_s": 0.1, "max_time_s": 9}}, record=tmp_path / "run.mcap")
    messages = [decode(message) for cycle in Recording(tmp_path / "run.mcap").cycles() for message in cycle.juridical]
    assert [[field.raw for field in message.content] for message in messages if message.nid_message == 14] == [
        [1, 2, 15, 25, 7],
        [1, 2, 18, 21],
        [1, 2, 15, 25, 8],
        [1, 1, 0b1100],
    ]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"ntc": {"atbb": {}}}, "ntc.atbb is no national system. Did you mean atb?"),
        ({"ntc": {"atb": {"braking_distance_m": -1}}}, "ntc.atb.braking_distance_m is -1; give at least 0."),
        ({"ntc": {"atb": {"nid": 1}}}, "ntc.atb.nid is not a known key. Did you mean nid_ntc?"),
        ({"ntc": {"atb": 1}}, "ntc.atb is 1; give a table"),
        ({"ntc": "atb"}, "ntc is 'atb'; give each system a table"),
        ({"ntc": {"atb": {"nid_ntc": 2}}}, "ntc.atb is for level NTC 2, which the line lacks"),
        ({"train": atb(train={"national_systems": []})["train"]}, "Add 1 to train.national_systems"),
        ({"ntc": {}, "fault": [{"kind": "code_lost", "at_s": 1}]}, "fault[1] is for coded track circuits"),
    ],
)
def test_a_mistake_names_its_key_and_its_cure(change, error):
    with pytest.raises(InputError) as refusal:
        load_scenario(atb() | change)
    assert error in str(refusal.value)


def test_a_scenario_keeps_its_systems_when_it_is_exported():
    loaded = load_scenario(atb({"deceleration_mps2": 0.6}))
    assert load_scenario(as_document(loaded)) == loaded
