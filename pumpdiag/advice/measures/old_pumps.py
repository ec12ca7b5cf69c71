"""Measures that keep the pumps: run the better one, overhaul them, or change their motors."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pumpdiag.advice.causes.cause import Cause
from pumpdiag.advice.causes.unequal import in_place_of
from pumpdiag.advice.measures.offer import Context, Offer, Setting, each_pump
from pumpdiag.advice.prices import FREE, OF_NEW_SETS, share_of
from pumpdiag.equations import finance, motors
from pumpdiag.equations.water import Values
from pumpdiag.language import _
from pumpdiag.model.fit.faults import wear_of
from pumpdiag.model.fit.fitted import WORTH_A_MODEL
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.pump import PumpModel, Wear
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.samples import around_one, between, likeliest, only_the_likeliest
from pumpdiag.model.station_model import StationModel
from pumpdiag.plain import nan
from pumpdiag.studies.condition.lineups import lineup_names
from pumpdiag.studies.condition.pumps import pump_conditions

# What these works achieve, as low, usual and high, is this project's judgement.
_WEAR_MENDED = (0.7, 0.95, 1.1)  # by an overhaul; over 1 counts as all of it
_MOTOR_DEVIATION = 0.007  # an old motor's efficiency is known to about a point
_USUAL_INTERVAL_YEARS, _INTERVAL_RANGE_YEARS = 8, (2, 15)


def _worn_pumps_that_run(context: Context, model: StationModel) -> list[int]:
    names = {cause.pump for cause in context.causes if cause.code == "worn_pump"}
    worn = [at for at, pump in enumerate(context.fitted.model.pumps) if pump.name in names]
    return [at for at in worn if any(lineup.counts[at] for lineup in model.usual_lineups)]


def prefer_pump(context: Context, model: StationModel) -> Offer | None:
    found = context.better_pumps
    if not found:
        return None
    for each in found:
        model = in_place_of(model, each.worse, each.better, context.fitted.draft.machines[each.better].installed)
    names = lineup_names(model, [1] * len(model.pumps))
    note = _(
        "Keep {name} as the standby, and run it briefly each week.",
        name=" + ".join(names[each.worse] for each in found),
    )
    return Offer(model=model, price=FREE, settings={"pump": names[found[0].better]}, note=note)


def _best_interval_years(context: Context, cost: float) -> float:
    """If the waste grows by c a month each month, an overhaul is cheapest every √(2 × cost / c) months (Beebe)."""
    trends = [
        each
        for each in pump_conditions(context.fitted)
        if nan(each.wear_trend_pct_year) > nan(each.wear_trend_margin_pct_year)
    ]
    wear = max((nan(each.wear_trend_pct_year) / 100 for each in trends), default=context.terms.wear)
    monthly_cost = context.today.price_per_kwh * nan(context.today.kwh_year) / 12
    growth = wear / 12 * monthly_cost
    months = finance.overhaul_interval_months(cost, growth)
    return float(np.clip(months / 12, *_INTERVAL_RANGE_YEARS)) if months > 0 else _USUAL_INTERVAL_YEARS


def _mended(model: StationModel, worn: Collection[int], share: Values) -> StationModel:
    def mend(pump: PumpModel) -> PumpModel:
        return replace(pump, wear=Wear(**{name: (1 - share) * value for name, value in vars(pump.wear).items()}))

    return replace(model, pumps=tuple(mend(pump) if at in worn else pump for at, pump in enumerate(model.pumps)))


def _perhaps_mended(context: Context, model: StationModel, cause: Cause, share: Values) -> StationModel:
    """With no efficiency curve the shortfall may be wear or a bad choice, so only half the samples gain."""
    is_worn = between("is worn", -1, 0, 1) >= 0
    saved = np.nan_to_num(nan(cause.loss_kwh_year) / nan(context.today.kwh_year) * share * is_worn)
    return each_pump(
        model, lambda pump: replace(pump, scale=replace(pump.scale, efficiency=pump.scale.efficiency / (1 - saved)))
    )


def _overhaul_offer(context: Context, mended: StationModel, worn: Collection[int], note: str = "") -> Offer:
    names = [name for at in worn if (name := mended.pumps[at].name)]
    of_the_worn = sum(context.fitted.draft.machines[at].installed for at in worn)
    sets = context.sets_like_todays(None if len(worn) == len(mended.pumps) else of_the_worn)
    price = share_of("overhaul", sets, OF_NEW_SETS["overhaul"])
    years = _best_interval_years(context, context.spec.economics.investment.get("overhaul", likeliest(price.samples)))
    return Offer(
        model=mended,
        price=price,
        settings=({"pump": " + ".join(names)} if names else {}) | {"interval_months": round(12 * years)},
        repeat_years=years,
        renews_pumps=True,
        note=note,
    )


def overhaul(context: Context, model: StationModel) -> Offer | None:
    """Of the worn pumps that run."""
    worn = _worn_pumps_that_run(context, model)
    cause = next((each for each in context.causes if each.code == "worn_pump"), None)
    if cause is None or (cause.pump and not worn):
        return None
    share = np.minimum(between("overhaul", *_WEAR_MENDED), 1)
    has_wear = any(np.any(model.pumps[at].wear.head_loss) for at in worn)
    if has_wear or context.fitted.chance(*map(wear_of, worn)) >= WORTH_A_MODEL:
        return _overhaul_offer(context, _mended(model, worn, share), worn)
    note = _("It saves this only if the pumps are worn, and not badly chosen.")
    return _overhaul_offer(context, _perhaps_mended(context, model, cause, share), range(len(model.pumps)), note)


def new_motor(context: Context, model: StationModel) -> Offer | None:
    """Lindau's AEE-01. The new motor is loaded well, so it works at its full efficiency."""
    sets, given = Sets.of(context.spec), context.spec.targets.motor_efficiency_pct
    old = max((pump.driver for pump in context.fitted.model.pumps), key=lambda driver: driver.rated_kw)
    is_known = sets.mean("motor_efficiency_pct") or (sets.rated_kw and not sets.submersible)
    if not is_known or (sets.submersible and given is None):
        return None
    size_cv = float(motors.commercial_cv(likeliest(context.now.motor_load) * old.rated_kw, motors.NEW_LOAD))
    size_kw = size_cv * motors.KW_PER_CV
    new = given / 100 if given else float(motors.ir3_efficiency(size_kw, sets.rated_speed_rpm))
    efficiency = new * around_one("motor", _MOTOR_DEVIATION)
    changed = each_pump(
        model, lambda pump: replace(pump, driver=replace(pump.driver, rated_kw=size_kw, efficiency=efficiency))
    )
    price = share_of("motor", context.sets_like_todays(), OF_NEW_SETS["motor"])
    settings: dict[str, Setting] = {"motor_cv": size_cv, "efficiency_pct": round(100 * new, 1)}
    gain = likeliest(context.now.kwh) / likeliest(outlook_of(only_the_likeliest(changed)).kwh) - 1
    doubt = "" if gain > context.efficiency_error else _("Its gain is within the error of the measurements.")
    return Offer(model=changed, price=price, settings=settings, has_new_motors=True, new_motor_cv=size_cv, doubt=doubt)
