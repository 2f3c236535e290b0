"""What is recorded of the driver's display. Symbols and sounds are those of ERA_ERTMS_015560."""

from dataclasses import replace

import pytest

from evc import Cab, Consist, Display, DriverId, Level, Mode
from evc import DriverAction as Do
from evc import language as lang
from evc.display import Indications
from evc.juridical import shown
from evc.language import TrackMessageKind as Track
from evc.language import TrainMessageKind as Train
from evc.national_values import AdhesionAid
from evc.ports import TrainCommand
from evc.supervision.monitor import Monitoring
from evc.units import KMH
from tests.evc.juridical.record import details, raws, taken
from tests.evc.modes.journey import TRIP_ORDER, Journey, national, standing_in
from tests.evc.radio.rig import RBC, RadioRig, in_level_2, order, starting
from tests.evc.radio.test_manoeuvre import authorise, manoeuvring
from tests.evc.rig import LEVEL_0, LEVEL_2, NOMINAL, Rig, route
from tests.evc.track.test_position_and_lssma import in_ls

pytestmark = pytest.mark.clause("3.20")
NONE = 1023
SYMBOLS = {
    "SB": "LE03, MO13", "SH": "LE03, MO01", "FS": "LE03, MO11", "AD": "LE03, MO23", "LS": "LE03, MO21, LS01",
    "SR": "LE03, MO09", "OS": "LE03, MO07", "NL": "LE03, MO12", "UN": "LE01, MO16", "PT": "LE03, MO06",
    "TR": "LE03, MO04, MO05, ST01", "SF": "MO18", "SN": "MO19", "RV": "LE03, MO14", "SM": "LE04, MO24, ST03, SM01",
    "SL": "none", "PS": "none", "IS": "none",
}  # fmt: skip
SHOWING_THE_PERMITTED_SPEED = {"FS", "AD", "SM", "OS", "SR", "SH", "RV"}


@pytest.mark.parametrize("mode", sorted(set(Mode) - {"NP"}))
def test_each_mode_has_its_symbols_and_its_speeds(mode):
    rig = standing_in(mode)
    rig.stand(0.3)
    last = {each.nid_message: each for each in taken(rig)}
    assert last[21].detail == SYMBOLS[mode]
    assert (last[20].content[2].raw != NONE) == (mode in SHOWING_THE_PERMITTED_SPEED)
    rig.stand(0.3)
    assert raws(rig, 20, 21) == []


def test_a_level_is_announced_and_then_asked_for():
    rig = Rig([*route(), order(LEVEL_0, at=100, ack_length=50)])
    rig.run_to(60)
    rig.press(Do.ACKNOWLEDGE)
    assert details(rig, 21) == ["LE03, LE06, MO11", "LE03, LE07, MO11", "LE03, LE06, MO11"]


def test_a_track_condition_has_a_symbol_for_each_stage():
    rig = Rig([*route(), lang.TrackConditions(NOMINAL, (lang.TrackCondition(150, 170, lang.Condition(3)),))])
    rig.run_to(500)
    assert [each.removeprefix("LE03, MO11") for each in details(rig, 21)] == ["", ", TC02", ", TC01", ", TC04", ""]


def test_the_target_distance_is_told_in_the_steps_of_ten_metres_in_which_it_is_shown():
    rig = Rig(route(1000, danger_point=lang.DangerPoint(1000, 20 * KMH)))
    rig.run_to(898, 36)
    told = [each for each in raws(rig, 20) if each[1] != 0]
    distances = list(dict.fromkeys(each[6] for each in told))
    assert distances == list(range(distances[0], distances[-1] - 1, -10))
    assert len(distances) > 5
    assert distances[-1] == round(rig.target_distance, -1)
    assert (told[-1][5], told[-1][7]) == (0, 20)


def test_the_time_to_indication_grows_in_ten_steps():
    aid = national(q_nvdriver_adhes=True, a_nvmaxredadh2=AdhesionAid.TIME_TO_INDICATION)
    rig = Rig([aid, *route(1500)])
    rig.press(Do.SLIPPERY_RAIL)
    assert details(rig, 21)[-1] == "LE03, MO11, ST02"
    rig.run_to(1100, 72)
    assert list(dict.fromkeys(each[-1] for each in raws(rig, 20))) == [*range(1, 11), 0]


def test_sounds_start_with_the_target_the_overspeed_and_the_warning():
    rig = Rig(route(2000))
    rig.stand()
    assert details(rig, 22, 23) == ["Entering FS", "Sinfo"]
    rig.run_to(1900, 100)
    assert details(rig, 22) == ["Sinfo", "S1", "S2"]


def test_the_lssma_is_told_as_it_appears_changes_and_goes():
    rig = in_ls(v_ema=80)
    rig.run_to(220)
    rig.stand()
    rig.press(Do.SHUNTING)
    assert raws(rig, 44) == [(44, 60), (44, 80), (44, NONE)]


def test_a_fixed_text_and_a_plain_one_of_the_same_words_are_told_apart():
    texts = (lang.FixedText.ACKNOWLEDGEMENT, "Acknowledgement", "é\x1b[2J")
    rig = Journey(route())
    rig.read(*(lang.TextMessage(NOMINAL, text, confirmation=lang.Confirmation.REQUIRED) for text in texts))
    rig.press(*[Do.ACKNOWLEDGE] * 3)
    assert [(each.nid_message, each.detail) for each in taken(rig, 11, 16, 17, 18, 19)] == [
        (16, "acknowledgement"),
        (18, "'Acknowledgement'"),
        (18, r"'é\x1b[2J'"),
        (11, "ack of fixed text"),
        (17, "acknowledgement"),
        (11, "ack of plain text"),
        (19, "'Acknowledgement'"),
        (11, "ack of plain text"),
        (19, r"'é\x1b[2J'"),
    ]


def test_the_reason_for_a_trip_is_displayed_until_post_trip_is_left():
    rig = Journey(route())
    rig.read(TRIP_ORDER)
    rig.recover()
    assert (rig.mode, raws(rig, 23)[-1]) == ("PT", (23, 1 << 11))
    rig.start_in_sr()
    assert raws(rig, 23) == [(23, 0)]


def test_a_runaway_is_displayed_until_its_brake_is_released():
    rig = Rig([])
    rig.run_to(10)
    rig.stand()
    rig.press(Do.ACKNOWLEDGE)
    assert details(rig, 11, 23) == ["Runaway movement", "ack of brake release", "none"]


def test_nothing_is_displayed_at_a_closed_desk():
    rig = Journey([lang.DefaultInformation(NOMINAL)])
    rig.set(cab=Cab.NONE)
    assert details(rig, 23) == ["Trackside malfunction", "none"]


def asking(action, answer):
    rig = in_level_2()
    rig.status = replace(rig.status, consist=Consist(0, 0))
    rig.stand(0.3)
    rig.press(action)
    question = Train.REQUEST_FOR_SHUNTING if action is Do.SHUNTING else Train.REQUEST_FOR_SUPERVISED_MANOEUVRE
    rig.answer(question, answer) if answer else rig.stand(61)
    return rig


@pytest.mark.parametrize(
    ("action", "answer", "text"),
    [
        (Do.SHUNTING, Track.SH_REFUSED, "SH refused"),
        (Do.SHUNTING, None, "SH request failed"),
        (Do.SUPERVISED_MANOEUVRE, Track.SM_REFUSED, "SM refused"),
        (Do.SUPERVISED_MANOEUVRE, None, "SM request failed"),
    ],
)
def test_the_rbcs_answer_is_displayed_until_the_driver_acts(action, answer, text):
    rig = asking(action, answer)
    assert text in details(rig, 23)[-1]
    rig.press(Do.CONFIRM_INTEGRITY)
    assert text not in details(rig, 23)[-1]


def test_a_rejected_train_and_an_rbc_that_is_too_new_are_displayed():
    assert details(starting(version=lang.SystemVersion(4, 0)), 23) == ["Trackside not compatible"]
    rig = RadioRig(cold=True)
    rig.press(DriverId("7"), LEVEL_2, RBC)
    rig.stand(0.5)
    rig.tell(Track.TRAIN_REJECTED)
    assert details(rig, 23) == ["Train is rejected"]


def test_reversing_tells_the_distance_that_is_left():
    rig = standing_in("RV")
    before = raws(rig, 20)[-1][6]
    rig.go(-50)
    assert (before < 32767, raws(rig, 20)[-1][6]) == (True, before - 50)


@pytest.mark.clause("4.7.2")
def test_a_symbol_that_the_mode_does_not_show_is_not_recorded():
    told = Indications(desk_open=True, level_valid=True, slippery=True, override=True, announced_level=LEVEL_0)
    recorded = {
        mode: sorted(shown.symbols(Display(Mode(mode), Level.ONE, 0.0, None, indications=told), TrainCommand()))
        for mode in ("SR", "SH", "NL")
    }
    assert recorded == {
        "SR": ["LE03", "LE06", "MO03", "MO09", "ST01", "ST02"],
        "SH": ["LE03", "MO01", "MO03", "ST01"],
        "NL": ["LE03", "LE06", "MO12"],
    }


def test_the_release_speed_is_rounded_down_as_on_the_display():
    supervision = Rig(route(1000)).outputs.display.supervision._replace(monitoring=Monitoring.RSM)
    for exact, told in ((27.8, 27), (30, 30), (55, 55)):
        display = Display(Mode("FS"), Level.ONE, 0.0, supervision._replace(v_release=exact * KMH))
        assert shown.Limits(*shown.limits(display)).release == pytest.approx(told * KMH)


def test_a_manoeuvre_sounds_when_it_turns():
    rig = manoeuvring()
    rig.press(Do.SUPERVISED_MANOEUVRE)
    taken(rig)
    authorise(rig, end=2000, way=lang.Direction.REVERSE)
    assert details(rig, 21, 22) == ["LE04, MO24, ST03, SM02", "Sinfo"]
