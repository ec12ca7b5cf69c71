"""A log's volume and energy, counted by a totaliser or given for each row, turned into flow and power."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.logs import signals
from pumpdiag.inputs.logs.clock import Axis
from pumpdiag.inputs.schema.records import LogFile
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.language import _


@dataclass(frozen=True)
class Amount:
    unit: str
    rate_key: str
    seconds: int  # in which a rate of 1 gives an amount of 1


_SAME_METER, _ANOTHER_METER = 1 / 0.9, 2  # of a meter's total over its rate's: this project's judgement
AMOUNTS = {
    "volume": Amount(unit="m3", rate_key="flow_m3_s", seconds=1),
    "energy": Amount(unit="kwh", rate_key="power_kw", seconds=3600),
}


@dataclass
class Metering:
    """What reading the meters found, beside the rates."""

    held_s: NDArray[np.float64]  # as on the axis, but for the last row, whose length depends on the kind of meter
    unplaced: dict[str, float]  # volume and energy that a totaliser counted during gaps
    resets: int = 0


def amounts_to_rates(values: dict[str, Any], axis: Axis, source: LogFile, table: Table) -> Metering:
    """Replace the volume and the energy among `values` by their rates."""
    metering = Metering(held_s=axis.held_s, unplaced=dict.fromkeys(AMOUNTS, 0.0))
    for name in AMOUNTS:
        amounts, register = _take_columns(name, values, source, table)
        if amounts is not None:
            if not metering.held_s[-1]:  # the last row has an amount, so it must last some time
                metering.held_s = np.r_[metering.held_s[:-1], axis.step_s]
        elif register is not None:
            amounts = _read_totaliser(name, register, values, axis, metering)
            table.account.notes.append(_("The {name} column was read as a totaliser.", name=name))
        else:
            continue
        _set_rate(name, amounts, values, metering.held_s, source, table.account)
    _set_power_factor(values, axis)
    return metering


def _is_rate_named(name: str, source: LogFile) -> bool:
    """Whether the user named the column of the rate, and not that of its meter."""
    stems = {units.split_key(key)[0] for key, header in source.columns.items() if header}
    return units.split_key(AMOUNTS[name].rate_key)[0] in stems and not {name, f"{name}_total"} & stems


def counted_in_each_row(readings: Array, axis: Axis) -> Array:
    """What a meter of hours or of reactive energy counted in each row. Its resets are not reported."""
    between = signals.amounts(readings, axis.start_s, axis.gap_after).between
    return np.roll(between, 1) if axis.stamps_end else between


def _set_power_factor(values: dict[str, Any], axis: Axis) -> None:
    """Work out the power factor from a meter's reactive energy, where the log has none."""
    kvarh = values.pop("reactive_kvarh", None)
    if kvarh is None or "power_kw" not in values or "power_factor" in values:
        return
    if signals.is_totaliser(kvarh):
        kvarh = counted_in_each_row(kvarh, axis)
    kwh = values["power_kw"] * axis.held_s / 3600
    values["power_factor"] = ratio(kwh, np.hypot(kwh, kvarh))


def _take_columns(name: str, values: dict[str, Any], source: LogFile, table: Table) -> tuple[Any, Any]:
    """Take out of `values` each row's amount and a totaliser's readings, whatever their headers called them.

    Either is None if the log lacks it.
    """
    unit = AMOUNTS[name].unit
    amounts = values.pop(f"{name}_{unit}", None)
    register = values.pop(f"{name}_total_{unit}", None)
    if any(each.combined == "rise" for key, each in table.columns.items() if key.startswith(name)):
        return register if amounts is None else amounts, None
    is_unclear = amounts is not None and source.totalisers is None and signals.is_totaliser(amounts) is None
    if is_unclear and _is_rate_named(name, source):
        return None, register
    if amounts is not None and register is None and _accumulates(name, amounts, source, table):
        return None, amounts
    user_denies_totaliser = source.totalisers is not None and name not in source.totalisers
    if amounts is None and user_denies_totaliser:
        return register, None
    return amounts, register


def _read_totaliser(name: str, register: Any, values: dict[str, Any], axis: Axis, metering: Metering) -> Any:
    """Each row's amount. The resets, and what was counted at no known time, go into `metering`."""
    read_at_s = axis.start_s + axis.held_s if axis.stamps_end else axis.start_s
    counted = signals.amounts(register, read_at_s, axis.gap_after)
    amounts, unplaced = counted.between, counted.unplaced
    if axis.stamps_end:
        amounts = np.roll(amounts, 1)
    else:  # no reading closes the last row
        metering.held_s = np.r_[metering.held_s[:-1], 0]

    kind = AMOUNTS[name]
    if kind.rate_key in values:  # the sampled rate already accounts for part of what the register counted
        sampled = values[kind.rate_key] * metering.held_s / kind.seconds
        inner = _between_readings(register, axis)
        filled = np.nansum(sampled[inner][np.isnan(amounts[inner])])
        unplaced = max(unplaced - filled, 0)
    metering.unplaced[name] = unplaced
    metering.resets += counted.resets
    return amounts


def _between_readings(register: Any, axis: Axis) -> slice:
    """The rows that lie between a totaliser's first reading and its last."""
    known = np.flatnonzero(~np.isnan(register))
    shift = 1 if axis.stamps_end else 0
    return slice(known[0] + shift, known[-1] + shift)


def _set_rate(name: str, amounts: Any, values: dict[str, Any], held_s: Any, source: LogFile, account: Account) -> None:
    """Put the rate among `values`. A meter's amounts come before a sampled rate, which fills their holes."""
    kind = AMOUNTS[name]
    amounts = _evened(name, amounts, values, held_s, account)
    rate = amounts * kind.seconds / np.where(held_s > 0, held_s, np.nan)
    sampled = values.get(kind.rate_key)
    if sampled is None:
        values[kind.rate_key] = rate
        return
    apart = _times_apart(rate, sampled, held_s)
    if apart > _ANOTHER_METER and _is_rate_named(name, source):
        message = _("the {name} column is far from the rate that you named, and was left out.", name=name)
        account.warn("log_disagrees", message)
        return
    if apart > _SAME_METER:
        message = _(
            "the {name} column and its rate differ by over a tenth. The former was used: check both units.", name=name
        )
        (account.doubt if apart > _ANOTHER_METER else account.warn)("log_disagrees", message)
    values[kind.rate_key] = np.where(np.isnan(rate), sampled, rate)


def _evened(name: str, amounts: Any, values: dict[str, Any], held: Any, account: Account) -> Any:
    """A meter that ticks less often than the rows come would show a pump that keeps stopping."""
    tick, own = signals.tick_of(amounts), AMOUNTS[name].rate_key
    if tick is None:
        return amounts
    is_a_power_of_ten = abs(np.log10(tick) - round(np.log10(tick))) <= 1e-3
    if own not in values and not is_a_power_of_ten:  # it may be the true amount of a row
        return amounts
    account.notes.append(
        _("The {name} column counts in coarse steps, which were spread over the running time.", name=name)
    )
    guide = next((values[key] * held for key in (own, "power_kw", "current_a", "flow_m3_s") if key in values), None)
    return signals.spread(amounts, tick, guide)


def _times_apart(counted: Any, sampled: Any, held: Any) -> float:
    """The larger total over the smaller, where both are known."""
    both = np.isfinite(counted + sampled)
    smaller, larger = sorted(float((rate * held)[both].sum()) for rate in (counted, sampled))
    return larger / max(smaller, 1e-12)


def _accumulates(name: str, readings: Any, source: LogFile, table: Table) -> bool:
    answer = signals.is_totaliser(readings) if source.totalisers is None else name in source.totalisers
    if answer is None:
        raise InputError(
            _(
                '{file}: the {name} column could be a totaliser or an amount for each row. '
                'Add totalisers = ["{name}"], or totalisers = [].',
                file=table.account.file, name=name,
            )
        )  # fmt: skip
    return answer
