"""What the system asks of the pumps, for the drive study: from a log, from the demand, or at one point."""

from dataclasses import dataclass

import numpy as np

from pumpdiag.equations.curves import LEAST_HEAD_M
from pumpdiag.equations.pipes import System
from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.needs import BUSIEST_DAY
from pumpdiag.model.pipework import is_modelled
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.plain import nan

ONE_POINT = ("duty", "curves")  # sources of a record
_ALL_DAY_H = 20  # pumps that run this long each day are taken never to rest
_MOST_ROWS = 400  # of a log
_FLOWS_TRIED = 40  # into a tank


@dataclass(frozen=True)
class Load:
    """Each row is one duty that the pumps must meet, for so many hours and with so many pumps."""

    flow_m3_s: Array  # of one pump
    head_m: Array  # that is needed, without what a valve burns
    hours: Array
    count: Array
    fills_a_tank: bool = False  # so only the day's volume matters, not the flow


def _even(flows: Array, heads: Values, count: float, *, fills_a_tank: bool = False) -> Load:
    """Each of the station's flows for as long as the others."""
    ones = np.ones(len(flows))
    return Load(
        flow_m3_s=flows / count,
        head_m=ones * np.maximum(heads, LEAST_HEAD_M),
        hours=ones,
        count=ones * count,
        fills_a_tank=fills_a_tank,
    )


def _from_the_log(aligned: AlignedLogs, opened: System, *, has_drive: bool) -> Load | None:
    rows = aligned.total.query("on == 1 and flow_m3_s > 0 and head_m > 0")
    highest_first = np.argsort(rows["flow_m3_s"].to_numpy())[::-1]
    rows = rows.iloc[highest_first[:: len(rows) // _MOST_ROWS + 1]]
    head = rows["head_m"] - rows["valve_m"].fillna(0)
    if rows["valve_m"].isna().all() and not has_drive:
        head = np.minimum(opened.head(rows["flow_m3_s"]), head)
    if rows.empty or head.isna().any():
        return None
    return Load(
        flow_m3_s=(rows["flow_m3_s"] / rows["running"]).to_numpy(),
        head_m=head.clip(lower=LEAST_HEAD_M).to_numpy(),
        hours=rows["hours"].to_numpy(),
        count=rows["running"].to_numpy(),
    )


def _is_throttled(spec: Spec, system: System, record: PumpingRecord) -> bool:
    controls = [Sets.of(spec).lead.control, *(log.control for log in spec.logs)]
    return bool(record.valve_m or system.throttle_k or "valve" in controls)


def _rests(spec: Spec, record: PumpingRecord) -> bool:
    """Pumps that rest must have storage."""
    has_hours = record.source not in ONE_POINT or (spec.duty and (spec.duty.hours_per_day or spec.duty.hours_per_year))
    return bool(has_hours and nan(record.a_year(record.hours)) < _ALL_DAY_H * 365)


def _demand_flows(spec: Spec) -> Array | None:
    pattern, volume = spec.demand.pattern, spec.demand.daily_volume_m3
    if not (pattern and volume) or spec.reservoir or spec.empties_a_wet_well:
        return None
    return np.array([each for each in pattern if each]) / np.mean(pattern) * volume / DAY_S


def _into_a_tank(spec: Spec, opened: System, record: PumpingRecord, count: float) -> Load | None:
    """Every flow from the least that serves the busiest day to today's."""
    if not (is_modelled(spec) and record.volume_m3 and record.period_days):
        return None
    least = min(BUSIEST_DAY * record.volume_m3 / record.period_days / DAY_S, record.flow_m3_s)
    flows = np.linspace(least, record.flow_m3_s, _FLOWS_TRIED)
    heads = opened.through(record.flow_m3_s, record.head_m).head(flows)
    is_possible = (np.diff(heads) >= 0).all()  # or else the pipes given lose far more than was measured
    return _even(flows, heads, count, fills_a_tank=True) if is_possible else None


def load_of(spec: Spec, system: System, record: PumpingRecord, aligned: AlignedLogs | None) -> Load | None:
    sets, opened, is_throttled = Sets.of(spec), system.opened(), _is_throttled(spec, system, record)
    has_drive, knows_the_lift = sets.lead.control == "drive", not np.isnan(system.static_m)
    if record.source == "logs" and aligned and (is_throttled or has_drive):
        return _from_the_log(aligned, opened, has_drive=has_drive)
    count, flows = record.sets_running or sets.count, _demand_flows(spec)
    if flows is not None and knows_the_lift and (is_throttled or not _rests(spec, record)):
        pipes = opened if spec.main or is_throttled else opened.through(record.flow_m3_s, record.head_m)
        return _even(flows, pipes.head(flows), count)
    if record.valve_m:
        return _even(np.array([record.flow_m3_s]), record.head_m - record.valve_m, count)
    if is_throttled and knows_the_lift:
        return _even(np.array([record.flow_m3_s]), min(opened.head(record.flow_m3_s), record.head_m), count)
    return _into_a_tank(spec, opened, record, count)
