"""From the studies to the measures and the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpdiag.advice.appraisal import Measure
from pumpdiag.advice.causes.cause import Cause
from pumpdiag.advice.causes.unequal import better_pumps
from pumpdiag.advice.measures.bills import capacitors, contract, free_market, group_b, peak_rest
from pumpdiag.advice.measures.catalogue import LISTED, WITH_LESS_CAPACITY
from pumpdiag.advice.measures.network import network_offers
from pumpdiag.advice.measures.new_pumps import with_quoted_sets
from pumpdiag.advice.measures.offer import Context, Offer
from pumpdiag.advice.measures.storage import LEAK_REDUCTION_PCT
from pumpdiag.advice.next_instrument import NextInstrument, next_instrument
from pumpdiag.advice.packages import Packages
from pumpdiag.advice.plan import Plan, make_plan
from pumpdiag.advice.safety import limits_of
from pumpdiag.advice.today import Today
from pumpdiag.equations import indicators
from pumpdiag.language import _
from pumpdiag.model.economics import emission_factor, terms_of
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.fit.sampling import samples_of
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.pipework import is_modelled
from pumpdiag.model.pump_sets import given_target_pct
from pumpdiag.model.records.logged import SHORT_LOG_DAYS
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Doubt, Noted, Notices
from pumpdiag.plain import nan
from pumpdiag.studies.assessment import Assessment, expected_efficiency, is_credible
from pumpdiag.studies.billing import Billing
from pumpdiag.studies.network.energy import Drive
from pumpdiag.studies.renewal import Renewal
from pumpdiag.studies.storage.baseline import Baseline


@dataclass(frozen=True)
class Studied:
    """What the advice rests on."""

    survey: Survey
    assessment: Assessment | None
    fitted: Fitted | None  # None unless the records are credible
    causes: tuple[Cause, ...]
    today: Today
    billing: Billing | None
    renewal: Renewal | None
    baseline: Baseline | None
    drive: Drive | None
    doubts: tuple[Doubt, ...] = ()


def context_of(studied: Studied) -> Context | None:
    """None where the model cannot bear a measure: it must pump, at a head and a flow that are more than guesses."""
    survey, fitted, assessment = studied.survey, studied.fitted, studied.assessment
    record = survey.record
    if not (fitted and assessment and record and fitted.year.volume_m3 > 0 and record.head_m > 0):
        return None
    measured = nan(assessment.efficiency_pct) / 100 if "energy" not in record.guessed else np.nan
    sampled = samples_of(fitted, measured / expected_efficiency(survey.spec, assessment))
    are_unequal = any(cause.code == "unequal_pumps" for cause in studied.causes)
    context = Context(
        survey=survey,
        fitted=fitted,
        sampled=sampled,
        limits=limits_of(survey, fitted.model, outlook_of(sampled.model)),
        today=studied.today,
        terms=terms_of(survey.spec).value,
        size_kw=assessment.size_kw or 0,
        efficiency_error=assessment.errors.of_efficiency,
        causes=studied.causes,
        better_pumps=tuple(better_pumps(fitted, survey.station)) if are_unequal else (),
        renewal=studied.renewal,
        baseline=studied.baseline,
    )
    return with_quoted_sets(context)


def _fixed_offers(studied: Studied, context: Context | None) -> dict[str, Offer]:
    """A network model knows better than the curves what a drive would do."""
    spec, bill = studied.survey.spec, studied.billing
    offers: dict[str, Offer | None] = {}
    if bill:
        offers["contract"] = contract(bill)
        offers["capacitors"], offers["group_b"] = capacitors(spec, bill), group_b(spec, bill)
        offers["free_market"] = free_market(spec, bill)
    if context is None and any(cause.code == "peak_pumping" for cause in studied.causes):
        offers["level_rule"] = peak_rest(spec, studied.today)
    if studied.drive and is_credible(studied.assessment):
        offers |= network_offers(spec, studied.drive)
    return {id: offer for id, offer in offers.items() if offer}


def _assumed_works(studied: Studied, measures: Sequence[Measure]) -> Notices:
    notices, spec, by_id = Notices(), studied.survey.spec, {each.id: each for each in measures}
    new = next((each for each in measures if "pumps" in each.settings and not each.id.startswith("baseline")), None)
    if new and given_target_pct(spec) is None:
        message = _(
            "A new pump set reaches {target:.1f} %: what Lindau (2023) gives for its kind and size, "
            "or what its duty can attain if that is less.",
            target=new.settings["efficiency_pct"],
        )
        notices.assume("targets.efficiency_pct", message)
    if "motor" in by_id and spec.targets.motor_efficiency_pct is None:
        message = _(
            "A new motor reaches the IR3 level, {value:.1f} %.", value=by_id["motor"].settings["efficiency_pct"]
        )
        notices.assume("targets.motor_efficiency_pct", message)
    if "pump_set_and_main" in by_id and spec.targets.hazen_williams_c is None and not studied.renewal:
        notices.assume(
            "targets.hazen_williams_c", _("A new main has C {c:.0f}, as in Lindau (2023).", c=indicators.NEW_MAIN_C)
        )
    if "leak_control" in by_id and spec.demand.leak_reduction_pct is None:
        notices.assume(
            "demand.leak_reduction_pct", _("Leak control would cut demand by {share:g} %.", share=LEAK_REDUCTION_PCT)
        )
    return notices


def _notices(studied: Studied, measures: Sequence[Measure]) -> Notices:
    notices, survey, record = _assumed_works(studied, measures), studied.survey, studied.survey.record
    if any(each.investment_assumed for each in measures):
        message = _("With no quote, works cost what published curves and this project's ranges give.")
        notices.assume("economics.investment", message)
        notices.add(survey.price_notices)
    if measures and studied.today.account:
        notices.add(terms_of(survey.spec).notices)
    if any(each.saving_kwh_year for each in measures):
        notices.add(emission_factor(survey.spec).notices)
    if measures and studied.today.kwh_year is None:
        notices.skip("yearly_savings", _("the hours of pumping, as duty.hours_per_year"))
    if studied.fitted and record and is_modelled(survey.spec) and not record.flow_m3_s > 0:
        notices.skip("main", _("the flow while pumping, or the hours of pumping"))
    return notices


def _in_doubt(studied: Studied) -> dict[str, str]:
    """Why a measure cannot be adopted on these inputs, by its id."""
    reasons, account = {}, studied.today.account
    if account and account.metered.is_spread:
        reason = _("It needs the demand and the energy in peak hours, which a row for each day does not show.")
        reasons = dict.fromkeys(
            ("contract", "group_b", "level_rule", "larger_reservoir", "baseline_level_rule"), reason
        )
    spec, record = studied.survey.spec, studied.survey.record
    has_seen_a_year = studied.survey.wet_well and record and nan(record.period_days) >= SHORT_LOG_DAYS
    if spec.empties_a_wet_well and not (spec.demand.peak_flow_m3_s or has_seen_a_year):
        reason = _("The inflow in a storm is not known. Give it as demand.peak_flow_l_s before the pumps give less.")
        reasons |= dict.fromkeys(WITH_LESS_CAPACITY, reason)
    for doubt in studied.doubts:
        reason = _("It rests on a value that is in doubt. See the warnings.")
        reasons |= dict.fromkeys([doubt.measure] if doubt.measure else LISTED, reason)
    return reasons


def packages_of(studied: Studied, context: Context | None) -> Packages:
    spec = studied.survey.spec
    return Packages(
        spec, studied.today, terms_of(spec).value, context, _fixed_offers(studied, context), _in_doubt(studied)
    )


def advise(studied: Studied) -> Noted[tuple[tuple[Measure, ...], Plan | None, NextInstrument | None]]:
    packages = packages_of(studied, context_of(studied))
    error = studied.assessment.errors.of_efficiency if studied.assessment else 0
    measures, plan = make_plan(packages, studied.causes, error)
    instrument = next_instrument(studied.survey, studied.assessment, packages, measures)
    return Noted((measures, plan, instrument), _notices(studied, measures))
