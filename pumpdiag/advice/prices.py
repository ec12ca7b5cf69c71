"""What each measure costs where the user gives no quote. Every one of these is a range, and is labelled assumed.

The published curves are the Linha Base Otimizada's for pump sets, and Martim et al.'s (2020) for mains. No public
prices were found for the rest: those ranges, and the curves' own spread, are this project's judgement.
"""

from dataclasses import dataclass

import numpy as np

from pumpdiag.equations import costs
from pumpdiag.equations.water import Numbers
from pumpdiag.inputs.schema import Spec
from pumpdiag.model.investments import main_cost, sets_cost
from pumpdiag.model.samples import between
from pumpdiag.plain import nan

_OF_A_CURVE = (0.75, 1, 1.35)  # low, usual and high, over a published curve
_OF_AN_EXTRAPOLATED_CURVE = (0.6, 1, 1.6)
_LARGE_MAIN_EXPONENT = 1.5  # of the diameter, past the largest size that the curve is trusted for

OF_NEW_SETS = {"overhaul": (0.15, 0.35), "impeller_trim": (0.02, 0.08), "motor": (0.15, 0.35)}
DRIVE_OF_ONE_SET = (0.25, 0.6)
OF_A_NEW_MAIN = {"main_cleaning": (0.03, 0.1), "main_lining": (0.25, 0.6)}
# These are in reais of today.
LEVEL_RULE = (3000, 20_000)
MIGRATION = (3000, 25_000)  # to the free market: the meter and the paperwork
TANK_FOR_EACH_M3 = (800, 2000)
CAPACITORS_FOR_EACH_KVAR, CAPACITOR_PANEL = (100, 300), 3000
LEAK_CONTROL_FOR_EACH_M3_A_YEAR = (1.5, 8)


@dataclass(frozen=True)
class Price:
    """A column of samples, NaN where unknown."""

    samples: Numbers
    is_assumed: bool = True

    def __add__(self, other: "Price") -> "Price":
        return Price(self.samples + other.samples, self.is_assumed or other.is_assumed)


FREE = Price(0.0, is_assumed=False)


def _spread(name: str, cost: float | None, shares: tuple[float, float, float]) -> Price:
    return Price(nan(cost) * between(f"price of {name}", *shares))


def share_of(name: str, whole: Price, shares: tuple[float, float]) -> Price:
    low, high = shares
    return Price(whole.samples * between(f"price of {name}", low, (low + high) / 2, high))


def in_reais(spec: Spec, name: str, amounts: tuple[float, float], units: float = 1) -> Price:
    return share_of(name, Price(units if spec.tariff.currency == costs.CURRENCY else np.nan), amounts)


def spread_of_sets() -> Numbers:
    return _spread("pump sets", 1, _OF_A_CURVE).samples


def new_sets(spec: Spec, motor_cv: float, sets: int) -> Price:
    return Price(nan(sets_cost(spec, motor_cv, sets).value) * spread_of_sets())


def new_main(spec: Spec, diameter_mm: float, length_m: float) -> Price:
    """At the user's own prices of pipe, where those reach this size."""
    cost = main_cost(spec, diameter_mm, length_m).value
    quoted = spec.renewal.options if spec.renewal else None
    if quoted and cost is not None:
        if diameter_mm in quoted.diameter_mm:
            return Price(cost, is_assumed=False)
        return _spread("main", cost, _OF_A_CURVE)
    size = min(diameter_mm, costs.MAIN_LARGEST_MM)
    published = main_cost(spec.model_copy(update={"renewal": None}), size, length_m).value
    cost = nan(published) * (diameter_mm / size) ** _LARGE_MAIN_EXPONENT
    is_inside = min(costs.MAIN_DIAMETERS_MM) <= diameter_mm <= max(costs.MAIN_DIAMETERS_MM)
    return _spread("main", cost, _OF_A_CURVE if is_inside else _OF_AN_EXTRAPOLATED_CURVE)
