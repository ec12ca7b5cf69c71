"""One way of running a network model, as the results describe it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Values, ratio
from pumpdiag.inputs.epanet.model import Steps
from pumpdiag.plain import detail
from pumpdiag.studies.network.audit import Audit, Auditor
from pumpdiag.studies.network.judge import Needs, starts_of

_MOST_NODES_SHOWN = 6


@dataclass(frozen=True)
class NetworkScenario:
    energy_kwh_day: float
    min_pressure_m: float | None  # at the limited nodes, while the limit applies
    speeds_pct: tuple[float, ...]  # of the first pump, by hour from midnight
    speeds_by_pump_pct: dict[str, tuple[float, ...]]
    cost_day: float | None
    epanet_kwh_day: float | None  # by EPANET's own efficiency, which holds its curve's last value
    extrapolated_hours: float
    running_hours: float
    demand_cost_day: float | None  # the tariff's demand charges, by the day
    starts_by_pump: dict[str, int]  # round the clock
    audit: Audit = detail()
    pumps: list[str] = detail()  # of the whole model
    nodes: dict[str, int] = detail()  # the few worth showing: their names, and their places in the audit

    @property
    def steps(self) -> pd.DataFrame:
        return steps_table(self.audit, self.pumps, priced=self.cost_day is not None)

    @property
    def pressures(self) -> pd.DataFrame:
        steps = self.audit.steps
        return pd.DataFrame(steps.pressure_m[:, list(self.nodes.values())], steps.time_s / 3600, list(self.nodes))


def steps_table(audit: Audit, pumps: list[str], *, priced: bool) -> pd.DataFrame:
    steps = audit.steps
    step, pump = np.nonzero((steps.speed > 0) & (steps.hours > 0)[:, None])
    price = np.broadcast_to(audit.price, audit.kw.shape)
    return pd.DataFrame(
        {
            "pump": np.array(pumps, object)[pump],
            "time_h": steps.time_s[step] / 3600,
            "hours": steps.hours[step],
            "flow_l_s": 1000 * steps.flow_m3_s[step, pump],
            "head_m": steps.head_m[step, pump],
            "speed_pct": 100 * steps.speed[step, pump],
            "efficiency_pct": 100 * audit.efficiency[step, pump],
            "power_kw": audit.kw[step, pump],
            "cost": (audit.kw * price)[step, pump] * steps.hours[step] if priced else np.nan,
            "extrapolated": audit.beyond[step, pump],
        }
    )


def hourly_speeds(audit: Audit, columns: list[int]) -> Values:
    """Each pump's mean speed while it runs, in the hours of which it runs half or more."""
    speed, whole = audit.steps.speed, audit.by_hour(1.0)
    running = np.array([audit.by_hour(speed[:, at] > 0) for at in columns])
    mean = ratio(np.array([audit.by_hour(speed[:, at]) for at in columns]), running)
    return np.where(running >= whole / 2, np.nan_to_num(mean), 0)


class Scenarios:
    def __init__(self, auditor: Auditor, needs: Needs, pumps: list[str]) -> None:
        self.auditor, self.model, self.needs, self.pumps = auditor, auditor.model, needs, pumps
        self.columns = auditor.columns_of(pumps)

    def of(self, audit: Audit, *, solved: bool = True) -> NetworkScenario:
        steps, speeds, model = audit.steps, 100 * hourly_speeds(audit, self.columns), self.model
        limited = steps.pressure_m[self.needs.applies[audit.hour] & (steps.hours > 0)][:, self.needs.watched]
        lowest = sorted(model.consumers, key=steps.pressure_m.min(axis=0).__getitem__)
        shown = list(dict.fromkeys([*self.needs.watched[:2], *model.tanks[:2], *lowest]))[:_MOST_NODES_SHOWN]
        return NetworkScenario(
            energy_kwh_day=float(audit.daily(audit.kw).sum()),
            min_pressure_m=float(limited.min()) if limited.size else None,
            speeds_pct=tuple(speeds[0].tolist()),
            speeds_by_pump_pct={pump: tuple(each.tolist()) for pump, each in zip(self.pumps, speeds, strict=True)},
            cost_day=float(audit.daily(audit.cost)) if self.auditor.prices_from else None,
            epanet_kwh_day=float(audit.daily(steps.kw).sum()) if solved else None,
            extrapolated_hours=float(audit.daily(audit.beyond.any(axis=1))),
            running_hours=float(audit.daily((steps.speed[:, self.columns] > 0).any(axis=1))),
            demand_cost_day=audit.demand_cost or None,
            starts_by_pump=dict(zip(self.pumps, starts_of(speeds).tolist(), strict=True)),
            pumps=list(model.pumps),
            nodes={model.nodes[node]: node for node in shown},
            audit=audit,
        )

    def throttled(self, steps: Steps) -> Audit:
        """The same flows and pressures from pumps at rated speed, with a valve burning the difference."""
        head, speed = steps.head_m.copy(), steps.speed.copy()
        for at in self.columns:
            slowed = (speed[:, at] > 0) & (speed[:, at] < 1)
            head[slowed, at] = np.fmax(self.auditor.curves[at].head(steps.flow_m3_s[slowed, at]), head[slowed, at])
            speed[slowed, at] = 1
        return self.auditor.audit(replace(steps, head_m=head, speed=speed))
