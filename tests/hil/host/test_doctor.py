"""`evc doctor` on a fake sysfs tree and on ptys. tests/kernel runs it on a real kernel."""

import grp
import os
import shlex
import subprocess
import sys
from contextlib import closing
from random import Random

import pytest

from drivers import SerialLine, SerialLink
from drivers.odometry.nmea import NmeaSettings
from evc.ports import Odometry, TrainCommand, TrainStatus
from hil.bench.file import load_bench
from hil.bench.wires import CanWire, SerialWire
from hil.devices.twins import twin_of
from hil.devices.virtual_serial import PtyPort
from hil.host import ports, system
from hil.host.doctor import check_bench
from hil.host.findings import Level
from hil.host.rules import general_rules


@pytest.fixture
def pty():
    with closing(PtyPort()) as port:
        yield port


@pytest.fixture
def visitor(monkeypatch):
    """A user who is in no group, and may open nothing."""
    dialout = grp.struct_group(("dialout", "x", 20, []))
    monkeypatch.setattr(os, "geteuid", lambda: 4321)
    monkeypatch.setattr(os, "getegid", lambda: 4321)
    monkeypatch.setattr(os, "getgroups", list)
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr(grp, "getgrnam", lambda _: dialout)
    monkeypatch.setattr(grp, "getgrgid", lambda _: dialout)
    return dialout


def process(sysfs, pid, name, holds=None):
    folder = sysfs.root / f"proc/{pid}"
    (folder / "fd").mkdir(parents=True)
    (folder / "comm").write_text(f"{name}\n")
    if holds:
        (folder / "fd/3").symlink_to(holds)


def cures(findings):
    return [(finding.level, finding.command) for finding in findings if finding.level is not Level.OK]


def of_system(subject):
    return next(finding for finding in system.check_system() if finding.subject == subject)


def test_without_a_bench_it_lists_the_adapters_and_warnings_alone_exit_with_0(evc, sysfs):
    sysfs.tty("ttyUSB0", sysfs.usb("1", serial="A1", product="FT232R\x1b[2J"))
    sysfs.can("can0", sysfs.usb("2", "1d50:606f"))
    outcome = evc("doctor")
    assert outcome.status == 0
    assert "/dev/ttyUSB0: FT232R?[2J (0403:6001, serial number A1, USB port 1)." in outcome.out
    assert "can0: gs_usb (1d50:606f, no serial number, USB port 2)." in outcome.out
    assert "warning  udev rules: 70-etcs-evc.rules is not installed" in outcome.out


def test_a_missing_port_exits_with_3_and_the_cure_names_what_is_plugged_in(evc, sysfs, tmp_path):
    sysfs.tty("ttyUSB0", sysfs.usb("1"))
    (tmp_path / "bench.toml").write_text('[balise]\ndriver = "serial"\nport = "/dev/etcs/absent"')
    outcome = evc("doctor", "--bench", tmp_path / "bench.toml")
    assert outcome.status == 3
    assert outcome.out.count("PROBLEM") == 1
    assert "evc udev /dev/ttyUSB0 --name absent > 71-etcs-evc-serial-absent.rules" in outcome.out


def test_a_bad_bench_file_exits_with_2(evc, tmp_path):
    outcome = evc("doctor", "--bench", tmp_path / "none.toml")
    assert (outcome.status, outcome.out) == (2, "")


def test_modem_manager_is_a_warning_until_the_rules_are_installed(sysfs):
    process(sysfs, 1, "ModemManager")
    assert of_system("ModemManager").level is Level.WARNING
    (sysfs.root / "etc/udev/rules.d").mkdir(parents=True)
    (sysfs.root / "etc/udev/rules.d/70-etcs-evc.rules").write_text(general_rules().text)
    assert of_system("ModemManager").level is Level.OK
    (sysfs.root / "etc/udev/rules.d/70-etcs-evc.rules").write_text("# an old one")
    assert "differs" in of_system("udev rules").text


def test_a_user_is_told_to_join_the_group_or_to_log_in_again(sysfs, visitor):
    assert of_system("groups").command == "sudo usermod -aG dialout 4321"
    visitor.gr_mem.append("4321")
    assert of_system("groups").command == "newgrp dialout"


def test_the_cure_for_real_time_writes_both_limits(sysfs, visitor, monkeypatch):
    monkeypatch.setattr(system, "_TRY_REAL_TIME", "print('Running without SCHED_FIFO.', end='')")
    printing, _ = of_system("real time").command.split(" | sudo tee ")
    assert subprocess.check_output(printing, shell=True, text=True) == "4321 - rtprio 49\n4321 - memlock unlimited\n"


def test_a_port_that_another_process_holds_is_a_problem(sysfs, pty):
    process(sysfs, 1, "minicom", holds=pty.path)
    process(sysfs, 2, "bash", holds="/dev/null")
    assert cures(ports.check_wire(SerialWire(pty.path, 9600))) == [(Level.PROBLEM, "kill 1")]


def test_the_port_of_an_slcan_adapter_is_checked_too(sysfs, pty):
    process(sysfs, 1, "slcand", holds=pty.path)
    wire = CanWire("vehicle", (("interface", "slcan"), ("channel", f"{pty.path}@115200")))
    assert cures(ports.check_wire(wire)) == [(Level.PROBLEM, "kill 1")]


def test_a_forbidden_ports_path_stays_one_word_of_its_cure(sysfs, pty, visitor, tmp_path):
    link = tmp_path / "my port; $(true)"
    link.symlink_to(pty.path)
    [(level, command)] = cures(ports.check_wire(SerialWire(str(link), 9600)))
    assert (level, shlex.split(command)[:4]) == (Level.PROBLEM, ["sudo", "chown", "4321", str(link)])


@pytest.mark.parametrize("path", [__file__, "/dev/null"])
def test_a_plain_file_or_another_kind_of_device_is_no_port(sysfs, path):
    (sysfs.folder("dev/char/1:3") / "subsystem").symlink_to(sysfs.folder("class/mem"))
    process(sysfs, 1, "bash", holds=path)
    assert cures(ports.check_wire(SerialWire(path, 9600))) == [(Level.PROBLEM, "evc doctor")]


@pytest.mark.parametrize(("latency", "ignored", "warnings"), [(1, 1, []), (16, 1, ["16 ms"]), (1, 0, ["ModemManager"])])
def test_an_ftdi_port_needs_low_latency_and_no_modem_manager(sysfs, pty, latency, ignored, warnings):
    name = pty.path.rpartition("/")[2]
    sysfs.tty(name, sysfs.usb("1"), latency_timer=latency)
    sysfs.folder(f"class/tty/{name}", dev="188:0")
    sysfs.folder("../run/udev/data", **{"c188:0": f"E:ID_MM_DEVICE_IGNORE={ignored}"})
    process(sysfs, 1, "ModemManager")
    ok, *found = ports.check_wire(SerialWire(pty.path, 9600))
    assert ok.level is Level.OK
    for finding, word in zip(found, warnings, strict=True):
        assert (finding.level, word in finding.text) == (Level.WARNING, True)


@pytest.mark.parametrize(
    ("flags", "changes", "expected"),
    [
        (["UP"], {}, []),
        ([], {"bittiming": {}, "state": "STOPPED"}, [(Level.PROBLEM, "bitrate 250000")]),
        (["UP"], {"bittiming": {"bitrate": 125000}}, [(Level.PROBLEM, "bitrate 250000")]),
        (["UP"], {"state": "BUS-OFF"}, [(Level.PROBLEM, "bitrate 250000")]),
        (["UP"], {"state": "ERROR-PASSIVE"}, [(Level.WARNING, "bitrate 250000")]),
        (["UP"], {"ctrlmode": ["LISTEN-ONLY"]}, [(Level.WARNING, "listen-only off")]),
        (["UP"], {"restart_ms": 0}, [(Level.WARNING, "restart-ms 100")]),
    ],
)
def test_a_can_interfaces_state_bitrate_and_restart(sysfs, monkeypatch, flags, changes, expected):
    sysfs.can("can0", sysfs.usb("2", "0c72:000c"), "peak_usb")
    can = {"state": "ERROR-ACTIVE", "restart_ms": 100, "bittiming": {"bitrate": 250000}} | changes
    link = {"flags": flags, "linkinfo": {"info_kind": "can", "info_data": can}}
    monkeypatch.setattr(ports, "link_details", lambda _: link)
    wire = CanWire("vehicle", (("interface", "socketcan"), ("channel", "can0"), ("bitrate", 250000)))
    restart = "sudo ip link set dev can0 down && sudo ip link set dev can0 up type can "
    assert cures(ports.check_wire(wire)) == [(level, restart + setting) for level, setting in expected]


class Clock:
    _now = 0.0

    def now(self):
        return self._now

    def wait_until(self, deadline):
        self._now = deadline
        return deadline


class Interface(Clock):
    """A train interface at the far end of a pty. It is also the doctor's clock."""

    def __init__(self, pty, speaks=lambda now: True, noise=b"", stall_at=None):
        self.commands = []
        self._pty, self._speaks, self._noise, self._stall_at = pty, speaks, noise, stall_at
        self._twin = twin_of("train_interface", "serial")(SerialLink(lambda: pty, 0.0), None, Random(0))

    def wait_until(self, deadline):
        self._now = deadline + (0.5 if deadline == pytest.approx(self._stall_at) else 0)
        self.commands.append(self._twin.receive(self._now))
        if self._speaks(self._now):
            self._twin.send(self._now, TrainStatus(self._now))
        self._pty.write(self._noise)
        return self._now

    def examined(self, **computer):
        bench = load_bench({"train_interface": {"driver": "serial", "port": self._pty.path}, "computer": computer})
        return list(check_bench(bench, self))[-1]


def test_a_sound_device_is_heard_and_no_brake_is_released(sysfs, pty):
    interface = Interface(pty)
    assert interface.examined().level is Level.OK
    assert set(filter(None, interface.commands)) == {TrainCommand(True, True, True)}


def test_in_shadow_mode_nothing_is_sent(sysfs, pty):
    interface = Interface(pty)
    assert interface.examined(shadow=True).level is Level.OK
    assert not any(interface.commands)


@pytest.mark.parametrize(
    ("behaviour", "level", "words"),
    [
        ({"speaks": lambda now: False}, Level.PROBLEM, "nothing sound came in 5 s"),
        ({"speaks": lambda now: False, "noise": b"$GPRMC\xc0"}, Level.PROBLEM, "noise on the serial line"),
        ({"speaks": lambda now: not 0.3 < now < 0.8}, Level.PROBLEM, "it was silent for"),
        ({"speaks": lambda now: now > 3}, Level.OK, "hears it"),
        ({"noise": b"hum\xc0"}, Level.WARNING, "not cleanly"),
        ({"stall_at": 0.4}, Level.OK, "hears it"),
    ],
)
def test_traffic_is_judged_as_the_onboard_would(sysfs, pty, behaviour, level, words):
    finding = Interface(pty, **behaviour).examined()
    assert (finding.level, words in finding.text) == (level, True), finding


@pytest.mark.parametrize(
    "devices",
    [
        {"odometry": 'driver = "can"', "balise": 'driver = "can"'},
        {
            "odometry": 'driver = "canopen-encoder"\nnode = 1\nwheel_diameter_m = 0.92',
            "train_interface": 'driver = "canopen-io"\nnode = 2\noutputs = { emergency_brake = 1 }',
        },
    ],
)
def test_a_twin_at_the_other_end_of_a_bus_is_played(sysfs, tmp_path, devices):
    buses = "".join(f'[bus.{name}]\ninterface = "virtual"\nchannel = "doctor"\n' for name in "ab")
    tables = "".join(f'[{port}]\n{keys}\nbus = "a"\ndevice_bus = "b"\n' for port, keys in devices.items())
    (tmp_path / "bench.toml").write_text(buses + tables)
    findings = list(check_bench(load_bench(tmp_path / "bench.toml"), Clock()))
    assert [(finding.level, "hears its twin" in finding.text) for finding in findings] == [(Level.OK, True)] * 2


def test_a_twin_is_heard_on_the_drivers_own_bus(sysfs):
    bus = {"interface": "virtual", "channel": "doctor"}
    bench = load_bench({"bus": {"a": bus}, "odometry": {"driver": "can", "bus": "a", "device_bus": "a"}})
    assert [finding.level for finding in check_bench(bench, Clock())] == [Level.OK]


def test_the_viewer_runs_in_this_interpreter(sysfs, pty):
    assert shlex.split(Interface(pty, speaks=lambda now: False).examined().command)[0] == sys.executable


class Receivers(Clock):
    """Satellite receivers at the far ends of ptys."""

    def __init__(self, ptys, rates_hz, last_dies_at_s):
        self._dies_at_s = last_dies_at_s
        self._twins = [
            twin_of("odometry", "nmea")(SerialLine(lambda pty=pty: pty, 0.0), NmeaSettings(rate_hz=rate), Random(0))
            for pty, rate in zip(ptys, rates_hz, strict=True)
        ]

    def wait_until(self, deadline):
        self._now = deadline
        for twin in self._twins if deadline < self._dies_at_s else self._twins[:-1]:
            twin.send(deadline, Odometry(deadline, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
        return deadline


@pytest.mark.parametrize(
    ("rates_hz", "last_dies_at_s", "levels"),
    [
        ((10, 1), 99, [Level.OK, Level.OK]),
        ((1, 1), 99, [Level.PROBLEM, Level.PROBLEM]),
        ((10, 1), 0.2, [Level.OK, Level.PROBLEM]),
    ],
)
def test_a_fused_sensor_may_be_slow_beside_a_fast_one(sysfs, pty, rates_hz, last_dies_at_s, levels):
    with closing(PtyPort()) as other:
        bench = load_bench({"odometry": [{"driver": "nmea", "port": port.path} for port in (pty, other)]})
        findings = list(check_bench(bench, Receivers((pty, other), rates_hz, last_dies_at_s)))
    assert [finding.level for finding in findings[-2:]] == levels, findings
