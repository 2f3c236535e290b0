"""What the driver is shown."""

from dataclasses import dataclass
from enum import Enum, auto

from evc.driver import BaliseCover, DriverAction
from evc.language import AxleLoadCategory, LoadingGauge
from evc.levels import Level, LevelChoice
from evc.modes.mode import Mode
from evc.national.panel import Panel, StmStatus
from evc.national_values import AdhesionAid
from evc.ports import DirectionController
from evc.supervision.monitor import Supervision
from evc.track_orders import ConditionKind, Setting
from evc.train_data import BrakePosition

_T_DISP_TTI = 14.0  # A.3.1


class Request(Enum):
    """What the driver is asked to acknowledge."""

    TRIP = auto()
    STAFF_RESPONSIBLE = auto()
    BRAKE_RELEASE = auto()
    LEVEL = auto()
    ON_SIGHT = auto()
    LIMITED_SUPERVISION = auto()
    SHUNTING = auto()
    UNFITTED = auto()
    NATIONAL_SYSTEM = auto()
    REVERSING = auto()
    NO_LONGER_NON_LEADING = auto()
    TEXT = auto()


class Step(Enum):
    """What a start of mission (5.4.3), or the recovery from a trip (5.11.2), waits for."""

    DRIVER_ID = auto()
    LEVEL = auto()
    RBC_CONTACT = auto()
    RBC_ANSWER = auto()
    TRAIN_DATA = auto()
    RUNNING_NUMBER = auto()
    START = auto()


class RadioStatus(Enum):
    """3.5.7.1."""

    NO_CONNECTION = auto()
    LOST = auto()
    UP = auto()


class Unsuitability(Enum):
    """3.12.2.3."""

    LOADING_GAUGE = "loading gauge"
    TRACTION_SYSTEM = "traction system"
    AXLE_LOAD = "axle load"


class SystemStatus(Enum):
    """With the wording of ERA_ERTMS_015560 table 68, in the order of the bits of SUBSET-027 4.2.4.23."""

    BALISE_READ_ERROR = "Balise read error"
    TRACKSIDE_MALFUNCTION = "Trackside malfunction"
    COMMUNICATION_ERROR = "Communication error"
    ENTERING_FS = "Entering FS"
    ENTERING_OS = "Entering OS"
    RUNAWAY_MOVEMENT = "Runaway movement"
    SH_REFUSED = "SH refused"
    SH_REQUEST_FAILED = "SH request failed"
    TRACKSIDE_NOT_COMPATIBLE = "Trackside not compatible"
    TRAIN_DATA_CHANGED = "Train data changed"
    TRAIN_REJECTED = "Train is rejected"
    EOA_PASSED = "Unauthorized passing of EOA / LOA"
    NO_AUTHORITY_AT_BORDER = "No MA received at level transition"
    SR_DISTANCE_EXCEEDED = "SR distance exceeded"
    SH_STOP_ORDER = "SH stop order"
    SR_STOP_ORDER = "SR stop order"
    EMERGENCY_STOP = "Emergency stop"
    RV_DISTANCE_EXCEEDED = "RV distance exceeded"
    NO_TRACK_DESCRIPTION = "No track description"
    UNSUITABLE_AXLE_LOAD = "Route unsuitable - axle load category"
    UNSUITABLE_LOADING_GAUGE = "Route unsuitable - loading gauge"
    UNSUITABLE_TRACTION_SYSTEM = "Route unsuitable - traction system"
    GSM_R_REGISTRATION_FAILED = "GSM-R network registration failed"
    FRMCS_REGISTRATION_FAILED = "FRMCS network registration failed"
    PT_DISTANCE_EXCEEDED = "PT distance exceeded"
    NL_NO_LONGER_PERMITTED = "NL no longer permitted"
    ODOMETER_IMPAIRED = "Odometer impaired"
    SM_REFUSED = "SM refused"
    SM_REQUEST_FAILED = "SM request failed"
    ENTERING_SM = "Entering SM"
    CONSIST_UNKNOWN = "Safe consist length no longer available"


class Entry(Enum):
    """The driver's inputs that carry data."""

    DRIVER_ID = auto()
    RUNNING_NUMBER = auto()
    LEVEL = auto()
    RBC = auto()
    TRAIN_DATA = auto()
    SR_LIMITS = auto()
    BALISE_COVER = auto()


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    """As it was sent, control characters and all: whoever shows it must escape it."""
    important: bool = False
    awaits_acknowledgement: bool = False


class Stage(Enum):
    ANNOUNCED = auto()
    IN_FORCE = auto()
    ENDED = auto()  # raise the pantograph, close the main power switch, or open the air intake


@dataclass(frozen=True, slots=True)
class ConditionSymbol:
    """5.18. What the train can do is always ordered, so the driver is never asked to act in its place."""

    kind: ConditionKind
    stage: Stage
    setting: Setting = None
    distance_m: int | None = None
    """To a tunnel stopping area."""


class Front(Enum):
    """From which front end the distance to a location counts (3.15.10.2)."""

    MIN_SAFE = auto()
    ESTIMATED = auto()
    MAX_SAFE = auto()


@dataclass(frozen=True, slots=True)
class SpeedStep:
    """A change of the MRSP."""

    location_m: float
    front: Front
    speed_mps: float


@dataclass(frozen=True, slots=True)
class Slope:
    """For the estimated front (3.15.10.3)."""

    start_m: float
    end_m: float
    permille: int


@dataclass(frozen=True, slots=True)
class ConditionAhead:
    """Where a track condition begins, or with `ends` where its order may be undone."""

    location_m: float
    front: Front
    kind: ConditionKind
    setting: Setting = None
    ends: bool = False


@dataclass(frozen=True, slots=True)
class Planning:
    """The route up to the end of authority (3.15.10), with some of it that the train has passed.

    Locations are on the scale of `Display.front_m`. That of the first indication moves with the speed, and so is in
    `Display.supervision`.
    """

    end_m: float
    """Of the authority, or a temporary EOA before it (3.15.10.5)."""
    end_speed_mps: float = 0.0
    svl_m: float | None = None
    """None for a limit of authority."""
    speeds: tuple[SpeedStep, ...] = ()
    slopes: tuple[Slope, ...] = ()
    conditions: tuple[ConditionAhead, ...] = ()


@dataclass(frozen=True, slots=True)
class TrainView:
    """What a driver can change of the train data."""

    length_m: float
    max_speed_mps: float
    brake_position: BrakePosition
    brake_percentage: float | None
    """None for a gamma train."""
    cant_deficiency_m: float
    axle_load: AxleLoadCategory
    loading_gauge: LoadingGauge | None
    airtight: bool


@dataclass(frozen=True, slots=True)
class RbcContact:
    nid_c: int
    nid_rbc: int
    nid_radio: str | None


@dataclass(frozen=True, slots=True)
class DataView:
    """3.18.6. What is not valid is None, but for the train data, which is then only a proposal."""

    train: TrainView
    train_valid: bool
    driver_id: str | None
    running_number: str | None
    rbc: RbcContact | None
    covers: tuple[BaliseCover, ...]
    """Each with the days that are left, rounded up."""
    sr_speed_mps: float | None
    sr_distance_m: float | None
    system_version: str
    levels: tuple[LevelChoice, ...]
    """Those that the driver may choose (3.18.4.2.5)."""


@dataclass(frozen=True, slots=True)
class Indications:
    """What changes seldom. It stays the same object until one of its fields does."""

    step: Step | None = None
    nid_ntc: int | None = None
    announced_level: LevelChoice | None = None
    radio: RadioStatus = RadioStatus.NO_CONNECTION
    override: bool = False
    track_ahead_free: bool = False
    """The RBC asks whether it is."""
    reversing_permitted: bool = False
    entering: bool = False
    """The speed and the gradient are not known under the whole train (4.4.9.1.4)."""
    crossing_not_protected: bool = False
    unsuitable: tuple[Unsuitability, ...] = ()
    conditions: tuple[ConditionSymbol, ...] = ()
    texts: tuple[Text, ...] = ()
    """Oldest first. `Request.TEXT` is for the first that awaits an acknowledgement."""
    geographical_position_m: int | None = None
    lssma_mps: float | None = None
    """The lowest supervised speed within the authority (4.4.19.1.4)."""
    planning: Planning | None = None
    statuses: tuple[SystemStatus, ...] = ()
    """Oldest first."""
    desk_open: bool = True
    level_valid: bool = False
    slippery: bool = False
    """3.18.4.6.2.3."""
    reversing_limit_m: float | None = None
    """In Reversing, how far back the estimated front may go."""
    manoeuvre_direction: DirectionController | None = None
    """In Supervised Manoeuvre, where the controller has to stand to follow the authority."""
    enabled: tuple[DriverAction | Entry, ...] = ()
    """The inputs that would be taken now. An acknowledgement is taken while there is a `Display.request`."""
    data: DataView | None = None
    national: Panel | None = None
    """Of the national system that is responsible for the train."""
    national_systems: tuple[StmStatus, ...] = ()


@dataclass(frozen=True, slots=True)
class Display:
    mode: Mode
    level: Level
    speed_mps: float
    supervision: Supervision | None
    """None in a mode without speed and distance monitoring. In SN it is the national system's, if that gives one."""
    request: Request | None = None
    adhesion_aid: AdhesionAid = AdhesionAid.NONE
    """What more to show in ceiling speed monitoring on a slippery rail (3.13.10.3.9 and 3.13.10.3.10)."""
    indications: Indications = Indications()
    front_m: float = 0.0
    """The estimated front end, in whole metres on a scale of the on-board's own."""
    min_front_m: float = 0.0
    max_front_m: float = 0.0

    def distance_to(self, location_m: float, front: Front = Front.ESTIMATED) -> float:
        if front is Front.ESTIMATED:
            return location_m - self.front_m
        return location_m - (self.min_front_m if front is Front.MIN_SAFE else self.max_front_m)

    @property
    def time_to_indication_s(self) -> float | None:
        distance = self.supervision.indication_distance if self.supervision else None
        if self.adhesion_aid is not AdhesionAid.TIME_TO_INDICATION or distance is None:
            return None
        return distance / self.speed_mps if distance < _T_DISP_TTI * self.speed_mps else None
