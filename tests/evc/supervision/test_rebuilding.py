"""The curves are built again in the same memory, and nothing of the last route may linger in the next one's."""

from dataclasses import replace

import pytest

from evc.steps import constant
from evc.supervision.marshal import SupervisionError
from evc.supervision.route import End, EndKind, Gradient, ReleaseKind
from evc.train_data import NormalService
from tests.evc.supervision.by_hand import NATIONAL, Cab, line, motion, stop


def calculated(eoa):
    return stop(eoa, overlap=200)._replace(release=ReleaseKind.CALCULATED)


def on(route, *gradient):
    return replace(route, gradients=(Gradient(*gradient),))


def outcome(cab):
    moving = motion(4750, 20)._replace(d_solr=4750)
    return cab.curves.release(moving), cab.curves.request_locations(moving), cab.at(4750, 20)


@pytest.mark.parametrize(
    ("last", "route"),
    [
        (line((2000, 20), end=calculated(3000)), line(end=calculated(5000))),
        (line((6000, 30), (7000, 20), (8000, 10)), on(line(end=stop()), 7000, 9000, -0.15)),
        (line((100, 60)), line(end=End(EndKind.LOA, 2000, 50))),
        (on(line(end=stop()), 0, 9000, -0.05), line(end=stop())),
    ],
    ids=["an SvL", "a limit as a target", "a limit in the MRSP", "a gradient"],
)
def test_a_route_is_supervised_as_if_it_were_the_first(last, route):
    cab = Cab(last, downhill_guard=True)
    cab.receive(route)
    assert outcome(cab) == outcome(Cab(route, downhill_guard=True))


def test_a_guidance_curve_does_not_outlast_its_permission():
    cab = Cab(line(end=stop()), normal_service=NormalService((constant(0.5),) * 3), q_nvguiperm=True)
    cab.curves.build(NATIONAL, line(end=stop()))
    with pytest.raises(SupervisionError):
        cab.curves.location_at(cab.curves.targets[0], 10, guidance=True)
