import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hil.examples import EXAMPLES

SHORT = EXAMPLES["odometry_silent"].read_text()


@pytest.mark.long
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_bundled_example_passes_and_replays_identically(evc, name, tmp_path):
    outcome = evc("run", name, "--wiring", "direct", "--record", tmp_path / "run.mcap")
    assert (outcome.status, outcome.out.splitlines()[-1]) == (0, "PASS"), outcome.out
    assert name in evc("run", "--list").out
    replayed = json.loads(evc("replay", tmp_path / "run.mcap", "--json").out)
    assert (replayed["identical"], replayed["complete"]) == (True, True), replayed


def test_the_red_signal_example_passes_as_it_stands(evc, shared):
    outcome = evc("run", shared / "examples/red_signal.toml", "--json")
    result = json.loads(outcome.out)
    assert (outcome.status, result["verdict"]) == (0, "pass")
    assert result["final"] == {"position_m": pytest.approx(7100, abs=100), "speed_kmh": 0, "mode": "TR", "level": "1"}
    assert {"mode", "level", "warning", "service_brake", "emergency_brake"} <= {e["kind"] for e in result["events"]}
    for event in result["events"]:
        assert set(event) == {"time_s", "position_m", "kind", "detail"}
        if event["kind"] in ("mode", "warning", "service_brake", "emergency_brake"):
            assert re.search(r"\([34]\.\d+\.\d", event["detail"]), "every reason names its clause"


def test_a_failed_expectation_exits_with_1_and_says_what_happened(evc, tmp_path):
    (tmp_path / "s.toml").write_text(SHORT.replace('mode = "SF"', 'mode = "FS"'))
    outcome = evc("run", tmp_path / "s.toml", "--plot", tmp_path / "run.png")
    assert outcome.status == 1
    assert "FAIL  ends in FS: it ended in SF" in outcome.out
    assert (tmp_path / "run.png").stat().st_size > 10_000


def test_a_name_cannot_drive_the_terminal(evc, tmp_path):
    (tmp_path / "s.toml").write_text(SHORT.replace("The odometer", "\\u001b[2J[red]") + "[run]\nmax_time_s = 1\n")
    assert evc("run", tmp_path / "s.toml").out.startswith(" [2J[red] falls silent")


def test_a_key_in_an_error_cannot_drive_the_terminal(evc, tmp_path):
    (tmp_path / "s.toml").write_text('"\\u001b[2J" = 1\n' + SHORT)
    assert "s.toml:  [2j is not a known key" in evc("run", tmp_path / "s.toml").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("carefull",), "Did you mean careful?"),
        (("cold-start",), "Did you mean cold_start?"),
        (("demo.toml",), "Did you mean demo?"),
        (("xyz",), "`evc run --list` names them."),
        (("x" * 300,), "is no file and no bundled example"),
        (("--level", "3"), "--level is '3'; give 0, 1, 2"),
        (("nowhere/line.toml",), "nowhere/line.toml: cannot be read"),
        (("--wiring", "seral"), "Did you mean serial?"),
        (("--wiring", "direct", "--realtime"), "no wires"),
    ],
)
def test_bad_arguments_exit_with_2(evc, arguments, message):
    outcome = evc("run", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("name", "text", "given", "message"),
    [
        ("mine.toml", SHORT, "mine", "Did you mean mine.toml?"),
        ("b.toml", "[odometry]\ndriver = 'can'", "b.toml", "b.toml: odometry is for a bench file"),
        ("t.jsonl", '{"format": 1}', "t.jsonl", "t.jsonl: is no scenario. If it is track data"),
        ("r.mcap", "\x89MCAP0", "r.mcap", "r.mcap: is no scenario. If it is a recording"),
        (
            "old.toml",
            SHORT + "[national]\nm_nvktint = 1.2\n[[track.rbc]]\nsystem_version = '1.0'",
            "old.toml",
            "old.toml: national has values for braking curves",
        ),
    ],
    ids=["no ending", "bench", "track data", "recording", "trackside"],
)
def test_an_error_names_the_file_and_what_it_is_for(evc, tmp_path, monkeypatch, name, text, given, message):
    monkeypatch.chdir(tmp_path)
    Path(name).write_text(text)
    outcome = evc("run", given)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(("command", "name"), [("run", "s.toml"), ("curves", "s.toml"), ("check", "s.jsonl")])
def test_a_secret_key_in_the_wrong_file_is_not_shown(evc, tmp_path, command, name):
    (tmp_path / name).write_text("kmac = 0123456789abcdef\n")
    outcome = evc(command, tmp_path / name)
    assert (outcome.status, "abcdef" in outcome.out + outcome.err) == (2, False)


def test_the_list_says_where_the_examples_are(evc):
    outcome = evc("run", "--list")
    assert [line.split()[0] for line in outcome.out.splitlines()] == list(EXAMPLES)
    assert (Path(outcome.err.split(" from ")[1].strip()) / "demo.toml").is_file()


def test_the_command_loads_no_heavy_module_for_its_help():
    code = "import sys, hil.cli; print({'pydantic', 'matplotlib', 'can', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_a_run_that_records_nothing_loads_no_recorder(tmp_path):
    (tmp_path / "s.toml").write_text(SHORT + "[run]\nmax_time_s = 1\n")
    code = "import sys, hil.cli; hil.cli.app(['run', 's.toml'], standalone_mode=False); print('mcap' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "False"


def test_the_readmes_python_example_runs(capsys):
    [code] = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[3] / "README.md").read_text(), re.DOTALL)
    exec(code, {})
    assert "pass" in capsys.readouterr().out


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_standard_output_gives_a_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "hil", "--version"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr.count("\n"), "No space left on device" in done.stderr) == (2, 1, True)
