"""Which column gives each quantity: the one that the user names, or else the one whose header fits best."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from pumpdiag.inputs import units
from pumpdiag.inputs.errors import InputError, Problems, advice, quoted
from pumpdiag.inputs.schema.fields import as_list
from pumpdiag.inputs.tables.headers import (
    Certainty,
    Chosen,
    Column,
    Header,
    Quantity,
    has_word,
    meaning,
    positions_of,
)
from pumpdiag.inputs.tables.layout import Layout
from pumpdiag.inputs.tables.parts import one_column, together
from pumpdiag.inputs.text import mentions, words
from pumpdiag.language import _

_KEY_SYNONYMS = {"date": "time", "hour": "clock"}
_OF_A_PLACE = r"zona|zone|setor|sector|adutora|sistema"  # such columns may be parts of one whole
_MOST_OPTIONS_SHOWN = 4  # a log would do with any of some twenty quantities


@dataclass(frozen=True)
class _Candidate:
    """A column whose header suggests a quantity."""

    index: int
    header: Header
    certainty: Certainty


def find_columns(
    layout: Layout,
    chosen: Chosen,
    vocabulary: tuple[Quantity, ...],
    needs: list[tuple[str, ...]],
    prefer: str | None,
) -> dict[str, Column]:
    """The column of each quantity that the table has. `chosen` holds the headers that the user named, by key.

    Of several candidates, only `prefer` in one header settles it. Otherwise an `InputError` asks the user.
    """
    problems = Problems()
    columns = _assign(layout, vocabulary, _without_synonyms(chosen), problems, prefer)
    quantities = {quantity.key: quantity for quantity in vocabulary}
    if _holds_the_clock_under_hours(layout, columns):
        columns["clock"] = replace(columns.pop("hours"), quantity=quantities["clock"])
    elif _holds_hours_under_the_clock(layout, columns):
        columns["hours"] = replace(columns.pop("clock"), quantity=quantities["hours"])
    if "clock" in columns and "time" not in columns:  # a lone "Time" or "Hora" holds the date too
        columns["time"] = replace(columns.pop("clock"), quantity=quantities["time"])
    problems.check()
    require(layout, columns, needs)
    for options in needs:  # what the table cannot do without is not optional
        found = [key for key in options if key in columns]
        if len(found) == 1 and columns[found[0]].quantity.optional:
            column = columns[found[0]]
            columns[found[0]] = replace(column, quantity=replace(column.quantity, optional=False))
    return columns


def _holds_hours_under_the_clock(layout: Layout, columns: Mapping[str, Column]) -> bool:
    """A column headed "Tempo (h)" holds the hours of running if each date has one row."""
    if "hours" in columns or not {"time", "clock"} <= set(columns) or columns["clock"].header.unit != "h":
        return False
    dates = layout.sample(columns["time"].index)
    return columns["clock"].header.name in ("tempo", "time") and len(set(dates)) == len(dates) > 1


def _holds_the_clock_under_hours(layout: Layout, columns: Mapping[str, Column]) -> bool:
    """A column headed "Horas" holds the time of day if a date has many rows."""
    if "clock" in columns or not {"time", "hours"} <= set(columns) or " " in columns["hours"].header.name:
        return False
    dates = layout.sample(columns["time"].index)
    return not {"shift", "pump"} & set(columns) and len(set(dates)) < len(dates) / 3


def require(layout: Layout, columns: Mapping[str, Column], needs: Iterable[tuple[str, ...]]) -> None:
    """One of each of `needs`."""
    Problems(_ask_for_column(layout, options) for options in needs if not set(options) & set(columns)).check()


def of_no_interest(layout: Layout, chosen: Chosen, vocabulary: tuple[Quantity, ...], prefer: str | None) -> set[str]:
    """The headers of other pumps, and of quantities for which the user has named a column or none."""
    spoken_of, others = _settled_keys(vocabulary, _without_synonyms(chosen)), _of_others(layout.headers, prefer)
    found = ((at, header, meaning(header, vocabulary)) for at, header in enumerate(layout.headers))
    return {header.text for at, header, means in found if at in others or (means and means.quantity.key in spoken_of)}


def _without_synonyms(chosen: Chosen) -> Chosen:
    """The user's choices under the vocabulary's keys. Beside a `date`, a `time` is the time of day."""
    renamed = {_KEY_SYNONYMS.get(key, key): text for key, text in chosen.items()}
    if "date" in chosen and "time" in chosen:
        renamed |= {"time": chosen["date"], "clock": chosen["time"]}
    return renamed


def places_of(columns: Iterable[Column]) -> set[int]:
    return {part.index for column in columns for part in column.parts}


def _headers_of(column: Column) -> list[str]:
    return [part.header.text for part in column.parts]


def _as_columns(best: Iterable[_Candidate], quantity: Quantity) -> tuple[Column, Column | None]:
    """The first of the candidates; and all of them as one column, if they are parts of one whole."""
    own = [Column(each.index, each.header, quantity, each.header.unit or quantity.target) for each in best]
    return own[0], own[0] if len(own) == 1 else one_column(own)


def _is_overruled(column: Column, named: set[str], prefer: str | None) -> bool:
    """A meter that is not marked as this pump's gives way to a column that the user named."""
    if not prefer or column.quantity.yields_to not in named:
        return False
    return not mentions(column.header.text, prefer)


def _can_do_without(quantity: Quantity, named: set[str], *, is_metered: bool) -> bool:
    return quantity.optional or quantity.yields_to in named or (quantity.minor and is_metered)


def _assign(
    layout: Layout, vocabulary: tuple[Quantity, ...], chosen: Chosen, problems: Problems, prefer: str | None
) -> dict[str, Column]:
    """The columns that the user named, then those whose headers leave no doubt."""
    headers, file = layout.headers, layout.grid.label
    columns = _chosen_columns(headers, vocabulary, chosen, file, problems)
    named, unitless = set(columns), {}
    taken = places_of(columns.values()) | _of_others(headers, prefer)
    candidates = _candidates(headers, vocabulary, taken, _settled_keys(vocabulary, chosen))
    metered = _has_power_or_energy([*columns, *(quantity.key for quantity in candidates)])
    for quantity, rivals in candidates.items():
        best = _best(_with_values(layout, quantity, rivals), quantity, prefer)
        lacks_unit = best[0].certainty == Certainty.NAME_ONLY
        first, column = _as_columns(best, quantity)
        if column and not lacks_unit and not _is_overruled(column, named, prefer):
            columns[quantity.key] = column
        elif _can_do_without(quantity, named, is_metered=metered):
            continue
        elif not lacks_unit:
            problems.append(_ask_which(file, quantity, best, vocabulary))
        elif not chosen or quantity.unit_suffices or quantity.vital:
            unitless[quantity] = _headers_of(column or first)
    if unitless:
        problems.append(_ask_for_units(file, unitless))
    return columns


def _with_values(layout: Layout, quantity: Quantity, rivals: list[_Candidate]) -> list[_Candidate]:
    """Of columns that could be the date or the time, those with digits in them: "Dia" may hold the weekday."""
    if quantity.kind not in ("date", "clock"):
        return rivals
    return [each for each in rivals if re.search(r"\d", "".join(layout.sample(each.index)))] or rivals


def _chosen_columns(
    headers: list[Header], vocabulary: tuple[Quantity, ...], chosen: Chosen, file: str, problems: Problems
) -> dict[str, Column]:
    """The columns that the user named. An empty name leaves its quantity out."""
    columns = {}
    for key, text in chosen.items():
        if not text:
            continue
        try:
            parts = [_chosen_column(key, each, headers, vocabulary) for each in as_list(text)]
            column = _added(parts) if len(parts) > 1 else parts[0]
        except InputError as error:
            problems.append(f"{file}, columns.{key}: {error}")
        else:
            columns[column.quantity.key] = column
    return columns


def _added(parts: list[Column]) -> Column:
    """The columns of a list are added, or averaged where their quantity does not add."""
    quantity = parts[0].quantity
    if not quantity.is_numeric:
        raise InputError(_("this takes one column, not a list."))
    by_headers = one_column(parts)
    if by_headers and len(by_headers.parts) == len(parts):
        return by_headers
    if quantity.key == "current_a" and len(parts) == 3:  # the three phases
        return together(parts, "mean")
    if quantity.key == "flow_m3_s":
        return together(parts, "sum")
    return together(parts, quantity.combined or "mean")


def _chosen_column(key: str, text: str, headers: list[Header], vocabulary: tuple[Quantity, ...]) -> Column:
    """The column that the user named for a key. An `InputError` says what is wrong with the choice."""
    quantities, key_unit = _quantities_for(key, vocabulary)
    if not quantities:
        hint = advice(key, [quantity.stem for quantity in vocabulary])
        raise InputError(_('unknown key "{key}". {advice}', key=key, advice=hint))
    index = _only_position(text, headers)
    header, usual = headers[index], quantities[0]
    if not usual.units:
        return Column(index=index, header=header, quantity=usual, unit=header.unit)

    if key_unit and header.unit and key_unit != header.unit:
        raise InputError(
            _('the key says {key} but "{name}" says {unit}. Correct one.', key=key, name=text, unit=header.unit)
        )
    unit = key_unit or header.unit
    if unit is None and usual.unit_optional:
        unit = usual.target
    if unit is None:
        raise InputError(_('"{name}" has no unit. Put one in the key, as {key}.', name=text, key=_example(usual.key)))
    for quantity in quantities:
        if unit in quantity.units:
            return Column(index=index, header=header, quantity=quantity, unit=unit)
    raise InputError(_('"{name}" is in {unit}, which is no unit of {key}.', name=text, unit=unit, key=key))


def _quantities_for(key: str, vocabulary: tuple[Quantity, ...]) -> tuple[list[Quantity], str | None]:
    """The quantities that a user's key may stand for, and the unit that it ends in."""
    exact = [quantity for quantity in vocabulary if quantity.stem == key]
    if exact:
        return exact, None
    stem, unit = units.split_key(key)
    return [quantity for quantity in vocabulary if quantity.stem == stem and unit in quantity.units], unit


def _only_position(text: str, headers: list[Header]) -> int:
    """The index of the one column that has this name."""
    found = positions_of(text, headers)
    if not found:
        hint = advice(text, [header.text for header in headers if header.text])
        raise InputError(_('there is no column "{name}". {advice}', name=text, advice=hint))
    if len(found) > 1:
        raise InputError(
            _('several columns are called "{name}". Give its position, as "#{n}".', name=text, n=found[0] + 1)
        )
    return found[0]


def _settled_keys(vocabulary: tuple[Quantity, ...], chosen: Chosen) -> set[str]:
    """The quantities not to seek, as the user spoke of them."""
    return {quantity.key for key in chosen for quantity in _quantities_for(key, vocabulary)[0]}


def _of_others(headers: list[Header], name: str | None) -> set[int]:
    """The columns that carry a name like this one, with another number: B1's, where B2 is wanted."""
    own = words(name or "")
    if not re.fullmatch(r"[a-z ]+\d+", own):
        return set()
    like = rf"\b{own.rstrip('0123456789')}0*(\d+)\b"
    found = [{int(n) for n in re.findall(like, header.name)} for header in headers]
    return {at for at, numbers in enumerate(found) if numbers and int(re.sub(r"\D", "", own)) not in numbers}


def _candidates(
    headers: list[Header], vocabulary: tuple[Quantity, ...], taken: set[int], settled: set[str]
) -> dict[Quantity, list[_Candidate]]:
    """For each quantity that is not `settled`, the columns not yet `taken` that could give it."""
    candidates: dict[Quantity, list[_Candidate]] = {}
    for index, header in enumerate(headers):
        if not header.text or index in taken:
            continue
        found = meaning(header, vocabulary)
        if found and found.quantity.key not in settled:
            candidate = _Candidate(index=index, header=header, certainty=found.certainty)
            candidates.setdefault(found.quantity, []).append(candidate)
    return candidates


def _has_power_or_energy(keys: Iterable[str]) -> bool:
    return any(key.startswith(("power_kw", "energy")) for key in keys)


def _best(rivals: list[_Candidate], quantity: Quantity, prefer: str | None) -> list[_Candidate]:
    """The surest, by `prefer` in their header and by the quantity's own best words. A mean beats extremes."""

    def narrowed(found: list[_Candidate], is_better: Callable[[_Candidate], object]) -> list[_Candidate]:
        return [each for each in found if is_better(each)] or found

    best = narrowed(rivals, lambda each: each.certainty > Certainty.NAME_ONLY)
    best = narrowed(best, lambda each: prefer and mentions(each.header.text, prefer))
    if not any(has_word(_OF_A_PLACE, each.header.name) for each in best):
        best = narrowed(best, lambda each: has_word(quantity.prefers, each.header.name))
    highest = max(each.certainty for each in best)
    best = narrowed(best, lambda each: each.certainty == highest)
    extremes = r"min(?:im\w+)?\b" if quantity.key.startswith("demand") else r"(?:min|max)(?:im\w+)?\b"
    return narrowed(best, lambda each: not has_word(extremes, each.header.name))


def _example(key: str) -> str:
    """The key as a user would write it, with a flow in m³/h."""
    return key.replace("_m3_s", "_m3_h")


def _ask_which(file: str, quantity: Quantity, rivals: list[_Candidate], vocabulary: tuple[Quantity, ...]) -> str:
    names = [rival.header.text for rival in rivals]
    pick = next((name for name in names if has_word("total", words(name))), names[0])
    if names.count(pick) > 1:
        pick = f"#{rivals[0].index + 1}"
    message = _(
        '{file}: {names} could each be the {key}. Say which, as in columns = {{ {key} = "{pick}" }}.',
        file=file,
        names=quoted(names),
        key=quantity.stem,
        pick=pick,
    )
    if quantity.combined == "sum" and not has_word("total", words(pick)):
        parts = [
            name if names.count(name) == 1 else f"#{rival.index + 1}" for name, rival in zip(names, rivals, strict=True)
        ]
        message += " " + _("If they are parts of one whole, add them with {key}.", key=_as_key({quantity.stem: parts}))
    is_a_log = any(each.key == "pump" for each in vocabulary)
    if is_a_log:
        message += " " + _("If they are of different pumps, give each pump its own [[logs]] entry.")
    return message


def _as_key(columns: Mapping[str, list[str]]) -> str:
    """To be pasted into the station file."""
    pairs = (
        f"{key} = {json.dumps(names if len(names) > 1 else names[0], ensure_ascii=False)}"
        for key, names in columns.items()
    )
    return f"columns = {{ {', '.join(pairs)} }}"


def _ask_for_units(file: str, headers: Mapping[Quantity, list[str]]) -> str:
    """All in one message, since a section takes `columns` only once."""
    keys = {_example(quantity.key): names for quantity, names in headers.items()}
    return _(
        "{file}: {names} has no unit that is known. Put one in each header, or say {key}, with each key ending in its "
        'true unit: {units}. To leave a column out, give "" for its name.',
        file=file,
        names=quoted(name for names in headers.values() for name in names),
        key=_as_key(keys),
        units=", ".join(dict.fromkeys(unit for quantity in headers for unit in quantity.units)),
    )


def _ask_for_column(layout: Layout, options: tuple[str, ...]) -> str:
    stems = dict.fromkeys(units.split_key(key)[0] for key in options[:_MOST_OPTIONS_SHOWN])
    return _(
        '{file}: no column gives {what}. The headers are {names}. Name it, as in columns = {{ {key} = "…" }}.',
        file=layout.grid.label,
        what=" / ".join(stems),
        names=quoted(header.text for header in layout.headers if header.text),
        key=_example(options[0]),
    )
