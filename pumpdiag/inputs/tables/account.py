"""A table as read, and the account of how it was read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pumpdiag.inputs.errors import Problems
from pumpdiag.inputs.tables.headers import Column
from pumpdiag.language import _
from pumpdiag.notices import Doubt

_SAID_EACH = 3  # rows of one kind of fault, after which the rest are counted
MOST_FAULTS = 100_000  # of one kind


@dataclass(frozen=True)
class Joint:
    """From the table's row `first` on, rows are of this file, whose own numbers are lower by `shift`."""

    first: int
    shift: int
    file: str
    names: Sequence[str] = ()


@dataclass
class Account:
    """How a file was read. `notes` are for `pumpdiag check`; `warnings` reach the report too, each with its code."""

    file: str
    form: str = ""
    rows: int = 0
    columns: list[tuple[str, str, str]] = field(default_factory=list)  # header, what it became, unit
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    joints: list[Joint] = field(default_factory=list)  # where its rows come from, if from several files or sheets
    looks_used: set[str] = field(default_factory=set)  # unused headers that need no warning
    doubts: list[Doubt] = field(default_factory=list)  # among its warnings

    def row_at(self, row: int) -> tuple[str, int | str]:
        """The file that a row is from, and what it is called there."""
        joint = next((each for each in reversed(self.joints) if each.first <= row), None)
        if joint is None:
            return self.file, row
        own = row - joint.shift
        return joint.file, joint.names[own - 1] if 0 < own <= len(joint.names) else own

    def warn(self, code: str, message: str) -> None:
        self.warnings.append((code, f"{self.file}: {message}"))

    def doubt(self, code: str, message: str) -> None:
        self.warn(code, message)
        self.doubts.append(Doubt(code, f"{self.file}: {message}"))


@dataclass
class Table:
    frame: pd.DataFrame  # under the file's row numbers; a date is in seconds
    columns: dict[str, Column]
    account: Account
    faults: list[tuple[int, str]]  # cells that could not be read, by row

    date_order: str | None = None  # in which its numeric dates were read
    stamps_end: bool = False  # its times show that each is the end of its row
    is_long_export: bool = False

    def place(self, row: int, key: str | Column) -> str:
        file, own = self.account.row_at(row)
        column = self.columns[key] if isinstance(key, str) else key
        return _('{file}, row {row}, "{name}"', file=file, row=own, name=column.header.text)

    def fault(self, where: Any, key: str, message: str) -> None:
        for row in self.frame.index[where][:MOST_FAULTS]:
            self.fault_at(row, key, message)

    def fault_at(self, row: int, key: str | Column, message: str) -> None:
        self.faults.append((row, f"{self.place(row, key)}: {message}"))

    def leave_out(self, key: str) -> None:
        """Take a column out, and show it as unused in the account."""
        names = [part.header.text for part in self.columns.pop(key).parts]
        self.frame = self.frame.drop(columns=key, errors="ignore")
        self.account.columns = [each for each in self.account.columns if each[0] not in names]
        self.account.unused += names

    def check(self) -> "Table":
        Problems(said_once(message for _row, message in sorted(self.faults))).check()
        return self


def said_once(messages: Iterable[str]) -> list[str]:
    """A fault that many rows share is said at its first, with their number."""
    kinds: dict[str, list[str]] = {}
    for message in messages:
        place, _colon, fault = message.partition('": ')
        column = place.rpartition(', "')[2] if fault else ""
        without_cells_and_numbers = re.sub(r'"[^"]*"|\d+', "", fault or place)
        kinds.setdefault(without_cells_and_numbers + column, []).append(message)
    said = []
    for alike in kinds.values():
        more = _("So it is in {n:,} more rows.", n=len(alike) - 1)
        said += alike if len(alike) <= _SAID_EACH else [f"{alike[0]} {more}"]
    return said
