"""The manual's runs that show what each system does not guarantee."""

import re
import tomllib
from pathlib import Path

import pytest

import hil
from hil.examples import EXAMPLES
from hil.national.kinds import system_names
from tests.hil.traffic.harness import accidents

MANUAL = (Path(__file__).parents[3] / "docs" / "national.md").read_text()
TABLE = MANUAL.partition("## What they do not guarantee")[2].partition("\n## ")[0]
KEYS = {name: re.findall("`(.+?)`", keys) for name, keys in re.findall(r"^\| `(\w+)` \|(.*?)\|", TABLE, re.MULTILINE)}


def test_each_system_has_one():
    assert set(KEYS) == {*system_names(), "ctcs3", "ctcs4"}


@pytest.mark.parametrize("name", KEYS)
def test_the_train_passes_its_stop_or_reaches_the_one_ahead(name):
    document = tomllib.loads(EXAMPLES[name].read_text())
    for table, keys in tomllib.loads("\n".join(KEYS[name])).items():
        document[table] = document.get(table, {}) | keys
    result = hil.run(document, wiring="direct")
    assert accidents(result) if name == "ctcs4" else result.svl_margin_m < 0
