"""A cycle as it is recorded: the numbers that every cycle has, and apart from them what comes seldom."""

from dataclasses import dataclass, fields
from math import isnan, nan
from typing import Annotated, Final, NamedTuple

from evc.display import Indications, Request
from evc.driver import DriverInput
from evc.events import Event
from evc.levels import Level
from evc.modes.mode import Mode
from evc.national_values import AdhesionAid
from evc.ports import (
    BalisePassage,
    BaliseReport,
    Cab,
    CodeReport,
    Consist,
    DirectionController,
    Inputs,
    Integrity,
    LoopReception,
    Odometry,
    Outputs,
    RadioPrimitive,
    SpecialBrakes,
    TrackCode,
    TrainCommand,
    TrainStatus,
)
from evc.supervision.curves import Limits
from evc.supervision.monitor import Monitoring, Status, Supervision
from evc.track_orders import TrackOrder
from hil.recording.cdr import LITTLE_ENDIAN, Layout, Uint8, Uint32, numbered

_MODE: Final = numbered(Mode)
_LEVEL: Final = numbered(Level)

_NO_ODOMETRY: Final = Odometry(nan, nan, nan, nan, nan, nan, nan)
_NO_BALISES: Final = BaliseReport(nan)
_NO_CODES: Final = CodeReport(nan)
_NO_TRAIN: Final = TrainStatus(nan, Cab.NONE, DirectionController.NEUTRAL, nan)
_NO_SUPERVISION: Final = Supervision(
    Monitoring.CSM, Status.NORMAL, False, False, False, False, Limits(*[nan] * 5), nan, nan, nan, None, None
)


class Cycle(NamedTuple):
    """A number that the cycle did not have is NaN."""

    now_s: float
    odometry_time_s: float
    odometry_time_error_s: float
    odometry_distance_m: float
    odometry_distance_error_m: float
    odometry_speed_mps: float
    odometry_speed_error_mps: float
    odometry_acceleration_mps2: float
    balises_time_s: float
    train_time_s: float
    track_circuit_time_s: float
    brake_pipe_kpa: float

    speed_mps: float
    v_i_mps: float
    v_p_mps: float
    v_w_mps: float
    v_sbi_mps: float
    v_ebi_mps: float
    v_mrsp_mps: float
    v_release_mps: float
    v_target_mps: float
    target_distance_m: float
    indication_distance_m: float
    front_m: float
    min_front_m: float
    max_front_m: float

    work_us: Uint32
    """From having read the ports to having written them."""

    has_odometry: bool
    has_balises: bool
    has_train: bool
    cab: Annotated[int, numbered(Cab)]
    direction: Annotated[int, numbered(DirectionController)]
    special_brakes: Uint8
    additional_brake: bool
    command_timeout: bool
    sleeping: bool
    non_leading_permitted: bool
    passive_shunting_permitted: bool
    automatic_driving_requested: bool
    integrity: Annotated[int, numbered(Integrity)]

    emergency_brake: bool
    service_brake: bool
    traction_cut_off: bool
    isolated: bool
    automatic_driving: bool
    remote_shunting: bool
    engine_opposite: bool
    mode: Annotated[int, _MODE]
    level: Annotated[int, _LEVEL]
    request: Annotated[int, {None: 0} | numbered(Request)]
    adhesion_aid: Annotated[int, numbered(AdhesionAid)]
    supervised: bool
    monitoring: Annotated[int, numbered(Monitoring)]
    status: Annotated[int, numbered(Status)]
    monitor_traction_cut_off: bool
    monitor_service_brake: bool
    monitor_emergency_for_service: bool
    monitor_emergency_brake: bool


CYCLE: Final = Layout(Cycle)
# Python passes up to 30 arguments on its stack, and builds a list for more.
_NUMBERS: Final = CYCLE.part("now_s", "has_balises")
_SWITCHES: Final = CYCLE.part("has_train", "integrity")
_COMMAND: Final = CYCLE.part("emergency_brake", "engine_opposite")
_STATE: Final = CYCLE.part("mode", "monitor_emergency_brake")


class CyclePacker:
    """It keeps the bytes of the train's status and of the command, which are mostly those of the cycle before."""

    def __init__(self) -> None:
        self._train, self._command = _NO_TRAIN, TrainCommand()
        self._switches, self._commanded = _pack_switches(self._train), _pack_command(self._command)

    def pack(self, now: float, inputs: Inputs, outputs: Outputs, work_us: int) -> bytes:
        odometry, balises, train = inputs.odometry or _NO_ODOMETRY, inputs.balises, inputs.train or _NO_TRAIN
        display, codes = outputs.display, inputs.track_circuit
        if train is not self._train:
            self._train, self._switches = train, _pack_switches(train)
        if outputs.command is not self._command:
            self._command, self._commanded = outputs.command, _pack_command(outputs.command)
        monitoring, status, cut_off, service, stand_in, emergency, limits, mrsp, release, target, to_target, to_i = (
            display.supervision or _NO_SUPERVISION
        )
        v_i, v_p, v_w, v_sbi, v_ebi = limits
        # fmt: off
        return _NUMBERS(
            LITTLE_ENDIAN, now,
            odometry.time_s, odometry.time_error_s, odometry.distance_m, odometry.distance_error_m,
            odometry.speed_mps, odometry.speed_error_mps, odometry.acceleration_mps2,
            balises.time_s if balises else nan, train.time_s, codes.time_s if codes else nan, train.brake_pipe_kpa,

            display.speed_mps, v_i, v_p, v_w, v_sbi, v_ebi, mrsp, release, target,
            nan if to_target is None else to_target, nan if to_i is None else to_i,
            display.front_m, display.min_front_m, display.max_front_m,

            work_us, odometry is not _NO_ODOMETRY, balises is not None,
        ) + self._switches + self._commanded + _STATE(
            _MODE[display.mode], _LEVEL[display.level], 0 if display.request is None else display.request._value_,
            display.adhesion_aid._value_,
            display.supervision is not None, monitoring, status, cut_off, service, stand_in, emergency,
        )
        # fmt: on


def _pack_switches(train: TrainStatus) -> bytes:
    return _SWITCHES(
        train is not _NO_TRAIN,
        train.cab._value_,
        train.direction._value_,
        train.special_brakes._value_,
        train.additional_brake,
        train.command_timeout,
        train.sleeping,
        train.non_leading_permitted,
        train.passive_shunting_permitted,
        train.automatic_driving_requested,
        train.integrity._value_,
    )


def _pack_command(command: TrainCommand) -> bytes:
    return _COMMAND(
        command.emergency_brake,
        command.service_brake,
        command.traction_cut_off,
        command.isolated,
        command.automatic_driving,
        command.remote_shunting,
        command.engine_opposite,
    )


@dataclass(frozen=True, slots=True)
class RareInputs:
    passages: tuple[BalisePassage, ...] = ()
    loop_messages: tuple[LoopReception, ...] = ()
    driver: tuple[DriverInput, ...] = ()
    complaints: tuple[str, ...] = ()
    radio: tuple[RadioPrimitive, ...] = ()
    consist: Consist | None = None
    """This, the corrupt channels and the code hold until the next message."""
    corrupt_channels: tuple[int, ...] = ()
    code: TrackCode | None = None
    national_radio: tuple[bytes, ...] = ()

    def lasting(self) -> "RareInputs":
        return RareInputs(consist=self.consist, corrupt_channels=self.corrupt_channels, code=self.code)


@dataclass(frozen=True, slots=True)
class RareOutputs:
    events: tuple[Event, ...] = ()
    radio: tuple[RadioPrimitive, ...] = ()
    track_orders: tuple[TrackOrder, ...] = ()
    """They hold until the next message."""
    changed: tuple[str, ...] = ()
    """The fields of `indications` that have a new value. Its other fields say nothing."""
    indications: Indications | None = None
    national_radio: tuple[bytes, ...] = ()


class Changes:
    """Finds what the next cycle has beside its numbers."""

    def __init__(self) -> None:
        self._lasting: tuple[Consist | None, frozenset[int], TrackCode | None] = None, frozenset(), None
        self._orders: tuple[TrackOrder, ...] = ()
        self._shown = Indications()

    def of_inputs(self, inputs: Inputs, corrupt: frozenset[int]) -> RareInputs | None:
        balises, codes = inputs.balises or _NO_BALISES, inputs.track_circuit or _NO_CODES
        lasting = (inputs.train or _NO_TRAIN).consist, corrupt, codes.code
        if lasting == self._lasting and not (
            balises.passages
            or balises.loop_messages
            or inputs.driver
            or inputs.complaints
            or inputs.radio
            or codes.radio
        ):
            return None
        self._lasting = lasting
        came = balises.passages, balises.loop_messages, inputs.driver, inputs.complaints, inputs.radio
        return RareInputs(*came, lasting[0], tuple(sorted(corrupt)), codes.code, codes.radio)

    def of_outputs(self, outputs: Outputs) -> RareOutputs | None:
        orders, shown, before = outputs.command.track_orders, outputs.display.indications, self._shown
        changed = None
        if shown is not before:
            self._shown, now = shown, {field.name: getattr(shown, field.name) for field in fields(shown)}
            changed = {name: value for name, value in now.items() if value != getattr(before, name)}
        if not (outputs.events or outputs.radio or changed or outputs.national_radio) and orders == self._orders:
            return None
        self._orders = orders
        indications = Indications(**changed) if changed else None
        return RareOutputs(
            outputs.events, outputs.radio, orders, tuple(changed or ()), indications, outputs.national_radio
        )


def inputs_of(cycle: Cycle, rare: RareInputs) -> Inputs:
    train = TrainStatus(
        cycle.train_time_s,
        Cab(cycle.cab),
        DirectionController(cycle.direction),
        cycle.brake_pipe_kpa,
        SpecialBrakes(cycle.special_brakes),
        cycle.additional_brake,
        cycle.command_timeout,
        cycle.sleeping,
        cycle.non_leading_permitted,
        cycle.passive_shunting_permitted,
        cycle.automatic_driving_requested,
        Integrity(cycle.integrity),
        rare.consist,
    )
    return Inputs(
        Odometry(*cycle[1:8]) if cycle.has_odometry else None,
        BaliseReport(cycle.balises_time_s, rare.passages, rare.loop_messages) if cycle.has_balises else None,
        train if cycle.has_train else None,
        rare.driver,
        rare.complaints,
        rare.radio,
        None if isnan(heard_s := cycle.track_circuit_time_s) else CodeReport(heard_s, rare.code, rare.national_radio),
    )
