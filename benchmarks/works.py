"""What each measure does to a synthetic station, and what it truly costs there."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from planted import Curve, Plant, Planted, market_efficiency, motor_kw
from scipy.optimize import brentq

from pumpdiag.equations import costs

Works = dict[str, dict[str, Any]]  # each measure's settings, by its id

NEW_MOTOR, NEW_MAIN_C, LINED_C = 0.955, 130, 120
NEW_SETS = ("pump_set", "right_sized_pump", "baseline", "baseline_level_rule", "pump_set_and_main", "main_lining")
LEVEL_RULES = ("level_rule", "larger_reservoir", "baseline_level_rule")
_OPEN_THE_VALVE = {"open_valve", "impeller_trim", "drive", *NEW_SETS} - {"pump_set"}
_INFLATION = 1.33  # since the published curves


def true_prices(planted: Planted) -> dict[str, float]:
    """Sets and mains are scattered about the published curves. The other works are a random share of those."""
    rng, plant = np.random.default_rng([planted.seed, 2]), planted.described
    one, sets = costs.pump_sets_cost(motor_kw(plant) / 0.7355 * np.array([1, plant.duty + 1]))
    one, sets = _INFLATION * rng.lognormal(0, 0.2) * np.array([one, sets])
    per_metre = _INFLATION * rng.lognormal(0, 0.2) * 800 * (plant.diameter_mm / 300) ** 1.4
    main, rule = per_metre * plant.length_m, rng.uniform(3000, 20_000)
    prices = dict.fromkeys(("pump_set", "right_sized_pump", "baseline"), sets) | {
        "baseline_level_rule": sets + rule,
        "pump_set_and_main": sets + 1.5 * main,
        "main_lining": sets + main * rng.uniform(0.25, 0.6),
        "main_cleaning": main * rng.uniform(0.03, 0.1),
        "overhaul": sets * rng.uniform(0.15, 0.35),
        "motor": sets * rng.uniform(0.15, 0.35),
        "impeller_trim": sets * rng.uniform(0.02, 0.08),
        "drive": plant.duty * one * rng.uniform(0.25, 0.6),
        "level_rule": rule,
        "larger_reservoir": rule + (plant.tank_m3 or 0) / 2 * rng.uniform(800, 2000),
    }
    return {id: float(round(price)) for id, price in prices.items()}


def needed_head(plant: Plant, flow: float) -> float:
    velocity = flow / (math.pi * (plant.diameter_mm / 1000) ** 2 / 4)
    return plant.static_m + plant.friction_m(flow) + plant.valve_k * velocity**2 / 19.62


def with_hourly_speeds(plant: Plant) -> Plant:
    """A drive on a direct feed gives the head that each hour needs, as far as full speed can."""

    def speed_for(flow: float) -> float:
        def excess(speed: float) -> float:
            return speed**2 * plant.pumps[0].head(flow / plant.duty / speed) - needed_head(plant, flow)

        return brentq(excess, 0.1, 1) if excess(1) > 0 else 1

    return replace(plant, hourly_speeds=tuple(speed_for(share * plant.daily_m3 / 86_400) for share in plant.pattern))


def _with_main_works(plant: Plant, planted: Planted, works: Works) -> Plant:
    if "main_cleaning" in works and planted.cause == "fouled_main":
        return replace(plant, c=planted.described.c)
    if "main_lining" in works:
        return replace(plant, c=LINED_C)
    if "pump_set_and_main" in works:
        return replace(plant, c=NEW_MAIN_C, diameter_mm=works["pump_set_and_main"]["diameter_mm"])
    return plant


def _trimmed(pump: Curve, share: float) -> Curve:
    return replace(
        pump,
        best_m3_s=share * pump.best_m3_s,
        best_head_m=share**2 * pump.best_head_m,
        best_efficiency=pump.best_efficiency * (1 - 0.15 * (1 - share)),
    )


def _with_fewer_pumps(plant: Plant, order: dict[str, Any]) -> Plant:
    assist_m3 = (order["assist_below_m3"], order["assist_until_m3"]) if "assist_below_m3" in order else None
    return replace(plant, duty=order["pumps_running"], assist_m3=assist_m3)


def _with_pump_works(plant: Plant, works: Works) -> Plant:
    for order in (works[id] for id in NEW_SETS if id in works):
        flow = order["flow_l_s"] / 1000 / order["pumps"]
        pump = Curve(flow, order["head_m"], market_efficiency(flow), shutoff_ratio=1.25, exponent=2.1, idle_power=0.48)
        plant = replace(plant, pumps=(pump,), duty=order["pumps"], motor_efficiency=NEW_MOTOR)
    if "prefer_pump" in works:
        plant = replace(plant, pumps=(plant.pumps[-1 if works["prefer_pump"]["pump"] == "B2" else 0],))
    if "fewer_pumps" in works:
        plant = _with_fewer_pumps(plant, works["fewer_pumps"])
    if "overhaul" in works:
        plant = replace(plant, pumps=tuple(replace(pump, leak=0, head_left=1) for pump in plant.pumps))
    if "motor" in works:
        plant = replace(plant, motor_efficiency=NEW_MOTOR)
    if "impeller_trim" in works:
        share = works["impeller_trim"]["impeller_pct"] / 100
        plant = replace(plant, pumps=tuple(_trimmed(pump, share) for pump in plant.pumps))
    return plant


def _with_control_works(plant: Plant, works: Works) -> Plant:
    if "drive" in works:
        plant = replace(plant, motor_efficiency=0.97 * plant.motor_efficiency)
        if plant.tank_m3 is None:
            return with_hourly_speeds(plant)
        plant = replace(plant, speed=works["drive"].get("speed_pct", 100) / 100)
    for rule in (works[id] for id in LEVEL_RULES if id in works and plant.tank_m3):
        tank_m3 = rule.get("useful_volume_m3", plant.tank_m3)
        plant = replace(plant, tank_m3=tank_m3, reserve_share=rule.get("start_below_m3", 0.3 * tank_m3) / tank_m3)
    return plant


def _throttled_to(plant: Plant, flow: float) -> Plant:
    spare = plant.speed**2 * plant.pumps[0].head(flow / plant.duty / plant.speed) - needed_head(plant, flow)
    velocity = flow / (math.pi * (plant.diameter_mm / 1000) ** 2 / 4)
    return replace(plant, valve_k=max(spare, 0) * 19.62 / velocity**2)


def after(planted: Planted, works: Works) -> Plant:
    """The true station, once the works are done as their settings say."""
    plant = replace(planted.truth, valve_k=0) if _OPEN_THE_VALVE & set(works) else planted.truth
    plant = _with_control_works(_with_pump_works(_with_main_works(plant, planted, works), works), works)
    limits = [settings["most_flow_l_s"] for settings in works.values() if "most_flow_l_s" in settings]
    return _throttled_to(plant, limits[0] / 1000) if limits else plant
