"""What the tests of every way to separate trains share: a short line, generated traffic on it, and the verdict."""

from math import inf

from hypothesis import given, settings
from hypothesis import strategies as st

import hil
from hil.scenario.faults import ON_RADIO, RADIO_DELAYS, RADIO_SHARES

TRAIN = {
    "length_m": 100,
    "max_speed_kmh": 100,
    "brake_position": "passenger_p",
    "brake_percentage": 150,
    "service_brake_interface": True,
}
KINDS = [{"name": "slow", "max_speed_kmh": 50, "length_m": 180}, {"name": "fast", "length_m": 60}]
MARK_M = 1100
POLICIES = ("careful", "full_power", "erratic")


def small_line(track=None, max_time_s=400, **traffic):
    """3 km in level 2 with a signal every 400 m. The keys are those of `[traffic]`."""
    return {
        "train": TRAIN,
        "track": {"level": 2, "length_m": 3000, "speed_limits_kmh": 100, "signal_spacing_m": 400} | (track or {}),
        "start": {"position_m": 200},
        "run": {"cycle_s": 0.1, "max_time_s": max_time_s},
        "traffic": {"kind": KINDS} | traffic,
    }


def station(loops=0):
    return [{"name": "B", "at_m": MARK_M, "loops": loops}]


def run(scenario, **options):
    return hil.run(scenario, **{"wiring": "direct"} | options)


@st.composite
def radio_faults(draw):
    kind = draw(st.sampled_from(ON_RADIO))
    fault = {"kind": kind.value, "at_s": draw(st.integers(0, 150)), "for_s": draw(st.integers(5, 120))}
    if kind in RADIO_DELAYS:
        fault["delay_s"] = draw(st.integers(1, 20))
    if kind in RADIO_SHARES:
        fault["share"] = draw(st.sampled_from((0.3, 0.7, 1.0)))
    return fault


@st.composite
def traffic_cases(draw, keys=None, *, track=None, kinds=KINDS, policies=POLICIES, faults=None, loops=(0, 1), most=3):
    """A careful train that stays at a station, and others soon after it, which so come up behind it or overtake.

    `keys` are those of `[traffic]` that choose the separation.
    """
    faults = st.lists(radio_faults() if faults is None else faults, max_size=2)
    trains, departure_s = [], 0
    for number in range(draw(st.integers(2, most))):
        calls = number == 0 or draw(st.booleans())
        trains.append(
            {
                "name": f"t{number}",
                "kind": draw(st.sampled_from([kind["name"] for kind in kinds])),
                "departure_s": departure_s,
                "to_m": 1900,
                "driver": {"policy": draw(st.sampled_from(policies)) if number else "careful"},
                "fault": draw(faults),
                "stop": [{"station": "B", "dwell_s": draw(st.integers(0 if number else 40, 80))}] * calls,
            }
        )
        departure_s += draw(st.integers(1, 40))
    timing = {"detection_s": draw(st.sampled_from((1, 0, 5))), "points_s": draw(st.sampled_from((6, 20)))}
    stations = station(draw(st.sampled_from(loops)))
    scenario = small_line(track, 260, kind=kinds, station=stations, train=trains, **timing | (keys or {}))
    scenario["run"]["seed"] = draw(st.integers(0, 1000))
    return scenario


def accidents(result):
    return [c.detail for c in result.checks if c.key in ("keeps_apart", "points_locked") and not c.passed]


def assert_safe(result):
    """On true positions: no train reached the one ahead, or ran over points that were not locked for it."""
    assert any(check.key == "keeps_apart" for check in result.checks)
    assert accidents(result) == []


def safe_runs(cases, one_in):
    """The property that no case ends in an accident, on one in so many of the profile's examples. Gives the traffic."""
    runs = []

    @settings(max_examples=settings().max_examples // one_in)
    @given(cases)
    def holds(scenario):
        result = run(scenario)
        assert_safe(result)
        runs.append(result.traffic)

    holds()
    return runs


def share_of_near_misses(runs, within_m, beyond_m=500):
    """In which a follower came so near. One that never got beyond that place was only put on the line close behind."""

    def came_near(train):
        return train.trace and train.trace[-1].position_m > beyond_m and (train.least_gap_m or inf) < within_m

    return sum(any(map(came_near, traffic.trains[1:])) for traffic in runs) / len(runs)


def trains_of_all(runs):
    return [train for traffic in runs for train in traffic.trains]
