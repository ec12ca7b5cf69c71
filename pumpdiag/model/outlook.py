"""A year in brief, for many samples and settings at once. It has the simulation's hydraulics, without its tank steps.

Arrays have the samples on their last axis but one, and the flows of a direct feed on their last.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from pumpdiag.equations import tank
from pumpdiag.equations.periods import Window
from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.model.needs import (
    assist_levels_m3,
    assisted_share,
    cut_day,
    flow_for_the_busiest_day,
    flow_for_the_mean_day,
    starting_level_m3,
)
from pumpdiag.model.pump import PumpModel
from pumpdiag.model.pump_group import GroupDuty, PumpGroup
from pumpdiag.model.running import RARELY, capacity, following, lineup_chances
from pumpdiag.model.station_model import Lineup, StationModel

_BANDS = 8  # of a direct feed's flow
_SELDOM = 0.2  # of the samples: an assist that fewer need on the busiest day sets no demand
_SEASONS = (1 / 6, 1 / 2, 5 / 6)  # quantiles of the months' demand, each of which stands for a third of the year


@dataclass(frozen=True)
class Outlook:
    """Each is a column by sample."""

    kwh: Array  # if the whole demand is served
    kw: Array  # the highest
    peak_share: Array  # of the energy
    flow_m3_s: Array  # while pumping, on average
    head_m: Array
    reserve: Array  # the flow that the pumps can give, over what the busiest day needs
    motor_load: Array  # the highest, over the rating
    far_right: Array  # the highest flow of any pump, over its best-efficiency flow
    npsh_needed_m: Array  # with the loss in the suction
    least_speed: Array


@cache
def _flow_bands(pattern: tuple[float, ...], seasons: tuple[float, ...], peak: Window) -> tuple[Array, Array, Array]:
    """A direct feed's flows over their mean, with the hours of a day at each, and those in the peak.

    The last is the highest flow, which has no hours of its own.
    """
    day = cut_day(pattern, peak)
    by_month_and_span = np.broadcast_arrays(np.outer(seasons, day.demand), day.hours / 12, day.peak)
    flows, hours, in_peak = map(np.ravel, by_month_and_span)
    bands = np.array_split([at for at in np.argsort(flows) if flows[at] > 0], _BANDS)
    rows = [(np.average(flows[at], weights=hours[at]), hours[at].sum(), hours[at] @ in_peak[at]) for at in bands]
    means, times, peak_times = np.array([*rows, (flows.max(), 0, 0)]).T
    return means, times, peak_times


def _peak_share_of_a_tank(model: StationModel, inflow_m3_h: Array) -> Values:
    """A float switch is blind to the clock. The level rule pumps in the peak only what the tank cannot carry."""
    day, store = cut_day(model.demand.pattern, model.supply.peak, model.tank.no_pumping), model.tank
    if model.control != "level_rule":
        return 0 * inflow_m3_h + ratio(day.hours @ (day.peak & ~day.banned), day.hours @ ~day.banned)
    peak_start = np.argmax(day.peak & ~np.roll(day.peak, 1))
    backwards = peak_start - 1 - np.arange((~day.peak).sum())  # the off-peak spans, from the last before the peak
    share_drawn = np.cumsum((day.demand * day.hours / 24)[backwards])
    hours_allowed = np.cumsum((day.hours * ~day.banned)[backwards])
    room_m3 = (1 - tank.TOP_UP_BAND / 2) * store.useful_m3 - store.reserve_m3
    pumped = 0
    for season in np.quantile(model.demand.seasons, _SEASONS):
        daily = season * model.demand.daily_m3
        unfilled = np.maximum((daily * share_drawn - inflow_m3_h * hours_allowed).max(axis=-1, keepdims=True), 0)
        for_want_of_storage = daily * (1 - share_drawn[-1]) + unfilled - room_m3
        for_want_of_time = daily - inflow_m3_h * hours_allowed[-1]
        short = np.maximum(for_want_of_storage, for_want_of_time)
        pumped = pumped + np.clip(short, 0, inflow_m3_h * (day.hours @ day.peak)) / len(_SEASONS)
    return pumped / model.demand.daily_m3


@dataclass(frozen=True)
class _Work:
    """One lineup at its operating points."""

    group: PumpGroup
    duty: GroupDuty
    hours: Values  # of a mean day
    peak_hours: Values
    counts_as_running: Values


@dataclass(frozen=True)
class _Turn:
    """One lineup that fills a tank."""

    group: PumpGroup
    flow_m3_s: Array
    share: Values  # of the running time
    counts_as_running: Values


def _turns(model: StationModel, lineups: Sequence[Lineup]) -> list[_Turn]:
    turns = []
    for lineup in lineups:
        group = model.group(lineup.counts)
        flow = np.atleast_2d(group.flow_against(model.system.head))
        turns.append(_Turn(group, flow, lineup.share, counts_as_running=lineup.share > RARELY))
    return turns


def _mean_flow(turns: Sequence[_Turn]) -> Array:
    return reduce(np.add, (each.share * each.flow_m3_s for each in turns))


def _capacity(turns: Sequence[_Turn]) -> Array:
    """That of the weakest of the lineups with most pumps."""
    most_pumps = max(sum(each.group.counts) for each in turns)
    return reduce(np.minimum, (each.flow_m3_s for each in turns if sum(each.group.counts) == most_pumps))


def _with_the_assist(model: StationModel, usual: Sequence[_Turn]) -> tuple[list[_Turn], Array]:
    """The turns and the reserve, once one more pump starts at a low level.

    It is there for busy days. Unless the others can serve the mean day, the tank would stay low for most of the year.
    """
    assisted = _turns(model, model.assisted)
    alone, together = _capacity(usual), _capacity(assisted)
    level, _stop = assist_levels_m3(model)
    share = assisted_share(model, _mean_flow(usual), _mean_flow(assisted))
    falls_to_it = alone < flow_for_the_busiest_day(model, stored_m3=starting_level_m3(model) - level)
    sets_the_demand = falls_to_it.mean(axis=-2, keepdims=True) > _SELDOM
    turns = [replace(each, share=each.share * (1 - share)) for each in usual]
    turns += [replace(each, share=each.share * share, counts_as_running=sets_the_demand) for each in assisted]
    on_the_busiest_day = np.maximum(
        alone / flow_for_the_busiest_day(model), together / flow_for_the_busiest_day(model, stored_m3=level)
    )
    return turns, np.minimum(on_the_busiest_day, alone / flow_for_the_mean_day(model))


def _on_a_tank(model: StationModel) -> tuple[list[_Work], Array]:
    """Its work, and its reserve."""
    turns = _turns(model, model.lineups)
    if model.assisted:
        turns, reserve = _with_the_assist(model, turns)
    else:
        reserve = _capacity(turns) / flow_for_the_busiest_day(model)
    inflow_m3_h = np.maximum(3600 * _mean_flow(turns), 1e-9)
    hours, peak_share = model.demand.daily_m3 / inflow_m3_h, _peak_share_of_a_tank(model, inflow_m3_h)
    works = [
        _Work(
            group=each.group,
            duty=each.group.at_flow(each.flow_m3_s),
            hours=each.share * hours,
            peak_hours=each.share * hours * peak_share,
            counts_as_running=each.counts_as_running,
        )
        for each in turns
    ]
    return works, reserve


def _on_a_direct_feed(model: StationModel) -> tuple[list[_Work], Array]:
    shares, hours, peak_hours = _flow_bands(model.demand.pattern, model.demand.seasons, model.supply.peak)
    asked = np.atleast_2d(model.demand.daily_m3 / DAY_S * shares)
    capacities = [np.atleast_2d(capacity(model, lineup.counts)) for lineup in model.lineups]
    most, works = reduce(np.maximum, capacities), []
    served = np.maximum(np.minimum(asked, most), 1e-9)
    for lineup, chance in zip(model.lineups, lineup_chances(model.lineups, capacities, asked), strict=True):
        group, longer = following(model, lineup.counts, served), chance * asked / served
        works.append(_Work(group, group.at_flow(served), hours * longer, peak_hours * longer, chance > RARELY))
    return works, most / flow_for_the_busiest_day(model)


def outlook_of(model: StationModel) -> Outlook:
    works, reserve = _on_a_direct_feed(model) if model.feeds_directly else _on_a_tank(model)
    powers = [sum(work.group.wire_kw(work.duty)) for work in works]

    def daily(amounts: Iterable[Values]) -> Array:
        return reduce(np.add, (np.sum(each, axis=-1, keepdims=True) for each in amounts))

    def highest(of_a_pump: Callable[[PumpModel, Values, Values, _Work], Values]) -> Array:
        values = (
            np.where(work.counts_as_running, of_a_pump(pump, flow, speed, work) + 0 * work.duty.head_m, -np.inf)
            for work in works
            for pump, count, flow, speed in zip(
                model.pumps, work.duty.counts, work.duty.flows_m3_s, work.duty.speeds, strict=True
            )
            if count
        )
        return reduce(np.maximum, (each.max(axis=-1, keepdims=True) for each in values))

    kwh = daily(work.hours * power for work, power in zip(works, powers, strict=True))
    volume = np.maximum(daily(work.hours * work.duty.flow_m3_s for work in works), 1e-12)
    in_peak = daily(work.peak_hours * power for work, power in zip(works, powers, strict=True))
    most_kw = (
        (power * work.counts_as_running).max(axis=-1, keepdims=True) for work, power in zip(works, powers, strict=True)
    )
    return Outlook(
        kwh=365 * kwh,
        kw=reduce(np.maximum, most_kw),
        peak_share=model.supply.peak_days_share * in_peak / kwh,
        flow_m3_s=volume / daily(work.hours for work in works),
        head_m=daily(work.hours * work.duty.flow_m3_s * work.duty.head_m for work in works) / volume,
        reserve=reserve,
        motor_load=highest(lambda pump, flow, speed, _work: pump.shaft_kw(flow, speed) / pump.driver.rated_kw),
        far_right=highest(lambda pump, flow, speed, _work: flow / pump.best_flow(speed)),
        npsh_needed_m=highest(
            lambda pump, flow, speed, work: pump.npshr(flow, speed) + model.system.suction(work.duty.flow_m3_s)
        ),
        least_speed=-highest(lambda _pump, _flow, speed, _work: -speed),
    )
