"""Distance, speed and acceleration from the counts of an encoder that reports on a timer.

The host knows when a frame was sent only to within a cycle, which alone would spoil a speed by a tenth.
So while the steps between frames are even, and thereby show any lost frame, time is counted in periods of
the encoder's timer. The host's clock checks that count, and serves when the steps are small or uneven.

Speed comes from the last 0.2 s of positions, and acceleration lags by about 0.35 s. With the dead band and rounding,
a distance may be three counts further out than its bound says, which does not add up. If the count jumps, or a gap
hides how often it wrapped, the bound grows.
"""

from collections import deque
from dataclasses import dataclass
from math import copysign, sqrt
from typing import Final

from evc.ports import Odometry

_SPEED_WINDOW_S: Final = 0.2
_ACCELERATION_WINDOW_S: Final = 0.5
_TIMER_JITTER_S: Final = 0.001
_TIMER_ACCURACY: Final = 0.005
_LEAST_EVEN_STEP: Final = 12  # counts; below this, rounding makes the steps uneven
_DOUBTFUL_COUNTS: Final = 3  # in a difference: the dead band at each end, and rounding
_FASTEST_MPS: Final = 170.0


@dataclass(frozen=True, slots=True)
class Scale:
    count_m: float
    wrap: int


@dataclass(frozen=True, slots=True)
class _Mark:
    """The last frame of a poll."""

    time_s: float
    time_error_s: float
    distance_m: float
    periods: int
    uneven_steps: int


@dataclass(frozen=True, slots=True)
class _Mean:
    time_s: float
    speed_mps: float
    noise_mps: float


class Wheel:
    def __init__(self, period_s: float, accuracy: float, max_acceleration: float) -> None:
        self.newest: Odometry | None = None
        self._period_s, self._accuracy, self._max_acceleration = period_s, accuracy, max_acceleration
        self._scale = Scale(1.0, 1)
        self._marks: deque[_Mark] = deque()
        self._means: deque[_Mean] = deque()
        self._last: _Mark | None = None
        self._count: int | None = None
        self._step = 0.0  # counts in a period
        self._periods = self._uneven_steps = self._slack = 0
        self._distance_m = self._error_m = 0.0

    def resume(self, scale: Scale) -> None:
        """The encoder has been set up, for the first time or again."""
        if scale != self._scale:
            self._scale, self._count = scale, None
        self._marks.clear()

    def take(self, counts: list[int], earliest_s: float, latest_s: float) -> bool:
        """Takes the counts of one poll. False if they jumped, so that the distance had to be reckoned."""
        earliest_s -= self._period_s  # a position may be a period old when it is sent
        time_s, time_error_s = (earliest_s + latest_s) / 2, (latest_s - earliest_s) / 2
        comparable, uneven_before = self._count is not None, self._uneven_steps
        moved, sound = sum(map(self._unwrap, counts)), True
        if last := self._last:
            gap_s, gap_error_s = time_s - last.time_s, time_error_s + last.time_error_s
            even = self._uneven_steps == uneven_before and self._timer_agrees(last, time_s, time_error_s)
            if not (even and self._marks):
                moved, sound = self._bridge(moved if comparable else None, gap_s, gap_error_s)
            if not sound or gap_s - gap_error_s > _SPEED_WINDOW_S:
                self._marks.clear()
        self._move(moved)
        self._last = _Mark(time_s, time_error_s, self._distance_m, self._periods, self._uneven_steps)
        if not self._marks:
            self._means.clear()
        self._marks.append(self._last)
        self._estimate()
        return sound

    def _unwrap(self, count: int) -> int:
        before, self._count = self._count, count
        step = 0 if before is None else self._nearest(count - before, 0)
        periods = round(step / self._step) if abs(self._step) >= _LEAST_EVEN_STEP else 0
        if periods < 1 or abs(step - periods * self._step) > abs(self._step) / 4:
            periods = 1
            self._uneven_steps += 1
        self._periods += periods
        self._step = step / periods
        return step

    def _nearest(self, counts: int, expected: float) -> int:
        return counts + round((expected - counts) / self._scale.wrap) * self._scale.wrap

    def _timer_agrees(self, since: _Mark, time_s: float, time_error_s: float) -> bool:
        counted_s = (self._periods - since.periods) * self._period_s
        return abs(counted_s - (time_s - since.time_s)) <= time_error_s + since.time_error_s

    def _bridge(self, moved: int | None, gap_s: float, gap_error_s: float) -> tuple[int, bool]:
        """Frames may be missing, and whole turns of the count with them. The last speed says how many."""
        known, (count_m, wrap) = self.newest, (self._scale.count_m, self._scale.wrap)
        if known is None:  # nothing has been told yet, so nothing can be wrong
            return moved or 0, True
        longest_s = gap_s + gap_error_s
        drift_mps = known.speed_error_mps + self._max_acceleration * longest_s / 2
        if self._last:
            drift_mps += self._max_acceleration * (self._last.time_s - known.time_s)
        expected = known.speed_mps * gap_s / count_m
        doubt_m = abs(known.speed_mps) * gap_error_s + drift_mps * longest_s
        if moved is None or abs(self._nearest(moved, expected)) * count_m > _FASTEST_MPS * longest_s:
            self._error_m += doubt_m
            return round(expected), False
        if abs(moved - expected) * count_m > doubt_m:
            moved = self._nearest(moved, expected)
        surprise_m = abs(moved - expected) * count_m
        # Another number of turns would fit too; or the encoder may have lost its count when it restarted.
        if wrap * count_m - surprise_m <= doubt_m or (not self._marks and surprise_m > doubt_m):
            self._error_m += doubt_m + surprise_m
        return moved, True

    def _move(self, counts: int) -> None:
        """Through a dead band of one count each way, so that a wheel that stands on an edge stands still."""
        pulled = self._slack + counts
        self._slack = max(-1, min(pulled, 1))
        moved_m = (pulled - self._slack) * self._scale.count_m
        self._distance_m += moved_m
        self._error_m += self._accuracy * abs(moved_m)

    def _estimate(self) -> None:
        marks, last = self._marks, self._marks[-1]
        start_s = last.time_s - _SPEED_WINDOW_S + 1e-6
        while len(marks) > 1 and marks[1].time_s <= start_s:
            marks.popleft()
        if marks[0].time_s > start_s:
            return
        motion = self._motion(marks[0], last)
        self.newest = Odometry(last.time_s, last.time_error_s, last.distance_m, self._error_m, *motion)

    def _motion(self, first: _Mark, last: _Mark) -> tuple[float, float, float]:
        """Speed, its error, and acceleration."""
        doubtful_m = _DOUBTFUL_COUNTS * self._scale.count_m
        span_s, span_error_s = last.time_s - first.time_s, last.time_error_s + first.time_error_s
        if all(mark.distance_m == last.distance_m for mark in self._marks):
            self._accelerate(_Mean(last.time_s - span_s / 2, 0.0, 0.0))
            return 0.0, sqrt(2 * self._max_acceleration * doubtful_m) + doubtful_m / span_s, 0.0

        counted = first.uneven_steps == last.uneven_steps and self._timer_agrees(first, last.time_s, last.time_error_s)
        if counted:
            span_s = (last.periods - first.periods) * self._period_s
            span_error_s = _TIMER_JITTER_S + _TIMER_ACCURACY * span_s
        # A wheel that went there and back does not stand.
        moved_m = last.distance_m - first.distance_m or self._scale.count_m
        mean = moved_m / span_s
        # After a stall of the host the span may be next to nothing, but two frames are still a period apart.
        shortest_s = max(span_s - span_error_s, self._period_s / 2)
        noise = (abs(moved_m) + doubtful_m) / shortest_s - abs(mean)
        acceleration = self._accelerate(_Mean(last.time_s - span_s / 2, mean, 0.0 if counted else noise))

        # The mean is the speed of half a window ago.
        speed = mean + acceleration * span_s / 2
        if speed * mean <= 0:
            speed = mean
        lag = max(self._max_acceleration, abs(acceleration)) * (span_s + span_error_s) / 2
        return speed, noise + lag + abs(speed - mean) + self._accuracy * (abs(mean) + noise), acceleration

    def _accelerate(self, mean: _Mean) -> float:
        """From the change of the mean speed, less what the host's clock alone could explain."""
        means = self._means
        means.append(mean)
        while len(means) > 1 and means[1].time_s <= mean.time_s - _ACCELERATION_WINDOW_S:
            means.popleft()
        span_s, change = mean.time_s - means[0].time_s, mean.speed_mps - means[0].speed_mps
        if span_s < _SPEED_WINDOW_S:
            return 0.0
        return copysign(max(abs(change) - mean.noise_mps - means[0].noise_mps, 0.0), change) / span_s
