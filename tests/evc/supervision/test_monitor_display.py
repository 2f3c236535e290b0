"""What monitoring shows the driver: 3.13.10.3.8, 3.13.10.4.2 to 3.13.10.4.8, A.3.10 and A.3.13."""

from dataclasses import replace
from itertools import pairwise
from math import sqrt

import pytest
from pytest import approx  # noqa: PT013

from evc.steps import constant
from evc.supervision.monitor import Monitoring, Status
from evc.supervision.route import End, EndKind
from evc.train_data import BuildUp, NormalService
from evc.units import KMH
from tests.evc.supervision.by_hand import MODEL, Cab, line, motion, stop

pytestmark = pytest.mark.clause("3.13.10")

SVL = line(end=stop())


def test_csm_shows_the_ceiling_limits_and_no_target():
    shown = Cab(line()).at(0, 30)
    assert [v / KMH for v in shown.speeds[1:]] == approx([144, 149, 151.03, 154.05])
    assert (shown.target_distance, shown.indication_distance) == (None, None)


@pytest.mark.parametrize(
    ("route", "v", "distance", "v_target"),
    [
        (SVL, 20, 4440 - 1010, 0),
        (line(end=stop(overlap=500)), 20, 4480 - 1000, 0),
        (line((2000, 20), end=stop()), 30, 1253.84 - 1010, 20),
        (line((2000, 20), end=stop()), 20, 4440 - 1010, 0),
        (line(end=stop(overlap=500, v_release=10)), 9, 4920 - 1000, 0),
        (line(end=stop(v_release=10)), 9, 4900 - 1010, 0),
        (line((2000, 5), (3000, 40), end=stop(v_release=10)), 9, 1822.59 - 1010, 5),
    ],
    ids=[
        *("SvL", "EOA", "a nearer limit", "a limit that is already met"),
        *("below the release speed", "the same for an SvL", "the same with a nearer limit"),
    ],
)
def test_csm_shows_the_distance_to_the_first_indication(route, v, distance, v_target):
    shown = Cab(route).at(1000, v, doubt=10)
    assert (shown.indication_distance, shown.v_target) == approx((distance, v_target), abs=0.01)


def test_a_distance_that_has_been_passed_shows_as_0():
    assert Cab(SVL).at(4990, 0, doubt=20).indication_distance == 0
    assert Cab(SVL).at(5001, 1).target_distance == 0


def test_tsm_shows_the_speeds_of_the_curve():
    shown = Cab(SVL).at(4500, 20)
    assert (shown.speeds.p, shown.speeds.sbi) == approx((sqrt(2 * (500 - 180)), sqrt(2 * (500 - 100))))
    assert (shown.v_target, shown.target_distance, shown.indication_distance) == (0, 500, None)


def test_a_guidance_curve_lowers_the_permitted_speed_far_from_the_ebd():
    cab = Cab(SVL, normal_service=NormalService((constant(0.1),) * 3), q_nvguiperm=True)
    assert cab.at(3000, 20).speeds.p == approx(sqrt(2 * 0.1 * 2000))


def test_the_ceiling_caps_the_speeds_in_tsm():
    shown = Cab(SVL).at(3500, 40)
    assert (shown.monitoring, shown.speeds.p, shown.speeds.sbi) == (Monitoring.TSM, 40, approx(151.03 * KMH))


def test_the_distance_to_a_limit_ends_where_p_reaches_its_speed():
    # The EBD has 20 m/s at 2043.84 m, and P lies 9 s in rear of it.
    cab = Cab(line((2000, 20)))
    assert cab.at(1300, 30, doubt=10).target_distance == approx(1863.84 - 1310, abs=0.01)
    shown = cab.at(1990, 20)
    assert (shown.target_distance, shown.speeds.p, shown.speeds.sbi) == (0, 20, approx(77.5 * KMH))


def test_the_distance_to_a_stop_is_the_shorter_of_the_eoa_and_the_svl():
    route = line(end=stop(overlap=20))
    assert [Cab(route).at(4500, 20, doubt).target_distance for doubt in (10, 50)] == [500, 470]


def test_the_release_speed_shows_only_while_the_stop_is_the_target():
    cab = Cab(line((2000, 20), end=stop(overlap=500, v_release=10)))
    assert [cab.at(d, v).v_release for d, v in [(1300, 30), (3000, 20), (4500, 20), (4950, 5)]] == [
        0,
        0,
        10,
        10,
    ]


def test_a_slow_train_is_shown_the_release_speed_from_rsm_on():
    cab = Cab(line(end=stop(overlap=500, v_release=10)))
    assert [cab.at(d, v).v_release for d, v in [(4919, 9.9), (4921, 0)]] == [0, 10]


def test_the_sbi_speed_never_shows_below_the_release_speed():
    shown = Cab(line(end=stop(overlap=500, v_release=10))).at(4915, 15)
    assert (shown.monitoring, shown.speeds.sbi) == (Monitoring.TSM, 10)


def test_rsm_shows_the_permitted_speed_of_the_curve():
    shown = Cab(line(end=stop(overlap=500, v_release=10))).at(4947, 5)
    assert (shown.speeds.p, shown.target_distance) == approx((6, 53))


def test_rsm_shows_no_speed_above_the_release_speed():
    # For a train at rest, the curves still allow 12.6 m/s here.
    assert Cab(line(end=stop(overlap=500, v_release=10))).at(4921, 0).speeds == (10,) * 5


def test_a_target_is_concerned_down_to_exactly_its_own_speed():
    assert [Cab(line((2000, 20), end=stop(2500))).at(1950, v).v_target for v in (20, 19.99)] == [20, 0]


def test_the_target_with_the_lowest_permitted_speed_is_shown():
    # At 40 m/s, I lies at 723.84 m for the first and at 730 m for the stop.
    cab = Cab(line((2000, 20), end=stop(2250)))
    assert cab.at(725, 40).v_target == 20
    assert Cab(line((2000, 20), end=stop(2200))).at(725, 40).v_target == 0


@pytest.mark.parametrize(("svl", "v_target"), [(2420, 0), (2430, 20)])
def test_a_masked_target_is_shown_instead(svl, v_target):
    """P at 20 m/s lies at 1863.84 m, and I for the stop lies 560 m in rear of the SvL."""
    assert Cab(line((2000, 20), end=stop(svl))).at(1000, 40).v_target == v_target


def test_masking_goes_on_from_target_to_target():
    # P for 30 m/s lies at 1794.67 m; I at 30 m/s for the next limit, at 1653.84 m. P for 20 m/s lies at
    # 2263.84 m; I at 20 m/s for the stop, at 2140 m. At 30 m/s, I for the stop comes later, at 1710 m.
    assert Cab(line((2000, 30), (2400, 20), end=stop(2700))).at(1300, 40).v_target == 0


def test_of_two_masked_targets_the_one_whose_indication_is_further_in_rear_is_shown():
    # At 30 m/s, I lies at 1553.84 m for the second limit and at 1760 m for the stop, which that limit does not mask.
    assert Cab(line((2000, 30), (2300, 20), end=stop(2750))).at(1300, 40).v_target == 20


@pytest.mark.parametrize(
    ("route", "v_target"),
    [
        (line((2000, 30), (2400, 20)), 20),
        (line((2000, 1), end=stop(2010)), 0),  # at 1 m/s, P lies at 1995.25 m and I for the stop at 1991.5 m
        (replace(line((2000, 20), (2010, 21, True)), tsr_default_slope=-0.05), 20),
    ],
    ids=["the only other target", "behind a crawl", "in rear of a TSR that is taken to be downhill"],
)
def test_any_slower_target_can_be_masked(route, v_target):
    assert Cab(route).at(1300, 40).v_target == v_target


def test_a_target_stays_shown_until_a_slower_one_replaces_it():
    cab = Cab(line((2000, 20), end=stop(2420)))
    assert cab.at(1000, 40).v_target == 0
    assert cab.at(1420, 28).v_target == 0  # only the limit's indication is exceeded now


def test_a_nearer_target_of_the_same_speed_replaces_the_one_shown():
    cab = Cab(line((2000, 20)))
    cab.at(1300, 30)
    cab.receive(line((1900, 20), (1950, 30), (2000, 20)))
    assert cab.at(1300, 30).target_distance == approx(1763.84 - 1300, abs=0.01)


def test_the_next_target_is_shown_once_the_first_is_passed():
    cab = Cab(line((2000, 20), end=stop(2500)))
    assert cab.at(1300, 30).v_target == 20
    shown = cab.at(2001, 20)
    assert (shown.monitoring, shown.v_target) == (Monitoring.TSM, 0)


def with_feedback(route=SVL, p0=500, **changes):
    cab = Cab(route, **{"service_brake_feedback": True, "q_nvsbfbperm": True, **changes})
    for _ in range(5):
        cab.at(0, 0, kpa=p0, after=1)
    return cab


@pytest.mark.parametrize(
    ("route", "p0", "kpa", "d_sbi"),
    [
        (SVL, 500, 471, 4760 - 3 * 20),
        (SVL, 500, 470, 4760 - 2.4 * 20),
        (SVL, 500, 445, 4760 - 2 * 20),
        (SVL, 500, 440, 4760 - 2 * 20),
        (SVL, 450, 445, 4760 - 3 * 20),
        (line(end=stop(overlap=500)), 500, 445, 4800 - 1.9 * 20),
        (line(end=stop(overlap=500)), 500, 440, 4800),
    ],
)
@pytest.mark.clause("A.3.10")
def test_braking_by_the_driver_moves_the_sbi_forward(route, p0, kpa, d_sbi):
    cab = with_feedback(route, p0)
    cab.at(4500, 20, kpa=p0)
    assert [cab.at(d_sbi + off, 20, kpa=kpa).service_brake for off in (-0.1, 0.1)] == [False, True]


@pytest.mark.parametrize("change", ["service_brake_feedback", "q_nvsbfbperm"])
@pytest.mark.clause("A.3.10")
def test_feedback_needs_both_the_interface_and_the_permission(change):
    cab = with_feedback(**{change: False})
    cab.at(4500, 20)
    assert cab.at(4701, 20, kpa=400).service_brake


@pytest.mark.clause("A.3.10")
def test_locked_times_stay_when_the_brake_is_released_and_others_do_not():
    for kpa, service_brake in [(440, False), (450, True)]:
        cab = with_feedback()
        cab.at(4500, 20)
        cab.at(4510, 20, kpa=kpa)
        assert cab.at(4710, 20, kpa=500).service_brake is service_brake


@pytest.mark.clause("A.3.10")
def test_a_pressure_above_the_reference_gives_t_bs_and_no_more():
    cab = with_feedback()
    cab.at(4500, 20)
    cab.at(4510, 20, kpa=450)
    assert [cab.at(d, 20, kpa=520).service_brake for d in (4699.9, 4700.1)] == [False, True]


def test_csm_resets_the_locked_times():
    cab = with_feedback(line((2000, 20), end=stop()))
    cab.at(1300, 30)
    cab.at(1310, 30, kpa=400)
    assert cab.at(3000, 20).monitoring is Monitoring.CSM
    cab.at(4500, 20)
    assert cab.at(4701, 20).service_brake


def test_entering_tsm_from_rsm_resets_the_locked_times():
    cab = with_feedback(line(end=stop(overlap=500, v_release=10)))
    cab.at(4500, 20)
    assert cab.at(4960, 9, kpa=400).monitoring is Monitoring.RSM
    cab.receive(line(end=stop(5100, overlap=500)))
    assert cab.at(4960, 9).monitoring is Monitoring.TSM
    assert cab.at(5021, 10).service_brake  # SBI1 lies at 5020 m again, and not at 5050 m


@pytest.mark.clause("A.3.10")
def test_feedback_does_not_move_the_indication():
    # T_indication is 9 s, so I for the stop lies at 2400 - 450 - 18 * 30 m.
    cab = with_feedback(line((2000, 20), end=stop(2400)))
    cab.at(1300, 30)
    assert [cab.at(d, 30, kpa=400).v_target for d in (1409, 1411)] == [20, 0]


@pytest.mark.clause("A.3.10")
def test_the_reference_pressure_follows_a_slow_leak():
    cab = with_feedback()
    for _ in range(60):
        cab.at(0, 0, kpa=475, after=1)
    cab.at(4500, 20, kpa=475)
    assert cab.at(4701, 20, kpa=450).service_brake


@pytest.mark.clause("A.3.10")
def test_feedback_holds_the_display_until_the_curve_falls_below_it():
    cab = with_feedback()
    before = cab.at(4500, 20).speeds
    held = cab.at(4501, 20, kpa=400).speeds
    assert (held.p, held.sbi) == (before.p, before.sbi)
    assert cab.at(4450, 20, kpa=400).speeds.p == before.p  # a relocation prolongs the lock
    assert cab.at(4530, 20, kpa=400).speeds.p == approx(sqrt(2 * (470 - 160)))
    assert cab.at(4450, 20, kpa=400).speeds.p == approx(sqrt(2 * (550 - 160)))


@pytest.mark.clause("A.3.10")
def test_feedback_holds_the_distance_to_a_limit():
    cab = with_feedback(line((2000, 20)))
    before = cab.at(1300, 30).target_distance
    assert cab.at(1301, 30, kpa=400).target_distance == before
    assert cab.at(1330, 30, kpa=400).target_distance == approx(1883.84 - 1330, abs=0.01)


@pytest.mark.clause("A.3.10")
def test_a_value_stays_locked_while_the_calculated_one_equals_it():
    cab = with_feedback()
    before = cab.at(4500, 20).speeds.p
    assert [cab.at(d, 20, kpa=400).speeds.p for d in (4520, 4450)] == [before, before]


@pytest.mark.clause("A.3.10")
def test_a_new_target_unlocks_the_display():
    cab = with_feedback()
    cab.at(4500, 20)
    cab.at(4501, 20, kpa=400)
    cab.receive(line(end=stop(5050)))
    cab.at(4501, 20, kpa=400)
    assert cab.at(4495, 20, kpa=400).speeds.p == approx(sqrt(2 * (555 - 160)))


RAMPED = (replace(MODEL, t_emergency=BuildUp(1, 8), t_service=BuildUp(1, 8)),)


@pytest.mark.clause("A.3.13")
def test_reduced_build_up_times_never_raise_the_displayed_speeds():
    cab = Cab(SVL, braking=RAMPED)
    cab.at(4500, 20)
    slowing = [6.9 - 0.1 * step for step in range(60)]
    shown = [cab.at(4800, v).speeds for v in slowing]
    calculated = [cab.curves.limits(cab.curves.targets[-1], motion(4800, v)).speeds for v in slowing]
    assert all(later.p > earlier.p for earlier, later in pairwise(calculated))
    assert all(later.p <= earlier.p and later.sbi <= earlier.sbi for earlier, later in pairwise(shown))


@pytest.mark.parametrize(
    ("ramped", "service_brake", "held"),
    [("t_emergency", True, True), ("t_service", True, True), ("t_service", False, False)],
)
@pytest.mark.clause("A.3.13")
def test_either_reduced_time_holds_the_speeds_if_it_is_in_use_but_not_the_distance(ramped, service_brake, held):
    braking = (replace(MODEL, **{ramped: BuildUp(1, 8)}),)
    cab = Cab(line(end=End(EndKind.SR_DISTANCE, 5000)), braking=braking, q_nvsbtsmperm=service_brake)
    before, relocated = cab.at(4975, 2), cab.at(4970, 2)
    assert (relocated.speeds.p == before.speeds.p, relocated.target_distance > before.target_distance) == (held, True)


def test_with_full_build_up_times_the_displayed_speeds_may_rise():
    cab = Cab(SVL, braking=RAMPED)
    assert cab.at(4500, 20).speeds.p < cab.at(4500, 15).speeds.p


@pytest.mark.clause("A.3.13")
def test_a_new_target_frees_the_displayed_speeds():
    cab = Cab(SVL, braking=RAMPED)
    cab.at(4900, 6)
    held = cab.at(4901, 6)
    cab.receive(line(end=stop(5050)))
    shown = cab.at(4901, 6)
    assert shown.status is Status.INDICATION
    assert shown.speeds.p > held.speeds.p
