"""What makes an equation public: its arguments are checked by their names, and a Series keeps its index."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.equations.attainable import STYLES
from pumpdiag.equations.indicators import SCALES
from pumpdiag.equations.materials import MATERIALS
from pumpdiag.language import N_, _

_STREAM = "yearly"  # the one argument that is a whole list in each call


@dataclass(frozen=True)
class Range:
    low: float
    high: float = np.inf
    takes_low: bool = True
    is_whole: bool = False
    hint: str = ""

    def holds(self, values: Any) -> Any:
        above = values >= self.low if self.takes_low else values > self.low
        return above & (values <= self.high) & np.isfinite(values) & (not self.is_whole or values == np.round(values))

    def __str__(self) -> str:
        low = _("at least {limit:g}", limit=self.low) if self.takes_low else _("more than {limit:g}", limit=self.low)
        limits = [low]
        limits += [_("at most {limit:g}", limit=self.high)] if np.isfinite(self.high) else []
        limits += [_("a whole number")] if self.is_whole else []
        return _("It must be {limits}.", limits=_(" and ").join(limits)) + f" {_(self.hint)}".rstrip()


_AS_A_FRACTION, _IN_METRES = N_("Give a fraction, not a percentage."), N_("Give it in metres.")
POSITIVE, _AMOUNT = Range(0, takes_low=False), Range(0)
_FRACTION = Range(0, 1, takes_low=False, hint=_AS_A_FRACTION)
_MONEY = Range(-1e18, 1e18)

# Every argument of a public formula, by its name. The upper limits catch a wrong unit.
_RANGES = {
    **dict.fromkeys(("flow_m3_s", "head_m", "volume_m3", "length_m", "velocity_m_s", "age_years"), _AMOUNT),
    **dict.fromkeys(("energy_kwh", "kwh", "kw", "size_kw", "voltage_v", "current_a", "installed_cv"), _AMOUNT),
    **dict.fromkeys(("amount", "errors", "investment", "efficiency_pct"), _AMOUNT),
    **dict.fromkeys(("speed_rpm", "ns", "power_kw", "shaft_kw", "value", "days", "wave_m_s"), POSITIVE),
    **dict.fromkeys(("constant", "power", "linear", "k", "factor", "exponent", "pipe_cost", "power_cost"), POSITIVE),
    **dict.fromkeys(("efficiency", "target", "nameplate", "power_factor"), _FRACTION),
    "load": Range(0, 2, takes_low=False, hint=_AS_A_FRACTION),
    "speed": Range(0, 2, takes_low=False, hint=_AS_A_FRACTION),
    "relative_flow": Range(0, 2.2, hint=_AS_A_FRACTION),  # where the typical pump has no head left
    "rate": Range(-1, 1, takes_low=False, hint=_AS_A_FRACTION),
    "diameter_m": Range(0, 20, takes_low=False, hint=_IN_METRES),
    "roughness_m": Range(0, 0.05, hint=_IN_METRES),
    "c": Range(10, 200),
    "weight_n_m3": Range(5000, 20_000),
    "suction_head_m": Range(-11, 10_000),
    "altitude_m": Range(-500, 9000),
    "temperature_c": Range(0, 100),
    "hours_a_day": Range(0, 24, takes_low=False),
    "years": Range(1, 1000, is_whole=True),
    "rewinds": Range(0, is_whole=True),
    _STREAM: _MONEY,
}
_CHOICES: dict[str, Collection[object]] = {
    "method": ("similarity", "sarbu_borza", "comolet"),
    "scale": SCALES,
    "material": MATERIALS,
    "style": (*STYLES, None),
    "phases": (1, 3),
    "submersible": (True, False),
}


def _as_array(value: Any, kind: type) -> Any:
    if isinstance(value, pd.Series | pd.DataFrame | pd.Index):
        return value.to_numpy(kind, na_value=np.nan)
    return np.asarray(np.nan if value is pd.NA else value, kind)


def _refusal(name: str, given: Any, values: Any, wrong: Any, remedy: object) -> ValueError:
    """It names the first wrong value, and its label in a Series."""
    at = int(np.argmax(np.ravel(wrong)))
    place = given.index[at] if isinstance(given, pd.Series) else at
    name = f"{name}[{place}]" if np.ndim(values) else name
    return ValueError(
        _("{key} is {value}. {remedy}", key=name, value=repr(np.ravel(values).tolist()[at]), remedy=str(remedy))
    )


def _checked_choice(name: str, given: Any) -> Any:
    values, known = _as_array(given, object), list(_CHOICES[name])
    wrong = [each not in known for each in np.ravel(values)]
    if any(wrong):
        raise _refusal(name, given, values, wrong, _("Use one of: {words}.", words=", ".join(map(repr, known))))
    return values.astype(type(known[0])) if values.ndim else values.item()


def _checked_numbers(name: str, given: Any, allowed: Range) -> Any:
    try:
        if given is None or np.asarray(given).dtype.kind in "USbcMm":
            raise TypeError
        values = _as_array(given, float)
    except (TypeError, ValueError):
        raise ValueError(_("{key} must hold numbers, not text or dates.", key=name)) from None
    wrong = ~allowed.holds(values) & ~np.isnan(values)
    if wrong.any():
        raise _refusal(name, given, values, wrong, allowed)
    return values[()]


def _labelled(arguments: Mapping[str, Any]) -> pd.Series | pd.DataFrame | None:
    """The argument whose labels the result takes. Rows are matched by position, so all must have the same."""
    found = {
        name: each for name, each in arguments.items() if isinstance(each, pd.Series | pd.DataFrame) and name != _STREAM
    }
    first = next(iter(found.values()), None)
    for each in found.values():
        if first is not None and not (each.ndim == first.ndim and all(map(pd.Index.equals, each.axes, first.axes))):
            raise ValueError(_("{keys} have different indexes. Align them first.", keys=", ".join(found)))
    return first


def _one_by_one(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    """For an equation that takes single numbers. An unknown among them is not tried."""

    def one(**each: Any) -> Any:
        if any(isinstance(value, float) and np.isnan(value) for value in each.values()):
            return np.nan
        return function(**each)

    return np.asarray(np.vectorize(one, otypes=[object], excluded={_STREAM})(**values).tolist())


def _as_given(result: Any, values: Mapping[str, Any], like: pd.Series | pd.DataFrame | None) -> Any:
    """The result with the labels of `like`, and unknown wherever one of its numbers was."""
    numbers = [each for name, each in values.items() if name != _STREAM and name not in _CHOICES]
    unknown = np.any(np.broadcast_arrays(False, *map(np.isnan, numbers)), axis=0)
    result = np.asarray(result)
    is_text = any(isinstance(each, str) for each in result.flat) if result.dtype == object else result.dtype.kind == "U"
    if is_text:
        result = np.where(unknown, np.array(None), result.astype(object))
    else:
        result = np.where(unknown, np.nan, result.astype(float))
    if isinstance(like, pd.DataFrame):
        return pd.DataFrame(result, like.index, like.columns)
    if like is not None:
        return pd.Series(result, like.index)
    return result if result.ndim else result.item()


def checked(function: Callable[..., Any], **stricter: Range) -> Callable[..., Any]:
    """The public form of an equation. `stricter` replaces the usual range of an argument."""
    signature, ranges = inspect.signature(function), _RANGES | stricter
    takes_one = {name for name, each in signature.parameters.items() if each.annotation in (float, int, str)}
    is_variadic = any(each.kind is each.VAR_POSITIONAL for each in signature.parameters.values())

    def check(name: str, given: Any) -> Any:
        if name in _CHOICES:
            return _checked_choice(name, given)
        values = _checked_numbers(name, given, ranges[name.partition("[")[0]])
        if name == _STREAM and np.ndim(values) != 1:
            raise ValueError(_("{key} must be a list, with an amount for each year.", key=name))
        return values

    @wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        if is_variadic:
            given = {f"{name}[{at}]": each for name, many in given.items() for at, each in enumerate(many)}
        like = _labelled(given)
        values = {name: check(name, each) for name, each in given.items()}
        if is_variadic:
            result = function(*values.values())
        elif any(np.ndim(values[name]) or pd.isna(values[name]) for name in takes_one & set(values)):
            result = _one_by_one(function, values)
        else:
            result = function(**values)
        return _as_given(result, values, like)

    public.__module__ = function.__module__.replace(".equations.", ".formulas.")
    return public
