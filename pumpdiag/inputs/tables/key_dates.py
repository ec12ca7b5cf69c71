"""The date of each row, where its parts stand in several columns, or in a title above the rows."""

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.tables.account import Table
from pumpdiag.inputs.tables.cells import carried_down, holds_number, mapped, passing, text_of
from pumpdiag.inputs.tables.dates import MONTHS
from pumpdiag.inputs.tables.layout import Layout
from pumpdiag.inputs.tables.stamps import Stamps, read_stamps
from pumpdiag.inputs.tables.times import DAY_S, clock
from pumpdiag.inputs.text import plain
from pumpdiag.language import _

_YEAR = r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)"
_MONTH_NAME = rf"\b(?:{'|'.join(MONTHS)})\b"
_DAY = (
    rf"(?<!\d)(?:\d{{4}}[-_./]\d\d?[-_./]\d\d?|\d\d?[-_./]\d\d?[-_./](?:\d{{4}}|\d\d)|20\d\d[01]\d[0-3]\d)(?!\d)|"
    rf"\b\d\d? (?:de )?{_MONTH_NAME} (?:de )?{_YEAR}"
)
_MONTH = rf"{_MONTH_NAME}[-_ ./]*(?:de )?{_YEAR}|(?<![\d/.-])\d\d?[-_./]{_YEAR}|{_YEAR}[-_./][01]\d(?![-_./]?\d)"
_PERIOD = re.compile(
    r"(?:de |from )?(\S*\d[-./]\d\S*)\s+(?:a|à|até|ate|al|to|-|–)\s+(\S*\d[-./]\d\S*)|(\d+/\d+/\d+)[-–](\d+/\d+/\d+)",
    re.I,
)


def _only(pattern: str, text: str) -> str | None:
    """A title such as "2022 to 2023" says of no row which year it is."""
    found = set(re.findall(pattern, plain(text).replace("_", "-")))
    return found.pop() if len(found) == 1 else None


def year_in(titles: Iterable[str]) -> str | None:
    return next(filter(None, (_only(_YEAR, title) for title in titles)), None)


def _of_each_block(pattern: str, table: Table, body: pd.DataFrame, layout: Layout) -> pd.Series:
    """What the nearest title above each row says. A title inside the table is a row that has no value."""
    first = next(filter(None, (_only(pattern, title) for title in layout.titles)), None)
    numeric = [each.index for each in table.columns.values() if each.quantity.is_numeric and each.index]
    is_value = [
        passing(body[at], lambda cell: holds_number(cell) and not re.fullmatch(_YEAR, str(text_of(cell))))
        for at in numeric
    ]
    titles = body[~np.any(is_value, axis=0)].dropna(how="all") if numeric else body.iloc[:0]
    said = {
        row: _only(pattern, " ".join(str(text_of(cell)) for cell in cells.dropna())) for row, cells in titles.iterrows()
    }
    nearest = pd.Series(said, dtype=object).reindex(body.index).ffill().astype(object)
    return nearest.where(nearest.notna(), first)


def _lacks_year(cell: Any) -> bool:
    return not re.search(r"\d{3}|[/-]|[a-z]\.? ?\d\d", plain(text_of(cell) or ""))


def _joined(cells: pd.Series, later: pd.Series, where: Any) -> pd.Series:
    texts = (mapped(each, text_of, dtype=object, empty=None) for each in (cells, later))
    joined = [f"{first}/{second}" if second else first for first, second in zip(*texts, strict=True)]
    return cells.astype(object).where(~where, joined)


def _column_or_titles(
    key: str, pattern: str, table: Table, body: pd.DataFrame, layout: Layout, cells: pd.Series
) -> pd.Series:
    if key in table.columns:
        return carried_down(body[table.columns[key].index], where=cells.notna())
    return _of_each_block(pattern, table, body, layout)


def _month_cells(table: Table, body: pd.DataFrame, layout: Layout) -> pd.Series:
    """With the year joined to a month that stands apart from it."""
    cells = body[table.columns["month"].index]
    apart = passing(cells, _lacks_year)
    if not apart.any():
        return cells
    return _joined(cells, _column_or_titles("year", _YEAR, table, body, layout, cells), apart)


def _is_a_day_number(cell: Any) -> bool:
    return bool(re.fullmatch(r"0?[1-9]|[12]\d|3[01]", text_of(cell) or ""))


def _day_cells(table: Table, body: pd.DataFrame, layout: Layout, cells: pd.Series) -> pd.Series:
    """Days of the month, with their month and year."""
    if "month" in table.columns:
        months = carried_down(body[table.columns["month"].index], where=cells.notna())
        years = _column_or_titles("year", _YEAR, table, body, layout, cells)
        months = _joined(months, years, passing(months, _lacks_year))
    else:
        months = _of_each_block(_MONTH, table, body, layout)
    months = pd.Series(mapped(months, _month_first, dtype=object, empty=None), body.index)
    return _joined(cells, months, passing(cells, _is_a_day_number))


def _month_first(cell: Any) -> str:
    return re.sub(r"^(\d{4})\D(\d\d?)\b.*", r"\2/\1", text_of(cell) or "")


def _titled_days(table: Table, body: pd.DataFrame, layout: Layout) -> pd.Series:
    """For rows that have only a time of day. A sheet may be named by its day alone, in a file named by its month."""
    days = _of_each_block(_DAY, table, body, layout)
    sheet = re.fullmatch(r"(?:dia |day )?(\d\d?)", plain(layout.grid.form))
    month = next(filter(None, (_only(_MONTH, title) for title in layout.titles)), None)
    return days.where(days.notna(), f"{sheet[1]}/{_month_first(month)}") if sheet and month else days


def _mostly(test: Any, cells: list[str]) -> bool:
    return sum(map(test, cells)) > len(cells) / 2


def _log_cells(table: Table, body: pd.DataFrame, layout: Layout, key: str) -> tuple[pd.Series, pd.Series | None, bool]:
    """Each row's date and time of day, and whether the date was put together day first."""
    column = table.columns[key]
    cells, sample = body[column.index], layout.sample(column.index)
    clocks = body[table.columns["clock"].index] if "clock" in table.columns else None
    if clocks is not None:
        cells = carried_down(cells, where=clocks.notna())
    is_of_days = clocks is not None or re.search(r"\b(?:dia|day|data|date|fecha)\b", column.header.name)
    if is_of_days and _mostly(_is_a_day_number, sample):
        return _day_cells(table, body, layout, cells), clocks, True
    if clocks is None and _mostly(lambda cell: np.isfinite(clock(cell)[0]), sample):
        return _titled_days(table, body, layout).where(cells.notna()), cells, False
    return cells, clocks, False


def _end_of_period(cell: Any, end: int) -> Any:
    found = _PERIOD.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return (found[1 + end] or found[3 + end]) if found else cell


def _billing_periods(starts: pd.Series, ends: pd.Series, place: str, order: str | None) -> Stamps:
    """Each is stamped at its middle. Its last day counts, unless the next period begins on that day."""
    both = read_stamps(pd.concat([starts, ends]), None, place, order)
    first, last = np.split(both.wall_s, 2)
    shares_its_ends = np.isin(last[last > first], first).any()
    span = np.where(last > first, last - first + DAY_S * (not shares_its_ends), np.nan)
    return Stamps(wall_s=(first + last) / 2, span_s=span, order=both.order)


def month_stamps(table: Table, body: pd.DataFrame, layout: Layout, place: str, order: str | None) -> Stamps:
    column, cells = table.columns["month"], _month_cells(table, body, layout)
    if column.others:
        return _billing_periods(body[column.others[0].index], cells, place, order)
    if any(_PERIOD.fullmatch(cell) for cell in layout.sample(column.index)):
        starts, ends = (
            pd.Series(mapped(cells, partial(_end_of_period, end=end), dtype=object, empty=None)) for end in (0, 1)
        )
        return _billing_periods(starts, ends, place, order)
    return read_stamps(cells, None, place, order, monthly=True)


def key_stamps(table: Table, body: pd.DataFrame, layout: Layout, key: str, order: str | None) -> Stamps:
    """The stamps of a column of dates. The table is told how they were read."""
    place = f'{table.account.file}, "{table.columns[key].header.text}"'
    if key == "month":
        stamps = month_stamps(table, body, layout, place, order)
    else:
        cells, clocks, is_day_first = _log_cells(table, body, layout, key)
        stamps = read_stamps(cells, clocks, place, "dmy" if is_day_first else order)
    if stamps.order == "mdy" and order is None:
        table.account.warn("month_first", _("the dates only make sense month first, and were read so."))
    elif stamps.order == "dmy":
        table.account.notes.append(_("Dates were read day first."))
    table.date_order, table.stamps_end = stamps.order, stamps.ends_at_24
    return stamps
