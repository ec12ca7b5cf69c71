"""A fleet table: one row a station, or one row a station and month."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.errors import InputError, Problems
from pumpdiag.inputs.fleet_rows import ENERGY_PARTS, complete_from_tests, leave_out_totals, to_periods
from pumpdiag.inputs.folder import Folder
from pumpdiag.inputs.schema import FORMAT, keys
from pumpdiag.inputs.schema.fields import MOTOR
from pumpdiag.inputs.schema.overrides import override
from pumpdiag.inputs.schema.records import MonthlyFile
from pumpdiag.inputs.station import Station, build
from pumpdiag.inputs.tables import vocabulary
from pumpdiag.inputs.tables.account import Account, Table, said_once
from pumpdiag.inputs.tables.monthly import complete_energy, refuse_negatives, with_months
from pumpdiag.inputs.tables.periods import settle_periods
from pumpdiag.inputs.tables.table import read_table
from pumpdiag.language import _

_NUMBERS = [q.key for q in vocabulary.FLEET if q.kind in ("number", "hours") and q.key not in (*ENERGY_PARTS, "year")]
_SETTABLE = ("table.", "targets.", "tariff.mean_price", "tariff.currency", "economics.", "accuracy.", "specific_weight")


@dataclass(frozen=True, eq=False)
class FleetTable:
    """`rows` has a number for each station in `station`, and `month` only where the table is by month."""

    rows: pd.DataFrame
    names: list[str]
    errors: dict[int, str]  # of the stations whose rows could not be read
    common: Station  # what `-p` sets for every row
    account: Account

    def station(self, number: int) -> Station:
        """One station of the table, for a full diagnosis."""
        if number in self.errors:
            raise InputError(self.errors[number])
        rows = self.rows[self.rows["station"] == number]
        first = {key: values.iloc[0] for key in rows if len(values := rows[key].dropna())}

        def given(**keys: str) -> dict[str, Any]:
            return {name: float(first[key]) for name, key in keys.items() if first.get(key)}

        pump = given(rated_power_kw="rated_power_kw") | {"standby": 1}
        if "motor" in first:
            pump["motor"] = first["motor"]
        raw: dict[str, Any] = {
            "format": FORMAT,
            "name": self.names[number],
            "lift": given(static_head_m="static_head_m"),
            "pumps": [pump],
            "tariff": given(mean_price_per_kwh="price_per_kwh"),
            "economics": {"investment": given(pump_set="investment_money")},
        }
        monthly = with_months(rows, pd.PeriodIndex(rows["month"])) if "month" in rows else None
        if monthly is None:
            amounts = {key: float(first[key]) for key in ("volume_m3", "energy_kwh") if key in first}
            raw["yearly"] = amounts | given(head_m="head_m", hours="hours")
        overrides = {k: v for k, v in self.common.overrides.items() if not ("mean_price" in k and raw["tariff"])}
        station = build(raw, Folder(Path()), self.account.file, overrides, {"pumps.standby": "assumed"})
        return replace(
            station,
            monthly=monthly,
            accounts=(self.account,),
            doubts=(*station.doubts, *self.account.doubts),
            hashes=self.common.hashes,
        )


def load_fleet(path: Path, overrides: Mapping[str, Any] | None = None) -> FleetTable:
    """A row that cannot be read fails its own station only. Overrides under `table.` say how to read the file."""
    reading, for_every_row = _split_overrides(overrides or {})
    folder = Folder(path.parent)
    common = build({"format": FORMAT, "name": path.name}, folder, path.name, for_every_row, {})
    source = _source(path.name, reading)
    table = _read(folder, source, common.spec.specific_weight_n_m3)
    leave_out_totals(table)
    _prepare_values(table)

    by_month = _is_by_month(table.frame)
    if by_month:
        names = _group_months(table, source.totalisers)
        labels = ["station", "motor", "month"]
    else:
        names = list(table.frame["name"])
        table.frame["station"] = np.arange(len(names))
        labels = ["station", "motor"]
    _add_up_energy(table)
    rows = table.frame.reindex(columns=[*labels, *_NUMBERS])
    to_periods(table, rows, by_month=by_month)
    complete_from_tests(table, rows)

    errors, nameless = _errors_by_station(table, len(names))
    return FleetTable(rows=rows, names=names + nameless, errors=errors, common=common, account=table.account)


def _split_overrides(overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those that say how to read the file, renamed as keys of [monthly]; and those that hold for every station."""
    reading, for_every_row = {}, {}
    for key, value in overrides.items():
        if not key.startswith(_SETTABLE):
            raise InputError(_("-p {key}: a fleet table takes only {keys}.", key=key, keys=", ".join(_SETTABLE)))
        if "table." in key:
            reading[key.replace("table.", "monthly.", 1)] = value
        else:
            for_every_row[key] = value
    return reading, for_every_row


def _read(folder: Folder, source: MonthlyFile, weight_n_m3: float) -> Table:
    """The table. A fleet has no station file, so advice to add a key comes with the way to give it."""
    needs = [("name",), ("volume_m3", "flow_m3_s"), ("energy_kwh", "energy_offpeak_kwh", "power_kw"), ("head_m",)]
    try:
        return read_table(folder.read(source.file), source, vocabulary.FLEET, needs, weight_n_m3)
    except InputError as error:
        advises_a_key = " = " in str(error)
        if not advises_a_key:
            raise
        hint = _(
            'For a fleet table, give such a key with -p, as in -p table.columns.head_m "AMT" or -p table.decimal ",".'
        )
        raise InputError(*error.problems, hint) from None


def _source(name: str, reading: dict[str, Any]) -> MonthlyFile:
    raw, problems = {"format": FORMAT, "name": name, "monthly": {"file": name}}, Problems()
    override(raw, reading)
    source = keys.validate(raw, "-p", problems).monthly
    problems.check()
    return source or MonthlyFile(file=name)


def _prepare_values(table: Table) -> None:
    """Refuse negative numbers, and read the kinds of motor."""
    refuse_negatives(table, [key for key in (*_NUMBERS, *ENERGY_PARTS) if key != "static_head_m"])
    rows = table.frame
    if "motor" in rows:
        kinds = {text: _motor(table, text) for text in rows["motor"].dropna().unique()}
        rows["motor"] = rows["motor"].map(kinds)


def _add_up_energy(table: Table) -> None:
    if "energy_kwh" not in table.frame and "energy_offpeak_kwh" in table.frame:
        complete_energy(table)
        table.columns["energy_kwh"] = table.columns.get("energy_kwh") or table.columns["energy_offpeak_kwh"]


def _motor(table: Table, text: str) -> str | None:
    try:
        return None if text == "-" else MOTOR.func(text)  # type: ignore[call-arg]
    except ValueError as error:
        if "motor" in table.columns["motor"].header.name:  # under "Type" it may be the pump's, or the station's
            table.fault(table.frame["motor"] == text, "motor", str(error))
        return None


def _is_by_month(rows: pd.DataFrame) -> bool:
    """Whether there is a column of months, with some month in it or some station in several rows."""
    if "month" not in rows:
        return False
    return bool(rows["month"].notna().any() or rows["name"].duplicated().any())


def _group_months(table: Table, totalisers: list[str] | None) -> list[str]:
    """Give each row its month and the number of its station. The stations' names come back in that order."""
    rows = table.frame
    if not rows["name"].duplicated().any():
        header = table.columns["month"].header.text
        message = _('"{name}" was read as the month, so each row was taken as one month.', name=header)
        table.account.warn("month_assumed", message)
    table.fault(rows["month"].isna(), "month", _("this is not a month. Write it like 03/2024."))
    rows["station"], names = pd.factorize(rows["name"])
    settle_periods(table, rows["station"], totalisers)
    return list(names)


def _errors_by_station(table: Table, named: int) -> tuple[dict[int, str], list[str]]:
    """The faults of each station, by its number; and names for the faulty rows that have none.

    Such a row stands alone, as a further station after the `named` ones.
    """
    messages: dict[int, list[str]] = {}
    nameless: list[str] = []
    for row, message in sorted(table.faults):
        if row in table.frame.index:
            number = int(table.frame.at[row, "station"])
        else:
            number = named + len(nameless)
            nameless.append(_("Row {row}", row=row))
        messages.setdefault(number, []).append(message)
    return {number: "\n".join(said_once(each)) for number, each in messages.items()}, nameless
