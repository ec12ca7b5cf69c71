"""Sections that set the targets and the range of each study."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from pumpdiag.equations.indicators import SCALES
from pumpdiag.equations.materials import MATERIALS
from pumpdiag.inputs.errors import not_known
from pumpdiag.inputs.schema.fields import (
    Amount,
    Count,
    Date,
    Diameter,
    Efficiency,
    Fraction,
    Lack,
    MaterialName,
    Percent,
    Positive,
    Section,
    Smoothness,
    Speed,
    Years,
    as_list,
    choice,
)
from pumpdiag.language import _


class Targets(Section):
    efficiency_pct: Efficiency | None = None
    """The efficiency of a new set, from wire to water. Default: [by kind, size and duty](measures.md#new-pump-sets)."""
    cen: Annotated[float, Field(strict=True, ge=0.2725, le=5)] | None = None
    """The same target as a CEN, in kWh to lift 1 m³ by 100 m. Give this or `efficiency_pct`."""
    motor_efficiency_pct: Annotated[Efficiency, Field(ge=30)] | None = None
    """The efficiency of a new motor. Default: that of an IR3 motor."""
    main_diameter_mm: Diameter | None = None
    """The diameter of a new main. Default: the best of `[renewal]`, or else the smallest that loses at most 2 m/km."""
    hazen_williams_c: Smoothness | None = None
    """The C of a new main. Default: 120."""
    scale: Annotated[str, choice(SCALES)] = "ferreira"
    """The published scale by which the efficiency is classed."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("efficiency_pct", "cen")


_Several = BeforeValidator(as_list)


class BaselineSpec(Section):
    alphas: Annotated[list[Annotated[Positive, Field(le=20)]], _Several, Field(min_length=1, max_length=1000)] = Field(
        default_factory=lambda: [n / 10 for n in range(1, 21)]
    )
    """The design flows to try, as multiples of the peak demand. Default: 0.1 to 2, in steps of 0.1."""
    pumps: Annotated[list[Annotated[Count, Field(ge=1)]], _Several, Field(min_length=1, max_length=6)] = Field(
        default_factory=lambda: [1, 2, 3]
    )
    """The numbers of duty pumps to try."""
    volume_fractions: Annotated[list[Fraction], _Several, Field(min_length=1, max_length=20)] = Field(
        default_factory=lambda: [0.2, 0.4, 0.6, 0.8, 1.0]
    )
    """The shares of the tank's useful volume to try."""
    start_pct: Percent = 10
    """The pumps start when the tank holds less than this share of the volume in use."""
    min_velocity_m_s: Amount | None = None
    """The least velocity in the main. The plan keeps to it too. Default: 0.6; 0.3 for raw water."""
    max_velocity_m_s: Positive = 3
    """The highest velocity in the main."""
    max_starts_per_hour: Positive | None = None
    """The most starts in an hour. Default: 15 up to 12 kW, 10 up to 100 kW, and then 5."""
    tie_pct: Percent = 0.5
    """Candidates within this much of the best are tied. Of those, the one that uses most of the tank is preferred."""


class OfferedPump(Section):
    name: str
    """The pump's name in the results."""
    flow_m3_s: Positive
    """The flow at its catalogue point."""
    head_m: Positive
    """The head at that point."""
    power_kw: Positive
    """The shaft power at that point."""
    npshr_m: Positive | None = None
    """The NPSH required at that point."""


class DriveSpec(Section):
    method: Annotated[str, choice(("similarity", "sarbu_borza", "comolet"))] = "similarity"
    """How the pump's efficiency changes with its speed."""
    min_speed_pct: Speed = 40
    """The lowest speed at which a drive may run the pump."""
    npsh_available_m: Positive | None = None
    """The NPSH available at the pump. Default: computed from the suction side."""
    offers: list[OfferedPump] = Field(default_factory=list)
    """Catalogue pumps to compare with a drive. Write one entry for each."""


class PipePrices(Section):
    diameter_mm: Annotated[list[Diameter], Field(min_length=1, max_length=40)]
    """The nominal diameters."""
    inner_diameter_mm: list[Diameter] | None = None
    """Their inner diameters. Default: the nominal ones."""
    cost: list[Positive] | None = None
    """The cost of the whole main, in each diameter."""
    cost_per_metre: list[Positive] | None = None
    """The cost of a metre, in place of `cost`."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("cost", "cost_per_metre")
        lists = (self.diameter_mm, self.inner_diameter_mm, self.cost, self.cost_per_metre)
        if self.cost is None and self.cost_per_metre is None:
            yield Lack(_("give cost, for the whole main, or cost_per_metre."))
        elif len({len(each) for each in lists if each is not None}) > 1:
            yield _("the lists differ in length. Give one value for each diameter.")
        if len(set(self.diameter_mm)) < len(self.diameter_mm):
            yield _("a diameter is listed twice. Keep one price for it.")


class RenewalSpec(Section):
    material: MaterialName = "pvc"
    """The new main's [material](#materials)."""
    roughness_mm: Annotated[Amount, Field(le=10)] | None = None
    """Its roughness for Darcy-Weisbach, in place of a C."""
    hazen_williams_c: Smoothness | None = None
    """Its Hazen-Williams C. Default: that of the material when new."""
    life_years: Years = 30
    """The years over which the sizes are compared."""
    options: PipePrices | None = None
    """Your prices for a new main, as lists with one value for each diameter. Give `cost` or `cost_per_metre`.
    Without this section, the sizes on sale are compared at published prices."""
    pressure_class_m: Positive | None = None
    """The pressure that the new main is rated for. A surge above it gets a warning."""
    economic_velocity_m_s: Positive | None = None
    """The velocity for Bresse's rule of thumb. Default: 1.25."""
    lined_c: Smoothness = 120
    """The C of the old main after lining."""
    lining_mm: Annotated[Amount, Field(le=50)] = 0
    """The lining's thickness, which narrows the bore."""

    def conflicts(self) -> Iterator[str]:
        yield from self._one_of("hazen_williams_c", "roughness_mm")
        if self.material not in MATERIALS:
            yield not_known(self.material, MATERIALS)


class Verification(Section):
    date: Date
    """The day of the change."""
    confidence_pct: Annotated[Percent, Field(ge=50)] = 90
    """The confidence of the saving's interval."""
