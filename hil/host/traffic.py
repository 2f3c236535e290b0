"""Listens to each real device through its own driver, with every brake commanded on."""

import shlex
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from random import Random
from typing import Any, Final

from drivers.odometry.fused_sensor import LONGEST_SILENCE_S
from evc.loop import Clock
from evc.ports import CodeReport, Odometry, TrainCommand, TrainStatus
from evc.watchdog import START_UP_S, TIMEOUT_S
from hil.bench.bench import Bench, Device
from hil.bench.plugs import Links
from hil.bench.wires import CanWire, LogWire
from hil.devices.twins import twin_of
from hil.errors import HardwareError
from hil.host.findings import Finding, Level
from hil.host.ports import socketcan_interface

_CYCLE_S: Final = 0.02
_ENOUGH_S: Final = 1.0
_ENOUGH_IF_FUSED_S: Final = LONGEST_SILENCE_S + 0.5
_STALL_S: Final = 0.1
_MOST_COMPLAINTS: Final = 3
_EVERY_BRAKE: Final = TrainCommand(emergency_brake=True, service_brake=True, traction_cut_off=True)


class _Probe:
    """One device's driver, and its twin if the bench file has that played at the wire's other end."""

    def __init__(self, device: Device, bench: Bench, links: Links, far_links: Links, stack: ExitStack) -> None:
        assert device.wire is not None
        self._device = device
        self.is_fused = device.port_name == "odometry" and len(bench.odometry) > 1
        self._commands = device.port_name == "train_interface" and not bench.shadow
        self._twin: Any = None
        link = links.to(device, device.wire)
        link.mute = bench.shadow
        if device.device_wire is not None:
            twin = twin_of(device.port_name, device.driver)
            self._twin = twin(far_links.to(device, device.device_wire), device.settings, Random(0))
        self._port = device.kind.open(link, device.settings)
        stack.callback(self._port.close)
        self._first_heard_s: float | None = None
        self._stalled_s = self._silence_s = 0.0
        self._complaints: dict[str, None] = {}

    @property
    def is_brisk(self) -> bool:
        return self._first_heard_s is not None and self._silence_s <= TIMEOUT_S

    def wants_more(self, start_s: float, now: float) -> bool:
        if self._first_heard_s is None:
            return now < start_s + START_UP_S
        return now < self._first_heard_s + (_ENOUGH_IF_FUSED_S if self.is_fused else _ENOUGH_S)

    def cycle(self, now: float, stalled: bool) -> None:
        if self._twin is not None:
            self._play_standstill(now)
        reading = self._port.read(now)
        if self._commands:
            self._port.write(now, _EVERY_BRAKE)
        self._complaints |= dict.fromkeys(self._port.complaints())
        if stalled:  # a stall of this process is not the device's silence
            self._stalled_s = now
        if reading is not None:
            if self._first_heard_s is None:
                self._first_heard_s = now
                self._complaints.clear()  # joining a stream midway makes some
            self._silence_s = max(self._silence_s, now - max(reading.time_s, self._stalled_s))

    def _play_standstill(self, now: float) -> None:
        match self._device.port_name:
            case "odometry":
                self._twin.send(now, Odometry(now, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
            case "balise":
                self._twin.send(now, ())
            case "track_circuit":
                self._twin.send(now, CodeReport(now))
            case "train_interface":
                self._twin.receive(now)
                self._twin.send(now, TrainStatus(now))

    def finding(self, has_brisk_sensor: bool) -> Finding:
        """Of fused sensors, only one need keep up with the watchdog."""
        device, may_be_slow = self._device, self.is_fused and has_brisk_sensor
        said = "".join(f" The driver says: {text}." for text in list(self._complaints)[:_MOST_COMPLAINTS])
        if self._first_heard_s is None:
            level, text = Level.PROBLEM, f"nothing sound came in {START_UP_S:g} s."
        elif may_be_slow and self._silence_s > LONGEST_SILENCE_S:
            level, text = Level.PROBLEM, f"it was silent for {self._silence_s:.1f} s, too long even for fusion."
        elif not may_be_slow and self._silence_s > TIMEOUT_S:
            level, text = Level.PROBLEM, f"it was silent for {self._silence_s:.1f} s, and {TIMEOUT_S} s means brake."
        elif said:
            level, text = Level.WARNING, "it is heard, but not cleanly."
        elif device.kind.warning:  # it says what being alive is worth
            return Finding(Level.OK, _subject(device), f"it counts as alive on {device.wire}. {device.kind.warning}")
        else:
            source = "its twin" if self._twin else "it"
            return Finding(Level.OK, _subject(device), f"the driver hears {source} on {device.wire}.")
        advice = said or " Check its power, cable, speed and settings."
        return Finding(level, _subject(device), f"{text}{advice} To see what is on the wire:", _viewer(device))


def _subject(device: Device) -> str:
    return f"{device.port_name} ({device.driver})"


def _viewer(device: Device) -> str:
    wire = device.wire
    assert wire is not None
    if not isinstance(wire, CanWire):
        return _python("serial.tools.miniterm", "--encoding", "hexlify", wire.url, str(wire.baud))
    if isinstance(wire, LogWire):
        return _python("can.player", "-v", "--interface=virtual", dict(wire.options)["channel"])
    if interface := socketcan_interface(wire):
        return shlex.join(["candump", "-e", f"{interface},0:0,#FFFFFFFF"])
    options = [f"--{key}={value}" for key, value in wire.options if key in ("interface", "channel", "bitrate")]
    return _python("can.viewer", *options)


def _python(module: str, *arguments: str) -> str:
    """This interpreter, since the system's may lack the module."""
    return shlex.join([sys.executable, "-m", module, *arguments])


def check_traffic(bench: Bench, devices: Iterable[Device], clock: Clock) -> list[Finding]:
    findings, probes = [], []
    with ExitStack() as stack:
        # A link does not hear itself, so a twin has its own, even on the driver's bus.
        links, far_links = Links(stack, clock.now, bench.source), Links(stack, clock.now, bench.source)
        for device in devices:
            if bench.shadow and device.kind.must_send:
                findings.append(Finding(Level.NOTE, _subject(device), "not tried, since shadow mode sends nothing."))
                continue
            try:
                probes.append(_Probe(device, bench, links, far_links, stack))
            except HardwareError as error:
                findings.append(Finding(Level.PROBLEM, _subject(device), str(error)))
        start = before = now = clock.now()
        while any(probe.wants_more(start, now) for probe in probes):
            for probe in probes:
                probe.cycle(now, stalled=now - before > _STALL_S)
            before, now = now, clock.wait_until(now + _CYCLE_S)
    has_brisk_sensor = any(probe.is_fused and probe.is_brisk for probe in probes)
    return findings + [probe.finding(has_brisk_sensor) for probe in probes]
