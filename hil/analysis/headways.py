"""Who follows whom over each stretch, and how much closer it could have.

A pair's headway is measured at the first place that the two share, so an overtaking makes two pairs.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hil.analysis.blocking import Blocking, Passage
from hil.analysis.findings import Headway


class Succession(NamedTuple):
    """Two trains that use a stretch directly after one another."""

    leader: Passage
    follower: Passage
    left: Blocking
    taken: Blocking

    @property
    def buffer_s(self) -> float:
        return self.taken.begins_s - self.left.ends_s


def successions(stairways: Mapping[Passage, Sequence[Blocking]]) -> list[Succession]:
    """Up the line."""
    users: defaultdict[tuple[float, int], list[tuple[Passage, Blocking]]] = defaultdict(list)
    for passage, steps in stairways.items():
        for step in steps:
            users[step.from_m, step.track].append((passage, step))
    return [
        Succession(leader, follower, left, taken)
        for stretch in sorted(users)
        for (leader, left), (follower, taken) in pairwise(sorted(users[stretch], key=lambda user: user[1].ends_s))
    ]


def headways(found: Sequence[Succession], hindered: Container[Passage]) -> Iterator[Headway]:
    """The follower's stairway is moved until it touches the leader's."""
    pairs: defaultdict[tuple[Passage, Passage], list[Succession]] = defaultdict(list)
    for succession in found:
        pairs[succession.leader, succession.follower].append(succession)
    for (leader, follower), shared in pairs.items():
        critical = min(shared, key=lambda succession: round(succession.buffer_s, 2))
        place = float(max(shared[0].left.from_m, leader.fronts[0], follower.fronts[0]))
        if place < min(leader.fronts[-1], follower.fronts[-1]):
            actual_s, step = follower.passes_s(place) - leader.passes_s(place), critical.left
            figures = (place, actual_s, actual_s - critical.buffer_s, step.from_m, step.to_m, step.ends_s)
            at_m, actual_s, minimum_s, from_m, to_m, touches_s = (round(figure, 2) for figure in figures)
            names = leader.train.name, follower.train.name
            yield Headway(*names, at_m, actual_s, minimum_s, from_m, to_m, touches_s, follower in hindered)
