"""The demand, recovered from a tank's level by mass balance (Silva 2021, 7.2.3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpdiag.equations.periods import inside
from pumpdiag.equations.tank import drawn_m3
from pumpdiag.equations.water import Array
from pumpdiag.inputs.schema.plant import Reservoir
from pumpdiag.language import _
from pumpdiag.model.resampling import cumulative, round_the_clock
from pumpdiag.model.survey import Survey
from pumpdiag.model.tank_levels import level_rows, rising_steps, tank_area_m2
from pumpdiag.notices import Noted, Notices, warned

# These limits are this project's judgement.
_UNDER_START = 0.98  # of the start level: under this the pump surely runs
_WHOLE_STEP = 0.99  # of a step of the level log, covered by the flow log
_LONGEST_STEP_H = 1.01
_LEAST_ROWS = 24
_MOST_NEGATIVE = 0.2  # of the mean demand: noise may take an hour this far under zero
_TURN = 0.08  # of the level's range: a smaller wiggle is noise, not a start or a stop


def _without_flow(
    stored: Array, hours: Array, clock: Array, tank: Reservoir, flow_m3_h: float
) -> Noted[tuple[NDArray[np.bool_], Array]]:
    """Whether the pump ran in each step, and the inflow; NaN in the steps beside a switch, where it ran for a part."""
    notices, on = Notices(), rising_steps(stored, _TURN)
    if tank.start_below_m3:  # under the start level it runs even while demand outruns it
        allowed = ~np.any([np.zeros(len(on), bool), *(inside(clock, ban) for ban in tank.no_pumping)], axis=0)
        on |= allowed & (np.maximum(stored[:-1], stored[1:]) < _UNDER_START * tank.start_below_m3)
    switches = np.flatnonzero(np.diff(on))
    switches = switches[(switches > 0) & (switches < len(on) - 2)]
    if np.isnan(flow_m3_h) and len(switches):
        slope = np.diff(stored) / hours
        flow_m3_h = float(np.median(np.abs(slope[switches + 2] - slope[switches - 1])))
        message = _("The pump gives {flow:,.1f} m³/h, as the level's slopes suggest.", flow=flow_m3_h)
        notices.assume("duty.flow_m3_s", message)
    inflow = on * flow_m3_h * hours
    inflow[np.r_[switches, switches + 1]] = np.nan
    return Noted((on, inflow), notices)


@dataclass(frozen=True)
class RecoveredDemand:
    hourly_m3_h: Array  # from midnight
    starts_day: float


def _mass_balance(
    rows: pd.DataFrame, tank: Reservoir, area_m2: float, total: pd.DataFrame, flow_m3_h: float
) -> Noted[RecoveredDemand | None]:
    notices = Notices()
    time, stored = rows["start_s"].to_numpy(), area_m2 * rows["tank_level_m"].to_numpy()
    hours = np.diff(time) / 3600
    clock = (rows["wall_s"].to_numpy()[:-1] / 3600 + hours / 2) % 24
    rate = (3600 * total["flow_m3_s"]).fillna(total["on"] * flow_m3_h).to_numpy()
    logged = np.diff(cumulative(total, np.isfinite(rate), time)) > _WHOLE_STEP * hours
    if logged.mean() > 1 / 2:
        inflow = np.where(logged, np.diff(cumulative(total, rate, time)), np.nan)
        on = total["on"].dropna().to_numpy() > 0
    else:
        on, inflow = notices.take(_without_flow(stored, hours, clock, tank, flow_m3_h))
    steps = pd.DataFrame({"drawn": drawn_m3(inflow, stored), "hours": hours})[hours <= _LONGEST_STEP_H]
    sums = steps.dropna().groupby(pd.Series(clock.astype(int))).sum()
    hourly = round_the_clock(sums["drawn"] / sums["hours"])
    if hourly is None:
        message = _(
            "The level log is too short or too coarse to give a demand curve. Log a few days, every 15 minutes."
        )
        notices.warn("demand_not_recovered", message)
        return Noted(None, notices)
    if hourly.mean() <= 0 or hourly.min() < -_MOST_NEGATIVE * hourly.mean():
        message = _("The level log gives a negative demand. Check the tank's area and the pump's flow.")
        notices.warn("demand_not_recovered", message)
        return Noted(None, notices)
    starts = (np.diff(on.astype(int)) > 0).sum()
    found = RecoveredDemand(hourly_m3_h=np.maximum(hourly, 0), starts_day=float(starts / (steps["hours"].sum() / 24)))
    return Noted(found, notices)


def demand_from_level(survey: Survey) -> Noted[RecoveredDemand | None]:
    well = survey.wet_well
    if well and well.inflow_by_hour_l_s and survey.spec.empties_a_wet_well:
        return Noted(RecoveredDemand(hourly_m3_h=3.6 * np.array(well.inflow_by_hour_l_s), starts_day=well.starts_day))
    rows, tank, area = level_rows(survey.station), survey.spec.reservoir, tank_area_m2(survey.spec)
    if rows.empty or survey.aligned is None:
        return Noted(None)
    if tank is None or area is None:
        message = _("A level log gives the demand curve once [reservoir] has area_m2 or useful_height_m.")
        return warned(None, "tank_area_missing", message)
    if len(rows) < _LEAST_ROWS:
        return Noted(None)
    flow_m3_h = 3600 * survey.record.flow_m3_s if survey.record else np.nan
    return _mass_balance(rows, tank, area, survey.aligned.total, flow_m3_h)
