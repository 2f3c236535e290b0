import re
from collections import Counter
from html.parser import HTMLParser
from math import nan
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hil
from hil.recording.recording import Recording
from hil.report import charts, story
from hil.report.drawing import Scale, path
from hil.report.junit import write_junit
from hil.report.story import Story
from tests.hil.recordings import BRIEF, HOSTILE


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def told(overspeed):
    return Story(Recording(overspeed[0]))


def corners(outline):
    return [tuple(map(float, corner.split())) for corner in re.split("[ML]", outline)[1:]]


def test_the_page_needs_nothing_else_and_keeps_a_name_as_text(evc, overspeed, tmp_path):
    assert evc("report", overspeed[0], "-o", tmp_path / "a.html").out == f"{tmp_path / 'a.html'}\n"
    page = Page((tmp_path / "a.html").read_text())
    assert page.texts.count(HOSTILE) == 2, "in the title and the heading"
    assert not {"script", "link", "img", "iframe"} & {tag for tag, _ in page.elements}
    assert all(given.get("href", "#").startswith("#") and "src" not in given for _, given in page.elements)
    for told in (*overspeed[1].events, *overspeed[1].checks):
        assert told.detail in page.texts
    assert (page.texts.count("FAILED"), page.texts.count("met")) == (1, 2)


def test_an_intervention_has_the_numbers_of_its_cycle(told, overspeed):
    warning, brake = told.interventions[:2]
    assert (warning.event.kind, brake.event) == ("warning", overspeed[1].events_of("service_brake")[0])
    cycle = brake.began.cycle
    # A.3.1: dV_warning, dV_sbi and dV_ebi are 4, 5.5 and 7.5 km/h up to 110 km/h.
    assert [3.6 * v for v in (cycle.v_w_mps, cycle.v_sbi_mps, cycle.v_ebi_mps)] == pytest.approx([104, 105.5, 107.5])
    assert 3.6 * cycle.speed_mps == pytest.approx(105.5, abs=0.2)
    assert brake.ended.time_s == pytest.approx(overspeed[1].events_of("brake_released")[0].time_s)
    assert warning.ended.time_s == pytest.approx(brake.event.time_s)


def test_the_timeline_changes_with_the_events(told, overspeed):
    trip_s = pytest.approx(overspeed[1].events_of("mode")[-1].time_s)
    assert [(span.value, span.start_s) for span in told.lanes["Mode"]] == [("FS", 0), ("TR", trip_s)]
    assert [span.start_s for span in told.lanes["Service brake"] if span.value] == pytest.approx(
        [event.time_s for event in overspeed[1].events_of("service_brake")]
    )


def test_an_authority_ends_at_the_signal(told):
    [given] = told.authorities
    assert (given.start_m, given.end_m, given.end_speed_mps) == (300, pytest.approx(2200, abs=2), 0)
    trip = next(event for event in told.events if event.detail.startswith("TR "))
    assert given.replaced_m == pytest.approx(trip.position_m, abs=0.1), "it held until the trip"


def test_the_curves_are_drawn_where_the_axes_say(told, overspeed):
    [chart] = charts.overviews(told)
    starts = {name: corners(curve)[0] for name, curve in chart.curves.items()}
    speeds = {"Train": 90, "MRSP": 100, "I": 100, "P": 100, "W": 104, "SBI": 105.5, "EBI": 107.5}
    assert starts == {name: (chart.x(300), chart.y(speed)) for name, speed in speeds.items()}
    assert corners(chart.curves["Train"])[-1] == (chart.x(overspeed[1].final.position_m), chart.y(0))


def test_a_long_run_keeps_a_bounded_number_of_points_and_every_intervention(overspeed, told, monkeypatch):
    monkeypatch.setattr(story, "_MOST_POINTS", 100)
    thinned = Story(Recording(overspeed[0]))
    assert 50 <= len(thinned.points) <= 102
    assert repr(thinned.interventions) == repr(told.interventions)


def test_a_long_line_is_also_shown_in_sections_that_cover_it(told, monkeypatch):
    monkeypatch.setattr(charts, "_SECTION_M", 700)
    sections = charts.sections(told)
    assert [(chart.x.low, chart.x.high) for chart in sections] == [(n, n + 500) for n in range(0, 2500, 500)]
    assert sum(len(chart.marks) for chart in sections) == len(told.interventions)


@given(st.lists(st.tuples(st.integers(0, 30), st.floats(0, 3)), min_size=1, max_size=40))
def test_a_simplified_line_keeps_its_peaks(points):
    pixels = Scale(0, 100, 0, 100)
    drawn = corners(path(points, pixels, pixels))
    for axis in (0, 1):
        assert max(corner[axis] for corner in drawn) == pytest.approx(max(point[axis] for point in points), abs=1.5)


def test_a_line_breaks_where_there_is_no_value():
    pixels = Scale(0, 100, 0, 100)
    assert path([(0, 0), (5, 5), (9, 9), (10, nan), (20, 1), (30, 1)], pixels, pixels) == "M0 0L9 9M20 1L30 1"


def test_junit_has_a_test_for_each_expectation(overspeed, tmp_path):
    write_junit(HOSTILE + "\x1b\ufffe", overspeed[1], tmp_path / "a.xml")
    suite = ElementTree.parse(tmp_path / "a.xml").find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "errors")] == [HOSTILE + "  ", "3", "1", "0"]
    [failed] = suite.findall("testcase[failure]")
    assert failed.get("name") == "max_speed_kmh"
    assert failed.find("failure").get("message").startswith("stays under 100 km/h: at most 10")


def test_a_run_gives_a_report_without_being_asked_to_record(evc, tmp_path):
    outcome = evc("run", "odometry_silent", "--report", tmp_path / "a.html", "--junit", tmp_path / "a.xml")
    assert (outcome.status, sorted(file.name for file in tmp_path.iterdir())) == (0, ["a.html", "a.xml"])
    assert "nothing sound has come from the odometry" in (tmp_path / "a.html").read_text()


def test_a_run_by_the_wall_clock_shows_how_late_its_cycles_came(evc, tmp_path):
    result = hil.run(BRIEF | {"run": {"max_time_s": 0.3}}, realtime=True, record=tmp_path / "a.mcap")
    evc("report", tmp_path / "a.mcap")
    assert f"Overruns: {result.timing.overruns}." in (tmp_path / "a.html").read_text()


def test_a_mistyped_name_is_refused_before_the_run(evc):
    outcome = evc("run", "--report", "line.toml")
    assert (outcome.status, outcome.out, "a report is saved as .html" in outcome.err) == (2, "", True)


def test_the_page_has_the_notes_on_an_imported_file_as_text(evc, tmp_path):
    (line := tmp_path / "<b>.csv").write_text("m;km/h\n0;100\n3000\n")
    hil.run(BRIEF | {"track": {"file": str(line)}}, record=tmp_path / "a.mcap", wiring="direct")
    evc("report", tmp_path / "a.mcap")
    note = "<b>.csv: It gives no gradients, so the line is taken to be level."
    assert note in Page((tmp_path / "a.html").read_text()).texts


def test_the_percentiles_of_a_histogram_are_times_that_occurred():
    spread = charts.histogram(Counter({900: 1, 40: 50, 70: 49}))
    assert (spread.median_us, spread.p99_us, spread.longest_us) == (40, 70, 900)
