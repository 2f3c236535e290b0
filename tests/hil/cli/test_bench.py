"""`evc run --bench` and `evc devices` as processes, on pseudo-terminals."""

import json
import select
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing
from random import Random

import pytest

from drivers import SerialLink
from evc.ports import TrainStatus
from hil.devices.virtual_serial import PtyPort
from hil.devices.wire_ends import TrainInterfaceEnd

PATIENCE_S = 60
PORTS = ("odometry", "balise", "train_interface")
LINE = """
[train]
length_m = 100
max_speed_kmh = 160
brake_position = "passenger_p"
brake_percentage = 150
[track]
length_m = 5000
speed_limits_kmh = 40
[driver]
policy = "asleep"
"""


def bench_text(**paths):
    return "".join(f'[{port}]\ndriver = "serial"\nport = "{path}"\n' for port, path in paths.items())


@pytest.fixture
def start(tmp_path, stack):
    def start(command, scenario, bench):
        files = [tmp_path / f"{command}-{name}.toml" for name in ("line", "bench")]
        files[0].write_text(scenario)
        files[1].write_text(bench)
        arguments = [sys.executable, "-c", "from hil.cli import main; main()", command, files[0], "--bench", files[1]]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = stack.enter_context(subprocess.Popen([*arguments, "--json"], **pipes))
        stack.callback(process.kill)
        return process

    return start


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (bench_text(balise="/dev/etcs/absent"), "balise: /dev/etcs/absent cannot be opened: there is no such port"),
        (
            '[bus.car]\ninterface = "socketcan"\nchannel = "absent0"\n[odometry]\ndriver = "can"\nbus = "car"',
            "odometry: bus.car (socketcan absent0) cannot be opened",
        ),
        (
            '[bus.car]\ninterface = "slcan"\nchannel = "/dev/etcs/absent"\n[odometry]\ndriver = "can"\nbus = "car"',
            "there is no such port",
        ),
    ],
    ids=["serial", "socketcan", "slcan"],
)
def test_a_missing_port_gives_exit_3_and_one_message(start, table, told):
    process = start("run", LINE, table)
    out, err = process.communicate(timeout=PATIENCE_S)
    assert (process.returncode, out, len(err.splitlines())) == (3, "", 1), err
    assert "run-bench.toml" in err
    assert told in err


@pytest.mark.long
@pytest.mark.parametrize(
    ("blow", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)], ids=["INT", "TERM", "KILL"]
)
def test_however_the_command_ends_its_last_word_is_the_emergency_brake(start, stack, blow, status):
    pty = stack.enter_context(closing(PtyPort()))
    device = TrainInterfaceEnd(SerialLink(lambda: pty, time.monotonic()), Random(0))
    process, deadline = start("run", LINE, bench_text(train_interface=pty.path)), time.monotonic() + PATIENCE_S

    def play_until(*, brake):
        while (now := time.monotonic()) < deadline:
            device.send(now, TrainStatus(now))
            if (command := device.receive(now)) and command.emergency_brake == brake:
                return True
            time.sleep(0.01)
        return False

    assert play_until(brake=False)
    process.send_signal(blow)
    assert play_until(brake=True)
    _, err = process.communicate(timeout=PATIENCE_S)
    assert (process.returncode, "Traceback" in err) == (status, False)
    last = device.receive(time.monotonic())
    assert last is None or last.emergency_brake


def null_modems(stack, count):
    """Pairs of pseudo-terminals, each joined as by a crossed cable."""
    pairs = [[stack.enter_context(closing(PtyPort())) for _ in "ab"] for _ in range(count)]
    done = threading.Event()

    def carry():
        while not done.is_set():
            select.select([end._near for pair in pairs for end in pair], [], [], 0.05)
            for a, b in pairs:
                a.write(b.read(4096))
                b.write(a.read(4096))

    thread = threading.Thread(target=carry)
    thread.start()
    stack.callback(thread.join)
    stack.callback(done.set)
    return [(a.path, b.path) for a, b in pairs]


@pytest.mark.long
def test_evc_devices_plays_a_train_that_another_process_supervises(start, stack):
    near, far = (dict(zip(PORTS, paths, strict=True)) for paths in zip(*null_modems(stack, 3), strict=True))
    accelerating = LINE.replace("asleep", "full_power") + "[start]\nspeed_kmh = 42\n"
    devices = start("devices", accelerating + "[expect]\nemergency_brake = true\n", bench_text(**far))
    assert "playing" in devices.stderr.readline()
    onboard = start("run", accelerating + "[run]\nmax_time_s = 4\n", bench_text(**near))
    supervised = json.loads(onboard.communicate(timeout=PATIENCE_S)[0])
    devices.send_signal(signal.SIGINT)
    played = json.loads(devices.communicate(timeout=PATIENCE_S)[0])
    ordered, applied = (next(e for e in r["events"] if e["kind"] == "emergency_brake") for r in (supervised, played))
    assert "above SBI" in ordered["detail"]
    assert applied["position_m"] == pytest.approx(ordered["position_m"], abs=5)
    assert (supervised["final"]["mode"], played["verdict"]) == ("FS", "pass")


def test_evc_devices_needs_a_wire_to_play_on(evc, tmp_path):
    (tmp_path / "bench.toml").write_text("format = 1")
    outcome = evc("devices", "--bench", tmp_path / "bench.toml")
    assert outcome.status == 2
    assert "no device has a bus or a port" in outcome.err
