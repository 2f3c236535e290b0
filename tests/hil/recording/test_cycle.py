"""Every input and output is in the recording, also those that are added to the on-board later."""

import dataclasses
import json
from enum import Enum, Flag
from itertools import count
from math import inf
from types import NoneType, UnionType
from typing import Union, get_args, get_origin, get_type_hints

import pytest

from evc import Display, Inputs, Onboard, Outputs
from evc.driver import DriverInput
from evc.track_orders import ConditionKind, TrackOrder
from hil.recording.cycle import CYCLE, Changes, CyclePacker, RareInputs, RareOutputs, inputs_of
from hil.recording.plain import from_json, to_json
from hil.recording.tape import Tape
from hil.running.computer import BenchComputer


def hints(kind):
    return get_type_hints(kind, localns={"Display": Display, "DriverInput": DriverInput})


def samples(kind, numbers):
    """The first has something in every field. Each of the others differs from it in one place."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return [value for choice in arguments for value in samples(choice, numbers)]
    if origin is tuple and arguments[-1] is ...:
        return [*((value,) for value in samples(arguments[0], numbers)), ()]
    if origin is tuple:
        return list(zip(*(samples(argument, numbers) for argument in arguments), strict=False))
    if kind is NoneType:
        return [None]
    if kind is bool:
        return [True, False]
    if kind in (int, float, str, bytes):
        make = {float: lambda n: n / 7, bytes: lambda n: n.to_bytes(2)}.get(kind, kind)
        return [make(next(numbers)), make(next(numbers))]
    if issubclass(kind, Enum):
        return [*kind, ~kind(0)] if issubclass(kind, Flag) else list(kind)
    choices = {name: samples(hint, numbers) for name, hint in hints(kind).items()}
    first = {name: values[0] for name, values in choices.items()}
    others = (first | {name: value} for name, values in choices.items() for value in values[1:])
    return [kind(**fields) for fields in (first, *others)]


ALL_INPUTS, ALL_OUTPUTS = samples(Inputs, count(1)), samples(Outputs, count(1))


def test_every_input_comes_back_exactly():
    assert len(ALL_INPUTS) > 150
    packer = CyclePacker()
    for inputs in ALL_INPUTS:
        cycle = CYCLE.unpack(packer.pack(0.1, inputs, ALL_OUTPUTS[0], 0))
        rare = from_json(RareInputs, to_json(Changes().of_inputs(inputs, frozenset())))
        assert dataclasses.asdict(inputs_of(cycle, rare)) == dataclasses.asdict(inputs)


class Nobody:
    def read(self, now):
        return ()

    def write(self, now, inputs, outputs):
        pass


def test_a_change_of_any_output_changes_the_tape(monkeypatch):
    monkeypatch.setattr("hil.recording.tape.perf_counter_ns", lambda: 0)
    tapes, computer = [], BenchComputer([object.__new__(Onboard)])
    for outputs in ALL_OUTPUTS:
        Tape(Nobody(), computer, (), 0.0, tapes.append).write(0.0, Inputs(), outputs)
    assert len(set(tapes)) == len(ALL_OUTPUTS) > 200


def test_an_indication_is_recorded_when_it_changes_and_only_then():
    changes, outputs = Changes(), dataclasses.replace(ALL_OUTPUTS[0], events=(), radio=(), national_radio=())
    assert "texts" in changes.of_outputs(outputs).changed
    assert changes.of_outputs(outputs) is None
    shown = dataclasses.replace(outputs.display.indications, texts=())
    cleared = dataclasses.replace(outputs, display=dataclasses.replace(outputs.display, indications=shown))
    assert changes.of_outputs(cleared).changed == ("texts",)


def test_infinity_is_written_as_json_that_any_parser_takes():
    rare = RareOutputs(track_orders=(TrackOrder(ConditionKind.CURRENT_CHANGE, -inf, setting=inf),))
    json.loads(to_json(rare), parse_constant=pytest.fail)
    assert from_json(RareOutputs, to_json(rare)) == rare
