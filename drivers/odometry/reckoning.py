"""Distance from speed alone, with an error that allows for whatever the train did between two readings."""

from collections import deque
from typing import Final

from evc.ports import Odometry

KNOT: Final = 1852 / 3600
HARDEST_ACCELERATION_MPS2: Final = 3.0
"""As the on-board assumes when it carries a measurement on."""

_LONGEST_STANDING_GAP_S: Final = 2.5  # two readings of 0 that are further apart may have a movement between them
_SLOPE_S: Final = 0.5  # the acceleration is the slope over this long
_MAX_SLOPE_READINGS: Final = 1024


def reckon(
    last: Odometry,
    time_s: float,
    time_error_s: float,
    speed_mps: float,
    speed_error_mps: float,
    hardest_mps2: float = HARDEST_ACCELERATION_MPS2,
) -> tuple[float, float]:
    """The distance and its error after a gap, from the speed at each end."""
    gap_s, gap_error_s = time_s - last.time_s, time_error_s + last.time_error_s
    longest_s = abs(gap_s) + gap_error_s
    mean_mps = (last.speed_mps + speed_mps) / 2
    growth_m = (
        abs(mean_mps) * gap_error_s
        + (last.speed_error_mps + speed_error_mps) / 2 * longest_s
        # At worst the train sped up for half of the gap, and braked for the rest.
        + hardest_mps2 * longest_s**2 / 4
    )
    return last.distance_m + mean_mps * gap_s, last.distance_error_m + growth_m


class SpeedReckoner:
    """For a sensor whose speed errs by no more than a share of it, and a floor."""

    def __init__(self, accuracy_percent: float, floor_mps: float) -> None:
        self.newest: Odometry | None = None
        self.share = accuracy_percent / (100 - accuracy_percent)
        """Of what is read, since the truth may be the larger."""
        self._floor_mps = floor_mps
        self._recent: deque[tuple[float, float]] = deque(maxlen=_MAX_SLOPE_READINGS)

    def take(self, earliest_s: float, latest_s: float, speed_mps: float, hidden_mps: float = 0.0) -> Odometry:
        """A speed that was measured between the two times. `hidden_mps` is what was rounded away to make it 0.

        In motion, the doubt about the time becomes doubt about the speed. As an error of time, it would be charged
        at the full speed for each reading, although what one gap gains the next one loses.
        """
        last = self.newest
        time_s = (earliest_s + latest_s) / 2 if last is None else max((earliest_s + latest_s) / 2, last.time_s)
        error_mps = self.speed_error(speed_mps + hidden_mps) + hidden_mps
        time_error_s = time_s - earliest_s
        if speed_mps:
            error_mps, time_error_s = error_mps + HARDEST_ACCELERATION_MPS2 * time_error_s, 0.0
        if last is None:
            distance_m = error_m = 0.0
        elif speed_mps == last.speed_mps == 0 and time_s - last.time_s <= _LONGEST_STANDING_GAP_S:
            distance_m, error_m = last.distance_m, last.distance_error_m
        else:
            distance_m, error_m = reckon(last, time_s, time_error_s, speed_mps, error_mps)
        acceleration = self.slope(time_s, speed_mps)
        self.newest = Odometry(time_s, time_error_s, distance_m, error_m, speed_mps, error_mps, acceleration)
        return self.newest

    def speed_error(self, speed_mps: float) -> float:
        return self.share * (abs(speed_mps) + self._floor_mps) + self._floor_mps

    def slope(self, time_s: float, speed_mps: float) -> float:
        """The acceleration. Call it once for each reading."""
        recent = self._recent
        recent.append((time_s, speed_mps))
        while len(recent) > 2 and time_s - recent[1][0] >= _SLOPE_S:
            recent.popleft()
        then_s, then_mps = recent[0]
        return (speed_mps - then_mps) / max(time_s - then_s, _SLOPE_S) if speed_mps else 0.0
