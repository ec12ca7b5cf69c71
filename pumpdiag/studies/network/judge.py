"""The one judge of every run: whether it does all that today's operation does, within the limits."""

from dataclasses import dataclass, replace

import numpy as np
from epanet_plus import EpanetConstants as EN
from numpy.typing import NDArray

from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.epanet.model import Model
from pumpdiag.inputs.schema.records import Network
from pumpdiag.studies.network.audit import Audit, is_fatal

# These limits are this project's judgement.
TOLERANCE_M = 0.01
FAILED_M = -50.0  # the margin of an hour that has no result
_FAR_M = 1e3  # the margin where no limit applies
_TANK_MARGIN = 0.005  # of its depth: EPANET would let an empty or a full tank pass, by closing its pipes
_WATER_TOLERANCE = 0.002  # of what a consumer or a reservoir takes in a day
_LEAST_WATER_TOLERANCE = 1e-4  # of the most that any of them takes
_M_FOR_A_TOLERANCE = 0.1  # a shortfall of water is weighed as so many metres of pressure


@dataclass(frozen=True)
class Needs:
    """What a run must do. Arrays are by node, by tank, or by `Model.takers`."""

    least_m: Array  # a tank's is its level
    most_m: Array
    last_m: Array  # each tank's level at the end
    applies: NDArray[np.bool_]  # by hour of the clock: whether the least pressures do
    taken_m3_h: Array  # today, by hour of the clock and taker
    most_starts: int
    tanks: list[int]
    watched: list[int]  # the nodes whose pressure the user limited

    @property
    def direction(self) -> Array:
        """1 for what takes water, and −1 for a source. Each must move at least as much as it does today."""
        return np.where(self.taken_m3_h.sum(axis=0) < 0, -1.0, 1.0)

    @property
    def tolerance_m3(self) -> Array:
        daily = np.abs(self.taken_m3_h.sum(axis=0))
        return _WATER_TOLERANCE * daily + _LEAST_WATER_TOLERANCE * daily.max(initial=0) + 1e-9

    def with_margin(self, margin_m: float) -> "Needs":
        return replace(self, least_m=self.least_m + margin_m * np.isin(np.arange(len(self.least_m)), self.watched))

    def with_full_tanks(self) -> "Needs":
        """Tanks may fill, as they do where a valve closes their inlet."""
        return replace(self, most_m=np.where(np.isin(np.arange(len(self.most_m)), self.tanks), np.inf, self.most_m))


def _pressure_limits(model: Model, spec: Network) -> tuple[Array, Array]:
    least, most = np.full(len(model.nodes), -np.inf), np.full(len(model.nodes), np.inf)
    for limits, given in ((least, spec.min_pressure_m), (most, spec.max_pressure_m)):
        for node, value in sorted(given.items(), key=lambda item: item[0] != "*"):
            limits[model.consumers if node == "*" else model.nodes.index(node)] = value
    return least, most


def _tank_limits(model: Model, today: Audit | None) -> tuple[Array, Array, Array]:
    """The lowest level, the highest, and the last. A tank that fills today may fill."""
    bottom, top, first = map(model.tank_levels, (EN.EN_MINLEVEL, EN.EN_MAXLEVEL, EN.EN_TANKLEVEL))
    levels = today.steps.pressure_m[:, model.tanks] if today else first[None]
    margin = _TANK_MARGIN * (top - bottom)
    lowest = np.minimum(bottom + margin, levels.min(axis=0))
    highest = np.where(levels.max(axis=0) > top - margin, np.inf, top - margin)
    last = np.minimum(np.maximum(first, levels[-1]), top - margin)
    return lowest, highest, last


def _taken_m3_h(audit: Audit) -> Array:
    by_hour = np.zeros((24, audit.steps.taken_m3_s.shape[1]))
    np.add.at(by_hour, audit.hour, 3600 * audit.steps.taken_m3_s * audit.steps.hours[:, None])
    return by_hour / audit.days


def needs_of(model: Model, spec: Network, today: Audit | None, runs: Values) -> Needs:
    """`runs` says in which hours today's pumps do. With no tank, the others are left to gravity.

    With no run of today's, a pressure-driven consumer needs the pressure at which it gets all its water.
    """
    least, most = _pressure_limits(model, spec)
    watched = np.flatnonzero(np.isfinite(least)).tolist() or model.consumers or model.junctions
    for_all_the_water = model.required_pressure_m if today is None else 0
    least[model.consumers] = np.maximum(least[model.consumers], for_all_the_water)
    lowest, highest, last = _tank_limits(model, today)
    least[model.tanks] = np.maximum(least[model.tanks], lowest)
    most[model.tanks] = np.minimum(most[model.tanks], highest)
    return Needs(
        least_m=least,
        most_m=most,
        last_m=last,
        applies=np.ones(24, bool) if model.tanks or not np.any(runs) else runs,
        taken_m3_h=_taken_m3_h(today) if today else np.zeros((24, 0)),
        most_starts=spec.max_starts_per_day,
        tanks=model.tanks,
        watched=watched,
    )


def starts_of(speeds: Array) -> NDArray[np.int_]:
    """Of each pump, counted round the clock."""
    return ((speeds > 0) & (np.roll(speeds, 1, axis=1) == 0)).sum(axis=1)


@dataclass(frozen=True)
class Trial:
    """A run, judged. Arrays are by hour of the clock. A margin is in metres, and negative where a limit is broken."""

    speeds: Array  # by pump and hour
    audit: Audit
    cost: Array  # of energy
    low: Array  # over the least pressures and levels
    high: Array  # under the highest
    spare_m: Array  # over the user's own limits
    is_served: Values  # in that very hour, as it is today
    of_the_day: Array  # margins of each tank's last level, and of each taker's water
    extra_starts: int

    @property
    def holds(self) -> Values:
        return (self.low >= 0) & (self.high >= 0) & self.is_served

    @property
    def margins(self) -> Array:
        return np.r_[self.low, self.high, self.of_the_day]

    @property
    def shortfall(self) -> float:
        return float(np.maximum(-self.margins - TOLERANCE_M / 2, 0).sum()) + self.extra_starts

    @property
    def is_valid(self) -> bool:
        return self.shortfall == 0

    @property
    def total(self) -> float:
        return float(self.cost.sum()) + self.audit.demand_cost

    @property
    def merit(self) -> tuple[float, float]:
        """The less the better."""
        return self.shortfall, self.total


def _least_by_hour(audit: Audit, margin_m: Array) -> Array:
    """The least margin in each hour of the clock, and never more than `_FAR_M`."""
    least, counts = np.full(24, _FAR_M), audit.steps.hours > 0
    np.minimum.at(least, audit.hour[counts], margin_m[counts])
    return least


def judge(needs: Needs, speeds: Array, audit: Audit, columns: list[int] | None = None) -> Trial:
    """`columns` are those of the scheduled pumps in the audit, if `speeds` drove them. None for the model's own run."""
    steps, pressure = audit.steps, audit.steps.pressure_m
    is_wrong = is_fatal(steps.codes) | (steps.head_m < 0).any(axis=1)  # or a pump past the end of its curve
    if columns is not None:  # or one that runs and delivers nothing
        is_wrong |= ((speeds.T[audit.hour] > 0) & (steps.speed[:, columns] == 0)).any(axis=1)
    above, below = pressure - needs.least_m, needs.most_m - pressure
    over_the_least = np.where(needs.applies[audit.hour], above.min(axis=1), _FAR_M)
    low = _least_by_hour(audit, np.where(is_wrong, FAILED_M, over_the_least))
    low[np.bincount(audit.hour, steps.hours, 24) < audit.days - 1e-6] = FAILED_M  # the run ended before these hours
    if is_fatal(steps.codes[-1]):
        low[audit.hour[-1]] = FAILED_M
    more_m3 = needs.direction * (_taken_m3_h(audit) - needs.taken_m3_h) if needs.taken_m3_h.size else needs.taken_m3_h
    water = _M_FOR_A_TOLERANCE * (more_m3.sum(axis=0) / needs.tolerance_m3 + 1)
    ends = np.minimum(pressure[-1, needs.tanks] - needs.last_m, below[-1, needs.tanks])
    spare_m = _least_by_hour(audit, above[:, needs.watched].min(axis=1))
    return Trial(
        speeds=speeds,
        audit=audit,
        cost=audit.by_hour(audit.cost),
        low=low,
        high=_least_by_hour(audit, below.min(axis=1)),
        spare_m=np.where(needs.applies, spare_m, _FAR_M),
        is_served=(more_m3 >= -needs.tolerance_m3 / 24).all(axis=1),
        of_the_day=np.r_[ends, water],
        extra_starts=0 if columns is None else int(np.maximum(starts_of(speeds) - needs.most_starts, 0).sum()),
    )
