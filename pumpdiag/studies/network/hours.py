"""EPANET stepped through one hour at a time, from saved tank levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from epanet_plus import EpanetConstants as EN

from pumpdiag.equations.water import Array
from pumpdiag.inputs.epanet.model import DAY_S, HARMLESS_CODES, Model
from pumpdiag.studies.network.audit import Auditor
from pumpdiag.studies.network.judge import Needs

_MOST_EXTRA_STEPS = 6  # in an hour, beside the model's own: this project's judgement
_PUMP_CANNOT_DELIVER = 4  # EPANET's warning


@dataclass(frozen=True)
class Span:
    """An hour of the clock, or the part of one with which the run starts or ends."""

    start_s: int
    end_s: int
    hour: int


def spans_of_a_day(model: Model) -> list[Span]:
    edges = sorted({0, DAY_S, *range(-model.clock_s % 3600, DAY_S, 3600)})
    return [Span(start, end, (start + model.clock_s) // 3600 % 24) for start, end in pairwise(edges)]


def _driven_links(model: Model) -> list[int]:
    """Those that a control or a rule still acts on. Their state must be carried from one hour to the next."""
    api = model.api
    links = {api.getcontrol(control + 1)[1] for control in range(api.getcount(EN.EN_CONTROLCOUNT))}
    for rule in range(1, api.getcount(EN.EN_RULECOUNT) + 1):
        _premises, thens, elses, _priority = api.getrule(rule)
        links |= {api.getthenaction(rule, action + 1)[0] for action in range(thens)}
        links |= {api.getelseaction(rule, action + 1)[0] for action in range(elses)}
    return sorted(links)


class Stepper:
    """For a model in which nothing drives the scheduled pumps. Levels are in the model's own unit.

    A state is a list: each tank's level, then the status and the setting of each link that is still driven.
    """

    def __init__(self, auditor: Auditor, needs: Needs, pumps: list[str]) -> None:
        self.auditor, self.model, self.api = auditor, auditor.model, auditor.model.api
        model = self.model
        self.scheduled, self.every_pump = [model.pumps[pump] for pump in pumps], list(model.pumps.values())
        self.tanks, self.driven = [tank + 1 for tank in model.tanks], _driven_links(model)
        self.is_a_pipe = [self.api.getlinktype(link) <= EN.EN_PIPE for link in self.driven]
        self.least, self.most = (model.elevations + each / model.length_unit for each in (needs.least_m, needs.most_m))
        self.applies, self.step_s = needs.applies, self.api.gettimeparam(EN.EN_HYDSTEP)
        self.bottoms = model.elevations[model.tanks]
        self.first_levels = (model.tank_levels(EN.EN_TANKLEVEL) / model.length_unit).tolist()
        self._prices: dict[int, list[float]] = {}

    def _prices_at(self, time_s: int) -> list[float]:
        if time_s not in self._prices:
            prices = self.auditor.price(np.array([time_s]))[0]
            self._prices[time_s] = np.broadcast_to(prices, len(self.every_pump)).tolist()
        return self._prices[time_s]

    def _restore(self, span: Span, state: Sequence[float], speeds: Sequence[float]) -> None:
        api, links = self.api, state[len(self.tanks) :]
        statuses, settings = links[::2], links[1::2]
        for tank, level in zip(self.tanks, state, strict=False):
            api.setnodevalue(tank, EN.EN_TANKLEVEL, level)
        api.initH(0)
        api.settimeparam(EN.EN_HTIME, span.start_s)
        for link, is_a_pipe, status, setting in zip(self.driven, self.is_a_pipe, statuses, settings, strict=False):
            if setting > 0 and not is_a_pipe:
                api.setlinkvalue(link, EN.EN_SETTING, setting)
            else:
                api.setlinkvalue(link, EN.EN_STATUS, min(status, 1))
        for link, speed in zip(self.scheduled, speeds, strict=True):
            api.setlinkvalue(link, EN.EN_SETTING, speed)

    def _holds(self, span: Span, code: int, speeds: Sequence[float]) -> bool:
        heads = self.api.getnodevalues_numpy(EN.EN_HEAD)
        if code not in HARMLESS_CODES or (heads > self.most).any():
            return False
        if code >= _PUMP_CANNOT_DELIVER:
            flows = (
                self.api.getlinkvalue(link, EN.EN_FLOW) for link, on in zip(self.scheduled, speeds, strict=True) if on
            )
            if not all(flow > 0 for flow in flows):
                return False
        return not (self.applies[span.hour] and (heads < self.least).any())

    def _advance(self, left_s: int) -> int:
        if left_s >= self.step_s:
            return self.model.advance()
        self.api.settimeparam(EN.EN_HYDSTEP, left_s)
        passed_s = self.model.advance()
        self.api.settimeparam(EN.EN_HYDSTEP, self.step_s)
        return passed_s

    def through(
        self, span: Span, state: Sequence[float], speeds: Sequence[float]
    ) -> tuple[list[float], float, float, Array | float] | None:
        """The new state, the cost of energy, the highest kW, and the m³ taken. None at the first limit broken."""
        api, model = self.api, self.model
        self._restore(span, state, speeds)
        now_s, cost, most_kw = span.start_s, 0.0, 0.0
        taken: Array | float = 0.0
        for _step in range(3600 // self.step_s + _MOST_EXTRA_STEPS):
            if not self._holds(span, model.solve()[0], speeds):
                return None
            kws = [api.getlinkvalue(link, EN.EN_ENERGY) for link in self.every_pump]
            rate = sum(kw * price for kw, price in zip(kws, self._prices_at(now_s), strict=True))
            flows = model.taken() if model.takers else 0.0
            passed_s = self._advance(span.end_s - now_s)
            now_s, cost, taken = now_s + passed_s, cost + rate * passed_s / 3600, taken + flows * passed_s
            most_kw = max(most_kw, sum(kws))
            if now_s >= span.end_s:
                levels = [
                    api.getnodevalue(tank, EN.EN_HEAD) - bottom
                    for tank, bottom in zip(self.tanks, self.bottoms, strict=True)
                ]
                links = [api.getlinkvalue(link, what) for link in self.driven for what in (EN.EN_STATUS, EN.EN_SETTING)]
                return levels + links, cost, most_kw, taken
        return None
