"""In the rig, the estimated front is 3 m beyond the antenna, the max safe front 15 m and the min safe front -9 m."""

from dataclasses import replace
from math import inf

import pytest

from evc import BrakeModel, BuildUp, DriverAction, TrainCommand
from evc import language as lang
from evc.display import ConditionSymbol, Stage
from evc.national_values import NationalValues, Reaction
from evc.ports import Consist
from evc.steps import constant
from evc.track_orders import ConditionKind as Kind
from evc.track_orders import PlatformEdge, TrackOrder
from tests.evc.radio.rig import in_level_2, radio_route
from tests.evc.rig import LEVEL_0, NOMINAL, TRAIN, Rig, authority, group, route, speeds

pytestmark = pytest.mark.clause("3.12.1", "5.18", "5.20")

ANNOUNCED, IN_FORCE, ENDED = Stage
PANTOGRAPH = Kind.LOWER_PANTOGRAPH
DC = lang.TractionSystem(lang.Voltage.DC_1500_V, 2)
MODEL = BrakeModel(constant(1.0), constant(0.5), BuildUp(2, 2), BuildUp(2, 2))
GAMMA = replace(TRAIN, braking=(MODEL,))
METAL = lang.BigMetalMasses(NOMINAL, (lang.BigMetalMass(100, 150),))


def areas(*rows, resume_from=None):
    given = tuple(lang.TrackCondition(start, end, lang.Condition[kind.name]) for kind, start, end in rows)
    return lang.TrackConditions(NOMINAL, given, resume_from)


def symbols(rig):
    return rig.outputs.display.indications.conditions


def stages(rig, *places, kmh=36):
    found = []
    for place in places:
        rig.run_to(place, kmh)
        found.append(next((symbol.stage for symbol in symbols(rig)), None))
    return found


def orders(rig, place, kmh=36):
    rig.run_to(place, kmh)
    return rig.command.track_orders


@pytest.mark.parametrize(
    ("kind", "after_front", "after_rear"),
    [
        (PANTOGRAPH, ENDED, ENDED),
        (Kind.MAIN_POWER_SWITCH_OFF, ENDED, ENDED),
        (Kind.AIR_TIGHTNESS, IN_FORCE, ENDED),
        (Kind.NO_REGENERATIVE_BRAKE, IN_FORCE, None),
        (Kind.NO_EDDY_CURRENT_SERVICE_BRAKE, IN_FORCE, None),
        (Kind.NO_EDDY_CURRENT_EMERGENCY_BRAKE, IN_FORCE, None),
        (Kind.NO_MAGNETIC_SHOE_BRAKE, IN_FORCE, None),
    ],
)
def test_an_area_is_announced_10_s_ahead_and_its_end_is_shown_for_5_s(kind, after_front, after_rear):
    rig = Rig([*route(), areas((kind, 500, 600))])
    before = stages(rig, 284, 286, 484, 486, 608, 610, 808, 810, 908, 914, kmh=72)
    assert before == [None, ANNOUNCED, ANNOUNCED, IN_FORCE, IN_FORCE, *[after_front] * 2, *[after_rear] * 2, None]
    assert rig.told("track_condition") == [
        f"an order begins: {kind.in_words}, in 199 m (5.20)",
        f"an order ends: {kind.in_words} (5.20)",
    ]


@pytest.mark.parametrize(
    ("packet", "kind", "setting"),
    [
        (areas((PANTOGRAPH, 500, 600)), PANTOGRAPH, None),
        (
            lang.StationPlatforms(NOMINAL, (lang.Platform(500, 600, 0.76, lang.Side.LEFT),)),
            Kind.STATION_PLATFORM,
            PlatformEdge(0.76, lang.Side.LEFT),
        ),
    ],
)
def test_a_powerless_section_or_a_platform_is_ordered_until_the_rear_has_passed_each_end(packet, kind, setting):
    rig = Rig([*route(), packet])
    assert [orders(rig, place) for place in (384, 385, 708, 709, 808, 809)] == [
        (),
        *((TrackOrder(kind, *to, setting),) for to in ((100, 224), (-223, -99), (None, -100), (None, -199))),
        (),
    ]


def test_the_end_of_an_inhibition_is_counted_from_the_rear_and_its_start_only_until_the_front_is_there():
    kind = Kind.NO_MAGNETIC_SHOE_BRAKE
    rig = Rig([*route(), areas((kind, 500, 600))])
    assert orders(rig, 484) + orders(rig, 485) == (TrackOrder(kind, 1, 325), TrackOrder(kind, None, 324))


def test_a_change_is_ordered_until_the_rear_has_passed_and_only_that_of_traction_is_shown():
    rig = Rig([*route(), lang.TractionChange(NOMINAL, 500, DC), lang.CurrentChange(NOMINAL, 510, inf)])
    assert orders(rig, 400) == (
        TrackOrder(Kind.TRACTION_CHANGE, 85, None, DC),
        TrackOrder(Kind.CURRENT_CHANGE, 95, None, inf),
    )
    assert symbols(rig) == (ConditionSymbol(Kind.TRACTION_CHANGE, ANNOUNCED, DC),)
    assert [len(orders(rig, place)) for place in (708, 709, 719)] == [2, 1, 0]
    assert stages(rig, 758, 761) == [IN_FORCE, None]
    assert rig.told("track_condition")[:2] == [
        "an order begins: traction change to DC 1500 V, in 100 m (5.20)",
        "an order begins: current change to no limit, in 100 m (5.20)",
    ]


def test_the_horn_is_asked_for_4_s_ahead_of_the_estimated_front_and_the_train_is_not_told():
    rig = Rig([*route(), areas((Kind.SOUND_HORN, 200, 250))])
    assert stages(rig, 156, 157, 246, 247) == [None, IN_FORCE, IN_FORCE, None]
    assert not rig.told("track_condition")


def test_a_non_stopping_area_is_shown_while_a_full_service_brake_would_stop_the_train_in_it():
    rig = Rig([*route(), areas((Kind.NON_STOPPING_AREA, 500, 600))], GAMMA)
    # From 10 m/s: 100 m on the SBD, and 2 s of build-up.
    first, last = 500 - 120 - 15, 800 - 120 + 9
    assert stages(rig, first - 1, first + 1, 486, last - 1, last + 1) == [None, ANNOUNCED, IN_FORCE, IN_FORCE, None]
    rig.stand()
    assert symbols(rig) == (ConditionSymbol(Kind.NON_STOPPING_AREA, IN_FORCE),)


def test_on_request_the_nearest_tunnel_stopping_area_is_shown_in_which_the_train_can_stop():
    kind = Kind.TUNNEL_STOPPING_AREA
    rig = Rig([*route(), areas((kind, 200, 500), (kind, 900, 1000))], GAMMA)
    assert stages(rig, 100) == [None]
    rig.press(DriverAction.TUNNEL_STOPPING_AREAS)
    assert symbols(rig) == (ConditionSymbol(kind, ANNOUNCED, distance_m=97),)
    assert stages(rig, 197, 336) == [IN_FORCE, IN_FORCE]  # P lies 120 m and 4 s before the end
    rig.run_to(338)
    assert symbols(rig) == (ConditionSymbol(kind, ANNOUNCED, distance_m=559),)
    rig.press(DriverAction.TUNNEL_STOPPING_AREAS)
    assert symbols(rig) == ()


def test_a_slope_on_which_no_brake_holds_beyond_the_authority_fails_nothing():
    cliff = lang.GradientProfile(NOMINAL, (lang.GradientChange(0, 0.0), lang.GradientChange(3000, -0.25)), 9000)
    rig = Rig([authority(1000), speeds((0, 140), end=2000), cliff, areas((Kind.NON_STOPPING_AREA, 4000, 4100))], GAMMA)
    rig.run_to(20)
    assert (rig.mode, rig.braking) == ("FS", False)


@pytest.mark.clause("3.16.3")
def test_radio_contact_is_not_supervised_while_any_of_the_engine_is_in_a_radio_hole():
    values = lang.NationalValuesOrder(NOMINAL, NationalValues(t_nvcontact=10, m_nvcontact=Reaction.TRIP), (1,))
    rig = in_level_2(train=replace(TRAIN, engine_length=20))
    rig.tell(lang.TrackMessageKind.GENERAL_MESSAGE, values, areas((Kind.RADIO_HOLE, 50, 300)))
    assert stages(rig, 46, 47, 316, 317) == [None, IN_FORCE, IN_FORCE, None]
    rig.run_to(410)
    assert rig.mode == "FS"
    rig.run_to(420)
    assert rig.mode == "TR"


@pytest.mark.clause("A.3.5")
def test_an_announcement_is_not_taken_back_when_the_train_slows_or_the_area_is_repeated():
    rig = in_level_2()
    for place, kmh in ((1, 72), (290, 72), (300, 10)):
        rig.tell(lang.TrackMessageKind.GENERAL_MESSAGE, areas((PANTOGRAPH, 500, 600)))
        rig.run_to(place, kmh)
    rig.tell(lang.TrackMessageKind.GENERAL_MESSAGE, areas((PANTOGRAPH, 500, 600)))
    assert symbols(rig) == (ConditionSymbol(PANTOGRAPH, ANNOUNCED),)
    assert len(rig.told("track_condition")) == 1


@pytest.mark.clause("3.7.3")
def test_an_area_that_a_later_group_continues_has_no_end_at_that_group():
    rig = Rig([*route(), areas((PANTOGRAPH, 100, 600))])
    rig.cross(200, group(2, [areas((PANTOGRAPH, 0, 500))]))
    assert stages(rig, 450) == [IN_FORCE]
    assert rig.command.track_orders == (TrackOrder(PANTOGRAPH, None, 700 - 440),)
    assert len(rig.told("track_condition")) == 1


@pytest.mark.clause("3.7.3", "A.3.4")
@pytest.mark.parametrize(
    ("packet", "left"),
    [
        (areas((Kind.SOUND_HORN, 100, 110)), [(PANTOGRAPH, 200 - 93), (Kind.STATION_PLATFORM, 400 - 94)]),
        (areas(resume_from=40), [(Kind.STATION_PLATFORM, 400 - 94)]),
        (lang.StationPlatforms(NOMINAL, resume_from=150), [(PANTOGRAPH, 300 - 94), (Kind.STATION_PLATFORM, 250 - 93)]),
        (authority(55), [(PANTOGRAPH, 155 - 93)]),
    ],
)
def test_new_information_replaces_its_own_kinds_from_its_start_and_a_shortening_all(packet, left):
    platform = lang.StationPlatforms(NOMINAL, (lang.Platform(160, 400, 0.76, lang.Side.BOTH),))
    rig = Rig([*route(), areas((PANTOGRAPH, 150, 300)), platform])
    rig.cross(100, group(2, [packet]))
    # The min safe front is at 94 m for what was stored, and at 93 m for this group, whose detection errs by 1 m.
    assert [(order.kind, order.end_m) for order in rig.command.track_orders] == left


@pytest.mark.clause("3.7.3")
def test_a_change_of_traction_replaces_the_stored_one_wherever_that_lies():
    rig = Rig([*route(), lang.TractionChange(NOMINAL, 150, DC)])
    rig.cross(100, group(2, [lang.TractionChange(NOMINAL, 5000, DC)]))
    assert (rig.command.track_orders, symbols(rig)) == ((), ())
    assert rig.told("track_condition")[-1].startswith("an order ends")


@pytest.mark.clause("3.15.7")
def test_a_big_metal_mass_reaches_from_the_max_to_the_min_safe_antenna():
    rig, told = Rig([*route(), METAL]), []
    for place in (87, 88, 161, 162, 161):
        rig.run_to(place)
        told.append(len(rig.told("track_condition")))
    assert told == [0, 1, 1, 2, 3]


@pytest.mark.clause("4.10")
def test_trip_deletes_the_stopping_conditions_unfitted_the_rest_and_shunting_the_metal_masses():
    def standing_in_all():
        rig = Rig([*route(), areas((Kind.SOUND_HORN, 50, 300), (PANTOGRAPH, 60, 300)), METAL])
        rig.run_to(100)
        rig.stand()
        return rig

    rig = standing_in_all()
    assert len(symbols(rig)) == 2
    rig.cross(110, group(2, [authority(0, v_main=None)]))
    assert (rig.mode, [symbol.kind for symbol in symbols(rig)], len(rig.command.track_orders)) == (
        "TR",
        [PANTOGRAPH],
        1,
    )
    rig = standing_in_all()
    rig.press(LEVEL_0)
    assert (rig.mode, symbols(rig), rig.command.track_orders) == ("UN", (), ())
    rig.stand()
    assert "metal" not in rig.told("track_condition")[-1]
    rig.press(DriverAction.SHUNTING)
    rig.stand()
    assert rig.told("track_condition")[-1].startswith("a big metal mass ends")


def test_a_failed_on_board_orders_nothing_but_the_brake():
    rig = Rig([*route(), areas((PANTOGRAPH, 50, 300))])
    assert rig.command.track_orders
    rig.now += 1
    rig.step()
    assert (rig.mode, rig.command, symbols(rig)) == ("SF", TrainCommand(emergency_brake=True), ())


@pytest.mark.clause("4.4.3", "4.4.8", "4.4.16")
@pytest.mark.parametrize(
    ("action", "output"),
    [
        (DriverAction.SHUNTING, "remote_shunting"),
        (DriverAction.ATO_ENGAGE, "automatic_driving"),
        (DriverAction.ISOLATE, "isolated"),
    ],
)
def test_the_train_is_told_of_the_modes_that_concern_it(action, output):
    rig = Rig(route())
    rig.status = replace(rig.status, automatic_driving_requested=True)
    rig.run_to(250, 100)
    rig.stand()
    assert rig.command == TrainCommand(emergency_brake=False)
    rig.press(action)
    assert rig.command == TrainCommand(emergency_brake=False, **{output: True})


@pytest.mark.clause("4.4.21")
@pytest.mark.parametrize(("direction", "opposite"), [(NOMINAL, False), (lang.Direction.REVERSE, True)])
def test_in_a_supervised_manoeuvre_the_train_is_told_which_way_the_engine_faces(direction, opposite):
    rig = in_level_2()
    rig.status = replace(rig.status, consist=Consist(0, 50))
    rig.press(DriverAction.SUPERVISED_MANOEUVRE)
    (request,) = rig.heard(lang.TrainMessageKind.REQUEST_FOR_SUPERVISED_MANOEUVRE)
    packets = [replace(packet, q_dir=direction) for packet in radio_route(1000)]
    rig.tell(lang.TrackMessageKind.SM_AUTHORISATION, *packets, t_train_echo=request.t_train, v_sm=30 / 3.6)
    assert (rig.mode, rig.command) == ("SM", TrainCommand(False, remote_shunting=True, engine_opposite=opposite))


def test_the_kinds_that_the_train_is_told_begin_with_those_of_m_trackcond():
    assert [Kind(condition.value).name for condition in lang.Condition] == [c.name for c in lang.Condition]
