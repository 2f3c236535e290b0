import errno
import json
import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from random import Random

import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

import hil
from evc import Inputs
from hil.bench.bench import Bench
from hil.examples import EXAMPLES
from hil.national.line import balise_data
from hil.outputs import Destination
from hil.recording.recorder import Recorder
from hil.recording.recording import Recording
from hil.recording.tape import Tape
from hil.running.direct import direct_wiring
from hil.running.world import World
from hil.scenario.scenario import load_scenario
from hil.trackside.balises import Trackside
from tests.hil.recordings import BRIEF, OVERSPEED
from tests.hil.scenarios import scenario

SHORT = EXAMPLES["odometry_silent"]


def decoded(path, topic):
    """By the mcap libraries, from the file's own schemas and through its index."""
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        return [message.decoded_message for message in reader.iter_decoded_messages([topic])]


def test_the_file_has_a_summary_and_every_channel_a_schema(overspeed):
    path, result = overspeed
    with path.open("rb") as file:
        summary = make_reader(file).get_summary()
    counts = {summary.channels[n].topic: count for n, count in summary.statistics.channel_message_counts.items()}
    assert (counts["/run"], counts["/result"], counts["/events"]) == (1, 1, len(result.events))
    assert counts["/cycle"] == round(result.simulated_s / 0.05)
    assert {(c.message_encoding, summary.schemas[c.schema_id].encoding) for c in summary.channels.values()} == {
        ("cdr", "ros2msg"),
        ("json", "jsonschema"),
    }
    assert len(summary.chunk_indexes) == summary.statistics.chunk_count > 50


def test_another_decoder_reads_the_same_numbers_and_frames(tmp_path):
    hil.run(BRIEF, record=(path := tmp_path / "run.mcap"))
    recording, cycles = Recording(path), decoded(path, "/cycle")
    for theirs, (_, ours, *_) in zip(cycles, recording.cycles(), strict=True):
        assert repr([getattr(theirs, name) for name in ours._fields]) == repr(list(ours))
    assert (cycles[-1].v_mrsp_mps, cycles[-1].speed_mps) == (pytest.approx(100 / 3.6), pytest.approx(20, abs=1.5))
    assert decoded(path, "/train")[0].position_m == 300
    frames = [f for message in decoded(path, "/wire") for cycle in message.cycles for f in cycle.frames]
    assert [(f.wire, f.sent, f.id, bytes(f.data)) for f in frames] == [frame[1:] for frame in recording.frames()]
    assert sum(f.sent and f.id == 0x111 for f in frames) == len(cycles) + 1, "a command a cycle, and the last brake"


def test_recording_changes_nothing_in_the_run(overspeed):
    assert overspeed[1] == hil.run(OVERSPEED)


def test_the_events_and_the_result_are_those_of_the_run(overspeed):
    path, result = overspeed
    events, recorded = Recording(path).outcome()
    assert (events, recorded.checks, recorded.final) == (result.events, result.checks, result.final)


def test_a_recording_is_overwritten_only_when_asked(evc, tmp_path):
    (path := tmp_path / "run.mcap").write_bytes(precious := bytes(1_000_000))
    refused = evc("run", SHORT, "--record", path)
    assert (refused.status, refused.err) == (2, f"{path}: exists already. Choose another name, or give --overwrite.\n")
    assert path.read_bytes() == precious
    assert evc("run", SHORT, "--record", path, "--overwrite").status == 0
    assert path.stat().st_size < len(precious)
    assert hil.replay(path).complete


def test_a_folder_is_not_offered_to_be_overwritten(evc, tmp_path):
    assert evc("run", SHORT, "--record", tmp_path).err == f"{tmp_path}: is a folder. Choose another name.\n"


def test_a_run_that_cannot_start_leaves_no_file_and_harms_no_old_one(tmp_path):
    bench = {"balise": {"driver": "serial", "port": str(tmp_path / "no-such-port")}}
    (tmp_path / "old.mcap").write_bytes(b"old")
    for name in ("new.mcap", "old.mcap"):
        with pytest.raises(hil.HardwareError):
            hil.run(BRIEF, bench=bench, record=tmp_path / name, overwrite=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old.mcap": b"old"}


@pytest.mark.parametrize("option", ["--report", "--junit", "--plot"])
def test_no_other_output_replaces_a_recording(evc, overspeed, tmp_path, option):
    path = tmp_path / {"--report": "a.html", "--junit": "a.xml", "--plot": "a.png"}[option]
    assert "is named twice" in evc("run", SHORT, "--record", path, option, path).err
    path.write_bytes(overspeed[0].read_bytes())
    assert "is a recording" in evc("run", SHORT, option, path).err


def test_a_full_disk_is_reported_and_the_train_is_still_supervised(evc, overspeed, tmp_path, monkeypatch):
    room, write = 100_000, os.pwrite

    def pwrite(descriptor, data, offset):
        if offset >= room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data[: room - offset], offset)

    monkeypatch.setattr(os, "pwrite", pwrite)
    result = hil.run(OVERSPEED, record=(path := tmp_path / "run.mcap"))
    assert result.final == overspeed[1].final
    assert [event.detail for event in result.events_of("recorder")] == [result.recording_failure]
    replayed = hil.replay(path)
    assert (replayed.identical, replayed.complete) == (True, False)
    assert result.recording_failure.startswith(f"{path}: the recording has stopped: no space left on device.")
    assert float(result.recording_failure.split()[-2]) == pytest.approx(replayed.duration_s, abs=0.2)
    assert len(decoded(path, "/train")) > 10, "what was written is a whole MCAP file"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_the_command_tells_of_a_full_disk_at_once_and_exits_with_3(evc):
    outcome = evc("run", SHORT, "--record", "/dev/full", "--overwrite", "--json")
    assert (outcome.status, json.loads(outcome.out)["verdict"]) == (3, "pass")
    assert outcome.err.startswith("/dev/full: the recording has stopped: no space left on device.")
    assert "Supervision goes on." in outcome.err


KILLS_ITSELF = """
import json, os, signal, sys, hil
from hil.running.world import World
advance = World.advance
def advance_or_die(world, now):
    if world.time >= float(sys.argv[3]):
        print(world.time, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    advance(world, now)
World.advance = advance_or_die
hil.run(json.loads(sys.argv[1]), record=sys.argv[2])
"""


def test_after_sigkill_any_reader_opens_it_and_less_than_a_second_is_missing(evc, tmp_path):
    path, document = tmp_path / "run.mcap", json.dumps(scenario(run={"cycle_s": 0.02}))
    killed = subprocess.run([sys.executable, "-c", KILLS_ITSELF, document, path, "4.79"], capture_output=True)
    assert killed.returncode == -signal.SIGKILL
    assert 0 <= float(killed.stdout) - decoded(path, "/cycle")[-1].now_s < 1
    assert evc("replay", path).out.endswith("The recording ends before its run did.\n")
    assert evc("report", path, "--junit", tmp_path / "run.xml").status == 0
    assert "unfinished" in path.with_suffix(".html").read_text()
    assert 'errors="1"' in (tmp_path / "run.xml").read_text()


@pytest.mark.parametrize("cycle_s", [0.005, 0.02, 0.07, 0.1])
def test_the_file_is_never_a_second_behind(tmp_path, monkeypatch, cycle_s):
    path, advance, lags = tmp_path / "run.mcap", World.advance, []

    def look(world, now):
        if round(now / cycle_s) % round(0.02 / cycle_s + 0.5) == 0:
            newest = [truth.now_s for _, truth in Recording(path).located_cycles()] if path.stat().st_size else []
            lags.append(now - max(newest, default=0))
        advance(world, now)

    monkeypatch.setattr(World, "advance", look)
    hil.run(scenario(run={"cycle_s": cycle_s, "max_time_s": 2.2}), record=path, wiring="direct")
    assert 0.5 < max(lags) <= 1


@pytest.mark.parametrize("cycle_s", [0.005, 0.02, 0.07, 0.1])
@pytest.mark.parametrize("ticks_late", [0, 1])
def test_nor_is_it_when_the_tape_comes_in_pieces_from_another_process(tmp_path, cycle_s, ticks_late):
    loaded = load_scenario(scenario(run={"cycle_s": cycle_s}))
    ends, _ = direct_wiring(Random(0), coded=False)
    world = World(loaded, 0, Bench(), Trackside(loaded.track, loaded.national.as_sent(), balise_data(loaded)), ends)
    with closing(Recorder(Destination(path := tmp_path / "run.mcap"), pytest.fail)) as recorder:
        recorder.begin(world, 0, (), realtime=False)
        computer, pieces, lags, size, newest = recorder.computer(), [], [], 0, 0.0
        tape = Tape(world, computer, (), 0.0, pieces.append)
        for tick in range(round(3 / cycle_s)):
            arrived = len(pieces)
            tape.write(now := tick * cycle_s, Inputs(), computer.step(now, Inputs()))
            for _ in range(arrived if ticks_late else len(pieces)):
                recorder.take(pieces.pop(0))
            lags.append(now - newest)
            recorder.watch(now)
            if size != (size := path.stat().st_size):
                newest = max(recorded.cycle.now_s for recorded in Recording(path).cycles())
    assert 0.75 < max(lags) < 0.96


def test_a_run_by_the_wall_clock_is_recorded_whole_and_replays(tmp_path):
    result = hil.run(BRIEF | {"run": {"max_time_s": 1}}, realtime=True, record=(path := tmp_path / "run.mcap"))
    replayed = hil.replay(path)
    assert (replayed.cycles, replayed.identical, replayed.complete) == (result.timing.cycles, True, True)
    frames, recording = list(Recording(path).frames()), Recording(path)
    assert {frame.wire for frame in frames} == {0, 1}
    zero_s, cycles = recording.head.computer.utc_at_zero_s, decoded(path, "/cycle")
    commands = [(frame.time_ns - round(zero_s * 1e9)) / 1e9 for frame in frames if frame.sent and frame.id == 0x111]
    assert commands[:-1] == pytest.approx([cycle.now_s for cycle in cycles], rel=0, abs=2e-6), "each at its cycle"
    assert len(decoded(path, "/wire")) < len(cycles) / 5, "the pieces of a chunk are joined"


def test_a_scenario_is_not_taken_for_a_recording_to_overwrite(evc, tmp_path):
    (path := tmp_path / "line.toml").write_text(text := SHORT.read_text())
    for flags in ((), ("--overwrite",)):
        refused = evc("run", "--record", path, *flags)
        assert (refused.status, "is no recording" in refused.err, path.read_text()) == (2, True, text)


def no_room(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_disk_that_is_full_from_the_start_keeps_no_empty_file_and_the_missing_report_is_told(
    evc, tmp_path, monkeypatch
):
    (source := tmp_path / "a.json").write_text(json.dumps(BRIEF))
    monkeypatch.setattr(os, "pwrite", no_room)
    outcome = evc("run", source, "--record", tmp_path / "a.mcap", "--report", tmp_path / "a.html")
    assert (outcome.status, list(tmp_path.iterdir())) == (3, [source])
    assert "a.html: is not written, since nothing of the run was recorded." in outcome.err


def test_one_output_that_fails_does_not_cost_the_others(evc, tmp_path, monkeypatch):
    (source := tmp_path / "a.json").write_text(json.dumps(BRIEF))
    monkeypatch.setattr("hil.report.junit.ElementTree", no_room)
    outcome = evc("run", source, "--junit", tmp_path / "a.xml", "--report", tmp_path / "a.html")
    assert (outcome.status, "a.xml: cannot be written" in outcome.err) == (2, True)
    assert (tmp_path / "a.html").exists()
