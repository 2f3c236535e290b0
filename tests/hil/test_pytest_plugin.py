"""The plugin as its users meet it: through pytest, in a folder of their own."""

import subprocess
import sys

import pytest

SUITE = ("--pyargs", "hil.safety_suite")
USERS_TEST = """
from hil.safety_suite.lines import scenario

def test_mine(bench):
    assert bench.run(scenario(0.5, expect={"mode": "TR"})).passed

def test_of_an_absent_file(bench):
    bench.require_simulated("track_circuit")
    bench.run("absent.toml")
"""


@pytest.fixture
def run_pytest(tmp_path):
    def run(*arguments, bench=None):
        if bench is not None:
            (tmp_path / "bench.toml").write_text(bench)
            arguments += ("--bench", "bench.toml")
        command = [sys.executable, "-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider", *arguments]
        command += ["-p", "no:hypothesispytest"]  # it is slow to load
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    return run


def test_the_shipped_suite_passes_on_virtual_devices(run_pytest):
    status, said = run_pytest(*SUITE)
    assert (status, "11 passed, 1 skipped" in said) == (0, True), said


def test_the_shipped_suite_fails_an_on_board_without_a_watchdog(run_pytest, tmp_path):
    (tmp_path / "sabotage.py").write_text(
        "from evc.watchdog import Watchdog\n"
        "fault = Watchdog.fault\n"
        "Watchdog.fault = lambda self, *arguments: fault(self, *arguments) and None\n"
    )
    status, said = run_pytest(*SUITE, "-p", "sabotage")
    assert (status, "6 failed" in said) == (1, True), said


def test_a_failed_test_tells_the_story_of_its_run_and_a_mistake_has_no_traceback(run_pytest, tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    status, said = run_pytest()
    assert status == 1
    assert "FAIL  ends in TR: it ended in FS" in said
    assert ("absent.toml: cannot be read" in said, "InputError" in said) == (True, False)


def test_tests_that_need_a_simulated_device_are_skipped_where_it_is_real(run_pytest):
    real = '[odometry]\ndriver = "serial"\nport = "loop://"\n'
    status, said = run_pytest(*SUITE, "-k", "odometry or overspeed", bench=real)
    assert (status, "3 skipped" in said) == (0, True), said
    assert "its odometry device is real" in said


@pytest.mark.long
@pytest.mark.parametrize(
    ("bench", "arguments", "status", "told"),
    [
        ('[balise]\ndriver = "serial"\nport = "/dev/etcs/absent"', (), 3, "there is no such port"),
        ('[balise]\ndriver = "serial"\nport = "/dev/etcs/absent"', ("-n", "2"), 4, "Leave out -n"),
        ('[balise]\ndriver = "seral"', (), 4, "bench.toml: balise.driver"),
    ],
)
def test_a_bench_that_cannot_serve_ends_the_session_with_one_message(run_pytest, bench, arguments, status, told):
    outcome, said = run_pytest(*SUITE, *arguments, bench=bench)
    assert (outcome, said.count(told), "Traceback" in said) == (status, 1, False), said
