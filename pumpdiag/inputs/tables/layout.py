"""Where the header of a table is: under titles, over a row of units, or in two or three rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, quoted
from pumpdiag.inputs.tables import numbers
from pumpdiag.inputs.tables.grid import Grid
from pumpdiag.inputs.tables.headers import Chosen, Header, Quantity, read_header, score
from pumpdiag.language import _

_SEARCHED_ROWS, _SAMPLED = 120, 50
_RIVAL_SHARE = 0.6  # of the best sheet's score, from which another sheet may be the one that was meant
_LEAST_RIVAL_SCORE = 5  # two known columns; a sheet of notes may have one by chance
_DATA = re.compile(r"[-+\s]*(R?\$\s*)?\d[\d\s.,:/T%+-]*")


@dataclass(frozen=True)
class Layout:
    grid: Grid
    headers: list[Header]
    header_row: int  # indices into the grid
    first_row: int
    score: int

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that hold anything."""
        return [row[index] for row in self.grid.head[self.first_row :] if len(row) > index and row[index]][:_SAMPLED]

    @property
    def titles(self) -> list[str]:
        """What may say which year or day the table is of, the nearest first: rows above it, its sheet and its file."""
        above = [" ".join(filter(None, row)) for row in self.grid.head[: self.header_row]]
        return [*reversed(above), *self.grid.titles]


def _names_nothing(cell: str) -> bool:
    """Whether a cell under a header is empty, or only shows how dates are written."""
    return numbers.is_missing(cell) or bool(re.search(r"dd|aaaa|yyyy|mmm", cell))


def _joined(top: list[str], below: list[str]) -> list[str]:
    """Two header rows as one. A title merged over several columns belongs to each."""
    joined, group = [], ""
    for upper, lower in zip_longest(top, below, fillvalue=""):
        lower = "" if _names_nothing(lower) else lower
        group = upper or (group if lower else "")
        if units.spelled(lower):
            lower = f"({lower.strip('()[]')})"
        joined.append(f"{group} {lower}".strip())
    return joined


def _could_be_header(row: list[str]) -> bool:
    """Whether the row has several cells filled, most of them with words and not with numbers or dates."""
    filled = [cell for cell in row if cell]
    data = [cell for cell in filled if _DATA.fullmatch(cell)]
    return len(filled) > 1 and len(data) < len(filled) / 2


def _could_continue_header(row: list[str]) -> bool:
    """Whether the row says something, and holds no number or date."""
    is_empty = all(numbers.is_missing(cell) for cell in row)
    years = [cell for cell in row[1:] if re.fullmatch(r"(19|20)\d\d", cell)]  # a column for each, under one title
    data = [
        cell for cell in row if _DATA.fullmatch(cell) and not (cell in years and len(set(years)) > 1 and not row[0])
    ]
    return not is_empty and not data


def _holds_only_units(row: list[str]) -> bool:
    """Its first cell may say that it does."""
    has_a_unit = any(units.spelled(cell) for cell in row)
    return all(units.spelled(cell) or _names_nothing(cell) for cell in row[has_a_unit:])


def _header_options(row: list[str], second: list[str], third: list[str]) -> list[tuple[list[str], int]]:
    """The ways to read a header that starts at `row`: its texts, and how many rows it takes. The first wins a tie."""
    options = [(row, 1)]
    if not _could_continue_header(second):
        return options
    options.insert(0 if _holds_only_units(second) or any(map(str.isdecimal, second)) else 1, (_joined(row, second), 2))
    if _could_continue_header(third) and sum(map(bool, third)) > 1:
        three_rows = [(_joined(_joined(row, second), third), 3), (_joined(row, third), 3)]  # the second may be of tags
        options = three_rows + options if _holds_only_units(third) else options + three_rows
    return options


def _layouts(grid: Grid, vocabulary: tuple[Quantity, ...], chosen: Chosen) -> Iterator[Layout]:
    """Every place where the header could be, each with its score."""
    rows = grid.head[:_SEARCHED_ROWS]
    for at, row in enumerate(rows):
        if not _could_be_header(row):
            continue
        second, third = [*rows[at + 1 : at + 3], [], []][:2]
        for texts, height in _header_options(row, second, third):
            headers = [read_header(" ".join(text.split())) for text in texts]
            yield Layout(
                grid=grid,
                headers=headers,
                header_row=at,
                first_row=at + height,
                score=score(headers, vocabulary, chosen),
            )


def best_layout(grid: Grid, vocabulary: tuple[Quantity, ...], chosen: Chosen) -> Layout | None:
    """The row that reads most like a header."""
    return max(_layouts(grid, vocabulary, chosen), key=lambda each: each.score, default=None)


def find_layouts(grids: list[Grid], vocabulary: tuple[Quantity, ...], chosen: Chosen) -> list[Layout]:
    """Of each sheet of one file that has such a table, in the sheets' order."""
    best = [each for grid in grids if (each := best_layout(grid, vocabulary, chosen))]
    if not best:
        raise InputError(
            _("{file}: no row of headers was found. Name each column above its values.", file=grids[0].label)
        )
    top = max(best, key=lambda each: each.score)
    return [each for each in best if each is top or each.score >= max(_RIVAL_SHARE * top.score, _LEAST_RIVAL_SCORE)]


def which_sheet(layouts: list[Layout]) -> InputError:
    sheets = [each.grid.form for each in layouts]
    message = _(
        '{file}: the sheets {names} could each be the table. Say which, as in sheet = "{pick}".',
        file=layouts[0].grid.label.rpartition(" [")[0], names=quoted(sheets), pick=sheets[0],
    )  # fmt: skip
    return InputError(message)
