"""Windows of the day, and the days on which the peak applies."""

import datetime as dt
from collections.abc import Iterable

from pumpdiag.equations.water import Values

Window = tuple[float, float]  # from and until, in hours; it may pass midnight

_FIXED_HOLIDAYS = ((1, 1), (4, 21), (5, 1), (9, 7), (10, 12), (11, 2), (11, 15), (12, 25))
_FROM_EASTER = (-47, -2, 60)  # Carnival Tuesday, Good Friday, Corpus Christi
_NOVEMBER_20_SINCE = 2024  # REN 1.101
WORKING_SHARE = 252 / 365  # weekdays, less the nine exempt days that fall on one in a mean year


def window_hours(window: Window) -> float:
    return (window[1] - window[0]) % 24


def inside(hour: Values, window: Window) -> Values:
    """Whether an hour of the clock lies in a window, whose end is left out.

    >>> [inside(hour, (22, 6)) for hour in (23, 1, 6)]
    [True, True, False]
    """
    return (hour - window[0]) % 24 < window_hours(window)


def exempt_days(years: Iterable[int], country: str = "BR", *, november_20: bool | None = None) -> list[dt.date]:
    """Days without a peak, beside weekends. Brazil's are the tariff's own list, which is not the civil one.

    The list is in REN 1000/2021, art. 2, XXXVIII. `november_20` overrules it for that day, which it has had since 2024.
    """
    from dateutil.easter import easter
    from holidays import country_holidays

    if country == "none":
        return []
    if country != "BR":
        return sorted(country_holidays(country, years=years))
    days = []
    for year in years:
        days += [dt.date(year, month, day) for month, day in _FIXED_HOLIDAYS]
        days += [easter(year) + dt.timedelta(offset) for offset in _FROM_EASTER]
        has_november_20 = (year >= _NOVEMBER_20_SINCE) if november_20 is None else november_20
        if has_november_20:
            days.append(dt.date(year, 11, 20))
    return sorted(days)
