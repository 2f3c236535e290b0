"""The part of the recorder that is in the cycle. It turns each cycle into bytes, and hands them on."""

from collections.abc import Callable, Iterable
from time import perf_counter_ns
from typing import Final

from drivers.transport.link import Link
from evc.driver import DriverInput
from evc.ports import DriverPort, Inputs, Outputs
from hil.recording.container import framed, head_of
from hil.recording.cycle import CYCLE, Changes, CyclePacker
from hil.recording.frames import Frames
from hil.recording.plain import to_json
from hil.recording.topics import Topic, juridical_json
from hil.running.computer import BenchComputer

_HAND_ON_S: Final = 0.09
_MOST_UINT32: Final = 2**32 - 1
_CYCLE_HEAD: Final = head_of(Topic.CYCLE, CYCLE.size)


class Tape:
    """A `DriverPort` in front of another. `hand_on` must not block."""

    def __init__(
        self,
        port: DriverPort,
        computer: BenchComputer,
        links: Iterable[Link | None],
        utc_at_zero_s: float,
        hand_on: Callable[[bytes], None],
        period_s: float = _HAND_ON_S,
    ) -> None:
        self._frames = Frames(links)
        self._port, self._computer, self._hand_on = port, computer, hand_on
        self._zero_ns = round(utc_at_zero_s * 1e9)
        self._changes, self._packer = Changes(), CyclePacker()
        self._cycles: list[tuple[float, Inputs, Outputs, int, frozenset[int], int]] = []
        self._number = self._time_ns = self._read_ns = 0
        self._period_s, self._due = period_s, 0.0

    def read(self, now: float) -> tuple[DriverInput, ...]:
        given = self._port.read(now)
        self._read_ns = perf_counter_ns()
        return given

    def write(self, now: float, inputs: Inputs, outputs: Outputs) -> None:
        work_ns = perf_counter_ns() - self._read_ns
        self._port.write(now, inputs, outputs)
        self._cycles.append((now, inputs, outputs, work_ns, self._computer.corrupt_channels, len(self._frames.waiting)))
        if now >= self._due:
            self._due = now + self._period_s
            self.flush()

    def close(self) -> None:
        """After the loop, whose last frames apply the brake."""
        self.flush()
        if self._number and (traffic := self._frames.take([(self._time_ns, len(self._frames.waiting))])):
            self._hand_on(framed(Topic.WIRE, 0, *traffic))

    def flush(self) -> None:
        """Several cycles at once cost much less than each on its own, since the code stays in the caches."""
        messages: list[bytes] = []
        changes, packer, ends = self._changes, self._packer, []
        for number, (now, inputs, outputs, work_ns, corrupt, frames) in enumerate(self._cycles, self._number):
            time_ns = self._time_ns = self._zero_ns + round(now * 1e9)
            if rare_inputs := changes.of_inputs(inputs, corrupt):
                messages.append(framed(Topic.INPUTS, number, time_ns, to_json(rare_inputs)))
            if rare_outputs := changes.of_outputs(outputs):
                messages.append(framed(Topic.OUTPUTS, number, time_ns, to_json(rare_outputs)))
            if outputs.juridical:
                messages.append(framed(Topic.JURIDICAL, number, time_ns, juridical_json(outputs.juridical)))
            messages.append(_CYCLE_HEAD(number, time_ns, time_ns))
            messages.append(packer.pack(now, inputs, outputs, work_ns // 1000 & _MOST_UINT32))
            ends.append((time_ns, frames))
        self._number += len(self._cycles)
        self._cycles.clear()
        if traffic := self._frames.take(ends):
            messages.append(framed(Topic.WIRE, 0, *traffic))
        self._hand_on(b"".join(messages))
