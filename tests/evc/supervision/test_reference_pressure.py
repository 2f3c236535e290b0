"""A.3.10.4: how p0 is found and adapted. A drop of 30 kPa below it is the least that moves the SBI."""

import pytest

from tests.evc.supervision.by_hand import Cab, line, stop

pytestmark = pytest.mark.clause("A.3.10")


def shortens_t_bs(pressures, kpa, every):
    cab = Cab(line(end=stop()), service_brake_feedback=True, q_nvsbfbperm=True)
    cab.now = 100.0
    for each in pressures:
        cab.at(0, 0, kpa=each, after=every)
    cab.at(4500, 20, kpa=pressures[-1], after=0)
    return not cab.at(4701, 20, kpa=kpa, after=0).service_brake


def steady(kpa):
    return [kpa] * 4


@pytest.mark.parametrize(
    ("pressures", "every", "p0"),
    [
        (steady(400), 1, 400),
        (steady(600), 1, 550),
        ([480, 500, 460, 480], 1, 480),
        ([*steady(500), 500], 1, 500),
        ([*steady(500), 510, 510], 1, 503),
        ([*steady(500), 499, 471], 1, 499),
        ([*steady(500), 470, 400, 500], 1, 500),
        ([*steady(550), 600], 1, 550),
        ([*[500] * 49, *[510] * 47], 1 / 16, 503),
    ],
    ids=["lowest", "highest", "within 20 kPa", "a", "b", "d", "c", "limited to 550 kPa", "once a second"],
)
def test_the_reference_pressure_is_found_and_adapted(pressures, every, p0):
    assert [shortens_t_bs(pressures, p0 - drop, every) for drop in (29.99, 30)] == [False, True]


@pytest.mark.parametrize(
    ("pressures", "every"),
    [(steady(399), 1), (steady(500), 0.99), ([480, 501, 501, 501], 1), ([480, 459, 459, 459], 1)],
    ids=["too low", "too briefly", "rising", "falling"],
)
def test_until_the_pressure_has_been_stable_there_is_no_feedback(pressures, every):
    assert not shortens_t_bs(pressures, 300, every)
