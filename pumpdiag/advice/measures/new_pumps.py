"""Measures that buy pumps: like for like, of the right size, or as the optimised baseline has them."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from pumpdiag.advice.measures.less_head import doubt_of_less_head, knows_the_need, peak_head_doubt, unthrottled
from pumpdiag.advice.measures.offer import Context, Offer
from pumpdiag.advice.prices import Price, new_sets
from pumpdiag.equations import motors
from pumpdiag.equations.curves import PumpCurve, relative_head
from pumpdiag.equations.water import Values, hydraulic_kw
from pumpdiag.language import _
from pumpdiag.model.investments import new_motor_cv
from pumpdiag.model.needs import flow_for_the_busiest_day
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.pump import CurveTable, PumpModel, Scale
from pumpdiag.model.pump_sets import (
    NEW_SET_DEVIATION,
    attainable_efficiency,
    duty_of_one,
    given_target_pct,
    new_set_efficiency,
)
from pumpdiag.model.samples import around_one, likeliest, only_the_likeliest
from pumpdiag.model.station_model import Lineup, StationModel

# These are this project's judgement.
_SAME_OR_MORE = np.array([1, 1.05, 1.1, 1.2, 1.3])  # of today's flow, where the same would not surely serve the demand
_RIGHT_SIZES = np.r_[np.arange(1, 0.59, -0.025), 0.55, 0.5, 1.1, 1.25]
_BEST_POINTS = np.array([1, 1.1, 1.2, 1.35, 1.5, 0.9])  # over a direct feed's mean flow
_FURTHEST_RIGHT = 1.25  # of the best flow, in the busiest hour
_LIKE_TODAYS = 0.03  # a right size this near today's duty is the like-for-like set
_LEAST_HEAD_M = 0.1  # a pump cannot be sized for no head
_LEAST_RELATIVE_HEAD = 0.1  # of the head at the best point, likewise
_SURE_HEAD = 0.99  # the share of the samples whose busiest hour a direct feed's new pumps must serve


@cache
def _unit_table(weight_n_m3: float) -> CurveTable:
    """A typical pump whose best point is 1 m³/s at 1 m. `Scale` makes any size of it."""
    return CurveTable.of(PumpCurve.typical(1, 1, efficiency=1), weight_n_m3)


def _usual_count(model: StationModel) -> int:
    """On a direct feed the sets are staged as today. A tank's are sized for the number that usually run."""
    counts = [sum(lineup.counts) for lineup in model.usual_lineups]
    if model.feeds_directly:
        return max(counts)
    return round(np.average(counts, weights=[each.share for each in model.usual_lineups]))


def with_new_sets(
    context: Context,
    model: StationModel,
    flow_m3_s: Values,
    head_m: Values,
    count: int,
    efficiency: Values | None = None,
) -> StationModel:
    """`count` typical pumps that give this flow and head together at their best point."""
    spec, old = context.spec, model.pumps[0]
    flow, head = duty_of_one(spec, flow_m3_s, head_m, count)
    wire = new_set_efficiency(spec, context.size_kw, flow, head) if efficiency is None else efficiency
    input_kw = hydraulic_kw(flow, head, old.weight_n_m3) / wire
    rated_kw = float(new_motor_cv(np.atleast_2d(input_kw)[..., 0, 0].max())) * motors.KW_PER_CV
    driver = replace(old.driver, rated_kw=rated_kw, efficiency=float(motors.ir3_efficiency(rated_kw)))
    of_the_pump = wire * input_kw / driver.shaft_kw(input_kw) * around_one("new set", NEW_SET_DEVIATION)
    pump = PumpModel(
        name=None,
        table=_unit_table(old.weight_n_m3),
        driver=driver,
        weight_n_m3=old.weight_n_m3,
        scale=Scale(flow=flow, head=head, efficiency=of_the_pump),
        speed_method=old.speed_method,
    )
    staged = tuple(replace(lineup, counts=(sum(lineup.counts),)) for lineup in model.lineups)
    return replace(model, pumps=(pump,), lineups=staged if model.feeds_directly else (Lineup(counts=(count,)),))


def _offer(context: Context, model: StationModel, count: int, installed: int | None = None) -> Offer:
    pump, series = only_the_likeliest(model.pumps[0]), count if model.in_series else 1
    flow, head, size_cv = pump.scale.flow, pump.scale.head, round(pump.driver.rated_kw / motors.KW_PER_CV, 2)
    efficiency = hydraulic_kw(flow, head, pump.weight_n_m3) / pump.wire_kw(flow, 1.0)
    return Offer(
        model=model,
        price=Price(context.quote_over_curve * new_sets(context.spec, size_cv, installed or context.installed).samples),
        settings={
            "flow_l_s": round(1000 * likeliest(flow) * count / series, 1),
            "head_m": round(likeliest(head) * series, 1),
            "pumps": count,
            "efficiency_pct": round(100 * likeliest(efficiency), 1),
        },
        renews_pumps=True,
        has_new_motors=True,
        new_motor_cv=size_cv,
        doubt=context.meter_doubt or peak_head_doubt(context),
    )


def _ordered_for(context: Context, model: StationModel, share: Values) -> StationModel:
    """With sets ordered for this share of the flow that was measured, at the head that the model expects."""
    spec, system, count = context.spec, only_the_likeliest(model.system), _usual_count(model)
    todays_flow = likeliest(context.now.flow_m3_s)
    today, ordered = (
        (flow, np.maximum(system.head(flow), _LEAST_HEAD_M)) for flow in (todays_flow, share * todays_flow)
    )
    target_pct, efficiency = given_target_pct(spec), None
    if target_pct is not None:  # it is for today's flow, and a smaller pump is less efficient
        now, then = (attainable_efficiency(spec, *duty_of_one(spec, *duty, count)) for duty in (today, ordered))
        efficiency = target_pct / 100 * np.minimum(then / now, 1)
    return with_new_sets(context, model, *ordered, count, efficiency)


def _like_for_like(context: Context, model: StationModel) -> Offer:
    """Its figures are for today's true flow. Where there is little to spare, the order allows for the meter's error."""
    count, flow = _usual_count(model), context.now.flow_m3_s
    head = np.maximum(model.system.head(flow), _LEAST_HEAD_M)
    offer = _offer(context, with_new_sets(context, model, flow, head, count), count)
    ordered = outlook_of(_ordered_for(context, model, _SAME_OR_MORE[:, None, None]))
    is_short = context.limits.broken(ordered, has_new_motors=True)["unserved"]
    share = _SAME_OR_MORE[-1 if is_short.all() else np.argmin(is_short)]
    if share == 1:
        return offer
    note = _(
        "The flow ordered is {share:.0f} % above today's, to be safe on the busiest day. "
        "The saving is for today's flow.",
        share=100 * (share - 1),
    )
    order = _offer(context, _ordered_for(context, model, share), count).settings
    margin = share * float(order["head_m"]) / float(offer.settings["head_m"])
    return replace(offer, settings=order, note=note, power_as_ordered=margin)


def _of_the_cheapest_flow(context: Context, model: StationModel) -> Offer | None:
    share = context.best_of(_RIGHT_SIZES, partial(_ordered_for, context, model), has_new_motors=True)
    return None if share is None else _offer(context, _ordered_for(context, model, share), _usual_count(model))


def _for_a_direct_feed(context: Context, model: StationModel, *, keeps_the_head: bool) -> Offer:
    """At a fixed speed the pumps must give the busiest hour's head, and so give too much at every other."""
    count, mean = _usual_count(model), likeliest(context.now.flow_m3_s)
    highest = flow_for_the_busiest_day(model)
    if not context.fitted.draft.knows_the_system:  # the need is assumed, so today's pumps are taken to meet it
        highest = highest * np.minimum(context.now.reserve, 1)
    needed = model.system.needed(highest)
    if keeps_the_head and model.control == "direct":
        needed = np.maximum(needed, model.group(model.lineups[0].counts).at_flow(highest).head_m)

    def sized(share: Values) -> StationModel:
        best = np.maximum(share * mean, likeliest(highest) / _FURTHEST_RIGHT)
        at_the_best_point = needed / np.maximum(relative_head(highest / best), _LEAST_RELATIVE_HEAD)
        head = np.quantile(at_the_best_point, _SURE_HEAD, axis=-2, keepdims=True)
        return with_new_sets(context, model, best, head if np.ndim(share) else likeliest(head), count)

    share = context.best_of(_BEST_POINTS, sized, has_new_motors=True)
    return _offer(context, sized(share or _BEST_POINTS.max()), count)  # with none safe, the plan says why


def pump_set(context: Context, model: StationModel) -> Offer | None:
    """Lindau's AEE-02: new sets for today's flow, at the head that the system then asks."""
    if model.feeds_directly:
        return _for_a_direct_feed(context, model, keeps_the_head=model.system is context.sampled.model.system)
    return _like_for_like(context, model)


def right_sized_pump(context: Context, model: StationModel) -> Offer | None:
    """New sets with no valve and no excess, at the flow that costs least."""
    if not knows_the_need(context) or model.control == "drive":
        return None
    offer: Offer | None
    if model.feeds_directly:
        offer = _for_a_direct_feed(context, model, keeps_the_head=False)
    else:
        offer = _of_the_cheapest_flow(context, unthrottled(context, model))
    if offer is None:
        return None
    todays_head = likeliest(outlook_of(only_the_likeliest(model)).head_m)
    if float(offer.settings["head_m"]) > (1 - _LIKE_TODAYS) * todays_head:
        return None
    return replace(offer, doubt=offer.doubt or doubt_of_less_head(context))


def baseline_pumps(context: Context, model: StationModel) -> Offer | None:
    """The optimised baseline's pumps, on the tank and its control as they are."""
    chosen = context.baseline.preferred if context.baseline else None
    if chosen is None or model.in_series:
        return None
    model, flow = unthrottled(context, model), chosen.design_flow_l_s / 1000
    head = max(float(only_the_likeliest(model.system).head(flow)), _LEAST_HEAD_M)
    attainable = attainable_efficiency(context.spec, flow / chosen.pumps, head)
    limit = (given_target_pct(context.spec) or 100 * attainable) / 100
    efficiency = min(chosen.pump_efficiency_pct * chosen.motor_efficiency_pct / 1e4, limit)
    renewed = with_new_sets(context, model, flow, head, chosen.pumps, efficiency)
    return _offer(context, renewed, chosen.pumps, installed=chosen.pumps + 1)


def with_quoted_sets(context: Context) -> Context:
    """A quote for one choice of new sets moves the assumed price of the other choices with it."""
    quotes, context = context.spec.economics.investment, replace(context, quote_over_curve=1.0)
    in_doubt = {doubt.measure for doubt in context.survey.station.doubts}
    for id, measure in (("pump_set", pump_set), ("right_sized_pump", right_sized_pump), ("baseline", baseline_pumps)):
        offer = measure(context, context.sampled.model) if quotes.get(id) and id not in in_doubt else None
        if offer and likeliest(offer.price.samples) > 0:
            return replace(context, quote_over_curve=quotes[id] / likeliest(offer.price.samples))
    return context
