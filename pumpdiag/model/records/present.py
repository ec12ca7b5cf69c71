"""Which records are of the station as it runs now."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import fit_line, step_change
from pumpdiag.equations.water import ratio
from pumpdiag.inputs.station import Station
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _, date, month
from pumpdiag.model.aligned_logs import AlignedLogs, control_of, pump_named
from pumpdiag.model.records.logged import from_logs
from pumpdiag.model.records.record import pump_energy
from pumpdiag.notices import Noted, warned

# These limits are this project's judgement.
_LASTING_MONTHS, _LASTING_DAYS = 3, 28
ALL_DAY_H = 22  # pumps that run longer may follow the demand, and so the seasons


def _step_in(values: pd.Series, least_run: int) -> pd.Period | None:
    """The first period of the level that the series has now. A step that the year before also had is a season."""
    values, start = values[values > 0], None
    while (at := step_change(values, least_run)) is not None:
        now, before = values.iloc[at:], values.iloc[:at]
        year_before = before[before.index.month.isin(now.index.month)]
        if len(year_before) and abs(year_before.mean() - now.mean()) < abs(before.mean() - now.mean()) / 2:
            break
        values, start = now, now.index[0]
    return start


def lasting_change(periods: pd.DataFrame, least_run: int) -> pd.Timestamp | None:
    """When the pumps' flow while running, or their energy for each m³, last moved to a new level and stayed there."""
    rests = (periods["hours"] / periods["days"]).median() < ALL_DAY_H
    series = [ratio(periods["volume_m3"], periods["hours"])] if rests else []
    specific = ratio(periods["energy_kwh"], periods["volume_m3"])
    if rests or not _follows_volume(specific, periods["volume_m3"] / periods["days"]):
        series.append(specific)
    steps = [step for step in (_step_in(each, least_run) for each in series) if step is not None]
    return max(steps).start_time if steps else None


def _follows_volume(specific_energy: pd.Series, daily_m3: pd.Series) -> bool:
    """On a direct feed, or beside other loads, a month of less water takes more energy for each m³."""
    rows = pd.concat([daily_m3, specific_energy], axis=1).dropna().to_numpy()
    fit = fit_line(rows[:, 0], rows[:, 1])
    return fit is not None and fit.slope < 0 and fit.r2 > 1 / 2


def _change_in_the_records(station: Station, aligned: AlignedLogs | None) -> pd.Timestamp | None:
    """A log of several pumps is not searched: their taking turns would look like a change."""
    days = []
    if station.monthly is not None:
        days.append(lasting_change(station.monthly.assign(energy_kwh=pump_energy(station)), _LASTING_MONTHS))
    is_long = aligned is not None and np.ptp(aligned.total["start_s"]) >= 2 * _LASTING_DAYS * DAY_S
    logged = from_logs(aligned).value if aligned and is_long and len(aligned.pumps) == 1 else None
    if logged and len(logged.periods):
        days.append(lasting_change(logged.periods, _LASTING_DAYS))
    return max((day for day in days if day is not None), default=None)


@dataclass(frozen=True)
class Recent:
    """The records since the station last changed."""

    station: Station
    aligned: AlignedLogs | None
    since: pd.Timestamp | None = None  # None where nothing is left out


def _from(day: pd.Timestamp, everything: Recent) -> Recent:
    """The dated records from that day on, if there are any on each side of it."""
    station, aligned, months = everything.station, everything.aligned, everything.station.monthly
    later_months = np.array([], bool) if months is None else months.index.start_time >= day
    later_rows = np.array([], bool) if aligned is None else aligned.total["wall_s"].to_numpy() >= day.timestamp()
    later = np.r_[later_months, later_rows]
    if later.all() or not later.any():
        return everything
    if months is not None:
        station = replace(station, monthly=months[later_months] if later_months.any() else None)
    if aligned and later_rows.any():
        return Recent(station, replace(aligned, total=aligned.total[later_rows]), since=day)
    return Recent(replace(station, logs=()), None, since=day)


def since_change(station: Station, aligned: AlignedLogs | None) -> Noted[Recent]:
    """The change is the one that is to be verified, or else one that the records show."""
    everything, stated = Recent(station, aligned), station.spec.verification
    if stated:
        recent = _from(pd.Timestamp(stated.date), everything)
        if recent.since:
            message = _("Efficiency and measures are of the time since the change of {day}.", day=date(stated.date))
            return warned(recent, "since_change", message)
    day = _change_in_the_records(station, aligned)
    if day is None:
        return Noted(everything)
    message = _(
        "The pumps' flow, or their energy for each m³, changed in {month} and stayed so. Efficiency, causes and "
        "measures are of the time since.",
        month=month(day),
    )
    return warned(_from(day, everything), "since_change", message)


def without_trials(station: Station) -> Noted[Station]:
    """Without logs of a trial under another control. They show what happened, not what happens."""
    spec = station.spec
    usual = tuple(log for log in station.logs if control_of(spec, log) == pump_named(spec, log.pump).control)
    if not usual or len(usual) == len(station.logs):
        return Noted(station)
    message = _(
        "The logs are of different controls. Efficiency, bills and savings use only those of the pumps' present one."
    )
    return warned(replace(station, logs=usual), "mixed_control", message)
