"""Several odometry sensors as one, whose interval holds the truth while at most one of them misbehaves.

The sensors vote on the speed, each with an interval, as in Marzullo's "Tolerating failures of continuous-valued
sensors". The distance is the integral of the result, so no origin, wrap or jump of a counter can reach it.

Each interval is widened by the hardest acceleration times its age, which costs 0.045 m of distance error a second at
50 Hz with 10 ms of doubt about the time. While two read 0 and the vote allows it, neither distance nor error changes.
"""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from math import inf
from statistics import median_high
from typing import Final, NamedTuple

from drivers.odometry.fused_sensor import LONGEST_SILENCE_S, FusedSensor
from drivers.odometry.reckoning import reckon
from drivers.transport.link import Inbox
from evc.ports import Odometry, OdometryPort

_NAME: Final = "odometry"


class _Vote(NamedTuple):
    low: float
    high: float
    sensor: FusedSensor


class FusedOdometry:
    """An `OdometryPort`. It owns the sensors, and names them in its complaints by their keys."""

    def __init__(self, sensors: Mapping[str, OdometryPort]) -> None:
        if not sensors:
            raise ValueError("There are no sensors to fuse; give at least one.")
        self._inbox = Inbox(_NAME)
        self._sensors = [FusedSensor(name, port, self._inbox.complain) for name, port in sensors.items()]
        self._first_read_s = inf
        self._newest: Odometry | None = None
        self._reckoned: Odometry | None = None  # how far the integral has come, with the middle of the speeds

    def read(self, now: float) -> Odometry | None:
        for sensor in self._sensors:
            sensor.poll(now)
        if alive := self._usable(now):
            time_s = max(sensor.reading.time_s for sensor in alive)
            if self._newest is None or time_s > self._newest.time_s:
                self._newest = self._fuse(time_s, alive)
        return self._newest

    def complaints(self) -> tuple[str, ...]:
        passed_on = [
            f"{_NAME}: {sensor.name}: {text.removeprefix(f'{_NAME}: ')}"
            for sensor in self._sensors
            for text in sensor.port.complaints()
        ]
        return (*passed_on, *self._inbox.take_complaints())

    def close(self) -> None:
        with ExitStack() as closing:
            for sensor in self._sensors:
                closing.callback(sensor.port.close)

    def _usable(self, now: float) -> list[FusedSensor]:
        """The sensors that are alive, or none if they are too few to be believed."""
        alive = [sensor for sensor in self._sensors if sensor.is_alive(now)]
        if len(alive) == len(self._sensors):
            return alive
        self._first_read_s = min(self._first_read_s, now)
        if self._newest is None and now - self._first_read_s <= LONGEST_SILENCE_S:
            return []  # the rest may yet speak, and those that have may be the wrong ones
        for sensor in self._sensors:
            if sensor not in alive:
                self._inbox.complain(f"{sensor.name} has gone silent")
        if len(alive) == 1 and (alive[0].is_disputed or len(self._sensors) > 2):
            self._inbox.complain(f"only {alive[0].name} is left, and it is not believed alone")
            return []
        return alive

    def _fuse(self, time_s: float, alive: list[FusedSensor]) -> Odometry:
        low, high, speed_mps = self._vote([_Vote(*sensor.bounds(time_s), sensor) for sensor in alive])
        quorum = min(2, len(alive))  # so one of them is sound
        standing = [sensor for sensor in alive if sensor.reading.speed_mps == 0]
        if len(standing) >= quorum and low <= 0 <= high:
            speed_mps = acceleration = 0.0
        else:
            standing = []
            sign = -1 if speed_mps < 0 else 1  # of two, the one that gains speed faster is the safe one
            acceleration = sign * median_high(sign * sensor.reading.acceleration_mps2 for sensor in alive)
        reckoned = self._reckoned = self._stand(standing, quorum) or self._move(time_s, low, high)
        return Odometry(
            time_s,
            max(time_s - reckoned.time_s, 0.0),
            reckoned.distance_m,
            reckoned.distance_error_m,
            speed_mps,
            max(high - speed_mps, speed_mps - low),
            acceleration,
        )

    def _stand(self, standing: list[FusedSensor], quorum: int) -> Odometry | None:
        """Carries the distance on at no cost, as far as a sound sensor vouches for the standstill."""
        if (last := self._reckoned) is None:
            return None
        witnesses = [sensor.reading for sensor in standing if sensor.standing_since_s <= last.time_s]
        if len(witnesses) < quorum:
            return None
        vouched_s = sorted(reading.time_s - reading.time_error_s for reading in witnesses)[-quorum]
        if vouched_s <= last.time_s:
            return last
        error_mps = max(reading.speed_error_mps for reading in witnesses)
        return replace(last, time_s=vouched_s, speed_mps=0.0, speed_error_mps=error_mps)

    def _move(self, time_s: float, low: float, high: float) -> Odometry:
        middle, half = (low + high) / 2, (high - low) / 2
        distance_m, error_m = reckon(self._reckoned, time_s, 0.0, middle, half) if self._reckoned else (0.0, 0.0)
        return Odometry(time_s, 0.0, distance_m, error_m, middle, half, 0.0)

    def _vote(self, votes: list[_Vote]) -> tuple[float, float, float]:
        """The lowest and the highest that the speed can be, and the estimate."""
        lows, highs = sorted(vote.low for vote in votes), sorted(vote.high for vote in votes)
        agreeing = max(([vote for vote in votes if vote.low <= low <= vote.high] for low in lows), key=len)
        if len(votes) == 1:
            return lows[0], highs[0], votes[0].sensor.reading.speed_mps
        if len(agreeing) < max(2, len(votes) - 1):
            fastest = self._report_deadlock(votes)
            return lows[0], highs[-1], fastest.reading.speed_mps
        best = min(agreeing, key=lambda vote: (vote.sensor.reading.speed_mps == 0, vote.high - vote.low))
        low, high = lows[-2], highs[1]  # the tightest bound on each side may be the liar's
        speed_mps = min(max(best.sensor.reading.speed_mps, low), high)
        for vote in votes:
            vote.sensor.is_disputed = vote not in agreeing
            if vote.high < low or vote.low > high:
                self._inbox.complain(f"{vote.sensor.name} {_diagnosis(vote.sensor, speed_mps)}, and is outvoted")
        return low, high, speed_mps

    def _report_deadlock(self, votes: list[_Vote]) -> FusedSensor:
        """Gives the fastest sensor, which is the safe one to supervise by."""
        slow, *_, fast = sorted((vote.sensor for vote in votes), key=lambda sensor: abs(sensor.reading.speed_mps))
        for vote in votes:
            vote.sensor.is_disputed = True
        too_fast, too_slow = _diagnosis(fast, slow.reading.speed_mps), _diagnosis(slow, fast.reading.speed_mps)
        self._inbox.complain(f"either {fast.name} {too_fast} or {slow.name} {too_slow}, so the interval spans both")
        return fast


def _diagnosis(sensor: FusedSensor, true_mps: float) -> str:
    speed_mps = sensor.reading.speed_mps
    if speed_mps * true_mps < 0:
        return "runs the wrong way"
    if sensor.is_frozen():
        return "is stuck"
    return "slips" if abs(speed_mps) > abs(true_mps) else "slides"
