"""Short scenarios by seed: a train that has only its guaranteed braking nears a signal at stop, badly driven."""

from functools import partial
from math import ceil
from random import Random
from typing import Any, Final

from evc.supervision.brakes import guaranteed_brakes
from evc.units import GRAVITY, KMH, PERMILLE
from hil.scenario.national import NationalSection
from hil.scenario.section import Mistake
from hil.scenario.train import TrainSection

Document = dict[str, Any]
"""Shaped like a scenario file."""

_FARTHEST_M: Final = 6000  # from the start to the signal
_LEAST_ROOM_M: Final = 45
_AFTERMATH_S: Final = 30
PATIENT_S: Final = 600  # a driver can inch on for minutes, which one run in twenty waits for


def generate(seed: int) -> Document:
    random = Random(f"{seed} generator")
    while True:
        try:
            return _scenario(random, seed)
        except Mistake:  # the brake is too weak for the gradient
            continue


def _scenario(random: Random, seed: int) -> Document:
    train, national = _train(random), _national_values(random)
    steepest = random.choice([0, 10, 20, 35])
    gradients = [random.randint(-steepest, min(steepest, 30)) for _ in range(random.randint(1, 6))]
    speed = round(train["max_speed_kmh"] * random.random() ** 2)
    stopping = partial(_stopping, TrainSection(**train), NationalSection(**national), gradients)
    while stopping(speed)[0] > _FARTHEST_M and speed > 0:
        speed = speed * 3 // 4
    start = train["length_m"] + 50
    metres, seconds = stopping(speed)
    stop = start + ceil(_LEAST_ROOM_M + metres * random.uniform(1, 1.2) + random.uniform(0, 50))
    time_limit = PATIENT_S if random.random() < 0.05 else min(ceil(1.2 * seconds) + _AFTERMATH_S, PATIENT_S)
    places = range(start + 1, stop + 200)  # the on-board starts knowing nothing of the track under its rear
    limits = [random.randint(max(speed, 30), 300), *(random.randint(30, 300) for _ in range(random.randint(0, 3)))]
    signals: list[Document] = [{"at_m": stop, "overlap_m": random.choice([0, 0, 50, 200, random.randint(0, 400)])}]
    if stop - start > 400 and random.random() < 0.3:
        signals.insert(0, {"at_m": random.randint(start + 200, stop - 150), "aspect": "clear"})
    level, accuracy = random.choice([1, 1, 2]), random.randint(1, 5)
    return {
        "train": train,
        "national": national,
        "track": {
            "length_m": stop + 600,
            "level": level,
            "speed_limits_kmh": _table(random, limits, places),
            "gradients_permille": _table(random, gradients, places),
            "signal": signals,
        },
        "odometer": {"accuracy_percent": accuracy, "error_percent": accuracy * random.choice([-1, -1, 0, 1])},
        "start": {"position_m": start, "speed_kmh": speed},
        "driver": {"policy": random.choice(["full_power", "full_power", "erratic", *["asleep"] * (speed >= 30)])},
        "fault": [_fault(random, level, start, stop) for _ in range(random.choice([0, 0, 1, 2]))],
        "run": {"cycle_s": 0.1, "max_time_s": time_limit, "seed": seed},
    }


def _stopping(section: TrainSection, national: NationalSection, gradients: list[int], kmh: int) -> tuple[float, float]:
    """Metres and seconds at the weakest deceleration on the steepest downhill, so that no run is lost at its start.

    The on-board's curves keep more in hand, and the speed limits are drawn without regard to it. So about one run in
    thirteen begins with an intervention, from which the train can still stop before the signal.
    """
    values = national.as_sent()
    section.check_holds_on(0, max(map(abs, gradients)), values, slippery=False)
    brakes = guaranteed_brakes(section.data(), values)
    pull = GRAVITY * max(0, -min(gradients)) * PERMILLE / 1.02
    delay = brakes.t_emergency.equivalent + 1
    traction = section.traction_kn[0][1] / section.mass_t if section.traction_kn and section.mass_t else 0.0
    speed = kmh * KMH + pull * delay + traction * (section.traction_cut_off_s + 1)
    braking = speed / max(min(a for above, a in brakes.a_emergency if above <= speed) - pull, 0.001)
    return speed * (delay + braking / 2), delay + braking


def _hundredths(random: Random, lowest: float, highest: float) -> float:
    return round(random.uniform(lowest, highest), 2)


def _table(random: Random, values: list[Any], places: range) -> list[list[Any]]:
    return [list(row) for row in zip([0, *sorted(random.sample(places, len(values) - 1))], values, strict=True)]


def _train(random: Random) -> Document:
    train = random.choice([_lambda_brakes, _gamma_brakes])(random)
    tonnes = 2 * train["length_m"]
    if random.random() < 0.5:
        train["rotating_mass_percent"] = random.randint(2, 15)
    return train | {
        "brakes_as": "guaranteed",
        "downhill_guard": True,
        "service_brake_interface": random.random() < 0.5,
        "service_brake_feedback": random.random() < 0.5,
        "traction_cut_off_interface": random.random() < 0.5,
        "traction_cut_off_s": _hundredths(random, 0, 3),
        "mass_t": tonnes,
        "traction_kn": round(tonnes * random.uniform(0.45, 1.2)),
        "power_kw": tonnes * random.randint(8, 25),
        "davis_a_n": 0,  # resistance would help the brake
        "davis_b_n_per_kmh": 0,
        "davis_c_n_per_kmh2": 0,
    }


def _lambda_brakes(random: Random) -> Document:
    position = random.choice(["passenger_p", "freight_p", "freight_g"])
    return {
        "brake_position": position,
        "brake_percentage": random.randint(50, 250),
        "length_m": random.randint(20, 900 if position == "passenger_p" else 1500),
        "max_speed_kmh": random.randint(12, 40) * 5,
    }


def _gamma_brakes(random: Random) -> Document:
    def by_speed(lowest: float, highest: float, most_rows: int) -> list[list[Any]]:
        values = [_hundredths(random, lowest, highest) for _ in range(random.randint(1, most_rows))]
        return _table(random, values, range(20, 281))

    emergency, service = _hundredths(random, 0.5, 12), _hundredths(random, 0.5, 15)
    return {
        "brake_position": "passenger_p",
        "length_m": random.randint(20, 800),
        "max_speed_kmh": random.randint(12, 60) * 5,
        "emergency_decel_mps2": by_speed(0.6, 1.5, 4),
        "service_decel_mps2": by_speed(0.5, 1.2, 4),
        "kdry_rst": by_speed(0.7, 1, 2),
        "kwet_rst": _hundredths(random, 0.8, 1),
        "emergency_build_up_s": emergency,
        "emergency_react_s": _hundredths(random, 0, emergency),
        "service_build_up_s": service,
        "service_react_s": _hundredths(random, 0, service),
    }


def _national_values(random: Random) -> Document:
    values = {
        **{key: random.random() < 0.5 for key in ("q_nvsbtsmperm", "q_nvemrrls", "q_nvsbfbperm")},
        "m_nvkvint": _hundredths(random, 0.6, 1),
        "m_nvkrint": _hundredths(random, 0.8, 1),
        "m_nvktint": _hundredths(random, 1, 1.3),
        "m_nvavadh": _hundredths(random, 0, 1),
    }
    return {key: value for key, value in values.items() if random.random() < 0.5}


def _fault(random: Random, level: int, start: int, stop: int) -> Document:
    between = partial(_hundredths, random)
    port = random.choice(["odometry", "balise", "train_interface"])
    faults: list[Document] = [
        {"kind": "service_brake_failed"},
        {"kind": random.choice(["odometry_silent", "balise_reader_silent", "train_interface_silent"])},
        {"kind": random.choice(["corrupt_frames", "repeated_frames"]), "port": port, "share": between(0, 1)},
        {"kind": random.choice(["missing_balise", "missing_balise_group", "corrupt_balise"])},
        {"kind": "slip", "percent": random.randint(-20, 20), "for_s": random.randint(1, 10)},
    ]
    if level == 2:
        faults += [
            {"kind": random.choice(["radio_delay", "radio_reordering"]), "delay_s": between(0, 8)},
            {"kind": random.choice(["radio_loss", "radio_duplication", "radio_corruption"]), "share": between(0, 1)},
        ]
    return random.choice(faults) | {"at_m": random.randint(start, stop)}
