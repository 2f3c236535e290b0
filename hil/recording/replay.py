"""Gives a new on-board the recorded inputs, and compares its outputs with the recorded ones, bit for bit."""

import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from hil.errors import InputError
from hil.national.kinds import LoadError
from hil.recording.cdr import LITTLE_ENDIAN
from hil.recording.cycle import CYCLE, Changes, CyclePacker, RareInputs, RareOutputs, inputs_of
from hil.recording.plain import to_json
from hil.recording.recording import Recorded, Recording


@dataclass(frozen=True, slots=True)
class Difference:
    output: str
    recorded: str
    replayed: str


@dataclass(frozen=True, slots=True)
class Divergence:
    cycle: int
    """Counted from 0."""
    time_s: float
    """From the first cycle."""
    differences: tuple[Difference, ...]


@dataclass(frozen=True, slots=True)
class Replay:
    cycles: int
    """That were compared. A replay stops at the first that differs."""
    duration_s: float
    complete: bool
    """Whether the recording goes to the end of its run."""
    release: str
    """That recorded it."""
    divergence: Divergence | None = None

    @property
    def identical(self) -> bool:
        return self.divergence is None

    def as_json(self) -> dict[str, Any]:
        """The object that `evc replay --json` prints."""
        return {
            "cycles": self.cycles,
            "identical": self.identical,
            "complete": self.complete,
            "release": self.release,
            **({"first_difference": asdict(self.divergence)} if self.divergence else {}),
        }


def replay(path: str | os.PathLike[str]) -> Replay:
    recording = Recording(path)
    packer, changes, lasting = CyclePacker(), Changes(), RareInputs()
    count, start, elapsed, divergence = 0, None, 0.0, None
    with recording.understood():
        try:
            computer = recording.head.computer()
        except LoadError as error:
            cure = "Install the release, and any other package, that the run had."
            raise InputError(f"{path}: cannot be replayed: {error}. {cure}") from None
        for recorded in recording.cycles():
            if recorded.number != count:
                raise InputError(f"{path}: cycle {count} is missing, so the later ones cannot be replayed.")
            if recorded.inputs:
                lasting = recorded.inputs.lasting()
                computer.corrupt(frozenset(lasting.corrupt_channels))
            now, inputs = recorded.cycle.now_s, inputs_of(recorded.cycle, recorded.inputs or lasting)
            outputs = computer.step(now, inputs)
            start = now if start is None else start
            count, elapsed = count + 1, now - start
            packed = packer.pack(now, inputs, outputs, recorded.cycle.work_us)
            if differences := tuple(_differences(recorded, packed, changes.of_outputs(outputs), outputs.juridical)):
                divergence = Divergence(recorded.number, round(elapsed, 6), differences)
                break
    if not count:
        raise InputError(f"{path}: holds no cycle. Record the run again.")
    return Replay(count, elapsed, recording.outcome()[1] is not None, recording.head.release, divergence)


def _differences(
    recorded: Recorded, packed: bytes, rare: RareOutputs | None, juridical: tuple[bytes, ...]
) -> Iterator[Difference]:
    cycle = recorded.cycle
    if packed != CYCLE.pack(LITTLE_ENDIAN, *cycle):
        for name, old, new in zip(cycle._fields, cycle, CYCLE.unpack(packed), strict=True):
            if repr(old) != repr(new):
                names = CYCLE.names.get(name, {})
                yield Difference(name, str(names.get(old, old)), str(names.get(new, new)))
    if rare or recorded.outputs:
        before, after = (json.loads(to_json(side or RareOutputs())) for side in (recorded.outputs, rare))
        for name in before | after:
            if before.get(name) != after.get(name):
                yield Difference(name, json.dumps(before.get(name)), json.dumps(after.get(name)))
    if juridical != recorded.juridical:
        yield Difference("juridical", *(" ".join(map(bytes.hex, s)) for s in (recorded.juridical, juridical)))
