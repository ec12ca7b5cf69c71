"""A tank filled by a float switch, for many pumps and tanks at once; and the best that any schedule could do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from pumpdiag.equations.periods import Window, inside
from pumpdiag.equations.water import Array, Values, ratio

_TINY = 1e-9
_LEAST_DEMAND = 1e-6  # of the mean: with none at all, a cycle would never end
TOP_UP_BAND = 0.05  # the level rule never restarts a pump for less than this share of the tank
_MOST_STEPS = 48  # of a day's demand; a tank's level hardly shows a shorter one, and the work grows with their square


def _no_finer(pattern: Array) -> Array:
    """The means over half-hours of a pattern in shorter steps."""
    if len(pattern) <= _MOST_STEPS:
        return pattern
    half_hours = np.linspace(0, len(pattern), _MOST_STEPS + 1)
    drawn = np.interp(half_hours, np.arange(len(pattern) + 1), np.r_[0, pattern.cumsum()])
    return np.diff(drawn) * _MOST_STEPS / len(pattern)


@dataclass(frozen=True)
class Day:
    """A day cut into spans, within each of which demand and rules stay the same."""

    starts: Array  # hour of the day
    hours: Array
    demand: Array  # over the day's mean
    peak: NDArray[np.bool_]
    banned: NDArray[np.bool_]

    @classmethod
    def cut(
        cls, pattern: Values, peak: Window | None = None, bans: Sequence[Window] = (), step_h: float = 1.0
    ) -> "Day":
        """`pattern` holds the demand of equal steps from midnight, in any scale. A tank evens out the finest."""
        pattern = _no_finer(np.asarray(pattern, float) / np.mean(pattern))
        windows = [hour % 24 for window in [*bans, *([peak] if peak else [])] for hour in window]
        edges = np.unique(np.r_[np.arange(0, 24, step_h), np.linspace(0, 24, len(pattern) + 1), windows].round(9))
        middle = (edges[:-1] + edges[1:]) / 2
        never = np.zeros(len(middle), bool)
        return cls(
            starts=edges[:-1],
            hours=np.diff(edges),
            demand=pattern[(middle * len(pattern) / 24).astype(int)],
            peak=inside(middle, peak) if peak else never,
            banned=np.any([never, *(inside(middle, ban) for ban in bans)], axis=0),
        )


@dataclass(frozen=True)
class Band:
    """For each span and tank, the volumes at which the pump starts and stops; and the spans that begin with a stop."""

    start_m3: Values
    stop_m3: Values
    cut_out: Values

    @property
    def full_m3(self) -> Values:
        return np.max(self.stop_m3, axis=0)

    @property
    def lowest_start_m3(self) -> Values:
        """Between the ends of spans, a pump that starts has touched a start line, and none lies under this."""
        return np.min(np.broadcast_arrays(*self.start_m3), axis=0)

    @classmethod
    def float_switch(cls, day: Day, start_m3: Values, full_m3: Values) -> "Band":
        spans = len(day.hours)
        return cls([start_m3] * spans, [full_m3] * spans, np.zeros(spans, bool))

    @classmethod
    def level_rule(
        cls, day: Day, inflow_m3_h: Values, mean_m3_h: Values, reserve_m3: Values, full_m3: Values
    ) -> "Band":
        """Be full when the peak or a ban begins, stop, and pump in the peak only to keep the reserve.

        Going backwards through the day, the start level is the least from which the tank can still meet that.
        """
        spans, rest = len(day.hours), day.peak | day.banned
        start, needed = [reserve_m3] * spans, reserve_m3 + 0 * inflow_m3_h
        for k in [*reversed(range(spans))] * 2:  # twice, so that the evening provides for the next morning
            draw = mean_m3_h * day.demand[k] * day.hours[k]
            if rest[k]:
                needed = np.minimum(needed + draw, full_m3)
            else:
                at_end = needed
                needed = np.clip(needed + draw - inflow_m3_h * day.hours[k], reserve_m3, full_m3)
                # A pump that starts only when the level has sunk to the line arrives late: keep a band above it.
                ahead = np.maximum(needed, at_end) + TOP_UP_BAND * full_m3
                start[k] = np.minimum(ahead, np.maximum((1 - TOP_UP_BAND) * full_m3, reserve_m3))
        topped_up = np.minimum(reserve_m3 + 2 * TOP_UP_BAND * full_m3, full_m3)
        stop = [topped_up if peak else full_m3 for peak in day.peak]
        return cls(start, stop, day.peak & ~np.roll(day.peak, 1))


@dataclass(frozen=True)
class Run:
    """What a mean day came to, for each tank."""

    hours: Values  # that meet the demand; what the tank lost from its full start is made good
    peak_hours: Values
    starts: Values
    most_starts_an_hour: Values
    least_m3: Values  # the level never went under this; negative where the tank ran dry
    levels_m3: Values  # at each span's end, where asked for


def simulate(
    day: Day, inflow_m3_h: Values, mean_m3_h: Values, band: Band, days: int = 15, *, trace: bool = False
) -> Run:
    """Run tanks from full, exactly between switching events.

    While demand is steady the switch repeats one cycle of filling and draining. So a span is crossed in one step,
    however many starts it holds: find the tank's place in its cycle, add the span's time, and read the place back.
    """
    inflow, mean = np.broadcast_arrays(np.atleast_1d(inflow_m3_h).astype(float), np.atleast_1d(mean_m3_h))
    level = band.full_m3 + np.zeros(inflow.shape)
    on = np.zeros(inflow.shape, bool)
    least = level.copy()
    peak_m3, starts, this_hour, most = np.zeros((4, *inflow.shape))
    spans = [_Span(day, k, inflow, mean, band) for k in range(len(day.hours))]
    levels = []
    for _ in range(days):
        for span in spans:
            before = level
            level, on, started = span.cross(level, on)
            if span.peak:
                peak_m3 += level - before + span.drawn
            starts += started
            this_hour = started if span.opens_hour else this_hour + started
            np.maximum(most, this_hour, out=most)
            np.minimum(least, level, out=least)
            if trace:
                levels.append(level)
    least = np.where(starts > 0, np.minimum(least, band.lowest_start_m3), least)
    return Run(
        hours=24 * mean / inflow,
        peak_hours=np.maximum(peak_m3 / inflow / days, 0).round(9),
        starts=starts / days,
        most_starts_an_hour=most,
        least_m3=least,
        levels_m3=np.array(levels),
    )


@dataclass(frozen=True)
class MeanDay:
    """A mean day of tanks that can run dry. Arrays are by tank."""

    pumped_m3: Array  # and by span, on the last axis
    unserved_m3: Array
    starts: Array
    least_m3: Array
    levels_m3: Array  # by day, tank and span, at each span's end


def mean_day(day: Day, inflow_m3_h: float, mean_m3_h: Array, band: Band, days: int = 14) -> MeanDay:
    """Like `simulate`, but an empty tank serves only what is pumped. A first day, from full, is left out."""
    inflow = np.full(len(mean_m3_h), inflow_m3_h)
    spans = [_Span(day, k, inflow, mean_m3_h, band) for k in range(len(day.hours))]
    level, on = band.full_m3 + np.zeros(inflow.shape), np.zeros(inflow.shape, bool)
    steps = []
    for span in spans * (days + 1):
        end, on, started = span.cross(level, on)
        steps.append((end - level + span.drawn, np.maximum(-end, 0), started, np.maximum(end, 0)))
        level = np.maximum(end, 0)
    by_day = np.array(steps[len(spans) :]).reshape(days, len(spans), 4, -1)
    pumped, short, starts, levels = by_day.transpose(2, 0, 3, 1)  # each by day, tank and span
    # What the tank gained or lost over these days is no supply: the year must pump what it serves.
    demand = 24 * mean_m3_h
    served = np.minimum(demand - short.sum(axis=2).mean(axis=0), inflow * day.hours[~day.banned].sum())
    by_span = np.maximum(pumped.mean(axis=0), 0).round(9)
    ever_pumps = by_span.any(axis=1, keepdims=True)  # a very large tank does not empty within these days
    by_span = np.where(ever_pumps, by_span, day.hours * ~day.banned)
    touched_a_start = np.where(starts.any(axis=(0, 2)), band.lowest_start_m3, np.inf)
    return MeanDay(
        pumped_m3=np.nan_to_num(by_span * ratio(served, by_span.sum(axis=1))[:, None]),
        unserved_m3=(demand - served).round(6),
        starts=starts.sum(axis=2).mean(axis=0),
        least_m3=np.minimum(levels.min(axis=(0, 2)), touched_a_start),
        levels_m3=levels,
    )


class _Span:
    """One span of the day, with all that does not depend on the level worked out once."""

    def __init__(self, day: Day, k: int, inflow: Values, mean: Values, band: Band) -> None:
        self.hours, self.peak, self.banned, self.cut_out = day.hours[k], day.peak[k], day.banned[k], band.cut_out[k]
        self.opens_hour = day.starts[k] % 1 == 0
        self.start, self.stop = band.start_m3[k], band.stop_m3[k]
        self.fall = np.maximum(mean * max(day.demand[k], _LEAST_DEMAND), _TINY)
        self.rise = inflow - self.fall
        self.drawn = self.fall * self.hours
        width = np.maximum(self.stop - self.start, _TINY)
        self.gains = self.rise > _TINY
        self.always_gains = bool(self.gains.all())
        self.hours_per_m3 = 1 / np.where(self.gains, self.rise, 1)
        self.drain_h = width / self.fall
        self.cycle_h = self.drain_h + width * self.hours_per_m3

    def cross(self, level: Values, on: Values) -> tuple[Values, Values, Values]:
        if self.banned:
            return level - self.drawn, np.zeros_like(on), np.zeros_like(level)
        on = np.zeros_like(on) if self.cut_out else on & (level < self.stop)
        # Hours until the pump next starts: what is left of the filling, if it runs, and then of the draining.
        to_stop = (self.stop - level) * self.hours_per_m3
        to_start = (level - self.start) / self.fall
        late = ~on & (to_start < 0)  # already under the start line, after a ban or as the line rose
        on = on | late
        wait = np.where(on, to_stop + self.drain_h, to_start)
        since = self.hours - wait
        cycles = np.maximum(np.ceil(since / self.cycle_h), 0)
        left = cycles * self.cycle_h - since  # until the start that follows the span's end
        running = (left > self.drain_h) & (on | (cycles > 0))
        end = np.where(running, self.stop - (left - self.drain_h) * self.rise, self.start + left * self.fall)
        if not self.always_gains:  # where demand outruns the pump, a pump that starts never stops
            reached = on | (since > 0)
            sinking = np.where(on, level + self.rise * self.hours, self.start + self.rise * since)
            end = np.where(self.gains, end, np.where(reached, sinking, level - self.drawn))
            running = np.where(self.gains, running, reached)
            cycles = np.where(self.gains, cycles, reached & ~on)
        return end, running, cycles + late


def least_peak_hours(day: Day, inflow_m3_h: float, mean_m3_h: float, reserve_m3: float, full_m3: float) -> float | None:
    """The fewest peak hours of pumping that any daily schedule needs, by linear programme; None if none serves.

    The unknowns are the hours pumped in each span and the level at midnight, to which the day returns.
    """
    spans = len(day.hours)
    levels = np.c_[inflow_m3_h * np.tri(spans), np.ones(spans)]
    drawn = np.cumsum(mean_m3_h * day.demand * day.hours)
    result = linprog(
        np.r_[day.peak, 0],
        A_ub=np.r_[levels, -levels],
        b_ub=np.r_[full_m3 + drawn, -reserve_m3 - drawn],
        A_eq=[np.r_[np.full(spans, inflow_m3_h), 0]],
        b_eq=[drawn[-1]],
        bounds=[*((0, hours) for hours in day.hours * ~day.banned), (reserve_m3, full_m3)],
        method="highs",
    )
    return float(result.fun) if result.success else None


def drawn_m3(inflow_m3: Values, stored_m3: Values) -> Values:
    """Consumption in each step: inflow less the rise in storage. Silva (2021) prints eq. 12 with the wrong sign."""
    return inflow_m3 - np.diff(stored_m3)
