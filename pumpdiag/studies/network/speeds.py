"""The cheapest speeds where nothing is stored. No hour affects another, so one run tries a speed for all of them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, permutations, product

import numpy as np

from pumpdiag.equations.water import Array, Values
from pumpdiag.studies.network.judge import Trial, starts_of
from pumpdiag.studies.network.trials import Runner

# These limits are this project's judgement.
_MOST_PUMPS_COMBINED = 4  # with more, only the first so many are tried together
_SPEED_SHIFTS = (0.04, 0.02, 0.01, 0.005)  # between two unlike pumps
_SCAN_SHARES = (0, 0.01, 0.25, 0.5, 0.75, 1)  # of the way from the lowest speed that holds the pressure to the highest
_START_COSTS = np.geomspace(1e-3, 100, 16)  # of an hour's mean cost, tried in turn until the starts are few enough
_HALVINGS, _REFINEMENTS = 12, 6  # to find the lowest speed, and then the cheapest
_HOURS = np.arange(24)


def sets_of(count: int) -> Iterator[Values]:
    """Which pumps run, as a column: every choice of up to four pumps, or else the first so many."""
    for size in range(count, 0, -1):
        for chosen in combinations(range(count), size) if count <= _MOST_PUMPS_COMBINED else [range(size)]:
            yield np.isin(np.arange(count), chosen)[:, None]


def _cost_if_it_holds(trial: Trial) -> Array:
    """By hour; infinite where it broke a limit."""
    return np.where(trial.holds, trial.cost, np.inf)


class HourlySearch:
    """Hours in which the pressure limits do not apply stay off."""

    def __init__(self, runner: Runner, slowest: float, fastest: float) -> None:
        self.runner, self.slowest, self.fastest, self.running = runner, slowest, fastest, runner.needs.applies
        self.trials: list[Trial] = []

    def _tried(self, speeds: Values, on: Values = True) -> Trial:
        self.trials.append(self.runner.run(on * speeds * self.running))
        return self.trials[-1]

    def _costs(self) -> Array:
        """By trial and hour."""
        return np.array([_cost_if_it_holds(trial) for trial in self.trials])

    def _speeds_of(self, chosen: Values) -> Array:
        """`chosen` holds a trial for each hour."""
        return np.array([self.trials[at].speeds[:, hour] for hour, at in enumerate(chosen)]).T

    @property
    def unserved_hours(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(np.isinf(self._costs()).all(axis=0) & self.running).tolist())

    def _scan(self, tried: Callable[[Values], Trial]) -> None:
        """Try speeds for one set of pumps: the lowest that holds the pressure, and then cheaper ones above it."""

        def is_enough(speeds: Array) -> Values:
            trial = tried(speeds)
            return (trial.low >= 0) & trial.is_served

        low, high = np.full(24, self.slowest), np.full(24, self.fastest)
        high = np.where(is_enough(low), low, high)
        if self.slowest == self.fastest:
            return
        for _step in range(_HALVINGS):
            middle = (low + high) / 2
            enough = is_enough(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        grid = high + np.outer(_SCAN_SHARES, self.fastest - high)
        costs = np.array([_cost_if_it_holds(tried(speeds)) for speeds in grid])
        cheapest = costs.argmin(axis=0)
        if not cheapest[self.running].any():  # the slowest is the cheapest in every hour
            return
        centre, least = grid[cheapest, _HOURS], costs.min(axis=0)
        reach = (self.fastest - high) / 4
        for _step in range(_REFINEMENTS):
            reach = reach / 2
            for speeds in np.clip([centre - reach, centre + reach], high, self.fastest):
                trial = tried(speeds)
                better = trial.holds & (trial.cost < least)
                centre, least = np.where(better, speeds, centre), np.where(better, trial.cost, least)

    def _shift_between_pumps(self) -> None:
        """Unlike pumps may do better at unlike speeds."""
        count, deadline = len(self.runner.pumps), self.runner.budget.deadline(1 / 2)
        for step in _SPEED_SHIFTS:
            for (up, down), fall in product(permutations(range(count), 2), (step, 2 * step)):
                if self.runner.budget.spent > deadline:
                    return
                best, shift = self._speeds_of(self._costs().argmin(axis=0)), np.zeros((count, 1))
                shift[up], shift[down] = step, -fall
                self._tried(np.clip(best + shift, self.slowest, self.fastest) * (best > 0))

    def _with_starts_at(self, start_cost: float) -> Array:
        """The cheapest trial for each hour, where a start has this cost. Two days are gone through, to close one."""
        costs, on = self._costs(), np.array([trial.speeds > 0 for trial in self.trials])
        totals, paths = np.zeros(len(costs)), np.zeros((len(costs), 0), int)
        for hour in np.tile(_HOURS, 2):
            starts = (on[:, None, :, hour] & ~on[None, :, :, hour - 1]).sum(axis=2)
            so_far = totals + start_cost * starts  # by this hour's trial, and by that of the hour before
            before = so_far.argmin(axis=1)
            totals = so_far.min(axis=1) + costs[:, hour]
            paths = np.c_[paths[before], np.arange(len(costs))]
        noon_to_noon = paths[totals.argmin(), 12:36]  # far from both ends of the two days
        return self._speeds_of(np.roll(noon_to_noon, 12))

    def best(self) -> Array:
        """By pump and hour."""
        count = len(self.runner.pumps)
        self._tried(np.zeros((count, 24)))
        for on in sets_of(count):
            self._scan(partial(self._tried, on=on))
        if self.slowest < self.fastest:
            self._shift_between_pumps()
        costs = self._costs()
        best = self._speeds_of(costs.argmin(axis=0))
        if self.unserved_hours:
            return best
        for share in _START_COSTS:
            if starts_of(best).max() <= self.runner.needs.most_starts:
                break
            best = self._with_starts_at(share * costs.min(axis=0)[self.running].mean())
        return best

    def margin_cost(self, margin_m: float) -> float | None:
        """What more pressure would add to the day's cost, between the trials already run. None if it cannot be had."""
        costs, spares = self._costs()[:, self.running], np.array([each.spare_m[self.running] for each in self.trials])
        hours, with_more = np.arange(costs.shape[1]), np.where(spares >= margin_m, costs, np.inf)
        if np.isinf(with_more).all(axis=0).any():
            return None
        cost, spare = costs.min(axis=0), spares[costs.argmin(axis=0), hours]
        more_cost, more_spare = with_more.min(axis=0), spares[with_more.argmin(axis=0), hours]
        share = np.clip((margin_m - spare) / np.maximum(more_spare - spare, 1e-9), 0, 1)
        return float(share @ (more_cost - cost))
