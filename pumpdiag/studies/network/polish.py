"""A schedule made better by small changes, each tried in a whole run. What is found is a local optimum."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog

from pumpdiag.equations.water import Array, Values
from pumpdiag.studies.network.judge import Trial, starts_of
from pumpdiag.studies.network.trials import Runner

# These limits are this project's judgement.
_FIRST_REACH, _LAST_REACH = 0.05, 5e-4  # how far one linear programme may move a speed
_NUDGE = 0.002  # of a speed, to find its slopes
_STEEPEST_M = 500  # of margin for each unit of speed; a steeper slope is a pump that stopped delivering
_PENALTY = 100  # times the day's cost, for each metre by which a margin falls short
_BEND_M = 20  # times the square of the reach: room for what the straight lines miss
_LEAST_GAIN = 1e-5  # of the day's cost


def _switched(speeds: Array, speed: float, seed: int) -> Iterator[Array]:
    """With one pump-hour switched, or with one moved to another hour. Those at the edge of a run come first."""
    runs = speeds > 0
    is_an_edge = (runs != np.roll(runs, 1, axis=1)) | (runs != np.roll(runs, -1, axis=1))
    order = np.random.default_rng(seed).permutation(speeds.size)
    edges, others = order[is_an_edge.flat[order]].tolist(), order[~is_an_edge.flat[order]].tolist()
    singles = [[place] for place in edges + others]
    moves = [[off, on] for off in edges for on in edges if speeds.flat[off] and not speeds.flat[on]]
    for places in singles + moves:
        changed = speeds.copy()
        changed.flat[places] = speed * (speeds.flat[places] == 0)
        yield changed


def by_switching(runner: Runner, best: Trial, speed: float, share: float) -> Trial:
    """It also mends a schedule that holds for the first day of a longer model, and not for the others."""
    deadline, before = runner.budget.deadline(share), None
    for seed in itertools.count():
        if best is before:
            break
        before = best
        for speeds in _switched(best.speeds, speed, seed):
            if runner.budget.spent >= deadline:
                return best
            if starts_of(speeds).max() <= max(runner.needs.most_starts, starts_of(best.speeds).max()):
                best = min(best, runner.run(speeds), key=lambda each: each.merit)
            if best is not before:
                break
    return best


class SpeedPolish:
    """Successive linear programmes on the speeds of the hours in which the pumps run."""

    def __init__(self, runner: Runner, slowest: float, fastest: float) -> None:
        self.runner, self.slowest, self.fastest = runner, slowest, fastest

    def _moved(self, trial: Trial, places: Values, changes: Values) -> Trial:
        speeds = trial.speeds.copy()
        speeds.flat[places] = np.clip(speeds.flat[places] + changes, self.slowest, self.fastest)
        return self.runner.run(speeds)

    def _slopes(self, best: Trial, free: Values) -> tuple[Array, Array]:
        """Of the cost, and of each margin, by each free speed."""
        nudges = np.where(best.speeds.flat[free] + _NUDGE > self.fastest, -_NUDGE, _NUDGE)
        probes = [self._moved(best, [at], [nudge]) for at, nudge in zip(free, nudges, strict=True)]
        of_margins = np.array([probe.margins - best.margins for probe in probes]).T / nudges
        of_cost = np.array([probe.total - best.total for probe in probes]) / nudges
        return of_cost, of_margins.clip(-_STEEPEST_M, _STEEPEST_M)

    def _step(self, best: Trial, free: Values, slopes: tuple[Array, Array], reach: float) -> Trial:
        """The unknowns are the change of each free speed, and then the shortfall of each margin."""
        of_cost, of_margins = slopes
        now, slack = best.speeds.flat[free], len(best.margins)
        bounds = zip(np.maximum(self.slowest - now, -reach), np.minimum(self.fastest - now, reach), strict=True)
        step = linprog(
            np.r_[of_cost, np.full(slack, _PENALTY * best.total + 1)],
            A_ub=np.c_[-of_margins, -np.eye(slack)],
            b_ub=best.margins - _BEND_M * reach**2,
            bounds=[*bounds, *[(0, None)] * slack],
        )
        return self._moved(best, free, step.x[: len(free)]) if step.success else best

    def of(self, best: Trial, share: float) -> Trial:
        budget, free, reach = self.runner.budget, np.flatnonzero(best.speeds), _FIRST_REACH
        deadline = budget.deadline(share) - len(free) * self.runner.model.days
        while len(free) and reach > _LAST_REACH and budget.spent < deadline:
            slopes, before = self._slopes(best, free), best
            while best is before and reach > _LAST_REACH:
                trial = self._step(best, free, slopes, reach)
                if trial.merit < (best.shortfall, best.total * (1 - _LEAST_GAIN)):
                    best = trial
                else:
                    reach /= 2
        return best
