"""Every record as operating points: what ran, and the flow, head and power that were measured then."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations.pipes import System
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.records import Duty
from pumpdiag.inputs.station import Station
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.fit.machines import Machine
from pumpdiag.model.fit.steady_rows import SteadyRows, varies
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.records.logged import from_logs
from pumpdiag.model.records.reading import duty_reading
from pumpdiag.model.records.record import pump_energy
from pumpdiag.notices import Noted, Notices, warned
from pumpdiag.plain import first_positive, nan

# These limits are this project's judgement.
_RECENT_DAYS = 30  # of each lineup's last running: the fit is of today's condition
_BANDS = 6  # of flow, where it varies
_ROWS_FOR_FULL_WEIGHT = 4
_MOST_LINEUPS = 8
_TOTALS_WEIGHT = 0.5  # a mean over months is a coarser point than a reading
_SAME_POINT = 0.05  # totals further than this from a finer record are of other pumps, other loads or other times
_WORTH_A_WARNING = 0.1
_USUAL_MONTH = 0.2  # from the median


@dataclass(frozen=True, kw_only=True)
class Observation:
    """NaN is what was not measured. The tuples are by machine; a flow, head or power there is of its own meter."""

    source: str  # `logs`, `duty`, `pump_tests` or `totals`
    counts: tuple[int, ...]
    speeds: tuple[float, ...]
    flow_m3_s: float
    head_m: float
    power_kw: float
    kwh_m3: float = np.nan  # only where the flow or the power is not known
    valve_m: float = np.nan
    lift_m: float = np.nan
    flows_m3_s: tuple[float, ...] = ()
    heads_m: tuple[float, ...] = ()
    powers_kw: tuple[float, ...] = ()
    hours: float = 0.0  # that a log spent here
    weight: float = 1.0
    is_whole_station: bool = True

    @property
    def specific_energy(self) -> float:
        return self.kwh_m3 if self.kwh_m3 > 0 else self.power_kw / self.flow_m3_s / 3600


def _medians(values: Array) -> tuple[float, ...]:
    """Of each column's known values."""
    known_values = (column[~np.isnan(column)] for column in values.T)
    return tuple(float(np.median(each)) if len(each) else np.nan for each in known_values)


def _of_rows(counts: tuple[int, ...], rows: SteadyRows) -> Observation:
    keys = ("flow_m3_s", "head_m", "power_kw", "valve_m", "lift_m")
    flow, head, power, valve, lift = _medians(np.column_stack([rows.total[key] for key in keys]))
    return Observation(
        source="logs",
        counts=counts,
        speeds=_medians(rows.speeds),
        flow_m3_s=flow,
        head_m=head,
        power_kw=power,
        valve_m=valve,
        lift_m=lift,
        flows_m3_s=_medians(rows.flows_m3_s),
        heads_m=_medians(rows.heads_m),
        powers_kw=_medians(rows.powers_kw),
        hours=float(rows.total["hours"].sum()),
        weight=min(len(rows.total) / _ROWS_FOR_FULL_WEIGHT, 1) ** 0.5,
        is_whole_station=rows.is_whole_station,
    )


def of_logs(steady: SteadyRows) -> list[Observation]:
    """One point for each lineup, or one for each band of flow where a lineup's flow varies."""
    found = []
    lineups = sorted(steady.by_lineup(), key=lambda each: -each[1].total["hours"].sum())
    for counts, rows in lineups[:_MOST_LINEUPS]:
        time = rows.total["start_s"].to_numpy()
        rows = rows.where(time >= time[-1] - _RECENT_DAYS * DAY_S)
        flows = rows.total["flow_m3_s"]
        if not varies(flows):
            found.append(_of_rows(counts, rows))
            continue
        bands = np.ceil(_BANDS * flows.rank(pct=True)).to_numpy()
        found += [_of_rows(counts, rows.where(bands == band)) for band in np.unique(bands[bands > 0])]
    return found


def _positive(value: float | None) -> float:
    return float(nan(value)) if nan(value) > 0 else np.nan


def of_pump_tests(spec: Spec, machines: Sequence[Machine]) -> list[Observation]:
    return [
        Observation(
            source="pump_tests",
            counts=tuple(int(machine.name == test.pump) for machine in machines),
            speeds=tuple(machine.stated_speed for machine in machines),
            flow_m3_s=test.flow_m3_s,
            head_m=nan(test.head_m),
            power_kw=test.power_kw,
        )
        for test in spec.pump_tests
    ]


def of_reading(spec: Spec, system: System, machines: Sequence[Machine], logged: Sequence[Observation]) -> Observation:
    """A reading is of all the duty pumps. Where `logged` shows that pumps take turns, it is of the nearest turn."""
    reading, duty = duty_reading(spec, system).value, spec.duty or Duty()
    counts = tuple(machine.duty for machine in machines)

    def distance(other: Observation) -> float:
        gaps = (other.flow_m3_s / _positive(reading.flow_m3_s) - 1, other.power_kw / _positive(reading.power_kw) - 1)
        return float(np.nansum(np.abs(gaps)))

    turns = [each for each in logged if each.is_whole_station]
    if len({each.counts for each in turns}) > 1 or (turns and sum(turns[0].counts) == sum(counts)):
        counts = min(turns, key=distance).counts
    is_idle = reading.flow_m3_s == 0
    return Observation(
        source="duty",
        counts=counts,
        speeds=tuple(machine.stated_speed for machine in machines),
        flow_m3_s=_positive(reading.flow_m3_s),
        head_m=np.nan if is_idle else _positive(reading.head_m),
        power_kw=np.nan if is_idle else _positive(reading.power_kw),
        valve_m=nan(duty.discharge_pressure_m) - nan(duty.delivered_pressure_m),
    )


def _of_periods(rows: pd.DataFrame, machines: Sequence[Machine]) -> Observation:
    """Each quantity over the periods that have what it needs. Medians keep one odd month from moving the point."""
    rows = rows[(rows["volume_m3"] != 0) & (rows["hours"] != 0) & (rows["energy_kwh"] != 0)]

    def per(amount: str, base: str) -> float:
        pairs = rows[[amount, base]].dropna()
        ratios = pairs[amount] / pairs[base]
        usual = pairs[(ratios / ratios.median() - 1).abs() <= _USUAL_MONTH]
        return _positive(ratio(usual[amount].sum(), usual[base].sum())) if len(usual) else _positive(ratios.median())

    flow = per("volume_m3", "hours") / 3600
    if np.isnan(flow) and "flow_m3_s" in rows:
        flow = _positive(rows["flow_m3_s"].median())
    power = per("energy_kwh", "hours")
    return Observation(
        source="totals",
        counts=tuple(machine.duty for machine in machines),
        speeds=tuple(machine.stated_speed for machine in machines),
        flow_m3_s=flow,
        head_m=_positive(weighted_mean(rows["head_m"], rows["volume_m3"].fillna(1))),
        power_kw=power,
        kwh_m3=per("energy_kwh", "volume_m3") if np.isnan(flow + power) else np.nan,
        weight=_TOTALS_WEIGHT,
    )


def hides_the_turns(spec: Spec, aligned: AlignedLogs | None) -> bool:
    """Whether tested pumps run one at a time, and the log does not say which."""
    is_unnamed = aligned is not None and not any(aligned.pumps)
    return is_unnamed and len(spec.pump_tests) > 1 and Sets.of(spec).count == 1


def of_totals(station: Station, aligned: AlignedLogs | None, machines: Sequence[Machine]) -> Iterator[Observation]:
    """The months, the year, and a log that does not show when each pump ran."""
    if station.monthly is not None:
        yield _of_periods(station.monthly.assign(energy_kwh=pump_energy(station)), machines)
    if station.spec.yearly:
        yield _of_periods(pd.DataFrame([station.spec.yearly.model_dump()], dtype=float), machines)
    is_coarse = aligned is not None and (aligned.means_only or hides_the_turns(station.spec, aligned))
    logged = from_logs(aligned).value if aligned and is_coarse else None
    if aligned and logged:
        heads = logged.points["head_m"] if aligned.head_measured else np.nan
        yield _of_periods(logged.points.assign(head_m=heads), machines)


def gap_from(totals: Observation, finer: Sequence[Observation]) -> float:
    """How far the totals lie outside the finer records, in the quantity where that is furthest."""
    gaps = [0.0]
    for quantity in ("flow_m3_s", "head_m", "power_kw", "specific_energy"):
        others = [getattr(each, quantity) for each in finer if getattr(each, quantity) > 0]
        value = getattr(totals, quantity)
        if others and value > 0:
            gaps += [1 - value / min(others), value / max(others) - 1]
    return max(gaps)


def is_informative(point: Observation) -> bool:
    return not np.isnan([point.flow_m3_s, point.head_m, point.power_kw, point.kwh_m3]).all()


def without_outdated(
    finer: list[Observation], totals: Sequence[Observation], older: Collection[str]
) -> Noted[list[Observation]]:
    """`older` names the sources that may be from before the totals. Where they disagree, the totals are of today."""
    doubted = [each for each in finer if each.source in older]
    if not doubted or not totals or gap_from(totals[0], doubted) <= _SAME_POINT:
        return Noted(finer)
    message = _(
        "The reading or the log may be older than the monthly records, and differs from them. The model leaves it out."
    )
    return warned([each for each in finer if each.source not in older], "records_disagree", message)


def with_totals(
    finer: list[Observation], totals: Iterable[Observation], *, is_one_point: bool
) -> Noted[list[Observation]]:
    """Totals join the finer records where they can be of the same point, so that they never outvote them.

    A mean over changing lineups, or over a direct feed's changing flow, is no point on any curve. It is used only for
    want of a whole one.
    """
    notices, points = Notices(), list(finer)
    if len({each.counts for each in finer}) > 1:
        return Noted(points)
    for each in totals:
        gap = gap_from(each, points)
        has_a_whole_point = any(other.flow_m3_s * other.head_m * other.power_kw > 0 for other in points)
        may_join = gap <= _SAME_POINT if is_one_point else not has_a_whole_point
        if may_join:
            points.append(replace(each, counts=finer[0].counts) if finer and finer[0].is_whole_station else each)
        elif is_one_point and gap > _WORTH_A_WARNING:
            message = _(
                "The monthly or yearly totals differ by over {share:.0%} from the reading or the log, in flow, head or "
                "power. The model takes the pumps' condition from the reading or the log.",
                share=_WORTH_A_WARNING,
            )
            notices.warn("records_disagree", message)
    return Noted(points, notices)


def mean_of(points: Sequence[Observation], quantity: str) -> float:
    """Of the log's time where there is a log, or else of the records."""
    values = [getattr(point, quantity) for point in points]
    by_time = weighted_mean(values, [point.hours * point.is_whole_station for point in points])
    return first_positive(by_time, weighted_mean(values, [point.weight for point in points]))
