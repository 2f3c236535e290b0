"""The line under the train."""

from bisect import bisect_right
from itertools import accumulate, pairwise

from evc.ports import SpecialBrakes
from evc.units import PERMILLE
from hil.scenario.track import TrackSection
from hil.scenario.train import special_brakes


class Line:
    """Its first and last gradients go on beyond its ends."""

    def __init__(self, track: TrackSection) -> None:
        self._track = track
        self._starts = [start for start, _ in track.gradients_permille]
        self._slopes = [permille * PERMILLE for _, permille in track.gradients_permille]
        rises = (
            slope * (end - start) for (start, end), slope in zip(pairwise(self._starts), self._slopes, strict=False)
        )
        self._heights = [0.0, *accumulate(rises)]

    def mean_slope(self, rear: float, front: float) -> float:
        return (self._height(front) - self._height(rear)) / (front - rear)

    def lowest_slope(self, start: float, end: float) -> float:
        return min(self._slopes[self._section(start) : self._section(end) + 1])

    def is_slippery(self, rear: float, front: float) -> bool:
        return any(area.from_m <= front and rear <= area.to_m for area in self._track.slippery)

    def inhibited(self, rear: float, front: float) -> SpecialBrakes:
        areas = self._track.inhibition
        return special_brakes(tuple(area.brake for area in areas if area.from_m <= front and rear <= area.to_m))

    def _section(self, place: float) -> int:
        return bisect_right(self._starts, place, 1) - 1

    def _height(self, place: float) -> float:
        index = bisect_right(self._starts, place, 1) - 1
        return self._heights[index] + self._slopes[index] * (place - self._starts[index])
