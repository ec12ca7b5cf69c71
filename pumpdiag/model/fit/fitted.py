"""One model fitted to all the records together."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.special import chdtrc

from pumpdiag.equations.water import ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.demand import DemandCurve
from pumpdiag.model.fit.control import stated_over_recorded
from pumpdiag.model.fit.draft import Draft, draft_of
from pumpdiag.model.fit.explanations import Explanation, explanations
from pumpdiag.model.fit.faults import WRONG_CURVE, WRONG_PIPES, Leeway, leeway_of, testable_faults
from pumpdiag.model.fit.finish import model_with
from pumpdiag.model.fit.level_check import level_check
from pumpdiag.model.fit.machines import with_logged_controls
from pumpdiag.model.fit.misfit import LevelCheck, Misfit
from pumpdiag.model.fit.sources import sources_of
from pumpdiag.model.instruments import reading_errors
from pumpdiag.model.meter import Metered
from pumpdiag.model.records.best import stated_estimates
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.survey import Survey
from pumpdiag.model.year import Year
from pumpdiag.notices import Noted, Notices, skipped
from pumpdiag.plain import nan

# These limits are this project's judgement.
WORTH_A_MODEL = 0.1  # the chance from which a fault gets a model of its own, so that its cost can be told
_SAME_YEAR = 0.1  # between the simulated energy for each m³ and the recorded one
_UNEXPLAINED = 1e-4  # the chance of a worse misfit, if the best explanation were true


@dataclass(frozen=True)
class Fitted:
    model: StationModel  # with the likeliest faults
    year: Year  # that it simulates
    draft: Draft
    chances: dict[str, float]  # of each fault that the records could show
    models_if: dict[str, StationModel]  # for each possible fault that `model` lacks, the likeliest one that has it
    is_explained: bool
    leeway: Leeway
    misfit: Misfit | None  # None where there is no record
    explanations: tuple[Explanation, ...]

    def chance(self, *faults: str) -> float:
        return min(sum(self.chances.get(fault, 0) for fault in faults), 1)

    def if_it_has(self, fault: str) -> tuple[StationModel, Year]:
        """The likeliest model with this fault, and its year."""
        other = self.models_if.get(fault)
        return (self.model, self.year) if other is None else (other, other.simulate())


def _doubts(fitted: Fitted, record: PumpingRecord | None) -> Notices:
    notices = Notices()
    recorded = ratio(nan(record.year_kwh), nan(record.a_year(record.volume_m3))) if record else np.nan
    gap = fitted.year.kwh_m3 / fitted.model.flow_meter_factor / recorded - 1 if recorded > 0 else 0
    if not fitted.is_explained:
        message = _(
            "No state of the pumps, the pipes and the meters explains the records, so the model is rough and names no "
            "fault. Check the units, the curve, and how many pumps ran."
        )
        notices.warn("records_unexplained", message)
    elif fitted.chance(WRONG_CURVE) >= 1 / 2:
        message = _(
            "The pumps do not follow their curve, and not in the way that wear would explain. "
            "Check that it is the curve of this impeller and this speed."
        )
        notices.warn("curve_mismatch", message)
    if abs(gap) > _SAME_YEAR and record and "energy" not in record.guessed and not record.is_flow_from_the_curve:
        message = _(
            "The model's energy for each m³ differs by {gap:+.0%} from the records'. Other loads on the meter would do "
            "that, and so would another way of running than the model's.",
            gap=gap,
        )
        notices.warn("model_differs", message)
    return notices


def _check_demand(spec: Spec, model: StationModel) -> Notices:
    notices, recorded = Notices(), float(model.demand.daily_m3)
    if stated_over_recorded(spec, recorded) != 1:
        message = _(
            "The station file gives a demand of {stated:,.0f} m³ a day, and the records {recorded:,.0f}. "
            "Savings follow the records, and every measure must serve the larger of the two.",
            stated=spec.demand.daily_volume_m3,
            recorded=recorded,
        )
        notices.warn("demand_differs", message)
    return notices


def _has_a_tank(spec: Spec) -> bool:
    """Whether its size comes from the file, and not from what the flow meter counted."""
    return spec.reservoir is not None or spec.empties_a_wet_well


def _is_explained(best: Explanation) -> bool:
    return bool(chdtrc(max(best.measurements, 1), best.chi_square) > _UNEXPLAINED)


def _misfit_of(station: Station, draft: Draft, check: LevelCheck | None) -> Misfit:
    errors = reading_errors(station.spec, stated_estimates(station), draft.estimates).value
    return Misfit(draft, leeway_of(station, draft), errors, check)


def _fit_draft(station: Station, draft: Draft, check: LevelCheck | None) -> Fitted:
    model, faults, is_explained = draft.model, frozenset[str](), True
    misfit = None
    ranked: tuple[Explanation, ...] = ()
    chances: dict[str, float] = {}
    models_if: dict[str, StationModel] = {}
    if draft.points:
        misfit = _misfit_of(station, draft, check)
        testable = testable_faults(draft, has_level_check=check is not None)
        ranked = explanations(misfit, testable)
        is_explained = _is_explained(ranked[0])
        if not is_explained:  # a fault that explains nothing must not rescale the year
            mistakes_in_the_file = [each for each in testable if each in (WRONG_CURVE, WRONG_PIPES)]
            ranked = explanations(misfit, mistakes_in_the_file)
            testable = []
        model_of = cache(partial(model_with, misfit, has_tank=_has_a_tank(station.spec)))
        model, faults = model_of(ranked[0]), ranked[0].faults
        for fault in testable:
            having = [each for each in ranked if fault in each.faults]
            chances[fault] = sum(each.chance for each in having)
            if chances[fault] >= WORTH_A_MODEL and fault not in faults:
                models_if[fault] = model_of(having[0])
    model = replace(model, sources=sources_of(station, draft, faults, check is not None))
    return Fitted(
        model=model,
        year=model.simulate(),
        draft=draft,
        chances=chances,
        models_if=models_if,
        is_explained=is_explained,
        leeway=leeway_of(station, draft),
        misfit=misfit,
        explanations=ranked,
    )


def _with_station(survey: Survey, station: Station) -> Survey:
    return replace(survey, station=station, recent=replace(survey.recent, station=station))


def _with_controls(survey: Survey) -> Survey:
    return _with_station(survey, with_logged_controls(survey.recent.station, survey.recent.aligned))


def _without_the_tests(survey: Survey, demand: DemandCurve | None, metered: Metered | None) -> Noted[Fitted | None]:
    found = fit_station(_with_station(survey, survey.station.varied(pump_tests=[])), demand, metered)
    message = _(
        "The pump tests do not agree with the pumps' curve or with the other records. The model leaves them out."
    )
    found.notices.warn("pump_tests_left_out", message)
    return found


def fit_station(survey: Survey, demand: DemandCurve | None, metered: Metered | None) -> Noted[Fitted | None]:
    """A log that nothing explains is left out, if the other records are explained without it.

    Pump tests are left out if the records are still not explained.
    """
    survey = _with_controls(survey)
    station = survey.station
    draft, check = draft_of(survey, demand, metered), level_check(survey)
    if draft.value is None:
        return skipped("fit", _("a flow or a volume, with a head or a power; or a pump curve with the lift"))
    fitted, notices = _fit_draft(station, draft.value, check), draft.notices
    if not fitted.is_explained and draft.value.steady:
        other = draft_of(survey, demand, metered, with_logs=False).value
        without_logs = _fit_draft(station, other, check) if other and other.points else None
        if without_logs and without_logs.is_explained:
            fitted = without_logs
            message = _(
                "The log does not agree with the pumps' curve or with the other records. The model leaves it out."
            )
            notices.warn("records_disagree", message)
    if not fitted.is_explained and station.spec.pump_tests:
        return _without_the_tests(survey, demand, metered)
    notices.add(_doubts(fitted, survey.record))
    notices.add(_check_demand(station.spec, fitted.model))
    return Noted(fitted, notices)


def refit(earlier: Fitted, survey: Survey, demand: DemandCurve | None, metered: Metered | None) -> StationModel | None:
    """A quick model of a station that differs a little from an earlier one. It keeps that one's faults."""
    survey = _with_controls(survey)
    draft, station = draft_of(survey, demand, metered).value, survey.station
    if draft is None:
        return None
    model = draft.model
    if draft.points and earlier.misfit and len(draft.machines) == len(earlier.draft.machines):
        misfit = _misfit_of(station, draft, earlier.misfit.level_check)
        model = model_with(misfit, earlier.explanations[0], has_tank=_has_a_tank(station.spec))
    return replace(model, sources=earlier.model.sources)
