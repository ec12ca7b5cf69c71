"""What field readings say about speed control: drive days against throttled days, and the pumps' real curves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pumpdiag.equations.curves import LEAST_EFFICIENCY, PumpCurve
from pumpdiag.equations.water import hydraulic_kw, ratio
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs, align_logs, control_of, pump_named
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.resampling import mean_by, resampled, total_of
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, skipped
from pumpdiag.plain import detail, known, nan

BANDS_PCT = (0, 40, 60, 70, 80, 100)  # of efficiency
# These limits are this project's judgement.
_LEAST_SPEED = 0.2  # a slower reading is of a start or a stop
_LEAST_READINGS, _LEAST_SPAN = 5, 0.15  # a curve needs so many, over this share of the highest flow
_MOST_POINTS = 1500


@dataclass(frozen=True)
class Mode:
    """The logged time under one control. Days are of 24 logged hours."""

    control: str
    logged_hours: float
    energy_kwh: float | None
    energy_kwh_day: float | None
    volume_m3_day: float | None
    specific_energy_kwh_m3: float | None
    valve_kwh_day: float | None  # electric energy that went to make the head burnt in the valve
    band_hours_pct: tuple[float, ...]  # of running time, between the efficiencies of `BANDS_PCT`


class Cloud(NamedTuple):
    readings: pd.DataFrame
    curve: PumpCurve | None  # at rated speed


@dataclass(frozen=True)
class DriveTrial:
    modes: tuple[Mode, ...]
    saving_pct: float | None  # of drive days against throttled ones, over the hours of the day that both cover
    saving_per_m3_pct: float | None
    demand_by_hour: tuple[float | None, ...]  # flow over its mean
    clouds: dict[str | None, Cloud] = detail()  # by pump


def _mode(control: str, total: pd.DataFrame) -> Mode:
    hours, matched, metered = total["hours"], total[total["matched"]], total[total["metered"]]
    days = hours[total["on"].notna()].sum() / 24
    efficiency = 100 * ratio(matched["hydraulic_kw"], matched["power_kw"])
    spent = np.histogram(efficiency.clip(0, 100), BANDS_PCT, weights=matched["hours"])[0]
    energy, volume = total_of(total["power_kw"], hours), total_of(3600 * total["flow_m3_s"], hours)
    burnt = total_of(matched["power_kw"] * ratio(matched["valve_m"], matched["head_m"]).clip(0, 1), matched["hours"])
    kwh, m3 = (nan(total_of(rate, metered["hours"])) for rate in (metered["power_kw"], 3600 * metered["flow_m3_s"]))
    return Mode(
        control=control,
        logged_hours=24 * days,
        energy_kwh=energy,
        energy_kwh_day=known(ratio(nan(energy), days)),
        volume_m3_day=known(ratio(nan(volume), days)),
        specific_energy_kwh_m3=known(ratio(kwh, m3)),
        valve_kwh_day=known(ratio(nan(burnt), days)),
        band_hours_pct=tuple(100 * spent / spent.sum()) if spent.sum() else (),
    )


def _mean_day(total: pd.DataFrame) -> pd.DataFrame:
    hourly = {key: resampled(total, key, 3600) for key in ("power_kw", "flow_m3_s")}
    return pd.DataFrame({key: mean_by(steps, steps.index.hour) for key, steps in hourly.items()}).reindex(range(24))


def _readings_of(aligned: AlignedLogs, name: str | None, weight_n_m3: float, count: int) -> pd.DataFrame:
    """One pump's steady readings, thinned. `count` equal pumps share the logged flow."""
    rows = aligned.pumps[name].assign(hours=aligned.total["hours"])
    rows = rows[(rows["on"] == 1) & (rows["flow_m3_s"] > 0) & (rows["head_m"] > 0)]
    rows = rows.iloc[:: len(rows) // _MOST_POINTS + 1]
    efficiency = ratio(hydraulic_kw(rows["flow_m3_s"], rows["head_m"], weight_n_m3), rows["power_kw"])
    return rows.assign(efficiency=efficiency, flow_m3_s=rows["flow_m3_s"] / count)


def _field_curve(readings: pd.DataFrame, *, has_drive: bool) -> PumpCurve | None:
    """The wire-to-water curve at rated speed, by similarity from readings at any speed. They must span some flow."""
    speed = readings["speed"] if has_drive else readings["speed"].fillna(1)
    similar = readings.assign(q=readings["flow_m3_s"] / speed, h=readings["head_m"] / speed**2)
    rows = similar[speed > _LEAST_SPEED].sort_values("q")
    if len(rows) < _LEAST_READINGS or np.ptp(rows["q"]) < _LEAST_SPAN * rows["q"].max():
        return None
    rated = rows[rows["efficiency"].between(LEAST_EFFICIENCY, 1)]
    efficiency = (rated["q"].to_numpy(), rated["efficiency"].to_numpy()) if len(rated) >= _LEAST_READINGS else None
    curve = PumpCurve.from_points(
        (rows["q"].to_numpy(), rows["h"].to_numpy()), efficiency, wire_to_water=True, noisy=True
    )
    return curve if 0 < curve.rated_head(rows["q"].max()) < curve.rated_head(rows["q"].median()) else None


def _rows_by_control(survey: Survey, aligned: AlignedLogs) -> dict[str, pd.DataFrame]:
    spec, every, found = survey.spec, survey.station.logs, {}
    for control in ("drive", "valve"):
        logs = [log for log in every if control_of(spec, log) == control]
        if logs:
            found[control] = (aligned if len(logs) == len(every) else align_logs(spec, logs).value).total
    return found


def _savings_pct(drive: pd.DataFrame, valve: pd.DataFrame) -> tuple[float | None, float | None]:
    """Of energy, and of energy for each m³, over the hours of the day that both controls cover."""
    with_drive, with_valve = _mean_day(drive), _mean_day(valve)
    shared = with_drive.notna().all(axis=1) & with_valve.notna().all(axis=1)
    energy, volume = ratio(with_drive[shared].sum(), with_valve[shared].sum())
    return known(100 * (1 - energy)), known(100 * (1 - ratio(energy, volume)))


def study_trial(survey: Survey) -> Noted[DriveTrial | None]:
    spec, aligned = survey.spec, survey.all_logs
    rows = _rows_by_control(survey, aligned) if aligned else {}
    if aligned is None or not rows or aligned.total["flow_m3_s"].isna().all():
        return skipped("field", _('logs of flow, pressure and power, marked control = "drive" or "valve"'))
    saving, saving_per_m3 = _savings_pct(**rows) if len(rows) == 2 else (None, None)
    by_hour = _mean_day(aligned.total)["flow_m3_s"]
    clouds = {}
    for name in aligned.pumps:
        readings = _readings_of(aligned, name, spec.specific_weight_n_m3, 1 if name else Sets.of(spec).count)
        has_drive = pump_named(spec, name).control == "drive" or "drive" in rows
        clouds[name] = Cloud(readings=readings, curve=_field_curve(readings, has_drive=has_drive))
    trial = DriveTrial(
        modes=tuple(_mode(control, total) for control, total in rows.items()),
        saving_pct=saving,
        saving_per_m3_pct=saving_per_m3,
        demand_by_hour=tuple(map(known, ratio(by_hour, by_hour.mean()))),
        clouds=clouds,
    )
    return Noted(trial)
