"""Tables 5 to 16 of SUBSET-026 3.13.10 at their edges: exactly on a limit, and the number of each row.

`by_hand` explains the distances.
"""

import pytest

from evc.supervision.curves import ceiling_limits
from evc.supervision.monitor import Limit, Monitoring, Status
from evc.supervision.route import End, EndKind
from evc.units import KMH
from tests.evc.supervision.by_hand import Cab, commands, line, stop

pytestmark = pytest.mark.clause("3.13.10")

CSM, TSM, RSM = Monitoring
SLOWER = line((2000, 20))
SVL = line(end=stop())
RELEASE = line(end=stop(overlap=500, v_release=10))


@pytest.mark.parametrize(
    ("route", "d", "v", "status", "commanded"),
    [
        (SVL, 3600, ceiling_limits(40).w, Status.OVERSPEED, set()),
        (SVL, 3600, ceiling_limits(40).sbi, Status.WARNING, {"TCO"}),
        (SVL, 3841, 40, Status.OVERSPEED, set()),
        (SVL, 4620, 20, Status.INDICATION, set()),
        (SLOWER, 1999, ceiling_limits(20).w, Status.OVERSPEED, set()),
    ],
    ids=["t6", "t9", "t4", "t3", "short of t7"],
)
def test_to_be_on_a_limit_is_not_to_exceed_it(route, d, v, status, commanded):
    supervision = Cab(route).at(d, v)
    assert (supervision.status, commands(supervision)) == (status, commanded)


def test_r3_revokes_at_exactly_the_ceiling_speed():
    cab = Cab(SVL)
    assert [cab.at(3600, v).status for v in (40.1, 40)] == [Status.OVERSPEED, Status.INDICATION]


def test_a_speed_limit_holds_from_its_start_up_to_but_not_at_its_end():
    route = line((2000, 20), (3000, 40))
    assert [Cab(route).at(d, 10).v_mrsp for d in (2000, 3000)] == [20, 40]


def test_a_release_speed_as_high_as_a_crawling_ceiling_counts_as_0():
    """3.13.10.4.13. At 1 m/s, W lies at 4994.5 m, and release speed monitoring starts at 4996.5 m."""
    assert Cab(line((1000, 1), end=RELEASE.end)).at(4995, 1).status is Status.WARNING


def test_standstill_revokes_the_brake_even_past_the_svl_under_a_ceiling_of_0():
    cab = Cab(line((4000, 0), end=stop()))
    assert [commands(cab.at(d, v)) for d, v in [(4990, 3), (5001, 0)]] == [{"EB"}, set()]


def test_a_far_target_does_not_hide_a_near_one():
    assert Cab(line((6000, 30), end=stop())).at(4701, 20).service_brake


def test_the_ceiling_triggers_in_tsm_short_of_the_indication_for_the_only_target():
    cab = Cab(SLOWER)
    cab.at(1300, 30)
    assert commands(cab.at(0, 152 * KMH)) == {"SB"}


def test_entering_rsm_too_fast_revokes_the_service_brake_too():
    """3.13.10.6.4."""
    cab = Cab(RELEASE)
    assert [commands(cab.at(d, 20)) for d in (4741, 4921)] == [{"TCO", "SB"}, {"EB"}]


@pytest.mark.parametrize(
    ("route", "d", "v", "beyond"),
    [
        (SVL, 4440, 20, TSM),
        (SVL, 4990.875, 0.5, TSM),
        (RELEASE, 4920, 9, RSM),
        (line(end=stop(v_release=10)), 4900, 9, RSM),
    ],
    ids=["I", "I at a crawl", "SBI1", "SBI2"],
)
def test_csm_lasts_until_the_front_has_passed_the_place(route, d, v, beyond):
    assert [Cab(route).at(d + off, v).monitoring for off in (0, 0.001)] == [CSM, beyond]


@pytest.mark.parametrize(
    ("limits", "end"), [([(2000, 20)], End()), ([], End(EndKind.LOA, 2000, 20))], ids=["MRSP", "LOA"]
)
def test_a_target_exactly_as_fast_as_the_ceiling_is_not_supervised(limits, end):
    """[6] of table 16."""
    cab = Cab(line(*limits, end=end))
    cab.at(1300, 30)
    cab.receive(line((1000, 20), (1500, 30), *limits, end=end))
    assert cab.at(1400, 20).monitoring is CSM


@pytest.mark.parametrize(("v_release", "v", "monitoring"), [(5, 9, TSM), (5, 4, RSM), (None, 1, TSM)])
def test_when_the_release_speed_falls_rsm_gives_way_if_there_is_an_indication_or_no_release(v_release, v, monitoring):
    """[4] of table 16. For 5 m/s, release speed monitoring starts at 4972.5 m."""
    cab = Cab(RELEASE)
    cab.at(4950, 9)
    cab.receive(line(end=stop(overlap=500, v_release=v_release)))
    assert cab.at(4950, v).monitoring is monitoring


def test_relocation_alone_does_not_leave_rsm():
    cab = Cab(RELEASE)
    assert [cab.at(d, v).monitoring for d, v in [(4950, 9), (4900, 11)]] == [RSM, RSM]


@pytest.mark.parametrize(("svl", "monitoring"), [(5001, TSM), (5001.05, CSM)])
def test_while_the_doubt_is_the_same_a_target_that_moves_over_a_metre_is_another(svl, monitoring):
    cab = Cab(SVL)
    cab.at(4441, 20, doubt=10)
    cab.receive(line(end=stop(svl)))
    assert cab.at(4450, 5, doubt=10).monitoring is monitoring


def test_a_target_that_is_passed_is_not_mistaken_for_the_next_however_near():
    cab = Cab(line((2000, 20), (2000.3, 30), (2000.6, 20)))
    assert [cab.at(d, v).monitoring for d, v in [(1300, 30), (2000.4, 19)]] == [TSM, CSM]


@pytest.mark.parametrize(
    ("d", "kmh", "limit", "exceeded", "row"),
    [
        (0, 150, Limit.W, "W 149.0 for a limit", "3.13.10.3.3, t3"),
        (0, 155, Limit.EBI, "EBI 154.", "3.13.10.3.3, t5"),
        (3600, 150, Limit.W, "W 149.0 for a limit", "3.13.10.4.10, t9"),
        (3600, 152, Limit.SBI, "SBI 151.0 for a limit", "3.13.10.4.10, t12"),
        (3600, 155, Limit.EBI, "EBI 154.", "3.13.10.4.10, t15"),
        # The EBD has 19 m/s at 4819.5 m.
        (4819.5 - 7 * 20, 72, Limit.W, "W 68.4 on the curve", "3.13.10.4.10, t7"),
        (4819.5 - 5 * 20, 72, Limit.SBI, "SBI 68.4 on the curve", "3.13.10.4.10, t10"),
    ],
)
def test_the_reason_names_the_row(d, kmh, limit, exceeded, row):
    cab = Cab(SVL)
    cab.at(d, kmh * KMH)
    assert cab.monitor.reason(limit).startswith(f"{kmh}.0 km/h is above {exceeded}")
    assert cab.monitor.reason(limit).endswith(f"({row})")
