"""Which information is accepted in which level (4.8.3) and in which mode (4.8.4).

A level column has a letter each for level 0, NTC, 1 and 2: Accepted, Rejected, or stored if a transition is
announced to level 1, to level 2, or to Either.
"""

from enum import Flag, auto
from typing import Final, NamedTuple, TypeAlias

from evc import language as lang
from evc.language import TrackMessageKind as Kind
from evc.modes.mode import ON_LINE, Mode, modes

Key: TypeAlias = type | Kind
"""A packet's class, or the kind of a radio message that says something by itself."""


class Proviso(Flag):
    NONE = 0
    DESK = auto()  # 4.8.4 [2]: in SB, a desk is open
    RECOGNITION = auto()  # 4.8.4 [1]: in PT, the level is 2 and the RBC has recognised the exit from TR
    DATA_IN_SB = auto()  # 4.8.4 [4]: the train data is valid
    DATA_IN_PT = auto()
    RUNNING_NUMBER = auto()  # 4.8.4 [11]: in SB, it is valid
    ACKNOWLEDGED = auto()  # 4.8.3 [3]: the RBC has acknowledged this kind of train
    CONSIST = auto()  # 4.8.3 [17]: the RBC has acknowledged the consist's length
    NO_EMERGENCY_STOP = auto()  # 4.8.3 [5]
    LRBG = auto()  # it has locations, so a radio message must name its LRBG


class Rule(NamedTuple):
    name: str
    from_track: str
    from_rbc: str
    modes: frozenset[Mode]
    provisos: Proviso = Proviso.NONE
    as_infill: bool = False
    expected_in_vain: bool = False
    """It is laid for some modes alone, so a refusal in the others is not worth telling."""


INFILL_LEVELS: Final = "RRA1"
INFILL_MODES: Final = modes("FS AD LS")

_NEVER, _ALWAYS = "RRRR", "AAAA"
_LEVEL_1, _LEVEL_2, _ONLY_1, _ONLY_2 = "11A1", "222A", "RRAR", "RRRA"
_FITTED = "AEAA"

_ALL = frozenset(Mode) - modes("NP SF IS")
_IN_LEVEL_2 = ON_LINE | modes("SB SM PT")
_ROUTE = ON_LINE | modes("SB UN PT SN")
_PROFILE = _ROUTE | modes("SM")
_LASTING = _PROFILE | modes("TR")

_AWAKE = Proviso.DESK | Proviso.RECOGNITION
_LOCATED = _AWAKE | Proviso.LRBG
_READY = _LOCATED | Proviso.DATA_IN_SB | Proviso.DATA_IN_PT
_DESCRIBED = _READY | Proviso.ACKNOWLEDGED | Proviso.CONSIST
_UNSTOPPED = Proviso.ACKNOWLEDGED | Proviso.NO_EMERGENCY_STOP | Proviso.LRBG


def _description(name: str, accepted_in: frozenset[Mode]) -> Rule:
    return Rule(name, _LEVEL_1, _LEVEL_2, accepted_in, _DESCRIBED, as_infill=True)


def _for_some(name: str, from_track: str, accepted_in: frozenset[Mode], *, as_infill: bool = False) -> Rule:
    return Rule(name, from_track, _NEVER, accepted_in, as_infill=as_infill, expected_in_vain=True)


def _answer(name: str, accepted_in: frozenset[Mode], provisos: Proviso = _AWAKE) -> Rule:
    return Rule(name, _NEVER, _ONLY_2, accepted_in, provisos)


_TRACK_CONDITIONS = _description("track conditions", _LASTING | modes("NL"))
_LEVEL_ORDER = Rule("level transition order", _ALWAYS, _ALWAYS, _ALL - modes("RV"), _AWAKE, as_infill=True)

# fmt: off
RULES: Final[dict[Key, Rule]] = {
    lang.NationalValuesOrder: Rule("national values", _ALWAYS, _LEVEL_2, _ALL, _AWAKE),
    lang.Linking: _description("linking", _PROFILE | modes("NL")),
    lang.MovementAuthority: _description("authority", _ROUTE)._replace(
        provisos=_DESCRIBED | _UNSTOPPED | Proviso.RUNNING_NUMBER),
    lang.Repositioning: Rule("repositioning", _ONLY_1, _NEVER, modes("FS AD LS OS")),
    lang.InfillLocationReference: Rule("infill", INFILL_LEVELS, _NEVER, _ALL),  # its mode is checked later (4.8.1.5)
    lang.GradientProfile: _description("gradient profile", _PROFILE),
    lang.StaticSpeedProfile: _description("speed profile", _PROFILE),
    lang.AxleLoadSpeedProfile: _description("axle load speed profile", _PROFILE),
    lang.LevelTransitionOrder: _LEVEL_ORDER,
    lang.ConditionalLevelTransitionOrder: _LEVEL_ORDER._replace(from_rbc=_NEVER, as_infill=False),
    lang.SessionManagement: Rule("session order", _ALWAYS, _ALWAYS, _ALL, Proviso.RECOGNITION),
    lang.RadioNetworkOrder: Rule("radio network order", _ALWAYS, _ALWAYS, _ALL, _AWAKE),
    lang.MaRequestParameters: Rule("MA request parameters", _NEVER, _ALWAYS, _ROUTE, _AWAKE),
    lang.PositionReportParameters: Rule(
        "position report parameters", _NEVER, _ALWAYS, _PROFILE | modes("NL RV"), _AWAKE),
    lang.StopIfInStaffResponsible: _for_some("stop if in SR", "RRAA", modes("SR")),
    lang.StaffResponsibleDistances: _for_some("SR distance from a loop", _ONLY_1, modes("SR")),
    lang.TemporarySpeedRestriction: _description("temporary restriction", _LASTING)._replace(from_track=_FITTED),
    lang.TsrRevocation: Rule("revocation of a restriction", _FITTED, _LEVEL_2, _LASTING, _DESCRIBED & ~Proviso.LRBG),
    lang.TsrInhibition: Rule("inhibition of restrictions from balises", _NEVER, _LEVEL_2, _LASTING, _AWAKE),
    lang.DefaultGradient: Rule("default gradient", _FITTED, _NEVER, _LASTING, _AWAKE | Proviso.DATA_IN_SB),
    lang.RouteSuitability: _description("route suitability", _ROUTE),
    lang.AdhesionFactor: Rule("adhesion factor", "11AR", _LEVEL_2, _PROFILE, _READY, as_infill=True),
    lang.TextMessage: Rule("text message", _FITTED, _LEVEL_2, _LASTING | modes("RV"), _AWAKE),
    lang.GeographicalPosition: Rule("geographical position", _FITTED, _LEVEL_2, _LASTING | modes("NL"), _LOCATED),
    lang.RbcTransitionOrder: Rule("RBC transition order", _ONLY_2, _ONLY_2, _ALL - modes("UN SN RV"), _DESCRIBED),
    lang.DangerForShunting: _for_some("danger for shunting", _ALWAYS, modes("SH")),
    lang.StopShuntingOnDeskOpening: _for_some("stop shunting on desk opening", _ALWAYS, modes("PS")),
    lang.RadioInfillArea: _for_some("radio infill area", INFILL_LEVELS, ON_LINE, as_infill=True),
    lang.InfillSessionManagement: _for_some("session order for an RIU", _ONLY_1, ON_LINE),
    lang.EndOfLoopMarker: _for_some("end of loop marker", _ALWAYS, _ALL - modes("SB PS SH PT")),
    lang.TrackConditions: _TRACK_CONDITIONS,
    lang.TractionChange: _TRACK_CONDITIONS,
    lang.CurrentChange: _TRACK_CONDITIONS,
    lang.StationPlatforms: _TRACK_CONDITIONS,
    lang.BigMetalMasses: Rule(
        "big metal masses", _ALWAYS, _LEVEL_2, _ALL - modes("RV"), _READY | Proviso.CONSIST, as_infill=True),
    lang.TrainRunningNumberOrder: _answer("train running number", _IN_LEVEL_2 | modes("NL TR RV"), Proviso.DESK),
    lang.ReversingArea: _description("reversing area", _ROUTE | modes("RV")),
    lang.ReversingSupervision: _description("reversing supervision", _ROUTE | modes("RV")),
    lang.DefaultInformation: Rule("default information", _ALWAYS, _NEVER, _ALL, Proviso.DESK),
    lang.TrackAheadFree: Rule("track ahead free", "AAAR", _NEVER, _ROUTE | modes("TR"), Proviso.DESK),
    lang.PermittedBrakingDistances: _description("permitted braking distance", _ROUTE),
    lang.LevelCrossing: _description("level crossing", _PROFILE)._replace(from_track="EEAA"),
    lang.VirtualBaliseCoverOrder: Rule("virtual balise cover", _ALWAYS, _NEVER, _ALL),
    lang.GenericLsMarker: Rule("generic LS marker", _ALWAYS, _NEVER, _ALL),
    lang.LssmaToggle: Rule(
        "LSSMA order", _LEVEL_1, _LEVEL_2, ON_LINE | modes("UN SN"), _UNSTOPPED, expected_in_vain=True),
    lang.OutsideData: Rule("data for other applications", _ALWAYS, _ALWAYS, _ALL, as_infill=True),

    Kind.SR_AUTHORISATION: _answer(
        "SR authorisation", modes("SB SR PT"), _DESCRIBED & ~Proviso.LRBG | Proviso.RUNNING_NUMBER),
    Kind.SM_AUTHORISATION: _answer(
        "SM authorisation", _IN_LEVEL_2, _LOCATED | Proviso.NO_EMERGENCY_STOP | Proviso.CONSIST),
    Kind.SM_REFUSED: _answer("refusal of SM", _IN_LEVEL_2),
    Kind.RECOGNITION_OF_EXIT_FROM_TRIP: _answer("recognition of exit from trip", modes("PT"), Proviso.NONE),
    Kind.ACKNOWLEDGEMENT_OF_CONSIST_LENGTH: _answer(
        "acknowledgement of the consist", _IN_LEVEL_2 | modes("TR"), Proviso.NONE),
    Kind.ACKNOWLEDGEMENT_OF_TRAIN_DATA: Rule(
        "acknowledgement of train data", _NEVER, _ALWAYS, _ROUTE | modes("TR RV"), Proviso.DESK),
    Kind.REQUEST_TO_SHORTEN_MA: _answer("request to shorten the authority", modes("FS AD LS OS"), _UNSTOPPED),
    Kind.CONDITIONAL_EMERGENCY_STOP: Rule(
        "conditional emergency stop", _NEVER, _LEVEL_2, modes("SM FS AD LS OS UN SN"), Proviso.LRBG),
    Kind.UNCONDITIONAL_EMERGENCY_STOP: Rule(
        "unconditional emergency stop", _NEVER, _LEVEL_2, _PROFILE - modes("PT"), Proviso.DESK),
    Kind.REVOCATION_OF_EMERGENCY_STOP: _answer("revocation of an emergency stop", modes("SM FS AD LS OS PT")),
    Kind.SH_REFUSED: _answer("refusal of shunting", _IN_LEVEL_2, _AWAKE | Proviso.ACKNOWLEDGED),
    Kind.SH_AUTHORISED: _answer("shunting authorisation", _IN_LEVEL_2, _AWAKE | Proviso.ACKNOWLEDGED),
    Kind.TRACK_AHEAD_FREE_REQUEST: _answer(
        "track ahead free request", modes("SB LS SR OS PT"), _LOCATED | Proviso.ACKNOWLEDGED),
    Kind.TRAIN_REJECTED: _answer("rejection of the train", modes("SB")),
    Kind.TRAIN_ACCEPTED: _answer("acceptance of the train", modes("SB")),
    Kind.SOM_POSITION_REPORT_CONFIRMED: _answer("confirmation of the position", modes("SB")),
    Kind.ASSIGNMENT_OF_COORDINATE_SYSTEM: Rule(
        "co-ordinate system", _NEVER, _ALWAYS, modes("SB SM SR NL UN PT SN"), _LOCATED),
}
# fmt: on
