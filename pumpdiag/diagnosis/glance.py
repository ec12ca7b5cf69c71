"""A first answer for a station that differs a little from one already diagnosed, quick enough for a slider."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pumpdiag.advice.advise import context_of, packages_of
from pumpdiag.advice.appraisal import Measure
from pumpdiag.advice.measures.new_pumps import with_quoted_sets
from pumpdiag.advice.plan import appraised_alone
from pumpdiag.advice.today import Today, today_of
from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.inputs.schema.money import MODALITIES, Tariff
from pumpdiag.inputs.station import Station
from pumpdiag.model.demand import demand_curve
from pumpdiag.model.economics import terms_of
from pumpdiag.model.fit.control import supply_of
from pumpdiag.model.fit.fitted import Fitted, refit
from pumpdiag.model.investments import with_price_index
from pumpdiag.model.meter import Metered
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.survey import meter_of, survey_of, with_logs_metered_again
from pumpdiag.model.year import Year, year_of

MONEY_SECTIONS = ("targets", "economics", "tariff")  # no record is in them, so the fit stands
_PRICES = {*MODALITIES, "mean_price_per_kwh", "free", "free_offer"}  # keys of a tariff that no meter depends on


@dataclass(frozen=True)
class Glance:
    model: StationModel | None
    year: Year | None
    today: Today | None = None  # the recorded year, which a model alone does not have
    measures: tuple[Measure, ...] | None = None  # None where they are not worked out


def _glance(fitted: Fitted | None, today: Today, measures: tuple[Measure, ...] | None = None) -> Glance:
    return Glance(fitted.model if fitted else None, fitted.year if fitted else None, today, measures)


def _differ_in_prices_alone(old: Tariff, new: Tariff) -> bool:
    return all(value == getattr(new, key) for key, value in old if key not in _PRICES)


def _under_a_new_tariff(fitted: Fitted, tariff: Tariff, metered: Metered | None) -> Fitted:
    """The simulated days stand, unless the peak has moved."""
    model = replace(fitted.model, supply=supply_of(tariff, metered))
    has_the_same_peak = model.supply.peak == fitted.model.supply.peak
    year = year_of(model, fitted.year.days) if has_the_same_peak else model.simulate()
    return replace(fitted, model=model, year=year)


class Diagnosed:
    """A whole diagnosis, with the samples that it drew."""

    def __init__(self, station: Station) -> None:
        self.station, self.result = station, diagnose(station)
        self.context = context_of(self.result.studied)

    def glance(self) -> Glance:
        return _glance(self.result.studied.fitted, self.result.studied.today, self.result.measures)

    def glance_at(self, station: Station, ids: Iterable[str]) -> Glance:
        """New prices and targets give these measures again. New records give a new model, and no measures."""
        return self._repriced(station, ids) if self._has_the_same_records(station) else self._refitted(station)

    def _has_the_same_records(self, station: Station) -> bool:
        mine = self.station
        sections = (name for name in type(mine.spec).model_fields if name not in MONEY_SECTIONS)
        same_keys = all(getattr(mine.spec, name) == getattr(station.spec, name) for name in sections)
        return same_keys and mine.hashes == station.hashes

    def _refitted(self, station: Station) -> Glance:
        studied, survey = self.result.studied, survey_of(station).value
        metered, fitted = meter_of(survey).value, studied.fitted
        model = refit(fitted, survey, demand_curve(survey).value, metered) if fitted else None
        fitted = replace(fitted, model=model, year=model.simulate()) if fitted and model else None
        return _glance(fitted, today_of(survey, metered, fitted, studied.drive).value)

    def _repriced(self, station: Station, ids: Iterable[str]) -> Glance:
        studied = self.result.studied
        spec = with_price_index(station).value.spec
        repriced = studied.survey.station.varied(**{name: getattr(spec, name) for name in MONEY_SECTIONS})
        survey, fitted = replace(studied.survey, station=repriced), studied.fitted
        today = studied.today
        old, new = self.station.spec.tariff, station.spec.tariff
        if new != old:
            if not _differ_in_prices_alone(old, new):  # metering a long log is too slow to repeat for nothing
                survey = with_logs_metered_again(survey)
            metered = meter_of(survey).value
            if fitted:
                fitted = _under_a_new_tariff(fitted, new, metered)
            today = today_of(survey, metered, fitted, studied.drive).value
        context = self.context
        if context:
            context = with_quoted_sets(replace(context, survey=survey, today=today, terms=terms_of(survey.spec).value))
        measures = appraised_alone(packages_of(replace(studied, survey=survey, today=today), context), ids)
        return _glance(fitted, today, measures)
