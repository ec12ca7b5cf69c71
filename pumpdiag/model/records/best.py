"""The best record that there is: months, logs, yearly totals, one reading, or the curves."""

from dataclasses import replace

import numpy as np

from pumpdiag.equations.pipes import System
from pumpdiag.inputs.schema.records import Duty, Yearly
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.duty_point import DutyPoint
from pumpdiag.model.records.logged import SHORT_LOG_DAYS, from_logs
from pumpdiag.model.records.reading import from_duty
from pumpdiag.model.records.record import PumpingRecord, Reading, pump_energy, times_a_year
from pumpdiag.model.records.totals import from_monthly, from_yearly
from pumpdiag.notices import Noted
from pumpdiag.plain import known, nan

_LONGER = 1.5  # bills set the year only if they span this many times the log: this project's judgement


def _year_from_other_records(station: Station, logged: PumpingRecord) -> float | None:
    """What turns a short log into a year, where bills, yearly totals or stated hours know the year better."""
    spec, months, days = station.spec, station.monthly, nan(logged.period_days)
    duty, year = spec.duty or Duty(), spec.yearly or Yearly()
    pairs = [(year.energy_kwh, logged.energy_kwh), (year.volume_m3, logged.volume_m3)]
    if months is not None:
        for values, own in ((pump_energy(station), logged.energy_kwh), (months["volume_m3"], logged.volume_m3)):
            if (lengths := months["days"][values.notna()]).sum() > _LONGER * days:
                pairs.append((values.sum() * times_a_year(lengths), own))
    pairs.append((year.hours or duty.hours_per_year or known(365 * nan(duty.hours_per_day)), logged.hours))
    return next((known(whole / own) for whole, own in pairs if whole and own and days < SHORT_LOG_DAYS), None)


def _worth(record: PumpingRecord) -> tuple[bool, ...]:
    """What a record gives, most wanted first."""
    has_energy, has_head, is_read = record.specific_energy > 0, record.head_m > 0, not record.is_flow_from_the_curve
    metered = has_energy and is_read and "energy" not in record.guessed
    return metered and has_head, metered, is_read, has_energy, has_head


def _estimated_in(station: Station, record: PumpingRecord) -> frozenset[str]:
    """What the record itself estimates, with what the station file says was not measured."""
    return record.estimated | set(station.spec.accuracy.estimated) | _marked(station, record.source)


def _gauged(station: Station, records: list[PumpingRecord]) -> Reading | None:
    for record in records:
        estimated = _estimated_in(station, record)
        if record.flow_m3_s > 0 and record.head_m > 0 and "head" not in estimated and not record.is_flow_from_the_curve:
            return Reading(flow_m3_s=record.flow_m3_s, head_m=record.head_m, power_kw=record.power_kw)
    return None


def best_record(
    station: Station, system: System, aligned: AlignedLogs | None, curves: DutyPoint | None
) -> Noted[PumpingRecord | None]:
    """The first record that gives a measured efficiency; failing that, the one that gives the most."""
    logged = from_logs(aligned) if aligned else Noted(None)
    logged_head = logged.value.head_m if logged.value and "head" not in logged.value.estimated else np.nan
    options = (
        from_monthly(station, system, logged_head),
        logged,
        from_yearly(station.spec, system),
        from_duty(station, system, curves),
    )
    found = [(option.value, option.notices) for option in options if option.value]
    if not found:
        return Noted(None)
    best, notices = max(found, key=lambda option: _worth(option[0]))
    per_year = _year_from_other_records(station, best) if best.source == "logs" else None
    if per_year:
        best = replace(best, per_year=per_year)
        notices.warnings = [each for each in notices.warnings if each.code != "short_log"]
        message = _("The log is short, so it gives the efficiency, and the other records give the year's use.")
        notices.warn("short_log", message)
    estimated = _estimated_in(station, best)
    every = [best, *(record for record, _notices in found)]
    valve_m = next((record.valve_m for record in every if record.valve_m is not None), None)
    return Noted(replace(best, estimated=estimated, valve_m=valve_m, gauged=_gauged(station, every)), notices)


def _marked(station: Station, source: str) -> set[str]:
    """The readings of one section that the file's comments mark as assumed."""
    stems = {"flow": "flow", "volume": "flow", "head": "head", "power": "energy", "energy": "energy"}
    keys = [key.partition(".")[2] for key in station.marked if key.partition(".")[0] == source]
    return {what for key in keys for stem, what in stems.items() if key.startswith(stem) or key in ("", "file")}


def stated_estimates(station: Station) -> frozenset[str]:
    """The readings that the station file calls estimated or assumed, in any record."""
    marked = (_marked(station, source) for source in ("duty", "yearly", "monthly", "logs"))
    return frozenset(station.spec.accuracy.estimated).union(*marked)


def has_assumed_hours(station: Station) -> bool:
    """Whether the station file marks the hours of `[duty]` as assumed."""
    return any(key.startswith("duty.hours") for key in station.marked)
