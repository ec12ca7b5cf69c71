"""Martim et al. (2020), and why the new main saved so much less than it could."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.diagnosis.what_if import main_sizes
from pumpdiag.equations import mains
from pumpdiag.equations.curves import PumpCurve
from pumpdiag.equations.pipes import Pipe, System, hazen_williams
from pumpdiag.equations.pumps import Running, in_parallel
from pumpdiag.equations.water import hydraulic_kw
from pumpdiag.papers import example

LENGTH_M, LIFT_M, PRICE, MOTOR = 2735.1, 30, 0.40331, 0.945
BILLS_KWH = (16_168.52, 12_316.23)  # means of 30-day months, before and after
OLD_PUMP = np.array([[69.7 / 3600, 105.8 / 3600], [82.9, 71.5], [0.71, 0.75]])  # flow, head and efficiency: table 2
MATCHED = (114.5 / 3600, 32.8, 0.69)  # table 3, in DN 300
MEASURED_PCT = 100 * (1 - BILLS_KWH[1] / BILLS_KWH[0])


def _saving_pct(head_m: float, efficiency: float) -> float:
    return float(100 * (1 - head_m / efficiency / (OLD_PUMP[1, 0] / OLD_PUMP[2, 0])))


def figures() -> dict[str, Any]:
    flow, efficiency, kw_year = 0.0195, 0.70 * MOTOR, 16 * 365 * PRICE
    k = mains.bresse_k(pipe_cost=1801.53, power_cost=68_904.67, factor=0.019, efficiency=efficiency)
    consistent_k = mains.bresse_k(pipe_cost=0.12 * 1608.5, power_cost=kw_year, factor=0.019, efficiency=efficiency)
    prevedello_m = mains.prevedello_m(
        flow_m3_s=flow,
        pipe_cost=100 * 7.4 * 0.10,
        exponent=1.8291,
        power_cost=kw_year,
        efficiency=efficiency,
        roughness_m=1e-5,
        weight_n_m3=997.05 * 9.81,
    )
    result: Any = diagnose(example("campo-limpo"))
    return {
        "old_loss": hazen_williams(OLD_PUMP[0, 0], LENGTH_M, 0.125, 140),
        "new_loss": hazen_williams(OLD_PUMP[0, 0], LENGTH_M, 0.3, 150),
        "measured": MEASURED_PCT,
        "prevedello": 1000 * prevedello_m,
        "bresse_k": k,
        "bresse": 1000 * mains.bresse_m(k, flow),
        "bresse_consistent": 1000 * mains.bresse_m(consistent_k, flow),
        "best": result.renewal.best_diameter_mm,
        "power": result.assessment.power_kw,
        "theoretical": _saving_pct(*MATCHED[1:]),
    }


@dataclass(frozen=True)
class OffCurve:
    """The old pump on the new main, on curves assumed through its two published points."""

    curve: PumpCurve
    old: System
    new: System
    flow_m3_s: float
    head_m: float
    cases: list[dict[str, Any]]


def off_its_curve() -> OffCurve:
    flows, heads, efficiencies = OLD_PUMP
    falling = PumpCurve.from_points((flows, heads), (flows, efficiencies))
    rising = PumpCurve.from_points((flows, heads), shaft_kw=(flows, hydraulic_kw(flows, heads) / efficiencies))
    old, new = (System(LIFT_M, ((Pipe(LENGTH_M, bore, c),),)) for bore, c in ((0.125, 140), (0.3, 150)))
    point = in_parallel([Running(falling)], new.head)
    flow, head = point.flow_m3_s, point.head_m
    implied = efficiencies[0] * head / heads[0] / (1 - MEASURED_PCT / 100)
    cases = [
        ("A matched pump (the paper's table 3)", *MATCHED),
        ("Old pump, power rising in a line (assumed)", flow, head, float(rising.efficiency(flow))),
        ("Old pump, at the efficiency that the bills imply", flow, head, implied),
        ("Old pump, efficiency on a parabola (assumed)", flow, head, float(falling.efficiency(flow))),
    ]
    rows = [
        {
            "name": name,
            "flow_l_s": 1000 * q,
            "head_m": h,
            "pump_efficiency_pct": 100 * e,
            "saving_pct": _saving_pct(h, e),
        }
        for name, q, h, e in cases
    ]
    return OffCurve(falling, old, new, flow, head, rows)


def best_by_discount(result: Diagnosis) -> list[tuple[int, float]]:
    """The best size at each real rate."""
    if result.renewal is None:
        return []
    duties, found = result.renewal.duties, []
    for rate in range(0, 13, 2):
        compared = main_sizes(
            result.survey, duties, price_per_kwh=duties.price_per_kwh, pipe_factor=1, discount=rate / 100, flow_factor=1
        )
        found += [(rate, compared.best_diameter_mm)] if compared else []
    return found
