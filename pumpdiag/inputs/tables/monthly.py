"""Monthly records: bills, volumes, hours and heads."""

import re

import numpy as np
import pandas as pd

from pumpdiag.equations.billing import FLAGS_PER_KWH
from pumpdiag.inputs.errors import quoted
from pumpdiag.inputs.folder import Contents
from pumpdiag.inputs.schema.records import MonthlyFile
from pumpdiag.inputs.tables import numbers, vocabulary
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.inputs.tables.headers import has_word
from pumpdiag.inputs.tables.periods import settle_periods
from pumpdiag.inputs.tables.table import read_table
from pumpdiag.inputs.text import words
from pumpdiag.language import _

_ENERGIES = ("energy_kwh", "pump_energy_kwh", "energy_offpeak_kwh")
_OTHER_FLAGS = {"green": r"\b(verd|green|vd\b|sem\b)", "yellow": r"\b(amar|yellow|am\b)"}
COLUMNS = [q.key for q in vocabulary.MONTHLY if q.key not in ("month", "year", "part", "hours_a_day")]


def read_monthly(
    data: Contents, source: MonthlyFile, weight_n_m3: float, duty: int = 1, installed_kw: float = np.nan
) -> tuple[pd.DataFrame, Account]:
    """One row a month, in order, with every column of `COLUMNS`; `flag` is its price for each kWh."""
    needs = [("month",), (*_ENERGIES, "volume_m3", "flow_m3_s")]
    table = read_table(data, source, vocabulary.MONTHLY, needs, weight_n_m3)
    frame = table.frame
    if "flag" in frame:
        frame["flag"] = _flag_prices(table)
    if "power_factor" in frame:
        frame["power_factor"] = as_fraction(table, "power_factor")
    refuse_negatives(table, [key for key in COLUMNS if key != "dynamic_depth_m"])
    one_station = pd.Series(0, frame.index)
    _peak_from_its_rows(table)
    settle_periods(table, one_station, source.totalisers, installed_kw)
    hours = table.columns.get("hours")
    if hours and hours.combined != "rise":
        pumps_in_rows = frame["part"].nunique() if "part" in frame and "energy_peak_kwh" not in frame else 1
        table.frame["hours"] /= min(duty, max(len(hours.parts), pumps_in_rows))
    complete_energy(table)
    frame = table.check().frame
    if "hours_a_day" in frame:
        days = frame["days"].where(frame["days"] > 0, pd.PeriodIndex(frame["month"]).days_in_month)
        by_the_day = _hours_a_day(table) * days
        frame["hours"] = frame["hours"].fillna(by_the_day) if "hours" in frame else by_the_day
    return with_months(frame, pd.PeriodIndex(frame["month"])), table.account


def _hours_a_day(table: Table) -> pd.Series:
    """A negative one is left out, and not refused, since format 1 opens a file that has it."""
    hours = table.frame["hours_a_day"]
    if (hours < 0).any():
        message = _('"{name}" has a negative value, which was left out.', name=table.columns["hours_a_day"].header.text)
        table.account.doubt("value_in_doubt", message)
    return hours.mask(hours < 0)


def _peak_from_its_rows(table: Table) -> None:
    """Where a month has a row for each tariff period. What both rows repeat counts once."""
    frame = table.frame
    if not {"part", "energy_kwh"} <= set(frame):
        return
    names = frame["part"].fillna("").map(words)
    is_peak = names.str.fullmatch(r"(?:h |horario de )?(?:ponta|punta|(?:on )?peak)|h?p")
    if not is_peak.any():
        return
    frame["energy_peak_kwh"] = frame["energy_kwh"].where(is_peak, 0)
    if "demand_kw" in frame:
        frame["demand_peak_kw"] = frame["demand_kw"].where(is_peak)
        frame["demand_offpeak_kw"] = frame["demand_kw"].where(~is_peak)
    for key in frame.columns.intersection(["volume_m3", "hours", "cost_money"]):
        frame[key] = frame[key].mask(frame.duplicated(["month", key]), 0)


def with_months(frame: pd.DataFrame, months: pd.PeriodIndex) -> pd.DataFrame:
    frame = frame.reindex(columns=COLUMNS).astype(float).set_axis(months).sort_index()
    frame = frame[frame.notna().any(axis=1)]
    frame["days"] = frame["days"].where(frame["days"] > 0, frame.index.days_in_month)
    return frame


def refuse_negatives(table: Table, keys: list[str]) -> None:
    for key in keys:
        if key in table.columns:
            table.fault(table.frame[key] < 0, key, _("this cannot be negative. Correct it, or empty the cell."))


def as_fraction(table: Table, key: str) -> pd.Series:
    """A power factor, written as 0.92 or as 92. Its sign, by which meters mark a leading load, is dropped."""
    values = table.frame[key].abs()
    table.fault(values > 100, key, _("this is too large to be real. Correct it, or empty the cell."))
    return values.where(values <= 1.001, values / 100).clip(upper=1)


def _flag_of(text: str) -> str | None:
    """However a bill spells it. A red flag with no level is `red`."""
    said = words(text)
    if re.search(r"\b(verm|red|roj|vm)", said):
        level = re.search(r"(?:\b|(?<=[a-z]))0?([12])\b|\b(i{1,2})\b", said)
        return f"red{level[1] or len(level[2])}" if level else "red"
    return next((flag for flag, pattern in _OTHER_FLAGS.items() if re.search(pattern, said)), None)


def _flag_prices(table: Table) -> pd.Series:
    """A flag that cannot be priced costs a warning, and not the table."""
    texts, name = table.frame["flag"], table.columns["flag"].header.text
    flags = {text: _flag_of(text) for text in texts.dropna().unique() if not numbers.is_missing(text)}
    if "red" in flags.values():
        message = _('"{name}" has a red flag with no level, which was taken as level 1. Write its level.', name=name)
        table.account.warn("flag_assumed", message)
    if unknown := [text for text, flag in flags.items() if flag is None]:
        message = _(
            '"{name}" has flags that are not known: {flags}. Those months take the flag of [tariff].',
            name=name,
            flags=quoted(unknown[:5]),
        )
        table.account.warn("flag_assumed", message)
    prices = FLAGS_PER_KWH | {"red": FLAGS_PER_KWH["red1"]}
    return texts.map({text: prices[flag] for text, flag in flags.items() if flag}).astype(float)


def _without_a_false_offpeak(table: Table) -> None:
    """With no peak beside them, day and night are the whole, and the night alone tells nothing of the peak."""
    column = table.columns.get("energy_offpeak_kwh")
    if column is None or "energy_peak_kwh" in table.columns:
        return
    if any(has_word(vocabulary.ALL_BUT_THE_PEAK, part.header.name) for part in column.parts):
        return
    if "energy_kwh" in table.columns:
        table.leave_out("energy_offpeak_kwh")
        message = _(
            '"{name}" was taken as a part of the energy. If it comes on top, list both in columns.',
            name=column.header.text,
        )
        table.account.warn("column_unused", message)
    elif column.others:
        table.columns["energy_kwh"] = table.columns.pop("energy_offpeak_kwh")
        table.frame["energy_kwh"] = table.frame.pop("energy_offpeak_kwh")


def complete_energy(table: Table) -> None:
    """Work out the total or the off-peak energy from the other and the peak, and check them where all are given."""
    _without_a_false_offpeak(table)
    frame = table.frame
    total, peak, offpeak, between = (
        frame.get(f"energy{part}_kwh", pd.Series(np.nan, frame.index))
        for part in ("", "_peak", "_offpeak", "_intermediate")
    )
    rest = peak + between.fillna(0)
    if "energy_offpeak_kwh" in table.columns and not {"energy_kwh", "energy_peak_kwh"} & set(table.columns):
        message = _("off-peak energy needs the peak's or the total beside it. Add that column, with zeros if need be.")
        table.fault(frame.index == frame.index[0], "energy_offpeak_kwh", message)
    if "energy_kwh" in table.columns:
        wrong = ((total - rest - offpeak).abs() > 0.03 * total + 1) | (rest > total)
        table.fault(wrong, "energy_kwh", _("the peak and off-peak energy do not add up to this total. Correct one."))
    frame["energy_kwh"] = total.fillna(rest + offpeak)
    frame["energy_offpeak_kwh"] = offpeak.fillna(total - rest)
    frame["energy_peak_kwh"] = peak.fillna((total - offpeak - between.fillna(0)).clip(lower=0))
