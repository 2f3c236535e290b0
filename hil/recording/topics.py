"""The channels of a recording, and the messages that are the bench's own."""

from binascii import hexlify
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Final, NamedTuple

from mcap.records import Channel, Schema

from hil.analysis.findings import Analysis
from hil.bench.plugs import WireInUse
from hil.recording import frames
from hil.recording.cdr import Layout
from hil.recording.cycle import CYCLE, RareInputs, RareOutputs
from hil.recording.plain import json_schema
from hil.running.computer import ComputerSetup
from hil.running.result import Result, RunEvent

FORMAT: Final = 1


class Topic(IntEnum):
    """The value is the channel's id. Those from INPUTS to CYCLE come in this order, with the cycle's number."""

    RUN = 1
    INPUTS = 2
    OUTPUTS = 3
    JURIDICAL = 4
    CYCLE = 5
    WIRE = 6
    TRAIN = 7
    EVENTS = 8
    RESULT = 9
    TRAFFIC = 10

    @property
    def path(self) -> str:
        return f"/{self.name.lower()}"


@dataclass(frozen=True, slots=True)
class SignalPlace:
    at_m: float
    svl_m: float


@dataclass(frozen=True, slots=True)
class Survey:
    """The line as the bench laid it."""

    length_m: float
    speed_limits_kmh: tuple[tuple[float, float], ...]
    gradients_permille: tuple[tuple[float, float], ...]
    signals: tuple[SignalPlace, ...]
    balise_groups_m: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Head:
    """The first message."""

    format: int
    release: str
    name: str
    seed: int
    by_wall_clock: bool
    computer: ComputerSetup
    wires: tuple[WireInUse, ...]
    line: Survey
    scenario: dict[str, Any]
    shadow: bool = False


class Truth(NamedTuple):
    """What the on-board cannot know. `time_s` counts from when it started, as in the events."""

    now_s: float
    time_s: float
    position_m: float
    speed_mps: float


TRUTH: Final = Layout(Truth)


@dataclass(frozen=True, slots=True)
class Juridical:
    messages: tuple[bytes, ...]


def juridical_json(messages: tuple[bytes, ...]) -> bytes:
    """As `to_json` gives a `Juridical` that is not empty, but sooner: a braking train has several a second."""
    return b'{"messages":["%b"]}' % b'","'.join(map(hexlify, messages))


_IN_CDR: Final = {Topic.WIRE: frames.DEFINITION, Topic.CYCLE: CYCLE.definition, Topic.TRAIN: TRUTH.definition}
_IN_JSON: Final = {
    Topic.RUN: Head,
    Topic.INPUTS: RareInputs,
    Topic.OUTPUTS: RareOutputs,
    Topic.JURIDICAL: Juridical,
    Topic.EVENTS: RunEvent,
    Topic.RESULT: Result,
    Topic.TRAFFIC: Analysis,
}


def schemas() -> list[Schema]:
    return [
        Schema(topic, _IN_CDR[topic].encode(), "ros2msg", f"etcs_evc/msg/{topic.name.title()}")
        if topic in _IN_CDR
        else Schema(topic, json_schema(_IN_JSON[topic]), "jsonschema", f"etcs_evc.{topic.name.title()}")
        for topic in Topic
    ]


def channels() -> list[Channel]:
    return [Channel(topic, topic.path, "cdr" if topic in _IN_CDR else "json", {}, topic) for topic in Topic]
