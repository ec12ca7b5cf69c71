"""Pumps and a tank over the years: what the optimised baseline and the present operation have in common."""

from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations import billing, finance, indicators, tank
from pumpdiag.equations.billing import Contract, Rates, Usage
from pumpdiag.equations.curves import relative_efficiency
from pumpdiag.equations.pipes import System, line_length
from pumpdiag.equations.pumps import along_parabola
from pumpdiag.equations.water import HOURS_A_YEAR, Array, Values, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.model.demand import DemandCurve
from pumpdiag.model.economics import Terms, terms_of
from pumpdiag.model.survey import Survey
from pumpdiag.model.tariff import intermediate_share, peak_days_share, peak_window, rates_of
from pumpdiag.notices import Noted, Notices
from pumpdiag.plain import known

DAYS_SIMULATED, YEARS = 15, 20  # as in the dissertation on the Linha Base Otimizada
_MONTHS = np.arange(1, 13)


@dataclass(frozen=True)
class Conventions:
    """The corrected method by default. `PAPER` is the dissertation's own."""

    peak_every_day: bool = False
    additive_taxes: bool = False
    inflate_first_year: bool = False
    bill_installed_power: bool = False  # demand is the motors' rating, not what they draw
    nameplate_power: bool = False  # the present pumps draw their rating, even where something better is known
    measured_system: bool = True  # the present system curve passes through the measured point


PAPER = Conventions(
    peak_every_day=True,
    additive_taxes=True,
    inflate_first_year=True,
    bill_installed_power=True,
    nameplate_power=True,
    measured_system=False,
)
CORRECTED = Conventions()


@dataclass(frozen=True)
class Lives:
    """Arrays by year, on the last axis."""

    flow_m3_s: Array
    head_m: Array
    kw: Array
    hours: Array
    peak_hours: Array
    starts_day: Array
    most_starts_an_hour: Array
    least_m3: Array

    @property
    def kwh(self) -> Values:
        return self.kw * self.hours

    @property
    def peak_share(self) -> Values:
        return self.peak_hours.sum(axis=-1) / self.hours.sum(axis=-1)

    @property
    def dry(self) -> Values:
        return ((self.least_m3 < -1e-6) | (self.hours > HOURS_A_YEAR * (1 + 1e-9))).any(axis=-1)

    def pick(self, at: tuple[np.intp, ...]) -> "Lives":
        return Lives(**{name: value[at] for name, value in vars(self).items()})


@dataclass(frozen=True)
class Totals:
    """One way of running over the whole horizon, with the dissertation's indicators (its eqs. 2 to 7)."""

    volume_m3: float
    hours: float
    peak_hours: float
    energy_kwh: float | None
    starts_day: float
    modality: str | None
    energy_cost: float | None  # present value
    ce_kwh_m3: float | None
    cen: float | None
    ceel_kwh_m3_km: float | None
    cde_kwh_day: float | None
    cme_per_kwh: float | None  # this and the next at today's prices
    cvb_per_m3: float | None


@dataclass(frozen=True)
class Horizon:
    spec: Spec
    system: System
    demand: DemandCurve
    terms: Terms
    rates: dict[str, Rates]
    peak: tuple[float, float]
    conventions: Conventions

    @property
    def years(self) -> Values:
        return np.arange(self.terms.years)

    @property
    def mean_m3_h(self) -> Values:
        """Demand by year. It grows in a straight line, as in the dissertation."""
        return self.demand.daily_volume_m3 / 24 * (1 + self.spec.demand.growth_pct / 100 * self.years)

    def day(self, step_h: float = 1.0) -> tank.Day:
        return tank.Day.cut(
            self.demand.pattern, self.peak, self.spec.reservoir.no_pumping if self.spec.reservoir else (), step_h
        )

    def drift(self, system: System, flow_m3_s: Values, head_m: Values, shutoff_m: Values) -> tuple[Values, Values]:
        """Flow and head by year, of a parabolic pump through a point, as the pipes age."""
        return along_parabola(lambda q: system.head(q, self.years), flow_m3_s + 0 * self.years, head_m, shutoff_m)

    def efficiency_drift(self, flow_m3_s: Values, design_m3_s: Values) -> Values:
        return relative_efficiency(flow_m3_s / design_m3_s)

    def lives(self, flow_m3_s: Values, head_m: Values, kw: Values, run: tank.Run) -> Lives:
        peak_days = 365 * (1 if self.conventions.peak_every_day else peak_days_share(self.spec.tariff))
        arrays = {
            "flow_m3_s": flow_m3_s,
            "head_m": head_m,
            "kw": kw,
            "hours": 365 * run.hours,
            "peak_hours": peak_days * run.peak_hours,
            "starts_day": run.starts,
            "most_starts_an_hour": run.most_starts_an_hour,
            "least_m3": run.least_m3,
        }
        return Lives(**dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True)))

    def yearly_costs(self, lives: Lives, rates: Rates, installed_kw: Values) -> Values:
        """Each year's bills at today's prices, with the contract kept at the demand."""
        kw = (installed_kw if self.conventions.bill_installed_power else lives.kw) + 0 * lives.kw
        peak = lives.kw * lives.peak_hours
        seasonal = any(np.ndim(price) for price in vars(rates).values())
        between = lives.kwh * intermediate_share(self.spec.tariff) if rates.modality == "white" else 0 * peak
        usage = Usage(
            offpeak_kwh=(lives.kwh - peak - between)[..., None] / 12,
            peak_kwh=peak[..., None] / 12,
            intermediate_kwh=between[..., None] / 12,
            offpeak_kw=kw[..., None],
            peak_kw=(kw * ((peak > 0) | self.conventions.bill_installed_power))[..., None],
            month=_MONTHS if seasonal else 1,
        )
        return 12 * billing.monthly_totals(usage, rates, Contract()).mean(axis=-1)

    def present_value(self, yearly: Values) -> Values:
        raised = finance.inflated(yearly, self.terms.inflation, from_first_year=self.conventions.inflate_first_year)
        return finance.present_value(raised, self.terms.discount)

    def totals(self, lives: Lives, installed_kw: float, modality: str | None = None) -> Totals:
        """Under `modality`, or else the cheapest one."""
        bills = {name: self.yearly_costs(lives, rates, installed_kw) for name, rates in self.rates.items()}
        if modality not in bills:
            modality = min(bills, key=lambda name: self.present_value(bills[name]), default=None)
        yearly = bills[modality] if modality else np.nan * self.years
        volumes, kwh = 3600 * lives.flow_m3_s * lives.hours, lives.kwh.sum()
        volume = float(volumes.sum())
        return Totals(
            volume_m3=volume,
            hours=float(lives.hours.sum()),
            peak_hours=float(lives.peak_hours.sum()),
            energy_kwh=known(kwh),
            starts_day=float(lives.starts_day.mean()),
            modality=modality,
            energy_cost=known(self.present_value(yearly)),
            ce_kwh_m3=known(kwh / volume),
            cen=known(indicators.normalised_energy(kwh, volume, np.average(lives.head_m, weights=volumes))),
            ceel_kwh_m3_km=known(ratio(kwh / volume, line_length(self.system.main) / 1000)),
            cde_kwh_day=known(kwh / (365 * self.terms.years)),
            cme_per_kwh=known(yearly.sum() / kwh),
            cvb_per_m3=known(yearly.sum() / volume),
        )


def horizon_of(
    survey: Survey, demand: DemandCurve | None, conventions: Conventions = CORRECTED
) -> Noted[Horizon | None]:
    notices, spec = Notices(), survey.spec
    if demand is None or spec.reservoir is None or spec.empties_a_wet_well or np.isnan(survey.system.static_m):
        return Noted(None)
    rates = notices.take(rates_of(spec.tariff))
    rates = {name: replace(each, additive_taxes=conventions.additive_taxes) for name, each in rates.items()}
    if not rates and spec.tariff.mean_price_per_kwh:
        rates = {"mean": Rates(modality="mean", offpeak_per_kwh=spec.tariff.mean_price_per_kwh)}
    if any(pipe.material is None for stage in survey.system.main for pipe in stage):
        notices.assume("main.material", _("A pipe of no known material does not age."))
    terms = terms_of(spec, YEARS)
    horizon = Horizon(
        spec=spec,
        system=survey.moving_system,
        demand=demand,
        terms=notices.take(terms) if rates else terms.value,
        rates=rates,
        peak=notices.take(peak_window(spec.tariff)),
        conventions=conventions,
    )
    return Noted(horizon, notices)
