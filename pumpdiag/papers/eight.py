"""Lindau (2023)."""

from typing import Any

import pandas as pd

from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.equations import indicators
from pumpdiag.equations.pipes import hazen_williams
from pumpdiag.equations.water import velocity
from pumpdiag.papers import example

# The measure that Lindau chose for each station.
CHOICES = {
    "ea-01": "pump_set",
    "ea-02": "pump_set_and_main",
    "ea-03": "pump_set_and_main",
    "ea-04": "pump_set_and_main",
    "ea-05": "pump_set_and_main",
    "ea-06": "pump_set",
    "ea-07": "pump_set_and_main",
    "ea-08": "pump_set",
}
NAMES = list(CHOICES)


def figures() -> dict[str, Any]:
    results: dict[str, Any] = {name: diagnose(example(name)) for name in NAMES}
    ea02, ea07 = results["ea-02"], results["ea-07"]
    a, january = ea02.assessment, ea02.survey.station.monthly.iloc[-1]
    january_m3_s = january["volume_m3"] / january["hours"] / 3600
    rated_kw = ea02.survey.spec.pumps[0].rated_power_kw
    return {name: result.assessment.efficiency_pct for name, result in results.items()} | {
        "efficiency": a.efficiency_pct,
        "uncertainty": a.efficiency_uncertainty_pct,
        "cen": a.cen,
        "slope": a.regression.slope_kwh_m3,
        "intercept": a.regression.intercept_kwh,
        "r2": a.regression.r2,
        "t_slope": a.regression.t_slope,
        "t_intercept": a.regression.t_intercept,
        "loss": hazen_williams(january_m3_s, length_m=2100 + 57, diameter_m=0.3, c=97, constant=10.66, power=4.87),
        "velocity": velocity(flow_m3_s=0.14233, diameter_m=0.3),
        "npsh": a.npsh_available_m,
        "rc": a.rc_pct * indicators.peak_use(1, 185) / indicators.peak_use(1, rated_kw),
        "ph4": a.ph4_pct,
        **{id: ea02.measure(id).saving_kwh_year for id in ("motor", "pump_set", "pump_set_and_main")},
        "ea-07_set": ea07.measure("pump_set").saving_kwh_year / 1000,
        "ea-07_kw": ea07.measure("pump_set_and_main").saving_kw,
        "ea-07_main": ea07.measure("pump_set_and_main").saving_kwh_year / 1000,
    }


TABLES = {"choices": lambda: pd.DataFrame({"measure": CHOICES}).rename(index=str.upper).rename_axis("station")}
