"""The one reader of tables: files in, columns in known units out, with an account of how it was read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations.water import WEIGHT_N_M3
from pumpdiag.inputs.errors import InputError, quoted
from pumpdiag.inputs.folder import Content, Contents
from pumpdiag.inputs.schema.records import TableFile
from pumpdiag.inputs.tables import times
from pumpdiag.inputs.tables.account import Account, Joint, Table
from pumpdiag.inputs.tables.archives import unpack
from pumpdiag.inputs.tables.cells import carried_down, holds_number, mapped, passing, text_of
from pumpdiag.inputs.tables.columns import find_columns, of_no_interest, places_of, require
from pumpdiag.inputs.tables.decimals import SUMMARY, marks_in_head, quick_options, read_numbers
from pumpdiag.inputs.tables.grid import read_grids
from pumpdiag.inputs.tables.headers import Column, Quantity
from pumpdiag.inputs.tables.key_dates import month_stamps
from pumpdiag.inputs.tables.layout import Layout, find_layouts, which_sheet
from pumpdiag.inputs.tables.long_export import tags_across
from pumpdiag.inputs.tables.rows import data_rows
from pumpdiag.inputs.tables.several import apart, as_one_text, clash, joined
from pumpdiag.inputs.tables.stamps import read_stamps
from pumpdiag.inputs.tables.turned import months_down, years_down
from pumpdiag.inputs.tables.unused import warn_of_unused
from pumpdiag.inputs.tables.vocabulary import CURVE
from pumpdiag.inputs.text import plain
from pumpdiag.language import N_, _

_COMBINED = {
    "sum": N_("{names} were added."),
    "mean": N_("{names} were averaged."),
    "max": N_("Of {names}, the highest was taken."),
    "rise": N_("{names} were read as the end and the start."),
}


@dataclass(frozen=True)
class TableReading:
    """How a kind of table is to be read."""

    source: TableFile
    vocabulary: tuple[Quantity, ...]
    needs: list[tuple[str, ...]]  # one of each; the first keys the rows
    weight_n_m3: float
    prefer: str | None
    skips_unkeyed: bool = False  # its columns differ in length, so a row may lack its key

    def layouts(self, name: str, data: Content) -> list[Layout]:
        source, keys = self.source, {each.key: each for each in self.vocabulary}
        is_by_month = "month" in keys and keys["month"].kind == "date"
        grids = read_grids(data, name, source.sheet, source.encoding)
        if is_by_month:
            grids = [months_down(grid, self.vocabulary) for grid in grids]
        elif "clock" in keys:
            grids = list(map(tags_across, grids))
        if isinstance(source.sheet, list):
            found = [find_layouts([grid], self.vocabulary, source.columns)[0] for grid in grids]
        else:
            found = find_layouts(grids, self.vocabulary, source.columns)
        return [self._by_years(each) for each in found] if is_by_month else found

    def _by_years(self, layout: Layout) -> Layout:
        grid = years_down(layout)
        return layout if grid is layout.grid else find_layouts([grid], self.vocabulary, self.source.columns)[0]


def read_table(
    data: Contents,
    source: TableFile,
    vocabulary: tuple[Quantity, ...],
    needs: Iterable[tuple[str, ...]],
    weight_n_m3: float = WEIGHT_N_M3,
    prefer: str | None = None,
    *,
    skips_unkeyed: bool = False,
) -> Table:
    """Read the columns of `vocabulary` that the files have. One of each of `needs` must be there.

    The first of `needs` keys the rows.
    """
    reading = TableReading(source, vocabulary, list(needs), weight_n_m3, prefer, skips_unkeyed)
    files = unpack(data if isinstance(data, dict) else {source.file: data})
    table = _read_as_one_text(reading, files) or _read_each(reading, files)
    table.account.rows = len(table.frame)
    if len(files) > 1:
        table.account.notes.append(_("Files read: {n:,}.", n=len(files)))
    if vocabulary is not CURVE:  # a maker's table often holds other pumps' curves
        warn_of_unused(table)
    return table


def read_alike(
    files: dict[str, Content],
    source: TableFile,
    vocabulary: tuple[Quantity, ...],
    needs: Iterable[tuple[str, ...]],
    weight_n_m3: float,
    prefer: str | None,
) -> list[Table] | None:
    """A table for each file, in the time that one of their joint length takes. None unless they are of one form."""
    whole = _read_as_one_text(TableReading(source, vocabulary, list(needs), weight_n_m3, prefer), files)
    if whole is None:
        return None
    warn_of_unused(whole.check())
    tables = apart(whole)
    return None if any(table.frame.empty for table in tables) else tables


def _read_as_one_text(reading: TableReading, files: dict[str, Content]) -> Table | None:
    """None unless there are several files of one form, whose rows each hold their whole date."""
    if len(files) < 2:
        return None
    first = reading.layouts(*next(iter(files.items())))[0]
    has_dates = any(
        re.search(r"\d[-/.]\d+[-/.]\d|[-/]\d{4}|\d{4}-", cell)
        for row in first.grid.head[first.first_row :][:3]
        for cell in row
    )
    merged = as_one_text(files, first) if has_dates else None
    if merged is None:
        return None
    return _read_layout(reading, reading.layouts(reading.source.file, merged[0])[0], reading.needs, merged[1])


def _shared_keys(tables: list[Table]) -> list[str]:
    """The columns by which the tables' rows can be matched. A time already says its month."""
    keys = [key for key in ("name", "month", "time", "pump") if all(key in table.columns for table in tables)]
    return [key for key in keys if key != "month" or "time" not in keys]


def _read_each(reading: TableReading, files: dict[str, Content]) -> Table:
    by_file = [reading.layouts(name, data) for name, data in files.items()]
    layouts = [each for found in by_file for each in found]
    if len(layouts) == 1:
        return _read_layout(reading, layouts[0], reading.needs)
    were_named = isinstance(reading.source.sheet, list)
    rivals = next((found for found in by_file if len(found) > 1 and not were_named), None)
    tables = _read_layouts(reading, layouts, rivals)
    keys = _shared_keys(tables) or list(reading.needs[0])
    if rivals and (not {"month", "time"} & set(keys) or clash(tables, keys)):
        raise which_sheet(rivals)
    table = joined(reading.source.file, tables, keys)
    require(layouts[0], table.columns, reading.needs)
    return table


def _read_layouts(reading: TableReading, layouts: list[Layout], rivals: list[Layout] | None) -> list[Table]:
    """All in one order of day and month, which one file alone may not show. An empty sheet is passed over."""
    filled = [
        each
        for each in layouts
        if any(holds_number(cell) for row in each.grid.head[each.first_row :] for cell in row[1:])
    ] or layouts
    try:
        tables = [_read_layout(reading, each, reading.needs[:1]) for each in filled]
    except InputError as error:
        raise InputError(*which_sheet(rivals).problems, *error.problems) if rivals else error from None
    has_both_orders = {"mdy", "dmy"} <= {table.date_order for table in tables}
    if reading.source.date_order or not has_both_orders:
        return tables
    month_first = replace(reading, source=reading.source.model_copy(update={"date_order": "mdy"}))
    return [
        _read_layout(month_first, layout, reading.needs[:1]) if table.date_order == "dmy" else table
        for layout, table in zip(filled, tables, strict=True)
    ]


def _read_layout(
    reading: TableReading, layout: Layout, needs: list[tuple[str, ...]], joints: list[Joint] | None = None
) -> Table:
    source, grid = reading.source, layout.grid
    columns = find_columns(layout, source.columns, reading.vocabulary, needs, reading.prefer)
    key = next(name for name in needs[0] if name in columns)
    numeric = [column for column in columns.values() if column.quantity.is_numeric]
    parts = [part for column in numeric for part in (*column.parts, *column.addends)]
    marks: set[str] = {source.decimal} if source.decimal else marks_in_head(layout, columns[key], parts)

    body = _read_body(layout, columns, parts, marks)
    if reading.skips_unkeyed:
        body = body[passing(body[columns[key].index], holds_number)]
    if columns[key].quantity.kind == "text" and "month" in columns:
        _carry_names_down(body, names=columns[key], months=columns["month"])
    account = _account(layout, columns)
    account.joints = joints or ([Joint(0, 0, grid.label, grid.row_names)] if grid.row_names else [])
    account.looks_used |= of_no_interest(layout, source.columns, reading.vocabulary, reading.prefer)
    table = Table(pd.DataFrame(index=body.index), columns, account, faults=[], is_long_export=grid.is_long_export)
    whole_body, body = body, data_rows(table, body, layout, key, source.date_order)
    if body.empty:
        raise InputError(_("{file}: there are no rows of values under the header. Fill some in.", file=grid.label))

    read_numbers(table, body, numeric, marks, source, reading.weight_n_m3)
    _read_texts_and_times(table, whole_body, layout, key, source.date_order)
    return table


def _account(layout: Layout, columns: dict[str, Column]) -> Account:
    """What became of each header, and of the rows above them."""
    in_order = sorted((part for column in columns.values() for part in column.parts), key=lambda part: part.index)
    used = places_of(columns.values())
    unused = {at: header.text for at, header in enumerate(layout.headers) if header.text and at not in used}
    account = Account(
        file=layout.grid.label,
        form=layout.grid.form,
        columns=[(column.header.text, column.quantity.stem, column.unit or "") for column in in_order],
        unused=list(unused.values()),
        looks_used={text for at, text in unused.items() if not any(map(holds_number, layout.sample(at)))},
    )
    for column in columns.values():
        account.looks_used |= {part.header.text for part in column.addends}
        if column.others:
            names = quoted(part.header.text for part in column.parts)
            account.notes.append(_(_COMBINED[column.combined.split()[0]], names=names))
    if above := sum(map(any, layout.grid.head[: layout.header_row])):
        account.notes.append(_("Rows above the header, left out: {n}.", n=above))
    return account


def _read_body(layout: Layout, columns: dict[str, Column], numeric: list[Column], marks: set[str]) -> pd.DataFrame:
    """Every row under the header. In a long file, the clean columns of numbers come already read."""
    as_text = places_of(columns.values()) - {column.index for column in numeric}
    options = quick_options(layout.grid, layout.first_row, marks)
    return layout.grid.body(layout.first_row, len(layout.headers), as_text, **options)


def _carry_names_down(body: pd.DataFrame, names: Column, months: Column) -> None:
    """Give a station's name to the months under it, but not to its total."""
    is_a_month = passing(body[months.index], lambda cell: not SUMMARY.match(plain(str(cell))))
    body[names.index] = carried_down(body[names.index], where=is_a_month)


def _read_texts_and_times(table: Table, body: pd.DataFrame, layout: Layout, key: str, date_order: str | None) -> None:
    """Put the columns that are not numbers in the frame. A date that keys the rows is there already, with its clock.

    `body` still has its titles, which may hold the year.
    """
    is_data = body.index.isin(table.frame.index) if len(body) > len(table.frame) else slice(None)
    for name, column in table.columns.items():
        cells, kind = body[column.index][is_data], column.quantity.kind
        if kind == "text":
            table.frame[name] = mapped(cells, text_of, dtype=object, empty=None)
        elif kind == "clock" and name == key:
            table.frame[name] = mapped(cells, lambda cell: times.clock(cell)[0], dtype=float, empty=np.nan)
        elif kind == "date" and name == "month" and name != key:
            stamps = month_stamps(table, body, layout, table.account.file, date_order)
            table.frame[name], table.frame["span_s"] = stamps.wall_s[is_data], stamps.span_s[is_data]
        elif kind == "date" and name != key:
            table.frame[name] = read_stamps(cells, clocks=None, place=table.account.file, order=date_order).wall_s
