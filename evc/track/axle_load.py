"""The axle load speed profile (3.11.4)."""

from collections.abc import Iterator
from dataclasses import dataclass

from evc import language
from evc.function import Receivers
from evc.message import Message
from evc.modes.deletion import Stored
from evc.modes.mode import WITH_AUTHORITY
from evc.track.area import Area, AreaProfile, replaced
from evc.track.mrsp import Restriction


@dataclass(frozen=True, slots=True)
class _Element(Area):
    given: language.AxleLoadArea


class AxleLoadSpeeds(AreaProfile[_Element]):
    deleted_with = Stored.DESCRIPTION

    def receivers(self) -> Receivers:
        return {language.AxleLoadSpeedProfile: self._store}

    def restrictions(self) -> Iterator[Restriction]:
        state = self._state
        for element in self._areas if state.mode in WITH_AUTHORITY else ():
            if speeds := [limit.speed for limit in element.given.speeds if self._concerns_train(limit.category)]:
                delay = state.train.length * element.given.train_length_delay
                yield Restriction(element.start.max, element.end.min + delay, min(speeds))

    def _concerns_train(self, category: language.AxleLoadCategory) -> bool:
        """3.11.4.3, and before version 3 its replacement 6.6.2.1.4 (6.6.4.1.3)."""
        own = self._state.train.axle_load
        return category is own or (category < own and self._state.version.x < 3)

    def _store(self, profile: language.AxleLoadSpeedProfile, message: Message) -> None:
        at = message.anchor.at
        new = [_Element(at(area.start), at(area.end), area) for area in profile.areas]
        self._areas = replaced(self._areas, new, message.anchor, profile.resume_from)
        self._state.route_changed = True
