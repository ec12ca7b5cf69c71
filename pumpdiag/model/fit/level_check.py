"""The flow meter checked against a tank's level, which needs no pump curve and no pipe data."""

import numpy as np
import pandas as pd

from pumpdiag.equations.statistics import fit_line
from pumpdiag.inputs.station import Station
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.estimates.wet_well import WetWell
from pumpdiag.model.fit.misfit import LevelCheck
from pumpdiag.model.instruments import deviation_of
from pumpdiag.model.resampling import cumulative
from pumpdiag.model.survey import Survey
from pumpdiag.model.tank_levels import level_rows, tank_area_m2

# These are this project's judgement.
_TANK_AREA = 0.03  # standard deviation of a tank's area and of its level gauge
_LEAST_STEPS = 100
_LEAST_SWITCHING = 0.1  # deviation of the number of pumps that run at the same hour of different days
_MOST_DEVIATION = 0.1
_MOST_TOGETHER = 0.1  # of a wet well's cycles, with several pumps: the usual flow must be of one


def level_check(survey: Survey) -> LevelCheck | None:
    aligned = survey.recent.aligned
    if aligned is None or any(each.quantity == "flow" for each in aligned.estimates):
        return None
    return _by_a_wet_well(survey.wet_well, aligned.total) if survey.wet_well else _by_a_tank(survey.station, aligned)


def _by_a_wet_well(well: WetWell, total: pd.DataFrame) -> LevelCheck | None:
    metered = total["flow_m3_s"][total["on"] == 1].median()
    if not metered > 0 or well.cycles["pumps"].str.contains(" + ", regex=False).mean() > _MOST_TOGETHER:
        return None
    drawn = well.cycles["flow_l_s"].median() / 1000
    return LevelCheck(log_factor=float(np.log(metered / drawn)), deviation=deviation_of(well.flow_error_pct / 100))


def _by_a_tank(station: Station, aligned: AlignedLogs) -> LevelCheck | None:
    """At the same hour of the day the demand is the same, so the level's slope differs by the true inflow alone."""
    area, rows = tank_area_m2(station.spec), level_rows(station)
    if area is None or len(rows) < _LEAST_STEPS:
        return None
    total, time = aligned.total, rows["start_s"].to_numpy()
    hours, rate = np.diff(time) / 3600, 3600 * total["flow_m3_s"].to_numpy()
    steps = pd.DataFrame(
        {
            "inflow": np.diff(cumulative(total, rate, time)) / hours,
            "rise": area * np.diff(rows["tank_level_m"]) / hours,
            "running": np.diff(cumulative(total, total["running"].to_numpy(), time)) / hours,
            "logged": np.diff(cumulative(total, np.isfinite(rate), time)) / hours,
        }
    )
    # A step beside a start or a stop holds an unknown part of each.
    running = steps["running"].round(2)
    is_steady = (running == running.shift()) & (running == running.shift(-1)) & (running % 1 == 0)
    usable = steps[is_steady & (steps["logged"].round(2) == 1)]
    hour = pd.Series(rows["wall_s"].to_numpy()[:-1] // 3600 % 24)[usable.index]
    unusual = usable - usable.groupby(hour).transform("mean")
    fit = fit_line(unusual["inflow"], unusual["rise"]) if len(usable) >= _LEAST_STEPS else None
    if fit is None or not fit.slope > 0 or unusual["running"].std() < _LEAST_SWITCHING:
        return None
    deviation = float(np.hypot(_TANK_AREA, fit.standard_error / fit.spread_x**0.5 / fit.slope))
    return (
        LevelCheck(log_factor=-float(np.log(fit.slope)), deviation=deviation) if deviation < _MOST_DEVIATION else None
    )
