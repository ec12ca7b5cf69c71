"""The pumps' year and its cost today, which is what every measure works on."""

from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations.water import ratio
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.language import _
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.meter import Metered, peak_energy_share, pump_kwh_year, scaled, steady
from pumpdiag.model.records.best import has_assumed_hours
from pumpdiag.model.records.logged import SHORT_LOG_DAYS
from pumpdiag.model.supply_account import Change, SupplyAccount, account_of
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, Notices, skipped, warned
from pumpdiag.plain import known, nan
from pumpdiag.studies.network.energy import Drive, peak_share

# These limits are this project's judgement.
_SAME_YEAR = 0.03  # calendars and meters differ by this much
_ANOTHER_YEAR = 0.1
RECORDED_YEAR, _SCALED_YEAR, _ASSUMED_YEAR = 0.02, 0.07, 0.15  # standard deviations of next year's pumping


@dataclass(frozen=True)
class Today:
    """What the measures work on."""

    kwh_year: float | None
    kw: float | None
    account: SupplyAccount | None
    as_billed: SupplyAccount | None  # `account`, before its energy is brought to that of `kwh_year`
    peak_share: float  # of the energy; NaN where not known
    year_deviation: float  # relative, of the year's energy, beside the error of its meter
    is_assumed: bool  # no power or energy was measured

    @property
    def is_timed(self) -> bool:
        """Whether the price of energy is known by the time of day."""
        return self.account is not None and self.account.rates.peak_per_kwh is not None

    @property
    def price_per_kwh(self) -> float:
        """What a kWh saved is worth, where demand falls with energy."""
        if self.account is None:
            return np.nan
        share = 0.2  # any would do, were it not for the contract and the minimum charge
        saved = self.account.yearly_cost() - self.account.yearly_cost(Change(energy=1 - share, power=1 - share))
        return float(ratio(saved, share * nan(self.kwh_year)))


@dataclass(frozen=True)
class _Use:
    kwh_year: float | None = None
    kw: float | None = None
    peak_share: float | None = None
    is_assumed: bool = False


def _completed_by_the_model(use: _Use, fitted: Fitted, *, has_a_tank: bool) -> _Use:
    year = fitted.year
    return _Use(
        kwh_year=use.kwh_year or year.energy_kwh,
        kw=max(use.kw or 0, year.demand_kw) if fitted.model.feeds_directly else use.kw or year.demand_kw,
        peak_share=year.energy_peak_kwh / year.energy_kwh if has_a_tank else None,
        is_assumed=not use.kwh_year,
    )


def _use(survey: Survey, fitted: Fitted | None, drive: Drive | None, has_meter: bool) -> _Use:
    """From the records; where they fall short, from the fitted model or the network model."""
    record = survey.record
    use = _Use(kwh_year=record.year_kwh, kw=record.most_kw or known(record.power_kw)) if record else _Use()
    has_a_year = use.kwh_year or (record and record.hours and not drive)
    if fitted and fitted.year.energy_kwh and not has_meter and has_a_year:
        return _completed_by_the_model(use, fitted, has_a_tank=survey.spec.reservoir is not None)
    if drive and drive.current and not use.kwh_year:
        return _Use(
            kwh_year=365 * drive.current.energy_kwh_day,
            kw=float(drive.current.audit.kw.sum(axis=1).max()),
            peak_share=peak_share(survey.spec, drive.current.audit),
        )
    return use


def _account(tariff: Tariff, metered: Metered | None, use: _Use) -> Noted[SupplyAccount | None]:
    notices = Notices()
    if metered is None and use.kwh_year:
        like_months = steady(tariff, use.kwh_year, nan(use.kw), use.peak_share)
        is_timed = tariff.green or tariff.blue or tariff.white
        metered = notices.take(like_months) if is_timed else like_months.value
    if metered is None:
        return skipped("billing", _("monthly bills or a log of power, and a tariff"))
    return Noted(notices.take(account_of(tariff, metered)), notices)


def _of_one_year(survey: Survey, account: SupplyAccount, kwh_year: float) -> Noted[SupplyAccount]:
    """The account with its energy brought to `kwh_year`, so that the kWh saved and the money are of one year."""
    billed = pump_kwh_year(account.metered)
    gap = abs(kwh_year / billed - 1) if billed else 0
    if not gap > _SAME_YEAR:
        return Noted(account)
    account = replace(account, metered=scaled(account.metered, kwh_year / billed))
    if gap <= _ANOTHER_YEAR or survey.station.monthly is None or survey.recent.since:
        return Noted(account)
    message = _(
        "The bills come to {billed:,.0f} kWh a year, and the other records to {kwh:,.0f}. Savings rest on the latter.",
        billed=billed,
        kwh=kwh_year,
    )
    return warned(account, "years_differ", message)


def _year_deviation(survey: Survey) -> float:
    """A year that is scaled from a short time, or whose hours are assumed, may not be the next one."""
    record = survey.record
    if record is None or has_assumed_hours(survey.station):
        return _ASSUMED_YEAR
    is_scaled = record.source != "duty" and nan(record.period_days) < SHORT_LOG_DAYS
    is_set_by_bills = record.source == "logs" and survey.station.monthly is not None
    return _SCALED_YEAR if is_scaled and not is_set_by_bills else RECORDED_YEAR


def today_of(survey: Survey, metered: Metered | None, fitted: Fitted | None, drive: Drive | None) -> Noted[Today]:
    notices = Notices()
    use = _use(survey, fitted, drive, has_meter=metered is not None)
    billed = account = notices.take(_account(survey.spec.tariff, metered, use))
    kwh_year = use.kwh_year
    if billed:
        kwh_year = kwh_year or pump_kwh_year(billed.metered)
        account = notices.take(_of_one_year(survey, billed, kwh_year))
    meter = account.metered if account else metered
    today = Today(
        kwh_year=kwh_year,
        kw=use.kw,
        account=account,
        as_billed=billed,
        peak_share=peak_energy_share(meter) if meter else np.nan,
        year_deviation=_year_deviation(survey),
        is_assumed=use.is_assumed,
    )
    return Noted(today, notices)
