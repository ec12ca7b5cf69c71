"""What the logs show: each pump's work, each combination's efficiency, the load curve, and wear."""

import calendar
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import Fit, exceeded, fit_line, weighted_mean
from pumpdiag.equations.water import DAYS_A_YEAR, Array, Values, hydraulic_kw, ratio
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.station import Station
from pumpdiag.inputs.tables.times import DAY_S, to_datetimes
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs, align_logs, control_of, running_hours
from pumpdiag.model.resampling import mean_by, resampled, total_of
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, Notices, skipped, warned
from pumpdiag.plain import detail, known

# These limits are this project's judgement.
LEAST_TREND_DAYS = 14
TREND_CONFIDENCE = 0.95
_LEAST_FALL_PCT = 1  # points of efficiency over the whole log
_SHORT_DAY = 0.1  # of the median day's energy: a day with less says little of the efficiency
_MOST_PUMPS = 60  # each is a bit of one integer
SHARES = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class LogSummary:
    file: str
    pump: str | None
    control: str | None
    volume_m3: float | None
    energy_kwh: float | None
    hours: float | None
    starts: int | None
    head_m: float | None
    efficiency_pct: float | None
    logged_hours: float
    gaps: int
    gap_hours: float
    duplicates: int
    frozen: int
    negative: int
    resets: int
    missing: int
    estimated: tuple[str, ...]  # of flow and energy


@dataclass(frozen=True)
class PumpWork:
    """A pump, or the times at which exactly these pumps ran together."""

    pumps: tuple[str, ...]
    volume_m3: float | None
    energy_kwh: float | None
    hours: float | None
    starts: int | None
    head_m: float | None
    efficiency_pct: float | None


@dataclass(frozen=True)
class LogAnalysis:
    pumps: tuple[PumpWork, ...]
    combinations: tuple[PumpWork, ...]
    load_by_hour_kw: tuple[float | None, ...]  # from midnight
    load_by_weekday_kw: tuple[float | None, ...]  # from Monday
    trend_pct_year: float | None  # points of efficiency
    trend_margin_pct_year: float | None  # at 95 %
    duration: pd.DataFrame = detail()  # flow, power and levels, by the share of time exceeded
    daily: pd.DataFrame = detail()  # efficiency and its trend, by day
    week: pd.Series = detail()  # mean power, by whether it is a weekend and by hour


def _work(frame: pd.DataFrame, hours: Array, weight_n_m3: float, whole: Values = True) -> dict[str, Any]:
    """The fields that a log and a pump share. Only the rows marked `whole` count for the efficiency."""
    on, flow, power, head = (frame[key].to_numpy() for key in ("on", "flow_m3_s", "power_kw", "head_m"))
    hydraulic = hydraulic_kw(flow, head, weight_n_m3)
    matched = (on == 1) & ~np.isnan(hydraulic + power) & whole
    states = on[~np.isnan(on)]
    return {
        "volume_m3": total_of(flow * 3600, hours),
        "energy_kwh": total_of(power, hours),
        "hours": total_of(running_hours(frame, hours), 1),
        "starts": int((np.diff(states) > 0).sum()) if len(states) and "run_share" not in frame else None,
        "head_m": known(weighted_mean(head, flow * hours)),
        "efficiency_pct": known(100 * ratio((hydraulic * hours)[matched].sum(), (power * hours)[matched].sum())),
    }


def _own_rows(station: Station, log: Log, aligned: AlignedLogs, *, is_alone: bool) -> pd.DataFrame:
    """A log's rows, with the head that the whole station had then."""
    total = aligned.total
    if len(station.logs) == 1:
        return total
    if is_alone:
        return total.iloc[slice(*total["start_s"].searchsorted(log.span_s))]
    own = align_logs(station.spec, [log]).value
    if own.head_measured:
        return own.total
    return own.total.assign(head_m=np.interp(own.total["start_s"], total["start_s"], total["head_m"], np.nan, np.nan))


def _summary(station: Station, log: Log, total: pd.DataFrame) -> LogSummary:
    work = _work(total, total["hours"].to_numpy(), station.spec.specific_weight_n_m3)
    for key, name in (("volume_m3", "volume"), ("energy_kwh", "energy")):
        if log.unplaced[name]:
            work[key] = (work[key] or 0) + log.unplaced[name]
    faults: dict[str, Any] = log.faults
    control = control_of(station.spec, log)
    return LogSummary(
        file=log.source.file,
        pump=log.pump,
        control=control,
        **work,
        logged_hours=float(total["hours"].sum()),
        **faults,
        estimated=tuple(sorted({each.quantity for each in log.estimates})),
    )


def _combinations(aligned: AlignedLogs, weight_n_m3: float) -> tuple[PumpWork, ...]:
    names = [name for name in aligned.pumps if name][:_MOST_PUMPS]
    if len(names) < 2:
        return ()
    is_on = [aligned.pumps[name]["on"].to_numpy() == 1 for name in names]
    codes = sum(on.astype(np.int64) << bit for bit, on in enumerate(is_on))  # a bit for each pump that runs
    found = []
    for code, rows in aligned.total.groupby(codes):
        running = tuple(name for bit, name in enumerate(names) if (code >> bit) & 1)
        if running:
            work = _work(rows, rows["hours"].to_numpy(), weight_n_m3, rows["matched"].to_numpy()) | {"starts": None}
            found.append(PumpWork(pumps=running, **work))
    return tuple(sorted(found, key=lambda each: -(each.hours or 0)))


def _daily_efficiency(total: pd.DataFrame) -> pd.Series:
    rows = total[total["matched"]]
    sums = rows[["hydraulic_kw", "power_kw"]].mul(rows["hours"], axis=0).groupby(rows["wall_s"] // DAY_S).sum()
    sums = sums[sums["power_kw"] > _SHORT_DAY * sums["power_kw"].median()]
    return 100 * sums["hydraulic_kw"] / sums["power_kw"]


def _durations(station: Station, total: pd.DataFrame) -> pd.DataFrame:
    curves = {key: (total[key], total["hours"]) for key in ("flow_m3_s", "power_kw")}
    for key in ("tank_level_m", "dynamic_depth_m"):
        if frames := [log.frame for log in station.logs if key in log.frame]:
            curves[key] = (pd.concat([f[key] for f in frames]), pd.concat([f["held_s"] for f in frames]))
    columns = {
        key: exceeded(values, times, SHARES)
        for key, (values, times) in curves.items()
        if times[values.notna()].sum() > 0
    }
    return pd.DataFrame(columns, SHARES)


def _say_what_is_missing(total: pd.DataFrame) -> Notices:
    notices = Notices()
    if total["on"].isna().all():
        return notices
    if total["power_kw"].isna().all():
        message = _(
            "The logs have no power or energy, so they give no efficiency. "
            "Log kW, or voltage, current and power factor."
        )
        notices.warn("log_without_power", message)
    if total["flow_m3_s"].isna().all():
        notices.warn("log_without_flow", _("The logs have no flow or volume, so they give no efficiency."))
    return notices


def _trend(daily_pct: pd.Series) -> Noted[Fit | None]:
    """Efficiency against years."""
    years = daily_pct.index / DAYS_A_YEAR
    fit = fit_line(years, daily_pct) if len(daily_pct) >= LEAST_TREND_DAYS else None
    if fit is None:
        return Noted(None)
    margin = fit.slope_margin(TREND_CONFIDENCE)
    if fit.slope + margin >= 0 or -fit.slope * np.ptp(years) <= _LEAST_FALL_PCT:
        return Noted(fit)
    message = _(
        "Efficiency falls by {slope:.1f} ± {margin:.1f} points a year. Wear would do that, "
        "and so would a drifting meter.",
        slope=-fit.slope,
        margin=margin,
    )
    return warned(fit, "efficiency_falling", message)


def summarise_logs(survey: Survey) -> Noted[tuple[LogSummary, ...] | None]:
    if survey.all_logs is None:
        return skipped("logs", _("a log of flow, pressure and power"))
    station = survey.station
    starts, ends = np.array([log.span_s for log in station.logs]).T
    overlaps = ((starts[:, None] < ends) & (ends[:, None] > starts)).sum(axis=1)
    are_alone = (overlaps == 1) & (len({log.pump for log in station.logs}) == 1)
    summaries = tuple(
        _summary(station, log, _own_rows(station, log, survey.all_logs, is_alone=is_alone))
        for log, is_alone in zip(station.logs, are_alone, strict=True)
    )
    return Noted(summaries, _say_what_is_missing(survey.all_logs.total))


def analyse_logs(survey: Survey) -> Noted[LogAnalysis | None]:
    notices, aligned, weight = Notices(), survey.all_logs, survey.spec.specific_weight_n_m3
    if aligned is None:
        return Noted(None)
    total, hours = aligned.total, aligned.total["hours"].to_numpy()
    hourly, daily = resampled(total, "power_kw", 3600), _daily_efficiency(total)
    combinations = _combinations(aligned, weight)
    take_turns = len(combinations) > 1  # each then has a trend of its own, in the fit
    is_an_echo = not all(each.is_evidence for each in aligned.estimates)
    fit = None if take_turns or is_an_echo else notices.take(_trend(daily))
    trend = fit.predict(daily.index / DAYS_A_YEAR) if fit else np.nan
    days = pd.DatetimeIndex(to_datetimes(daily.index * DAY_S))
    analysis = LogAnalysis(
        pumps=tuple(
            PumpWork(pumps=(name,), **_work(rows, hours, weight)) for name, rows in aligned.pumps.items() if name
        ),
        combinations=combinations,
        load_by_hour_kw=tuple(map(known, mean_by(hourly, hourly.index.hour).reindex(range(24)))),
        load_by_weekday_kw=tuple(map(known, mean_by(hourly, hourly.index.day_of_week).reindex(range(7)))),
        trend_pct_year=fit.slope if fit else None,
        trend_margin_pct_year=fit.slope_margin(TREND_CONFIDENCE) if fit else None,
        duration=_durations(survey.station, total),
        daily=pd.DataFrame({"efficiency_pct": daily.to_numpy(), "trend_pct": trend}).set_axis(days),
        week=mean_by(hourly, [hourly.index.day_of_week >= calendar.SATURDAY, hourly.index.hour]),
    )
    return Noted(analysis, notices)
