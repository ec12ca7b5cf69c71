"""Each reading held against the others. Where two are far apart one was misread, and nothing is adopted."""

from collections.abc import Iterator

import numpy as np

from pumpdiag.equations.water import Values, ratio
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.demand import TYPICAL_PATTERN
from pumpdiag.model.pump_sets import Sets, duty_of_one, is_unattainable
from pumpdiag.model.records.present import ALL_DAY_H
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Doubt
from pumpdiag.plain import nan

# These limits are this project's judgement.
_MOST_LOAD = 1.5  # power drawn over the rating of all the motors; their losses and a service factor give 1.3
_LEAST_LOAD = 0.1  # of one motor's rating, with no drive
_MOST_FLOW_APART = 2.2  # a direct feed, or a second pump, may double a reading
_QUIET_DAY = 1.3  # the mean day over a quiet one
_HOURS_A_YEAR_AT_LEAST = 1000  # that give the highest flow that a volume of unknown hours is likely to mean


def unattainable(efficiency_pct: float) -> str:
    return _(
        "An efficiency of {value:.1f} % is far above what a new pump attains at this flow and head. "
        "Check that the volume, the head and the energy are of the same pumps.",
        value=efficiency_pct,
    )


def is_overloaded(kw: Values, installed_kw: Values) -> Values:
    return kw > _MOST_LOAD * installed_kw


def power_against_rating(kw: float, installed_kw: float) -> str:
    return _(
        "The pumps draw {kw:,.1f} kW while they run, but their motors are rated for {rated:,.1f} kW in all. "
        "Check the power or the energy, the hours, and that every pump is listed.",
        kw=kw,
        rated=installed_kw,
    )


def _power_against_rating(survey: Survey, record: PumpingRecord) -> Iterator[Doubt]:
    installed_kw, pumps = survey.spec.installed_kw, survey.spec.pumps
    may_be_slowed = any(pump.control == "drive" or pump.speed < 1 for pump in pumps) or record.source == "logs"
    least_kw = 0 if may_be_slowed else _LEAST_LOAD * min((nan(pump.rated_power_kw) for pump in pumps), default=np.nan)
    is_out = is_overloaded(record.power_kw, installed_kw) or 0 < record.power_kw < least_kw
    if is_out and "energy" not in record.guessed:
        yield Doubt("power_against_rating", power_against_rating(record.power_kw, installed_kw))


def _other_flows(survey: Survey) -> Iterator[float]:
    """What the pumps give by a reading, and by the months' own flows."""
    months, duty = survey.recent.station.monthly, survey.spec.duty
    if duty and duty.flow_m3_s:
        yield duty.flow_m3_s
    if months is not None:
        yield months["flow_m3_s"][months["flow_m3_s"] > 0].median()


def _most_flow_m3_s(survey: Survey) -> float:
    """With every pump at the end of its curve."""
    pairs = zip(survey.spec.pumps, survey.station.curves, strict=False)
    ends = [(pump.duty + pump.standby) * max(curve.flows) if curve else np.nan for pump, curve in pairs]
    return sum(ends) or np.nan


def _quiet_hours_allowance(survey: Survey, record: PumpingRecord) -> float:
    """How many times their least flow the mean may be, for pumps that never stop and so follow the demand."""
    if not ratio(nan(record.hours), nan(record.period_days)) >= ALL_DAY_H:
        return 1.0
    pattern = np.array(survey.spec.demand.pattern or TYPICAL_PATTERN)
    return float(_QUIET_DAY * pattern.mean() / pattern[pattern > 0].min())


def _volume_against_flow(survey: Survey, record: PumpingRecord) -> Iterator[Doubt]:
    flow = np.fmax(record.flow_m3_s, ratio(nan(record.volume_m3), DAY_S * nan(record.period_days)))
    most_apart = max(_MOST_FLOW_APART, _quiet_hours_allowance(survey, record))
    others = [each for each in _other_flows(survey) if flow > most_apart * each]
    by_the_curves = _most_flow_m3_s(survey)
    if flow > _MOST_FLOW_APART * by_the_curves:
        others.append(by_the_curves)
    if not any(pump.control == "drive" for pump in survey.spec.pumps):
        others += [each for each in _other_flows(survey) if 0 < _MOST_FLOW_APART * record.flow_m3_s < each]
    if others:
        message = _(
            "The records come to {flow:,.1f} L/s, but the pumps give {other:,.1f} L/s by their curve or their reading. "
            "Check the volume, the hours and the units.",
            flow=1000 * flow,
            other=1000 * others[0],
        )
        yield Doubt("volume_against_flow", message)


def _efficiency_against_attainable(survey: Survey, record: PumpingRecord, efficiency_pct: float) -> Iterator[Doubt]:
    spec, flow = survey.spec, record.flow_m3_s
    if not flow > 0:
        flow = nan(record.a_year(record.volume_m3)) / (3600 * _HOURS_A_YEAR_AT_LEAST)
    if flow > 0 and record.head_m > 0:
        duty = duty_of_one(spec, flow, record.head_m, record.sets_running or Sets.of(spec).count)
        if is_unattainable(efficiency_pct, *duty, spec):
            yield Doubt("above_attainable", unattainable(efficiency_pct))


def cross_checks(survey: Survey, efficiency_pct: float) -> tuple[Doubt, ...]:
    record = survey.record
    if record is None or record.source == "curves":
        return ()
    return (
        *_power_against_rating(survey, record),
        *_volume_against_flow(survey, record),
        *_efficiency_against_attainable(survey, record, efficiency_pct),
    )
