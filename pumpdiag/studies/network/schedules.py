"""The best schedules of a model, on and off and at any speed. Each is proved by a run of the file to be exported."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np
from tqdm.auto import tqdm

from pumpdiag.equations.water import Array
from pumpdiag.inputs.epanet import opened, with_schedule
from pumpdiag.inputs.epanet.scheduled import without_drivers
from pumpdiag.inputs.schema.records import Network
from pumpdiag.language import _
from pumpdiag.studies.network.audit import Auditor
from pumpdiag.studies.network.hours import Stepper, spans_of_a_day
from pumpdiag.studies.network.judge import TOLERANCE_M, Needs, Trial, judge
from pumpdiag.studies.network.level_grid import LevelGrid
from pumpdiag.studies.network.polish import SpeedPolish, by_switching
from pumpdiag.studies.network.speeds import HourlySearch
from pumpdiag.studies.network.trials import Budget, Runner

MARGIN_M = 2.0  # of pressure, whose cost is given
# Shares of the budget. These and the rest are this project's judgement.
_SEARCHES, _SWITCHING = (0.13, 0.1, 0.1), 0.05
_SPEED_SEARCHES, _POLISHING = (0.1, 0.06), 0.08
_FOR_ONE_STORE = 0.25  # of those shares: a grid along one level is soon fine enough
_TO_MEND = 4  # times the share for switching, where the schedule still breaks a limit
_FOR_THE_MARGIN, _WITH_FULL_TANKS = 0.4, 0.6
_SPEEDS_TRIED, _SPEED_STEP = 4, 0.05
_QUIET_S = 5  # a shorter search shows no progress


@dataclass(frozen=True)
class Proved:
    trial: Trial  # as the exported file runs
    inp: str


@dataclass(frozen=True)
class Schedules:
    on_off: Proved | None
    best: Proved | None  # within the limits on speed
    simulated_days: float
    margin_cost: float | None = None  # for a day; None where that much pressure cannot be had
    unserved_hours: tuple[int, ...] = ()
    fills_a_tank: bool = False  # that does not fill today


def _best_of(trials: Iterable[Trial | None]) -> Trial | None:
    return min(filter(None, trials), key=lambda each: each.merit, default=None)


class _Scheduler:
    def __init__(
        self, text: str, spec: Network, today: Auditor, needs: Needs, pumps: list[str], stack: ExitStack
    ) -> None:
        self.text, self.spec, self.today, self.pumps, self.stack = text, spec, today, pumps, stack
        self.slowest, self.fastest = spec.min_speed_pct / 100, spec.max_speed_pct / 100
        self.full = float(np.clip(1, self.slowest, self.fastest))  # of a pump with no drive
        progress = stack.enter_context(tqdm(desc=_("Simulated days"), delay=_QUIET_S, mininterval=1, leave=False))
        self.budget = Budget(today.model, progress)
        self.runner = Runner(self._opened(self._with(np.zeros((len(pumps), 24)))), needs, pumps, self.budget)
        self.undriven = self._opened("\n".join(without_drivers(text, pumps))) if today.model.has_storage else today

    def _opened(self, text: str) -> Auditor:
        model = self.stack.enter_context(opened(text, self.spec.file, by_the_hour=True))
        self.budget.models.append(model)
        return Auditor(model, self.today.spec, self.today.method)

    def _with(self, speeds: Array) -> str:
        model = self.today.model
        return with_schedule(
            self.text, dict(zip(self.pumps, speeds.tolist(), strict=True)), model.clock_s, model.changed_times
        )

    def proved(self, speeds: Array | None) -> Proved | None:
        if speeds is None:
            return None
        auditor = self._opened(text := self._with(speeds))
        steps = auditor.model.run(self.runner.most_steps)
        trial = judge(self.runner.needs, speeds, auditor.audit(steps), self.runner.columns)
        return Proved(trial=trial, inp=text) if trial.is_valid else None

    def _on_the_grid(self, speeds: Sequence[float], shares: Sequence[float], effort: float) -> Trial | None:
        needs, model = self.runner.needs, self.today.model
        grid = LevelGrid(Stepper(self.undriven, needs, self.pumps), needs, self.pumps, speeds)
        effort *= _FOR_ONE_STORE if len(model.tanks) + len(model.reservoirs) <= 2 else 1
        return _best_of(self.runner.run(each) for share in shares for each in grid.search(self.budget, effort * share))

    def on_off(self, today: Array | None, effort: float = 1.0) -> Trial:
        """`today` holds today's speeds, where a change of them may do better than the grid."""
        starts = [np.full((len(self.pumps), 24), self.full)]
        if today is not None:
            starts.append(np.where(today > 0, self.full, 0.0))
        best = _best_of([self._on_the_grid([self.full], _SEARCHES, effort), *map(self.runner.run, starts)])
        assert best is not None
        share = effort * _SWITCHING * (1 if best.is_valid else _TO_MEND)
        return by_switching(self.runner, best, self.full, share)

    def _useful_speeds(self) -> list[float]:
        """A few, from the lowest at which the pumps deliver at the start of the day."""
        free = replace(self.runner.needs, applies=np.zeros(24, bool))
        stepper, span = Stepper(self.undriven, free, self.pumps), spans_of_a_day(self.undriven.model)[0]
        stepper.api.openH()
        tried = np.arange(self.slowest, self.fastest, _SPEED_STEP).tolist()
        working = (each for each in tried if stepper.through(span, stepper.first_levels, [each] * len(self.pumps)))
        lowest = next(working, self.slowest)
        stepper.api.closeH()
        return np.linspace(min(lowest + _SPEED_STEP, self.fastest), self.fastest, _SPEEDS_TRIED).round(4).tolist()

    def at_any_speed(self, starts: Iterable[Trial | None], effort: float = 1.0) -> Trial | None:
        polish = SpeedPolish(self.runner, self.slowest, self.fastest)
        found = [self._on_the_grid(self._useful_speeds(), _SPEED_SEARCHES, effort), *starts]
        return _best_of(polish.of(each, effort * _POLISHING) for each in found if each)

    def _margin_cost(self, best: Trial) -> float | None:
        if best.spare_m.min() >= MARGIN_M:
            return 0.0
        needs = self.runner.needs
        self.runner.needs = needs.with_margin(MARGIN_M)
        if self.slowest < self.fastest:
            safer = self.at_any_speed([self.runner.run(best.speeds)], _FOR_THE_MARGIN)
        else:
            safer = self.on_off(best.speeds, _FOR_THE_MARGIN)
        self.runner.needs = needs
        return max(safer.total - best.total, 0) if safer and safer.is_valid else None

    def _on_off_or_filling(self, today: Array | None) -> Trial:
        """If nothing else will do, tanks may fill from here on."""
        needs, best = self.runner.needs, self.on_off(today)
        if best.is_valid or np.isinf(needs.most_m[needs.tanks]).all():
            return best
        self.runner.needs = needs.with_full_tanks()
        filling = self.on_off(today, _WITH_FULL_TANKS)
        if filling.is_valid:
            return filling
        self.runner.needs = needs
        return best

    def with_storage(self, today: Array | None) -> Schedules:
        needs, on_off = self.runner.needs, self._on_off_or_filling(today)
        best = proved_on_off = self.proved(on_off.speeds)
        if self.slowest < self.fastest:
            starts = [on_off]
            if today is not None:
                starts.append(self.runner.run(np.clip(today, self.slowest, self.fastest) * (today > 0)))
            found = self.at_any_speed([_best_of(starts)])
            best = self.proved(found.speeds if found else None) or proved_on_off
        margin_cost = self._margin_cost(best.trial) if best else None
        too_high_m = needs.most_m + TOLERANCE_M  # as it was before any tank was allowed to fill
        return Schedules(
            on_off=proved_on_off,
            best=best,
            simulated_days=self.budget.simulated_days,
            margin_cost=margin_cost,
            fills_a_tank=best is not None and bool((best.trial.audit.steps.pressure_m > too_high_m).any()),
        )

    def without_storage(self) -> Schedules:
        search = HourlySearch(self.runner, self.slowest, self.fastest)
        speeds = search.best()
        best = None if search.unserved_hours else self.proved(speeds)
        if self.slowest >= self.fastest:
            on_off = best
        elif len(self.pumps) > 1:
            on_off = self.proved(HourlySearch(self.runner, self.full, self.full).best())
        else:
            on_off = None  # a lone pump that cannot be slowed has no choice to make
        return Schedules(
            on_off=on_off,
            best=best,
            simulated_days=self.budget.simulated_days,
            margin_cost=search.margin_cost(MARGIN_M) if best else None,
            unserved_hours=search.unserved_hours,
        )


def best_schedules(
    text: str, spec: Network, today: Auditor, needs: Needs, pumps: list[str], speeds: Array | None
) -> Schedules:
    """`today` is of the model as it stands. `speeds` are those that it runs at, if it can be solved."""
    with ExitStack() as stack:
        scheduler = _Scheduler(text, spec, today, needs, pumps, stack)
        return scheduler.with_storage(speeds) if today.model.has_storage else scheduler.without_storage()
