"""A column of dates as seconds, with the year and the time of day in the same cells or in columns of their own."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.tables.dates import choose_order, day_seconds
from pumpdiag.inputs.tables.times import DAY_S, clock

Coded = tuple[Any, Any]  # a code for each cell, and the distinct cells; -1 stands for an empty one
_LONG = 2000  # rows, from which it pays to cut the cells as bytes
_BLOCK = 50_000  # rows that are cut at once
_CLOCK_AT_END = re.compile(r"(.*?\d{2})(?:[ ,T-]+|\s+[àa]s\s+)(\d{1,2}[:h].*)")


@dataclass(frozen=True)
class Stamps:
    """Seconds since 1970 on the wall clock as written, and NaN where a cell is no date."""

    wall_s: Any
    span_s: Any = np.nan  # of a row that names its interval, as in "0:00 - 1:00"
    offset_s: Any = np.nan  # from UTC, where written
    order: str | None = None  # in which numeric dates were read, where there are any
    ends_at_24: bool = False  # its days have a 24:00 and no 0:00


def read_stamps(
    cells: pd.Series, clocks: pd.Series | None, place: str, order: str | None, *, monthly: bool = False
) -> Stamps:
    """Dates, with the time of day in the same cell or in `clocks`."""
    days, times = _split_all(cells.to_numpy(object))
    if order is None:
        _codes, distinct = days
        order = choose_order([day for day in distinct if isinstance(day, str)], place, monthly=monthly)
    (day_s,) = _each(lambda day: day_seconds(day, order or "dmy"), days)
    if clocks is not None:
        day_s = np.floor(day_s / DAY_S) * DAY_S
        times = _coded(clocks)
    time_s, span_s, offset_s = _each(clock, times, width=3)
    timed = time_s[~np.isnan(day_s)]
    ends_at_24 = bool((timed == DAY_S).any() and not (timed == 0).any())
    return Stamps(wall_s=day_s + time_s, span_s=span_s, offset_s=offset_s, order=order, ends_at_24=ends_at_24)


def _split(cell: Any) -> tuple[Any, str]:
    """A cell's date and its time of day."""
    if not isinstance(cell, str):
        return cell, ""
    if cell[10:11] == "T":
        return cell[:10], cell[10:]
    day, _space, rest = cell.partition(" ")
    if len(day) >= 6 and day[-1].isdigit() and rest[:1].isdigit() and not day[0].isalpha() and ":" not in day:
        return day, rest
    if match := _CLOCK_AT_END.fullmatch(cell):
        return match[1], match[2]
    return (rest, day) if ":" in day else (cell, "")


def _each(function: Any, coded: Coded, width: int = 1) -> Any:
    """`function` of every cell, worked out once for each distinct one. An empty cell gives NaN."""
    codes, distinct = coded
    empty = (np.nan,) * width if width > 1 else np.nan
    results = np.array([*map(function, distinct), empty], float).reshape(-1, width)
    return results.T[:, codes]


def _coded(cells: Any) -> Coded:
    return pd.factorize(np.asarray(cells, object))


def _separator(cells: Any) -> bytes | None:
    """What stands between the date and the time of all these cells, if one thing does."""
    if not all(isinstance(cell, str) and cell.isascii() and not re.search(r"T\d\d:\d\d-", cell) for cell in cells):
        return None
    parts = [(day, time.removeprefix("T")) for day, time in map(_split, cells)]
    return next((mark.encode() for mark in " T" if parts == [cell.partition(mark)[::2] for cell in cells]), None)


def _as_bytes(cells: Any) -> Any:
    try:
        return cells.astype("S40")
    except UnicodeEncodeError:
        return np.strings.encode(cells.astype("U40"), "ascii", "replace")


def _day_codes(days: Any, known: dict[bytes, int]) -> Any:
    """Each day's code in `known`, which gains the new ones. A run of rows of one day is looked up once."""
    run_starts = np.flatnonzero(np.r_[True, days[1:] != days[:-1]])
    codes = [known.setdefault(day, len(known)) for day in days[run_starts].tolist()]
    return np.repeat(codes, np.diff(run_starts, append=len(days)))


def _coded_clocks(clocks: Any) -> Coded:
    """A time of up to eight bytes is compared as an integer, which is far quicker."""
    if clocks.itemsize <= 8:
        codes, integers = pd.factorize(clocks.astype("S8").view("u8"))
        distinct = integers.view("S8")
    else:
        codes, distinct = _coded(clocks)
    return codes, [each.decode() for each in distinct]


def _split_as_bytes(values: Any, separator: bytes) -> tuple[Coded, Coded]:
    """The dates and times of a long column, cut a block of rows at a time."""
    day_codes, clocks = [], []
    known_days: dict[bytes, int] = {}
    for block in np.array_split(values, len(values) // _BLOCK + 1):
        days, _separators, times = np.strings.partition(_as_bytes(block), separator)
        day_codes.append(_day_codes(days, known_days))
        clocks.append(times)
    distinct_days = [each.decode() for each in known_days]
    return (np.concatenate(day_codes), distinct_days), _coded_clocks(np.concatenate(clocks))


def _split_all(values: Any) -> tuple[Coded, Coded]:
    """Every cell's date and time."""
    if len(values) > _LONG and (separator := _separator(values[:50])):
        return _split_as_bytes(values, separator)
    codes, distinct = _coded(values)
    pairs = [*map(_split, distinct), (None, None)]  # the last is for empty cells
    day_codes, days = _coded([day for day, _time in pairs])
    time_codes, times = _coded([time for _day, time in pairs])
    return (day_codes[codes], days), (time_codes[codes], times)
