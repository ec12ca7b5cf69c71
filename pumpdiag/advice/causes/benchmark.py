"""Causes from the efficiency alone, held against what such a set should reach."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pumpdiag.advice.causes.cause import Cause, cause_of, loss_of
from pumpdiag.advice.causes.faults import pump_test
from pumpdiag.advice.causes.meter import NO_LOSS, meter_test
from pumpdiag.advice.today import Today
from pumpdiag.equations import indicators
from pumpdiag.equations.water import hydraulic_kwh
from pumpdiag.language import _
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.instruments import MAKER_TOLERANCE
from pumpdiag.model.survey import Survey
from pumpdiag.plain import first_positive, nan
from pumpdiag.studies.assessment import Assessment, expected_efficiency

_LEAST_SHORTFALL = 0.1  # of what a new set reaches: this project's judgement


def _best_measured(fitted: Fitted) -> float:
    """The highest wire-to-water efficiency of any point, as the meters read it."""
    weight = fitted.model.pumps[0].weight_n_m3
    each = [hydraulic_kwh(1, point.head_m, weight) / point.specific_energy for point in fitted.draft.points]
    return float(pd.Series(each, dtype=float).max())


def _makers_best(fitted: Fitted) -> float:
    """Wire to water, of the best of the pumps, from its curve or its nameplate. NaN unless every pump has one."""
    best = []
    for machine, pump in zip(fitted.draft.machines, fitted.draft.model.pumps, strict=True):
        by_curve = pump.as_new().efficiency(pump.best_flow(1.0), 1.0)
        alone = by_curve if machine.has_efficiency_curve else nan(machine.given.pump_efficiency_pct) / 100
        best.append(alone * pump.driver.rated_kw / pump.driver.wire_kw(pump.driver.rated_kw, 1.0))
    return float(np.max(best))


def too_efficient(fitted: Fitted, assessment: Assessment) -> Iterator[Cause]:
    measured, best = nan(assessment.efficiency_pct) / 100, _makers_best(fitted)
    if {"flow", "energy"} & set(assessment.estimated):
        return
    if np.isnan(best):
        limit = assessment.band_edge_pct("doubtful") / 100
        evidence = _("An efficiency of {measured:.1%} is more than such sets reach.", measured=measured)
    else:
        limit = best * (1 + indicators.combined_error(MAKER_TOLERANCE, assessment.errors.of_efficiency))
        evidence = _(
            "An efficiency of {measured:.1%} is above the maker's best, {best:.1%}.", measured=measured, best=best
        )
    if measured > limit:
        evidence += " " + _("The flow meter may read high.")
        yield cause_of("flow_meter", "possible", NO_LOSS, evidence, meter_test())


def too_inefficient(survey: Survey, fitted: Fitted, assessment: Assessment, today: Today) -> Iterator[Cause]:
    """With no efficiency curve, a worn pump and one that is badly chosen look the same."""
    spec, record = survey.spec, survey.record
    is_not_read = record is None or "energy" in record.guessed or record.is_flow_from_the_curve
    if is_not_read or any(machine.has_efficiency_curve for machine in fitted.draft.machines):
        return
    measured = (
        first_positive(_best_measured(fitted), nan(assessment.efficiency_pct) / 100) / fitted.model.flow_meter_factor
    )
    expected = first_positive(_makers_best(fitted), expected_efficiency(spec, assessment))
    shortfall = 1 - measured / expected
    if not shortfall > max(_LEAST_SHORTFALL, assessment.errors.of_efficiency):
        return
    evidence = _(
        "At its best measured point the set is {measured:.1%} efficient, where a new one reaches {expected:.1%}. "
        "With no efficiency curve, wear and a badly chosen pump look the same.",
        measured=measured,
        expected=expected,
    )
    check = _("Get the pump's curve from its maker.") + " " + pump_test()
    for code in ("worn_pump", "off_best_point"):
        yield cause_of(code, "possible", loss_of(today, shortfall), evidence, check)
