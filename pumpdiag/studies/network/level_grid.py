"""Cheap schedules by dynamic programming: hour by hour, only the best path to each cell of a grid of levels goes on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from epanet_plus import EpanetConstants as EN
from numpy.typing import NDArray

from pumpdiag.equations.water import Array, hydraulic_kwh
from pumpdiag.inputs.epanet.model import DAY_S
from pumpdiag.studies.network.hours import Span, Stepper, spans_of_a_day
from pumpdiag.studies.network.judge import Needs
from pumpdiag.studies.network.switches import Switches, choices_after, equal_pumps
from pumpdiag.studies.network.trials import Budget

# These are this project's judgement. They steer the search, and are in no result.
_USUAL_EFFICIENCY = 0.7
_LEAST_LIFT_M = 10
_MOST_FIRST_CHOICES = 256
_START_COST = 0.001  # of the day's cost, for a pump's last start
_FINEST_CELL = 1e-4  # of the largest store
_COARSER = 1.15  # each grid tried, over the one before
_NEAR = 0.03  # of the range of levels: the grid is finest this near the best path so far
_SCHEDULES_KEPT = 12


@dataclass(frozen=True, slots=True)
class Path:
    """One way through the day so far."""

    state: Sequence[float]
    switches: Switches | None = None
    speeds: tuple[tuple[float, ...], ...] = ()  # by span and pump
    cost: float = 0.0  # of energy
    demands_kw: tuple[float, float] = (0.0, 0.0)  # the highest, off-peak and in the peak
    taken_m3: Array | float = 0.0
    before: "Path | None" = None  # an hour earlier

    def until(self, spans: int) -> "Path":
        return self.before.until(spans) if self.before and len(self.speeds) > spans else self


class LevelGrid:
    def __init__(self, stepper: Stepper, needs: Needs, pumps: list[str], speeds: Sequence[float]) -> None:
        """A pump that runs has one of `speeds`, and all have the same in one hour."""
        model = stepper.model
        self.stepper, self.needs, self.speeds = stepper, needs, speeds
        self.groups, self.spans = equal_pumps(model, pumps), spans_of_a_day(model)
        bottom, top = model.tank_levels(EN.EN_MINLEVEL), model.tank_levels(EN.EN_MAXLEVEL)
        volumes = [
            model.api.getnodevalue(tank + 1, EN.EN_MAXVOLUME) - model.api.getnodevalue(tank + 1, EN.EN_MINVOLUME)
            for tank in model.tanks
        ]
        self.areas_m2 = np.array(volumes) * model.length_unit**3 / np.maximum(top - bottom, 1e-9)
        self.limits = (
            np.maximum(needs.least_m[model.tanks], bottom),
            np.minimum(needs.most_m[model.tanks], top + 1e-6),
        )
        self.reservoirs = sum(node in model.reservoirs for node in model.takers) if needs.taken_m3_h.size else 0
        self.worth = self._worth_of_a_m3()
        self.best: Path | None = None

    def _worth_of_a_m3(self) -> Array:
        """In each tank and reservoir: about what it costs to lift it there at the day's middle price."""
        model = self.stepper.model
        heads_m = model.elevations * model.length_unit
        stores_m = np.r_[heads_m[model.tanks] + self.needs.last_m, heads_m[model.takers[: self.reservoirs]]]
        lift_m = np.maximum(stores_m - heads_m[model.reservoirs or model.tanks].min(), _LEAST_LIFT_M)
        price = np.median(self.stepper.auditor.price(np.array([span.start_s for span in self.spans])))
        return price * hydraulic_kwh(1, lift_m) / _USUAL_EFFICIENCY

    def _extended(self, span: Span, path: Path, switches: Switches, speeds: tuple[float, ...]) -> Path | None:
        found = self.stepper.through(span, path.state, speeds)
        if found is None:
            return None
        state, cost, kw, taken = found
        offpeak_kw, peak_kw = path.demands_kw
        is_peak = self.stepper.auditor.in_the_peak[span.hour]
        return Path(
            state=state,
            switches=switches,
            speeds=(*path.speeds, speeds),
            cost=path.cost + cost,
            demands_kw=(offpeak_kw, max(peak_kw, kw)) if is_peak else (max(offpeak_kw, kw), peak_kw),
            taken_m3=path.taken_m3 + taken,
            before=path,
        )

    def _moves(self, span: Span, path: Path) -> list[tuple[Switches, tuple[float, ...]]]:
        """A run that starts within an hour ends within the same one, and so with the same pumps."""
        choices = choices_after(self.groups, path.switches, self.needs.most_starts)
        if path.switches and span.hour == self.spans[0].hour:
            return [(each, path.speeds[0]) for each in choices if each.on == each.first]
        if len(choices) > _MOST_FIRST_CHOICES:
            choices = choices[:: len(choices) // _MOST_FIRST_CHOICES + 1]
        return [
            (each, tuple(speed * on for on in each.on))
            for each in choices
            for speed in (self.speeds if any(each.on) else self.speeds[:1])
        ]

    def _levels_m(self, paths: list[Path]) -> Array:
        count = len(self.areas_m2)
        levels = np.array([path.state[:count] for path in paths]).reshape(len(paths), count)
        return levels * self.stepper.model.length_unit

    def _spare_m3(self, paths: list[Path]) -> Array:
        """By path and store: what it holds over what the day must end with."""
        tanks = (self._levels_m(paths) - self.needs.last_m) * self.areas_m2
        if not self.reservoirs:
            return tanks
        more = np.array([path.taken_m3 for path in paths]) - self.needs.taken_m3_h.sum(axis=0)
        return np.c_[tanks, (self.needs.direction * more + self.needs.tolerance_m3)[:, : self.reservoirs]]

    def _costs(self, paths: list[Path]) -> Array:
        demands = np.array([path.demands_kw for path in paths]).T
        return np.array([path.cost for path in paths]) + self.stepper.auditor.demand_cost(*demands)

    def _are_within_limits(self, paths: list[Path], span: Span) -> NDArray[np.bool_]:
        """The tanks' levels, and the water that consumers have had so far."""
        levels, needs = self._levels_m(paths), self.needs
        holds = ((levels >= self.limits[0]) & (levels <= self.limits[1])).all(axis=1)
        if needs.taken_m3_h.shape[1] > self.reservoirs:
            hours = [each.hour for each in self.spans[1:] if each.end_s <= span.end_s]
            in_the_first_span = needs.taken_m3_h[self.spans[0].hour] * self.spans[0].end_s / 3600
            due = in_the_first_span + needs.taken_m3_h[hours].sum(axis=0)
            short = due - needs.tolerance_m3 - np.array([path.taken_m3 for path in paths])
            holds &= (short[:, self.reservoirs :] <= 0).all(axis=1)
        return holds

    def _scores(self, paths: list[Path], span: Span) -> Array:
        """The cost so far, less the worth of the water in store, and a little for the starts used up."""
        costs, most_starts = self._costs(paths), self.needs.most_starts
        starts = np.array([path.switches.starts_round_the_clock for path in paths if path.switches])
        day_cost = np.median(costs) * DAY_S / span.end_s
        of_starts = _START_COST * day_cost * (starts**2).sum(axis=1) / most_starts / 2
        return costs - self._spare_m3(paths) @ self.worth + of_starts

    def _thinned(self, paths: list[Path], span: Span, most: int) -> list[Path]:
        """The best in each cell of the finest grid that leaves no more than `most`."""
        spare, order = self._spare_m3(paths), np.argsort(self._scores(paths, span), kind="stable")
        if self.best:
            near = self._spare_m3([self.best.until(len(paths[0].speeds))])
            spare = np.arcsinh((spare - near) / (_NEAR * np.ptp(spare, axis=0).max() + 1e-9))
        spare = spare[order] - spare.min(axis=0)
        size = _FINEST_CELL * spare.max() + 1e-9
        while True:
            _cells, firsts = np.unique((spare // size).astype(int), axis=0, return_index=True)
            if len(firsts) <= most:
                cheapest = np.arange(min(most - len(firsts), len(order)))  # these take the room that is left
                return [paths[at] for at in order[np.union1d(firsts, cheapest)]]
            size *= _COARSER

    def _best_schedules(self, paths: list[Path]) -> list[Array]:
        """By pump and hour of the clock. Those that fall short come last, for they may yet be mended."""
        short = np.maximum(-self._spare_m3(paths), 0).sum(axis=1)
        extra = [max(path.switches.starts_round_the_clock) > self.needs.most_starts for path in paths if path.switches]
        hours = np.argsort([span.hour for span in self.spans[:24]])
        order = np.lexsort(np.array([self._costs(paths), short, extra]))[:_SCHEDULES_KEPT]
        self.best = paths[order[0]]
        return [np.array(paths[at].speeds[:24]).T[:, hours] for at in order]

    def _an_hour_later(self, paths: list[Path], span: Span) -> list[Path]:
        tried = (self._extended(span, path, *move) for path in paths for move in self._moves(span, path))
        found = [path for path in tried if path]
        return list(compress(found, self._are_within_limits(found, span))) if found else []

    def search(self, budget: Budget, share: float) -> list[Array]:
        """Within this share of the budget. Each search looks closer at the best path of the one before."""
        deadline, paths = budget.deadline(share), [Path(state=self.stepper.first_levels)]
        self.stepper.api.openH()
        for done, span in enumerate(self.spans, 1):
            before, count = budget.spent, len(paths)
            paths = self._an_hour_later(paths, span)
            if not paths or done == len(self.spans):
                break
            if done > 1:
                days_a_path = (budget.spent - before) / count
            else:  # the first span may have other choices than the rest, so count those of the second
                days_a_path = len(self._moves(self.spans[1], paths[0])) / 24
            days_a_span = (deadline - budget.spent) / (len(self.spans) - done)
            affordable = int(days_a_span / max(days_a_path, 1 / 24))
            paths = self._thinned(paths, span, max(affordable, 1))
            if self.best:
                paths.append(self.best.until(done))
        self.stepper.api.closeH()
        return self._best_schedules(paths) if paths else []
