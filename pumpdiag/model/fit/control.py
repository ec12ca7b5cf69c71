"""How the station is run, what it must deliver, and what it pays: the parts of the model that are not fitted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pumpdiag.equations.billing import Contract, Rates
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.inputs.schema.records import Duty, Yearly
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.model.demand import TYPICAL_PATTERN, DemandCurve
from pumpdiag.model.drawdown import monthly_flows
from pumpdiag.model.economics import terms_of
from pumpdiag.model.fit.steady_rows import SteadyRows, rises_with_flow, varies
from pumpdiag.model.meter import Metered, contract_of, filled, flag_prices
from pumpdiag.model.needs import busiest_day
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.records.best import has_assumed_hours
from pumpdiag.model.records.logged import SHORT_LOG_DAYS
from pumpdiag.model.records.reading import duty_reading
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.model.resampling import mean_by, resampled
from pumpdiag.model.station_model import ASSUMED, FITTED, MEASURED, Supply, Tank, YearDemand
from pumpdiag.model.supply_account import mean_price
from pumpdiag.model.survey import Survey
from pumpdiag.model.tank_levels import RESERVE_SHARE, reserve_level_m3, start_level_m3
from pumpdiag.model.tariff import chosen_modality, peak_days_share, peak_hours_share, peak_window, rates_of
from pumpdiag.model.year import MONTH_DAYS
from pumpdiag.plain import first_positive, known, nan

# These limits and defaults are this project's judgement.
_NEVER_STOPS_H = 23.5  # a day: pumps that run less must have storage
# A direct feed's hours, as one reading implies them, are no fewer than these. Its power varies less than its flow.
_LEAST_HOURS_BY_POWER, _LEAST_HOURS_BY_FLOW = 20, 15
_ANOTHER_FLOW = 0.04  # between the reading and the year's mean
_SEASONAL_FLOW = 0.02  # deviation over the mean of the months' flows: pumps that fill a tank give a steadier one
_SAME_DEMAND = 0.1
_ASSUMED_HOURS_A_DAY = 18
_ASSUMED_TANK = 1 / 3  # of the busiest day
_ASSUMED_START = 0.75  # of an assumed tank, so that it never runs dry by the assumption alone
_RESTS_IN_THE_PEAK = 0.25  # of the energy that steady running would put there
_MOST_PATTERN_STEPS = 48
_LEAST_SEASON_MONTHS = 10
_USUAL_PEAK_INFLOW = 1.8  # over the mean: K1 × K2 of Brazilian design
_ASSUMED_CYCLE_S = 600  # the shortest of a wet well whose levels are not known


def _hours_a_day(survey: Survey) -> float:
    """As the records give it, and not as other figures imply it."""
    spec, months, aligned = survey.spec, survey.station.monthly, survey.recent.aligned
    duty, year = spec.duty or Duty(), spec.yearly or Yearly()
    by_months = (months["hours"] / months["days"]).median() if months is not None else np.nan
    by_log = np.nan
    if aligned and not aligned.means_only:
        by_log = 24 * weighted_mean(aligned.total["on"], aligned.total["hours"])
    return first_positive(
        by_months, by_log, nan(duty.hours_per_day), nan(duty.hours_per_year) / 365, nan(year.hours) / 365
    )


def _implied_hours_a_day(survey: Survey) -> tuple[float, float]:
    """By the year's energy and by its volume, if the pumps always ran as they did at the reading."""
    record, reading = survey.record, duty_reading(survey.spec, survey.system).value
    if record is None:
        return np.nan, np.nan
    by_power = nan(record.a_year(record.energy_kwh)) / 365 / reading.power_kw if record.source != "duty" else np.nan
    return by_power, ratio(nan(record.a_year(record.volume_m3)) / 365, 3600 * reading.flow_m3_s)


def _follows_the_demand(spec: Spec, steady: SteadyRows) -> bool:
    is_regulated = Sets.of(spec).lead.control in ("drive", "valve")
    varying = [
        rows.total["hours"].sum()
        for _counts, rows in steady.by_lineup()
        if varies(rows.total["flow_m3_s"]) and (is_regulated or not rises_with_flow(rows.total))
    ]
    return bool(sum(varying) > steady.total["hours"].sum() / 2)


def feeds_directly(survey: Survey, steady: SteadyRows | None) -> tuple[bool, bool]:
    """Whether the flow follows the demand, with no tank between; and whether the records show that."""
    spec, hours = survey.spec, _hours_a_day(survey)
    if spec.reservoir or (spec.empties_a_wet_well and Sets.of(spec).lead.control != "drive"):
        return False, True
    if steady and steady.total["flow_m3_s"].notna().any():
        return _follows_the_demand(spec, steady), True
    by_power, by_flow = _implied_hours_a_day(survey)
    must_rest = by_power < _LEAST_HOURS_BY_POWER or by_flow < _LEAST_HOURS_BY_FLOW
    if hours < _NEVER_STOPS_H or (np.isnan(hours) and must_rest):
        return False, True
    flows = monthly_flows(survey.station.monthly)
    is_seasonal = len(flows) > 2 and flows.std() > _SEASONAL_FLOW * flows.mean()
    flow_varies = abs(by_flow / 24 - 1) > _ANOTHER_FLOW or is_seasonal
    never_stops = hours >= _NEVER_STOPS_H or by_flow > 24
    if never_stops and (spec.demand.pattern or flow_varies):
        return True, True
    return bool(spec.demand.pattern), False


def _rests_in_the_peak(spec: Spec, metered: Metered | None) -> bool:
    if metered is None:
        return False
    share = ratio(np.sum(metered.whole.peak_kwh), filled(metered.whole).kwh.sum())
    return bool(share < _RESTS_IN_THE_PEAK * peak_hours_share(spec.tariff))


def control_in_use(spec: Spec, is_direct: bool, metered: Metered | None) -> str:
    if not is_direct:
        return "level_rule" if _rests_in_the_peak(spec, metered) and not spec.empties_a_wet_well else "float_switch"
    on_drives = [pump for pump in Sets.of(spec).pumps if pump.control == "drive"]
    return "drive" if on_drives else "direct"


def _recorded_volume(survey: Survey, record: PumpingRecord) -> tuple[float, str]:
    """NaN where the year is scaled from a short log and the file gives the demand."""
    station = survey.station
    is_short = record.source == "logs" and station.monthly is None and nan(record.period_days) < SHORT_LOG_DAYS
    if is_short and survey.spec.demand.daily_volume_m3:
        return np.nan, MEASURED
    is_marked = record.source == "duty" and has_assumed_hours(station)
    if record.source == "monthly" and len(record.periods) > 12:  # the demand may have grown
        last_year = record.periods.iloc[-12:]
        return last_year["volume_m3"].sum() / last_year["days"].sum(), MEASURED
    return nan(record.a_year(record.volume_m3)) / 365, ASSUMED if is_marked else MEASURED


def _daily_volume(survey: Survey, given: DemandCurve | None, flow_m3_s: float) -> tuple[float, str]:
    """The first that is known, with its source."""
    record = survey.record
    options = [
        _recorded_volume(survey, record) if record else (np.nan, MEASURED),
        (given.daily_volume_m3 if given else nan(survey.spec.demand.daily_volume_m3), MEASURED),
        (3600 * flow_m3_s * nan(record.a_year(record.hours)) / 365 if record else np.nan, FITTED),
        (3600 * flow_m3_s * _ASSUMED_HOURS_A_DAY, ASSUMED),
    ]
    return next(option for option in options if option[0] > 0)


def _seasons(survey: Survey) -> tuple[float, ...]:
    rows = survey.record.periods if survey.record else pd.DataFrame()
    if len(rows) >= _LEAST_SEASON_MONTHS:
        rows = rows.dropna(subset="volume_m3")
        sums = rows.groupby(rows.index.month)[["volume_m3", "days"]].sum()
        if len(sums) >= _LEAST_SEASON_MONTHS and sums["volume_m3"].sum() > 0:
            daily = sums["volume_m3"] / sums["days"]
            daily = daily.reindex(range(1, 13)).fillna(daily.mean())
            return tuple(daily / np.average(daily, weights=MONTH_DAYS))
    return (1.0,) * 12


def _pattern(survey: Survey, given: DemandCurve | None, is_direct: bool) -> tuple[Array, str]:
    """On a direct feed, the flow that a log shows is the demand."""
    if is_direct and survey.aligned and not survey.aligned.means_only:
        hourly = resampled(survey.aligned.total, "flow_m3_s", 3600)
        by_hour = mean_by(hourly, hourly.index.hour).to_numpy()
        if len(by_hour) == 24 and by_hour.any():
            return by_hour, MEASURED
    if survey.spec.demand.pattern or (given and given.source != "typical"):
        pattern = np.array(given.pattern if given else survey.spec.demand.pattern)
        if len(pattern) > _MOST_PATTERN_STEPS:  # a pattern's steps are whole minutes
            pattern = np.repeat(pattern, 1440 // len(pattern)).reshape(_MOST_PATTERN_STEPS, -1).mean(axis=1)
        return pattern, ASSUMED if given and given.assumed else MEASURED
    return np.array(TYPICAL_PATTERN), ASSUMED


def stated_over_recorded(spec: Spec, daily_m3: float) -> float:
    """The file's daily demand over the model's, or 1 where they agree or the file gives none."""
    share = nan(spec.demand.daily_volume_m3) / daily_m3
    return share if abs(share - 1) > _SAME_DEMAND else 1.0


def _headroom(spec: Spec, daily_m3: float) -> float:
    """Demand grows in a straight line, as in the optimised baseline."""
    grown = 1 + spec.demand.growth_pct / 100 * (terms_of(spec).value.years - 1)
    return max(stated_over_recorded(spec, daily_m3), 1) * max(grown, 1)


def _up_to_the_highest_inflow(survey: Survey, demand: YearDemand) -> YearDemand:
    """Rain reaches a sewer within the hour, so the busiest hour is the highest that is stated, logged or usual."""
    mean_m3_s, well = float(demand.daily_m3) / DAY_S, survey.wet_well
    logged = well.highest_inflow_l_s / 1000 if well else 0
    highest = max(survey.spec.demand.peak_flow_m3_s or _USUAL_PEAK_INFLOW * mean_m3_s, logged)
    modelled = mean_m3_s * max(demand.pattern) * busiest_day(replace(demand, headroom=1))
    return replace(demand, headroom=demand.headroom * max(highest / modelled, 1))


def year_demand(
    survey: Survey, given: DemandCurve | None, is_direct: bool, flow_m3_s: float
) -> tuple[YearDemand, dict[str, str]]:
    """The demand as the flow meter counts it, and the sources of its parts."""
    volume, volume_source = _daily_volume(survey, given, flow_m3_s)
    pattern, pattern_source = _pattern(survey, given, is_direct)
    demand = YearDemand(
        daily_m3=volume,
        pattern=tuple((pattern / pattern.mean()).tolist()),
        seasons=_seasons(survey),
        headroom=_headroom(survey.spec, volume),
    )
    if survey.spec.empties_a_wet_well:
        demand = _up_to_the_highest_inflow(survey, demand)
    return demand, {"demand_volume": volume_source, "demand_pattern": pattern_source}


def peak_flow_m3_s(demand: YearDemand) -> float:
    return float(demand.daily_m3) / DAY_S * max(demand.pattern) * max(demand.seasons)


def _wet_well_as_a_tank(survey: Survey, flow_m3_s: float) -> Tank:
    """What it stores is room. The inflow uses the room up, the pumps give it back, and with none left it overflows."""
    given, logged = survey.spec.wet_well, survey.wet_well
    levels = logged if logged and (given is None or given.start_level_m is None) else given
    start_m, stop_m = (nan(levels.start_level_m), nan(levels.stop_level_m)) if levels else (np.nan, np.nan)
    area_m2, overflow_m = (given.area_m2, nan(given.overflow_level_m)) if given else (np.nan, np.nan)
    stated_m3 = survey.spec.reservoir.useful_volume_m3 if survey.spec.reservoir else np.nan
    assumed_m3 = flow_m3_s * _ASSUMED_CYCLE_S / 4  # a cycle is shortest when the inflow is half the pump's flow
    band_m3 = first_positive(area_m2 * (start_m - stop_m), stated_m3, assumed_m3)
    above_m3 = first_positive(area_m2 * (overflow_m - start_m), 1e-3 * band_m3)
    return Tank(useful_m3=band_m3 + above_m3, start_below_m3=above_m3, reserve_m3=above_m3)


def tank_in_use(survey: Survey, demand: YearDemand, flow_m3_s: float) -> Tank:
    spec, given = survey.spec, survey.spec.reservoir
    if spec.empties_a_wet_well:
        return _wet_well_as_a_tank(survey, flow_m3_s)
    if given is None:
        volume = _ASSUMED_TANK * demand.daily_m3 * max(demand.seasons)
        return Tank(useful_m3=volume, start_below_m3=_ASSUMED_START * volume, reserve_m3=RESERVE_SHARE * volume)
    return Tank(
        useful_m3=given.useful_volume_m3,
        start_below_m3=start_level_m3(spec, given),
        reserve_m3=reserve_level_m3(given),
        no_pumping=tuple(given.no_pumping),
    )


def supply_of(tariff: Tariff, metered: Metered | None) -> Supply:
    """A simulated year has every figure that a bill needs, so the tariff applies even where the bills lack a column."""
    choices = rates_of(tariff).value
    rates = choices.get(chosen_modality(tariff, choices) or "")
    year = pd.period_range("2001-01", periods=12, freq="M")
    flags = flag_prices(tariff, year)
    if metered:
        contract = metered.contract
        factor = known(weighted_mean(metered.power_factor, filled(metered.whole).kwh))
    else:
        contract = contract_of(tariff, pd.DataFrame(index=year[:1]))
        factor = tariff.power_factor
    price = mean_price(tariff, metered) if metered else tariff.mean_price_per_kwh
    if rates is None and price:
        rates, flags = Rates(modality="mean", offpeak_per_kwh=price), 0 * flags
    latest = {name: None if kw is None else float(np.ravel(kw)[-1]) for name, kw in vars(contract).items()}
    return Supply(
        rates=rates,
        contract=Contract(**latest),
        peak=peak_window(tariff).value,
        peak_days_share=peak_days_share(tariff),
        flag_per_kwh=tuple(flags.tolist()),
        power_factor=factor,
        currency=tariff.currency,
    )
