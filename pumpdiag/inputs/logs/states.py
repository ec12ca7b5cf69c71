"""A log's columns of on and off, and the pumps that it tells apart."""

import numpy as np
import pandas as pd

from pumpdiag.inputs.logs.clock import MOST_REPEATED_TIMES
from pumpdiag.inputs.tables.account import Table
from pumpdiag.inputs.tables.cells import state_of
from pumpdiag.inputs.tables.parts import pumps_of
from pumpdiag.language import _

METERED = ("flow", "volume", "energy", "power_kw")  # by the start of their keys


def _states(cells: pd.Series) -> pd.Series | None:
    found = {text: state_of(text) for text in cells.dropna().unique()}
    return cells.map(found).astype(float) if found and not np.isnan(list(found.values())).any() else None


def _take_as_status(table: Table, key: str, states: pd.Series) -> None:
    header = table.columns[key].header.text
    table.leave_out(key)
    if "status" not in table.frame:
        table.frame["status"] = states
        table.account.unused.remove(header)
        table.account.columns.append((header, "status", ""))


def settle_status(table: Table, *, is_pump_named: bool) -> None:
    """A column headed "Pump" or "Status" may say whether it runs. One named for a pump may hold anything else."""
    frame = table.frame
    if "status" in frame and not frame["status"].dropna().isin(range(len(table.columns["status"].parts) + 1)).all():
        table.leave_out("status")
    states = _states(frame["pump"]) if "pump" in frame and not is_pump_named else None
    is_one_name = states is not None and frame["pump"].nunique() == 1 and len(frame["pump"].dropna().iloc[0]) == 1
    if states is not None and not is_one_name and frame["time"].duplicated().mean() <= MOST_REPEATED_TIMES:
        _take_as_status(table, "pump", states)
    states = _states(frame["quality"]) if "quality" in frame else None
    if states is not None and table.columns["quality"].header.name == "status":
        is_in_words = not frame["quality"].dropna().str.isdecimal().any()
        if is_in_words or not any(key.startswith(METERED) for key in table.columns):
            _take_as_status(table, "quality", states)


def pumps_told_apart(table: Table) -> list[str]:
    """Those with a column each, where no meter serves them together and their sum would lose what matters."""
    columns = table.columns
    if "pump" in columns or any(not pumps_of(each) for key, each in columns.items() if key.startswith(METERED)):
        return []
    by_power = ["power_kw"] if "suction_level_m" in columns and "flow_m3_s" not in columns else []
    told_apart = (pumps_of(columns[key]) for key in ("status", "current_a", *by_power) if key in columns)
    names: list[str] = next(filter(None, told_apart), [])
    if names:
        table.account.notes.append(_("Each of {names} was read as a log of its own.", names=", ".join(names)))
    return names
