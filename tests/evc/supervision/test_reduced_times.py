"""A.3.12 where the generated cases do not go: at and below the target speed, and at its exceptions."""

from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from evc.ports import SpecialBrakes
from evc.steps import constant
from evc.supervision.route import Gradient, Inhibitions
from evc.train_data import BuildUp
from tests.evc.supervision.by_hand import MODEL, Cab, line, motion, stop

pytestmark = pytest.mark.clause("A.3.12")

RAMPED = replace(MODEL, t_emergency=BuildUp(2, 7), t_service=BuildUp(3, 8))


def times(route, moving, *models, **changes):
    """T_be_reduced and T_bs_reduced for the last target."""
    curves = Cab(route, braking=models or (RAMPED,), traction_cut_off_interface=False, **changes).curves
    limits = curves.limits(curves.targets[-1], moving)
    return limits.t_be_reduced, limits.t_bs_reduced


@pytest.mark.parametrize(
    ("v", "a_est", "t_traction", "t_be_is_reaction"),
    [(15, 0, 0, True), (19.1, 1, 0, True), (19.3, 1, 0, False), (19.5, 0.25, 3, True), (19.6, 0.25, 3, False)],
)
def test_a_train_that_is_no_faster_than_the_target_when_the_brake_acts_has_the_reaction_times(
    v, a_est, t_traction, t_be_is_reaction
):
    """A.3.12.3. Without traction it gains at most 0.4 m/s²."""
    t_be, t_bs = times(line((2000, 20)), motion(1900, v)._replace(a_est=a_est), t_traction_cut_off=t_traction)
    assert (t_be == 2, t_bs) == (t_be_is_reaction, 3)


def test_a_train_at_standstill_has_the_reaction_times():
    assert times(line(end=stop()), motion(4900, 0)) == (2, 3)


def test_t_be_is_not_reduced_if_the_traction_lasts_as_long():
    """A.3.12.1.5."""
    assert times(line(end=stop()), motion(4900, 1), t_traction_cut_off=7.0)[0] == 7


def test_a_short_ramp_is_reduced_too():
    # The brake grows by 1 m/s³ and takes 0.125 m/s off in 0.5 s, over 0.125 + 0.0625 - 0.0208 m.
    t_be, _ = times(line(end=stop()), motion(4900, 0.125), replace(MODEL, t_emergency=BuildUp(1, 1.5)))
    assert t_be == approx((0.16667 - 0.125**2 / 2) / 0.125, abs=1e-3)


def test_the_brake_counts_only_as_it_is_from_the_estimated_front_and_below_the_trains_speed():
    # A.3.12.2.2. The brake grows by 0.1 m/s³ and takes 0.8 m/s off in 4 s, over 1.6 + 3.2 - 1.0667 m.
    strong = replace(RAMPED, a_emergency=((0, 1.0), (0.9, 0.1)))
    weak = (replace(RAMPED, a_emergency=constant(0.1), special_brakes=SpecialBrakes(bit)) for bit in (1, 2, 4))
    route = replace(line(end=stop()), special_brakes=SpecialBrakes(3), inhibited_from=Inhibitions(4000, 4890))
    t_be, _ = times(route, motion(4900, 0.8, doubt=20), strong, *weak)
    assert t_be == approx((3.7333 - 0.8**2 / 2) / 0.8, abs=1e-3)


@pytest.mark.parametrize("a_service", [9.81 * 0.05, 0.1])
def test_t_bs_is_not_reduced_where_the_gradient_cancels_the_service_brake(a_service):
    route = replace(line(end=stop()), gradients=(Gradient(0, 9000, -0.05),))
    assert times(route, motion(4900, 0.1), replace(RAMPED, a_service=constant(a_service)), m_rotating_nom=0.0)[1] == 8
