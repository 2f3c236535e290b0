"""Runs of a national system, watched cycle by cycle on the truth."""

from dataclasses import dataclass
from random import Random

from evc.display import Display
from evc.ports import TrainCommand
from evc.units import KMH
from hil.bench.bench import Bench
from hil.national.line import balise_data
from hil.running.direct import direct_wiring
from hil.running.lockstep import run_in_lockstep
from hil.running.world import World
from hil.scenario.scenario import load_scenario
from hil.trackside.balises import Trackside

TRAIN = {"length_m": 160, "max_speed_kmh": 160, "brake_position": "passenger_p", "brake_percentage": 135}


@dataclass(frozen=True, slots=True)
class Moment:
    time_s: float
    front_m: float
    speed_kmh: float
    display: Display
    command: TrainCommand


class _Watched(World):
    def write(self, now, inputs, outputs):
        super().write(now, inputs, outputs)
        moment = Moment(self.time, self.train.front, abs(self.train.velocity) / KMH, outputs.display, outputs.command)
        self.moments.append(moment)


def scenario(name, nid_ntc, keys=None, **tables):
    """A line of 3 km in that system's level, at a 0.1 s cycle. A table that is given is laid over the one here."""
    plain = {
        "train": {**TRAIN, "national_systems": [nid_ntc]},
        "track": {"level": f"NTC {nid_ntc}", "length_m": 3000, "speed_limits_kmh": 140},
        "ntc": {name: keys or {}},
        "run": {"cycle_s": 0.1, "max_time_s": 400},
    }
    return plain | {key: plain[key] | table if key in plain else table for key, table in tables.items()}


def watch(document, seed=0):
    """The result of a single train on the direct wiring, and every cycle of it."""
    loaded = load_scenario(document)
    ends, ports = direct_wiring(Random(seed), coded=True)
    trackside = Trackside(loaded.track, loaded.national.as_sent(), balise_data(loaded))
    world = _Watched(loaded, seed, Bench(), trackside, ends)
    world.moments = []
    run_in_lockstep(world, ports, loaded.run.cycle_s, None)
    return world.result(), world.moments


def breaches(draw, guarantee, seeds):
    """The seeds for which `guarantee(document, result, moments)` is false. `draw(random)` makes the scenario."""
    documents = {seed: draw(Random(seed)) for seed in seeds}
    return [seed for seed, document in documents.items() if not guarantee(document, *watch(document, seed))]


def stays_before_the_stop(document, result, moments):
    """A guarantee: the true front never passes the supervised location of a signal at stop."""
    return result.svl_margin_m >= 0


def unsupervised(moments):
    """The cycles in which the train moves, nothing supervises its speed, and the emergency brake is off."""
    return [m for m in moments if m.speed_kmh and m.display.supervision is None and not m.command.emergency_brake]
