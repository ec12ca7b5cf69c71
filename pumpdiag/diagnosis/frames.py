"""Results as DataFrames: any part as a table, or all their single values as one row."""

import dataclasses
from collections.abc import Iterator
from typing import Any, get_args, get_type_hints

import pandas as pd

from pumpdiag.inputs.errors import InputError, advice
from pumpdiag.language import _
from pumpdiag.plain import plain_data, stored_fields

# Tables that results.json leaves out, with what the index of each is called.
_WORKING = {
    "assessment.periods": "period",
    "verification.periods": "period",
    "network.steps": None,
    "wet_well.cycles": "start",
}
# The lists whose items a row tells apart, with the field that names an item.
_NAMED_BY = {
    "measures": "id",
    "causes": "code",
    "balance": "part",
    "methods": "method",
    "reservoir.rules": "rule",
    "fit.pumps": "pump",
}


def _record_in(annotation: Any) -> Any:
    """The dataclass that an annotation holds, alone or in a list."""
    if dataclasses.is_dataclass(annotation):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)


def _parts(kind: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each record, and each list of records, under its dotted name."""
    hints = get_type_hints(kind)
    for name in stored_fields(kind):
        inner = _record_in(hints[name])
        if inner:
            yield path + name, inner
            if "tuple[" not in str(hints[name]):
                yield from _parts(inner, f"{path}{name}.")


def _at(value: Any, path: str) -> Any:
    for name in path.split("."):
        value = None if value is None else getattr(value, name)
    return value


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _flat(record: dict[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{path}{name}.")
        else:
            yield path + name, value


def with_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """A column with nothing known in it is of NaN, so that it can be summed and rounded like any other."""
    return frame.astype({name: float for name in frame if frame[name].isna().all()})


def table_of(result: Any, name: str) -> pd.DataFrame:
    if name in _WORKING:
        frame = _at(result, name)
        if frame is None:
            return pd.DataFrame()
        return frame.rename_axis(_WORKING[name]).copy() if _WORKING[name] else frame.reset_index(drop=True)
    parts = dict(_parts(type(result)))
    if name not in parts:
        hint = advice(str(name), [*parts, *_WORKING])
        raise InputError(_('"{value}" is not known. {advice}', value=name, advice=hint))
    found = plain_data(_at(result, name)) or []
    records = found if isinstance(found, list) else [found]
    rows = [{key: value for key, value in _flat(each) if not _holds_records(value)} for each in records]
    return with_numbers(pd.DataFrame(rows) if rows else pd.DataFrame(columns=stored_fields(parts[name])))


def row_of(results: dict[str, Any]) -> dict[str, Any]:
    """From what `results.json` holds. Of two items with one name, the first is kept."""
    row: dict[str, Any] = {}
    for key, value in _flat({name: each for name, each in results.items() if name not in ("inputs", "format")}):
        if key in _NAMED_BY:
            for number, item in enumerate(value or (), 1):
                fields = dict(_flat(item))
                name = fields.pop(_NAMED_BY[key]) or number
                row |= {
                    f"{key}.{name}.{field}": each
                    for field, each in fields.items()
                    if f"{key}.{name}.{field}" not in row and not isinstance(each, list)
                }
        elif not isinstance(value, list):
            row[key] = value
    row["plan.measures"] = " + ".join(results.get("plan", {}).get("measures", ()))
    for key in ("causes", "warnings"):
        row[key] = " + ".join(dict.fromkeys(each["code"] for each in results[key]))
    return row
