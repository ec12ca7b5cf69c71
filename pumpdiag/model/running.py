"""How the pumps spend a mean day of each month: filling a tank, or following the network's demand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from pumpdiag.equations import tank
from pumpdiag.equations.periods import Window
from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.model.pump_group import GroupDuty, PumpGroup

if TYPE_CHECKING:
    from pumpdiag.model.station_model import Lineup, StationModel

RARELY = 0.002  # of the time at some flow: a lineup that runs less sets no demand and no limit there
_FULL_SPEED = 1.0
DAY_TO_DAY = np.linspace(0.85, 1.15, 31)  # demand over its month's mean: this project's judgement
_LEAST_CHANCE = 1e-12  # so that a flow which no log has seen still falls to the nearest lineup


@dataclass(frozen=True)
class Stint:
    """One lineup's work. Arrays are by month and span of the day."""

    hours: Array  # of a mean day
    group: PumpGroup
    duty: GroupDuty


@dataclass(frozen=True)
class Days:
    """Arrays are by month."""

    day: tank.Day
    stints: tuple[Stint, ...]
    unserved_m3: Array
    starts: Array  # NaN on a direct feed, as is the next
    least_m3: Array
    levels_m3: Array | None = None  # by simulated day, month and span, where pumps fill a tank


def _mean_demand_m3_h(model: "StationModel") -> Array:
    return model.demand.daily_m3 / 24 * np.array(model.demand.seasons)


def _cut_day(model: "StationModel", bans: Sequence[Window] = (), step_h: float | None = None) -> tank.Day:
    on_the_hour = all(hour % 1 == 0 for hour in model.supply.peak)
    step_h = step_h or (1 if on_the_hour and model.control != "level_rule" else 0.5)
    return tank.Day.cut(model.demand.pattern, model.supply.peak, bans, step_h)


def _at_likely_hours(pumped_m3: Array, day: tank.Day, inflow_m3_h: float, mean_m3_h: Array, band: tank.Band) -> Array:
    """Days that repeat exactly lock a float switch to the clock, so that a small change moves it into the peak or out.

    Real days differ. So the hours at which each month's volume is pumped are those of a spread of demands.
    """
    levels, month_of = np.unique(mean_m3_h, return_inverse=True)
    spread = tank.mean_day(day, inflow_m3_h, np.outer(levels, DAY_TO_DAY).ravel(), band, days=7).pumped_m3
    shape = spread.reshape(len(levels), len(DAY_TO_DAY), -1).mean(axis=1)[month_of]
    likely = shape * np.nan_to_num(ratio(pumped_m3.sum(axis=1), shape.sum(axis=1)))[:, None]
    fits = (likely <= inflow_m3_h * day.hours * (1 + 1e-9)).all(axis=1) & likely.any(axis=1)
    return np.where(fits[:, None], likely, pumped_m3)  # pumps that hardly stop have no choice of hours


def filling_a_tank(model: "StationModel", step_h: float | None = None) -> Days:
    """The lineups take turns, so the tank is filled at their mean flow."""
    day, mean, store = _cut_day(model, model.tank.no_pumping, step_h), _mean_demand_m3_h(model), model.tank
    groups = [model.group(lineup.counts) for lineup in model.lineups]
    duties = [group.at_flow(group.flow_against(model.system.head)) for group in groups]
    inflow = 3600 * float(sum(each.share * duty.flow_m3_s for each, duty in zip(model.lineups, duties, strict=True)))
    if not inflow > 0:
        return Days(day=day, stints=(), unserved_m3=24 * mean, starts=0 * mean, least_m3=0 * mean)
    if model.control == "level_rule":
        band = tank.Band.level_rule(day, inflow + 0 * mean, mean, store.reserve_m3, store.useful_m3)
    else:
        band = tank.Band.float_switch(day, store.start_below_m3, store.useful_m3)
    run = tank.mean_day(day, inflow, mean, band)
    if model.control == "float_switch" and not step_h:
        run = replace(run, pumped_m3=_at_likely_hours(run.pumped_m3, day, inflow, mean, band))
    stints = tuple(
        Stint(hours=lineup.share * run.pumped_m3 / inflow, group=group, duty=duty)
        for lineup, group, duty in zip(model.lineups, groups, duties, strict=True)
    )
    return Days(
        day=day,
        stints=stints,
        unserved_m3=run.unserved_m3,
        starts=run.starts,
        least_m3=run.least_m3,
        levels_m3=run.levels_m3,
    )


def capacity(model: "StationModel", counts: Sequence[int]) -> Values:
    """The most that these pumps deliver at the head that the network needs."""
    group = model.group(counts)
    return (group.at_speed(_FULL_SPEED) if model.control == "drive" else group).flow_against(model.system.needed)


def following(model: "StationModel", counts: Sequence[int], flow_m3_s: Values) -> PumpGroup:
    """These pumps, at the speeds that a direct feed gives them at this flow."""
    group = model.group(counts)
    if model.control != "drive":
        return group
    speed = group.speed_for(flow_m3_s, model.setpoint.head(model.system, flow_m3_s))
    return group.at_speed(np.clip(speed, model.least_speed, _FULL_SPEED))


def lineup_chances(lineups: Sequence["Lineup"], capacities: Sequence[Values], flow_m3_s: Array) -> list[Array]:
    """For each lineup, the share of the time in which it serves this flow: as the logs show, among those that can."""
    greatest, chances = reduce(np.maximum, capacities), []
    for lineup, most in zip(lineups, capacities, strict=True):
        distance = (flow_m3_s - lineup.usual_flow_m3_s) / lineup.flow_spread_m3_s
        density = np.exp(-(distance**2) / 2) / np.minimum(lineup.flow_spread_m3_s, greatest + 1)
        can = most >= np.minimum(flow_m3_s, greatest)
        chances.append(can * lineup.share * (density + _LEAST_CHANCE / (1 + distance**2)))
    return [each / sum(chances) for each in chances]


def feeding_directly(model: "StationModel") -> Days:
    """The pumps give the demand of each hour. Where they cannot at the head that is needed, the rest is unserved."""
    day = _cut_day(model)
    asked = np.outer(_mean_demand_m3_h(model), day.demand) / 3600
    capacities = [capacity(model, lineup.counts) for lineup in model.lineups]
    served = np.minimum(asked, max(capacities))
    stints = []
    for lineup, chance in zip(model.lineups, lineup_chances(model.lineups, capacities, asked), strict=True):
        group = following(model, lineup.counts, served)
        stints.append(Stint(hours=day.hours * chance * (served > 0), group=group, duty=group.at_flow(served)))
    unknown = np.full(12, np.nan)
    unserved = 3600 * (asked - served) @ day.hours
    return Days(day=day, stints=tuple(stints), unserved_m3=unserved, starts=unknown, least_m3=unknown)
