"""What must hold of the limits, whatever the train and the line."""

from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from evc.supervision.curves import Curves, Limits, TargetKind, ceiling_limits
from evc.supervision.monitor import Monitor, Monitoring
from tests.evc.supervision.strategies import cases

ROUNDING = 1e-6


def at_most(lower, higher):
    return all(a <= b + ROUNDING for a, b in zip(lower, higher, strict=True))


def in_order(limits):
    return at_most(limits[:-1], limits[1:])


@given(cases())
def test_the_limits_keep_their_order(generated):
    core = generated.core()
    for target, motion in zip(core.targets, generated.motions, strict=True):
        for v_est in (motion.v_est, target.speed / 2):
            limits = core.limits(target, motion._replace(v_est=v_est))
            assert in_order(limits.locations)
            assert in_order(limits.speeds)
        assert in_order(ceiling_limits(target.speed))


@given(cases())
def test_the_displayed_speeds_keep_their_order_and_stay_under_the_ceiling(generated):
    monitor = Monitor(generated.core())
    for motion in sorted(generated.motions, key=lambda motion: motion.d_est):
        shown = monitor.step(motion)
        assert in_order(shown.speeds)
        assert shown.monitoring is Monitoring.RSM or at_most(shown.speeds, ceiling_limits(shown.v_mrsp))


@given(cases())
def test_tsm_shows_the_lowest_speeds_of_the_ceiling_and_all_supervised_targets(generated):
    """3.13.10.4.3 and 3.13.10.4.4."""
    core = generated.core()
    for motion in generated.motions:
        shown = Monitor(core).step(motion)
        if shown.monitoring is not Monitoring.TSM:
            continue
        candidates = [ceiling_limits(shown.v_mrsp)]
        for target in core.targets:
            speeds = core.limits(target, motion).speeds
            if target.kind in (TargetKind.EOA, TargetKind.SVL):
                candidates.append((*speeds[:2], *(max(v, core.release(motion).speed) for v in speeds[2:])))
            elif target.kind is not TargetKind.MRSP or target.location > motion.d_max:
                candidates.append(speeds)
        assert shown.speeds == approx([min(speeds) for speeds in zip(*candidates, strict=True)])


@given(cases())
def test_a_train_on_a_limit_has_the_speed_of_that_limit(generated):
    """3.13.9.3.3.8.1. Only the max safe front moves, because A.3.12 looks ahead from the other two."""
    core = generated.core()
    for target, motion in zip(core.targets, generated.motions, strict=True):
        if target.kind is TargetKind.EOA or motion.v_est <= ceiling_limits(target.speed).ebi:
            continue
        locations = core.limits(target, motion).locations
        for name in Limits._fields[1:]:
            if (d := getattr(locations, name)) >= motion.d_est:
                speeds = core.limits(target, motion._replace(d_max=d)).speeds
                assert getattr(speeds, name) == approx(motion.v_est)


def assert_lowers_no_limit(generated, extension):
    """But for A.3.12, which reduces the times less once the authority takes in worse track."""
    end = generated.route.end
    further = end._replace(**{name: getattr(end, name) + extension for name in ("d_ebd", "d_eoa", "d_trip")})
    short, long = generated.core(), replace(generated, route=replace(generated.route, end=further)).core()
    for near, far, motion in zip(short.targets, long.targets, generated.motions, strict=True):
        assert short.speed_at(near, motion.d_est) <= long.speed_at(far, motion.d_est) + ROUNDING
        before, after = short.limits(near, motion), long.limits(far, motion)
        if (after.t_be_reduced, after.t_bs_reduced) == (before.t_be_reduced, before.t_bs_reduced):
            assert at_most(before.locations, after.locations)
            assert at_most(before.speeds, after.speeds)


@given(cases(), st.floats(0, 3000))
def test_a_longer_authority_never_lowers_a_limit(generated, extension):
    assert_lowers_no_limit(generated, extension)


def test_that_property_catches_an_svl_that_wraps_round(monkeypatch):
    build = Curves.build

    def broken(curves, national, route):
        build(curves, national, replace(route, end=route.end._replace(d_ebd=route.end.d_ebd % 4096)))

    monkeypatch.setattr(Curves, "build", broken)
    without_shrinking = settings(phases=[Phase.generate], report_multiple_bugs=False)
    with pytest.raises(AssertionError):
        without_shrinking(given(cases(), st.floats(1000, 3000))(assert_lowers_no_limit))()


@given(cases(), st.floats(0, 1))
def test_the_delay_of_a_command_never_moves_a_limit_forward(generated, t_delay):
    core = generated.core()
    for target, motion in zip(core.targets, generated.motions, strict=True):
        prompt, late = core.limits(target, motion), core.limits(target, motion._replace(t_delay=t_delay))
        assert at_most(late.locations, prompt.locations)
        assert at_most(late.speeds, prompt.speeds)
