"""The month that each row of a table of bills or readings belongs to, and its days."""

import numpy as np
import pandas as pd

from pumpdiag.inputs.tables import times
from pumpdiag.inputs.tables.account import Table
from pumpdiag.inputs.tables.meter_readings import to_amounts
from pumpdiag.language import _, month

# These limits are this project's judgement.
_HALF_MONTH_S = 15 * times.DAY_S
_LEAST_BILLED_DAYS, _MOST_BILLED_DAYS = 20, 47
_ADDED = ("_m3", "_kwh", "_kvarh", "_money", "hours", "days")


def _months_of(seconds: pd.Series) -> pd.Series:
    return pd.Series(pd.DatetimeIndex(times.to_datetimes(seconds)).to_period("M"), seconds.index)


def _repeats(months: pd.Series, stations: pd.Series) -> pd.Series:
    return pd.DataFrame({"station": stations, "month": months}).duplicated()


def _billed_months(seconds: pd.Series, stations: pd.Series) -> pd.Series:
    """Meters read on 1 and 31 March are of two months. Half a month earlier, each date falls in its own."""
    months = _months_of(seconds)
    is_twice = _repeats(months, stations)
    if not is_twice.any():
        return months
    earlier = _months_of(seconds - _HALF_MONTH_S)
    gap_days = seconds.sort_values().groupby(stations).diff().reindex(seconds.index) / times.DAY_S
    cannot_move = stations[_repeats(earlier, stations) | (gap_days < _LEAST_BILLED_DAYS)]
    return months.mask(stations.isin(stations[is_twice]) & ~stations.isin(cannot_move), earlier)


def _joined_rows(rows: pd.DataFrame) -> pd.Series:
    """Two periods of one month: their amounts added, their highest demand, and the mean of the rest."""
    numbers = rows.select_dtypes("number")
    joined = rows.iloc[0].copy()
    for key, values in numbers.items():
        if key.endswith(_ADDED) and not key.startswith("price"):
            joined[key] = values.sum(skipna="part" in rows, min_count=1)
        elif key.endswith("_kw"):
            joined[key] = values.max()
        else:
            joined[key] = values.mean()
    return joined


def _join_split_months(table: Table, seconds: pd.Series, stations: pd.Series) -> None:
    """Rows that repeat a month are two of its periods if their dates differ, and a mistake if they do not."""
    frame = table.frame
    is_twice, is_same_day = _repeats(frame["month"], stations), _repeats(seconds, stations)
    has_parts = "part" in frame
    if has_parts:
        is_same_day = pd.concat([seconds, frame["part"]], axis=1).duplicated()
        frame["days"] = frame["days"].mask(_repeats(seconds, stations), 0)
    is_daily = not has_parts and bool(is_twice.sum() > 3 * (~is_twice).sum())
    for row in frame.index[is_same_day | (is_twice & is_daily)]:
        message = _("{month} is given twice. Keep one row a month.", month=month(frame.at[row, "month"].to_timestamp()))
        remedy = _("A row for each day belongs under [[logs]].") if is_daily else ""
        table.fault_at(row, "month", f"{message} {remedy}")
    is_split = is_twice & ~stations.isin(stations[is_same_day]) & (not is_daily)
    if not is_split.any():
        return
    joined_into: dict[int, int] = {}
    for station, period in set(zip(stations[is_split], frame["month"][is_split], strict=True)):
        rows = frame[(stations == station) & (frame["month"] == period)]
        frame.loc[rows.index[0]] = _joined_rows(rows)
        joined_into |= dict.fromkeys(rows.index, rows.index[0])
    table.frame = frame[~is_split].copy()
    table.faults = [(joined_into.get(row, row), message) for row, message in table.faults]
    table.account.warn("months_joined", _("the rows of each month were added together."))


def _days(frame: pd.DataFrame, seconds: pd.Series, stations: pd.Series, *, by_dates: bool) -> pd.Series:
    """As given; or else those of the billing period; or else, if `by_dates`, those since the last reading."""
    days = frame.get("days", pd.Series(np.nan, frame.index))
    days = days.where(days > 0, frame.get("span_s", np.nan) / times.DAY_S)
    if not by_dates or (pd.DatetimeIndex(times.to_datetimes(seconds)).day == 1).all():
        return days
    since = (seconds.sort_values().groupby(stations).diff() / times.DAY_S).round()
    return days.fillna(since.where(since.between(_LEAST_BILLED_DAYS, _MOST_BILLED_DAYS)))


def settle_periods(
    table: Table, stations: pd.Series, totalisers: list[str] | None, installed_kw: float = np.nan
) -> None:
    """Leave one row for each station and month, with its `month` as a period, and with amounts and not readings."""
    frame, seconds = table.frame, table.frame["month"].fillna(0)
    months = _billed_months(seconds, stations)
    is_moved = bool((months != _months_of(seconds)).any())
    if is_moved:
        table.account.notes.append(_("Two dates fall in one month, so each was given to the month that it closes."))
    ordinals = pd.Series(pd.PeriodIndex(months).asi8, frame.index)
    has_readings = to_amounts(table, ordinals, stations, totalisers, installed_kw)
    frame["days"] = _days(frame, seconds, stations, by_dates=is_moved or has_readings)
    frame["month"] = months
    _join_split_months(table, seconds, stations)
