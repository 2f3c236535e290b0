"""What `evc plan --under-etcs` takes from its files, beyond the line and the train."""

import json
from dataclasses import replace
from pathlib import Path

from evc.units import PERMILLE
from hil.errors import InputError
from hil.planning import liu
from hil.planning.permitted import Permitted, as_sent
from hil.planning.sources import NamedLine, NamedTrain, is_liu_train, scenario_at
from hil.scenario.importing import Importer
from hil.scenario.national import NationalSection
from hil.scenario.section import Mistake, validate
from hil.scenario.timetable import SHORT_OF_SIGNAL_M, last_signal
from hil.scenario.train import TrainSection


def under_etcs(way: NamedLine, line: Path, train: NamedTrain, file: Path) -> tuple[NamedLine, NamedTrain]:
    """The line as that train's on-board would let it be driven, and the train as long as the on-board takes it to be.

    A line that is a scenario brings its national values, its odometer, and the signal at which the run ends.
    """
    section, notes = _train_at(file)
    if scenario := scenario_at(line):
        signal = last_signal(scenario.track, scenario.start.position_m)
        national, end = scenario.national, (signal.at_m, signal.svl_m)
        permitted = Permitted.of(scenario.model_copy(update={"train": section}))
        way = replace(way, stops=(way.stops[0], signal.at_m - SHORT_OF_SIGNAL_M))
    else:
        national, end = NationalSection(), None
        permitted = Permitted(section.data(), national.as_sent(), special_brakes=section.special_brakes)
    start, steepest = min(as_sent(way.course.gradients), key=lambda row: row[1])
    try:
        section.check_holds_on(start, min(round(steepest / PERMILLE), 0), national.as_sent(), slippery=False)
    except Mistake as mistake:
        raise InputError(f"{line}: the gradient {mistake}") from None
    vehicle = replace(train.vehicle, length=section.data().length)
    train = replace(train, vehicle=vehicle, notes=(*notes, *train.notes))
    return replace(way, course=permitted.course(way.course, end)), train


def _train_at(path: Path) -> tuple[TrainSection, list[str]]:
    if is_liu_train(path):
        assumed = ", ".join(f"{key} = {json.dumps(value)}" for key, value in liu.TRAIN_DATA.items())
        note = f"Liu's trains lack train data. These values are assumed: {assumed}."
        return validate(TrainSection, liu.TRAIN_DATA, str(path)), [note]
    if scenario := scenario_at(path):
        return scenario.train, []
    importer = Importer(str(path), Path())
    return validate(TrainSection, importer.train_alone(path), str(path)), importer.notes
