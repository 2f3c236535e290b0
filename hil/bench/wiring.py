"""Lays a bench's virtual wires, and puts a twin on each wire whose device the bench plays."""

import socket
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from random import Random
from typing import Any

from can import Message
from serial import Serial

from drivers.transport.can_link import CanLink
from hil.bench.bench import Bench, Device
from hil.bench.plugs import Links, Plugs
from hil.bench.radio_wiring import wire_radio
from hil.bench.wires import CanWire, VirtualWire, Wire
from hil.devices.ends import Ends, RadioOutlet
from hil.devices.twins import twin_of
from hil.devices.virtual_can import MemoryBus, SocketBus
from hil.devices.virtual_serial import BAUD, MemoryPort, PtyPort
from hil.errors import InputError

_BothEnds = tuple[Wire, Wire]  # the on-board's and the device's


def wire_up(bench: Bench, stack: ExitStack, random: Random, *, between_processes: bool = False) -> tuple[Ends, Plugs]:
    """Simulated CAN devices share one bus, but for further sensors and CANopen nodes, whose ids might clash."""
    lay_bus, lay_line = (_socket_bus, _pty_line) if between_processes else (_memory_bus, _memory_line)
    if between_processes:
        _refuse_buses_within_a_process(bench)
    shared_bus: _BothEnds | None = None
    wires: list[tuple[Wire, Wire | None]] = []
    for number, device in enumerate(bench.devices()):
        if device.wire is not None:
            wires.append((device.wire, device.device_wire))
        elif not issubclass(device.kind.link, CanLink):
            wires.append(lay_line(stack))
        elif 0 < number < len(bench.odometry) or hasattr(device.settings, "node"):
            wires.append(lay_bus(stack))
        else:
            shared_bus = shared_bus or lay_bus(stack)
            wires.append(shared_bus)
    outlet, radio_plug = wire_radio(bench, stack, random, between_processes=between_processes)
    ends = _twins(bench, [device_end for _, device_end in wires], stack, random, outlet)
    devices = tuple(zip(bench.devices(), (plug for plug, _ in wires), strict=True))
    return ends, Plugs(devices, bench.shadow, bench.source, radio_plug)


def play(bench: Bench, wires: Sequence[Wire | None], stack: ExitStack, random: Random) -> Ends:
    """The devices for an on-board that runs elsewhere, and the RBC's radio if it has an address to listen on."""
    _refuse_buses_within_a_process(bench)
    outlet = wire_radio(bench, stack, random)[0] if bench.radio.listen else None
    return _twins(bench, wires, stack, random, outlet)


def _refuse_buses_within_a_process(bench: Bench) -> None:
    for device in bench.devices():
        if isinstance(wire := device.wire, CanWire) and dict(wire.options)["interface"] == "virtual":
            why = "which does not reach from the on-board's process to the devices'"
            cure = "Use a vcan interface, or give the device simulated = true."
            raise InputError(f"{bench.source}: bus.{wire.name}.interface is 'virtual', {why}. {cure}")


def _twins(
    bench: Bench, wires: Sequence[Wire | None], stack: ExitStack, random: Random, radio: RadioOutlet | None
) -> Ends:
    """A twin on each wire that is given. Devices do not ask when a frame came, so their links open at time 0."""
    links = Links(stack, lambda: 0.0, bench.source)

    def twin(device: Device, wire: Wire | None) -> Any:
        chance = Random(random.getrandbits(64))  # its own, so that a fault in one does not change another's
        if wire is None:
            return None
        return twin_of(device.port_name, device.driver)(links.to(device, wire), device.settings, chance)

    twins, count = list(map(twin, bench.devices(), wires)), len(bench.odometry)
    balise_reader, train_interface, *receiver = twins[count:]
    return Ends(tuple(filter(None, twins[:count])), balise_reader, train_interface, radio, *receiver)


def _memory_bus(_: ExitStack) -> _BothEnds:
    up: deque[Message] = deque()
    down: deque[Message] = deque()
    return VirtualWire(partial(MemoryBus, up, down)), VirtualWire(partial(MemoryBus, down, up))


def _memory_line(_: ExitStack) -> _BothEnds:
    up, down = bytearray(), bytearray()
    return VirtualWire(partial(MemoryPort, up, down)), VirtualWire(partial(MemoryPort, down, up))


def _socket_bus(stack: ExitStack) -> _BothEnds:
    near, far = map(stack.enter_context, socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET))
    return VirtualWire(partial(SocketBus, far)), VirtualWire(partial(SocketBus, near))


def _pty_line(stack: ExitStack) -> _BothEnds:
    pty = PtyPort()
    stack.callback(pty.close)
    return VirtualWire(partial(Serial, pty.path, BAUD)), VirtualWire(lambda: pty)
