"""Big metal masses (3.12.1.2.1.2). No balise reader has an alarm to be ignored, so they are only told as events."""

from evc import language
from evc.events import EventKind
from evc.function import Receivers
from evc.message import Message
from evc.modes.deletion import Stored
from evc.state import State
from evc.track.area import KEPT_IN_REAR, Area, AreaProfile, replaced


class MetalMasses(AreaProfile[Area]):
    deleted_with = Stored.METAL_MASSES

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._is_over_one = False

    def receivers(self) -> Receivers:
        return {language.BigMetalMasses: self._store}

    def after_message(self, message: Message) -> None:
        state = self._state
        if state.position.moves_forwards:
            super().after_message(message)
        else:
            self._areas = [area for area in self._areas if area.start.max < state.position.max + KEPT_IN_REAR]

    def advance(self) -> None:
        if not self._areas and not self._is_over_one:
            return
        position = self._state.position
        over = any(
            area.start.max <= position.antenna_max and position.antenna_min < area.end.min for area in self._areas
        )
        if over is not self._is_over_one:
            self._is_over_one, what = over, "begins" if over else "ends"
            self._state.journal.note(EventKind.TRACK_CONDITION, f"a big metal mass {what} (3.12.1.2.1.2)")

    def _store(self, packet: language.BigMetalMasses, message: Message) -> None:
        """3.7.3.1 f."""
        new = [Area(message.anchor.at(mass.start), message.anchor.at(mass.end)) for mass in packet.areas]
        if message.anchor.backwards and new:  # the mirror image
            first = new[0].start
            kept = (area for area in self._areas if area.end.est > first.est)
            self._areas = [Area(max(area.start, first, key=lambda at: at.est), area.end) for area in kept]
            self._areas += [Area(area.end, area.start) for area in new]
        else:
            self._areas = replaced(self._areas, new, message.anchor, None)
