"""The elements of profiles that are not continuous (3.6.3.2.3), and how they are cut and forgotten."""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import ClassVar, Final, Generic, TypeVar

from evc.function import Function
from evc.message import Message
from evc.modes.deletion import Stored
from evc.position.location import Anchor, Location
from evc.state import State

KEPT_IN_REAR: Final = 300.0  # A.3.1 and A.3.6.2.1


@dataclass(frozen=True, slots=True)
class Area:
    start: Location
    end: Location


_Area = TypeVar("_Area", bound=Area)


def cut_at(areas: list[_Area], location: Location) -> list[_Area]:
    return [
        replace(area, end=location) if area.end.est > location.est else area
        for area in areas
        if area.start.est < location.est
    ]


def ending_beyond(areas: list[_Area], location: float) -> list[_Area]:
    return [area for area in areas if area.end.min > location]


def replaced(stored: list[_Area], new: list[_Area], anchor: Anchor, resume_from: float | None) -> list[_Area]:
    """3.7.3.1 and 3.7.3.2: from the first new element, or from where the initial state is resumed."""
    return cut_at(stored, new[0].start if new else anchor.at(resume_from or 0.0)) + new


class AreaProfile(Function, Generic[_Area]):
    """A function that stores one such profile."""

    deleted_with: ClassVar[Stored]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._areas: list[_Area] = []

    def after_message(self, message: Message) -> None:
        self._areas = ending_beyond(self._areas, self._state.min_safe_rear - KEPT_IN_REAR)

    def delete(self, kinds: Set[Stored]) -> None:
        if self.deleted_with in kinds:
            self._areas = []

    def cut_at(self, location: Location) -> None:
        self._areas = cut_at(self._areas, location)
