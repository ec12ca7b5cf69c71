"""Measures on the tank and on the demand."""

from dataclasses import replace

import numpy as np

from pumpdiag.advice.measures.new_pumps import baseline_pumps
from pumpdiag.advice.measures.offer import Context, Offer, Setting
from pumpdiag.advice.prices import LEAK_CONTROL_FOR_EACH_M3_A_YEAR, LEVEL_RULE, TANK_FOR_EACH_M3, in_reais
from pumpdiag.equations import tank
from pumpdiag.language import _
from pumpdiag.model.needs import busiest_day
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.samples import between, likeliest, only_the_likeliest
from pumpdiag.model.station_model import StationModel
from pumpdiag.studies.storage.tank_rules import LARGER_SHARE

# These are this project's judgement.
LEAK_REDUCTION_PCT = 10.0
_ASSUMED_LEAKS, _STATED_LEAKS = (0, 1, 2), (0.7, 1, 1.2)  # what is achieved over what is planned: low, usual and high
_LEAST_PEAK_SHARE = 0.002  # of the energy


def peak_storage_m3(model: StationModel) -> float:
    """What the busiest day draws in the peak."""
    day = tank.Day.cut(model.demand.pattern, model.supply.peak)
    busiest_m3 = likeliest(model.demand.daily_m3) * busiest_day(model.demand)
    return busiest_m3 * float((day.demand * day.hours) @ day.peak) / 24


def level_rule(context: Context, model: StationModel) -> Offer | None:
    """Be full when the peak begins, and pump in it only to keep the reserve.

    The reserve is raised to the float switch's start level where a lower one would be less safe than today.
    """
    may_matter = context.today.is_timed or context.spec.reservoir or context.has_cause("peak_pumping")
    if model.control != "float_switch" or not may_matter:
        return None
    ruled, storage = replace(model, control="level_rule"), peak_storage_m3(model)
    if context.limits.broken(outlook_of(ruled), has_new_motors=False)["unserved"]:
        reserve_m3 = np.maximum(ruled.tank.reserve_m3, ruled.tank.start_below_m3)
        ruled = replace(ruled, tank=replace(ruled.tank, reserve_m3=reserve_m3))
    settings: dict[str, Setting] = {"storage_m3": round(storage)}
    if context.spec.reservoir:
        settings["start_below_m3"], note = round(likeliest(ruled.tank.reserve_m3)), ""
    else:
        note = _(
            "Resting through the whole peak takes {volume:,.0f} m³ of storage. The tank's size is assumed.",
            volume=storage,
        )
    is_seen = context.spec.reservoir or context.has_cause("peak_pumping")
    doubt = "" if is_seen else _("No record shows a tank, or pumping in the peak. Give [reservoir], or the bills.")
    price = in_reais(context.spec, "level_rule", LEVEL_RULE)
    return Offer(model=ruled, price=price, settings=settings, note=note, doubt=doubt)


def _rests_through_the_peak(model: StationModel) -> bool:
    return likeliest(outlook_of(only_the_likeliest(model)).peak_share) < _LEAST_PEAK_SHARE


def larger_reservoir(context: Context, model: StationModel) -> Offer | None:
    given = context.spec.reservoir
    rule = level_rule(context, replace(model, control="float_switch")) if given else None
    if given is None or rule is None or rule.model is None:
        return None
    if not given.larger_volume_m3 and _rests_through_the_peak(rule.model):
        return None
    volume = given.larger_volume_m3 or LARGER_SHARE * given.useful_volume_m3
    return replace(
        rule,
        model=replace(rule.model, tank=replace(rule.model.tank, useful_m3=volume)),
        price=rule.price + in_reais(context.spec, "tank", TANK_FOR_EACH_M3, volume - given.useful_volume_m3),
        settings=rule.settings | {"useful_volume_m3": volume},
    )


def baseline_level_rule(context: Context, model: StationModel) -> Offer | None:
    rule = level_rule(context, model) if context.baseline else None
    pumps = baseline_pumps(context, rule.model) if rule and rule.model else None
    if rule is None or pumps is None or not context.today.is_timed:
        return None
    return replace(pumps, price=pumps.price + rule.price, settings=pumps.settings | rule.settings, note=rule.note)


def leak_control(context: Context, model: StationModel) -> Offer | None:
    """Nothing in a pumping station's records shows how much leaks, or what finding it costs."""
    stated, quoted = context.spec.demand.leak_reduction_pct, "leak_control" in context.spec.economics.investment
    share_pct = LEAK_REDUCTION_PCT if stated is None else stated
    if context.spec.reservoir is None or not share_pct:
        return None
    cut = share_pct / 100 * between("leaks", *(_ASSUMED_LEAKS if stated is None else _STATED_LEAKS))
    yearly_m3 = 365 * likeliest(model.demand.daily_m3) * share_pct / 100
    note = _("If demand falls by {share:g} %.", share=share_pct)
    return Offer(
        model=replace(model, demand=replace(model.demand, daily_m3=model.demand.daily_m3 * (1 - cut))),
        price=in_reais(context.spec, "leak_control", LEAK_CONTROL_FOR_EACH_M3_A_YEAR, yearly_m3),
        settings={"leak_reduction_pct": share_pct},
        note=note if stated else _("If demand falls by {share:g} % (assumed).", share=share_pct),
        doubt="" if stated and quoted else _("It needs a survey of the leaks, and a quote."),
    )
