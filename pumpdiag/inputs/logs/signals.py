"""Faults of sensors: negative readings, frozen values, and totalisers that reset or roll over."""

from dataclasses import dataclass
from typing import Any

import numpy as np

_SMALL_NEGATIVE = 0.05  # of the column's usual high value
_PLAUSIBLE = 3  # times its usual highest rate: the most that a totaliser plausibly counts
_JUMP = 3  # times that most
_NEAR_THE_TOP = 0.8  # of a register's range, from which a drop may be a roll-over
_FROZEN_S, _FROZEN_ROWS = 3 * 3600, 6
_SAMPLED = 5000  # readings, which are enough for a percentile
_TICKS_SPREAD_TOGETHER = 50


def _sample_of(values: Any) -> Any:
    return values[:: len(values) // _SAMPLED + 1]


def usual_high(values: Any) -> float:
    """The 95th percentile of the positive values, from a sample of them: a scale that spikes do not move."""
    positive = values[values > 0]
    return float(np.quantile(_sample_of(positive), 0.95, method="higher")) if len(positive) else 0.0


def without_negatives(values: Any) -> tuple[Any, int]:
    """A small negative is a zero that drifted. A large one, such as −999, is a missing value."""
    negative = values < 0
    if not negative.any():
        return values, 0
    small = values >= -_SMALL_NEGATIVE * usual_high(values)
    return np.where(negative, np.where(small, 0, np.nan), values), int(negative.sum())


def spikes(values: Any) -> Any:
    """Which readings are over ten times the 99th percentile, such as the 65535 of a failed input."""
    positive = values[values > 0]
    if len(positive) < 100:
        return np.zeros(len(values), bool)
    return values > 10 * np.quantile(_sample_of(positive), 0.99, method="lower")


def liveliness(values: Any) -> float:
    """The share of steps between positive readings at which the value moves."""
    running = (values[1:] > 0) & (values[:-1] > 0)
    return float((values[1:] != values[:-1])[running].mean()) if running.any() else 0.0


def frozen(values: Any, held_s: Any, *, others_move: bool) -> Any:
    """Rows in which a sensor that otherwise moves repeats one positive value for hours."""
    repeats = np.r_[False, (values[1:] == values[:-1]) & (values[1:] > 0)]
    if repeats.sum() < _FROZEN_ROWS - 1:
        return np.zeros(len(values), bool)
    run = np.cumsum(~repeats)
    stuck = ((np.bincount(run) >= _FROZEN_ROWS) & (np.bincount(run, held_s) >= _FROZEN_S))[run]
    rest = values[~stuck]
    lively = liveliness(rest) > 0.5 if (rest > 0).sum() >= _FROZEN_ROWS else others_move
    return stuck & lively


def is_totaliser(values: Any) -> bool | None:
    """Whether readings accumulate; None where too few of them change to tell."""
    steps = np.diff(values[~np.isnan(values)])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if not rises or (falls and rises < 3):
        return False
    if rises < 3:
        return None
    if falls * 4 > rises:
        return False
    # A register may be reset now and then. With more falls, these may be amounts that climb and drop each day.
    return True if falls <= 0.1 * rises or falls == 1 else None


@dataclass(frozen=True)
class Amounts:
    between: Any  # from each reading to the next; NaN where unknown
    unplaced: float  # counted across missing readings, so real, but at no known time
    resets: int


def _plausible(steps: Any, times_s: Any) -> Any:
    """The most that a totaliser could have counted in each step."""
    seconds = np.diff(times_s)
    return _PLAUSIBLE * usual_high(steps / seconds) * seconds


def _is_a_glitch(values: Any) -> Any:
    """Which of a totaliser's readings drop out or spike, and come back at the next. That is no reset."""
    if len(values) < 3:
        return np.zeros(len(values), bool)
    before, here, after = values[:-2], values[1:-1], values[2:]
    comes_back = after >= before
    dips, peaks = comes_back & (here < before), comes_back & (here > after)
    is_before_a_dip = np.r_[dips[1:], False]  # such a reading only looks like a peak
    return np.r_[False, dips | (peaks & ~is_before_a_dip), False]


def _is_a_false_zero(values: Any) -> Any:
    """Which readings are the zeros of a meter whose link is down. After a true reset it comes back lower."""
    has_counted = np.maximum.accumulate(values) > 0
    if not (values[has_counted] == 0).any():
        return np.zeros(len(values), bool)
    positive = np.flatnonzero(values > 0)
    next_positive = np.searchsorted(positive, np.arange(len(values)))
    after = values[positive[np.minimum(next_positive, len(positive) - 1)]]
    before = values[positive[np.maximum(next_positive - 1, 0)]]
    return (values <= 0) & has_counted & (after >= before)


def _is_stale(values: Any, times_s: Any) -> Any:
    """Which readings repeat the last one while the link is down. The meter then catches up in one leap."""
    steps = np.diff(values)
    moves = np.r_[0, np.flatnonzero(steps) + 1]
    is_stale = np.zeros(len(values), bool)
    for leap in np.flatnonzero(steps > _JUMP * _plausible(steps, times_s)):
        last_move = moves[np.searchsorted(moves, leap, "right") - 1]
        is_stale[last_move + 1 : leap + 1] = True
    return is_stale


def _counted_across_a_drop(old: float, new: float, most: float) -> float:
    """What a totaliser counted as it rolled over or was reset. NaN if neither gives `most` or less."""
    next_power_of_ten = 10.0 ** np.ceil(np.log10(max(old, 1e-9) * (1 + 1e-12)))
    tops = [top for top in (next_power_of_ten, 2.0**16, 2.0**32) if old >= _NEAR_THE_TOP * top]
    rolled_over = [top - old + new for top in tops if 0 <= top - old + new <= most]
    if rolled_over:
        return min(rolled_over)
    was_reset = 0 <= new <= most and new < old / 2
    return new if was_reset else np.nan


def amounts(readings: Any, times_s: Any, gap_after: Any) -> Amounts:
    """What a totaliser counted between its readings."""
    rows = np.flatnonzero(~np.isnan(readings))
    rows = rows[~_is_a_glitch(readings[rows])]
    rows = rows[~_is_a_false_zero(readings[rows])]
    rows = rows[~_is_stale(readings[rows], times_s[rows])]
    values = readings[rows]
    steps = np.diff(values)
    plausible = _plausible(steps, times_s[rows])
    drops, jumps = np.flatnonzero(steps < 0), steps > _JUMP * plausible
    steps[jumps] = np.nan
    for at in drops:
        steps[at] = _counted_across_a_drop(values[at], values[at + 1], plausible[at])
    placed = (np.diff(rows) == 1) & ~gap_after[rows[:-1]]
    between = np.full(len(readings), np.nan)
    between[rows[:-1][placed]] = steps[placed]
    return Amounts(between, float(np.nansum(steps[~placed])), len(drops) + int(jumps.sum()))


def tick_of(amounts: Any) -> float | None:
    """The unit that a meter counts in, where that is more than a row's amount, so that a running pump shows zeros."""
    ticks = amounts > 0
    if ticks.sum() < 10:
        return None
    tick = float(amounts[ticks].min())
    if usual_high(amounts) > 2.01 * tick:  # rows often hold more than two
        return None
    edges = np.flatnonzero(np.diff(ticks))
    lengths = np.diff(edges)
    flickers = len(edges) >= 20 and min(np.median(lengths[::2]), np.median(lengths[1::2])) == 1
    return tick if flickers else None


def spread(amounts: Any, tick: float, guide: Any | None) -> Any:
    """The ticks of a coarse meter shared out: in proportion to `guide`, or else over the rows that led up to each."""
    known, counted = ~np.isnan(amounts), np.nan_to_num(amounts)
    before = np.cumsum(counted) - counted
    if guide is None:
        at = np.flatnonzero(counted)
        usual = np.quantile(np.diff(at), 0.75, method="higher")
        next_tick = at[np.minimum(np.searchsorted(at, np.arange(len(amounts))), len(at) - 1)]
        ahead = next_tick - np.arange(len(amounts))
        guide = (ahead >= 0) & (ahead <= usual)
    groups = (before / (_TICKS_SPREAD_TOGETHER * tick) + 1e-9).astype(int)
    weights = np.nan_to_num(guide) * known
    totals, shares = np.bincount(groups, counted)[groups], np.bincount(groups, weights)[groups]
    return np.where(known & (shares > 0), weights * totals / np.where(shares > 0, shares, 1), amounts)
