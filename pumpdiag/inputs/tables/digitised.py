"""Pump curves as a plot digitiser saves them: a ragged pair of X,Y columns for each, under a row of their titles."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.equations.water import WEIGHT_N_M3
from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, Problems, quoted
from pumpdiag.inputs.schema.fields import as_list
from pumpdiag.inputs.schema.plant import CurveSpec
from pumpdiag.inputs.tables.account import Account, Table
from pumpdiag.inputs.tables.decimals import read_numbers
from pumpdiag.inputs.tables.grid import Grid
from pumpdiag.inputs.tables.headers import Column, Quantity, read_header
from pumpdiag.inputs.text import mentions, words
from pumpdiag.language import _

Series = dict[str, tuple[Any, Any]]  # each quantity's flows and values
CURVE_NAMES = {  # each quantity that a pump has a curve of, and a pattern for that curve's title
    "head_m": "head|altura|hman",
    "npshr_m": "npsh",
    "efficiency_pct": "eff|rend|efic",
    "power_kw": "pot|power",
}
_SEARCHED_ROWS = 10  # a digitiser writes X,Y in the second row; this leaves room for notes above it


@dataclass(frozen=True)
class _Choice:
    """What the user's `columns` say of one quantity."""

    unit: str | None = None  # that the key ends in
    title: str | None = None


@dataclass(frozen=True)
class _Pair:
    title: str
    index: int  # of its X column
    unit: str  # of its Y column


def find_marker(grid: Grid) -> int | None:
    """The index of the row that starts with X,Y."""
    for at, row in enumerate(grid.head[:_SEARCHED_ROWS]):
        if [cell.upper() for cell in row[:2]] == ["X", "Y"]:
            return at
    return None


def read_digitised(grid: Grid, marker: int, spec: CurveSpec, weight_n_m3: float) -> tuple[Series, Account]:
    """Each pair is named in the row above X,Y, whose index is `marker`. Its units come from the keys of `columns`."""
    titles = {title: at for at, title in enumerate(grid.head[marker - 1]) if title}
    pairs, flow_unit = _pairs_and_flow_unit(titles, spec, grid.label)
    series = {}
    account = Account(file=grid.label, form=grid.form)
    for key, pair in pairs.items():
        stem, target = units.split_key(key)
        flows, values = _read_points(grid, marker + 1, pair, spec)
        flows_m3_s = np.maximum(flows, 0) * units.factor(flow_unit, "m3_s")  # a click may fall left of the axis
        series[key] = (flows_m3_s, values * units.factor(pair.unit, str(target), weight_n_m3))
        account.columns.append((pair.title, stem, pair.unit))
        account.rows = max(account.rows, len(flows))
    used = {pair.title for pair in pairs.values()}
    account.unused = [title for title in titles if title not in used]
    return series, account


def _pairs_and_flow_unit(titles: dict[str, int], spec: CurveSpec, file: str) -> tuple[dict[str, _Pair], str]:
    """The pair of each quantity, and the unit of every X. It takes a head and a flow, both in known units."""
    problems = Problems()
    pairs: dict[str, _Pair] = {}
    with problems.collect():
        pairs = _find_pairs(titles, spec, file)
    head_lacks_unit = not problems and "head_m" not in pairs
    flow_unit = _choice(spec, "flow").unit
    if head_lacks_unit or flow_unit not in units.UNITS["flow"]:
        problems.append(
            _(
                '{file}: the X,Y pairs have no units. Give them, as in columns = {{ flow_m3_h = "X", head_m = "Y" }}.',
                file=file,
            )
        )
    problems.check()
    return pairs, str(flow_unit)


def _choice(spec: CurveSpec, stem: str) -> _Choice:
    """The last entry of `columns` for this quantity, in whatever unit."""
    for key, title in reversed(spec.columns.items()):
        given_stem, unit = units.split_key(key)
        if given_stem == stem:
            return _Choice(unit=unit, title=as_list(title or "")[0])
    return _Choice()


def _find_pairs(titles: dict[str, int], spec: CurveSpec, file: str) -> dict[str, _Pair]:
    """The pair of each quantity that has one in a unit that fits. An `InputError` asks about the first doubt."""
    pairs = {}
    for key in CURVE_NAMES:
        choice = _choice(spec, units.split_key(key)[0])
        found = _titles_for(key, list(titles), choice, spec)
        is_wanted = key == "head_m" or bool(choice.title)
        if len(found) == 1:
            title = found[0]
            unit = choice.unit or _unit_in_title(key, title)
            if unit in units.alternatives(key):
                pairs[key] = _Pair(title=title, index=titles[title], unit=str(unit))
        elif found or is_wanted:
            raise _ask_which(file, key, found or list(titles))
    return pairs


def _titles_for(key: str, titles: list[str], choice: _Choice, spec: CurveSpec) -> list[str]:
    """The titles of the pairs that could give this quantity."""
    if choice.title is None:
        only_those_named = spec.columns and not spec.series
        return [] if only_those_named else _titles_like(key, titles, spec.series)
    if not choice.title:  # the user leaves it out
        return []
    exact = [title for title in titles if words(title) == words(choice.title)]
    if not exact and choice.title in ("Y", "y"):  # this gives the unit, and leaves the pair to be found
        return _titles_like(key, titles, spec.series)
    return exact


def _titles_like(key: str, titles: list[str], series: str | None) -> list[str]:
    """The titles that speak of this quantity, and of the series if one is named."""
    found = [title for title in titles if re.search(CURVE_NAMES[key], words(title))]
    if series:
        return [title for title in found if mentions(title, series)]
    return found


def _unit_in_title(key: str, title: str) -> str | None:
    """An efficiency with no unit is in percent."""
    unit = read_header(title).unit
    if unit is None and key == "efficiency_pct":
        return "pct"
    return unit


def _ask_which(file: str, key: str, titles: list[str]) -> InputError:
    return InputError(
        _(
            '{file}: say which pair gives {key}, with series = "…" or columns = {{ {key} = "…" }}. They are {names}.',
            file=file,
            key=key,
            names=quoted(titles),
        )
    )


def _read_points(grid: Grid, first: int, pair: _Pair, spec: CurveSpec) -> tuple[Any, Any]:
    """A pair's X and Y as they are written, from the row of index `first` on."""
    columns = {}
    for key, index in (("x", pair.index), ("y", pair.index + 1)):
        header = read_header(f"{pair.title} {key.upper()}")
        columns[key] = Column(index=index, header=header, quantity=Quantity(key=key, names=""), unit=None)
    body = grid.body(first, width=pair.index + 2, as_text=set())
    table = Table(frame=pd.DataFrame(index=body.index), columns=columns, account=Account(file=grid.label), faults=[])
    marks: set[str] = {spec.decimal} if spec.decimal else set()
    read_numbers(table, body, list(columns.values()), marks, spec, WEIGHT_N_M3)
    frame = table.check().frame.dropna()
    return frame["x"].to_numpy(), frame["y"].to_numpy()
