"""How late each train is along its timetable, and whether another train is the cause.

No more is knock-on than the time from when a train needed a late authority until it had its speed again or made its
next stop. Within that bound, a loss with both causes counts as knock-on, and the train directly ahead is named.
A delay that falls is made up, but arriving early makes up no later one. A point that is never reached adds nothing.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Final, NamedTuple

import numpy as np

from hil.analysis.findings import Delay
from hil.analysis.headways import Succession
from hil.traffic.outcome import TrainResult

_IN_THE_WAY_M: Final = 300.0  # an end of authority this near keeps a train at its platform
_STARTS_WITHIN_S: Final = 10.0  # of getting its authority, if that is what it waited for
_REGAINED: Final = 0.98


class Hindrance(NamedTuple):
    from_s: float
    to_s: float
    by: str


def hindrances(followed: Sequence[Succession], reaction_s: float) -> Iterator[Hindrance]:
    """Of one train. Its authority came too late, and within `reaction_s` of another train's making way."""
    if followed and (first := followed[0]).follower.times[0] > first.follower.train.planned_departure_s + 1:
        yield Hindrance(-inf, first.follower.train.departed_s or inf, first.leader.train.name)  # it found no room
    yield from _held_back(followed)
    for leader, train, left, taken in followed:
        granted_s, stop = taken.granted_s, train.stop_before(taken.eoa_m)
        if not train.times[0] < granted_s <= left.ends_s + reaction_s:
            continue
        if stop and taken.eoa_m - stop.at_m < _IN_THE_WAY_M and granted_s > stop.departed_s - _STARTS_WITHIN_S:
            yield Hindrance(
                stop.due_s, max(min(granted_s + _STARTS_WITHIN_S, stop.departed_s), stop.due_s), leader.train.name
            )
        if granted_s > taken.begins_s:  # it loses time until it is as fast as before, or makes its next stop
            had = np.interp(taken.begins_s, train.times, train.speeds)
            regained = train.times[(train.times >= granted_s) & (train.speeds >= _REGAINED * had)]
            until_s = min(float(regained[0]) if len(regained) else inf, _next_arrival_s(train.train, taken.begins_s))
            yield Hindrance(taken.begins_s, until_s, leader.train.name)


def _held_back(followed: Sequence[Succession]) -> Iterator[Hindrance]:
    """Prediction control slows a train on its way to a platform, so that no authority need be late."""
    if not followed:
        return
    train = followed[0].follower.train
    for event in train.events_of("prediction"):
        if ahead := next((each.leader for each in followed if each.taken.to_m >= event.position_m), None):
            yield Hindrance(event.time_s, _next_arrival_s(train, event.time_s), ahead.train.name)


def _next_arrival_s(train: TrainResult, time: float) -> float:
    return next((call.arrival_s for call in train.calls if call.arrival_s and call.arrival_s > time), inf)


def delays(train: TrainResult, hindered: Sequence[Hindrance]) -> Iterator[Delay]:
    """Growth is knock-on as far as the time for which the train was hindered can explain it. The rest is primary."""
    since_s, was_late_s = -inf, 0.0
    for event, station, at_m, planned_s, actual_s in _timed_points(train):
        late_s = max(actual_s - planned_s, 0.0)
        growth_s, causes = max(late_s - was_late_s, 0.0), _hindered_s(hindered, since_s, actual_s)
        knock_on_s = round(min(growth_s, sum(causes.values())), 2)
        cause = max(causes, key=causes.__getitem__) if knock_on_s else ""
        figures = round(actual_s - planned_s, 2), round(growth_s - knock_on_s, 2) + 0.0, knock_on_s
        yield Delay(event, station, round(at_m, 1), round(planned_s, 2), *figures, cause)
        since_s, was_late_s = actual_s, late_s


def _timed_points(train: TrainResult) -> Iterator[tuple[str, str, float, float, float]]:
    if train.departed_s is not None:
        yield "departure", "", train.trace[0].position_m, train.planned_departure_s, train.departed_s
    for call in train.calls:
        if call.planned_arrival_s is not None and call.arrival_s is not None:
            yield "arrival", call.station, call.at_m, call.planned_arrival_s, call.arrival_s
        if call.planned_departure_s is not None and call.departure_s is not None:
            yield "departure", call.station, call.at_m, call.planned_departure_s, call.departure_s


def _hindered_s(hindered: Sequence[Hindrance], from_s: float, to_s: float) -> dict[str, float]:
    """By each train. No moment counts twice."""
    causes: dict[str, float] = {}
    for hindrance in sorted(hindered):
        begins_s, ends_s = max(hindrance.from_s, from_s), min(hindrance.to_s, to_s)
        if ends_s > begins_s:
            causes[hindrance.by], from_s = causes.get(hindrance.by, 0.0) + ends_s - begins_s, ends_s
    return causes
