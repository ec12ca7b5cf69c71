"""A log of power as the utility's meter would have seen it, on the real calendar."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pumpdiag.equations import billing, periods
from pumpdiag.equations.billing import Usage
from pumpdiag.equations.costs import CURRENCY
from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.inputs.logs.daily import COARSE_S
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.log_signals import first_known
from pumpdiag.model.meter import LEAST_POWER_FACTOR, Metered, contract_of, flag_prices, scaled
from pumpdiag.model.resampling import resampled, sum_by
from pumpdiag.model.tariff import peak_window
from pumpdiag.notices import Noted
from pumpdiag.plain import nan

_WHOLE_MONTH = 0.99  # this and the next are this project's judgement
_SLIVER = 0.02  # of a month: a log that ends just past midnight does not open another bill
_PERIODS = 3  # off-peak, peak and intermediate
_DEMAND_INTERVAL_S = 900  # the meter's demand is the highest mean over this time


def _period_of(times: pd.DatetimeIndex, tariff: Tariff) -> Values:
    """0 off-peak, 1 peak, 2 the hour each side of it."""
    start, end = peak_window(tariff).value
    country = tariff.holidays or ("BR" if tariff.currency == CURRENCY else "none")
    exempt = periods.exempt_days(np.unique(times.year).tolist(), country, november_20=tariff.november_20)
    week = "1111111" if tariff.peak_on_weekends else "1111100"
    working = np.is_busday(times.to_numpy().astype("datetime64[D]"), weekmask=week, holidays=exempt)
    hour = times.hour.to_numpy() + times.minute.to_numpy() / 60
    return working * np.select([periods.inside(hour, (start, end)), periods.inside(hour, (start - 1, end + 1))], [1, 2])


def _kvar(station: Station, aligned: AlignedLogs) -> Array:
    kvar, times_s = np.zeros(len(aligned.total)), aligned.total["start_s"].to_numpy()
    for name, frame in aligned.pumps.items():
        factor = np.full(len(kvar), nan(station.spec.tariff.power_factor))
        for log in station.logs:
            if log.pump == name and "power_factor" in log.frame:
                inside = slice(*np.searchsorted(times_s, log.span_s))
                rows = np.searchsorted(log.frame["start_s"], times_s[inside], "right") - 1
                factor[inside] = log.frame["power_factor"].to_numpy()[rows]
        usable = (factor > LEAST_POWER_FACTOR) & (frame["on"].to_numpy() == 1)
        kvar += np.nan_to_num(frame["power_kw"].to_numpy() * billing.reactive_ratio(np.where(usable, factor, 1)))
    return kvar + 0 * aligned.total["power_kw"].to_numpy()


def _reactive(station: Station, aligned: AlignedLogs, months: pd.PeriodIndex) -> pd.DataFrame:
    """By month: excess reactive energy, the mean power factor, and the highest corrected kW of each period.

    The load is inductive, so the hours in which only a capacitive one is charged are free (art. 304).
    """
    tariff, kvar = station.spec.tariff, _kvar(station, aligned)
    if not (kvar > 0).any():  # no power factor is known
        return pd.DataFrame({"excess_kwh": 0.0, "offpeak_kw": 0.0, "peak_kw": 0.0, "factor": np.nan}, months)
    total = aligned.total.assign(kvar=kvar)
    kwh, kvarh = (resampled(total, key, 3600)["amount"] for key in ("power_kw", "kvar"))
    is_charged = ~periods.inside(kwh.index.hour + 0.5, tariff.capacitive_hours)
    factor = billing.power_factor_of(kwh, kvarh).clip(lower=LEAST_POWER_FACTOR).where(is_charged, 1)
    corrected, in_the_peak = kwh * billing.corrected_share(factor), _period_of(kwh.index, tariff) == 1
    by_hour = {
        "excess_kwh": billing.excess_reactive_kwh(kwh, factor),
        "kwh": kwh,
        "kvarh": kvarh,
        "offpeak_kw": corrected * ~in_the_peak,
        "peak_kw": corrected * in_the_peak,
    }
    how = {name: "max" if name.endswith("_kw") else "sum" for name in by_hour}
    found = pd.DataFrame(by_hour).groupby(kwh.index.to_period("M")).agg(how).reindex(months).fillna(0)
    return found.assign(factor=billing.power_factor_of(found["kwh"], found["kvarh"]).where(found["kvarh"] > 0))


def _share_of_each_month(quarters: pd.DataFrame) -> pd.Series:
    hours = quarters["hours"].groupby(quarters.index.to_period("M")).sum()
    covered = hours / (24 * hours.index.days_in_month)
    return covered[(covered >= _SLIVER) | (covered == covered.max())]


def _cells(times: pd.DatetimeIndex, tariff: Tariff, months: pd.PeriodIndex) -> Values:
    """Each time's place in a flattened table of months by periods. It is negative for a month that is not listed."""
    return _PERIODS * months.get_indexer(times.to_period("M")) + _period_of(times, tariff)


def _table(cells: Values, amounts: Array, months: pd.PeriodIndex) -> Array:
    """Sums by month and period, NaN where there is nothing to add."""
    return sum_by(cells[cells >= 0], amounts[cells >= 0], _PERIODS * len(months)).reshape(-1, _PERIODS)


def _logged_usage(tariff: Tariff, quarters: pd.DataFrame, months: pd.PeriodIndex) -> tuple[Usage, Usage]:
    """The months as logged, and as they would be if each period's mean power held for the whole month."""
    cells, amounts = _cells(quarters.index, tariff, months), quarters["amount"].to_numpy()
    kwh, logged_h = _table(cells, amounts, months), _table(cells, quarters["hours"].to_numpy(), months)
    most_kw = np.full(kwh.shape, np.nan)
    np.fmax.at(most_kw.ravel(), cells[cells >= 0], amounts[cells >= 0] * 3600 / _DEMAND_INTERVAL_S)
    offpeak_kw, peak_kw, intermediate_kw = most_kw.T
    offpeak, peak, intermediate = np.nan_to_num(kwh).T
    usage = Usage(
        offpeak_kwh=offpeak,
        peak_kwh=peak,
        intermediate_kwh=intermediate,
        offpeak_kw=np.nan_to_num(np.fmax(offpeak_kw, intermediate_kw)),
        peak_kw=np.nan_to_num(peak_kw),
        flag_per_kwh=flag_prices(tariff, months),
        month=months.month.to_numpy(),
    )
    calendar = pd.date_range(months[0].start_time, months[-1].end_time, freq="15min")
    whole_h = np.nan_to_num(_table(_cells(calendar, tariff, months), np.full(len(calendar), 0.25), months))
    months_mean_kw = np.nansum(kwh, axis=1, keepdims=True) / np.nansum(logged_h, axis=1, keepdims=True)
    offpeak, peak, intermediate = (first_known(kwh / logged_h, months_mean_kw) * whole_h).T
    whole = replace(
        usage,
        offpeak_kwh=offpeak,
        peak_kwh=peak,
        intermediate_kwh=intermediate,
        peak_kw=first_known(peak_kw, usage.offpeak_kw),
    )
    return usage, whole


def _of_mean_months(metered: Metered) -> Metered:
    """A few months stand for twelve. Twelve Februaries are not a year, so their energy is brought to 365 days."""
    if len(metered.months) >= 12:
        return metered
    return scaled(metered, 365 / float(metered.months.days_in_month.to_numpy() @ metered.weights))


def from_log(station: Station, aligned: AlignedLogs) -> Noted[Metered | None]:
    tariff = station.spec.tariff
    quarters = resampled(aligned.total, "power_kw", _DEMAND_INTERVAL_S)
    if quarters.empty:
        return Noted(None)
    notices = peak_window(tariff).notices
    covered = _share_of_each_month(quarters)
    months = covered.index
    usage, whole = _logged_usage(tariff, quarters, months)
    reactive = _reactive(station, aligned, months)
    excess_kwh = reactive["excess_kwh"].to_numpy()
    usage = replace(
        usage,
        reactive_kwh=excess_kwh,
        offpeak_corrected=np.nan_to_num(ratio(reactive["offpeak_kw"], usage.offpeak_kw)),
        peak_corrected=np.nan_to_num(ratio(reactive["peak_kw"], usage.peak_kw)),
    )
    if (covered < _WHOLE_MONTH).any():
        message = _(
            "The log covers only part of some months. Their bills hold the logged energy and a whole month's demand. "
            "Savings are worked out on whole months."
        )
        notices.warn("partial_month", message)
    is_spread = bool(np.median(aligned.total["held_s"]) >= COARSE_S)
    if is_spread:
        message = _("The log does not show the time of day, so its energy and demand are taken as even over each row.")
        notices.assume("logs.demand", message)
    elif np.median(aligned.total["held_s"]) > _DEMAND_INTERVAL_S:
        notices.assume(
            "logs.demand", _("Demand is the highest logged mean. The meter's 15-minute mean will be higher.")
        )
    metered = Metered(
        months=months,
        usage=usage,
        whole=replace(
            whole,
            reactive_kwh=excess_kwh / covered.to_numpy(),
            offpeak_corrected=usage.offpeak_corrected,
            peak_corrected=usage.peak_corrected,
        ),
        weights=(12 * covered / covered.sum()).to_numpy(),
        pump_share=1.0,
        contract=contract_of(tariff, pd.DataFrame(index=months)),
        power_factor=reactive["factor"].to_numpy(),
        cost=np.full(len(months), np.nan),
        is_spread=is_spread,
    )
    return Noted(_of_mean_months(metered), notices)
