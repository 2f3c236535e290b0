"""The fuzzers' targets without a fuzzer, so that they keep up with the product."""

from importlib import import_module
from random import Random

import pytest

from evc.track.stored import StoredTrack
from tests.fuzz import onboard
from tests.fuzz.findings import FINDINGS
from tests.fuzz.script import mutated

SCRIPTED = ("language", "onboard", "framing", "euroradio")


@pytest.mark.parametrize("name", ["balise", *SCRIPTED])
def test_a_target_finds_nothing_in_its_seeds_or_past_findings(name):
    target = import_module(f"tests.fuzz.{name}")
    inputs = [b"", *target.seeds(), *FINDINGS.get(name, {}).values()]
    assert len(set(inputs)) > 20
    for data in inputs:
        target.run(data)


@pytest.mark.parametrize("name", SCRIPTED)
def test_a_target_takes_the_steps_that_its_mutator_adds(name):
    target, random, data = import_module(f"tests.fuzz.{name}"), Random(0), b""
    for _ in range(6):
        target.run(data := mutated(data, random, target.new_step, lambda part: part))
    assert data


def test_an_exception_that_the_on_board_would_catch_is_a_finding(monkeypatch):
    monkeypatch.setattr(StoredTrack, "route", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        onboard.run(b"")
