"""Each model's statistics against a calculation by hand. A share is allowed four standard deviations."""

from math import degrees, inf, sqrt
from statistics import fmean

import pytest

from evc.units import KMH
from hil import run
from hil.devices.radio.bearer import BearerConditions, Direction
from hil.devices.radio.frmcs import bit_error_rate
from hil.devices.radio.networks import network_of
from hil.devices.radio.optical import fan_of
from hil.devices.radio.sounding import SteadyTrain, sound
from hil.errors import InputError
from hil.scenario.bearer import BearerSection, OpticalSection
from hil.scenario.scenario import as_document, load_scenario
from tests.hil.scenarios import scenario
from tests.hil.traffic.harness import small_line

KINDS = ("gsm_r", "frmcs", "leaky_cable", "optical")
COUNT = 4000
DOWN = Direction.TO_TRAIN
CLEAN = {"outages_per_h": 0, "handover_s": 0, "bit_error_rate": 0}


def network(kind, **keys):
    return network_of(BearerSection.model_validate({kind: keys}), 1)


def sounded(kind, speed=50.0, size=50, length=200, **keys):
    return sound(network(kind, **keys), SteadyTrain(speed, length), size, COUNT)


def lost(delays):
    return fmean(delay == inf for delay in delays)


def about(share):
    return pytest.approx(share, abs=4 * sqrt(share * (1 - share) / COUNT))


def takes_s(bearer, now, size=48):
    return [crossing.takes_s for crossing in bearer.crossings(now, DOWN, size)]


def test_gsm_r_delays_have_jansens_quantiles():
    delays = sounded("gsm_r", **CLEAN)
    assert fmean(delay <= 0.5 for delay in delays) == about(0.95)
    assert fmean(delay <= 1.2 for delay in delays) == about(0.99)
    assert 0.3 <= min(delays) < max(delays) <= 2.4
    assert fmean(delays) == pytest.approx(0.95 * 0.4 + 0.04 * 0.85 + 0.01 * 1.8, abs=0.012)


@pytest.mark.parametrize(
    ("keys", "speed", "share"),
    [
        ({"outages_per_h": 360, "outage_s": 2}, 0, 360 * 2 / 3600),
        ({"cell_m": 500, "handover_s": 1}, 50, 50 / 500),
        ({"cell_m": 500, "handover_s": 1}, 100, 100 / 500),
        ({"cell_m": 500, "handover_s": 1}, 0, 0),
        ({"bit_error_rate": 1e-3}, 0, 1 - 0.999**400),
    ],
)
def test_gsm_r_loses_what_meets_an_outage_a_handover_or_a_bit_error(keys, speed, share):
    assert lost(sounded("gsm_r", speed, **CLEAN | keys)) == about(share)


@pytest.mark.parametrize("velocity", [50, -50])
def test_gsm_r_hands_every_train_over_at_the_same_border_and_holds_a_set_up_meanwhile(velocity):
    delays = dict.fromkeys(("least_delay_s", "delay_95_s", "delay_99_s", "most_delay_s"), 0.4)
    cells = network("gsm_r", **CLEAN | delays | {"handover_s": 1})
    border = cells.cell_at(20_000)[0]
    for name, past_s, arrives in (("a", -0.1, True), ("b", 0.25, False), ("c", 1.1, True)):
        bearer = cells.bearer(SteadyTrain(velocity, front=border + velocity * past_s), name)
        assert bool(takes_s(bearer, 0)) is arrives
        assert bearer.signalling_s(0, DOWN) == pytest.approx(0.4 if arrives else 0.4 + 0.75)


def test_frmcs_bit_errors_pass_through_mazzaras_rates_and_grow_between_them():
    assert [bit_error_rate(0, None), bit_error_rate(250 * KMH, None), bit_error_rate(0, 0)] == pytest.approx(
        [2e-4, 6.9e-3, 0.185]
    )
    # The disturbances are 0.0008, 0.02738 / 4 and 1.5187 / 10, so the rate is (1 - 1.15952 ** -0.5) / 2.
    assert bit_error_rate(125 * KMH, -10) == pytest.approx(0.03567, abs=1e-5)


def test_frmcs_corrects_and_repeats_blocks():
    keys = {"speed": 250 * KMH, "block_bits": 256}
    none, one = 0.9931**256, 256 * 0.0069 * 0.9931**255  # errors in a block: 0.170 and 0.302
    assert lost(sounded("frmcs", size=32, corrected_bits=0, attempts=1, **keys)) == about(1 - none)
    assert lost(sounded("frmcs", size=31, corrected_bits=1, attempts=1, **keys)) == about(1 - none - one)
    delays = sounded("frmcs", size=32, corrected_bits=1, attempts=3, **keys)  # 248 bits of data to a block, so two
    assert lost(delays) == about(1 - (1 - (1 - none - one) ** 3) ** 2)
    assert fmean(delay < 0.051 for delay in delays) == about((none + one) ** 2)
    assert {round(delay, 6) for delay in delays} == {0.05, 0.06, 0.07, inf}


def test_frmcs_takes_no_call_under_full_interference():
    assert network("frmcs", interference_db=0).bearer(SteadyTrain(0), "").signalling_s(0, DOWN) == 40


@pytest.mark.parametrize(("size", "slots"), [(48, 1), (49, 2), (144, 3)])
def test_a_cable_message_waits_half_a_cycle_for_its_slot_and_a_cycle_for_each_further_one(size, slots):
    delays = sounded("leaky_cable", size=size, bit_error_rate=0)[1:]
    assert fmean(delays) == pytest.approx((slots - 0.5) * 1.35 + 0.04, abs=4 * 1.35 / sqrt(12 * COUNT))
    assert max(delays) <= slots * 1.35 + 0.04


def test_the_cable_drops_what_fails_its_crc():
    assert lost(sounded("leaky_cable", bit_error_rate=1e-3)) == about(1 - 0.999**400)


def test_a_train_is_polled_once_and_keeps_a_slot_over_a_handover():
    train = SteadyTrain(0, front=19_990)
    bearer, slot_ends_s = network("leaky_cable").bearer(train, ""), 2 * 0.054 + 0.04
    assert takes_s(bearer, 0.05) == pytest.approx([1.35 + slot_ends_s - 0.05])  # it missed the poll at 0
    train.front = 20_010
    assert takes_s(bearer, 13.55) == pytest.approx([slot_ends_s - 0.05])


def test_short_messages_share_a_slot_and_a_long_queue_drops_the_newest():
    bearer = network("leaky_cable").bearer(SteadyTrain(0), "")
    delays = [takes_s(bearer, 0, 24) for _ in range(60)]
    assert delays[0] == delays[1] == pytest.approx([0.148])
    assert delays[2] == pytest.approx([1.498])
    assert delays[-1] == []


def test_a_channel_serves_23_trains_and_the_next_when_one_has_left_or_fallen_silent():
    cable, trains = network("leaky_cable", channels=1), [SteadyTrain(0) for _ in range(25)]
    bearers = [cable.bearer(train, "") for train in trains]
    delays = [takes_s(bearer, 0) for bearer in bearers]
    assert [delay for [delay] in delays[:23]] == pytest.approx([slot * 0.054 + 0.04 for slot in range(2, 25)])
    assert delays[23:] == [[], []]
    trains[5].front = 25_000
    assert takes_s(bearers[23], 10)
    assert not takes_s(bearers[24], 10)
    assert takes_s(bearers[24], 61)


@pytest.mark.parametrize(("angle", "beta", "near_m"), [(40, 44.3, 2.05), (30, 34.1, 2.95), (20, 23.9, 4.51)])
def test_the_fan_of_light_is_that_of_kotakes_table_1(angle, beta, near_m):
    fan = fan_of(OpticalSection(beam_angle_deg=angle))
    assert fan.far_m - fan.near_m == pytest.approx(25)
    assert degrees(fan.far_angle) + angle == pytest.approx(beta, abs=0.1)
    assert fan.near_m == pytest.approx(near_m, abs=0.021)  # 0.1° of the table's angle moves it that much


@pytest.mark.parametrize(
    ("length", "keys", "share"),
    [(200, {"spacing_m": 200}, 0), (200, {"spacing_m": 500}, 0.6), (25, {}, 0.75), (200, {"car_m": 50}, 0.5)],
)
def test_light_reaches_a_train_while_a_receiver_is_in_a_fan(length, keys, share):
    assert lost(sounded("optical", length=length, bounce_m=0, **keys)) == about(share)


def test_a_moving_car_bounces_out_of_a_thin_beam():
    # 10 m along the track the path is 10.198 m, and the beam reaches 10.198 m * tan 0.15° = 26.7 mm up and down.
    bearer = network("optical", bounce_m=0.0267).bearer(SteadyTrain(50, 25, front=10), "")
    assert fmean(not takes_s(bearer, now) for now in range(COUNT)) == about(0.3173)


def test_a_set_up_waits_for_the_next_fan():
    bearer = network("optical").bearer(SteadyTrain(10, 25, front=54.53), "")
    assert bearer.signalling_s(0, DOWN) == pytest.approx(5.01, abs=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_only_a_fault_reorders_and_the_faults_act_on_top(kind):
    def landings(**conditions):
        bearer = network(kind).bearer(SteadyTrain(0), "")
        bearer.conditions = BearerConditions(**conditions)
        return [n / 10 + delay for n in range(200) for delay in takes_s(bearer, n / 10, 2)]

    sound_ones = landings()
    assert [round(t, 6) for t in sound_ones] == sorted(round(t, 6) for t in sound_ones)
    assert landings(delay_s=3) == pytest.approx([t + 3 for t in sound_ones])
    assert len(landings(duplicate_share=1)) == 2 * len(sound_ones) > 300
    assert landings(loss_share=1) == []
    assert (jittered := landings(jitter_s=3)) != sorted(jittered)


def with_bearer(bearer, **sections):
    return scenario(track={"level": 2}, bearer=bearer, start={"speed_kmh": 60}, run={"max_time_s": 22}, **sections)


def authorities_s(result):
    return [event.time_s for event in result.events_of("authority")[1:]]


@pytest.mark.parametrize("kind", KINDS)
def test_a_bearer_gives_the_same_run_on_wires_and_without(kind):
    direct, wired = (run(with_bearer({kind: {}}), wiring=wiring) for wiring in ("direct", "virtual"))
    assert authorities_s(direct)
    assert authorities_s(direct) == pytest.approx(authorities_s(wired), abs=0.11)


def test_the_bearer_follows_the_train_of_the_run():
    dark = {"optical": {"spacing_m": 500}}  # the last car leaves the first fan at 205 m, and the next begins at 505 m
    waited_s = authorities_s(run(with_bearer(dark), wiring="direct"))[0] - (504.5 - 300) / (60 * KMH)
    assert 0 < waited_s < 1  # for the set-up and the session


def test_a_scenarios_fault_strikes_a_modelled_bearer():
    silent = with_bearer({"frmcs": {}}, fault=[{"kind": "radio_silent", "at_s": 0, "for_s": 10}])
    assert 10 < authorities_s(run(silent, wiring="direct"))[0] < 12


def test_a_bearer_at_its_defaults_survives_a_recordings_copy_of_the_scenario():
    loaded = load_scenario(with_bearer({"optical": {}}))
    assert load_scenario(as_document(loaded)).bearer == loaded.bearer


@pytest.mark.parametrize(
    ("bearer", "told"),
    [
        ({}, r"bearer names no bearer. Write one of \[bearer.gsm_r\]"),
        ({"gsmr": {}}, "Did you mean gsm_r"),
        ({"gsm_r": {}, "frmcs": {}}, "bearer.frmcs does not go with gsm_r"),
        ({"gsm_r": {"delay_95_s": 2}}, "bearer.gsm_r.delay_99_s is 1.2, and delay_95_s is 2"),
        ({"gsm_r": {"outage_s": 120}}, "outages_per_h is 30, which fills the hour"),
        ({"frmcs": {"corrected_bits": 32}}, "Give at most 31"),
        ({"leaky_cable": {"slots": 2}}, "leaves no slot for a train"),
        ({"leaky_cable": {"slots": 34}}, "do not fit into the cycle. Give more than 9671"),
        ({"optical": {"beam_m": 1, "beam_angle_deg": 90}}, "Give more than 4"),
    ],
)
def test_a_bad_bearer_is_refused(bearer, told):
    with pytest.raises(InputError, match=told):
        load_scenario(with_bearer(bearer))


def test_a_bearer_needs_an_rbc():
    with pytest.raises(InputError, match="bearer is given, and the line has no RBC"):
        load_scenario(scenario(bearer={"frmcs": {}}))


@pytest.mark.parametrize(("slots", "served"), [(2, 1), (3, 2)])
def test_the_trains_of_a_line_share_the_cables_slots(slots, served):
    cable = {"leaky_cable": {"channels": 1, "slots": slots, "polling_slots": 1, "cycle_s": 0.2}}
    line = small_line(max_time_s=8, train=[{"from_m": 1400}, {"from_m": 200}]) | {"bearer": cable}
    trains = run(line, wiring="direct").traffic.trains
    assert sum(bool(train.events_of("rbc")) for train in trains) == served
