"""Logger and SCADA exports, cleaned into rates that each hold for a known time."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpdiag.equations.motors import electric_kw
from pumpdiag.inputs.errors import InputError, advice, quoted
from pumpdiag.inputs.folder import Content, Contents
from pumpdiag.inputs.logs import signals
from pumpdiag.inputs.logs.clock import Axis, stamps_end, time_axis
from pumpdiag.inputs.logs.daily import COARSE_S, is_a_days_mean, spread_over_the_day, with_running_hours
from pumpdiag.inputs.logs.rates import AMOUNTS, amounts_to_rates
from pumpdiag.inputs.logs.sparse import on_shared_rows
from pumpdiag.inputs.logs.states import METERED, pumps_told_apart, settle_status
from pumpdiag.inputs.schema.records import LogFile
from pumpdiag.inputs.tables import times, vocabulary
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.inputs.tables.cells import bad_marks
from pumpdiag.inputs.tables.monthly import as_fraction
from pumpdiag.inputs.tables.table import read_alike, read_table
from pumpdiag.inputs.text import words
from pumpdiag.language import _
from pumpdiag.notices import Estimate

_READINGS = [q.key for q in vocabulary.LOG if q.is_numeric]
_TOTALISERS = ("volume_total_m3", "energy_total_kwh")
_NOT_ALONE = ("power_factor", "hours", "reactive_kvarh")
# A log needs one of these. The totalisers come last, since a message shows the first few as examples.
_LAST = (*_TOTALISERS, "status")
_USEFUL = (*(key for key in _READINGS if key not in (*_LAST, *_NOT_ALONE)), *_LAST)
_NEEDS = [("time",), (*_USEFUL, "pump", "quality")]  # those two may turn out to say whether a pump runs
_AT_REST = 0.05  # of the usual highest reading
_WATCHED = ("flow_m3_s", "power_kw", "head_m", "discharge_pressure_m")
_VACUUM_M = -10.4  # no gauge can read less than a full vacuum


@dataclass(frozen=True)
class Log:
    """`frame` has `start_s`, `wall_s`, `held_s`, and the readings that the file has, with amounts turned to rates.

    Where a long row gives its hours of running, its rates are means, and `run_share` is the part that it ran.
    """

    source: LogFile
    pump: str | None
    frame: pd.DataFrame
    faults: dict[str, float]  # gaps, gap_hours, duplicates, frozen, negative, resets, missing
    unplaced: dict[str, float]  # volume and energy that a totaliser counted during gaps
    own_columns: frozenset[int]  # that hold flow or power, which two pumps cannot share
    means_only: bool  # its rows are amounts of so long a time that they hide when the pumps ran
    estimates: tuple[Estimate, ...] = ()  # of the columns that the file lacks

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the start of its first row to the end of its last."""
        starts, held = self.frame["start_s"].to_numpy(), self.frame["held_s"].to_numpy()
        return starts[0], starts[-1] + held[-1]


def read_logs(data: Contents, source: LogFile, weight_n_m3: float, duty: int = 1) -> tuple[list[Log], Account]:
    """One log; or one for each pump, where a column names the pump of each row. `duty` pumps run together."""

    def read(own: LogFile) -> Table:
        return read_table(data, own, vocabulary.LOG, _NEEDS, weight_n_m3, prefer=own.pump)

    table = read(source)
    names = [] if source.pump or source.columns else pumps_told_apart(table)
    if not names:
        return _logs_of(table, source, duty)
    sources = [source.model_copy(update={"pump": name}) for name in names]
    each = [_logs_of(read(own), own, duty) for own in sources]
    warnings = dict.fromkeys(warning for _logs, account in each for warning in account.warnings)
    doubts = dict.fromkeys(doubt for _logs, account in each for doubt in account.doubts)
    logs = [log for own, _account in each for log in own]
    return logs, replace(table.account, warnings=list(warnings), doubts=list(doubts))


def read_alike_logs(
    files: dict[str, Content], sources: list[LogFile], weight_n_m3: float, duty: int
) -> list[tuple[list[Log], Account]] | None:
    """Entries that differ only in their one file, such as a year of daily exports. None unless the files are alike."""
    tables = read_alike(files, sources[0], vocabulary.LOG, _NEEDS, weight_n_m3, sources[0].pump)
    if tables is None or (not sources[0].pump and pumps_told_apart(tables[0])):
        return None
    return [_logs_of(table, source, duty) for table, source in zip(tables, sources, strict=True)]


def _logs_of(table: Table, source: LogFile, duty: int) -> tuple[list[Log], Account]:
    if "power_factor" in table.frame:
        table.frame["power_factor"] = as_fraction(table, "power_factor")
    table.frame = table.check().frame.drop(columns=["month", "year"], errors="ignore")
    settle_status(table, is_pump_named="pump" in source.columns)
    if not set(_USEFUL) & set(table.frame):
        message = _(
            '{file}: no column gives a reading. Name one, as in columns = {{ flow_m3_h = "…" }}. Not used: {names}.',
            file=table.account.file,
            names=quoted(table.account.unused),
        )
        raise InputError(message)
    _empty_bad_readings(table)
    if "shift" in table.frame:
        table.frame = spread_over_the_day(table.frame)
    if "hours" in table.columns and table.columns["hours"].combined == "rise":  # a stop may be past midnight
        table.frame["hours"] += 24 * (table.frame["hours"] < 0)
    if table.is_long_export:
        table.frame = on_shared_rows(table.frame, _READINGS, source.max_gap_min)
    if re.search(r"\b(utc|gmt)$", table.columns["time"].header.name):
        table.frame["offset_s"] = table.frame["offset_s"].fillna(0)
    if "pump" in table.frame:
        return _log_of_each_pump(table, source), table.account
    return [_clean(table, table.frame, source, source.pump, 1 if source.pump else duty)], table.account


def _empty_bad_readings(table: Table) -> None:
    """Empty the rows that the quality column marks as bad, or warn if there are several such columns."""
    frame = table.frame
    if "quality" in frame:
        marks = frame.pop("quality")
        is_bad = marks.isin(bad_marks(marks.dropna().unique()))
        frame.loc[is_bad, frame.columns.intersection(_READINGS)] = np.nan
    elif any(re.search("quality|qualidade", words(name)) for name in table.account.unused):
        message = _("several columns mark quality, and none was used. Empty the bad readings, or name one as quality.")
        table.account.warn("log_quality", message)


def _log_of_each_pump(table: Table, source: LogFile) -> list[Log]:
    """Part the rows by the pump that each names. If the source names a pump, only that one's are kept."""
    frame = table.frame
    names = frame.pop("pump")
    table.fault(names.isna(), "pump", _("the pump's name is missing. Fill it in."))
    table.check()
    wanted = [name for name in names.unique() if source.pump is None or words(name) == words(source.pump)]
    if not wanted:
        hint = advice(str(source.pump), names.unique())
        raise InputError(
            _('{file}: no row is of the pump "{name}". {advice}', file=source.file, name=source.pump, advice=hint)
        )
    logs = [_clean(table, frame[names == name], source, source.pump or name) for name in wanted]
    pumps_take_turns = names.nunique() > 1 and not frame["time"].duplicated().any()
    if pumps_take_turns:  # what is counted in one's gaps is another's
        return [replace(log, unplaced=dict.fromkeys(log.unplaced, 0.0)) for log in logs]
    return logs


def _clean(table: Table, frame: pd.DataFrame, source: LogFile, pump: str | None, duty: int = 1) -> Log:
    """One pump's rows in order of time, without faulty readings, and with amounts turned to rates."""
    frame, axis, duplicates = time_axis(frame, source, table.account, stamps_end(frame, source, table))
    values = {key: frame[key].to_numpy() for key in _READINGS if key in frame and frame[key].notna().any()}
    missing = sum(int(np.isnan(values[key]).sum()) for key in _WATCHED if key in values)
    _drop_spikes(values, axis, table)
    negative = _drop_negatives(values)
    frozen = _count_frozen(values, axis, table)
    _complete_power(values, table.account)
    with_running_hours(values, axis, source, table, duty)

    has_amounts = any(key.startswith(tuple(AMOUNTS)) for key in values)
    has_means = has_amounts or "run_share" in values or is_a_days_mean(table, "flow_m3_s")
    metering = amounts_to_rates(values, axis, source, table)

    gaps_s = _gap_lengths_s(axis)
    faults = {
        "gaps": len(gaps_s),
        "gap_hours": float(gaps_s.sum() / 3600),
        "resets": metering.resets,
        "negative": negative,
        "missing": missing,
        "duplicates": duplicates,
        "frozen": frozen,
    }
    _report(table.account, faults, axis)
    timing = {"start_s": axis.start_s, "wall_s": axis.wall_s, "held_s": metering.held_s}
    return Log(
        source=source,
        pump=pump,
        frame=pd.DataFrame(timing | values, copy=False),
        faults=faults,
        unplaced=metering.unplaced,
        own_columns=_own_columns(table),
        means_only=axis.step_s >= COARSE_S and has_means,
    )


def _drop_spikes(values: dict[str, Any], axis: Axis, table: Table) -> None:
    for key in _WATCHED:
        if key in values:
            values[key] = _without_spikes(values[key], key, axis, table)


def _without_spikes(readings: Any, key: str, axis: Axis, table: Table) -> Any:
    wild = signals.spikes(readings)
    if not wild.any():
        return readings
    message = _(
        '"{name}" has readings over ten times its usual highest: {n:,}, from {time}. They were taken as missing.',
        name=table.columns[key].header.text,
        n=int(wild.sum()),
        time=times.shown(axis.wall_s[wild][0]),
    )
    table.account.warn("log_spikes", message)
    return np.where(wild, np.nan, readings)


def _drop_negatives(values: dict[str, Any]) -> int:
    """Mend the readings that are too low to be real, and count them. A level or a depth may have either sign."""
    total = 0
    for key, readings in values.items():
        if key.endswith("pressure_m"):
            impossible = readings < _VACUUM_M
            values[key] = np.where(impossible, np.nan, readings)
            total += int(impossible.sum())
        elif not key.endswith(("level_m", "depth_m")):
            values[key], count = signals.without_negatives(readings)
            total += count
    return total


def _is_at_rest(values: dict[str, Any], rows: int) -> Any:
    """The rows in which the power, or else the current or the flow, shows that the pump is stopped."""
    sign = next((values[key] for key in ("power_kw", "current_a", "flow_m3_s") if key in values), None)
    if sign is None or not (sign > 0).any():
        return np.zeros(rows, bool)
    return sign < _AT_REST * np.percentile(sign[sign > 0], 95)


def _count_frozen(values: dict[str, Any], axis: Axis, table: Table) -> int:
    watched = [key for key in _WATCHED if key in values]
    moving = any(signals.liveliness(values[key][:5000]) > 0.5 for key in watched)
    total, stopped = 0, _is_at_rest(values, len(axis.held_s))
    for key in watched:
        stuck = signals.frozen(values[key], axis.held_s, others_move=moving and not key.endswith("_m"))
        if key.endswith("_m"):  # a gauge shows the static head for as long as the pump rests
            stuck = stuck & ~stopped
        if stuck.any():
            total += int(stuck.sum())
            message = _(
                '"{name}" stands still for {hours:,.0f} h in all, first at {time}. If the sensor was frozen, '
                "empty those cells.",
                name=table.columns[key].header.text,
                hours=axis.held_s[stuck].sum() / 3600,
                time=times.shown(axis.wall_s[stuck][0]),
            )
            table.account.warn("log_frozen", message)
    return total


def _complete_power(values: dict[str, Any], account: Account) -> None:
    """Work out the power where the log has only its electrical parts."""
    if "power_kw" not in values and {"voltage_v", "current_a", "power_factor"} <= set(values):
        values["power_kw"] = electric_kw(values["voltage_v"], values["current_a"], values["power_factor"])
        account.notes.append(_("Power was worked out from voltage, current and power factor, for three phases."))


def _gap_lengths_s(axis: Axis) -> NDArray[np.float64]:
    uncovered_s = np.diff(axis.start_s) - axis.held_s[:-1]
    return uncovered_s[axis.gap_after[:-1]]


def _own_columns(table: Table) -> frozenset[int]:
    """The columns of flow or power that no other pump may read. Where each row names its pump, all share them."""
    if "pump" in table.columns:
        return frozenset()
    return frozenset(
        part.index for key, each in table.columns.items() if key.startswith(METERED) for part in each.parts
    )


def _report(account: Account, counts: dict[str, Any], axis: Axis) -> None:
    first, last = times.shown(axis.wall_s[0]), times.shown(axis.wall_s[-1])
    account.notes.append(
        _("From {first} to {last}, every {step:g} min.", first=first, last=last, step=axis.step_s / 60)
    )
    messages = {
        "gaps": _(
            "gaps: {gaps:,}, of {gap_hours:,.1f} h in all, left unfilled. If each value holds until the next "
            "row, raise max_gap_min.",
            **counts,
        ),
        "duplicates": _("duplicate rows, counted once: {duplicates:,}.", **counts),
        "negative": _(
            "negative readings: {negative:,}. Small ones were taken as zero, large ones as missing.", **counts
        ),
        "resets": _("resets or roll-overs of a totaliser: {resets:,}.", **counts),
        "missing": _("missing readings of flow, head or power: {missing:,}.", **counts),
    }
    for fault, message in messages.items():
        if counts[fault]:
            account.warn(f"log_{fault}", message)
