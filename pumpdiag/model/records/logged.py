"""A record from logs."""

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.inputs.tables.times import DAY_S, to_datetimes
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs, running_hours
from pumpdiag.model.records.record import POINT_COLUMNS, PumpingRecord
from pumpdiag.model.resampling import sum_by, total_of
from pumpdiag.notices import Noted, Notices, warned
from pumpdiag.plain import known

# These limits are this project's judgement.
SHORT_LOG_DAYS = 330  # a shorter log may miss a season
_FLOW_BANDS = 40
_WHOLE_DAY = 0.95  # of its hours logged
_HIGHEST_POWER_QUANTILE = 0.99  # the rows above it may be starting currents
# A logger that sleeps with the pump leaves frequent gaps, almost no stopped row, and much time unlogged.
_LEAST_GAPS, _DAYS_A_GAP, _MOST_STOPPED_ROWS, _MOST_TIME_LOGGED = 5, 3, 0.01, 0.9


def _grouped(rows: pd.DataFrame, groups: Values) -> pd.DataFrame:
    names, numbers = np.unique(groups, return_inverse=True)
    hours, flow, power, head = (rows[key].to_numpy() for key in ("hours", "flow_m3_s", "power_kw", "head_m"))
    volume = 3600 * flow * hours

    def sums(amounts: Array) -> Array:
        return sum_by(numbers, amounts, len(names))

    columns = {
        "volume_m3": sums(volume),
        "energy_kwh": sums(power * hours),
        "head_m": ratio(sums(volume * head), sums(volume + 0 * head)),
        "hours": sums(running_hours(rows, hours)),
        "days": sums(hours / 24),
    }
    return pd.DataFrame({key: columns[key] for key in (*POINT_COLUMNS, "days")}, names)


def _span_if_only_running(total: pd.DataFrame) -> Noted[float | None]:
    """The days from first row to last, of a logger that falls silent whenever the pumps stop."""
    if "run_share" in total:
        return Noted(None)
    start, held, on = (total[key].to_numpy() for key in ("start_s", "held_s", "on"))
    span = (start[-1] - start[0] + held[-1]) / DAY_S
    gaps = np.diff(start) > held[:-1] + 1
    few_gaps = gaps.sum() < max(_LEAST_GAPS, span / _DAYS_A_GAP)
    logs_stops = (on == 0).mean() > _MOST_STOPPED_ROWS
    if few_gaps or logs_stops or total["hours"].sum() > _MOST_TIME_LOGGED * 24 * span:
        return Noted(None)
    message = _("The log has many gaps and no stops, so yearly figures take the pumps to be stopped in its gaps.")
    return warned(float(span), "log_only_running", message)


def _bands_of_flow(total: pd.DataFrame) -> pd.DataFrame:
    """The running time summed by flow, from the rows in which most is known together."""
    on = total["on"] == 1
    together = next((each for each in (total["matched"], on & total["metered"]) if each.any()), on)
    flows = ratio(total["flow_m3_s"], total.get("run_share", 1)).fillna(total["flow_m3_s"])[together].fillna(0)
    return _grouped(total[together], (_FLOW_BANDS * flows / max(flows.max(), 1e-9)).round())


def _whole_days(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["metered"]] if rows["metered"].any() else rows
    daily = _grouped(rows, rows["wall_s"] // DAY_S)
    daily = daily.set_axis(pd.DatetimeIndex(to_datetimes(daily.index * DAY_S)).to_period("D"))
    return daily[daily["days"] > _WHOLE_DAY]


def from_logs(aligned: AlignedLogs) -> Noted[PumpingRecord | None]:
    notices, total = Notices(), aligned.total
    on, rows = total["on"].to_numpy() == 1, total[total["on"].notna()]
    days = float(rows["hours"].sum() / 24)
    if not days:
        return Noted(None)
    points, daily = _bands_of_flow(total), _whole_days(rows)
    if days < SHORT_LOG_DAYS:
        message = _("Yearly figures are scaled from {days:,.1f} days of log, and may miss the seasons.", days=days)
        notices.warn("short_log", message)
    if not aligned.head_measured and points["head_m"].notna().any():
        notices.assume("head_m", _("The head comes from the system curve, as none was measured."))
    ran = running_hours(rows, rows["hours"])
    knows_hours = not np.isnan(ran).all() and not (np.isnan(ran) & rows["flow_m3_s"].notna()).any()
    if not knows_hours:
        points["hours"] = daily["hours"] = np.nan
        message = _("The log's rows are too long to show when the pumps run, so flow and power are unknown.")
        notices.warn("log_coarse", message)
    powered_days = rows["hours"][rows["power_kw"].notna()].sum() / 24 or days
    hours, flow, power = (total[key].to_numpy() for key in ("hours", "flow_m3_s", "power_kw"))
    kwh, volumes = power * hours, flow * hours
    record = PumpingRecord(
        source="logs",
        points=points[POINT_COLUMNS],
        period_days=days,
        volume_m3=total_of(3600 * rows["flow_m3_s"], rows["hours"]),
        energy_kwh=total_of(rows["power_kw"], rows["hours"]),
        hours=float(np.nansum(ran)) if knows_hours else None,
        per_year=365 / (notices.take(_span_if_only_running(rows)) or powered_days),
        estimated=frozenset([each.quantity for each in aligned.estimates] + ["head"] * (not aligned.head_measured)),
        estimates=aligned.estimates,
        periods=daily,
        idle_kwh=float(np.nansum(kwh[on & (flow == 0)])),
        standby_kwh=float(np.nansum(kwh[total["on"] == 0])),
        valve_m=weighted_mean(total["valve_m"].fillna(0), volumes) if total["valve_m"].notna().any() else None,
        sets_running=known(weighted_mean(total["running"], hours * on)),
        rated_kw=known(weighted_mean(total["rated_kw"], hours * on)),
        busiest_day_kwh=known(daily["energy_kwh"].max()),
        most_kw=None if aligned.means_only else known(total["power_kw"].quantile(_HIGHEST_POWER_QUANTILE)),
    )
    return Noted(record, notices)
