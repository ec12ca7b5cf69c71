"""All of a station's logs on one time axis: which pumps ran, and the flow, head and power of each and of the whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Array, Values, hydraulic_kw, ratio
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.language import _
from pumpdiag.model.log_signals import (
    column_of,
    first_known,
    is_on,
    measured_head,
    modelled_head,
    speed_of,
    without_dead_gauge,
)
from pumpdiag.model.pump_sets import Sets
from pumpdiag.notices import Estimate, Noted, Notices

Frames: TypeAlias = dict[str | None, pd.DataFrame]  # by pump; None is a log that names no pump

# These limits are this project's judgement.
_LEAST_PUMPED_SHARE = 0.95  # of the water that passed; the rest may be the lag between two sensors
_MOST_UNLOGGED_SHARE = 0.1  # of the time in which other pumps are logged
_AXIS = ("start_s", "wall_s", "held_s")
_SHARED = ("discharge_pressure_m", "delivered_pressure_m", "suction_pressure_m", "suction_level_m", "dynamic_depth_m")


@dataclass(frozen=True)
class AlignedLogs:
    """Frames share their rows. Each has `on`, `flow_m3_s` (pumped), `power_kw` and `head_m`, NaN where unknown."""

    total: pd.DataFrame  # also the axis, `hours`, `hydraulic_kw`, `matched`, `valve_m`, `running` and `rated_kw`
    pumps: Frames  # also `speed`
    head_measured: bool
    means_only: bool = False  # as in a log of daily totals
    estimates: tuple[Estimate, ...] = ()


def pump_named(spec: Spec, name: str | None) -> Pump:
    return next((pump for pump in spec.pumps if name and pump.name == name), Sets.of(spec).lead)


def control_of(spec: Spec, log: Log) -> str | None:
    return log.source.control or pump_named(spec, log.pump).control


def _common_axis(logs: Sequence[Log]) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """A frame with the axis, which is cut at every log's edges; and each log's readings along it."""
    frames = [log.frame for log in logs]
    if all(np.array_equal(frame[key], frames[0][key]) for frame in frames[1:] for key in _AXIS):
        return frames[0], [frame.assign(covered=1.0) for frame in frames]
    edges = np.unique(np.concatenate([edge for f in frames for edge in (f["start_s"], f["start_s"] + f["held_s"])]))
    start, wall, along = edges[:-1], np.full(len(edges) - 1, np.nan), []
    for frame in frames:
        begins = frame["start_s"].to_numpy()
        row = np.maximum(np.searchsorted(begins, start, side="right") - 1, 0)
        covered = (start >= begins[row]) & (start < begins[row] + frame["held_s"].to_numpy()[row])
        wall = first_known(wall, np.where(covered, frame["wall_s"].to_numpy()[row] + start - begins[row], np.nan))
        readings = frame.drop(columns=list(_AXIS)).assign(covered=1.0).iloc[row].reset_index(drop=True)
        along.append(readings.where(pd.Series(covered), axis=0))
    kept = ~np.isnan(wall)
    axis = pd.DataFrame({"start_s": start, "wall_s": wall, "held_s": np.diff(edges)})
    return axis[kept].reset_index(drop=True), [frame[kept].reset_index(drop=True) for frame in along]


def _overlap(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    shared = [key for key in ("flow_m3_s", "power_kw") if key in first and key in second]
    return any((first[key].notna() & second[key].notna()).any() for key in shared)


def _by_pump(logs: Sequence[Log], frames: list[pd.DataFrame]) -> Noted[Frames]:
    notices = Notices()
    merged: Frames = {}
    for log, frame in zip(logs, frames, strict=True):
        earlier = merged.get(log.pump)
        if earlier is not None and _overlap(earlier, frame):
            message = _(
                "{file} overlaps an earlier log of the same pump, and that time was counted once. "
                "If they are of different pumps, give each its pump.",
                file=log.source.file,
            )
            notices.warn("logs_overlap", message)
        merged[log.pump] = frame if earlier is None else earlier.combine_first(frame)
    return Noted(merged, notices)


def _doubt_the_clocks(hours: Array, logged: Frames, pumps: Frames) -> Notices:
    def water(frames: Frames) -> float:
        return sum(np.nansum(column_of(frame, "flow_m3_s") * hours) for frame in frames.values())

    notices = Notices()
    passed, pumped = water(logged), water(pumps)
    if pumped < _LEAST_PUMPED_SHARE * passed:
        message = _(
            "{share:.0%} of the water passed with the pumps stopped, and is not counted. "
            "If it does not run by gravity, "
            "the clocks may differ: check stamp and time_zone.",
            share=1 - pumped / passed,
        )
        notices.warn("flow_without_power", message)
    return notices


def _doubt_uneven_logs(hours: Array, logged: Frames) -> Notices:
    notices = Notices()
    covered = {name: frame["covered"].notna().to_numpy() for name, frame in logged.items() if name is not None}
    pumps_logged = np.sum(list(covered.values()), axis=0)
    for name, own in covered.items():
        is_beside_another = (pumps_logged[own] > 1).any()
        unlogged_h = hours[~own].sum()
        if is_beside_another and unlogged_h > _MOST_UNLOGGED_SHARE * hours.sum():
            message = _(
                "{name} is not logged for {hours:,.0f} h in which other pumps are, and counts as stopped then.",
                name=name,
                hours=unlogged_h,
            )
            notices.warn("logs_uneven", message)
    return notices


def _add_up(pumps: Frames, logged: Frames, key: str) -> tuple[Values, Values]:
    """A station total, and where it is whole. A log that names no pump fills in where the pumps' lack `key`."""
    named = [name for name in pumps if name is not None]
    present = [logged[name]["covered"].notna().to_numpy() for name in named]
    values = [pumps[name][key].to_numpy() for name in named]
    common = pumps[None][key].to_numpy() if None in pumps else np.nan
    if not named:
        return common, ~np.isnan(common)
    is_unknown = np.isnan(values)
    is_any_known = ~is_unknown.all(axis=0)
    shares_a_meter = None in logged and not all({"flow_m3_s", "power_kw"} <= set(logged[name]) for name in named)
    is_expected = np.array(present) | shares_a_meter  # otherwise a pump with no row counts as stopped
    is_whole = is_any_known & ~(is_unknown & is_expected).any(axis=0)
    total = np.where(is_any_known, np.nansum(values, axis=0), np.nan)
    return np.where(is_whole, total, first_known(common, total)), is_whole | ~np.isnan(common)


def _share_gauges(logged: Frames) -> Frames:
    """In parallel, one gauge on the manifold serves every pump."""
    shared = dict(logged)
    for name, frame in logged.items():
        lent = {key: other[key] for other in shared.values() for key in _SHARED if key in other and key not in frame}
        shared[name] = frame.assign(**lent) if lent else frame
    return shared


def _one_pump(spec: Spec, pump: Pump, frame: pd.DataFrame, off_below_kw: float | None) -> Noted[pd.DataFrame]:
    notices = Notices()
    on = is_on(frame, pump, off_below_kw)
    flow_when_stopped = 0 if "flow_m3_s" in frame else np.nan
    gauged = notices.take(without_dead_gauge(frame, on))
    valve = column_of(frame, "discharge_pressure_m") - column_of(frame, "delivered_pressure_m")
    columns = {
        "on": on,
        "flow_m3_s": np.where(on == 0, flow_when_stopped, column_of(frame, "flow_m3_s")),
        "power_kw": column_of(frame, "power_kw"),
        "head_m": notices.take(measured_head(gauged, spec)),
        "valve_m": np.maximum(valve, 0),
        "speed": speed_of(frame, pump),
    }
    return Noted(pd.DataFrame(columns, copy=False), notices)


def _what_runs(spec: Spec, machines: Frames) -> tuple[Array, Array, Array]:
    """Row by row: whether any pump runs, how many do, and their rated power. A log of no one pump is of them all."""
    sets = Sets.of(spec)
    states = np.array([frame["on"].to_numpy() for frame in machines.values()])
    counts = [1 if name else sets.count for name in machines]
    ratings = [pump_named(spec, name).rated_power_kw if name else sets.rated_kw for name in machines]
    running = np.array(counts) @ (states == 1)
    rated = np.array([rating or np.nan for rating in ratings]) @ (states == 1)
    return np.where(np.isnan(states).all(axis=0), np.nan, running > 0), running, rated


def _whole_station(spec: Spec, axis: pd.DataFrame, pumps: Frames, logged: Frames) -> Noted[AlignedLogs]:
    notices = Notices()
    flow, flow_whole = _add_up(pumps, logged, "flow_m3_s")
    power, power_whole = _add_up(pumps, logged, "power_kw")
    machines = {name: frame for name, frame in pumps.items() if name is not None or len(pumps) == 1}
    on, running, rated = _what_runs(spec, machines)
    flow = np.where((on == 0) & ~np.isnan(flow), 0, flow)
    head = _across(pumps, "head_m")
    if spec.arrangement == "series" and len(machines) > 1 and None not in pumps:
        flow, head = flow / np.maximum(running, 1), head * running
    measured = not np.isnan(head).all()
    if not measured:
        levels = next((frame for frame in logged.values() if "suction_level_m" in frame), axis)
        share = next((column_of(frame, "run_share") for frame in logged.values() if "run_share" in frame), 1)
        head = notices.take(modelled_head(levels, first_known(ratio(flow, share), flow), spec))
    hydraulic = np.where(flow == 0, 0, hydraulic_kw(flow, head, spec.specific_weight_n_m3))
    columns = {
        "hours": axis["held_s"].to_numpy() / 3600,
        "on": on,
        "flow_m3_s": flow,
        "power_kw": power,
        "head_m": head,
        "valve_m": _across(pumps, "valve_m"),
        "running": running,
        "rated_kw": rated,
        "hydraulic_kw": hydraulic,
        "metered": flow_whole & power_whole,
        "matched": flow_whole & power_whole & (on == 1) & ~np.isnan(hydraulic + head),
    }
    total = pd.DataFrame({key: axis[key].to_numpy() for key in _AXIS} | columns, axis.index, copy=False)
    for frame in pumps.values():
        if frame["head_m"].isna().all() and spec.arrangement == "parallel":
            frame["head_m"] = head
    return Noted(AlignedLogs(total=total, pumps=machines, head_measured=measured), notices)


def _end_to_end(logs: Sequence[Log]) -> list[Log]:
    """The logs of one pump as one, where no two overlap. Each would otherwise take a copy of the whole axis."""
    joined = []
    for pump in dict.fromkeys(log.pump for log in logs):
        own = [log for log in logs if log.pump == pump]
        in_order = sorted(own, key=lambda log: log.span_s)
        if len(own) == 1 or any(log.span_s[1] > later.span_s[0] for log, later in pairwise(in_order)):
            joined += own
            continue
        means_only = all(log.means_only for log in own)
        joined.append(
            replace(own[0], frame=pd.concat([log.frame for log in in_order], ignore_index=True), means_only=means_only)
        )
    return joined


def align_logs(spec: Spec, logs: Sequence[Log]) -> Noted[AlignedLogs]:
    estimates = tuple(dict.fromkeys(each for log in logs for each in log.estimates))
    notices, logs = Notices(), _end_to_end(logs)
    axis, frames = _common_axis(logs)
    logged = notices.take(_by_pump(logs, frames))
    if spec.arrangement == "parallel":
        logged = _share_gauges(logged)
    pumps: Frames = {}
    for name, frame in logged.items():
        off_below_kw = next(log.source.off_below_kw for log in logs if log.pump == name)
        pumps[name] = notices.take(_one_pump(spec, pump_named(spec, name), frame, off_below_kw))
    hours = axis["held_s"].to_numpy() / 3600
    notices.add(_doubt_the_clocks(hours, logged, pumps))
    notices.add(_doubt_uneven_logs(hours, logged))
    aligned = notices.take(_whole_station(spec, axis, pumps, logged))
    if all(log.means_only for log in logs):
        aligned = _with_running_shares(spec, aligned, logged)
    return Noted(replace(aligned, estimates=estimates), notices)


def _with_running_shares(spec: Spec, aligned: AlignedLogs, logged: Frames) -> AlignedLogs:
    """For rows that are means. `run_share` is the part of each in which the duty pumps ran, and NaN if not given."""
    pumps = {
        name: frame.assign(run_share=np.where(frame["on"] == 0, 0, column_of(logged[name], "run_share")))
        for name, frame in aligned.pumps.items()
    }
    shares = np.array([np.where(frame["on"].isna(), 0, frame["run_share"]) for frame in pumps.values()])
    together = min(Sets.of(spec).count, len(pumps))
    share = np.maximum(shares.sum(axis=0) / together, shares.max(axis=0))
    total = aligned.total.assign(run_share=share, running=np.minimum(aligned.total["running"], Sets.of(spec).count))
    return replace(aligned, total=total, pumps=pumps, means_only=True)


def running_hours(frame: pd.DataFrame, hours: Values) -> Array:
    """Of each row. They are NaN in a row of means that does not give them."""
    return np.asarray(hours * frame["on"] * frame.get("run_share", 1))


def _across(pumps: Frames, key: str) -> Array:
    """The mean over the pumps that run, weighted by their flow. It is unknown where one of them lacks its reading."""
    frames = [frame for frame in pumps.values() if not np.isnan(column_of(frame, key)).all()]
    if len(frames) <= 1:
        return column_of(frames[0] if frames else next(iter(pumps.values())), key)
    values, flows, on = (np.array([column_of(frame, name) for frame in frames]) for name in (key, "flow_m3_s", "on"))
    weights = np.nan_to_num(flows) + 1e-9 * (on == 1)
    return ratio(np.where(weights > 0, values * weights, 0).sum(axis=0), weights.sum(axis=0))
