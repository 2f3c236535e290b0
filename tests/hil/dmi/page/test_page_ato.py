import pytest

from tests.hil.dmi.test_ato import ato
from tests.hil.dmi.test_ato import cab as with_timetable

pytestmark = pytest.mark.long


def test_the_page_shows_the_advice_and_engages_the_ato(cab):
    rig, screen = cab(with_timetable(2))
    screen.catch_up(rig.run(1))
    assert (screen.words("advice"), screen.words("next-stop")[0]) == (["Accelerate"], "A")
    assert screen.words("outlook")[0] == "On time"
    assert (screen.symbols("G1"), screen.symbols("orders")) == (["ato_selected"], ["stopping_point"] * 2)
    assert screen.part("advice-speed").count() == 1

    rig.do("levers", traction=0.7, brake=0)
    rig.run_until(lambda frame: "ato_engage" in frame["dmi"]["enabled"])
    screen.catch_up(rig.run(1))
    screen.touch("ATO engage")
    rig.await_commands()
    screen.catch_up(rig.run_until(lambda frame: ato(frame)["at_stop"]))
    assert (screen.symbols("B7"), screen.symbols("G2"), screen.symbols("G4")) == (["AD"], ["accurate"], ["open_doors"])
    assert screen.words("G3") == ["20"]
    assert screen.complaints == []
