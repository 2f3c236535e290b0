"""Curves and limits against published and hand-calculated values."""

from dataclasses import replace
from math import inf

import pytest
from pytest import approx  # noqa: PT013

from evc.steps import constant
from evc.supervision.marshal import SupervisionError
from evc.supervision.route import End, EndKind, Gradient, MrspElement, ReleaseKind, Route, Stretch
from evc.train_data import BuildUp, NormalService
from evc.units import KMH
from tests.evc.supervision.by_hand import MODEL, Cab, line, motion, stop


@pytest.mark.parametrize(("d", "kmh"), [(0, 142.72), (500, 110.02), (700, 89.20), (1000, 91.28), (1200, 68.51)])
def test_frimans_example(d, kmh):
    """Tables 1 and 2 of "An algorithm for braking curve calculations in ERTMS train protection systems",
    at 0.8 m/s². His curves pass through the limit itself, and an EBD passes 7.5 km/h above it."""
    limits = [(0, 200), (500, 100 - 7.5), (1000, 50 - 7.5)]
    route = Route(
        tuple(MrspElement(start, limit * KMH) for start, limit in limits),
        End(EndKind.SR_DISTANCE, 1500),
        (Gradient(0, 700, 0), Gradient(700, 1200, -0.01), Gradient(1200, 1700, -0.02)),
    )
    braking = (replace(MODEL, a_emergency=constant(0.8)),)
    curves = Cab(route, length=0.0, m_rotating_nom=0.0, braking=braking).curves
    allowed = min(curves.speed_at(target, d) for target in curves.targets if target.location > d)
    assert allowed / KMH == approx(kmh, abs=0.05)


@pytest.mark.clause("A.3.12")
def test_a_3_12_for_a_train_that_stops_half_way_up_the_ramp():
    # From 1 s the brake grows by 0.1 m/s³, and takes 1.25 m/s off in 5 s, over 1.25 + 6.25 - 2.083 m.
    # A step covers the same after (5.417 - 0.781) / 1.25 s, which is later than (1 + 6) / 2 s.
    curves = Cab(line(end=stop()), braking=(replace(MODEL, t_emergency=BuildUp(1, 6)),)).curves
    assert curves.limits(curves.targets[-1], motion(4900, 1.25)).t_be_reduced == approx(3.7083, abs=1e-4)


@pytest.mark.clause("A.3.12")
def test_a_3_12_counts_reduced_adhesion_from_the_min_safe_front():
    # With 0.5 m/s² the same ramp takes 7.071 s, and the train covers 7.143 m.
    route = replace(line(end=stop()), slippery=(Stretch(4700, 4790),))
    curves = Cab(route, braking=(replace(MODEL, t_emergency=BuildUp(1, 6)),), a_nvmaxredadh2=0.5).curves
    times = [curves.limits(curves.targets[-1], motion(4900, 1.25, doubt)).t_be_reduced for doubt in (5, 20)]
    assert times == approx([3.7083, 5.089], abs=1e-3)


@pytest.mark.clause("A.3.12")
def test_a_3_12_gives_the_ramp_the_longest_traction_time():
    # T_traction_max is 6 - 2 - 1 s. With s = t - 1, v = 1.2 + 0.4 s - 0.025 s², which is 0 at t = 19.58 s.
    braking = (replace(MODEL, t_emergency=BuildUp(1, 11), t_service=BuildUp(1, 3)),)
    curves = Cab(line(end=stop()), braking=braking, t_traction_cut_off=6.0).curves
    accelerating = motion(4900, 0.5)._replace(a_est=0.5)
    assert curves.limits(curves.targets[-1], accelerating).t_be_reduced == approx(10.29, abs=0.01)


def test_with_feedback_a_short_t_bs_counts_as_2_s_for_sbi2_but_not_for_the_indication():
    """3.13.9.3.3.4.1 and 3.13.9.3.6.5. The EBI lies at 4760 m."""
    braking = (replace(MODEL, t_service=BuildUp(1, 1)),)
    curves = Cab(line(end=stop()), braking=braking, service_brake_feedback=True, q_nvsbfbperm=True).curves
    locations = curves.limits(curves.targets[-1], motion(4000, 20)).locations
    assert (locations.sbi, locations.i) == approx((4760 - 2 * 20, 4760 - (1 + 4 + 9) * 20))


@pytest.mark.parametrize(
    ("level_1", "t_delay", "v_release"),
    [(True, 0, 16.975), (True, 0.5, 16.975), (False, 0, 18), (False, 1, 17.125)],
)
def test_the_calculated_release_speed_allows_for_the_delay_of_the_trip(level_1, t_delay, v_release):
    # The trip comes 198 m before the SvL, and 3 m later in level 1. Then v²/2 + (T_be + delay) v fits in.
    end = End(EndKind.EOA, 5208, 0, 5000, 5000, ReleaseKind.CALCULATED, 0, level_1)
    at_the_eoa = motion(5000, 1)._replace(d_solr=5000, t_delay=t_delay)
    assert Cab(line(end=end)).curves.release(at_the_eoa).speed == approx(v_release, abs=0.005)


def test_the_trip_location_has_no_share_of_the_distance_from_a_group_beyond_the_eoa():
    curves = Cab(line(end=stop(v_release=10))).curves
    assert curves.release(motion(5000, 1)._replace(d_solr=5010)).d_trip == 5000 + 3 + 10


@pytest.mark.parametrize(
    ("v_release", "expected"), [(None, (0, inf, inf)), (0, (0, inf, inf)), (1, (1, 4996.5, 4994.5))]
)
def test_release_speed_monitoring_has_a_start_only_for_a_speed_above_0(v_release, expected):
    release = Cab(line(end=stop(v_release=v_release))).curves.release(motion(0, 10))
    assert (release.speed, release.d_sbi1, release.d_sbi2) == expected


@pytest.mark.parametrize(("overlap", "doubt", "v_release"), [(0, 0, 5), (500, 0, 10), (30, 10, 5)])
def test_the_mrsp_limits_the_release_speed_from_the_start_that_is_met_first(overlap, doubt, v_release):
    """3.13.9.4.9. SBI1 lies at 4920 m, and SBI2 100 m in rear of the SvL. Met together, SBI1 counts (3.13.9.4.7)."""
    route = line((4000, 5), (4905, 40), end=stop(overlap=overlap, v_release=10))
    assert Cab(route).curves.release(motion(0, 10, doubt)).speed == v_release


def test_an_eoa_has_no_ebi():
    curves = Cab(line(end=stop())).curves
    limits = curves.limits(curves.targets[0], motion(4900, 10))
    assert (limits.locations.ebi, limits.speeds.ebi) == (inf, inf)


@pytest.mark.clause("3.13.11")
def test_the_perturbation_location_needs_an_indication_beyond_the_previous_element():
    """3.13.11.7.1. For this LOA, I lies at 1253.84 m at 30 m/s, and earlier at 35 m/s."""
    mrsp = (MrspElement(0, 10), MrspElement(1500, 30), MrspElement(1600, 35))
    curves = Cab(Route(mrsp, End(EndKind.LOA, 2000, 20))).curves
    assert curves.request_locations(motion(0, 10))[1] == 2000


@pytest.mark.parametrize("speeds", [(40, 10), (10, 40)])
def test_an_indication_exactly_between_two_elements_is_the_perturbation_location(speeds):
    route = Route(tuple(map(MrspElement, (0, 3480), speeds)), stop())
    assert Cab(route).curves.request_locations(motion(0, 10))[1] == 3480


@pytest.mark.parametrize(("guidance", "start"), [(False, 5000 - 800), (True, 5000 - 1600)])
def test_the_request_is_overdue_where_a_curve_is_below_the_mrsp_from_its_start(guidance, start):
    """3.13.11.9."""
    for later, expected in [(0, start), (1, -inf)]:
        route = Route((MrspElement(start + later, 40),), stop())
        curves = Cab(route, normal_service=NormalService((constant(0.5),) * 3), q_nvguiperm=guidance).curves
        assert curves.request_locations(motion(start, 10)) == (expected, expected)


def test_without_an_end_of_authority_there_is_nothing_to_ask_for():
    assert Cab(line((2000, 20))).curves.request_locations(motion(0, 10)) == (inf, inf)


def test_below_the_target_speed_a_curve_stays_at_its_foot():
    curves = Cab(line((2000, 20))).curves
    assert curves.location_at(curves.targets[0], 10) == approx(2043.84, abs=0.01)


def test_the_request_for_an_authority_comes_t_mar_before_the_perturbation_at_the_warning_speed():
    # At 40 m/s, I lies 800 + 16 * 40 m before the EOA and 800 + 18 * 40 m before the SvL.
    curves = Cab(line(end=stop())).curves
    notice = 149 * KMH * 10
    assert curves.request_locations(motion(0, 10), 10) == approx((3560 - notice, 3480 - notice))


@pytest.mark.parametrize("bottom", [9900, 7000], ids=["at the target", "far from the target"])
def test_a_gradient_down_which_the_train_runs_away_is_refused(bottom):
    """On 150 ‰ it gains 0.44 m/s² under the emergency brake, and is too fast for the curve at the bottom."""
    with pytest.raises(SupervisionError, match="does not overcome the gradient"):
        Cab(replace(line(end=stop(10_000)), gradients=(Gradient(0, bottom, -0.15),)))


def test_a_gradient_that_cancels_the_brake_between_a_limit_and_the_foot_of_its_ebd_is_refused():
    with pytest.raises(SupervisionError, match="does not overcome the gradient"):
        Cab(replace(line((2000, 20)), gradients=(Gradient(2001, 3000, -0.15),)))


@pytest.mark.parametrize(
    ("a_emergency", "start"),
    [
        (constant(9.81 * 0.05), 0),
        (constant(9.81 * 0.05), 2001),
        (((0, 1.0), (63, 0.1)), 0),
        (((0, 0.1), (0.5, 1.0)), 0),
    ],
    ids=["exactly", "exactly, short of the foot", "just under the ceiling EBI", "at a crawl"],
)
def test_a_gradient_that_cancels_the_brake_at_any_speed_is_refused(a_emergency, start):
    route = line((2000, 20)) if start else line(end=stop())
    route = replace(route, gradients=(Gradient(start, 4950, -0.05), Gradient(4950, 9000, 0)))
    with pytest.raises(SupervisionError, match="does not overcome the gradient"):
        Cab(route, braking=(replace(MODEL, a_emergency=a_emergency),), m_rotating_nom=0.0)


def test_a_gradient_beyond_the_svl_does_not_matter():
    curves = Cab(replace(line(end=stop()), gradients=(Gradient(5000, 6000, -0.15),))).curves
    assert curves.location_at(curves.targets[-1], 20) == 4800


def test_where_a_gradient_cancels_the_service_brake_the_sbd_takes_a_hundredth():
    route = replace(line(end=stop()), gradients=(Gradient(0, 9000, -0.05),))
    curves = Cab(route, braking=(replace(MODEL, a_service=constant(0.1)),)).curves
    assert curves.location_at(curves.targets[0], 1) == approx(5000 - 1 / (2 * 0.01))


def test_a_brake_that_fails_only_above_the_ceiling_ebi_is_accepted():
    braking = (replace(MODEL, a_emergency=((0, 1.0), (70, 0.1))),)
    route = replace(line(end=stop(10_000)), gradients=(Gradient(0, 10_000, -0.02),))
    curves = Cab(route, braking=braking, m_rotating_nom=0.0).curves
    assert curves.speed_at(curves.targets[-1], 0) == approx(70)
    assert curves.location_at(curves.targets[-1], 60) == approx(10_000 - 1800 / (1 - 0.1962))


def test_as_many_gradients_as_fit_may_all_have_gaps_between_them():
    gradients = tuple(Gradient(500 * k, 500 * k + 250, -0.005) for k in range(128))
    route = replace(line(end=stop(63_750)), gradients=gradients, tsr_default_slope=-0.01)
    curves = Cab(route, m_rotating_nom=0.0).curves
    assert curves.location_at(curves.targets[-1], 20) == approx(63_750 - 200 / (1 - 0.04905))
