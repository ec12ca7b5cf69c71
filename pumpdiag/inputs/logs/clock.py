"""A log's time axis: order, duplicates, clock changes, and how long each row holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.schema.records import LogFile
from pumpdiag.inputs.tables import times
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.language import _

_BRAZIL = "America/Sao_Paulo"
# These limits are this project's judgement.
MOST_REPEATED_TIMES = 0.25  # of the rows; with more, each time has a row for each pump
_SAME_STEP = 0.2  # of the usual step
_REGULAR = 0.7  # of the steps: with so many alike, the log keeps to its step
_GAP_IN_REGULAR_STEPS, _GAP_IN_IRREGULAR_STEPS = 1.5, 4
_SLOWEST_RATE_S = 3600


@dataclass(frozen=True)
class Axis:
    """Row `i` holds from `start_s[i]` for `held_s[i]`. Times run evenly through a clock change; `wall_s` does not."""

    start_s: Any
    wall_s: Any
    held_s: Any
    gap_after: Any  # whether time is missing between this row and the next
    step_s: float
    stamps_end: bool  # a totaliser's reading belongs to the end of its row


def _offsets_taking(wall_s: Any, zone: str, *, summer: bool) -> Any:
    """Offset from UTC of each wall time, with a repeated hour taken as summer time or not. To a quarter of an hour."""
    index = pd.DatetimeIndex(times.to_datetimes(wall_s))
    local = index.tz_localize(zone, ambiguous=np.full(len(index), summer), nonexistent="shift_forward")
    return np.round((wall_s - local.asi8 / 1000) / 900) * 900


def _offsets(wall_s: Any, zone: str) -> Any:
    """Offset from UTC of each wall time. In a repeated hour, the first of two equal stamps is summer time."""
    offsets, winter = _offsets_taking(wall_s, zone, summer=True), _offsets_taking(wall_s, zone, summer=False)
    repeated = np.flatnonzero(offsets != winter)
    if wall_s[0] > wall_s[-1]:  # the newest row comes first
        repeated = repeated[::-1]
    days = wall_s[repeated] // times.DAY_S
    for day in np.unique(days):
        rows = repeated[days == day]
        stamps = pd.Series(wall_s[rows])
        is_second_pass = stamps.duplicated() if stamps.duplicated().any() else (stamps.diff() < 0).cummax()
        second_pass = rows[is_second_pass.to_numpy()]
        offsets[second_pass] = winter[second_pass]
    return offsets


def _even_time(frame: pd.DataFrame, source: LogFile, account: Account) -> tuple[Any, Any]:
    """Each row's time on a clock that never jumps, and on the local wall clock."""
    wall, written = frame["time"].to_numpy(), frame["offset_s"].to_numpy()
    if not np.isnan(written).all():
        even = wall - pd.Series(written).ffill().bfill().to_numpy()
        if source.time_zone:
            local = pd.DatetimeIndex(times.to_datetimes(even), tz="UTC").tz_convert(source.time_zone)
            wall = local.tz_localize(None).asi8 / 1000
        elif not np.nan_to_num(written).any():
            account.warn("utc_times", _("the times are in UTC. Add time_zone, or peak hours will be misplaced."))
    else:
        zone = source.time_zone
        if zone is None and _repeats_an_hour(wall):
            zone = _BRAZIL
            account.warn("clock_change", _("an hour repeats where Brazil's summer time ended. Both passes were kept."))
        if zone is None:
            return wall, wall
        even = wall - _offsets(wall, zone)
    return even + np.min(wall - even), wall  # in standard time, so that logs with and without a zone line up


def _repeats_an_hour(wall: Any) -> bool:
    if (np.diff(wall) > 0).all():
        return False
    twice = wall[pd.Index(wall).duplicated()]
    local = pd.DatetimeIndex(times.to_datetimes(twice)).tz_localize(
        _BRAZIL, ambiguous="NaT", nonexistent="shift_forward"
    )
    return bool(local.isna().any())


def _in_order(frame: pd.DataFrame, account: Account) -> tuple[pd.DataFrame, int]:
    if (np.diff(frame["start_s"]) > 0).all():
        return frame, 0
    if not frame["start_s"].is_monotonic_increasing:
        account.notes.append(_("Rows were put in order of time."))
    distinct = frame.drop_duplicates()
    clashing = distinct["start_s"].duplicated()
    if clashing.any():
        file, first = account.row_at(distinct.index[clashing][0])
        if clashing.sum() > max(MOST_REPEATED_TIMES * len(distinct), 2):
            raise InputError(
                _(
                    "{file}, row {row}: many rows share a time but differ. If they are of several pumps, "
                    "name that column "
                    'with columns = {{ pump = "…" }}; if the time of day stands apart, '
                    'with columns = {{ clock = "…" }}.',
                    file=file,
                    row=first,
                )
            )
        row = first if file == account.file else f"{first} ({file})"
        account.warn(
            "log_conflicts",
            _(
                "rows that repeat a time with other values: {n}, from row {row}. The first of each was kept. "
                "If the clock changed there, add time_zone.",
                n=int(clashing.sum()), row=row,
            ),
        )  # fmt: skip
    kept = distinct[~clashing].sort_values("start_s", kind="stable")
    return kept, len(frame) - len(kept)


def _is_a_slower_rate(steps: Any) -> Any:
    """Which steps are among three equal ones in a row, as when a logger is set to write less often."""
    equals_the_next = np.r_[False, False, np.isclose(steps[1:], steps[:-1], rtol=0.02), False, False]
    triples = equals_the_next[:-1] & equals_the_next[1:]
    is_last, is_middle, is_first = triples[:-2], triples[1:-1], triples[2:]
    return (is_first | is_middle | is_last) & (steps <= _SLOWEST_RATE_S)


def _gaps(steps: Any, limit_min: float | None) -> tuple[Any, float, bool]:
    """Which steps are gaps; the usual step; and whether the log keeps to it."""
    step = float(np.median(steps))
    regular = (np.abs(steps - step) <= _SAME_STEP * step).mean() >= _REGULAR
    if limit_min:
        return steps > limit_min * 60, step, regular
    if regular:
        long = steps > _GAP_IN_REGULAR_STEPS * step
    else:
        long = steps > _GAP_IN_IRREGULAR_STEPS * np.quantile(steps, 0.75, method="lower")
    if long.any():
        long &= ~_is_a_slower_rate(steps)
    return long, step, regular


def _first_row_ends_a_step(wall_s: Any) -> bool:
    """Whether the log starts one step after midnight."""
    first = wall_s.min()
    step = np.min(wall_s[wall_s > first], initial=np.inf) - first
    return bool(first % times.DAY_S == step < times.DAY_S / 2)


def stamps_end(frame: pd.DataFrame, source: LogFile, table: Table) -> bool:
    """Whether each time is the end of its row: as the user says, or else as the times themselves show."""
    if "stamp" in source.model_fields_set:
        return source.stamp == "end"
    wall_s = frame["time"].to_numpy()
    is_a_meter = bool({"energy_kwh", "volume_m3"} & set(frame)) and not {"flow_m3_s", "power_kw"} & set(frame)
    if table.stamps_end and (is_a_meter or _first_row_ends_a_step(wall_s)):
        table.account.notes.append(_("The day ends at 24:00, so each time was read as the end of its step."))
        return True
    ends_at_midnight = frame["span_s"].isna().any() and wall_s.max() % times.DAY_S == 0
    if not (is_a_meter and ends_at_midnight and _first_row_ends_a_step(wall_s)):
        return False
    message = _(
        "it runs from just after midnight to midnight, so each time was read as the end of its row. "
        'If not, add stamp = "start".'
    )
    table.account.warn("stamps_end", message)
    return True


def time_axis(frame: pd.DataFrame, source: LogFile, account: Account, at_ends: bool) -> tuple[pd.DataFrame, Axis, int]:
    """The rows in order without duplicates, their axis, and how many duplicates there were."""
    even, wall = _even_time(frame, source, account)
    frame, duplicates = _in_order(frame.assign(start_s=even, time=wall), account)
    start, wall, span = (frame[key].to_numpy() for key in ("start_s", "time", "span_s"))
    steps = np.diff(start)
    if not np.isnan(span).any():
        held = np.minimum(span, np.r_[steps, np.inf])
        gap_after = np.r_[steps > held[:-1], False]
        return frame, Axis(start, wall, held, gap_after, step_s=float(np.median(span)), stamps_end=True), duplicates
    if len(frame) < 2:
        raise InputError(
            _("{file}: a log needs two times at least. Put a single reading under [duty].", file=account.file)
        )
    long, step, regular = _gaps(steps, source.max_gap_min)
    if not regular and source.max_gap_min is None:
        long &= not _switches_only(frame)
    usual = np.where(long, np.minimum(step, steps), steps)
    unbounded = step if regular else 0.0  # for the first or last row, whose other end has no time
    if at_ends:
        held = np.r_[unbounded, usual]
        start, wall = start - held, wall - held
    else:
        held = np.r_[usual, unbounded]
    return frame, Axis(start, wall, held, gap_after=np.r_[long, False], step_s=step, stamps_end=at_ends), duplicates


def _switches_only(frame: pd.DataFrame) -> bool:
    """Whether this is a log of events, with a row at each start and stop and no other: it has no gaps."""
    signal = next((frame[key] for key in ("power_kw", "flow_m3_s", "status", "current_a") if key in frame), None)
    return signal is not None and bool(np.mean(np.diff(signal.to_numpy() > 0)) >= 0.75)
