"""Measures that cut needless head: open the valve, trim the impeller, or slow down."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from pumpdiag.advice.measures.offer import Context, Offer, Setting, duty_settings, each_pump, with_valve_open
from pumpdiag.advice.prices import DRIVE_OF_ONE_SET, FREE, OF_NEW_SETS, Price, share_of
from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.needs import flow_for_the_busiest_day
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.records.present import ALL_DAY_H
from pumpdiag.model.samples import between, likeliest, only_the_likeliest
from pumpdiag.model.station_model import ASSUMED, MEASURED, Setpoint, StationModel, with_drives
from pumpdiag.studies.condition.lineups import lineup_names
from pumpdiag.studies.drives.speed_control import DEEPEST_TRIM

# The trim's loss, as low, usual and high, is this project's judgement.
_TRIM_LOSS = (0, 0.1, 0.3)  # of the efficiency, for each share of the diameter that is cut
_TRIMS = np.arange(0.96, DEEPEST_TRIM - 0.001, -0.01)  # a lighter cut is within a maker's tolerance
_SPEEDS = np.array([1, 0.97, 0.94, 0.92, 0.9, 0.88, 0.86, 0.84, 0.82, 0.8, 0.77, 0.74, 0.7, 0.65, 0.6, 0.5])


@dataclass(frozen=True)
class Lowered:
    """The station with its pumps' head lowered by a trim or a speed, which `value` gives as a share."""

    value: float
    model: StationModel
    settings: dict[str, Setting]
    note: str = ""


def knows_the_need(context: Context) -> bool:
    """Whether less head or less flow can be judged: that takes the lift, or a gauge after the valve."""
    sources = context.fitted.model.sources
    return sources["static_head"] != ASSUMED or context.fitted.draft.known.lift or sources.get("valve") == MEASURED


def _are_both_curves_assumed(context: Context) -> bool:
    """The pump's and the system's."""
    return context.fitted.model.sources["pump_curves"] == ASSUMED and not context.fitted.draft.knows_the_system


def peak_head_doubt(context: Context) -> str:
    """A direct feed must have its head in the busiest hour, and an assumed curve cannot say what that is.

    Pumps that never stop may be one, unless a record shows their tank.
    """
    fitted = context.fitted
    may_be_direct = not fitted.draft.known.control and fitted.year.hours / 365 >= ALL_DAY_H
    if (fitted.model.feeds_directly or may_be_direct) and _are_both_curves_assumed(context):
        return _("First measure the flow and the head in the busiest hour.")
    return ""


def _running(model: StationModel) -> set[int]:
    return {int(at) for lineup in (*model.usual_lineups, *model.assisted) for at in np.flatnonzero(lineup.counts)}


def _runs_a_worn_pump(context: Context, model: StationModel) -> bool:
    running = {model.pumps[at].name for at in _running(model)}
    worn = [each for each in context.causes if each.code == "worn_pump" and each.confidence != "possible"]
    return any(each.pump is None or each.pump in running for each in worn)


def doubt_of_less_head(context: Context) -> str:
    """The weakest pump sets how far the head can fall, so it must be known which that is."""
    if any(each.code == "unequal_pumps" and each.confidence == "possible" for each in context.causes):
        return _("The pumps may differ. Test each one first.")
    model = context.fitted.model
    if _are_both_curves_assumed(context) and model.sources.get("valve") != MEASURED and not model.feeds_directly:
        return _("Neither the pump's curve nor the main is known. Give one of them first.")
    return peak_head_doubt(context)


def curve_note(context: Context) -> str:
    return _("On an assumed pump curve.") if context.fitted.model.sources["pump_curves"] == ASSUMED else ""


def open_valve(context: Context, model: StationModel) -> Offer | None:
    if model.feeds_directly or context.fitted.model.sources.get("valve", ASSUMED) == ASSUMED:
        return None
    doubt = "" if context.fitted.draft.known.valve else _("First see whether a valve is part-closed.")
    opened = with_valve_open(model)
    return Offer(model=opened, price=FREE, settings=duty_settings(opened), note=curve_note(context), doubt=doubt)


def _has_a_valve(context: Context) -> bool:
    return context.fitted.draft.known.valve and context.fitted.model.sources["valve"] != ASSUMED


def unthrottled(context: Context, model: StationModel) -> StationModel:
    """A pump that gives less head needs no valve, if it is known to have one."""
    return with_valve_open(model) if _has_a_valve(context) else model


def _throttled_to_todays_flow(context: Context, model: StationModel) -> StationModel:
    """With the valve opened only as far as keeps the flow from rising."""
    flow = context.now.flow_m3_s
    heads = (model.group(lineup.counts).at_flow(flow).head_m for lineup in model.usual_lineups)
    spare = np.maximum(reduce(np.minimum, heads) - model.system.needed(flow), 0)
    return replace(model, system=replace(model.system, valve_resistance=spare / flow**2))


def _best_setting(context: Context, values: Array, build: Callable[[Values], StationModel]) -> Lowered | None:
    """With the valve open. If the records are too vague for any one setting to be safe so, the valve does the rest."""
    best = context.best_of(values, build)
    if best is not None:
        return Lowered(value=best, model=build(best), settings=duty_settings(build(best)))
    if not _has_a_valve(context) or context.fitted.model.feeds_directly:
        return None

    def throttled(value: Values) -> StationModel:
        return _throttled_to_todays_flow(context, build(value))

    best = context.best_of(values, throttled)
    if best is None:
        return None
    settings = duty_settings(throttled(best)) | {"most_flow_l_s": round(1000 * likeliest(context.now.flow_m3_s), 1)}
    note = _("Keep the valve, and open it only until the flow is today's.")
    return Lowered(value=best, model=throttled(best), settings=settings, note=note)


def impeller_trim(context: Context, model: StationModel) -> Offer | None:
    """It starts from today's curve, worn or not. A pump that has become the standby is left whole."""
    if any(pump.driver.has_drive for pump in model.pumps) or not knows_the_need(context):
        return None

    def trimmed(share: Values) -> StationModel:
        left = 1 - between("trim", *_TRIM_LOSS) * (1 - share)
        return each_pump(
            unthrottled(context, model),
            lambda pump: replace(
                pump, impeller=share, scale=replace(pump.scale, efficiency=pump.scale.efficiency * left)
            ),
        )

    already = Sets.of(context.spec).lead.impeller_pct / 100
    allowed = _TRIMS[_TRIMS * already >= DEEPEST_TRIM - 0.001]
    found = _best_setting(context, allowed, trimmed) if len(allowed) else None
    if found is None:
        return None
    settings = {"impeller_pct": round(100 * found.value)} | found.settings
    running, sets = _running(model), context.sets_like_todays()
    if running != _running(context.fitted.model):
        settings["pump"] = " + ".join(lineup_names(model, [at in running for at in range(len(model.pumps))]))
        sets = context.sets_like_todays(sum(context.fitted.draft.machines[at].installed for at in running))
    doubt = context.meter_doubt or doubt_of_less_head(context)
    if _runs_a_worn_pump(context, model):
        doubt = _("A trim cannot be undone. Deal with the wear first.")
    return Offer(
        model=found.model,
        price=share_of("impeller_trim", sets, OF_NEW_SETS["impeller_trim"]),
        settings=settings,
        note=f"{found.note} {curve_note(context)}".strip(),
        doubt=doubt,
    )


def _following_the_need(context: Context, model: StationModel) -> Lowered:
    """A direct feed's drive holds the head that each flow needs. The settings are the two ends of that line."""
    held = replace(model, control="drive", setpoint=Setpoint())
    likely = only_the_likeliest(held)
    most = likeliest(flow_for_the_busiest_day(likely))
    least = float(likely.demand.daily_m3) / DAY_S * min(likely.demand.pattern) * min(likely.demand.seasons)
    speed = likeliest(outlook_of(likely).least_speed)
    settings: dict[str, Setting] = {
        "flow_l_s": round(1000 * most, 1),
        "head_m": round(float(likely.system.needed(most)), 1),
        "least_flow_l_s": round(1000 * least, 1),
        "least_head_m": round(float(likely.system.needed(least)), 1),
        "least_speed_pct": round(100 * speed),
    }
    notes = [_("The head must follow the flow, up to that of the busiest hour. One pressure all day saves less.")]
    if not knows_the_need(context):
        notes.append(_("These heads are assumed. Set them by the pressure in the network."))
    return Lowered(value=speed, model=held, settings=settings, note=" ".join(notes))


def _slowed(context: Context, model: StationModel, *, is_new: bool) -> Lowered | None:
    """With a tank the drive runs at one speed, for longer."""
    if model.feeds_directly:
        return _following_the_need(context, model)

    def at_speed(speed: Values) -> StationModel:
        own = unthrottled(context, model)
        return each_pump(
            own, lambda pump: replace(pump, speed=speed if is_new else speed * pump.speed / likeliest(pump.speed))
        )

    speeds = _SPEEDS[model.least_speed <= _SPEEDS]
    found = _best_setting(context, speeds, at_speed) if knows_the_need(context) else None
    return found and replace(found, settings={"speed_pct": round(100 * found.value)} | found.settings)


def drive(context: Context, model: StationModel) -> Offer | None:
    """Lindau's AEE-04. New pumps that fill a tank should be of the right size, and need none."""
    has_one = any(pump.driver.has_drive for pump in model.pumps)
    is_resized = not model.feeds_directly and model.pumps[0].table is not context.sampled.model.pumps[0].table
    found = None if has_one or is_resized else _slowed(context, with_drives(model, True), is_new=True)
    if found is None:
        return None
    is_shown_direct = model.feeds_directly and context.fitted.draft.known.control  # full speed gives today's head
    on_duty = max(sum(lineup.counts) for lineup in (*model.lineups, *model.assisted))
    one = share_of("drive", context.sets_like_todays(1), DRIVE_OF_ONE_SET)
    return Offer(
        model=found.model,
        price=Price(on_duty * one.samples),
        settings=found.settings,
        note=f"{found.note} {curve_note(context)}".strip(),
        doubt="" if is_shown_direct else doubt_of_less_head(context),
    )


def drive_speeds(context: Context, model: StationModel) -> Offer | None:
    """A lower speed, or a lower pressure, for the drive that is there."""
    if not all(pump.driver.has_drive for pump in model.pumps):
        return None
    if model.feeds_directly and not context.has_cause("excess_pressure"):
        return None
    found = _slowed(context, model, is_new=False)
    if found is None:
        return None
    note = f"{found.note} {curve_note(context)}".strip()
    return Offer(model=found.model, price=FREE, settings=found.settings, note=note)
