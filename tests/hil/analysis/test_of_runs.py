import json
import re
from dataclasses import replace
from itertools import pairwise

import pytest
from typer.testing import CliRunner

from hil.analysis.analysis import analyse
from hil.cli import app
from hil.recording.plain import to_json
from hil.recording.recording import Recording
from hil.report.page import write_report
from hil.scenario.scenario import load_scenario
from hil.traffic.outcome import CallReport, Granted, Occupation, TracePoint, TrafficResult, TrainResult
from hil.traffic.plan import Plan
from tests.hil.traffic.harness import TRAIN, run, small_line, station

NAME = "<b>$a^$ & 'b'"


def following(every_s, **keys):
    train = {"speed_kmh": 60, "to_m": 2000, "count": 2, "every_s": every_s, "name": "t"}
    return run(small_line({"speed_limits_kmh": 60}, train=[train], **keys))


@pytest.mark.long
@pytest.mark.parametrize("keys", [{}, {"moving_block": {}}], ids=["fixed", "moving"])
def test_a_train_runs_freely_a_little_above_the_minimum_headway_and_not_below_it(keys):
    far = following(100, **keys).analysis
    assert far.in_bands is bool(keys)
    assert not far.ruling.hindered
    assert far.ruling.actual_s == pytest.approx(100, abs=0.2)
    # The trackside of a moving block adds its margins, 100 m at most, and the time from one report to the next.
    assert not following(far.ruling.minimum_s + (9 if keys else 1), **keys).analysis.ruling.hindered
    assert following(far.ruling.minimum_s - 2, **keys).analysis.ruling.hindered


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    """The first train is held for 60 s at the station, and the second comes up behind it."""
    path = tmp_path_factory.mktemp("held") / "held.mcap"
    stops = [
        {"station": "B", "arrival_s": arrival_s, "departure_s": arrival_s + 10, "dwell_s": 5} for arrival_s in (85, 155)
    ]
    trains = [
        {"name": NAME, "stop": stops[:1], "to_m": 1500},
        {"name": "second", "departure_s": 70, "stop": stops[1:], "to_m": 1500},
    ]
    incidents = {"hold": [{"train": NAME, "station": "B", "for_s": 60}]}
    scenario = small_line(train=trains, station=[*station(), {"name": NAME, "at_m": 1400}], incidents=incidents)
    return run(scenario | {"name": NAME, "train": TRAIN | {"mass_t": 200}}, record=path), path


def test_a_held_train_has_a_primary_delay_and_passes_it_on(held):
    result, _ = held
    first, second = result.analysis.trains
    assert (first.knock_on_s, second.delayed_by) == (0, (NAME,))
    assert first.primary_s > 50
    assert second.knock_on_s > 20
    assert second.primary_s == pytest.approx(result.traffic.train("second").departed_s - 70)  # its brake's release
    for found, train in zip(result.analysis.trains, result.traffic.trains, strict=True):
        late_s = train.calls[-1].departure_s - train.calls[-1].planned_departure_s
        assert found.primary_s + found.knock_on_s - found.recovered_s == pytest.approx(late_s, abs=0.05)


@pytest.mark.long
def test_what_a_train_loses_to_prediction_control_is_knock_on_delay():
    result = run("prediction")
    second, late_s = result.analysis.trains[1], result.traffic.train("second").calls[0].late_s
    assert late_s > 60
    assert (second.knock_on_s, second.delayed_by) == (pytest.approx(late_s, abs=3), ("first",))


def test_the_energy_is_that_of_gaining_speed_and_a_little_more(held):
    result, _ = held
    for found, train in zip(result.analysis.trains, result.traffic.trains, strict=True):
        squares = [(point.speed_kmh / 3.6) ** 2 for point in train.trace]
        gained_kwh = 200e3 / 2 * sum(max(b - a, 0) for a, b in pairwise(squares)) / 3.6e6
        assert gained_kwh < found.energy_kwh < 1.25 * gained_kwh  # for the rotating masses and the resistance
        assert found.kwh_per_km == pytest.approx(found.energy_kwh / 1.3, rel=0.01)


def test_a_recording_holds_the_analysis_and_its_report_shows_it_with_names_as_text(held, tmp_path):
    result, path = held
    assert Recording(path).outcome()[1].analysis == result.analysis
    assert CliRunner().invoke(app, ["report", str(path), "-o", str(tmp_path / "a.html")]).exit_code == 0
    page = (tmp_path / "a.html").read_text()
    assert f"{result.analysis.ruling.minimum_s:.1f} s, set by the section" in page
    assert page.count('class="blocking"') == 2
    assert "&lt;b&gt;$a^$ &amp;" in page
    assert not re.search("<b>\\$|<script|https?:", page)


def test_the_json_and_the_plot_have_it(held, tmp_path):
    from hil.plots.traffic import plot_traffic

    result, _ = held
    plain = json.loads(json.dumps(result.as_json(), allow_nan=False))["analysis"]
    assert plain["minimum_headway"]["follower"] == "second"
    assert plain["trains"][1]["delays"][1]["caused_by"] == NAME
    plot_traffic(NAME, result.analysis, tmp_path / "a.svg")
    assert "Minimum headway" in (tmp_path / "a.svg").read_text()


def test_a_run_that_ends_before_its_trains_have_run_still_has_a_report(tmp_path):
    trains = [{"departure_s": 8}, {"departure_s": 500}]
    result = run(small_line(max_time_s=3, train=trains, moving_block={}), record=tmp_path / "a.mcap")
    assert result.analysis.ruling is None
    write_report(Recording(tmp_path / "a.mcap"), tmp_path / "a.html")
    assert "was never put on the line" in (tmp_path / "a.html").read_text()


def made_up(name, departs_s):
    """100 km at an uneven speed, with 50 calls and 250 sections."""

    def passes_s(place):
        return departs_s + place / 25

    trace = (TracePoint(departs_s + t, 200 + 25 * t + 10 * (t % 7), 90, 0) for t in range(0, 3960, 4))
    held = (Occupation(at, at + 400, 0, passes_s(at), passes_s(at + 500)) for at in range(450, 99_000, 400))
    times = ((at, passes_s(at)) for at in range(1000, 99_000, 2000))
    calls = (CallReport(f"station {at}", at, 0, t - at % 7 * 9, t, t - at % 3 * 9, t) for at, t in times)
    parts = {"calls": tuple(calls), "trace": tuple(trace), "occupations": tuple(held)}
    given = (Granted(departs_s, 1e5, 1e5, 0),)
    return TrainResult(
        name, "", 100, departs_s, "ran", departs_s, departs_s, energy_kwh=900, authorities=given, **parts
    )


@pytest.mark.long
def test_a_hundred_trains_on_a_long_line_fit_a_page_of_5_mb(held, tmp_path, monkeypatch):
    plan = Plan(load_scenario(small_line({"length_m": 100_000}, train=[{}])))
    trains = tuple(made_up(f"{'a long name':.<28}/{n}", 120 * n) for n in range(100))
    analysis = analyse(plan, TrafficResult("fixed_block", trains[0].name, "", 16_000, trains))
    assert len(to_json(analysis)) < 4e6
    result, path = held
    monkeypatch.setattr(Recording, "outcome", lambda _: (result.events, replace(result, analysis=analysis)))
    write_report(Recording(path), tmp_path / "a.html")
    assert 5e5 < (tmp_path / "a.html").stat().st_size < 5e6
