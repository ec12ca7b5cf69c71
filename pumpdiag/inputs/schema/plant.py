"""Sections that describe what is built."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pumpdiag.equations.attainable import STYLES
from pumpdiag.equations.materials import MATERIALS, hazen_williams_c
from pumpdiag.equations.pipes import FITTINGS
from pumpdiag.inputs.errors import advice, not_known
from pumpdiag.inputs.schema.fields import (
    Amount,
    Control,
    Count,
    DayWindow,
    Diameter,
    Efficiency,
    Files,
    Lack,
    Level,
    MaterialName,
    Motor,
    Percent,
    Positive,
    Section,
    Smoothness,
    Speed,
    as_list,
    choice,
)
from pumpdiag.inputs.schema.records import TableFile
from pumpdiag.language import _
from pumpdiag.plain import nan


class Lift(Section):
    static_head_m: Level | None = None
    """The height from the water's surface at the source to the delivery. Default: from the levels."""
    suction_lift_m: Level | None = None
    """How far the pump is above the source's surface."""
    suction_head_m: Level | None = None
    """How far the pump is below the source's surface. Give this or `suction_lift_m`."""
    suction_level_m: Level | None = None
    """The elevation of the source's surface."""
    discharge_level_m: Level | None = None
    """The elevation of the delivery."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("suction_lift_m", "suction_head_m")


class PipeSpec(Section):
    name: str | None = None
    """A label. In a well, name the first pipe `riser` to have its friction added to the gauge's head."""
    length_m: Annotated[Positive, Field(le=1e6)]
    """The pipe's length."""
    diameter_mm: Diameter
    """Its inner diameter."""
    material: MaterialName | None = None
    """One of the [materials](#materials). Another name needs a C or a roughness, and that pipe does not age."""
    age_years: Annotated[Amount, Field(le=200)] | None = None
    """The pipe's age, which lowers the C of its material. Default: 0."""
    hazen_williams_c: Smoothness | None = None
    """The pipe's Hazen-Williams C today. Default: from material and age."""
    roughness_mm: Amount | None = None
    """The roughness for Darcy-Weisbach, in place of a C."""
    fittings: dict[str, Annotated[int, Field(strict=True, ge=0, le=10_000)]] = Field(default_factory=dict)
    """The number of each [fitting](#fittings), as in `{ bend_90 = 2 }`."""
    equivalent_length_m: Amount = 0
    """A further length of pipe that stands for other fittings."""
    minor_loss_k: Amount = 0
    """The sum of any other loss coefficients, K."""
    throttle_k: Amount = 0
    """The K of a valve that is partly closed. Only the main takes this key."""
    count: Annotated[Count, Field(ge=1)] = 1
    """The number of such pipes side by side."""
    parallel: bool = False
    """Whether this pipe runs beside the entry before it, and not after it."""
    wall_mm: Positive | None = None
    """The wall's thickness, for the surge. Default: typical of the material."""
    pressure_class_m: Positive | None = None
    """The pressure that the pipe is rated for. A surge above it gets a warning."""

    @property
    def c(self) -> float | None:
        """As given, or else from the material and its age. None where a roughness is given in its place."""
        if self.hazen_williams_c is None and self.roughness_mm is None and self.material in MATERIALS:
            return float(hazen_williams_c(self.material, self.diameter_mm / 1000, self.age_years or 0))
        return self.hazen_williams_c

    @property
    def fitting_diameters(self) -> float:
        return sum(FITTINGS[name] * count for name, count in self.fittings.items())

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("hazen_williams_c", "roughness_mm")
        if self.hazen_williams_c is None and self.roughness_mm is None:
            if self.material is None:
                yield Lack(_("give hazen_williams_c, roughness_mm, or material with age_years."))
            elif self.material not in MATERIALS:
                yield not_known(self.material, MATERIALS)
        if (self.roughness_mm or 0) > self.diameter_mm / 4:
            yield _("the roughness is over a quarter of the diameter. Check its unit.")
        for name in self.fittings:
            if name not in FITTINGS:
                yield _('unknown fitting "{name}". {advice}', name=name, advice=advice(name, FITTINGS))


class CurveSpec(TableFile):
    file: Files | None = None  # type: ignore[assignment]
    """A table of [pump curves](tables.md#pump-curves), in place of the lists."""
    series: str | None = None
    """Which curve to take, if the file holds several. Default: the pump's `name`, or else the first."""
    flow_m3_s: list[Amount] | None = None
    """The flow at each point."""
    head_m: list[Amount] | None = None
    """The head at each flow."""
    efficiency_pct: list[Annotated[Amount, Field(le=100)]] | None = None
    """The pump's efficiency at each flow."""
    power_kw: list[Amount] | None = None
    """The shaft power at each flow."""
    npshr_m: list[Amount] | None = None
    """The NPSH required at each flow."""
    wire_to_water: bool = False
    """Whether the efficiency and the power already include the motor."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("file", "head_m")
        if self.file is None:
            lists = (self.flow_m3_s, self.head_m, self.efficiency_pct, self.power_kw, self.npshr_m)
            if not self.flow_m3_s or not self.head_m:
                yield Lack(_("give a file, or lists of flow and head."))
            elif len({len(each) for each in lists if each is not None}) > 1:
                yield _("the lists differ in length. Give one value for each flow, with no comma for decimals.")


def _file_or_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


Style = Annotated[
    str,
    choice(
        STYLES,
        end_suction="succao axial,sucção frontal,monobloco,normalizada",
        double_suction="dupla succao,bipartida,split case",
        sewage="esgoto,wastewater,non clog,submersible sewage,end suction sewage",
    ),
]


class Pump(Section):
    name: str | None = None
    """A name of its own, by which logs and results refer to it."""
    duty: Count = 1
    """How many of these pumps run together."""
    standby: Count = 0
    """How many more are installed as spares."""
    motor: Motor | None = None
    """The kind of motor. Default: as `external`."""
    control: Control | None = None
    """How the flow is controlled: not at all, by a valve or by a drive. Default: as the records suggest."""
    rated_power_kw: Annotated[Positive, Field(le=100_000)] | None = None
    """The nameplate power of one motor."""
    service_factor: Annotated[float, Field(strict=True, ge=1, le=2)] = 1
    """The load that the motor may carry, as a multiple of its rating."""
    rated_speed_rpm: Annotated[Positive, Field(ge=100, le=20_000)] | None = None
    """The nameplate speed. Default: 1750."""
    rated_voltage_v: Positive | None = None
    """The nameplate voltage."""
    rated_current_a: Positive | None = None
    """The nameplate current, to get [power from amps](few-instruments.md#power-from-amps)."""
    capacitors: bool = False
    """Whether there are capacitors between the ammeter and the motor."""
    style: Style | None = None
    """The kind of pump. It sets the efficiency that a new one can attain. Default: by the flow; `sewage` for sewage."""
    rated_frequency_hz: Positive = 60
    """The nameplate frequency."""
    speed_rpm: Positive | None = None
    """The running speed. It needs `rated_speed_rpm`."""
    speed_pct: Speed | None = None
    """The running speed, as a share of the rated one. Default: 100; on a drive, from the records."""
    frequency_hz: Positive | None = None
    """The running frequency."""
    stages: Annotated[int, Field(strict=True, ge=1, le=500)] = 1
    """The number of stages of a new pump in the optimised baseline."""
    curve: Annotated[CurveSpec, BeforeValidator(_file_or_table)] | None = None
    """The maker's curve, at rated speed and for the whole pump. Give a file, or lists with one value for each flow.
    `curve = "pump.csv"` is short for a file with no other key."""
    impeller_pct: Annotated[float, Field(strict=True, ge=60, le=120)] = 100
    """The impeller's diameter, as a share of the one that the curve is for."""
    head_wear_pct: Annotated[Percent, Field(le=60)] = 0
    """The share of its head that the pump is known to have lost."""
    pump_efficiency_pct: Efficiency | None = None
    """The maker's efficiency for the pump alone. It serves where power was not measured."""
    motor_efficiency_pct: Annotated[Efficiency, Field(ge=30)] | None = None
    """The motor's nameplate efficiency. Default: that of an IR3 motor."""
    drive_efficiency_pct: Annotated[Efficiency, Field(ge=50)] | None = None
    """The drive's efficiency. Default: typical of its size and load."""
    motor_age_years: Amount = 0
    """The motor's age. An [old motor](methods.md#assessment) is less efficient."""
    rewinds: Count = 0
    """How many times the motor was rewound."""

    @property
    def speed(self) -> float:
        """Running speed over rated speed."""
        if self.speed_rpm and self.rated_speed_rpm:
            return self.speed_rpm / self.rated_speed_rpm
        return self.frequency_hz / self.rated_frequency_hz if self.frequency_hz else (self.speed_pct or 100) / 100

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("speed_rpm", "speed_pct", "frequency_hz")
        if self.speed_rpm and not self.rated_speed_rpm:
            yield from self._together("speed_rpm", "rated_speed_rpm")
        if not 0.05 <= self.speed <= 1.5:
            yield _("the speed is {share:.0%} of the rated one. Check both.", share=self.speed)


class WellSpec(Section):
    wellhead_level_m: Level | None = None
    """The elevation of the wellhead."""
    static_depth_m: Level
    """The depth of the water with the pump at rest."""
    dynamic_depth_m: Level
    """The depth of the water while pumping."""
    max_dynamic_depth_m: Level | None = None
    """The greatest depth to which the water may safely fall."""
    test_flow_m3_s: Positive | None = None
    """The flow at which the dynamic depth was read. Default: the flow in `[duty]`, or else the median flow."""
    permitted_flow_m3_s: Positive | None = None
    """The highest flow that the permit allows."""
    permitted_hours_per_day: Annotated[Positive, Field(le=24)] | None = None
    """The daily hours of pumping that the permit allows."""

    def conflicts(self) -> Iterator[str]:
        for key in ("dynamic_depth_m", "max_dynamic_depth_m"):
            if (depth := getattr(self, key)) is not None and depth < self.static_depth_m:
                yield _(
                    "{key} is less than static_depth_m, which puts the dynamic level above the static one. "
                    "Pumping lowers the water: give both as depths below the wellhead.",
                    key=key,
                )


class Reservoir(Section):
    useful_volume_m3: Positive
    """The volume between the lowest and the highest working level."""
    start_below_m3: Amount | None = None
    """The pumps start when the tank holds less than this. Default: `baseline.start_pct` of the volume, so 10 %."""
    reserve_m3: Amount | None = None
    """The volume that the level rule keeps, even if it must pump in the peak. Default: 30 % of the volume."""
    larger_volume_m3: Positive | None = None
    """The useful volume of a larger tank to study. Default: 150 % of the volume."""
    no_pumping: Annotated[list[DayWindow], BeforeValidator(as_list)] = Field(default_factory=list)
    """Times of day when pumping is banned, as in `["01:00-05:00"]`."""
    area_m2: Positive | None = None
    """The tank's area, which turns a logged level into a volume."""
    useful_height_m: Positive | None = None
    """The height of the useful volume, in place of the area."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("area_m2", "useful_height_m")
        for key in ("start_below_m3", "reserve_m3"):
            if (getattr(self, key) or 0) >= self.useful_volume_m3:
                yield _("{key} must be less than {other}.", key=key, other="useful_volume_m3")
        if self.larger_volume_m3 and self.larger_volume_m3 <= self.useful_volume_m3:
            yield _("{key} must be less than {other}.", key="useful_volume_m3", other="larger_volume_m3")


class WetWellSpec(Section):
    area_m2: Annotated[Positive, Field(le=1e5)]
    """The well's area. It must be the same from the stop level to the start level."""
    stop_level_m: Level | None = None
    """The level at which the pumps stop. Give it with `start_level_m`. Default: as logged."""
    start_level_m: Level | None = None
    """The level at which the pumps start. Default: as logged."""
    overflow_level_m: Level | None = None
    """The level at which the well overflows. Default: the start level."""

    def conflicts(self) -> Iterator[str]:
        yield from self._together("stop_level_m", "start_level_m")
        for key, other in (("stop_level_m", "start_level_m"), ("start_level_m", "overflow_level_m")):
            if nan(getattr(self, key)) >= nan(getattr(self, other)):
                yield _("{key} must be less than {other}.", key=key, other=other)
