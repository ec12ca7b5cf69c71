"""A flow meter that is out. It wastes nothing, but it misleads every other figure."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from pumpdiag.advice.causes.cause import Cause, Loss, cause_of
from pumpdiag.advice.causes.suspects import suspects
from pumpdiag.language import _
from pumpdiag.model.fit.faults import METER_HIGH, METER_LOW
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.studies.assessment import Assessment

NO_LOSS = Loss(kwh_year=0.0, money_year=0.0)
_SAME_READING, _ANOTHER_FLOW = 0.02, 0.1  # between two records: this project's judgement


def meter_test() -> str:
    return _(
        "Measure the flow a second way: with a clamp-on meter, or by timing a tank's level with its outlet shut. "
        "Give both flows in [meter_check]."
    )


def _meter(fitted: Fitted, fault: str, confidence: str) -> Cause:
    factor = fitted.models_if.get(fault, fitted.model).flow_meter_factor
    if factor < 1:
        evidence = _("The records agree with each other if the flow meter reads {error:.0%} low.", error=1 - factor)
    else:
        evidence = _("The records agree with each other if the flow meter reads {error:.0%} high.", error=factor - 1)
    evidence += " " + _("That wastes nothing, but every efficiency and volume here is out by as much.")
    return cause_of("flow_meter", confidence, NO_LOSS, evidence, meter_test())


def meter_causes(fitted: Fitted) -> list[Cause]:
    found = suspects(fitted)
    return [_meter(fitted, fault, found[fault]) for fault in (METER_LOW, METER_HIGH) if fault in found][:1]


def meters_disagree(fitted: Fitted) -> Iterator[Cause]:
    """Two records of one head and one power are of one flow, whatever their meters say."""
    if fitted.model.feeds_directly:
        return
    whole = [each for each in (*fitted.draft.points, *fitted.draft.totals) if each.flow_m3_s * each.power_kw > 0]
    for first, second in combinations(whole, 2):
        others = np.nanmax(np.abs([first.head_m / second.head_m - 1, first.power_kw / second.power_kw - 1]))
        is_comparable = (
            first.source != second.source and first.counts == second.counts and first.head_m * second.head_m > 0
        )
        if is_comparable and others < _SAME_READING and abs(first.flow_m3_s / second.flow_m3_s - 1) > _ANOTHER_FLOW:
            evidence = _(
                "Two records agree in head and power, but give {first:,.1f} and {second:,.1f} L/s. One meter is out.",
                first=1000 * first.flow_m3_s,
                second=1000 * second.flow_m3_s,
            )
            yield cause_of("flow_meter", "likely", NO_LOSS, evidence, meter_test())
            return


def accused_meter(fitted: Fitted, assessment: Assessment) -> list[Cause]:
    """Where a factor on the flow makes sense of an efficiency that is not credible."""
    if assessment.cen_class != "not_credible" or fitted.draft.doubts:
        return []
    return [each for each in meter_causes(fitted) if each.confidence != "possible"]
