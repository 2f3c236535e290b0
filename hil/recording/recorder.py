"""The part of the recorder that is in the bench: it adds the truth to the tape, and keeps the file.

By the wall clock, the on-board's process only packs each cycle into bytes and sends them without waiting. They are
compressed and written here, in a thread apart from the simulated devices, which has the time to pack them tightly. In
lockstep that time would lengthen the run, so they are packed quickly.
"""

import os
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from math import inf
from pathlib import Path
from typing import Final

from drivers.transport.link import Link
from evc.ports import DriverPort
from hil.bench.plugs import WireInUse
from hil.errors import InputError
from hil.outputs import Destination, is_recording
from hil.recording import topics
from hil.recording.cdr import LITTLE_ENDIAN
from hil.recording.container import McapWriter, framed
from hil.recording.conveyor import regrouped
from hil.recording.plain import to_json
from hil.recording.tape import Tape
from hil.recording.topics import TRUTH, Head, SignalPlace, Survey, Topic
from hil.running.computer import BenchComputer
from hil.running.result import Result
from hil.running.world import World
from hil.scenario.scenario import as_document
from hil.trackside.balises import Trackside
from hil.traffic.outcome import TrafficResult

_SAMPLE_S: Final = 0.199
_UNWRITTEN_S: Final = 0.95  # the age at which a cycle goes to the file, within the second that a kill may cost
_TAPE_IS_LATE_S: Final = 0.2
_MOST_WAITING_CHUNKS: Final = 200


class Recorder:
    """Whatever happens to the file, the run goes on; `failure` then says what did."""

    def __init__(self, destination: Destination, notify: Callable[[str], None]) -> None:
        self.failure = ""
        self._path, self._notify = destination.path, notify
        self._descriptor, self._is_new = _open(destination.path, destination.overwrite)
        self._file = McapWriter(self._descriptor, topics.schemas(), topics.channels())
        self._thread: ThreadPoolExecutor | None = None
        self._tape: Tape | None = None
        self._messages: list[bytes] = []
        self._handed = self._done = self._events = self._zero_ns = 0
        self._now = self._sample_due = self._chunk_due = self._taped_at = self._written_s = 0.0
        self._told = self._has_cycles = False

    def begin(self, world: World, seed: int, wires: tuple[WireInUse, ...], *, realtime: bool) -> None:
        self._world, self._now = world, time.monotonic() if realtime else 0.0
        self.utc_at_zero_s = float(round(time.time() - self._now))
        self._zero_ns = round(self.utc_at_zero_s * 1e9)
        # By the wall clock, a slow disk must not hold up the simulated devices.
        self._thread = ThreadPoolExecutor(1, "recorder") if realtime else None
        self.computer = replace(world.computer(), utc_at_zero_s=self.utc_at_zero_s)
        """The one to run: it knows the time of day, and so gives juridical data."""
        head = Head(
            topics.FORMAT,
            version("etcs-evc"),
            world.scenario.name,
            seed,
            realtime,
            self.computer,
            wires,
            _survey(world.trackside),
            as_document(world.recorded),
            world.bench.shadow,
        )
        self._library = f"etcs-evc {head.release}"
        self._keep(Topic.RUN, to_json(head))

    def tape(self, port: DriverPort, computer: BenchComputer, links: Iterable[Link | None]) -> Tape:
        """For a cycle that runs in this process. It is fetched for each chunk."""
        self._tape = Tape(port, computer, links, self.utc_at_zero_s, self.take, period_s=inf)
        return self._tape

    def take(self, tape: bytes) -> None:
        if tape:
            self._messages.append(tape)
            self._has_cycles, self._taped_at = True, self._now

    def watch(self, now: float) -> None:
        """Call it at every tick of the world."""
        self._now = now
        if now >= self._sample_due or len(self._world.observer.events) != self._events:
            self._sample()
        if now >= self._chunk_due:
            if self._tape:
                self._tape.flush()
            if self._has_cycles:
                self._chunk_due = max(self._taped_at, now - _TAPE_IS_LATE_S) + _UNWRITTEN_S - self.computer.cycle_s
                self._hand_over()
            self._tell_failure()

    def finish(self, result: Result) -> None:
        self._sample()
        if result.analysis:
            self._keep(Topic.TRAFFIC, to_json(result.analysis))
        traffic = result.traffic and _in_short(result.traffic)
        self._keep(Topic.RESULT, to_json(replace(result, events=(), samples=(), traffic=traffic, analysis=None)))

    def fail(self, why: str) -> None:
        kept = f"It holds the run up to {self._written_s:.1f} s" if self._done else "It holds nothing"
        self.failure = self.failure or f"{self._path}: the recording has stopped: {why}. {kept}"

    def close(self) -> None:
        """If nothing was written, no new file is left in the way of the next run."""
        if self._has_cycles:
            self._hand_over()
        if self._thread:
            self._thread.shutdown()
        if self._done:
            self._attempt(self._file.finish)
        elif self._is_new:
            with suppress(OSError):
                self._path.unlink()
        self._file.close()
        self._attempt(lambda: os.close(self._descriptor), regardless=True)  # a network's disk may tell only now

    def _sample(self) -> None:
        world, train = self._world, self._world.train
        self._sample_due = self._now + _SAMPLE_S
        self._keep(Topic.TRAIN, TRUTH.pack(LITTLE_ENDIAN, self._now, world.time, train.front, abs(train.velocity)))
        for event in world.observer.events[self._events :]:
            self._keep(Topic.EVENTS, to_json(event))
        self._events = len(world.observer.events)

    def _keep(self, topic: Topic, data: bytes) -> None:
        self._messages.append(framed(topic, 0, self._zero_ns + round(self._now * 1e9), data))

    def _hand_over(self) -> None:
        chunk, self._messages = b"".join(self._messages), []
        if self._handed - self._done > _MOST_WAITING_CHUNKS:
            self.fail("the disk does not keep up")
        if chunk and not self.failure:
            self._handed += 1
            if self._thread:
                self._thread.submit(self._write, chunk, self._world.time)
            else:
                self._write(chunk, self._world.time)

    def _write(self, chunk: bytes, up_to_s: float) -> None:
        if not self._done:
            self._attempt(lambda: self._file.begin(self._library, thorough=bool(self._thread)))
        self._attempt(lambda: self._file.add_chunk(*regrouped(chunk) if self._thread else (chunk,)))
        if not self.failure:
            self._done, self._written_s = self._done + 1, up_to_s

    def _attempt(self, write: Callable[[], None], *, regardless: bool = False) -> None:
        try:
            if regardless or not self.failure:
                write()
        except OSError as error:
            self.fail((error.strerror or str(error)).lower())

    def _tell_failure(self) -> None:
        if self.failure and not self._told:
            self._told = True
            self._world.observer.note("recorder", self.failure)
            with suppress(OSError):  # standard error may go to the same disk
                self._notify(f"{self.failure}. Supervision goes on.")


def _open(path: Path, overwrite: bool) -> tuple[int, bool]:
    """And whether it is new. An old file stays as it is until the first cycle is written."""
    try:
        try:
            return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666), True
        except FileExistsError:
            if path.is_dir():
                raise InputError(f"{path}: is a folder. Choose another name.") from None
            if path.is_file() and path.stat().st_size and path.suffix.lower() != ".mcap" and not is_recording(path):
                what = "is no recording, and is not written over"  # such as the scenario, after a forgotten name
                raise InputError(f"{path}: {what}. Give the recording a name that ends in .mcap.") from None
            if not overwrite:
                raise InputError(f"{path}: exists already. Choose another name, or give --overwrite.") from None
            return os.open(path, os.O_WRONLY | os.O_NONBLOCK), False  # a pipe must not hang the command
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another place.") from None


def _in_short(traffic: TrafficResult) -> TrafficResult:
    """Without what grows with the length of the run."""
    trains = (replace(train, events=(), trace=(), authorities=(), occupations=()) for train in traffic.trains)
    return replace(traffic, trains=tuple(trains))


def _survey(trackside: Trackside) -> Survey:
    track = trackside.track
    return Survey(
        track.length_m,
        track.speed_limits_kmh,
        track.gradients_permille,
        tuple(SignalPlace(signal.at_m, signal.svl_m) for signal in track.signals()),
        tuple(group.location for group in trackside.groups),
    )
