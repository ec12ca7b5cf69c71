"""Whole runs of a model under one schedule after another, within a budget."""

import numpy as np
from epanet_plus import EpanetConstants as EN
from tqdm.auto import tqdm

from pumpdiag.equations.water import Array
from pumpdiag.inputs.epanet.model import DAY_S, Model
from pumpdiag.studies.network.audit import Auditor
from pumpdiag.studies.network.judge import Needs, Trial, judge

# These limits are this project's judgement. They count work and not time, so a result is the same on any machine.
_MOST_DAYS = 9500
_MOST_NODE_SOLUTIONS = 60_000_000
_STEPS_ALLOWED = 8  # times the model's own steps: more is a tank that keeps closing and opening

_CONTROLS_A_PUMP = 1 + 24  # as `with_schedule` writes them: for the start of the run, and for each hour


class Budget:
    """Simulated days, of which a large model gets fewer."""

    def __init__(self, model: Model, progress: tqdm) -> None:
        self.steps_a_day = DAY_S / model.api.gettimeparam(EN.EN_HYDSTEP)
        self.days = min(_MOST_DAYS, _MOST_NODE_SOLUTIONS / len(model.nodes) / self.steps_a_day)
        self.models, self.progress = [model], progress
        progress.total = round(self.days)

    @property
    def simulated_days(self) -> float:
        return sum(model.simulated_s for model in self.models) / DAY_S

    @property
    def spent(self) -> float:
        """A day that took many more steps than it should have counts as several."""
        solutions = sum(model.solutions for model in self.models)
        spent = max(self.simulated_days, solutions / (2 * self.steps_a_day))
        self.progress.update(min(round(spent), self.progress.total) - self.progress.n)
        return spent

    def deadline(self, share: float) -> float:
        return min(self.spent + share * self.days, self.days)


class Runner:
    """It works on a model from `with_schedule`, whose last controls it rewrites."""

    def __init__(self, auditor: Auditor, needs: Needs, pumps: list[str], budget: Budget) -> None:
        self.auditor, self.model, self.needs, self.pumps, self.budget = auditor, auditor.model, needs, pumps, budget
        self.columns = auditor.columns_of(pumps)
        self.first_control = self.model.api.getcount(EN.EN_CONTROLCOUNT) - _CONTROLS_A_PUMP * len(pumps) + 1
        self.most_steps = int(_STEPS_ALLOWED * budget.steps_a_day * self.model.days)

    def run(self, speeds: Array) -> Trial:
        speeds = np.ceil(np.round(speeds * 1e4, 6)) / 1e4  # as the exported file will have them
        api, control = self.model.api, self.first_control
        for pump, hourly in zip(self.pumps, speeds.tolist(), strict=True):
            link = self.model.pumps[pump]
            api.setcontrol(control, EN.EN_TIMER, link, hourly[self.model.clock_s // 3600 % 24], 0, 0)
            for hour, speed in enumerate(hourly):
                api.setcontrol(control + 1 + hour, EN.EN_TIMEOFDAY, link, speed, 0, 3600 * hour)
            control += _CONTROLS_A_PUMP
        steps = self.model.run(self.most_steps, goes_on=not self.model.has_storage)
        return judge(self.needs, speeds, self.auditor.audit(steps), self.columns)
