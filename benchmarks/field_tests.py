"""What the field test that a plan asks for would find at a synthetic station, as keys of its station file."""

from collections.abc import Collection
from typing import Any

import numpy as np
from planted import Planted, run

COST = 5000  # of a visit, in R$: this project's judgement
_CLAMP_ON_ERROR_PCT = 3
_SCATTER = 0.005  # of one reading, as in the station's other records


def _readings(planted: Planted, rng: np.random.Generator) -> list[dict[str, float]]:
    """Each kind of pump at its usual point, by the station's own instruments."""
    found = []
    for pump in planted.truth.pumps:
        steps = run(planted.truth, pump, days=1)
        at = rng.choice(np.flatnonzero(steps.flow_m3_s.sum(axis=1) > 0))
        true = {"flow": steps.flow_m3_s[at].sum(), "head": steps.head_m[at, 0], "energy": steps.kw[at].sum()}
        flow, head, power = (true[name] * planted.biases[name] * rng.normal(1, _SCATTER) for name in true)
        found.append({"flow_m3_s": flow, "head_m": head, "power_kw": power})
    return found


def _meter_check(planted: Planted, metered: float, level: int, rng: np.random.Generator) -> dict[str, Any]:
    """The engineer also corrects the demand that he had typed from the meter."""
    clamp_on = 1 + rng.uniform(-1, 1) * _CLAMP_ON_ERROR_PCT / 100
    true = clamp_on * metered / planted.biases["flow"]
    check = {"metered_flow_m3_s": metered, "true_flow_m3_s": true, "error_pct": _CLAMP_ON_ERROR_PCT}
    demand = {"demand.daily_volume_m3": clamp_on * planted.described.daily_m3} if level > 1 else {}
    return {"meter_check": check} | demand


def findings(planted: Planted, level: int, causes: Collection[str]) -> dict[str, Any]:
    """Only the tests of the flow and of each pump are made. Any other is paid for, and changes nothing."""
    rng, found = np.random.default_rng([planted.seed, 3]), {}
    readings = _readings(planted, rng)
    if {"flow_meter", "worn_pump"} & set(causes):
        found |= _meter_check(planted, readings[0]["flow_m3_s"], level, rng)
    if "unequal_pumps" in causes and planted.truth.duty == 1:
        of_both = readings if len(readings) > 1 else [*readings, *_readings(planted, rng)]
        found["pump_tests"] = [{"pump": f"B{number}"} | each for number, each in enumerate(of_both, start=1)]
    return found
