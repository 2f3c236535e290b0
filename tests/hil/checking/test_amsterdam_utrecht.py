"""A real line's data, checked and then driven. The manual links to the scenario."""

import json
from itertools import groupby
from pathlib import Path

import pytest

from hil.checking.files import check_files
from hil.checking.rules import FAULT
from tests.hil.national.harness import unsupervised, watch

SCENARIO = Path(__file__).with_name("amsterdam_utrecht.toml").read_text()
CYCLE_S = 0.1


@pytest.fixture
def folder(shared, tmp_path):
    """The data with only the keys of the format, so that nothing can read `suspect`."""
    (data := tmp_path / "amsterdam_utrecht").mkdir()
    for name in ("balises.jsonl", "radio.jsonl"):
        kept = ({key: record[key] for key in ("id", "position_m", "hex", "fields")} for record in records(shared, name))
        (data / name).write_text("\n".join(map(json.dumps, kept)))
    return data


def records(shared, name):
    return map(json.loads, (shared / "reference" / "amsterdam_utrecht" / name).read_text().splitlines())


def scenario(folder, without=None):
    lines = [line for line in SCENARIO.splitlines() if not (without and without in line)]
    (path := folder.parent / "run.toml").write_text("\n".join([*lines, "[run]", f"cycle_s = {CYCLE_S}"]))
    return path


def drive(evc, path):
    outcome = evc("run", path, "--wiring", "direct", "--json")
    return outcome.status, json.loads(outcome.out)["events"]


def test_the_check_names_each_suspect_message(shared, folder):
    suspect = {record["id"] for record in records(shared, "radio.jsonl") if record["suspect"]}
    [report] = check_files([folder])
    named = {finding.record.id for finding in report.findings if finding.rule.name != "link-accuracy"}
    assert (report.telegrams, report.messages, len(suspect)) == (196, 50, 7)
    assert named == suspect | {"au-rbc38-m3"}  # which orders level 2 in level 2


def test_the_corrected_data_has_no_fault(folder):
    [report] = check_files([scenario(folder)])
    assert {finding.rule.name for finding in report.findings} == {"link-accuracy", "level-unchanged"}
    assert not any(finding.rule.severity is FAULT for finding in report.findings)


@pytest.mark.clause("5.10", "3.4.4", "3.10.2", "3.16.3")
def test_the_run_goes_from_ntc_to_level_2_and_back_without_a_trip(evc, folder):
    status, events = drive(evc, scenario(folder))
    levels = [event for event in events if event["kind"] == "level" and event["position_m"] > 0]
    assert status == 0
    assert [event["detail"][:2] for event in events if event["kind"] == "mode"] == ["SB", "SN", "FS", "SN"]
    assert [event["detail"].split(",")[0] for event in levels] == ["level 2", "level NTC 1"]
    for event, border, kmh in zip(levels, (3600.6, 32008.6), (40, 160), strict=True):
        assert event["position_m"] == pytest.approx(border, abs=0.5 + kmh / 3.6 * CYCLE_S)
    refusals = [event["detail"] for event in events if event["kind"] == "refusal"]
    assert len(refusals) == 36
    assert all("3.10.2.2 a" in refusal for refusal in refusals)  # the emergency stops, all for places passed
    assert not [event for event in events if event["kind"] in ("warning", "service_brake", "emergency_brake")]


@pytest.mark.long
@pytest.mark.clause("3.15.6", "4.4.17")
def test_atb_has_the_train_at_both_ends_and_no_cycle_goes_unsupervised(folder):
    _, moments = watch(scenario(folder))
    assert unsupervised(moments) == []

    def supervisor(moment):
        shown = moment.display.indications
        return moment.display.mode, shown.national_systems[0].state

    driven = [moment for moment in moments if moment.speed_kmh]
    spans = [(who, list(span)) for who, span in groupby(driven, supervisor)]
    assert [who for who, _ in spans] == [("SN", "DA"), ("FS", "CS"), ("FS", "HS"), ("SN", "DA")]
    first, *_, last = (span for _, span in spans)
    assert {round(moment.display.supervision.v_mrsp * 3.6) for moment in (first[0], *last)} == {40}
    assert last[0].speed_kmh > 40 > last[-1].speed_kmh  # it arrives under a yellow signal, and the driver brakes


@pytest.mark.clause("3.7.2", "3.4.4", "3.16.3")
@pytest.mark.parametrize(
    ("without", "reason"),
    [("au-rbc04", "426/360"), ("au-rbc09", "end of its authority"), ("every_s", "younger than 35 s")],
)
def test_without_a_correction_or_the_life_signs_the_train_is_tripped(evc, folder, without, reason):
    status, events = drive(evc, scenario(folder, without))
    trip = next(event["detail"] for event in events if event["detail"].startswith("TR"))
    assert (status, reason in trip) == (1, True)
