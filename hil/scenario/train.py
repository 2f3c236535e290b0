"""`[train]`: what the on-board is told of the train, and how the train really behaves."""

from functools import reduce
from operator import or_
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evc.language import AxleLoadCategory, LoadingGauge, TractionSystem, Voltage
from evc.national_values import AdhesionAid, NationalValues
from evc.ports import SpecialBrakes
from evc.steps import constant
from evc.supervision.brakes import guaranteed_brakes
from evc.supervision.curves import ceiling_limits
from evc.supervision.route import MAX_STEPS
from evc.train_data import BrakeModel, BrakePosition, BuildUp, NormalService, TrainData
from evc.units import GRAVITY, KMH, PERMILLE
from hil.scenario.national import by_speed
from hil.scenario.section import FileKey, Flag, Mistake, Rows, Section, any_case, between, table

MOST_EFFORTS = 1000

_Decelerations = Annotated[Rows, table(0.01, 5, most_rows=MAX_STEPS)]
_Factors = Annotated[Rows, table(0.01, 2, most_rows=MAX_STEPS)]
_Kn = Annotated[Rows, table(0, 10, most_rows=5)]
_Seconds = Annotated[float, between(0, 120)]
SpecialBrake = Annotated[Literal["regenerative", "eddy_current", "magnetic_shoe", "electro_pneumatic"], any_case]


def special_brakes(names: tuple[str, ...]) -> SpecialBrakes:
    return reduce(or_, (SpecialBrakes[name.upper()] for name in names), SpecialBrakes.NONE)


class BrakeTables(Section):
    emergency_decel_mps2: _Decelerations | None = None
    service_decel_mps2: _Decelerations | None = None
    kdry_rst: _Factors | None = None
    kwet_rst: _Factors | None = None
    emergency_build_up_s: _Seconds | None = None
    service_build_up_s: _Seconds | None = None
    emergency_react_s: _Seconds | None = None
    service_react_s: _Seconds | None = None

    def given(self) -> dict[str, object]:
        return {key: value for key in BrakeTables.model_fields if (value := getattr(self, key)) is not None}

    def model(self, in_use: SpecialBrakes = SpecialBrakes.NONE) -> BrakeModel:
        return BrakeModel(
            by_speed(self._needed("emergency_decel_mps2")),
            by_speed(self._needed("service_decel_mps2")),
            self._build_up("emergency", self.emergency_build_up_s, self.emergency_react_s),
            self._build_up("service", self.service_build_up_s, self.service_react_s),
            (by_speed(self._needed("kdry_rst")),),
            by_speed(self._needed("kwet_rst")),
            in_use,
        )

    def _needed(self, key: str) -> Rows:
        rows: Rows | None = getattr(self, key)
        if rows is None:
            raise Mistake(key, "is missing. Give it, or give brake_percentage in place of the brake tables.")
        return rows

    @staticmethod
    def _build_up(brake: str, equivalent: float | None, react: float | None) -> BuildUp:
        if equivalent is None:
            raise Mistake(f"{brake}_build_up_s", "is missing. A train with deceleration tables needs it.")
        if react is not None and react > equivalent:
            raise Mistake(f"{brake}_react_s", f"is {react:g}; give at most the build-up time, {equivalent:g}.")
        return BuildUp(equivalent if react is None else react, equivalent)


class SpecialBrakeTables(BrakeTables):
    """What differs from `[train]` while these brakes are in use."""

    brakes: Annotated[tuple[SpecialBrake, ...], Field(min_length=1)]


class TractionSection(Section):
    voltage: Annotated[Literal["ac_25_kv", "ac_15_kv", "dc_3_kv", "dc_1500_v", "dc_750_v"], any_case]
    nid_ctraction: Annotated[int, between(0, 1023)] = 0

    def system(self) -> TractionSystem:
        return TractionSystem(Voltage[self.voltage.upper()], self.nid_ctraction)


class TrainSection(BrakeTables):
    file: FileKey = None
    length_m: Annotated[float, between(1, 4095)]
    max_speed_kmh: Annotated[float, between(5, 600)]
    brake_position: Annotated[Literal["passenger_p", "freight_p", "freight_g"], any_case]
    brake_percentage: Annotated[float, Field(strict=True)] | None = None
    with_special_brakes: Annotated[tuple[SpecialBrakeTables, ...], Field(max_length=15)] = ()
    normal_service_decel_mps2: _Decelerations | None = None
    kn_uphill_mps2: _Kn = constant(0.0)
    kn_downhill_mps2: _Kn = constant(0.0)
    rotating_mass_percent: Annotated[float, between(0, 50)] | None = None
    service_brake_interface: Flag = False
    service_brake_feedback: Flag = False
    traction_cut_off_interface: Flag = False
    traction_cut_off_s: _Seconds = 0.0

    # For `evc curves` alone. In a run these are measured.
    acceleration_mps2: Annotated[float, between(-5, 5)] = 0.0
    speed_inaccuracy_kmh: Annotated[float, between(0, 100)] | None = None
    position_inaccuracy_m: Annotated[float, between(0, 10_000)] = 0.0

    # For a run alone.
    engine_length_m: Annotated[float, between(1, 4095)] | None = None
    axle_load: Annotated[
        Literal["a", "hs17", "b1", "b2", "c2", "c3", "c4", "d2", "d3", "d4", "d4xl", "e4", "e5"], any_case
    ] = "a"
    loading_gauge: Annotated[Literal["g1", "ga", "gb", "gc", "none"], any_case] = "g1"
    traction_system: Annotated[tuple[TractionSection, ...], Field(max_length=31)] = ()
    airtight: Flag = False
    axles: Annotated[int, between(1, 1022)] | None = None
    national_systems: Annotated[tuple[Annotated[int, between(0, 255)], ...], Field(max_length=31)] = ()
    radio: Flag = True
    mass_t: Annotated[float, between(1, 50_000)] | None = None
    traction_kn: Annotated[Rows, table(0, 10_000, most_rows=MOST_EFFORTS)] | None = None
    power_kw: Annotated[float, between(1, 100_000)] | None = None
    davis_a_n: Annotated[float, between(0, 1e6)] | None = None
    davis_b_n_per_kmh: Annotated[float, between(0, 1e4)] | None = None
    davis_c_n_per_kmh2: Annotated[float, between(0, 1e3)] | None = None
    downhill_guard: Flag = False
    rebad_sbmd_mps2: Annotated[float, between(0.1, 5)] | None = None
    brakes_as: Annotated[Literal["nominal", "guaranteed"], any_case] = "nominal"
    brake_factor: Annotated[float, between(0, 2)] = 1.0

    @model_validator(mode="after")
    def _holds_its_engine(self) -> Self:
        if (self.engine_length_m or 0) > self.length_m:
            raise Mistake("engine_length_m", f"is {self.engine_length_m:g}; give at most length_m, {self.length_m:g}.")
        return self

    @model_validator(mode="after")
    def _brakes_are_whole(self) -> Self:
        if self.brake_percentage is None:
            self._models()
            return self
        if clash := [*self.given(), *(["with_special_brakes"] if self.with_special_brakes else [])]:
            raise Mistake(clash[0], "does not go with brake_percentage. Remove one of the two.")
        longest = 900 if self.brake_position == "passenger_p" else 1500
        for key, value, lowest, highest in (  # 3.13.3.2.1
            ("brake_percentage", self.brake_percentage, 30, 250),
            ("max_speed_kmh", self.max_speed_kmh, 5, 200),
            ("length_m", self.length_m, 1, longest),
        ):
            if not lowest <= value <= highest:
                cure = "Give deceleration tables instead."
                raise Mistake(key, f"is {value:g}; the conversion model takes {lowest} to {highest}. {cure}")
        return self

    @property
    def special_brakes(self) -> SpecialBrakes:
        """Every brake that the train has tables for is active."""
        return special_brakes(tuple(name for tables in self.with_special_brakes for name in tables.brakes))

    def data(self) -> TrainData:
        normal = None
        if self.normal_service_decel_mps2:
            a = by_speed(self.normal_service_decel_mps2)
            normal = NormalService((a, a, a), 0, 0, by_speed(self.kn_uphill_mps2), by_speed(self.kn_downhill_mps2))
        return TrainData(
            length=self.length_m,
            v_max=self.max_speed_kmh * KMH,
            brake_position=BrakePosition[self.brake_position.upper()],
            braking=self.brake_percentage or self._models(),
            normal_service=normal,
            m_rotating_nom=self.rotating_mass_percent,
            t_traction_cut_off=self.traction_cut_off_s,
            service_brake_interface=self.service_brake_interface,
            service_brake_feedback=self.service_brake_feedback,
            traction_cut_off_interface=self.traction_cut_off_interface,
            downhill_guard=self.downhill_guard,
            rebad_sbmd=self.rebad_sbmd_mps2,
            engine_length=self.engine_length_m,
            axle_load=AxleLoadCategory[self.axle_load.upper()],
            loading_gauge=LoadingGauge.__members__.get(self.loading_gauge.upper()),
            traction=tuple(section.system() for section in self.traction_system),
            airtight=self.airtight,
            axles=self.axles,
            national_systems=self.national_systems,
            has_radio=self.radio,
        )

    def check_holds_on(self, start: float, permille: float, national: NationalValues, *, slippery: bool) -> None:
        """Refuses a gradient that either brake does not overcome, whichever special brakes are left."""
        train = self.data()
        rotating = 2.0 if train.m_rotating_nom is None else train.m_rotating_nom
        pull = GRAVITY * abs(permille) * PERMILLE / (1 + rotating / 100)
        fastest = ceiling_limits(train.v_max).ebi
        gradient = f"is {permille:g} from {start:.10g} m, which pulls at {pull:.3f} m/s²"
        if slippery and (limit := slippery_limit(train, national)) <= pull:
            raise Mistake(
                "track.gradients_permille",
                f"{gradient}, and reduced adhesion limits the brake to {limit:g} m/s². "
                "Raise the a_nvmaxredadh values under [national], or ease the gradient.",
            )
        for in_use in (SpecialBrakes.NONE, *(special_brakes(tables.brakes) for tables in self.with_special_brakes)):
            brakes = guaranteed_brakes(train, national, in_use)
            for brake, steps in (("safe emergency", brakes.a_emergency), ("service", brakes.a_service)):
                if (weakest := min(a for speed, a in steps if speed < fastest)) <= pull:
                    raise Mistake(
                        "track.gradients_permille",
                        f"{gradient}, and the train's {brake} deceleration is as low as {weakest:.3f} m/s². "
                        "The brake is too weak for the gradient: give the train more braking, or ease the gradient.",
                    )

    def _models(self) -> tuple[BrakeModel, ...]:
        models = [self.model()]
        for number, tables in enumerate(self.with_special_brakes, 1):
            merged = BrakeTables.model_validate(self.given() | tables.given())
            in_use = special_brakes(tables.brakes)
            try:
                if any(model.special_brakes == in_use for model in models):
                    raise Mistake("brakes", "repeats an earlier list. Merge the two tables.")
                models.append(merged.model(in_use))
            except Mistake as mistake:
                raise Mistake(f"with_special_brakes[{number}].{mistake.key}", str(mistake)) from None
        return tuple(models)


def slippery_limit(train: TrainData, national: NationalValues) -> float:
    limit = train.reduced_adhesion_value(national, additional_brake=False)
    return float("inf") if isinstance(limit, AdhesionAid) else limit
