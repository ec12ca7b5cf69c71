"""Silva (2021)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.diagnosis.steps import diagnose
from pumpdiag.equations import tank
from pumpdiag.equations.water import WEIGHT_N_M3
from pumpdiag.inputs.logs.reader import read_logs
from pumpdiag.inputs.schema.records import LogFile, MonthlyFile
from pumpdiag.inputs.station import Station
from pumpdiag.inputs.tables.monthly import read_monthly
from pumpdiag.inputs.to_frames import monthly_frame
from pumpdiag.papers import PUBLISHED, example
from pumpdiag.papers.bill import priced

# Synthetic: the shape that section 7.2.3 describes in words, at its first pattern's 1,073 m³ a day.
PLANTED = np.array([0.4] * 6 + [0.7, 1.1] + [1.35] * 12 + [1.0, 0.8, 0.6, 0.5])
PLANTED_M3_DAY, INFLOW_M3_H, USEFUL_HEIGHT_M = 1073.4, 90, 3.47


def long_record() -> pd.DataFrame:
    """The 29 months of table 15."""
    file = PUBLISHED / "well_29_months.csv"
    return read_monthly(file.read_bytes(), MonthlyFile(file=file.name), WEIGHT_N_M3)[0]


TABLES = {"months": lambda: monthly_frame(long_record())}


def with_synthetic_log() -> Station:
    """The well with a made-up fortnight of tank level and flow. The real ones are printed only as figures."""
    station = example("well").varied(reservoir={"useful_height_m": USEFUL_HEIGHT_M}, monthly=None, duty=None)
    given, days = station.spec.reservoir, 14
    assert given is not None
    day = tank.Day.cut(PLANTED, None, given.no_pumping, 0.25)
    band = tank.Band.float_switch(day, given.start_below_m3, given.useful_volume_m3)
    run = tank.simulate(day, INFLOW_M3_H, PLANTED_M3_DAY / 24, band, days, trace=True)
    stored = np.r_[given.useful_volume_m3, run.levels_m3[:, 0]]
    rows = {
        "time": pd.date_range("2020-10-01", periods=96 * days, freq="15min"),
        "tank_level_m": (stored[:-1] * USEFUL_HEIGHT_M / given.useful_volume_m3).round(3),
        "flow_m3_h": np.abs(4 * np.diff(stored) + np.tile(day.demand, days) * PLANTED_M3_DAY / 24).round(2),
    }
    content = pd.DataFrame(rows).to_csv(index=False).encode()
    logs, _account = read_logs(content, LogFile(file="synthetic.csv", decimal="."), WEIGHT_N_M3)
    return replace(station, logs=tuple(logs), monthly=None, marked={"logs": "synthetic"})


def figures() -> dict[str, Any]:
    result: Any = diagnose(priced(example("well")))
    station, january = result.survey.station, result.survey.station.monthly.iloc[0]
    january_head_m = result.survey.system.head(january["volume_m3"] / january["hours"] / 3600)
    return {f"cen_{at}": each.cen for at, each in enumerate(result.well.months)} | {
        "potential": result.well.potential_kwh,
        "net": result.well.potential_net_kwh,
        "peak": result.billing.peak_energy_pct,
        "curve": station.curves[0].head(152.54 / 3600, 3000 / 3540),
        "flow": 3.6 * result.duty_point.flow_l_s,
        "head": result.duty_point.head_m,
        "head_january": january_head_m + 40.65 - result.well.dynamic_depth_m,
    }
