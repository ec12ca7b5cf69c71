"""Synthetic stations with one planted cause, or none. EPANET runs each one, so no truth comes from pumpdiag's model.

A station's file describes it as it was built, with the errors that such files have. Its records are what imperfect
instruments would read. There are three levels of data: bills and one reading; also the pump curve, the pipes, the tank
and the demand; also a log.
"""

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.epanet.model import Steps, opened

CAUSES = (
    None,
    "worn_pump",
    "fouled_main",
    "flow_meter",
    "throttled",
    "excess_pressure",
    "off_best_point",
    "unequal_pumps",
    "narrow_main",
    "peak_pumping",
    "oversized_contract",
    "low_power_factor",
)
LEVELS = (1, 2, 3)
DAYS = 14  # that EPANET runs, and that the log covers
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
SIZES_MM = np.array([100, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900])
MOTORS_KW = np.array([11, 15, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200, 250, 315, 400, 500, 630, 800])
TANK_DEPTH_M = 3.0
WEEKDAYS = 5 / 7
# Days that repeat exactly can lock a float switch to the clock, as real ones do not. So over a month, its energy in
# the peak is the peak's share of the time.
BLIND_PEAK_SHARE = 3 / 24


@dataclass(frozen=True)
class Curve:
    """A pump at rated speed. Its head is a power law and its power a parabola, neither of which pumpdiag assumes."""

    best_m3_s: float
    best_head_m: float
    best_efficiency: float
    shutoff_ratio: float
    exponent: float
    idle_power: float  # at no flow, over the power at the best point
    leak: float = 0.0  # of the best flow
    head_left: float = 1.0

    def head(self, flow: Any) -> Any:
        share = flow / self.best_m3_s + self.leak
        return (
            self.head_left * self.best_head_m * (self.shutoff_ratio - (self.shutoff_ratio - 1) * share**self.exponent)
        )

    def shaft_kw(self, flow: Any) -> Any:
        share, slope = flow / self.best_m3_s + self.leak, 1 - (self.shutoff_ratio - 1) * self.exponent
        bend = slope - (1 - self.idle_power)  # so that the efficiency is highest at the best flow
        relative = self.idle_power + (1 - self.idle_power - bend) * share + bend * share**2
        return relative * 9.81 * self.best_m3_s * self.best_head_m / self.best_efficiency

    def efficiency(self, flow: Any) -> Any:
        return 9.81 * flow * self.head(flow) / self.shaft_kw(flow)


@dataclass(frozen=True)
class Plant:
    """A station's hydraulics."""

    pumps: tuple[Curve, ...]  # the kinds that take turns, day by day
    duty: int
    motor_efficiency: float
    static_m: float
    length_m: float
    diameter_mm: float
    c: float
    daily_m3: float
    pattern: tuple[float, ...]
    tank_m3: float | None  # None for a direct feed
    start_share: float = 0.5
    valve_k: float = 0.0
    speed: float = 1.0
    hourly_speeds: tuple[float, ...] = ()  # of a drive on a direct feed
    reserve_share: float | None = None  # under a level rule, which takes the place of the float switch
    assist_m3: tuple[float, float] | None = None  # the volumes at which one more pump starts and stops

    def friction_m(self, flow: float) -> float:
        return 10.667 * self.length_m * (flow / self.c) ** 1.852 / (self.diameter_mm / 1000) ** 4.871


@dataclass(frozen=True)
class Planted:
    seed: int
    cause: str | None
    truth: Plant
    described: Plant  # as its file has it
    accuracy: dict[str, float]  # stated, in %
    biases: dict[str, float]  # what each instrument reads over the truth


def _level_rule(plant: Plant, reserve_m: float) -> list[str]:
    """Keep the tank full, but pump from 18:00 to 21:00 only to hold the reserve. The first rule that holds wins."""
    running, stopped = f"SETTING IS {plant.speed}", "STATUS IS CLOSED"
    in_peak = f"SYSTEM CLOCKTIME >= 18:00\nAND SYSTEM CLOCKTIME < 21:00\nAND TANK end LEVEL > {reserve_m + 0.1}"
    rules = (
        (f"TANK end LEVEL < {reserve_m}", running),
        (in_peak, stopped),
        (f"TANK end LEVEL > {TANK_DEPTH_M}", stopped),
        (f"TANK end LEVEL < {0.92 * TANK_DEPTH_M}", running),
    )
    lines = ["[RULES]"]
    for number, (condition, action) in enumerate(rules):
        actions = "\nAND ".join(f"PUMP p{pump} {action}" for pump in range(plant.duty))
        lines += [f"RULE {number}", f"IF {condition}", f"THEN {actions}", f"PRIORITY {len(rules) - number}"]
    return lines


def _assist(plant: Plant) -> list[str]:
    """One more pump, on a float switch of its own."""
    if plant.assist_m3 is None:
        return []
    start_m, stop_m = (TANK_DEPTH_M * volume / plant.tank_m3 for volume in plant.assist_m3)
    lines = ["[PUMPS]", f"assist sump out HEAD head SPEED {plant.speed}", "[ENERGY]", "PUMP assist EFFIC eff"]
    lines += ["[STATUS]", "assist CLOSED", "[CONTROLS]", f"LINK assist {plant.speed} IF NODE end BELOW {start_m}"]
    return [*lines, f"LINK assist CLOSED IF NODE end ABOVE {stop_m}"]


def _delivery(plant: Plant) -> list[str]:
    """The far end of the main: a tank on a float switch, or the town itself."""
    demand = f"{plant.daily_m3 / 86.4} day"
    if plant.tank_m3 is None:
        return ["[JUNCTIONS]", f"end {plant.static_m} {demand}"]
    middle = TANK_DEPTH_M * (1 + plant.start_share) / 2
    diameter = math.sqrt(4 * plant.tank_m3 / TANK_DEPTH_M / math.pi)
    lines = ["[JUNCTIONS]", f"town 0 {demand}", "[TANKS]"]
    lines += [f"end {plant.static_m - middle} {middle} 0 {TANK_DEPTH_M + 0.1} {diameter} 0"]
    lines += ["[PIPES]", "feed end town 1 1500 140 0", *_assist(plant)]
    if plant.reserve_share is not None:
        return lines + _level_rule(plant, plant.reserve_share * TANK_DEPTH_M)
    lines.append("[CONTROLS]")
    for number in range(plant.duty):
        lines.append(f"LINK p{number} {plant.speed} IF NODE end BELOW {plant.start_share * TANK_DEPTH_M}")
        lines.append(f"LINK p{number} CLOSED IF NODE end ABOVE {TANK_DEPTH_M}")
    return lines


def as_inp(plant: Plant, pump: Curve, days: int = DAYS) -> str:
    flows = pump.best_m3_s * np.linspace(0.001, 1.75, 60)
    flows = flows[pump.head(flows) > 0]
    lines = ["[JUNCTIONS]", "out 0", "[RESERVOIRS]", "sump 0", *_delivery(plant)[: 2 if plant.tank_m3 is None else 4]]
    lines += ["[PIPES]", f"main out end {plant.length_m} {plant.diameter_mm} {plant.c} {plant.valve_k}"]
    speed = "PATTERN speeds" if plant.hourly_speeds else f"SPEED {plant.speed}"
    lines += ["[PUMPS]", *(f"p{number} sump out HEAD head {speed}" for number in range(plant.duty))]
    lines += _delivery(plant)[4:]
    lines += ["[CURVES]", *(f"head {1000 * flow} {pump.head(flow)}" for flow in flows)]
    lines += [f"eff {1000 * flow} {100 * plant.motor_efficiency * pump.efficiency(flow)}" for flow in flows]
    lines += ["[ENERGY]", *(f"PUMP p{number} EFFIC eff" for number in range(plant.duty))]
    lines += ["[PATTERNS]", *(f"day {value}" for value in plant.pattern)]
    lines += [f"speeds {value}" for value in plant.hourly_speeds]
    lines += ["[TIMES]", f"Duration {24 * days}:00", "Hydraulic Timestep 0:15"]
    return "\n".join([*lines, "[OPTIONS]", "Units LPS", "Headloss H-W", "Accuracy 0.00001", "[END]"])


def run(plant: Plant, pump: Curve, days: int = DAYS) -> Steps:
    with opened(as_inp(plant, pump, days), "planted") as model:
        return model.run()


def _pattern(rng: np.random.Generator) -> tuple[float, ...]:
    hours = np.arange(24) + 0.5
    shape = np.cos(2 * np.pi * (hours - rng.uniform(12, 15)) / 24) + 0.3 * np.cos(4 * np.pi * (hours - 9) / 24)
    return tuple((1 + rng.uniform(0.2, 0.4) * shape / shape.max()).round(4).tolist())


def market_efficiency(flow_m3_s: float) -> float:
    """Of a new pump of this size."""
    return float(np.clip(0.80 + 0.04 * math.log(flow_m3_s / 0.08), 0.68, 0.88))


def _as_built(rng: np.random.Generator, cause: str | None) -> Plant:
    """A sound station, or one that was badly chosen from the start."""
    flow, duty = math.exp(rng.uniform(math.log(0.03), math.log(0.35))), int(rng.choice([1, 1, 2, 3]))
    duty = 1 if cause == "unequal_pumps" else duty
    velocity = rng.uniform(2.0, 2.8) if cause == "narrow_main" else rng.uniform(0.8, 1.3)
    diameter = float(SIZES_MM[np.abs(np.log(SIZES_MM / 1000 / math.sqrt(4 * flow / math.pi / velocity))).argmin()])
    flow = velocity * math.pi * (diameter / 1000) ** 2 / 4
    head = rng.uniform(35, 130)
    friction = head * (rng.uniform(0.3, 0.6) if cause == "narrow_main" else rng.uniform(0.08, 0.3))
    position = rng.uniform(0.88, 1.1)  # the duty flow over the best one
    if cause == "off_best_point":
        position = rng.choice([rng.uniform(0.45, 0.62), rng.uniform(1.3, 1.45)])
    pump = Curve(
        best_m3_s=flow / duty / position,
        best_head_m=1.0,
        best_efficiency=market_efficiency(flow / duty) + rng.normal(0, 0.015),
        shutoff_ratio=rng.uniform(1.15, 1.35),
        exponent=rng.uniform(1.8, 2.5),
        idle_power=rng.uniform(0.4, 0.55),
    )
    daily = 86_400 * flow * rng.uniform(0.45, 0.6)
    plant = Plant(
        pumps=(replace(pump, best_head_m=head / pump.head(flow / duty)),),
        duty=duty,
        motor_efficiency=rng.uniform(0.92, 0.955),
        static_m=head - friction,
        length_m=1.0,
        diameter_mm=diameter,
        c=rng.uniform(110, 140),
        daily_m3=daily,
        pattern=_pattern(rng),
        tank_m3=daily * rng.uniform(0.3, 0.5),
    )
    plant = replace(plant, length_m=friction / plant.friction_m(flow))
    if cause == "excess_pressure":  # sized for the busiest hour, with a margin
        return replace(plant, tank_m3=None, daily_m3=86_400 * flow * rng.uniform(0.8, 0.95) / max(plant.pattern))
    if cause == "throttled":  # the pump is stronger than the lift needs, and a valve holds it back
        burnt = head * rng.uniform(0.12, 0.3)
        return replace(plant, static_m=plant.static_m - burnt, valve_k=burnt / (velocity**2 / 19.62))
    return plant


def _worn(pump: Curve, size: float, rng: np.random.Generator) -> Curve:
    leaking = rng.uniform(0.5, 1)
    return replace(pump, leak=size * leaking, head_left=pump.head_left * (1 - size * (1 - leaking)))


def _delivers(plant: Plant) -> bool:
    """Whether every pump still meets the demand, with a fifth to spare."""
    flow = 1.2 * plant.daily_m3 / 86_400
    return all(pump.head(flow / plant.duty) > plant.static_m + plant.friction_m(flow) for pump in plant.pumps)


def _as_it_is(built: Plant, cause: str | None, rng: np.random.Generator) -> Plant:
    """Within the maker's tolerance and the errors of a survey, and with the planted fault."""
    pump = built.pumps[0]
    pump = replace(
        pump,
        best_head_m=pump.best_head_m * rng.normal(1, 0.015),
        best_efficiency=pump.best_efficiency * rng.normal(0.995, 0.015),
    )
    plant = replace(built, pumps=(pump,), c=built.c * rng.normal(1, 0.03), static_m=built.static_m + rng.normal(0, 0.3))
    if cause == "worn_pump":
        return replace(plant, pumps=(_worn(pump, rng.uniform(0.12, 0.28), rng),))
    if cause == "unequal_pumps":
        return replace(plant, pumps=(pump, _worn(pump, rng.uniform(0.15, 0.3), rng)))
    if cause == "fouled_main":
        return replace(plant, c=plant.c * rng.uniform(0.5, 0.72))
    return plant


def plant_a_cause(seed: int) -> Planted:
    """The causes come in turn, so any twelve seeds in a row hold each of them, and one healthy station."""
    rng, cause = np.random.default_rng(seed), CAUSES[seed % len(CAUSES)]
    built = _as_built(rng, cause)
    truth = _as_it_is(built, cause, rng)
    while not _delivers(truth):  # a town that ran dry would not have waited for an audit
        built, truth = (replace(each, daily_m3=0.85 * each.daily_m3) for each in (built, truth))
        if truth.daily_m3 < 100:
            built = _as_built(rng, cause)
            truth = _as_it_is(built, cause, rng)
    accuracy = {"flow": float(rng.choice([1, 2, 3, 5])), "head": float(rng.choice([1, 2, 3])), "energy": 1.0}
    biases = {name: 1 + rng.uniform(-1, 1) * error / 100 for name, error in accuracy.items()}
    if cause == "flow_meter":
        biases["flow"] = 1 + rng.choice([-1, 1]) * rng.uniform(0.12, 0.22)
    return Planted(seed=seed, cause=cause, truth=truth, described=built, accuracy=accuracy, biases=biases)


def _true_log(plant: Plant) -> pd.DataFrame:
    """A row every 15 minutes. Pumps that take turns each get a week."""
    parts, days = [], DAYS // len(plant.pumps)
    for number, pump in enumerate(plant.pumps):
        steps = run(plant, pump, days)
        at = np.searchsorted(steps.time_s, np.arange(0, days * 86_400, 900), side="right") - 1
        flow = steps.flow_m3_s[at].sum(axis=1)
        rows = {"flow": flow, "head": steps.head_m[at, 0] * (flow > 0), "power": steps.kw[at].sum(axis=1)}
        parts.append(pd.DataFrame(rows).assign(pump=number))
    log = pd.concat(parts)
    return log.set_axis(pd.date_range("2025-03-03", periods=len(log), freq="15min", name="time"))


def _bills(planted: Planted, log: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Each month is the logged fortnight, scaled to its days and, with a tank, to its season."""
    seasons = 1 + (planted.truth.tank_m3 is not None) * 0.06 * np.cos(np.arange(12) * np.pi / 6)
    hours = 24 * np.array(MONTH_DAYS) * seasons
    running = log[log["flow"] > 0]
    bills = {
        "volume_m3": hours * 3600 * log["flow"].mean() * rng.normal(1, 0.005, 12),
        "hours": hours * len(running) / len(log),
        "energy_kwh": hours * log["power"].mean() * rng.normal(1, 0.005, 12),
        "demand_kw": running["power"].quantile(0.99),
    }
    if planted.cause == "peak_pumping":
        bills["energy_peak_kwh"] = bills["energy_kwh"] * WEEKDAYS * BLIND_PEAK_SHARE
    if planted.cause == "oversized_contract":  # and its pumps rest in the peak
        bills["energy_peak_kwh"] = 0
    if planted.cause == "low_power_factor":
        bills["power_factor"] = rng.uniform(0.75, 0.88)
    return pd.DataFrame(bills, pd.period_range("2025-01", periods=12, freq="M", name="month"))


def tariff(cause: str | None, demand_kw: float) -> dict[str, Any]:
    if cause not in ("peak_pumping", "oversized_contract"):
        return {"mean_price_per_kwh": 0.8}
    prices = {"energy_peak_per_kwh": 2.4, "energy_offpeak_per_kwh": 0.45, "demand_per_kw": 24}
    contract = max(round(demand_kw * (1.7 if cause == "oversized_contract" else 1.02)), 45 * (cause != "peak_pumping"))
    return {"modality": "green", "peak": "18:00-21:00", "contracted_kw": contract, "green": prices}


def description(plant: Plant) -> dict[str, Any]:
    """The sections that the second level of data adds, with the pump's curve as a catalogue prints it."""
    pump = plant.pumps[0]
    flows = pump.best_m3_s * np.linspace(0, 1.6, 9)
    curve = {"flow_m3_s": flows, "head_m": pump.head(flows), "efficiency_pct": 100 * pump.efficiency(flows)}
    found = {
        "curve": {key: np.maximum(values, 0).round(5).tolist() for key, values in curve.items()},
        "lift": {"static_head_m": plant.static_m},
        "main": [{"length_m": plant.length_m, "diameter_mm": plant.diameter_mm, "hazen_williams_c": plant.c}],
        "demand": {"daily_volume_m3": plant.daily_m3, "pattern": plant.pattern},
    }
    if plant.tank_m3:
        found["reservoir"] = {"useful_volume_m3": plant.tank_m3, "start_below_m3": plant.start_share * plant.tank_m3}
    return found


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list | tuple) else json.dumps(value)


def _write_logs(log: pd.DataFrame, kinds: int, folder: Path) -> list[dict[str, str]]:
    columns = {"flow": "flow_m3_s", "head": "head_m", "power": "power_kw"}
    for number in range(kinds):
        own = log[list(columns)].where(log["pump"] == number, 0, axis=0)
        own.rename(columns=columns).to_csv(folder / f"log{number}.csv", float_format="%.5f")
    return [{"file": f"log{number}.csv"} | ({"pump": f"B{number + 1}"} if kinds > 1 else {}) for number in range(kinds)]


def motor_kw(plant: Plant) -> float:
    pump = plant.pumps[0]
    shaft_kw = pump.shaft_kw(pump.best_m3_s * np.linspace(0.5, 1.45, 9)).max()
    return float(MOTORS_KW[min(np.searchsorted(MOTORS_KW, shaft_kw), len(MOTORS_KW) - 1)])


def write_station(planted: Planted, level: int, folder: Path) -> Path:
    rng, built, log = np.random.default_rng([planted.seed, 1]), planted.described, _true_log(planted.truth)
    for column, instrument in (("flow", "flow"), ("head", "head"), ("power", "energy")):
        log[column] *= planted.biases[instrument] * rng.normal(1, 0.005, len(log))
    folder.mkdir(parents=True, exist_ok=True)
    bills, reading = _bills(planted, log, rng), log[log["flow"] > 0].sample(random_state=rng).iloc[0]
    bills.to_csv(folder / "monthly.csv", float_format="%.2f")
    pump = {
        "duty": built.duty,
        "standby": 1,
        "control": "valve" if built.valve_k else "fixed",
        "rated_power_kw": motor_kw(built),
        "motor_efficiency_pct": 100 * built.motor_efficiency,
    }
    sections = {
        "format": 1,
        "name": f"Synthetic station {planted.seed}",
        "monthly": {"file": "monthly.csv"},
        "duty": {"flow_m3_s": reading["flow"], "head_m": reading["head"], "power_kw": reading["power"]},
        "accuracy": {f"{name}_pct": error for name, error in planted.accuracy.items()},
        "tariff": tariff(planted.cause, bills["demand_kw"].max()),
    }
    if level >= 2:
        sections |= description(replace(built, daily_m3=built.daily_m3 * planted.biases["flow"]))
        pump["curve"] = sections.pop("curve")
    if level >= 3:
        sections["logs"] = _write_logs(log, len(planted.truth.pumps), folder)
    text = "".join(f"{key} = {toml(value)}\n" for key, value in (sections | {"pumps": [pump]}).items())
    (folder / "station.toml").write_text(text, encoding="utf-8")
    return folder
