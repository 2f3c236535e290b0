"""The triggering events of 4.3 that concern the driver's display. Clauses are those of ERA_ERTMS_015560."""

from collections import Counter
from operator import attrgetter, itemgetter
from typing import Final

from evc.display import Display, Indications, Request, SystemStatus
from evc.driver import DriverAction, DriverInput
from evc.juridical import shown, stm
from evc.juridical.messages import Kind
from evc.juridical.pending import Latest
from evc.juridical.writer import Entry, Values
from evc.language import FixedText, TextMessage
from evc.ports import TrainCommand
from evc.state import State

_SOUNDING: Final = itemgetter(*map(shown.Limits._fields.index, ("monitoring", "status", "target", "tti")))
_RECORDED: Final = attrgetter(  # the rest of the indications may change with every metre
    "step",
    "announced_level",
    "radio",
    "override",
    "track_ahead_free",
    "reversing_permitted",
    "entering",
    "crossing_not_protected",
    "unsuitable",
    "conditions",
    "texts",
    "lssma_mps",
    "statuses",
    "desk_open",
    "level_valid",
    "slippery",
)


class DisplayTriggers:
    def __init__(self, state: State, entries: list[Entry]) -> None:
        self._state, self._entries = state, entries
        self._latest = Latest({Kind.LSSMA: (None,), Kind.DMI_SYMBOL_STATUS: (frozenset(),)})
        self._limits: Values = shown.Limits()
        self._indications = Indications()
        self._request: Request | None = None
        self._texts: Counter[str | FixedText] = Counter()
        self._displayed: frozenset[SystemStatus] = frozenset()
        self._sounds: set[str] = set()
        self._symbols: frozenset[str] = frozenset()
        self._acknowledged = False

    def driver_acts(self, entry: DriverInput) -> None:
        self._acknowledged |= entry is DriverAction.ACKNOWLEDGE

    def watch(self, display: Display, command: TrainCommand, stirred: bool) -> None:
        if (limits := shown.limits(display)) != self._limits:
            before, self._limits = self._limits, limits
            self._entries.append(Entry(Kind.SPEED_AND_DISTANCE_MONITORING, limits))
            if _SOUNDING(before) != _SOUNDING(limits):
                self._sounds.update(shown.sounds(shown.Limits(*before), shown.Limits(*limits), display.mode))
        if display.indications is not self._indications:
            stirred |= _RECORDED(display.indications) != _RECORDED(self._indications)
            if display.indications.national_systems:
                self._entries += stm.changes(self._indications, display.indications)
            self._indications = display.indications
        if stirred or display.request is not self._request:
            self._watch_symbols(display, command)
            self._watch_texts(self._state.texts if shown.has_texts(display) else ())
            self._watch_status(display)
        if self._sounds:
            self._entries.append(Entry(Kind.DMI_SOUND_STATUS, (frozenset(self._sounds),)))
            self._sounds.clear()

    def _watch_symbols(self, display: Display, command: TrainCommand) -> None:
        before, symbols = self._symbols, shown.symbols(display, command)
        self._entries += self._latest.changes(
            [Entry(Kind.DMI_SYMBOL_STATUS, (symbols,)), Entry(Kind.LSSMA, (display.indications.lssma_mps,))]
        )
        asked = display.request is not None and (display.request is not self._request or self._acknowledged)
        released = "ST01" in before and not (command.emergency_brake or command.service_brake or self._acknowledged)
        turned = {"SM01", "SM02"} <= before ^ symbols
        self._request, self._symbols, self._acknowledged = display.request, symbols, False
        if symbols and (asked or released or turned):  # 5.4, 8.2.2.3.6 and 8.2.3.10.4
            self._sounds.add("Sinfo")

    def _watch_texts(self, displayed: tuple[TextMessage, ...]) -> None:
        if not (self._texts or displayed):
            return
        before, self._texts = self._texts, Counter(given.text for given in displayed)
        new = self._texts - before
        for texts, fixed, plain in (
            (before - self._texts, Kind.STOP_DISPLAYING_FIXED_TEXT, Kind.STOP_DISPLAYING_PLAIN_TEXT),
            (new, Kind.START_DISPLAYING_FIXED_TEXT, Kind.START_DISPLAYING_PLAIN_TEXT),
        ):
            self._entries += (
                Entry(fixed, (text,)) if isinstance(text, FixedText) else Entry(plain, (len(text), *map(ord, text)))
                for text in texts.elements()
            )
        if any(given.important and given.text in new for given in displayed):  # 8.2.3.4.7 h
            self._sounds.add("Sinfo")

    def _watch_status(self, display: Display) -> None:
        before, self._displayed = self._displayed, shown.statuses(display)
        if self._displayed != before:
            self._entries.append(Entry(Kind.DMI_SYSTEM_STATUS_MESSAGE, (self._displayed,)))
        if self._displayed - before:  # 8.2.3.4.7 h
            self._sounds.add("Sinfo")
