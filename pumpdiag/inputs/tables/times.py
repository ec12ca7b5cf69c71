"""Times of day as people and loggers write them, and moments as seconds since 1970."""

import re
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.text import plain
from pumpdiag.language import date

DAY_S = 86_400
_TIME = r"(\d{1,2})(?:[:h](\d\d)?(?:min|:(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.? ?m\.?)?"
_CLOCK = re.compile(rf"{_TIME}(?:(?:\s*[-–]\s*|\s+(?:a|as|to)\s+){_TIME})?")
_ZONED = re.compile(r"(.*:\d\d(?:[.,]\d+)?)\s*(?:(z|utc|gmt)|(?:utc|gmt)?([+-])(0\d|1[0-4]):?(00|30|45)?)")
# A name such as CST means several zones, so its times are only taken as local ones.
_ZONE_HOURS = {"brt": -3, "brst": -2, "fnt": -2, "cet": 1, "cest": 2, "est": -5, "edt": -4}
_NAMED_ZONE = re.compile(r"(.*[\dm])\s*[(\[]?\b((?!gmt)[a-z]{2,3}t|[a-z]+/[a-z_/]+|(?:horario de )?brasilia)[)\]]?")


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    total = hours * 3600 + int(minute or 0) * 60 + float((second or "0").replace(",", "."))
    return total if total <= DAY_S and int(minute or 0) < 60 else np.nan


def _without_its_zone(text: str) -> tuple[str, float]:
    """A time of day, and the offset from UTC that it names, in seconds. A dash may also join an interval's ends."""
    offset = np.nan
    if named := _NAMED_ZONE.fullmatch(text):
        text, offset = named[1], 3600 * _ZONE_HOURS.get(named[2], np.nan)
    zoned = _ZONED.fullmatch(text)
    if zoned and (zoned[3] != "-" or text[0] == "t" or (zoned[1].count(":") == 2 and "-" in text[-6:])):
        text = zoned[1]
        offset = 0 if zoned[2] else int(zoned[3] + "1") * (int(zoned[4]) * 3600 + int(zoned[5] or 0) * 60)
    return text, offset


def _number_as_seconds(number: float) -> float:
    """Under 1 it is a part of the day, as Excel keeps times. Up to 24 it is the hour."""
    if 0 <= number < 1:
        return round(number * DAY_S)
    return number * 3600 if number <= 24 else np.nan


def clock(cell: Any) -> tuple[float, float, float]:
    """Seconds from midnight, the length of a named interval, and the offset from UTC.

    >>> clock("23:00 - 0:00")[:2]
    (82800.0, 3600.0)
    """
    if not isinstance(cell, str):
        return _number_as_seconds(cell), np.nan, np.nan
    text = plain(cell).removeprefix("1899-12-30t").removeprefix("1899-12-31t")
    if re.fullmatch(r"0[.,]\d+", text):
        return clock(float(text.replace(",", ".")))
    text, offset = _without_its_zone(text)
    match = _CLOCK.fullmatch(text.removeprefix("t"))
    if not match:
        return (np.nan if text else 0), np.nan, np.nan
    start = _seconds(*match.groups()[:4])
    if not match[5]:
        return start, np.nan, offset
    end = _seconds(*match.groups()[4:])
    span = (end - start) % DAY_S or DAY_S
    if span % 300 == 240:  # a minute short of a round step: "0:00 - 0:59" is a whole hour
        span += 60
    return start, span, offset


def to_datetimes(seconds: Any) -> Any:
    return (np.round(np.asarray(seconds) * 1000)).astype("int64").astype("datetime64[ms]")


def shown(seconds: float) -> str:
    moment = pd.Timestamp(to_datetimes(seconds)[()])
    return f"{date(moment)} {moment:%H:%M}"
