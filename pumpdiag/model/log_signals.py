"""What one pump's logged readings say: whether it ran, at what speed, and against what head."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Array, Numbers, Values, gauge_head
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.logs.signals import usual_high
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.language import _
from pumpdiag.model.pipework import is_modelled, riser_loss, suction_head, system_of
from pumpdiag.notices import Noted, Notices, assumed
from pumpdiag.plain import nan

ESTIMATED_COLUMNS = {"flow": "flow_m3_s", "energy": "power_kw"}  # by the quantity of an estimate
OFF_SHARE = 0.05  # of a pump's usual power or flow, under which it is taken to be stopped
# These limits are this project's judgement, as is the one above.
_STANDBY_SHARE = 0.01  # of the motor's rating: a panel draws this much with the pump stopped
_LIVE_GAUGE_M = 5  # a gauge that usually reads more than this cannot truly read zero while the pump runs
_MOST_SPEED_AS_FRACTION = 1.5  # a column of speeds that stays under this holds fractions, not percentages


def column_of(frame: pd.DataFrame, key: str) -> Array:
    return frame[key].to_numpy() if key in frame else np.full(len(frame), np.nan)


def first_known(*options: Values) -> Array:
    """Row by row, the first that is known."""
    values = options[0]
    for option in options[1:]:
        values = np.where(np.isnan(values), np.nan if option is None else option, values)
    return values


def source_levels(logs: Sequence[Log]) -> tuple[Array, Array]:
    """The times at which the source's level was logged, in order, and the level at each."""
    frames = [log.frame for log in logs if "suction_level_m" in log.frame]
    time_s, level_m = (np.concatenate([[], *(each[key] for each in frames)]) for key in ("start_s", "suction_level_m"))
    is_read = ~np.isnan(level_m)
    times_s, firsts = np.unique(time_s[is_read], return_index=True)
    return times_s, level_m[is_read][firsts]


def _stopped_up_to(key: str, values: Array, pump: Pump, off_below_kw: float | None) -> float:
    """The highest reading of a stopped pump."""
    if key != "power_kw":
        return OFF_SHARE * usual_high(values)
    if off_below_kw is not None:
        return off_below_kw
    return max(OFF_SHARE * usual_high(values), _STANDBY_SHARE * (pump.rated_power_kw or 0))


def is_on(frame: pd.DataFrame, pump: Pump, off_below_kw: float | None) -> Array:
    """1 or 0 by power; failing that by current, status, speed or, last, flow; NaN where none is known."""
    states = []
    for key in ("power_kw", "current_a", "status", "frequency_hz", "speed_rpm", "speed_pct", "flow_m3_s"):
        if key in frame:
            values = frame[key].to_numpy()
            limit = _stopped_up_to(key, values, pump, off_below_kw)
            states.append(np.where(np.isnan(values), np.nan, values > limit))
    return first_known(*states) if states else column_of(frame, "on")


def measured_head(frame: pd.DataFrame, spec: Spec) -> Noted[Array]:
    """The logged head, or else the one between the gauges."""
    notices = Notices()
    discharge, head = column_of(frame, "discharge_pressure_m"), column_of(frame, "head_m")
    if np.isnan(discharge).all():
        return Noted(head)
    level = column_of(frame, "suction_level_m") if spec.lift.discharge_level_m is None else None  # or else an elevation
    suction: Numbers = first_known(column_of(frame, "suction_pressure_m"), level, -column_of(frame, "dynamic_depth_m"))
    if np.isnan(suction).all():
        if suction_head(spec) is None and np.isnan(head).all():
            notices.assume("lift.suction_head_m", _("The suction pressure is zero, as none is given."))
        suction = suction_head(spec) or 0
    gauged = gauge_head(discharge, suction, spec.duty.gauge_height_m if spec.duty else 0)
    riser = notices.take(riser_loss(spec, np.nan_to_num(column_of(frame, "flow_m3_s"))))
    return Noted(first_known(head, gauged + riser), notices)


def without_dead_gauge(frame: pd.DataFrame, on: Array) -> Noted[pd.DataFrame]:
    """A pump that lifts water cannot do so at no pressure."""
    notices = Notices()
    for key in ("head_m", "discharge_pressure_m"):
        values = column_of(frame, key)
        dead = (values <= 0) & (on == 1) & (column_of(frame, "flow_m3_s") > 0)
        if dead.any() and usual_high(values) > _LIVE_GAUGE_M:
            message = _(
                "Rows that show no pressure while water is pumped: {n:,}. Their head was taken as missing.",
                n=int(dead.sum()),
            )
            notices.warn("log_dead_gauge", message)
            frame = frame.assign(**{key: np.where(dead, np.nan, values)})
    return Noted(frame, notices)


def modelled_head(frame: pd.DataFrame, flow: Array, spec: Spec) -> Noted[Array]:
    """For logs with no pressure: from a logged level, the system curve, or the one reading of `[duty]`."""
    system = system_of(spec).value
    grid = np.linspace(0, np.nan_to_num(flow).max(), 400)
    losses = np.interp(flow, grid, system.pipe_loss(grid) + system.valve_loss(grid))
    if "suction_level_m" in frame and spec.lift.discharge_level_m is not None:
        head = spec.lift.discharge_level_m - column_of(frame, "suction_level_m") + np.nan_to_num(losses)
        if spec.main:
            return Noted(head)
        return assumed(head, "main", _("The head is the difference of levels alone, as no main is given."))
    if is_modelled(spec):
        return Noted(system.static_m + losses)
    return Noted(np.full(len(frame), nan(spec.duty.head_m if spec.duty else None)))


def speed_of(frame: pd.DataFrame, pump: Pump) -> Array:
    percent = column_of(frame, "speed_pct")
    return first_known(
        column_of(frame, "speed_rpm") / (pump.rated_speed_rpm or np.nan),
        column_of(frame, "frequency_hz") / pump.rated_frequency_hz,
        percent / (100 if usual_high(percent) > _MOST_SPEED_AS_FRACTION else 1),
    )
