"""The causes that the fit weighs against each other: wear, a fouled main, a valve and excess pressure."""

from collections.abc import Iterator
from dataclasses import replace

from pumpdiag.advice.causes.cause import (
    LEAST_LOSS,
    Cause,
    Loss,
    cause_of,
    loss_between,
    loss_of,
)
from pumpdiag.advice.causes.meter import meter_causes
from pumpdiag.advice.causes.suspects import suspects
from pumpdiag.advice.today import Today
from pumpdiag.equations.pipes import FLOW_EXPONENT
from pumpdiag.equations.water import hydraulic_kwh, ratio
from pumpdiag.language import _
from pumpdiag.model.fit.faults import EXCESS, FOULING, VALVE, wear_of
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.station_model import ASSUMED
from pumpdiag.model.year import Year, burnt_share
from pumpdiag.studies.condition.pumps import usual_point_of, wear_at

# These limits are this project's judgement.
_LEAST_EXCESS, _LEAST_ASSUMED_EXCESS = 0.05, 0.1  # of the head, over a need that is known and one that is assumed


def pump_test() -> str:
    return _(
        "Test the pump with a calibrated flow meter, gauges and a power analyser, at its duty point and at shut-off."
    )


def _worn(fitted: Fitted, number: int, confidence: str, today: Today) -> Iterator[Cause]:
    model, year = fitted.if_it_has(wear_of(number))
    pump, point = model.pumps[number], usual_point_of(year, number)
    if point is None:
        return
    lost, head_lost = wear_at(pump, point)
    if max(lost, head_lost) < LEAST_LOSS:
        return
    renewed = replace(model, pumps=tuple(each.as_new() if each is pump else each for each in model.pumps))
    evidence = _(
        "At {flow:,.1f} L/s, {name} gives {head:.0%} less head than it did when new, and is {lost:.0%} less efficient.",
        flow=1000 * point.flow_m3_s,
        name=pump.name or _("the pump"),
        head=head_lost,
        lost=lost,
    )
    yield cause_of(
        "worn_pump", confidence, loss_between(today, year, renewed.simulate()), evidence, pump_test(), pump.name
    )


def mean_flow_m3_s(year: Year) -> float:
    return float(ratio(year.volume_m3, 3600 * year.hours))


def _fouled(fitted: Fitted, confidence: str, today: Today) -> Cause:
    model, year = fitted.if_it_has(FOULING)
    flow, factor = mean_flow_m3_s(year), float(model.system.friction_factor)
    clean = replace(model, system=replace(model.system, friction_factor=1.0))
    evidence = _(
        "At {flow:,.1f} L/s the main loses {now:,.1f} m, against the {clean:,.1f} m of its description. "
        "That is a C of {share:.0%} of the one given.",
        flow=1000 * flow,
        now=factor * model.system.main(flow),
        clean=model.system.main(flow),
        share=factor ** (-1 / FLOW_EXPONENT),
    )
    check = _("Open every valve on the main and vent its air. Then read the pressure at both ends, at a measured flow.")
    return cause_of("fouled_main", confidence, loss_between(today, year, clean.simulate()), evidence, check)


def _valve_test() -> str:
    return _("Read the pressure before and after each valve on the discharge, with the pumps running.")


def _burnt_head_m(year: Year, weight_n_m3: float) -> float:
    return float(ratio(year.balance_kwh["valve"], hydraulic_kwh(year.volume_m3, 1, weight_n_m3)))


def _throttled(fitted: Fitted, confidence: str, today: Today, *, is_stated: bool) -> Iterator[Cause]:
    model, year = fitted.if_it_has(VALVE)
    if is_stated and fitted.model.sources["valve"] == ASSUMED:
        evidence = _("The station file says that the pumps are throttled. No record shows by how much.")
        yield cause_of("throttled", "likely", Loss(), evidence, _valve_test())
    elif burnt_share(year) >= LEAST_LOSS:
        values = {"head": _burnt_head_m(year, model.pumps[0].weight_n_m3), "share": burnt_share(year)}
        if is_stated:
            evidence = _("The valve burns {head:,.1f} m, which is {share:.0%} of the pumps' head.", **values)
        else:
            evidence = _(
                "The head is {head:,.1f} m, or {share:.0%}, more than the pipes need. A valve would do that.",
                **values,
            )
        yield cause_of("throttled", confidence, loss_of(today, burnt_share(year)), evidence, _valve_test())


def _excess(fitted: Fitted, confidence: str, today: Today) -> Iterator[Cause]:
    model, year = fitted.if_it_has(EXCESS)
    if burnt_share(year) < (_LEAST_EXCESS if fitted.draft.knows_the_system else _LEAST_ASSUMED_EXCESS):
        return
    evidence = _(
        "On average the pumps give {head:,.1f} m more than the network needs, which is {share:.0%} of their head.",
        head=_burnt_head_m(year, model.pumps[0].weight_n_m3),
        share=burnt_share(year),
    )
    if not fitted.draft.knows_the_system:
        evidence += " " + _("The need is assumed.")
    check = _("Log the pressure at the network's highest or farthest consumer for a week.")
    yield cause_of("excess_pressure", confidence, loss_of(today, burnt_share(year), 0), evidence, check)


def _of_the_head(fitted: Fitted, found: dict[str, str], today: Today) -> Iterator[Cause]:
    draft = fitted.draft
    if FOULING in found:
        yield _fouled(fitted, found[FOULING], today)
    if draft.known.valve:
        yield from _throttled(fitted, "shown" if draft.has_a_head else "likely", today, is_stated=True)
    elif VALVE in found:
        yield from _throttled(fitted, found[VALVE], today, is_stated=False)
    elif EXCESS in found:
        yield from _excess(fitted, found[EXCESS], today)
    elif fitted.model.control == "direct" and draft.knows_the_system:
        yield from _excess(fitted, "shown" if draft.has_a_head and draft.steady else "likely", today)
    elif fitted.model.control == "direct" and (draft.known.lift or fitted.model.sources["pump_curves"] != ASSUMED):
        yield from _excess(fitted, "possible", today)


def _if_the_control_is_another(causes: list[Cause]) -> list[Cause]:
    """Head above the system curve is friction where the pumps fill a tank, and excess where they feed the network."""
    found = next((each for each in causes if each.code in ("fouled_main", "excess_pressure")), None)
    if found is None:
        return causes
    is_fouling = found.code == "fouled_main"
    other = replace(
        found,
        code="excess_pressure" if is_fouling else "fouled_main",
        evidence=_("The head is above the system curve, and no record shows whether the pumps fill a tank."),
        check=_("Add [reservoir] to the station file if there is a tank. If not, log the flow for a day."),
    )
    of_the_head = ("fouled_main", "excess_pressure")
    return [replace(each, confidence="possible") if each.code in of_the_head else each for each in (*causes, other)]


def fault_causes(fitted: Fitted, today: Today) -> list[Cause]:
    found = suspects(fitted)
    causes: list[Cause] = []
    for number, machine in enumerate(fitted.draft.machines):
        is_stated = machine.curve is not None and machine.given.head_wear_pct > 0
        if wear_of(number) in found or is_stated:
            causes += _worn(fitted, number, "likely" if is_stated else found[wear_of(number)], today)
    causes += [*_of_the_head(fitted, found, today), *meter_causes(fitted)]
    in_doubt = fitted.draft.knows_the_system and not fitted.draft.known.control
    return _if_the_control_is_another(causes) if in_doubt else causes
