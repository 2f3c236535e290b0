"""What the driver's display shows and sounds (4.2.4.20 to 4.2.4.22), by the clauses of ERA_ERTMS_015560."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from evc.display import ConditionSymbol, Display, RadioStatus, Request, Stage, Step, SystemStatus
from evc.juridical.writer import Values
from evc.language import TractionSystem
from evc.levels import Level
from evc.modes.mode import AD, IS, LS, NL, RV, SF, SM, SN, Mode, modes
from evc.modes.outputs import Output, outputs_of
from evc.national_values import AdhesionAid
from evc.ports import TrainCommand
from evc.supervision.monitor import Monitoring, Status
from evc.track_orders import ConditionKind as Kind
from evc.units import KMH

CSM, TSM, RSM = Monitoring
_INDICATION, _NO_AID = Status.INDICATION, AdhesionAid.NONE  # every cycle asks, and an enum's attributes are slow


class Limits(NamedTuple):
    """Message 20. Each is rounded as it is displayed, and None if it is not."""

    monitoring: Monitoring = CSM
    status: Status = Status.NORMAL
    permitted: float | None = None
    sbi: float | None = None
    target: float | None = None
    target_distance: float | None = None
    release: float | None = None
    tti: int | None = None


_NOTHING: Final = Limits()

# Tables 9 to 15a: the modes that show the permitted speed, the SBI, the target, and the release speed.
_COLUMNS: Final = tuple(map(modes, ("FS AD SM OS SR SH RV", "FS AD", "FS AD SM OS SR", "FS AD SM OS LS")))
_SHOWS: Final = {mode: tuple(mode in column for column in _COLUMNS) for mode in Mode}
_TTI_STEP_S: Final = 1.4  # 8.2.2.5.3
_HALF_KMH: Final = KMH / 2
_NOISE: Final = KMH / 200
_OUTPUTS: Final = {mode: outputs_of(mode) for mode in Mode}  # SUBSET-026 4.7.2

# Tables 59 to 62. The train is ordered wherever it could act, so no symbol asks the driver to.
_MO: Final = "SH - - TR - PT OS - SR - FS NL SB RV - UN - SF SN - LS - AD SM"  # from MO01
_MODES: Final = {Mode(name): f"MO{number:02}" for number, name in enumerate(_MO.split(), 1) if name != "-"}
_MODE_REQUESTS: Final[dict[Request | None, str]] = {
    Request.SHUNTING: "MO02",
    Request.TRIP: "MO05",
    Request.ON_SIGHT: "MO08",
    Request.STAFF_RESPONSIBLE: "MO10",
    Request.REVERSING: "MO15",
    Request.UNFITTED: "MO17",
    Request.NATIONAL_SYSTEM: "MO20",
    Request.LIMITED_SUPERVISION: "MO22",
}
_LEVELS: Final = {Level.ZERO: "LE01", Level.NTC: "LE02", Level.ONE: "LE03", Level.TWO: "LE04"}
_ANNOUNCEMENTS: Final = {Level.ZERO: "LE06", Level.NTC: "LE08", Level.ONE: "LE10", Level.TWO: "LE12"}
_CONDITIONS: Final[dict[Kind, tuple[int | None, ...]]] = {  # announced, in force, ended
    Kind.LOWER_PANTOGRAPH: (2, 1, 4),
    Kind.MAIN_POWER_SWITCH_OFF: (6, 6, 8),
    Kind.NON_STOPPING_AREA: (11, 10, None),
    Kind.RADIO_HOLE: (12, 12, None),
    Kind.NO_MAGNETIC_SHOE_BRAKE: (13, 13, None),
    Kind.NO_EDDY_CURRENT_SERVICE_BRAKE: (15, 15, None),
    Kind.NO_EDDY_CURRENT_EMERGENCY_BRAKE: (15, 15, None),
    Kind.NO_REGENERATIVE_BRAKE: (17, 17, None),
    Kind.AIR_TIGHTNESS: (19, 19, 20),
    Kind.SOUND_HORN: (35, 35, None),
    Kind.TUNNEL_STOPPING_AREA: (37, 36, None),
}
_STAGES: Final = tuple(Stage)


def limits(display: Display) -> Values:
    """The fields of `Limits`, in a plain tuple since every cycle asks."""
    if (seen := display.supervision) is None or display.mode is SN:
        return _NOTHING
    mode, monitoring, status = display.mode, seen.monitoring, seen.status
    permitted, sbi, target, release = _SHOWS[mode]
    v_perm = (seen.speeds.p + _HALF_KMH) // KMH * KMH if permitted else None
    over = sbi and status > _INDICATION and monitoring is not RSM
    v_sbi = (seen.speeds.sbi + _HALF_KMH) // KMH * KMH if over else None
    v_target = distance = v_release = tti = None
    if monitoring is not CSM or display.adhesion_aid is not _NO_AID or mode is RV:
        ahead = monitoring is not CSM or display.adhesion_aid is AdhesionAid.TARGET_INFORMATION
        if (limit := display.indications.reversing_limit_m) is not None:
            distance = (max(-display.distance_to(limit), 0.0) + 5) // 10 * 10
        elif seen.target_distance is not None and target and ahead:
            distance = (seen.target_distance + 5) // 10 * 10  # 8.2.2.2.6
            v_target = (seen.v_target + _HALF_KMH) // KMH * KMH
        if monitoring is not CSM:
            v_release = (seen.v_release + _NOISE) // KMH * KMH if release and seen.v_release else None  # down
        elif target and (time := display.time_to_indication_s) is not None:
            tti = 10 - int(time / _TTI_STEP_S)
    return monitoring, status, v_perm, v_sbi, v_target, distance, v_release, tti


def symbols(display: Display, command: TrainCommand) -> frozenset[str]:
    mode, shown, outputs = display.mode, display.indications, _OUTPUTS[display.mode]
    if mode is IS or not shown.desk_open:
        return frozenset()
    if mode is SF:
        return frozenset({_MODES[SF]})
    wanted = {
        _MODES.get(mode): True,
        _LEVELS[display.level]: shown.level_valid and not (display.level is Level.NTC and mode in (SN, NL)),
        _asked_or_announced(display): True,
        "MO03": shown.override and Output.OVERRIDE in outputs,
        "ST01": (command.emergency_brake or command.service_brake) and Output.BRAKE in outputs,
        "ST02": shown.slippery and Output.SLIPPERY_RAIL in outputs,
        "ST03": shown.radio is RadioStatus.UP,
        "ST04": shown.radio is RadioStatus.LOST,
        "ST05": shown.step is Step.RBC_ANSWER,
        "ST06": shown.reversing_permitted,
        "DR02": shown.track_ahead_free,
        "LX01": shown.crossing_not_protected,
        "LS01": shown.lssma_mps is not None,
        "SM02" if command.engine_opposite else "SM01": mode is SM,
    } | dict.fromkeys(map(_condition, shown.conditions), True)
    return frozenset(symbol for symbol, is_shown in wanted.items() if symbol and is_shown)


def has_texts(display: Display) -> bool:
    return display.indications.desk_open and Output.TEXTS in _OUTPUTS[display.mode]


def statuses(display: Display) -> frozenset[SystemStatus]:
    shown, outputs = display.indications, _OUTPUTS[display.mode]
    if Output.STATUSES not in outputs or not shown.desk_open:
        return frozenset()
    names = [each.name for each in shown.statuses]
    names += [f"UNSUITABLE_{each.name}" for each in shown.unsuitable if Output.UNSUITABILITY in outputs]
    names += [f"ENTERING_{display.mode}"] if shown.entering and Output.ENTERING in outputs else []
    names += ["NL_NO_LONGER_PERMITTED"] if display.request is Request.NO_LONGER_NON_LEADING else []
    return frozenset(SystemStatus[name] for name in names)


def sounds(before: Limits, now: Limits, mode: Mode) -> Iterator[str]:
    """Those that speed and distance monitoring starts (chapter 7, and 8.2.2.5.7)."""
    if mode is AD:
        return
    braking_for = now.monitoring is not CSM and (before.monitoring is CSM or before.target != now.target)
    if (braking_for and mode is not LS) or (now.tti and not before.tti):
        yield "Sinfo"
    if now.status is Status.OVERSPEED and now.monitoring is TSM and before[:2] != now[:2]:
        yield "S1"
    if now.status is Status.WARNING and before.status is not Status.WARNING:
        yield "S2"


def _asked_or_announced(display: Display) -> str | None:
    """Area C1, where a mode's acknowledgement comes first (8.2.3.2.6)."""
    announced = display.indications.announced_level if Output.LEVEL_ANNOUNCEMENT in _OUTPUTS[display.mode] else None
    if display.request is Request.LEVEL:
        return "LE09" if (announced or display).level is Level.NTC else "LE07"
    return _MODE_REQUESTS.get(display.request) or (_ANNOUNCEMENTS[announced.level] if announced else None)


def _condition(symbol: ConditionSymbol) -> str | None:
    if isinstance(symbol.setting, TractionSystem):
        return f"TC{23 + 2 * symbol.setting.voltage.value}"
    number = _CONDITIONS[symbol.kind][_STAGES.index(symbol.stage)]
    return f"TC{number:02}" if number else None
