"""The rows of a fleet table as amounts of a month or a year: without its totals, and with its tests worked out."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs.errors import InputError, quoted
from pumpdiag.inputs.tables.account import Table
from pumpdiag.language import _

FLEET_AMOUNTS = ("volume_m3", "energy_kwh", "hours")
ENERGY_PARTS = ("energy_offpeak_kwh", "energy_peak_kwh")
_TOTAL_TOLERANCE = 0.002  # for a sum of rounded values


def _is_a_total(amounts: Array, has_head: bool) -> bool:
    """Whether the last of these rows is the sum of the others. Two may add up to a real station's by chance."""
    is_known = amounts[-1] > 0
    if len(amounts) < 3 or not is_known.any() or (has_head and is_known.sum() < 2):
        return False
    shares = amounts[0, is_known] / amounts[-1, is_known]
    if has_head and len(amounts) == 3 and not np.ptp(shares) > 5 * _TOTAL_TOLERANCE:  # one coincidence, and not two
        return False
    are_alike = bool((amounts[:-1] == amounts[0]).all())
    gaps = np.abs(np.nansum(amounts[:-1], axis=0) - amounts[-1])
    return bool((gaps <= _TOTAL_TOLERANCE * amounts[-1])[is_known].all()) and not (are_alike and has_head)


def _totals_among(amounts: Array, has_head: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The rows that are the sum of their block, or of all the rows above."""
    is_total = np.zeros(len(amounts), bool)
    block_start, in_block, in_all = 0, 0.0, 0.0
    for at, own in enumerate(np.nansum(amounts, axis=1).tolist()):
        # A row far smaller than the running sum cannot be its total, so most rows need no closer look.
        starts = [start for start, total in ((block_start, in_block), (0, in_all)) if own > total / 2]
        blocks = (amounts[start : at + 1][~is_total[start : at + 1]] for start in starts)
        if any(_is_a_total(block, has_head[at]) for block in blocks):
            is_total[at] = True
            block_start, in_block = at + 1, 0.0
        else:
            in_block += own
            in_all += own
    return is_total


def leave_out_totals(table: Table) -> None:
    """Whatever it is called, a row that is the sum of others is no station. By month, it is so in most months."""
    frame = table.frame
    amounts = frame.reindex(columns=["volume_m3", "energy_kwh", *ENERGY_PARTS]).to_numpy(float)
    has_head, is_total = frame["head_m"].notna().to_numpy(), np.zeros(len(frame), bool)
    for rows in frame.groupby(frame.get("month", np.zeros(len(frame))), dropna=False).indices.values():
        is_total[rows] = _totals_among(amounts[rows], has_head[rows])
        if not is_total[rows].any():  # a total may stand above its rows
            is_total[rows[::-1]] = _totals_among(amounts[rows[::-1]], has_head[rows[::-1]])
    if not is_total.any():
        return
    if "month" in frame:
        is_total = (pd.Series(is_total, frame.index).groupby(frame["name"]).transform("mean") > 0.5).to_numpy()
    if is_total.any():
        names = quoted(frame["name"][is_total].unique()[:5])
        table.account.warn("row_left_out", _("{names} is the sum of other rows, and was left out.", names=names))
        table.faults = [fault for fault in table.faults if fault[0] not in frame.index[is_total]]
        table.frame = frame[~is_total].copy()


def complete_from_tests(table: Table, rows: pd.DataFrame) -> None:
    """A test gives a flow and a power, which its hours turn into amounts. Beside an energy, a power is rated."""
    rows["hours"] = rows["hours"].fillna(rows["hours_a_day"] * rows["days"])
    if "energy_kwh" in table.columns:
        rows["rated_power_kw"] = rows["rated_power_kw"].fillna(rows["power_kw"])
        rows["power_kw"] = np.nan
    hours = rows["hours"].fillna(ratio(rows["volume_m3"], 3600 * rows["flow_m3_s"]))
    if "energy_kwh" not in table.columns or "volume_m3" not in table.columns:
        message = _("a flow or a power needs its hours of pumping. Add them, by the year or by the day.")
        table.fault(hours.isna() & rows["head_m"].notna(), "name", message)
    if "volume_m3" not in table.columns:
        rows["volume_m3"] = 3600 * rows["flow_m3_s"] * hours
    if "energy_kwh" not in table.columns:
        rows["energy_kwh"] = rows["power_kw"] * hours
        if table.columns["power_kw"].unit in ("cv", "hp") or "flow_m3_s" not in table.columns:
            message = _("its power was taken as measured. If it is the motor's rating, give the energy instead.")
            table.account.doubt("power_assumed", message)
    rows["hours"] = hours


def _period_of(table: Table, key: str) -> str | None:
    return table.columns[key].header.period if key in table.columns else None


def _to_months(table: Table, rows: pd.DataFrame) -> None:
    rows["days"] = rows["days"].where(rows["days"] > 0, rows["month"].dt.days_in_month)
    for key in FLEET_AMOUNTS:
        period = _period_of(table, key)
        if period == "day":
            rows[key] *= rows["days"]
        if period == "year":
            message = _(
                '{file}: "{name}" is for a year, but the rows are months. Correct one.',
                file=table.account.file,
                name=table.columns[key].header.text,
            )
            raise InputError(message)


def _to_years(table: Table, rows: pd.DataFrame) -> None:
    if rows["hours"].max() <= 24 and _period_of(table, "hours") is None:
        rows["hours_a_day"], rows["hours"] = rows["hours"], np.nan
        table.account.warn("year_assumed", _("no row has over 24 hours, so they were taken as the hours of a day."))
    by_the_days_given = 365 / rows["days"].where(rows["days"] > 0)
    for key in FLEET_AMOUNTS:
        period = _period_of(table, key)
        if period == "day":
            rows[key] *= 365
        elif period != "year":
            rows[key] *= by_the_days_given.fillna(12 if period == "month" else 1)
    of_the_period = next((key for key in ("energy_kwh", "hours") if key in table.columns), None)
    if "days" not in table.columns and of_the_period and _period_of(table, of_the_period) is None:
        table.account.warn("year_assumed", _("the headers name no period, so each row was taken as one year."))
    rows["days"] = 365.0


def to_periods(table: Table, rows: pd.DataFrame, *, by_month: bool) -> None:
    """Give each row its days, and bring the amounts of a table without months to a year."""
    if by_month:
        _to_months(table, rows)
    else:
        _to_years(table, rows)
