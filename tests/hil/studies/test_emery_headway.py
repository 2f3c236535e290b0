"""The search itself is long, so the quick tests bracket its answer: hindered 2 s below an equation, free 2 s above."""

from math import inf

import pytest

from hil.studies.emery_headway import Case, headway, moving_headway


def test_the_equations_give_the_figures_worked_by_hand():
    assert moving_headway(0.5) == pytest.approx(83.33 + 6 + 10, abs=0.01)
    assert headway(inf, 0.5) == pytest.approx(moving_headway(0.5))
    assert headway(5, 0.5) - headway(6, 0.5) == pytest.approx(2.78, abs=0.01)


@pytest.mark.long
@pytest.mark.parametrize(("case", "equation"), [(Case("fixed_block", 6), 113.22), (Case("moving_block"), 99.33)])
def test_the_simulated_headway_is_within_two_seconds_of_the_equation(case, equation):
    assert case.free_headway(equation - 2) is None
    assert case.free_headway(equation + 2) == pytest.approx(equation + 2, abs=0.05)


@pytest.mark.long
def test_rebad_runs_as_close_as_the_emergency_brake_allows():
    assert Case("rebad").least_headway(68, 76) == pytest.approx(moving_headway(0.74), abs=2)
