"""Decelerations and build-up times (3.13.6), against the tables in `by_the_book` and by hand."""

from dataclasses import replace
from itertools import chain, groupby
from operator import itemgetter

import pytest
from pytest import approx  # noqa: PT013

from evc.national_values import PassengerKv
from evc.ports import SpecialBrakes
from evc.steps import constant, value_at
from evc.supervision.brakes import conversion_model, guaranteed_brakes
from evc.train_data import BrakePosition, NormalService
from evc.units import KMH
from tests.evc.supervision.by_hand import MODEL, NATIONAL, TRAIN, Cab, line, motion, stop
from tests.evc.supervision.by_the_book import a_basic, basic_times


@pytest.mark.clause("A.3.7")
def test_every_brake_percentage_gives_the_decelerations_of_a_3_7():
    for percentage in range(30, 251):
        model = conversion_model(percentage, BrakePosition.PASSENGER_P, 100)
        for found, expected in [(model.a_emergency, percentage), (model.a_service, min(percentage, 135))]:
            steps = (next(alike) for _, alike in groupby(a_basic(expected), itemgetter(1)))
            assert [*chain(*found)] == approx([*chain(*steps)])


@pytest.mark.parametrize("position", BrakePosition)
@pytest.mark.clause("A.3.8", "A.3.9")
def test_short_and_long_trains_have_the_times_of_a_3_8_and_a_3_9(position):
    for length in (0, 399, 401, 900, *([] if position is BrakePosition.PASSENGER_P else [901, 1500])):
        model = conversion_model(100, position, length)
        for found, expected in zip((model.t_emergency, model.t_service), basic_times(position, length), strict=True):
            assert (found.react, found.equivalent) == approx((expected.react, expected.equivalent), rel=1e-12)


def test_any_target_speed_above_0_lengthens_the_times_by_kto():
    """A.3.9.4. T_brake_basic_sb is 3 + 1.5 + 0.1 s."""
    curves = Cab(line((2000, 0.5), (3000, 0)), braking=100.0, v_max=40.0).curves
    assert [curves.limits(target, motion(0, 40)).t_bs_reduced for target in curves.targets] == approx([5.52, 4.6])


def test_a_deceleration_on_the_first_pivot_takes_subset_a_of_kv_int():
    """3.13.6.2.1.8."""
    a_ebmax = 0.0075 * 100 + 0.076
    kv = PassengerKv(constant(0.5), constant(1.0), a_ebmax, a_ebmax)
    national = replace(NATIONAL, kv_int_passenger=kv, kr_int=constant(1.0))
    train = replace(TRAIN, v_max=100 * KMH, braking=100.0)
    assert value_at(guaranteed_brakes(train, national).a_emergency, 0) == approx(0.5 * a_ebmax)


def test_three_tables_of_seven_steps_multiply_wherever_each_one_steps():
    def halving(first):
        return ((0, 1.0), *((first + 10 * n, 0.5 ** (n + 1)) for n in range(6)))

    model = replace(MODEL, a_emergency=halving(1), kdry_rst=(halving(2),), kwet_rst=halving(3))
    a_safe = guaranteed_brakes(replace(TRAIN, braking=(model,)), NATIONAL, SpecialBrakes.NONE).a_emergency
    starts = [0, *(10 * n + first for n in range(6) for first in (1, 2, 3))]
    assert a_safe == tuple((start, 0.5**n) for n, start in enumerate(starts))


@pytest.mark.parametrize(("length", "kr"), [(0, 1.0), (400, 1.0), (401, 0.5)])
def test_a_step_holds_up_to_and_including_its_end(length, kr):
    national = replace(NATIONAL, kv_int_freight=constant(1.0), kr_int=((0, 1.0), (400, 0.5)))
    train = replace(TRAIN, length=length, v_max=100 * KMH, brake_position=BrakePosition.FREIGHT_P, braking=100.0)
    assert value_at(guaranteed_brakes(train, national).a_emergency, 0) == approx(kr * 0.826)


@pytest.mark.parametrize(("pivots", "a_normal"), [((1, 2), 0.1), ((0.5, 1), 0.2), ((0.5, 0.9), 0.4)])
def test_a_service_deceleration_on_a_pivot_takes_the_lower_normal_one(pivots, a_normal):
    """3.13.2.2.3.1.10."""
    normal = NormalService((constant(0.1), constant(0.2), constant(0.4)), *pivots)
    curves = Cab(line(end=stop()), normal_service=normal, q_nvguiperm=True).curves
    assert curves.location_at(curves.targets[0], 10, guidance=True) == approx(5000 - 50 / a_normal)
