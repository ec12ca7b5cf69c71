"""Several columns for one quantity: those of each pump, phase or tariff period, or a meter's two readings."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pumpdiag.equations.water import Array
from pumpdiag.inputs.tables.headers import Column
from pumpdiag.inputs.tables.vocabulary import PART_OF_THE_DAY

_PUMP = (
    r"(?:bombas?|motobomba|pump|grupo|gr|conjunto|conj|motor|unit|gmb|cmb|mb|b|p|m) ?(?:no? ?)?0*\d{1,2}|"
    r"(?:bomba|pump|grupo) (?:[a-f]|i{1,3}|iv)"
)
_PHASE = (
    r"(?:fase |phase |linha |line )?(?:[iuvp]?(?:rs|st|tr|rt|ab|bc|ca|ac|[rstabc] ?n?)|"
    r"l[123] ?n|l[123] ?l?[123]?|[iuv][123]{1,2})|"
    r"(?:fase|phase) [123]"
)
_PERIOD = r"(?:fora (?:d[ae] )?|off ?|f ?)?(?:ponta|punta|peak)|h?fp|hp|intermedi\w+|indutiv\w|capacitiv\w|ind|cap"
_FIRST = r"anterior|inicial|inicio|previous|initial|start|opening|liga|^de$|^from$"
_LAST = r"atual|actual|final|fim|current|end|closing|desliga|^ate$|^to$"
_BLANK_WHEN_STOPPED = 0.5  # of the rows in use: with blanks in so many, a blank is a pump at rest
_ELECTRIC = ("current_a", "voltage_v", "power_factor", "power_kw", "energy_kwh", "energy_total_kwh")


def _split(name: str, pattern: str) -> tuple[str, str]:
    """What the pattern finds in a name, as whole words, and the rest of the name."""
    tags = re.compile(rf"\b(?:{pattern})\b")
    return " ".join(tags.findall(name)), " ".join(tags.sub(" ", name).split())


def _differ_only_by(columns: Sequence[Column], pattern: str) -> bool:
    tags, rests = zip(*(_split(each.header.name, pattern) for each in columns), strict=True)
    return all(tags) and len(set(tags)) == len(tags) and len(set(rests)) == 1


def together(columns: Sequence[Column], how: str) -> Column:
    """Two or more columns as one. `how` is as `Column.combined`."""
    return replace(columns[0], others=tuple(columns[1:]), combined=how)


def _as_parts(columns: Sequence[Column]) -> Column | None:
    quantity = columns[0].quantity
    if len(columns) == 1:
        return columns[0]
    if len(columns) == 3 and quantity.key in _ELECTRIC and _differ_only_by(columns, _PHASE):
        return together(columns, "mean" if quantity.key == "current_a" else quantity.combined)
    if _differ_only_by(columns, _PUMP):
        return together(columns, quantity.combined)
    if _differ_only_by(columns, f"{_PERIOD}|{PART_OF_THE_DAY}"):
        return together(columns, f"{quantity.combined} of periods")
    return None


def _as_two_readings(columns: Sequence[Column]) -> Column | None:
    if (
        len(columns) != 2
        or re.search(r"^consum", columns[0].header.name)
        or not _differ_only_by(columns, f"{_FIRST}|{_LAST}")
    ):
        return None
    last, first = sorted(columns, key=lambda each: bool(_split(each.header.name, _FIRST)[0]))
    return together([last, first], "rise") if _split(first.header.name, _FIRST)[0] else None


def _as_a_total(columns: Sequence[Column]) -> Column | None:
    """One column that is the whole, beside those of its parts or of the readings that it came from."""
    for whole in reversed(columns):  # of Pa, Pb, Pc and Pt, any three could be phases
        rest = [each for each in columns if each is not whole]
        is_bare = not _split(whole.header.name, f"{_PUMP}|{_FIRST}|{_LAST}")[0]
        parts = _as_parts(rest) if len(rest) > 1 and is_bare else None
        if parts:
            return replace(whole, addends=tuple(rest) if parts.combined.startswith("sum") else ())
        if is_bare and _as_two_readings(rest):
            return whole
    return None


def one_column(columns: Sequence[Column]) -> Column | None:
    """The column that several make, where their headers say how. None where the user must say."""
    quantity = columns[0].quantity
    if quantity.kind == "date" or quantity.combined == "sum":
        readings = _as_two_readings(columns)
        if readings or quantity.kind == "date":
            return readings
    return (_as_parts(columns) or _as_a_total(columns)) if quantity.combined else None


def combine(values: Sequence[Array], how: str, *, blank_is_none: bool) -> Array:
    """`blank_is_none` says that a part with no value had nothing. Or else that part is unknown, and so is a sum."""
    if how == "rise":
        return values[0] - values[1]
    parts = np.array([each for each in values if not np.isnan(each).all()] or values)
    is_known = ~np.isnan(parts)
    if how.startswith("max"):
        return np.fmax.reduce(parts)
    if how.startswith("mean"):  # a stopped pump's zero is no reading of the others
        counts = (is_known & (parts != 0)).sum(axis=0)
        return np.where(is_known.any(axis=0), np.nansum(parts, axis=0) / np.maximum(counts, 1), np.nan)
    in_use = np.nansum(parts, axis=0) > 0
    blank_is_none = blank_is_none or (in_use & ~is_known.all(axis=0)).sum() > _BLANK_WHEN_STOPPED * in_use.sum()
    is_whole = is_known.any(axis=0) if blank_is_none or how.endswith("periods") else is_known.all(axis=0)
    return np.where(is_whole, np.nansum(parts, axis=0), np.nan)


def pumps_of(column: Column) -> list[str]:
    """The pump that each part is of, as its header writes it. None at all, unless the parts are of pumps."""
    if not (column.others and _differ_only_by(column.parts, _PUMP)):
        return []
    tags = [_split(part.header.name, _PUMP)[0] for part in column.parts]
    return [tag.capitalize() if len(tag.split()[0].rstrip("0123456789")) > 3 else tag.upper() for tag in tags]
