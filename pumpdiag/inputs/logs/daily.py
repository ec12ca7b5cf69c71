"""Sheets with a row for each day or shift, whose readings hold only for the hours that the pumps ran."""

from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.logs import signals
from pumpdiag.inputs.logs.clock import Axis
from pumpdiag.inputs.logs.rates import counted_in_each_row
from pumpdiag.inputs.schema.records import LogFile
from pumpdiag.inputs.tables import times, vocabulary
from pumpdiag.inputs.tables.account import Table
from pumpdiag.inputs.tables.headers import has_word
from pumpdiag.language import _

# These limits are this project's judgement.
COARSE_S = 6 * 3600  # rows of so long a time hide when the pumps ran
_MOST_SHARE = 1.15  # a sheet is not filled in at the same hour every day
_DAILY_UNITS = ("m3_day", "l_day", "mgd", "mld")
RATES = ("flow_m3_s", "power_kw")


def is_a_days_mean(table: Table, key: str) -> bool:
    """Whether a flow or a power is of the whole day, stops included."""
    column = table.columns.get(key)
    return column is not None and (
        column.unit in _DAILY_UNITS or has_word(r"diari|daily|do dia|24 ?h", column.header.name)
    )


def spread_over_the_day(frame: pd.DataFrame) -> pd.DataFrame:
    """Shifts that share a date each get their part of it."""
    shifts = frame.pop("shift")
    by_day = frame.groupby([frame["time"], frame.get("pump", 0 * frame["time"])])["time"]
    if (frame["time"] % times.DAY_S).any() or shifts.isna().all():
        return frame
    span_s = times.DAY_S / by_day.transform("size")
    return frame.assign(time=frame["time"] + by_day.cumcount() * span_s, span_s=span_s)


def _is_an_hour_meter(hours: Array, source: LogFile, table: Table, axis: Axis) -> bool:
    if "hours" in (source.totalisers or ()):
        return True
    rises = signals.is_totaliser(hours) is not False
    is_named_so = has_word(vocabulary.CUMULATIVE, table.columns["hours"].header.name)
    return rises and bool(is_named_so or np.nanmax(hours) > _MOST_SHARE * axis.step_s / 3600)


def _refuse_rates_of_each_pump(table: Table) -> None:
    """Where each pump has its own hours and rate, the sum of the rates times the sum of the hours is too much."""
    if table.columns["hours"].others and any(table.columns[key].others for key in RATES if key in table.columns):
        message = _(
            "{file}: each pump has its own hours and readings. Give each its own [[logs]] entry, with its pump.",
            file=table.account.file,
        )
        raise InputError(message)


def _running_share(hours: Array, axis: Axis, source: LogFile, table: Table, duty: int) -> Array:
    column = table.columns["hours"]
    if column.combined != "rise" and _is_an_hour_meter(hours, source, table, axis):
        hours = counted_in_each_row(hours, axis)
        table.account.notes.append(_("The {name} column was read as a totaliser.", name="hours"))
    together = min(duty, len(column.parts)) if column.combined == "sum" else 1
    share = ratio(3600 * hours / together, axis.held_s)
    too_many = share > _MOST_SHARE
    if too_many.any():
        message = _(
            '"{name}" has more hours than its row lasts, from {time}. If several pumps run together, give their duty.',
            name=column.header.text,
            time=times.shown(axis.wall_s[too_many][0]),
        )
        table.account.doubt("log_hours", message)
    return share


def with_running_hours(values: dict[str, Any], axis: Axis, source: LogFile, table: Table, duty: int) -> None:
    """Turn the readings among `values` into the means of their rows, and the hours into `run_share`."""
    hours = values.pop("hours", None)
    rates = [key for key in RATES if key in values and not is_a_days_mean(table, key)]
    if axis.step_s < COARSE_S:
        return
    if hours is None:
        if rates:
            message = _(
                "each flow or power was held for the {hours:.0f} h of its row. "
                "If the pumps run for less, add a column of their hours.",
                hours=axis.step_s / 3600,
            )
            table.account.warn("log_held", message)
        return
    _refuse_rates_of_each_pump(table)
    share = values["run_share"] = _running_share(hours, axis, source, table, duty)
    for key in rates:
        values[key] = np.where(share == 0, 0, values[key] * share)
