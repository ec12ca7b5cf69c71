"""The tables of keys in docs/station-file.md, from the schema and the string under each of its fields.

The strings are read from the source here, so that importing pumpdiag does not pay for it.
"""

import ast
import datetime as dt
import inspect
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from pumpdiag.equations.indicators import ENERGY_METERS, FLOW_METERS, GAUGE_CLASSES
from pumpdiag.equations.materials import MATERIALS
from pumpdiag.equations.pipes import FITTINGS
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.fields import DayWindow, OneOf, Price, Section
from pumpdiag.inputs.schema.keys import section_in
from pumpdiag.inputs.schema.records import TableFile

PAGE = Path(__file__).parent.parent / "docs" / "station-file.md"
MARK = "<!-- `python run.py refresh` writes everything below, from pumpdiag/inputs/schema. -->"
NO_DEFAULT = "–"

# The parts of the page, each with its sections in order.
PARTS = {
    "What is built": ("lift", "main", "suction", "pumps", "well", "wet_well", "reservoir"),
    "What was measured": ("duty", "yearly", "monthly", "logs", "demand", "network", "accuracy"),
    "What a field test found": ("meter_check", "pump_tests"),
    "What it costs": ("tariff", "economics"),
    "What to study": ("targets", "baseline", "drive", "renewal", "verification"),
}
_READING = "Keys for reading a table"
# By the end of a key. The first that fits counts.
_UNITS = {
    "n_m3": "N/m³", "m3_s": "m³/s", "m_s": "m/s", "per_kwh": "money/kWh", "per_mwh": "money/MWh", "per_kw": "money/kW",
    "m3": "m³", "m2": "m²", "mm": "mm", "m": "m", "kwh": "kWh", "kw": "kW", "kva": "kVA", "v": "V", "a": "A",
    "hz": "Hz", "rpm": "rpm", "pct": "%", "min": "minutes", "years": "years", "temperature_c": "°C", "hours": "hours",
    "hours_per_day": "hours", "hours_per_year": "hours",
}  # fmt: skip
_KINDS = {bool: "`true`, `false`", dt.date: "date", int: "whole number", float: "number", str: "text"}


@dataclass(frozen=True)
class Key:
    """One row of the page."""

    name: str
    field: FieldInfo
    owner: type[Section]  # the class that declares it, which may be a base of its section
    meaning: str
    stated_default: str  # what the code applies, where the field does not show it

    @property
    def section(self) -> type[Section] | None:
        return section_in(self.field.annotation)


@cache
def _strings(model: type[Section]) -> dict[str, str]:
    """The string under each field that the class itself declares, on one line."""
    definition = ast.parse(inspect.getsource(model)).body[0]
    return {
        field.target.id: " ".join(after.value.value.split())
        for field, after in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
    }


def keys_of(model: type[Section]) -> list[Key]:
    keys = []
    for name, field in model.model_fields.items():
        owner = next(each for each in model.__mro__ if name in inspect.get_annotations(each))
        meaning, _, default = _strings(owner).get(name, "").partition(" Default: ")
        keys.append(Key(name=name, field=field, owner=owner, meaning=meaning, stated_default=default.removesuffix(".")))
    return keys


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation, and all that is nested in it."""
    yield annotation
    for each in get_args(annotation):
        yield from _parts(each)


def _as_code(words: Iterable[Any]) -> str:
    return ", ".join(f"`{each}`" for each in words)


def _one_value(name: str, parts: list[Any]) -> str:
    """The allowed values; or else the unit; or else the kind of value."""
    for part in parts:
        if isinstance(getattr(part, "func", None), OneOf):
            return _as_code(part.func.options)
        if get_origin(part) is Literal:
            return _as_code(map(json.dumps, get_args(part)))
    if DayWindow in parts:
        return '`"hh:mm-hh:mm"`'
    unit = next((unit for ending, unit in _UNITS.items() if f"_{name}".endswith(f"_{ending}")), None)
    return unit or next(word for kind, word in _KINDS.items() if kind in parts)


def takes(key: Key) -> str:
    parts = list(_parts(key.field.rebuild_annotation()))
    containers = {get_origin(part) for part in parts}
    value = _one_value(key.name, parts)
    if Price in parts:
        return f"{value}, one or twelve"
    if dict in containers:
        return f"{value}, by name"
    is_usually_one = value == _KINDS[str]  # a sheet or a pump; its meaning says that a list works too
    return f"{value} (list)" if list in containers and not is_usually_one else value


def default_of(key: Key) -> str:
    if key.field.is_required():
        return "**required**"
    if key.stated_default:
        return key.stated_default
    value = key.field.get_default(call_default_factory=True)
    if value in (None, [], {}):
        return NO_DEFAULT
    if isinstance(value, bool | str):
        return f"`{json.dumps(value) if isinstance(value, bool) else value}`"
    return ", ".join(f"{each:g}" for each in value) if isinstance(value, list) else f"{value:g}"


def _table(keys: list[Key]) -> str:
    rows = [f"| `{key.name}` | {key.meaning} | {takes(key)} | {default_of(key)} |" for key in keys]
    return "\n".join(["| Key | Meaning | Takes | Default |", "|---|---|---|---|", *rows])


def _link(title: str) -> str:
    """To a heading of this page, by the anchor that GitHub gives it."""
    anchor = "".join(each for each in title.lower().replace(" ", "-") if each.isalnum() or each in "-_")
    return f"[{title}](#{anchor})"


def _title(key: Key, parent: str = "") -> str:
    """The section's header, as the station file has it."""
    is_repeated = get_origin(key.field.annotation) is list
    return f"`[[{parent}{key.name}]]`" if is_repeated else f"`[{parent}{key.name}]`"


def _section(key: Key, shown: dict[type[Section], str], parent: str = "") -> Iterator[str]:
    """Its paragraphs, and those of the sections inside it. `shown` has the title of each class that has its table."""
    model, title = key.section, _title(key, parent)
    yield f"### {title}"
    if model in shown:
        yield f"{key.meaning} It takes the same keys as {_link(shown[model])}."
        return
    shown[model] = title
    keys = keys_of(model)
    listed = [each for each in keys if each.owner is model or each.field.is_required()]
    bases = dict.fromkeys(each.owner for each in keys if each not in listed)
    yield key.meaning
    yield _table([each for each in listed if not each.section])
    yield from (f"For its other keys, see {_link(shown[base])}." for base in bases)
    for inner in listed:
        if inner.section:
            yield from _section(inner, shown, f"{parent}{key.name}.")


def _instruments() -> str:
    errors = {"flow_meter": FLOW_METERS, "gauge_class": GAUGE_CLASSES, "energy_meter": ENERGY_METERS}
    rows = [
        f"| `{key}` | {', '.join(f'`{kind}` {pct:g}' for kind, pct in kinds.items())} |"
        for key, kinds in errors.items()
    ]
    return "\n".join(["| Key of `[accuracy]` | Error of each kind, in % |", "|---|---|", *rows])


def _paragraphs() -> Iterator[str]:
    top = {key.name: key for key in keys_of(Spec)}
    yield "## The sections"
    contents = [
        f"| {part} | {', '.join(_link(_title(top[name])) for name in names)} |" for part, names in PARTS.items()
    ]
    yield "\n".join(["| Part | Sections |", "|---|---|", *contents])
    yield "These keys stand at the top of the file, above every section."
    yield _table([key for key in top.values() if not key.section])
    shown: dict[type[Section], str] = {TableFile: _READING}
    for part, names in PARTS.items():
        yield f"## {part}"
        for name in names:
            yield from _section(top[name], shown)
    yield f"## {_READING}"
    yield "These go beside `file`. You need one only if a message asks for it, or if a [table](tables.md) is misread."
    yield _table([key for key in keys_of(TableFile) if key.name != "file"])
    yield "## Errors of instruments"
    yield _instruments()
    yield "## Materials"
    yield f"{_as_code(MATERIALS)}.\n\nTheir usual Portuguese names also work, such as `ferro fundido` and `pead`."
    yield "## Fittings"
    yield f"{_as_code(FITTINGS)}."


def page() -> str:
    """The page's own opening, and then the generated part."""
    opening = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return opening + "\n\n".join([MARK, *_paragraphs()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
