"""Dotted keys, such as `main[2].diameter_mm`: setting them in a station file, and reading them from its `Spec`."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, get_args, get_origin

from pumpdiag.inputs.errors import InputError, Problems
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.fields import Section, as_list
from pumpdiag.inputs.schema.keys import factor_of, scaled, section_in, spellings, unknown_key
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.toml import parsed_toml
from pumpdiag.language import _

_NAMES = ("file", "sheet")  # each is text, or a list of texts
_SPEEDS = {"speed_pct", "speed_rpm", "frequency_hz"}
_SAME_THING = ({"efficiency_pct", "cen"}, _SPEEDS, {"hours_per_year", "hours_per_day"})


def _typed(value: Any) -> Any:
    """A value from the command line, read as TOML reads it. Whatever TOML cannot read stays text."""
    if not isinstance(value, str):
        return value
    try:
        parsed = parsed_toml(f"value = {value}")["value"]
    except ValueError:
        return value
    return value if hasattr(parsed, "hour") else parsed


def _steps(key: str) -> Iterator[tuple[str, int | None]]:
    for name, bracketed, dotted in re.findall(r"([^.\[\]]+)(?:\[(\d+)\]|\.(\d+)(?=\.))?", key):
        yield name, int(bracketed or dotted) if bracketed or dotted else None


def without_positions(key: str) -> str:
    return ".".join(name for name, _position in _steps(key))


def override(raw: dict[str, Any], overrides: Mapping[str, Any], prefix: str = "-p ") -> None:
    """Set keys, replacing the same thing in another unit. None removes a key."""
    problems = Problems()
    for key, value in overrides.items():
        try:
            _set(raw, key, value)
        except InputError as error:
            problems.append(f"{prefix}{key}: {error}")
    problems.check()


def value_of(spec: Spec, key: str) -> Any:
    """In the unit that ends the key. None where the station gives none, and the key has no fixed default."""
    value: Any = spec
    model: type[Section] | None = Spec
    for name, position in _steps(key):
        if model is None:
            if not isinstance(value, dict | None):
                raise InputError(_("{name} has no keys inside it.", name=key.rpartition(".")[0]))
            value = value and value.get(name)
            continue
        field, unit = _field_of(name, model), spellings(model)[name][1]
        value = value and _given(value, field)
        if unit:
            value = scaled(value, 1 / factor_of(name, model, spec.specific_weight_n_m3))
        model = section_in(model.model_fields[field].annotation)
        if model and isinstance(value, list):
            value = _entry(value, name, position) if value else None
    if isinstance(value, Section):
        return value.model_dump(exclude_none=True, warnings=False)
    return None if value == {} else copy(value)


def _given(section: Section, field: str) -> Any:
    """A pump's speed is known in each of its forms, whichever was written."""
    if not isinstance(section, Pump) or field not in _SPEEDS:
        return getattr(section, field)
    rated = {"speed_pct": 100, "frequency_hz": section.rated_frequency_hz, "speed_rpm": section.rated_speed_rpm}[field]
    return None if rated is None else rated * section.speed


def _stays_text(field: str, model: type[Section], value: Any) -> bool:
    """Whether a value is taken as typed, so that a sheet called 2024 does not become a number."""
    if field in _NAMES:
        is_a_list = re.fullmatch(r"\[\s*[\"'].*\]", str(value))
        return not is_a_list
    return model.model_fields[field].annotation in (str, str | None)


def _set(raw: dict[str, Any], key: str, value: Any) -> None:
    """Go down the steps of a dotted key, making the sections that are missing, and set the last step."""
    steps = list(_steps(key)) or [(key, None)]
    table = raw
    model: type[Section] | None = Spec  # None inside a table whose keys are free, such as `columns`
    for name, position in steps[:-1]:
        annotation = model.model_fields[_field_of(name, model)].annotation if model else None
        table = _inner_table(table, name, position, is_list=get_origin(annotation) is list)
        model = section_in(annotation)

    name, position = steps[-1]
    field = _field_of(name, model) if model else name
    if not (model and _stays_text(field, model, value)):
        value = _typed(value)
    if position and isinstance(table.get(name), list):
        _entry(table[name], name, position)  # it must be there
        table[name][position - 1 : position] = [] if value is None else [value]
        return
    if model:
        is_list = get_origin(model.model_fields[field].annotation) is list
        if is_list and isinstance(table.get(name), dict):
            _entry([table[name]], name, position)  # a lone entry has no second
        _remove_same_thing(table, field, model)
    table[name] = value
    if value is None:
        del table[name]


def _field_of(key: str, model: type[Section]) -> str:
    """The field that a key fills, in whatever unit the key is."""
    known = spellings(model)
    if key not in known:
        raise InputError(unknown_key(key, model))
    field, _unit = known[key]
    return field


def _inner_table(parent: dict[str, Any], name: str, position: int | None, *, is_list: bool) -> dict[str, Any]:
    """The table of keys under `name`, which is made if it is missing."""
    inner = parent.setdefault(name, [{}] if is_list else {})
    if name == "curve" and isinstance(inner, str):  # a file's name alone is short for this
        inner = {"file": inner}
        parent[name] = inner
    if is_list or isinstance(inner, list):  # a lone entry may be written without its list
        inner = _entry(as_list(inner), name, position)
    if not isinstance(inner, dict):
        raise InputError(_("{name} has no keys inside it.", name=name))
    return inner


def _entry(entries: list[Any], name: str, position: int | None) -> Any:
    """The entry at a position counted from 1. A lone entry needs no position."""
    if position is None and len(entries) == 1:
        return entries[0]
    if not position or position > len(entries):
        raise InputError(_("say which entry, from {name}[1] to {name}[{n}].", name=name, n=len(entries)))
    return entries[position - 1]


def _remove_same_thing(table: dict[str, Any], field: str, model: type[Section]) -> None:
    """Remove the keys that give this field in any unit, or say the same thing in another way."""
    same = next((group for group in _SAME_THING if field in group), {field})
    for key, (filled, _unit) in spellings(model).items():
        if filled in same:
            table.pop(key, None)


def is_whole(key: str) -> bool:
    """Whether the key takes only whole numbers."""

    def holds_int(annotation: Any) -> bool:
        return annotation is int or any(map(holds_int, get_args(annotation)))

    annotation: Any = Spec
    for name, _position in _steps(key):
        model = section_in(annotation)
        annotation = model.model_fields[_field_of(name, model)].annotation if model else annotation
    return holds_int(annotation)
