"""The candidates of the optimised baseline, all simulated at once (Linha Base Otimizada, chapter 4).

Arrays run over α, the number of pumps, the tank's volume and the year, in that order.
"""

from dataclasses import dataclass
from functools import cache
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.equations import curves, indicators, motors, tank
from pumpdiag.equations.pipes import line_velocity
from pumpdiag.equations.water import Array, Values, hydraulic_kw
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import N_, _
from pumpdiag.model.horizon import Horizon, Lives
from pumpdiag.model.investments import sets_cost
from pumpdiag.model.pump_sets import Sets
from pumpdiag.notices import Noted
from pumpdiag.studies.storage.tank_rules import run_tank, tank_of

# For water, as this dissertation has them; Silva (2021) swaps the two. For sewage, the 2 ft/s of the Ten States
# Standards, as Copeland and O'Rourke (Hazen and Sawyer) report it.
LEAST_VELOCITY_M_S = {"raw": 0.3, "treated": 0.6, "sewage": 0.6}
_MOTOR_SIZING_STEPS = 4  # its efficiency and its size depend on each other, and settle within these
LIMITS = {
    "dry_tank": N_("the tank runs dry"),
    "too_slow": N_("the velocity in the main is too low"),
    "too_fast": N_("the velocity in the main is too high"),
    "starts": N_("the pumps start too often"),
    "off_best_point": N_("the flow drifts outside 80 to 110 % of the best-efficiency flow"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """Totals are over the horizon, and unknown where the tank runs dry. Costs are present values."""

    alpha: float
    pumps: int
    volume_fraction: float
    feasible: bool
    reason: str | None
    volume_m3: float | None
    hours: float | None
    energy_kwh: float | None
    investment: float | None
    global_cost_green: float | None
    global_cost_blue: float | None
    global_cost: float | None  # under the cheapest modality
    peak_hours: float | None
    starts_day: float | None
    design_flow_l_s: float
    design_head_m: float
    specific_speed: float
    pump_efficiency_pct: float
    motor_efficiency_pct: float
    motor_cv: float
    modality: str | None
    limits: tuple[str, ...]


@dataclass(frozen=True)
class _NewSets:
    """One pump set of each candidate, by α and number of pumps."""

    specific_speed: Array
    pump_efficiency: Array
    motor_efficiency: Array
    motor_cv: Array


def least_velocity(spec: Spec) -> float:
    given = spec.baseline.min_velocity_m_s
    return LEAST_VELOCITY_M_S[spec.water or "treated"] if given is None else given


def _size_sets(horizon: Horizon, flow_m3_s: Array, head_m: Array) -> _NewSets:
    """Eqs. 19 to 24, for the flow of one pump."""
    sets = Sets.of(horizon.spec)
    specific_speed = curves.specific_speed(sets.rated_speed_rpm, flow_m3_s, head_m / sets.lead.stages)
    pump = np.maximum(curves.attainable_efficiency(specific_speed), curves.LEAST_EFFICIENCY)
    water_kw = hydraulic_kw(flow_m3_s, head_m, horizon.spec.specific_weight_n_m3)
    motor = np.full(pump.shape, 0.9)
    for _step in range(_MOTOR_SIZING_STEPS):
        motor = motors.ir3_efficiency(water_kw / pump / motor, sets.rated_speed_rpm)
    if sets.submersible:  # the equations are of surface pumps, and no submersible set reaches them
        pump = np.minimum(pump, indicators.target_efficiency_pct(water_kw / pump, True) / 100 / motor)
    shaft_kw = water_kw / (pump * horizon.efficiency_drift(1, 1))
    return _NewSets(
        specific_speed=specific_speed,
        pump_efficiency=pump,
        motor_efficiency=motor,
        motor_cv=motors.commercial_cv(shaft_kw),
    )


def _run_tanks(horizon: Horizon, flows_m3_s: Array) -> tank.Run:
    """Every number of pumps shares one run, and a flow under the demand needs none."""
    volumes = np.array(horizon.spec.baseline.volume_fractions) * tank_of(horizon).useful_volume_m3
    inflow, full, mean = np.broadcast_arrays(flows_m3_s, volumes[:, None], horizon.mean_m3_h)
    enough = np.broadcast_to((3600 * inflow >= mean).all(axis=-1, keepdims=True), inflow.shape)
    start = horizon.spec.baseline.start_pct / 100 * full
    _day, run = run_tank(horizon, inflow[enough], mean[enough], start[enough], full[enough], level_rule=False)

    def for_all(values: Array, where_not_run: float = 0) -> Array:
        every = np.full(inflow.shape, where_not_run, float)
        every[enough] = values
        return every

    return tank.Run(
        hours=mean * 24 / (3600 * inflow),
        peak_hours=for_all(run.peak_hours),
        starts=for_all(run.starts),
        most_starts_an_hour=for_all(run.most_starts_an_hour),
        least_m3=for_all(run.least_m3, where_not_run=-1),
        levels_m3=None,
    )


def _broken_limits(
    horizon: Horizon, lives: Lives, flow_m3_s: Array, design_m3_s: Array, motor_kw: Array
) -> dict[str, Values]:
    """For each of `LIMITS`, the candidates that break it in any year."""
    grid = horizon.spec.baseline
    least = least_velocity(horizon.spec)
    most_starts = grid.max_starts_per_hour or motors.starts_allowed(motor_kw)
    velocity, drift = line_velocity(horizon.system.main, flow_m3_s), flow_m3_s / design_m3_s
    return {
        "dry_tank": lives.dry,
        "too_slow": velocity.min(axis=-1) < least,
        "too_fast": velocity.max(axis=-1) > grid.max_velocity_m_s,
        "starts": lives.most_starts_an_hour.max(axis=-1) > most_starts,
        "off_best_point": ((drift < curves.GOOD_FLOW_RANGE[0]) | (drift > curves.GOOD_FLOW_RANGE[1])).any(axis=-1),
    }


def _totals(lives: Lives) -> dict[str, Array]:
    return {
        "volume_m3": (3600 * lives.flow_m3_s * lives.hours).sum(axis=-1),
        "hours": lives.hours.sum(axis=-1),
        "energy_kwh": lives.kwh.sum(axis=-1),
        "peak_hours": lives.peak_hours.sum(axis=-1),
        "starts_day": lives.starts_day.mean(axis=-1),
    }


def _global_costs(horizon: Horizon, lives: Lives, investment: Values, installed_kw: Array) -> dict[str, Values]:
    """The investment and the present value of the bills, under each modality and under the cheapest."""
    costs = {
        name: np.nan_to_num(investment) + horizon.present_value(horizon.yearly_costs(lives, rates, installed_kw))
        for name, rates in horizon.rates.items()
    }
    stacked = np.array(list(costs.values()))
    return {
        "global_cost_green": costs.get("green", np.nan),
        "global_cost_blue": costs.get("blue", np.nan),
        "global_cost": stacked.min(axis=0) if costs else np.nan,
        "modality": np.take(list(costs), stacked.argmin(axis=0)) if costs else np.nan,
    }


def _as_candidates(
    columns: dict[str, Values], broken: dict[str, Values], shape: tuple[int, ...]
) -> tuple[Candidate, ...]:
    def flat(values: Values) -> list[Any]:
        every = np.broadcast_to(values, shape).ravel()
        return np.where(pd.isna(every), np.array(None), every).tolist()

    @cache
    def verdict(flags: tuple[bool, ...]) -> dict[str, Any]:
        limits = tuple(compress(broken, flags))
        return {
            "feasible": not limits,
            "reason": "; ".join(_(LIMITS[name]) for name in limits) or None,
            "limits": limits,
        }

    rows = zip(*map(flat, columns.values()), strict=True)
    flags = zip(*map(flat, broken.values()), strict=True)
    return tuple(
        Candidate(**dict(zip(columns, row, strict=True)), **verdict(each))
        for row, each in zip(rows, flags, strict=True)
    )


def search(horizon: Horizon) -> Noted[tuple[tuple[Candidate, ...], Lives]]:
    """Every candidate, and its years."""
    spec, grid, system = horizon.spec, horizon.spec.baseline, horizon.system.opened()
    alpha, count, fraction = np.ix_(grid.alphas, grid.pumps, grid.volume_fractions)
    design_flow = alpha * horizon.demand.peak_flow_l_s / 1000
    design_head = np.maximum(system.head(design_flow), curves.LEAST_HEAD_M)
    sets = _size_sets(horizon, design_flow / count, design_head)
    motor_kw = sets.motor_cv * motors.KW_PER_CV

    first_flow, first_head = design_flow[..., None], design_head[..., None]  # these have the axis of years
    flow, head = horizon.drift(system, first_flow, first_head, curves.SHUTOFF_RATIO * first_head)
    efficiency = (sets.pump_efficiency * sets.motor_efficiency)[..., None] * horizon.efficiency_drift(flow, first_flow)
    kw = hydraulic_kw(flow, head, spec.specific_weight_n_m3) / efficiency
    lives = horizon.lives(flow, head, kw, _run_tanks(horizon, flow))

    priced = sets_cost(spec, sets.motor_cv, count + 1)
    investment = np.nan if priced.value is None else priced.value
    outcomes = _totals(lives) | _global_costs(horizon, lives, investment, (motor_kw * count)[..., None])
    columns = {name: np.where(lives.dry, np.array(None), values) for name, values in outcomes.items()} | {
        "alpha": alpha,
        "pumps": count,
        "volume_fraction": fraction,
        "investment": investment,
        "design_flow_l_s": 1000 * design_flow,
        "design_head_m": design_head,
        "specific_speed": sets.specific_speed,
        "pump_efficiency_pct": 100 * sets.pump_efficiency,
        "motor_efficiency_pct": 100 * sets.motor_efficiency,
        "motor_cv": sets.motor_cv,
    }
    broken = _broken_limits(horizon, lives, flow, first_flow, motor_kw)
    return Noted((_as_candidates(columns, broken, lives.dry.shape), lives), priced.notices)
