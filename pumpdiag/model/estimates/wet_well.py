"""Flow from a wet well's level: what the pumps take is what flows in, and what the well loses beside that.

The strokes are worked out for a well of one square metre, where a slope in m/s is a flow in m³/s.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from pumpdiag.equations.water import Array
from pumpdiag.inputs.tables.times import DAY_S, to_datetimes
from pumpdiag.language import _
from pumpdiag.model.aligned_logs import AlignedLogs
from pumpdiag.model.estimates.strokes import LEAST_READINGS, strokes_of
from pumpdiag.model.resampling import round_the_clock
from pumpdiag.notices import Estimate, Noted, Notices, warned
from pumpdiag.plain import detail

# These errors and limits are this project's judgement.
_METHOD_ERROR_PCT = 8  # the well's area, its gauge, and the sewer that backs up into it
_MOST_ERROR_PCT = 20
_LEAST_CYCLES = 3
_LEAST_READ_SHARE = 0.5  # of the pumping time, in strokes that are long enough to read
_CYCLES_AVERAGED = 41
_ODD = 4  # deviations from the neighbouring cycles: a blocked pump, or a tanker emptied into the well
_HIGHEST_INFLOW = 0.99  # quantile of the strokes


@dataclass(frozen=True)
class DrawnFlow:
    """Of one pump, or of those that ran together."""

    pumps: tuple[str, ...]
    flow_l_s: float
    cycles: int


@dataclass(frozen=True)
class WetWell:
    area_m2: float
    stop_level_m: float
    start_level_m: float
    pumps: tuple[DrawnFlow, ...]
    flow_error_pct: float
    starts_day: float
    highest_inflow_l_s: float
    inflow_by_hour_l_s: tuple[float, ...] | None  # from midnight; None unless the log covers the day
    cycles: pd.DataFrame = detail()  # by its start: `pumps`, `flow_l_s`, `inflow_l_s` and `minutes`


@dataclass(frozen=True)
class _Levels:
    """The level's readings, and the pumps that ran at each. Two are equal if their numbers are."""

    numbers: bytes  # three rows of floats: the time, the level and the lineup
    names: tuple[str | None, ...]  # of the pumps
    wall_minus_even_s: float


def _lineup_numbers(aligned: AlignedLogs) -> tuple[Array, list[str | None]]:
    """For each row a number, whose bits say which of the pumps ran. It is NaN where that is not known."""
    states = {name: frame["on"].to_numpy() for name, frame in aligned.pumps.items() if frame["on"].notna().any()}
    bits = [on * 2**at for at, on in enumerate(states.values())]
    return np.where(np.isnan(bits).all(axis=0), np.nan, np.nansum(bits, axis=0)), list(states)


def _beside(strokes: pd.DataFrame, flows: pd.Series) -> pd.Series:
    """The mean inflow of the strokes before and after each, as far as their pumps' `flows` are known."""
    before = (strokes["last_slope"] + flows).shift().mask(strokes["after_a_gap"])
    after = (strokes["first_slope"] + flows).mask(strokes["after_a_gap"]).shift(-1)
    return pd.concat([before, after], axis=1).mean(axis=1)


def _smoothed(flows: pd.Series) -> pd.Series:
    """One lineup's cycles, each as the mean of its neighbours, without the odd ones."""
    read = flows.dropna()
    gaps = read - read.rolling(_CYCLES_AVERAGED, center=True, min_periods=1).median()
    usual = read[gaps.abs() <= _ODD * 1.48 * gaps.abs().median() + 1e-9]  # 1.48 turns that median into a deviation
    return usual.rolling(_CYCLES_AVERAGED, center=True, min_periods=1).mean().reindex(flows.index).ffill().bfill()


def _with_flows(strokes: pd.DataFrame) -> pd.DataFrame:
    """`read` is what a stroke alone gives, and `flow` is smoothed. A second pump is read against the first."""
    is_fill = strokes["lineup"] == 0
    read, flow = pd.Series(np.nan, strokes.index), pd.Series(0.0, strokes.index).where(is_fill)
    for _pass in range(2):
        found = (_beside(strokes, flow) - strokes["slope"]).mask(is_fill)
        read = read.fillna(found.where(flow.isna()))
        flow = flow.fillna(read.groupby(strokes["lineup"]).transform(_smoothed))
    return strokes.assign(read=read, flow=flow, inflow=(strokes["slope"] + flow).clip(lower=0))


def _error_pct(pumped: pd.DataFrame) -> float:
    """Twice the standard error of the cycles' mean, beside the errors that all of them share."""
    scatter = (pumped["read"] / pumped.groupby("lineup")["read"].transform("median")).dropna()
    deviation = (scatter.quantile(0.84) - scatter.quantile(0.16)) / 2  # each lies one deviation from the median
    standard_error_pct = 100 * deviation / len(scatter) ** 0.5
    return float(np.hypot(_METHOD_ERROR_PCT, 2 * standard_error_pct))


def _has_cycles(pumped: pd.DataFrame) -> bool:
    read_share = pumped["readings"][pumped["read"] > 0].sum() / max(pumped["readings"].sum(), 1)
    return bool(len(pumped) >= _LEAST_CYCLES and read_share > _LEAST_READ_SHARE)


def _is_precise(pumped: pd.DataFrame) -> bool:
    return bool((pumped["read"] > 0).sum() >= _LEAST_CYCLES and _error_pct(pumped) <= _MOST_ERROR_PCT)


def _why_no_flow(pumped: pd.DataFrame, step_s: float) -> str:
    if _has_cycles(pumped):
        return _("it is too noisy, too short or too coarse. Log a whole day, every 10 s")
    if pumped["readings"].median() <= 2 * LEAST_READINGS:
        return _("its step of {step:g} s is too coarse for this well's cycles. Log it every 10 s", step=step_s)
    return _("it does not fill and empty in cycles. That takes pumps that start and stop on its level")


def _inflow_by_hour(strokes: pd.DataFrame, wall_minus_even_s: float) -> tuple[float, ...] | None:
    read = strokes.dropna(subset="inflow")
    hours = ((read["mean_s"] + wall_minus_even_s) // 3600 % 24).astype(int)
    by_hour = (read["inflow"] * read["readings"]).groupby(hours).sum() / read["readings"].groupby(hours).sum()
    inflow_m3_s = round_the_clock(by_hour)
    return None if inflow_m3_s is None else tuple((1000 * inflow_m3_s).tolist())


def _described(strokes: pd.DataFrame, levels: _Levels) -> WetWell:
    def pumps_of(lineup: float) -> tuple[str, ...]:
        return tuple(name for at, name in enumerate(levels.names) if name and int(lineup) >> at & 1)

    pumped, fills = strokes[strokes["lineup"] > 0], strokes[strokes["lineup"] == 0]
    read, shift_s = pumped.dropna(subset="read"), levels.wall_minus_even_s
    step_s = float(((strokes["end_s"] - strokes["start_s"]) / (strokes["readings"] - 1)).median())
    cycles = {
        "pumps": read["lineup"].map(lambda lineup: " + ".join(pumps_of(lineup))),
        "flow_l_s": 1000 * read["read"],
        "inflow_l_s": 1000 * (read["read"] + read["slope"]),
        "minutes": read["readings"] * step_s / 60,
    }
    return WetWell(
        area_m2=1,
        stop_level_m=float((fills["first_m"] - fills["slope"] * step_s / 2).median()),
        start_level_m=float((fills["last_m"] + fills["slope"] * step_s / 2).median()),
        pumps=tuple(
            DrawnFlow(pumps=pumps_of(lineup), flow_l_s=float(1000 * own["flow"].mean()), cycles=len(own))
            for lineup, own in read.groupby("lineup")
        ),
        flow_error_pct=round(_error_pct(pumped), 1),
        starts_day=float(len(fills) / (strokes["readings"].sum() * step_s / DAY_S)),
        highest_inflow_l_s=float(1000 * strokes["inflow"].quantile(_HIGHEST_INFLOW)),
        inflow_by_hour_l_s=_inflow_by_hour(strokes, shift_s),
        cycles=pd.DataFrame(cycles).set_axis(pd.DatetimeIndex(to_datetimes(read["start_s"] + shift_s))),
    )


@lru_cache(maxsize=1)
def _of_one_square_metre(levels: _Levels) -> tuple[pd.DataFrame, WetWell | None]:
    """The strokes, and the well if they show one. It is remembered, since a slider asks again at every move."""
    strokes = _with_flows(strokes_of(*np.frombuffer(levels.numbers).reshape(3, -1)))
    pumped = strokes[strokes["lineup"] > 0]
    is_clear = _has_cycles(pumped) and _is_precise(pumped)
    return strokes, _described(strokes, levels) if is_clear else None


def _of_area(unit: WetWell, area_m2: float) -> WetWell:
    """Every flow is in proportion to the well's area."""
    cycles, by_hour = unit.cycles, unit.inflow_by_hour_l_s
    return replace(
        unit,
        area_m2=area_m2,
        pumps=tuple(replace(each, flow_l_s=area_m2 * each.flow_l_s) for each in unit.pumps),
        highest_inflow_l_s=area_m2 * unit.highest_inflow_l_s,
        inflow_by_hour_l_s=by_hour and tuple(area_m2 * each for each in by_hour),
        cycles=cycles.assign(flow_l_s=area_m2 * cycles["flow_l_s"], inflow_l_s=area_m2 * cycles["inflow_l_s"]),
    )


def _flows_by_row(strokes: pd.DataFrame, lineups: Array, starts_s: Array) -> Array:
    flows = np.where(lineups == 0, 0, np.nan)
    of_lineup, at_s, flow = (strokes[key].to_numpy() for key in ("lineup", "start_s", "flow"))
    for lineup in np.unique(of_lineup[~np.isnan(flow)]):
        own = (of_lineup == lineup) & ~np.isnan(flow)
        flows[lineups == lineup] = np.interp(starts_s[lineups == lineup], at_s[own], flow[own])
    return flows


def flow_from_the_level(
    aligned: AlignedLogs, time_s: Array, level_m: Array, area_m2: float
) -> Noted[tuple[WetWell, Array] | None]:
    """The well, and the station's flow in each row of the logs."""
    total, (lineups, names) = aligned.total, _lineup_numbers(aligned)
    starts_s = total["start_s"].to_numpy()
    at_readings = lineups[np.maximum(np.searchsorted(starts_s, time_s, "right") - 1, 0)]
    is_known = ~np.isnan(at_readings)
    if is_known.sum() < 2:
        return Noted(None)
    levels = _Levels(
        numbers=np.array([time_s, level_m, at_readings], float)[:, is_known].tobytes(),
        names=tuple(names),
        wall_minus_even_s=total["wall_s"].iloc[0] - starts_s[0],
    )
    strokes, unit = _of_one_square_metre(levels)
    if unit is None:
        reason = _why_no_flow(strokes[strokes["lineup"] > 0], float(np.median(np.diff(time_s))))
        return warned(None, "level_gives_no_flow", _("The wet well's level gives no flow: {reason}.", reason=reason))
    return Noted((_of_area(unit, area_m2), area_m2 * _flows_by_row(strokes, lineups, starts_s)))


def estimate_of(well: WetWell) -> Noted[Estimate]:
    notices, error_pct = Notices(), round(well.flow_error_pct)
    message = _(
        "The flow is estimated from the wet well's level in {n:,} cycles, within {error:g} %.",
        n=len(well.cycles),
        error=error_pct,
    )
    notices.assume("logs.flow", message)
    return Noted(Estimate("flow", "wet_well", error_pct), notices)
