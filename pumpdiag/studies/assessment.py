"""How efficient the station is, and how sure that is (Lindau 2023, 4.1.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pumpdiag.equations import indicators
from pumpdiag.equations.attainable import attainable_set_efficiency
from pumpdiag.equations.water import HOURS_A_YEAR, hydraulic_kw, hydraulic_kwh, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.model.instruments import ReadingErrors, reading_errors
from pumpdiag.model.plausibility import impossibilities
from pumpdiag.model.pump_sets import (
    USUAL_EFFICIENCY,
    Sets,
    duty_of_one,
    given_target_pct,
    is_a_borehole_set,
    style_of,
    target_efficiency,
)
from pumpdiag.model.records.record import PumpingRecord, pump_energy
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, Notices, assumed, skipped
from pumpdiag.plain import detail, known, nan
from pumpdiag.studies.hydraulics import hydraulics_of
from pumpdiag.studies.regression import Regression, regression_of

# These limits are this project's judgement.
_MOST_UNCERTAINTY_PCT = 10
_MOST_IDLE_SHARE = 0.01  # of the energy


@dataclass(frozen=True)
class Assessment:
    period_days: float | None
    volume_m3: float | None
    energy_kwh: float | None
    head_m: float | None
    efficiency_pct: float | None
    efficiency_uncertainty_pct: float | None
    specific_energy_kwh_m3: float | None
    cen: float | None
    cen_class: str | None
    unit_head_loss_m_km: float | None
    velocity_m_s: float | None
    source: str
    credible: bool
    estimated: tuple[str, ...]
    data_stars: int
    scale: str
    size_kw: float | None  # of one set, which chooses the class bands
    submersible: bool
    flow_l_s: float | None
    power_kw: float | None
    hours: float | None
    energy_kwh_year: float | None
    idle_energy_kwh: float | None
    pump_share_pct: float | None
    unit_head_loss_class: str | None
    velocity_class: str | None
    suction_velocity_m_s: float | None
    suction_velocity_class: str | None
    modelled_head_m: float | None
    implied_c: float | None
    npsh_available_m: float | None
    head_variation_pct: float | None
    ph4_pct: float | None
    rc_pct: float | None
    regression: Regression | None
    target_efficiency_pct: float | None  # the station file's, or else Lindau's (2023) for its kind and size
    attainable_efficiency_pct: float | None  # by a good new set at this flow and head
    style: str | None  # of the pumps, where the file gives or implies one
    errors: ReadingErrors = detail()
    periods: pd.DataFrame = detail()  # with each one's efficiency and CEN

    @property
    def is_a_borehole_set(self) -> bool:
        """Whether the published bands for submersible sets apply. They are not of sewage pumps."""
        return self.submersible and self.style != "sewage"

    def band_edge_pct(self, edge: str) -> float:
        """Where a class of efficiency begins, for sets of this kind and size."""
        return float(indicators.band_edge(edge, self.size_kw or 0, self.is_a_borehole_set, self.scale))


def is_credible(assessment: Assessment | None) -> bool:
    """Whether nothing in the records is impossible. With no records, nothing is."""
    return assessment is None or assessment.credible


def _size_of_a_set(spec: Spec, record: PumpingRecord) -> Noted[float]:
    """Rated kW, or the best that the records give in its place."""
    sets = Sets.of(spec)
    if sets.lead.rated_power_kw:
        return Noted(sets.lead.rated_power_kw)
    water_kw = hydraulic_kw(record.flow_m3_s, record.head_m, spec.specific_weight_n_m3)
    options = (record.power_kw, nan(record.year_kwh) / HOURS_A_YEAR, water_kw / USUAL_EFFICIENCY)
    size = next((each for each in options if each > 0), 0) / (record.sets_running or sets.count)
    if not size:
        return Noted(size)
    return assumed(size, "pumps.rated_power_kw", _("A set is of {kw:,.0f} kW, as its consumption suggests.", kw=size))


def _efficiency(record: PumpingRecord, weight_n_m3: float) -> float:
    """Over the times at which volume, head and energy are all known. Water lifted with no energy gives infinity."""
    whole = record.points.dropna(subset=["energy_kwh", "volume_m3"])
    whole = whole[whole["head_m"].notna() | (whole["volume_m3"] == 0)]
    if not whole["volume_m3"].sum() > 0:
        return np.nan
    lifted, energy = hydraulic_kwh(whole["volume_m3"], whole["head_m"], weight_n_m3).sum(), whole["energy_kwh"].sum()
    return float(lifted / energy) if energy > 0 else np.inf


def _attainable_pct(spec: Spec, record: PumpingRecord, style: str | None) -> float | None:
    if not (record.flow_m3_s > 0 and record.head_m > 0):
        return None
    flow, head = duty_of_one(spec, record.flow_m3_s, record.head_m, record.sets_running or Sets.of(spec).count)
    return float(100 * attainable_set_efficiency(flow, head, spec.specific_weight_n_m3, style))


def grade_of(spec: Spec, record: PumpingRecord, efficiency_pct: float, size_kw: float, scale: str) -> str:
    """The bands are of clean water. A sewage pump is graded as the clean-water one that is as near its best."""
    if style_of(spec) == "sewage" and (attainable := _attainable_pct(spec, record, "sewage")):
        clean = _attainable_pct(spec, record, None)
        efficiency_pct = max(efficiency_pct, min(efficiency_pct * nan(clean) / attainable, 100))
    return str(indicators.efficiency_class(efficiency_pct, size_kw, is_a_borehole_set(spec), scale))


def stated_target(spec: Spec, size_kw: float, attainable_pct: float | None) -> Noted[float]:
    """Wire to water: the file's target, or else Lindau's (2023), which no sewage pump need reach."""
    target = target_efficiency(spec, size_kw)
    if given_target_pct(spec) is not None or style_of(spec) != "sewage" or attainable_pct is None:
        return target
    value = min(target.value, attainable_pct / 100)
    message = _("A new set for sewage reaches {target:.1f} % at this duty.", target=100 * value)
    return assumed(value, "targets.efficiency_pct", message)


def _peak_kwh_year(survey: Survey) -> float:
    """The pumps' energy in peak hours, from the bills or else from the logs."""
    months, logged = survey.station.monthly, survey.logged_meter.value
    if months is not None and months["energy_peak_kwh"].notna().any():
        share = ratio(pump_energy(survey.station), months["energy_kwh"])
        return 12 * (months["energy_peak_kwh"] * share).mean()
    return float(np.sum(logged.whole.peak_kwh * logged.weights)) if logged else np.nan


def rated_periods(periods: pd.DataFrame, weight_n_m3: float) -> pd.DataFrame:
    if not len(periods):
        return periods
    cen = indicators.normalised_energy(periods["energy_kwh"], periods["volume_m3"], periods["head_m"])
    return periods.assign(cen=cen, efficiency_pct=100 * indicators.cen_to_efficiency(cen, weight_n_m3))


def _head_variation_pct(periods: pd.DataFrame) -> float | None:
    if not len(periods):
        return None
    heads = periods["head_m"].groupby(periods.index.asfreq("M")).mean()
    return known(100 * ratio(heads.std(), heads.mean()))


def _doubt_idle_running(record: PumpingRecord) -> Notices:
    notices = Notices()
    has_idled = record.idle_kwh > _MOST_IDLE_SHARE * (record.energy_kwh or 0)
    is_idling = record.flow_m3_s == 0 and record.power_kw > 0
    if has_idled or is_idling:
        amount = _("{kwh:,.0f} kWh", kwh=record.idle_kwh) if record.idle_kwh else _("{kw:,.1f} kW", kw=record.power_kw)
        message = _(
            "Idle running: {amount} with no flow. Look for a shut valve, a lost prime or a dead meter.", amount=amount
        )
        notices.warn("idle_running", message)
    return notices


def _doubt_result(result: Assessment) -> Notices:
    notices, efficiency = Notices(), result.efficiency_pct
    if efficiency is not None and result.credible:
        high = result.band_edge_pct("doubtful")
        if efficiency < indicators.LEAST_RELIABLE_PCT or efficiency >= high:
            message = _(
                "An efficiency of {value:.1f} % is rare for such a set. Check the readings first.", value=efficiency
            )
            notices.warn("doubtful_efficiency", message)
        if nan(result.efficiency_uncertainty_pct) > _MOST_UNCERTAINTY_PCT:
            message = _("The efficiency is uncertain by over 10 points. Measure again before spending.")
            notices.warn("high_uncertainty", message)
    if nan(result.head_variation_pct) > 100 * indicators.SEASONAL_HEAD:
        message = _(
            "The head varies by {share:.0f} % between months. Read the efficiency month by month.",
            share=result.head_variation_pct,
        )
        notices.warn("seasonal_head", message)
    return notices


def _efficiency_needs(record: PumpingRecord) -> str:
    names = {"volume_m3": _("the flow or volume"), "head_m": _("the head"), "energy_kwh": _("the power or energy")}
    lacking = [name for column, name in names.items() if record.points[column].isna().all()]
    return ", ".join(lacking) or _("flow, head and power at the same times")


def assess(survey: Survey) -> Noted[Assessment | None]:
    notices, spec, record = Notices(), survey.spec, survey.record
    if record is None:
        return skipped("assessment", _("flow, head and power: one reading, monthly records or a log"))
    sets, weight = Sets.of(spec), spec.specific_weight_n_m3
    size, efficiency = notices.take(_size_of_a_set(spec, record)), _efficiency(record, weight)
    faults = list(impossibilities(spec, record, 100 * efficiency, size))
    notices.add(Notices(warnings=faults))
    errors = reading_errors(spec, record.estimated, record.estimates)
    grade, stars = None, 0
    if np.isfinite(efficiency):
        notices.add(errors.notices)
        if sets.lead.motor is None:
            notices.assume("pumps.motor", _("The motors are external, not submersible."))
        grade = grade_of(spec, record, 100 * efficiency, size, spec.targets.scale)
        stars = indicators.data_stars(**{name: name not in record.estimated for name in ("flow", "head", "energy")})
    else:
        efficiency = np.nan
        if record.flow_m3_s != 0:
            notices.skip("efficiency", _efficiency_needs(record))
    notices.add(_doubt_idle_running(record))
    installed_kw = nan(record.rated_kw or sets.rated_kw) * sets.lead.service_factor
    attainable_pct = _attainable_pct(spec, record, style_of(spec))
    result = Assessment(
        period_days=record.period_days,
        volume_m3=record.volume_m3,
        energy_kwh=record.energy_kwh,
        head_m=known(record.head_m),
        efficiency_pct=known(100 * efficiency),
        efficiency_uncertainty_pct=known(100 * abs(efficiency) * errors.value.of_efficiency),
        specific_energy_kwh_m3=known(record.specific_energy),
        cen=known(indicators.cen_to_efficiency(efficiency, weight)),
        cen_class=grade,
        source=record.source,
        credible=not faults,
        estimated=tuple(sorted(record.estimated)),
        data_stars=stars,
        scale=spec.targets.scale,
        size_kw=size or None,
        submersible=sets.submersible,
        flow_l_s=known(1000 * record.flow_m3_s),
        power_kw=known(record.power_kw),
        hours=record.hours,
        energy_kwh_year=record.a_year(record.energy_kwh),
        idle_energy_kwh=None if record.energy_kwh is None else record.idle_kwh,
        pump_share_pct=known(100 * nan(record.pump_share)),
        head_variation_pct=_head_variation_pct(record.periods),
        ph4_pct=known(100 * indicators.capacity_used(nan(record.busiest_day_kwh), installed_kw)),
        rc_pct=known(100 * indicators.peak_use(_peak_kwh_year(survey), installed_kw)),
        target_efficiency_pct=100 * stated_target(spec, size, attainable_pct).value if grade else None,
        attainable_efficiency_pct=attainable_pct,
        style=style_of(spec),
        regression=notices.take(regression_of(record)),
        **vars(notices.take(hydraulics_of(spec, survey.system, record))),
        errors=errors.value,
        periods=rated_periods(record.periods, weight),
    )
    notices.add(_doubt_result(result))
    return Noted(result, notices)


def expected_efficiency(spec: Spec, assessment: Assessment) -> float:
    """Of a new set at today's duty, wire to water."""
    target = target_efficiency(spec, assessment.size_kw or 0).value
    if given_target_pct(spec) is not None:
        return target
    return float(np.fmin(target, nan(assessment.attainable_efficiency_pct) / 100))
