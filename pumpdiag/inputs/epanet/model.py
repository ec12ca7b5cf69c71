"""An EPANET model, spoken to in SI units."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import starmap
from typing import Any

import numpy as np
from epanet_plus import EpanetAPI, epanet
from epanet_plus import EpanetConstants as EN
from numpy.typing import NDArray

from pumpdiag.equations.motors import KW_PER_HP
from pumpdiag.equations.water import Array, hydraulic_kw
from pumpdiag.inputs import units
from pumpdiag.inputs.epanet.supply import Connections
from pumpdiag.inputs.epanet.toolkit import Aliases, toolkit
from pumpdiag.inputs.errors import Problems, advice
from pumpdiag.inputs.schema.records import Network
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.inputs.text import decode
from pumpdiag.language import _

_FLOW = units.UNITS["flow"]
_MILLION_IMPERIAL_GALLONS_M3, _ACRE_FOOT_M3 = 4546.09, 1233.48184
# m³/s in each of EPANET's flow units, by their codes: CFS, GPM, MGD, IMGD, AFD, LPS, LPM, MLD, CMH, CMD, CMS.
_FLOW_UNITS = (
    _FLOW["cfs"], _FLOW["gpm"], _FLOW["mgd"], _MILLION_IMPERIAL_GALLONS_M3 / DAY_S, _ACRE_FOOT_M3 / DAY_S,
    _FLOW["l_s"], _FLOW["l_min"], _FLOW["mld"], _FLOW["m3_h"], _FLOW["m3_day"], 1.0,
)  # fmt: skip
_FIRST_METRIC = 5
UNBALANCED, DISCONNECTED, NEGATIVE_PRESSURE = 1, 3, 6  # three of EPANET's warnings
_FIRST_ERROR = 100  # lower codes are warnings
HARMLESS_CODES = (0, 4, 5, NEGATIVE_PRESSURE)
_MOST_STEPS, _MOST_NODE_STEPS = 200_000, 30_000_000
_LEAST_STEP_S = 60  # a model that starts at an odd second would otherwise be solved for every second


@dataclass(frozen=True)
class Steps:
    """A run over the solver's own steps. Arrays are by step, then by pump or by node. The last step lasts no time."""

    time_s: Array
    hours: Array
    codes: NDArray[np.int_]  # EPANET's warning or error at each step, or 0
    flow_m3_s: Array
    head_m: Array
    speed: Array  # 0 where the pump is off
    kw: Array  # by EPANET's own efficiency
    pressure_m: Array  # a tank's is its level
    taken_m3_s: Array  # by `Model.takers`


class Model:
    def __init__(self, api: EpanetAPI, aliases: Aliases, *, by_the_hour: bool = False) -> None:
        """`by_the_hour` is for a schedule: whole days, and no step across an hour of the clock."""
        self.api = api
        flow_units = api.getflowunits()
        self.flow_unit = _FLOW_UNITS[flow_units]
        self.length_unit = 1.0 if flow_units >= _FIRST_METRIC else units.factor("ft", "m")
        links = range(1, api.getcount(EN.EN_LINKCOUNT) + 1)
        self.pumps = {
            aliases.restored(api.getlinkid(each)): each for each in links if api.getlinktype(each) == EN.EN_PUMP
        }
        self.nodes = [aliases.restored(api.getnodeid(node + 1)) for node in range(api.getcount(EN.EN_NODECOUNT))]
        self.tanks, self.junctions, self.reservoirs = map(self._nodes_of, (EN.EN_TANK, EN.EN_JUNCTION, EN.EN_RESERVOIR))
        self.consumers = [junction for junction in self.junctions if self._has_demand(junction)]
        self.is_pressure_driven = api.getdemandmodel()[0] != 0
        self.takers = self._takers()
        self.is_snapshot = api.gettimeparam(EN.EN_DURATION) == 0
        if self.is_snapshot:
            api.settimeparam(EN.EN_DURATION, DAY_S)
        self.clock_s = api.gettimeparam(EN.EN_STARTTIME)
        self.changed_times = self._fit_to_schedule() if by_the_hour else {}
        self.days = api.gettimeparam(EN.EN_DURATION) / DAY_S
        self.specific_gravity = api.getoption(EN.EN_SP_GRAVITY)
        self.had_fractions = self._mend_fractions()
        self.simulated_s, self.solutions = 0.0, 0  # so far
        self.elevations = np.array(api.getnodevalues(EN.EN_ELEVATION))
        self.connections = Connections(api, self.junctions)
        self.pump_ends = self.connections.ends[[link - 1 for link in self.pumps.values()]]

    @property
    def has_storage(self) -> bool:
        """Whether what is pumped in one hour matters in another."""
        return bool(self.tanks) or len(self.reservoirs) > 1

    @property
    def required_pressure_m(self) -> float:
        """At which a consumer gets all its water."""
        in_metres = 1.0 if self.length_unit == 1 else units.factor("psi", "m")
        return self.api.getdemandmodel()[2] * in_metres if self.is_pressure_driven else 0.0

    def _nodes_of(self, kind: int) -> list[int]:
        return [node for node in range(len(self.nodes)) if self.api.getnodetype(node + 1) == kind]

    def _has_demand(self, junction: int) -> bool:
        node = junction + 1  # the toolkit counts from 1
        categories = range(1, self.api.getnumdemands(node) + 1)
        return any(self.api.getbasedemand(node, category) > 0 for category in categories)

    def _takers(self) -> list[int]:
        """The nodes whose water depends on how the pumps run. An emitter beside a demand is taken for a leak."""
        others = sorted(set(self.junctions) - set(self.consumers))
        outlets = [node for node in others if self.api.getnodevalue(node + 1, EN.EN_EMITTER) > 0]
        reservoirs = self.reservoirs if len(self.reservoirs) > 1 else []  # a lone one gives what the rest take
        return [*reservoirs, *outlets, *(self.consumers if self.is_pressure_driven else ())]

    def _fit_to_schedule(self) -> dict[str, int]:
        """Run for whole days, in steps that keep to the hours of the clock. It gives what a file would have to say."""
        api = self.api
        times = {"Duration": math.ceil(api.gettimeparam(EN.EN_DURATION) / DAY_S) * DAY_S}
        api.settimeparam(EN.EN_DURATION, times["Duration"])
        for name, code in (("Report Timestep", EN.EN_REPORTSTEP), ("Hydraulic Timestep", EN.EN_HYDSTEP)):
            step_s = max(math.gcd(api.gettimeparam(code), 3600, self.clock_s), _LEAST_STEP_S)
            if step_s != api.gettimeparam(code):
                times[name] = step_s
                api.settimeparam(code, step_s)
        return times

    def _mend_fractions(self) -> bool:
        """EPANET would read an efficiency of 0.78 as 1 %. It says whether any was typed so."""
        api, found = self.api, False
        for index in {int(api.getlinkvalue(link, EN.EN_PUMP_ECURVE)) for link in self.pumps.values()} - {0}:
            points = [api.getcurvevalue(index, point + 1) for point in range(api.getcurvelen(index))]
            if 0 < max(value for _flow, value in points) <= 1:
                found = True
                for point, (flow, value) in enumerate(points, 1):
                    api.setcurvevalue(index, point, flow, 100 * value)
        if (usual := api.getoption(EN.EN_GLOBALEFFIC)) <= 1:
            api.setoption(EN.EN_GLOBALEFFIC, 100 * usual)
        return found or usual <= 1

    def tank_levels(self, which: int) -> Any:
        """`EN_MINLEVEL`, `EN_MAXLEVEL` or `EN_TANKLEVEL` (at the start) of each tank, in m."""
        return np.array([self.api.getnodevalue(tank + 1, which) for tank in self.tanks]) * self.length_unit

    def curve(self, pump: str, which: int) -> tuple[Any, Any] | None:
        """A pump's `EN_PUMP_HCURVE` in m³/s and m, or its `EN_PUMP_ECURVE` in m³/s and fractions."""
        index = int(self.api.getlinkvalue(self.pumps[pump], which))
        if not index:
            return None
        flows, values = np.array(self.api.getcurve(index), float).reshape(2, -1)
        return flows * self.flow_unit, values * (self.length_unit if which == EN.EN_PUMP_HCURVE else 0.01)

    def prices(self, pump: str) -> Any:
        """The model's own price of a kWh in each period of its pattern."""
        api, link = self.api, self.pumps[pump]
        price = api.getlinkvalue(link, EN.EN_PUMP_ECOST) or api.getoption(EN.EN_GLOBALPRICE)
        pattern = int(api.getlinkvalue(link, EN.EN_PUMP_EPAT) or api.getoption(EN.EN_GLOBALPATTERN))
        return price * np.array(
            [api.getpatternvalue(pattern, n + 1) for n in range(api.getpatternlen(pattern))] if pattern else [1.0]
        )

    def pattern_period(self, time_s: Any) -> Any:
        start, step = (self.api.gettimeparam(each) for each in (EN.EN_PATTERNSTART, EN.EN_PATTERNSTEP))
        return ((time_s + start) // step).astype(int)

    def solve(self) -> tuple[int, int]:
        """One step's code, and its time. The wrapper keeps its last code for ever, so the toolkit is asked itself."""
        code, now_s = epanet.EN_runH(self.api.ph)
        self.solutions += 1
        goes_short = self.is_pressure_driven and self.api.getnodevalues_numpy(EN.EN_DEMANDDEFICIT).any()
        if code == NEGATIVE_PRESSURE or goes_short:
            wanted = self.api.getnodevalues_numpy(EN.EN_FULLDEMAND)
            if code in HARMLESS_CODES and self.connections.cuts_off_a_consumer(wanted):
                return DISCONNECTED, now_s
        return code, now_s

    def advance(self) -> int:
        """To the next step. It gives the seconds passed, and 0 at the end."""
        seconds = epanet.EN_nextH(self.api.ph)[1]
        self.simulated_s += seconds
        return seconds

    def taken(self) -> Array:
        """The flow that leaves the network at each of `takers`, in m³/s. A source's is negative."""
        if not self.takers:
            return np.zeros(0)
        flows = self.api.getnodevalues_numpy(EN.EN_DEMAND)
        if self.is_pressure_driven:
            flows[self.consumers] = self.api.getnodevalues_numpy(EN.EN_DEMANDFLOW)[self.consumers]
        return flows[self.takers] * self.flow_unit

    def run(self, most_steps: int | None = None, *, goes_on: bool = False) -> Steps:
        """It ends at the first step that is no result, unless it `goes_on`. Too many steps count as unbalanced."""
        api, links, end_s = self.api, list(self.pumps.values()), self.days * DAY_S
        wanted = [(link, what) for what in (EN.EN_FLOW, EN.EN_SETTING, EN.EN_STATUS, EN.EN_ENERGY) for link in links]
        most_steps = most_steps or min(_MOST_STEPS, _MOST_NODE_STEPS // len(self.nodes))
        clock: list[tuple[float, float, int]] = []
        pumps: list[float] = []
        heads, taken, step = [], [], 1
        api.openH()
        api.initH(EN.EN_INITFLOW)
        while step:
            code, now = self.solve()
            heads.append(api.getnodevalues_numpy(EN.EN_HEAD))
            taken.append(self.taken())
            pumps += starmap(api.getlinkvalue, wanted)
            can_go_on = code in HARMLESS_CODES or (goes_on and code < _FIRST_ERROR)
            step = self.advance() if can_go_on and len(clock) < most_steps else 0
            is_cut_short = code in HARMLESS_CODES and not step and now < end_s
            clock.append((now, min(step, max(end_s - now, 0)), UNBALANCED if is_cut_short else code))
        api.closeH()
        time_s, seconds, codes = np.array(clock, float).T
        flow, setting, status, kw = np.array(pumps, float).reshape(len(clock), 4, len(links)).transpose(1, 0, 2)
        head = np.array(heads)
        running = (status > 0) & (flow > 0)
        gained = head[:, self.pump_ends[:, 1]] - head[:, self.pump_ends[:, 0]]
        return Steps(
            time_s=time_s,
            hours=seconds / 3600,
            codes=codes.astype(int),
            flow_m3_s=flow * self.flow_unit * running,
            head_m=gained * self.length_unit * running,
            speed=setting * running,
            kw=kw * running,
            pressure_m=(head - self.elevations) * self.length_unit,
            taken_m3_s=np.array(taken),
        )


@contextmanager
def opened(text: str, file: str, *, by_the_hour: bool = False) -> Iterator[Model]:
    with toolkit(text, file) as (api, aliases):
        if api.getflowunits() >= _FIRST_METRIC:
            for link in range(1, api.getcount(EN.EN_LINKCOUNT) + 1):
                if api.getlinktype(link) == EN.EN_PUMP and api.getpumptype(link) == EN.EN_CONST_HP:
                    api.setlinkvalue(link, EN.EN_PUMP_POWER, api.getlinkvalue(link, EN.EN_PUMP_POWER) / _power_excess())
        yield Model(api, aliases, by_the_hour=by_the_hour)


@cache
def _power_excess() -> float:
    """How much too strong the toolkit makes a pump given by its kW. In EPANET 2.3 it is by the hp in a kW."""
    model = "[JUNCTIONS]\nj 0 10\n[RESERVOIRS]\nr 0\n[PUMPS]\np r j POWER 1\n[OPTIONS]\nUnits LPS\n[END]"
    with toolkit(model, "") as (api, aliases):
        steps = Model(api, aliases).run()
    excess = float(hydraulic_kw(steps.flow_m3_s[0, 0], steps.head_m[0, 0]))
    is_read_as_hp = excess > 1.2  # it is near 1 or near 1.34
    return 1 / KW_PER_HP if is_read_as_hp else 1


def read_network(data: bytes, spec: Network) -> tuple[str, str]:
    """The text and its encoding, once EPANET accepts it and it has the pumps and nodes that the station names."""
    text, encoding = decode(data, spec.file, spec.encoding)
    problems = Problems()
    with opened(text, spec.file) as model:
        limited = [node for node in (*spec.min_pressure_m, *spec.max_pressure_m) if node != "*"]
        for key, names, known in (("pump", spec.pump, list(model.pumps)), ("pressure", limited, model.nodes)):
            problems += [
                _('{file}: network.{key} names "{name}", which the model lacks. {advice}',
                  file=spec.file, key=key, name=name, advice=advice(name, known))
                for name in names if name not in known
            ]  # fmt: skip
    problems.check()
    return text, encoding
