"""The station file, format 1. Each key is declared in one unit; `keys.py` accepts the others.

The string under each field is its row in docs/station-file.md, which scripts/station_file.py writes. Where the code
applies a default that the field does not show, the string ends with "Default:" and that default.
"""

from typing import Annotated

from pydantic import Field

from pumpdiag.equations.water import WEIGHT_N_M3
from pumpdiag.inputs.schema.aims import BaselineSpec, DriveSpec, RenewalSpec, Targets, Verification
from pumpdiag.inputs.schema.field_tests import MeterCheck, PumpTest
from pumpdiag.inputs.schema.fields import Level, Section, choice
from pumpdiag.inputs.schema.money import Economics, Tariff
from pumpdiag.inputs.schema.plant import Lift, PipeSpec, Pump, Reservoir, WellSpec, WetWellSpec
from pumpdiag.inputs.schema.records import Accuracy, Demand, Duty, LogFile, MonthlyFile, Network, Yearly
from pumpdiag.plain import nan

FORMAT = 1
Water = Annotated[str, choice(("raw", "treated", "sewage"), raw="bruta", treated="tratada", sewage="esgoto,wastewater")]


class Spec(Section):
    """What the station file says."""

    format: Annotated[int, Field(strict=True)]
    """The version of the file's format. Write `1`."""
    name: Annotated[str, Field(min_length=1, max_length=300)]
    """The station's name, as the reports show it."""
    source: str | None = None
    """Where the data came from. The report shows it as a note."""
    water: Water | None = None
    """What is pumped. It sets the least velocity in the main. See also [sewage
    stations](few-instruments.md#sewage-stations).
    Default: as `treated`."""
    arrangement: Annotated[str, choice(("parallel", "series"), parallel="paralelo", series="serie")] = "parallel"
    """How the duty pumps are connected."""
    specific_weight_n_m3: Annotated[float, Field(strict=True, ge=9000, le=13_000)] = WEIGHT_N_M3
    """The weight of a cubic metre of the water."""
    altitude_m: Level | None = None
    """The pumps' height above the sea, for the NPSH available. Default: 0."""
    water_temperature_c: Annotated[float, Field(strict=True, ge=0, le=95)] = 15
    """The water's temperature, for the NPSH available."""

    lift: Lift = Lift()
    """How high the water is lifted. Give `static_head_m`, or give `discharge_level_m` and the level of the source.
    That level may come from `suction_level_m`, from `[well]` or from a log."""
    suction: list[PipeSpec] = Field(default_factory=list)
    """The pipes before the pumps."""
    main: list[PipeSpec] = Field(default_factory=list)
    """The pipes after the pumps. Write one entry for each stretch, in the order of the flow. Each needs its
    friction: give `hazen_williams_c`, or `roughness_mm`, or `material` with `age_years`."""
    pumps: list[Pump] = Field(default_factory=list)
    """The pump sets. Write one entry for each kind. For pumps that do not run at their rated speed, give one of
    `speed_rpm`, `speed_pct` and `frequency_hz`."""
    well: WellSpec | None = None
    """A well that the pump draws from. Depths are measured down from the wellhead."""
    reservoir: Reservoir | None = None
    """The tank that the pumps fill."""
    wet_well: WetWellSpec | None = None
    """The sump that the pumps empty, as at a sewage station."""

    duty: Duty | None = None
    """One reading, of all the duty pumps together. Give the head, or the pressures at the gauges. Give the power, or
    the voltage, current and power factor. With the motor's nameplate, [the current
    alone](few-instruments.md#power-from-amps) is enough."""
    yearly: Yearly | None = None
    """The totals of one year."""
    monthly: MonthlyFile | None = None
    """A table of [monthly records](tables.md#monthly-records). If the meter also serves other loads, give
    `pump_share_pct` or `other_loads_kw`."""
    logs: list[LogFile] = Field(default_factory=list)
    """[Logs](tables.md#logs) from a SCADA system, a logger or an operator's sheet. Write one entry for each log."""
    demand: Demand = Demand()
    """The water that the station must supply. Give the shape of the day as a `pattern` or as a `file`."""
    network: Network | None = None
    """An EPANET model, for an [audit and a search for schedules](networks.md)."""
    accuracy: Accuracy = Accuracy()
    """The errors of the readings. Give each as a percentage, or name the instrument. If you give both, the
    percentage is used."""
    meter_check: MeterCheck | None = None
    """The flow meter, [held against a second measurement](measures.md#after-the-test). Every flow and volume in the
    records is then corrected. Those in `[demand]` and `[well]` are not."""
    pump_tests: list[PumpTest] = Field(default_factory=list)
    """Readings of [one pump running alone](measures.md#after-the-test), with the valves as they usually are. Write one
    entry for each pump, standby included."""

    tariff: Tariff = Tariff()
    """What electricity costs. [Money](money.md) has examples and the billing rules."""
    economics: Economics = Economics()
    """How [savings and investments](measures.md#money) are counted."""

    targets: Targets = Targets()
    """What new equipment would achieve."""
    baseline: BaselineSpec = BaselineSpec()
    """The candidates and limits of the [optimised baseline](methods.md#reservoir-and-optimised-baseline)."""
    drive: DriveSpec = DriveSpec()
    """The study of a [variable-speed drive](methods.md#pumps-and-drives)."""
    renewal: RenewalSpec | None = None
    """The study of a [new, lined or parallel main](methods.md#mains-and-wells)."""
    verification: Verification | None = None
    """A change that was already made, whose saving is to be proved from the records."""

    @property
    def empties_a_wet_well(self) -> bool:
        """Whether the pumps must take whatever flows in, and not serve a demand."""
        return self.water == "sewage" or (self.wet_well is not None and self.reservoir is None)

    @property
    def installed_kw(self) -> float:
        """The rating of all the motors, standby included. NaN unless each is given."""
        return sum((pump.duty + pump.standby) * nan(pump.rated_power_kw) for pump in self.pumps or [Pump()])
