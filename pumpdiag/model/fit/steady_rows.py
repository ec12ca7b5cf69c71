"""The rows of the logs in which the pumps ran steadily, with which pumps ran in each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.equations.pumps import speed_for
from pumpdiag.equations.water import Array, Values, hydraulic_kw
from pumpdiag.inputs.logs.signals import usual_high
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.station import Station
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.fit.machines import Machine
from pumpdiag.model.log_signals import ESTIMATED_COLUMNS, first_known, source_levels

# These limits are this project's judgement.
_MOST_ROWS = 100_000  # a longer log is thinned evenly
_LEAST_STEADY_SHARE = 0.3  # in a log so coarse that fewer rows lie between others alike, every running row is used
_USUAL_MOTOR = 0.93  # efficiency, only to tell one running pump from two
_FLOW_TO_COUNT = 1.5  # a second pump adds less flow than the first: the count goes about as the flow to this power
_VARYING = 0.08  # standard deviation over the mean
_MOST_SPEED = 1.03
_CLEARLY_BETTER = 0.5  # of the misfit with all the duty pumps running
_DRAWS_AS_A_TANK = 0.3  # correlation of head with flow: on a system curve, more pumps give more of both


@dataclass(frozen=True, eq=False)
class SteadyRows:
    """`total` has the station's readings. The arrays are by row and machine, and NaN where not logged."""

    total: pd.DataFrame
    counts: Array
    speeds: Array
    flows_m3_s: Array
    heads_m: Array
    powers_kw: Array
    is_whole_station: bool  # no duty pump is missing from the logs
    is_count_sure: bool  # of the pumps that ran

    def where(self, chosen: Values) -> "SteadyRows":
        arrays: dict[str, Values] = {
            name: values[chosen] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        return replace(self, total=self.total[chosen], **arrays)

    def by_lineup(self) -> Iterator[tuple[tuple[int, ...], "SteadyRows"]]:
        lineups, numbers = np.unique(self.counts, axis=0, return_inverse=True)
        for number, counts in enumerate(lineups.astype(int).tolist()):
            yield tuple(counts), self.where(numbers.ravel() == number)


def varies(values: pd.Series) -> bool:
    known = values.dropna().to_numpy()
    if not len(known):
        return False
    low, middle, high = np.quantile(known, [0.1, 0.5, 0.9])
    return bool((high - low) / 2.56 > _VARYING * middle)  # those quantiles lie 2.56 deviations apart


def rises_with_flow(total: pd.DataFrame) -> bool:
    """Whether the head rises with the flow, as it does along a system curve and not along a pump's."""
    rows = total[["flow_m3_s", "head_m"]].dropna()
    return bool(len(rows) > 2 and (rows.std() > 0).all() and rows.corr().iloc[0, 1] > _DRAWS_AS_A_TANK)


def _counts_by_the_curve(machine: Machine, curve: PumpCurve, total: pd.DataFrame, speed: Array, weight: float) -> Array:
    """The number of pumps whose catalogue best gives each row's power and head, of those that were logged."""
    flow, head, power = (total[key].to_numpy() for key in ("flow_m3_s", "head_m", "power_kw"))
    misfits = []
    for count in range(1, max(machine.installed, machine.duty) + 1):
        own_speed = speed
        if np.isnan(speed).any():
            own_speed = first_known(speed, speed_for(curve, flow / count, head, _MOST_SPEED))
        expected = np.maximum(np.nan_to_num(curve.head(flow / count, own_speed)), 1e-3)
        drawn = hydraulic_kw(flow, expected, weight) / curve.efficiency(flow / count, own_speed) / _USUAL_MOTOR
        misfits.append(np.nansum(np.abs(np.log([drawn / power, expected / head])), axis=0))
    every = np.array(misfits)
    is_clear = every.min(axis=0) < _CLEARLY_BETTER * every[machine.duty - 1]
    return np.where(is_clear, every.argmin(axis=0) + 1, machine.duty)


def _counts_by_the_level(machine: Machine, total: pd.DataFrame) -> Array:
    """With no curve to go by: the highest power, or else the highest flow, is of all the duty pumps."""
    key, power = ("power_kw", 1.0) if total["power_kw"].notna().any() else ("flow_m3_s", _FLOW_TO_COUNT)
    share = (total[key] / usual_high(total[key].to_numpy())).fillna(1) ** power
    return np.clip((machine.duty * share).round(), 1, machine.duty)


def _can_be_placed_on_the_curve(machine: Machine, total: pd.DataFrame) -> bool:
    logged = total.notna().any()
    return bool(logged["flow_m3_s"] and (logged["head_m"] or (logged["power_kw"] and machine.has_efficiency_curve)))


def _counts_of_a_common_log(
    spec: Spec, machines: Sequence[Machine], total: pd.DataFrame, speed: Array
) -> tuple[Array, bool]:
    """A log that names no pump is of all the duty pumps, unless it shows otherwise. Also, whether that is sure."""
    counts = np.tile([float(machine.duty) for machine in machines], (len(total), 1))
    on_duty = [at for at, machine in enumerate(machines) if machine.duty]
    is_steady = not varies(total["flow_m3_s"]) and not varies(total["power_kw"])
    if len(on_duty) > 1 or spec.arrangement == "series":
        return counts, is_steady or spec.arrangement == "series"
    at, machine = on_duty[0], machines[on_duty[0]]
    if machine.curve and _can_be_placed_on_the_curve(machine, total):
        counts[:, at] = _counts_by_the_curve(machine, machine.curve, total, speed, spec.specific_weight_n_m3)
        return counts, machine.duty == 1 or not np.isnan(speed).any()
    is_on_a_system = spec.reservoir is not None or rises_with_flow(total)
    if machine.given.control != "drive" and is_on_a_system and not is_steady:
        counts[:, at] = _counts_by_the_level(machine, total)
    return counts, machine.duty == 1 or is_steady


def _lift_m(station: Station, total: pd.DataFrame) -> Array:
    """The lift in each row, where the source's level is logged as an elevation."""
    (time_s, level_m), outlet_m = source_levels(station.logs), station.spec.lift.discharge_level_m
    if not len(time_s) or outlet_m is None:
        return np.full(len(total), np.nan)
    return outlet_m - np.interp(total["start_s"], time_s, level_m)


def _is_steady(total: pd.DataFrame) -> Values:
    """A row beside a start or a stop may be a mean over both."""
    running = ((total["on"] == 1) & (total["flow_m3_s"] != 0) & (total["power_kw"] != 0)).to_numpy()
    state = np.where(running, total["running"], 0)
    steady = running & (state == np.r_[state[0], state[:-1]]) & (state == np.r_[state[1:], state[-1]])
    return steady if steady.sum() >= _LEAST_STEADY_SHARE * running.sum() else running


def _by_machine(aligned: AlignedLogs, machines: Sequence[Machine], rows: pd.Index, key: str) -> Array:
    """By row and machine, from each machine's own log."""
    frames = [aligned.pumps.get(machine.name) if machine.name else None for machine in machines]
    return np.array([np.full(len(rows), np.nan) if frame is None else frame.loc[rows, key] for frame in frames]).T


def _speeds(logged: Array, machines: Sequence[Machine]) -> Array:
    """The logged speed of a pump that may have a drive, and otherwise the one in the station file."""
    stated = np.array([machine.stated_speed for machine in machines])
    on_drive = np.array([machine.given.control != "fixed" for machine in machines])
    return np.where((logged > 0) & on_drive, logged, stated)


def _logs_every_pump(aligned: AlignedLogs, machines: Sequence[Machine]) -> bool:
    """In one common log, or each duty pump in its own."""
    return None in aligned.pumps or all(machine.name in aligned.pumps for machine in machines if machine.duty)


def steady_rows(station: Station, aligned: AlignedLogs, machines: Sequence[Machine]) -> SteadyRows | None:
    total = aligned.total[_is_steady(aligned.total)]
    if total.empty or aligned.means_only:
        return None
    total = total.iloc[:: len(total) // _MOST_ROWS + 1]
    heads = total["head_m"].where((total["head_m"] > 0) & aligned.head_measured)
    echoes = [ESTIMATED_COLUMNS[each.quantity] for each in aligned.estimates if not each.is_evidence]
    total = total.assign(lift_m=_lift_m(station, total), head_m=heads, **dict.fromkeys(echoes, np.nan))
    common, by_machine = aligned.pumps.get(None), partial(_by_machine, aligned, machines, total.index)
    logged = by_machine("speed") if common is None else common.loc[total.index, "speed"].to_numpy()[:, None]
    speeds = _speeds(logged, machines)
    if common is None:
        counts, is_count_sure = np.nan_to_num(by_machine("on")), True
    else:
        lead = int(np.argmax([machine.duty for machine in machines]))
        counts, is_count_sure = _counts_of_a_common_log(station.spec, machines, total, speeds[:, lead])
    is_flow_shared_out = any(each.quantity == "flow" for each in aligned.estimates)
    rows = SteadyRows(
        total=total,
        counts=counts,
        speeds=speeds,
        flows_m3_s=np.nan * counts if is_flow_shared_out else by_machine("flow_m3_s"),
        heads_m=by_machine("head_m") if aligned.head_measured else np.nan * counts,
        powers_kw=np.nan * counts if "power_kw" in echoes else by_machine("power_kw"),
        is_whole_station=_logs_every_pump(aligned, machines),
        is_count_sure=is_count_sure,
    )
    return rows.where(counts.any(axis=1)) if counts.any() else None
