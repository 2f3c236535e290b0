"""The triggering events of 4.3, from one start-up to the next."""

from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from typing import Final

from evc.display import Display
from evc.driver import DriverAction
from evc.equipment import Equipment
from evc.juridical import train
from evc.juridical.display_triggers import DisplayTriggers
from evc.juridical.driver import Driver
from evc.juridical.header import Header
from evc.juridical.messages import Kind
from evc.juridical.pending import Latest, Pending
from evc.juridical.writer import Entry
from evc.language import ErrorKind, GroupId
from evc.language.shaping import ShapingError, deshape
from evc.message import Message
from evc.ports import BalisePassage, Cab, Inputs, Peer, Primitive, RadioPrimitive, TrainCommand, TrainStatus
from evc.state import State
from evc.train_data import TrainData
from evc.witness import Detected, Occurrence, Served

_PERIOD_S: Final = 5.0
_CLOCK_NOISE_S: Final = 1e-6
_GENERAL: Final = Entry(Kind.GENERAL_MESSAGE)
_INPUTS: Final = attrgetter(
    "cab",
    "direction",
    "special_brakes",
    "additional_brake",
    "sleeping",
    "non_leading_permitted",
    "passive_shunting_permitted",
    "integrity",
    "consist",
)
_OUTPUTS: Final = attrgetter("emergency_brake", "service_brake", "traction_cut_off", "remote_shunting")
_RADIO_ERRORS: Final = (ErrorKind.RADIO_MESSAGE, ErrorKind.RADIO_SEQUENCE, ErrorKind.RADIO_CONNECTION)
_ODOMETER_ERRORS: Final = (ErrorKind.ODOMETER_IMPAIRED, ErrorKind.ODOMETER_UNSAFE)
_NO_COUNTRY: Final = 1023  # NID_C has no value for unknown
_UNKNOWN_RBC: Final = Peer(_NO_COUNTRY, 16383)


class Triggers:
    def __init__(self, state: State, parts: Equipment, header: Header, pending: Pending) -> None:
        self.driver = Driver()
        self._state, self._sessions, self._header = state, parts.sessions, header
        self._came, self._followed = pending.came, pending.followed
        self._display = DisplayTriggers(state, pending.followed)
        self._general_due = state.now - _CLOCK_NOISE_S
        self._standing: tuple[object, ...] = ()
        self._inputs: tuple[object, ...] = ()
        self._status: TrainStatus | None = None
        self._train: TrainData | None = None
        self._command, self._cab = TrainCommand(), Cab.NONE  # as in No Power
        self._latest = Latest()
        self._latest.changes([*train.not_interfaced(state.train), *train.commands(self._command)])
        self._came += Entry(Kind.COLD_MOVEMENT_DETECTOR, (None,)), train.configuration(state.train)

    def watch(
        self,
        inputs: Inputs,
        occurred: list[Occurrence],
        command: TrainCommand,
        sent: tuple[RadioPrimitive, ...],
        display: Display,
    ) -> None:
        """A quiet cycle is these comparisons and the display's, and nothing else."""
        state, balises, stirred = self._state, inputs.balises, False
        if (status := inputs.train) is not self._status and status:
            self._status = status
            if (switches := _INPUTS(status)) != self._inputs:
                self._inputs, stirred = switches, True
                self._watch_inputs(status)
        if balises and (balises.passages or balises.loop_messages):
            self._came += (entry for passage in balises.passages for entry in _telegram(passage))
            self._came += (Entry(Kind.MESSAGE_FROM_EUROLOOP, (), each.user_data) for each in balises.loop_messages)
        if inputs.radio:
            self._came += self._radio(inputs.radio, Kind.MESSAGE_FROM_RBC, Kind.MESSAGE_FROM_RIU)
        for occurrence in occurred:
            stirred |= isinstance(occurrence, Served)
            self._note(occurrence)
        standing = (state.mode, state.level_choice, state.version)
        if standing != self._standing or state.now >= self._general_due:
            stirred |= standing != self._standing
            self._tell_standing(standing)
        if (valid := state.train if state.train_data_valid else None) is not self._train:
            known, self._train = self._train, valid
            self._followed += [train.train_data(valid)] if valid and valid != known else []
        if command is not self._command:
            stirred |= self._watch_command(command)
        if sent:
            self._followed += self._radio(sent, Kind.MESSAGE_TO_RBC, Kind.MESSAGE_TO_RIU)
        self._display.watch(display, command, stirred)

    def _watch_inputs(self, status: TrainStatus) -> None:
        if status.cab is Cab.NONE:
            self._latest.setdefault(Kind.DIRECTION_CONTROLLER_POSITION, (status.direction,))
        elif status.cab is not self._cab:
            self._latest.pop(Kind.DIRECTION_CONTROLLER_POSITION, None)
        self._cab = status.cab
        self._came += self._latest.changes(train.inputs(status, self._state.position.engine_length))

    def _radio(self, primitives: tuple[RadioPrimitive, ...], rbc: Kind, riu: Kind) -> Iterator[Entry]:
        for primitive in primitives:
            if primitive.kind is Primitive.DATA:
                session = self._sessions.using(primitive.peer)  # it knows who answered the short number
                peer = session.peer if session else primitive.peer
                yield Entry(riu if peer.is_infill_unit else rbc, (peer.nid_c, peer.nid), primitive.message)

    def _note(self, occurrence: Occurrence) -> None:
        if isinstance(occurrence, Message):
            self._header.follow(occurrence)
        elif isinstance(occurrence, BalisePassage):
            self._came += _telegram(occurrence)
        elif isinstance(occurrence, Detected):
            self._came.append(_error(*occurrence))
        elif isinstance(occurrence, Served):
            entry = occurrence.entry
            self._came += self.driver.entries(occurrence)
            self._display.driver_acts(entry)
            if occurrence.accepted and (entry is DriverAction.VALIDATE_TRAIN_DATA or isinstance(entry, TrainData)):
                self._train = None

    def _tell_standing(self, standing: tuple[object, ...]) -> None:
        """A change does not move the beat of the five seconds."""
        state, before, self._standing = self._state, self._standing, standing
        self._general_due += _PERIOD_S * max((state.now - self._general_due) // _PERIOD_S + 1, 0)
        self._followed.append(_GENERAL)
        if state.level_choice.nid_ntc is not None and state.level_choice not in before:
            self._followed.append(Entry(Kind.NTC_SELECTED, (state.level_choice.nid_ntc,)))

    def _watch_command(self, command: TrainCommand) -> bool:
        """Whether more than the track conditions has changed."""
        before, self._command = self._command, command
        if changed := _OUTPUTS(command) != _OUTPUTS(before):
            self._followed += self._latest.changes(train.commands(command))
        if command.track_orders:
            self._followed += self._latest.changes([train.track_conditions(command.track_orders)])
        elif before.track_orders:
            del self._latest[Kind.TRACK_CONDITIONS]
        return changed or command.engine_opposite is not before.engine_opposite


def _telegram(passage: BalisePassage) -> Iterator[Entry]:
    """One that cannot be decoded was not received, and shows as its group's error."""
    with suppress(ShapingError):
        yield Entry(Kind.TELEGRAM_FROM_BALISE, (), deshape(passage.telegram))


def _error(error: ErrorKind, culprit: GroupId | Peer | None) -> Entry:
    if error is ErrorKind.SAFETY_CRITICAL_FAULT:
        return Entry(Kind.SAFETY_CRITICAL_FAULT)
    if error in _ODOMETER_ERRORS:
        return Entry(Kind.ODOMETER_ACCURACY_ERROR, (error,))
    if error in _RADIO_ERRORS:
        rbc = culprit if isinstance(culprit, Peer) else _UNKNOWN_RBC
        return Entry(Kind.RADIO_ERROR, (rbc.nid_c, rbc.nid, error))
    group = (culprit.nid_c, culprit.nid_bg) if isinstance(culprit, GroupId) else (_NO_COUNTRY, None)
    return Entry(Kind.BALISE_GROUP_ERROR, (*group, error))
