"""The logs with the power and the flow that they lack, each marked as an estimate."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations.pumps import Running
from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.schema.records import Duty
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import align_logs, control_of, pump_named
from pumpdiag.model.estimates import amps
from pumpdiag.model.estimates.on_curve import READING_ERROR_PCT, OnCurve, flow_on_curve
from pumpdiag.model.estimates.strokes import running_by_the_level
from pumpdiag.model.estimates.wet_well import WetWell, estimate_of, flow_from_the_level
from pumpdiag.model.log_signals import (
    ESTIMATED_COLUMNS,
    column_of,
    first_known,
    is_on,
    measured_head,
    source_levels,
    speed_of,
)
from pumpdiag.model.pipework import system_of
from pumpdiag.model.pump_sets import Sets, as_running, running
from pumpdiag.model.records.reading import duty_reading
from pumpdiag.model.resampling import cumulative
from pumpdiag.notices import Estimate, Noted, Notices
from pumpdiag.plain import first_positive, nan

# These are this project's judgement.
_ONE_READING_ERROR_PCT = 8  # an instrument's error, and the levels that move between one run and the next
_ONE_READING_ON_A_DRIVE_ERROR_PCT = 25
_MOST_AMPS = 1.15  # of the rated ones: more than this is of another motor too
_SLOWED = 0.93  # of the rated speed: less than any slip gives
_LEAST_LEVELS = 10


@dataclass(frozen=True)
class Completed:
    station: Station
    wet_well: WetWell | None = None


def _with(log: Log, values: Values, estimate: Estimate) -> Log:
    frame = log.frame.assign(**{ESTIMATED_COLUMNS[estimate.quantity]: values})
    return replace(log, frame=frame, estimates=(*log.estimates, estimate))


def _on(spec: Spec, log: Log) -> Array:
    return is_on(log.frame, pump_named(spec, log.pump), log.source.off_below_kw)


def _is_logged(key: str, log: Log, logs: tuple[Log, ...]) -> bool:
    """By this log, or at the same time by another that is of its pump or of the whole station."""
    start, end = log.span_s
    return key in log.frame or any(
        key in other.frame and other.span_s[0] < end and other.span_s[1] > start
        for other in logs
        if log.pump is None or other.pump in (None, log.pump)
    )


def _power_from_amps(spec: Spec, log: Log) -> Noted[Log]:
    notices, frame, pump, duty = Notices(), log.frame, pump_named(spec, log.pump), spec.duty or Duty()
    current, has_drive = frame["current_a"].to_numpy(), control_of(spec, log) == "drive"
    has_drive = has_drive or bool((speed_of(frame, pump)[_on(spec, log) == 1] < _SLOWED).any())
    given_volts = first_positive(*map(nan, (log.source.voltage_v, duty.voltage_v, pump.rated_voltage_v)))
    volts = first_known(column_of(frame, "voltage_v"), given_volts)
    factor = first_known(column_of(frame, "power_factor"), nan(log.source.power_factor or duty.power_factor))
    if not np.isnan(volts + factor).all():
        kw, estimate = notices.take(amps.by_a_stated_factor(current, volts, factor, has_drive=has_drive))
        return Noted(_with(log, kw, estimate), notices)
    if reason := amps.why_not_from_amps(pump, has_drive=has_drive):
        return Noted(log, amps.no_power(reason).notices)
    runs, most = _on(spec, log) == 1, 1 if log.pump else Sets.of(spec).installed
    if not runs.any():
        return Noted(log)
    count = np.clip(np.ceil(current[runs] / (_MOST_AMPS * nan(pump.rated_current_a))), 1, most)
    found = notices.take(amps.by_the_nameplate(pump, current[runs] / count, volts[runs]))
    if found is None:
        return Noted(log, notices)
    power = 0 * current
    power[runs] = count * found[0]
    return Noted(_with(log, power, found[1]), notices)


def _with_well_levels(station: Station) -> Station:
    """With a wet well and no reservoir, a level is the well's, whatever its header."""
    if not (station.spec.wet_well and station.spec.reservoir is None):
        return station
    logs = (
        log
        if "suction_level_m" in log.frame
        else replace(log, frame=log.frame.rename(columns={"tank_level_m": "suction_level_m"}))
        for log in station.logs
    )
    return replace(station, logs=tuple(logs))


def _with_running_by_the_level(logs: tuple[Log, ...], time_s: Array, level_m: Array) -> tuple[Log, ...]:
    runs = pd.Series(running_by_the_level(time_s, level_m), time_s, float)
    return tuple(
        replace(log, frame=log.frame.assign(status=runs.reindex(log.frame["start_s"]).ffill(limit=3).to_numpy()))
        if "suction_level_m" in log.frame
        else log
        for log in logs
    )


def _by_the_wet_well(station: Station) -> Noted[Completed]:
    """A station that has a flow meter keeps it, and the well is only a check on it."""
    notices, spec, logs = Notices(), station.spec, station.logs
    time_s, level_m = source_levels(logs)
    if spec.wet_well is None or len(time_s) < _LEAST_LEVELS:
        return Noted(Completed(station))
    if all(np.isnan(_on(spec, log)).all() for log in logs):
        logs = _with_running_by_the_level(logs, time_s, level_m)
    aligned = align_logs(spec, logs).value
    found = flow_from_the_level(aligned, time_s, level_m, spec.wet_well.area_m2)
    if any("flow_m3_s" in log.frame for log in logs):
        return Noted(Completed(station, found.value[0] if found.value else None))
    if found.value is None:
        return Noted(Completed(station), found.notices)
    (well, flows), total = found.value, aligned.total
    estimate = notices.take(estimate_of(well))

    def with_its_share(log: Log) -> Log:
        if log.pump not in aligned.pumps or np.isnan(_on(spec, log)).all():
            return log
        on, running = column_of(aligned.pumps[log.pump], "on"), column_of(total, "running")
        own = flows * (np.nan_to_num(ratio(on, running)) if log.pump else 1)
        starts_s = log.frame["start_s"].to_numpy()
        edges_s = np.array([starts_s, starts_s + np.maximum(log.frame["held_s"].to_numpy(), 1e-3)])
        amount, hours = (np.diff(cumulative(total, each, edges_s), axis=0)[0] for each in (own, 0 * own + 1))
        return _with(log, ratio(amount, hours), estimate)

    return Noted(Completed(replace(station, logs=tuple(map(with_its_share, logs))), well), notices)


def _is_metered(log: Log, logs: tuple[Log, ...]) -> bool:
    """Whether an instrument logged a flow or a power for its pumps."""
    estimated = {ESTIMATED_COLUMNS[each.quantity] for other in logs for each in other.estimates}
    return any(_is_logged(key, log, logs) for key in ESTIMATED_COLUMNS.values() if key not in estimated)


def _by_one_reading(station: Station, log: Log) -> Noted[Log]:
    """While they run, the pumps give what `[duty]` measured. That is of all the duty pumps."""
    notices, spec, on = Notices(), station.spec, _on(station.spec, log)
    if np.isnan(on).all() or log.means_only or _is_metered(log, station.logs):
        return Noted(log)
    reading, share = duty_reading(spec, system_of(spec).value).value, on / (Sets.of(spec).count if log.pump else 1)
    error_pct = _ONE_READING_ON_A_DRIVE_ERROR_PCT if control_of(spec, log) == "drive" else _ONE_READING_ERROR_PCT
    for name, value in (("flow", reading.flow_m3_s), ("energy", reading.power_kw)):
        if value > 0 and not _is_logged(ESTIMATED_COLUMNS[name], log, station.logs):
            own_pct = max([error_pct, *(each.error_pct for each in reading.estimates if each.quantity == name)])
            log = _with(log, share * value, Estimate(name, "one_reading", own_pct))
            message = _("Whenever the log shows the pumps running, they give the one reading of [duty].")
            notices.assume("logs.status", message)
    return Noted(log, notices)


def _pumps_of(station: Station, log: Log) -> list[tuple[Pump, Running]]:
    spec = station.spec
    if log.pump is None:
        return list(zip(Sets.of(spec).pumps, running(station), strict=False))
    pump = pump_named(spec, log.pump)
    curve = next((curve for each, curve in zip(spec.pumps, station.curves, strict=False) if each is pump), None)
    return [(pump, replace(as_running(pump, curve), count=1))] if curve else []


def _by_the_curve(station: Station, log: Log) -> Noted[Log]:
    notices, spec, pumps, frame = Notices(), station.spec, _pumps_of(station, log), log.frame
    on = _on(spec, log)
    if not pumps or log.means_only or not (on == 1).any():
        return Noted(log)
    power_errors = [each.error_pct for each in log.estimates if each.quantity == "energy"]
    is_an_echo = any(each.quantity == "energy" and not each.is_evidence for each in log.estimates)
    power_kw = np.full(len(frame), np.nan) if is_an_echo else column_of(frame, "power_kw")
    readings = OnCurve(
        pumps=pumps,
        speeds=speed_of(frame, pumps[0][0])[on == 1],
        head_m=measured_head(frame, spec).value[on == 1],
        power_kw=power_kw[on == 1],
        power_error_pct=max([READING_ERROR_PCT, *power_errors]),
    )
    found = notices.take(flow_on_curve(spec, readings))
    if found is None:
        return Noted(log, notices)
    flows = 0 * on
    flows[on == 1] = found[0]
    return Noted(_with(log, flows, found[1]), notices)


def has_a_flow(station: Station) -> bool:
    """Whether any record gives a flow or a volume."""
    spec, months = station.spec, station.monthly
    by_months = months is not None and months[["volume_m3", "flow_m3_s"]].notna().any(axis=None)
    stated = (spec.duty and spec.duty.flow_m3_s) or (spec.yearly and spec.yearly.volume_m3)
    return bool(by_months or stated or any("flow_m3_s" in log.frame for log in station.logs))


def with_estimates(station: Station) -> Noted[Completed]:
    """Each method is used only for what the better ones before it leave unknown."""
    notices, station = Notices(), _with_well_levels(station)

    def from_amps(log: Log) -> Log:
        is_wanted = "current_a" in log.frame and not log.means_only and not _is_logged("power_kw", log, station.logs)
        return notices.take(_power_from_amps(station.spec, log)) if is_wanted else log

    completed = notices.take(_by_the_wet_well(replace(station, logs=tuple(map(from_amps, station.logs)))))
    station = completed.station
    if station.spec.duty:
        station = replace(station, logs=tuple(notices.take(_by_one_reading(station, log)) for log in station.logs))
    if not has_a_flow(station):
        station = replace(station, logs=tuple(notices.take(_by_the_curve(station, log)) for log in station.logs))
    return Noted(replace(completed, station=station), notices)
