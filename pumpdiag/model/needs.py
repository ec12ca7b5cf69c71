"""The flow that a station needs: on its busiest day, and on ordinary days when one pump waits to assist the others."""

from functools import cache

import numpy as np
import pandas as pd

from pumpdiag.equations import tank
from pumpdiag.equations.periods import Window
from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.model.records.present import ALL_DAY_H
from pumpdiag.model.running import DAY_TO_DAY
from pumpdiag.model.station_model import StationModel, YearDemand

BUSIEST_DAY = 1.2  # over the mean day: the usual K1 of Brazilian design
_BUSIEST_OVER_ITS_MONTH = 1.1  # this project's judgement, as is the next
_LOWEST_ASSIST = 0.5  # of the level at which the other pumps start
_KINDS_OF_DAY = 6


def busiest_day(demand: YearDemand) -> float:
    """Of the horizon, over today's mean day."""
    return demand.headroom * max(BUSIEST_DAY, _BUSIEST_OVER_ITS_MONTH * max(demand.seasons))


@cache
def cut_day(pattern: tuple[float, ...], peak: Window, bans: tuple[Window, ...] = ()) -> tank.Day:
    return tank.Day.cut(pattern, peak, bans)


@cache
def _windows(pattern: tuple[float, ...], peak: Window, bans: tuple[Window, ...]) -> tuple[Array, Array]:
    """For each length of time in which the pumps may run, the most of a day's demand that can fall in it."""
    day = cut_day(pattern, peak, bans)
    starts, lengths = np.ogrid[: len(day.hours), 1 : len(day.hours) + 1]

    def in_each_window(by_span: Array) -> Array:
        so_far = np.r_[0, np.cumsum(np.tile(by_span, 2))]  # two days, since a window may pass midnight
        return np.ravel(so_far[starts + lengths] - so_far[starts])

    drawn = in_each_window(day.demand * day.hours / 24)
    hours = in_each_window(day.hours * ~day.banned)
    most = pd.Series(drawn).groupby(hours.round(6)).max()
    most = most[most.index > 0]
    return most.to_numpy(), most.index.to_numpy()


def starting_level_m3(model: StationModel) -> Values:
    """The lowest to which the control lets the tank fall before it starts the pumps."""
    return model.tank.reserve_m3 if model.control == "level_rule" else model.tank.start_below_m3


def assist_levels_m3(model: StationModel) -> tuple[Values, Values]:
    """Those at which one more pump starts and stops. It guards the reserve, if the others start above that."""
    others, reserve = starting_level_m3(model), model.tank.reserve_m3
    start = np.maximum(_LOWEST_ASSIST * others, reserve * (reserve < others))
    return start, (start + others) / 2


def _flow_into_a_tank(model: StationModel, daily_m3: Values, stored_m3: Values) -> Array:
    """The least that serves such days and draws no more than is stored, even if it starts at their worst time."""
    drawn, hours = _windows(model.demand.pattern, model.supply.peak, model.tank.no_pumping)
    if not len(hours):
        return np.atleast_2d(np.inf)
    needs = np.atleast_2d((daily_m3 * drawn - stored_m3) / hours).max(axis=-1, keepdims=True)
    return np.maximum(needs, daily_m3 / hours[-1]) / 3600


def flow_for_the_busiest_day(model: StationModel, stored_m3: Values | None = None) -> Array:
    """The least that serves it. `stored_m3` is in the tank when that flow begins, and is by default the start level."""
    daily = model.demand.daily_m3 * busiest_day(model.demand)
    if model.feeds_directly:
        return np.atleast_2d(daily / DAY_S * max(model.demand.pattern))
    return _flow_into_a_tank(model, daily, starting_level_m3(model) if stored_m3 is None else stored_m3)


def flow_for_the_mean_day(model: StationModel) -> Array:
    """The least that serves it in the horizon's last year and lets the pumps rest, however large the tank."""
    without_a_rest = _flow_into_a_tank(model, model.demand.daily_m3 * model.demand.headroom, stored_m3=np.inf)
    return without_a_rest * 24 / ALL_DAY_H


@cache
def _kinds_of_day(seasons: tuple[float, ...]) -> tuple[float, ...]:
    """Demands over the year's mean, each of which stands for as many days."""
    days = np.sort(np.outer(seasons, DAY_TO_DAY), axis=None)
    return tuple(float(each.mean()) for each in np.array_split(days, _KINDS_OF_DAY))


def _drawn_before_the_assist_m3(model: StationModel) -> Values:
    """It hangs on the hour at which the tank was last full, which differs from day to day.

    At best, the tank is full when the heavy demand begins, and the assist only holds it at its own start level.
    At worst, the other pumps have just started, and the assist refills it to its own stop level.
    """
    start_m3, stop_m3 = assist_levels_m3(model)
    best, worst = model.tank.useful_m3 - start_m3, starting_level_m3(model) - stop_m3
    return worst + model.tank.luck * (best - worst)


def assisted_share(model: StationModel, usual_m3_s: Array, assisted_m3_s: Array) -> Array:
    """The share of the running time in which one more pump must help, to keep the tank above the assist level."""
    above_the_assist = _drawn_before_the_assist_m3(model)
    added = np.maximum(assisted_m3_s - usual_m3_s, 1e-12)
    running = assisted = np.zeros(1)
    for day in _kinds_of_day(model.demand.seasons):
        needed = _flow_into_a_tank(model, day * model.demand.daily_m3, above_the_assist)
        share = np.clip((needed - usual_m3_s) / added, 0, 1)
        time = day / (usual_m3_s + share * added + 1e-12)
        running, assisted = running + time, assisted + share * time
    return assisted / running
