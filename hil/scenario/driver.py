"""`[driver]`: how the driver drives, and a script of what else he does."""

from typing import Annotated, Any, Final, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from evc.display import Request
from evc.driver import DriverAction
from hil.scenario.levels import Country, OneLevel, RbcNumber
from hil.scenario.places import Moment, Place, at_most_one
from hil.scenario.section import Flag, Mistake, Section, any_case, between, show, suggestion

PLANNING_POLICIES: Final = ("mttc", "eetc", "max_coasting", "reduced_speed", "liu_advisory", "yasui")


def one_of(*names: str) -> PlainValidator:
    choices = [name.lower() for name in names]

    def check(value: Any) -> str:
        if (name := str(value).strip().lower() if isinstance(value, str) else show(value)) not in choices:
            raise ValueError(f"is {show(value)}. {suggestion(name, choices)}")
        return name

    return PlainValidator(check)


_Button = Annotated[str, one_of(*DriverAction.__members__)]
_Prompt = Annotated[str, one_of(*Request.__members__, "track_ahead_free", "data_entry", "start")]
_Length = Annotated[float, between(0, 4095)]
_WHEN: Final = frozenset({"at_m", "at_s", "after_s", "standing"})
_PAIRS: Final = (
    ("sr_speed_kmh", "sr_distance_m"),
    ("consist_front_m", "consist_rear_m"),
    ("cover_marker", "cover_days"),
)


class Action(Section):
    at_m: Place | None = None
    at_s: Moment | None = None
    after_s: Moment | None = None
    stop: Flag = False
    standing: Flag = False

    press: _Button | None = None
    level: OneLevel | None = None
    rbc: RbcNumber | None = None
    running_number: Annotated[int, between(1, 99_999_999)] | None = None
    sr_speed_kmh: Annotated[float, between(5, 600)] | None = None
    sr_distance_m: Annotated[float, between(0, 100_000)] | None = None
    desk: Annotated[Literal["a", "b", "closed"], any_case] | None = None
    direction: Annotated[Literal["forward", "neutral", "backward"], any_case] | None = None
    change_ends: Flag = False
    sleeping: Flag | None = None
    non_leading: Flag | None = None
    passive_shunting: Flag | None = None
    automatic_driving: Flag | None = None
    integrity: Annotated[Literal["unknown", "confirmed", "lost"], any_case] | None = None
    consist_front_m: _Length | None = None
    consist_rear_m: _Length | None = None
    cover_marker: Annotated[int, between(0, 63)] | None = None
    cover_days: Annotated[int, between(0, 255)] | None = None
    cover_country: Country | None = None

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        at_most_one(self, "at_m", "at_s", "after_s")
        if self.model_fields_set <= _WHEN:
            raise Mistake("press", "is missing, and so is anything else to do. Give it, or a key such as stop or desk.")
        if self.change_ends and self.desk is not None:
            raise Mistake("desk", "does not go with change_ends. Remove one of the two.")
        for pair in _PAIRS:
            if len(missing := [key for key in pair if getattr(self, key) is None]) == 1:
                raise Mistake(missing[0], f"is missing. Give {' and '.join(pair)} together.")
        if self.cover_country is not None and self.cover_marker is None:
            raise Mistake("cover_marker", "is missing. Give it and cover_days, or remove cover_country.")
        return self


class DriverSection(Section):
    policy: Annotated[str, one_of("careful", "full_power", "erratic", "asleep", *PLANNING_POLICIES)] = "careful"
    grade: Annotated[int, between(1, 4)] = 1
    acknowledges_trip: Flag = False
    ignores: Annotated[tuple[_Prompt, ...], Field(max_length=50)] = ()
    action: Annotated[tuple[Action, ...], Field(max_length=1000)] = ()

    @property
    def plans(self) -> bool:
        return self.policy in PLANNING_POLICIES
