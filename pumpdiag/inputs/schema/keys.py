"""From the parsed TOML to a checked `Spec`: units converted, and every mistake named."""

from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from pumpdiag.equations.water import WEIGHT_N_M3
from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, Problems, advice, nearest
from pumpdiag.inputs.schema import FORMAT, Spec
from pumpdiag.inputs.schema.fields import Lack, Section
from pumpdiag.language import _

Place = tuple[str | int, ...]


def section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


@cache
def spellings(model: type[BaseModel]) -> dict[str, tuple[str, str | None]]:
    """Every key that a section takes, with the field that it fills and the unit that it is in."""
    known: dict[str, tuple[str, str | None]] = {}
    for name in model.model_fields:
        known |= {f"{units.split_key(name)[0]}_{unit}": (name, unit) for unit in units.alternatives(name)}
    return known | {name: (name, None) for name in model.model_fields}


def factor_of(key: str, model: type[Section], weight_n_m3: float) -> float:
    """What brings a value from the unit of this key to the unit of its field."""
    name, unit = spellings(model)[key]
    return units.factor(unit, str(units.split_key(name)[1]), weight_n_m3) if unit else 1


def scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [scaled(each, factor) for each in value]
    if isinstance(value, dict):
        return {key: scaled(each, factor) for key, each in value.items()}
    is_a_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value * factor if is_a_number and abs(value) < 1e100 else value


def _shown(place: Place) -> str:
    """
    >>> _shown(("main", 0, "length_m"))
    'main[1].length_m'
    """
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def _explain(error: Any) -> str:
    kind, given, limits = error["type"], error["input"], error.get("ctx", {})
    if kind == "value_error":
        return str(limits["error"])
    if kind == "missing":
        return _("this key is missing. Add it.")
    if kind in ("float_type", "finite_number"):
        return _("{value!r} is not a number. Write it like 12.5, with a point and no quotes or unit.", value=given)
    if kind == "int_type":
        return _("{value!r} is not a whole number.", value=given)
    if kind == "literal_error":
        return _("Use one of: {words}.", words=limits["expected"].replace(" or ", ", "))
    if kind in ("model_type", "dict_type"):
        return _("this needs a section or a table of keys, not a single value.")
    for bound, message in (
        ("gt", _("it must be more than {limit}. Check the value and its unit.")),
        ("ge", _("it must be at least {limit}. Check the value and its unit.")),
        ("lt", _("it must be less than {limit}. Check the value and its unit.")),
        ("le", _("it must be at most {limit}. Check the value and its unit.")),
        ("min_length", _("it is empty. Fill it in, or remove it.")),
        ("max_length", _("it is longer than {limit}. Shorten it.")),
    ):
        if bound in limits:
            return message.format(limit=f"{limits[bound]:g}")
    return _("{value!r} is not the kind of value that this key takes. See docs/station-file.md.", value=given)


def _follows_from(conflict: str, faulty: set[str]) -> bool:
    """Whether a conflict may only be there because these faulty keys were left out."""
    return bool(faulty) and (isinstance(conflict, Lack) or any(name in conflict for name in faulty))


class _Checker:
    """Checks each section on its own, so that one mistake does not hide the next."""

    def __init__(self, file: str, weight_n_m3: float, problems: Problems) -> None:
        self.file, self.weight, self.problems = file, weight_n_m3, problems

    def report(self, place: Place, message: str) -> None:
        self.problems.append(f"{self.file}, {_shown(place)}: {message}" if place else f"{self.file}: {message}")

    def section(self, model: type[Section], raw: dict[str, Any], place: Place = ()) -> Any:
        """The section without its faulty keys, or None where it cannot do without them."""
        values, written, excused = self._canonical(model, raw, place)
        for _attempt in range(2):
            try:
                section = model.model_validate(values)
            except ValidationError as failure:
                for error in failure.errors():
                    if error["loc"][0] not in excused:
                        self._report_error(error, raw, written, place)
                for name in {str(error["loc"][0]) for error in failure.errors()}:
                    values.pop(name, None)
                    excused.add(name)
            else:
                for conflict in section.conflicts():
                    if not _follows_from(conflict, excused):
                        self.report(place, conflict)
                return section
        return None

    def _report_error(self, error: Any, raw: dict[str, Any], written: dict[str, str], place: Place) -> None:
        """Report one of pydantic's errors under the key as it was written. A limit is in the unit of the field."""
        name, *rest = error["loc"]
        key = written.get(name, name)
        inside = rest if isinstance(raw.get(key), list | dict) else []
        converted = f" ({name})" if key != name and "ctx" in error else ""
        self.report((*place, key, *inside), _explain(error) + converted)

    def _canonical(
        self, model: type[Section], raw: dict[str, Any], place: Place
    ) -> tuple[dict[str, Any], dict[str, str], set[str]]:
        """Values under the schema's own keys; how each was written; and the fields already complained of."""
        known = spellings(model)
        values: dict[str, Any] = {}
        written: dict[str, str] = {}
        excused: set[str] = set()
        for key, value in raw.items():
            if key not in known:
                self.report(place, unknown_key(key, model))
                excused |= {known[close][0] for close in nearest(key, known)} - set(raw)
                continue
            name, unit = known[key]
            if name in written:
                both = f"{written[name]}, {key}"
                self.report(place, _("{keys} say the same thing. Keep one.", keys=both))
                continue
            written[name] = key
            if unit:
                value = scaled(value, factor_of(key, model, self.weight))
            value = self._nested(model, name, value, (*place, key))
            if value is None:
                excused.add(name)
            else:
                values[name] = value
        return values, written, excused

    def _nested(self, model: type[Section], name: str, value: Any, place: Place) -> Any:
        annotation = model.model_fields[name].annotation
        inner = section_in(annotation)
        if inner is None:
            return value
        if get_origin(annotation) is list:
            items = [value] if isinstance(value, dict) else value
            if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
                return self.report(place, _("write each entry under its own [[{name}]] line.", name=name))
            return [s for at, item in enumerate(items) if (s := self.section(inner, item, (*place, at))) is not None]
        return self.section(inner, value, place) if isinstance(value, dict) else value


def unknown_key(key: str, model: type[Section]) -> str:
    """What to say of a key that this section does not take."""
    return _('unknown key "{key}". {advice}', key=key, advice=_key_advice(key, model))


def _key_advice(key: str, model: type[Section]) -> str:
    known = spellings(model)
    if not nearest(key, known, cutoff=0.85):
        for name, field in Spec.model_fields.items():
            inner = section_in(field.annotation)
            if inner and key in spellings(inner):
                return _("It belongs in the section {name}.", name=name)
        if key in Spec.model_fields:
            return _("It belongs at the top of the file, above every section.")
    with_unit = [name for name in model.model_fields if units.split_key(name)[0] == key]
    return advice(with_unit[0] if with_unit else key, known if nearest(key, known) else model.model_fields)


def validate(raw: dict[str, Any], file: str, problems: Problems) -> Spec:
    """The spec without its faulty parts, whose mistakes are added to `problems`."""
    version = raw.get("format")
    if type(version) is int and version != FORMAT:
        message = _(
            "{file}: format {given} is not known. This pumpdiag reads format {known}: update it, or correct the key.",
            file=file, given=version, known=FORMAT,
        )  # fmt: skip
        raise InputError(message)
    weight = raw.get("specific_weight_n_m3")
    checker = _Checker(file, weight if isinstance(weight, int | float) and 1 < weight < 1e5 else WEIGHT_N_M3, problems)
    spec = checker.section(Spec, raw)
    if spec is None:  # without its name, the rest can still be checked
        spec = _Checker(file, checker.weight, Problems()).section(Spec, raw | {"format": FORMAT, "name": "?"})
    return spec
