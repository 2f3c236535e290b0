"""REBAD, judged on true positions. The service brake is weak beside the emergency brake, as Emery has it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evc.track.authority import Authority
from hil.errors import InputError
from tests.hil.traffic.harness import POLICIES, accidents, assert_safe, radio_faults, run, small_line, traffic_cases

TRAIN = {
    "length_m": 100,
    "max_speed_kmh": 160,
    "brake_position": "passenger_p",
    "service_brake_interface": True,
    "service_decel_mps2": 0.5,
    "emergency_decel_mps2": 1.1,
    "kdry_rst": 1,
    "kwet_rst": 1,
    "service_build_up_s": 2,
    "emergency_build_up_s": 2,
    "rebad_sbmd_mps2": 0.7,
    "mass_t": 100,
    "traction_kn": 200,
    "power_kw": 8000,
}
SERVICE_DISTANCE_M = (120 / 3.6) ** 2 / (2 * 0.5)
CLOSED_UP_S = 75


def chase(separation="rebad", *, leader=(), follower=(), policy="full_power", brakes=None, max_time_s=130):
    """A train at 120 km/h, and a faster one which has closed up on it after `CLOSED_UP_S`."""
    trains = [
        {"name": "leader", "kind": "slow", "from_m": 1100, "fault": list(leader)},
        {"name": "follower", "kind": "fast", "fault": list(follower), "driver": {"policy": policy}},
    ]
    kinds = [{"name": "slow", "max_speed_kmh": 125}, {"name": "fast", **(brakes or {})}]
    track = {"length_m": 9000, "speed_limits_kmh": 160, "signal_spacing_m": 4000}
    return small_line(track, max_time_s, kind=kinds, train=trains, **{separation: {}}) | {"train": TRAIN}


def derails(at_s=CLOSED_UP_S):
    return {"kind": "derailment", "at_s": at_s}


def falls_silent(at_s=CLOSED_UP_S):
    return {"kind": "radio_silent", "at_s": at_s}


def gap_at(result, time_s):
    leader, follower = (next(p for p in train.trace if p.time_s >= time_s) for train in result.traffic.trains)
    return leader.position_m - TRAIN["length_m"] - follower.position_m


def reasons(result, kind):
    return [e.detail for e in result.traffic.train("follower").events_of(kind) if e.time_s > CLOSED_UP_S]


@pytest.mark.long
def test_no_train_reaches_a_leader_that_stops_dead_or_runs_over_unlocked_points():
    """The leader derails at any moment, at worst just as it or its follower has fallen silent."""
    closeness = []

    @settings(max_examples=settings().max_examples // 12)
    @given(
        at_s=st.integers(550, 800).map(lambda tenths: tenths / 10),
        silent=st.sampled_from(("leader", "follower", None)),
        faults=st.lists(radio_faults(), max_size=1),
        policy=st.sampled_from(("full_power",) * 4 + POLICIES),
        brakes_as=st.sampled_from(("guaranteed", "nominal")),
        kdry_rst=st.sampled_from((1, 0.8)),
    )
    def holds(at_s, silent, faults, policy, **brakes):
        leader = [derails(at_s), *[falls_silent(at_s)] * (silent == "leader")]
        follower = [*faults, *[falls_silent(at_s)] * (silent == "follower")]
        result = run(chase(leader=leader, follower=follower, policy=policy, brakes=brakes, max_time_s=at_s + 60))
        assert_safe(result)
        speed = next(p for p in result.traffic.train("follower").trace if p.time_s >= at_s).speed_kmh / 3.6
        closeness.append(gap_at(result, at_s) < speed**2 / (2 * TRAIN["service_decel_mps2"]))

    holds()
    assert sum(closeness) > len(closeness) / 4  # nearer than the service brake could have stopped it


@pytest.mark.long
def test_rebad_is_safe_whatever_the_timetable_and_the_points():
    faults = radio_faults() | st.builds(derails, st.integers(30, 150))

    @settings(max_examples=settings().max_examples // 25)
    @given(traffic_cases({"rebad": {"overlap_m": 20}}, faults=faults))
    def holds(scenario):
        assert_safe(run(scenario | {"train": TRAIN}))

    holds()


def test_a_follower_nearer_than_its_service_distance_is_stopped_by_the_emergency_brake():
    result = run(chase(leader=[derails()], max_time_s=115))
    assert_safe(result)
    assert gap_at(result, CLOSED_UP_S) < 0.8 * SERVICE_DISTANCE_M
    assert "supervised location" in reasons(result, "emergency_brake")[0]


def test_the_silence_of_the_leader_brings_both_brakes():
    result = run(chase(leader=[falls_silent()], max_time_s=90))
    assert "no word of the train ahead for 4 s (REBAD)" in reasons(result, "service_brake")
    assert "no word of the train ahead for 10 s (REBAD)" in reasons(result, "emergency_brake")


def test_the_loss_of_the_leaders_integrity_is_an_emergency_for_the_follower():
    scenario = chase(max_time_s=80)
    scenario["traffic"]["train"][0]["driver"] = {"action": [{"at_s": CLOSED_UP_S, "integrity": "lost"}]}
    assert "the train ahead reports an emergency" in reasons(run(scenario), "emergency_brake")[0]


@pytest.mark.long
def test_rebad_does_not_protect_a_train_whose_brakes_give_less_than_they_guarantee():
    """As on very bad rails, where Emery would have it turned off. Moving block has the service distance in hand."""
    slides = {"leader": [derails()], "brakes": {"brake_factor": 0.7}}
    assert "follower ran into leader" in accidents(run(chase("rebad", **slides)))[0]
    assert_safe(run(chase("moving_block", **slides, max_time_s=160)))


@pytest.mark.long
def test_an_on_board_that_moves_the_svl_on_as_well_is_caught(monkeypatch):
    own_end = Authority._own_end

    def relative(self, v_nvrel):
        end = own_end(self, v_nvrel)
        return end._replace(d_ebd=end.d_ebd + self.lead)

    scenario = chase(leader=[derails(), falls_silent()])
    scenario["traffic"]["rebad"] = {"service_brake_after_s": 60, "emergency_brake_after_s": 90}  # the SvL alone is left
    assert_safe(run(scenario))
    monkeypatch.setattr(Authority, "_own_end", relative)
    assert "follower ran into leader" in accidents(run(scenario))[0]


@pytest.mark.long
def test_a_follower_that_is_not_fitted_keeps_the_absolute_distance():
    scenario = chase(max_time_s=CLOSED_UP_S + 1)
    scenario["train"] = {key: value for key, value in TRAIN.items() if key != "rebad_sbmd_mps2"}
    with pytest.raises(InputError, match=r"train\.rebad_sbmd_mps2"):
        run(scenario)
    scenario["traffic"]["kind"][0]["rebad_sbmd_mps2"] = 0.7
    assert gap_at(run(scenario), CLOSED_UP_S) > 0.9 * SERVICE_DISTANCE_M


def test_a_silence_no_longer_than_the_time_between_reports_is_refused():
    scenario = chase()
    scenario["traffic"]["rebad"] = {"reports_every_s": 5}
    with pytest.raises(InputError, match="service_brake_after_s is 4; give more than reports_every_s, 5"):
        run(scenario)
