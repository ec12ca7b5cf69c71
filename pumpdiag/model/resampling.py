"""Sums and means of logged rates, over the hours for which each row holds."""

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.tables.times import to_datetimes

_LEAST_HOURS_OF_THE_DAY = 18  # this project's judgement


def total_of(rate: Values, hours: Values) -> float | None:
    amounts = np.asarray(rate * hours)
    return None if np.isnan(amounts).all() else float(np.nansum(amounts))


def sum_by(numbers: Values, amounts: Array, count: int) -> Array:
    """For each of `count` numbered groups, the sum of its known amounts. It is NaN where none is known."""
    is_known = ~np.isnan(amounts)
    sums = np.bincount(numbers[is_known], amounts[is_known], count)
    return np.where(np.bincount(numbers[is_known], minlength=count) > 0, sums, np.nan)


def cumulative(total: pd.DataFrame, rate: Values, at_s: Values) -> Values:
    """The integral of `rate` over hours, up to each of the times `at_s`. Unknown rates and gaps add nothing."""
    start = total["start_s"].to_numpy()
    amounts = np.nan_to_num(rate * total["hours"].to_numpy())
    done = np.cumsum(amounts)
    return np.interp(
        at_s, np.c_[start, start + total["held_s"].to_numpy()].ravel(), np.c_[done - amounts, done].ravel()
    )


def resampled(total: pd.DataFrame, key: str, step_s: int) -> pd.DataFrame:
    """For each step of the wall clock in which `key` is known: its integral, as `amount`, over the `hours` known."""
    start, rate = total["start_s"].to_numpy(), total[key].to_numpy()
    shift = total["wall_s"].to_numpy() - start
    first, last = start[0] - (start[0] + shift[0]) % step_s, start[-1] + total["held_s"].iloc[-1]
    edges = np.arange(first, last + step_s, step_s)
    amount, hours = (np.diff(cumulative(total, each, edges)) for each in (rate, 0 * rate + 1))
    wall = edges[:-1] + shift[np.maximum(np.searchsorted(start, edges[:-1], side="right") - 1, 0)]
    return pd.DataFrame({"amount": amount, "hours": hours}, pd.DatetimeIndex(to_datetimes(wall)))[hours > 1e-9]


def mean_by(steps: pd.DataFrame, groups: Values) -> pd.Series:
    sums = steps.groupby(groups).sum()
    return sums["amount"] / sums["hours"]


def round_the_clock(by_hour: pd.Series) -> Array | None:
    """A value for each hour from midnight, with the missing ones interpolated. None where too many are missing."""
    if len(by_hour) < _LEAST_HOURS_OF_THE_DAY:
        return None
    return np.interp(np.arange(24), by_hour.index, by_hour, period=24)
