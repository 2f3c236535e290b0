"""The EBI that goes beyond the standard, by hand. Before the brake counts as full, the train gains what the steepest
gradient within its reach gives, and what it was gaining already until its traction is cut."""

from dataclasses import replace

import pytest

from evc.supervision.monitor import Limit, Monitor
from evc.supervision.route import End, EndKind, Gradient
from tests.evc.supervision.by_hand import Cab, line, motion, stop

HALF_G = -0.5 / 9.81  # takes 0.5 m/s² off the brake


def guarded(*gradients, end=stop(), **changes):  # noqa: B008
    route = replace(line(end=end), gradients=tuple(Gradient(*each) for each in gradients))
    return Cab(route, **{"downhill_guard": True, "m_rotating_nom": 0.0, **changes})


def brakes(cab, d, v=20, doubt=0, **more):
    return Monitor(cab.curves).step(motion(d, v, doubt)._replace(**more)).emergency_brake


@pytest.mark.parametrize(
    ("changes", "more", "d_ebi"),
    [
        ({}, {}, 5000 - 21**2 - 41),  # 21 m/s after 2 s and 41 m; the standard's EBI is at 4560 m
        ({}, {"v_ura": 1}, 5000 - 22**2 - 43),
        ({}, {"t_delay": 2}, 5000 - 22**2 - 84),
        ({}, {"t_delay": 2, "a_est": -1}, 5000 - 22**2 - 84),
        ({"t_traction_cut_off": 1.0}, {"a_est": 0.5}, 5000 - 21.5**2 - 20.5 - 21.25),
        ({"t_traction_cut_off": 4.0}, {"a_est": 0.5}, 5000 - 24**2 - 88),
    ],
    ids=["coasting", "under-reading", "a late command", "slowing", "traction", "traction that outlasts T_be"],
)
def test_the_guard_brakes_where_the_train_would_just_meet_the_ebd(changes, more, d_ebi):
    cab = guarded((0, 9000, HALF_G), end=stop(4900, overlap=100), **changes)
    assert [brakes(cab, d_ebi + off, **more) for off in (-0.01, 0.01)] == [False, True]


def test_on_the_level_and_uphill_the_guard_adds_nothing():
    for cab, d_ebi in [(guarded(), 4760), (guarded((0, 9000, 1 / 9.81)), 5000 - 100 - 40)]:
        assert [brakes(cab, d_ebi + off) for off in (-0.01, 0, 0.01)] == [False, False, True]


def test_the_guard_does_not_count_on_an_uphill_to_slow_the_train():
    cab = guarded((0, 9000, 1 / 9.81))
    assert [brakes(cab, 5000 - 21**2 / 4 - 42 + off, v_ura=1) for off in (-0.01, 0.01)] == [False, True]


def test_a_downhill_counts_once_the_train_could_reach_it_unbraked():
    # From 4570 m, the EBD has 20.7 m/s. The train has 20 m/s there, or 21 m/s if the downhill counts.
    cab = guarded((4570, 9000, HALF_G))
    assert [brakes(cab, d) for d in (4529.99, 4530)] == [False, True]


def test_a_downhill_counts_until_the_rear_has_left_it_at_the_min_safe_front():
    # The level EBD has 21 m/s at 4779.5 m, and the rear leaves the slope with the front at 4720 m.
    cab = guarded((0, 4620, HALF_G))
    assert [brakes(cab, 4740, d_min=d_min) for d_min in (4719, 4720)] == [True, False]


def test_the_default_gradient_for_a_tsr_does_not_count():
    cab = guarded()
    cab.receive(replace(line(end=stop()), tsr_default_slope=HALF_G))
    assert not brakes(cab, 4759)


def test_the_guard_is_for_a_moving_train_that_has_it_and_an_svl():
    downhill = (0, 9000, HALF_G)
    assert not brakes(guarded(downhill, downhill_guard=False), 4550)
    assert not brakes(guarded(downhill, end=End(EndKind.SR_DISTANCE, 5000)), 4550)
    assert [brakes(guarded(downhill), 4999, v) for v in (0, 0.1)] == [False, True]


def test_the_guard_names_itself_unless_the_standard_brakes_too():
    for d, clause in [(4550, "with the downhill guard)"), (4561, "(3.13.10.4.10, t13)")]:
        cab = guarded((0, 9000, HALF_G))
        cab.at(d, 20)
        assert cab.monitor.reason(Limit.EBI).endswith(clause)
