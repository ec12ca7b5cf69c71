"""Columns of numbers. The whole file decides what a point or a comma means."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpdiag.equations.water import ratio
from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, quoted
from pumpdiag.inputs.schema.records import TableFile
from pumpdiag.inputs.tables import numbers
from pumpdiag.inputs.tables.account import MOST_FAULTS, Table
from pumpdiag.inputs.tables.cells import state_of
from pumpdiag.inputs.tables.grid import HEAD_ROWS, Grid
from pumpdiag.inputs.tables.headers import Column
from pumpdiag.inputs.tables.layout import Layout
from pumpdiag.inputs.tables.parts import combine
from pumpdiag.inputs.text import plain
from pumpdiag.language import _

SUMMARY = re.compile(
    r"(sub[- ]?)?tota(l|is|les)\b|soma\b|suma?\b|media\b|promedio|mean\b|average|(max|min)(im\w+)?\b|"
    r"acumulado|ann?ual\b|(\w+\.?\W? ?)?((se|tri|bi|quadri)mestr|quarter|half)|"
    r"[1-4]\W?o? ?(sem|tri|trim|bim)\b|([qthsb][1-4]|[1-4][qts])\b|ytd"
)
_PORTUGUESE = re.compile(r"\b(?:mes|consumo|vazao|bombead|altura|energia|elevatoria|estacao)")
_MOST_UNREAD = 0.2  # of an optional column's cells; with more, it holds something else
_SAME_TOTAL = 0.03
_LARGEST = 1e15  # no meter or bill comes near it


@dataclass(frozen=True)
class _Written:
    """A column of numbers that is still text. Each distinct cell is read once."""

    codes: NDArray[np.intp]  # for each row, its place in `cells`, or -1 if it is empty
    cells: pd.Index
    options: list[dict[str, float]]  # for each of `cells`, its value under each decimal mark that gives it one
    proven_marks: list[str]  # one for each of `cells` that is a number under that mark only


def marks_in_head(layout: Layout, key: Column, numeric: list[Column]) -> set[str]:
    """The decimal marks that the first rows prove: in the columns that are read or, failing those, in the others."""
    if layout.grid.cells is not None:
        return set()
    rows = [
        row for row in layout.grid.head[layout.first_row :] if not SUMMARY.match(plain(next(filter(None, row), "")))
    ]
    wanted = {column.index for column in numeric}
    read = numbers.marks_shown({cell for row in rows for at, cell in enumerate(row) if at in wanted})
    return read or numbers.marks_shown({cell for row in rows for at, cell in enumerate(row) if at != key.index})


def quick_options(grid: Grid, first: int, marks: set[str]) -> dict[str, Any]:
    """For a long file whose decimal mark is known, let pandas read the clean columns; it leaves the others as text."""
    is_long_text = grid.cells is None and len(grid.head) >= HEAD_ROWS
    if not is_long_text or len(marks) > 1:
        return {}
    if not marks and _has_point_or_comma(grid, first):  # whole numbers so far: quick only if they stay so
        return {}
    mark = next(iter(marks), ".")
    if mark == grid.delimiter:
        return {}
    options = {"decimal": mark, "na_values": numbers.COMMON_MISSING}
    separator = "." if mark == "," else ","
    if _separates_thousands(grid, first, separator):
        options["thousands"] = separator
    return options


def _start_of_row(grid: Grid, row: int) -> int:
    """The position in the file's bytes at which the row of this index starts."""
    lines_above = grid.data.split(b"\n", row)[:row]
    return sum(len(line) + 1 for line in lines_above)


def _has_point_or_comma(grid: Grid, first: int) -> bool:
    """Whether any cell has one, from the row of index `first` to the end of the file."""
    start = _start_of_row(grid, first)
    return any(grid.data.find(mark.encode(), start) >= 0 for mark in ".," if mark != grid.delimiter)


def _separates_thousands(grid: Grid, first: int, separator: str) -> bool:
    """Whether the first rows use this separator, and no row misplaces it. pandas would drop a misplaced one unseen."""
    if separator == grid.delimiter:
        return False
    if not any(separator in cell for row in grid.head[first:] for cell in row):
        return False
    # Not before exactly three digits, or after four digits, or after a lone zero.
    misplaced = re.compile(rb"\%b(?:(?!\d{3}(?!\d))|(?<=\d{4}.)|(?<=\D0.))" % separator.encode())
    return not misplaced.search(grid.data, _start_of_row(grid, first))


def read_numbers(
    table: Table, body: pd.DataFrame, numeric: list[Column], marks: set[str], source: TableFile, weight_n_m3: float
) -> None:
    """The whole file decides the decimal mark; a column decides for itself only where the file uses both."""
    parts = [part for column in numeric for part in (*column.parts, *column.addends)]
    written = {
        part.index: _as_written(body[part.index], part) for part in parts if body[part.index].dtype.kind not in "fiu"
    }
    if not source.decimal:
        marks = marks.union(*(each.proven_marks for each in written.values())) or _brazilian_mark(table, parts, written)

    def values_of(part: Column) -> NDArray[np.float64]:
        if part.index not in written:
            return _in_its_unit(table, part, body[part.index].to_numpy(float), weight_n_m3)
        mark = source.decimal or _mark_of_column(table, part, written[part.index], marks)
        return _in_its_unit(table, part, _resolve(table, part, written[part.index], mark), weight_n_m3)

    for column in numeric:
        _store(table, column, values_of, is_named=any(key.startswith(column.quantity.stem) for key in source.columns))
    if len(marks) == 1:
        table.account.notes.append(_('The decimal mark is "{mark}".', mark=next(iter(marks))))


def _store(table: Table, column: Column, values_of: Callable[[Column], NDArray[np.float64]], *, is_named: bool) -> None:
    """Put a quantity in the table's frame. An optional one that cannot be read is left out."""
    key, sound = column.quantity.key, len(table.faults)
    is_optional = column.quantity.optional and not is_named
    try:
        values = [values_of(part) for part in column.parts]
    except InputError:
        if not is_optional:
            raise
        values = []
    unread = table.faults[sound:] if is_optional else []
    del table.faults[len(table.faults) - len(unread) :]
    if is_optional and (not values or len(unread) > _MOST_UNREAD * len(table.frame)):
        table.leave_out(key)
        return
    if unread:
        message = _("cells that were taken as empty: {n:,}. The first is {fault}", n=len(unread), fault=min(unread)[1])
        table.account.warn("cells_left_out", message)
    blank_is_none = "time" not in table.columns
    table.frame[key] = combine(values, column.combined, blank_is_none=blank_is_none) if column.others else values[0]
    if column.addends:
        added = combine([values_of(part) for part in column.addends], "sum", blank_is_none=blank_is_none)
        _check_total(table, column, added)


def _check_total(table: Table, column: Column, added: NDArray[np.float64]) -> None:
    total = table.frame[column.quantity.key].to_numpy()
    both = ~np.isnan(total + added)
    if abs(total[both].sum() - added[both].sum()) > _SAME_TOTAL * total[both].sum():
        message = _(
            '{names} add up to {share:.0%} of "{name}", which was used. Check which is right.',
            names=quoted(part.header.text for part in column.addends),
            share=ratio(added[both].sum(), total[both].sum()),
            name=column.header.text,
        )
        table.account.doubt("parts_differ", message)


def _ambiguous(options: list[dict[str, float]]) -> list[dict[str, float]]:
    """The cells, such as "30.900", that have another positive value under each decimal mark."""
    return [each for each in options if len(each) == 2 and each[","] > 0 and each[","] != each["."]]


def _brazilian_mark(table: Table, parts: list[Column], written: dict[int, _Written]) -> set[str]:
    """With semicolons and Portuguese headers, a month's "30.900" kWh has a point for its thousands."""
    is_brazilian = "';'" in table.account.form and any(
        _PORTUGUESE.search(each.header.name) for each in table.columns.values()
    )
    amounts = [written[part.index] for part in parts if part.index in written and part.unit in ("kwh", "m3")]
    doubtful = [each for column in amounts for each in _ambiguous(column.options)]
    has_only_points = all(each[","] > each["."] for each in doubtful)
    if not is_brazilian or "time" in table.columns or len(doubtful) < 2 or not has_only_points:
        return set()
    table.account.warn(
        "thousands_assumed", _('its points were read as thousands. If they are decimals, add decimal = ".".')
    )
    return {","}


def _as_written(cells: pd.Series, column: Column) -> _Written:
    codes, distinct = pd.factorize(cells)
    options = [_candidates(cell, column) for cell in distinct]
    proven_marks = [next(iter(each)) for each in options if len(each) == 1]
    return _Written(codes=codes, cells=distinct, options=options, proven_marks=proven_marks)


def _mark_of_column(table: Table, column: Column, written: _Written, file_marks: set[str]) -> str | None:
    """The decimal mark to read a column by, or None if nothing settles it."""
    if len(file_marks) != 1:
        return max(",.", key=written.proven_marks.count) if written.proven_marks else None
    (mark,) = file_marks
    if written.proven_marks or "time" in table.columns:  # a log's amounts may well be small
        return mark
    return None if _would_shrink(column, written.options, mark) else mark


def _in_its_unit(table: Table, column: Column, values: NDArray[np.float64], weight_n_m3: float) -> NDArray[np.float64]:
    key, target = column.quantity.key, column.quantity.target
    too_large = np.abs(values) > _LARGEST
    table.fault(too_large, key, _("this is too large to be real. Correct it, or empty the cell."))
    factor = units.factor(column.unit, target, weight_n_m3) if column.unit and target else 1
    if key == "voltage_v" and re.search(r"neutr|(?:\b[uv]?[flabcrst]|l[123]) ?n$", column.header.name):
        factor *= 3**0.5  # from a phase to the neutral
    return np.where(too_large, np.nan, values) * factor * column.header.scale


def _would_shrink(column: Column, options: list[dict[str, float]], mark: str) -> bool:
    """Whether a month's kWh or m³ would all be given three decimals. Nobody bills so: those are likelier thousands."""
    pairs = _ambiguous(options)
    return column.unit in ("kwh", "m3") and len(pairs) > 1 and all(each[mark] == min(each.values()) for each in pairs)


def _candidates(cell: Any, column: Column) -> dict[str, float]:
    """A cell's value under each decimal mark that gives it one."""
    if not isinstance(cell, str):
        return dict.fromkeys(",.", float(cell))
    if column.quantity.kind == "state" and not np.isnan(state := state_of(cell)):
        return dict.fromkeys(",.", state)
    if column.quantity.combined == "sum" and re.fullmatch(r"desl\w*\.?|off|parad[oa]|stopped", plain(cell)):
        return dict.fromkeys(",.", 0.0)
    text = numbers.bare(cell, column.unit)
    if values := numbers.readings(text):
        return values if "%" not in cell or column.unit in ("pct", None) else {}
    if column.quantity.kind == "hours" and (hours := numbers.clock_hours(text)) is not None:
        return dict.fromkeys(",.", hours / units.factor(column.unit or "h", "h"))
    return dict.fromkeys(",.", np.nan) if numbers.is_missing(cell) else {}


def _resolve(table: Table, column: Column, written: _Written, mark: str | None) -> NDArray[np.float64]:
    """Each row's value under the decimal mark. A cell that has none is recorded as a fault."""
    codes = written.codes
    values = np.full(len(written.cells) + 1, np.nan)  # the last is for empty cells
    messages = {}
    for at, (cell, option) in enumerate(zip(written.cells, written.options, strict=True)):
        if mark in option:
            values[at] = option[mark]
        elif len(option) == 2 and (option[","] == option["."] or np.isnan(option["."])):
            values[at] = option["."]
        elif len(option) == 2:
            raise InputError(
                _(
                    '{place}: "{cell}" could have a decimal mark or a thousands separator. '
                    'Add decimal = "," or decimal = "." beside the file\'s name.',
                    place=table.place(table.frame.index[np.argmax(codes == at)], column), cell=cell,
                )
            )  # fmt: skip
        elif option:
            messages[at] = _('"{cell}" does not use the decimal mark "{mark}" of the others.', cell=cell, mark=mark)
        else:
            messages[at] = _('"{cell}" is not a number. Correct it, or empty the cell.', cell=cell[:60])
    bad = np.isin(codes, list(messages))
    for row, code in zip(table.frame.index[bad][:MOST_FAULTS], codes[bad], strict=False):
        table.fault_at(row, column, messages[code])
    return values[codes]
