"""Each pump's wear and its trend, and its time in the preferred region."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import Fit, fit_line, weighted_mean
from pumpdiag.equations.water import DAYS_A_YEAR, Values, hydraulic_kw, ratio
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.fit.steady_rows import SteadyRows
from pumpdiag.model.log_signals import first_known
from pumpdiag.model.pump import PREFERRED_REGION, PumpModel
from pumpdiag.model.pump_group import PumpGroup
from pumpdiag.model.station_model import ASSUMED, StationModel
from pumpdiag.model.year import Year, over_the_year
from pumpdiag.plain import known
from pumpdiag.studies.log_analysis import TREND_CONFIDENCE

_LEAST_DAYS = 28  # a shorter log says nothing of a year's wear: this project's judgement


@dataclass(frozen=True)
class PumpCondition:
    """At the pump's usual point. Wear that is within the maker's tolerance is given as none."""

    pump: str | None
    flow_l_s: float | None
    head_m: float | None
    efficiency_pct: float | None  # wire to water
    specific_energy_kwh_m3: float | None
    wear_pct: float | None  # of its efficiency when new, at the same flow. None with no catalogue's curve
    head_lost_pct: float | None
    wear_trend_pct_year: float | None
    wear_trend_margin_pct_year: float | None  # at 95 %
    preferred_region_pct: float | None  # of its logged running time


@dataclass(frozen=True)
class UsualPoint:
    flow_m3_s: float
    speed: float


def usual_point_of(year: Year, pump: int) -> UsualPoint | None:
    """One pump's mean flow and speed over the year; None if it never runs."""
    stints = [stint for stint in year.days.stints if stint.duty.counts[pump]]
    hours = over_the_year(stints, lambda _stint: 1)
    flow = over_the_year(stints, lambda stint: stint.duty.flows_m3_s[pump])
    if not flow > 0:
        return None
    speed = over_the_year(stints, lambda stint: stint.duty.speeds[pump])
    return UsualPoint(flow_m3_s=flow / hours, speed=speed / hours)


def wear_at(pump: PumpModel, point: UsualPoint) -> tuple[float, float]:
    """The shares of its efficiency and of its head that a pump has lost, at the same flow and speed."""
    new, at = pump.as_new(), (point.flow_m3_s, point.speed)
    return float(1 - pump.efficiency(*at) / new.efficiency(*at)), float(1 - pump.head(*at) / new.head(*at))


def _own_rows(model: StationModel, steady: SteadyRows, number: int) -> pd.DataFrame:
    """One pump's logged flow, head, power and speed: from its own meters, or from the station's when it runs alone."""
    rows = steady.where(steady.counts[:, number] > 0)
    total, count = rows.total, rows.counts[:, number]
    alone = np.where((rows.counts > 0).sum(axis=1) == 1, 1, np.nan)  # a factor that blanks the rows shared with others
    station_flow = total["flow_m3_s"].to_numpy()
    metered = first_known(rows.flows_m3_s[:, number], alone * total["flow_m3_s"] / (1 if model.in_series else count))
    flow = metered / model.flow_meter_factor
    whole_head = first_known(total["head_m"].to_numpy(), model.system.head(station_flow / model.flow_meter_factor))
    head = first_known(rows.heads_m[:, number], alone * whole_head / count) if model.in_series else whole_head
    speed = rows.speeds[:, number]
    if np.isnan(speed).any():
        speed = first_known(speed, PumpGroup([model.pumps[number]], [1], [1.0]).speed_for(flow, head))
    power = first_known(rows.powers_kw[:, number], alone * total["power_kw"] / count)
    columns = {"flow_m3_s": flow, "head_m": head, "power_kw": power, "speed": speed}
    return total[["wall_s", "hours"]].assign(**columns).dropna(subset="flow_m3_s")


def _wear_trend(pump: PumpModel, rows: pd.DataFrame) -> Fit | None:
    """Each day's efficiency over the model's at the same flow, so that a change of duty is not taken for wear."""
    flow, speed = rows["flow_m3_s"].to_numpy(), rows["speed"].to_numpy()
    share = ratio(rows["head_m"] * pump.wire_kw(flow, speed), rows["power_kw"] * pump.head(flow, speed))
    daily = share.groupby(rows["wall_s"] // DAY_S).median().dropna()
    return fit_line(daily.index / DAYS_A_YEAR, 100 * (1 - daily)) if len(daily) >= _LEAST_DAYS else None


def is_preferred(pump: PumpModel, flow_m3_s: Values, speed: Values) -> Values:
    share = flow_m3_s / pump.best_flow(speed)
    return (share >= PREFERRED_REGION[0]) & (share <= PREFERRED_REGION[1])


def _condition(fitted: Fitted, number: int, point: UsualPoint) -> PumpCondition:
    pump, machine, steady = fitted.model.pumps[number], fitted.draft.machines[number], fitted.draft.steady
    trend = preferred = None
    if steady and steady.counts[:, number].any():
        rows = _own_rows(fitted.model, steady, number)
        trend = _wear_trend(pump, rows)
        if machine.has_efficiency_curve:
            preferred = known(100 * weighted_mean(is_preferred(pump, rows["flow_m3_s"], rows["speed"]), rows["hours"]))
    head, power = pump.head(point.flow_m3_s, point.speed), pump.wire_kw(point.flow_m3_s, point.speed)
    lost, head_lost = wear_at(pump, point) if machine.curve and fitted.draft.shows(number) else (np.nan, np.nan)
    water_kw = hydraulic_kw(point.flow_m3_s, head, pump.weight_n_m3)
    has_power = fitted.model.sources["pump_efficiency"] != ASSUMED
    return PumpCondition(
        pump=pump.name,
        flow_l_s=1000 * point.flow_m3_s,
        head_m=float(head),
        efficiency_pct=float(100 * water_kw / power) if has_power else None,
        specific_energy_kwh_m3=float(power / 3600 / point.flow_m3_s) if has_power else None,
        wear_pct=known(100 * lost),
        head_lost_pct=known(100 * head_lost),
        wear_trend_pct_year=trend.slope if trend else None,
        wear_trend_margin_pct_year=trend.slope_margin(TREND_CONFIDENCE) if trend else None,
        preferred_region_pct=preferred,
    )


def pump_conditions(fitted: Fitted) -> tuple[PumpCondition, ...]:
    points = {number: usual_point_of(fitted.year, number) for number in range(len(fitted.model.pumps))}
    return tuple(_condition(fitted, number, point) for number, point in points.items() if point)
