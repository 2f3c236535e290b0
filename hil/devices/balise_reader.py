"""A simulated balise reader: finds the balises that pass under the antenna."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from math import inf
from operator import attrgetter, itemgetter
from random import Random
from typing import Final

from evc.ports import BalisePassage, LoopReception
from hil.trackside.balises import Trackside
from hil.trackside.layout import Group

_DETECTION_ERROR_M: Final = 0.2  # SUBSET-036 4.2.10.3, at low speed
_LONGEST_GROUP_M: Final = 25
_LOOP_PERIOD_S: Final = 0.5
_first: Final = itemgetter(0)
_location: Final = attrgetter("location")

Tamper = Callable[[Group, bytes], bytes | None]
"""What becomes of a balise's telegram on its way to the antenna. None if the balise is not even detected."""


class BaliseReader:
    def __init__(self, trackside: Trackside, random: Random, antenna: float, tamper: Tamper) -> None:
        self._trackside = trackside
        self._random = random
        self._tamper = tamper
        self._groups = trackside.groups
        # A group that the train starts on is left out at first, since only half of it could be read.
        ahead = trackside.first_ahead_of(antenna)
        self._straddled = next((group for group in self._groups[:ahead][-1:] if group.location > antenna), None)
        telegrams = trackside.track.telegram
        self._raw = sorted(((raw.at_m, raw) for raw in telegrams if raw.at_m is not None), key=_first)
        self._timed = sorted(((raw.at_s, raw) for raw in telegrams if raw.at_s is not None), key=_first)
        self._loops = sorted(trackside.track.loop, key=lambda loop: loop.at_s or 0.0)
        self._loop_due = 0.0 if self._loops else inf
        self._antenna = antenna
        self._time = 0.0
        self._clear_from = self._clear_to = antenna  # no balise lies between these

    def switch_to(self, antenna: float) -> None:
        """That of the other cab."""
        self._antenna = self._clear_from = self._clear_to = antenna

    def sweep(self, now: float, line_time: float, antenna: float) -> tuple[BalisePassage, ...]:
        """The balises between the last position and this one, in the order passed; then a telegram that is due."""
        before, since = self._antenna, self._time
        self._antenna, self._time = antenna, now
        clear = (self._clear_from < antenna < self._clear_to and not self._raw) or antenna == before
        passages = () if clear else self._passed(since, before, line_time)
        if self._timed and self._timed[0][0] < line_time:
            passages += (BalisePassage(now, 0.0, self._timed.pop(0)[1].shaped()),)
        return passages

    def listen(self, now: float, line_time: float) -> tuple[LoopReception, ...]:
        """To the loop under the antenna. Of the messages given for a place, it says the one that began last."""
        if now < self._loop_due:
            return ()
        self._loop_due = now + _LOOP_PERIOD_S
        here = [loop for loop in self._loops if loop.from_m <= self._antenna <= loop.to_m]
        begun = [loop for loop in here if (loop.at_s or 0.0) <= line_time]
        return (LoopReception(now, begun[-1].data),) if begun else ()

    def _passed(self, since: float, before: float, line_time: float) -> tuple[BalisePassage, ...]:
        now, antenna = self._time, self._antenna
        low, high = min(before, antenna), max(before, antenna)
        first = bisect_left(self._groups, low, key=_location)
        last = bisect_left(self._groups, high + _LONGEST_GROUP_M, first, key=_location)
        passed = [
            (place, group, self._trackside.telegram(group, index, line_time))
            for group in self._groups[first:last]
            for index, place in enumerate(self._trackside.balises(group))
            if low < place <= high and group is not self._straddled
        ]
        raw = self._raw[bisect_right(self._raw, low, key=_first) : bisect_right(self._raw, high, key=_first)]
        passed += [(place, Group(0, round(place)), telegram.shaped()) for place, telegram in raw]
        passed.sort(key=_first)
        if first == last:
            self._straddled = None
            self._clear_from = self._groups[first - 1].location if first else -inf
            self._clear_to = self._groups[first].location - _LONGEST_GROUP_M if first < len(self._groups) else inf
        else:
            self._clear_from = self._clear_to
        passages = []
        for place, group, sent in passed if antenna > before else reversed(passed):
            detected = min(max(place + self._random.uniform(-_DETECTION_ERROR_M, _DETECTION_ERROR_M), low), high)
            time = since + (now - since) * (detected - before) / (antenna - before)
            if (telegram := self._tamper(group, sent)) is not None:
                passages.append(BalisePassage(time, 0.0, telegram))
        return tuple(passages)
