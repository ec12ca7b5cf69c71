"""Tables whose months or years run across the columns, turned so that each row is a month."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.tables.cells import holds_number
from pumpdiag.inputs.tables.dates import MONTHS
from pumpdiag.inputs.tables.decimals import SUMMARY
from pumpdiag.inputs.tables.grid import Grid, as_text_cell, grid_of_cells
from pumpdiag.inputs.tables.headers import Quantity, meaning, read_header
from pumpdiag.inputs.tables.key_dates import year_in
from pumpdiag.inputs.tables.layout import Layout
from pumpdiag.inputs.text import plain
from pumpdiag.language import _

_LEAST_MONTHS, _SEARCHED_ROWS = 3, 60
_YEAR = r"(?:19|20)\d\d"
_NAMED = re.compile(
    rf"(?<![a-z])({'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])"
    rf"\.?(?:[-_/ ]*(?:de )?({_YEAR}|\d\d)(?!\d))?"
)
_NUMBERED = re.compile(
    rf"(?<![\d/])(?:(?:01/)?(?P<month>[01]?\d)[/-](?P<year>{_YEAR})|"
    rf"(?P<first>{_YEAR})[-/_](?P<then>[01]\d)(?:-\d\d(?:t[\d:]+)?)?)(?![\d/])"
)


@dataclass(frozen=True)
class _MonthColumn:
    month: int
    year: str | None
    rest: str  # of its header, and of the title merged above it


def _month_column(text: str) -> _MonthColumn | None:
    lower = plain(text)
    if found := _NAMED.search(lower):
        month, year = MONTHS[found[1]], found[2]
    elif found := _NUMBERED.search(lower):
        month, year = int(found["month"] or found["then"]), found["year"] or found["first"]
    else:
        return None
    return _MonthColumn(month, year, lower[: found.start()] + lower[found.end() :]) if 1 <= month <= 12 else None


def _months_of(row: list[str], above: list[str]) -> dict[int, _MonthColumn]:
    """By position, if the row is a header of months. A title merged over several of them belongs to each."""
    columns: dict[int, _MonthColumn] = {}
    group = ""
    for at, text in enumerate(row):
        found = _month_column(text) if text and not holds_number(text) else None
        if found or columns:
            group = (above[at] if at < len(above) and at else "") or group
        if found:
            rest = re.sub(_YEAR, "", f"{group} {found.rest}").strip(" -_/")
            columns[at] = replace(found, year=found.year or year_in([group]), rest=rest)
    has_values = any(holds_number(text) and not re.fullmatch(_YEAR, text) for text in row)
    distinct = {(each.month, each.year) for each in columns.values()}
    return columns if len(distinct) >= _LEAST_MONTHS and not has_values else {}


def _is_a_unit(text: str) -> bool:
    """A lone capital is likelier the name of a station."""
    return bool(units.spelled(text)) and not (len(text) == 1 and text.isupper())


@dataclass
class _Turner:
    """Goes down the rows, and files each value under its station, its month and its quantity."""

    vocabulary: tuple[Quantity, ...]
    titles: list[str]  # the latest first
    file: str
    months: dict[int, _MonthColumn] = field(default_factory=dict)
    fixed: dict[int, str] = field(default_factory=dict)  # headers of columns that hold for every month, as a head does
    labels: list[str] = field(default_factory=list)  # of the row above, which a merged cell leaves empty
    values: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)

    @property
    def has_names(self) -> bool:
        """Whether the table is a fleet's, whose rows name their stations."""
        return any(each.key == "name" for each in self.vocabulary)

    def _is_a_quantity(self, text: str) -> bool:
        header = read_header(text if len(text) > 1 else "")
        found = meaning(header, self.vocabulary)
        return bool(header.unit or (found and (found.quantity.is_numeric or found.quantity.key == "flag")))

    def _labels_of(self, texts: list[str]) -> list[str]:
        own = texts[: min(self.months)]
        first = next((at for at, text in enumerate(own) if text), len(own))
        self.labels = [*self.labels[:first], *[""] * (first - len(self.labels)), *own[first:]]
        return [f"({text.strip('()')})" if _is_a_unit(text) else text for text in self.labels if text]

    def _name_and_quantity(self, labels: list[str]) -> tuple[str, str]:
        """In a station's table every label is of the quantity. In a fleet's, those before it name the station."""
        if not self.has_names:
            return "", " ".join(labels)
        at = next((at for at, text in enumerate(labels) if self._is_a_quantity(text)), len(labels))
        title = next((each for each in self.titles if not self._is_a_quantity(each)), "")
        return labels[at - 1] if at else title, " ".join(labels[at:])

    def _quantity_in_the_titles(self) -> str:
        return re.sub(_YEAR, "", next(filter(self._is_a_quantity, self.titles), "")).strip(" -")

    def _month_of(self, column: _MonthColumn, row_year: str | None) -> str:
        """As a cell would write it: with its year, or else by its name."""
        if year := column.year or row_year or year_in(self.titles):
            return f"{column.month:02}/{year}"
        return next(text for text, number in MONTHS.items() if number == column.month)

    def _for_every_month(self, cells: list[Any], texts: list[str]) -> dict[str, Any]:
        return {header: cells[at] for at, header in self.fixed.items() if holds_number(texts[at])}

    def take(self, cells: list[Any], texts: list[str]) -> None:
        filled = {at: column for at, column in self.months.items() if at < len(texts) and texts[at]}
        if not filled:
            if title := " ".join(filter(None, texts)):
                self.titles.insert(0, title)
            return
        fixed = self._for_every_month(cells, texts)
        labels = self._labels_of(["" if at in self.fixed else text for at, text in enumerate(texts)])
        own_year = next((text for text in labels if re.fullmatch(_YEAR, text)), None)
        name, quantity = self._name_and_quantity([text for text in labels if text != own_year])
        if SUMMARY.match(plain(name)):
            return
        for at, column in filled.items():
            header = f"{column.rest} {quantity}".strip() or self._quantity_in_the_titles()
            month = self._month_of(column, own_year)
            row = self.values.setdefault((name, month), {})
            if header in row:
                message = _(
                    '{file}: "{name}" is given twice for {month}. Give each year its title, and each row its own name.',
                    file=self.file,
                    name=header,
                    month=month,
                )
                raise InputError(message)
            row |= fixed | {header: cells[at]}


def _as_grid(grid: Grid, values: dict[tuple[str, str], dict[str, Any]], *, has_names: bool) -> Grid:
    headers = list(dict.fromkeys(header for row in values.values() for header in row))
    rows = [[name] * has_names + [month, *map(row.get, headers)] for (name, month), row in values.items()]
    turned = grid_of_cells([["name"] * has_names + ["month", *headers], *rows], grid.label, grid.form)
    return replace(turned, row_names=["", *(" ".join(key).strip() for key in values)])


def months_down(grid: Grid, vocabulary: tuple[Quantity, ...]) -> Grid:
    """The grid itself, unless it has its months across."""
    head = grid.head[:_SEARCHED_ROWS]
    if not any(_months_of(row, []) for row in head):
        return grid
    turner = _Turner(vocabulary, titles=grid.titles, file=grid.label)
    above: list[str] = []
    for cells in grid.all_rows():
        texts = [as_text_cell(cell) for cell in cells]
        if months := _months_of(texts, above):
            turner.months, turner.labels, above = months, [], []
            turner.fixed = {at: text for at, text in enumerate(texts[1 : min(months)], 1) if read_header(text).unit}
            turner.titles[:0] = filter(lambda text: year_in([text]), texts[: min(months)])
            continue
        turner.take(cells, texts)
        above = [] if any(map(holds_number, texts)) and not year_in(texts) else texts
    return _as_grid(grid, turner.values, has_names=turner.has_names) if turner.values else grid


def years_down(layout: Layout) -> Grid:
    """The layout's grid itself, unless it has a row for each month of the year, and a column for each year."""
    years = {at: year for at, header in enumerate(layout.headers) if (year := year_in([header.text]))}
    every_year = sorted(set(years.values()))
    named_months = sum(plain(text).rstrip(".") in MONTHS for text in layout.sample(0))
    if len(every_year) < 2 or named_months < _LEAST_MONTHS:
        return layout.grid
    values: dict[tuple[str, str], dict[str, Any]] = {}
    for cells in layout.grid.all_rows()[layout.first_row :]:
        month = MONTHS.get(plain(as_text_cell(cells[0])).rstrip(".")) if cells else None
        if month is None:
            continue
        for at, header in enumerate(layout.headers[1 : len(cells)], 1):
            quantity = re.sub(_YEAR, "", header.text).strip()
            for year in [years[at]] if at in years else every_year:
                values.setdefault(("", f"{month:02}/{year}"), {})[quantity] = cells[at]
    return _as_grid(layout.grid, values, has_names=False)
