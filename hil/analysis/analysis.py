"""From what traffic leaves behind to its analysis. The figures use all of it, and only what is drawn is thinned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Final

import numpy as np

from hil.analysis.approach import Indication
from hil.analysis.blocking import Blocking, Passage
from hil.analysis.delays import Hindrance, delays, hindrances
from hil.analysis.findings import Analysis, Step, TrainFindings
from hil.analysis.headways import Succession, headways, successions
from hil.traffic.outcome import TrafficResult, TrainResult
from hil.traffic.plan import Plan

# Of all the trains together.
_MOST_POINTS: Final = 25_000
_MOST_STEPS: Final = 20_000
_MOST_DELAYS: Final = 10_000

_NEAR_ENOUGH_M: Final = 1.0
_CUTS: Final = 200
_FINEST_CUT_M: Final = 25
_REACTION_S: Final = 10.0  # of the trackside, beside its points and the interval of its updates


def analyse(plan: Plan, traffic: TrafficResult) -> Analysis:
    keys, length_m = plan.keys, plan.scenario.track.length_m
    scenarios = {service.kind: service.scenario for service in plan.services}
    approaches = {kind: Indication(scenario) for kind, scenario in scenarios.items()}
    passages = {train.name: Passage(train, approaches[train.kind]) for train in traffic.trains if train.trace}
    if in_bands := keys.separation[1].ends_anywhere:
        cuts = _cuts(plan)
        stairways = {passage: passage.band(cuts) for passage in passages.values()}
    else:
        signals = {signal.svl_m: signal.at_m for signal in plan.signals}
        stairways = {
            passage: [
                replace(s, from_m=max(s.from_m, 0.0), to_m=min(s.to_m, length_m)) for s in passage.stairway(signals)
            ]
            for passage in passages.values()
        }
    found = successions(stairways)
    followed: defaultdict[Passage, list[Succession]] = defaultdict(list)
    for succession in found:
        followed[succession.follower].append(succession)
    reaction_s = _REACTION_S + keys.points_s + max(keys.update_s or (0.0,))
    hindered = {passage: list(hindrances(followed[passage], reaction_s)) for passage in passages.values()}

    def findings(train: TrainResult) -> TrainFindings:
        if (passage := passages.get(train.name)) is None:
            return TrainFindings(train.name, train.kind, train.outcome)
        return _findings(passage, stairways[passage], hindered[passage], len(passages), in_bands=in_bands)

    was_held = {passage for passage, held in hindered.items() if any(h.from_s > -np.inf for h in held)}
    return Analysis(
        traffic.separation,
        in_bands,
        traffic.watched,
        tuple((station.name, station.at_m) for station in traffic.stations),
        traffic.signals_m,
        tuple(map(findings, traffic.trains)),
        tuple(sorted(headways(found, was_held), key=lambda headway: headway.touches_s)),
    )


def _cuts(plan: Plan) -> list[float]:
    """Evenly along the line, closer at the platforms, and where the speed limit changes."""
    track = plan.scenario.track
    cuts = set(np.arange(0, track.length_m, max(ceil(track.length_m / _CUTS), _FINEST_CUT_M)).tolist())
    cuts |= {station.at_m + n * _FINEST_CUT_M for station in plan.stations for n in range(-20, 5)}
    return sorted(cuts | {start for start, _ in track.speed_limits_kmh})


def _findings(
    passage: Passage, steps: Sequence[Blocking], hindered: Sequence[Hindrance], among: int, *, in_bands: bool
) -> TrainFindings:
    train, late = passage.train, tuple(delays(passage.train, hindered))
    primary_s, knock_on_s = sum(delay.primary_s for delay in late), sum(delay.knock_on_s for delay in late)
    final_s = late[-1].delay_s if late else 0.0
    every = ceil(len(late) * among / _MOST_DELAYS) or 1
    return TrainFindings(
        train.name,
        train.kind,
        train.outcome,
        round(float(passage.fronts[-1] - passage.fronts[0]), 1),
        round(train.energy_kwh, 3),
        round(primary_s, 2),
        round(knock_on_s, 2),
        round(max(primary_s + knock_on_s - max(final_s, 0.0), 0.0), 2),
        final_s,
        tuple(dict.fromkeys(delay.caused_by for delay in late if delay.caused_by)),
        late[(len(late) - 1) % every :: every],  # with the last
        _path(train, _MOST_POINTS // among),
        _stairway(steps, _MOST_STEPS // among, in_bands=in_bands),
    )


def _path(train: TrainResult, most: int) -> tuple[tuple[float, float], ...]:
    """The point that is farthest from the path so far is added, until none is far."""
    times, fronts = np.array([(point.time_s, point.position_m) for point in train.trace]).T
    kept = np.zeros(len(times), bool)
    kept[[0, -1]] = True
    for _ in range(min(most, 500) - 2):
        errors = np.abs(np.interp(times, times[kept], fronts[kept]) - fronts)
        if errors.max() <= _NEAR_ENOUGH_M:
            break
        kept[errors.argmax()] = True
    return tuple(zip(times[kept].round(1).tolist(), fronts[kept].round(1).tolist(), strict=True))


def _stairway(steps: Sequence[Blocking], most: int, *, in_bands: bool) -> tuple[Step, ...]:
    """If there are too many, neighbouring steps are joined, and cuts are left out."""
    size = ceil(len(steps) / most) or 1
    runs = [steps[n : n + (1 if in_bands else size)] for n in range(0, len(steps), size)]
    return tuple(
        Step(*(round(float(x), 1) for x in (run[0].from_m, run[-1].to_m, run[0].begins_s, run[-1].ends_s)))
        for run in runs
    )
