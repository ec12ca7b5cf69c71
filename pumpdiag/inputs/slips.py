"""Values of a station file that are valid, but look mistyped. The file still opens, and nothing is adopted on them."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.fields import Section, as_list
from pumpdiag.inputs.schema.keys import factor_of, section_in, spellings
from pumpdiag.inputs.toml import ThreeDecimals
from pumpdiag.language import _
from pumpdiag.notices import Doubt

# All these limits are this project's judgement.
# What a real station may have, by the end of the key, in the schema's unit. The first that fits counts.
_ORDINARY = {
    "hours_per_year": (24, 8784),
    "hours": (24, 8784),
    "flow_m3_s": (0.0005, 20),
    "length_m": (5, 100_000),
    "diameter_mm": (20, 3000),
    "power_kw": (2, 10_000),
    "_kw": (10, 30_000),
    "_kwh": (1000, 5e8),
    "_m3": (10, 5e8),
    "_rpm": (100, 4000),
    "voltage_v": (100, 14_000),
    "altitude_m": (5, 4500),
    "level_m": (5, 4500),
    "investment": (1000, 1e9),
    "cost": (1000, 1e9),
    "cost_per_metre": (10, 20_000),
}
_WELL_KNOWN_MONEY = ("R$", "US$", "USD", "€", "EUR", "£", "GBP", "CHF", "CAD", "AUD")
_PRICE_OF_A_KWH, _MOST_FLAG_PER_KWH = (0.005, 10), 0.5
# A percentage under this is likelier a fraction, by its key.
_LEAST_PCT = {
    "icms_pct": 0.6, "pis_cofins_pct": 0.3, "cofins_pct": 0.15, "pis_pct": 0.1, "discount_pct": 0.3,
    "energy_inflation_pct": 0.2, "pump_wear_pct": 0.05, "transformer_loss_pct": 0.1, "pump_share_pct": 1.001,
    "head_wear_pct": 0.4, "growth_pct": 0.1, "leak_reduction_pct": 0.8, "flow_pct": 0.2, "head_pct": 0.1,
    "energy_pct": 0.1, "start_pct": 1, "cbs_pct": 0.4, "losses_pct": 0.1, "error_pct": 0.2,
}  # fmt: skip
_SAME_FLOW = 0.025
_MOST_HUMP = 0.2  # of the highest head: no pump's curve rises so much from one point to the next
_MOST_ROUGHNESS = 0.5  # of a pattern's mean: the mean change from one step to the next


def _written(
    raw: Mapping[str, Any], model: type[Section], place: str, weight: float
) -> Iterator[tuple[str, str, Any, float]]:
    """Each value's key as written, the field that it fills, the value, and what brings it to the field's unit."""
    for key, value in raw.items():
        field, _unit = spellings(model)[key]
        inner = section_in(model.model_fields[field].annotation)
        here, factor = f"{place}{key}", factor_of(key, model, weight)
        if inner and isinstance(value, dict):
            yield from _written(value, inner, f"{here}.", weight)
        elif inner and isinstance(value, list):
            for number, entry in enumerate(value, 1):
                yield from _written(entry, inner, f"{here}[{number}].", weight)
        elif isinstance(value, dict):
            yield from ((f"{here}.{name}", field, each, factor) for name, each in value.items())
        else:
            yield from ((here, field, each, factor) for each in as_list(value))


def _as_thousands(field: str, value: float, factor: float) -> str | None:
    """Three decimals that end in two zeros are doubted even where both values could be true."""
    ordinary = next((limits for ending, limits in _ORDINARY.items() if field.endswith(ending)), None)
    if not isinstance(value, ThreeDecimals) or ordinary is None or "_per_kw" in field:
        return None
    least, most = ordinary
    is_telling = round(1000 * value) % 100 == 0 and field != "power_kw"  # a wrong power shows in the efficiency
    if not least <= 1000 * value * factor <= most or (value * factor >= least and not is_telling):
        return None
    message = _("{typed} was read as the decimal {small}. If the point marks thousands, write {large}.")
    remedy = _("If not, write {small}.") if f"{value:g}" != f"{value:.3f}" else _("If not, write {typed}0.")
    return f"{message} {remedy}".format(typed=f"{value:.3f}", small=f"{value:g}", large=round(1000 * value))


def doubtful_price(per_kwh: Any, currency: str) -> Any:
    """In another currency a kWh may cost hundreds."""
    least, most = _PRICE_OF_A_KWH
    return (per_kwh > 0) & ((per_kwh < least) | ((per_kwh > most) & (currency in _WELL_KNOWN_MONEY)))


def wrong_price(per_kwh: float) -> str:
    return _("{price:g} a kWh is no price of energy. Check whether it is for a kWh or for a MWh.", price=per_kwh)


def _as_another_price(field: str, per_kwh: float, currency: str) -> str | None:
    if field == "flag_per_kwh":
        is_wrong = per_kwh > _MOST_FLAG_PER_KWH and currency in _WELL_KNOWN_MONEY
    else:
        is_wrong = field.endswith("_per_kwh") and doubtful_price(per_kwh, currency)
    return wrong_price(per_kwh) if is_wrong else None


def _as_a_fraction(key: str, field: str, value: float) -> str | None:
    least = 1.001 if key == "tariff.free.discount_pct" else _LEAST_PCT.get(field, 0)
    if not 0 < abs(value) < least:
        return None
    return _(
        "this is a percentage. If you mean {large:g} %, and not {small:g} %, write that.",
        small=value,
        large=100 * value,
    )


def _looks_split(factors: list[float]) -> bool:
    """A demand pattern of whole numbers that is too long, or alternates between units and decimals."""
    pattern = np.array(factors)
    if len(pattern) < 2 or (pattern % 1 != 0).any():
        return False
    may_be_split = len(pattern) > 24 or pattern[::2].max() <= 2 < pattern[1::2].max()
    return may_be_split and np.abs(np.diff(pattern)).mean() > _MOST_ROUGHNESS * pattern.mean()


def _with_commas(spec: Spec) -> Iterator[tuple[str, str]]:
    """A decimal comma splits a number of a list in two, and the list then jumps up and down."""
    message = _("its values jump up and down. If a comma marks decimals, as in 77,5, write a point.")
    for number, curve in enumerate((pump.curve for pump in spec.pumps), 1):
        if curve and curve.flow_m3_s and curve.head_m:
            heads = [head for _flow, head in sorted(zip(curve.flow_m3_s, curve.head_m, strict=True))]
            if any(later - head > _MOST_HUMP * max(heads) for head, later in pairwise(heads)):
                yield f"pumps[{number}].curve", message
    if spec.demand.file is None and _looks_split(spec.demand.pattern or []):
        yield "demand.pattern", message


def _already_true(spec: Spec) -> Iterator[tuple[str, str]]:
    """A reading that is the second measurement of a meter check, and not the meter's."""
    check, flow = spec.meter_check, spec.duty.flow_m3_s if spec.duty else None
    if check is None or not flow:
        return
    if abs(flow / check.true_flow_m3_s - 1) < _SAME_FLOW < abs(check.correction - 1) / 2:
        message = _(
            "its flow is like the true one of [meter_check], and would be corrected twice. "
            "Give the reading that the station's meter showed during the check."
        )
        yield "duty", message


def slips(raw: Mapping[str, Any], spec: Spec, file: str) -> tuple[Doubt, ...]:
    """A doubt for each value that looks mistyped. The file must already have passed its checks."""
    found = dict([*_with_commas(spec), *_already_true(spec)])
    for key, field, value, factor in _written(raw, Spec, "", spec.specific_weight_n_m3):
        if isinstance(value, int | float):
            said = (
                _as_thousands(field, value, factor)
                or _as_another_price(field, value * factor, spec.tariff.currency)
                or _as_a_fraction(key, field, value)
            )
            if said:
                found[key] = said
    return tuple(
        Doubt(
            code="value_in_doubt",
            message=f"{file}, {key}: {said}",
            measure=key.rpartition(".")[2] if key.startswith("economics.investment.") else None,
        )
        for key, said in found.items()
    )
