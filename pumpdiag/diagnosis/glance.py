"""A first answer for a station that differs a little from one already diagnosed, quick enough for a slider."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pumpdiag.advice.advise import context_of, packages_of
from pumpdiag.advice.appraisal import Measure
from pumpdiag.advice.measures.new_pumps import with_quoted_sets
from pumpdiag.advice.plan import appraised_alone
from pumpdiag.advice.today import Today, today_of
from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.inputs.station import Station
from pumpdiag.model.demand import demand_curve
from pumpdiag.model.economics import terms_of
from pumpdiag.model.fit.control import supply_of
from pumpdiag.model.fit.fitted import Fitted, refit
from pumpdiag.model.investments import with_price_index
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.survey import meter_of, survey_of
from pumpdiag.model.year import Year, year_of

MONEY_SECTIONS = ("targets", "economics", "tariff")  # no record is in them, so the fit stands


@dataclass(frozen=True)
class Glance:
    model: StationModel | None
    year: Year | None
    today: Today | None = None  # the recorded year, which a model alone does not have
    measures: tuple[Measure, ...] | None = None  # None where they are not worked out


def _glance(fitted: Fitted | None, today: Today, measures: tuple[Measure, ...] | None = None) -> Glance:
    return Glance(fitted.model if fitted else None, fitted.year if fitted else None, today, measures)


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
        if station.spec.tariff != self.station.spec.tariff:
            metered = meter_of(survey).value
            if fitted:
                model = replace(fitted.model, supply=supply_of(station.spec.tariff, metered))
                fitted = replace(fitted, model=model, year=year_of(model, fitted.year.days))
            today = today_of(survey, metered, fitted, studied.drive).value
        context = self.context
        if context:
            context = with_quoted_sets(replace(context, survey=survey, today=today, terms=terms_of(survey.spec).value))
        measures = appraised_alone(packages_of(replace(studied, survey=survey, today=today), context), ids)
        return _glance(fitted, today, measures)
