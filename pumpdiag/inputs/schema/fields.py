"""The kinds of value that a station file's keys take."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WrapValidator

from pumpdiag.equations.materials import MATERIALS
from pumpdiag.equations.periods import Window
from pumpdiag.inputs.errors import not_known
from pumpdiag.inputs.text import words
from pumpdiag.language import _


class Lack(str):
    """A conflict that only asks for a key. It is noise beside a complaint about that key's spelling or value."""

    __slots__ = ()


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    def conflicts(self) -> Iterator[str]:
        """What is wrong between keys that are each right on their own."""
        return iter(())

    def _one_of(self, *keys: str) -> Iterator[str]:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            yield _("{keys} say the same thing. Keep one.", keys=", ".join(given))

    def _together(self, *keys: str) -> Iterator[str]:
        missing = [key for key in keys if getattr(self, key) is None]
        if 0 < len(missing) < len(keys):
            yield _("{keys} go together. Add {missing}.", keys=", ".join(keys), missing=", ".join(missing))


def _not_tiny(value: float) -> float:
    if 0 < value < 1e-7:
        raise ValueError(_("this is too small to be real. Check the unit."))
    return value


Positive = Annotated[float, Field(strict=True, gt=0, le=1e12), AfterValidator(_not_tiny)]
Amount = Annotated[float, Field(strict=True, ge=0, le=1e12), AfterValidator(_not_tiny)]
Level = Annotated[float, Field(strict=True, ge=-9000, le=9000)]
Diameter = Annotated[float, Field(strict=True, ge=10, le=10_000)]
Smoothness = Annotated[float, Field(strict=True, ge=20, le=170)]
Efficiency = Annotated[float, Field(strict=True, ge=5, le=100)]
Percent = Annotated[float, Field(strict=True, ge=0, lt=100)]
Rate = Annotated[float, Field(strict=True, ge=-20, le=100)]
Speed = Annotated[float, Field(strict=True, ge=5, le=150)]
Fraction = Annotated[float, Field(strict=True, gt=0, le=1)]
Years = Annotated[int, Field(strict=True, ge=1, le=100)]
Count = Annotated[int, Field(strict=True, ge=0, le=50)]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _monthly(prices: list[float]) -> float | list[float]:
    if len(prices) not in (1, 12):
        raise ValueError(_("give one price, or twelve from January, with no comma for decimals."))
    return prices[0] if len(prices) == 1 else prices


Price = Annotated[list[Amount], BeforeValidator(as_list), AfterValidator(_monthly)]


@dataclass(frozen=True, eq=False)
class OneOf:
    """A validator that turns any known spelling into its option. The manual lists the `options`."""

    options: list[str]
    known: dict[str, str]

    def __call__(self, value: Any) -> str:
        if words(str(value)) not in self.known:
            raise ValueError(not_known(value, self.options))
        return self.known[words(str(value))]


def choice(options: Iterable[str], **synonyms: str) -> BeforeValidator:
    """One of `options`, in any case, or by a synonym; `synonyms` gives each option's, separated by commas."""
    options = list(options)
    known = {words(each): each for each in options}
    known |= {words(other): option for option, others in synonyms.items() for other in others.split(",")}
    return BeforeValidator(OneOf(options=options, known=known))


MOTOR = choice(
    ("external", "submersible"),
    external="externo,externa,surface,superficie",
    submersible="submerso,submersa,submersivel,submerged",
)
Motor = Annotated[str, MOTOR]
Control = Annotated[
    str,
    choice(
        ("fixed", "valve", "drive"),
        fixed="on off,none,soft starter,fixa",
        valve="valvula,throttled,throttle",
        drive="inversor,vfd,inverter",
    ),
]
Flag = Annotated[
    str,
    choice(
        ("green", "yellow", "red1", "red2"),
        green="verde",
        yellow="amarela",
        red1="red 1,vermelha 1,vermelha patamar 1,vermelha p1",
        red2="red 2,vermelha 2,vermelha patamar 2,vermelha p2",
    ),
]

_MATERIAL_NAMES = {name: name for name in MATERIALS} | {
    "ferro fundido": "cast iron",
    "fofo": "cast iron",
    "ferro ductil": "ductile iron",
    "ffd": "ductile iron",
    "ferro fundido ductil": "ductile iron",
    "aco": "steel",
    "aco carbono": "steel",
    "aco galvanizado": "galvanised steel",
    "galvanized steel": "galvanised steel",
    "cimento amianto": "asbestos cement",
    "fibrocimento": "asbestos cement",
    "concreto": "concrete",
    "cobre": "copper",
    "defofo": "pvc",
    "pvc defofo": "pvc",
    "pead": "polyethylene",
    "hdpe": "polyethylene",
    "pe": "polyethylene",
    "epoxy lined iron": "epoxy-lined iron",
    "epoxy lined steel": "epoxy-lined steel",
}
MaterialName = Annotated[str, AfterValidator(lambda text: _MATERIAL_NAMES.get(words(text), text))]


def _window(value: Any) -> Window:
    clock = r"([01]?\d|2[0-4])(?:[:h]([0-5]\d)?)?"
    match = re.fullmatch(rf"\s*{clock}\s*(?:-|–|to|às|a)\s*{clock}\s*", str(value))
    if match:
        start, end = ((int(match[at]) + int(match[at + 1] or 0) / 60) % 24 for at in (1, 3))
        if start != end:
            return start, end
    raise ValueError(_('"{value}" is not a part of the day. Write it like "18:00-21:00".', value=value))


DayWindow = Annotated[Window, BeforeValidator(_window)]


def _date(value: Any) -> dt.date:
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    for pattern in ("%Y-%m-%d", "%Y-%m", "%d/%m/%Y", "%m/%Y"):
        try:
            return dt.datetime.strptime(str(value), pattern).date()
        except ValueError:
            continue
    raise ValueError(_('"{value}" is not a date. Write it like 2024-03-15.', value=value))


Date = Annotated[dt.date, BeforeValidator(_date)]


def _zone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(_('"{value}" is not a time zone. Write it like "America/Sao_Paulo".', value=name)) from None
    return name


Zone = Annotated[str, AfterValidator(_zone)]


def _country(code: str) -> str:
    from holidays import list_supported_countries

    if code.lower() != "none" and code.upper() not in list_supported_countries():
        raise ValueError(_('"{value}" is not a country code. Write it like "PT", or "none".', value=code))
    return "none" if code.lower() == "none" else code.upper()


Country = Annotated[str, AfterValidator(_country)]


class FileList(str):
    """Several names of files, which read as one name in a message."""

    __slots__ = ()
    SEPARATOR = " | "  # which Windows allows in no name


def _files(value: Any, as_text: Any) -> str:
    if not isinstance(value, list):
        return as_text(value)
    return FileList(as_text(FileList.SEPARATOR.join(map(as_text, value))))


def names_in(file: str) -> list[str]:
    return file.split(FileList.SEPARATOR) if isinstance(file, FileList) else [file]


Files = Annotated[str, Field(min_length=1), WrapValidator(_files)]
