from math import inf

import pytest

from evc import BrakeModel, BrakePosition, BuildUp, TrainData
from evc.national_values import NationalValues
from evc.steps import constant
from evc.supervision.curves import Curves
from evc.supervision.route import End, EndKind, Motion, MrspElement, Route
from tests.evc.supervision.by_hand import Cab, line, motion, stop


@pytest.mark.parametrize(
    ("a_service", "distance"),
    [
        (1.0, 1000 - 50 - 10 * 2 - 10 * 4 - 5),  # EBD, T_be and T_driver at 10 m/s, for the max safe front
        (0.25, 1000 - 200 - 10 * 4),  # SBD and T_driver, for the estimated front
    ],
)
def test_a_level_crossings_speed_takes_over_at_the_more_restrictive_permitted_limit(a_service, distance):
    model = BrakeModel(constant(1.0), constant(a_service), BuildUp(2, 2), BuildUp(2, 2))
    curves = Curves(TrainData(100, 40, BrakePosition.PASSENGER_P, (model,)))
    curves.build(NationalValues(), Route((MrspElement(-inf, 40),), End(EndKind.EOA, 1000, 0, 1000, 1000)))
    assert curves.crossing_substitution(Motion(30, 0, 0, -5, 0, 5), v_lx=10) == pytest.approx(distance)


@pytest.mark.parametrize(("overlap", "distance"), [(0, 4860 - 1005), (500, 4880 - 1000)])
def test_service_brake_feedback_does_not_move_that_place(overlap, distance):
    curves = Cab(line(end=stop(overlap=overlap)), service_brake_feedback=True, q_nvsbfbperm=True).curves
    assert curves.crossing_substitution(motion(1000, 30, doubt=5), v_lx=10) == pytest.approx(distance)
