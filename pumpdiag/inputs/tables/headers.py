"""What the headers of a table mean, in Portuguese, English or Spanish."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from pumpdiag.inputs import units
from pumpdiag.inputs.schema.fields import as_list
from pumpdiag.inputs.text import mentions, plain, words

Chosen = Mapping[str, str | list[str]]  # the headers that the user named, by key

_AMBIGUOUS_TAILS = ("a", "in", "l", "min", "days", "h", "pa", "v", "w")  # also ordinary words, or parts of a name
_LEADING_UNITS = ("kwh", "mwh", "kw", "kvarh")
_SCALES = {
    1e3: re.compile(
        r"(?i)\b(?:em |in )?(?:mil|miles(?= de)|milhares|thousands?)\b(?: de| of)?|[x×] ?1[.,]?000\b(?![.,]\d)"
    ),
    1e6: re.compile(r"(?i)\b(?:em |in )?(?:milh[õo]es|millions?)\b(?: de| of)?"),
}
_PERIODS = {"month": r"mensa[li]|monthly|p[oe]r (?:mes|month)", "year": r"anua[li]|annual|yearly|p[oe]r (?:ano|year)"}
_NAMED_SCORE = 4  # of a column that the user named, which is surer than any `Certainty`


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a column can hold. The first quantity whose unit and name both fit a header takes it."""

    key: str  # ends in the unit that it is read into
    names: str  # a pattern, sought at the start of a word
    never: str = ""
    kind: str = "number"  # or hours, state, text, date, clock
    unit: str | None = None  # where the key does not end in it
    unit_suffices: bool = False  # any column in this dimension will do, if none has the name
    unit_optional: bool = False
    minor: bool = False  # beside a column of power or energy, a doubt about this one only leaves it out
    vital: bool = False  # leaving it out would change the result unseen
    optional: bool = False  # any doubt about it only leaves it out
    yields_to: str = ""  # a key whose column, if the user names it, makes this one optional
    prefers: str = ""  # a pattern that settles it between several columns
    combined: str = ""  # how the columns of its parts make one: `sum`, `mean` or `max`

    @property
    def stem(self) -> str:
        return units.split_key(self.key)[0]

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "hours", "state")

    @property
    def target(self) -> str | None:
        return self.unit or units.split_key(self.key)[1]

    @property
    def units(self) -> list[str]:
        return units.alternatives(self.key) or ([*units.UNITS[units.DIMENSION[self.unit]]] if self.unit else [])


@dataclass(frozen=True)
class Header:
    text: str
    name: str  # its words, without the unit
    unit: str | None
    period: str | None  # `day`, `month` or `year`, for an amount such as m³/year
    strange_unit: bool = False
    scale: float = 1  # as in "R$ mil"


@dataclass(frozen=True)
class Column:
    index: int
    header: Header
    quantity: Quantity
    unit: str | None
    others: tuple["Column", ...] = ()  # that are combined with it
    combined: str = ""  # as in `Quantity`; or `rise`, of a reading over the other
    addends: tuple["Column", ...] = ()  # that should add up to it

    @property
    def parts(self) -> tuple["Column", ...]:
        return (self, *self.others)


class Certainty(IntEnum):
    """How sure it is that a header holds a quantity."""

    NAME_ONLY = 1  # it lacks the unit that the quantity needs
    UNIT_ONLY = 2  # its name is not known
    SURE = 3


@dataclass(frozen=True)
class Meaning:
    quantity: Quantity
    certainty: Certainty


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    """
    >>> read_header("Pressão Rec. Gr. 1 (m.c.a.)").name, read_header("energy_peak_kwh").unit
    ('pressao rec gr 1', 'kwh')
    """
    header, spaced = _parsed(text), text.replace("_", " ")
    for scale, pattern in _SCALES.items():
        if header.unit != "dam3" and pattern.search(spaced):
            header = replace(_parsed(pattern.sub(" ", spaced)), text=text, scale=scale)
    period = header.period or next((each for each, word in _PERIODS.items() if has_word(word, header.name)), None)
    name = f"{header.name} dias" if header.unit == "days" else header.name
    name = f"{name} daily" if period == "day" else name
    return replace(header, period=period, name=name)


def _parsed(text: str) -> Header:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", text[:200])
    spaced = re.sub(r"(?i)\b([km]) (wh?|pa|va|varh?)\b", r"\1\2", spaced)
    brackets = list(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", spaced))
    for bracket in reversed(brackets):
        if spelled := units.spelled(bracket[1]):
            return Header(text, words(f"{spaced[: bracket.start()]} {spaced[bracket.end() :]}"), *spelled)
    strange = any(re.search(r"/|[³²]", bracket[1]) and len(bracket[1]) < 20 for bracket in brackets)
    tokens = words(spaced).split()
    for at in range(len(tokens) if not strange else 0):
        spelled = units.spelled(" ".join(tokens[at:]))
        if spelled and (spelled[0] not in _AMBIGUOUS_TAILS or (at and re.search(rf"[_/]{tokens[-1]}$", plain(text)))):
            return Header(text, " ".join(tokens[:at]), *spelled)
    if tokens and tokens[0] in _LEADING_UNITS and not strange and "/" not in text:
        return Header(text, " ".join(tokens[1:]), tokens[0], None)
    return Header(text, " ".join(tokens), "pct" if "%" in tokens else None, None, strange)


def has_word(pattern: str, name: str) -> bool:
    """Whether some word of the name starts with the pattern. An empty pattern is in no name."""
    return bool(pattern and re.search(rf"\b(?:{pattern})", name))


@lru_cache(maxsize=4096)
def meaning(header: Header, vocabulary: tuple[Quantity, ...]) -> Meaning | None:
    """What a header holds, and how sure that is."""
    allowed = [quantity for quantity in vocabulary if not has_word(quantity.never, header.name)]
    named = [quantity for quantity in allowed if _name_fits(header, quantity)]
    if header.unit is None:
        return _meaning_without_unit(header, named[0]) if named else None
    for quantity in named:
        if _unit_fits(header, quantity):
            return Meaning(quantity=quantity, certainty=Certainty.SURE)
    for quantity in allowed:
        if quantity.unit_suffices and header.unit in quantity.units:
            return Meaning(quantity=quantity, certainty=Certainty.UNIT_ONLY if header.name else Certainty.SURE)
    return None


def _name_fits(header: Header, quantity: Quantity) -> bool:
    if has_word(quantity.names, header.name):
        return True
    return bool(quantity.units) and header.name == words(quantity.stem)


def _unit_fits(header: Header, quantity: Quantity) -> bool:
    return header.unit in quantity.units or (quantity.kind == "clock" and header.unit == "h")


def _meaning_without_unit(header: Header, quantity: Quantity) -> Meaning:
    """The name is enough if the quantity has no unit, or has a usual one that the header does not contradict."""
    has_usual_unit = quantity.unit_optional and not header.strange_unit
    if has_usual_unit or not quantity.units:
        return Meaning(quantity=quantity, certainty=Certainty.SURE)
    return Meaning(quantity=quantity, certainty=Certainty.NAME_ONLY)


def positions_of(wanted: str, headers: list[Header]) -> list[int]:
    """Columns by their header, with or without its unit; `#3` is the third column."""
    if re.fullmatch(r"#[1-9]\d*", wanted):
        return [int(wanted[1:]) - 1] if int(wanted[1:]) <= len(headers) else []
    for same in (
        lambda h: h.text == wanted,
        lambda h: words(h.text) == words(wanted),
        lambda h: h.name == words(wanted),
        lambda h: bool(re.search(r"\d", wanted)) and mentions(h.text, wanted),  # a tag, in one row of several
    ):
        if found := [at for at, header in enumerate(headers) if header.text and same(header)]:
            return found
    return []


def score(headers: list[Header], vocabulary: tuple[Quantity, ...], chosen: Chosen) -> int:
    """How much a row looks like the header."""
    surest: dict[str, int] = {}
    for header in headers:
        found = meaning(header, vocabulary) if header.text else None
        if found:
            key = found.quantity.key
            surest[key] = max(surest.get(key, 0), found.certainty)
    names = [text for each in chosen.values() for text in as_list(each) if text]
    present = [name for name in names if not name.startswith("#") and positions_of(name, headers)]  # any row has a "#3"
    return sum(surest.values()) + _NAMED_SCORE * len(present)
