"""Reads a bench file."""

import dataclasses
import os
from collections.abc import Mapping
from functools import reduce
from operator import or_
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Final, Literal, get_args, get_origin, get_type_hints

from pydantic import Field, create_model

from drivers.kinds import DriverKind, PortName, SettingError, driver_kind, driver_names
from drivers.transport.can_link import CanLink
from hil.bench.bench import Bench, Device
from hil.bench.bus_section import read_bus
from hil.bench.radio_section import RadioSection
from hil.bench.tags import read_tags
from hil.bench.wires import LONGEST_LATENCY_S, CanWire, LogWire, SerialWire
from hil.devices.twins import twin_of
from hil.errors import InputError
from hil.scenario.section import (
    FORMAT,
    Flag,
    Format,
    Mistake,
    Section,
    any_case,
    between,
    parse_toml,
    show,
    suggestion,
    validate,
)
from hil.scenario.text import read_text

_MOST_SENSORS: Final = 4
_CHANNELS: Final = {"1oo1": 1, "2oo2": 2, "2oo3": 3}
_Port = Annotated[str, Field(min_length=1)]


class _ComputerSection(Section):
    channels: Annotated[Literal["1oo1", "2oo2", "2oo3"], any_case] = "1oo1"
    shadow: Flag = False


class _BenchFile(Section):
    format: Format = FORMAT
    bus: dict[str, Any] = Field(default_factory=dict)
    odometry: Any = None
    balise: dict[str, Any] | None = None
    train_interface: dict[str, Any] | None = None
    track_circuit: dict[str, Any] | None = None
    computer: _ComputerSection = _ComputerSection()
    radio: RadioSection = RadioSection()


class _OnAnyWire(Section):
    driver: str
    simulated: Flag = False


class _OnCan(_OnAnyWire):
    bus: Annotated[str, any_case] | None = None
    device_bus: Annotated[str, any_case] | None = None


class _OnSerial(_OnAnyWire):
    port: _Port | None = None
    device_port: _Port | None = None
    baud: Annotated[int, between(300, 4_000_000)] | None = None
    latency_s: Annotated[float, between(0, LONGEST_LATENCY_S)] | None = None


def load_bench(source: str | os.PathLike[str] | Mapping[str, Any]) -> Bench:
    """From a file, or from a mapping shaped like one."""
    if isinstance(source, Mapping):
        name, folder, file = "bench", Path(), validate(_BenchFile, source, "bench")
    else:
        name, folder = str(source), Path(source).parent
        file = parse_toml(_BenchFile, read_text(Path(source)), name)
        if not file.model_fields_set:  # its user would take virtual devices for real ones
            raise InputError(f"{name}: is empty. Describe a device in it, or leave --bench out.")
    try:
        return _Reader(name, folder, file).bench()
    except Mistake as mistake:
        raise InputError(f"{name}: {mistake.key} {mistake}") from None


class _Reader:
    def __init__(self, source: str, folder: Path, file: _BenchFile) -> None:
        self._source, self._folder, self._file = source, folder, file
        self._buses = {name: read_bus(name, table, folder) for name, table in file.bus.items()}
        self._taken: dict[tuple[object, ...], str] = {}

    def bench(self) -> Bench:
        file, default = self._file, Bench()
        return Bench(
            default.odometry if file.odometry is None else self._sensors(file.odometry),
            default.balise if file.balise is None else self._device("balise", "balise", file.balise),
            default.train_interface
            if file.train_interface is None
            else self._device("train_interface", "train_interface", file.train_interface),
            _CHANNELS[file.computer.channels],
            file.computer.shadow,
            self._source,
            file.radio.radio(self._folder),
            file.radio.nid_engine,
            None if file.track_circuit is None else self._device("track_circuit", "track_circuit", file.track_circuit),
        )

    def _sensors(self, given: object) -> tuple[Device, ...]:
        if isinstance(given, dict):
            return (self._device("odometry", "odometry", given),)
        if not (
            isinstance(given, list) and 1 <= len(given) <= _MOST_SENSORS and all(isinstance(t, dict) for t in given)
        ):
            raise Mistake("odometry", f"is {show(given)}; give one [odometry], or up to {_MOST_SENSORS} [[odometry]].")
        sensors = tuple(self._device("odometry", f"odometry[{n}]", table) for n, table in enumerate(given, 1))
        if len({sensor.is_played for sensor in sensors}) > 1:
            raise Mistake("odometry", "mixes real and simulated sensors, which cannot agree. Make them all one kind.")
        return sensors

    def _device(self, port: PortName, key: str, table: dict[str, Any]) -> Device:
        names = driver_names(port)
        driver = str(table.get("driver", "")).strip().lower()
        if driver not in names:
            given = f"is {show(table['driver'])}" if "driver" in table else "is missing"
            raise Mistake(f"{key}.driver", f"{given}. {suggestion(driver, names)}")
        try:
            kind = driver_kind(port, driver)
        except Exception as error:  # another package's driver, or an extra that is not installed
            raise Mistake(f"{key}.driver", f"is {driver!r}, which cannot be loaded: {error}.") from None
        group_tags: dict[str, int] = {}
        if "tags" in get_type_hints(kind.settings):
            telegrams, group_tags = read_tags(f"{key}.tags", table.get("tags", {}))
            table = table | {"tags": telegrams}
        section = self._validated(key, table, kind)
        wire, device_wire = self._wires(key, section, kind)
        device = Device(port, driver, self._settings(key, section, kind), wire, device_wire, group_tags)
        self._check_use(key, device)
        return device

    def _validated(self, key: str, table: dict[str, Any], kind: DriverKind[Any]) -> Any:
        """The keys that say where the device is, and those of the driver's settings, checked as one table."""
        types = get_type_hints(kind.settings, include_extras=True)
        fields: dict[str, Any] = {
            field.name: (
                _strict(types[field.name]),
                ... if field.default is field.default_factory is dataclasses.MISSING else None,
            )
            for field in dataclasses.fields(kind.settings)
            if field.init
        }
        table_model = create_model(key, __base__=_OnCan if issubclass(kind.link, CanLink) else _OnSerial, **fields)
        within_file: dict[str, Any] = {key: (table_model, ...)}
        return getattr(
            validate(create_model("bench", __base__=Section, **within_file), {key: table}, self._source), key
        )

    def _settings(self, key: str, section: Section, kind: DriverKind[Any]) -> object:
        names = {field.name for field in dataclasses.fields(kind.settings)} & section.model_fields_set
        given = {name: getattr(section, name) for name in names}
        try:
            return kind.settings(**{n: self._folder / v if isinstance(v, Path) else v for n, v in given.items()})
        except SettingError as error:
            raise Mistake(f"{key}.{error.key}", str(error)) from None

    def _wires(self, key: str, section: Any, kind: DriverKind[Any]) -> list[CanWire | SerialWire | None]:
        """The on-board's end and the device's."""
        where = "bus" if isinstance(section, _OnCan) else "port"
        ends = {name: getattr(section, name) for name in (where, f"device_{where}")}
        if section.simulated:
            if given := next((name for name, end in ends.items() if end is not None), None):
                raise Mistake(f"{key}.{given}", "does not go with simulated = true. Remove one of the two.")
            return [None, None]
        if ends[where] is None:
            raise Mistake(f"{key}.{where}", "is missing. Say where the device is, or give simulated = true.")
        if where == "port":
            baud = section.baud or kind.baud
            return [None if url is None else SerialWire(url, baud, section.latency_s) for url in ends.values()]
        for name, bus in ends.items():
            if bus is not None and bus not in self._buses:
                cure = suggestion(bus, self._buses) if self._buses else "Add that table."
                raise Mistake(f"{key}.{name}", f"is {bus!r}, and there is no [bus.{bus}]. {cure}")
        return [None if bus is None else self._buses[bus] for bus in ends.values()]

    def _check_use(self, key: str, device: Device) -> None:
        if device.is_played:
            try:
                twin_of(device.port_name, device.driver)
            except KeyError:
                raise Mistake(f"{key}.driver", f"is {device.driver!r}, which has no simulated twin.") from None
        if self._file.computer.shadow and device.kind.must_send and device.port_name != "train_interface":
            cure = 'Listen with the "dbc" driver instead.'
            raise Mistake(f"{key}.driver", f"is {device.driver!r}, which must send, and shadow mode forbids it. {cure}")
        if isinstance(device.wire, LogWire) and device.kind.must_send:
            cure = 'Listen with the "dbc" driver instead.'
            raise Mistake(f"{key}.driver", f"is {device.driver!r}, which must ask, and a log cannot answer. {cure}")
        if device.device_wire and LogWire in (type(device.wire), type(device.device_wire)):
            raise Mistake(f"{key}.device_bus", "plays the device, and a log cannot take its frames. Remove the key.")
        node = getattr(device.settings, "node", None)
        for wire in (device.wire, device.device_wire):
            if isinstance(wire, SerialWire):
                self._take(key, f"the port {wire}", wire.url)
        if isinstance(device.wire, CanWire) and node is not None:
            self._take(key, f"node {node} on {device.wire}", device.wire, node)
            # A device's heartbeat would pass for ours, and keep the brake released after the on-board has died.
            if (master := getattr(device.settings, "master_node", None)) is not None:
                self._take(f"{key}.master_node", f"node {master} on {device.wire}", device.wire, master)
        elif isinstance(device.wire, CanWire) and device.driver == "can":
            self._take(key, f"the frame ids of {device.port_name} on {device.wire}", device.wire, device.port_name)

    def _take(self, key: str, what: str, *identity: object) -> None:
        if identity in self._taken:
            raise Mistake(key, f"uses {what}, and so does {self._taken[identity]}. Give each its own.")
        self._taken[identity] = key


def _strict(kind: Any) -> Any:
    """At any depth, so that `true` is not taken for pin 1."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return reduce(or_, map(_strict, inner))
    if origin in (dict, list, tuple):
        return origin[tuple(map(_strict, inner))]
    return Annotated[kind, Field(strict=True)] if kind in (bool, int, float) else kind
