"""A file as a grid of cells: delimited text of any encoding, the sheets of a workbook, or a DataFrame."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.inputs.errors import InputError, advice
from pumpdiag.inputs.folder import Content
from pumpdiag.inputs.schema.fields import as_list
from pumpdiag.inputs.text import decode, plain
from pumpdiag.language import _

MOST_ROWS, MOST_COLUMNS, MOST_CELLS, MOST_UNPACKED_BYTES = 12_000_000, 2_000, 50_000_000, 1_000_000_000
HEAD_ROWS = 400
_DELIMITERS = "\t;,|"
_LEAST_CUT = 0.6  # of the most rows that any delimiter cuts
_SAMPLE_LENGTH = 300_000  # characters, from which the first rows are taken


@dataclass(frozen=True)
class Grid:
    """`head` holds the first rows as text. The rest stays in `data` or `cells` until the columns wanted are known."""

    label: str  # the file, and the sheet if there is one
    form: str
    head: list[list[str]]
    data: bytes = b""
    delimiter: str = ""
    cells: list[list[Any]] | pd.DataFrame | None = None  # a DataFrame holds only the rows under its header
    row_names: Sequence[str] = ()  # where the grid was turned, what a message calls each row
    is_long_export: bool = False  # each column was logged at its own times

    @property
    def titles(self) -> list[str]:
        """The names of its sheet and its file, or else of its file and its folder. They may say its year or its day."""
        parts = re.split(r" \[|/", self.label.removesuffix("]"))
        return list(reversed(parts[-2:]))

    def all_rows(self) -> list[list[Any]]:
        """For a grid that is small enough to be rearranged."""
        if isinstance(self.cells, pd.DataFrame):
            return [list(self.head[0]), *self.cells.astype(object).where(self.cells.notna(), None).to_numpy().tolist()]
        return self.cells or _rows(self.data.decode(errors="replace"), self.delimiter)

    def body(self, first: int, width: int, as_text: set[int], **number_options: Any) -> pd.DataFrame:
        """Rows from index `first`, under their row numbers. Without `number_options`, text stays text."""
        if isinstance(self.cells, pd.DataFrame):  # its rows go by their position, from 0
            return self.cells.iloc[max(first - 1, 0) :].copy()
        if self.cells is not None:
            frame = pd.DataFrame(self.cells[first:], dtype=object).reindex(columns=range(width))
        else:
            frame = self._parse(first, width, as_text, number_options)
        frame.index = pd.RangeIndex(first + 1, first + 1 + len(frame))
        return frame

    def _parse(self, first: int, width: int, as_text: set[int], number_options: dict[str, Any]) -> pd.DataFrame:
        """One spare column catches rows that are too long. Where it is not enough, the longest row is sought."""
        width = max(width, *map(len, self.head))
        for spare in (1, None):
            columns = width + 1 if spare else 1 + max(len(r) for r in _rows(self.data.decode(), self.delimiter))
            check_size(self.label, 1, columns)
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                    return pd.read_csv(
                        io.BytesIO(self.data),
                        sep=self.delimiter,
                        header=None,
                        names=range(max(columns, width)),
                        skiprows=first,
                        dtype=dict.fromkeys(as_text, object) if number_options else object,
                        skip_blank_lines=False,
                        skipinitialspace=self.delimiter != "\t",
                        keep_default_na=False,
                        **({"na_values": [""]} | number_options),
                    )
            except pd.errors.EmptyDataError:
                return pd.DataFrame(columns=range(columns))
            except pd.errors.ParserError:
                continue
        raise InputError(_("{file}: a quotation mark is opened and never closed. Remove or close it.", file=self.label))


def check_size(label: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        message = _(
            "{file}: more than {rows:,} rows or {columns:,} columns. Split it, or export less.",
            file=label, rows=MOST_ROWS, columns=MOST_COLUMNS,
        )  # fmt: skip
        raise InputError(message)


def _rows(text: str, delimiter: str, most: int | None = None) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"):
            rows.append([cell.strip() for cell in row])
            if len(rows) == most:
                break
    except csv.Error:
        pass  # an endless quoted cell: the full read names it
    return rows or [[]]


def _sniff(sample: str) -> str | None:
    """The first delimiter that cuts nearly as many rows as any other does. Commas come late: decimals use them."""
    rows_cut = {each: sum(len(row) > 1 for row in _rows(sample, each, HEAD_ROWS)) for each in _DELIMITERS}
    enough = _LEAST_CUT * max(rows_cut.values())
    return next((delimiter for delimiter, rows in rows_cut.items() if rows and rows >= enough), None)


def _needs_no_decoding(data: bytes) -> bool:
    """Whether it is ASCII with ordinary line ends. A long log is then read without a copy."""
    return data.isascii() and b"\0" not in data and data.count(b"\r") == data.count(b"\r\n")


def _text_grid(data: bytes, name: str, encoding: str | None) -> Grid:
    if _needs_no_decoding(data):
        sample, encoding = data[:_SAMPLE_LENGTH].decode().replace("\r\n", "\n"), "ascii"
    else:
        text, encoding = decode(data, name, encoding)
        sample, data = text[:_SAMPLE_LENGTH], text.encode(errors="replace")
    if not sample.strip():
        raise InputError(_("{file}: the file is empty. Fill it in, or remove its key.", file=name))
    if re.match(r"\s*<(\?xml|!doctype|html|table)", sample, re.IGNORECASE):
        raise InputError(_("{file}: this is a web page, not a table. Open it in Excel and save it as XLSX.", file=name))
    declared = re.match(r'"?sep=(.)', sample, re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _sniff(sample)
    if delimiter != "\t" and _is_aligned(sample, delimiter):
        data = re.sub(rb"(?m)^ +| +(?=\r?$)", b"", data)
        data, delimiter = re.sub(rb"  +", b"\t", data), "\t"
        sample = data[:_SAMPLE_LENGTH].decode(errors="ignore").replace("\r\n", "\n")
    delimiter = delimiter or "\t"
    head = _rows(sample, delimiter, HEAD_ROWS)
    check_size(name, data.count(b"\n"), max(map(len, head)))
    return Grid(name, f"{encoding}, {delimiter!r}", head, data, delimiter)


def _is_aligned(sample: str, delimiter: str | None) -> bool:
    """Columns lined up with spaces, in which any comma is a decimal one."""
    lines = [line.strip() for line in sample.split("\n", HEAD_ROWS)[:HEAD_ROWS] if line.strip()]
    spaced = sum("  " in line for line in lines) > 0.8 * len(lines)
    return spaced and (delimiter is None or (delimiter == "," and not re.search(r"\D,|,\D", sample)))


def _cell(value: Any) -> Any:
    """A workbook's cell as a number, or as the text that an export would hold."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, dt.date) and value.year == 1900:  # 24:00, or an hour meter, shown as a date
        value = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        value -= dt.datetime(1899, 12, 31 if value.month < 3 else 30)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, dt.date | dt.time) else value


def _check_packed(data: bytes, name: str) -> None:
    """Refuse a workbook that unpacks to too much, or whose far corner would make a huge grid."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        too_large = sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES
        for entry in archive.namelist():
            if not too_large and re.fullmatch(r"xl/worksheets/[^/]+\.xml", entry):
                with archive.open(entry) as sheet:
                    corner = re.search(rb'<dimension ref="[^"]*:([A-Z]+)(\d+)"', sheet.read(4096))
                if corner:
                    columns = np.polyval([letter - 64 for letter in corner[1]], 26)
                    too_large = int(columns) * int(corner[2]) > MOST_CELLS
    if too_large:
        raise InputError(_("{file}: the workbook is too large once unpacked. Save the table alone as CSV.", file=name))


def _named_sheets(titles: list[str], wanted: str | list[str], file: str) -> list[str]:
    by_plain = {plain(title): title for title in titles}
    names = as_list(wanted)
    for sheet in names:
        if plain(sheet) not in by_plain:
            hint = advice(sheet, titles)
            raise InputError(_('{file}: there is no sheet "{sheet}". {advice}', file=file, sheet=sheet, advice=hint))
    return [by_plain[plain(sheet)] for sheet in names]


def _read_sheets(data: bytes, name: str, sheet: str | list[str] | None) -> dict[str, list[list[Any]]]:
    """The rows of the sheet asked for, or else of every sheet, by title."""
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_packed(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if sheet is None else _named_sheets(book.sheet_names, sheet, name)
        return {each: book.get_sheet_by_name(each).to_python(skip_empty_area=False) for each in names}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # noqa: BLE001 - a damaged file can panic the Rust reader, and a panic is no Exception
        message = _("{file}: this workbook is damaged or has a password. Save it again as XLSX or CSV.", file=name)
        raise InputError(message) from None


def grid_of_cells(rows: list[list[Any]], label: str, title: str) -> Grid:
    cells = [[value if type(value) is float else _cell(value) for value in row] for row in rows]
    head = [[as_text_cell(value) for value in row] for row in cells[:HEAD_ROWS]]
    return Grid(label=label, form=title, head=head, cells=cells)


def _workbook_grids(data: bytes, name: str, sheet: str | list[str] | None) -> list[Grid]:
    """A grid for each sheet that holds anything."""
    sheets = _read_sheets(data, name, sheet)
    grids = []
    for title, rows in sheets.items():
        check_size(name, len(rows), len(rows[0]) if rows else 0)
        label = f"{name} [{title}]" if len(sheets) > 1 else name
        grid = grid_of_cells(rows, label, title)
        if any(any(row) for row in grid.head):
            grids.append(grid)
    if not grids:
        raise InputError(_("{file}: the file is empty. Fill it in, or remove its key.", file=name))
    return grids


def as_text_cell(value: Any) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.15g}"


def _frame_column(values: pd.Series) -> pd.Series:
    """Numbers stay numbers. Dates and the rest become the text that an export would hold."""
    if values.dtype.kind in "fiu":
        return values.astype(float)
    if values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype):
        return values.astype(str).astype(object).where(values.notna(), None)
    return pd.Series([_frame_cell(value) for value in values], dtype=object)


def _frame_cell(value: Any) -> Any:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, Real) and not isinstance(value, bool):
        return None if np.isnan(float(value)) else float(value)
    cell = _cell(value)
    return cell if cell is None else str(cell)


def grid_of_frame(frame: pd.DataFrame, name: str) -> Grid:
    """An index is a column too, unless it only counts the rows. One of dates needs no name."""
    check_size(name, *frame.shape)
    index = frame.index
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and index.name is None:
        frame = frame.rename_axis("date")
    only_counts = index.name is None and index.dtype.kind in "iu"
    frame = frame.reset_index(drop=only_counts or index.name in list(frame.columns), allow_duplicates=True)
    headers = [" ".join(map(str, each)).strip() if isinstance(each, tuple) else str(each) for each in frame.columns]
    cells = pd.DataFrame({at: _frame_column(frame.iloc[:, at]) for at in range(len(headers))})
    first_rows = cells.head(HEAD_ROWS - 1).astype(object).itertuples(index=False)
    head = [[as_text_cell(None if pd.isna(value) else value) for value in row] for row in first_rows]
    return Grid(label=name, form="DataFrame", head=[headers, *head], cells=cells)


def read_grids(data: Content, name: str, sheet: str | list[str] | None, encoding: str | None) -> list[Grid]:
    """One grid for text, or one for each sheet that holds anything. The content decides, not the extension."""
    if isinstance(data, pd.DataFrame):
        return [grid_of_frame(data, name)]
    if data.lstrip()[:5] == b"%PDF-":
        raise InputError(_("{file}: this is a PDF. Copy its numbers into a spreadsheet, and give that.", file=name))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook_grids(data, name, sheet)
    return [_text_grid(data, name, encoding)]
