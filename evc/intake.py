"""The three filters and the transition buffers of 4.8, between a message and the functions that take it."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Final, TypeAlias

from evc import language
from evc.language import TrackMessageKind as Kind
from evc.levels import Level
from evc.message import Message, Source
from evc.modes.acceptance import INFILL_LEVELS, INFILL_MODES, RULES, Key, Proviso, Rule
from evc.modes.mode import PT, SB
from evc.radio.session import Phase, Role, Topic
from evc.state import State

_Item: TypeAlias = language.Packet | language.TrackMessage
_Set: TypeAlias = tuple[Message, list[_Item]]

_BUFFERED_SETS: Final = 3  # 4.8.5.1 and 4.8.5.2
_COLUMN: Final = {Level.ZERO: 0, Level.NTC: 1, Level.ONE: 2, Level.TWO: 3}
_STORED_FOR: Final = {"1": (Level.ONE,), "2": (Level.TWO,), "E": (Level.ONE, Level.TWO)}
# The authority goes before the rest, so that a shortening spares what came with it (3.8.5.1.5).
_FIRST: Final[dict[Key, int]] = {
    language.LevelTransitionOrder: -5,
    language.ConditionalLevelTransitionOrder: -4,
    language.TrainRunningNumberOrder: -3,
    language.RbcTransitionOrder: -1,
    language.MovementAuthority: -2,
}
# 4.8.2.1 c. In a manoeuvre, the consist's length stands for the train data (3.15.1.3.3).
_FROM_ANY_RBC: Final = (
    Kind.ACKNOWLEDGEMENT_OF_TRAIN_DATA,
    Kind.ACKNOWLEDGEMENT_OF_CONSIST_LENGTH,
    language.SessionManagement,
)
_ONLY_FROM_SUPERVISING: Final = (
    language.RbcTransitionOrder,
    language.LssmaToggle,
    Kind.REQUEST_TO_SHORTEN_MA,
    Kind.REVOCATION_OF_EMERGENCY_STOP,
)
_PARTS_OF_REQUEST: Final = (language.MovementAuthority, language.ModeProfile, language.ShuntingAreaGroups)
_FITTED_TO_TRAIN: Final = (  # 3.18.3.7 b and 3.7.1.1
    language.MovementAuthority,
    language.Linking,
    language.StaticSpeedProfile,
    language.GradientProfile,
    language.AxleLoadSpeedProfile,
    language.PermittedBrakingDistances,
    language.RouteSuitability,
    language.TrackConditions,
    language.TractionChange,
    language.CurrentChange,
    language.StationPlatforms,
    language.ReversingArea,
    language.ReversingSupervision,
)


def _key(item: _Item) -> Key:
    return item.kind if isinstance(item, language.TrackMessage) else type(item)


class Intake:
    def __init__(self, state: State) -> None:
        self._state = state
        self._receivers: dict[Key, list[Callable[[Any, Message], None]]] = defaultdict(list)
        self._for_level: deque[_Set] = deque(maxlen=_BUFFERED_SETS)
        self._for_handover: deque[_Set] = deque(maxlen=_BUFFERED_SETS)

    def connect(self) -> None:
        """Once the functions exist."""
        for function in self._state.functions:
            for key, receiver in function.receivers().items():
                self._receivers[key].append(receiver)

    def take(self, message: Message) -> None:
        self._evaluate(message, self._items(message))
        for function in self._state.functions:
            function.after_message(message)

    def end_level_transition(self, *, executed: bool) -> None:
        self._empty(self._for_level, executed)

    def end_handover(self, *, executed: bool) -> None:
        self._empty(self._for_handover, executed)

    def forget_routes(self) -> None:
        """3.18.3.7 b: those that an RBC gave for the train as it was, and that wait for a border."""
        for message, items in (*self._for_level, *self._for_handover):
            if message.source is Source.RBC:
                items[:] = [item for item in items if not isinstance(item, _FITTED_TO_TRAIN)]

    def refusal(self, key: Key, message: Message) -> str | None:
        """Why the filters would not take this at once. The text has `{}` for the name of the information."""
        rule = RULES[key]
        if self._letter(rule, message) != "A":
            return f"{self._state.level_choice} takes no {{}} from {message.name} (4.8.3)"
        return self._mode_refusal(rule, message) or self._unmet_proviso(rule, message)

    def _empty(self, buffer: deque[_Set], evaluate: bool) -> None:
        """4.8.5.4 and 4.8.5.5."""
        sets = list(buffer)
        buffer.clear()
        for message, items in sets if evaluate else ():
            if message.session is None or message.session.phase is Phase.ESTABLISHED:
                self._evaluate(message, items)

    def _items(self, message: Message) -> list[_Item]:
        """A packet without a rule is part of another's information, such as a mode profile."""
        items: list[_Item] = list(message.packets)
        if (radio := message.radio) is not None:
            if radio.kind in (Kind.REQUEST_TO_SHORTEN_MA, Kind.SM_AUTHORISATION):
                items = [item for item in items if not isinstance(item, _PARTS_OF_REQUEST)]
            items.insert(0, radio)
        for item in items:
            if isinstance(item, language.OtherPacket):
                self._state.notify(f"{message.name}: packet {item.nid_packet} is ignored")
        return sorted((item for item in items if _key(item) in RULES), key=lambda item: _FIRST.get(_key(item), 0))

    def _evaluate(self, message: Message, items: list[_Item]) -> None:
        state, message = self._state, self._relocated(message)
        for_level: list[_Item] = []
        for_handover: list[_Item] = []
        refused: dict[str, dict[str, None]] = defaultdict(dict)
        role = message.session.role if message.session and message.source is Source.RBC else Role.SUPERVISING
        for item in items:
            key = _key(item)
            rule = RULES[key]
            if state.announced_level in _STORED_FOR.get(self._letter(rule, message), ()):
                for_level.append(item)
            elif role is not Role.SUPERVISING and key not in _FROM_ANY_RBC:
                if role is Role.ACCEPTING and key not in _ONLY_FROM_SUPERVISING:
                    for_handover.append(item)
                else:
                    not_its = f"{message.name} is not from the supervising RBC, and its {{}} is refused (4.8.2.1 c)"
                    refused[not_its][rule.name] = None
            elif why := self.refusal(key, message):
                if not rule.expected_in_vain:
                    refused[why][rule.name] = None
            else:
                self._deliver(item, message)
        for why, names in refused.items():
            state.refuse(why.replace("{}", ", ".join(names)))
        for buffer, stored in ((self._for_level, for_level), (self._for_handover, for_handover)):
            if stored:
                buffer.append((message, stored))

    def _deliver(self, item: _Item, message: Message) -> None:
        receivers = self._receivers.get(_key(item), ())
        for receiver in receivers:
            receiver(item, message)
        if not receivers:
            self._state.notify(f"{message.name}: this on-board does not act on its {RULES[_key(item)].name}")

    def _relocated(self, message: Message) -> Message:
        """3.6.4.2.5 a: if its linking names the group from which the train now counts, that distance is exact."""
        position, linking = self._state.position, message.first(language.Linking)
        if linking is not None and message.anchor.slack != 0:
            for link in linking.links:
                if link.nid_bg is None:
                    break
                if position.counts_from(link.nid_c, link.nid_bg):
                    return replace(message, anchor=position.anchor_in_rear_of_solr(link.location))
        return message

    def _letter(self, rule: Rule, message: Message) -> str:
        if message.source is Source.INFILL:
            return INFILL_LEVELS[_COLUMN[self._state.level]] if rule.as_infill else "R"
        return (rule.from_rbc if message.source is Source.RBC else rule.from_track)[_COLUMN[self._state.level]]

    def _mode_refusal(self, rule: Rule, message: Message) -> str | None:
        mode = self._state.mode
        if mode in rule.modes and (message.source is not Source.INFILL or mode in INFILL_MODES):
            return None
        return f"{mode.in_words} takes no {{}} from {message.name} (4.8.4)"

    def _unmet_proviso(self, rule: Rule, message: Message) -> str | None:
        state, provisos, session, radio = self._state, rule.provisos, message.session, message.radio
        mode, manoeuvre = state.mode, radio is not None and radio.kind is Kind.SM_AUTHORISATION
        needs_data = (mode is SB and Proviso.DATA_IN_SB in provisos) or (mode is PT and Proviso.DATA_IN_PT in provisos)
        recognised = state.trip_exit_recognised and state.level is Level.TWO
        if mode is SB and Proviso.DESK in provisos and not state.desk_open:
            why = "while the desks are closed (4.8.4 [2])"
        elif mode is PT and Proviso.RECOGNITION in provisos and not recognised:
            why = "unless in level 2 the RBC has recognised the exit from Trip (4.8.4 [1])"
        elif needs_data and not (state.train_data_valid or manoeuvre):
            why = "without valid train data (4.8.4 [4])"
        elif mode is SB and Proviso.RUNNING_NUMBER in provisos and state.running_number is None:
            why = "without a train running number (4.8.4 [11])"
        elif session and Proviso.ACKNOWLEDGED in provisos and session.doubts_train:
            why = "until the train data is acknowledged (4.8.3 [3])"
        elif session and Proviso.CONSIST in provisos and session.awaits(Topic.CONSIST):
            why = "until the consist's length is acknowledged (4.8.3 [17])"
        elif radio and Proviso.NO_EMERGENCY_STOP in provisos and state.emergency_stop:
            why = "until the emergency stop is revoked (4.8.3 [5])"
        elif radio and Proviso.LRBG in provisos and radio.lrbg is None:
            why = "without an LRBG to count from (3.6.2.2.1)"
        else:
            return None
        return f"{mode.in_words} takes no {{}} from {message.name} {why}"
