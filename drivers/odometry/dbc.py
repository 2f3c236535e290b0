"""Any speed sensor on CAN that a DBC file describes."""

from typing import Any, Final

from drivers.kinds import DriverKind
from drivers.odometry.dbc_layout import DbcSettings, Layout, Quantity
from drivers.odometry.reckoning import SpeedReckoner, reckon
from drivers.transport.can_link import CanLink
from evc.ports import Odometry
from evc.units import KMH

_PATIENCE_S: Final = 2.5


class DbcDriver:
    """An `OdometryPort`."""

    def __init__(self, link: CanLink, settings: DbcSettings) -> None:
        self._link, self._settings = link, settings
        self._layout = layout = Layout(settings)
        self._inbox = link.subscribe(layout.matches, "odometry")
        link.expect_traffic(_PATIENCE_S)
        floor_mps = settings.speed_error_kmh * KMH + layout.speed.resolution
        self._reckoner = SpeedReckoner(settings.accuracy_percent, floor_mps)
        self._source = settings.source_address
        self._newest: Odometry | None = None
        self._heard_s: float | None = None
        self._count: float | None = None
        self._forward = -1 if settings.reversed else 1

    def read(self, now: float) -> Odometry | None:
        self._link.poll(now)
        frames = self._inbox.frames
        while frames:
            frame_id, data, earliest_s, latest_s = frames.popleft()
            if self._settings.source_address in (None, frame_id & 0xFF) and (raw := self._decode(data)):
                self._heard_s = now
                self._hear(frame_id & 0xFF, raw, earliest_s - self._settings.delay_s, latest_s)
        if self._heard_s is None:
            self._heard_s = now
        elif now - self._heard_s > _PATIENCE_S:
            name = self._layout.message.name
            self._inbox.complain(f"the message {name} does not come; check the sensor, its id and source_address")
        return self._newest

    def complaints(self) -> tuple[str, ...]:
        return self._inbox.take_complaints()

    def close(self) -> None:
        self._link.leave(self._layout.matches)

    def _decode(self, data: bytes | bytearray) -> dict[str, Any] | None:
        message = self._layout.message
        if len(data) < message.length:
            self._inbox.complain(f"a frame of {message.name} is shorter than the DBC file says")
            return None
        try:
            raw = message.decode_simple(bytes(data), decode_choices=False, scaling=False)
        except Exception:  # a page of a multiplexed message that the file does not know
            return None
        return raw if self._layout.speed.name in raw else None

    def _hear(self, source: int, raw: dict[str, Any], earliest_s: float, latest_s: float) -> None:
        layout = self._layout
        speed_mps = layout.speed.value(raw[layout.speed.name])
        if self._source not in (None, source):
            if speed_mps is not None:
                both = f"{self._source} and {source}"
                self._inbox.complain(f"the addresses {both} both send a speed; choose one with source_address")
            return
        if speed_mps is None:
            self._inbox.complain(f"the sensor says that {layout.speed.name} is not available")
            return
        if layout.direction and speed_mps:
            direction = raw.get(layout.direction)
            if direction not in (self._settings.forward_value, self._settings.backward_value):
                self._inbox.complain(f"{layout.direction} is neither forward_value nor backward_value")
                return
            speed_mps = abs(speed_mps) if direction == self._settings.forward_value else -abs(speed_mps)
        self._source = source
        speed_mps = self._forward * speed_mps + 0.0  # never -0.0
        if layout.distance is None:
            self._newest = self._reckoner.take(earliest_s, latest_s, speed_mps)
        else:
            self._count_on(layout.distance, raw.get(layout.distance.name), earliest_s, latest_s, speed_mps)

    def _count_on(
        self, counter: Quantity, count: float | None, earliest_s: float, latest_s: float, speed_mps: float
    ) -> None:
        """By the distance signal where the speed bears it out, and otherwise by the speed."""
        time_s, time_error_s = (earliest_s + latest_s) / 2, (latest_s - earliest_s) / 2
        error_mps = self._reckoner.speed_error(speed_mps)
        if count is None or counter.value(count) is None:
            self._inbox.complain(f"the sensor says that {counter.name} is not available, so the speed stands in")
            count = None
        last, before, self._count = self._newest, self._count, count
        distance_m, error_m = reckon(last, time_s, time_error_s, speed_mps, error_mps) if last else (0.0, 0.0)
        if last and count is not None and before is not None:
            step_m, doubt_m = self._step(counter, count - before, last.speed_mps, speed_mps)
            if abs(last.distance_m + step_m - distance_m) <= error_m - last.distance_error_m + doubt_m:
                distance_m, error_m = last.distance_m + step_m, last.distance_error_m + doubt_m
            else:
                self._inbox.complain(f"{counter.name} jumped or does not fit the speed, so the speed stands in")
        acceleration = self._reckoner.slope(time_s, speed_mps)
        self._newest = Odometry(time_s, time_error_s, distance_m, error_m, speed_mps, error_mps, acceleration)

    def _step(self, counter: Quantity, counts: float, before_mps: float, speed_mps: float) -> tuple[float, float]:
        """How far the counter says that the train has moved, and by how much that may err."""
        if not counter.is_float:
            counts = (counts + counter.span // 2) % counter.span - counter.span // 2
        step_m = self._forward * counts * counter.scale
        if not (step_m or before_mps or speed_mps):
            return 0.0, 0.0
        doubt_m = self._reckoner.share * (abs(step_m) + counter.resolution) + counter.resolution
        if not self._layout.direction:
            return step_m, doubt_m
        # Beside a direction signal, a counter may rise whichever way the train runs.
        if before_mps * speed_mps < 0 or not (before_mps or speed_mps):
            return 0.0, abs(step_m) + doubt_m
        return abs(step_m) if before_mps + speed_mps > 0 else -abs(step_m), doubt_m


KIND: Final = DriverKind(
    CanLink,
    DbcDriver,
    DbcSettings,
    warning="A sensor read through a DBC file is believed even if it repeats an old value, and one with no sign or "
    "direction signal is taken to run forwards. Fuse it with a second sensor to have that noticed.",
)
